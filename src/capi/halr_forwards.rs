//! The `hmx_halr_*` functions that do what a function for any format does, since both take one kind of handle.

use super::access::{hmx_diagonal, hmx_get, hmx_layout, hmx_norm, hmx_query, hmx_submatrix, hmx_to_dense};
use super::arguments::User;
use super::arithmetic::{
    hmx_add, hmx_apply, hmx_hadamard, hmx_multiply, hmx_power, hmx_scale, hmx_transform, hmx_triangle, hmx_truncate,
};
use super::construct::hmx_convert;
use super::solve::{hmx_divide, hmx_inverse, hmx_logdet, hmx_lu, hmx_solve};
use super::storage::{hmx_encode, hmx_save};
use super::{AnyFormat as A, Handle, Indices as I, Input, Made, Out, Output, Owned, Ref, Settings as O, Slot};
use crate::cluster::Tree;
use crate::dense::C64;
use std::path::PathBuf;

/// Defines C functions that pass their raw arguments on: all of them as they are, or else as `$call` does.
macro_rules! forward {
    ($name:ident($($arg:ident: $type:ty),*) = $target:ident) => {
        forward!($name($($arg: $type),*) => $target($($arg),*));
    };
    ($name:ident($($arg:ident: $type:ty),*) => $call:expr) => {
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($arg: <$type as super::Argument>::Raw),*) -> i32 {
            // SAFETY: both functions have the same contract.
            unsafe { $call }
        }
        #[cfg(feature = "check-header")]
        const _: unsafe extern "C" fn($(<$type as super::Argument>::Raw),*) -> i32 = super::header::$name;
    };
}

forward!(hmx_halr_query(a: A, what: i32, value: Slot<i64>) = hmx_query);
forward!(hmx_halr_to_matrix(format: i32, a: A, tree: Option<Ref<Tree>>, options: O, out: Made) = hmx_convert);
forward!(hmx_halr_to_dense(a: A, options: O, dense: Output) = hmx_to_dense);
forward!(hmx_halr_get(a: A, rows: I, cols: I, options: O, out: Out<Owned>) = hmx_get);
forward!(hmx_halr_submatrix(a: A, rows: I, cols: I, options: O, out: Made) = hmx_submatrix);
forward!(hmx_halr_diagonal(a: A, offset: i64, options: O, out: Out<Owned>) = hmx_diagonal);
forward!(hmx_halr_layout(a: A, options: O, out: Out<Owned>) => hmx_layout(a, 0, options, out));
forward!(hmx_halr_norm(a: A, kind: i32, tolerance: f64, options: O, norm: Slot<f64>) = hmx_norm);
forward!(hmx_halr_apply(a: A, side: i32, x: Input, options: O, y: Output) = hmx_apply);
forward!(hmx_halr_add(alpha: C64, a: A, beta: C64, b: A, options: O, out: Made) = hmx_add);
forward!(hmx_halr_multiply(a: A, b: A, options: O, out: Made) = hmx_multiply);
forward!(hmx_halr_hadamard(a: A, b: A, options: O, out: Made) = hmx_hadamard);
forward!(hmx_halr_power(a: A, exponent: i64, options: O, out: Made) = hmx_power);
forward!(hmx_halr_scale(a: A, factor: C64, options: O, out: Made) = hmx_scale);
forward!(hmx_halr_triangle(a: A, part: i32, offset: i64, options: O, out: Made) = hmx_triangle);
forward!(hmx_halr_transform(a: A, what: i32, options: O, out: Made) = hmx_transform);
forward!(hmx_halr_truncate(a: A, rank: i64, options: O, out: Made) = hmx_truncate);
forward!(hmx_halr_solve(a: A, side: i32, b: Input, options: O, x: Output) = hmx_solve);
forward!(hmx_halr_divide(a: A, b: A, options: O, out: Made) => match b.is_null() {
    true => hmx_inverse(a, options, out),
    false => hmx_divide(a, b, options, out),
});
forward!(hmx_halr_logdet(a: A, options: O, log_abs: Slot<f64>, phase: Slot<C64>) = hmx_logdet);
forward!(hmx_halr_lu(a: A, options: O, l: Made, u: Made) = hmx_lu);
forward!(hmx_halr_save(a: A, path: PathBuf, options: O) = hmx_save);
forward!(hmx_halr_encode(a: A, buffer: User, capacity: i64, options: O, length: Slot<i64>) = hmx_encode);
export_free!(hmx_halr_free: Handle);
