//! Sylvester equations by iterations in hierarchical arithmetic (Massei, Palitta and Robol,
//! SIMAX 39(4), 2018). The equation is first turned so that its eigenvalues lie to the right.

use super::adi;
use super::equation::{Equation, Method};
use super::residual::{probe, stopped};
use crate::dense::Scalar;
use crate::error::{Error, Result};
use crate::exponential::{Exponential, expm};
use crate::matrix::Matrix;
use crate::options::Options;
use crate::runtime::{log_step, try_join};

const MAX_STEPS: usize = 64;

/// `condition` is about the equation's condition number.
pub(super) fn solve<T: Scalar>(
    equation: &Equation<T>,
    method: Method,
    condition: f64,
    options: &Options,
) -> Result<Matrix<T>> {
    let (Equation { a, b, c }, (right, flip)) = (equation, equation.right());
    let trace = a.trace()? + if flip { right.trace()?.conj() } else { right.trace()? };
    let size = equation.size();
    if size == 0.0 {
        return Err(Error::Singular("the equation is singular: A and B are zero".into()));
    }
    // Each squaring of an exponential doubles its error.
    let growth = if method == Method::Exponential { condition } else { condition.sqrt() };
    let fine = options.lower_threshold_bounded(growth.max(32.0));
    let turned = |direction: T| {
        let turn = direction.conj() / size;
        let turned =
            Equation { a: a.scale(turn)?, b: b.as_ref().map(|b| b.scale(turn)).transpose()?, c: c.scale(turn)? };
        match method {
            Method::Adi => adi::solve(turned, &fine),
            Method::Exponential => integral(&turned, &fine),
            _ => sign(turned, &fine),
        }
    };
    // The mean of a stable spectrum may point along the imaginary axis, and then tells nothing.
    let x = match turned(trace.phase()) {
        Err(Error::Unstable(_)) if trace.im() != 0.0 => turned(T::from(trace.re().signum())),
        x => x,
    };
    Ok(x?.compress(&options.without_scaling()))
}

impl<T: Scalar> Equation<T> {
    /// f(A) and f(B), for an f that commutes with the adjoint.
    fn both(&self, f: &(dyn Fn(&Matrix<T>) -> Result<Matrix<T>> + Sync)) -> Result<(Matrix<T>, Matrix<T>)> {
        let (left, right) = try_join(|| f(&self.a), || self.b.as_ref().map(f).transpose())?;
        let right = right.unwrap_or_else(|| left.adjoint());
        Ok((left, right))
    }
}

/// Newton's iteration on [A, C; 0, -B], which tends to [I, -2 X; 0, -I].
fn sign<T: Scalar>(mut equation: Equation<T>, options: &Options) -> Result<Matrix<T>> {
    let distance = |a: &Matrix<T>| {
        let v = probe::<T>(a.rows());
        a.times(false, &v).minus(&v).norm_fro()
    };
    let mut error = f64::INFINITY;
    for step in 0..MAX_STEPS {
        let (ia, ib) = equation.both(&|a| a.inverse(options))?;
        let Equation { a, b, c } = &equation;
        let balance = (ia.rough_norm() + ib.rough_norm()).sqrt() / equation.size().sqrt();
        let scale = if error < 0.1 { 1.0 } else { balance };
        let mean = |x: &Matrix<T>, y: &Matrix<T>| x.combine(T::from(scale / 2.0), y, T::from(0.5 / scale), options);
        let c = mean(c, &ia.mul(c, options)?.mul(&ib, options)?)?;
        if error * error <= options.threshold {
            return c.scale(T::from(-0.5));
        }
        let next = Equation { a: mean(a, &ia)?, b: b.as_ref().map(|b| mean(b, &ib)).transpose()?, c };
        let settled = next.a.is_near(a, false, 1e-6) && next.right().0.is_near(equation.right().0, false, 1e-6);
        error = distance(&next.a).max(distance(next.right().0));
        log_step("sign", step, error);
        if settled && error > 0.01 {
            break;
        }
        equation = next;
    }
    Err(stopped("sign", error))
}

/// X(t), the integral of -exp(-s A) * C * exp(-s B) up to t, obeys X(2t) = X(t) + exp(-t A) * X(t) * exp(-t B).
fn integral<T: Scalar>(equation: &Equation<T>, options: &Options) -> Result<Matrix<T>> {
    const START: f64 = 0.25;
    let (a, b) = equation.both(&|a| a.scale(T::from(-START)))?;
    let mut term = equation.c.scale(T::from(-START))?;
    let mut x = term.clone();
    for order in 2..40 {
        let share = term.rough_norm() / x.rough_norm().max(f64::MIN_POSITIVE);
        if share <= options.threshold {
            break;
        }
        let (coarse, weight) = (&options.with_threshold(options.threshold / share), T::from(1.0 / f64::from(order)));
        term = a.mul(&term, coarse)?.combine(weight, &term.mul(&b, coarse)?, weight, coarse)?;
        x = x.add(&term, options)?;
    }
    let (left, right) = equation.both(&|a| expm(&a.scale(T::from(-START))?, Exponential::Pade(9), options))?;
    let (mut powers, mut error) = (Equation { a: left, b: equation.b.as_ref().map(|_| right), c: x }, f64::INFINITY);
    for step in 0..MAX_STEPS - 12 {
        error = powers.a.rough_norm() * powers.right().0.rough_norm();
        log_step("expm", step, error);
        if error <= options.threshold {
            return Ok(powers.c);
        }
        if error > 1e12 {
            break;
        }
        let (left, right) = powers.both(&|e| Ok(e.clone()))?;
        let c = powers.c.add(&left.mul(&powers.c, options)?.mul(&right, options)?, options)?;
        let b = powers.b.as_ref().map(|e| e.mul(e, options)).transpose()?;
        powers = Equation { a: left.mul(&left, options)?, b, c };
    }
    Err(stopped("expm", error))
}
