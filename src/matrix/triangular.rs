//! LU, Cholesky and QR with explicit factors, which are HODLR matrices whatever the operand.

use super::{Format, Matrix};
use crate::cluster::Tree;
use crate::dense::random::Random;
use crate::dense::{Scalar, unit_scale};
use crate::error::{Error, Result, ensure};
use crate::hodlr::Hodlr;
use crate::lowrank::Tolerance;
use crate::options::Options;
use crate::scaling::{Scaling, reciprocals};

impl<T: Scalar> Matrix<T> {
    /// The HODLR form on a tree whose leaves follow the main diagonal, and its tolerance.
    fn along_diagonal(&self, options: &Options) -> Result<(Hodlr<T>, Tolerance)> {
        let mut a = self.convert(Format::Hodlr, &options.tighter(4.0));
        if !a.tree().follows_diagonal() {
            let order = a.rows().min(a.cols());
            let tree = Tree::balanced(order, order, options.block_size)?.extended(a.rows() - order, a.cols() - order);
            a = a.repartition(&tree, options)?;
        }
        let a = a.as_hodlr();
        let tolerance = Tolerance::new(options, if a.is_leaf() { 0.0 } else { a.leaf_norm() / 8.0 })
            .for_coupling(a.coupling() / 4.0);
        Ok((a, tolerance))
    }

    /// L and U with A = L * U, where the leaves of L have their rows permuted. O(k² n log² n).
    ///
    /// Rows are exchanged within leaves only. If that is not enough the result is an error;
    /// [`Matrix::solve`] and [`Matrix::qr`] have no such limit.
    pub fn lu(&self, options: &Options) -> Result<(Self, Self)> {
        let Some(scaling) = self.scaling() else { return self.even_lu(options) };
        let (l, u) = self.rescaled(&scaling).even_lu(options)?;
        // Each pivot keeps the weight of its row, so that L keeps its ones.
        let pivots: Vec<f64> = l.as_hodlr().pivot_rows().into_iter().map(|i| scaling.rows[i]).collect();
        let lower = Scaling { rows: scaling.rows.clone(), cols: reciprocals(&pivots) };
        Ok((l.unscaled(lower), u.unscaled(Scaling { rows: pivots, cols: scaling.cols.clone() })))
    }

    fn even_lu(&self, options: &Options) -> Result<(Self, Self)> {
        let (a, tolerance) = self.along_diagonal(options)?;
        let cause = "LU with pivoting inside the leaves alone is unstable for this matrix; use backslash or qr";
        let (l, u) = a.lu(&tolerance).ok_or_else(|| Error::Unstable(cause.into()))?;
        let probe = Random::at(a.cols(), 3).matrix::<T>(a.cols(), 1);
        let (image, product) =
            crate::runtime::join(|| a.apply(false, &probe), || l.apply(false, &u.apply(false, &probe)));
        let allowed = (1000.0 * options.threshold).max(1e-9);
        ensure!(
            image.minus(&product).norm_fro() <= allowed * image.norm_fro().max(tolerance.scale),
            Unstable,
            "{cause}"
        );
        Ok((l.into(), u.into()))
    }

    /// The upper triangular R with A = R' * R, from the upper triangle of A. O(k² n log² n).
    pub fn cholesky(&self, options: &Options) -> Result<Self> {
        let factor = |a: &Self| {
            let (a, tolerance) = a.on_square_tree("chol", options)?.along_diagonal(options)?;
            a.cholesky(&tolerance).map(Self::from).ok_or(Error::NotPositiveDefinite)
        };
        let n = self.require_square("chol")?;
        let Some(scaling) = Scaling::for_definite(&self.diagonal(0)) else { return factor(self) };
        Ok(factor(&self.rescaled(&scaling))?.unscaled(Scaling { rows: vec![1.0; n], cols: scaling.cols }))
    }

    /// Y, T and R with A = (I - Y * T * Y') * R. O(k² n log³ n).
    pub fn householder_qr(&self, options: &Options) -> Result<(Self, Self, Self)> {
        // Weights on the columns pass through to R. Those on the rows would change Q.
        let weights = |_| self.line_norms(true).into_iter().map(unit_scale).collect();
        let scaling =
            self.scaling_for(options).map(|known| Scaling { rows: vec![1.0; self.rows()], cols: weights(known) });
        let (a, tolerance) =
            scaling.as_ref().map_or_else(|| self.clone(), |own| self.rescaled(own)).along_diagonal(options)?;
        let reflectors = a.qr(&tolerance);
        let r = Self::from(reflectors.r);
        let r = scaling.map_or_else(|| r.clone(), |own| r.rescaled(&own.inverse()));
        Ok((reflectors.y.into(), reflectors.t.into(), r))
    }

    /// A unitary Q and an upper triangular R with A = Q * R. O(k² n log³ n).
    pub fn qr(&self, options: &Options) -> Result<(Self, Self)> {
        let (y, t, r) = self.householder_qr(options)?;
        let (y, unit) = (y.as_hodlr(), Tolerance::new(options, 0.125));
        let reflection = y.product(&t.as_hodlr().scaled(-T::ONE), unit).product(&y.adjoint(), unit);
        Ok((reflection.shifted(T::ONE).into(), r))
    }
}
