//! Matrix products: a kernel for each kind of shape, and the choice among them.

mod choice;
mod columns;
mod tiles;

pub(crate) use choice::{gram, mul, mul_add, mul_to};
pub(super) use columns::{gemv, reflect_with};
