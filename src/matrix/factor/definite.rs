//! Factorizations of positive definite matrices, and what only they can give.

use super::{Factor, Inner, Method, SINGULAR_RCOND, probes};
use crate::dense::{Dense, Scalar, ViewMut};
use crate::error::{Error, Result, ensure};
use crate::hss::Hss;
use crate::hss::cholesky::{Cholesky, Indefinite};
use crate::matrix::{Format, Matrix, require_shape};
use crate::options::Options;
use crate::scaling::{Scaling, reciprocals, weigh_rows};
use std::sync::Arc;

impl<T: Scalar> Factor<T> {
    /// Factors a Hermitian positive definite matrix, given by its upper triangle. O(k² n log² n), or O(k² n).
    ///
    /// A HODLR matrix is converted to HSS form only if its Woodbury factors do not prove it definite.
    pub fn cholesky(a: &Matrix<T>, options: &Options) -> Result<Self> {
        a.require_square("chol")?;
        let Some(scaling) = Scaling::for_definite(&a.diagonal(0)) else { return Self::even_cholesky(a, options) };
        let factor = Self::even_cholesky(&a.rescaled(&scaling).with_scaling(None), options)?;
        Ok(Self { scaling: Some(Arc::new(scaling)), ..factor })
    }

    fn even_cholesky(a: &Matrix<T>, options: &Options) -> Result<Self> {
        let options = &options.unweighted();
        let hermitian = a.symmetrize(true, options)?;
        if let Some(factor) = Self::woodbury(&hermitian, &hermitian.probe_image())
            && factor.rcond() >= SINGULAR_RCOND
            && matches!(&factor.inner.method, Method::Woodbury(factors) if factors.is_definite())
        {
            return Ok(factor);
        }
        let hermitian = hermitian.convert(Format::Hss, options);
        Self::definite(&hermitian, &hermitian.as_hss(options)).ok_or(Error::NotPositiveDefinite)
    }

    /// The Cholesky factors of `a`, which is `hss` and has Hermitian generators, if it is positive definite.
    pub(super) fn definite(a: &Matrix<T>, hss: &Hss<T>) -> Option<Self> {
        let fast = match Cholesky::new(hss, false) {
            Ok(factors) if !factors.interpolates() => {
                return Some(Self::estimated(a, Method::Cholesky(factors), false));
            }
            Ok(factors) => probes(a, &a.probe_image()).and_then(|(size, b)| {
                let method = Method::Cholesky(factors);
                let x = method.solved(&b);
                Self::probed(a, method, size, &b, x)
            }),
            Err(Indefinite::Clearly) => return None,
            Err(Indefinite::Barely) => None,
        };
        fast.or_else(|| Some(Self::estimated(a, Method::Cholesky(Cholesky::new(hss, true).ok()?), false)))
    }

    /// The Cholesky factors of the scaled matrix in HSS form, which a HODLR matrix gets at their first use.
    fn root(&self, options: &Options) -> Result<&Cholesky<T>> {
        let Inner { matrix, method, root, .. } = &*self.inner;
        let is_congruence = self.scaling.as_ref().is_none_or(|scaling| scaling.rows == scaling.cols);
        ensure!(is_congruence && matrix.has_hermitian_generators(), Argument, "this needs a Cholesky factorization");
        if let (Method::Cholesky(factors), _) | (_, Some(factors)) = (method, root.get()) {
            return Ok(factors);
        }
        let found = Cholesky::new(&matrix.as_hss(&options.tighter(8.0).unweighted()), true);
        found.map(|found| root.get_or_init(|| found)).map_err(|_| Error::NotPositiveDefinite)
    }

    /// y = W * z, for one W with W * W' = A, given the factors of [`Factor::cholesky`]. O(k n) a column.
    pub fn apply_root(&self, z: &Dense<T>, mut y: ViewMut<'_, T>, options: &Options) -> Result<()> {
        let (m, n) = (self.order(), self.cols());
        ensure!(z.rows() == n, Size, "cannot multiply a {m}x{n} factor by a {}x{} matrix", z.rows(), z.cols());
        require_shape(&y, m, z.cols())?;
        self.root(options)?.apply_root(z, y.all());
        if let Some(scaling) = &self.scaling {
            let unscaled = weigh_rows(&y, &reciprocals(&scaling.rows));
            y.copy_from(&unscaled);
        }
        Ok(())
    }

    /// The diagonal of B' * (A \ B), given the factors of [`Factor::cholesky`]. O(k² n), and O(k² log n) a column.
    pub fn inverse_quadratic(&self, b: &Matrix<T>, options: &Options) -> Result<Vec<f64>> {
        let (n, rows) = (self.order(), b.rows());
        ensure!(rows == n, Size, "cannot solve with a {n}x{n} matrix and a right-hand side of {rows} rows");
        let (factors, b) = (self.root(options)?, b.with_row_tree(self.tree(), options)?);
        let weights = self.scaling.as_ref().map(|own| Scaling { rows: own.rows.clone(), cols: vec![1.0; b.cols()] });
        Ok(factors.inverse_quadratic(&weights.map_or_else(|| b.clone(), |own| b.rescaled(&own)).as_hss(options)))
    }
}
