//! The rows, or the columns, of a block between processes: a [`Pivots`] in the indices of the whole matrix.
//!
//! Every process of the two halves keeps a copy, and makes the same choices.

use crate::dense::random::Random;
use crate::lowrank::cross::pivots::{Pivots, RANDOM_IN_GRID, sorted};
use std::ops::Range;

pub(super) struct BlockSide {
    range: Range<usize>,
    random: Random,
    side: Pivots,
}

impl BlockSide {
    /// The `seed` keeps the random choices for rows apart from those for columns with the same `range`.
    pub fn new(range: Range<usize>, seed: usize) -> Self {
        Self { random: Random::at(range.start, range.end + seed), side: Pivots::new(range.len()), range }
    }

    pub fn range(&self) -> &Range<usize> {
        &self.range
    }

    pub fn len(&self) -> usize {
        self.range.len()
    }

    pub fn rank(&self) -> usize {
        self.side.pivots.len()
    }

    pub fn took_no_pivot_last_round(&self) -> bool {
        self.side.newest.is_empty()
    }

    pub fn record(&mut self, pivots: &[usize]) {
        self.side.record(pivots.iter().map(|pivot| pivot - self.range.start).collect());
    }

    /// Those of the first `count` pivots that are among `own`, counted from its start.
    pub fn pivots_in(&self, count: usize, own: &Range<usize>) -> Vec<usize> {
        let pivots = self.side.pivots[..count].iter().map(|pivot| pivot + self.range.start);
        pivots.filter(|pivot| own.contains(pivot)).map(|pivot| pivot - own.start).collect()
    }

    /// [`Pivots::checks`].
    pub fn checks(&mut self, count: usize) -> Vec<usize> {
        self.side.checks(&mut self.random, count).into_iter().map(|index| index + self.range.start).collect()
    }

    /// [`Pivots::grid`]. No process sees enough of a cross to tell whether it is sparse, so it counts as such.
    pub fn grid(&mut self) -> Vec<usize> {
        let grid = self.side.grid(&mut self.random, RANDOM_IN_GRID + self.side.pivots.len() / 2, true);
        grid.into_iter().map(|index| index + self.range.start).collect()
    }

    /// Those of the `indices` that are among `own` and are not pivots: distinct, ascending, and counted from its start.
    pub fn non_pivots_in(&self, indices: &[usize], own: &Range<usize>) -> Vec<usize> {
        let pivots = sorted(self.pivots_in(self.rank(), own));
        let local = indices.iter().filter(|index| own.contains(index)).map(|index| index - own.start);
        sorted(local.filter(|index| pivots.binary_search(index).is_err()).collect())
    }
}
