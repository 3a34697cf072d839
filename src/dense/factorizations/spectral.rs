//! Singular values, and eigenvalues of Hermitian matrices, at any scale.

use super::qr::thin_qr;
use super::tsqr::r_of;
use crate::dense::backend;
use crate::dense::products::mul;
use crate::dense::storage::{Dense, Mat};
use crate::dense::vector::{Scalar, norm, unit_scale};
use crate::error::Error;
use crate::runtime::{abort, overflow};

/// A = u * diag(values) * v', thin, with the values in descending order.
pub(crate) struct Svd<T> {
    pub u: Mat<T>,
    pub values: Vec<f64>,
    pub v: Mat<T>,
}

/// A copy with entries near 1, and the power of two that it was multiplied by.
pub(super) fn normalized<T: Scalar>(a: &Dense<T>) -> (Mat<T>, f64) {
    let largest = a.max_abs();
    if !largest.is_finite() {
        overflow();
    }
    let scale = unit_scale(largest);
    (Mat::from_columns(a.rows(), a.cols(), |j| a.col(j).iter().map(|entry| entry.times(scale))), scale)
}

fn unscaled(values: Option<Vec<f64>>, scale: f64) -> Vec<f64> {
    let failure = || abort(Error::NoConvergence("a dense eigenvalue or singular value iteration failed".into()));
    values.unwrap_or_else(failure).into_iter().map(|value| value / scale).collect()
}

pub(crate) fn svd<T: Scalar>(a: &Dense<T>) -> Svd<T> {
    let (m, n) = (a.rows(), a.cols());
    if m < n {
        let Svd { u, values, v } = svd(&a.adjoint());
        return Svd { u: v, values, v: u };
    }
    let (scaled, scale) = normalized(a);
    if m > n {
        // faer would reduce a tall matrix with its own QR, which drops small columns.
        let (q, r) = thin_qr(scaled);
        let Svd { u, values, v } = svd(&r);
        return Svd { u: mul(&q, &u), values: unscaled(Some(values), scale), v };
    }
    let (mut u, mut v) = (Mat::identity(n, n), Mat::identity(n, n));
    let values = if n == 0 { Vec::new() } else { unscaled(backend::svd(&scaled, Some((u.all(), v.all()))), scale) };
    Svd { u, values, v }
}

pub(crate) fn singular_values<T: Scalar>(a: &Dense<T>) -> Vec<f64> {
    if a.is_empty() {
        return Vec::new();
    }
    let (scaled, scale) = normalized(a);
    let square = if a.rows() < a.cols() { r_of(&scaled.adjoint()) } else { r_of(&scaled) };
    unscaled(backend::svd(&square, None), scale)
}

pub(crate) fn norm2<T: Scalar>(a: &Dense<T>) -> f64 {
    singular_values(a).first().copied().unwrap_or(0.0)
}

/// A lower bound on the 2-norm, seldom off by more than a few percent: three products of the power method, from the
/// column of the largest norm. O(m·n).
pub(crate) fn rough_norm<T: Scalar>(a: &Dense<T>) -> f64 {
    let lengths = (0..a.cols()).map(|j| (norm(a.col(j)), j));
    let Some((mut estimate, j)) = lengths.max_by(|a, b| a.0.total_cmp(&b.0)) else { return 0.0 };
    let mut x = a.col_range(j..j + 1).to_mat();
    for adjoint in [true, false, true] {
        if estimate.is_normal() {
            x = mul(a.op(adjoint), &x.map(|entry| entry / estimate));
            estimate = norm(x.col(0));
        }
    }
    estimate
}

/// Eigenvalues in ascending order and orthonormal eigenvectors of a Hermitian matrix.
pub(crate) fn eigh<T: Scalar>(a: &Dense<T>) -> (Vec<f64>, Mat<T>) {
    let (scaled, scale) = normalized(a);
    let mut vectors = Mat::identity(a.rows(), a.rows());
    let values = if a.is_empty() { Vec::new() } else { unscaled(backend::eigh(&scaled, vectors.all()), scale) };
    (values, vectors)
}

/// a * diag(factors), for the first `factors.len()` columns.
pub(crate) fn scale_columns<T: Scalar>(a: &Dense<T>, factors: &[f64]) -> Mat<T> {
    Mat::from_columns(a.rows(), factors.len(), |j| a.col(j).iter().map(move |entry| entry.times(factors[j])))
}
