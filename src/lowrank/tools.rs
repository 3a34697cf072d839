//! Stand-alone decompositions of dense and low-rank matrices.

use super::LowRank;
use crate::dense::pivoted::PivotedQr;
use crate::dense::qr::thin_qr;
use crate::dense::spectral::{eigh, norm2, rough_norm, scale_columns};
use crate::dense::{Dense, Mat, Scalar, mul};
use crate::error::{Result, ensure};
use crate::options::Norm;
use crate::runtime::barrier;

/// Checks that u * v' is defined and finite.
pub(crate) fn check_factors<T: Scalar>(u: &Dense<T>, v: &Dense<T>) -> Result<()> {
    ensure!(u.cols() == v.cols(), Size, "U has {} columns, but V has {}", u.cols(), v.cols());
    u.require_finite("U")?;
    v.require_finite("V")
}

/// The norm of u * v'. O((m + n)·k²).
#[inline(never)]
pub fn low_rank_norm<T: Scalar>(u: &Dense<T>, v: &Dense<T>, kind: Norm) -> Result<f64> {
    barrier(|| {
        check_factors(u, v)?;
        let core = LowRank::new(u.to_mat(), v.to_mat()).core();
        Ok(if kind == Norm::Two { norm2(&core) } else { core.norm_fro() })
    })
}

/// The columns J and the matrix X with A ≈ A(:, J) * X, to `tolerance` times the norm of A.
#[inline(never)]
pub fn interpolative<T: Scalar>(a: &Dense<T>, tolerance: f64) -> Result<(Vec<usize>, Mat<T>)> {
    barrier(|| {
        a.require_finite("the matrix")?;
        ensure!(tolerance >= 0.0, Argument, "the tolerance must not be negative");
        Ok(PivotedQr::new(a.to_mat(), tolerance.max(f64::EPSILON) * rough_norm(a)).interpolation())
    })
}

/// P and N with u * v' = P * P' - N * N', for a Hermitian product. Eigenvalues below
/// `tolerance` times the largest are dropped.
#[inline(never)]
pub fn definite_splitting<T: Scalar>(u: &Dense<T>, v: &Dense<T>, tolerance: f64) -> Result<(Mat<T>, Mat<T>)> {
    barrier(|| {
        check_factors(u, v)?;
        ensure!(u.rows() == v.rows(), Size, "U has {} rows, but V has {}", u.rows(), v.rows());
        let (q, r) = thin_qr(u.to_mat());
        let core = mul(&r, &mul(v.h(), &q));
        let (factor, signs) = signed_factor(&core, tolerance);
        let part = |sign: f64| {
            mul(&q, &factor.select_cols(&(0..signs.len()).filter(|&j| signs[j] == sign).collect::<Vec<_>>()))
        };
        Ok((part(1.0), part(-1.0)))
    })
}

/// F and signs with F * diag(signs) * F' equal to the Hermitian part of `a`, up to `tolerance`
/// times its norm. The columns of F are orthogonal and descend in length.
pub(crate) fn signed_factor<T: Scalar>(a: &Dense<T>, tolerance: f64) -> (Mat<T>, Vec<f64>) {
    let (values, vectors) = eigh(&a.hermitian_part());
    let floor = tolerance.max(f64::EPSILON) * values.iter().fold(0.0, |largest, value| value.abs().max(largest));
    let mut order: Vec<usize> = (0..values.len()).filter(|&j| values[j].abs() > floor).collect();
    order.sort_by(|&i, &j| values[j].abs().total_cmp(&values[i].abs()));
    let roots: Vec<f64> = order.iter().map(|&j| values[j].abs().sqrt()).collect();
    (scale_columns(&vectors.select_cols(&order), &roots), order.iter().map(|&j| values[j].signum()).collect())
}
