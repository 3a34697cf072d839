//! Determinants, kept as a logarithm and a phase so that they cannot overflow.

use crate::dense::vector::Scalar;

/// A determinant, equal to `phase * exp(log_abs)`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Determinant<T> {
    /// The logarithm of the modulus; minus infinity for a singular matrix.
    pub log_abs: f64,
    /// A number of modulus 1, or 0 for a singular matrix.
    pub phase: T,
}

impl<T: Scalar> Determinant<T> {
    pub(crate) const ONE: Self = Self { log_abs: 0.0, phase: T::ONE };
    pub(crate) const ZERO: Self = Self { log_abs: f64::NEG_INFINITY, phase: T::ZERO };

    /// The determinant itself, which may overflow or underflow.
    pub fn value(&self) -> T {
        let part = |component: f64| if component == 0.0 { 0.0 } else { component * self.log_abs.exp() };
        T::from_parts(part(self.phase.re()), part(self.phase.im()))
    }

    /// The product of the pivots, negated for each exchange.
    pub(crate) fn of(pivots: impl Iterator<Item = T>, exchanges: usize) -> Self {
        let sign = Self { log_abs: 0.0, phase: if exchanges.is_multiple_of(2) { T::ONE } else { -T::ONE } };
        pivots.fold(sign, |product, pivot| product.times(Self { log_abs: pivot.abs().ln(), phase: pivot.phase() }))
    }

    pub(crate) fn times(self, other: Self) -> Self {
        let log_abs = self.log_abs + other.log_abs;
        if log_abs == f64::NEG_INFINITY { Self::ZERO } else { Self { log_abs, phase: self.phase * other.phase } }
    }

    pub(crate) fn conj(self) -> Self {
        Self { phase: self.phase.conj(), ..self }
    }
}
