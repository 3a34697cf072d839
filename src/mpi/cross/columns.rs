//! The second step of a round: each half reads the chosen rows of the other block, extends its V, and proposes the
//! columns of its next round.

use super::tournament::{RowsOrColumns, Tournament, pivot_rows};
use super::{CHECKS_WHILE_FOLLOWING, ChosenRows, Cross, ProposedColumns};
use crate::dense::triangular::{Triangle, divide};
use crate::dense::{Mat, Scalar, mul_add};
use crate::error::Result;
use crate::lowrank::cross::rules::{MAX_FOLLOWED, Step};
use crate::mpi::message::message;

/// What some processes of a half propose among their columns.
struct ColumnReport<T> {
    tournament: Tournament<T>,
    /// Their columns of the grid or of the check grid.
    sampled: RowsOrColumns<T>,
}
message!(ColumnReport<T> { tournament, sampled });

impl<T: Scalar> ColumnReport<T> {
    fn merged(self, other: Self) -> Self {
        Self {
            tournament: self.tournament.merged(&other.tournament),
            sampled: self.sampled.followed_by(&other.sampled),
        }
    }

    fn into_proposal(self) -> ProposedColumns<T> {
        let Tournament { candidate_pivots, checks } = self.tournament;
        let mut whole = candidate_pivots.union(&checks);
        // The residuals served only the tournament, and need not be sent on.
        whole.residuals = Mat::zeros(whole.len(), 0);
        ProposedColumns { whole, candidate_pivot_count: candidate_pivots.len(), sampled: self.sampled }
    }
}

impl<T: Scalar> Cross<'_, T> {
    /// Extends V by the pivot rows among those `chosen`. Returns the columns that this half's own block reads next.
    pub(super) fn propose_columns(&mut self, chosen: ChosenRows<T>) -> Result<ProposedColumns<T>> {
        let ChosenRows { rows, pivot_lu } = chosen;
        let other = 1 - self.half;
        let crosses = pivot_lu.cols();
        let rows = if self.blocks[other].step == Step::Done { rows.select(&[]) } else { rows };
        let (mut residuals, _) = self.residuals(true, &rows)?;
        let (at_pivots, mut at_checks) = residuals.all().cut_cols(crosses);
        let new = divide(&at_pivots, &pivot_lu, Triangle::UnitLower, true);
        mul_add(at_checks.all(), -T::ONE, &new, rows.residuals.row_range(crosses..rows.len()).h());
        self.v.push(&new);

        // The next pivots are likely to be where the newest columns of V, or the residuals of the checks, are largest.
        // Half as many more columns of V are used as there were crosses, so that productive rounds grow.
        let v = self.v.view();
        let block = &mut self.blocks[other];
        let followed = (crosses + crosses / 2).min(MAX_FOLLOWED).min(v.cols());
        let mut indicators = Mat::beside(&[&v.col_range(v.cols() - followed..v.cols()), &at_checks]);
        indicators.all().clear_rows(&block.cols.pivots_in(v.cols(), &self.own));

        let checks = match block.step {
            Step::Search { checks } => block.cols.checks(checks),
            Step::Follow | Step::CheckGrid { .. } => block.cols.checks(CHECKS_WHILE_FOLLOWING),
            Step::Done => Vec::new(),
        };
        let sampled = match block.step {
            Step::Search { .. } => block.cols.grid(),
            Step::CheckGrid { part } => {
                self.input.check_grid_parts(block.cols.range()).nth(part).unwrap_or(&[]).to_vec()
            }
            Step::Follow | Step::Done => Vec::new(),
        };
        let [checks, sampled] = [checks, sampled].map(|columns| block.cols.non_pivots_in(&columns, &self.own));
        let report = ColumnReport {
            tournament: Tournament {
                candidate_pivots: self.select_own(true, &pivot_rows(&indicators), &indicators),
                checks: self.select_own(true, &checks, &indicators),
            },
            sampled: self.select_own(true, &sampled, &indicators.col_range(0..0)),
        };
        let [_, for_own_block] = self.reduce_in_halves(report, ColumnReport::merged, ColumnReport::into_proposal)?;
        Ok(for_own_block)
    }
}
