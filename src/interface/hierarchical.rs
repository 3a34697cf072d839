//! A matrix in a hierarchical format, which can be read, shifted and solved with.

use super::checks::{Operand, require_finite_scalar};
use super::factors::Factors;
use super::linear_map::LinearMap;
use crate::dense::determinant::Determinant;
use crate::dense::{Dense, Mat, Scalar, ViewMut};
use crate::error::Result;
use crate::options::Options;
use crate::runtime::{barrier, memory};
use crate::verify::require_rcond;
use std::fmt::{self, Debug};
use std::sync::Arc;

/// An immutable matrix in a hierarchical format, whose copies share its storage. Each format documents its costs.
///
/// ```
/// use hmx::halr::Halr;
/// use hmx::{Format, Hierarchical, Mat, Matrix, Options, Result, Tree};
///
/// fn shifted_determinant(a: &impl Hierarchical<f64>, options: &Options) -> Result<f64> {
///     Ok(a.shift(1.0, options)?.determinant(options)?.log_abs)
/// }
///
/// let (dense, options) = (Mat::identity(600, 600), Options::default());
/// let hss = Matrix::from_dense(Format::Hss, &dense, &Tree::balanced(600, 600, 64)?, &options)?;
/// let halr = Halr::from_dense(&dense, None, &options)?;
/// assert!((shifted_determinant(&hss, &options)? - shifted_determinant(&halr, &options)?).abs() < 1e-10);
/// # Ok::<(), hmx::Error>(())
/// ```
pub trait Hierarchical<T: Scalar>: LinearMap<T> + Clone + Debug + Send + 'static {
    /// The number of levels below the root.
    fn depth(&self) -> usize;
    /// The largest rank of a block or of a basis.
    fn rank(&self) -> usize;
    /// The bytes that the generators take.
    fn bytes(&self) -> usize;
    /// What the operation that returned this matrix has to warn of.
    fn warning(&self) -> Option<&str>;
    /// The matrix with this `warning` in place of its own.
    #[doc(hidden)]
    fn with_warning(self, warning: Option<String>) -> Self;
    /// Every block as a column: its first row and column, its size, its rank (-1 if it is dense), and then, if asked
    /// for, the singular values of a low-rank block, padded with zeros.
    fn layout(&self, with_singular_values: bool) -> Mat<f64>;

    /// Writes every entry to `dense`.
    fn write_to(&self, dense: ViewMut<'_, T>) -> Result<()>;
    /// The dense submatrix at any indices, counted from 0.
    fn get(&self, rows: &[usize], cols: &[usize]) -> Result<Mat<T>>;
    /// The entries (i, i + offset).
    fn diagonal(&self, offset: isize) -> Vec<T>;

    /// The conjugate transpose.
    fn adjoint(&self) -> Self;
    /// factor * A.
    fn scale(&self, factor: T) -> Result<Self>;
    /// A + diag(shifts), with a shift for each entry of the main diagonal.
    fn shift_diagonal(&self, shifts: &[T], options: &Options) -> Result<Self>;
    /// The factors of A, or of A' if `adjoint`. They are kept for the next call if `options.remember`.
    fn factors(&self, adjoint: bool, options: &Options) -> Result<Arc<dyn Factors<T>>>;

    /// Whether the stored generators are known to be exactly those of a Hermitian matrix.
    fn has_hermitian_generators(&self) -> bool {
        false
    }

    /// The same matrix with its banded leaves split, if the format can gain by that in a long computation.
    #[doc(hidden)]
    fn with_split_leaves(&self) -> Self {
        self.clone()
    }

    /// A + shift * I.
    fn shift(&self, shift: T, options: &Options) -> Result<Self> {
        require_finite_scalar(shift, "the shift")?;
        let length = self.rows().min(self.cols());
        barrier(|| self.shift_diagonal(&memory::collect(std::iter::repeat_n(shift, length)), options))
    }

    /// Every entry.
    fn to_dense(&self) -> Result<Mat<T>> {
        Self::require_dense(self.rows(), self.cols())?;
        barrier(|| {
            let mut dense = Mat::zeros(self.rows(), self.cols());
            self.write_to(dense.all()).map(|()| dense)
        })
    }

    /// The sum of the diagonal.
    fn trace(&self) -> Result<T> {
        self.require_square("the trace")?;
        barrier(|| Ok(self.diagonal(0).into_iter().sum()))
    }

    /// x = A \ b, or A' \ b if `adjoint`, even if A is singular; least squares if it is rectangular. Returns the
    /// estimate [`Factors::rcond`].
    fn solve_to(&self, adjoint: bool, b: &Dense<T>, x: ViewMut<'_, T>, options: &Options) -> Result<f64> {
        self.require_system(adjoint, b, &x)?;
        let factors = self.factors(adjoint, options)?;
        factors.solve_to(b, x).map(|()| factors.rcond())
    }

    /// A \ b, or an error if A is singular. For a rectangular A, the least-squares solution of least norm.
    fn solve(&self, b: &Dense<T>, options: &Options) -> Result<Mat<T>> {
        barrier(|| {
            let mut x = Mat::zeros(self.cols(), b.cols());
            require_rcond(self.solve_to(false, b, x.all(), options)?).map(|()| x)
        })
    }

    /// The determinant, as a logarithm and a phase.
    fn determinant(&self, options: &Options) -> Result<Determinant<T>> {
        self.require_square("the determinant")?;
        barrier(|| Ok(self.factors(false, options)?.determinant()))
    }
}

/// Finishes the debug output of a matrix with its size and ranks. Its entries would be too many.
pub(crate) fn describe<T: Scalar>(a: &impl Hierarchical<T>, out: &mut fmt::DebugStruct<'_, '_>) -> fmt::Result {
    out.field("rows", &a.rows()).field("cols", &a.cols()).field("is_complex", &T::COMPLEX);
    out.field("depth", &a.depth()).field("rank", &a.rank()).field("bytes", &a.bytes());
    out.field("warning", &a.warning()).finish_non_exhaustive()
}
