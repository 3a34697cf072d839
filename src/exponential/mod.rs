//! The matrix exponential (Higham, SIMAX 26(4), 2005; Massei, Robol and Kressner, section 5).
//!
//! It lies below both `equations`, one of whose methods integrates it, and `functions`, which publishes it.

mod abscissa;
mod chebyshev;
mod decay_scaling;

use crate::dense::{C64, Scalar};
use crate::error::{Result, ensure};
use crate::lowrank::sketch::rough_operator_norm;
use crate::matrix::Matrix;
use crate::options::{MIN_THRESHOLD, Options};
use crate::resolvents::{add_fractions, conjugate_pair, factor_shifted};
use crate::runtime::{barrier, try_join};
use crate::scaling::Scaling;
use crate::verify::{Check, allowed_bound, allowed_residual};
use abscissa::abscissa_bound;
use decay_scaling::DecayScaling;

/// Above this norm, squaring a Hermitian matrix costs more time and digits than partial fractions.
const STIFF_NORM: f64 = 1000.0;
/// If the squarings magnify errors by more than this, beyond the usual doubling, the exponential is always computed
/// again.
const MAX_MAGNIFICATION: f64 = 1000.0;
/// The degree of the Padé approximant unless the user chooses one.
pub(crate) const DEFAULT_PADE_DEGREE: usize = 9;
/// A higher degree gains no accuracy, and is taken for a mistake.
const MAX_REQUESTED_DEGREE: usize = 100;
/// An approximant of lower order than this aims at `LOW_ORDER_ERROR`. Full precision would take too many squarings.
const LOW_ORDER: f64 = 8.0;
const LOW_ORDER_ERROR: f64 = 1e-10;
/// The largest norms at which the approximants are evaluated. Beyond them, their terms cancel.
const MAX_PADE_NORM: f64 = 4.0;
const MAX_TAYLOR_NORM: f64 = 2.0;
/// The relative accuracy of the norm that decides the number of squarings, which depends only on its logarithm.
const NORM_TOLERANCE: f64 = 0.01;
/// Once the norm of exp(X) is below this, all modes have decayed, and it is squared in place of exp(X) - I.
const DECAYED_NORM: f64 = 0.5;
/// A norm below this is too near underflow to divide by.
const TINY_NORM: f64 = 1e-290;
/// The exponential of a smaller number underflows to zero.
const UNDERFLOW_EXPONENT: f64 = -750.0;
/// The residues of the partial fractions reach some hundreds, and cancel. So their threshold is lower by this factor.
const RESIDUE_CANCELLATION: f64 = 256.0;

/// How the exponential is approximated, and to what degree.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exponential {
    /// `Chebyshev` for a Hermitian matrix of large norm, and else `Pade`.
    Automatic,
    /// A diagonal Padé approximant, with scaling and squaring.
    Pade(usize),
    /// A Taylor polynomial, with scaling and squaring.
    Taylor(usize),
    /// Partial fractions, whose cost does not grow with the norm. Degree m gives about m digits,
    /// up to 14. They hold for Hermitian matrices only; any other is given to `Pade`.
    Chebyshev(usize),
}

/// exp(A), at the cost of 6 + log₂‖A‖ products, or of 7 complex inverses.
///
/// The result has a [`Matrix::warning`] if it does not commute with A, or if cancellation has made it too tiny to
/// trust.
#[inline(never)]
pub fn expm<T: Scalar>(a: &Matrix<T>, method: Exponential, options: &Options) -> Result<Matrix<T>> {
    use Exponential::{Automatic, Chebyshev, Pade, Taylor};
    barrier(|| {
        if let Pade(degree) | Taylor(degree) | Chebyshev(degree) = method {
            ensure!(
                (1..=MAX_REQUESTED_DEGREE).contains(&degree),
                Argument,
                "the degree must be between 1 and {MAX_REQUESTED_DEGREE}, not {degree}"
            );
        }
        let given = a.on_square_tree("expm", options)?;
        let split = given.with_split_leaves();
        let hermitian = || given.rows() > 0 && given.is_hermitian_within(f64::EPSILON);
        let method = match method {
            Automatic if split.rough_norm() > STIFF_NORM && hermitian() => Chebyshev(chebyshev::MAX_DEGREE),
            Chebyshev(degree) if hermitian() => Chebyshev(degree.next_multiple_of(2).min(chebyshev::MAX_DEGREE)),
            Automatic | Chebyshev(_) => Pade(DEFAULT_PADE_DEGREE),
            other => other,
        };
        let attempt = |similarity: Option<&Scaling>, options: &Options| {
            let Some(similarity) = similarity else { return by_method(&split, method, options) };
            // The commutator is held to the lower threshold at which the result was computed.
            let mut lowered = *options;
            let x = Matrix::solve_scaled(similarity, options, |options| {
                lowered = *options;
                by_method(&split.rescaled(similarity), method, options)
            })?;
            Ok(a.warn_unless_commuting("expm", x, &lowered))
        };
        let is_scaled = !matches!(method, Chebyshev(_)) && split.is_badly_scaled();
        let similarity = if is_scaled { split.similarity()? } else { None };
        let measure = |x: &Matrix<T>| x.residual_for_check(a.commutator(x), options);
        let check = Check { name: "expm", allowed: allowed_residual(options), measure: &measure };
        let result = Matrix::from(check.with_unscaled_fallback(similarity, is_scaled, options, &attempt)?);
        Ok(result.merged(given.tree()).with_warning(result.warning().map(String::from)))
    })
}

/// exp(A) by a method that suits A.
fn by_method<T: Scalar>(a: &Matrix<T>, method: Exponential, options: &Options) -> Result<Matrix<T>> {
    let (degree, pade) = match method {
        Exponential::Chebyshev(degree) => return partial_fractions(a, degree, &options.without_scaling()),
        Exponential::Taylor(degree) => (degree, false),
        Exponential::Pade(degree) => (degree, true),
        Exponential::Automatic => unreachable!("a method was chosen"),
    };
    let (result, error) = with_relative_accuracy(a, &|a, options| scale_and_square(a, degree, pade, options), options)?;
    let warning = format!("expm: the result is so small that its relative error may reach {:.0e}", error.min(1.0));
    Ok(result.with_warning((error > allowed_bound(options)).then_some(warning)))
}

/// Gives an exponential, and by how much its squarings have magnified errors beyond the usual.
type Squaring<'a, T> = dyn Fn(&Matrix<T>, &Options) -> Result<(Matrix<T>, f64)> + 'a;

/// The exponential, and a bound on its relative error, which is zero if the first attempt was good.
///
/// A result that is far smaller than the squares that led to it has lost digits by cancellation. If it has lost many,
/// or enough not to commute with A, it is computed again at the lowest threshold: under a [`DecayScaling`] if that has
/// the smaller error bound, and else as it stands.
fn with_relative_accuracy<T: Scalar>(
    a: &Matrix<T>,
    squaring: &Squaring<'_, T>,
    options: &Options,
) -> Result<(Matrix<T>, f64)> {
    let (plain, magnification) = squaring(a, options)?;
    let commutes = || a.commutator(&plain) <= allowed_residual(options);
    let has_cancelled = magnification > 1.0 && plain.rough_norm() < 1.0;
    if !has_cancelled || (magnification <= MAX_MAGNIFICATION && commutes()) {
        return Ok((plain, 0.0));
    }
    let lowest = &options.with_threshold(MIN_THRESHOLD.min(options.threshold));
    let DecayScaling { similarity, log_norm, span } = DecayScaling::new(a, options)?;
    if log_norm + span < 0.0 {
        let (scaled, scaled_magnification) =
            squaring(&a.rescaled(&similarity).shift(T::from(-log_norm), lowest)?, lowest)?;
        // Undoes the similarity and the shift at once. Each side takes half of e^μ, which alone might underflow.
        let restored = |factors: &[f64]| factors.iter().map(|factor| (log_norm / 2.0 - factor.ln()).exp()).collect();
        let result = scaled.rescaled(&Scaling { rows: restored(&similarity.rows), cols: restored(&similarity.cols) });
        let bound =
            scaled_magnification * scaled.rough_norm() * (log_norm + span).exp() / result.rough_norm().max(TINY_NORM);
        if bound < magnification {
            return Ok((result.compress(&options.without_scaling()), MIN_THRESHOLD * bound));
        }
    }
    let (result, magnification) = squaring(a, lowest)?;
    Ok((result.compress(&options.without_scaling()), MIN_THRESHOLD * magnification))
}

/// The coefficients of the Taylor polynomial of exp, or of the numerator p(x) of its Padé approximant p(x) / p(-x).
fn approximant_coefficients(degree: usize, pade: bool) -> Vec<f64> {
    let m = degree as f64;
    let ratio = |j: usize| if pade { (m - j as f64) / (2.0 * m - j as f64) } else { 1.0 } / (j as f64 + 1.0);
    let mut coefficients = vec![1.0];
    (0..degree).for_each(|j| coefficients.push(coefficients[j] * ratio(j)));
    coefficients
}

/// The largest norm θ at which the approximant with these `coefficients` is accurate enough.
fn largest_norm(coefficients: &[f64], pade: bool) -> f64 {
    let degree = coefficients.len() - 1;
    let (m, last) = (degree as f64, coefficients[degree]);
    // The backward error at norm θ is about `leading` * θ^order.
    let (leading, order) = if pade { (last * last / (2.0 * m + 1.0), 2.0 * m) } else { (last / (m + 1.0), m) };
    let wanted = if order < LOW_ORDER { LOW_ORDER_ERROR } else { f64::EPSILON };
    (wanted / leading).powf(order.recip()).min(if pade { MAX_PADE_NORM } else { MAX_TAYLOR_NORM })
}

/// The approximant of exp(X) - I. The identity is left out because the slow modes of a stiff matrix differ from it by
/// less than its rounding errors.
fn approximant_minus_identity<T: Scalar>(
    x: &Matrix<T>,
    coefficients: &[f64],
    pade: bool,
    options: &Options,
) -> Result<Matrix<T>> {
    let square = x.mul(x, options)?;
    let identity = Matrix::identity(x.format(), x.tree())?;
    let coefficient = |j: usize| T::from(coefficients.get(j).copied().unwrap_or(0.0));
    let (mut even, mut odd) = (identity.scale(T::ZERO)?, identity.scale(coefficient(1))?);
    let mut power = square.clone();
    for j in (2..coefficients.len()).step_by(2) {
        if j > 2 {
            power = power.mul(&square, options)?;
        }
        let add = |sum: &Matrix<T>, j: usize| sum.combine(T::ONE, &power, coefficient(j), options);
        (even, odd) = try_join(|| add(&even, j), || add(&odd, j + 1))?;
    }
    let odd = x.mul(&odd, options)?;
    // With p(X) = I + even + odd, the Padé approximant minus I is 2 * (I + even - odd) \ odd.
    match pade {
        true => even.sub(&odd, options)?.shift(T::ONE, options)?.divide(&odd, options)?.scale(T::from(2.0)),
        false => even.add(&odd, options),
    }
}

/// exp(A) = exp(A / 2^s)^(2^s), and the factor by which cancellation in the squarings has magnified its errors.
fn scale_and_square<T: Scalar>(
    a: &Matrix<T>,
    degree: usize,
    pade: bool,
    options: &Options,
) -> Result<(Matrix<T>, f64)> {
    let options = &options.for_operands(&[a]);
    let coefficients = approximant_coefficients(degree, pade);
    let norm = a.norm2(NORM_TOLERANCE);
    ensure!(norm.is_finite(), NonFinite, "the matrix holds NaN or Inf, or its norm overflows");
    let squarings = (norm / largest_norm(&coefficients, pade)).log2().ceil().max(0.0) as i32;
    // The options for a step with `left` squarings still to come, each of which doubles its error.
    let before = |left: i32| {
        options.with_threshold((options.threshold / 2f64.powi(left)).max(MIN_THRESHOLD.min(options.threshold)))
    };
    let x = a.scale(T::from(2f64.powi(-squarings)))?;
    let inner_options = &before(squarings + 2);
    // E = exp(X) - I, for which a squaring is E * (E + 2 * I).
    let mut minus_identity = approximant_minus_identity(&x, &coefficients, pade, inner_options)?;
    let size_of = |minus_identity: &Matrix<T>| {
        rough_operator_norm(a.cols(), &|adjoint, x| {
            minus_identity.times(adjoint, x).zip(x, |moved, entry| moved + entry)
        })
    };
    let mut left = squarings;
    let mut size = size_of(&minus_identity);
    let mut magnification = 1.0;
    let mut record = |size: &mut f64, next: f64| {
        // Squaring Y magnifies relative errors by ‖Y‖² / ‖Y²‖. The norms are rough, so a factor of 2 is ignored.
        // A zero square counts as total cancellation, unless ‖Y‖² underflows too.
        magnification *= (*size / next.max(TINY_NORM) * *size / 2.0).max(1.0);
        *size = next;
    };
    while left > 0 && size > DECAYED_NORM {
        left -= 1;
        minus_identity = minus_identity.mul(&minus_identity.shift(T::from(2.0), inner_options)?, &before(left + 2))?;
        record(&mut size, size_of(&minus_identity));
    }
    let mut result = minus_identity.shift(T::ONE, inner_options)?;
    for left in (0..left).rev() {
        result = result.mul(&result, &before(left).without_scaling())?;
        record(&mut size, result.rough_norm());
    }
    Ok((if left == 0 { result.compress(&options.without_scaling()) } else { result }, magnification))
}

/// exp(A) = e^μ * r(A - μ * I) for a Hermitian A, where μ bounds its eigenvalues from above and the rational function r
/// approximates exp on the negative axis.
fn partial_fractions<T: Scalar>(a: &Matrix<T>, degree: usize, options: &Options) -> Result<Matrix<T>> {
    let (log_norm, fractions) =
        try_join(|| abscissa_bound(a, UNDERFLOW_EXPONENT, options), || chebyshev::exponential(degree))?;
    ensure!(log_norm.is_finite(), NonFinite, "the exponential overflows: an eigenvalue exceeds 710");
    let complex = a.to_complex();
    let inner_options = &options.lower_threshold_bounded(RESIDUE_CANCELLATION);
    let constant = Matrix::identity(a.format(), a.tree())?.scale(T::from(fractions.constant))?;
    let fraction = |pole: C64, residue| {
        conjugate_pair(factor_shifted(&complex, -pole - log_norm, inner_options)?, residue, inner_options)
    };
    let sum = add_fractions(constant, &fractions.terms, fraction, inner_options)?;
    sum.compress(options).scale(T::from(log_norm.exp()))
}
