//! Any rows and columns of a matrix that is already stored, in any format. O(k² n log² n) if the ranks stay near k.

use super::{Request, Source};
use crate::cluster::Block;
use crate::dense::{Apply, Dense, Mat, PRODUCT_ROUNDING, Scalar};
use crate::error::Result;
use crate::indices::Sorted;
use crate::lowrank::LowRank;
use crate::lowrank::sketch::sketch_within;
use crate::scaling::Scaling;

/// A stored matrix whose submatrices can be read, and multiplied by without being formed.
pub(crate) trait Restrict<T>: Sync {
    /// The dense submatrix at any indices.
    fn entries(&self, rows: &[usize], cols: &[usize]) -> Result<Mat<T>>;
    /// Products with the submatrix at ascending indices, and a guess at its rank, which may be 0.
    fn restriction(&self, rows: &[usize], cols: &[usize]) -> (Box<Apply<'static, T>>, usize);
    /// About the norm of the off-diagonal part, if the format judges rounding errors against it.
    fn coupling_norm(&self) -> Option<f64>;
}

/// The source whose entry (i, j) is the entry (`rows[i]`, `cols[j]`) of a stored matrix.
pub(crate) struct Submatrix<'a, T> {
    matrix: &'a dyn Restrict<T>,
    rows: Vec<usize>,
    cols: Vec<usize>,
    coupling_norm: Option<f64>,
}

impl<'a, T: Scalar> Submatrix<'a, T> {
    pub fn new(matrix: &'a dyn Restrict<T>, rows: &[usize], cols: &[usize]) -> Self {
        Self { matrix, rows: rows.into(), cols: cols.into(), coupling_norm: matrix.coupling_norm() }
    }

    /// All of a matrix of this size.
    pub fn whole(matrix: &'a dyn Restrict<T>, rows: usize, cols: usize) -> Self {
        Self { matrix, rows: (0..rows).collect(), cols: (0..cols).collect(), coupling_norm: matrix.coupling_norm() }
    }

    /// [`Source::low_rank`], which cannot fail here.
    pub fn compressed(&self, block: &Block, request: &Request<'_>) -> Option<LowRank<T>> {
        let [rows, cols] = [&self.rows[block.rows.clone()], &self.cols[block.cols.clone()]].map(Sorted::new);
        let (sorted_product, stored_rank) = self.matrix.restriction(&rows.indices, &cols.indices);
        let product = |adjoint: bool, x: &Dense<T>| {
            let (output, input) = if adjoint { (&cols, &rows) } else { (&rows, &cols) };
            sorted_product(adjoint, &x.select_rows(&input.order)).select_rows(&output.places)
        };
        let scaling =
            request.scaling_factors(block).map(|(rows, cols)| Scaling { rows: rows.into(), cols: cols.into() });
        let scaled_product = |adjoint: bool, x: &Dense<T>| match &scaling {
            Some(scaling) => scaling.apply(&product, adjoint, x),
            None => product(adjoint, x),
        };
        // Where stored factors cancel, their rounding errors remain. Those have a low rank, but must not be kept.
        let (tolerance, noise) = match self.coupling_norm {
            Some(norm) => (request.tolerance.for_off_diagonal_norm(norm), PRODUCT_ROUNDING * norm),
            None => (request.tolerance, 0.0),
        };
        let hint = request.hint.max(stored_rank).min(request.max_rank);
        sketch_within(block, &scaled_product, &tolerance, hint, noise, request.max_rank)
    }
}

impl<T: Scalar> Source<T> for Submatrix<'_, T> {
    fn dense(&self, block: &Block) -> Result<Mat<T>> {
        self.matrix.entries(&self.rows[block.rows.clone()], &self.cols[block.cols.clone()])
    }

    fn low_rank(&self, block: &Block, request: &Request<'_>) -> Result<Option<LowRank<T>>> {
        Ok(self.compressed(block, request))
    }
}
