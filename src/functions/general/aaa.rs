//! The poles of a rational fit to real samples, by AAA (Nakatsukasa, Sète and Trefethen, SISC 40(3), 2018).

use crate::dense::spectral::{scale_columns, svd};
use crate::dense::tsqr::r_of;
use crate::dense::{C64, Mat, Scalar, mul, norm};
use crate::runtime::checkpoint;

/// Bounds the cost of the fit, and that of the matrix function, which takes an inverse for each pole.
const MAX_DEGREE: usize = 120;
/// Once the error is within `NEAR_LIMIT` times its limit, the search ends after this many steps that do not halve it.
const MAX_STALLED_STEPS: usize = 12;
const NEAR_LIMIT: f64 = 1e3;
/// A smaller column of the Loewner matrix is scaled as if it had this norm, so that nothing overflows.
const MIN_COLUMN_NORM: f64 = 1e-100;
/// Bounds the cost of the Ehrlich-Aberth iteration, which is slow only until the roots have separated.
const MAX_ABERTH_SWEEPS: usize = 400;
/// Where a root starts between two neighbouring points, in widths of their gap: along the axis, and alternately above
/// and below it. The numbers are lopsided because the iteration preserves any symmetry of its starting values.
const START_ALONG: f64 = 0.45;
const START_ACROSS: [f64; 2] = [0.9, -1.1];

/// The poles of a fit that is within `limit` of the `values` at the distinct `points`, or of the best that was found.
pub(super) fn poles(points: &[f64], values: &[f64], limit: f64) -> Vec<C64> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let mut errors: Vec<f64> = values.iter().map(|value| (value - mean).abs()).collect();
    let (mut support, mut remaining): (Vec<usize>, Vec<usize>) = (Vec::new(), (0..points.len()).collect());
    let (mut best, mut least) = (Vec::new(), f64::INFINITY);
    while support.len() < MAX_DEGREE.min(points.len() / 2) {
        checkpoint();
        let worst = (0..errors.len()).fold(0, |worst, k| if errors[k] > errors[worst] { k } else { worst });
        support.push(remaining.remove(worst));
        let cauchy =
            Mat::from_fn(remaining.len(), support.len(), |i, j| (points[remaining[i]] - points[support[j]]).recip());
        let loewner = Mat::from_fn(remaining.len(), support.len(), |i, j| {
            (values[remaining[i]] - values[support[j]]) * cauchy[(i, j)]
        });
        let scales: Vec<f64> = (0..support.len()).map(|j| norm(loewner.col(j)).max(MIN_COLUMN_NORM).recip()).collect();
        let right = svd(&r_of(&scale_columns(&loewner, &scales))).v;
        // The barycentric coefficients are the singular vector of the least singular value.
        let coefficients: Vec<f64> =
            right.col(support.len() - 1).iter().zip(&scales).map(|(w, scale)| w * scale).collect();
        let sums = mul(&cauchy, &Mat::from_fn(support.len(), 2, |j, k| coefficients[j] * [values[support[j]], 1.0][k]));
        errors = (0..remaining.len())
            .map(|i| (sums[(i, 0)] / sums[(i, 1)] - values[remaining[i]]).abs().min(f64::MAX))
            .collect();
        let error = errors.iter().fold(0.0, |worst: f64, &error| worst.max(error));
        if error < least / 2.0 || error <= limit {
            (best, least) = (support.iter().map(|&k| points[k]).zip(coefficients).collect(), error);
        }
        let has_stalled = least < NEAR_LIMIT * limit && support.len() > best.len() + MAX_STALLED_STEPS;
        if error <= limit || has_stalled {
            break;
        }
    }
    best.retain(|term: &(f64, f64)| term.1 != 0.0);
    best.sort_by(|a, b| a.0.total_cmp(&b.0));
    zeros(&best)
}

/// The zeros of the sum of coefficient / (z - point), by the Ehrlich-Aberth iteration. Unlike the eigenvalues of a
/// pencil, they are accurate at every scale at which the points cluster.
fn zeros(terms: &[(f64, f64)]) -> Vec<C64> {
    let start = |(k, pair): (usize, &[(f64, f64)])| {
        let width = pair[1].0 - pair[0].0;
        C64::new(pair[0].0 + START_ALONG * width, START_ACROSS[k % 2] * width)
    };
    let mut roots: Vec<C64> = terms.windows(2).enumerate().map(start).collect();
    for _ in 0..MAX_ABERTH_SWEEPS {
        let mut has_converged = true;
        for k in 0..roots.len() {
            let z = roots[k];
            // The zeros are those of the polynomial p = sum * ∏(z - point), for which p' / p = slope / value +
            // inverses.
            let [mut value, mut slope, mut inverses] = [C64::ZERO; 3];
            let mut size = 0.0;
            for &(point, coefficient) in terms {
                let inverse = Scalar::recip(z - point);
                (value, slope, inverses) =
                    (value + inverse * coefficient, slope - inverse * inverse * coefficient, inverses + inverse);
                size += (inverse * coefficient).norm();
            }
            if value.norm() > 2.0 * f64::EPSILON * size {
                let others: C64 = (0..roots.len()).filter(|&j| j != k).map(|j| Scalar::recip(z - roots[j])).sum();
                let step = Scalar::recip(slope * Scalar::recip(value) + inverses - others);
                if step.is_finite() {
                    roots[k] = z - step;
                    has_converged = has_converged && step.norm() <= 2.0 * f64::EPSILON * z.norm();
                }
            }
        }
        if has_converged {
            break;
        }
    }
    roots
}
