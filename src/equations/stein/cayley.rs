//! A Stein equation as a Sylvester equation, through Cayley's transform. It needs no stability.
//!
//! With P = A + g * I and Q = B + I / g, the equation A * X * B - X + C = 0 is the Sylvester equation with the
//! coefficients P \ (A - g * I), (B - I / g) / Q and 2 * (P \ C) / Q.

use super::Stein;
use crate::dense::{Scalar, unit_scale};
use crate::equations::{Method, lyapunov, sylvester};
use crate::error::{Error, Result, ensure};
use crate::matrix::{Factor, Matrix};
use crate::options::Options;
use crate::runtime::log_step;
use crate::verify::attainable;

/// The most corrections. Each costs a whole Sylvester equation.
const MAX_REFINEMENTS: usize = 2;
/// A correction is added this far below the threshold, so that it adds no error of its own.
const CORRECTION_MARGIN: f64 = 4.0;
/// The values of g that are tried, relative to the one that balances A and B. The odd ones avoid the eigenvalues of
/// matrices with round entries. For B = A' only the first two serve, since they keep the equation a Lyapunov equation.
const SHIFTS: [f64; 4] = [1.0, -1.0, 1.37, -0.73];
/// A later g is preferred only if it is better conditioned by this factor, since the estimates are rough.
const MIN_GAIN: f64 = 2.0;

/// A + g * I, factored, and its Cayley transform.
fn cayley<T: Scalar>(a: &Matrix<T>, g: f64, options: &Options) -> Result<(Factor<T>, Matrix<T>)> {
    let factor = Factor::new(&a.shift(T::from(g), options)?, options)?;
    let transform = factor.divide(Some(&a.shift(T::from(-g), options)?), options)?;
    Ok((
        factor,
        if a.is_hermitian_within(options.threshold) { transform.symmetrize(true, options)? } else { transform },
    ))
}

/// The g of either sign that keeps both sums furthest from singular. `adjoint` is B', or `None` for A.
fn choose<T: Scalar>(a: &Matrix<T>, adjoint: Option<&Matrix<T>>, options: &Options) -> Result<f64> {
    let sizes = [a.rough_norm(), adjoint.unwrap_or(a).rough_norm()];
    let level = if sizes.contains(&0.0) { sizes[0].max(1.0) / sizes[1].max(1.0) } else { (sizes[0] / sizes[1]).sqrt() };
    let level = unit_scale(level * std::f64::consts::SQRT_2).recip();
    let rcond = |a: &Matrix<T>, g: f64| Ok(Factor::new(&a.shift(T::from(g), options)?, options)?.rcond());
    let mut best = (0.0, level);
    for g in SHIFTS.map(|g| g * level).into_iter().take(if adjoint.is_some() { SHIFTS.len() } else { 2 }) {
        let quality: f64 = rcond(a, g)?.min(adjoint.map_or(Ok(1.0), |b| rcond(b, g.recip()))?);
        best = if quality > MIN_GAIN * best.0 { (quality, g) } else { best };
    }
    ensure!(
        best.0 >= crate::verify::SINGULAR_RCOND,
        Singular,
        "the equation is singular: the product of an eigenvalue of A and one of B is 1"
    );
    Ok(best.1)
}

/// The solution, refined while its residual is above the threshold and falling.
pub(super) fn solve<T: Scalar>(equation: &Stein<T>, options: &Options) -> Result<Matrix<T>> {
    let (a, adjoint, other, c) = (&equation.a, equation.adjoint.as_ref(), equation.other(), &equation.c);
    let exact =
        &Options { remember: false, ..options.for_operands(&[a, other]).lower_threshold_bounded(f64::INFINITY) };
    let g = choose(a, adjoint, exact)?;
    let left = cayley(a, g, exact)?;
    let right = adjoint.map_or_else(|| Ok(left.clone()), |b| cayley(b, g.recip(), exact))?;
    let once = |c: &Matrix<T>| {
        let given =
            right.0.divide(Some(&left.0.divide(Some(c), exact)?.adjoint()), exact)?.adjoint().scale(T::from(2.0))?;
        let solution = match adjoint {
            Some(_) => sylvester(&left.1, &right.1.adjoint(), &given, Method::DivideAndConquer, options),
            None if c.is_hermitian_within(exact.threshold) => {
                lyapunov(&left.1, &given.symmetrize(true, exact)?, Method::DivideAndConquer, options)
            }
            None => lyapunov(&left.1, &given, Method::DivideAndConquer, options),
        };
        let singular = || {
            Error::Singular(
                "the equation is singular: the product of an eigenvalue of A and one of B is nearly 1".into(),
            )
        };
        solution.map_err(|cause| if matches!(cause, Error::Singular(_)) { singular() } else { cause })
    };
    let mut x = once(c)?;
    let mut residual = equation.residual(&x, equation.norms());
    for step in 0..MAX_REFINEMENTS {
        log_step("dlyap", step, residual);
        if residual <= attainable(options) {
            break;
        }
        let rest = a.mul(&x, exact)?.mul(&other.adjoint(), exact)?.sub(&x, exact)?.add(c, exact)?;
        let refined = x.add(&once(&rest)?, &options.lower_threshold(CORRECTION_MARGIN))?;
        let refined_residual = equation.residual(&refined, equation.norms());
        if refined_residual >= residual {
            break;
        }
        (x, residual) = (refined.with_warning(x.warning().map(String::from)), refined_residual);
    }
    Ok(x)
}
