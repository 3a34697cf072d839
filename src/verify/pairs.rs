//! What is asked of eigenpairs and singular triplets, for which the user gives a tolerance.

use super::{SLACK, attainable};
use crate::options::Options;

/// Rounding in the solves keeps a pair from meeting a smaller tolerance.
const LEAST_TOLERANCE: f64 = 1e-13;
/// By how much a backward error may exceed the tolerance, which a search measures on a transformed problem.
const TRANSFORMED: f64 = 10.0;

/// The backward error that a pair may have in the equilibrated matrices.
pub(crate) fn allowed_scaled_backward_error(tolerance: f64) -> f64 {
    TRANSFORMED * tolerance.max(LEAST_TOLERANCE)
}

/// The same in the given matrices and in norm, where truncation counts too.
pub(crate) fn allowed_backward_error(tolerance: f64, options: &Options) -> f64 {
    SLACK * tolerance.max(LEAST_TOLERANCE).max(attainable(options))
}

/// The relative residual of singular triplets, which are extracted from eigenpairs.
pub(crate) fn allowed_triplet_residual(tolerance: f64, options: &Options) -> f64 {
    TRANSFORMED * TRANSFORMED * tolerance.max(attainable(options))
}
