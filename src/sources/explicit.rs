//! Inputs whose every entry is at hand: dense, sparse and low-rank matrices.

use super::{Request, Source};
use crate::cluster::Block;
use crate::dense::{Apply, Dense, Mat, Scalar, View, mul};
use crate::error::Result;
use crate::lowrank::cross::cross_dense;
use crate::lowrank::sketch::sketch_within;
use crate::lowrank::{LowRank, lanczos};
use crate::options::Compression;
use crate::scaling::scale_rows_and_columns;
use crate::sparse::{Sparse, apply_triplets};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The factor by which the threshold is lowered for the blocks of a dense matrix. The paper's constructor stops at the
/// threshold times a block's largest column norm, which is below the block's norm.
const DENSE_MARGIN: f64 = 16.0;

/// A dense matrix. O(k n²) at worst. NaN and Inf off the diagonal surface in its products with vectors.
impl<T: Scalar> Source<T> for View<'_, T> {
    fn dense(&self, block: &Block) -> Result<Mat<T>> {
        let leaf = self.block(block.rows.clone(), block.cols.clone()).to_leaf();
        leaf.require_finite("the matrix")?;
        Ok(leaf)
    }

    fn low_rank(&self, block: &Block, request: &Request<'_>) -> Result<Option<LowRank<T>>> {
        let Request { tolerance, hint, max_rank, .. } = request;
        let a = self.block(block.rows.clone(), block.cols.clone());
        let scaled = request.scaling_factors(block).map(|(rows, cols)| scale_rows_and_columns(&a, rows, cols));
        let a: &Dense<T> = scaled.as_deref().unwrap_or(&a);
        match tolerance.options.compression {
            Compression::Lanczos => {
                Ok(lanczos::compress(block, &|adjoint, x| mul(a.op(adjoint), x), tolerance, *max_rank))
            }
            _ => cross_dense(block, a, tolerance, *hint, *max_rank),
        }
    }

    fn products(&self, with_diagonal: bool) -> Option<Box<Apply<'_, T>>> {
        let a = self.masked(|diagonal| with_diagonal || diagonal != 0);
        Some(Box::new(move |adjoint, x| mul(a.op(adjoint), x)))
    }

    fn margin(&self) -> f64 {
        DENSE_MARGIN
    }
}

/// A sparse matrix, compressed on the rows and columns that hold a nonzero. With `exact`, a block
/// is stored as its nonzero columns or rows, whichever are fewer.
pub(crate) struct Nonzeros<'a, T> {
    matrix: &'a Sparse<T>,
    exact: bool,
    has_truncated: AtomicBool,
}

impl<'a, T> Nonzeros<'a, T> {
    pub fn new(matrix: &'a Sparse<T>, exact: bool) -> Self {
        Self { matrix, exact, has_truncated: AtomicBool::new(false) }
    }
}

/// The distinct values, ascending.
fn support(indices: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut list: Vec<usize> = indices.collect();
    list.sort_unstable();
    list.dedup();
    list
}

impl<T: Scalar> Source<T> for Nonzeros<'_, T> {
    fn dense(&self, block: &Block) -> Result<Mat<T>> {
        Ok(self.matrix.dense_block(block))
    }

    fn low_rank(&self, block: &Block, request: &Request<'_>) -> Result<Option<LowRank<T>>> {
        let mut entries: Vec<_> = self.matrix.within(block).collect();
        if let Some((rows, cols)) = request.scaling_factors(block) {
            entries.iter_mut().for_each(|(i, j, value)| *value = value.times(rows[*i]).times(cols[*j]));
        }
        let (rows, cols) = (support(entries.iter().map(|e| e.0)), support(entries.iter().map(|e| e.1)));
        for (i, j, _) in &mut entries {
            (*i, *j) = (rows.partition_point(|row| row < i), cols.partition_point(|col| col < j));
        }
        let (m, n) = (rows.len(), cols.len());
        let apply = |adjoint: bool, x: &Dense<T>| apply_triplets(&entries, if adjoint { n } else { m }, adjoint, x);
        let verbatim = || match m <= n {
            true => LowRank::new(Mat::identity(m, m), apply(true, &Mat::identity(m, m))),
            false => LowRank::new(apply(false, &Mat::identity(n, n)), Mat::identity(n, n)),
        };
        let compact = if self.exact || m == 0 {
            verbatim()
        } else {
            let (row, col) = (block.rows.start, block.cols.start);
            let Request { tolerance, hint, max_rank, .. } = request;
            let place = Block { rows: row..row + m, cols: col..col + n };
            let Some(found) = sketch_within(&place, &apply, tolerance, *hint, 0.0, *max_rank) else { return Ok(None) };
            self.has_truncated.fetch_or(found.rank() < m.min(n), Relaxed);
            if found.rank() == m.min(n) { verbatim() } else { found }
        };
        let (u, v) = (compact.u.scatter_rows(&rows, block.rows.len()), compact.v.scatter_rows(&cols, block.cols.len()));
        Ok(Some(LowRank::new(u, v)))
    }

    fn products(&self, with_diagonal: bool) -> Option<Box<Apply<'_, T>>> {
        let (m, n) = (self.matrix.rows(), self.matrix.cols());
        let entries: Vec<_> =
            self.matrix.within(&Block::whole(m, n)).filter(|(i, j, _)| with_diagonal || i != j).collect();
        Some(Box::new(move |adjoint, x| apply_triplets(&entries, if adjoint { n } else { m }, adjoint, x)))
    }

    fn is_exact(&self) -> bool {
        self.exact
    }

    fn has_lost_nothing(&self) -> bool {
        !self.has_truncated.load(Relaxed)
    }
}

/// The matrix u * v', stored exactly.
impl<T: Scalar> Source<T> for LowRank<T> {
    fn dense(&self, block: &Block) -> Result<Mat<T>> {
        let leaf = mul(&self.u.row_range(block.rows.clone()), self.v.row_range(block.cols.clone()).h());
        leaf.require_finite("the product of the factors")?;
        Ok(leaf)
    }

    fn low_rank(&self, block: &Block, _: &Request<'_>) -> Result<Option<LowRank<T>>> {
        let (u, v) = (self.u.row_range(block.rows.clone()), self.v.row_range(block.cols.clone()));
        Ok(Some(LowRank::new(u.to_mat(), v.to_mat())))
    }

    fn is_exact(&self) -> bool {
        true
    }
}
