//! Toeplitz input. A level of a balanced tree has few distinct blocks.

use super::build::Source;
use crate::cluster::Block;
use crate::dense::{Layout, Mat, Scalar};
use crate::error::Result;
use crate::fourier::ToeplitzProduct;
use crate::lowrank::recompress::{Term, compress};
use crate::lowrank::sketch::sketch;
use crate::lowrank::{LowRank, Tolerance};
use crate::runtime::try_join;
use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

/// A Toeplitz matrix, sketched through FFTs. Equal blocks are compressed once and then copied.
pub(crate) struct Toeplitz<T> {
    /// Entry (i, j) is `diagonals[cols - 1 + i - j]`.
    diagonals: Mat<T>,
    cols: usize,
    known: Mutex<HashMap<(isize, usize, usize), LowRank<T>>>,
}

impl<T: Scalar> Toeplitz<T> {
    /// From the first column and row, padded with zeros. The column gives the diagonal.
    pub fn new(column: &[T], row: &[T], rows: usize, cols: usize) -> Self {
        let entry = |k: usize, _| {
            if k + 1 >= cols { column.get(k + 1 - cols) } else { row.get(cols - 1 - k) }.map_or(T::ZERO, |x| *x)
        };
        Self { diagonals: Mat::from_fn((rows + cols).saturating_sub(1), 1, entry), cols, known: Mutex::default() }
    }

    pub fn is_hermitian(&self) -> bool {
        let all = self.diagonals.col(0);
        all.len() + 1 == 2 * self.cols && all.iter().zip(all.iter().rev()).all(|(a, b)| *a == b.conj())
    }

    /// Compresses the blocks along the first branch of `tree`, which stand for nearly all others.
    pub fn prepare(&self, tree: &crate::cluster::Tree, hermitian: bool, tolerance: &Tolerance) -> Result<()> {
        let Some([first, _]) = tree.children() else { return Ok(()) };
        let [_, upper, lower, _] = Block::whole(tree.rows(), tree.cols()).quarters(first.rows(), first.cols());
        let prepare = |block: &Block, wanted: bool| {
            if wanted && !block.is_empty() {
                let found = self.compressed(block, tolerance);
                self.known.lock().unwrap_or_else(PoisonError::into_inner).insert(Self::key(block), found);
            }
            Ok(())
        };
        let both = || try_join(|| prepare(&upper, true), || prepare(&lower, !hermitian));
        try_join(both, || self.prepare(first, hermitian, tolerance)).map(drop)
    }

    fn key(block: &Block) -> (isize, usize, usize) {
        (block.local(0), block.rows.len(), block.cols.len())
    }

    fn compressed(&self, block: &Block, tolerance: &Tolerance) -> LowRank<T> {
        let (corner, m, n) = (self.cols as isize - 1 + block.local(0), block.rows.len(), block.cols.len());
        let product = ToeplitzProduct::new(m, n, |d| self.diagonals[((corner + d) as usize, 0)]);
        let noise = 4.0 * f64::EPSILON * product.norm_bound();
        let hint = 4 + 2 * m.min(n).ilog2() as usize;
        sketch(&Block::whole(m, n), &|adjoint, x| product.apply(adjoint, x), tolerance, hint, noise)
    }

    /// A prepared block that contains `block`, and the offsets at which it does.
    fn containing(&self, block: &Block) -> Option<(LowRank<T>, usize, usize)> {
        let (shift, m, n) = Self::key(block);
        let known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let fits = known.iter().filter_map(|(&(own, rows, cols), found)| {
            let (row, col) = ((shift - own).max(0) as usize, (own - shift).max(0) as usize);
            (row + m <= rows && col + n <= cols).then(|| ((rows + cols, own), found.clone(), row, col))
        });
        fits.min_by_key(|fit| fit.0).map(|(_, found, row, col)| (found, row, col))
    }
}

impl<T: Scalar> Source<T> for Toeplitz<T> {
    fn dense(&self, block: &Block) -> Result<Mat<T>> {
        let column =
            |j: usize| self.diagonals.col(0)[self.cols - 1 + block.rows.start - block.cols.start - j..].iter().copied();
        Ok(Mat::from_columns_in(Layout::Gapless, block.rows.len(), block.cols.len(), column))
    }

    fn low_rank(&self, block: &Block, tolerance: &Tolerance, _: usize) -> Result<LowRank<T>> {
        let (m, n) = (block.rows.len(), block.cols.len());
        let Some((found, row, col)) = self.containing(block) else { return Ok(self.compressed(block, tolerance)) };
        let (u, v) = (found.u.row_range(row..row + m), found.v.row_range(col..col + n));
        let nearly_whole = m + n + 4 >= found.u.rows() + found.v.rows() && found.rank() <= m.min(n);
        Ok(if nearly_whole { LowRank::new(u.to_mat(), v.to_mat()) } else { compress(vec![Term::new(u, v)], tolerance) })
    }
}
