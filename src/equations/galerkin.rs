//! The loop that the low-rank solvers share: project, solve small, measure, grow.

use crate::dense::spectral::rough_norm;
use crate::dense::{Mat, Scalar, norm};
use crate::error::{Error, Figure, Result, ensure};
use crate::krylov::space::Space;
use crate::options::Norm;
use crate::runtime::{log_step, try_join};

/// Directions this far below the largest residual wait for a later step.
const POSTPONED: f64 = 1e-4;
/// While the residual must still fall by this factor, an accelerated iteration takes up to `ACCELERATED_POLES` a step
/// in place of `POLES_PER_STEP`. That saves projected solves, and cannot overshoot by much.
const FAR_FROM_CONVERGED: f64 = 3e4;
const ACCELERATED_POLES: usize = 8;
const POLES_PER_STEP: usize = 2;
/// A step makes progress if it brings the residual below this share of the least so far.
const PROGRESS: f64 = 0.9;
/// The iteration has stalled after this many steps without progress; or after the second number, once its relative
/// residual is below `NEAR_ROUNDING` times the norm of the coefficients.
const MAX_STALLED_STEPS: usize = 60;
const MAX_STALLED_STEPS_NEAR_ROUNDING: usize = 3;
const NEAR_ROUNDING: f64 = 8.0 * f64::EPSILON;
/// The rounding error of a space's defect, relative to the norm of the coefficients.
const DEFECT_ROUNDING: f64 = 64.0 * f64::EPSILON;
/// A residual below this, relative to the norms of the coefficients and of Y, has only rounding errors to grow along.
const RESIDUAL_ROUNDING: f64 = f64::EPSILON / 4.0;
/// Small coefficients, or a nearly singular equation, make X large without making it right. So the residual must also
/// be below this share of the right-hand side, unless the tolerance is larger.
const MAX_SHARE_OF_RHS: f64 = 0.01;

/// When a low-rank solver stops.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Stopping<'a> {
    /// Stop when the residual is at most this times the norm of X, and times that of the
    /// coefficients if they are smaller than 1.
    pub tolerance: f64,
    /// Stop when the space has more columns than this.
    pub max_dimension: usize,
    /// The norm of the residual and of X.
    pub norm: Norm,
    /// Replaces the tolerance: from the residual and the norm of X, whether to stop.
    pub test: Option<&'a (dyn Fn(f64, f64) -> Result<bool> + Sync)>,
    /// A residual that is small enough whatever X is.
    pub(super) absolute: f64,
    /// Whether a step takes more poles while the residual is far too large.
    pub(super) accelerates: bool,
}

impl Stopping<'_> {
    /// A tolerance in the 2-norm, with no limit on the dimension.
    pub fn at(tolerance: f64) -> Self {
        Self { tolerance, max_dimension: usize::MAX, norm: Norm::Two, test: None, absolute: 0.0, accelerates: false }
    }

    /// The residual that is small enough, given the norms of X, of the `coefficients` and of the right-hand side.
    fn allowed_residual(&self, solution: f64, coefficients: f64, rhs: f64) -> f64 {
        let relative =
            (self.tolerance * solution * coefficients.min(1.0)).min(rhs * self.tolerance.max(MAX_SHARE_OF_RHS));
        self.absolute.max(if self.test.is_some() { 0.0 } else { relative })
    }
}

impl std::fmt::Debug for Stopping<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Stopping")
            .field("tolerance", &self.tolerance)
            .field("max_dimension", &self.max_dimension)
            .field("norm", &self.norm)
            .finish_non_exhaustive()
    }
}

/// How an iteration ended.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// Whether the tolerance was met.
    pub converged: bool,
    /// The number of times that the space grew.
    pub steps: usize,
    /// The norm of the residual, divided by that of X.
    pub residual: f64,
}

impl Report {
    /// Fails, naming the residual, if the tolerance was not met.
    pub fn require_convergence(&self) -> Result<()> {
        let Self { converged, steps, residual } = *self;
        ensure!(
            converged,
            NoConvergence,
            "no convergence: after {steps} steps, the relative {}",
            Figure::Residual.of(residual)
        );
        Ok(())
    }
}

/// The space V or W of X = V * Y * W', and its poles, which are used cyclically, two a step.
pub(super) struct ProjectionSpace<'a, T> {
    pub space: Space<'a, T>,
    pub poles: &'a [T],
}

/// The solution Y of a projected equation. The residual is the sum, over the spaces, of the defect times that space's
/// `coefficients`. A single space stands for both V and W.
pub(super) struct Projected<T> {
    pub y: Mat<T>,
    pub coefficients: Vec<Mat<T>>,
}

/// Solves the equation on the spaces as they stand.
type Project<'a, T> = dyn FnMut(&[ProjectionSpace<'_, T>]) -> Result<Projected<T>> + 'a;

/// Grows one or two spaces until `project` gives a small residual. Returns its last Y. `rhs` is the
/// norm of the right-hand side.
pub(super) fn iterate<T: Scalar>(
    sides: &mut [ProjectionSpace<'_, T>],
    project: &mut Project<'_, T>,
    rhs: f64,
    stopping: &Stopping<'_>,
    name: Option<&str>,
) -> Result<(Mat<T>, Report)> {
    ensure!(stopping.tolerance >= 0.0, Argument, "the tolerance must not be negative");
    for side in sides.iter() {
        ensure!(!side.poles.is_empty(), Argument, "at least one pole is needed");
        ensure!(!side.poles.iter().any(|pole| pole.abs().is_nan()), NonFinite, "a pole is NaN");
    }
    // The least relative residual so far, and the step that reached it.
    let (mut best, mut best_step) = (f64::INFINITY, 0);
    let (mut steps, mut used_poles) = (0, 0);
    loop {
        // A projected equation can be singular although the whole one is not.
        let attempt = project(sides);
        let coefficients = match &attempt {
            Ok(projected) => projected.coefficients.clone(),
            Err(Error::Singular(_) | Error::Unstable(_)) => {
                sides.iter().map(|side| Mat::identity(side.space.size(), side.space.size())).collect()
            }
            Err(other) => return Err(other.clone()),
        };
        let directions: Vec<_> = sides.iter().zip(&coefficients).map(|(side, y)| side.space.residual(y)).collect();
        let sizes: Vec<f64> = directions.iter().cycle().take(2).flat_map(|found| found.sizes.clone()).collect();
        let largest = sizes.iter().copied().fold(0.0, f64::max);
        let scale = sides.iter().map(|side| rough_norm(&side.space.h)).fold(0.0, f64::max);
        let mut report = Report { converged: false, steps, residual: f64::INFINITY };
        // The spaces grow along the directions that are larger than this.
        let mut floor = POSTPONED * largest;
        let mut noise = DEFECT_ROUNDING * scale;
        let mut pole_count = POLES_PER_STEP;
        if let Ok(Projected { y, .. }) = &attempt {
            let (residual, size) =
                if stopping.norm == Norm::Two { (largest, rough_norm(y)) } else { (norm(&sizes), y.norm_fro()) };
            let allowed = stopping.allowed_residual(size, scale, rhs);
            report.residual = if residual == 0.0 { 0.0 } else { residual / size };
            report.converged = residual <= allowed || stopping.test.map_or(Ok(false), |test| test(residual, size))?;
            floor = floor.max(allowed / (2.0 * sizes.len() as f64).sqrt());
            noise = RESIDUAL_ROUNDING * scale * rough_norm(y);
            if stopping.accelerates && residual > FAR_FROM_CONVERGED * allowed.max(noise) {
                pole_count = ACCELERATED_POLES;
            }
            name.inspect(|name| log_step(name, steps, report.residual));
        }
        if report.residual < PROGRESS * best {
            (best, best_step) = (report.residual, steps);
        }
        let max_stalled =
            if best < NEAR_ROUNDING * scale { MAX_STALLED_STEPS_NEAR_ROUNDING } else { MAX_STALLED_STEPS };
        let has_stalled = steps > best_step + max_stalled;
        let is_too_large = sides.iter().any(|side| side.space.size() > stopping.max_dimension);
        if report.converged || largest <= noise || has_stalled || is_too_large {
            return Ok((attempt?.y, report));
        }
        let grow = |side: Option<&mut ProjectionSpace<'_, T>>, k: usize| {
            let Some(ProjectionSpace { space, poles }) = side else { return Ok(0) };
            let next: Vec<T> =
                (0..pole_count.min(poles.len())).map(|k| poles[(used_poles + k) % poles.len()]).collect();
            space.grow(&directions[k], floor, &next)
        };
        let (left, right) = sides.split_at_mut(1);
        let added = try_join(|| grow(left.first_mut(), 0), || grow(right.first_mut(), 1))?;
        if added == (0, 0) {
            return Ok((attempt?.y, report));
        }
        steps += 1;
        used_poles += pole_count.min(sides[0].poles.len());
    }
}
