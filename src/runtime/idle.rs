//! Freed pages that the allocator keeps.
//!
//! Touching a fresh page costs more than most arithmetic on it, so freed pages are kept for the next
//! operation. They go back to the system early if they would raise the process's peak.

use super::allocator;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Smaller blocks are many, and are counted with the host's memory.
const COUNTED_BYTES: usize = 16 << 10;
/// What may be resident beyond the most that was ever in use.
const SLACK_BYTES: usize = 256 << 20;

/// The bytes in counted blocks that are in use.
static LIVE: AtomicUsize = AtomicUsize::new(0);
/// The largest value that `LIVE` has had.
static PEAK: AtomicUsize = AtomicUsize::new(0);
/// The largest resident size beyond `LIVE` that was seen while no freed page was being kept.
static HOST: AtomicUsize = AtomicUsize::new(0);

/// The bytes of this process that are in memory, where the system tells.
pub(super) fn resident() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    line.split_whitespace().next()?.parse::<usize>().ok()?.checked_mul(1024)
}

/// Has the allocator keep freed pages longer, if the system reports the resident size, so that [`limit`] can work.
pub(super) fn keep_longer() {
    if let Some(bytes) = resident() {
        HOST.store(bytes, Relaxed);
        allocator::keep_longer();
    }
}

pub(super) fn note_taken(bytes: usize) {
    if bytes >= COUNTED_BYTES {
        PEAK.fetch_max(LIVE.fetch_add(bytes, Relaxed) + bytes, Relaxed);
    }
}

pub(super) fn note_freed(bytes: usize) {
    if bytes >= COUNTED_BYTES {
        LIVE.fetch_sub(bytes, Relaxed);
    }
}

pub(super) fn release() {
    allocator::trim();
    HOST.fetch_max(resident().unwrap_or(0).saturating_sub(LIVE.load(Relaxed)), Relaxed);
}

/// Releases the idle pages if they are raising the peak.
pub(super) fn limit() {
    let allowed = HOST.load(Relaxed) + PEAK.load(Relaxed) + SLACK_BYTES;
    if resident().is_some_and(|bytes| bytes > allowed) {
        release();
    }
}
