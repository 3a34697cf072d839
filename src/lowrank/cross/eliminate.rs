//! Gaussian elimination among the lines that a cross approximation has read.

use crate::dense::triangular::{self, Triangle};
use crate::dense::{Mat, Scalar, View, mul_add, norm};
use crate::runtime::checkpoint;

/// The lines that an elimination brings up to date in one product.
const PANEL: usize = 6;

fn largest<T: Scalar>(x: &[T]) -> usize {
    let peak = |part: &[T]| View::column(part).max_abs();
    let (chunk, top) =
        x.chunks(256).map(peak).enumerate().fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best });
    256 * chunk
        + x[256 * chunk..].iter().position(|entry| entry.re().abs() == top || entry.im().abs() == top).unwrap_or(0)
}

/// Gaussian elimination among the columns of `lines`, until each is within its limit: the `planned`
/// ones in their order, and then the others, largest first. Returns the columns taken and their pivot
/// rows. Those columns move to the front, scaled so that their pivot rows form a unit lower triangle.
pub(super) fn eliminate<T: Scalar>(lines: &mut Mat<T>, limits: &[f64], planned: &[usize]) -> (Vec<usize>, Vec<usize>) {
    let mut origins: Vec<usize> = (0..lines.cols()).collect();
    let mut pivots: Vec<usize> = Vec::new();
    // Brings the columns from `start` to `end` up to date with those of the pivots from `first` on.
    let reduce = |lines: &mut Mat<T>, pivots: &[usize], first: usize, start: usize, end: usize| {
        let (done, rest) = lines.all().cut_cols(pivots.len());
        let target = rest.part(0..done.rows(), start - pivots.len()..end - pivots.len());
        let (done, pivots) = (done.col_range(first..pivots.len()), &pivots[first..]);
        let mut weights = target.select_rows(pivots);
        triangular::solve(&done.select_rows(pivots), Triangle::UnitLower, false, weights.all());
        mul_add(target, -T::ONE, &done, &weights);
    };
    let take = |lines: &mut Mat<T>, origins: &mut [usize], pivots: &mut Vec<usize>, at: usize| {
        let column = lines.col_mut(at);
        pivots.iter().for_each(|&row| column[row] = T::ZERO);
        let pivot = largest(column);
        // The reciprocal of a subnormal pivot overflows.
        if column[pivot].abs() < f64::MIN_POSITIVE {
            column.iter_mut().for_each(|entry| *entry = *entry / f64::MIN_POSITIVE);
        }
        let inverse = column[pivot].recip();
        column.iter_mut().for_each(|entry| *entry *= inverse);
        column[pivot] = T::ONE;
        lines.all().swap_cols(at, pivots.len());
        origins.swap(at, pivots.len());
        pivots.push(pivot);
    };
    let is_large = |lines: &Mat<T>, origins: &[usize], at: usize| norm(lines.col(at)) > limits[origins[at]];
    for panel in planned.chunks(PANEL) {
        checkpoint();
        let (first, mut end) = (pivots.len(), pivots.len());
        for line in panel {
            if let Some(at) = origins.iter().position(|origin| origin == line).filter(|&at| at >= end) {
                lines.all().swap_cols(at, end);
                origins.swap(at, end);
                end += 1;
            }
        }
        reduce(lines, &pivots, 0, first, end);
        for at in first..end {
            reduce(lines, &pivots, first, at, at + 1);
            if is_large(lines, &origins, at) {
                take(lines, &mut origins, &mut pivots, at);
            }
        }
    }
    reduce(lines, &pivots, 0, pivots.len(), origins.len());
    loop {
        checkpoint();
        let open = (pivots.len()..origins.len()).map(|at| (norm(lines.col(at)), at));
        let Some((_, at)) =
            open.filter(|&(length, at)| length > limits[origins[at]]).max_by(|a, b| a.0.total_cmp(&b.0))
        else {
            origins.truncate(pivots.len());
            return (origins, pivots);
        };
        take(lines, &mut origins, &mut pivots, at);
        let (done, rest) = lines.all().cut_cols(pivots.len());
        let weights = rest.select_rows(&pivots[pivots.len() - 1..]);
        mul_add(rest, -T::ONE, &done.col_range(pivots.len() - 1..pivots.len()), &weights);
    }
}
