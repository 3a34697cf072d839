//! Golub-Kahan bidiagonalization, for the 2-norm and for compression.

use super::sketch::project;
use super::{LowRank, Tolerance};
use crate::cluster::Block;
use crate::dense::basis::Columns;
use crate::dense::random::Random;
use crate::dense::{Apply, Mat, PRODUCT_ROUNDING, Scalar, spectral};
use crate::runtime::{checkpoint, overflow};

/// With this many steps even a clustered top of the spectrum is met to about four digits.
const MAX_NORM_STEPS: usize = 120;
/// Random vectors that must all find nothing new before a compression stops.
const TEST_VECTORS: usize = 4;
/// The products between two estimates of the norm, each of which takes an SVD. A step has two products.
const PRODUCTS_PER_ESTIMATE: usize = 8;
/// A new direction is negligible only if it is this many times below the tolerance, since one vector may show little of
/// the remaining error.
const BREAKDOWN_MARGIN: f64 = 4.0;

/// The 2-norm, from below. It stops when four more steps add less than `tolerance` of it.
pub(crate) fn norm2<T: Scalar>(cols: usize, apply: &Apply<'_, T>, tolerance: f64) -> f64 {
    let start = Random::at(cols, 0).matrix::<T>(cols, 1);
    let mut current = start.scaled(T::from(1.0 / start.norm_fro()));
    let mut previous: Option<(f64, Mat<T>)> = None;
    // Orthogonality is lost only as values converge, which leaves the largest one intact.
    let mut lengths = Vec::new();
    let mut estimate = 0.0;
    for step in 0..2 * MAX_NORM_STEPS {
        checkpoint();
        let mut next = apply(step % 2 == 1, &current);
        if let Some((length, vector)) = &previous {
            next.all().add_scaled(T::from(-length), vector);
        }
        let length = next.norm_fro();
        lengths.push(length);
        let exhausted = !length.is_normal() || length <= f64::EPSILON * lengths[0];
        if exhausted || (step + 1).is_multiple_of(PRODUCTS_PER_ESTIMATE) {
            let order = lengths.len() / 2 + 1;
            let entry =
                |i: usize, j: usize| lengths.get(i + j).filter(|_| j == i || j == i + 1).copied().unwrap_or(0.0);
            let better = spectral::norm2(&Mat::from_fn(order, order, entry));
            if exhausted || better - estimate <= tolerance * better {
                return better;
            }
            estimate = better;
        }
        previous = Some((length, std::mem::replace(&mut current, next.map(|entry| entry / length))));
    }
    estimate
}

/// Compresses the block that `apply` multiplies by, restarting at random after each breakdown
/// so that repeated singular values are found. Gives up beyond the rank `max_rank`.
pub(crate) fn compress<T: Scalar>(
    block: &Block,
    apply: &Apply<'_, T>,
    tolerance: &Tolerance,
    max_rank: usize,
) -> Option<LowRank<T>> {
    let (m, n) = (block.rows.len(), block.cols.len());
    let mut random = Random::at(block.rows.start, block.cols.start);
    let (mut left, mut right) = (Columns::new(m), Columns::new(n));
    let mut updated = *tolerance;
    let mut passed_tests = 0;
    let mut direction = None;
    while passed_tests < TEST_VECTORS && left.count() < m {
        checkpoint();
        if left.count() > max_rank {
            return None;
        }
        let restart = direction.is_none();
        let mut image = apply(false, &direction.take().unwrap_or_else(|| random.matrix(n, 1)));
        let noise = PRODUCT_ROUNDING * image.norm_fro();
        if !noise.is_finite() {
            overflow();
        }
        left.project_out(&mut image);
        if image.norm_fro() <= noise.max(updated.absolute() / BREAKDOWN_MARGIN) {
            passed_tests += usize::from(restart);
            continue;
        }
        let back = apply(true, &left.extend_orthonormal(&image, 0.0));
        updated = updated.at_least_for_norm(back.norm_fro());
        passed_tests = 0;
        direction = Some(right.extend_orthonormal(&back, f64::EPSILON)).filter(|fresh| fresh.cols() == 1);
    }
    Some(project(left.view().to_mat(), apply, tolerance, 0.0).zero_like(&apply(false, &random.matrix(n, 1))))
}
