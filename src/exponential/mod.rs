//! The matrix exponential (Higham, SIMAX 26(4), 2005; Massei, Robol and Kressner, section 5).
//!
//! It lies below both `equations`, one of whose methods integrates it, and `functions`, which publishes it.

mod abscissa;
mod chebyshev;
mod grading;

use crate::dense::{C64, Scalar};
use crate::error::{Result, ensure};
use crate::lowrank::sketch::rough_operator_norm;
use crate::matrix::{Factor, Matrix};
use crate::options::{MIN_THRESHOLD, Options};
use crate::runtime::{barrier, try_join};
use crate::scaling::Scaling;
use crate::verify::{Check, allowed_bound, allowed_residual};
use abscissa::abscissa_bound;
use grading::Grading;

/// Above this norm, squaring a Hermitian matrix costs more time and digits than partial fractions.
const STIFF: f64 = 1000.0;
/// Squarings that lose this much more than usual call for a second attempt.
const LOSS: f64 = 1000.0;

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
/// The result has a [`Matrix::warning`] if it does not commute with A, or if cancellation has made it too tiny to trust.
pub fn expm<T: Scalar>(a: &Matrix<T>, method: Exponential, options: &Options) -> Result<Matrix<T>> {
    use Exponential::{Automatic, Chebyshev, Pade, Taylor};
    barrier(|| {
        if let Pade(degree) | Taylor(degree) | Chebyshev(degree) = method {
            ensure!((1..=100).contains(&degree), Argument, "the degree must be between 1 and 100, not {degree}");
        }
        let given = a.on_square_tree("expm", options)?;
        let (finer, hermitian) =
            (given.with_split_leaves(), || given.rows() > 0 && given.is_hermitian_within(f64::EPSILON));
        let method = match method {
            Automatic if finer.rough_norm() > STIFF && hermitian() => Chebyshev(chebyshev::MAX_DEGREE),
            Chebyshev(degree) if hermitian() => Chebyshev(degree.next_multiple_of(2).min(chebyshev::MAX_DEGREE)),
            Automatic | Chebyshev(_) => Pade(9),
            other => other,
        };
        let attempt = |similarity: Option<&Scaling>, options: &Options| {
            let Some(similarity) = similarity else { return by_method(&finer, method, options) };
            let options = &options.for_scaling(similarity);
            let x = by_method(&finer.rescaled(similarity), method, options)?.rescaled(&similarity.inverse());
            Ok(a.unless_magnified("expm", x, options))
        };
        let is_scaled = !matches!(method, Chebyshev(_)) && finer.is_badly_scaled();
        let similarity = if is_scaled { finer.similarity()? } else { None };
        let measure = |x: &Matrix<T>| x.unless_warned(a.commutator(x), options);
        let check = Check { name: "expm", allowed: allowed_residual(options), measure: &measure };
        let result = Matrix::from(check.down_to_plain(similarity, is_scaled, options, &attempt)?);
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
    let (result, error) = relative(a, &|a, options| scale_and_square(a, degree, pade, options), options)?;
    let warning = format!("expm: the result is so small that its relative error may reach {error:.0e}");
    Ok(result.with_warning((error > allowed_bound(options)).then_some(warning)))
}

/// Gives an exponential, and by how much its squarings have magnified errors beyond the usual.
type Squaring<'a, T> = dyn Fn(&Matrix<T>, &Options) -> Result<(Matrix<T>, f64)> + 'a;

/// The exponential, computed again under a grading if it is far smaller than the squares that led to it.
fn relative<T: Scalar>(a: &Matrix<T>, squaring: &Squaring<'_, T>, options: &Options) -> Result<(Matrix<T>, f64)> {
    let (plain, loss) = squaring(a, options)?;
    if loss <= LOSS || plain.rough_norm() >= 1.0 {
        return Ok((plain, 0.0));
    }
    let finest = &options.with_threshold(MIN_THRESHOLD.min(options.threshold));
    let Grading { similarity, edge, span } = Grading::new(a, options)?;
    if edge + span < 0.0 {
        let (graded, graded_loss) = squaring(&a.rescaled(&similarity).shift(T::from(-edge), finest)?, finest)?;
        let restored = |weights: &[f64]| weights.iter().map(|weight| (edge / 2.0 - weight.ln()).exp()).collect();
        let result = graded.rescaled(&Scaling { rows: restored(&similarity.rows), cols: restored(&similarity.cols) });
        let bound = graded_loss * graded.rough_norm() * (edge + span).exp() / result.rough_norm().max(1e-290);
        if bound < loss {
            return Ok((result.compress(&options.without_scaling()), MIN_THRESHOLD * bound));
        }
    }
    let (result, loss) = squaring(a, finest)?;
    Ok((result.compress(&options.without_scaling()), MIN_THRESHOLD * loss))
}

fn scale_and_square<T: Scalar>(
    a: &Matrix<T>,
    degree: usize,
    pade: bool,
    options: &Options,
) -> Result<(Matrix<T>, f64)> {
    let options = &options.for_operands(&[a]);
    let m = degree as f64;
    let ratio = |j: usize| if pade { (m - j as f64) / (2.0 * m - j as f64) } else { 1.0 } / (j as f64 + 1.0);
    let mut coefficients = vec![1.0];
    (0..degree).for_each(|j| coefficients.push(coefficients[j] * ratio(j)));
    // The backward error at norm θ is about `leading` * θ^order.
    let last = coefficients[degree];
    let (leading, order) = if pade { (last * last / (2.0 * m + 1.0), 2.0 * m) } else { (last / (m + 1.0), m) };
    let wanted = if order < 8.0 { 1e-10 } else { f64::EPSILON };
    let reach = (wanted / leading).powf(order.recip()).min(if pade { 4.0 } else { 2.0 });
    let norm = a.norm2(0.01);
    ensure!(norm.is_finite(), NonFinite, "the matrix holds NaN or Inf, or its norm overflows");
    let squarings = (norm / reach).log2().ceil().max(0.0) as i32;
    // Each squaring that follows doubles an error.
    let before = |left: i32| {
        options.with_threshold((options.threshold / 2f64.powi(left)).max(MIN_THRESHOLD.min(options.threshold)))
    };
    let (x, fine) = (a.scale(T::from(2f64.powi(-squarings)))?, &before(squarings + 2));
    let (square, identity) = (x.mul(&x, fine)?, Matrix::identity(a.format(), a.tree())?);
    let coefficient = |j: usize| T::from(coefficients.get(j).copied().unwrap_or(0.0));
    let (mut even, mut odd, mut power) = (identity.scale(T::ZERO)?, identity.scale(coefficient(1))?, square.clone());
    for j in (2..=degree).step_by(2) {
        if j > 2 {
            power = power.mul(&square, fine)?;
        }
        let add = |sum: &Matrix<T>, j: usize| sum.combine(T::ONE, &power, coefficient(j), fine);
        (even, odd) = try_join(|| add(&even, j), || add(&odd, j + 1))?;
    }
    let odd = x.mul(&odd, fine)?;
    // The slow modes of a stiff matrix differ from the identity by less than its rounding errors. So it is
    // left out, until all of them have decayed.
    let mut change = match pade {
        true => even.sub(&odd, fine)?.shift(T::ONE, fine)?.divide(&odd, fine)?.scale(T::from(2.0))?,
        false => even.add(&odd, fine)?,
    };
    let size_of = |change: &Matrix<T>| {
        rough_operator_norm(a.cols(), &|adjoint, x| change.times(adjoint, x).zip(x, |moved, entry| moved + entry))
    };
    let (mut left, mut size, mut loss) = (squarings, size_of(&change), 1.0);
    let mut record = |size: &mut f64, next: f64| {
        // The norms are rough, so a factor of 2 means nothing.
        loss *= if next > 1e-290 { (*size / next * *size / 2.0).max(1.0) } else { 1.0 };
        *size = next;
    };
    while left > 0 && size > 0.5 {
        left -= 1;
        change = change.mul(&change.shift(T::from(2.0), fine)?, &before(left + 2))?;
        record(&mut size, size_of(&change));
    }
    let mut result = change.shift(T::ONE, fine)?;
    for left in (0..left).rev() {
        result = result.mul(&result, &before(left).without_scaling())?;
        record(&mut size, result.rough_norm());
    }
    Ok((if left == 0 { result.compress(&options.without_scaling()) } else { result }, loss))
}

fn partial_fractions<T: Scalar>(a: &Matrix<T>, degree: usize, options: &Options) -> Result<Matrix<T>> {
    let (edge, fractions) = try_join(|| abscissa_bound(a, -750.0, options), || chebyshev::exponential(degree))?;
    ensure!(edge.is_finite(), NonFinite, "the exponential overflows: an eigenvalue exceeds 710");
    // The residues reach some hundreds, and cancel.
    let (complex, fine) = (a.to_complex(), &options.with_threshold((options.threshold / 256.0).max(MIN_THRESHOLD)));
    let mut sum = Matrix::identity(a.format(), a.tree())?.scale(T::from(fractions.constant))?;
    for (pole, residue) in fractions.terms {
        let inverse: Matrix<C64> = Factor::new(&complex.shift(-pole - edge, fine)?, fine)?.into_quotient(None, fine)?;
        let term = match T::COMPLEX {
            true => inverse.combine(residue / 2.0, &inverse.adjoint(), residue.conj() / 2.0, fine)?.cast(),
            false => inverse.real_part(residue, fine).cast(),
        };
        sum = sum.add(&term, fine)?;
    }
    sum.compress(options).scale(T::from(edge.exp()))
}
