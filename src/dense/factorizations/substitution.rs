//! Division by a triangular matrix on the right, in register tiles.
//!
//! A strip of rows is solved from its first column to its last while it stays in the L1 cache. Each
//! tile collects what the earlier columns contribute, as a product does, and then substitutes within itself.
//!
//! Kept for speed, as the core of `triangular`.

use crate::dense::storage::{Dense, Mat, ViewMut};
use crate::dense::vector::{Scalar, lanes, load, store, vectorized};
use pulp::Simd;

/// One solved column of a strip. A complex one is followed by its multiple by i. That is multiplied by the imaginary
/// parts of the triangle's entries, so that the sums over earlier columns need only real products.
type Solved<V> = [V; 2];
/// The columns of a tile.
const WIDEST: usize = 6;

/// Which part of a square matrix to solve with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Triangle {
    Upper,
    Lower,
    /// Lower, with ones in place of the stored diagonal.
    UnitLower,
}

#[inline(always)]
pub(super) fn inverse_pivot<T: Scalar>(t: &Dense<T>, part: Triangle, adjoint: bool, i: usize) -> T {
    match (part, adjoint) {
        (Triangle::UnitLower, _) => T::ONE,
        (_, false) => t[(i, i)].recip(),
        (_, true) => t[(i, i)].conj().recip(),
    }
}

/// The real numbers in a scalar.
const fn parts<T>() -> usize {
    size_of::<T>() / size_of::<f64>()
}

/// The system in the order of elimination, which is upper triangular whichever part was given.
struct TriangularSystem<'a, T> {
    t: &'a Dense<T>,
    adjoint: bool,
    backward: bool,
    inverse_pivots: Vec<T>,
}

impl<T: Scalar> TriangularSystem<'_, T> {
    /// The column that is solved at `step`.
    #[inline(always)]
    fn place(&self, step: usize) -> usize {
        if self.backward { self.t.rows - 1 - step } else { step }
    }

    /// Solves the `N` columns from step `first` in a strip of `M` registers, of which only the last may be
    /// partly filled. `known` holds the strip's solved columns.
    ///
    /// # Safety
    /// `t` is square, `strip` and `known` have room for as many columns, and `first + N` is at most that.
    #[inline(always)]
    unsafe fn tile<S: Simd, const M: usize, const N: usize>(
        &self,
        simd: S,
        strip: &mut ViewMut<'_, T>,
        known: &mut [Solved<T::Vector<S>>],
        first: usize,
    ) {
        let width = lanes::<T, S>();
        let zero = T::splat(simd, T::ZERO);
        let sign = if self.backward { -1 } else { 1 };
        let ld = self.t.ld as isize;
        let (down, across) = if self.adjoint { (sign * ld, sign) } else { (sign, sign * ld) };
        let last = strip.rows - (M - 1) * width;
        let count = |r: usize| if r + 1 == M { last } else { width };
        let mut sums = [[zero; M]; N];
        // SAFETY: the entries that are read lie in the triangle, and the registers in the strip.
        unsafe {
            let corner = self.t.ptr.add(self.place(0) * (self.t.ld + 1)).offset(first as isize * across);
            let t_entry = |earlier: usize, q: usize| corner.offset(earlier as isize * down + q as isize * across);
            for p in 0..first {
                for part in 0..parts::<T>() {
                    let column = known.get_unchecked(p * parts::<T>() + part);
                    for (q, sums) in sums.iter_mut().enumerate() {
                        let t_entry = *t_entry(p, q).cast::<f64>().add(part);
                        for r in 0..M {
                            sums[r] = T::real_fma(simd, t_entry, column[r], sums[r]);
                        }
                    }
                }
            }
            let imaginary_unit = T::splat(simd, T::from_parts(0.0, if self.adjoint { -1.0 } else { 1.0 }));
            // Written out for each column, so that the sums stay in registers.
            macro_rules! solve {
                ($($q:literal)*) => {$(if $q < N {
                    let column = strip.ptr.add(self.place(first + $q) * strip.ld);
                    let pivot = T::splat(simd, *self.inverse_pivots.get_unchecked(first + $q));
                    let mut solved = [zero; M];
                    let q = $q % N;
                    for (r, value) in solved.iter_mut().enumerate() {
                        let given = load::<T, S>(simd, column.add(r * width), count(r));
                        *value = T::fma(simd, pivot, T::real_fma(simd, -1.0, sums[q][r], given), zero);
                        store::<T, S>(simd, column.add(r * width), count(r), *value);
                    }
                    for part in 0..parts::<T>() {
                        for (r, value) in solved.iter_mut().enumerate() {
                            if part == 1 {
                                *value = T::fma(simd, imaginary_unit, *value, zero);
                            }
                            known.get_unchecked_mut((first + q) * parts::<T>() + part)[r] = *value;
                        }
                        for (later, sums) in sums.iter_mut().enumerate() {
                            if later > q {
                                let t_entry = *t_entry(first + q, later).cast::<f64>().add(part);
                                for r in 0..M {
                                    sums[r] = T::real_fma(simd, t_entry, solved[r], sums[r]);
                                }
                            }
                        }
                    }
                })*};
            }
            solve!(0 1 2 3 4 5);
        }
    }

    /// Solves a strip of more rows than `M - 1` registers hold, and at most as many as `M` do.
    #[inline(always)]
    fn strip<S: Simd, const M: usize>(&self, simd: S, mut strip: ViewMut<'_, T>, known: &mut [Solved<T::Vector<S>>]) {
        let n = self.t.rows;
        let mut first = 0;
        assert!(self.t.cols == n && strip.cols == n && known.len() == n * parts::<T>());
        assert!(strip.rows.div_ceil(lanes::<T, S>()) == M);
        while first < n {
            // The narrow tiles come first, where they have little to collect.
            let size = if (n - first).is_multiple_of(WIDEST) { WIDEST } else { 2 - (n - first) % 2 };
            // SAFETY: by the assertion, and since no tile passes column `n`.
            unsafe {
                match size {
                    1 => self.tile::<S, M, 1>(simd, &mut strip, known, first),
                    2 => self.tile::<S, M, 2>(simd, &mut strip, known, first),
                    _ => self.tile::<S, M, WIDEST>(simd, &mut strip, known, first),
                }
            }
            first += size;
        }
    }
}

vectorized! {
    /// x = x / t or x / t'.
    pub(super) fn substitute<'a, T>(simd; t: &'a Dense<T>, part: Triangle, adjoint: bool, x: ViewMut<'a, T>) -> () {
        let (m, n) = (x.rows(), t.rows());
        let width = lanes::<T, S>();
        let mut system = TriangularSystem { t, adjoint, backward: (part == Triangle::Upper) == adjoint, inverse_pivots: Vec::new() };
        system.inverse_pivots = (0..n).map(|step| inverse_pivot(t, part, adjoint, system.place(step))).collect();
        // Matrix storage is aligned for registers, and comes faster than aligned memory from the system.
        let mut storage = Mat::<T>::zeros(2 * width * n * parts::<T>(), 1);
        let known = T::split_mut::<S>(storage.col_mut(0)).0.as_chunks_mut::<2>().0;
        let whole = m - m % (2 * width);
        for start in (0..whole).step_by(2 * width) {
            system.strip::<S, 2>(simd, x.block_mut(start..start + 2 * width, 0..n), known);
        }
        match (m - whole).div_ceil(width) {
            0 => {}
            1 => system.strip::<S, 1>(simd, x.block_mut(whole..m, 0..n), known),
            _ => system.strip::<S, 2>(simd, x.block_mut(whole..m, 0..n), known),
        }
    }
}
