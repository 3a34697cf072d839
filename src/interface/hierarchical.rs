//! A matrix in a hierarchical format.

use super::checks::Operand;
use super::linear_map::LinearMap;
use crate::dense::determinant::Determinant;
use crate::dense::{Dense, Mat, Scalar, ViewMut};
use crate::error::Result;
use crate::options::Options;
use crate::runtime::barrier;
use crate::sparse::Sparse;
use crate::verify::require_rcond;
use std::fmt::{self, Debug};
use std::sync::Arc;

/// The map from b to A \ b, which holds the factors of A. It gives an error if A is singular.
pub type Solver<T> = Arc<dyn Fn(&Dense<T>) -> Result<Mat<T>> + Send + Sync>;

/// An immutable matrix in a hierarchical format, whose copies share its storage. Each format documents its costs.
///
/// ```
/// use hmx::halr::Halr;
/// use hmx::{Format, Hierarchical, Mat, Matrix, Options, Result, Tree};
///
/// fn trace_of_cube(a: &impl Hierarchical<f64>) -> Result<f64> {
///     a.power(3, &Options::default())?.trace()
/// }
///
/// let (dense, options) = (Mat::identity(600, 600), Options::default());
/// let hss = Matrix::from_dense(Format::Hss, &dense, &Tree::balanced(600, 600, 64)?, &options)?;
/// assert_eq!(trace_of_cube(&hss)?, trace_of_cube(&Halr::from_dense(&dense, None, &options)?)?);
/// # Ok::<(), hmx::Error>(())
/// ```
pub trait Hierarchical<T: Scalar>: LinearMap<T> + Clone + Debug + Send + 'static {
    /// The same format with real entries.
    type Real: Hierarchical<f64>;

    /// The number of levels below the root.
    fn depth(&self) -> usize;
    /// The largest rank of a block or of a basis.
    fn rank(&self) -> usize;
    /// The bytes that the generators take.
    fn bytes(&self) -> usize;
    /// What the operation that returned this matrix has to warn of.
    fn warning(&self) -> Option<&str>;
    /// Every block as a column: its first row and column, its size, its rank (-1 if it is dense), and then, if asked
    /// for, the singular values of a low-rank block, padded with zeros.
    fn layout(&self, with_singular_values: bool) -> Mat<f64>;

    /// Writes every entry to `dense`.
    fn write_to(&self, dense: ViewMut<'_, T>) -> Result<()>;
    /// The dense submatrix at any indices, counted from 0.
    fn get(&self, rows: &[usize], cols: &[usize]) -> Result<Mat<T>>;
    /// The entries at (`rows[k]`, `cols[k]`).
    fn entries_at(&self, rows: &[usize], cols: &[usize]) -> Result<Vec<T>>;
    /// The entries (i, i + offset).
    fn diagonal(&self, offset: isize) -> Vec<T>;
    /// The entries of modulus above `floor`.
    fn to_sparse(&self, floor: f64) -> Result<Sparse<T>>;
    /// The Frobenius norm.
    fn norm_fro(&self) -> f64;
    /// The largest column sum of moduli.
    fn norm_one(&self) -> f64;

    /// The conjugate transpose.
    fn adjoint(&self) -> Self;
    /// The entrywise conjugate.
    fn conj(&self) -> Self;
    /// The real part of factor * A: the factor 1 gives the real part of A, and -i the imaginary part.
    fn real_part(&self, factor: T, options: &Options) -> Self::Real;
    /// The submatrix at any indices, in this format.
    fn submatrix(&self, rows: &[usize], cols: &[usize], options: &Options) -> Result<Self>;
    /// The part on and above the diagonal `offset` if `upper`, and else on and below it.
    fn triangle(&self, upper: bool, offset: isize, options: &Options) -> Self;
    /// The same matrix with the least ranks for the threshold.
    fn compress(&self, options: &Options) -> Self;
    /// The matrix with ranks of at most `rank`.
    fn truncate(&self, rank: usize, options: &Options) -> Self;

    /// The identity of this size and format.
    fn identity_like(&self, options: &Options) -> Result<Self>;
    /// The matrix of this size and format whose entries all equal `value`.
    fn constant_like(&self, value: T) -> Result<Self>;
    /// factor * A.
    fn scale(&self, factor: T) -> Result<Self>;
    /// A + shift * I.
    fn shift(&self, shift: T, options: &Options) -> Result<Self>;
    /// alpha * A + beta * B.
    fn combine(&self, alpha: T, other: &Self, beta: T, options: &Options) -> Result<Self>;
    /// A + u * v'.
    fn rank_update(&self, u: &Dense<T>, v: &Dense<T>, options: &Options) -> Result<Self>;
    /// A * B.
    fn mul(&self, other: &Self, options: &Options) -> Result<Self>;
    /// The entrywise product.
    fn hadamard(&self, other: &Self, options: &Options) -> Result<Self>;
    /// [A, 0; 0, B].
    fn block_diagonal(&self, other: &Self, options: &Options) -> Result<Self>;

    /// x = A \ b, or A' \ b if `adjoint`, even if A is singular; least squares if it is rectangular. Returns an
    /// estimate of the reciprocal condition number.
    fn solve_to(&self, adjoint: bool, b: &Dense<T>, x: ViewMut<'_, T>, options: &Options) -> Result<f64>;
    /// Factors the matrix, for repeated solves.
    fn solver(&self, options: &Options) -> Result<Solver<T>>;
    /// A \ B, or the inverse for `None`, even if A is singular; and an estimate of the reciprocal condition number.
    fn quotient(&self, b: Option<&Self>, options: &Options) -> Result<(Self, f64)>;
    /// The determinant, as a logarithm and a phase.
    fn determinant(&self, options: &Options) -> Result<Determinant<T>>;
    /// L and U with A = L * U, where the leaves of L have their rows permuted.
    fn lu(&self, options: &Options) -> Result<(Self, Self)>;

    /// Whether the stored generators are known to be exactly those of a Hermitian matrix.
    fn has_hermitian_generators(&self) -> bool {
        false
    }

    /// The matrix on a tree that suits an `operation` which needs it square.
    #[doc(hidden)]
    fn on_square_tree(&self, operation: &str, _options: &Options) -> Result<Self> {
        self.require_square(operation).map(|_| self.clone())
    }

    /// The same matrix with its banded leaves split, if the format can gain by that in a long computation.
    #[doc(hidden)]
    fn with_split_leaves(&self) -> Self {
        self.clone()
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

    /// The largest row sum of moduli.
    fn norm_inf(&self) -> f64 {
        self.adjoint().norm_one()
    }

    /// A \ b, or an error if A is singular. For a rectangular A, the least-squares solution of least norm.
    fn solve(&self, b: &Dense<T>, options: &Options) -> Result<Mat<T>> {
        barrier(|| {
            let mut x = Mat::zeros(self.cols(), b.cols());
            require_rcond(self.solve_to(false, b, x.all(), options)?).map(|()| x)
        })
    }

    /// The inverse, or an error if A is singular.
    fn inverse(&self, options: &Options) -> Result<Self> {
        let (inverse, rcond) = self.quotient(None, options)?;
        require_rcond(rcond).map(|()| inverse)
    }

    /// A to an integer power, by repeated squaring.
    fn power(&self, exponent: i64, options: &Options) -> Result<Self> {
        let a = self.on_square_tree("a power", options)?;
        let base = match exponent {
            0 => return a.identity_like(options),
            1.. => a,
            _ => a.inverse(options)?,
        };
        repeated_squaring(&base, exponent.unsigned_abs(), &|x, y| x.mul(y, options))
    }

    /// Each entry to a power.
    fn entrywise_power(&self, exponent: u64, options: &Options) -> Result<Self> {
        if exponent == 0 {
            return self.constant_like(T::ONE);
        }
        repeated_squaring(self, exponent, &|x, y| x.hadamard(y, options))
    }
}

/// Finishes the debug output of a matrix with its size and ranks. Its entries would be too many.
pub(crate) fn describe<T: Scalar>(a: &impl Hierarchical<T>, out: &mut fmt::DebugStruct<'_, '_>) -> fmt::Result {
    out.field("rows", &a.rows()).field("cols", &a.cols()).field("is_complex", &T::COMPLEX);
    out.field("depth", &a.depth()).field("rank", &a.rank()).field("bytes", &a.bytes());
    out.field("warning", &a.warning()).finish_non_exhaustive()
}

/// The `product` of `count` copies of `base`, for a count of at least 1.
fn repeated_squaring<A: Clone>(base: &A, count: u64, product: &dyn Fn(&A, &A) -> Result<A>) -> Result<A> {
    (0..count.ilog2()).rev().try_fold(base.clone(), |partial, bit| {
        let squared = product(&partial, &partial)?;
        if count >> bit & 1 == 1 { product(&squared, base) } else { Ok(squared) }
    })
}

/// Inside an `impl Hierarchical<T>`, implements methods by the format's own ones, which have the same signatures. Without
/// a list, these are the methods that every format has so.
macro_rules! forward_methods {
    () => {
        forward_methods! {
            fn rank(&self) -> usize;
            fn bytes(&self) -> usize;
            fn warning(&self) -> Option<&str>;
            fn get(&self, rows: &[usize], cols: &[usize]) -> Result<Mat<T>>;
            fn entries_at(&self, rows: &[usize], cols: &[usize]) -> Result<Vec<T>>;
            fn diagonal(&self, offset: isize) -> Vec<T>;
            fn to_sparse(&self, floor: f64) -> Result<Sparse<T>>;
            fn norm_fro(&self) -> f64;
            fn norm_one(&self) -> f64;
            fn adjoint(&self) -> Self;
            fn conj(&self) -> Self;
            fn real_part(&self, factor: T, options: &Options) -> Self::Real;
            fn submatrix(&self, rows: &[usize], cols: &[usize], options: &Options) -> Result<Self>;
            fn triangle(&self, upper: bool, offset: isize, options: &Options) -> Self;
            fn truncate(&self, rank: usize, options: &Options) -> Self;
            fn scale(&self, factor: T) -> Result<Self>;
            fn shift(&self, shift: T, options: &Options) -> Result<Self>;
            fn combine(&self, alpha: T, other: &Self, beta: T, options: &Options) -> Result<Self>;
            fn rank_update(&self, u: &Dense<T>, v: &Dense<T>, options: &Options) -> Result<Self>;
            fn mul(&self, other: &Self, options: &Options) -> Result<Self>;
            fn hadamard(&self, other: &Self, options: &Options) -> Result<Self>;
            fn determinant(&self, options: &Options) -> Result<Determinant<T>>;
            fn lu(&self, options: &Options) -> Result<(Self, Self)>;
        }
    };
    ($(fn $name:ident(&self $(, $argument:ident: $type:ty)*) -> $result:ty;)+) => {$(
        fn $name(&self $(, $argument: $type)*) -> $result {
            Self::$name(self $(, $argument)*)
        }
    )+};
}
pub(crate) use forward_methods;
