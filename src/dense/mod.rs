//! Dense matrices and their factorizations. Only `backend` calls faer.

mod backend;
pub(crate) mod basis;
pub(crate) mod cholesky;
pub(crate) mod determinant;
mod inner;
pub(crate) mod interpolation;
pub(crate) mod lu;
mod mat;
pub(crate) mod pivoted;
mod product;
pub(crate) mod qr;
pub(crate) mod random;
pub(crate) mod riccati;
mod scalar;
pub(crate) mod schur;
mod simd;
pub(crate) mod spectral;
mod substitution;
pub(crate) mod sylvester;
mod tiles;
pub(crate) mod transpose;
pub(crate) mod triangular;
pub(crate) mod tsqr;
mod view;

pub(crate) use mat::Layout;
pub use mat::Mat;
pub(crate) use product::{Op, mul, mul_add, mul_to};
pub(crate) use scalar::unit_scale;
pub use scalar::{C64, Scalar};
pub(crate) use simd::{axpy, norm, vectorized};
pub use view::{Dense, View, ViewMut};
