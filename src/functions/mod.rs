//! Functions and eigenvalues of hierarchical matrices.

mod chebyshev;
mod eigenvalues;
mod exponential;
mod grading;
mod square_root;

pub use eigenvalues::{Eigenpairs, Target, Wanted, eigs, generalized_eigs};
pub(crate) use exponential::estimated_expm;
pub use exponential::{Exponential, expm};
pub(crate) use square_root::roots;
pub use square_root::{sqrtm, square_root};
