//! Residuals, measured on random vectors.

use crate::dense::random::Random;
use crate::dense::{Mat, Scalar};
use crate::error::Error;
use crate::lowrank::Apply;
use crate::lowrank::sketch::rough_operator_norm;

/// The norm of the residual that `apply` multiplies by, relative to `scale`.
pub(super) fn relative_residual<T: Scalar>(cols: usize, apply: &Apply<'_, T>, scale: f64) -> f64 {
    let size = rough_operator_norm(cols, apply);
    if size == 0.0 { 0.0 } else { size / scale }
}

/// The sum of blocks of one size.
pub(super) fn total<T: Scalar, const N: usize>(blocks: [Mat<T>; N]) -> Mat<T> {
    blocks.into_iter().reduce(|sum, block| sum.zip(&block, |a, b| a + b)).expect("there is a block")
}

/// A random column.
pub(super) fn probe<T: Scalar>(rows: usize) -> Mat<T> {
    Random::at(rows, 4).matrix(rows, 1)
}

/// The error for an iteration that has diverged, or settled on another limit.
pub(super) fn stopped(method: &str, residual: f64) -> Error {
    Error::Unstable(format!(
        "the {method} method stopped at the residual {residual:.3e}; unlike the default method, it applies only if A and \
         B are both stable, or both anti-stable"
    ))
}
