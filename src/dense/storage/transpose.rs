//! Conjugate transposition, in small squares that are transposed inside registers.
//!
//! Kept for speed: an HSS solve takes 1.1 times as long with faer's.

use super::mat::{Layout, Mat};
use super::view::{Dense, ViewMut};
use crate::dense::vector::Scalar;
use crate::runtime::join;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The entries that are compared at a time: long runs of both matrices, which still fit the cache.
const COMPARED: usize = 256 * 128;
/// The columns of a triangle that are transposed at a time.
const TRIANGLE_PANEL: usize = 32;
/// The entries that are compared first, which reject most matrices before anything is copied.
const QUICK_CHECKS: usize = 4;

impl<T: Scalar> Dense<T> {
    /// The conjugate transpose.
    pub fn adjoint(&self) -> Mat<T> {
        // SAFETY: the copy writes every entry.
        let mut mat = unsafe { Mat::uninit_in(Layout::like(self), self.cols, self.rows) };
        copy_adjoint(mat.all(), self);
        mat
    }

    /// Whether `self == other'`, exactly.
    pub(crate) fn is_adjoint_of(&self, other: &Self) -> bool {
        (self.rows, self.cols) == (other.cols, other.rows) && mirrors(self, other)
    }

    pub(crate) fn is_hermitian(&self) -> bool {
        self.is_adjoint_of(self)
    }
}

/// Whether `a` equals `b'`, which has its size. Stops soon after a difference.
fn mirrors<T: Scalar>(a: &Dense<T>, b: &Dense<T>) -> bool {
    fn compare<T: Scalar>(a: &Dense<T>, b: &Dense<T>, differs: &AtomicBool) {
        let (m, n) = (a.rows, a.cols);
        if differs.load(Relaxed) || a.is_empty() {
            return;
        }
        if m * n <= COMPARED {
            if *a != *b.adjoint() {
                differs.store(true, Relaxed);
            }
            return;
        }
        let part = |rows: std::ops::Range<usize>, cols: std::ops::Range<usize>| {
            compare(&a.block(rows.clone(), cols.clone()), &b.block(cols, rows), differs)
        };
        if a.is(b) {
            join(|| (part(0..n / 2, 0..n / 2), part(n / 2..n, n / 2..n)), || part(n / 2..n, 0..n / 2));
        } else if m > n {
            join(|| part(0..m / 2, 0..n), || part(m / 2..m, 0..n));
        } else {
            join(|| part(0..m, 0..n / 2), || part(0..m, n / 2..n));
        }
    }
    let differs_at_once = !a.is_empty() && (0..a.rows.min(QUICK_CHECKS)).any(|i| a[(i, 0)] != b[(0, i)].conj());
    let differs = AtomicBool::new(differs_at_once);
    compare(a, b, &differs);
    !differs.into_inner()
}

/// The adjoint of the `lower` or else the upper triangle of a square matrix, with zeros in place of the rest.
pub(crate) fn adjoint_of_triangle<T: Scalar>(source: &Dense<T>, lower: bool, layout: Layout) -> Mat<T> {
    let n = source.rows;
    // SAFETY: each panel of columns is copied as far as its diagonal block reaches, and zeroed beyond the diagonal.
    let mut target = unsafe { Mat::uninit_in(layout, n, n) };
    for cols in (0..n).step_by(TRIANGLE_PANEL).map(|start| start..n.min(start + TRIANGLE_PANEL)) {
        let rows = if lower { 0..cols.end } else { cols.start..n };
        copy_adjoint(target.all().part(rows.clone(), cols.clone()), &source.block(cols.clone(), rows));
        for j in cols {
            let zeros = if lower { j + 1..n } else { 0..j };
            // SAFETY: the rows lie in column `j`, and a zero has no bit set.
            unsafe { target.ptr.add(zeros.start + j * target.ld).write_bytes(0, zeros.len()) };
        }
    }
    target
}

/// Overwrites `target`, which need not be initialized, with `source'`.
pub(crate) fn copy_adjoint<T: Scalar>(target: ViewMut<'_, T>, source: &Dense<T>) {
    assert!(target.rows == source.cols && target.cols == source.rows);
    let (rows, cols) = copy_squares(&target, source);
    let copy = |i: usize, j: usize| {
        // SAFETY: (i, j) lies in `source`, so (j, i) lies in `target`, which is borrowed exclusively.
        unsafe { target.ptr.add(j + i * target.ld).write((*source.ptr.add(i + j * source.ld)).conj()) }
    };
    (rows..source.rows).for_each(|i| (0..cols).for_each(|j| copy(i, j)));
    for start in (cols..source.cols).step_by(8) {
        (0..source.rows).for_each(|i| (start..source.cols.min(start + 8)).for_each(|j| copy(i, j)));
    }
}

/// Copies a leading part of `source`, and returns its size.
#[cfg(not(target_arch = "x86_64"))]
fn copy_squares<T: Scalar>(_: &ViewMut<'_, T>, _: &Dense<T>) -> (usize, usize) {
    (0, 0)
}

/// Copies a leading part of `source`, and returns its size.
#[cfg(target_arch = "x86_64")]
fn copy_squares<T: Scalar>(target: &ViewMut<'_, T>, source: &Dense<T>) -> (usize, usize) {
    use std::arch::x86_64::*;

    #[target_feature(enable = "avx")]
    fn with_avx<T: Scalar>(target: &ViewMut<'_, T>, source: &Dense<T>) -> (usize, usize) {
        let side = 32 / size_of::<T>();
        let (rows, cols) = (source.rows - source.rows % side, source.cols - source.cols % side);
        let signs = _mm256_set_pd(-0.0, 0.0, -0.0, 0.0);
        let square = |i: usize, j: usize| {
            // SAFETY: the square at (i, j) lies in `source`, and its mirror in `target`.
            let (pair, put) = unsafe {
                let at = move |i: usize, j: usize| source.ptr.add(i + j * source.ld).cast::<f64>();
                (
                    move |i: usize, j: usize| _mm256_loadu2_m128d(at(i, j + side / 2), at(i, j)),
                    move |i: usize, row: __m256d| _mm256_storeu_pd(target.ptr.add(j + i * target.ld).cast(), row),
                )
            };
            for i in [i, i + side / 2] {
                if T::COMPLEX {
                    put(i, _mm256_xor_pd(pair(i, j), signs));
                } else {
                    let (even, odd) = (pair(i, j), pair(i, j + 1));
                    put(i, _mm256_unpacklo_pd(even, odd));
                    put(i + 1, _mm256_unpackhi_pd(even, odd));
                }
            }
        };
        // Four squares side by side fill whole cache lines of the target.
        for start in (0..cols).step_by(4 * side) {
            for i in (0..rows).step_by(side) {
                for j in (start..cols.min(start + 4 * side)).step_by(side) {
                    square(i, j);
                }
            }
        }
        (rows, cols)
    }

    // SAFETY: the processor has the instructions.
    if is_x86_feature_detected!("avx") { unsafe { with_avx(target, source) } } else { (0, 0) }
}
