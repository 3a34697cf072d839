//! The loop that the low-rank solvers share: project, solve small, measure, grow.

use crate::dense::spectral::rough_norm;
use crate::dense::{Mat, Scalar, norm};
use crate::error::{Error, Figure, Result, ensure};
use crate::krylov::space::Space;
use crate::options::Norm;
use crate::runtime::{log_step, try_join};

/// Directions this far below the largest residual wait for a later step.
const POSTPONED: f64 = 1e-4;
/// While the residual must still fall by this factor, an iteration in a hurry takes up to `HURRIED` poles a step.
const FAR: f64 = 3e4;
const HURRIED: usize = 8;
/// The iteration has stalled when this many steps have not lowered the residual by a tenth.
const PATIENCE: usize = 60;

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
    pub(super) hurries: bool,
}

impl Stopping<'_> {
    /// A tolerance in the 2-norm, with no limit on the dimension.
    pub fn at(tolerance: f64) -> Self {
        Self { tolerance, max_dimension: usize::MAX, norm: Norm::Two, test: None, absolute: 0.0, hurries: false }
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

/// One side of X = V * Y * W', and its poles, which are used cyclically, two a step.
pub(super) struct Side<'a, T> {
    pub space: Space<'a, T>,
    pub poles: &'a [T],
}

/// The solution Y of a projected equation. The residual is the sum over the sides of the space's
/// defect times `weights`; a single side stands for both.
pub(super) struct Projected<T> {
    pub y: Mat<T>,
    pub weights: Vec<Mat<T>>,
}

/// Solves the equation on the spaces as they stand.
type Project<'a, T> = dyn FnMut(&[Side<'_, T>]) -> Result<Projected<T>> + 'a;

/// Grows one or two spaces until `project` gives a small residual. Returns its last Y. `rhs` is the
/// norm of the right-hand side.
pub(super) fn iterate<T: Scalar>(
    sides: &mut [Side<'_, T>],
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
    let (mut best, mut best_step, mut steps, mut used) = (f64::INFINITY, 0, 0, 0);
    loop {
        // A projected equation can be singular although the whole one is not.
        let attempt = project(sides);
        let weights = match &attempt {
            Ok(projected) => projected.weights.clone(),
            Err(Error::Singular(_) | Error::Unstable(_)) => {
                sides.iter().map(|side| Mat::identity(side.space.size(), side.space.size())).collect()
            }
            Err(other) => return Err(other.clone()),
        };
        let directions: Vec<_> = sides.iter().zip(&weights).map(|(side, w)| side.space.residual(w)).collect();
        let sizes: Vec<f64> = directions.iter().cycle().take(2).flat_map(|found| found.sizes.clone()).collect();
        let largest = sizes.iter().copied().fold(0.0, f64::max);
        let scale = sides.iter().map(|side| rough_norm(&side.space.h)).fold(0.0, f64::max);
        let (mut report, mut floor) =
            (Report { converged: false, steps, residual: f64::INFINITY }, POSTPONED * largest);
        let (mut noise, mut count) = (64.0 * f64::EPSILON * scale, 2);
        if let Ok(Projected { y, .. }) = &attempt {
            let (residual, size) =
                if stopping.norm == Norm::Two { (largest, rough_norm(y)) } else { (norm(&sizes), y.norm_fro()) };
            // Small coefficients, or a nearly singular equation, make X large without making it right.
            let relative = (stopping.tolerance * size * scale.min(1.0)).min(rhs * stopping.tolerance.max(0.01));
            let allowed = stopping.absolute.max(if stopping.test.is_some() { 0.0 } else { relative });
            report.residual = if residual == 0.0 { 0.0 } else { residual / size };
            report.converged = residual <= allowed || stopping.test.map_or(Ok(false), |test| test(residual, size))?;
            floor = floor.max(allowed / (2.0 * sizes.len() as f64).sqrt());
            noise = f64::EPSILON / 4.0 * scale * rough_norm(y);
            if stopping.hurries && residual > FAR * allowed.max(noise) {
                count = HURRIED;
            }
            name.inspect(|name| log_step(name, steps, report.residual));
        }
        if report.residual < 0.9 * best {
            (best, best_step) = (report.residual, steps);
        }
        let exhausted = largest <= noise
            || steps > best_step + if best < 8.0 * f64::EPSILON * scale { 3 } else { PATIENCE }
            || sides.iter().any(|side| side.space.size() > stopping.max_dimension);
        let grow = |side: Option<&mut Side<'_, T>>, k: usize| {
            let Some(Side { space, poles }) = side else { return Ok(0) };
            let next: Vec<T> = (0..count.min(poles.len())).map(|k| poles[(used + k) % poles.len()]).collect();
            space.grow(&directions[k], floor, &next)
        };
        let (left, right) = sides.split_at_mut(1);
        if report.converged
            || exhausted
            || try_join(|| grow(left.first_mut(), 0), || grow(right.first_mut(), 1))? == (0, 0)
        {
            return Ok((attempt?.y, report));
        }
        (steps, used) = (steps + 1, used + count.min(sides[0].poles.len()));
    }
}
