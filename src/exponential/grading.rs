//! The similarity under which a matrix exponential that convection has made tiny can be computed to its own size.
//!
//! With weights that span e^s, and μ the largest eigenvalue of the scaled matrix's Hermitian part, no error
//! exceeds e^(μ + s) times the threshold. That bound is convex along the way to the similarity that makes
//! neighbouring entries symmetric, and at its least it is about the norm of the exponential.

use super::abscissa::abscissa_bound;
use crate::dense::Scalar;
use crate::error::Result;
use crate::matrix::Matrix;
use crate::options::{MIN_THRESHOLD, Options};
use crate::scaling::Scaling;

/// The largest s, at which the weights still leave room for the entries.
const MAX_SPAN: f64 = 1200.0;
const STEPS: usize = 11;

pub(super) struct Grading {
    pub similarity: Scaling,
    /// μ and s.
    pub edge: f64,
    pub span: f64,
}

impl Grading {
    /// The one with the least bound, by golden sections. O(k² n log n) for each of some 60 Cholesky factorizations.
    pub fn new<T: Scalar>(a: &Matrix<T>, options: &Options) -> Result<Self> {
        let bits = a.symmetrizer(1.0 / 64.0)?.bits;
        let (low, high) = bits.iter().fold((0.0f64, 0.0f64), |(low, high), &bits| (low.min(bits), high.max(bits)));
        let fine = &options.without_scaling().with_threshold(MIN_THRESHOLD);
        let at = |span: f64| {
            let weight =
                |bits: &f64| if span == 0.0 { 1.0 } else { (span * ((bits - low) / (high - low) - 0.5)).exp() };
            let similarity = Scaling::similarity(bits.iter().map(weight).collect());
            let scaled = a.rescaled(&similarity);
            // Entries far from the diagonal may outgrow all the others.
            let edge = match scaled.rough_norm() <= 1e6 * a.rough_norm() {
                true => abscissa_bound(
                    &scaled.combine(T::from(0.5), &scaled.adjoint(), T::from(0.5), fine)?,
                    -2.0 * MAX_SPAN,
                    fine,
                )?,
                false => f64::INFINITY,
            };
            Ok(Self { similarity, edge, span })
        };
        let bound = |grading: &Self| grading.edge + grading.span;
        let (mut left, mut right, golden) = (0.0, ((high - low) * std::f64::consts::LN_2).min(MAX_SPAN), 0.381_966);
        let mut best = at(golden * right)?;
        for _ in 0..STEPS {
            if right - left < 1.0 {
                break;
            }
            let other = at(left + right - best.span)?;
            let (first, second) = if other.span < best.span { (other, best) } else { (best, other) };
            if bound(&first) <= bound(&second) {
                (right, best) = (second.span, first);
            } else {
                (left, best) = (first.span, second);
            }
        }
        Ok(best)
    }
}
