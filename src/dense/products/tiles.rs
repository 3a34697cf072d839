//! Products of thin or small matrices, in register tiles and without packing.
//!
//! Most products here have a dimension near the rank. A general kernel first copies its operands
//! into a better layout, which for those takes as long as the arithmetic.
//!
//! Kept for speed: in AVX2, a HODLR product or `ek_sylv` takes 1.1 times as long with faer's.

use crate::dense::storage::{Dense, Op, ViewMut};
use crate::dense::vector::{Scalar, lanes, load, prefetch, store, vectorized};
use pulp::Simd;
use std::ops::Range;

/// How many registers ahead each column is prefetched. The hardware prefetcher cannot follow as many columns as a tall
/// factor has.
const AHEAD: usize = 8;

/// c = alpha * a * b, or c += that.
struct Product<'a, T> {
    c: ViewMut<'a, T>,
    accumulate: bool,
    alpha: T,
    a: &'a Dense<T>,
    b: &'a Op<'a, T>,
}

/// The tile of `M` registers by `N` columns that covers `rows` from column `j`. The last register ends
/// with the last row, and overlaps its neighbour if need be, since a partial load is slow. The real and
/// imaginary parts of b have sums of their own, so that the loop needs no shuffle.
///
/// # Safety
/// The tile lies within `c`, its rows within `a`, and its columns within `b`. It has more rows than
/// `M - 1` registers hold, and at most as many as `M` do.
#[inline(always)]
unsafe fn tile<T: Scalar, S: Simd, const M: usize, const N: usize>(
    simd: S,
    product: &Product<'_, T>,
    rows: &Range<usize>,
    j: usize,
) {
    let Product { c, accumulate, alpha, a, b } = product;
    let width = lanes::<T, S>();
    let zero = T::splat(simd, T::ZERO);
    let (down, across) = if b.adjoint { (b.view.ld, 1) } else { (1, b.view.ld) };
    let count = if M == 1 { rows.len() } else { width };
    let row = |r: usize| if r + 1 == M { rows.end - count } else { rows.start + r * width };
    let starts_cache_line = |r: usize| (r * size_of::<T::Vector<S>>()).is_multiple_of(64);
    let (mut real, mut imaginary) = ([[zero; M]; N], [[zero; M]; N]);
    // SAFETY: every access lies in the tile's rows or columns.
    unsafe {
        for p in 0..a.cols {
            let mut column = [zero; M];
            for (r, part) in column.iter_mut().enumerate() {
                let place = a.ptr.add(row(r) + p * a.ld);
                if starts_cache_line(r) {
                    prefetch::<T, _>(place, AHEAD * width);
                }
                *part = load::<T, S>(simd, place, count);
            }
            for q in 0..N {
                let b_entry = *b.view.ptr.add(p * down + (j + q) * across);
                for r in 0..M {
                    real[q][r] = T::real_fma(simd, b_entry.re(), column[r], real[q][r]);
                    if T::COMPLEX {
                        imaginary[q][r] = T::real_fma(simd, b_entry.im(), column[r], imaginary[q][r]);
                    }
                }
            }
        }
        let i_alpha = T::splat(simd, *alpha * T::from_parts(0.0, if b.adjoint { -1.0 } else { 1.0 }));
        let alpha = T::splat(simd, *alpha);
        for q in 0..N {
            let column = c.ptr.add((j + q) * c.ld);
            // Rows that two registers share are read by both before either is written.
            for r in 0..M {
                if starts_cache_line(r) {
                    prefetch::<T, _>(column.add(row(r)), AHEAD * width);
                }
                let mut sum = if *accumulate { load::<T, S>(simd, column.add(row(r)), count) } else { zero };
                if T::COMPLEX {
                    sum = T::fma(simd, i_alpha, imaginary[q][r], sum);
                }
                real[q][r] = T::fma(simd, alpha, real[q][r], sum);
            }
            for (r, &sum) in real[q].iter().enumerate() {
                store::<T, S>(simd, column.add(row(r)), count, sum);
            }
        }
    }
}

/// Every column of the `M` registers that cover `rows`.
///
/// # Safety
/// As for [`tile`].
#[inline(always)]
unsafe fn strip<T: Scalar, S: Simd, const M: usize>(simd: S, product: &Product<'_, T>, rows: &Range<usize>) {
    let n = product.c.cols;
    let mut j = 0;
    // The sums of a tile take three quarters of the registers, and the rest hold the operands.
    let sums = if S::REGISTER_COUNT < 32 { 12 } else { 24 } / if T::COMPLEX { 2 } else { 1 };
    let widest = (sums / M).min(if T::COMPLEX { 3 } else { 6 });
    // SAFETY: no tile passes column `n`.
    unsafe {
        while j < n {
            // A narrow last tile would wait on its loads, so the last two share what is left.
            let width = match n - j {
                6 | 9.. if widest >= 6 => 6,
                4 | 7.. if widest >= 4 => 4,
                4 => 2,
                left => left.min(3).min(widest),
            };
            match width {
                6 if widest >= 6 => tile::<T, S, M, 6>(simd, product, rows, j),
                4 if widest >= 4 => tile::<T, S, M, 4>(simd, product, rows, j),
                3 if widest >= 3 => tile::<T, S, M, 3>(simd, product, rows, j),
                2 => tile::<T, S, M, 2>(simd, product, rows, j),
                _ => tile::<T, S, M, 1>(simd, product, rows, j),
            }
            j += width;
        }
    }
}

vectorized! {
    /// c = alpha * a * b, or c += that.
    pub(in crate::dense) fn multiply<'a, T>(simd; c: ViewMut<'a, T>, accumulate: bool, alpha: T, a: &'a Dense<T>, b: &'a Op<'a, T>)
    -> () {
        let m = c.rows;
        let width = lanes::<T, S>();
        assert!(a.rows == m && b.rows() == a.cols && b.cols() == c.cols);
        let product = &Product { c, accumulate, alpha, a, b };
        let mut i = 0;
        while i < m {
            // No strip leaves a single register to the next.
            let registers = match (m - i).div_ceil(width) {
                4.. if S::REGISTER_COUNT < 32 => 2,
                5 | 6 => 3,
                left => left.min(4),
            };
            let rows = &(i..m.min(i + registers * width));
            // SAFETY: the sizes conform, and no strip passes row `m`.
            unsafe {
                match registers {
                    4 if S::REGISTER_COUNT >= 32 => strip::<T, S, 4>(simd, product, rows),
                    3 => strip::<T, S, 3>(simd, product, rows),
                    2 => strip::<T, S, 2>(simd, product, rows),
                    _ => strip::<T, S, 1>(simd, product, rows),
                }
            }
            i = rows.end;
        }
    }
}
