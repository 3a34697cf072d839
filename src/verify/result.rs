//! The last step of a function or an equation: measure the result, and fall back on the plain method if it misses.

use super::USELESS;
use crate::dense::{Dense, Mat, Scalar};
use crate::error::{Error, Result};
use crate::lowrank::Apply;
use crate::lowrank::sketch::rough_operator_norm;

/// The norm of the residual that `apply` multiplies by, relative to `scale`. It is infinite for NaN.
pub(crate) fn relative_residual<T: Scalar>(cols: usize, apply: &Apply<'_, T>, scale: f64) -> f64 {
    let size = rough_operator_norm(cols, apply);
    let relative = if size == 0.0 { 0.0 } else { size / scale };
    if relative.is_nan() { f64::INFINITY } else { relative }
}

/// The sum of blocks of one size, which are the terms of a residual.
pub(crate) fn total<T: Scalar, const N: usize>(blocks: [Mat<T>; N]) -> Mat<T> {
    blocks.into_iter().reduce(|sum, block| sum.zip(&block, |a, b| a + b)).expect("there is a block")
}

/// The norm of A * X - X * A for matrices of order `n`, relative to `scale`. It vanishes if X is a function of A.
pub(crate) fn commutator<T: Scalar>(n: usize, a: &Apply<'_, T>, x: &Apply<'_, T>, scale: f64) -> f64 {
    let apply = |adjoint: bool, v: &Dense<T>| {
        let (first, second) = if adjoint { (x, a) } else { (a, x) };
        first(adjoint, &second(adjoint, v)).minus(&second(adjoint, &first(adjoint, v)))
    };
    relative_residual(n, &apply, scale)
}

/// One way to compute a result.
pub(crate) type Attempt<'a, X> = dyn Fn() -> Result<X> + 'a;

/// A result, and what to tell its user if it missed its check.
pub(crate) struct Checked<X> {
    pub value: X,
    pub warning: Option<String>,
}

/// What a result must satisfy.
pub(crate) struct Check<'a, X> {
    /// The operation, as its user calls it.
    pub name: &'a str,
    /// The largest relative residual that passes.
    pub allowed: f64,
    /// The relative residual of a result, against the operands as they were given.
    pub measure: &'a dyn Fn(&X) -> f64,
}

impl<X> Check<'_, X> {
    /// The first result of the `attempts` that passes. The last attempt is the plain method.
    ///
    /// If none passes, the best comes with a warning, or is refused if it has hardly a digit. An attempt that breaks
    /// down is a miss too, and its error is returned only if no attempt gave a result.
    pub fn first_to_pass(&self, attempts: &[&Attempt<'_, X>]) -> Result<Checked<X>> {
        let (mut best, mut breakdown): (Option<(f64, X)>, _) = (None, None);
        for attempt in attempts {
            match crate::runtime::barrier(attempt) {
                Ok(value) => {
                    let residual = (self.measure)(&value);
                    if residual <= self.allowed {
                        return Ok(Checked { value, warning: None });
                    }
                    if best.as_ref().is_none_or(|(least, _)| residual < *least) {
                        best = Some((residual, value));
                    }
                }
                Err(error) if error.is_breakdown() => breakdown = Some(error),
                Err(error) => return Err(error),
            }
        }
        let Some((residual, value)) = best else { return Err(breakdown.expect("there was an attempt")) };
        let (name, allowed) = (self.name, self.allowed);
        let message = format!("{name} missed its accuracy: the relative residual is {residual:.1e}, not {allowed:.1e}");
        if residual <= USELESS {
            Ok(Checked { value, warning: Some(message) })
        } else {
            Err(Error::NoConvergence(message))
        }
    }
}
