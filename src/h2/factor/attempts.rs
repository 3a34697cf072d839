//! Chooses the errors of a factorization, and tests the result.
//!
//! A preconditioner may err by a share of the least singular value, which is much cheaper than the threshold. That value
//! is a guess, so the factors are tested on random vectors. If they fail, they are computed again with smaller errors.

use super::scaled::Scaled;
use super::skeletonize::Skeletonization;
use super::steps::Eliminations;
use crate::dense::random::Random;
use crate::dense::spectral::singular_values;
use crate::dense::{Dense, Scalar};
use crate::error::{Error, Figure, Result};
use crate::geometry::order::depth_for;
use crate::h2::blocks::Source;
use crate::h2::partition::{Clusters, level};
use crate::interface::LinearMap;
use crate::lowrank::entries::Entries;
use crate::options::Options;
use crate::runtime::map;
use crate::skeleton::{COLS, SampleRules};
use crate::verify::{SINGULAR_RCOND, Solve, System, allowed_residual, minimize_residual, reciprocal_condition};
use std::sync::Arc;

/// The most points in a leaf. The factorization has a finer tree than a product, since its work is cubic in a leaf.
const LEAF_POINTS: usize = 64;
/// The leaves from which the least singular value is guessed.
const SAMPLED_LEAVES: usize = 16;
/// A leaf may discard this share of that singular value. A step of the iteration then gains two digits.
const LOOSE_ERROR: f64 = 0.02;
/// In space each digit raises the ranks much more, so more steps are cheaper.
const LOOSE_ERROR_IN_SPACE: f64 = 0.1;
/// A box of tight factors may discard this times the threshold times the norm of its rows. The errors of all levels add up.
const TIGHT_ERROR: f64 = 0.2;
/// The factor on the errors in each attempt. The last leaves only rounding.
const ERROR_FACTORS: [f64; 4] = [1.0, 1e-2, 1e-5, 0.0];
/// In so many attempts a named kernel is evaluated directly, which is faster than reading the matrix. The later ones are
/// meant for a matrix so ill conditioned that its difference from the kernel matters.
const ATTEMPTS_FROM_KERNEL: usize = 2;
/// A matrix that does not show itself definite in so many attempts is not.
const DEFINITE_ATTEMPTS: usize = 2;
/// The random right-hand side has entries of size 1, and so about that component along any singular vector. Its residual
/// must fall below this norm within `PROBE_STEPS`, which a singular matrix would prevent.
const PROBE_RESIDUAL: f64 = 0.1;
const PROBE_STEPS: usize = 10;
/// The distortion of factors F is the spectral radius of I - F \ A. It bounds the relative error of each eigenvalue of a
/// definite matrix, and so of each factor of its determinant. This much is always accepted.
const SMALL_DISTORTION: f64 = 1e-3;
/// Up to this much is accepted if an attempt has not even gained a digit. What is left is then rounding, or the difference
/// between the matrix and its kernel.
const LASTING_DISTORTION: f64 = 0.1;
/// The steps of the power method that measure the distortion. Its largest eigenvalues stand far above the others.
const POWER_STEPS: usize = 3;

/// What factors must be good for.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::h2) enum Purpose {
    /// Solves to the threshold. Loose factors serve, whose errors are small only beside the least singular value.
    Solve,
    /// Solves to rounding. These take tight factors, whose errors are within the threshold too.
    ExactSolve,
    /// The determinant and a square root, which no iteration corrects. These take tight factors with little distortion.
    Determinant,
}

/// A matrix, and the factors that are wanted of it.
#[derive(Clone)]
pub(super) struct Attempts<T> {
    pub system: Arc<Scaled<T>>,
    pub purpose: Purpose,
    /// Whether they are Cholesky factors. If the matrix has none, the error says so.
    pub is_definite: bool,
}

/// Factors that have passed their tests.
pub(super) struct Passed<T> {
    pub eliminations: Eliminations<T>,
    pub rcond: f64,
    pub attempt: usize,
}

/// The result of a test on a random right-hand side.
enum Probe {
    Singular { rcond: f64 },
    Solved { rcond: f64 },
    Missed { residual: f64 },
}

impl<T: Scalar> Attempts<T> {
    /// Whether any attempt comes after this one.
    pub fn has_next(attempt: usize) -> bool {
        attempt + 1 < ERROR_FACTORS.len()
    }

    /// The factors of the first attempt, from `first` on, that passes.
    pub fn first_passing(&self, first: usize) -> Result<Passed<T>> {
        let (system, n) = (&*self.system, self.system.a.rows());
        let clusters = Clusters::new(n, depth_for(n, LEAF_POINTS));
        let dimension = system.a.blocks.geometry.cols.cols().max(1);
        let share = if dimension <= 2 { LOOSE_ERROR } else { LOOSE_ERROR_IN_SPACE };
        let loose = share * guess_least_singular_value(system, &clusters);
        let tight = match self.purpose {
            Purpose::Solve => f64::INFINITY,
            Purpose::ExactSolve | Purpose::Determinant => TIGHT_ERROR * system.a.threshold * system.row_norm(),
        };
        let (mut last_residual, mut last_distortion) = (f64::INFINITY, f64::INFINITY);
        for (attempt, factor) in ERROR_FACTORS.into_iter().enumerate().skip(first) {
            let limit = |points: usize| {
                // The errors of wide boxes are smooth, and add up where those of narrow ones cancel.
                let width = (points as f64 / LEAF_POINTS as f64).max(1.0).powf(1.0 / dimension as f64);
                factor * (loose / width).min(tight * (points as f64).sqrt())
            };
            let eliminations = match self.eliminations(attempt, &clusters, &limit) {
                Err(Error::NotPositiveDefinite) if attempt + 1 < DEFINITE_ATTEMPTS => continue,
                other => other?,
            };
            match self.probe(&eliminations)? {
                Probe::Missed { residual } => last_residual = residual,
                Probe::Solved { rcond } if self.purpose == Purpose::Determinant && Self::has_next(attempt) => {
                    let found = distortion(system, &eliminations)?;
                    if found <= SMALL_DISTORTION || (0.1 * last_distortion..=LASTING_DISTORTION).contains(&found) {
                        return Ok(Passed { eliminations, rcond, attempt });
                    }
                    last_distortion = found;
                }
                Probe::Solved { rcond } | Probe::Singular { rcond } => {
                    return Ok(Passed { eliminations, rcond, attempt });
                }
            }
        }
        let figure = Figure::Residual.of(last_residual);
        Err(Error::Unstable(format!("the factorization is unstable: a test solve has relative {figure}")))
    }

    /// The factors of one attempt, in which a box of so many points may discard `limit(points)`.
    fn eliminations(
        &self,
        attempt: usize,
        clusters: &Clusters,
        limit: &(dyn Fn(usize) -> f64 + Sync),
    ) -> Result<Eliminations<T>> {
        let blocks = &self.system.a.blocks;
        let is_named = matches!(blocks.source, Source::Named(..));
        let has_period = blocks.geometry.periods.iter().any(|period| period.is_finite());
        let rules = SampleRules {
            size_factor: 1 << attempt,
            joins_faces: has_period && (is_named || attempt > 0),
            reads_near_field: !is_named && attempt > 0,
            reads_small_support: false,
        };
        let read = |rows: &[usize], cols: &[usize]| Ok(self.system.select(rows, cols, attempt < ATTEMPTS_FROM_KERNEL));
        let boxes = &blocks.geometry.boxes(COLS);
        Skeletonization { entries: Entries(&read), boxes, clusters, is_definite: self.is_definite, limit, rules }.run()
    }

    fn probe(&self, factors: &Eliminations<T>) -> Result<Probe> {
        let (system, n) = (&*self.system, self.system.a.rows());
        let b = Random::at(n, 2).matrix::<T>(n, 1);
        let rcond = |x: &Dense<T>| if n == 0 { 1.0 } else { reciprocal_condition(system.norm * x.norm_fro()) };
        let x = factors.solved(&b)?;
        if system.norm == 0.0 && n > 0 {
            return Ok(Probe::Singular { rcond: 0.0 });
        } else if rcond(&x) < SINGULAR_RCOND {
            return Ok(Probe::Singular { rcond: rcond(&x) });
        }
        if self.purpose != Purpose::Solve {
            let residual = system.backward_error(&b, &x)?.0;
            if residual > allowed_residual(&Options::default().with_threshold(system.a.threshold)) {
                return Ok(Probe::Missed { residual });
            }
        }
        let found = minimize_residual(system, factors, &b, &[PROBE_RESIDUAL], PROBE_STEPS)?;
        Ok(match rcond(&found.x) {
            _ if !found.has_converged => Probe::Missed { residual: found.residual },
            rcond if rcond < SINGULAR_RCOND => Probe::Singular { rcond },
            rcond => Probe::Solved { rcond },
        })
    }
}

/// The median of the least singular values of some leaves. For a definite matrix, each bounds its own from above.
fn guess_least_singular_value<T: Scalar>(system: &Scaled<T>, clusters: &Clusters) -> f64 {
    let leaves = level(clusters.depth);
    let chosen = Random::at(leaves.len(), 4).subset(leaves.len(), SAMPLED_LEAVES);
    let mut least = map(chosen.len(), &|k| {
        let points: Vec<usize> = clusters.points(leaves.start + chosen[k]).collect();
        singular_values(&system.select(&points, &points, true)).last().copied().unwrap_or(0.0)
    });
    least.sort_by(f64::total_cmp);
    least[(least.len() - 1) / 2]
}

/// An estimate of the spectral radius of I - F \ A. Its eigenvalues often come in opposite pairs, for which the growth
/// alternates, so it is the mean over two steps.
fn distortion<T: Scalar>(system: &Scaled<T>, factors: &Eliminations<T>) -> Result<f64> {
    let mut x = Random::at(system.a.rows(), 8).matrix::<T>(system.a.rows(), 1);
    let mut growth = [0.0; POWER_STEPS];
    for own in &mut growth {
        if x.norm_fro() > 0.0 {
            x = x.normalized();
            x = x.minus(&*factors.solved(&system.times(false, &x))?);
            *own = x.norm_fro();
        }
    }
    Ok((growth[POWER_STEPS - 2] * growth[POWER_STEPS - 1]).sqrt())
}
