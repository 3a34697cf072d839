//! The spectral abscissa of a Hermitian matrix, which is its largest eigenvalue, to within 1.

use crate::dense::Scalar;
use crate::dense::random::Random;
use crate::error::{Error, Result};
use crate::matrix::{Factor, Format, Matrix};
use crate::options::Options;

/// A number from 0 to 1 above the largest eigenvalue of a Hermitian matrix, or above `floor` if that is larger.
/// Inverse iteration proposes it and a Cholesky factorization proves it. Infinite if its exponential would be.
pub(super) fn abscissa_bound<T: Scalar>(a: &Matrix<T>, floor: f64, options: &Options) -> Result<f64> {
    let fine = &Options { equilibrate: true, ..options.with_threshold(f64::EPSILON) };
    let negated = a.scale(-T::ONE)?.symmetrize(true, fine)?.convert(Format::Hss, fine);
    let (mut low, mut high, mut trial) = (floor, f64::INFINITY, 0.5);
    let mut x = Random::at(a.rows(), 5).matrix::<T>(a.rows(), 1);
    while high - low > 1.0 {
        match Factor::cholesky(&negated.shift(T::from(trial), fine)?, fine) {
            Ok(factor) => {
                high = trial;
                for _ in 0..6 {
                    factor.solve_to(&x.normalized(), x.all())?;
                }
                low = f64::max(low, high - x.norm_fro().recip());
                trial = low + 0.5;
            }
            Err(Error::NotPositiveDefinite) if trial >= 710.0 => break,
            Err(Error::NotPositiveDefinite) => {
                low = trial;
                trial = if high.is_finite() { (low + high) / 2.0 } else { (8.0 * low).min(710.0) };
            }
            Err(other) => return Err(other),
        }
    }
    Ok(high)
}
