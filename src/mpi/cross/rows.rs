//! The first step of a round: each half reads the proposed columns of its own block, chooses pivot rows, and extends U.

use super::tournament::{RowsOrColumns, Tournament, merged_r_factor, pivot_rows, r_factor};
use super::{BlockState, CHECKS_WHILE_FOLLOWING, ChosenRows, Cross, ProposedColumns};
use crate::dense::lu::Lu;
use crate::dense::pivoted::PivotedQr;
use crate::dense::triangular::{Triangle, divide};
use crate::dense::{Dense, Mat, Scalar, mul_add, norm};
use crate::error::Result;
use crate::lowrank::Tolerance;
use crate::lowrank::cross::rules::{Findings, Step, candidates, residual_limit};
use crate::mpi::collective::entrywise;
use crate::mpi::message::message;
use crate::scaling::scale_rows_and_columns;

/// The least number of crosses after which the next round only follows them: see [`is_productive`].
const MANY_CROSSES: usize = 8;
/// The `spread` of [`residual_limit`] for a sampled row. Such a row gives a cross only if its error shows in a single
/// column, so the error counts as spread over few.
const SAMPLED_ROW_SPREAD: f64 = 2.0;
/// The rows of the grid or of the check grid that are read at once, which bounds the memory.
const SAMPLED_ROWS_AT_ONCE: usize = 256;
/// The tolerance of the pivoted QR factorization that selects columns, each of which is divided by its residual limit.
/// A residual that is barely above its limit is not worth a cross.
const CROSS_MARGIN: f64 = 2.0;
/// A block of unexpectedly high rank counts as having at least this share of the whole matrix's norm. It is below 1,
/// since the errors of the blocks add up.
const SHARE_OF_WHOLE_NORM: f64 = 1.0 / 16.0;

/// What some processes of a half have found in their rows of the proposed columns.
struct RowReport<T> {
    tournament: Tournament<T>,
    /// The R factor of the columns' residuals, from which their rank is found.
    residual_r: Mat<T>,
    /// The norms of the columns themselves.
    column_norms: Vec<f64>,
    /// Whether a row of the grid or of the check grid has a large residual.
    has_candidates: bool,
}
message!(RowReport<T> { tournament, residual_r, column_norms, has_candidates });

impl<T: Scalar> RowReport<T> {
    fn merged(self, other: Self) -> Self {
        Self {
            tournament: self.tournament.merged(&other.tournament),
            residual_r: merged_r_factor(&self.residual_r, &other.residual_r),
            column_norms: entrywise(self.column_norms, other.column_norms, f64::hypot),
            has_candidates: self.has_candidates || other.has_candidates,
        }
    }
}

/// What the first process of a half decides from the report of all.
struct NewCrosses<T> {
    chosen: ChosenRows<T>,
    /// The positions of the pivot columns among the proposed ones.
    column_positions: Vec<usize>,
    /// Their indices in the whole matrix.
    pivot_columns: Vec<usize>,
    largest_column_norm: f64,
    findings: Findings,
}
message!(NewCrosses<T> { chosen, column_positions, pivot_columns, largest_column_norm, findings });
message!(Findings { crosses, unexpected, has_candidates, is_following });

impl<T> NewCrosses<T> {
    fn pivot_rows(&self) -> &[usize] {
        &self.chosen.rows.indices[..self.pivot_columns.len()]
    }
}

impl BlockState {
    /// Notes a round's pivots, and decides what the next one reads.
    fn record<T>(&mut self, crosses: &NewCrosses<T>) {
        self.rows.record(crosses.pivot_rows());
        self.cols.record(&crosses.pivot_columns);
        self.largest_column_norm = crosses.largest_column_norm;
        if self.step != Step::Done {
            self.step = self.progress.after(self.step, &crosses.findings);
        }
    }
}

/// Whether a round took many crosses, from at least a third of the columns that it read. The block is then far from
/// done, and a search for what it has missed would be premature.
fn is_productive(crosses: usize, columns_read: usize) -> bool {
    crosses >= MANY_CROSSES && 3 * crosses >= columns_read
}

impl<T: Scalar> Cross<'_, T> {
    /// Extends U by the `columns` that it does not span. Returns the rows of the other block that this half must read.
    pub(super) fn choose_rows(&mut self, columns: &ProposedColumns<T>) -> Result<ChosenRows<T>> {
        let (residuals, column_norms) = self.residuals(false, &columns.whole)?;
        let block = &mut self.blocks[self.half];
        let random = if block.step == Step::Done { Vec::new() } else { block.rows.checks(block.progress.checks()) };
        let sampled = match block.step {
            Step::Search { .. } => block.rows.grid(),
            Step::CheckGrid { .. } => self.input.check_grid.rows_in(&self.own).to_vec(),
            Step::Follow | Step::Done => Vec::new(),
        };
        let rows = &self.blocks[self.half].rows;
        let candidates = self.candidate_rows(&rows.non_pivots_in(&sampled, &self.own), &columns.sampled)?;
        let checks = rows.non_pivots_in(&[&random[..], &candidates].concat(), &self.own);
        let report = RowReport {
            tournament: Tournament {
                candidate_pivots: self.select_own(false, &pivot_rows(&residuals), &residuals),
                checks: self.select_own(false, &checks, &residuals),
            },
            residual_r: r_factor(&residuals),
            column_norms,
            has_candidates: !candidates.is_empty(),
        };
        let [ours, theirs] = self.reduce_in_halves(report, RowReport::merged, |all| self.new_crosses(columns, all))?;
        if !ours.pivot_columns.is_empty() {
            self.extend_u(&residuals.select_cols(&ours.column_positions), &ours.chosen.pivot_lu, ours.pivot_rows());
        }
        self.blocks[self.half].record(&ours);
        self.blocks[1 - self.half].record(&theirs);
        Ok(theirs.chosen)
    }

    /// Reads this process's `rows` of the grid or of the check grid in its `columns`. Returns the global indices of rows
    /// that span all residuals which clearly exceed their limit.
    fn candidate_rows(&self, rows: &[usize], columns: &RowsOrColumns<T>) -> Result<Vec<usize>> {
        if columns.indices.is_empty() {
            return Ok(Vec::new());
        }
        let tolerance = self.tolerance(self.blocks[self.half].largest_column_norm);
        let mut found = Vec::new();
        for rows in rows.chunks(SAMPLED_ROWS_AT_ONCE) {
            let rows = self.select_own(false, rows, &Mat::zeros(self.own.len(), 0));
            let read = self.input.entries.read(&rows.indices, &columns.indices, true)?;
            let mut residuals = scale_rows_and_columns(&read, &columns.scaling_factors, &rows.scaling_factors);
            let limit = |j: usize| residual_limit(&tolerance, SAMPLED_ROW_SPREAD, norm(residuals.col(j)));
            let limits: Vec<f64> = (0..residuals.cols()).map(limit).collect();
            mul_add(residuals.all(), -T::ONE, &columns.factor_rows, rows.factor_rows.h());
            found.extend(candidates(&residuals, &limits).into_iter().map(|k| rows.indices[k]));
        }
        Ok(found)
    }

    /// The tolerance for this process's own block, given a lower bound on its norm.
    fn tolerance(&self, block_norm: f64) -> Tolerance {
        let may_be_noise = self.blocks[self.half].rows.rank() > self.input.max_expected_rank;
        let norm = if may_be_noise { block_norm.max(self.input.scaled_norm * SHARE_OF_WHOLE_NORM) } else { block_norm };
        Tolerance::new(self.input.options, norm)
    }

    /// Chooses the pivot columns by a pivoted QR factorization of the residuals, and their pivot rows by Gaussian
    /// elimination among the winners of the tournament.
    fn new_crosses(&self, columns: &ProposedColumns<T>, report: RowReport<T>) -> NewCrosses<T> {
        let RowReport { tournament, residual_r: r, column_norms, has_candidates } = report;
        let Tournament { candidate_pivots, checks } = tournament;
        let block = &self.blocks[self.half];
        let largest_column_norm = column_norms.iter().copied().fold(block.largest_column_norm, f64::max);
        let tolerance = self.tolerance(largest_column_norm);
        let spread = (block.cols.len() as f64).sqrt();
        let limits: Vec<f64> = column_norms.iter().map(|&norm| residual_limit(&tolerance, spread, norm)).collect();
        let spanning = PivotedQr::new(Mat::from_fn(r.rows(), r.cols(), |i, j| r[(i, j)] / limits[j]), CROSS_MARGIN);
        let mut column_positions = spanning.order[..spanning.rank().min(candidate_pivots.len())].to_vec();
        let lu = Lu::new(candidate_pivots.residuals.select_cols(&column_positions));
        // Dividing by a zero or subnormal pivot could overflow, so the crosses end before the first.
        let crosses = (0..column_positions.len()).take_while(|&k| lu.packed[(k, k)].abs() >= f64::MIN_POSITIVE).count();
        column_positions.truncate(crosses);
        let pivot_lu = lu.packed.block(0..crosses, 0..crosses).to_mat();

        // A cross is unexpected if earlier ones did not predict its column: it is a random check, or the last round
        // took no cross. Crosses in a block that has only begun, or is far from done, say nothing of what a search
        // misses.
        let is_following = is_productive(crosses, column_norms.len());
        let is_unexpected = |&&k: &&usize| k >= columns.candidate_pivot_count || block.rows.took_no_pivot_last_round();
        let is_early = is_following || block.rows.rank() == 0;
        let unexpected = if is_early { 0 } else { column_positions.iter().filter(is_unexpected).count() };

        let needs_few_checks = is_following && !has_candidates;
        let check_count = if needs_few_checks { CHECKS_WHILE_FOLLOWING.min(checks.len()) } else { checks.len() };
        let checks = checks.select(&(0..check_count).collect::<Vec<_>>());
        let mut rows = candidate_pivots.select(&lu.order()[..crosses]).union(&checks);
        rows.residuals = divide(&rows.residuals.select_cols(&column_positions), &pivot_lu, Triangle::Upper, false);
        NewCrosses {
            chosen: ChosenRows { rows, pivot_lu },
            pivot_columns: column_positions.iter().map(|&k| columns.whole.indices[k]).collect(),
            column_positions,
            largest_column_norm,
            findings: Findings { crosses, unexpected, has_candidates, is_following },
        }
    }

    /// Extends U by the `residuals` of the pivot columns, divided by the upper triangle of `pivot_lu`.
    fn extend_u(&mut self, residuals: &Dense<T>, pivot_lu: &Dense<T>, pivot_rows: &[usize]) {
        let mut new = divide(residuals, pivot_lu, Triangle::Upper, false);
        // In exact arithmetic the pivot rows are now the unit lower triangle L. They are set to it, since V is computed
        // from L, and a small pivot would magnify the difference.
        for (k, pivot) in pivot_rows.iter().enumerate().filter(|(_, pivot)| self.own.contains(pivot)) {
            for j in 0..pivot_rows.len() {
                new[(pivot - self.own.start, j)] = if j < k { pivot_lu[(k, j)] } else { T::from(f64::from(j == k)) };
            }
        }
        self.u.push(&new);
    }
}
