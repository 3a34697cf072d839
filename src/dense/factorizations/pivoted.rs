//! Householder QR with column pivoting that stops at the numerical rank (Businger and Golub, 1965).
//!
//! Kept for accuracy: it stops at a stated remainder, and reports the one that it leaves. faer's does neither.

use super::qr::{Householder, Reflector};
use super::triangular::{self, Triangle};
use crate::dense::products::reflect_with;
use crate::dense::storage::{Dense, Mat, ViewMut};
use crate::dense::vector::{Scalar, dot_with, norm, unit_scale, vectorized};
use crate::indices::inverse_order;
use crate::runtime::{checkpoint, overflow};

/// The columns among which a panel's pivots are sought.
const WINDOW: usize = 40;
/// A pivot of a panel is at least this share of the longest column outside it.
const SLACK: f64 = 0.25;
/// A smaller matrix stays in the cache, where single reflections are as fast as panels.
const CACHED_BYTES: usize = 200 << 10;
/// If the largest entry is in this range, squared column norms stay normal numbers down to the rounding errors.
const SAFE_TO_SQUARE: std::ops::Range<f64> = 1e-100..1e100;

/// The power of two that makes numbers of this `size` safe to square. It is 1 if they already are.
pub(super) fn scale_for_squaring(size: f64) -> f64 {
    if SAFE_TO_SQUARE.contains(&size) { 1.0 } else { unit_scale(size) }
}
/// A squared norm that is updated by subtraction is recomputed once it has fallen to this fraction, and so has lost
/// eight digits.
const RECOMPUTE_BELOW: f64 = 1e-8;

/// Reduces a matrix until the squared norm of its remainder is within a limit. Returns the reflectors'
/// coefficients and that norm.
type Reduction<T> = fn(ViewMut<'_, T>, &mut [usize], f64) -> (Vec<f64>, f64);

/// A(:, order) = Q * R, up to a remainder whose Frobenius norm is `remainder`.
pub(crate) struct PivotedQr<T> {
    /// R on and above the diagonal, times `scale`; the reflectors below it.
    packed: Mat<T>,
    taus: Vec<f64>,
    scale: f64,
    pub order: Vec<usize>,
    pub remainder: f64,
}

impl<T: Scalar> PivotedQr<T> {
    /// Stops once the Frobenius norm of the remainder is at most `tolerance`. O(m·n·rank).
    pub fn new(a: Mat<T>, tolerance: f64) -> Self {
        Self::by(|a, order, limit| eliminate(a, order, Vec::new(), limit, 0.0), a, tolerance)
    }

    /// The same at the speed of matrix products, with pivots that are only nearly the largest.
    pub fn in_panels(a: Mat<T>, tolerance: f64) -> Self {
        Self::by(eliminate_in_panels, a, tolerance)
    }

    fn by(reduce: Reduction<T>, mut packed: Mat<T>, tolerance: f64) -> Self {
        let largest = packed.max_abs();
        if !largest.is_finite() {
            overflow();
        }
        let scale = scale_for_squaring(largest);
        if scale != 1.0 {
            packed.all().scale(T::from(scale));
        }
        let mut order: Vec<usize> = (0..packed.cols()).collect();
        let (taus, remainder) = reduce(packed.all(), &mut order, (tolerance * scale).powi(2));
        Self { packed, taus, scale, order, remainder: remainder.sqrt() / scale }
    }

    pub fn rank(&self) -> usize {
        self.taus.len()
    }

    /// The rank×n factor R, in pivot order.
    pub fn r(&self) -> Mat<T> {
        let mut r = self.packed.row_range(0..self.rank()).masked(|diagonal| diagonal >= 0);
        if self.scale != 1.0 {
            r.all().scale(T::from(1.0 / self.scale));
        }
        r
    }

    /// What the reflections have left below R, in the columns that are no pivots.
    pub fn trailing_block(&self) -> Mat<T> {
        let (rank, rows, cols) = (self.rank(), self.packed.rows(), self.packed.cols());
        self.packed.block(rank..rows, rank..cols).scaled(T::from(1.0 / self.scale))
    }

    /// The columns of `pivoted`, which follow the pivot order, moved back to the order of A.
    pub fn unpivot(&self, pivoted: &Mat<T>) -> Mat<T> {
        pivoted.select_cols(&inverse_order(&self.order))
    }

    /// The first `count <= rank` reflections of Q.
    pub fn reflectors(&self, count: usize) -> Householder<T> {
        unpacked(&self.packed, &self.taus[..count])
    }

    /// The first `count <= rank` columns of Q.
    pub fn q(&self, count: usize) -> Mat<T> {
        self.reflectors(count).leading(count)
    }

    /// The interpolative decomposition A ≈ A(:, skeleton) * X, as (skeleton, X).
    pub fn interpolation(&self) -> (Vec<usize>, Mat<T>) {
        let rank = self.rank();
        let mut x = self.r();
        let (mut square, rest) = x.all().cut_cols(rank);
        triangular::solve(&square, Triangle::Upper, false, rest);
        square.fill(T::ZERO);
        square.add_identity(T::ONE);
        (self.order[..rank].to_vec(), self.unpivot(&x))
    }
}

/// The reflections below the diagonal of `packed`, one for each of the `taus`.
fn unpacked<T: Scalar>(packed: &Dense<T>, taus: &[f64]) -> Householder<T> {
    let mut y = packed.col_range(0..taus.len()).masked(|diagonal| diagonal < 0);
    y.all().add_identity(T::ONE);
    Householder::from_reflectors(y, taus)
}

/// A [`Reduction`] in panels. It pivots among the columns of the largest norms alone, until those fall well below the
/// others, and then applies the panel's reflections to the others at once.
fn eliminate_in_panels<T: Scalar>(mut a: ViewMut<'_, T>, order: &mut [usize], limit: f64) -> (Vec<f64>, f64) {
    let (m, n) = (a.rows(), a.cols());
    let mut taus = Vec::new();
    loop {
        let k = taus.len();
        if n - k <= 2 * WINDOW || (m - k) * (n - k) * size_of::<T>() <= CACHED_BYTES {
            return eliminate(a, order, taus, limit, 0.0);
        }
        let mut squares: Vec<(f64, usize)> = (k..n).map(|j| (norm(&a.col(j)[k..]).powi(2), j)).collect();
        let remainder: f64 = squares.iter().map(|square| square.0).sum();
        if remainder <= limit {
            return (taus, remainder);
        }
        squares.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let end = k + WINDOW;
        let (longest, others) = squares.split_at(WINDOW);
        for (new, old) in
            longest.iter().filter(|square| square.1 >= end).zip(others.iter().filter(|square| square.1 < end))
        {
            a.swap_cols(new.1, old.1);
            order.swap(new.1, old.1);
        }
        let least = (SLACK * SLACK * others[0].0).max(limit / (2 * (n - k)) as f64);
        let (mut panel, rest) = a.all().cut_cols(end);
        taus = eliminate(panel.all(), order, taus, 0.0, least).0;
        if taus.len() == k {
            // The squares have underflowed.
            return (taus, remainder);
        }
        unpacked(&panel.block(k..m, k..end), &taus[k..]).apply(true, rest.cut_rows(k).1);
    }
}

vectorized! {
    /// A [`Reduction`] that goes on from the `taus`, and also stops at a pivot whose square is below `least`.
    fn eliminate<'a, T>(simd; a: ViewMut<'a, T>, order: &'a mut [usize], taus: Vec<f64>, limit: f64, least: f64)
    -> (Vec<f64>, f64) {
        let (m, n) = (a.rows(), a.cols());
        let first = taus.len();
        let mut squares = vec![0.0; n];
        for (j, square) in squares.iter_mut().enumerate().skip(first) {
            *square = dot_with(simd, &a.col(j)[first..], &a.col(j)[first..]).re();
        }
        let mut floors: Vec<f64> = squares.iter().map(|square| square * RECOMPUTE_BELOW).collect();
        let mut storage = Mat::<T>::zeros(m, 1);
        let v = storage.col_mut(0);
        for k in first..m.min(n) {
            checkpoint();
            let remainder: f64 = squares[k..].iter().sum();
            let pivot = (k..n).fold(k, |best, j| if squares[j] > squares[best] { j } else { best });
            if remainder <= limit || squares[pivot] < least {
                return (taus, remainder);
            }
            a.swap_cols(k, pivot);
            order.swap(k, pivot);
            squares.swap(k, pivot);
            floors.swap(k, pivot);
            let reflector = Reflector::in_place(simd, &mut a.col_mut(k)[k..]);
            // Leading zeros round the length up to whole registers.
            let start = m.saturating_sub((m - k).next_multiple_of(8));
            v[start..k].fill(T::ZERO);
            v[k..].copy_from_slice(&a.col(k)[k..]);
            a[(k, k)] = reflector.beta;
            reflect_with(simd, &v[start..], reflector.tau, a.block_mut(start..m, k + 1..n));
            taus.push(reflector.tau);
            for j in k + 1..n {
                squares[j] -= a[(k, j)].abs2();
                if squares[j] < floors[j] {
                    let below = &a.col(j)[k + 1..];
                    squares[j] = dot_with(simd, below, below).re();
                    floors[j] = squares[j] * RECOMPUTE_BELOW;
                }
            }
        }
        (taus, 0.0)
    }
}
