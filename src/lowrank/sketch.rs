//! Adaptive randomized range finding (Halko, Martinsson and Tropp, SIAM Review 53(2), 2011).

use super::truncate::row_space;
use super::{LowRank, Tolerance};
use crate::cluster::Block;
use crate::dense::qr::qr;
use crate::dense::random::Random;
use crate::dense::spectral::rough_norm;
use crate::dense::{Apply, Dense, Mat, Scalar, mul, mul_add, range_scale, tsqr::r_of};
use crate::options::Norm;
use crate::runtime::overflow;

/// The number of random samples that must all lie in the span of the earlier ones for that span to be accepted.
const TEST_VECTORS: usize = 6;
/// The first batch of samples is rounded up to a multiple of this, which the product kernels handle best.
const BATCH_MULTIPLE: usize = 4;
/// Each further batch adds half as many samples again, and at least this many, so that the QR is seldom repeated.
const MIN_BATCH: usize = 8;
/// An estimate of a 2-norm from a few samples is trusted only to within this factor.
const ESTIMATE_MARGIN: f64 = 4.0;
/// The rounding error of a sample, relative to its norm. No smaller error can be detected.
const SAMPLE_ROUNDING: f64 = 16.0 * f64::EPSILON;
/// The rounding error of a projection, relative to its Frobenius norm.
const PROJECTION_ROUNDING: f64 = 2.0 * f64::EPSILON;
/// An error that a batch of samples does not reduce below this fraction has reached a floor of noise.
const STAGNATION: f64 = 0.5;

/// Compresses the block that `apply` multiplies by. `hint` is a guess at its rank, and `noise`
/// the size of the errors in `apply` beyond those that its result shows.
pub(crate) fn sketch<T: Scalar>(
    block: &Block,
    apply: &Apply<'_, T>,
    tolerance: &Tolerance,
    hint: usize,
    noise: f64,
) -> LowRank<T> {
    sketch_within(block, apply, tolerance, hint, noise, usize::MAX).expect("the rank has no limit")
}

/// As [`sketch`], but gives up once the rank has proved to exceed `max_rank`.
pub(crate) fn sketch_within<T: Scalar>(
    block: &Block,
    apply: &Apply<'_, T>,
    tolerance: &Tolerance,
    hint: usize,
    noise: f64,
    max_rank: usize,
) -> Option<LowRank<T>> {
    let (m, n) = (block.rows.len(), block.cols.len());
    let mut random = Random::at(block.rows.start, block.cols.start);
    let mut samples = Mat::zeros(m, 0);
    let mut sample_count = (hint + TEST_VECTORS).next_multiple_of(BATCH_MULTIPLE);
    let mut earlier_error = f64::INFINITY;
    loop {
        if sample_count >= m.min(n) {
            return Some(if m <= n {
                project(Mat::identity(m, m), apply, tolerance, noise)
            } else {
                project(Mat::identity(n, n), &|adjoint, x| apply(!adjoint, x), tolerance, noise).adjoint()
            });
        }
        samples = Mat::beside(&[&samples, &apply(false, &random.matrix(n, sample_count - samples.cols()))]);
        // A QR cannot resolve what is near underflow, so huge or tiny samples are first scaled to a size near 1.
        let factor = range_scale(samples.max_abs());
        let (q, r) = qr(samples.scaled(T::from(factor)));
        if !r.is_finite() {
            overflow();
        }
        // A sample's length estimates the Frobenius norm, and the 2-norm is seldom far below it.
        let size = r.norm_fro() / (sample_count as f64).sqrt();
        let updated =
            tolerance.times(factor).at_least_for_norm(rough_norm(&r) / (sample_count as f64).sqrt() / ESTIMATE_MARGIN);
        let limit = updated.absolute().max(noise * factor).max(SAMPLE_ROUNDING * size);
        // The root mean square of what the first k samples leave of the next few estimates the error at rank k.
        let error_after =
            |k: usize| r.block(k..k + TEST_VECTORS, k..k + TEST_VECTORS).norm_fro() / (TEST_VECTORS as f64).sqrt();
        if let Some(rank) = (0..=sample_count - TEST_VECTORS).find(|&k| error_after(k) <= limit) {
            return Some(project(q.leading(rank + TEST_VECTORS), apply, tolerance, noise).zero_like(&samples));
        }
        // A floor of noise can be large in the Frobenius norm and yet negligible in the 2-norm.
        let error = error_after(sample_count - TEST_VECTORS);
        let has_stagnated = error > STAGNATION * earlier_error;
        if has_stagnated && tolerance.options.norm == Norm::Two {
            let basis = q.leading(sample_count);
            let error_norm2 =
                rough_norm(&apply(true, &basis.col_range(sample_count - TEST_VECTORS..sample_count))) * factor;
            if error_norm2 <= limit / ESTIMATE_MARGIN {
                return Some(project(basis, apply, tolerance, noise).zero_like(&samples));
            }
        }
        if sample_count - TEST_VECTORS >= max_rank {
            return None;
        }
        sample_count += (sample_count / 2).max(MIN_BATCH);
        earlier_error = error;
    }
}

/// Truncates basis * basis' * A, for an orthonormal basis.
pub(super) fn project<T: Scalar>(basis: Mat<T>, apply: &Apply<'_, T>, tolerance: &Tolerance, noise: f64) -> LowRank<T> {
    let image = apply(true, &basis);
    let factor = range_scale(image.max_abs());
    let image = if factor == 1.0 { image } else { image.scaled(T::from(factor)) };
    let r = r_of(&image);
    let updated = tolerance.times(factor).at_least_for_norm(rough_norm(&r));
    let noise = (noise * factor).max(PROJECTION_ROUNDING * r.norm_fro());
    let z = row_space(r, &updated, noise).basis;
    LowRank::from_scaled(mul(&basis, &z), mul(&image, &z), factor)
}

/// Compresses the dense matrix that occupies `block`, unless its rank exceeds `max_rank`.
pub(crate) fn sketch_dense<T: Scalar>(
    block: &Block,
    a: &Dense<T>,
    tolerance: &Tolerance,
    hint: usize,
    max_rank: usize,
) -> Option<LowRank<T>> {
    sketch_within(block, &|adjoint, x| mul(a.op(adjoint), x), tolerance, hint, 0.0, max_rank)
}

/// Whether u * v' is within half the tolerance of `a`, which occupies `block`, on random vectors.
pub(super) fn passes_random_test<T: Scalar>(
    block: &Block,
    a: &Dense<T>,
    u: &Dense<T>,
    v: &Dense<T>,
    tolerance: &Tolerance,
) -> bool {
    let test_vectors = Random::at(block.rows.end, block.cols.end).matrix(a.cols(), TEST_VECTORS);
    let mut image = mul(a, &test_vectors);
    let root = (TEST_VECTORS as f64).sqrt();
    let size = image.norm_fro() / root;
    if !size.is_finite() {
        return false;
    }
    let updated = tolerance.at_least_for_norm(rough_norm(&image) / root / ESTIMATE_MARGIN);
    let limit = (updated.absolute() / 2.0).max(SAMPLE_ROUNDING * size);
    mul_add(image.all(), -T::ONE, u, &mul(v.h(), &test_vectors));
    image.norm_fro() / root <= limit
}

/// A lower bound on the 2-norm from two products, commonly within a factor of two.
pub(crate) fn rough_operator_norm<T: Scalar>(cols: usize, apply: &Apply<'_, T>) -> f64 {
    norm_from_image(&apply(false, &norm_probe(cols)), apply)
}

/// A random vector of length about 1. Its constant part finds the smooth dominant direction that
/// most kernels have.
pub(crate) fn norm_probe<T: Scalar>(size: usize) -> Mat<T> {
    Random::at(0, size).matrix::<T>(size, 1).map(|entry| (entry + T::ONE) / (2.0 * size as f64).sqrt())
}

/// [`rough_operator_norm`], given the image of [`norm_probe`].
pub(crate) fn norm_from_image<T: Scalar>(image: &Dense<T>, apply: &Apply<'_, T>) -> f64 {
    let length = image.norm_fro();
    if length.is_normal() { apply(true, &image.map(|entry| entry / length)).norm_fro() } else { length }
}
