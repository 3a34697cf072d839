//! LU, Cholesky and QR with explicit factors, which are HODLR matrices whatever the operand.

use super::{Format, Matrix};
use crate::cluster::Tree;
use crate::dense::Scalar;
use crate::dense::random::Random;
use crate::error::{Error, Result, ensure};
use crate::hodlr::Hodlr;
use crate::lowrank::Tolerance;
use crate::options::Options;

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
        let tolerance = Tolerance::new(options, if a.is_leaf() { 0.0 } else { a.leaf_norm() / 8.0 });
        Ok((a, tolerance))
    }

    /// L and U with A = L * U, where the leaves of L have their rows permuted. O(k² n log² n).
    ///
    /// Rows are exchanged within leaves only. If that is not enough the result is an error;
    /// [`Matrix::solve`] and [`Matrix::qr`] have no such limit.
    pub fn lu(&self, options: &Options) -> Result<(Self, Self)> {
        let (a, tolerance) = self.along_diagonal(options)?;
        let cause = "no accurate LU with pivoting inside the leaves exists, because a leading block is singular or \
                     nearly so; use backslash or qr";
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
        let (a, tolerance) = self.on_square_tree("chol", options)?.along_diagonal(options)?;
        a.cholesky(&tolerance).map(Self::from).ok_or(Error::NotPositiveDefinite)
    }

    /// Y, T and R with A = (I - Y * T * Y') * R. O(k² n log³ n).
    pub fn householder_qr(&self, options: &Options) -> Result<(Self, Self, Self)> {
        let (a, tolerance) = self.along_diagonal(options)?;
        let reflectors = a.qr(&tolerance);
        Ok((reflectors.y.into(), reflectors.t.into(), reflectors.r.into()))
    }

    /// A unitary Q and an upper triangular R with A = Q * R. O(k² n log³ n).
    pub fn qr(&self, options: &Options) -> Result<(Self, Self)> {
        let (y, t, r) = self.householder_qr(options)?;
        let (y, unit) = (y.as_hodlr(), Tolerance::new(options, 0.125));
        let reflection = y.product(&t.as_hodlr().scaled(-T::ONE), unit).product(&y.adjoint(), unit);
        Ok((reflection.shifted(T::ONE).into(), r))
    }
}
