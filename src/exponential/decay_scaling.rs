//! A diagonal similarity under which a tiny matrix exponential, as of a convection operator, keeps its relative
//! accuracy.
//!
//! Let the largest scaling factor be e^s times the smallest, and let μ be the logarithmic norm of the scaled matrix:
//! the largest eigenvalue of its Hermitian part. Then no error exceeds e^(μ + s) times the threshold. The candidates
//! are the powers of the similarity that makes neighbouring entries symmetric. Among them μ + s is convex in s, and at
//! its minimum e^(μ + s) is about the norm of the exponential.

use super::abscissa::abscissa_bound;
use crate::dense::Scalar;
use crate::error::Result;
use crate::matrix::Matrix;
use crate::options::{MIN_THRESHOLD, Options};
use crate::scaling::Scaling;

/// The largest s. The factors then lie between e^-600 and e^600, which leaves the scaled entries room below overflow.
const MAX_SPAN: f64 = 1200.0;
/// Golden sections that shrink the interval for s about 200 times.
const MAX_SECTIONS: usize = 11;
/// (3 - √5) / 2, the smaller part of a golden section.
const GOLDEN_SECTION: f64 = 0.381_966;
/// The symmetrizing similarity brings an entry whose opposite is zero to this share of the diagonal.
const ONE_SIDED_SIZE: f64 = 1.0 / 64.0;
/// A similarity that raises the norm by more than this is rejected: it has blown up entries far from the diagonal.
const MAX_NORM_GROWTH: f64 = 1e6;

/// A similarity, and the two terms of the logarithm of its error bound.
pub(super) struct DecayScaling {
    pub similarity: Scaling,
    /// μ, from above.
    pub log_norm: f64,
    /// s.
    pub span: f64,
}

impl DecayScaling {
    /// The similarity with the least μ + s, by golden sections. O(k² n log n) for each of some 60 Cholesky
    /// factorizations.
    pub fn new<T: Scalar>(a: &Matrix<T>, options: &Options) -> Result<Self> {
        let bits = a.symmetrizer(ONE_SIDED_SIZE)?.log2_factors;
        let (low, high) = bits.iter().fold((0.0f64, 0.0f64), |(low, high), &bits| (low.min(bits), high.max(bits)));
        let inner_options = &options.without_scaling().with_threshold(MIN_THRESHOLD);
        let at = |span: f64| {
            let factor =
                |bits: &f64| if span == 0.0 { 1.0 } else { (span * ((bits - low) / (high - low) - 0.5)).exp() };
            let similarity = Scaling::similarity(bits.iter().map(factor).collect());
            let scaled = a.rescaled(&similarity);
            let log_norm = match scaled.rough_norm() <= MAX_NORM_GROWTH * a.rough_norm() {
                true => abscissa_bound(
                    &scaled.combine(T::from(0.5), &scaled.adjoint(), T::from(0.5), inner_options)?,
                    -2.0 * MAX_SPAN,
                    inner_options,
                )?,
                false => f64::INFINITY,
            };
            Ok(Self { similarity, log_norm, span })
        };
        let bound = |candidate: &Self| candidate.log_norm + candidate.span;
        let (mut left, mut right) = (0.0, ((high - low) * std::f64::consts::LN_2).min(MAX_SPAN));
        let mut best = at(GOLDEN_SECTION * right)?;
        for _ in 0..MAX_SECTIONS {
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
