//! Verification: the limits that results must meet, and the checks that they pass before they are returned.
//!
//! A guess may choose a method, but never the answer. So a result is measured last, against the operands as they were
//! given, by products with random vectors. Nothing here knows how a result was computed, nor in which format.

mod action;
mod cache;
pub(crate) mod definite;
mod pairs;
mod result;
mod solve;

pub(crate) use action::ActionLimits;
pub(crate) use cache::FactorCache;
pub(crate) use pairs::{allowed_backward_error, allowed_scaled_backward_error, allowed_triplet_residual};
pub(crate) use result::{
    Attempt, Check, Checked, Guess, agree, commutator, difference, error_warning, relative_residual, total,
    with_fallback,
};
pub(crate) use solve::{
    Factorization, Quality, Solve, System, Verified, equilibrated_or_plain, probes, reciprocal_condition,
    require_rcond, with_solution,
};

use crate::options::Options;

/// A matrix whose estimated reciprocal condition number is below this counts as singular.
pub const SINGULAR_RCOND: f64 = 1e-14;
/// The backward error of a solve up to this is rounding, and needs no second look.
pub(crate) const STABLE: f64 = 2e-14;
/// Factors with a larger backward error are not refined but replaced, since their determinant would be as wrong.
const REFINABLE: f64 = 1e-10;
/// The same for factors that were truncated, in units of their threshold.
const TRUNCATED_FACTORS: f64 = 100.0;
/// The relative error that rounding leaves in a hierarchical result, whatever the threshold.
const ROUNDING: f64 = 1e-14;
/// By how much a residual may exceed the threshold. The truncations on all levels of a tree add up to that.
const SLACK: f64 = 16.0;
/// A result with a larger relative residual than this is refused, and not merely warned of.
pub(crate) const MAX_WARNED_RESIDUAL: f64 = 1e-3;
/// By how much the error of a row of a kernel matrix may exceed the threshold times the longest row.
pub(crate) const ROW_SLACK: f64 = 8.0;
/// What a limit is widened by for an error estimate, which is good to a factor of 2 each way.
pub(crate) const ESTIMATE_SLACK: f64 = 4.0;
/// The same for the residual of a HALR result, which has many more blocks than a HODLR one has levels.
pub(crate) const ADAPTIVE_SLACK: f64 = 4.0;
/// A solution that corrections no longer improve is given up for another method if its error is this much too large.
pub(crate) const STAGNATION_SLACK: f64 = 100.0;
/// Below this reciprocal condition number, a matrix that was factored without weights may only be badly scaled.
pub(crate) const EQUILIBRATE_BELOW_RCOND: f64 = 1e-11;

/// The relative accuracy that can be asked of a result: the threshold, or what rounding leaves.
pub(crate) fn attainable(options: &Options) -> f64 {
    options.threshold.max(ROUNDING)
}

/// The largest relative residual that truncation and rounding explain.
pub(crate) fn allowed_residual(options: &Options) -> f64 {
    SLACK * attainable(options)
}

/// The same for L * U - A. Pivoting inside the leaves alone lets the factors, and their errors, grow this much.
pub(crate) fn allowed_lu_residual(options: &Options) -> f64 {
    (1000.0 * options.threshold).max(1e-9)
}

/// The largest a priori bound on a relative error that goes without a warning. Such bounds are far from sharp.
pub(crate) fn allowed_bound(options: &Options) -> f64 {
    (1000.0 * options.threshold).max(1e-6)
}
