//! The poles of a rational fit to real samples, by AAA (Nakatsukasa, Sète and Trefethen, SISC 40(3), 2018).

use crate::dense::spectral::{scale_columns, svd};
use crate::dense::tsqr::r_of;
use crate::dense::{C64, Mat, Scalar, mul, norm};
use crate::runtime::checkpoint;

const MAX_DEGREE: usize = 120;
/// The search ends after this many steps that do not halve the error, once that is small.
const PATIENCE: usize = 12;

/// The poles of a fit that is within `limit` of the `values` at the distinct `points`, or of the best that was found.
pub(super) fn poles(points: &[f64], values: &[f64], limit: f64) -> Vec<C64> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let mut errors: Vec<f64> = values.iter().map(|value| (value - mean).abs()).collect();
    let (mut support, mut open): (Vec<usize>, Vec<usize>) = (Vec::new(), (0..points.len()).collect());
    let (mut best, mut least) = (Vec::new(), f64::INFINITY);
    while support.len() < MAX_DEGREE.min(points.len() / 2) {
        checkpoint();
        let worst = (0..errors.len()).fold(0, |worst, k| if errors[k] > errors[worst] { k } else { worst });
        support.push(open.remove(worst));
        let cauchy = Mat::from_fn(open.len(), support.len(), |i, j| (points[open[i]] - points[support[j]]).recip());
        let loewner =
            Mat::from_fn(open.len(), support.len(), |i, j| (values[open[i]] - values[support[j]]) * cauchy[(i, j)]);
        let units: Vec<f64> = (0..support.len()).map(|j| norm(loewner.col(j)).max(1e-100).recip()).collect();
        let right = svd(&r_of(&scale_columns(&loewner, &units))).v;
        let weights: Vec<f64> = right.col(support.len() - 1).iter().zip(&units).map(|(w, unit)| w * unit).collect();
        let sums = mul(&cauchy, &Mat::from_fn(support.len(), 2, |j, k| weights[j] * [values[support[j]], 1.0][k]));
        errors = (0..open.len()).map(|i| (sums[(i, 0)] / sums[(i, 1)] - values[open[i]]).abs().min(f64::MAX)).collect();
        let error = errors.iter().fold(0.0, |worst: f64, &error| worst.max(error));
        if error < least / 2.0 || error <= limit {
            (best, least) = (support.iter().map(|&k| points[k]).zip(weights).collect(), error);
        }
        if error <= limit || least < 1e3 * limit && support.len() > best.len() + PATIENCE {
            break;
        }
    }
    best.retain(|term: &(f64, f64)| term.1 != 0.0);
    best.sort_by(|a, b| a.0.total_cmp(&b.0));
    zeros(&best)
}

/// The zeros of the sum of weight / (z - point), by the Ehrlich-Aberth iteration. Unlike the eigenvalues of a pencil,
/// they are accurate at every scale at which the points cluster.
fn zeros(terms: &[(f64, f64)]) -> Vec<C64> {
    let start = |(k, pair): (usize, &[(f64, f64)])| {
        let (width, side) = (pair[1].0 - pair[0].0, if k % 2 == 0 { 0.9 } else { -1.1 });
        C64::new(pair[0].0 + 0.45 * width, side * width)
    };
    let mut roots: Vec<C64> = terms.windows(2).enumerate().map(start).collect();
    for _ in 0..400 {
        let mut is_settled = true;
        for k in 0..roots.len() {
            let (z, [mut value, mut slope, mut pull], mut size) = (roots[k], [C64::ZERO; 3], 0.0);
            for &(point, weight) in terms {
                let inverse = Scalar::recip(z - point);
                (value, slope, pull) = (value + inverse * weight, slope - inverse * inverse * weight, pull + inverse);
                size += (inverse * weight).norm();
            }
            if value.norm() > 2.0 * f64::EPSILON * size {
                let others: C64 = (0..roots.len()).filter(|&j| j != k).map(|j| Scalar::recip(z - roots[j])).sum();
                let step = Scalar::recip(slope * Scalar::recip(value) + pull - others);
                if step.is_finite() {
                    (roots[k], is_settled) = (z - step, is_settled && step.norm() <= 2.0 * f64::EPSILON * z.norm());
                }
            }
        }
        if is_settled {
            break;
        }
    }
    roots
}
