//! Sylvester and Lyapunov equations with hierarchical coefficients: checks, and the choice of method.

use super::accuracy::Gauge;
use super::divide::{self, Splitting};
use super::equation::{Equation, Method};
use super::iterations;
use crate::dense::Scalar;
use crate::error::{Error, Result, ensure};
use crate::matrix::Matrix;
use crate::options::Options;
use crate::runtime::log_step;
use crate::scaling::Scaling;

/// The most corrections that a solution gets.
const MAX_REFINEMENTS: usize = 4;

/// Solves A * X + X * B + C = 0. O(k² n log² n) for HODLR and O(k² n log n) for HSS, times a
/// number of steps that grows with the logarithm of the condition number.
///
/// The error in X is estimated, and refined until it is near the threshold, or near what rounding allows.
pub fn sylvester<T: Scalar>(
    a: &Matrix<T>,
    b: &Matrix<T>,
    c: &Matrix<T>,
    method: Method,
    options: &Options,
) -> Result<Matrix<T>> {
    let is_lyapunov = a.is(b) && a.has_hermitian_generators();
    Equation::new(a, (!is_lyapunov).then_some(b), c, options)?.solve(method, options)
}

/// Solves A * X + X * A' + C = 0, at the cost of [`sylvester`]; half of it if C is Hermitian.
pub fn lyapunov<T: Scalar>(a: &Matrix<T>, c: &Matrix<T>, method: Method, options: &Options) -> Result<Matrix<T>> {
    Equation::new(a, None, c, options)?.solve(method, options)
}

impl<T: Scalar> Equation<T> {
    /// Solves in the units that balance A and B.
    fn solve(&self, method: Method, options: &Options) -> Result<Matrix<T>> {
        options.validate()?;
        let (Self { a, b, c }, m, n) = (self, self.c.rows(), self.c.cols());
        if m.min(n) == 0 {
            return Ok(c.clone());
        }
        let (left, right) = (a.balancing()?, b.as_ref().map(Matrix::balancing).transpose()?.flatten());
        if left.is_none() && right.is_none() {
            return self.attempts(method, options);
        }
        let (left, right) = (left.unwrap_or_else(|| Scaling::none(m, m)), right.unwrap_or_else(|| Scaling::none(n, n)));
        let units =
            Scaling { rows: left.rows.clone(), cols: if b.is_some() { &right.cols } else { &left.rows }.clone() };
        let balanced = Self { a: a.rescaled(&left), b: b.as_ref().map(|b| b.rescaled(&right)), c: c.rescaled(&units) };
        Ok(balanced.attempts(method, &options.for_units(&units))?.rescaled(&units.inverse()))
    }

    fn attempts(&self, method: Method, options: &Options) -> Result<Matrix<T>> {
        let options = &options.for_operands(&[&self.a, self.right().0]);
        let gauge = &Gauge::new(self, options)?;
        let iterate = |method: Method| {
            self.refined(
                &|equation, options| iterations::solve(equation, method, gauge.condition(), options),
                gauge,
                options,
            )
        };
        let split = |splitting: Splitting| {
            self.refined(&|equation, options| divide::solve(equation, splitting, gauge, options), gauge, options)
        };
        if method != Method::DivideAndConquer {
            return iterate(method);
        }
        // Projections mix heavy and light rows, which inverses keep apart.
        let order = if options.equilibrate { [None, Some(Splitting::Plain)] } else { [Some(Splitting::Plain), None] };
        for splitting in order {
            match splitting.map_or_else(|| iterate(Method::Sign), split) {
                Err(Error::Singular(_) | Error::Unstable(_) | Error::NoConvergence(_)) => {}
                result => return result,
            }
        }
        split(Splitting::Moved)
    }

    /// Solves, and solves again for the residual while the error is too large.
    fn refined(&self, once: &Solver<'_, T>, gauge: &Gauge<T>, options: &Options) -> Result<Matrix<T>> {
        let (mut x, exact) = (once(self, options)?, &options.with_threshold(f64::EPSILON));
        let (allowed, mut previous) = (16.0 * options.threshold.max(1e-14), f64::INFINITY);
        let rounding = f64::EPSILON * gauge.condition();
        for step in 0..=MAX_REFINEMENTS {
            let is_huge = x.rough_norm() * gauge.size * f64::EPSILON > self.c.rough_norm();
            ensure!(
                !is_huge,
                Singular,
                "the equation is singular to working precision: A and -B nearly share an eigenvalue"
            );
            let backward = gauge.backward_error(self, &x);
            let is_settled = backward > 1e-3 || backward * gauge.condition() <= allowed;
            let forward = if is_settled { None } else { gauge.forward_error(self, &x)? }.unwrap_or(0.0);
            let error = backward.max(forward);
            log_step("lyap", step, error);
            // A correction cannot remove the errors of computing the residual.
            let is_stuck = step == MAX_REFINEMENTS || backward > 1e-3 || error > 0.5 * previous;
            if backward <= allowed
                && forward <= (allowed / 4.0).max(rounding / 4.0) * if is_stuck { 400.0 } else { 1.0 }
            {
                return Ok(x);
            }
            previous = error;
            if is_stuck {
                break;
            }
            let b = self.b.clone().unwrap_or_else(|| self.a.adjoint());
            let c = self.a.mul(&x, exact)?.add(&x.mul(&b, exact)?, exact)?.add(&self.c, exact)?;
            let coarse = &options.with_threshold((options.threshold / error / 4.0).min(1e-4).max(options.threshold));
            x = x.add(&once(&Self { c, ..self.clone() }, coarse)?, &options.tighter(4.0).unweighted())?;
        }
        Err(Error::NoConvergence(format!(
            "no convergence: the solution's relative residual or error is {previous:.3e}"
        )))
    }
}

/// One method, without its checks.
type Solver<'a, T> = dyn Fn(&Equation<T>, &Options) -> Result<Matrix<T>> + 'a;
