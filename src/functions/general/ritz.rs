//! Approximate eigenvalues of a Hermitian matrix, by Lanczos steps that keep two vectors (Cullum and Willoughby, 1985).
//!
//! Lost orthogonality only repeats values, so twice as many steps as rows find nearly all of them.

use crate::dense::random::Random;
use crate::dense::{Mat, Scalar, mul, unit_scale};
use crate::matrix::Matrix;
use crate::runtime::checkpoint;

/// The steps that find the isolated eigenvalues.
const FEW_STEPS: usize = 48;
/// QR steps converge cubically, so an eigenvalue seldom takes more than three.
const MAX_SWEEPS: usize = 30;

/// Ritz values of A, in no order. If it `finds_all`, it takes 2n products.
pub(super) fn values<T: Scalar>(a: &Matrix<T>, finds_all: bool) -> Vec<f64> {
    let scale = unit_scale(a.rough_norm());
    let a = a.with_split_leaves();
    let n = a.rows();
    let (mut current, mut previous) = (Random::at(n, 20).matrix::<T>(n, 1).normalized(), Mat::zeros(n, 1));
    let (mut diagonal, mut below) = (Vec::new(), Vec::new());
    for _ in 0..if finds_all { 2 * n } else { FEW_STEPS } {
        checkpoint();
        let mut next = a.times(false, &current).zip(&previous, |image, x| image.times(scale) - x);
        let alpha = mul(current.h(), &next)[(0, 0)].re();
        next.all().add_scaled(T::from(-alpha), &current);
        let length = next.norm_fro();
        diagonal.push(alpha);
        below.push(length);
        if length <= f64::EPSILON {
            break;
        }
        (previous, current) = (current.scaled(T::from(length)), next.normalized());
    }
    tridiagonal_eigenvalues(diagonal, below).into_iter().map(|value| value / scale).collect()
}

/// The eigenvalues of the matrix with the diagonal `d` and the subdiagonal `e`, by implicit QR steps with Wilkinson's
/// shift (Golub and Van Loan, algorithm 8.3.2).
fn tridiagonal_eigenvalues(mut d: Vec<f64>, mut e: Vec<f64>) -> Vec<f64> {
    for last in (1..d.len()).rev() {
        for _ in 0..MAX_SWEEPS {
            let first = (0..last).rfind(|&k| e[k].abs() <= f64::EPSILON).map_or(0, |k| k + 1);
            if first == last {
                break;
            }
            let (half, coupling) = ((d[last - 1] - d[last]) / 2.0, e[last - 1]);
            let shift = d[last] - coupling * coupling / (half + half.hypot(coupling).copysign(half));
            let (mut x, mut bulge) = (d[first] - shift, e[first]);
            for k in first..last {
                let length = (x * x + bulge * bulge).sqrt();
                let (c, s) = if length == 0.0 { (1.0, 0.0) } else { (x / length, bulge / length) };
                if k > first {
                    e[k - 1] = length;
                }
                let rotated = (d[k + 1] - d[k]) * s + 2.0 * c * e[k];
                (d[k], d[k + 1], e[k]) = (d[k] + s * rotated, d[k + 1] - s * rotated, c * rotated - e[k]);
                (x, bulge) = (e[k], s * e[k + 1]);
                e[k + 1] *= c;
            }
        }
    }
    d
}
