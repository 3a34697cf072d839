//! Matrix products. Large ones split at fixed points, so their bits do not depend on the threads.

use super::columns::{gemv, gemv_adjoint};
use super::tiles;
use crate::dense::backend;
use crate::dense::storage::{Dense, Mat, Op, ViewMut};
use crate::dense::vector::Scalar;
use crate::runtime::join;

/// Multiply-adds above which a product is worth two threads.
const SPLIT_WORK: usize = 3 << 19;
/// That limit for a product whose operands are packed, since each half would repeat the packing.
const PACKED_SPLIT_WORK: usize = 12 << 20;
/// The entries of the left factor above which a product that is bound by memory is worth two threads.
const SPLIT_ENTRIES: usize = 400_000;
/// A Gram matrix is split only above this work and from this many columns, since its parts all pack the same operand.
const GRAM_SPLIT_WORK: usize = 32 * PACKED_SPLIT_WORK;
const GRAM_SPLIT_COLS: usize = 4 * INNER_WIDTH;

/// Up to this inner dimension, a strip of the left factor stays in the L1 cache.
const TILED_DEPTH: usize = 128;
/// Up to this many entries, the right factor stays in the cache while every strip reads it.
const TILED_ENTRIES: usize = 2 * TILED_DEPTH * TILED_DEPTH;
/// With up to this many columns on one side, the halves of a' * b have little packing in common.
const INNER_WIDTH: usize = 64;
/// A large factor that meets up to this many vectors is read once, as many columns at a time.
const STREAMS: usize = 8;

/// a * b.
pub(crate) fn mul<'a, 'b, T: Scalar>(a: impl Into<Op<'a, T>>, b: impl Into<Op<'b, T>>) -> Mat<T> {
    let (a, b) = (a.into(), b.into());
    // SAFETY: a product that does not accumulate overwrites its destination without reading it.
    let mut c = unsafe { Mat::uninit(a.rows(), b.cols()) };
    product(c.all(), false, T::ONE, &a, &b);
    c
}

/// c = a * b.
pub(crate) fn mul_to<'a, 'b, T: Scalar>(c: ViewMut<'_, T>, a: impl Into<Op<'a, T>>, b: impl Into<Op<'b, T>>) {
    product(c, false, T::ONE, &a.into(), &b.into());
}

/// c += alpha * a * b.
pub(crate) fn mul_add<'a, 'b, T: Scalar>(
    c: ViewMut<'_, T>,
    alpha: T,
    a: impl Into<Op<'a, T>>,
    b: impl Into<Op<'b, T>>,
) {
    product(c, true, alpha, &a.into(), &b.into());
}

/// a' * a, at half the work of a product.
pub(crate) fn gram<T: Scalar>(a: &Dense<T>) -> Mat<T> {
    fn upper<T: Scalar>(c: ViewMut<'_, T>, a: &Dense<T>) {
        if a.rows() * a.cols() * a.cols() <= GRAM_SPLIT_WORK || a.cols() < GRAM_SPLIT_COLS {
            return backend::gram(c, a);
        }
        let at = (a.cols() / 2).next_multiple_of(8);
        let (left, right) = a.split_cols(at);
        let [first, between, _, second] = c.quarters(at, at);
        join(|| mul_to(between, left.h(), &right), || join(|| upper(first, &left), || upper(second, &right)));
    }
    let mut c = Mat::zeros(a.cols(), a.cols());
    upper(c.all(), a);
    c.mirrored()
}

fn product<T: Scalar>(mut c: ViewMut<'_, T>, accumulate: bool, alpha: T, a: &Op<'_, T>, b: &Op<'_, T>) {
    let (m, n, k) = (c.rows(), c.cols(), a.cols());
    assert!(a.rows() == m && b.rows() == k && b.cols() == n, "the factors of a product must conform");
    if m == 0 || n == 0 {
        return;
    }
    let is_inner = a.adjoint && !b.adjoint && m.min(n) <= INNER_WIDTH;
    let is_packed = !is_inner && (a.adjoint || k > TILED_DEPTH);
    let split_work = if is_packed { PACKED_SPLIT_WORK } else { SPLIT_WORK };
    if m * k > SPLIT_ENTRIES || (m * k).saturating_mul(n) > split_work {
        return split(c, accumulate, alpha, a, b);
    }
    if k > 0 && (n > 1 || b.adjoint) {
        let fits_cache = k <= TILED_DEPTH && k * n <= TILED_ENTRIES;
        if !a.adjoint && fits_cache {
            return tiles::multiply(c, accumulate, alpha, &a.view, b);
        }
        if !a.adjoint && n <= STREAMS {
            for depth in (0..k).step_by(STREAMS).map(|start| start..k.min(start + STREAMS)) {
                let (columns, b_rows) = (a.view.col_range(depth.clone()), b.block(depth.clone(), 0..n));
                tiles::multiply(c.all(), accumulate || depth.start > 0, alpha, &columns, &b_rows);
            }
            return;
        }
        return backend::gemm(c, accumulate, alpha, a, b);
    }
    if !accumulate {
        c.fill(T::ZERO);
    }
    match (k, a.adjoint) {
        (0, _) => {}
        (_, false) => gemv(c.col_mut(0), alpha, &a.view, b.view.col(0)),
        (_, true) => gemv_adjoint(c.col_mut(0), alpha, &a.view, b.view.col(0)),
    }
}

/// Halves the longest dimension.
fn split<T: Scalar>(mut c: ViewMut<'_, T>, accumulate: bool, alpha: T, a: &Op<'_, T>, b: &Op<'_, T>) {
    let (m, n, k) = (c.rows(), c.cols(), a.cols());
    let half = |length: usize| (length / 2).next_multiple_of(8);
    if k > 2 * m.max(n) {
        let at = half(k);
        let ((), rest) = join(
            || product(c.all(), accumulate, alpha, &a.block(0..m, 0..at), &b.block(0..at, 0..n)),
            || mul(a.block(0..m, at..k), b.block(at..k, 0..n)),
        );
        c.add_scaled(alpha, &rest);
    } else if m >= n {
        let at = half(m);
        let (top, bottom) = c.cut_rows(at);
        join(
            || product(top, accumulate, alpha, &a.block(0..at, 0..k), b),
            || product(bottom, accumulate, alpha, &a.block(at..m, 0..k), b),
        );
    } else {
        let at = half(n);
        let (left, right) = c.cut_cols(at);
        join(
            || product(left, accumulate, alpha, a, &b.block(0..k, 0..at)),
            || product(right, accumulate, alpha, a, &b.block(0..k, at..n)),
        );
    }
}
