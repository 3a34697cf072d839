//! A function of a Hermitian matrix, from a rational fit on its spectrum: a polynomial and a sum of shifted inverses.

use super::fit::{self, Fit};
use super::peaks::{self, Peak};
use super::{ScalarFunction, bounds, ritz};
use crate::dense::{C64, Dense, Mat, Scalar, norm};
use crate::error::{Error, Result};
use crate::interface::through_parts;
use crate::matrix::{Factor, Matrix};
use crate::options::Options;
use crate::resolvents::{add_fractions, conjugate_pair, factor_shifted};
use crate::runtime::{log_step, try_join};
use crate::verify::{Check, allowed_residual, attainable, commutator};

/// Up to this order, finding all eigenvalues costs about as much as a fit.
const ALL_EIGENVALUES_ORDER: usize = 512;
/// Up to this order, a thorough search for peaks can afford to find them all.
const THOROUGH_ALL_EIGENVALUES_ORDER: usize = 4096;
/// The terms of a fit are truncated this far below the threshold, besides what they lose by cancellation.
const TERM_MARGIN: f64 = 16.0;

/// A Hermitian matrix, the ends of its spectrum, and the narrow peaks of a function between them.
pub(super) struct SpectralInterval<T> {
    a: Matrix<T>,
    ends: [f64; 2],
    peaks: Vec<Peak>,
}

/// The settings for the shifted matrices, which are factored once and truncated as little as can be.
fn for_poles(options: &Options) -> Options {
    Options { remember: false, ..options.lower_threshold_bounded(f64::INFINITY) }
}

impl<T: Scalar> SpectralInterval<T> {
    pub fn new(a: &Matrix<T>, f: &ScalarFunction<'_>, options: &Options) -> Result<Self> {
        let a = a.symmetrize(true, &for_poles(options))?;
        let ends = bounds::ends(&a, &for_poles(options))?;
        let hints = |is_thorough: bool| {
            let finds_all =
                a.rows() <= if is_thorough { THOROUGH_ALL_EIGENVALUES_ORDER } else { ALL_EIGENVALUES_ORDER };
            let mut hints = ritz::values(&a, finds_all);
            hints.extend(a.diagonal(0).into_iter().map(T::re));
            // Only here is the function given complex numbers.
            hints.extend(if is_thorough && !finds_all { peaks::from_above(f, ends)? } else { None });
            Ok(hints)
        };
        let peaks = peaks::between(f, ends, &hints, a.rows(), attainable(options))?;
        Ok(Self { a, ends, peaks })
    }

    /// Points on the peaks.
    pub fn peaks(&self) -> Vec<C64> {
        self.peaks.iter().flat_map(|peak| peak.points()).map(|x| x.clamp(self.ends[0], self.ends[1]).into()).collect()
    }

    /// Fits `f` between the ends of the spectrum. The user's matrix was multiplied by `scale`.
    pub fn fit(&self, f: &ScalarFunction<'_>, scale: f64, options: &Options) -> Result<Fitted<T>> {
        let fits = |intervals: &[[f64; 2]]| fit::fits(f, intervals, &self.peaks, scale, options.threshold);
        let [low, high] = self.ends;
        let (real, imaginary) = match fits(&[self.ends]) {
            // The function may jump or blow up at zero, where no eigenvalue is.
            Err(failure @ (Error::NoConvergence(_) | Error::NonFinite(_))) if low < 0.0 && high > 0.0 => {
                let gap = bounds::gap(&self.a, &for_poles(options))?.ok_or(failure)?;
                fits(&[[low, (-gap).max(low)], [gap.min(high), high]])?
            }
            other => other?,
        };
        Ok(Fitted { a: self.a.clone(), real, imaginary })
    }
}

/// A Hermitian matrix, and the fits of a function's real and imaginary parts on its spectrum.
pub(super) struct Fitted<T> {
    a: Matrix<T>,
    real: Fit,
    imaginary: Option<Fit>,
}

impl<T: Scalar> Fitted<T> {
    /// The real part of f(A) and, unless that is zero, its imaginary part. They must commute with the `given` matrix.
    pub fn parts(&self, given: &Matrix<T>, options: &Options) -> Result<(Matrix<T>, Option<Matrix<T>>)> {
        let part = |fit: &Fit| {
            let measure = |x: &Matrix<T>| {
                let scale = 2.0 * given.rough_norm() * x.rough_norm().max(1.0);
                commutator(x.rows(), &|h, v| given.times(h, v), &|h, v| x.times(h, v), scale)
            };
            let check = Check { name: "funm", allowed: allowed_residual(options), measure: &measure };
            let plain = || self.matrix(fit, &for_poles(options).without_scaling());
            let checked = check.first_to_pass(&[&|| self.matrix(fit, options), &plain])?;
            Ok(checked.value.scale(T::from(fit.size))?.with_warning(checked.warning))
        };
        try_join(|| part(&self.real), || self.imaginary.as_ref().map(part).transpose())
    }

    /// The error that the fit leaves in f(A) * v, for a unit vector v whose result has this `length`. It is relative to
    /// the result or, if that has decayed, to the less of 1 and the function's largest value. It is large if the
    /// function is huge where the result does not show it, as between two eigenvalues.
    pub fn relative_error(&self, length: f64) -> f64 {
        let error = self.imaginary.iter().fold(self.real.error, |error, fit| error.max(fit.error));
        error * (self.real.size / length.max(self.real.size.min(1.0)))
    }

    /// f(A) * b, and the largest [`Fitted::relative_error`] of its columns.
    pub fn times(&self, b: &Dense<T>, options: &Options) -> Result<(Mat<C64>, f64)> {
        let imaginary = || self.imaginary.as_ref().map(|fit| self.product(fit, b, options)).transpose();
        let (mut product, imaginary) = try_join(|| self.product(&self.real, b, options), imaginary)?;
        imaginary.inspect(|part| product.all().add_scaled(C64::I, part));
        let columns = (0..b.cols()).filter(|&j| norm(b.col(j)) > 0.0);
        let error = columns.map(|j| self.relative_error(norm(product.col(j)) / norm(b.col(j)))).fold(0.0, f64::max);
        Ok((product, error))
    }

    /// The factors of A - pole * I, in a type that holds the pole.
    fn factor<S: Scalar>(&self, pole: C64, options: &Options) -> Result<Factor<S>> {
        let factor = factor_shifted(&self.a.cast::<S>(), -pole.cast::<S>(), options)?;
        let cause = "the function is singular at an eigenvalue, to working precision";
        factor.require_regular().map(|()| factor).map_err(|_| Error::Singular(cause.into()))
    }

    /// The Hermitian part of residue / (A - pole * I).
    fn fraction(&self, pole: C64, residue: C64, options: &Options) -> Result<Matrix<T>> {
        log_step("funm", 0, pole.norm());
        if pole.im == 0.0 {
            return self.factor::<T>(pole, options)?.into_quotient(None, options)?.scale(T::from(residue.re));
        }
        conjugate_pair(self.factor(pole, options)?, residue, options)
    }

    /// The fit at A, divided by its `size`.
    fn matrix(&self, fit: &Fit, options: &Options) -> Result<Matrix<T>> {
        let inner_options = &Options {
            remember: false,
            ..options.for_operands(&[&self.a]).lower_threshold_bounded(TERM_MARGIN * fit.cancellation)
        };
        let zero = Matrix::constant(self.a.format(), T::ZERO, self.a.tree())?;
        let mut sum = clenshaw(&fit.polynomial, zero, |factor, next, after, coefficient| {
            let x = self.a.shift(T::from(-fit.centre), inner_options)?;
            x.mul(next, inner_options)?
                .combine(T::from(factor / fit.radius), after, -T::ONE, inner_options)?
                .shift(T::from(coefficient), inner_options)
        })?;
        if let [(pole, residue), rest @ ..] = &fit.terms[..] {
            let fraction = |pole, residue| self.fraction(pole, residue, inner_options);
            sum = sum.add(&add_fractions(fraction(*pole, *residue)?, rest, fraction, inner_options)?, inner_options)?;
        }
        Ok(sum.symmetrize(true, inner_options)?.compress(&options.for_operands(&[&self.a]).lower_threshold(2.0)))
    }

    /// The fit at A, times b. Each pole takes a solve, and no inverse is formed.
    fn product(&self, fit: &Fit, b: &Dense<T>, options: &Options) -> Result<Mat<C64>> {
        let exact = &for_poles(options);
        let polynomial =
            clenshaw(&fit.polynomial, Mat::zeros(b.rows(), b.cols()), |factor, next, after, coefficient| {
                let mut sum = self
                    .a
                    .times(false, next)
                    .zip(next, |image, x| (image - x.times(fit.centre)).times(factor) / fit.radius);
                sum.all().add_scaled(T::from(coefficient), b);
                Ok(sum.minus(after))
            })?;
        let (mut sum, given) = (polynomial.cast::<C64>(), b.cast::<C64>());
        for &(pole, residue) in &fit.terms {
            let mut add = |pole: C64, residue: C64| -> Result<()> {
                let mut x = Mat::zeros(b.rows(), b.cols());
                if pole.im == 0.0 {
                    let factor = self.factor::<T>(pole, exact)?;
                    through_parts(false, &given, x.all(), |b, x| factor.solve_to(b, x))?;
                } else {
                    self.factor::<C64>(pole, exact)?.solve_to(&given, x.all())?;
                }
                sum.all().add_scaled(residue, &x);
                Ok(())
            };
            match T::COMPLEX && pole.im != 0.0 {
                true => add(pole, residue / 2.0).and_then(|()| add(pole.conj(), residue.conj() / 2.0))?,
                false => add(pole, residue)?,
            }
        }
        Ok(sum.map(|entry| entry.cast::<T>().times(fit.size).cast()))
    }
}

/// Clenshaw's recurrence. `step(factor, next, after, coefficient)` is factor * x * next - after + coefficient.
fn clenshaw<X: Clone>(series: &[f64], zero: X, step: impl Fn(f64, &X, &X, f64) -> Result<X>) -> Result<X> {
    let (mut next, mut after) = (zero.clone(), zero);
    for (k, &coefficient) in series.iter().enumerate().rev() {
        (next, after) = (step(if k == 0 { 1.0 } else { 2.0 }, &next, &after, coefficient)?, next);
    }
    Ok(next)
}
