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

/// The samples that must all lie in the span of the earlier ones.
const WITNESSES: usize = 6;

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
    let (mut wanted, mut earlier_error) = ((hint + WITNESSES).next_multiple_of(4), f64::INFINITY);
    loop {
        if wanted >= m.min(n) {
            return Some(if m <= n {
                project(Mat::identity(m, m), apply, tolerance, noise)
            } else {
                project(Mat::identity(n, n), &|adjoint, x| apply(!adjoint, x), tolerance, noise).adjoint()
            });
        }
        samples = Mat::beside(&[&samples, &apply(false, &random.matrix(n, wanted - samples.cols()))]);
        // A QR cannot resolve what is near underflow, so the samples are measured at the size 1.
        let unit = range_scale(samples.max_abs());
        let (q, r) = qr(samples.scaled(T::from(unit)));
        if !r.is_finite() {
            overflow();
        }
        // A sample's length estimates the Frobenius norm, and the 2-norm is seldom far below it.
        let size = r.norm_fro() / (wanted as f64).sqrt();
        let seen = tolerance.times(unit).at_least_for_norm(rough_norm(&r) / (wanted as f64).sqrt() / 4.0);
        let limit = seen.absolute().max(noise * unit).max(16.0 * f64::EPSILON * size);
        let error_after = |k: usize| r.block(k..k + WITNESSES, k..k + WITNESSES).norm_fro() / (WITNESSES as f64).sqrt();
        if let Some(rank) = (0..=wanted - WITNESSES).find(|&k| error_after(k) <= limit) {
            return Some(project(q.leading(rank + WITNESSES), apply, tolerance, noise).zero_like(&samples));
        }
        // A floor of noise can be large in the Frobenius norm and yet negligible in the 2-norm.
        let error = error_after(wanted - WITNESSES);
        if error > 0.5 * earlier_error && tolerance.options.norm == Norm::Two {
            let basis = q.leading(wanted);
            if rough_norm(&apply(true, &basis.col_range(wanted - WITNESSES..wanted))) * unit <= limit / 4.0 {
                return Some(project(basis, apply, tolerance, noise).zero_like(&samples));
            }
        }
        if wanted - WITNESSES >= max_rank {
            return None;
        }
        (wanted, earlier_error) = (wanted + (wanted / 2).max(8), error);
    }
}

/// Truncates basis * basis' * A, for an orthonormal basis.
pub(super) fn project<T: Scalar>(basis: Mat<T>, apply: &Apply<'_, T>, tolerance: &Tolerance, noise: f64) -> LowRank<T> {
    let image = apply(true, &basis);
    let unit = range_scale(image.max_abs());
    let image = if unit == 1.0 { image } else { image.scaled(T::from(unit)) };
    let r = r_of(&image);
    let seen = tolerance.times(unit).at_least_for_norm(rough_norm(&r));
    let noise = (noise * unit).max(2.0 * f64::EPSILON * r.norm_fro());
    let z = row_space(r, &seen, noise).basis;
    LowRank::from_scaled(mul(&basis, &z), mul(&image, &z), unit)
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
    let witnesses = Random::at(block.rows.end, block.cols.end).matrix(a.cols(), WITNESSES);
    let (mut image, weight) = (mul(a, &witnesses), (WITNESSES as f64).sqrt());
    let size = image.norm_fro() / weight;
    if !size.is_finite() {
        return false;
    }
    let limit = (tolerance.at_least_for_norm(rough_norm(&image) / weight / 4.0).absolute() / 2.0)
        .max(16.0 * f64::EPSILON * size);
    mul_add(image.all(), -T::ONE, u, &mul(v.h(), &witnesses));
    image.norm_fro() / weight <= limit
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
