//! Saved matrices.

use super::arguments::{User, require_pointer};
use super::status::Outcome;
use super::{AnyMatrix, Out, Ref, Settings, Slot};
use crate::dense::Scalar;
use crate::error::{Error, Result};
use crate::storage::{self, Stored};
use std::ffi::c_void;
use std::path::PathBuf;

/// Sets `length`, and writes the matrix to the caller's buffer unless that is null.
pub(super) fn encode<T: Scalar>(
    a: &dyn Stored<T>,
    buffer: User,
    capacity: usize,
    options: Settings,
    length: Slot<i64>,
) -> Outcome {
    let needed = storage::length_of(a);
    length.set(needed as i64)?;
    if buffer.0.is_null() {
        return Ok(());
    }
    if capacity < needed {
        return Err(Error::Size(format!("the buffer holds {capacity} bytes, but {needed} are needed")).into());
    }
    // SAFETY: the caller's buffer holds `capacity` bytes, and zeroing them initializes them.
    let mut bytes = unsafe {
        buffer.0.cast::<u8>().write_bytes(0, needed);
        std::slice::from_raw_parts_mut(buffer.0.cast::<u8>(), needed)
    };
    Ok(options.run(|_| storage::encode(a, &mut bytes).map_err(|cause| Error::Io(cause.to_string())))?)
}

/// # Safety
/// `buffer` is null, or holds `length` bytes for as long as they are used.
pub(super) unsafe fn borrowed<'a>(buffer: *const c_void, length: usize) -> Result<&'a [u8]> {
    // SAFETY: passed on.
    require_pointer(buffer, "buffer").map(|()| unsafe { std::slice::from_raw_parts(buffer.cast::<u8>(), length) })
}

export! {
    fn hmx_save(a: Ref<AnyMatrix>, path: PathBuf, options: Settings) {
        Ok(typed!([a] T => options.run(|_| storage::save(&a.to::<T>(), &path)))?)
    }

    fn hmx_load(path: PathBuf, options: Settings, out: Out<AnyMatrix>) {
        out.give(options.run(|_| storage::load(&path))?)
    }

    fn hmx_encode(a: Ref<AnyMatrix>, buffer: User, capacity: usize, options: Settings, length: Slot<i64>) {
        typed!([a] T => encode::<T>(&a.to::<T>(), buffer, capacity, options, length))
    }

    fn hmx_decode(buffer: *const c_void, length: usize, options: Settings, out: Out<AnyMatrix>) {
        // SAFETY: the caller's buffer holds `length` bytes.
        let bytes = unsafe { borrowed(buffer, length) }?;
        out.give(options.run(|_| storage::read(bytes))?)
    }
}
