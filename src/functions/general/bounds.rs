//! Intervals that hold the eigenvalues of a Hermitian matrix, with ends that Cholesky factorizations certify.

use crate::dense::random::Random;
use crate::dense::{Mat, Scalar, mul};
use crate::error::{Error, Result};
use crate::matrix::{Factor, Matrix};
use crate::options::Options;
use crate::runtime::try_join;

/// An end is known well enough once its bracket is this share of its value.
const TIGHT: f64 = 1e-6;
const MAX_STEPS: usize = 24;

/// The factors of A - shift * I, if that is definite.
fn definite<T: Scalar>(a: &Matrix<T>, shift: f64, options: &Options) -> Result<Option<Factor<T>>> {
    match Factor::cholesky(&a.shift(T::from(-shift), options)?, options) {
        Err(Error::NotPositiveDefinite) => Ok(None),
        other => other.map(Some),
    }
}

/// Takes `x` through some steps of inverse iteration, and returns an upper bound on the least modulus of an eigenvalue.
fn descend<T: Scalar>(factor: &Factor<T>, x: &mut Mat<T>, steps: usize) -> Result<f64> {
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
fn least<T: Scalar>(a: &Matrix<T>, noise: f64, options: &Options) -> Result<f64> {
    let mut x = Random::at(a.rows(), 13).matrix::<T>(a.rows(), 1).normalized();
    let (mut low, mut high) = (0.0, mul(x.h(), &a.times(false, &x))[(0, 0)].re());
    let mut factor = loop {
        match definite(a, low, options)? {
            Some(factor) => break factor,
            None => (low, high) = (2.0 * low.min(-a.rough_norm()), high.min(low)),
        }
    };
    let mut share = 1.0 / 16.0;
    for _ in 0..MAX_STEPS {
        high = high.min(low + descend(&factor, &mut x, 6)?);
        if high - low <= TIGHT * low.abs() || low < 0.0 && high - low <= noise {
            break;
        }
        let trial = high - share * (high - low);
        match definite(a, trial, options)? {
            Some(closer) => (factor, low, share) = (closer, trial, share / 4.0),
            None => (high, share) = (trial, (16.0 * share).min(0.25)),
        }
    }
    Ok(if low < 0.0 && low >= -2.0 * noise { 0.0 } else { low })
}

/// The least and the largest eigenvalue, from outside. It costs about a dozen factorizations.
pub(super) fn ends<T: Scalar>(a: &Matrix<T>, options: &Options) -> Result<[f64; 2]> {
    if a.rough_norm() == 0.0 {
        return Ok([0.0; 2]);
    }
    let (negated, noise) = (a.scale(-T::ONE)?, 16.0 * f64::EPSILON * a.rough_norm());
    let (low, high) = try_join(|| least(a, noise, options), || least(&negated, noise, options))?;
    Ok([low, (-high).max(low)])
}

/// Half the estimated distance of the eigenvalues from zero, unless the matrix is singular.
pub(super) fn gap<T: Scalar>(a: &Matrix<T>, options: &Options) -> Result<Option<f64>> {
    let (factor, mut x) = (Factor::new(a, options)?, Random::at(a.rows(), 13).matrix::<T>(a.rows(), 1).normalized());
    factor.require_regular().is_ok().then(|| Ok(descend(&factor, &mut x, 30)? / 2.0)).transpose()
}
