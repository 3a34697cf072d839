//! Verification: the limits that results must meet, and the checks that they pass before they are returned.
//!
//! A heuristic may choose a method, but the answer must not rest on it. So a result is measured last, against the
//! operands as they were given, by products with random vectors. Nothing here knows how a result was computed, nor in
//! which format.

mod action;
mod cache;
pub(crate) mod definite;
mod iterate;
mod pairs;
mod result;
mod solve;

pub(crate) use action::ActionLimits;
pub(crate) use cache::FactorCache;
pub(crate) use iterate::{minimize_residual, solve_iteratively};
pub(crate) use pairs::{allowed_backward_error, allowed_scaled_backward_error, allowed_triplet_residual};
pub(crate) use result::{
    Attempt, Check, Checked, Guess, agree, commutator, difference, error_warning, relative_residual, total,
    with_fallback,
};
pub(crate) use solve::{
    FactorMethod, Quality, Solve, System, Verified, equilibrated_or_plain, probes, reciprocal_condition, require_rcond,
    with_solution,
};

use crate::options::Options;

/// A matrix whose estimated reciprocal condition number is below this counts as singular.
pub const SINGULAR_RCOND: f64 = 1e-14;
/// A solve whose backward error is at most this is backward stable, and needs no refinement.
pub(crate) const STABLE: f64 = 2e-14;
/// Factors with a larger backward error are not refined but replaced, since their determinant would be as wrong.
const REFINABLE: f64 = 1e-10;
/// Truncated factors are also refined if their backward error is at most this many times their threshold.
const TRUNCATED_FACTORS: f64 = 100.0;
/// The relative error that rounding leaves in a hierarchical result, whatever the threshold.
const ROUNDING: f64 = 1e-14;
/// By how much a residual may exceed the threshold. The truncations on all levels of a tree add up to that.
const SLACK: f64 = 16.0;
/// A result with a larger relative residual than this is refused, and not merely warned of.
pub(crate) const MAX_WARNED_RESIDUAL: f64 = 1e-3;
/// The error in a row of a kernel matrix may be this many times the threshold times the largest row norm.
pub(crate) const ROW_SLACK: f64 = 8.0;
/// The range over which an estimated error may be off: a factor of 2 each way.
pub(crate) const ESTIMATE_SLACK: f64 = 4.0;
/// The factor by which a limit is relaxed for a HALR result, which has many more blocks than a HODLR one has levels.
pub(crate) const ADAPTIVE_SLACK: f64 = 4.0;
/// A solution that corrections no longer improve is given up for another method if its error is this much too large.
pub(crate) const STAGNATION_SLACK: f64 = 100.0;
/// Below this reciprocal condition number, a matrix that was factored unscaled may be merely badly scaled.
pub(crate) const EQUILIBRATE_BELOW_RCOND: f64 = 1e-11;
/// Pivoting inside the leaves alone lets LU factors grow, and their truncation errors with them, by up to this factor.
const LU_GROWTH: f64 = 1000.0;
/// The relative residual that an LU factorization is allowed at any threshold, since its rounding errors grow too.
const LU_ROUNDING: f64 = 1e-9;
/// By how much an a priori error bound may exceed the threshold. Such bounds are far from sharp.
const BOUND_SLACK: f64 = 1000.0;
/// An a priori bound on a relative error that is below this causes no warning, however low the threshold.
const ALWAYS_ALLOWED_BOUND: f64 = 1e-6;

/// The relative accuracy that can be asked of a result: the threshold, or what rounding leaves.
pub(crate) fn attainable(options: &Options) -> f64 {
    options.threshold.max(ROUNDING)
}

/// The largest relative residual that truncation and rounding explain.
pub(crate) fn allowed_residual(options: &Options) -> f64 {
    SLACK * attainable(options)
}

/// How many times larger than a matrix the terms of its generators may be. The rounding errors of a product of two
/// matrices grow by the square of that.
pub(crate) fn allowed_cancellation(options: &Options) -> f64 {
    (allowed_residual(options) / f64::EPSILON).sqrt()
}

/// The largest relative residual allowed in L * U - A.
pub(crate) fn allowed_lu_residual(options: &Options) -> f64 {
    (LU_GROWTH * options.threshold).max(LU_ROUNDING)
}

/// The largest a priori bound on a relative error that goes without a warning.
pub(crate) fn allowed_bound(options: &Options) -> f64 {
    (BOUND_SLACK * options.threshold).max(ALWAYS_ALLOWED_BOUND)
}

/// The largest value. NaN counts as infinite, so that it fails every check.
pub(crate) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(|value| if value.is_nan() { f64::INFINITY } else { value }).fold(0.0, f64::max)
}
