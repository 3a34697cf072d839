//! The check of a badly scaled quotient against solves with vectors, and its repair from them.
//!
//! A badly scaled A is so ill conditioned that a residual hides any error of X = A \ B. Its solves are refined, and so
//! stay accurate even where the scaling is a poor guess. A `b` of `None` stands for the identity.

use super::Factor;
use super::quotient::times_or_identity;
use crate::dense::random::Random;
use crate::dense::{Dense, Scalar};
use crate::error::{Error, Result};
use crate::matrix::Matrix;
use crate::options::Options;
use crate::scaling::{Scaling, scale_rows};
use crate::verify::{Solve, allowed_residual, error_warning};

/// The random vectors on which a quotient is compared with solves.
const PROBES: usize = 4;
/// It may differ from them by this many times what truncation and their own errors explain. A repair costs the small
/// rows and columns some accuracy, so a near miss is left alone.
const REPAIR_SLACK: f64 = 8.0;
/// At most this much of the error that a quotient had under its scaling counts as explained, since more may be due to a
/// poor scaling. A quotient whose error is over [`REPAIR_SLACK`] times this has a warning, even if the solves are no
/// better.
const MAX_EXPLAINED_ERROR: f64 = 1e-3;

fn relative_norm<T: Scalar>(error: &Dense<T>, exact: &Dense<T>) -> f64 {
    error.norm_fro() / exact.norm_fro().max(f64::MIN_POSITIVE)
}

impl<T: Scalar> Factor<T> {
    /// The quotient `x`, which has been scaled `back`, repaired if it differs in norm from solves with vectors.
    pub(super) fn matched_to_solves(
        &self,
        x: Matrix<T>,
        back: &Scaling,
        b: Option<&Matrix<T>>,
        options: &Options,
    ) -> Result<Matrix<T>> {
        let probes = Random::at(x.cols(), 19).matrix::<T>(x.cols(), PROBES);
        let solved = self.solved(&times_or_identity(b, false, &probes))?;
        let error_of = |x: &Matrix<T>| relative_norm(&x.times(false, &probes).minus(&solved), &solved);
        let error = error_of(&x);
        if error <= REPAIR_SLACK * allowed_residual(options) {
            return Ok(x);
        }

        // If A is ill conditioned even when equilibrated, the solves have errors too, which act like a higher threshold.
        // The error that X had before it was scaled back is then allowed too.
        let solve_error = self.solve_error(&solved, b, &probes)?;
        let scaled_error = match self.lacks_its_scaling() {
            true => 0.0,
            false => self.error_before_scaling_back(&x, back, b, &probes)?.min(MAX_EXPLAINED_ERROR),
        };
        let attainable = options.with_threshold(options.threshold.max(solve_error)).without_scaling();
        let allowed = REPAIR_SLACK * (allowed_residual(&attainable) + scaled_error);
        let (mut best, mut least_error) = (x.clone(), error);
        if error > allowed
            && let Some(plain) = self.compressed_solves(b, &x, &attainable)?
        {
            // Where the solves are the less accurate, they replace only entries whose errors have been magnified beyond
            // theirs.
            let spliced = (scaled_error > 0.0)
                .then(|| x.spliced_with(&plain, back, (solve_error / scaled_error).max(1.0) * plain.rough_norm()));
            for repair in spliced.into_iter().chain([plain]) {
                let error = error_of(&repair);
                if least_error > allowed && error < least_error {
                    (best, least_error) = (repair, error);
                }
            }
        }
        let without_warning = allowed.min(REPAIR_SLACK * (allowed_residual(options) + MAX_EXPLAINED_ERROR));
        Ok(best.with_warning(error_warning("the quotient", least_error, without_warning)))
    }

    /// The relative error of `solved`, which is A \ (B * `probes`), from a step of refinement.
    fn solve_error(&self, solved: &Dense<T>, b: Option<&Matrix<T>>, probes: &Dense<T>) -> Result<f64> {
        // A factor of 3 rounds the right-hand sides anew, so that the step shows the effect of their rounding too.
        let rhs = times_or_identity(b, false, &probes.scaled(T::from(3.0))).map(|entry| entry / 3.0);
        Ok(relative_norm(&*self.solved(&rhs.minus(&self.matrix().times(false, solved)))?, solved))
    }

    /// The relative error that the quotient `x` had on the `probes`, before it was scaled `back`.
    fn error_before_scaling_back(
        &self,
        x: &Matrix<T>,
        back: &Scaling,
        b: Option<&Matrix<T>>,
        probes: &Dense<T>,
    ) -> Result<f64> {
        let Scaling { rows, cols } = back.inverse();
        let probes = scale_rows(probes, &cols);
        let exact = scale_rows(&*self.solved(&times_or_identity(b, false, &probes))?, &rows);
        Ok(relative_norm(&scale_rows(&x.times(false, &probes), &rows).minus(&exact), &exact))
    }

    /// A \ B from solves with vectors, in the format and on the tree of `like`. `None` if those are too inaccurate to be
    /// the products of one matrix.
    fn compressed_solves(
        &self,
        b: Option<&Matrix<T>>,
        like: &Matrix<T>,
        options: &Options,
    ) -> Result<Option<Matrix<T>>> {
        let compressed = Self::new(&self.matrix().adjoint(), options).and_then(|adjoint_factor| {
            let solves = |adjoint: bool, v: &Dense<T>| match adjoint {
                true => Ok(times_or_identity(b, true, &*adjoint_factor.solved(v)?)),
                false => self.solved(&times_or_identity(b, false, v)),
            };
            Matrix::from_black_box(like.format(), &solves, like.tree(), options)
        });
        match compressed {
            Err(error) if error.is_breakdown() || matches!(error, Error::Argument(_)) => Ok(None),
            other => other.map(Some),
        }
    }
}
