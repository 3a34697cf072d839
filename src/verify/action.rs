//! What is asked of f(A) * b, which has no residual. Its error is estimated from results by different routes.

use super::{Checked, MAX_WARNED_RESIDUAL, allowed_residual, attainable};
use crate::error::{Error, Result};
use crate::options::Options;

/// The relative error that rounding is granted, for a well-conditioned matrix and for a singular one.
const ROUNDING_RANGE: (f64, f64) = (1e-9, 1e-6);
/// The rounding errors of a Krylov space, in units of eps times the condition number.
const GROWTH: f64 = 64.0;

/// Bounds on the estimated relative error.
pub(crate) struct ActionLimits {
    /// What ends an iteration at once.
    pub wanted: f64,
    /// What ends one that has slowed down.
    pub slow: f64,
    /// What ends one whose changes are shown to be rounding.
    pub rounding: f64,
    /// What leaves hardly a digit.
    pub useless: f64,
}

impl ActionLimits {
    /// For a matrix of the given `condition` number.
    pub fn new(condition: f64, options: &Options) -> Self {
        let rounding = (GROWTH * f64::EPSILON * condition).clamp(ROUNDING_RANGE.0, ROUNDING_RANGE.1);
        let slow = allowed_residual(options);
        Self { wanted: attainable(options), slow, rounding: rounding.max(slow), useless: MAX_WARNED_RESIDUAL }
    }

    /// The norm that an `error` from rounding is small beside: the `length` of the answer or, if that has decayed, the
    /// `floor`, which is at most the length of b.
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
