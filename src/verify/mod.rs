//! Verification: every accuracy constant, and the checks that results pass before they are returned.
//!
//! A guess may choose a method, but never the answer. So a result is measured last, against the operands as they were
//! given, by products with random vectors. Nothing here knows how a result was computed, nor in which format.

mod result;

pub(crate) use result::{Attempt, Check, Checked, commutator, relative_residual, total};

use crate::options::Options;

/// The relative error that rounding leaves in a hierarchical result, whatever the threshold.
const ROUNDING: f64 = 1e-14;
/// By how much a residual may exceed the threshold. The truncations on all levels of a tree add up to that.
const SLACK: f64 = 16.0;
/// A result with a larger relative residual than this is refused, and not merely warned of.
const USELESS: f64 = 1e-3;

/// The relative accuracy that can be asked of a result: the threshold, or what rounding leaves.
pub(crate) fn attainable(options: &Options) -> f64 {
    options.threshold.max(ROUNDING)
}

/// The largest relative residual that truncation and rounding explain.
pub(crate) fn allowed_residual(options: &Options) -> f64 {
    SLACK * attainable(options)
}
