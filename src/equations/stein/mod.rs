//! Stein equations, or discrete Sylvester and Lyapunov equations: the choice of method, and the check.

mod cayley;
mod smith;
mod substitution;

use crate::dense::{Dense, Scalar, unit_scale};
use crate::error::{Error, Result, ensure};
use crate::matrix::Matrix;
use crate::options::Options;
use crate::scaling::Scaling;
use crate::verify::{Attempt, Check, allowed_residual, relative_residual, total};
use std::cell::OnceCell;

/// A * X * B - X + C = 0.
struct Stein<T> {
    a: Matrix<T>,
    /// B', or `None` for A.
    adjoint: Option<Matrix<T>>,
    c: Matrix<T>,
}

type Method<T> = fn(&Stein<T>, &Options) -> Result<Matrix<T>>;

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
    fn balanced(&self) -> Result<Option<(Self, Scaling)>> {
        let left = self.a.balancing()?;
        let right = self.adjoint.as_ref().map_or_else(|| Ok(left.clone()), Matrix::balancing)?;
        if left.is_none() && right.is_none() {
            return Ok(None);
        }
        let [left, right] = [(left, self.c.rows()), (right, self.c.cols())]
            .map(|(scaling, n)| scaling.unwrap_or_else(|| Scaling::none(n, n)));
        let (a, adjoint) = (self.a.rescaled(&left), self.adjoint.as_ref().map(|b| b.rescaled(&right)));
        let scaling = Scaling { rows: left.rows, cols: right.rows };
        Ok(Some((Self { a, adjoint, c: self.c.rescaled(&scaling) }, scaling)))
    }

    /// A solution of any format and tree, as the user gets it.
    fn finished(&self, x: &Matrix<T>, options: &Options) -> Result<Matrix<T>> {
        let is_uniform = [&self.a, self.other()].iter().all(|a| a.format() == self.c.format());
        let x = if is_uniform { x.convert(self.c.format(), options) } else { x.as_hodlr().into() };
        let is_hermitian = self.adjoint.is_none() && self.c.is_hermitian_within(crate::options::FINEST);
        Ok(if is_hermitian { x.symmetrize(true, options)? } else { x }.compress(options))
    }

    /// The first result that passes the check against this equation. Each method is tried with balancing first.
    fn solve(&self, options: &Options) -> Result<Matrix<T>> {
        let methods: &[Method<T>] = match substitution::suits(self, options) {
            true => &[substitution::solve, cayley::solve, smith::solve],
            false => &[cayley::solve, smith::solve],
        };
        let (balanced, singular) = (&self.balanced()?, &OnceCell::new());
        let mut attempts: Vec<Box<Attempt<'_, Matrix<T>>>> = Vec::new();
        for method in methods {
            let run = move |equation: &Self, options: &Options| {
                method(equation, options).inspect_err(|error| {
                    if matches!(error, Error::Singular(_)) {
                        singular.get_or_init(|| error.clone());
                    }
                })
            };
            if let Some((equation, scaling)) = balanced {
                let attempt = move || Ok(run(equation, &options.for_units(scaling))?.rescaled(&scaling.inverse()));
                attempts.push(Box::new(attempt));
            }
            attempts.push(Box::new(move || run(self, options)));
        }
        // Norms that a similarity has inflated would excuse any residual.
        let norms = balanced.as_ref().map_or(self.norms(), |(equation, _)| equation.norms());
        let norms = [0, 1].map(|k| norms[k].min(self.norms()[k]));
        let check = Check { name: "dlyap", allowed: allowed_residual(options), measure: &|x| self.residual(x, norms) };
        match check.first_to_pass(&attempts.iter().map(Box::as_ref).collect::<Vec<_>>()) {
            Err(error) if error.is_breakdown() => Err(singular.get().cloned().unwrap_or(error)),
            checked => Ok(checked?.into()),
        }
    }
}

/// Solves A * X * B - X + C = 0, where `None` stands for B = A'. It costs four quotients and a
/// [`sylvester`](super::sylvester()) equation. Shifts and other block triangular coefficients with small eigenvalues are
/// solved by substitution, and Smith's squaring is the last resort for stable ones.
///
/// The residual is checked. A miss is a [`Matrix::warning`], or an error if it is large.
pub fn stein<T: Scalar>(a: &Matrix<T>, b: Option<&Matrix<T>>, c: &Matrix<T>, options: &Options) -> Result<Matrix<T>> {
    let a = a.on_square_tree("the equation", options)?;
    let adjoint = b.map(|b| b.on_square_tree("the equation", options).map(|b| b.adjoint())).transpose()?;
    let (m, n) = (a.rows(), adjoint.as_ref().unwrap_or(&a).rows());
    ensure!((c.rows(), c.cols()) == (m, n), Size, "C must be {m}x{n}, not {}x{}", c.rows(), c.cols());
    if m.min(n) == 0 {
        return Ok(c.clone().with_warning(None));
    }
    // Powers of two give A and B one size, and put C as far above 1 as X is below it.
    let [left, right] = [&a, adjoint.as_ref().unwrap_or(&a)].map(|a| a.rough_norm().sqrt());
    let share = if left.min(right) > 0.0 { unit_scale(left) / unit_scale(right) } else { 1.0 };
    let units = [unit_scale(c.rough_norm()), unit_scale((left * right).max(1.0)).recip()];
    let equation = Stein {
        a: a.scale(T::from(share))?,
        adjoint: adjoint.map(|b| b.scale(T::from(share.recip()))).transpose()?,
        c: c.scale(T::from(units[0]))?.scale(T::from(units[1]))?,
    };
    let x = equation.solve(options)?;
    let factors = Some(units[0] * units[1]).filter(|both| both.is_normal()).map_or(units.to_vec(), |both| vec![both]);
    let restored = factors.iter().try_fold(x.clone(), |x, factor| x.scale(T::from(factor.recip())))?;
    Ok(restored.with_warning(x.warning().map(String::from)))
}
