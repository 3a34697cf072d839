//! Intervals that hold the eigenvalues of a Hermitian matrix, with ends that Cholesky factorizations certify.

use crate::dense::random::Random;
use crate::dense::{Mat, Scalar, mul};
use crate::error::{Error, Result};
use crate::matrix::{Factor, Matrix};
use crate::options::Options;
use crate::runtime::try_join;

/// An end is known well enough once its bracket is this share of its value.
const BRACKET_TOLERANCE: f64 = 1e-6;
/// Bounds the factorizations for one end. If they run out, the bound is loose but still holds.
const MAX_STEPS: usize = 24;
/// Steps of inverse iteration after each factorization, beside which they cost little.
const INVERSE_ITERATIONS: usize = 6;
/// The same for the gap around zero, which no factorization certifies.
const GAP_ITERATIONS: usize = 30;
/// Inverse iteration makes the upper end of a bracket the accurate one, so the next shift lies only a share of the
/// bracket below it. That share shrinks after a shift that proves to be a lower bound, and grows after one that does
/// not.
const FIRST_SHARE: f64 = 1.0 / 16.0;
const SHARE_DECREASE: f64 = 4.0;
const SHARE_INCREASE: f64 = 16.0;
const MAX_SHARE: f64 = 0.25;
/// How far rounding may move an eigenvalue, relative to the norm.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// The factors of A - shift * I, if that is definite.
fn cholesky_if_definite<T: Scalar>(a: &Matrix<T>, shift: f64, options: &Options) -> Result<Option<Factor<T>>> {
    match Factor::cholesky(&a.shift(T::from(-shift), options)?, options) {
        Err(Error::NotPositiveDefinite) => Ok(None),
        other => other.map(Some),
    }
}

/// Takes `x` through some steps of inverse iteration, and returns an upper bound on the least modulus of an eigenvalue.
fn inverse_iteration<T: Scalar>(factor: &Factor<T>, x: &mut Mat<T>, steps: usize) -> Result<f64> {
    let (mut image, mut length) = (x.clone(), 0.0);
    for _ in 0..steps {
        factor.solve_to(x, image.all())?;
        length = image.norm_fro();
        if !length.is_normal() {
            return Ok(0.0);
        }
        *x = image.normalized();
    }
    Ok(length.recip())
}

/// A close lower bound on the least eigenvalue. It is not negative if the matrix is semidefinite but for `noise`.
fn lower_bound<T: Scalar>(a: &Matrix<T>, noise: f64, options: &Options) -> Result<f64> {
    let mut x = Random::at(a.rows(), 13).matrix::<T>(a.rows(), 1).normalized();
    let (mut low, mut high) = (0.0, mul(x.h(), &a.times(false, &x))[(0, 0)].re());
    let mut factor = loop {
        match cholesky_if_definite(a, low, options)? {
            Some(factor) => break factor,
            None => (low, high) = (2.0 * low.min(-a.rough_norm()), high.min(low)),
        }
    };
    let mut share = FIRST_SHARE;
    for _ in 0..MAX_STEPS {
        high = high.min(low + inverse_iteration(&factor, &mut x, INVERSE_ITERATIONS)?);
        let is_tight = high - low <= BRACKET_TOLERANCE * low.abs();
        // A bracket around zero never gets tight relative to its ends.
        let is_within_noise = low < 0.0 && high - low <= noise;
        if is_tight || is_within_noise {
            break;
        }
        let trial = high - share * (high - low);
        match cholesky_if_definite(a, trial, options)? {
            Some(closer) => (factor, low, share) = (closer, trial, share / SHARE_DECREASE),
            None => (high, share) = (trial, (SHARE_INCREASE * share).min(MAX_SHARE)),
        }
    }
    Ok(if low < 0.0 && low >= -2.0 * noise { 0.0 } else { low })
}

/// A lower and an upper bound on the eigenvalues. It costs about a dozen factorizations.
pub(super) fn ends<T: Scalar>(a: &Matrix<T>, options: &Options) -> Result<[f64; 2]> {
    if a.rough_norm() == 0.0 {
        return Ok([0.0; 2]);
    }
    let negated = a.scale(-T::ONE)?;
    let noise = ROUNDING * a.rough_norm();
    let (low, high) = try_join(|| lower_bound(a, noise, options), || lower_bound(&negated, noise, options))?;
    Ok([low, (-high).max(low)])
}

/// Half the estimated distance of the eigenvalues from zero, unless the matrix is singular.
pub(super) fn gap<T: Scalar>(a: &Matrix<T>, options: &Options) -> Result<Option<f64>> {
    let factor = Factor::new(a, options)?;
    let mut x = Random::at(a.rows(), 13).matrix::<T>(a.rows(), 1).normalized();
    factor.require_regular().is_ok().then(|| Ok(inverse_iteration(&factor, &mut x, GAP_ITERATIONS)? / 2.0)).transpose()
}
