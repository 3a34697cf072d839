//! Near-best rational approximation of exp on the negative real axis, by the Carathéodory-Fejér
//! method (Trefethen, Weideman and Schmelzer, BIT 46(3), 2006). Degree m errs by about 9.29^-m.

use crate::dense::qr::thin_qr;
use crate::dense::schur::Schur;
use crate::dense::spectral::svd;
use crate::dense::triangular::{self, Triangle};
use crate::dense::{C64, Mat, mul};
use crate::error::{Result, ensure};
use std::f64::consts::PI;

/// Beyond this degree, the error is that of rounding.
pub(super) const MAX_DEGREE: usize = 14;
/// The Chebyshev coefficients of the transplanted exponential that are kept. Later ones are below rounding.
const TERMS: usize = 75;
/// The Chebyshev points at which the coefficients are computed and the residues are fitted.
const NODES: usize = 512;
/// x = STRETCH * (t - 1) / (t + 1) maps [-1, 1] onto the negative axis.
const STRETCH: f64 = 9.0;

/// exp(x) ≈ constant + the real part of the sum of residue / (x - pole).
pub(super) struct PartialFractions {
    pub constant: f64,
    /// The poles in the upper half-plane, with their residues doubled.
    pub terms: Vec<(C64, C64)>,
}

/// `degree` is even, and at most `MAX_DEGREE`.
pub(super) fn exponential(degree: usize) -> Result<PartialFractions> {
    let angle = |node: usize| PI * (node as f64 + 0.5) / NODES as f64;
    let points: Vec<f64> = (0..NODES).map(|node| -STRETCH * (angle(node) / 2.0).tan().powi(2)).collect();
    let values = Mat::from_fn(NODES, 1, |node, _| points[node].exp());
    // Reducing the angle in integers keeps the cosines exact to rounding.
    let cosine = |k: usize, node: usize| (PI * ((k * (2 * node + 1)) % (4 * NODES)) as f64 / (2 * NODES) as f64).cos();
    let series = mul(&Mat::from_fn(TERMS + 1, NODES, |k, node| cosine(k, node) / NODES as f64), &values);
    let hankel = Mat::from_fn(TERMS, TERMS, |i, j| if i + j < TERMS { series[(i + j + 1, 0)] } else { 0.0 });
    let vectors = svd(&hankel).v;
    let polynomial = vectors.col(degree);
    let companion = Mat::from_fn(TERMS - 1, TERMS - 1, |i, j| match i {
        0 => -polynomial[j + 1] / polynomial[0],
        _ => f64::from(i == j + 1),
    });
    let outside = Schur::new(&companion)?.eigenvalues().into_iter().filter(|root| root.norm() > 1.0);
    let poles: Vec<C64> =
        outside.map(|q| ((q - 1.0) / (q + 1.0)).powi(2) * STRETCH).filter(|pole| pole.im > 0.0).collect();
    ensure!(2 * poles.len() == degree, Internal, "the approximation of degree {degree} has {} poles", 2 * poles.len());
    // Least squares at Chebyshev points is close to the best fit, and makes up for errors in the poles.
    let (q, r) = thin_qr(Mat::from_fn(NODES, degree + 1, |node, j| match poles.get(j / 2) {
        Some(pole) if j % 2 == 0 => (points[node] - pole).inv().re,
        Some(pole) => -(points[node] - pole).inv().im,
        None => 1.0,
    }));
    let mut fit = mul(q.h(), &values);
    triangular::solve(&r, Triangle::Upper, false, fit.all());
    let terms = poles.iter().enumerate().map(|(k, &pole)| (pole, C64::new(fit[(2 * k, 0)], fit[(2 * k + 1, 0)])));
    Ok(PartialFractions { constant: fit[(degree, 0)], terms: terms.collect() })
}
