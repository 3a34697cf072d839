//! A format that is closed under sums, products and inverses.

use super::checks::Operand;
use super::hierarchical::Hierarchical;
use crate::dense::{Dense, Scalar};
use crate::error::Result;
use crate::options::Options;
use crate::runtime::barrier;
use crate::sparse::Sparse;
use crate::verify::require_rcond;

/// Where a border goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Edge {
    /// [border, A].
    Left,
    /// [A, border].
    Right,
    /// [border; A].
    Top,
    /// [A; border].
    Bottom,
}

/// A [`Hierarchical`] format in which the sums, products, parts and inverses of matrices can be formed.
///
/// ```
/// use hmx::halr::Halr;
/// use hmx::{Algebra, Mat, Options, Result};
///
/// fn trace_of_cube(a: &impl Algebra<f64>) -> Result<f64> {
///     a.power(3, &Options::default())?.trace()
/// }
///
/// assert_eq!(trace_of_cube(&Halr::from_dense(&Mat::identity(600, 600), None, &Options::default())?)?, 600.0);
/// # Ok::<(), hmx::Error>(())
/// ```
pub trait Algebra<T: Scalar>: Hierarchical<T> {
    /// The same format with real entries.
    type Real: Algebra<f64>;

    /// The entries at (`rows[k]`, `cols[k]`).
    fn entries_at(&self, rows: &[usize], cols: &[usize]) -> Result<Vec<T>>;
    /// The entries of modulus above `floor`.
    fn to_sparse(&self, floor: f64) -> Result<Sparse<T>>;
    /// The Frobenius norm.
    fn norm_fro(&self) -> f64;
    /// The largest column sum of moduli.
    fn norm_one(&self) -> f64;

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

    /// [A, more], or [more, A] if `in_front`. See [`Algebra::bordered`].
    fn with_columns(&self, more: &Dense<T>, in_front: bool) -> Result<Self>;

    /// A \ B, or the inverse for `None`, even if A is singular; and an estimate of the reciprocal condition number.
    fn quotient(&self, b: Option<&Self>, options: &Options) -> Result<(Self, f64)>;
    /// L and U with A = L * U, where the leaves of L have their rows permuted. L may have a warning: see
    /// [`Matrix::lu`](crate::Matrix::lu).
    fn lu(&self, options: &Options) -> Result<(Self, Self)>;

    /// The matrix on a tree that suits an `operation` which needs it square.
    #[doc(hidden)]
    fn on_square_tree(&self, operation: &str, _options: &Options) -> Result<Self> {
        self.require_square(operation).map(|_| self.clone())
    }

    /// The matrix with a thin dense `border` at one `edge`. Exact. The leaf at that end grows, and the ranks grow by
    /// the width of the border. A border of as many rows as columns keeps the diagonal blocks square.
    fn bordered(&self, edge: Edge, border: &Dense<T>) -> Result<Self> {
        let in_front = matches!(edge, Edge::Left | Edge::Top);
        if matches!(edge, Edge::Left | Edge::Right) {
            return self.with_columns(border, in_front);
        }
        self.require_border(false, border)?;
        barrier(|| Ok(self.adjoint().with_columns(&border.adjoint(), in_front)?.adjoint()))
    }

    /// The largest row sum of moduli.
    fn norm_inf(&self) -> f64 {
        self.adjoint().norm_one()
    }

    /// The inverse, or an error if A is singular.
    fn inverse(&self, options: &Options) -> Result<Self> {
        let (inverse, rcond) = self.quotient(None, options)?;
        require_rcond(rcond).map(|()| inverse)
    }

    /// A to an integer power, by repeated squaring. A negative power keeps the warning of the inverse.
    fn power(&self, exponent: i64, options: &Options) -> Result<Self> {
        let a = self.on_square_tree("a power", options)?;
        let base = match exponent {
            0 => return a.identity_like(options),
            1.. => a,
            _ => a.inverse(options)?,
        };
        let warning = base.warning().filter(|_| exponent < 0).map(String::from);
        Ok(repeated_squaring(&base, exponent.unsigned_abs(), &|x, y| x.mul(y, options))?.with_warning(warning))
    }

    /// Each entry to a power.
    fn entrywise_power(&self, exponent: u64, options: &Options) -> Result<Self> {
        if exponent == 0 {
            return self.constant_like(T::ONE);
        }
        repeated_squaring(self, exponent, &|x, y| x.hadamard(y, options))
    }
}

/// The `product` of `count` copies of `base`, for a count of at least 1.
fn repeated_squaring<A: Clone>(base: &A, count: u64, product: &dyn Fn(&A, &A) -> Result<A>) -> Result<A> {
    (0..count.ilog2()).rev().try_fold(base.clone(), |partial, bit| {
        let squared = product(&partial, &partial)?;
        if count >> bit & 1 == 1 { product(&squared, base) } else { Ok(squared) }
    })
}
