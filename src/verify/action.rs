//! The accuracy asked of f(A) * b. It has no residual, so its error is estimated by comparing different approximations.

use super::{Checked, MAX_WARNED_RESIDUAL, allowed_residual, attainable};
use crate::error::{Error, Result};
use crate::options::Options;

/// The least and the largest relative error that is put down to rounding: for a well-conditioned matrix, and for a
/// singular one.
const ROUNDING_RANGE: (f64, f64) = (1e-9, 1e-6);
/// The rounding errors of a Krylov method are taken to be this many times eps times the condition number.
const GROWTH: f64 = 64.0;

/// Bounds on the estimated relative error.
pub(crate) struct ActionLimits {
    /// An iteration stops as soon as its error is below this.
    pub wanted: f64,
    /// An iteration that converges slowly may stop below this.
    pub slow: f64,
    /// An iteration may stop below this if its changes are shown to be rounding errors.
    pub rounding: f64,
    /// A result with a larger error has hardly a correct digit.
    pub useless: f64,
}

impl ActionLimits {
    /// For a matrix of the given `condition` number.
    pub fn new(condition: f64, options: &Options) -> Self {
        let rounding = (GROWTH * f64::EPSILON * condition).clamp(ROUNDING_RANGE.0, ROUNDING_RANGE.1);
        let slow = allowed_residual(options);
        Self { wanted: attainable(options), slow, rounding: rounding.max(slow), useless: MAX_WARNED_RESIDUAL }
    }

    /// The norm relative to which an absolute `error` from rounding is acceptable, if there is one. That is the norm
    /// `length` of f(A) * b or, if that has decayed too far, the `floor`, which is at most the norm of b.
    pub fn scale(&self, error: f64, length: f64, floor: f64) -> Option<f64> {
        if error <= self.rounding * length { Some(length) } else { (error <= self.slow * floor).then_some(floor) }
    }
}

impl<X> Checked<X> {
    /// The value, for a result that cannot carry a warning. A miss is then an error.
    pub fn or_refused(self) -> Result<X> {
        self.warning.map_or(Ok(self.value), |message| Err(Error::NoConvergence(message)))
    }
}
