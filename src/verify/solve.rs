//! The checks of a linear solver: probes, iterative refinement, the condition estimate and the fallback.

use super::{REFINABLE, SINGULAR_RCOND, STABLE, TRUNCATED_FACTORS};
use crate::dense::random::Random;
use crate::dense::{Dense, Mat, Scalar, ViewMut, norm};
use crate::error::{Error, Figure, Result, ensure};

/// Equilibration is given up if it raises the estimated condition number by more than this factor, which is more than
/// the noise of the estimate explains.
const MAX_CONDITION_GROWTH: f64 = 100.0;
/// Each step of refinement must halve the backward error, and a useful one gains digits.
const MAX_REFINEMENTS: usize = 10;
/// One probe in a thousand is so nearly orthogonal to a null vector that it overestimates `rcond` a thousandfold. So an
/// estimate below this, which still counts as regular, is tested on more probes.
const SUSPECT_RCOND: f64 = 1e3 * SINGULAR_RCOND;
const EXTRA_PROBES: usize = 3;
/// Their estimate replaces the first if it is this many times lower, which is more than an estimate should be off.
const RCOND_SLACK: f64 = 10.0;

/// The factors of a matrix, which nothing has checked yet.
pub(crate) trait Solve<T: Scalar> {
    /// x = A \ b, as far as the factors give it.
    fn solve(&self, b: &Dense<T>, x: ViewMut<'_, T>) -> Result<()>;

    /// The threshold at which the factors were truncated; 0 if only rounding has touched them.
    fn threshold(&self) -> f64 {
        0.0
    }

    /// Whether the factorization met a pivot that is exactly zero.
    fn has_zero_pivot(&self) -> bool {
        false
    }

    /// [`Solve::solve`] for a square matrix, into a new array.
    fn solved(&self, b: &Dense<T>) -> Result<Mat<T>> {
        let mut x = Mat::zeros(b.rows(), b.cols());
        self.solve(b, x.all()).map(|()| x)
    }
}

/// A square matrix, as the checks see it.
pub(crate) trait System<T: Scalar> {
    /// A * x.
    fn product(&self, x: &Dense<T>) -> Result<Mat<T>>;

    /// About the 2-norm of A.
    fn norm(&self) -> f64;

    /// The 2-norm of each column of x. A distributed matrix adds the rows of the other processes.
    fn column_norms(&self, x: &Dense<T>) -> Result<Vec<f64>> {
        Ok(x.column_norms())
    }

    /// The largest normwise backward error |b - A * x| / (|A| * |x| + |b|) of any column, and the residual b - A * x.
    /// NaN counts as an infinite error.
    fn backward_error(&self, b: &Dense<T>, x: &Dense<T>) -> Result<(f64, Mat<T>)> {
        let residual = b.minus(&*self.product(x)?);
        let residual_norms = self.column_norms(&residual)?;
        let x_norms = self.column_norms(x)?;
        let b_norms = self.column_norms(b)?;
        let relative = |j: usize| {
            if residual_norms[j] == 0.0 { 0.0 } else { residual_norms[j] / (self.norm() * x_norms[j] + b_norms[j]) }
        };
        let worse = |worst: f64, error: f64| if error.is_nan() { f64::INFINITY } else { error.max(worst) };
        Ok(((0..b.cols()).map(relative).fold(0.0, worse), residual))
    }
}

/// Two right-hand sides that test a solver of a matrix with this `norm`.
///
/// The first is random, and the length of its solution estimates the condition number. That solution lies along the
/// small singular values, which can hide errors. So the second is the `image` of a random vector under the matrix.
/// Each process of a distributed matrix has its own `seed`.
pub(crate) fn probes<T: Scalar>(norm: f64, image: &Dense<T>, seed: usize) -> Mat<T> {
    Mat::beside(&[&Random::at(seed, 2).matrix::<T>(image.rows(), 1).scaled(T::from(norm)), image])
}

/// The reciprocal of an estimated condition number; 0 if that is not finite.
pub(crate) fn reciprocal_condition(condition: f64) -> f64 {
    if condition.is_finite() { condition.recip().min(1.0) } else { 0.0 }
}

/// Another estimate of [`Quality::rcond`], from fresh probes. The signs of the first `probe` seed them, so that each
/// process of a distributed matrix draws its own.
fn second_rcond<T: Scalar>(system: &dyn System<T>, solver: &dyn Solve<T>, probe: &[T]) -> Result<f64> {
    let seed = probe.iter().fold(0, |seed: usize, entry| seed.rotate_left(1) ^ usize::from(entry.re() < 0.0));
    let probes = Random::at(probe.len(), seed).matrix::<T>(probe.len(), EXTRA_PROBES).scaled(T::from(system.norm()));
    Ok(reciprocal_condition(norm(&system.column_norms(&*solver.solved(&probes)?)?) / (EXTRA_PROBES as f64).sqrt()))
}

/// Fails if a reciprocal condition number marks a matrix as singular.
pub(crate) fn require_rcond(rcond: f64) -> Result<()> {
    ensure!(rcond >= SINGULAR_RCOND, Singular, "matrix singular to machine precision, {}", Figure::Rcond.of(rcond));
    Ok(())
}

/// Refines x, at least once, until its backward error is that of rounding or stops falling. Returns that error.
fn refine<T: Scalar>(
    system: &dyn System<T>,
    solver: &dyn Solve<T>,
    b: &Dense<T>,
    mut x: ViewMut<'_, T>,
) -> Result<f64> {
    let (mut error, mut residual) = system.backward_error(b, &x)?;
    for _ in 0..MAX_REFINEMENTS {
        let previous = error;
        let correction = solver.solved(&residual)?;
        x.add_scaled(T::ONE, &correction);
        (error, residual) = system.backward_error(b, &x)?;
        if error > previous.max(STABLE) {
            x.add_scaled(-T::ONE, &correction);
            return Ok(previous);
        }
        let has_stagnated = error >= previous / 2.0;
        if error <= f64::EPSILON || has_stagnated {
            break;
        }
    }
    Ok(error)
}

/// What the [`probes`] have shown of a solver.
#[derive(Clone, Copy)]
pub(crate) struct Quality {
    /// An estimate of 1 / (norm(A) * norm(inv(A), 'fro')), good to an order of magnitude.
    pub rcond: f64,
    /// The backward error of the probes, after their refinement.
    pub backward_error: f64,
    /// Whether the backward error was at the level of rounding before any refinement.
    pub is_stable_unrefined: bool,
}

impl Quality {
    /// Judges the solution `x` that the factors gave for the `probes`, as it stands.
    pub fn of<T: Scalar>(system: &dyn System<T>, probes: &Dense<T>, x: &Dense<T>) -> Result<Self> {
        let rcond = reciprocal_condition(system.column_norms(x)?[0]);
        let backward_error = system.backward_error(probes, x)?.0;
        Ok(Self { rcond, backward_error, is_stable_unrefined: backward_error <= STABLE })
    }

    pub fn is_stable(&self) -> bool {
        self.backward_error <= STABLE
    }

    /// Whether the factors of an equilibrated matrix, which have this quality, may be used. `unscaled` is their quality
    /// as a solver of the matrix as it was given. They must be backward stable there too, and the scaling must not have
    /// made the condition number much worse.
    pub fn passes_normwise_check(&self, unscaled: &Self) -> bool {
        self.is_regular() && unscaled.is_stable() && unscaled.rcond <= MAX_CONDITION_GROWTH * self.rcond
    }

    pub fn is_regular(&self) -> bool {
        self.rcond >= SINGULAR_RCOND
    }

    /// Whether the matrix counts as regular, but so narrowly that one probe cannot be trusted.
    pub fn may_hide_singularity(&self) -> bool {
        self.is_regular() && self.rcond < SUSPECT_RCOND
    }
}

/// Chooses between the factors of the equilibrated matrix and those of the `plain`, unscaled one.
///
/// The `equilibrated` factors are taken if they pass the normwise check. Otherwise the plain ones are, unless they are
/// singular: then there is no normwise accurate solution that the scaling could have spoiled.
///
/// An error for which `is_recoverable` holds leaves the choice to the other factors. Any other error is returned.
pub(crate) fn equilibrated_or_plain<F>(
    equilibrated: Result<F>,
    passes_normwise_check: impl FnOnce(&F) -> Result<bool>,
    plain: impl FnOnce() -> Result<F>,
    is_regular: fn(&F) -> bool,
    is_recoverable: fn(&Error) -> bool,
) -> Result<F> {
    let is_decided = match &equilibrated {
        Ok(factors) => passes_normwise_check(factors)?,
        Err(error) => !is_recoverable(error),
    };
    if is_decided {
        return equilibrated;
    }
    match plain() {
        Ok(plain) if is_regular(&plain) || equilibrated.is_err() => Ok(plain),
        Err(error) if !is_recoverable(&error) => Err(error),
        _ => equilibrated,
    }
}

/// One way to factor a matrix. It is given the probes, and returns the factors with their solution for them, or
/// `None` if it does not apply.
pub(crate) type FactorMethod<'a, S, T> = dyn Fn(&Dense<T>) -> Result<Option<(S, Mat<T>)>> + 'a;

/// The result of a [`FactorMethod`] that solves for the probes afterwards, and not while it factors.
pub(crate) fn with_solution<T: Scalar, S: Solve<T>>(solver: S, probes: &Dense<T>) -> Result<Option<(S, Mat<T>)>> {
    solver.solved(probes).map(|x| Some((solver, x)))
}

/// Factors that have been probed.
pub(crate) struct Verified<S> {
    pub solver: S,
    pub quality: Quality,
    /// Whether solves are refined.
    refines: bool,
}

impl<S> Verified<S> {
    /// Judges factors by their solution `x` for the `probes`, which is refined if they are only a little unstable.
    pub fn new<T: Scalar>(system: &dyn System<T>, solver: S, probes: &Dense<T>, mut x: Mat<T>) -> Result<Self>
    where
        S: Solve<T>,
    {
        let mut quality = Quality::of(system, probes, &x)?;
        if solver.has_zero_pivot() {
            quality.rcond = 0.0;
        }
        if quality.may_hide_singularity() {
            let second = second_rcond(system, &solver, probes.col(0))?;
            if RCOND_SLACK * second < quality.rcond {
                quality.rcond = second;
            }
        }
        let refinable = REFINABLE.max(TRUNCATED_FACTORS * solver.threshold());
        let mut refines = false;
        let is_slightly_unstable = !quality.is_stable() && quality.backward_error <= refinable;
        if is_slightly_unstable && quality.is_regular() {
            let refined = refine(system, &solver, probes, x.all())?;
            // If the matrix is singular, each step makes the solution longer.
            quality.rcond = quality.rcond.min(reciprocal_condition(system.column_norms(&x)?[0]));
            refines = refined < quality.backward_error;
            quality.backward_error = refined.min(quality.backward_error);
        }
        Ok(Self { solver, quality, refines })
    }

    /// Factors that solve no square system, and have their own estimate of the condition.
    pub fn estimated(solver: S, rcond: f64) -> Self {
        Self { solver, quality: Quality { rcond, backward_error: 0.0, is_stable_unrefined: true }, refines: false }
    }

    /// The factors of the first of the `methods` that is stable on the `probes`.
    ///
    /// If none is, the last method decides, which should be the plain one: `None` if it does not apply, an error if its
    /// factors are far from stable although the matrix is regular, and otherwise those factors.
    pub fn first_stable<T: Scalar>(
        system: &dyn System<T>,
        probes: &Dense<T>,
        methods: &[&FactorMethod<'_, S, T>],
    ) -> Result<Option<Self>>
    where
        S: Solve<T>,
    {
        let Some((method, others)) = methods.split_first() else { return Ok(None) };
        let found = method(probes)?.map(|(solver, x)| Self::new(system, solver, probes, x)).transpose()?;
        match found {
            Some(found) if found.quality.is_stable() && found.quality.rcond > 0.0 => Ok(Some(found)),
            Some(found) if others.is_empty() => {
                let Quality { backward_error: error, .. } = found.quality;
                let is_usable = error <= REFINABLE || !found.quality.is_regular();
                ensure!(
                    is_usable,
                    Unstable,
                    "the factorization is unstable: a test solve has relative {}",
                    Figure::Residual.of(error)
                );
                Ok(Some(found))
            }
            unstable => {
                // The next factors should not have to share the memory with these.
                drop(unstable);
                Self::first_stable(system, probes, others)
            }
        }
    }

    /// The same factors, with every solve refined. That makes the backward error small in each row, and not only in
    /// norm, which matters once the rows are scaled back.
    pub fn always_refined(self) -> Self {
        Self { refines: true, ..self }
    }

    /// x = A \ b, even if A is singular.
    pub fn solve_to<T: Scalar>(&self, system: &dyn System<T>, b: &Dense<T>, mut x: ViewMut<'_, T>) -> Result<()>
    where
        S: Solve<T>,
    {
        self.solver.solve(b, x.all())?;
        if self.refines && self.quality.is_regular() {
            refine(system, &self.solver, b, x)?;
        }
        Ok(())
    }
}
