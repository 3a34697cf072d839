//! f(A) * b from a rational Krylov space (Güttel, GAMM-Mitteilungen 36(1), 2013).
//!
//! Nothing is known of the function's singularities, so the poles go round: infinity, which suits an entire or
//! oscillating function, and the mirror image of the spectrum, which suits a stiff matrix.

use super::{ScalarFunction, small};
use crate::dense::basis::Columns;
use crate::dense::{C64, Dense, Mat, Scalar, mul, mul_add};
use crate::error::{Error, Result};
use crate::krylov::spectrum::Spectrum;
use crate::krylov::{MatrixOperator, Operator};
use crate::matrix::Matrix;
use crate::options::Options;
use crate::runtime::{log_step, try_map};
use crate::scaling::weigh_rows;

const MAX_DIMENSION: usize = 500;
/// A result that has stopped improving is accepted if rounding explains that, up to this relative change.
const DOUBT: f64 = 1e-6;

pub(super) fn product<T: Scalar>(
    a: &Matrix<T>,
    f: &ScalarFunction<'_>,
    b: &Dense<T>,
    options: &Options,
) -> Result<Mat<C64>> {
    let balancing = a.balancing()?;
    let a = &balancing.as_ref().map_or_else(|| a.clone(), |scaling| a.rescaled(scaling));
    let b = &balancing.as_ref().map_or_else(|| b.to_mat(), |scaling| weigh_rows(b, &scaling.rows));
    let operator = &MatrixOperator::new(a, false, options)?;
    let spectrum = Spectrum::of(a, operator, false)?;
    let mut poles = spectrum.poles_for(&spectrum);
    poles.retain(|&pole| operator.factor(pole).is_ok_and(|factor| factor.require_regular().is_ok()));
    let rounding = (64.0 * f64::EPSILON * spectrum.largest / spectrum.smallest).clamp(1e-11, DOUBT);
    let limits = [options.threshold.max(1e-14), rounding.max(options.threshold)];
    let columns = try_map(b.cols(), &|j| column(operator, &poles, f, &b.col_range(j..j + 1), limits))?;
    let product = Mat::beside(&columns.iter().map(|column| &**column).collect::<Vec<_>>());
    Ok(balancing.map(|scaling| weigh_rows(&product, &scaling.cols)).unwrap_or(product))
}

/// `limits` are the relative change that is wanted, and the one that rounding may force.
fn column<T: Scalar>(
    operator: &MatrixOperator<T>,
    poles: &[T],
    f: &ScalarFunction<'_>,
    b: &Dense<T>,
    limits: [f64; 2],
) -> Result<Mat<C64>> {
    let (mut space, mut images) = (Columns::new(b.rows()), Columns::new(b.rows()));
    if space.absorb(b, 0.0).is_empty() {
        return Ok(b.cast());
    }
    let start = mul(space.view().h(), b)[(0, 0)].cast::<C64>();
    let (mut previous, mut least, mut turn) = (Mat::zeros(0, 1), f64::INFINITY, 0);
    loop {
        let wanted = space.count() + (space.count() / 4).max(2 * poles.len()).max(8);
        let mut idle = 0;
        while space.count() < wanted && idle <= 2 * poles.len() {
            let last = space.view().col_range(space.count() - 1..space.count()).to_mat();
            let next = match poles.get(turn / 2 % poles.len().max(1)).filter(|_| turn % 2 == 0) {
                Some(&pole) => operator.solve(pole, &last)?,
                None => operator.apply(&last)?,
            };
            (idle, turn) = (if space.absorb(&next, 4.0 * f64::EPSILON).is_empty() { idle + 1 } else { 0 }, turn + 1);
        }
        images.push(&*operator.apply(&space.view().col_range(images.count()..space.count()))?);
        let (y, doubt) = small::first_column(&mul(space.view().h(), &images.view()), f)?;
        let mut change = y.clone();
        change.all().part(0..previous.rows(), 0..1).add_scaled(-C64::ONE, &previous);
        let is_invariant = space.count() < wanted;
        let moved = if is_invariant { 0.0 } else { change.norm_fro() / y.norm_fro().max(f64::MIN_POSITIVE) };
        let error =
            if previous.is_empty() && !is_invariant || !y.is_finite() { f64::INFINITY } else { moved.max(doubt) };
        log_step("funmv", space.count(), error);
        let is_last = is_invariant || space.count() >= MAX_DIMENSION;
        if error <= limits[0] || error <= limits[1] && (is_last || error > least / 4.0) {
            return Ok(expanded(&space.view(), y.scaled(start), 4.0 * error.max(limits[0])));
        }
        if is_last {
            let advice = "Is the function finite and analytic around the eigenvalues?";
            let cause = format!("funmv did not converge with {} vectors: the error is {error:.1e}", space.count());
            return Err(Error::NoConvergence(format!("{cause}. {advice}")));
        }
        (previous, least) = (y, least.min(error));
    }
}

/// basis * y. For a real basis, an imaginary part within the relative `error` is dropped.
fn expanded<T: Scalar>(basis: &Dense<T>, y: Mat<C64>, error: f64) -> Mat<C64> {
    let mut x = mul(basis, &y.map(|entry| T::from(entry.re))).cast::<C64>();
    if T::COMPLEX || y.map(C64::im).norm_fro() > error * y.norm_fro() {
        mul_add(x.all(), C64::I, &basis.cast::<C64>(), &y.map(|entry| C64::from(entry.im)));
    }
    x
}
