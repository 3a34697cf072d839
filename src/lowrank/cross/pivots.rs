//! Where a cross approximation searches for what it has missed, on one process and on many.

use super::eliminate::index_of_largest;
use crate::dense::random::Random;
use crate::dense::{Dense, Scalar};

/// The random rows, and the random columns, that a search reads whole as checks, as long as no check has failed.
pub(crate) const CHECKS: usize = 3;
/// The random rows and columns of a search grid, at a low rank.
pub(crate) const RANDOM_IN_GRID: usize = 11;
/// From each end of a block, the gap to the next index of a search grid grows by the distance so far over this, and by
/// a random part of the distance over `GAP_JITTER_DIVISOR`, so that no two searches read the same grid.
const GAP_DIVISOR: usize = 3;
const GAP_JITTER_DIVISOR: usize = 4;
/// A search grid takes one neighbour each of up to this many pivots, or of one pivot for each `INDICES_PER_NEIGHBOUR`
/// indices of a larger block. An error is likely to remain next to a pivot.
const NEIGHBOURS: usize = 16;
const INDICES_PER_NEIGHBOUR: usize = 8;
/// It also takes an interval around each of the newest pivots. Their radii add up to about this, and none exceeds
/// `MAX_RADIUS`.
const TOTAL_RADIUS: usize = 16;
const MAX_RADIUS: usize = 4;
/// One interval is allowed for this many single neighbours, so that the intervals add about as many indices again.
const NEIGHBOURS_PER_INTERVAL: usize = 8;
/// The radii where the residual is sparse, so that only neighbours lead to further pivots. A stripe of nonzeros, as
/// from a stencil, is met at one place and then followed an interval at a time.
const SPARSE_TOTAL_RADIUS: usize = 128;
const SPARSE_MAX_RADIUS: usize = 32;

/// What is known about the rows, or the columns, of a block. They are counted from its first.
pub(crate) struct Pivots {
    pub size: usize,
    /// In the order in which they were taken.
    pub pivots: Vec<usize>,
    /// The pivots of the last round.
    pub newest: Vec<usize>,
    /// Where the last round saw a large residual.
    pub candidates: Vec<usize>,
}

/// The distinct indices, in ascending order.
pub(crate) fn sorted(mut indices: Vec<usize>) -> Vec<usize> {
    indices.sort_unstable();
    indices.dedup();
    indices
}

impl Pivots {
    pub fn new(size: usize) -> Self {
        Self { size, pivots: Vec::new(), newest: Vec::new(), candidates: Vec::new() }
    }

    /// Notes the pivots of a round.
    pub fn record(&mut self, pivots: Vec<usize>) {
        self.pivots.extend(&pivots);
        self.newest = pivots;
    }

    /// This side's indices of a search grid, whose entries are read only where they meet those of the other side.
    ///
    /// They are the candidates, indices at geometrically growing distances from both ends, `extra` random ones, and the
    /// neighbours of some pivots, or of all if the residual `is_sparse`.
    pub fn grid(&self, random: &mut Random, extra: usize, is_sparse: bool) -> Vec<usize> {
        let mut grid = self.candidates.clone();
        let mut distance = 0;
        while distance < self.size.div_ceil(2) {
            grid.extend([distance, self.size - 1 - distance]);
            distance += 1 + distance / GAP_DIVISOR + random.index(1 + distance / GAP_JITTER_DIVISOR);
        }
        let around = |pivot: usize, radius: usize| pivot.saturating_sub(radius)..self.size.min(pivot + radius + 1);
        let newest = self.newest.len().max(1);
        if is_sparse {
            let radius = (SPARSE_TOTAL_RADIUS / newest).clamp(1, SPARSE_MAX_RADIUS);
            grid.extend(self.pivots.iter().flat_map(|&pivot| around(pivot, 1)));
            grid.extend(self.newest.iter().flat_map(|&pivot| around(pivot, radius)));
        } else {
            let max_neighbours = NEIGHBOURS.max(self.size / INDICES_PER_NEIGHBOUR);
            let max_intervals = max_neighbours / NEIGHBOURS_PER_INTERVAL;
            let radius = (TOTAL_RADIUS / newest).clamp(1, MAX_RADIUS);
            let beside = |&pivot: &usize| if random.index(2) == 0 { pivot.saturating_sub(1) } else { pivot + 1 };
            let pivots = self.pivots.iter().rev().step_by(self.pivots.len().div_ceil(max_neighbours).max(1));
            grid.extend(pivots.map(beside).filter(|&index| index < self.size));
            grid.extend(self.newest.iter().rev().take(max_intervals).flat_map(|&pivot| around(pivot, radius)));
        }
        grid.extend((0..extra).map(|_| random.index(self.size)));
        sorted(grid)
    }

    /// For each column of this side's `factor`, the index of its largest entry outside the pivots.
    ///
    /// The crosses of a small patch are concentrated on its rows and columns, so these lead to what is left of it.
    pub fn peaks<T: Scalar>(&self, factor: &Dense<T>) -> Vec<usize> {
        let peak = |j: usize| {
            let mut column = factor.col(j).to_vec();
            self.pivots.iter().for_each(|&pivot| column[pivot] = T::ZERO);
            index_of_largest(&column)
        };
        (0..factor.cols()).map(peak).collect()
    }

    /// The indices to read whole besides the pivots: `count` at random, and at first both ends.
    pub fn checks(&self, random: &mut Random, count: usize) -> Vec<usize> {
        let edges = if self.pivots.is_empty() { vec![0, self.size - 1] } else { Vec::new() };
        // Runs of consecutive indices, so that each of several interleaved unknowns, such as x, y and z, is checked.
        let mut start = 0;
        let spread = (0..count).map(|k| {
            start = if k % CHECKS == 0 { random.index(self.size) } else { start + 1 };
            start % self.size
        });
        edges.into_iter().chain(spread).collect()
    }
}
