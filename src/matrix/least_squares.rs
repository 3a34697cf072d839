//! Least-squares solutions of least norm, for a matrix of any shape and rank.
//!
//! A wide matrix is solved through the adjoint of the tall one's map. If the columns are dependent, the
//! matrix is damped instead, by a value inside the gap in its singular values. Iterating that solve converges
//! on the singular values above the gap, and does not move along those below it.

use super::Matrix;
use crate::dense::random::Random;
use crate::dense::{Dense, Mat, Scalar, unit_scale};
use crate::hss::urv::{Plan, Urv};
use crate::options::Options;
use crate::scaling::{Scaling, scale_rows};
use crate::verify::{SINGULAR_RCOND, reciprocal_condition};

/// A singular value below this, relative to the largest, is what truncation and rounding have left of a zero.
const NEGLIGIBLE: f64 = 2e-12;
/// The dampings that are tried in turn, relative to the norm. The last serves where there is no gap.
const DAMPINGS: [f64; 5] = [1e-4, 1e-6, 1e-8, 1e-10, NEGLIGIBLE / 2.0];
/// Singular values that are kept must exceed the negligible ones by this, or the rank is in doubt.
const GAP: f64 = 100.0;
const MAX_STEPS: usize = 12;

pub(super) struct LeastSquares<T> {
    tall: Matrix<T>,
    is_wide: bool,
    factors: Urv<T>,
    /// The weights of the columns that were factored.
    weights: Option<Vec<f64>>,
    /// How often a solve is applied to the residual.
    steps: usize,
    is_damped: bool,
}

/// The reciprocal condition number of the factored matrix `a`, from above.
fn rcond<T: Scalar>(a: &Matrix<T>, solve: &dyn Fn(bool, &Dense<T>) -> Mat<T>) -> f64 {
    let probe = Random::at(a.cols(), 2).matrix::<T>(a.cols(), 1).scaled(T::from(a.rough_norm()));
    reciprocal_condition(solve(false, &solve(true, &probe).normalized()).norm_fro() * a.rough_norm())
}

impl<T: Scalar> LeastSquares<T> {
    /// The solver, and the reciprocal condition number of the singular values that it keeps. O(k² n) in HSS form.
    pub fn new(a: &Matrix<T>, options: &Options) -> (Self, f64) {
        let (is_wide, exact) = (a.rows() < a.cols(), &options.exact());
        let source = if is_wide { a.adjoint() } else { a.clone() };
        let tall = source.convert(super::Format::Hss, exact);
        let factor = |a: &Matrix<T>, damping: f64, stiff: bool| Urv::new(&a.as_hss(exact), Plan { damping, stiff });
        let solver = |factors: Urv<T>, weights: Option<Vec<f64>>, steps: usize, is_damped: bool| Self {
            tall: tall.without_factors(),
            is_wide,
            factors,
            weights,
            steps,
            is_damped,
        };
        let scaling = source.scaling();
        let even = scaling.as_ref().map_or_else(|| tall.clone(), |scaling| tall.rescaled(scaling));
        let plain = factor(&even, 0.0, false);
        let estimate = match &plain {
            _ if tall.cols() == 0 => 1.0,
            Some(factors) => rcond(&even, &|adjoint, b| factors.solve(adjoint, b)),
            None => 0.0,
        };
        let regular = match (plain.filter(|_| estimate >= NEGLIGIBLE), scaling) {
            (Some(factors), None) => Some(solver(factors, None, 1, false)),
            // Weights on the rows would change the problem. They only tell its rank.
            (Some(_), Some(_)) => {
                let weights: Vec<f64> = tall.row_or_column_norms(true).into_iter().map(unit_scale).collect();
                let weighted = tall.rescaled(&Scaling { rows: vec![1.0; tall.rows()], cols: weights.clone() });
                factor(&weighted, 0.0, true).map(|factors| solver(factors, Some(weights), 2, false))
            }
            (None, _) => None,
        };
        if let Some(regular) = regular {
            return (regular, estimate);
        }
        let size = Some(tall.rough_norm()).filter(|&size| size > 0.0).unwrap_or(1.0);
        let mut dampings = DAMPINGS.into_iter().peekable();
        loop {
            let (damping, is_last) = (dampings.next().expect("the last one returns"), dampings.peek().is_none());
            let factors = factor(&tall, damping * size, false).expect("damping adds an equation for each unknown");
            let steps = steps_to_converge(&tall, &factors);
            if is_last {
                return (solver(factors, None, steps.unwrap_or(MAX_STEPS), true), estimate.min(SINGULAR_RCOND / 2.0));
            }
            if let Some(steps) = steps {
                let damped = solver(factors, None, steps, true);
                let kept = rcond(&tall, &|adjoint, b| damped.solve_tall(adjoint, b));
                if kept >= GAP * NEGLIGIBLE || tall.rough_norm() == 0.0 {
                    return (damped, kept.max(damping));
                }
            }
        }
    }

    /// A \ b.
    pub fn solve(&self, b: &Dense<T>) -> Mat<T> {
        self.solve_tall(self.is_wide, b)
    }

    fn solve_tall(&self, adjoint: bool, b: &Dense<T>) -> Mat<T> {
        let x = self.iterate(adjoint, b);
        // The part of b outside the range leaks into the null space. Solving for the rest alone removes it.
        if self.is_damped { self.iterate(adjoint, &self.tall.times(adjoint, &x)) } else { x }
    }

    fn iterate(&self, adjoint: bool, b: &Dense<T>) -> Mat<T> {
        let once = |b: &Dense<T>| match (&self.weights, adjoint) {
            (None, _) => self.factors.solve(adjoint, b),
            (Some(weights), false) => scale_rows(&self.factors.solve(false, b), weights),
            (Some(weights), true) => self.factors.solve(true, &scale_rows(b, weights)),
        };
        let mut x = once(b);
        for _ in 1..self.steps {
            let correction = once(&b.minus(&self.tall.times(adjoint, &x)));
            x.all().add_scaled(T::ONE, &correction);
        }
        x
    }
}

/// How many damped solves leave nothing of a random error but its part in the null space.
fn steps_to_converge<T: Scalar>(a: &Matrix<T>, factors: &Urv<T>) -> Option<usize> {
    let mut error = Random::at(a.cols(), 3).matrix::<T>(a.cols(), 1);
    let allowed = NEGLIGIBLE * a.rough_norm() * error.norm_fro();
    (1..=MAX_STEPS).find(|_| {
        let residual = a.times(false, &error);
        error = error.minus(&factors.solve(false, &residual));
        residual.norm_fro() <= allowed
    })
}
