//! Arguments that are real or complex at run time.

use crate::dense::C64;

/// Something that is real or complex at run time.
pub(super) trait Typed {
    fn is_complex(&self) -> bool;
}

impl Typed for bool {
    fn is_complex(&self) -> bool {
        *self
    }
}

impl Typed for C64 {
    fn is_complex(&self) -> bool {
        self.im != 0.0
    }
}

impl<X: Typed> Typed for Option<X> {
    fn is_complex(&self) -> bool {
        self.as_ref().is_some_and(X::is_complex)
    }
}
