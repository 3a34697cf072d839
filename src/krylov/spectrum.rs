//! Where a coefficient's eigenvalues lie, and the poles that suit them.

use super::MatrixOperator;
use crate::dense::random::Random;
use crate::dense::{Dense, Scalar};
use crate::error::Result;
use crate::matrix::{Factor, Matrix};

/// The ratio between neighbouring poles.
const POLE_RATIO: f64 = 12.0;

/// Roughly where the eigenvalues of an operator lie.
#[derive(Clone, Copy)]
pub(crate) struct Spectrum<T> {
    pub direction: T,
    pub smallest: f64,
    pub largest: f64,
    /// If so, `smallest` is the level of rounding.
    pub is_singular: bool,
}

impl<T: Scalar> Spectrum<T> {
    /// `operator` is `a`, or its adjoint.
    pub fn of(a: &Matrix<T>, operator: &MatrixOperator<T>, adjoint: bool) -> Result<Self> {
        let (direction, largest) = (a.trace()?.phase(), a.rough_norm().max(f64::MIN_POSITIVE));
        let found = Self::distance(&operator.factor(T::ZERO)?);
        let (smallest, is_singular) = (found.unwrap_or(1e-15 * largest).min(largest), found.is_none());
        Ok(Self { direction: if adjoint { direction.conj() } else { direction }, smallest, largest, is_singular })
    }

    /// About the least modulus of an eigenvalue of the factored matrix, or less if that is far from normal.
    /// `None` if it is singular.
    pub fn distance(factor: &Factor<T>) -> Option<f64> {
        let step = |x: &Dense<T>| factor.solve(x).ok();
        let once = step(&Random::at(factor.order(), 4).matrix(factor.order(), 1))?;
        let first = once.norm_fro() / (factor.order() as f64).sqrt();
        Some(step(&once.normalized())?.norm_fro().max(first).recip())
    }

    /// Geometrically spaced poles along the mirror image of this spectrum, for the space of `other`.
    pub fn poles_for(&self, other: &Self) -> Vec<T> {
        let low = self.smallest.max(other.smallest / 2.0);
        let ratio = (self.largest / low).clamp(1.0, 1e16);
        let count = 2 * (ratio.ln() / POLE_RATIO.ln() / 2.0).ceil().max(1.0) as usize;
        // A step takes two poles, which do the most if they are far apart.
        let place = |k: usize| (k / 2 + k % 2 * count / 2) as f64 + 0.5;
        (0..count).map(|k| self.direction.conj().times(-low * ratio.powf(place(k) / count as f64))).collect()
    }
}
