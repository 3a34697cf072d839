//! Gaussian elimination among the rows, or the columns, that a cross approximation has read.

use crate::dense::triangular::{self, Triangle};
use crate::dense::{Mat, Scalar, View, mul_add, norm};
use crate::runtime::checkpoint;

/// The vectors that an elimination brings up to date in one product.
const PANEL: usize = 6;
/// The search for a pivot finds the largest chunk of this many entries with vector instructions, and then scans it.
const CHUNK: usize = 256;

/// The index of the entry with the largest real or imaginary part.
pub(super) fn index_of_largest<T: Scalar>(x: &[T]) -> usize {
    let max_abs = |part: &[T]| View::column(part).max_abs();
    let (chunk, top) =
        x.chunks(CHUNK).map(max_abs).enumerate().fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best });
    let is_largest = |entry: &T| entry.re().abs() == top || entry.im().abs() == top;
    CHUNK * chunk + x[CHUNK * chunk..].iter().position(is_largest).unwrap_or(0)
}

/// Gaussian elimination among the columns of `vectors`, until each is within its limit: the `planned`
/// ones in their order, and then the others, largest first. Returns the columns taken and their pivot
/// rows. Those columns move to the front, scaled so that their pivot rows form a unit lower triangle.
pub(super) fn eliminate<T: Scalar>(
    vectors: &mut Mat<T>,
    limits: &[f64],
    planned: &[usize],
) -> (Vec<usize>, Vec<usize>) {
    let mut origins: Vec<usize> = (0..vectors.cols()).collect();
    let mut pivots: Vec<usize> = Vec::new();
    // Brings the columns from `start` to `end` up to date with those of the pivots from `first` on.
    let reduce = |vectors: &mut Mat<T>, pivots: &[usize], first: usize, start: usize, end: usize| {
        let (done, rest) = vectors.all().cut_cols(pivots.len());
        let target = rest.part(0..done.rows(), start - pivots.len()..end - pivots.len());
        let done = done.col_range(first..pivots.len());
        let pivots = &pivots[first..];
        let mut multipliers = target.select_rows(pivots);
        triangular::solve(&done.select_rows(pivots), Triangle::UnitLower, false, multipliers.all());
        mul_add(target, -T::ONE, &done, &multipliers);
    };
    // Makes column `at` the next pivot column.
    let take = |vectors: &mut Mat<T>, origins: &mut [usize], pivots: &mut Vec<usize>, at: usize| {
        let column = vectors.col_mut(at);
        pivots.iter().for_each(|&row| column[row] = T::ZERO);
        let pivot = index_of_largest(column);
        // The reciprocal of a subnormal pivot overflows.
        if column[pivot].abs() < f64::MIN_POSITIVE {
            column.iter_mut().for_each(|entry| *entry = *entry / f64::MIN_POSITIVE);
        }
        let inverse = column[pivot].recip();
        column.iter_mut().for_each(|entry| *entry *= inverse);
        column[pivot] = T::ONE;
        vectors.all().swap_cols(at, pivots.len());
        origins.swap(at, pivots.len());
        pivots.push(pivot);
    };
    let is_large = |vectors: &Mat<T>, origins: &[usize], at: usize| norm(vectors.col(at)) > limits[origins[at]];
    for panel in planned.chunks(PANEL) {
        checkpoint();
        let (first, mut end) = (pivots.len(), pivots.len());
        for wanted in panel {
            if let Some(at) = origins.iter().position(|origin| origin == wanted).filter(|&at| at >= end) {
                vectors.all().swap_cols(at, end);
                origins.swap(at, end);
                end += 1;
            }
        }
        reduce(vectors, &pivots, 0, first, end);
        for at in first..end {
            reduce(vectors, &pivots, first, at, at + 1);
            if is_large(vectors, &origins, at) {
                take(vectors, &mut origins, &mut pivots, at);
            }
        }
    }
    reduce(vectors, &pivots, 0, pivots.len(), origins.len());
    loop {
        checkpoint();
        let remaining = (pivots.len()..origins.len()).map(|at| (norm(vectors.col(at)), at));
        let Some((_, at)) =
            remaining.filter(|&(length, at)| length > limits[origins[at]]).max_by(|a, b| a.0.total_cmp(&b.0))
        else {
            origins.truncate(pivots.len());
            return (origins, pivots);
        };
        take(vectors, &mut origins, &mut pivots, at);
        let (done, rest) = vectors.all().cut_cols(pivots.len());
        let multipliers = rest.select_rows(&pivots[pivots.len() - 1..]);
        mul_add(rest, -T::ONE, &done.col_range(pivots.len() - 1..pivots.len()), &multipliers);
    }
}
