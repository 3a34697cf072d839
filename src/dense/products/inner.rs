//! Inner products of few columns, in register tiles and without packing.
//!
//! Registers run down the columns of both factors, so a' * b needs neither of them transposed.

use crate::dense::storage::{Dense, ViewMut};
use crate::dense::vector::{Scalar, lanes, load, prefetch, vectorized};
use pulp::Simd;
use std::ops::Range;

/// The columns of the wider factor in a tile. They stay in the first cache while the other's pass.
const HELD: usize = 4;
/// The bytes of each column that are summed at a time.
const RUN_BYTES: usize = 4096;

/// narrow(rows, i..i + N)' * wide(rows, held), by the columns of `wide`. The first tile of a strip asks
/// for the memory of the next strip.
///
/// # Safety
/// The rows lie within both factors, and the columns within theirs.
#[inline(always)]
unsafe fn tile<T: Scalar, S: Simd, const N: usize, const FIRST: bool>(
    simd: S,
    (narrow, i): (&Dense<T>, usize),
    (wide, held): (&Dense<T>, [usize; HELD]),
    rows: &Range<usize>,
) -> [[T; HELD]; N] {
    let (width, zero) = (lanes::<T, S>(), T::splat(simd, T::ZERO));
    let mut sums = [[zero; HELD]; N];
    macro_rules! step {
        ($row:expr, $count:expr) => {
            // SAFETY: the `count` entries from `row` lie in `rows`.
            unsafe {
                let mut parts = [zero; N];
                for (p, part) in parts.iter_mut().enumerate() {
                    *part = load::<T, S>(simd, narrow.ptr.add($row + (i + p) * narrow.ld), $count);
                }
                for (q, j) in held.into_iter().enumerate() {
                    let place = wide.ptr.add($row + j * wide.ld);
                    if FIRST {
                        prefetch::<T, _>(place, HELD * wide.ld);
                    }
                    let other = load::<T, S>(simd, place, $count);
                    for p in 0..N {
                        sums[p][q] = T::conj_fma(simd, parts[p], other, sums[p][q]);
                    }
                }
            }
        };
    }
    let mut row = rows.start;
    while row + width <= rows.end {
        step!(row, width);
        row += width;
    }
    if row < rows.end {
        step!(row, rows.end - row);
    }
    let mut totals = [[T::ZERO; HELD]; N];
    for p in 0..N {
        for q in 0..HELD {
            totals[p][q] = T::total(simd, sums[p][q]);
        }
    }
    totals
}

vectorized! {
    /// c += alpha * a' * b. If a is b, one triangle is computed and mirrored.
    pub(in crate::dense) fn add_products<'a, T>(simd; c: ViewMut<'a, T>, alpha: T, a: &'a Dense<T>, b: &'a Dense<T>) -> () {
        assert!(a.rows == b.rows && c.rows == a.cols && c.cols == b.cols);
        let (is_gram, is_turned) = (a.is(b), a.cols > b.cols);
        let (narrow, wide) = if is_turned { (b, a) } else { (a, b) };
        let run = RUN_BYTES / size_of::<T>();
        let most = if T::COMPLEX && S::REGISTER_COUNT < 32 { 2 } else { 3 };
        for start in (0..a.rows).step_by(run) {
            let rows = &(start..a.rows.min(start + run));
            for j in (0..wide.cols).step_by(HELD) {
                // The last strip repeats its last column.
                let (held, count) = ([0, 1, 2, 3].map(|q| (j + q).min(wide.cols - 1)), HELD.min(wide.cols - j));
                let (mut i, end) = (0, if is_gram { j + count } else { narrow.cols });
                macro_rules! add {
                    ($size:literal, $first:literal) => {{
                        // SAFETY: the tile ends at or before column `end`.
                        let totals = unsafe { tile::<T, S, $size, $first>(simd, (narrow, i), (wide, held), rows) };
                        for line in totals {
                            for (k, &total) in (j..j + count).zip(&line) {
                                if !is_turned && (!is_gram || i <= k) {
                                    c[(i, k)] += alpha * total;
                                }
                                if is_turned || is_gram && i < k {
                                    c[(k, i)] += alpha * total.conj();
                                }
                            }
                            i += 1;
                        }
                    }};
                }
                while i < end {
                    match (if end - i == 4 { 2 } else { most.min(end - i) }, i == 0) {
                        (3, true) if most == 3 => add!(3, true),
                        (3, false) if most == 3 => add!(3, false),
                        (2, true) => add!(2, true),
                        (2, false) => add!(2, false),
                        _ => add!(1, false),
                    }
                }
            }
        }
    }
}
