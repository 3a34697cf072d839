//! Sylvester, Lyapunov, Stein, Riccati and quadratic matrix equations.
//!
//! The hierarchical solvers check their residual or their error, and warn or fail rather than return a poor solution
//! in silence: see [`Matrix::warning`](crate::Matrix::warning).
//! The `low_rank_` solvers take any [`Operator`](crate::krylov::Operator), and return factors with
//! a [`Report`] that says whether the tolerance was met.

mod accuracy;
mod adaptive;
mod adi;
mod divide;
mod equation;
mod galerkin;
mod iterations;
mod low_rank;
mod quadratic;
mod residual;
mod riccati;
mod stein;
mod sylvester;

pub use adaptive::adaptive_sylvester;
pub use equation::Method;
pub use galerkin::{Report, Stopping};
pub use low_rank::{HermitianSolution, LowRankSolution, low_rank_lyapunov, low_rank_riccati, low_rank_sylvester};
pub use quadratic::{low_rank_quadratic, quadratic};
pub use riccati::{riccati, weighted_riccati};
pub use stein::stein;
pub use sylvester::{lyapunov, sylvester};
