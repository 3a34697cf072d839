//! Operations on badly scaled operands: scale, compute, scale back, check, and fall back.
//!
//! The algorithms truncate against the norm of their result, which would erase its small rows and columns. So they run
//! on Dr * A * Dc, for diagonal Dr and Dc under which rows and columns have similar norms. Scaling back can magnify the
//! errors, so the result is then checked in the norm of the unscaled problem. [`compute_scaled`] owns that sequence.
//!
//! Quotients (`factor/quotient.rs`) follow the same plan by themselves. Their scaling belongs to a factorization, their
//! checks are a residual and solves with vectors, and their fallbacks factor the matrix again or compress those solves.

use super::{Matrix, Storage, TRUNCATION_MARGIN};
use crate::dense::{Apply, Dense, Scalar};
use crate::error::Error;
use crate::lowrank::Tolerance;
use crate::options::Options;
use crate::scaling::{Scaling, extremes};
use crate::verify::{agree, allowed_cancellation};
use std::borrow::Borrow;
use std::convert::Infallible;

/// Scaling factors are found only roughly. So in a repair, an entry keeps its value unless scaling back has made its error
/// this many times that of the plain result.
const SPLICE_SLACK: f64 = 8.0;

/// What a result is compared with after it has been scaled back, and what is returned if the two differ.
pub(super) enum Reference<'a, T, E> {
    /// Products with the exact result. A result that differs is repaired with entries of the plain one.
    Products(&'a Apply<'a, T>),
    /// Products with the exact result. A result that differs is replaced by the `fallback`.
    ProductsOr { products: &'a Apply<'a, T>, fallback: &'a dyn Fn() -> Matrix<T> },
    /// For an operation without cheap exact products: a second result, which is accurate in norm. A result that differs
    /// is repaired with its entries.
    Computed(&'a dyn Fn() -> Result<Matrix<T>, E>),
}

/// Runs an operation under its `scaling`, if it has one.
///
/// - `plain` computes the result X from the operands as they are. Without a scaling, nothing else runs.
/// - `scaled` returns Dr * X * Dc on the same tree, and the scaling (Dr, Dc) that is to be undone.
/// - `norm` returns the norm of the terms of X, to which the difference from the `reference` is relative.
pub(super) fn compute_scaled<T: Scalar, S, D: Borrow<Scaling>, E>(
    scaling: Option<S>,
    plain: impl FnOnce() -> Result<Matrix<T>, E>,
    scaled: impl FnOnce(S) -> Result<(Matrix<T>, D), E>,
    reference: Reference<'_, T, E>,
    norm: impl FnOnce() -> f64,
    options: &Options,
) -> Result<Matrix<T>, E> {
    let Some(scaling) = scaling else { return plain() };
    let (scaled, result_scaling) = scaled(scaling)?;
    let inverse = result_scaling.borrow().inverse();
    let result = scaled.rescaled(&inverse);
    drop(scaled);
    let norm = norm();
    // Where a large row meets a large column in a small entry, that entry may be a difference of huge terms.
    let largest_factors = extremes(&inverse.rows).1 * extremes(&inverse.cols).1;
    let limit = allowed_cancellation(options) * norm;
    let matches = |x: &Matrix<T>, products: &Apply<'_, T>| {
        agree(x.cols(), &|adjoint, v| x.times(adjoint, v), products, norm, options)
            && (largest_factors <= limit || x.without_cancellation().rough_norm() <= limit)
    };
    let repaired = |plain: Matrix<T>, products: &Apply<'_, T>| {
        let spliced = result.spliced_with(&plain, &inverse, norm);
        if matches(&spliced, products) { spliced } else { plain }
    };
    Ok(match reference {
        Reference::Products(products) => {
            if matches(&result, products) {
                result
            } else {
                repaired(plain()?, products)
            }
        }
        Reference::ProductsOr { products, fallback } => {
            if matches(&result, products) {
                result
            } else {
                drop(result);
                fallback()
            }
        }
        Reference::Computed(compute) => {
            let plain = compute()?;
            let products = |adjoint: bool, x: &Dense<T>| plain.times(adjoint, x);
            if matches(&result, &products) { result } else { repaired(plain.clone(), &products) }
        }
    })
}

impl<T: Scalar> Matrix<T> {
    /// Applies `truncate` to the matrix under the `scaling`, and hands it the tolerance to use. If the scaling makes
    /// the result inaccurate in norm, returns `untruncated` instead.
    pub(super) fn truncated(
        &self,
        scaling: Option<&Scaling>,
        options: &Options,
        truncate: impl Fn(&Self, &Tolerance) -> Self,
        untruncated: impl Fn() -> Self,
    ) -> Self {
        let plain = || {
            let norm = if self.tree().depth() == 0 { 0.0 } else { self.rough_norm() };
            Ok::<_, Infallible>(truncate(self, &Tolerance::new(options, norm / TRUNCATION_MARGIN)))
        };
        let scaled = |scaling| {
            let a = self.rescaled(scaling);
            Ok((truncate(&a, &Tolerance::new(options, a.rough_norm().min(1.0) / TRUNCATION_MARGIN)), scaling))
        };
        let reference =
            Reference::ProductsOr { products: &|adjoint, x| self.times(adjoint, x), fallback: &untruncated };
        let Ok(result) = compute_scaled(scaling, plain, scaled, reference, || self.rough_norm(), options);
        result
    }

    /// Applies `extract`, which takes a part of a matrix and compresses it, under the `scaling`.
    ///
    /// It must commute with scalings: extract(Dr * A * Dc) = Er * extract(A) * Ec, where `part_scaling` maps (Dr, Dc)
    /// to (Er, Ec).
    pub(super) fn extracted<'s, S: Scalar, D: Borrow<Scaling>>(
        &self,
        scaling: Option<&'s Scaling>,
        part_scaling: impl FnOnce(&'s Scaling) -> D,
        options: &Options,
        extract: impl Fn(&Self) -> Result<Matrix<S>, Error>,
    ) -> Result<Matrix<S>, Error> {
        let scaled = |scaling| Ok((extract(&self.rescaled(scaling))?, part_scaling(scaling)));
        let reference = Reference::Computed(&|| self.in_range(&extract));
        compute_scaled(scaling, || extract(self), scaled, reference, || self.rough_norm(), options)
    }

    /// This result, with the entries of `plain` where a large row meets a large column. That triples the ranks.
    ///
    /// Scaling back has multiplied the error of entry (i, j) by `inverse.rows[i] * inverse.cols[j]`, whereas the error
    /// of `plain` is proportional to `norm` everywhere. A row or column is large if that product far exceeds `norm`
    /// somewhere in it.
    pub(super) fn spliced_with(&self, plain: &Self, inverse: &Scaling, norm: f64) -> Self {
        let large_mask = |columns: bool| -> Vec<f64> {
            let largest_opposite = extremes(inverse.side(!columns)).1;
            let is_large = |factor: &f64| factor * largest_opposite > SPLICE_SLACK * norm;
            inverse.side(columns).iter().map(is_large).map(f64::from).collect()
        };
        let complement = |mask: &[f64]| -> Vec<f64> { mask.iter().map(|flag| 1.0 - flag).collect() };
        let (rows, cols) = (large_mask(false), large_mask(true));
        self.rescaled(&Scaling { rows: complement(&rows), cols: vec![1.0; cols.len()] })
            .exact_sum(&self.rescaled(&Scaling { rows: rows.clone(), cols: complement(&cols) }))
            .exact_sum(&plain.rescaled(&Scaling { rows, cols }))
    }

    /// The sum with a matrix on the same tree, without truncation: the ranks add up.
    fn exact_sum(&self, other: &Self) -> Self {
        match (&self.storage, &other.storage) {
            (Storage::Hss(a), Storage::Hss(b)) => a.sum(T::ONE, b, T::ONE).into(),
            _ => self.as_hodlr().exact_sum(&other.as_hodlr()).into(),
        }
    }
}
