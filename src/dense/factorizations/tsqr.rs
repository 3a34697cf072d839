//! The R factor alone of a tall matrix, in one pass over its rows.
//!
//! Each strip of rows is folded into R by Householder reflectors, a few at a time, while it
//! sits in the cache, so the cost is that of the arithmetic, 2·m·k², and not of memory.
//!
//! Kept for accuracy, as `qr` is.

use super::cholesky::cholesky;
use super::qr::{Reflector, r_alone};
use super::triangular::{Triangle, divide};
use crate::dense::products::mul;
use crate::dense::storage::{Dense, Mat, View, ViewMut};
use crate::dense::vector::{
    Scalar, axpy_with, dot_with, is_safe_square, lanes, load, norm_with, prefetch, store, vectorized,
};
use crate::runtime::join;
use pulp::Simd;

/// Rows above which the two halves are reduced apart.
const SPLIT_ROWS: usize = 2048;
/// The halves must also have this many rows for each column together, so that merging their R factors costs little.
const SPLIT_ROWS_PER_COL: usize = 16;
/// Columns above which a strip no longer fits the cache, and blocked QR is faster.
const MAX_STRIP_COLS: usize = 400;
/// The height of a strip.
const STRIP_REGISTERS: usize = 32;
/// Reflectors that pass over a column together.
const GROUP: usize = 4;
/// The largest condition number at which R is taken from the Gram matrix, whose error is eps times its square.
const MAX_GRAM_CONDITION: f64 = 3e4;

/// An upper trapezoidal R, of at most as many rows as columns, with R' * R = A' * A, where A is
/// `parts` side by side.
pub(crate) fn r_factor<T: Scalar>(parts: &[View<'_, T>]) -> Mat<T> {
    let (rows, cols) = (parts[0].rows(), parts.iter().map(|part| part.cols()).sum::<usize>());
    if rows > SPLIT_ROWS.max(SPLIT_ROWS_PER_COL * cols) {
        let (top, bottom): (Vec<_>, Vec<_>) = parts.iter().map(|part| part.split_rows(rows / 2)).unzip();
        let (top, bottom) = join(|| r_factor(&top), || r_factor(&bottom));
        return fold(top, &[bottom.view()]);
    }
    if rows < cols || cols > MAX_STRIP_COLS {
        return r_alone(Mat::beside(&parts.iter().map(|part| &**part).collect::<Vec<_>>()));
    }
    fold(Mat::zeros(cols, cols), parts)
}

/// [`r_factor`] of a single matrix.
pub(crate) fn r_of<T: Scalar>(a: &Dense<T>) -> Mat<T> {
    r_factor(&[a.view()])
}

/// An R for which A / R is orthonormal to about six digits, at half the cost of [`r_of`] if the columns
/// of A, whatever their lengths, are far from dependent.
pub(crate) fn rough_r_of<T: Scalar>(a: &Dense<T>) -> Mat<T> {
    let from_gram = || {
        let k = a.cols();
        let gram = mul(a.h(), a);
        let length = |j: usize| Some(gram[(j, j)].re()).filter(|&square| is_safe_square(square)).map(f64::sqrt);
        let lengths: Vec<f64> = (0..k).map(length).collect::<Option<_>>()?;
        let lower = cholesky(Mat::from_fn(k, k, |i, j| gram[(i, j)] / lengths[i] / lengths[j]))?;
        let condition = divide(&Mat::identity(k, k), &lower, Triangle::Lower, false).norm_fro();
        (condition <= MAX_GRAM_CONDITION)
            .then(|| Mat::from_fn(k, k, |i, j| if i <= j { lower[(j, i)].conj().times(lengths[j]) } else { T::ZERO }))
    };
    from_gram().unwrap_or_else(|| r_of(a))
}

vectorized! {
    /// The R factor of `r` stacked on `parts`.
    fn fold<'a, T>(simd; r: Mat<T>, parts: &'a [View<'a, T>]) -> Mat<T> {
        let (rows, cols) = (parts[0].rows(), r.cols());
        let width = lanes::<T, S>();
        let strips = rows.div_ceil(STRIP_REGISTERS * width).max(1);
        let height = rows.div_ceil(strips).next_multiple_of(width).max(width);
        let mut strip = Mat::zeros(height, cols);
        let sources: Vec<&[T]> = parts.iter().flat_map(|part| (0..part.cols()).map(|j| part.col(j))).collect();
        for start in (0..rows).step_by(height) {
            let count = height.min(rows - start);
            for (j, source) in sources.iter().enumerate() {
                let (entries, padding) = strip.col_mut(j).split_at_mut(count);
                entries.copy_from_slice(&source[start..start + count]);
                padding.fill(T::ZERO);
            }
            for first in (0..cols).step_by(GROUP) {
                let end = cols.min(first + GROUP);
                let (done, rest) = strip.all().cut_cols(end);
                let (own, others) = r.all().part(first..end, first..cols).cut_cols(end - first);
                let next = &sources[first..end];
                let group = Group::new(simd, own, done.part(0..height, first..end), next, start + height);
                group.apply(simd, others, rest);
            }
        }
        r
    }
}

/// Up to `GROUP` reflectors, each of which mixes one row of R with the strip.
struct Group<'a, T> {
    vectors: ViewMut<'a, T>,
    taus: [f64; GROUP],
    /// The inner product of each vector with each earlier one.
    overlaps: [[T; GROUP]; GROUP],
}

impl<'a, T: Scalar> Group<'a, T> {
    /// Folds `vectors` into the triangle `r`. Meanwhile, the `next` columns are fetched from row `ahead`.
    #[inline(always)]
    fn new<S: Simd>(simd: S, mut r: ViewMut<'_, T>, mut vectors: ViewMut<'a, T>, next: &[&[T]], ahead: usize) -> Self {
        let (mut taus, mut overlaps) = ([0.0; GROUP], [[T::ZERO; GROUP]; GROUP]);
        for (j, source) in next.iter().enumerate() {
            for i in (0..vectors.rows()).step_by(64 / size_of::<T>()) {
                prefetch::<T, _>(source.as_ptr(), ahead + i);
            }
            let (mut done, mut rest) = vectors.all().cut_cols(j + 1);
            let reflector = Reflector::new(r[(j, j)], norm_with(simd, done.col(j)));
            (r[(j, j)], taus[j]) = (reflector.beta, reflector.tau);
            let (scale, zero) = (T::splat(simd, reflector.scale), T::splat(simd, T::ZERO));
            for part in T::split_mut::<S>(done.col_mut(j)).0 {
                *part = T::fma(simd, scale, *part, zero);
            }
            for k in 0..rest.cols() {
                let entry = &mut r[(j, j + 1 + k)];
                let coefficient = (*entry + dot_with(simd, done.col(j), rest.col(k))).times(-reflector.tau);
                *entry += coefficient;
                axpy_with(simd, rest.col_mut(k), coefficient, done.col(j));
            }
            for (k, overlap) in overlaps[j].iter_mut().enumerate().take(j) {
                *overlap = dot_with(simd, done.col(j), done.col(k));
            }
        }
        Self { vectors, taus, overlaps }
    }

    /// Reflects the columns of `r` stacked on `strip`. Unless there are none, the group is full.
    #[inline(always)]
    fn apply<S: Simd>(&self, simd: S, mut r: ViewMut<'_, T>, mut strip: ViewMut<'_, T>) {
        let mut j = 0;
        while j < strip.cols() {
            j += match strip.cols() - j {
                3 | 5.. if !T::COMPLEX => self.reflect::<S, 3>(simd, &mut r, &mut strip, j),
                2.. => self.reflect::<S, 2>(simd, &mut r, &mut strip, j),
                _ => self.reflect::<S, 1>(simd, &mut r, &mut strip, j),
            };
        }
    }

    /// Reflects the `N` columns from `first`, and returns `N`.
    #[inline(always)]
    fn reflect<S: Simd, const N: usize>(
        &self,
        simd: S,
        r: &mut ViewMut<'_, T>,
        strip: &mut ViewMut<'_, T>,
        first: usize,
    ) -> usize {
        let v = &self.vectors;
        let width = lanes::<T, S>();
        let zero = T::splat(simd, T::ZERO);
        assert!(v.cols == GROUP && v.rows == strip.rows && v.rows.is_multiple_of(width) && first + N <= strip.cols);
        let registers = (0..v.rows / width).map(|count| count * width);
        let (mut sums, mut x) = ([[zero; GROUP]; N], [zero; N]);
        // SAFETY: by the assertion, every register lies in a column of `v` or of `strip`.
        unsafe {
            for i in registers.clone() {
                for (q, part) in x.iter_mut().enumerate() {
                    *part = load::<T, S>(simd, strip.ptr.add(i + (first + q) * strip.ld), width);
                }
                for a in 0..GROUP {
                    let vector = load::<T, S>(simd, v.ptr.add(i + a * v.ld), width);
                    for (sums, &part) in sums.iter_mut().zip(&x) {
                        sums[a] = T::conj_fma(simd, vector, part, sums[a]);
                    }
                }
            }
            for (q, sums) in sums.iter_mut().enumerate() {
                let entries = &mut r.col_mut(first + q)[..GROUP];
                let mut coefficients = [T::ZERO; GROUP];
                for a in 0..GROUP {
                    let mut along = entries[a] + T::total(simd, sums[a]);
                    for (&overlap, &coefficient) in self.overlaps[a].iter().zip(&coefficients).take(a) {
                        along += overlap * coefficient;
                    }
                    coefficients[a] = along.times(-self.taus[a]);
                    entries[a] += coefficients[a];
                    sums[a] = T::splat(simd, coefficients[a]);
                }
            }
            for i in registers {
                for (q, part) in x.iter_mut().enumerate() {
                    *part = load::<T, S>(simd, strip.ptr.add(i + (first + q) * strip.ld), width);
                }
                for a in 0..GROUP {
                    let vector = load::<T, S>(simd, v.ptr.add(i + a * v.ld), width);
                    for (coefficients, part) in sums.iter().zip(&mut x) {
                        *part = T::fma(simd, coefficients[a], vector, *part);
                    }
                }
                for (q, &part) in x.iter().enumerate() {
                    store::<T, S>(simd, strip.ptr.add(i + (first + q) * strip.ld), width, part);
                }
            }
        }
        N
    }
}
