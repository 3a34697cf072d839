//! The check grid: the rows and columns at whose intersections every block is checked before it counts as done.
//!
//! They are spread over the whole matrix, so that they meet every square patch whose side is twice their spacing. Rows
//! and columns that are outliers in their leaves are added, since a small group of indices that is strongly coupled to
//! distant ones is usually strongly coupled within itself too.

use super::pivots::sorted;
use crate::cluster::Block;
use crate::dense::random::Random;
use crate::dense::{Dense, Scalar};
use crate::options::Options;
use std::ops::Range;

/// A check grid has this many entries, half as many as the largest matrix that is read whole. In a large matrix it has
/// `PER_ROW` for each row instead, which is a few percent of what the leaves and the crosses take.
const ENTRIES: f64 = 524288.0;
const PER_ROW: f64 = 16.0;
/// The least spacing, at which the check grid is a sixteenth of the matrix.
const MIN_SPACING: f64 = 4.0;
/// The leaves add at most two outliers in this many spacings, so that they cannot multiply the cost.
const SPACINGS_PER_PICK: usize = 4;
/// A block's check grid is read in parts of this many entries, which bounds the memory.
const PART_ENTRIES: usize = 1 << 19;
/// The fewest rows of a part. With fewer, a pass over the factors would cost more than the entries.
const MIN_PART_ROWS: usize = 64;
/// A search grid has about this many random rows, so a check grid with no more can take their place at no cost.
const SMALL: usize = 20;
/// The relative difference between a row sum and a column sum that the order of summation may explain.
const SUM_ROUNDING: f64 = 1e-12;

/// The check grid, as ascending indices into the whole matrix. The default is empty.
#[derive(Default)]
pub(crate) struct CheckGrid {
    rows: Vec<usize>,
    cols: Vec<usize>,
    pub spacing: usize,
}

fn within<'a>(indices: &'a [usize], range: &Range<usize>) -> &'a [usize] {
    let place = |bound: usize| indices.partition_point(|&index| index < bound);
    &indices[place(range.start)..place(range.end)]
}

impl CheckGrid {
    /// For an m×n matrix. It holds every entry if the options ask for that. A square one equals its transpose.
    pub fn new(m: usize, n: usize, options: &Options) -> Self {
        let entries = ENTRIES.max(PER_ROW * m.max(n) as f64);
        let spacing = (m as f64 * n as f64 / entries).sqrt().max(MIN_SPACING).round() as usize;
        // One random index from each interval. A fixed stride could meet only one of several interleaved unknowns.
        let [rows, cols] = [m, n].map(|size| match options.check_all_entries {
            true => crate::runtime::memory::collect(0..size),
            false => Random::at(size, 14).subset(size, size.div_ceil(spacing)),
        });
        Self { rows, cols, spacing }
    }

    /// The check grid with more rows and columns.
    pub fn with(self, [rows, cols]: [Vec<usize>; 2]) -> Self {
        Self { rows: sorted([self.rows, rows].concat()), cols: sorted([self.cols, cols].concat()), ..self }
    }

    pub fn rows_in(&self, range: &Range<usize>) -> &[usize] {
        within(&self.rows, range)
    }

    pub fn cols_in(&self, range: &Range<usize>) -> &[usize] {
        within(&self.cols, range)
    }

    /// The rows and columns in `block`, counted from its first, if they are too few to be worth a call of their own.
    pub(super) fn of_small_block(&self, block: &Block) -> Option<[Vec<usize>; 2]> {
        let sides =
            [(&self.rows, &block.rows), (&self.cols, &block.cols)].map(|(all, range)| (within(all, range), range));
        let local = |(own, range): (&[usize], &Range<usize>)| own.iter().map(|index| index - range.start).collect();
        sides.iter().all(|(own, _)| own.len() <= SMALL).then(|| sides.map(local))
    }

    /// The rows of each part of the check grid of `block`.
    ///
    /// A part has all the columns, since a later cross can bring an error into any column, but not into a row that has
    /// none.
    pub(super) fn parts(&self, block: &Block) -> std::slice::Chunks<'_, usize> {
        let rows = PART_ENTRIES / self.cols_in(&block.cols).len().max(1);
        self.rows_in(&block.rows).chunks(rows.max(MIN_PART_ROWS))
    }
}

/// The sizes of the rows and columns within the leaves.
pub(crate) struct LeafProfile {
    /// The sum of the moduli off the diagonal.
    sums: [Vec<f64>; 2],
    /// The modulus on the diagonal.
    diagonal: Vec<f64>,
}

impl LeafProfile {
    /// The profile of the leaf which occupies `block`.
    pub fn of_leaf<T: Scalar>(block: &Block, leaf: &Dense<T>) -> Self {
        let size = |entry: &T| entry.re().abs() + entry.im().abs();
        let mut rows = vec![0.0; leaf.rows()];
        let mut cols = Vec::new();
        let mut diagonal = vec![0.0; leaf.rows()];
        let mut sizes = vec![0.0; leaf.rows()];
        for (j, col) in block.cols.clone().enumerate() {
            sizes.iter_mut().zip(leaf.col(j)).for_each(|(own, entry)| *own = size(entry));
            if block.rows.contains(&col) {
                diagonal[col - block.rows.start] = std::mem::take(&mut sizes[col - block.rows.start]);
            }
            rows.iter_mut().zip(&sizes).for_each(|(sum, size)| *sum += size);
            cols.push(sum(&sizes));
        }
        Self { sums: [rows, cols], diagonal }
    }

    /// The profile of consecutive leaves.
    pub fn joined(parts: &[Self]) -> Self {
        let sums = [0, 1].map(|side| parts.iter().flat_map(|part| &part.sums[side]).copied().collect());
        Self { sums, diagonal: parts.iter().flat_map(|part| &part.diagonal).copied().collect() }
    }

    /// Whether each row has the sum of its column, up to rounding, as in a symmetric matrix.
    pub fn is_symmetric(&self) -> bool {
        let [rows, cols] = &self.sums;
        rows.len() == cols.len() && rows.iter().zip(cols).all(|(row, col)| (row - col).abs() <= SUM_ROUNDING * row)
    }

    /// The outliers among the rows and among the columns, for a check grid of this `spacing`. Each group of consecutive
    /// indices gives the one with the largest sum, and the one whose diagonal entry is farthest from the group's mean.
    pub fn outliers(&self, spacing: usize) -> [Vec<usize>; 2] {
        let width = SPACINGS_PER_PICK * spacing;
        let picks = |values: &[f64], score: &dyn Fn(f64, f64) -> f64| {
            let varied = values.chunks(width).enumerate().filter(|(_, part)| part.iter().any(|&x| x != part[0]));
            let best = |(k, part): (usize, &[f64])| {
                let mean = sum(part) / part.len() as f64;
                let by_score = |&a: &usize, &b: &usize| score(part[a], mean).total_cmp(&score(part[b], mean));
                (0..part.len()).max_by(by_score).map(|i| k * width + i)
            };
            varied.filter_map(best).collect::<Vec<_>>()
        };
        let unusual = picks(&self.diagonal, &|value, mean| (value - mean).abs());
        self.sums.each_ref().map(|sums| {
            let on_diagonal = unusual.iter().copied().filter(|&index| index < sums.len());
            picks(sums, &|value, _| value).into_iter().chain(on_diagonal).collect()
        })
    }
}

/// The sum, formed in eight partial sums so that vector instructions can be used.
fn sum(values: &[f64]) -> f64 {
    let mut partial = [0.0; 8];
    let chunks = values.chunks_exact(8);
    let rest: f64 = chunks.remainder().iter().sum();
    chunks.for_each(|chunk| partial.iter_mut().zip(chunk).for_each(|(sum, value)| *sum += value));
    partial.iter().sum::<f64>() + rest
}
