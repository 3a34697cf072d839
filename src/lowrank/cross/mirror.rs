//! Tests whether the block opposite the one being sampled is its adjoint or transpose, and so needs no compression.
//!
//! The two must agree to the last bit wherever the sampled block was tested: on the grid and the checks of the last
//! search, on the edges, on the check grid, and where the pivot rows meet the pivot columns. They must also agree along
//! the pivot rows and columns, of which [`dominant`] chooses some if a round has many.

use super::pivots::{Pivots, sorted};
use crate::cluster::Block;
use crate::dense::{Dense, Mat, Scalar};
use crate::error::Result;
use crate::lowrank::Symmetry;
use crate::lowrank::entries::Entries;

/// Up to this many rows or columns of a round are all kept for comparison.
const ALL_KEPT: usize = 12;

/// Entries that were read from some rows, or from some columns. Each is a column of `values`, conjugated if it is a
/// row.
struct Sample<T> {
    /// The rows, or the columns, in ascending order.
    picks: Vec<usize>,
    /// The positions along them that were read.
    positions: Vec<usize>,
    values: Mat<T>,
}

/// The comparison of a block with the one opposite. Indices are counted from the block's first row and column.
pub(super) struct Mirror<'a, T> {
    block: &'a Block,
    entries: Entries<'a, T>,
    /// The symmetries that no comparison has ruled out.
    possible: Vec<Symmetry>,
    /// What waits to be compared, in a few calls at the end: the last grid, and each round's columns and rows.
    grid: Option<Sample<T>>,
    rounds: [Vec<Sample<T>>; 2],
}

impl<'a, T: Scalar> Mirror<'a, T> {
    /// Unless `is_possible`, nothing is ever kept or read.
    pub fn new(block: &'a Block, entries: Entries<'a, T>, is_possible: bool) -> Self {
        let possible = if is_possible { vec![Symmetry::Hermitian, Symmetry::Symmetric] } else { Vec::new() };
        Self { block, entries, possible, grid: None, rounds: [Vec::new(), Vec::new()] }
    }

    pub fn is_possible(&self) -> bool {
        !self.possible.is_empty()
    }

    /// The entries opposite, laid out as a [`Sample`].
    fn opposite(&self, picks: &[usize], positions: &[usize], are_rows: bool) -> Result<Mat<T>> {
        let (rows, cols) = if are_rows { (picks, positions) } else { (positions, picks) };
        let [rows, cols] = super::global(self.block, rows, cols);
        self.entries.read(&cols, &rows, !are_rows)
    }

    fn require_equal(&mut self, own: &Dense<T>, opposite: &Dense<T>) {
        let is_adjoint = own == opposite;
        let is_transpose = if T::COMPLEX { *own == *opposite.map(T::conj) } else { is_adjoint };
        self.possible.retain(|&kind| if kind == Symmetry::Hermitian { is_adjoint } else { is_transpose });
    }

    /// Compares `own`, which is laid out as a [`Sample`], at once.
    pub fn compare(&mut self, picks: &[usize], positions: &[usize], are_rows: bool, own: &Dense<T>) -> Result<()> {
        if self.is_possible() {
            self.require_equal(own, &*self.opposite(picks, positions, are_rows)?);
        }
        Ok(())
    }

    /// Keeps the adjoint of a grid, in place of the last.
    pub fn keep_grid(&mut self, rows: &[usize], cols: &[usize], own: &Dense<T>) {
        self.grid =
            self.is_possible().then(|| Sample { picks: rows.into(), positions: cols.into(), values: own.to_mat() });
    }

    /// Keeps the `checks` and the [`dominant`] ones of a round's rows or columns.
    pub fn keep(&mut self, picks: &[usize], checks: &[usize], positions: &[usize], are_rows: bool, own: &Dense<T>) {
        if self.is_possible() {
            let checked = checks.iter().map(|check| picks.partition_point(|pick| pick < check));
            let kept = sorted(checked.chain(dominant(own)).collect());
            let (picks, values) = (kept.iter().map(|&k| picks[k]).collect(), own.select_cols(&kept));
            self.rounds[usize::from(are_rows)].push(Sample { picks, positions: positions.into(), values });
        }
    }

    /// Compares what was kept of a block with these `rows` and `cols`.
    pub fn compare_kept(&mut self, rows: &Pivots, cols: &Pivots) -> Result<()> {
        if let Some(grid) = self.grid.take() {
            self.compare(&grid.picks, &grid.positions, true, &grid.values)?;
        }
        for (are_rows, own, along) in [(true, rows, cols), (false, cols, rows)] {
            let rounds = std::mem::take(&mut self.rounds[usize::from(are_rows)]);
            let Some(last) = rounds.last().filter(|_| self.is_possible()) else { continue };
            let is_edge_or_pivot = |pick: &usize| [0, own.size - 1].contains(pick) || own.pivots.contains(pick);
            let earlier = rounds.iter().flat_map(|round| &round.picks).copied().filter(is_edge_or_pivot);
            let picks = sorted(earlier.chain(last.picks.iter().copied()).collect());
            let opposite = self.opposite(&picks, &(0..along.size).collect::<Vec<_>>(), are_rows)?;
            for round in &rounds {
                let found = |(k, pick): (usize, &usize)| picks.binary_search(pick).ok().map(|place| (k, place));
                let (ours, theirs): (Vec<_>, Vec<_>) = round.picks.iter().enumerate().filter_map(found).unzip();
                let theirs = opposite.select_cols(&theirs).select_rows(&round.positions);
                self.require_equal(&round.values.select_cols(&ours), &theirs);
            }
        }
        Ok(())
    }

    pub fn symmetry(&self) -> Symmetry {
        self.possible.first().copied().unwrap_or(Symmetry::None)
    }
}

/// The columns of `a` to compare: all of a few, and else those that hold the largest entry of some row.
///
/// So a row that differs opposite is compared where it is largest, even if it is zero in every column that is checked.
fn dominant<T: Scalar>(a: &Dense<T>) -> Vec<usize> {
    if a.cols() <= ALL_KEPT {
        return (0..a.cols()).collect();
    }
    let size = |entry: &T| entry.re().abs() + entry.im().abs();
    let mut largest = vec![0.0; a.rows()];
    for j in 0..a.cols() {
        for (largest, entry) in largest.iter_mut().zip(a.col(j)) {
            *largest = if size(entry) > *largest { size(entry) } else { *largest };
        }
    }
    let holds = |any: bool, (&largest, entry): (&f64, &T)| any | ((size(entry) == largest) & (largest > 0.0));
    (0..a.cols()).filter(|&j| largest.iter().zip(a.col(j)).fold(false, holds)).collect()
}
