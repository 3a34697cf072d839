//! The C ABI of `include/hmx.h`, which documents it: pointer checks, the panic barrier and the
//! choice between real and complex. No numerics.
//!
//! Every function's safety contract is the header's: a pointer is null, or valid for what the
//! header says of it.

/// Defines C functions from bodies that see checked arguments and return an [`Outcome`].
macro_rules! export {
    ($(fn $name:ident($($arg:ident: $type:ty),* $(,)?) $body:block)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($arg: <$type as $crate::capi::Argument>::Raw),*) -> i32 {
            $crate::capi::status::guard(|| {
                // All are converted before any is checked, so that every output is cleared.
                // SAFETY: the caller keeps the header's contract.
                $(let $arg = unsafe { <$type as $crate::capi::Argument>::new($arg, stringify!($arg)) };)*
                $(let $arg: $type = $arg?;)*
                $body
            })
        }
        #[cfg(feature = "check-header")]
        const _: unsafe extern "C" fn($(<$type as $crate::capi::Argument>::Raw),*) -> i32 = $crate::capi::header::$name;
    )*};
}

/// Defines the functions that free handles.
macro_rules! export_free {
    ($($name:ident: $type:ty),*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name(handle: *mut $type) {
            if !handle.is_null() {
                // SAFETY: the handle came from `Out::give`, and the caller gives it up.
                drop(unsafe { Box::from_raw(handle) });
            }
        }
        #[cfg(feature = "check-header")]
        const _: unsafe extern "C" fn(*mut $type) = $crate::capi::header::$name;
    )*};
}

/// Evaluates `$body` with `T` complex if any of the operands is, and else real.
macro_rules! typed {
    ([$($operand:expr),+] $T:ident => $body:expr) => {
        if $($crate::capi::Typed::is_complex(&$operand))||+ {
            type $T = $crate::dense::C64;
            $body
        } else {
            type $T = f64;
            $body
        }
    };
}

mod access;
mod arguments;
mod arithmetic;
mod arrays;
mod callbacks;
mod construct;
mod equations;
mod functions;
mod halr;
mod halr_operations;
#[cfg(feature = "check-header")]
mod header;
mod krylov;
#[cfg(feature = "mpi")]
mod mpi;
mod nodes;
mod options;
mod points;
mod solve;
mod status;
mod storage;
mod tools;
mod trees;

use crate::dense::{C64, Scalar};
use crate::matrix::Matrix;
use crate::storage::AnyMatrix;
use arguments::{Argument, Out, Ref, Slot, choose};
use arrays::{Indices, Input, Output, Owned};
use options::Settings;

/// Something that is real or complex at run time.
trait Typed {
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

impl<X: Typed> Typed for Ref<X> {
    fn is_complex(&self) -> bool {
        (**self).is_complex()
    }
}

impl Typed for AnyMatrix {
    fn is_complex(&self) -> bool {
        matches!(self, Self::Complex(_))
    }
}

impl Out<AnyMatrix> {
    /// Hands over a result. Its warning, if it has one, becomes the status.
    fn give_checked<T: Scalar>(self, result: Matrix<T>) -> status::Outcome {
        let outcome = status::warn_of_miss(result.warning());
        self.give(result.with_warning(None)).and(outcome)
    }
}

impl AnyMatrix {
    /// The matrix in a type that holds it. If that is its own, the copy shares what it remembers.
    fn to<T: Scalar>(&self) -> Matrix<T> {
        match self {
            Self::Real(a) => a.cast(),
            Self::Complex(a) => a.cast(),
        }
    }

    fn format(&self) -> crate::matrix::Format {
        match self {
            Self::Real(a) => a.format(),
            Self::Complex(a) => a.format(),
        }
    }

    fn tree(&self) -> &crate::cluster::Tree {
        match self {
            Self::Real(a) => a.tree(),
            Self::Complex(a) => a.tree(),
        }
    }
}
