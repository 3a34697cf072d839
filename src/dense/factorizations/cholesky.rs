//! Cholesky, halved recursively so that most work is in substitution and products.
//!
//! Kept for speed: in AVX2, a definite HSS solve with leaves of 64 takes 1.15 times as long with faer's.

use super::triangular::{Triangle, divide_in_place};
use crate::dense::products::mul_add;
use crate::dense::storage::{Dense, Mat, ViewMut};
use crate::dense::vector::{Scalar, vectorized};

/// The order of the blocks that are factored an entry at a time.
const BASE: usize = 8;
/// The columns of a triangle that are updated at a time, from their diagonal down.
const UPDATED_COLS: usize = 24;
/// A larger triangle is halved first, so that most of its update is one large product.
const MAX_UPDATED_ORDER: usize = 256;

/// The lower triangular L with A = L * L', from the lower triangle of A. What lies above the
/// diagonal of the result is arbitrary. `None` if A is not positive definite.
pub(crate) fn cholesky<T: Scalar>(mut a: Mat<T>) -> Option<Mat<T>> {
    factor(a.all()).then_some(a)
}

/// a -= w * w', on and below the diagonal. Some entries above it change too.
pub(crate) fn subtract_square<T: Scalar>(mut a: ViewMut<'_, T>, w: &Dense<T>) {
    let n = a.rows();
    if n > MAX_UPDATED_ORDER {
        let at = (n / 2).next_multiple_of(UPDATED_COLS);
        let [first, _, below, second] = a.quarters(at, at);
        let (top, bottom) = w.split_rows(at);
        subtract_square(first, &top);
        mul_add(below, -T::ONE, &bottom, top.h());
        return subtract_square(second, &bottom);
    }
    for cols in (0..n).step_by(UPDATED_COLS).map(|start| start..n.min(start + UPDATED_COLS)) {
        let rows = cols.start..n;
        mul_add(a.all().part(rows.clone(), cols.clone()), -T::ONE, &w.row_range(rows), w.row_range(cols).h());
    }
}

fn factor<T: Scalar>(a: ViewMut<'_, T>) -> bool {
    if a.rows() <= BASE {
        return by_entries(a);
    }
    let at = (a.rows() / 2).next_multiple_of(BASE);
    let [mut first, _, mut below, mut second] = a.quarters(at, at);
    if !factor(first.all()) {
        return false;
    }
    divide_in_place(below.all(), &first, Triangle::Lower, true);
    subtract_square(second.all(), &below);
    factor(second)
}

vectorized! {
    fn by_entries<'a, T>(_simd; a: ViewMut<'a, T>) -> bool {
        // Padded with the identity, so that the loops have fixed lengths.
        let n = a.rows();
        let mut block = [[T::ZERO; BASE]; BASE];
        for (j, column) in block.iter_mut().enumerate() {
            if j < n { column[j..n].copy_from_slice(&a.col(j)[j..]) } else { column[j] = T::ONE }
        }
        for j in 0..BASE {
            let pivot = block[j][j].re();
            if !(pivot > 0.0 && pivot.is_finite()) {
                return false;
            }
            let root = pivot.sqrt();
            let column = block[j].map(|entry| entry.times(root.recip()));
            for k in j + 1..BASE {
                let multiplier = column[k].conj();
                block[k].iter_mut().zip(column).for_each(|(entry, factor)| *entry -= factor * multiplier);
            }
            block[j] = column;
            block[j][j] = T::ONE.times(root);
        }
        (0..n).for_each(|j| a.col_mut(j)[j..].copy_from_slice(&block[j][j..n]));
        true
    }
}
