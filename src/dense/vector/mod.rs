//! The number types, and kernels on slices of them.

mod kernels;
mod lanes;
mod scalar;

pub(crate) use kernels::{axpy, norm, vectorized};
pub(super) use kernels::{axpy_with, dot_with, lanes, load, max_bits, norm_with, prefetch, store};
pub(super) use scalar::is_safe_square;
pub use scalar::{C64, Scalar};
pub(crate) use scalar::{range_scale, unit_scale};
