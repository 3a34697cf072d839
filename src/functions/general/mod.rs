//! Any function of a matrix, from its values at numbers.

mod aaa;
mod bounds;
mod fit;
mod projected;
mod small;

use crate::dense::{C64, Dense, Mat, Scalar};
use crate::error::{Error, Result, ensure};
use crate::matrix::{Factor, Matrix, through_parts};
use crate::options::Options;
use crate::runtime::{log_step, try_join};
use crate::storage::AnyMatrix;
use fit::Fit;

/// Returns the function's value at each of the given numbers.
pub type ScalarFunction<'a> = dyn Fn(&[C64]) -> Result<Vec<C64>> + Sync + 'a;

fn evaluate(f: &ScalarFunction<'_>, points: &[C64]) -> Result<Vec<C64>> {
    let values = f(points)?;
    ensure!(
        values.len() == points.len(),
        Size,
        "the function gave {} values for {} numbers",
        values.len(),
        points.len()
    );
    Ok(values)
}

/// A Hermitian matrix, and the fits of a function's real and imaginary parts on its spectrum.
struct Fitted<T> {
    a: Matrix<T>,
    real: Fit,
    imaginary: Option<Fit>,
}

impl<T: Scalar> Fitted<T> {
    fn new(a: &Matrix<T>, f: &ScalarFunction<'_>, options: &Options) -> Result<Self> {
        let exact = &Options { remember: false, ..options.finer(f64::INFINITY) };
        let a = a.symmetrize(true, exact)?;
        let [low, high] = bounds::ends(&a, exact)?;
        let (real, imaginary) = match fit::fits(f, &[[low, high]], options.threshold) {
            // The function may jump or blow up at zero, where no eigenvalue is.
            Err(failure @ (Error::NoConvergence(_) | Error::NonFinite(_))) if low < 0.0 && high > 0.0 => {
                let gap = bounds::gap(&a, exact)?.ok_or(failure)?;
                fit::fits(f, &[[low, (-gap).max(low)], [gap.min(high), high]], options.threshold)?
            }
            other => other?,
        };
        Ok(Self { a, real, imaginary })
    }

    /// The factors of A - pole * I, in a type that holds the pole.
    fn factor<S: Scalar>(&self, pole: C64, options: &Options) -> Result<Factor<S>> {
        let factor = Factor::new(&self.a.cast::<S>().shift(-pole.cast::<S>(), options)?, options)?;
        let cause = "the function is singular at an eigenvalue, to working precision";
        factor.require_regular().map(|()| factor).map_err(|_| Error::Singular(cause.into()))
    }

    /// The Hermitian part of residue / (A - pole * I).
    fn fraction(&self, (pole, residue): (C64, C64), options: &Options) -> Result<Matrix<T>> {
        log_step("funm", 0, pole.norm());
        if pole.im == 0.0 {
            return self.factor::<T>(pole, options)?.into_quotient(None, options)?.scale(T::from(residue.re));
        }
        let inverse = self.factor::<C64>(pole, options)?.into_quotient(None, options)?;
        Ok(match T::COMPLEX {
            true => inverse.combine(residue / 2.0, &inverse.adjoint(), residue.conj() / 2.0, options)?.cast(),
            false => inverse.real_part(residue, options).cast(),
        })
    }

    /// The sum of some fractions, of which there is at least one.
    fn fractions(&self, terms: &[(C64, C64)], options: &Options) -> Result<Matrix<T>> {
        terms[1..]
            .iter()
            .try_fold(self.fraction(terms[0], options)?, |sum, &term| sum.add(&self.fraction(term, options)?, options))
    }

    fn matrix(&self, fit: &Fit, options: &Options) -> Result<Matrix<T>> {
        let fine = &Options { remember: false, ..options.for_operands(&[&self.a]).finer(16.0 * fit.cancellation) };
        let zero = Matrix::constant(self.a.format(), T::ZERO, self.a.tree())?;
        let mut sum = clenshaw(&fit.polynomial, zero, |factor, next, after, coefficient| {
            let x = self.a.shift(T::from(-fit.centre), fine)?;
            x.mul(next, fine)?
                .combine(T::from(factor / fit.radius), after, -T::ONE, fine)?
                .shift(T::from(coefficient), fine)
        })?;
        if !fit.terms.is_empty() {
            sum = sum.add(&self.fractions(&fit.terms, fine)?, fine)?;
        }
        Ok(sum.symmetrize(true, fine)?.compress(&options.for_operands(&[&self.a]).tighter(2.0)))
    }

    fn product(&self, fit: &Fit, b: &Dense<T>, options: &Options) -> Result<Mat<C64>> {
        let exact = &Options { remember: false, ..options.finer(f64::INFINITY) };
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
        Ok(sum.map(|entry| entry.cast::<T>().cast()))
    }
}

/// A Chebyshev series. `step(factor, next, after, coefficient)` is factor * x * next - after + coefficient.
fn clenshaw<X: Clone>(series: &[f64], zero: X, step: impl Fn(f64, &X, &X, f64) -> Result<X>) -> Result<X> {
    let (mut next, mut after) = (zero.clone(), zero);
    for (k, &coefficient) in series.iter().enumerate().rev() {
        (next, after) = (step(if k == 0 { 1.0 } else { 2.0 }, &next, &after, coefficient)?, next);
    }
    Ok(next)
}

/// f(A) for a Hermitian A, and an f that is smooth between its extreme eigenvalues, except perhaps in a gap around zero.
///
/// A rational function is fitted to the threshold times the largest value of f there, or else the result is an error.
/// It costs an inverse for each of its 5 to 60 poles. The result is complex if A is, or f on the real line.
pub fn funm<T: Scalar>(a: &Matrix<T>, f: &ScalarFunction<'_>, options: &Options) -> Result<AnyMatrix> {
    let a = a.on_square_tree("funm", options)?;
    if a.rows() == 0 {
        return Ok(a.into());
    }
    let advice = "funmv, expm, logm, sqrtm, signm and powers take any other";
    ensure!(a.is_hermitian_within(options.threshold), Argument, "funm needs a Hermitian matrix; {advice}");
    let fitted = Fitted::new(&a, f, options)?;
    let imaginary = || fitted.imaginary.as_ref().map(|fit| fitted.matrix(fit, options)).transpose();
    Ok(match try_join(|| fitted.matrix(&fitted.real, options), imaginary)? {
        (real, None) => real.into(),
        (real, Some(imaginary)) => {
            real.to_complex().combine(C64::ONE, &imaginary.to_complex(), C64::I, options)?.into()
        }
    })
}

/// f(A) * b, without forming f(A). What is real has an imaginary part of exactly zero.
///
/// A Hermitian A takes the fit of [`funm`], at a factorization for each pole. Any other is projected on a rational
/// Krylov space for each column, until the result settles; f must then be analytic around the eigenvalues.
pub fn funmv<T: Scalar>(a: &Matrix<T>, f: &ScalarFunction<'_>, b: &Dense<T>, options: &Options) -> Result<Mat<C64>> {
    let (a, rows) = (a.on_square_tree("funmv", options)?, b.rows());
    ensure!(rows == a.rows(), Size, "a function of a matrix of order {} cannot multiply {rows} rows", a.rows());
    b.require_finite("B")?;
    if b.is_empty() {
        return Ok(b.cast());
    }
    if !a.is_hermitian_within(options.threshold) {
        return projected::product(&a, f, b, options);
    }
    let fitted = match Fitted::new(&a, f, options) {
        // A few eigenvalues may lie far apart, with anything between them.
        Err(failure @ Error::NoConvergence(_)) => return projected::product(&a, f, b, options).map_err(|_| failure),
        other => other?,
    };
    let imaginary = || fitted.imaginary.as_ref().map(|fit| fitted.product(fit, b, options)).transpose();
    let (mut product, imaginary) = try_join(|| fitted.product(&fitted.real, b, options), imaginary)?;
    imaginary.inspect(|part| product.all().add_scaled(C64::I, part));
    Ok(product)
}
