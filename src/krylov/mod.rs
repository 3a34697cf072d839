//! Block rational Krylov spaces, over any operator that can multiply and solve.
//!
//! A pole is a number, or anything not finite for the pole at infinity. The extended Krylov space
//! is the one whose poles are [`extended_poles`].

mod arnoldi;
mod linear;
mod operator;
pub(crate) mod space;
pub(crate) mod spectrum;

pub use arnoldi::Arnoldi;
pub use linear::{Iterate, Iteration, iterate};
pub use operator::{MatrixOperator, Operator};

use crate::dense::Scalar;

/// Zero and infinity.
pub fn extended_poles<T: Scalar>() -> [T; 2] {
    [T::ZERO, T::from(f64::INFINITY)]
}
