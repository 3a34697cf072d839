//! Householder QR with column pivoting that stops at the numerical rank (Businger and Golub, 1965).

use super::qr::{Householder, Reflector};
use super::triangular::{self, Triangle};
use crate::dense::products::reflect_with;
use crate::dense::storage::{Mat, ViewMut};
use crate::dense::vector::{Scalar, dot_with, unit_scale, vectorized};
use crate::indices::inverse_order;
use crate::runtime::{checkpoint, overflow};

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
    pub fn new(mut packed: Mat<T>, tolerance: f64) -> Self {
        let largest = packed.max_abs();
        if !largest.is_finite() {
            overflow();
        }
        // Squared column norms must stay in range down to the rounding errors.
        let scale = if (1e-100..1e100).contains(&largest) { 1.0 } else { unit_scale(largest) };
        if scale != 1.0 {
            packed.all().scale(T::from(scale));
        }
        let mut order: Vec<usize> = (0..packed.cols()).collect();
        let (taus, remainder) = eliminate(packed.all(), &mut order, (tolerance * scale).powi(2));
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

    /// The columns of `pivoted`, which follow the pivot order, moved back to the order of A.
    pub fn unpivot(&self, pivoted: &Mat<T>) -> Mat<T> {
        pivoted.select_cols(&inverse_order(&self.order))
    }

    /// The first `count <= rank` reflections of Q.
    pub fn reflectors(&self, count: usize) -> Householder<T> {
        let mut y = self.packed.col_range(0..count).masked(|diagonal| diagonal < 0);
        y.all().shift_diagonal(T::ONE);
        Householder::from_reflectors(y, &self.taus[..count])
    }

    /// The first `count <= rank` columns of Q.
    pub fn q(&self, count: usize) -> Mat<T> {
        self.reflectors(count).leading(count)
    }

    /// The interpolative decomposition A ≈ A(:, skeleton) * X, as (skeleton, X).
    pub fn interpolation(&self) -> (Vec<usize>, Mat<T>) {
        let (rank, mut x) = (self.rank(), self.r());
        let (mut square, rest) = x.all().cut_cols(rank);
        triangular::solve(&square, Triangle::Upper, false, rest);
        square.fill(T::ZERO);
        square.shift_diagonal(T::ONE);
        (self.order[..rank].to_vec(), self.unpivot(&x))
    }
}

vectorized! {
    /// Returns the reflectors' coefficients and the squared norm of the remainder.
    fn eliminate<'a, T>(simd; a: ViewMut<'a, T>, order: &'a mut [usize], limit: f64) -> (Vec<f64>, f64) {
        let (m, n) = (a.rows(), a.cols());
        let mut squares = vec![0.0; n];
        for (j, square) in squares.iter_mut().enumerate() {
            *square = dot_with(simd, a.col(j), a.col(j)).re();
        }
        // A norm that is updated by subtraction is recomputed once it has lost eight digits.
        let mut floors: Vec<f64> = squares.iter().map(|square| square * 1e-8).collect();
        let mut taus = Vec::new();
        let mut storage = Mat::<T>::zeros(m, 1);
        let v = storage.col_mut(0);
        for k in 0..m.min(n) {
            checkpoint();
            let remainder: f64 = squares[k..].iter().sum();
            if remainder <= limit {
                return (taus, remainder);
            }
            let pivot = (k..n).fold(k, |best, j| if squares[j] > squares[best] { j } else { best });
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
                    floors[j] = squares[j] * 1e-8;
                }
            }
        }
        (taus, 0.0)
    }
}
