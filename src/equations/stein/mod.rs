//! Stein equations, or discrete Sylvester and Lyapunov equations: the choice of method, and the check.

mod cayley;
mod smith;
mod substitution;

use crate::dense::{Dense, Scalar, range_scale};
use crate::error::{Result, ensure};
use crate::matrix::Matrix;
use crate::options::Options;
use crate::runtime::barrier;
use crate::scaling::Scaling;
use crate::verify::{Check, Checked, Guess, allowed_residual, relative_residual, total};
use std::cell::OnceCell;

/// A * X * B - X + C = 0.
struct Stein<T> {
    a: Matrix<T>,
    /// B', or `None` for A.
    adjoint: Option<Matrix<T>>,
    c: Matrix<T>,
}

impl<T: Scalar> Stein<T> {
    /// B'.
    fn other(&self) -> &Matrix<T> {
        self.adjoint.as_ref().unwrap_or(&self.a)
    }

    /// About the norms of A and B.
    fn norms(&self) -> [f64; 2] {
        [self.a.rough_norm(), self.other().rough_norm()]
    }

    /// The residual, relative to the size of the terms if A and B have these `norms`.
    fn residual(&self, x: &Matrix<T>, norms: [f64; 2]) -> f64 {
        let apply = |h: bool, v: &Dense<T>| {
            let (first, last) = if h { (&self.a, self.other()) } else { (self.other(), &self.a) };
            let product = last.times(false, &x.times(h, &first.times(true, v)));
            total([product, x.times(h, v).scaled(-T::ONE), self.c.times(h, v)])
        };
        let size = x.rough_norm();
        relative_residual(x.cols(), &apply, norms[0] * size * norms[1] + size + self.c.rough_norm())
    }

    /// The equation under the similarities that balance A and B, if there are any, and the scaling of its X.
    fn balanced(&self) -> Result<Option<Guess<(Self, Scaling)>>> {
        let Some(Guess { value: [left, right], goes_first }) = self.a.similarities(self.adjoint.as_ref())? else {
            return Ok(None);
        };
        let (a, adjoint) = (self.a.rescaled(&left), self.adjoint.as_ref().map(|b| b.rescaled(&right)));
        let scaling = Scaling { cols: if adjoint.is_some() { right.rows } else { left.rows.clone() }, rows: left.rows };
        Ok(Some(Guess { value: (Self { a, adjoint, c: self.c.rescaled(&scaling) }, scaling), goes_first }))
    }

    /// Converts a solution to the operands' format, makes it Hermitian if it should be, and compresses it.
    fn finished(&self, x: &Matrix<T>, options: &Options) -> Result<Matrix<T>> {
        let is_uniform = [&self.a, self.other()].iter().all(|a| a.format() == self.c.format());
        let x = if is_uniform { x.convert(self.c.format(), options) } else { x.as_hodlr().into() };
        let is_hermitian = self.adjoint.is_none() && self.c.is_hermitian_within(crate::options::MIN_THRESHOLD);
        Ok(if is_hermitian { x.symmetrize(true, options)? } else { x }.compress(options))
    }

    /// The first result that passes the check against this equation, with balancing or without it.
    fn solve(&self, options: &Options) -> Result<Checked<Matrix<T>>> {
        let guess = self.balanced()?;
        // Norms that a similarity has inflated would excuse any residual.
        let norms = guess.as_ref().map_or(self.norms(), |guess| guess.value.0.norms());
        let norms = [0, 1].map(|k| norms[k].min(self.norms()[k]));
        let measure = |x: &Matrix<T>| x.residual_for_check(self.residual(x, norms), options);
        let check = Check { name: "dlyap", allowed: allowed_residual(options), measure: &measure };
        let is_scaled = [&self.a, self.other(), &self.c].iter().any(|operand| operand.is_badly_scaled());
        check.with_unscaled_fallback(guess, is_scaled, options, &|balanced, options| match balanced {
            Some((equation, scaling)) => Matrix::solve_scaled(scaling, options, |options| equation.best(options)),
            None => self.best(options),
        })
    }

    /// The result of the first method that solves the equation as it stands, or else of the best.
    fn best(&self, options: &Options) -> Result<Matrix<T>> {
        let measure = |x: &Matrix<T>| x.residual_for_check(self.residual(x, self.norms()), options);
        let check = Check { name: "dlyap", allowed: allowed_residual(options), measure: &measure };
        // Only the transform can tell that an equation is singular, so its error is the one to report.
        let failure = OnceCell::new();
        let transformed = || cayley::solve(self, options).inspect_err(|error| _ = failure.set(error.clone()));
        let substituted = || substitution::solve(self, options);
        let checked = match substitution::goes_first(self, options) {
            true => check.first_to_pass(&[&substituted, &transformed]),
            false => check.first_to_pass(&[&transformed, &substituted]),
        };
        match checked {
            Err(error) if error.is_breakdown() => Err(failure.into_inner().unwrap_or(error)),
            checked => Ok(checked?.value),
        }
    }
}

/// Solves A * X * B - X + C = 0, where `None` stands for B = A'. It costs four quotients and a
/// [`sylvester`](super::sylvester()) equation. Shifts, and stable coefficients for which that fails, are solved by
/// substitution and Smith's squaring, on the HODLR form. A shift of order n may take n products with thin blocks.
///
/// The residual is checked. A miss is a [`Matrix::warning`], or an error if it is large.
#[inline(never)]
pub fn stein<T: Scalar>(a: &Matrix<T>, b: Option<&Matrix<T>>, c: &Matrix<T>, options: &Options) -> Result<Matrix<T>> {
    barrier(|| {
        let a = a.on_square_tree("the equation", options)?;
        let adjoint = b.map(|b| b.on_square_tree("the equation", options).map(|b| b.adjoint())).transpose()?;
        let (m, n) = (a.rows(), adjoint.as_ref().unwrap_or(&a).rows());
        ensure!((c.rows(), c.cols()) == (m, n), Size, "C must be {m}x{n}, not {}x{}", c.rows(), c.cols());
        if m.min(n) == 0 {
            return Ok(c.clone().with_warning(None));
        }
        // Powers of four give A and B one size, and put C as far above 1 as X is below it.
        let [left, right] = [&a, adjoint.as_ref().unwrap_or(&a)].map(|a| a.rough_norm().sqrt());
        let share = if left.min(right) > 0.0 { range_scale(left / right).sqrt() } else { 1.0 };
        let roots = [range_scale(c.rough_norm()).sqrt(), range_scale((left * right).max(1.0)).sqrt().recip()];
        let equation = Stein {
            a: a.times_square_of(share),
            adjoint: adjoint.map(|b| b.times_square_of(share.recip())),
            c: c.times_square_of(roots[0]).times_square_of(roots[1]),
        };
        Ok(Matrix::from(equation.solve(options)?).times_square_of((roots[0] * roots[1]).recip()))
    })
}
