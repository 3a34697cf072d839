//! Sparse matrices in compressed columns, as input and output.

use crate::cluster::Block;
use crate::dense::{Dense, Layout, Mat, Scalar};
use crate::error::{Result, ensure};
use crate::runtime::{barrier, memory};

/// A sparse matrix, with ascending rows in each column and no stored zeros.
#[derive(Debug, Clone, PartialEq)]
pub struct Sparse<T> {
    rows: usize,
    starts: Vec<usize>,
    entries: Vec<(usize, T)>,
}

impl<T: Scalar> Sparse<T> {
    /// From (row, column, value) entries in any order, counted from 0. Repeats are added.
    pub fn from_triplets(rows: usize, cols: usize, triplets: Vec<(usize, usize, T)>) -> Result<Self> {
        barrier(|| {
            let mut starts = memory::collect(std::iter::repeat_n(0, cols.saturating_add(1)));
            for &(i, j, _) in &triplets {
                ensure!(i < rows && j < cols, Index, "the entry ({i}, {j}) lies outside a {rows}x{cols} sparse matrix");
                starts[j + 1] += 1;
            }
            (0..cols).for_each(|j| starts[j + 1] += starts[j]);
            // A counting sort by columns, which advances each start to the end of its column.
            let mut entries = memory::collect(std::iter::repeat_n((0, T::ZERO), triplets.len()));
            for (i, j, value) in triplets {
                entries[starts[j]] = (i, value);
                starts[j] += 1;
            }
            // Sorts each column by rows, adds repeats and drops zeros, in place.
            let (mut next, mut kept) = (0, 0);
            for start in &mut starts[..cols] {
                let end = std::mem::replace(start, kept);
                entries[next..end].sort_by_key(|entry| entry.0);
                while next < end {
                    let row = entries[next].0;
                    let mut sum = T::ZERO;
                    while next < end && entries[next].0 == row {
                        sum += entries[next].1;
                        next += 1;
                    }
                    // Finite repeats may add up to Inf.
                    ensure!(sum.is_finite(), NonFinite, "the sparse matrix holds NaN or Inf");
                    entries[kept] = (row, sum);
                    kept += usize::from(sum != T::ZERO);
                }
            }
            starts[cols] = kept;
            entries.truncate(kept);
            Ok(Self { rows, starts, entries })
        })
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of stored entries.
    pub fn nonzeros(&self) -> usize {
        self.entries.len()
    }

    /// The (row, value) pairs of column `j`.
    pub fn column(&self, j: usize) -> &[(usize, T)] {
        &self.entries[self.starts[j]..self.starts[j + 1]]
    }

    /// Where each column starts, and all the (row, value) pairs.
    pub fn compressed(&self) -> (&[usize], &[(usize, T)]) {
        (&self.starts, &self.entries)
    }

    /// The entries inside `block`, by columns, numbered from its corner.
    pub(crate) fn within(&self, block: &Block) -> impl Iterator<Item = (usize, usize, T)> {
        block.cols.clone().flat_map(move |j| {
            let column = self.column(j);
            let inside = &column[column.partition_point(|entry| entry.0 < block.rows.start)..];
            let inside = inside.iter().take_while(|entry| entry.0 < block.rows.end);
            inside.map(move |&(i, value)| (i - block.rows.start, j - block.cols.start, value))
        })
    }

    pub(crate) fn dense_block(&self, block: &Block) -> Mat<T> {
        let mut dense = Mat::zeros_in(Layout::Gapless, block.rows.len(), block.cols.len());
        self.within(block).for_each(|(i, j, value)| dense[(i, j)] = value);
        dense
    }

    pub(crate) fn get(&self, i: usize, j: usize) -> T {
        let column = self.column(j);
        column.binary_search_by_key(&i, |entry| entry.0).map_or(T::ZERO, |at| column[at].1)
    }

    pub(crate) fn is_hermitian(&self) -> bool {
        self.rows == self.cols()
            && (0..self.rows).all(|j| self.column(j).iter().all(|&(i, value)| self.get(j, i) == value.conj()))
    }
}

/// The product of x with the matrix of these entries, or with its adjoint; it has `rows` rows.
pub(crate) fn apply_triplets<T: Scalar>(
    entries: &[(usize, usize, T)],
    rows: usize,
    adjoint: bool,
    x: &Dense<T>,
) -> Mat<T> {
    let mut y = Mat::zeros(rows, x.cols());
    for k in 0..x.cols() {
        let (x, y) = (x.col(k), y.col_mut(k));
        if adjoint {
            entries.iter().for_each(|&(i, j, value)| y[j] += value.conj() * x[i]);
        } else {
            entries.iter().for_each(|&(i, j, value)| y[i] += value * x[j]);
        }
    }
    y
}
