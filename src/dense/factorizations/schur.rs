//! The complex Schur form, by Hessenberg reduction and shifted QR steps (Golub and Van Loan,
//! chapter 7). It uses unitary transformations alone, so defective matrices need no care.
//!
//! Kept because faer exports no Schur form.

use super::qr::Reflector;
use super::spectral::normalized;
use crate::dense::products::{gemv, reflect_with};
use crate::dense::storage::{Dense, Mat, ViewMut};
use crate::dense::vector::{C64, Scalar, axpy_with, vectorized};
use crate::error::{Error, Result};
use crate::runtime::checkpoint;

/// A subdiagonal entry is deflated if it is below eps times its diagonal neighbours, which count as at least this. The
/// matrix has entries near 1, so zeros on the diagonal then cannot prevent deflation.
const MIN_DEFLATION_SCALE: f64 = 1e-3;
/// The QR steps after which an eigenvalue counts as not converging. A few are the rule.
const MAX_STEPS: usize = 300;
/// Every this many steps without a deflation, an exceptional shift breaks a possible cycle.
const EXCEPTIONAL_PERIOD: usize = 10;
/// The distance of an exceptional shift from the last diagonal entry, relative to the subdiagonal one, as in LAPACK.
const EXCEPTIONAL_DISTANCE: f64 = 0.75;
/// The columns that are rotated together, which hides the latency of the chain of rotations down each.
const ROTATED_COLS: usize = 4;

/// A = q * t * q', with q unitary and t upper triangular.
pub(crate) struct Schur {
    pub q: Mat<C64>,
    pub t: Mat<C64>,
}

/// The rotation [c, s; -conj(s), c], with c real.
#[derive(Clone, Copy)]
struct Rotation {
    c: f64,
    s: C64,
}

impl Rotation {
    /// The one that maps (f, g) to (r, 0).
    fn annihilating(f: C64, g: C64) -> Self {
        let length = Scalar::abs(C64::new(Scalar::abs(f), Scalar::abs(g)));
        if length < f64::MIN_POSITIVE {
            return Self { c: 1.0, s: C64::ZERO };
        }
        Self { c: Scalar::abs(f) / length, s: f.phase() * g.conj() / length }
    }

    #[inline(always)]
    fn apply(self, x: C64, y: C64) -> (C64, C64) {
        (x * self.c + self.s * y, y * self.c - self.s.conj() * x)
    }

    /// Applies the adjoint on the right to the first `rows` rows of columns `j` and `j + 1`.
    fn apply_to_columns(self, a: &mut Mat<C64>, j: usize, rows: usize) {
        let (mut left, mut right) = a.all().cut_cols(j + 1);
        rotate(&mut left.col_mut(j)[..rows], &mut right.col_mut(0)[..rows], C64::from(self.c), self.s.conj());
    }
}

vectorized! {
    /// (x, y) = (c * x + s * y, c * y - conj(s) * x).
    fn rotate<'a, T>(simd; x: &'a mut [T], y: &'a mut [T], c: T, s: T) -> () {
        let ((x, x_tail), (y, y_tail)) = (T::split_mut::<S>(x), T::split_mut::<S>(y));
        let (cosine, sine) = (T::splat(simd, c), T::splat(simd, s));
        let (minus_sine, zero) = (T::splat(simd, -s.conj()), T::splat(simd, T::ZERO));
        for (x, y) in x.iter_mut().zip(y) {
            let first = T::fma(simd, sine, *y, T::fma(simd, cosine, *x, zero));
            (*x, *y) = (first, T::fma(simd, minus_sine, *x, T::fma(simd, cosine, *y, zero)));
        }
        for (x, y) in x_tail.iter_mut().zip(y_tail) {
            (*x, *y) = (c * *x + s * *y, c * *y - s.conj() * *x);
        }
    }
}

vectorized! {
    /// Overwrites a with its Hessenberg form, and multiplies q by the transformation.
    fn hessenberg<'a, T>(simd; a: ViewMut<'a, T>, q: ViewMut<'a, T>) -> () {
        let n = a.rows();
        for k in 1..n.saturating_sub(1) {
            checkpoint();
            let mut v = a.col(k - 1)[k..].to_vec();
            let reflector = Reflector::in_place(simd, &mut v);
            a.col_mut(k - 1)[k..].fill(T::ZERO);
            a[(k, k - 1)] = reflector.beta;
            if reflector.tau == 0.0 {
                continue;
            }
            reflect_with(simd, &v, reflector.tau, a.block_mut(k..n, k..n));
            for mut target in [a.block_mut(0..n, k..n), q.block_mut(0..n, k..n)] {
                let mut image = vec![T::ZERO; n];
                gemv(&mut image, T::from(-reflector.tau), &target, &v);
                for (j, entry) in v.iter().enumerate() {
                    axpy_with(simd, target.col_mut(j), entry.conj(), &image);
                }
            }
        }
    }
}

impl Schur {
    pub fn new<T: Scalar>(a: &Dense<T>) -> Result<Self> {
        let (mut h, scale) = normalized(a);
        let mut q = Mat::identity(a.rows(), a.rows());
        hessenberg(h.all(), q.all());
        let mut schur = Self { q: q.cast(), t: h.cast() };
        schur.triangularize()?;
        schur.t.all().scale(C64::from(1.0 / scale));
        Ok(schur)
    }

    pub fn eigenvalues(&self) -> Vec<C64> {
        (0..self.t.rows()).map(|i| self.t[(i, i)]).collect()
    }

    fn triangularize(&mut self) -> Result<()> {
        let mut end = self.t.rows();
        let mut steps = 0;
        while end > 1 {
            let t = &self.t;
            let negligible = |&i: &usize| {
                let neighbours = t[(i, i)].l1_norm() + t[(i - 1, i - 1)].l1_norm();
                t[(i, i - 1)].l1_norm() <= f64::EPSILON * neighbours.max(MIN_DEFLATION_SCALE)
            };
            let start = (1..end).rev().find(negligible).unwrap_or(0);
            if start > 0 {
                self.t[(start, start - 1)] = C64::ZERO;
            }
            if start + 1 == end {
                end = start;
                steps = 0;
                continue;
            }
            steps += 1;
            if steps > MAX_STEPS {
                return Err(Error::NoConvergence("the QR iteration for a Schur form did not converge".into()));
            }
            checkpoint();
            self.step(start, end, self.shift(end - 1, steps));
        }
        Ok(())
    }

    /// Wilkinson's shift, or now and then an exceptional one.
    fn shift(&self, last: usize, steps: usize) -> C64 {
        let t = &self.t;
        if steps.is_multiple_of(EXCEPTIONAL_PERIOD) {
            return t[(last, last)]
                + C64::from_polar(EXCEPTIONAL_DISTANCE * t[(last, last - 1)].l1_norm(), steps as f64);
        }
        let gap = (t[(last - 1, last - 1)] - t[(last, last)]) / 2.0;
        let product = t[(last, last - 1)] * t[(last - 1, last)];
        let root = (gap * gap + product).sqrt();
        let larger = if (gap.conj() * root).re >= 0.0 { gap + root } else { gap - root };
        if larger == C64::ZERO { t[(last, last)] } else { t[(last, last)] - product * larger.recip() }
    }

    /// One explicit QR step on rows `start..end`, ordered so that every access runs down a column.
    fn step(&mut self, start: usize, end: usize, shift: C64) {
        let n = self.t.rows();
        (start..end).for_each(|i| self.t[(i, i)] -= shift);
        let mut rotations: Vec<Rotation> = Vec::with_capacity(end - start);
        for first in (start..n).step_by(ROTATED_COLS) {
            let known = rotations.len();
            let columns = first..n.min(first + ROTATED_COLS);
            for (i, rotation) in (start..).zip(&rotations) {
                for j in columns.clone() {
                    let pair = &mut self.t.col_mut(j)[i..i + 2];
                    (pair[0], pair[1]) = rotation.apply(pair[0], pair[1]);
                }
            }
            for j in columns {
                let column = self.t.col_mut(j);
                for (i, rotation) in (start + known..).zip(&rotations[known..]) {
                    (column[i], column[i + 1]) = rotation.apply(column[i], column[i + 1]);
                }
                if j + 1 < end {
                    let rotation = Rotation::annihilating(column[j], column[j + 1]);
                    (column[j], column[j + 1]) = (rotation.apply(column[j], column[j + 1]).0, C64::ZERO);
                    rotations.push(rotation);
                }
            }
        }
        for (j, rotation) in (start..).zip(rotations) {
            rotation.apply_to_columns(&mut self.t, j, j + 2);
            rotation.apply_to_columns(&mut self.q, j, n);
        }
        (start..end).for_each(|i| self.t[(i, i)] += shift);
    }

    /// Moves the eigenvalues at these places to the front, in this order.
    pub fn reorder(&mut self, order: &[usize]) {
        let n = self.t.rows();
        for (target, &place) in order.iter().enumerate() {
            checkpoint();
            let overtaken = order[..target].iter().filter(|&&earlier| earlier > place).count();
            for j in (target..place + overtaken).rev() {
                let rotation = Rotation::annihilating(self.t[(j, j + 1)], self.t[(j + 1, j + 1)] - self.t[(j, j)]);
                for k in j..n {
                    let pair = &mut self.t.col_mut(k)[j..j + 2];
                    (pair[0], pair[1]) = rotation.apply(pair[0], pair[1]);
                }
                rotation.apply_to_columns(&mut self.t, j, j + 2);
                rotation.apply_to_columns(&mut self.q, j, n);
                self.t[(j + 1, j)] = C64::ZERO;
            }
        }
    }
}
