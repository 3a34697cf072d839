//! A matrix that is known by its size and its products.

use crate::dense::{Dense, Mat, Scalar, ViewMut};
use crate::error::{Result, ensure};
use crate::lowrank::lanczos;
use crate::lowrank::sketch::rough_operator_norm;
use crate::runtime::barrier;

/// Other crates cannot name this module, and so cannot implement [`LinearMap`].
pub(super) mod sealed {
    use super::{Dense, Mat, Scalar, ViewMut};

    pub trait Product<T: Scalar> {
        /// The number of rows and of columns.
        fn size(&self) -> (usize, usize);

        /// y = A * x, or A' * x if `adjoint`, for sizes that are known to conform.
        fn product_to(&self, adjoint: bool, x: &Dense<T>, y: ViewMut<'_, T>);

        /// The size of A, or of A' if `adjoint`.
        fn size_of(&self, adjoint: bool) -> (usize, usize) {
            let (m, n) = self.size();
            if adjoint { (n, m) } else { (m, n) }
        }

        /// [`Product::product_to`], into a new matrix.
        fn times(&self, adjoint: bool, x: &Dense<T>) -> Mat<T> {
            let mut y = Mat::zeros(self.size_of(adjoint).0, x.cols());
            self.product_to(adjoint, x, y.all());
            y
        }

        /// A lower bound on the 2-norm from two products, commonly within a factor of two.
        fn rough_norm(&self) -> f64
        where
            Self: Sync,
        {
            super::rough_operator_norm(self.size().1, &|adjoint, x| self.times(adjoint, x))
        }
    }
}

/// A matrix that can be multiplied by dense ones, as can its adjoint.
pub trait LinearMap<T: Scalar>: sealed::Product<T> + Sync {
    /// The number of rows.
    fn rows(&self) -> usize {
        self.size().0
    }

    /// The number of columns.
    fn cols(&self) -> usize {
        self.size().1
    }

    /// A * x.
    fn apply(&self, x: &Dense<T>) -> Result<Mat<T>> {
        barrier(|| {
            let mut y = Mat::zeros(self.rows(), x.cols());
            self.apply_to(false, x, y.all()).map(|()| y)
        })
    }

    /// y = A * x, or A' * x if `adjoint`.
    fn apply_to(&self, adjoint: bool, x: &Dense<T>, y: ViewMut<'_, T>) -> Result<()> {
        let (m, n) = self.size_of(adjoint);
        ensure!(x.rows() == n, Size, "cannot multiply a {m}x{n} matrix by a {}x{} one", x.rows(), x.cols());
        require_shape(&y, m, x.cols())?;
        barrier(|| {
            self.product_to(adjoint, x, y);
            Ok(())
        })
    }

    /// The 2-norm from below, by up to 120 Lanczos steps, until they add less than `tolerance` of it.
    fn norm2(&self, tolerance: f64) -> f64 {
        lanczos::norm2(self.cols(), &|adjoint, x| self.times(adjoint, x), tolerance)
    }
}

/// Checks that an `output` has the size of the result that it is to hold.
pub(crate) fn require_shape<T>(output: &Dense<T>, rows: usize, cols: usize) -> Result<()> {
    let (m, n) = (output.rows(), output.cols());
    ensure!((m, n) == (rows, cols), Size, "the output is {m}x{n}, but the result is {rows}x{cols}");
    Ok(())
}
