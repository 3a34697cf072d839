//! The way back from the scaled space, where each result is checked in the user's norm.

use super::{MARGIN, Matrix, Storage};
use crate::dense::{Apply, Dense, Scalar};
use crate::lowrank::Tolerance;
use crate::options::Options;
use crate::scaling::{Scaling, extremes};
use crate::verify::agree;

/// What a result is checked against: its exact products, and the norm of its terms.
pub(super) struct Exact<'a, T> {
    pub apply: &'a Apply<'a, T>,
    pub size: f64,
}

impl<T: Scalar> Matrix<T> {
    /// What `truncate` makes of the matrix under the `weights`, at the tolerance that it is handed. `None` if the
    /// weights spoil the result in norm.
    pub(super) fn truncated(
        &self,
        weights: Option<&Scaling>,
        options: &Options,
        truncate: impl FnOnce(&Self, &Tolerance) -> Self,
    ) -> Option<Self> {
        let Some(weights) = weights else {
            let size = if self.tree().depth() == 0 { 0.0 } else { self.rough_norm() };
            return Some(truncate(self, &Tolerance::new(options, size / MARGIN)));
        };
        let scaled = self.rescaled(weights);
        let result = truncate(&scaled, &Tolerance::new(options, scaled.rough_norm().min(1.0) / MARGIN));
        let exact = Exact { apply: &|adjoint, x| self.times(adjoint, x), size: self.rough_norm() };
        Some(result.rescaled(&weights.inverse())).filter(|result| result.is_right_in_norm(&exact, options))
    }

    fn is_right_in_norm(&self, exact: &Exact<'_, T>, options: &Options) -> bool {
        agree(self.cols(), &|adjoint, x| self.times(adjoint, x), exact.apply, exact.size, options)
    }

    /// The result of which this is the form under `weights`. `plain` computes it without them, on the same tree.
    ///
    /// The error of an entry is in proportion to the sizes of its row and its column. Where a large row meets a large
    /// column, that can exceed the error of the plain result, whose entries then serve there. That triples the ranks.
    pub(super) fn unscaled(
        &self,
        weights: &Scaling,
        exact: &Exact<'_, T>,
        options: &Options,
        plain: impl FnOnce() -> Self,
    ) -> Self {
        let sizes = weights.inverse();
        let result = self.rescaled(&sizes);
        if result.is_right_in_norm(exact, options) {
            return result;
        }
        let large = |columns: bool| -> Vec<f64> {
            let largest_opposite = extremes(sizes.side(!columns)).1;
            sizes.side(columns).iter().map(|size| f64::from(size * largest_opposite > exact.size)).collect()
        };
        let others = |mask: &[f64]| -> Vec<f64> { mask.iter().map(|flag| 1.0 - flag).collect() };
        let (rows, cols, plain) = (large(false), large(true), plain());
        let spliced = result
            .rescaled(&Scaling { rows: others(&rows), cols: vec![1.0; cols.len()] })
            .exact_sum(&result.rescaled(&Scaling { rows: rows.clone(), cols: others(&cols) }))
            .exact_sum(&plain.rescaled(&Scaling { rows, cols }));
        if spliced.is_right_in_norm(exact, options) { spliced } else { plain }
    }

    /// [`Matrix::unscaled`], where the `plain` result is all that there is to check against.
    pub(super) fn unscaled_beside(&self, weights: &Scaling, plain: &Self, size: f64, options: &Options) -> Self {
        let apply = |adjoint: bool, x: &Dense<T>| plain.times(adjoint, x);
        self.unscaled(weights, &Exact { apply: &apply, size }, options, || plain.clone())
    }

    /// The sum with a matrix on the same tree, with the sum of the ranks.
    fn exact_sum(&self, other: &Self) -> Self {
        match (&self.storage, &other.storage) {
            (Storage::Hss(a), Storage::Hss(b)) => a.sum(T::ONE, b, T::ONE).into(),
            _ => self.as_hodlr().exact_sum(&other.as_hodlr()).into(),
        }
    }
}
