//! The verified factors that a matrix keeps for its next solve.

use crate::error::Result;
use std::sync::{Mutex, PoisonError};

/// The factors of a matrix, and of its adjoint, each with the threshold at which they were truncated.
///
/// Factors must not hold the matrix that holds their cache, or neither would ever be freed.
pub(crate) struct FactorCache<F>([Mutex<Option<(f64, F)>>; 2]);

impl<F> Default for FactorCache<F> {
    fn default() -> Self {
        Self([Mutex::new(None), Mutex::new(None)])
    }
}

impl<F: Clone> FactorCache<F> {
    /// The factors for exactly this threshold, so that no result depends on what was computed before.
    pub fn get(&self, adjoint: bool, threshold: f64) -> Option<F> {
        let slot = self.0[usize::from(adjoint)].lock().unwrap_or_else(PoisonError::into_inner);
        slot.as_ref().filter(|(own, _)| *own == threshold).map(|(_, factors)| factors.clone())
    }

    /// Those factors, or else new ones, which replace the old if `remember`. No lock is held while they are computed.
    pub fn get_or_compute(
        &self,
        adjoint: bool,
        threshold: f64,
        remember: bool,
        compute: impl FnOnce() -> Result<F>,
    ) -> Result<F> {
        if let Some(known) = self.get(adjoint, threshold) {
            return Ok(known);
        }
        let factors = compute()?;
        if remember {
            *self.0[usize::from(adjoint)].lock().unwrap_or_else(PoisonError::into_inner) =
                Some((threshold, factors.clone()));
        }
        Ok(factors)
    }
}
