//! What all formats have in common. A format implements the required methods of [`LinearMap`] and [`Hierarchical`] with
//! its numerics. It then has the provided ones, the Krylov methods, and the C functions that take any matrix.
//!
//! Only this crate can implement the two traits, so that they can grow.

mod checks;
mod hierarchical;
mod linear_map;
mod mixed;
mod real_or_complex;

pub(crate) use checks::{Operand, require_finite_scalar};
pub use hierarchical::{Hierarchical, Solver};
pub(crate) use hierarchical::{describe, forward_methods};
pub use linear_map::LinearMap;
pub(crate) use linear_map::require_shape;
pub(crate) use linear_map::sealed::Product;
pub(crate) use mixed::{Side, apply_mixed, solve_mixed, through_parts};
pub(crate) use real_or_complex::real_or_complex;
