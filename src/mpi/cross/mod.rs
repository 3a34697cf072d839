//! Cross approximation of the two blocks between two ranges of processes, each of which keeps only its own rows of the
//! factors (Liu, Sid-Lakhdar, Rebrova, Ghysels and Li, IJHPCA 34(4), 2020).
//!
//! Each block of the scaled matrix is approximated by U * V', and a cross adds a column to both. A half's own block is
//! the one whose rows it has: the upper block for the first half. It has the columns of the other block, so both blocks
//! advance at once, in rounds of two steps:
//!
//! 1. [`rows`]: read some columns, choose pivot rows for those that U does not span, and extend U.
//! 2. [`columns`]: read the pivot rows and some more as checks, extend V, and propose the columns in which these rows
//!    are largest for the next round.
//!
//! What else is read, and when a block is done, follows the [rules](crate::lowrank::cross::rules) of one process.

mod columns;
mod rows;
mod side;
mod tournament;
mod truncation;

use super::collective::halves;
use super::link::Processes;
use super::message::{Message, message};
use crate::dense::basis::Columns;
use crate::dense::{Dense, Mat, Scalar, mul_add};
use crate::error::Result;
use crate::indices::Sorted;
use crate::lowrank::cross::check_grid::CheckGrid;
use crate::lowrank::cross::rules::{Progress, Step};
use crate::lowrank::entries::Entries;
use crate::options::Options;
use crate::scaling::{Scaling, scale_rows_and_columns};
use side::BlockSide;
use std::ops::Range;
use tournament::RowsOrColumns;

/// The random rows, and columns, of a round that only follows the crosses. They cost no message of their own.
const CHECKS_WHILE_FOLLOWING: usize = 2;
/// The columns of one part of a block's check grid. A round sends one part, so this bounds the size of a message.
const CHECK_GRID_PART_COLS: usize = 2048;

/// The matrix that is compressed, as one process sees it.
pub(super) struct CrossInput<'a, T> {
    pub processes: &'a Processes,
    pub entries: Entries<'a, T>,
    /// Those of [`Processes::starts`].
    pub starts: &'a [usize],
    /// That of this process's rows and columns.
    pub scaling: &'a Scaling,
    pub check_grid: &'a CheckGrid,
    /// Whether the lower block is the adjoint of the upper one, and is not read.
    pub hermitian: bool,
    /// A block whose rank passes this may consist of rounding errors. From then on, its tolerance is relative to the
    /// `scaled_norm` of the whole matrix if that is larger.
    pub max_expected_rank: usize,
    pub scaled_norm: f64,
    pub options: &'a Options,
}

/// The blocks between two halves, each as U * diag(singular values) * V'.
pub(super) struct Coupling<T> {
    /// This process's rows of the U of its own block.
    pub u: Mat<T>,
    /// Its rows of the V of the other block.
    pub v: Mat<T>,
    pub upper_singular_values: Vec<f64>,
    pub lower_singular_values: Vec<f64>,
}

/// What the processes of both halves know of a block.
struct BlockState {
    rows: BlockSide,
    cols: BlockSide,
    /// The largest norm of a column that was read, which is a lower bound on the block's norm.
    largest_column_norm: f64,
    progress: Progress,
    /// That of the current round. The first of all has no columns yet, and only proposes some.
    step: Step,
}

/// The columns that a round reads.
struct ProposedColumns<T> {
    /// Those that are read whole: first the candidate pivots, and then the random checks.
    whole: RowsOrColumns<T>,
    candidate_pivot_count: usize,
    /// Those of the grid or of the check grid, which are read only in the rows of the same.
    sampled: RowsOrColumns<T>,
}
message!(ProposedColumns<T> { whole, candidate_pivot_count, sampled });

/// The rows that a round reads.
struct ChosenRows<T> {
    /// The pivot rows of the new crosses, and then the checks. Their `residuals` are their rows of the new columns of
    /// U.
    rows: RowsOrColumns<T>,
    /// The LU factors, packed in one matrix, of the residual where the new pivot rows and columns meet.
    pivot_lu: Mat<T>,
}
message!(ChosenRows<T> { rows, pivot_lu });

/// The approximation of both blocks so far, on one process.
struct Cross<'a, T> {
    input: &'a CrossInput<'a, T>,
    halves: [Range<usize>; 2],
    /// The index of this process's half, and of its own block.
    half: usize,
    /// The indices of this process's rows and columns.
    own: Range<usize>,
    /// Its rows of the U of its own block.
    u: Columns<T>,
    /// Its rows of the V of the other block.
    v: Columns<T>,
    blocks: [BlockState; 2],
}

impl<T: Scalar> CrossInput<'_, T> {
    /// The columns of each part of the check grid of a block with these `cols`.
    fn check_grid_parts(&self, cols: &Range<usize>) -> std::slice::Chunks<'_, usize> {
        self.check_grid.cols_in(cols).chunks(CHECK_GRID_PART_COLS)
    }

    /// Compresses the blocks between the halves of `range`, from O(k) of their rows and columns.
    pub fn compress(&self, range: &Range<usize>) -> Result<Coupling<T>> {
        let halves = halves(range);
        let indices = |half: usize| self.starts[halves[half].start]..self.starts[halves[half].end];
        let blocks = [0, 1].map(|block| {
            let (rows, cols) = (BlockSide::new(indices(block), 0), BlockSide::new(indices(1 - block), 1));
            let is_empty = rows.len() == 0 || cols.len() == 0;
            let is_adjoint_of_upper = self.hermitian && block == 1;
            let step = if is_empty || is_adjoint_of_upper { Step::Done } else { Step::Follow };
            // A cross can move an error into columns that have been checked, so a full check reads them again.
            let progress = Progress::new(self.check_grid_parts(cols.range()).len(), self.options.check_all_entries);
            BlockState { rows, cols, largest_column_norm: 0.0, progress, step }
        });
        let rank = self.processes.rank;
        let half = usize::from(halves[1].contains(&rank));
        let own = self.starts[rank]..self.starts[rank + 1];
        let (u, v) = (Columns::new(own.len()), Columns::new(own.len()));
        let mut cross = Cross { input: self, halves, half, own, u, v, blocks };

        let [whole, sampled] = [(); 2].map(|()| cross.select_own(true, &[], &Mat::zeros(0, 0)));
        let mut columns = ProposedColumns { whole, candidate_pivot_count: 0, sampled };
        while cross.blocks.iter().any(|block| block.step != Step::Done) {
            let rows = cross.choose_rows(&columns)?;
            columns = cross.propose_columns(rows)?;
        }
        cross.truncate()
    }
}

impl<T: Scalar> Cross<'_, T> {
    /// Reduces the reports of each half on its first process, which draws a conclusion. All processes get that of their
    /// own half, and then that of the other.
    fn reduce_in_halves<Report: Message, Conclusion: Message>(
        &self,
        own: Report,
        combine: impl Fn(Report, Report) -> Report,
        conclude: impl FnOnce(Report) -> Conclusion,
    ) -> Result<[Conclusion; 2]> {
        let processes = self.input.processes;
        let half = &self.halves[self.half];
        let ours = processes.reduce(half, own, combine)?.map(conclude);
        let theirs = ours.as_ref().map(|ours| self.swap_with_other_half(ours)).transpose()?;
        Ok([processes.broadcast(half, ours)?, processes.broadcast(half, theirs)?])
    }

    /// Exchanges values between the first processes of the halves.
    fn swap_with_other_half<M: Message>(&self, value: &M) -> Result<M> {
        let other = self.halves[1 - self.half].start;
        self.input.processes.send(other, value)?;
        self.input.processes.receive(other)
    }

    /// V if `columns`, and else U.
    fn factor(&self, columns: bool) -> &Columns<T> {
        if columns { &self.v } else { &self.u }
    }

    /// Some of this process's `columns`, or else rows. The `picks` count from its first, as the rows of `residuals` do.
    fn select_own(&self, columns: bool, picks: &[usize], residuals: &Dense<T>) -> RowsOrColumns<T> {
        RowsOrColumns {
            indices: picks.iter().map(|pick| pick + self.own.start).collect(),
            scaling_factors: picks.iter().map(|&pick| self.input.scaling.side(columns)[pick]).collect(),
            factor_rows: self.factor(columns).view().select_rows(picks),
            residuals: residuals.select_rows(picks),
        }
    }

    /// Reads the other half's rows `theirs` in this process's `columns`, or else its columns in this process's rows.
    /// Returns their residuals, with a column for each, and the norms of what was read.
    fn residuals(&self, columns: bool, theirs: &RowsOrColumns<T>) -> Result<(Mat<T>, Vec<f64>)> {
        if theirs.indices.is_empty() {
            return Ok((Mat::zeros(self.own.len(), 0), Vec::new()));
        }
        let own: Vec<usize> = self.own.clone().collect();
        let sorted = Sorted::new(&theirs.indices);
        let (read, own_side) = if columns {
            (self.input.entries.read(&sorted.indices, &own, true)?, &self.blocks[1 - self.half].cols)
        } else {
            (self.input.entries.read(&own, &sorted.indices, false)?, &self.blocks[self.half].rows)
        };
        let own_factors = self.input.scaling.side(columns);
        let mut residuals =
            scale_rows_and_columns(&read.select_cols(&sorted.places), own_factors, &theirs.scaling_factors);
        let norms = residuals.column_norms();
        mul_add(residuals.all(), -T::ONE, &self.factor(columns).view(), theirs.factor_rows.h());
        // At the earlier pivots only rounding errors remain, which a small new pivot would magnify.
        residuals.all().clear_rows(&own_side.pivots_in(theirs.factor_rows.cols(), &self.own));
        Ok((residuals, norms))
    }
}
