//! The two number types, `f64` and `Complex<f64>`.

use super::lanes::Lanes;
use std::fmt::Debug;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

/// Brings a number whose square underflows well into the normal range, and cannot make it overflow.
const SUBNORMAL_LIFT: f64 = 1e200;
/// A sum of squares between these two has not overflowed, and any term that underflowed is below its rounding error.
const MIN_SAFE_SQUARE: f64 = 1e-270;
const MAX_SAFE_SQUARE: f64 = 1e290;
/// Several magnitudes in this range can be multiplied or squared without coming near overflow or underflow.
const SAFE_MAGNITUDES: std::ops::Range<f64> = 1e-50..1e50;
/// The largest exponent of a scaling factor, so that both it and its reciprocal are normal numbers.
const MAX_SCALE_EXPONENT: i32 = 1000;

/// A double-precision complex number.
pub type C64 = num_complex::Complex<f64>;

/// A matrix entry: `f64` or [`C64`]. The trait is sealed.
pub trait Scalar:
    Copy
    + Debug
    + PartialEq
    + Send
    + Sync
    + 'static
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
    + Div<f64, Output = Self>
    + Sum
    + Lanes
{
    /// Zero.
    const ZERO: Self;
    /// One.
    const ONE: Self;
    /// Whether the type has an imaginary part.
    const COMPLEX: bool;
    /// The real part.
    fn re(self) -> f64;
    /// The imaginary part.
    fn im(self) -> f64;
    /// The number with these parts; a real type drops `im`.
    fn from_parts(re: f64, im: f64) -> Self;
    /// The modulus, free of overflow.
    fn abs(self) -> f64;
    /// The reciprocal, free of overflow.
    fn recip(self) -> Self;
    /// The squared modulus.
    fn abs2(self) -> f64;

    /// The complex conjugate.
    #[inline(always)]
    fn conj(self) -> Self {
        Self::from_parts(self.re(), -self.im())
    }
    /// The product with a real number.
    #[inline(always)]
    fn times(self, factor: f64) -> Self {
        Self::from_parts(self.re() * factor, self.im() * factor)
    }
    /// The same number in another type; a real type drops the imaginary part.
    #[inline(always)]
    fn cast<S: Scalar>(self) -> S {
        S::from_parts(self.re(), self.im())
    }
    /// The number divided by its modulus, and 1 for zero.
    #[inline(always)]
    fn phase(self) -> Self {
        // The modulus of a subnormal number has too few digits to divide by.
        let number = if self.abs2() == 0.0 { self.times(SUBNORMAL_LIFT) } else { self };
        if self == Self::ZERO { Self::ONE } else { number / number.abs() }
    }
    /// Whether neither part is NaN or infinite.
    #[inline(always)]
    fn is_finite(self) -> bool {
        self.re().is_finite() & self.im().is_finite()
    }
}

impl Scalar for f64 {
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;
    const COMPLEX: bool = false;
    #[inline(always)]
    fn re(self) -> f64 {
        self
    }
    #[inline(always)]
    fn im(self) -> f64 {
        0.0
    }
    #[inline(always)]
    fn from_parts(re: f64, _: f64) -> Self {
        re
    }
    #[inline(always)]
    fn abs(self) -> f64 {
        f64::abs(self)
    }
    #[inline(always)]
    fn recip(self) -> Self {
        1.0 / self
    }
    #[inline(always)]
    fn abs2(self) -> f64 {
        self * self
    }
}

impl Scalar for C64 {
    const ZERO: Self = C64::new(0.0, 0.0);
    const ONE: Self = C64::new(1.0, 0.0);
    const COMPLEX: bool = true;
    #[inline(always)]
    fn re(self) -> f64 {
        self.re
    }
    #[inline(always)]
    fn im(self) -> f64 {
        self.im
    }
    #[inline(always)]
    fn from_parts(re: f64, im: f64) -> Self {
        C64::new(re, im)
    }
    #[inline(always)]
    fn abs(self) -> f64 {
        let square = self.norm_sqr();
        if is_safe_square(square) { square.sqrt() } else { self.re.hypot(self.im) }
    }
    #[inline(always)]
    fn recip(self) -> Self {
        let square = self.norm_sqr();
        if is_safe_square(square) {
            Scalar::conj(self) / square
        } else {
            let modulus = self.re.hypot(self.im);
            Scalar::conj(self) / modulus / modulus
        }
    }
    #[inline(always)]
    fn abs2(self) -> f64 {
        self.norm_sqr()
    }
}

/// Whether a sum of squares lost nothing to overflow or underflow.
#[inline(always)]
pub(in crate::dense) fn is_safe_square(square: f64) -> bool {
    square > MIN_SAFE_SQUARE && square < MAX_SAFE_SQUARE
}

/// The power of two that brings a finite `magnitude` near 1. Multiplying by it is exact.
pub(crate) fn unit_scale(magnitude: f64) -> f64 {
    if magnitude == 0.0 {
        return 1.0;
    }
    let exponent = ((magnitude.to_bits() >> 52) & 0x7ff) as i64 - 1023;
    let limit = i64::from(MAX_SCALE_EXPONENT);
    f64::from_bits(((1023 - exponent.clamp(-limit, limit)) as u64) << 52)
}

/// 1 for a `magnitude` whose products and squares are far from overflow and underflow, and else the power of four that
/// brings it near 1. Its root is exact too.
pub(crate) fn range_scale(magnitude: f64) -> f64 {
    if SAFE_MAGNITUDES.contains(&magnitude) {
        1.0
    } else {
        unit_scale(magnitude.sqrt()).powi(2).clamp(0.5f64.powi(MAX_SCALE_EXPONENT), 2f64.powi(MAX_SCALE_EXPONENT))
    }
}
