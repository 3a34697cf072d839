//! Sylvester, Lyapunov, Stein, Riccati and quadratic matrix equations.
//!
//! The hierarchical solvers check their residual or their error, and fail rather than return a poor solution.
//! The `low_rank_` solvers take any [`Operator`](crate::krylov::Operator), and return factors with
//! a [`Report`] that says whether the tolerance was met.

mod accuracy;
mod adaptive;
mod adi;
mod divide;
mod galerkin;
mod iterations;
mod low_rank;
mod quadratic;
mod riccati;
mod stein;
mod sylvester;

pub use adaptive::adaptive_sylvester;
pub use galerkin::{Report, Stopping};
pub use low_rank::{HermitianSolution, LowRankSolution, low_rank_lyapunov, low_rank_riccati, low_rank_sylvester};
pub use quadratic::{low_rank_quadratic, quadratic};
pub use riccati::{riccati, weighted_riccati};
pub use stein::stein;
pub use sylvester::{Method, lyapunov, sylvester};

use crate::dense::random::Random;
use crate::dense::{Mat, Scalar};
use crate::lowrank::Apply;
use crate::lowrank::sketch::rough_operator_norm;

/// The norm of the residual that `apply` multiplies by, relative to `scale`.
fn relative_residual<T: Scalar>(cols: usize, apply: &Apply<'_, T>, scale: f64) -> f64 {
    let size = rough_operator_norm(cols, apply);
    if size == 0.0 { 0.0 } else { size / scale }
}

/// The sum of blocks of one size.
fn total<T: Scalar, const N: usize>(blocks: [Mat<T>; N]) -> Mat<T> {
    blocks.into_iter().reduce(|sum, block| sum.zip(&block, |a, b| a + b)).expect("there is a block")
}

/// A random column.
fn probe<T: Scalar>(rows: usize) -> Mat<T> {
    Random::at(rows, 4).matrix(rows, 1)
}
