//! The spectral abscissa of a Hermitian matrix, which is its largest eigenvalue, to within 1.

use crate::dense::Scalar;
use crate::dense::random::Random;
use crate::error::{Error, Result};
use crate::matrix::{Factor, Format, Matrix};
use crate::options::Options;

/// The exponential of a larger number overflows.
const OVERFLOW_EXPONENT: f64 = 710.0;
/// Steps of inverse iteration after each factorization. They cost little beside it.
const INVERSE_ITERATIONS: usize = 6;
/// Until an upper bound is found, each trial is this many times the last.
const TRIAL_GROWTH: f64 = 8.0;

/// An upper bound on max(λ, `floor`) that exceeds it by at most 1, where λ is the largest eigenvalue of a Hermitian A.
/// It is infinite if exp(λ) overflows.
///
/// A trial value t is an upper bound if t * I - A has a Cholesky factorization. Inverse iteration with that
/// factorization then raises the lower bound, and so suggests the next trial.
pub(super) fn abscissa_bound<T: Scalar>(a: &Matrix<T>, floor: f64, options: &Options) -> Result<f64> {
    let inner_options = &Options { equilibrate: true, ..options.with_threshold(f64::EPSILON) };
    let negated = a.scale(-T::ONE)?.symmetrize(true, inner_options)?.convert(Format::Hss, inner_options);
    let (mut low, mut high, mut trial) = (floor, f64::INFINITY, 0.5);
    let mut x = Random::at(a.rows(), 5).matrix::<T>(a.rows(), 1);
    while high - low > 1.0 {
        match Factor::cholesky(&negated.shift(T::from(trial), inner_options)?, inner_options) {
            Ok(factor) => {
                high = trial;
                for _ in 0..INVERSE_ITERATIONS {
                    factor.solve_to(&x.normalized(), x.all())?;
                }
                low = f64::max(low, high - x.norm_fro().recip());
                trial = low + 0.5;
            }
            Err(Error::NotPositiveDefinite) if trial >= OVERFLOW_EXPONENT => break,
            Err(Error::NotPositiveDefinite) => {
                low = trial;
                trial = if high.is_finite() { (low + high) / 2.0 } else { (TRIAL_GROWTH * low).min(OVERFLOW_EXPONENT) };
            }
            Err(other) => return Err(other),
        }
    }
    Ok(high)
}
