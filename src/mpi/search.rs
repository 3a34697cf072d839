//! Which lines of a block a distributed cross approximation reads besides those that its crosses point to.
//!
//! Every process of the two halves keeps a copy, and makes the same choices.

use crate::dense::random::Random;
use std::ops::Range;

/// The random lines of a round that only follows the crosses.
pub(super) const FEW: usize = 2;
/// The random lines of a grid, and half of those around the newest pivots.
const GRID: usize = 128;

/// The rows, or the columns, of a block.
pub(super) struct Search {
    range: Range<usize>,
    random: Random,
    /// In the order in which they were taken.
    pivots: Vec<usize>,
    /// How many of them the last round that found any took.
    newest: usize,
}

impl Search {
    pub fn new(range: Range<usize>, salt: usize) -> Self {
        Self { random: Random::at(range.start, range.end + salt), range, pivots: Vec::new(), newest: 0 }
    }

    pub fn len(&self) -> usize {
        self.range.len()
    }

    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    pub fn record(&mut self, pivots: &[usize]) {
        self.pivots.extend(pivots);
        self.newest = if pivots.is_empty() { self.newest } else { pivots.len() };
    }

    /// Those of the first `count` pivots that are among `own`, counted from its start.
    pub fn pivots_in(&self, count: usize, own: &Range<usize>) -> Vec<usize> {
        self.pivots[..count].iter().filter(|pivot| own.contains(pivot)).map(|pivot| pivot - own.start).collect()
    }

    /// Lines at growing distances from both ends, where most blocks are largest. Each is `growth` times the last.
    pub fn edges(&self, growth: f64) -> Vec<usize> {
        let distances = std::iter::successors(Some(0), |&distance| Some((distance as f64 * growth) as usize + 1));
        let inside = distances.take_while(|&distance| distance < self.len());
        inside.flat_map(|distance| [self.range.start + distance, self.range.end - 1 - distance]).collect()
    }

    /// Lines to read whole, in random runs that meet interleaved fields. A `thorough` choice grows with the rank.
    pub fn checks(&mut self, thorough: bool) -> Vec<usize> {
        let count = if thorough { 6 + self.rank() / 8 } else { FEW };
        if self.len() <= 2 * count {
            return self.range.clone().collect();
        }
        let starts = (0..count.div_ceil(3)).map(|_| self.range.start + self.random.index(self.range.len()));
        starts.flat_map(|start| start..start + count.min(3)).collect()
    }

    /// Lines to read only where they meet those of the other side: near the edges, at random, next to all pivots,
    /// and around the newest, which lead on along a stencil.
    pub fn grid(&mut self) -> Vec<usize> {
        let around = |pivot: usize, reach: usize| pivot.saturating_sub(reach)..=pivot + reach;
        let reach = (GRID / self.newest.max(1)).clamp(1, 32);
        let mut lines = self.edges(1.3);
        lines.extend(self.pivots.iter().flat_map(|&pivot| around(pivot, 1)));
        lines.extend(self.pivots[self.rank() - self.newest..].iter().flat_map(|&pivot| around(pivot, reach)));
        lines.extend(self.random.subset(self.range.len(), GRID).into_iter().map(|line| line + self.range.start));
        lines
    }

    /// The distinct ascending `lines` that are among `own` and are no pivots, counted from its start.
    pub fn open_in(&self, lines: &[usize], own: &Range<usize>) -> Vec<usize> {
        let mut open: Vec<usize> =
            lines.iter().filter(|line| own.contains(line)).map(|line| line - own.start).collect();
        let mut pivots = self.pivots_in(self.rank(), own);
        pivots.sort_unstable();
        open.retain(|line| pivots.binary_search(line).is_err());
        open.sort_unstable();
        open.dedup();
        open
    }
}
