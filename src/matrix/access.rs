//! Entries, submatrices and norms.

use super::{Matrix, Storage};
use crate::cluster::Tree;
use crate::convert::hss_to_hodlr;
use crate::dense::{Mat, Scalar, ViewMut};
use crate::error::Result;
use crate::hodlr::Hodlr;
use crate::indices::Sorted;
use crate::interface::{Hierarchical, LinearMap, Operand, require_shape};
use crate::lowrank::Tolerance;
use crate::options::Options;
use crate::runtime::{abort, barrier, memory};
use crate::scaling::Scaling;
use crate::sparse::Sparse;

/// A submatrix is truncated at the threshold divided by this, so that taking it adds little to the error that the
/// matrix already has.
const SUBMATRIX_MARGIN: f64 = 16.0;
/// The same for a triangular part.
const TRIANGLE_MARGIN: f64 = 4.0;

impl<T: Scalar> Matrix<T> {
    /// Every entry. O(k n²).
    pub fn to_dense(&self) -> Result<Mat<T>> {
        Hierarchical::to_dense(self)
    }

    /// Writes every entry to `dense`.
    #[inline(never)]
    pub fn write_to(&self, dense: ViewMut<'_, T>) -> Result<()> {
        barrier(|| {
            require_shape(&dense, self.rows(), self.cols())?;
            self.as_hodlr().write_to(dense);
            Ok(())
        })
    }

    /// The dense submatrix at any indices, counted from 0.
    #[inline(never)]
    pub fn get(&self, rows: &[usize], cols: &[usize]) -> Result<Mat<T>> {
        barrier(|| {
            self.require_indices(rows, cols)?;
            Self::require_dense(rows.len(), cols.len())?;
            Ok(self.select(rows, cols))
        })
    }

    /// As `get`, for indices that are known to be in range.
    pub(super) fn select(&self, rows: &[usize], cols: &[usize]) -> Mat<T> {
        match &self.storage {
            Storage::Hodlr(a) => a.get(rows, cols),
            Storage::Hss(a) => {
                let (rows, cols) = (Sorted::new(rows), Sorted::new(cols));
                hss_to_hodlr(&a.restricted(&rows.indices, &cols.indices)).get(&rows.places, &cols.places)
            }
        }
    }

    /// The entries at (`rows[k]`, `cols[k]`). O(k + log n) an entry, after O(k² n log n) for HSS.
    #[inline(never)]
    pub fn entries_at(&self, rows: &[usize], cols: &[usize]) -> Result<Vec<T>> {
        barrier(|| {
            self.require_index_pairs(rows, cols)?;
            let mut values = memory::collect(std::iter::repeat_n(T::ZERO, rows.len()));
            let wanted = rows.iter().zip(cols).zip(&mut values).map(|((&i, &j), value)| (i, j, value));
            self.as_hodlr().look_up(memory::collect(wanted));
            Ok(values)
        })
    }

    /// The hierarchical submatrix. Ascending indices inherit this tree; any others are compressed
    /// afresh on a default tree, at a rank that grows with their disorder.
    #[inline(never)]
    pub fn submatrix(&self, rows: &[usize], cols: &[usize], options: &Options) -> Result<Self> {
        barrier(|| {
            self.require_indices(rows, cols)?;
            if !(rows.is_sorted() && cols.is_sorted()) {
                let tree = Tree::balanced(rows.len(), cols.len(), options.block_size)?;
                return self.rearranged(rows, cols, &tree, options);
            }
            let part = super::either!(self, a => Self::from(a.restricted(rows, cols)));
            let scaling = self.truncation_scaling(part.tree().depth(), options);
            Ok(part.compressed_under(
                scaling.map(|all| all.restricted(rows, cols)).as_ref(),
                &options.lower_threshold(SUBMATRIX_MARGIN),
            ))
        })
    }

    /// The entries (i, i + offset).
    #[inline(never)]
    pub fn diagonal(&self, offset: isize) -> Vec<T> {
        match &self.storage {
            Storage::Hss(a) if offset == 0 && a.tree.is_square() => a.diagonal(),
            _ => self.as_hodlr().blocks().diagonal(self.clamped(offset)),
        }
    }

    /// The sum of the diagonal.
    pub fn trace(&self) -> Result<T> {
        Hierarchical::trace(self)
    }

    /// The part on and above the diagonal `offset` if `upper`, and else on and below it.
    #[inline(never)]
    pub fn triangle(&self, upper: bool, offset: isize, options: &Options) -> Self {
        let offset = self.clamped(offset);
        let options = &options.lower_threshold(TRIANGLE_MARGIN);
        // 0 keeps the main diagonal and 1 just excludes it. On a square tree, neither cuts an off-diagonal block.
        let inward = if upper { offset } else { -offset };
        let scaling = self.truncation_scaling(self.tree().depth(), options);
        match &self.storage {
            Storage::Hss(a) if a.tree.is_square() && matches!(inward, 0 | 1) => {
                Self::from(a.triangle(upper, inward == 1)).compressed_under(scaling.as_deref(), options)
            }
            _ => {
                let per_block = &Tolerance::new(options, 0.0);
                let part = self.part_under(scaling.as_deref(), options, |a| a.triangle(upper, offset, per_block));
                part.converted_under(self.format(), scaling.as_deref(), options)
            }
        }
    }

    /// Applies `cut` to the HODLR form, under the `scaling`. It must act entry by entry, so as to commute with a
    /// scaling.
    pub(super) fn part_under<S: Scalar>(
        &self,
        scaling: Option<&Scaling>,
        options: &Options,
        cut: impl Fn(&Hodlr<T>) -> Hodlr<S>,
    ) -> Matrix<S> {
        self.extracted(scaling, |same| same, options, |a| Ok(cut(&a.as_hodlr()).into()))
            .unwrap_or_else(|error| abort(error))
    }

    /// The entries of modulus above `floor`. Blocks that are bounded below it are not formed.
    #[inline(never)]
    pub fn to_sparse(&self, floor: f64) -> Result<Sparse<T>> {
        barrier(|| self.as_hodlr().blocks().into_sparse(floor))
    }

    /// The 2-norm from below, by up to 120 Lanczos steps, until they add less than `tolerance` of it.
    #[inline(never)]
    pub fn norm2(&self, tolerance: f64) -> f64 {
        LinearMap::norm2(self, tolerance)
    }

    /// The Frobenius norm.
    #[inline(never)]
    pub fn norm_fro(&self) -> f64 {
        super::either!(self, a => a.norm_fro())
    }

    /// The largest column sum of moduli. Near-linear where real entries keep their sign over
    /// large tiles, or are negligible; O(k n²) time in O(k n) space for oscillating entries.
    #[inline(never)]
    pub fn norm_one(&self) -> f64 {
        self.as_hodlr().norm_one()
    }

    /// The largest row sum of moduli, at the cost of [`Matrix::norm_one`].
    #[inline(never)]
    pub fn norm_inf(&self) -> f64 {
        self.as_hodlr().adjoint().norm_one()
    }

    /// Every block as a column: its first row and column, its size, its rank (-1 for a leaf), and
    /// then, if asked for, the singular values of an off-diagonal block, padded with zeros.
    #[inline(never)]
    pub fn layout(&self, with_singular_values: bool) -> Mat<f64> {
        self.as_hodlr().blocks().layout(with_singular_values)
    }
}
