//! Householder QR in compact WY form (Elmroth and Gustavson, IBM J. Res. Dev. 44(4), 2000).
//!
//! Kept for accuracy: it never skips a column, however small, as faer's does.

use crate::dense::products::{mul, mul_add, mul_to, reflect_with};
use crate::dense::storage::{Dense, Mat, ViewMut};
use crate::dense::vector::{Scalar, norm_with, unit_scale, vectorized};
use crate::runtime::join;
use pulp::Simd;

/// The width of the panels that are factored without products.
const PANEL: usize = 16;
/// The width of the blocks of reflections that are applied at once, where Q is not wanted.
const BLOCK: usize = 48;
/// For this range of multiply-adds, the two halves of a block are reflected in parallel. Less work is not worth a
/// thread, and with more the products split by themselves.
const SPLIT_WORK: std::ops::Range<usize> = 1 << 18..12 << 20;
/// A block is split only if it is as wide as Y and as two panels, or falls short of that by at most this many columns.
const SPLIT_SHORTFALL: usize = 8;
/// A vector with a smaller norm is not reflected, since the reciprocal of that norm would be near overflow.
const MIN_REFLECTED_NORM: f64 = 1e-305;

/// The Hermitian reflector I - tau * v * v' that maps x to beta * e1, where v = (1, scale * x[1..]).
pub(super) struct Reflector<T> {
    pub beta: T,
    pub tau: f64,
    pub scale: T,
}

impl<T: Scalar> Reflector<T> {
    /// From the first entry of x and the norm of the others.
    #[inline(always)]
    pub fn new(head: T, tail_norm: f64) -> Self {
        let modulus = head.abs();
        let largest = modulus.max(tail_norm);
        if tail_norm == 0.0 || modulus + tail_norm < MIN_REFLECTED_NORM {
            return Self { beta: head, tau: 0.0, scale: T::ZERO };
        }
        let power = unit_scale(largest);
        let length = ((modulus * power).powi(2) + (tail_norm * power).powi(2)).sqrt() / power;
        let phase = head.phase();
        Self { beta: phase.times(-length), tau: 1.0 + modulus / length, scale: phase.conj() / (modulus + length) }
    }

    /// Overwrites x with v.
    #[inline(always)]
    pub fn in_place<S: Simd>(simd: S, x: &mut [T]) -> Self {
        let reflector = Self::new(x[0], norm_with(simd, &x[1..]));
        x[0] = T::ONE;
        for entry in &mut x[1..] {
            *entry *= reflector.scale;
        }
        reflector
    }
}

/// The unitary matrix Q = I - Y * T * Y', with Y unit lower trapezoidal and T upper triangular.
pub(crate) struct Householder<T> {
    pub y: Mat<T>,
    pub t: Mat<T>,
}

impl<T: Scalar> Householder<T> {
    /// Assembles the reflectors I - tau[j] * y[:, j] * y[:, j]'.
    pub(super) fn from_reflectors(y: Mat<T>, taus: &[f64]) -> Self {
        let mut t = Mat::zeros(taus.len(), taus.len());
        accumulate(&y, taus, t.all());
        Self { y, t }
    }

    /// x = Q * x or Q' * x.
    pub fn apply(&self, adjoint: bool, x: ViewMut<'_, T>) {
        apply(&self.y, &self.t, adjoint, x);
    }

    /// x = x * Q.
    pub fn apply_on_right(&self, x: ViewMut<'_, T>) {
        let coefficients = mul(&mul(&x, &self.y), &self.t);
        mul_add(x, -T::ONE, &coefficients, self.y.h());
    }

    /// x = Q' * x * Q for a Hermitian x, as one update of twice the rank.
    pub fn apply_on_both_sides(&self, x: ViewMut<'_, T>) {
        let z = mul(&self.y, &self.t);
        let mut w = mul(&x, &z);
        let core = mul(z.h(), &w);
        mul_add(w.all(), T::from(-0.5), &self.y, &core);
        mul_add(x, -T::ONE, &Mat::beside(&[&self.y, &w]), Mat::beside(&[&w, &self.y]).h());
    }

    /// Q * [top; 0].
    pub fn expand(&self, top: &Dense<T>) -> Mat<T> {
        let coefficients = mul(&self.t, &mul(self.y.row_range(0..top.rows()).h(), top)).scaled(-T::ONE);
        let mut x = mul(&self.y, &coefficients);
        x.all().part(0..top.rows(), 0..top.cols()).add_scaled(T::ONE, top);
        x
    }

    /// The first `count` columns of Q.
    pub fn leading(&self, count: usize) -> Mat<T> {
        self.expand(&Mat::identity(count, count))
    }

    /// The number of reflectors that are not the identity: det Q is -1 to this power.
    pub fn reflections(&self) -> usize {
        (0..self.t.rows()).filter(|&j| self.t[(j, j)] != T::ZERO).count()
    }
}

fn apply<T: Scalar>(y: &Dense<T>, t: &Dense<T>, adjoint: bool, x: ViewMut<'_, T>) {
    let is_wide = x.cols() >= y.cols().max(2 * PANEL) - SPLIT_SHORTFALL;
    if SPLIT_WORK.contains(&(y.rows() * y.cols() * x.cols())) && is_wide {
        let at = (x.cols() / 2).next_multiple_of(4);
        let (left, right) = x.cut_cols(at);
        return join(|| apply(y, t, adjoint, left), || apply(y, t, adjoint, right)).0;
    }
    let coefficients = mul(t.op(adjoint), &mul(y.h(), &x));
    mul_add(x, -T::ONE, y, &coefficients);
}

/// Fills in T, one column at a time.
fn accumulate<T: Scalar>(y: &Dense<T>, taus: &[f64], mut t: ViewMut<'_, T>) {
    let gram = mul(y.h(), y);
    for (j, &tau) in taus.iter().enumerate() {
        let (known, mut next) = t.all().cut_cols(j);
        mul_add(next.block_mut(0..j, 0..1), T::from(-tau), &known.row_range(0..j), &gram.block(0..j, j..j + 1));
        next[(j, 0)] = T::from(tau);
    }
}

/// A = Q * [R; 0], where R has min(rows, cols) rows.
pub(crate) fn qr<T: Scalar>(mut a: Mat<T>) -> (Householder<T>, Mat<T>) {
    let (order, cols) = (a.rows().min(a.cols()), a.cols());
    let (mut t, mut r) = (Mat::zeros(order, order), Mat::zeros(order, cols));
    let (mut y, mut rest) = a.all().cut_cols(order);
    factor(y.all(), t.all(), r.all().part(0..order, 0..order));
    if order < cols {
        apply(&y, &t, true, rest.all());
        r.all().place(0, order, &rest);
        a = y.to_mat();
    }
    (Householder { y: a, t }, r)
}

/// The R of [`qr`]. Each block of reflections has its own T, since the T of the whole Q is not needed.
pub(super) fn r_alone<T: Scalar>(mut a: Mat<T>) -> Mat<T> {
    let (m, n) = (a.rows(), a.cols());
    let mut r = Mat::zeros(m.min(n), n);
    for start in (0..m.min(n)).step_by(BLOCK) {
        let end = m.min(n).min(start + BLOCK);
        let width = end - start;
        let (mut y, mut rest) = a.all().part(start..m, start..n).cut_cols(width);
        let mut t = Mat::zeros(width, width);
        factor(y.all(), t.all(), r.all().part(start..end, start..end));
        apply(&y, &t, true, rest.all());
        r.all().place(start, end, &rest.row_range(0..width));
    }
    r
}

/// A = Q * R with orthonormal columns in Q.
pub(crate) fn thin_qr<T: Scalar>(a: Mat<T>) -> (Mat<T>, Mat<T>) {
    let (q, r) = qr(a);
    (q.leading(r.rows()), r)
}

/// Overwrites a tall `a` with Y.
fn factor<T: Scalar>(mut a: ViewMut<'_, T>, mut t: ViewMut<'_, T>, mut r: ViewMut<'_, T>) {
    let (m, n) = (a.rows(), a.cols());
    if n <= PANEL {
        let taus = factor_panel(a.all(), r.all());
        return accumulate(&a, &taus[..n], t.all());
    }
    let at = (n / 2).next_multiple_of(PANEL / 2);
    let (mut left, mut right) = a.cut_cols(at);
    let [mut t11, t12, _, mut t22] = t.quarters(at, at);
    let [r11, mut r12, _, r22] = r.quarters(at, at);
    factor(left.all(), t11.all(), r11);
    apply(&left, &t11, true, right.all());
    let (mut top, mut bottom) = right.cut_rows(at);
    r12.copy_from(&top);
    top.fill(T::ZERO);
    factor(bottom.all(), t22.all(), r22);
    let overlap = mul(left.row_range(at..m).h(), &bottom).scaled(-T::ONE);
    mul_to(t12, &t11, &mul(&overlap, &t22));
}

vectorized! {
    fn factor_panel<'a, T>(simd; a: ViewMut<'a, T>, r: ViewMut<'a, T>) -> [f64; PANEL] {
        let (m, n) = (a.rows(), a.cols());
        let mut taus = [0.0; PANEL];
        for (j, tau) in taus.iter_mut().enumerate().take(n) {
            let (mut done, rest) = a.all().cut_cols(j + 1);
            let column = done.col_mut(j);
            r.col_mut(j)[..j].copy_from_slice(&column[..j]);
            column[..j].fill(T::ZERO);
            let reflector = Reflector::in_place(simd, &mut column[j..]);
            (r[(j, j)], *tau) = (reflector.beta, reflector.tau);
            // Including the zeros above the diagonal keeps the vectors aligned.
            reflect_with(simd, column, reflector.tau, rest.part(0..m, 0..n - j - 1));
        }
        taus
    }
}
