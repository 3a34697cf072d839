//! Dense operands on either side, and complex ones with a real matrix, which stays real.

use super::hierarchical::Hierarchical;
use super::linear_map::{LinearMap, require_shape};
use crate::dense::{Dense, Mat, Scalar, ViewMut};
use crate::error::{Result, ensure};
use crate::options::Options;
use std::any::Any;

/// Where a matrix A stands beside a dense x.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    LeftAdjoint,
    Right,
}

/// y = map(x), or map(x')' if `transposed`, for a linear map whose type S is T or real.
///
/// A real map takes the real and the imaginary parts of a complex x side by side, so that it need not become complex.
pub(crate) fn through_parts<S: Scalar, T: Scalar, R>(
    transposed: bool,
    x: &Dense<T>,
    mut y: ViewMut<'_, T>,
    map: impl FnOnce(&Dense<S>, ViewMut<'_, S>) -> Result<R>,
) -> Result<R> {
    if transposed {
        let mut flipped = Mat::zeros(y.cols(), y.rows());
        return through_parts(false, &x.adjoint(), flipped.all(), map).inspect(|_| y.copy_from(&flipped.adjoint()));
    }
    let y = match ((x as &dyn Any).downcast_ref::<Dense<S>>(), y.retyped::<S>()) {
        (Some(x), Ok(y)) => return map(x, y),
        (_, other) => other.err(),
    };
    let mut y = y.expect("x and y have one type");
    require_shape(&y, y.rows(), x.cols())?;
    let mut both = Mat::zeros(y.rows(), 2 * x.cols());
    let result =
        map(&Mat::beside(&[&x.map(|entry| S::from(entry.re())), &x.map(|entry| S::from(entry.im()))]), both.all())?;
    let joined = |i: usize, j: usize| T::from_parts(both[(i, j)].re(), both[(i, j + x.cols())].re());
    y.copy_from(&Mat::from_fn(both.rows(), x.cols(), joined));
    Ok(result)
}

/// Checks that x has `length` entries along the side that meets A.
fn require_meeting<S: Scalar, T>(a: &impl LinearMap<S>, side: Side, x: &Dense<T>, length: usize) -> Result<()> {
    let (m, n, rows, cols) = (a.rows(), a.cols(), x.rows(), x.cols());
    let conforms = if side == Side::Right { cols } else { rows } == length;
    ensure!(conforms, Size, "a {m}x{n} hierarchical matrix and a {rows}x{cols} dense one do not conform");
    Ok(())
}

/// y = A * x, A' * x or x * A.
pub(crate) fn apply_mixed<S: Scalar, T: Scalar>(
    a: &impl LinearMap<S>,
    side: Side,
    x: &Dense<T>,
    y: ViewMut<'_, T>,
) -> Result<()> {
    require_meeting(a, side, x, if side == Side::Left { a.cols() } else { a.rows() })?;
    through_parts(side == Side::Right, x, y, |x, y| a.apply_to(side != Side::Left, x, y))
}

/// x = A \ b, A' \ b or b / A. Returns the estimate of the reciprocal condition number.
pub(crate) fn solve_mixed<S: Scalar, T: Scalar>(
    a: &impl Hierarchical<S>,
    side: Side,
    b: &Dense<T>,
    x: ViewMut<'_, T>,
    options: &Options,
) -> Result<f64> {
    require_meeting(a, side, b, if side == Side::Left { a.rows() } else { a.cols() })?;
    through_parts(side == Side::Right, b, x, |b, x| a.solve_to(side != Side::Left, b, x, options))
}
