//! What a cross approximation may leave of a row or a column, and when it is done, on one process and on many.

use super::side::CHECKS;
use crate::dense::pivoted::PivotedQr;
use crate::dense::{Dense, Mat, Scalar, norm};
use crate::lowrank::Tolerance;

/// Relative to its row or column, what rounding alone leaves in a residual.
pub(super) const NOISE: f64 = 32.0 * f64::EPSILON;
/// What gradual underflow may leave in one row of a residual: 2¹⁶ times the spacing of the subnormal numbers. That is
/// below the floor of a truncation, which holds for all rows together.
const ROW_UNDERFLOW: f64 = 65536.0 * f64::EPSILON * f64::MIN_POSITIVE;
/// A residual that is known only in part proposes a pivot if it is this many times its limit. A smaller one would seldom
/// be taken when it is read whole.
pub(super) const CANDIDATE_MARGIN: f64 = 4.0;
/// Candidates that give no cross in this many rounds in a row do not keep a block open.
const PATIENCE: usize = 3;
/// The most rows or columns that a round takes from the peaks of the newest crosses. More would point to the same ones.
pub(crate) const MAX_FOLLOWED: usize = 64;

/// The norm of the residual that may remain in a row or a column whose own norm is `length`.
///
/// An error in one comes with like errors in others, and `spread` is the root of their number.
pub(crate) fn residual_limit(tolerance: &Tolerance, spread: f64, length: f64) -> f64 {
    let relative = (tolerance.options.threshold / 4.0).max(NOISE);
    (tolerance.absolute() / spread / 2.0).max(relative * length).max(ROW_UNDERFLOW)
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
    /// Only the rows and columns to which the newest crosses point.
    Follow,
    /// Also the grid, and this many random rows and columns.
    Search {
        checks: usize,
    },
    /// This part of the lattice.
    Lattice {
        part: usize,
    },
    Done,
}

/// What a round came to.
#[derive(Default)]
pub(crate) struct Findings {
    pub crosses: usize,
    /// How many rows and columns were needed that nothing had pointed to.
    pub unexpected: usize,
    /// Whether it saw a large residual in a row that it did not read whole.
    pub has_candidates: bool,
    /// Whether the crosses keep pointing to new ones, so that a search would be premature.
    pub is_following: bool,
}

/// The stopping rule: a block is done when a search finds nothing, with two more checks for each unexpected pivot so
/// far, and when every part of its lattice has been read and mended.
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
    /// For a block whose lattice has so many `parts`. If it `rereads`, all must be read after the last cross.
    pub fn new(parts: usize, rereads: bool) -> Self {
        Self { unexpected: 0, idle: 0, parts, next_part: 0, unread_parts: parts, rereads }
    }

    /// The random rows and columns with which a search must find nothing.
    pub fn checks(&self) -> usize {
        CHECKS + 2 * self.unexpected
    }

    /// The step that follows `step`.
    pub fn after(&mut self, step: Step, found: &Findings) -> Step {
        let is_lattice = matches!(step, Step::Lattice { .. });
        self.unexpected += found.unexpected;
        if is_lattice {
            (self.next_part, self.unread_parts) = ((self.next_part + 1) % self.parts, self.unread_parts - 1);
        }
        if self.rereads && found.crosses > 0 {
            self.unread_parts = self.parts;
        }
        self.idle = if found.crosses > 0 || is_lattice { 0 } else { self.idle + 1 };
        let is_clean = found.crosses == 0 && (!found.has_candidates || self.idle >= PATIENCE);
        let is_conclusive = is_lattice || matches!(step, Step::Search { checks } if checks >= self.checks());
        if is_clean && is_conclusive {
            return if self.unread_parts > 0 { Step::Lattice { part: self.next_part } } else { Step::Done };
        }
        if found.is_following {
            return Step::Follow;
        }
        let is_nearly_done = step == Step::Follow || found.crosses <= self.checks();
        Step::Search { checks: if is_nearly_done { self.checks() } else { CHECKS } }
    }
}
