//! What is asked of eigenpairs and singular triplets, for which the user gives a tolerance.

use super::{SLACK, attainable};
use crate::options::Options;

/// Rounding in the solves keeps a pair from meeting a smaller tolerance.
const LEAST_TOLERANCE: f64 = 1e-13;
/// By how much a backward error may exceed the tolerance, since the eigensolver meets that on a transformed problem.
const TRANSFORMATION_SLACK: f64 = 10.0;

/// The backward error that a pair may have in the equilibrated matrices.
pub(crate) fn allowed_scaled_backward_error(tolerance: f64) -> f64 {
    TRANSFORMATION_SLACK * tolerance.max(LEAST_TOLERANCE)
}

/// The normwise backward error that a pair may have in the matrices as they were given, where truncation counts too.
pub(crate) fn allowed_backward_error(tolerance: f64, options: &Options) -> f64 {
    SLACK * tolerance.max(LEAST_TOLERANCE).max(attainable(options))
}

/// The relative residual that singular triplets may have. Extracting them from eigenpairs is a second transformation.
pub(crate) fn allowed_triplet_residual(tolerance: f64, options: &Options) -> f64 {
    TRANSFORMATION_SLACK * TRANSFORMATION_SLACK * tolerance.max(attainable(options))
}
