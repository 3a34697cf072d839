//! Where a cross approximation looks for what it has missed.

use crate::dense::random::Random;

/// The random rows and columns checked in a round, while no check has found anything.
pub(super) const CHECKS: usize = 3;
/// The neighbours of pivots in the grid of a small block.
const NEIGHBOURS: usize = 16;

/// What is known about the rows, or the columns, of a block.
pub(super) struct Side {
    pub size: usize,
    pub pivots: Vec<usize>,
    /// The pivots of the last round.
    pub newest: Vec<usize>,
    /// Where the last round saw a large residual.
    pub suspects: Vec<usize>,
    /// The lines that the last round read.
    pub seen: Vec<usize>,
}

pub(super) fn sorted(mut indices: Vec<usize>) -> Vec<usize> {
    indices.sort_unstable();
    indices.dedup();
    indices
}

impl Side {
    pub fn new(size: usize) -> Self {
        Self { size, pivots: Vec::new(), newest: Vec::new(), suspects: Vec::new(), seen: Vec::new() }
    }

    /// Indices at geometrically growing distances from both ends, at random, and next to some pivots; next to all
    /// if the residual `is_sparse`, and only they lead on.
    pub fn grid(&self, random: &mut Random, extra: usize, is_sparse: bool) -> Vec<usize> {
        let mut grid = self.suspects.clone();
        let mut distance = 0;
        while distance < self.size / 2 {
            grid.extend([distance, self.size - 1 - distance]);
            distance += 1 + distance / 3 + random.index(1 + distance / 4);
        }
        let beside = |&pivot: &usize| if random.index(2) == 0 { pivot.saturating_sub(1) } else { pivot + 1 };
        let most = if is_sparse { usize::MAX } else { NEIGHBOURS.max(self.size / 8) };
        let pivots = self.pivots.iter().rev().step_by(self.pivots.len().div_ceil(most).max(1));
        grid.extend(pivots.map(beside).filter(|&index| index < self.size));
        // A stripe, as of a stencil, is met at one end and then followed.
        let (radius, last) = ((16 / self.newest.len().max(1)).clamp(1, 4), self.newest.iter().rev().take(most / 8));
        grid.extend(last.flat_map(|&pivot| pivot.saturating_sub(radius)..self.size.min(pivot + radius + 1)));
        grid.extend((0..extra).map(|_| random.index(self.size)));
        sorted(grid)
    }

    /// The indices to read whole besides the pivots.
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
