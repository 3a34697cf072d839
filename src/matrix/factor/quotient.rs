//! Hierarchical inverses and quotients, from a factorization.

use super::{Factor, Inner, Method, STABLE};
use crate::dense::random::Random;
use crate::dense::{Dense, Scalar, unit_scale};
use crate::error::{Error, Result, ensure};
use crate::hodlr::woodbury::Woodbury;
use crate::hss::{Hss, sweep};
use crate::lowrank::Tolerance;
use crate::lowrank::sketch::rough_operator_norm;
use crate::matrix::{Format, MARGIN, Matrix, recompressed};
use crate::options::Options;
use crate::scaling::{Scaling, reciprocals};

impl<T: Scalar> Factor<T> {
    /// A \ B for a square A and a hierarchical B, or the inverse for `None`, even if A is singular.
    pub fn divide(&self, b: Option<&Matrix<T>>, options: &Options) -> Result<Matrix<T>> {
        self.clone().into_quotient(b, options)
    }

    /// [`Factor::divide`], which frees factors that nothing else holds before it recompresses.
    pub(crate) fn into_quotient(self, b: Option<&Matrix<T>>, options: &Options) -> Result<Matrix<T>> {
        let n =
            self.inner.matrix.require_square(if b.is_some() { "a hierarchical quotient" } else { "the inverse" })?;
        let rows = b.map_or(n, Matrix::rows);
        ensure!(rows == n, Size, "cannot solve with a {n}x{n} matrix and a right-hand side of {rows} rows");
        let b = b.map(|b| b.with_row_tree(self.tree(), options)).transpose()?;
        let even = &options.unweighted();
        let scaling = match (self.scaling.clone(), &b) {
            (Some(scaling), _) => scaling,
            (None, Some(b)) if b.scaling_for(options).is_some() => Scaling::none(n, n).into(),
            (None, _) => return self.even_quotient(b.as_ref(), even),
        };
        let Some(b) = b else { return Ok(self.even_quotient(None, even)?.unscaled(scaling.adjoint().inverse())) };
        let norms = b.measured(|lines| lines.norms(true, Some(&scaling.rows)));
        let right = Scaling { rows: scaling.rows.clone(), cols: norms.into_iter().map(unit_scale).collect() };
        let x = self.even_quotient(Some(&b.rescaled(&right)), even)?;
        Ok(x.rescaled(&Scaling { rows: scaling.cols.clone(), cols: reciprocals(&right.cols) }))
    }

    /// The quotient by the matrix that was factored, for a B with its row tree.
    fn even_quotient(self, b: Option<&Matrix<T>>, options: &Options) -> Result<Matrix<T>> {
        let Inner { matrix: a, method, refined, .. } = &*self.inner;
        let format = b.filter(|b| b.format() != a.format()).map_or(a.format(), |_| Format::Hodlr);
        let nested = || b.map_or_else(|| Hss::identity(self.tree()), |b| b.as_hss(&options.tighter(8.0)));
        let exact = match method {
            Method::Woodbury(factors) => {
                // A hierarchical result cannot be refined cheaply, so it may need the stable factors.
                if !refined && let Some(quotient) = self.checked_quotient(factors, b, options) {
                    return Ok(quotient);
                }
                let stable = Method::ulv(&a.as_hss(&options.with_threshold(1e-15)));
                return Self::finish(a, stable, false, self.rcond().recip()).even_quotient(b, options);
            }
            Method::Ulv(factors, _) => sweep::apply_to_hss(factors, &nested()),
            Method::Cholesky(factors) => sweep::apply_to_hss(factors, &nested()),
            Method::LeastSquares(_) | Method::Singular => return Err(Error::Singular("the matrix is singular".into())),
        };
        drop(self);
        Ok(recompressed(exact, options).convert(format, options))
    }

    /// The quotient by the Woodbury formula, unless its residual exceeds what truncation explains. The formula's
    /// terms have independent errors, which a residual sees multiplied by the condition number.
    fn checked_quotient(&self, factors: &Woodbury<T>, b: Option<&Matrix<T>>, options: &Options) -> Option<Matrix<T>> {
        let (a, n, is_leaf) = (&self.inner.matrix, self.order(), self.tree().depth() == 0);
        let solve = |adjoint: bool, x: &Dense<T>| match (b, adjoint) {
            (None, _) => factors.solved(adjoint, x),
            (Some(b), false) => factors.solved(false, &b.times(false, x)),
            (Some(b), true) => b.times(true, &factors.solved(true, x)),
        };
        let cols = b.map_or(n, Matrix::cols);
        let size = if is_leaf { 0.0 } else { rough_operator_norm(cols, &solve) };
        let mut tolerance = Tolerance::new(options, size / (4.0 * MARGIN));
        if b.is_none() && !is_leaf {
            // A weak coupling makes that of the inverse as weak.
            tolerance = tolerance.for_coupling(a.as_hodlr().coupling() / a.rough_norm() * size);
        }
        let threshold = options.threshold.max(STABLE);
        let is_benign = f64::EPSILON <= threshold * self.rcond();
        // Mirroring makes rounding errors as independent as those of truncation, so they must be the smaller.
        let hermitian = is_benign && b.is_none() && a.has_hermitian_generators();
        let x = Matrix::from(factors.divide(n, b.map(Matrix::as_hodlr).as_ref(), tolerance, hermitian));
        if is_leaf || is_benign {
            return Some(x);
        }
        let probe = Random::at(cols, 4).matrix::<T>(cols, 1);
        let wanted = b.map_or_else(|| probe.clone(), |b| b.times(false, &probe));
        let residual = wanted.minus(&a.times(false, &x.times(false, &probe))).norm_fro();
        let leaves = n as f64 * n as f64 / self.tree().weight();
        (residual <= threshold * leaves.sqrt() * (a.rough_norm() * size)).then_some(x)
    }
}
