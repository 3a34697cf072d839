//! Where a cross approximation searches for what it has missed, on one process and on many.

use crate::dense::random::Random;

/// The random rows and columns checked in a round, while no check has found anything.
pub(crate) const CHECKS: usize = 3;
/// The random rows and columns of a grid, at a low rank.
pub(crate) const RANDOM_IN_GRID: usize = 11;
/// The neighbours of pivots in the grid of a small block, and half of those around the newest pivots.
const NEIGHBOURS: usize = 16;
/// Half of the neighbours around the newest pivots where they alone lead on, and the most on each side of one. A stripe,
/// as of a stencil, is met at one place and then followed in such strides.
const SPARSE_NEIGHBOURS: (usize, usize) = (128, 32);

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

    /// Indices to read only where they meet those of the other side: at geometrically growing distances from both ends,
    /// `extra` at random, and next to some pivots; next to all if the residual `is_sparse`.
    pub fn grid(&self, random: &mut Random, extra: usize, is_sparse: bool) -> Vec<usize> {
        let mut grid = self.candidates.clone();
        let mut distance = 0;
        while distance < self.size.div_ceil(2) {
            grid.extend([distance, self.size - 1 - distance]);
            distance += 1 + distance / 3 + random.index(1 + distance / 4);
        }
        let around = |pivot: usize, radius: usize| pivot.saturating_sub(radius)..self.size.min(pivot + radius + 1);
        let newest = self.newest.len().max(1);
        if is_sparse {
            let radius = (SPARSE_NEIGHBOURS.0 / newest).clamp(1, SPARSE_NEIGHBOURS.1);
            grid.extend(self.pivots.iter().flat_map(|&pivot| around(pivot, 1)));
            grid.extend(self.newest.iter().flat_map(|&pivot| around(pivot, radius)));
        } else {
            let (most, radius) = (NEIGHBOURS.max(self.size / 8), (NEIGHBOURS / newest).clamp(1, 4));
            let beside = |&pivot: &usize| if random.index(2) == 0 { pivot.saturating_sub(1) } else { pivot + 1 };
            let pivots = self.pivots.iter().rev().step_by(self.pivots.len().div_ceil(most).max(1));
            grid.extend(pivots.map(beside).filter(|&index| index < self.size));
            grid.extend(self.newest.iter().rev().take(most / 8).flat_map(|&pivot| around(pivot, radius)));
        }
        grid.extend((0..extra).map(|_| random.index(self.size)));
        sorted(grid)
    }

    /// The indices to read whole besides the pivots: `count` at random, and at first both ends.
    pub fn checks(&self, random: &mut Random, count: usize) -> Vec<usize> {
        let edges = if self.pivots.is_empty() { vec![0, self.size - 1] } else { Vec::new() };
        // Consecutive indices, so that interleaved fields are all met.
        let mut start = 0;
        let spread = (0..count).map(|k| {
            start = if k % CHECKS == 0 { random.index(self.size) } else { start + 1 };
            start % self.size
        });
        edges.into_iter().chain(spread).collect()
    }
}
