//! Owned and borrowed matrices, and what copies their entries.

mod entrywise;
mod interop;
mod mat;
mod operand;
pub(crate) mod random;
pub(crate) mod transpose;
mod view;

pub(crate) use mat::Layout;
pub use mat::Mat;
pub(crate) use operand::Op;
pub use view::{Dense, View, ViewMut};
