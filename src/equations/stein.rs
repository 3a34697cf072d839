//! Stein equations, or discrete Sylvester and Lyapunov equations, through Cayley's transform.
//!
//! With P = A + g * I and Q = B + I / g, the equation A * X * B - X + C = 0 is the Sylvester equation with the
//! coefficients P \ (A - g * I), (B - I / g) / Q and 2 * (P \ C) / Q.

use super::equation::Method;
use super::sylvester::{lyapunov, sylvester};
use crate::dense::{Dense, Scalar, unit_scale};
use crate::error::{Error, Result, ensure};
use crate::matrix::{Factor, Matrix};
use crate::options::Options;
use crate::runtime::log_step;
use crate::scaling::Scaling;
use crate::verify::{relative_residual, total};

const MAX_REFINEMENTS: usize = 3;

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
    for g in [1.0, -1.0, 1.37, -0.73].map(|g| g * level).into_iter().take(if adjoint.is_some() { 4 } else { 2 }) {
        let quality: f64 = rcond(a, g)?.min(adjoint.map_or(Ok(1.0), |b| rcond(b, g.recip()))?);
        best = if quality > 2.0 * best.0 { (quality, g) } else { best };
    }
    ensure!(
        best.0 >= crate::matrix::SINGULAR_RCOND,
        Singular,
        "the equation is singular: two eigenvalues have the product 1"
    );
    Ok(best.1)
}

/// Solves A * X * B - X + C = 0, where `None` stands for B = A'. It costs four quotients and a [`sylvester`] equation,
/// whose error is estimated; the residual of this one is checked too.
pub fn stein<T: Scalar>(a: &Matrix<T>, b: Option<&Matrix<T>>, c: &Matrix<T>, options: &Options) -> Result<Matrix<T>> {
    let a = &a.on_square_tree("the equation", options)?;
    let adjoint = b.map(|b| b.on_square_tree("the equation", options).map(|b| b.adjoint())).transpose()?;
    let other = adjoint.as_ref().unwrap_or(a);
    let (m, n) = (a.rows(), other.rows());
    ensure!((c.rows(), c.cols()) == (m, n), Size, "C must be {m}x{n}, not {}x{}", c.rows(), c.cols());
    if m.min(n) == 0 {
        return Ok(c.clone());
    }
    let (left, right) = (a.balancing()?, adjoint.as_ref().map(Matrix::balancing).transpose()?.flatten());
    if left.is_none() && right.is_none() {
        return solve(a, adjoint.as_ref(), c, options);
    }
    let (left, right) = (left.unwrap_or_else(|| Scaling::none(m, m)), right.unwrap_or_else(|| Scaling::none(n, n)));
    let units = Scaling { rows: left.rows.clone(), cols: if b.is_some() { &right } else { &left }.rows.clone() };
    let (adjoint, options) = (adjoint.map(|b| b.rescaled(&right)), &options.for_units(&units));
    Ok(solve(&a.rescaled(&left), adjoint.as_ref(), &c.rescaled(&units), options)?.rescaled(&units.inverse()))
}

/// For balanced coefficients. `adjoint` is B', or `None` for A.
fn solve<T: Scalar>(a: &Matrix<T>, adjoint: Option<&Matrix<T>>, c: &Matrix<T>, options: &Options) -> Result<Matrix<T>> {
    let (other, n) = (adjoint.unwrap_or(a), c.cols());
    let exact = &Options { remember: false, ..options.for_operands(&[a, other]).finer(f64::INFINITY) };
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
        let singular = || Error::Singular("the equation is singular: two eigenvalues have nearly the product 1".into());
        solution.map_err(|cause| if matches!(cause, Error::Singular(_)) { singular() } else { cause })
    };
    let (mut x, mut error) = (once(c)?, 0.0);
    for step in 0..MAX_REFINEMENTS {
        let residual = |h: bool, v: &Dense<T>| {
            let (first, last) = if h { (a, other) } else { (other, a) };
            total([last.times(false, &x.times(h, &first.times(true, v))), x.times(h, v).scaled(-T::ONE), c.times(h, v)])
        };
        error = relative_residual(
            n,
            &residual,
            (a.rough_norm() * other.rough_norm() + 1.0) * x.rough_norm() + c.rough_norm(),
        );
        log_step("dlyap", step, error);
        if error <= 16.0 * options.threshold.max(1e-14) {
            return Ok(x);
        }
        let rest = a.mul(&x, exact)?.mul(&other.adjoint(), exact)?.sub(&x, exact)?.add(c, exact)?;
        x = x.add(&once(&rest)?, &options.tighter(4.0))?;
    }
    Err(Error::NoConvergence(format!("no convergence: the solution's relative residual is {error:.3e}")))
}
