//! Residuals, measured on random vectors.

use crate::dense::random::Random;
use crate::dense::{Mat, Scalar};
use crate::error::{Error, Figure};

/// A random column.
pub(super) fn probe<T: Scalar>(rows: usize) -> Mat<T> {
    Random::at(rows, 4).matrix(rows, 1)
}

/// The error for an iteration that has diverged, or converged to another limit.
pub(super) fn stopped(method: &str, residual: f64) -> Error {
    Error::Unstable(format!(
        "the {method} method stopped with {}; unlike the default method, it applies only if A and \
         B are both stable, or both anti-stable",
        Figure::Residual.of(residual)
    ))
}
