//! H² matrices behind the interface that all formats share.

use super::H2;
use super::factor::Purpose;
use crate::dense::{Dense, Mat, Scalar, View, ViewMut};
use crate::error::{Result, ensure};
use crate::interface::{
    Factors, Hierarchical, LinearMap, Operand, Product, describe, require_finite_scalar, require_shape,
};
use crate::options::Options;
use crate::runtime::{barrier, join, map};
use crate::skeleton::{COLS, ROWS};
use std::fmt;
use std::sync::Arc;

/// The columns of the dense matrix that are formed at a time. The bases of all rows are formed again for each such strip.
const DENSE_STRIP: usize = 1024;
/// The order of the blocks from which a diagonal is taken. Smaller ones would spend their time in descending the tree.
const DIAGONAL_BLOCK: usize = 32;

impl<T: Scalar> Product<T> for H2<T> {
    fn size(&self) -> (usize, usize) {
        let (m, n) = (self.blocks.size(ROWS), self.blocks.size(COLS));
        if self.is_adjoint { (n, m) } else { (m, n) }
    }

    #[inline(never)]
    fn product_to(&self, adjoint: bool, x: &Dense<T>, y: ViewMut<'_, T>) {
        self.multiply(adjoint, x, y);
    }
}

impl<T: Scalar> LinearMap<T> for H2<T> {}

impl<T: Scalar> H2<T> {
    /// Writes the columns from `first` on.
    fn write_columns(&self, rows: &[usize], first: usize, mut dense: ViewMut<'_, T>) {
        if dense.cols() <= DENSE_STRIP {
            let strip = self.select(rows, &(first..first + dense.cols()).collect::<Vec<_>>());
            return dense.copy_from(&strip);
        }
        let at = dense.cols() / 2;
        let (left, right) = dense.cut_cols(at);
        join(|| self.write_columns(rows, first, left), || self.write_columns(rows, first + at, right));
    }

    /// The matrix, unless its weights or its shifts have overflowed.
    fn finite(self) -> Result<Self> {
        let is_finite = View::column(&self.weights).is_finite() && View::column(&self.shifts).is_finite();
        ensure!(is_finite, NonFinite, "the result overflows");
        Ok(self)
    }
}

/// Makes a square matrix exactly Hermitian, where the two triangles differ by rounding.
fn mirror_upper_triangle<T: Scalar>(mut dense: ViewMut<'_, T>) {
    let n = dense.cols();
    for start in (0..n).step_by(DIAGONAL_BLOCK) {
        let end = n.min(start + DIAGONAL_BLOCK);
        let (own, below) =
            (dense.block(start..end, start..end).hermitian_part(), dense.block(start..end, end..n).adjoint());
        dense.place(start, start, &own);
        dense.place(end, start, &below);
    }
}

impl<T: Scalar> Hierarchical<T> for H2<T> {
    fn depth(&self) -> usize {
        self.blocks.partition.clusters[ROWS].depth.max(self.blocks.partition.clusters[COLS].depth)
    }

    fn rank(&self) -> usize {
        self.blocks.bases.iter().flat_map(|bases| &bases.skeletons).map(Vec::len).max().unwrap_or(0)
    }

    fn bytes(&self) -> usize {
        self.blocks.bytes() + size_of_val(&*self.weights) + size_of_val(&*self.shifts)
    }

    fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    fn with_warning(self, warning: Option<String>) -> Self {
        Self::with_warning(self, warning)
    }

    fn layout(&self, with_singular_values: bool) -> Mat<f64> {
        self.describe_blocks(with_singular_values)
    }

    #[inline(never)]
    fn write_to(&self, mut dense: ViewMut<'_, T>) -> Result<()> {
        require_shape(&dense, self.rows(), self.cols())?;
        barrier(|| {
            self.write_columns(&(0..self.rows()).collect::<Vec<_>>(), 0, dense.all());
            if self.is_hermitian() {
                mirror_upper_triangle(dense);
            }
            Ok(())
        })
    }

    #[inline(never)]
    fn get(&self, rows: &[usize], cols: &[usize]) -> Result<Mat<T>> {
        self.require_indices(rows, cols)?;
        Self::require_dense(rows.len(), cols.len())?;
        barrier(|| Ok(self.select(rows, cols)))
    }

    #[inline(never)]
    fn diagonal(&self, offset: isize) -> Vec<T> {
        let offset = self.clamped(offset);
        let (row, col) = (offset.min(0).unsigned_abs(), offset.max(0).unsigned_abs());
        let length = self.rows().saturating_sub(row).min(self.cols().saturating_sub(col));
        let of_block = |number: usize| {
            let own = number * DIAGONAL_BLOCK..length.min((number + 1) * DIAGONAL_BLOCK);
            let [rows, cols] = [row, col].map(|first| own.clone().map(|k| first + k).collect::<Vec<_>>());
            let block = self.select(&rows, &cols);
            (0..own.len()).map(|k| block[(k, k)]).collect::<Vec<_>>()
        };
        map(length.div_ceil(DIAGONAL_BLOCK), &of_block).concat()
    }

    fn adjoint(&self) -> Self {
        if self.is_hermitian() { self.clone() } else { Self { is_adjoint: !self.is_adjoint, ..self.fresh() } }
    }

    fn scale(&self, factor: T) -> Result<Self> {
        require_finite_scalar(factor, "the factor")?;
        let factor = if self.is_adjoint { factor.conj() } else { factor };
        let scaled = |list: &[T]| Some(list.iter().map(|&value| value * factor).collect());
        self.with_weights_and_shifts(scaled(&self.weights), scaled(&self.shifts)).finite()
    }

    fn shift_diagonal(&self, shifts: &[T], _: &Options) -> Result<Self> {
        self.require_diagonal(shifts)?;
        let sum = |(&own, &shift): (&T, &T)| own + if self.is_adjoint { shift.conj() } else { shift };
        self.with_weights_and_shifts(None, Some(self.shifts.iter().zip(shifts).map(sum).collect())).finite()
    }

    fn factors(&self, adjoint: bool, options: &Options) -> Result<Arc<dyn Factors<T>>> {
        Ok(Arc::new(self.remembered_factors(adjoint, Purpose::Determinant, options)?))
    }

    fn has_hermitian_generators(&self) -> bool {
        self.is_hermitian()
    }

    /// By a Krylov method with loose factors, until the residual is below the matrix's own [`H2::threshold`]. The matrix
    /// must be square.
    fn solve_to(&self, adjoint: bool, b: &Dense<T>, x: ViewMut<'_, T>, options: &Options) -> Result<f64> {
        self.require_system(adjoint, b, &x)?;
        let factors = self.remembered_factors(adjoint, Purpose::Solve, options)?;
        factors.solve_to(b, x).map(|()| factors.rcond())
    }
}

impl<T: Scalar> fmt::Debug for H2<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        describe(self, out.debug_struct("H2").field("threshold", &self.threshold))
    }
}
