//! Toeplitz input. A level of a balanced tree has few distinct blocks.

use super::{Request, Source};
use crate::cluster::Block;
use crate::dense::{Layout, Mat, Scalar};
use crate::error::Result;
use crate::fourier::ToeplitzProduct;
use crate::lowrank::recompress::{Term, compress};
use crate::lowrank::sketch::sketch_within;
use crate::lowrank::{LowRank, Tolerance};
use crate::runtime::try_join;
use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The rounding error of a product by FFT, relative to the norm of the circulant.
const FFT_ROUNDING: f64 = 4.0 * f64::EPSILON;
/// A block that is cut from a prepared one keeps its rank if it has lost at most this many rows and columns in all, as
/// happens between the blocks of one level. A smaller part is recompressed.
const MAX_TRIMMED: usize = 4;
/// The rank of a block is guessed to be this, plus two for each doubling of its shorter side.
const BASE_RANK_HINT: usize = 4;

/// The diagonal on which a block starts, and its size. Blocks with the same key are equal.
type Key = (isize, usize, usize);

/// One value for each distinct block.
struct Distinct<V>(Mutex<HashMap<Key, V>>);

impl<V: Clone> Distinct<V> {
    fn new() -> Self {
        Self(Mutex::default())
    }

    fn all(&self) -> MutexGuard<'_, HashMap<Key, V>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `make` runs outside the lock, since it may wait for work that needs the lock. If two threads
    /// make the same value, both return the first.
    fn get_or_make(&self, block: &Block, make: impl FnOnce() -> V) -> V {
        let found = self.all().get(&key(block)).cloned();
        found.unwrap_or_else(|| {
            let made = make();
            self.all().entry(key(block)).or_insert(made).clone()
        })
    }
}

fn key(block: &Block) -> Key {
    (block.local(0), block.rows.len(), block.cols.len())
}

fn rank_hint(block: &Block) -> usize {
    BASE_RANK_HINT + 2 * block.rows.len().min(block.cols.len()).ilog2() as usize
}

/// A Toeplitz matrix, sketched through FFTs. Equal blocks are compressed once.
pub(crate) struct Toeplitz<T> {
    /// Entry (i, j) is `diagonals[cols - 1 + i - j]`.
    diagonals: Mat<T>,
    cols: usize,
    /// The blocks that [`Toeplitz::prepare`] has compressed.
    prepared: Distinct<LowRank<T>>,
    /// Prepared blocks less a few rows or columns. Nothing is cut from these, since which of them exist
    /// at any time depends on the threads.
    trimmed: Distinct<LowRank<T>>,
    /// Whether the HODLR form is only a step towards HSS, so that equal low-rank blocks can share their storage.
    /// A result shares none: it then has the size and speed of any matrix with its ranks.
    transient: bool,
}

impl<T: Scalar> Toeplitz<T> {
    /// From the first column and row, padded with zeros. The column gives the diagonal.
    pub fn new(column: &[T], row: &[T], rows: usize, cols: usize, transient: bool) -> Self {
        let entry = |k: usize, _| {
            if k + 1 >= cols { column.get(k + 1 - cols) } else { row.get(cols - 1 - k) }.map_or(T::ZERO, |x| *x)
        };
        let diagonals = Mat::from_fn((rows + cols).saturating_sub(1), 1, entry);
        Self { diagonals, cols, prepared: Distinct::new(), trimmed: Distinct::new(), transient }
    }

    /// The submatrix at these rows and columns.
    pub fn select(&self, rows: &[usize], cols: &[usize]) -> Mat<T> {
        Mat::from_fn(rows.len(), cols.len(), |i, j| self.diagonals[(self.cols - 1 + rows[i] - cols[j], 0)])
    }

    pub fn is_hermitian(&self) -> bool {
        let all = self.diagonals.col(0);
        all.len() + 1 == 2 * self.cols && all.iter().zip(all.iter().rev()).all(|(a, b)| *a == b.conj())
    }

    /// Compresses the off-diagonal blocks of the root, its first child, and so on down. Nearly every other block equals
    /// one of these, or a part of one.
    pub fn prepare(&self, tree: &crate::cluster::Tree, hermitian: bool, tolerance: &Tolerance) -> Result<()> {
        let Some([first, _]) = tree.children() else { return Ok(()) };
        let [_, upper, lower, _] = Block::whole(tree.rows(), tree.cols()).quarters(first.rows(), first.cols());
        let prepare = |block: &Block, wanted: bool| {
            if wanted && !block.is_empty() {
                let request =
                    Request { tolerance: *tolerance, hint: rank_hint(block), max_rank: usize::MAX, scaling: None };
                let found =
                    request.compress_to_own_norm(block, 1.0, &mut |request| Ok(self.compressed(block, request)))?;
                self.prepared.get_or_make(block, || found.expect("the rank has no limit"));
            }
            Ok(())
        };
        let both = || try_join(|| prepare(&upper, true), || prepare(&lower, !hermitian));
        try_join(both, || self.prepare(first, hermitian, tolerance)).map(drop)
    }

    fn compressed(&self, block: &Block, request: &Request<'_>) -> Option<LowRank<T>> {
        let (m, n) = (block.rows.len(), block.cols.len());
        let corner = self.cols as isize - 1 + block.local(0);
        let product = ToeplitzProduct::new(m, n, |d| self.diagonals[((corner + d) as usize, 0)]);
        let noise = FFT_ROUNDING * product.norm_bound();
        let apply = |adjoint: bool, x: &crate::dense::Dense<T>| product.apply(adjoint, x);
        sketch_within(&Block::whole(m, n), &apply, &request.tolerance, rank_hint(block), noise, request.max_rank)
    }

    /// The smallest prepared block that contains `block`, and the row and column at which `block` starts in it.
    fn containing(&self, block: &Block) -> Option<(LowRank<T>, usize, usize)> {
        let (shift, m, n) = key(block);
        let prepared = self.prepared.all();
        let fits = prepared.iter().filter_map(|(&(own, rows, cols), found)| {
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

    fn low_rank(&self, block: &Block, request: &Request<'_>) -> Result<Option<LowRank<T>>> {
        assert!(request.scaling.is_none(), "the errors of an FFT are not small relative to each row and column");
        let (m, n) = (block.rows.len(), block.cols.len());
        let Some((found, row, col)) = self.containing(block) else { return Ok(self.compressed(block, request)) };
        let (u, v) = (found.u.row_range(row..row + m), found.v.row_range(col..col + n));
        let excess = found.u.rows() + found.v.rows() - (m + n);
        let on_first_branch = block.rows.start == 0 || block.cols.start == 0;
        let copy = || LowRank::new(u.to_mat(), v.to_mat());
        Ok(Some(if excess > MAX_TRIMMED || found.rank() > m.min(n) {
            compress(vec![Term::new(u, v)], &request.tolerance)
        } else if excess == 0 && (self.transient || on_first_branch) {
            found.clone()
        } else if self.transient {
            self.trimmed.get_or_make(block, copy)
        } else {
            copy()
        }))
    }
}
