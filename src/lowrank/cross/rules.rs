//! The residual that a cross approximation may leave in a row or a column, and its stopping rule. Both are shared by
//! the drivers for one process and for many.

use super::pivots::CHECKS;
use crate::dense::pivoted::PivotedQr;
use crate::dense::{Dense, Mat, Scalar, norm};
use crate::lowrank::Tolerance;

/// Relative to its row or column, what rounding alone leaves in a residual.
pub(super) const NOISE: f64 = 32.0 * f64::EPSILON;
/// What gradual underflow may leave in one row of a residual: 2¹⁶ times the spacing of the subnormal numbers. That is
/// below the floor of a truncation, which holds for all rows together.
const ROW_UNDERFLOW: f64 = 65536.0 * f64::EPSILON * f64::MIN_POSITIVE;
/// A residual that is known only in part proposes a pivot if it is this many times its limit. A smaller one would
/// seldom be taken when it is read whole.
pub(super) const CANDIDATE_MARGIN: f64 = 4.0;
/// After this many rounds in a row without a cross, candidate pivots no longer keep a block from being done.
const MAX_IDLE_ROUNDS: usize = 3;
/// The most pivots that the newest crosses propose for one round. More would lead to the same crosses.
pub(crate) const MAX_FOLLOWED: usize = 64;
/// A residual must be this many times below the threshold, relative to its own row or column, which leaves most of the
/// tolerance to the final truncation.
const RELATIVE_MARGIN: f64 = 4.0;
/// The factor by which the residuals of all rows together must be below the absolute tolerance, for the same reason.
const ABSOLUTE_MARGIN: f64 = 2.0;
/// The checks that are added for each unexpected pivot, which shows that the search grid misses parts of this block.
const CHECKS_PER_UNEXPECTED: usize = 2;

/// The norm of the residual that may remain in a row or a column whose own norm is `length`.
///
/// If k rows have residuals of that size, the block's error is √k times as large. `spread` is that √k.
pub(crate) fn residual_limit(tolerance: &Tolerance, spread: f64, length: f64) -> f64 {
    let relative = (tolerance.options.threshold / RELATIVE_MARGIN).max(NOISE);
    (tolerance.absolute() / spread / ABSOLUTE_MARGIN).max(relative * length).max(ROW_UNDERFLOW)
}

/// The columns of `residuals` that span all those which clearly exceed their `limits`.
pub(crate) fn candidates<T: Scalar>(residuals: &Dense<T>, limits: &[f64]) -> Vec<usize> {
    let is_large = |&j: &usize| norm(residuals.col(j)) > CANDIDATE_MARGIN * limits[j];
    let large: Vec<usize> = (0..residuals.cols()).filter(is_large).collect();
    let relative = Mat::from_fn(residuals.rows(), large.len(), |i, k| residuals[(i, large[k])] / limits[large[k]]);
    let spanning = PivotedQr::new(relative, CANDIDATE_MARGIN);
    spanning.order[..spanning.rank()].iter().map(|&k| large[k]).collect()
}

/// What a round reads.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Step {
    /// Only the pivots that the newest crosses propose, as in partial pivoting.
    Follow,
    /// Also a search grid, and this many random rows and columns.
    Search {
        checks: usize,
    },
    /// This part of the check grid.
    CheckGrid {
        part: usize,
    },
    Done,
}

/// The outcome of a round.
#[derive(Default)]
pub(crate) struct Findings {
    /// How many rank-one terms it added.
    pub crosses: usize,
    /// How many pivots only the random checks found.
    pub unexpected: usize,
    /// Whether it saw a large residual in a row that it did not read whole.
    pub has_candidates: bool,
    /// Whether the newest crosses keep proposing good pivots, so that a search would be premature.
    pub is_following: bool,
}

/// The stopping rule: a block is done when a search finds nothing, with more checks for each unexpected pivot so far,
/// and when the residual has been found small, or made so, on every part of its check grid.
pub(crate) struct Progress {
    unexpected: usize,
    /// The rounds in a row that took no cross.
    idle: usize,
    parts: usize,
    next_part: usize,
    unread_parts: usize,
    rereads: bool,
}

impl Progress {
    /// For a block whose check grid has so many `parts`. If it `rereads`, all must be read after the last cross.
    pub fn new(parts: usize, rereads: bool) -> Self {
        Self { unexpected: 0, idle: 0, parts, next_part: 0, unread_parts: parts, rereads }
    }

    /// The random rows and columns with which a search must find nothing.
    pub fn checks(&self) -> usize {
        CHECKS + CHECKS_PER_UNEXPECTED * self.unexpected
    }

    /// The step that follows `step`.
    pub fn after(&mut self, step: Step, found: &Findings) -> Step {
        let read_check_grid = matches!(step, Step::CheckGrid { .. });
        self.unexpected += found.unexpected;
        if read_check_grid {
            self.next_part = (self.next_part + 1) % self.parts;
            self.unread_parts -= 1;
        }
        if self.rereads && found.crosses > 0 {
            self.unread_parts = self.parts;
        }
        self.idle = if found.crosses > 0 || read_check_grid { 0 } else { self.idle + 1 };
        let is_clean = found.crosses == 0 && (!found.has_candidates || self.idle >= MAX_IDLE_ROUNDS);
        let is_conclusive = read_check_grid || matches!(step, Step::Search { checks } if checks >= self.checks());
        if is_clean && is_conclusive {
            return if self.unread_parts > 0 { Step::CheckGrid { part: self.next_part } } else { Step::Done };
        }
        if found.is_following {
            return Step::Follow;
        }
        let is_nearly_done = step == Step::Follow || found.crosses <= self.checks();
        Step::Search { checks: if is_nearly_done { self.checks() } else { CHECKS } }
    }
}
