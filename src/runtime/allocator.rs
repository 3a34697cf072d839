//! The allocator of matrix storage.
//!
//! mimalloc reuses freed pages and asks for huge ones, where glibc returns each large block to the kernel and faults
//! it in again. On macOS it claims thread-local slots that its host may use too, so the system's serves there.

#[cfg(all(feature = "mimalloc", not(target_vendor = "apple")))]
mod chosen {
    pub(crate) use mimalloc::MiMalloc as Allocator;

    /// Keeps freed pages for ten seconds instead of one. A delay that was set in the environment stays.
    pub(crate) fn keep_longer() {
        const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;
        const DEFAULT_DELAY_MS: std::ffi::c_long = 1000;
        const LONGER_DELAY_MS: std::ffi::c_long = 10_000;
        // SAFETY: nothing has been allocated yet.
        unsafe {
            if libmimalloc_sys::mi_option_get(PURGE_DELAY) == DEFAULT_DELAY_MS {
                libmimalloc_sys::mi_option_set(PURGE_DELAY, LONGER_DELAY_MS);
            }
        }
    }

    /// Takes the next `bytes` from small pages.
    pub(crate) fn reserve_small_pages(bytes: usize) {
        // SAFETY: the id may be null, and a failure leaves the allocator as it was.
        unsafe { libmimalloc_sys::mi_reserve_os_memory_ex(bytes, true, false, false, std::ptr::null_mut()) };
    }

    /// Returns the freed pages to the system.
    pub(crate) fn trim() {
        // SAFETY: `mi_collect` has no precondition.
        unsafe { libmimalloc_sys::mi_collect(true) };
    }
}

/// The system's allocator, which has none of these settings.
#[cfg(not(all(feature = "mimalloc", not(target_vendor = "apple"))))]
mod chosen {
    pub(crate) use std::alloc::System as Allocator;

    pub(crate) fn keep_longer() {}

    pub(crate) fn reserve_small_pages(_bytes: usize) {}

    pub(crate) fn trim() {}
}

pub(super) use chosen::{Allocator, keep_longer, reserve_small_pages, trim};
