//! Small matrix equations.

pub(crate) mod riccati;
pub(crate) mod sylvester;
