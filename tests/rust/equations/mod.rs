//! Matrix equations. The Octave tests compare them with dense solvers on more matrices.

mod adaptive;
mod low_rank;
mod quadratic;
mod riccati;
mod stein;
mod sylvester;
