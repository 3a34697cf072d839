//! The block rational Arnoldi method (Elsworth and Güttel, SIMAX 41(2), 2020).

use super::operator::{Operator, step};
use crate::dense::basis::Columns;
use crate::dense::qr::qr;
use crate::dense::{Dense, Mat, Scalar, mul};
use crate::error::{Result, ensure};
use crate::runtime::barrier;

/// A direction that holds less than this of a new column is rounding error.
pub(super) const DEPENDENT: f64 = 1e-14;

/// A * V * K = V * H, where V is orthonormal and K and H are block upper Hessenberg.
///
/// V has one block more than K. Dependent columns are dropped, so blocks may shrink, and K is
/// square once V spans an invariant subspace. The three matrices are all the state there is.
#[allow(missing_docs)]
#[derive(Debug)]
pub struct Arnoldi<T> {
    pub v: Mat<T>,
    pub k: Mat<T>,
    pub h: Mat<T>,
}

impl<T: Scalar> Arnoldi<T> {
    /// The decomposition whose only block spans `start`.
    #[inline(never)]
    pub fn new(start: &Dense<T>) -> Result<Self> {
        barrier(|| {
            start.require_finite("the starting block")?;
            let v = Columns::new(start.rows()).extend_orthonormal(start, DEPENDENT);
            Ok(Self { k: Mat::zeros(v.cols(), 0), h: Mat::zeros(v.cols(), 0), v })
        })
    }

    /// Adds a block for each pole: one solve or product, and O(n m b) for m columns in blocks of b.
    #[inline(never)]
    pub fn extend(self, operator: &dyn Operator<T>, poles: &[T]) -> Result<Self> {
        barrier(|| {
            let (Self { v, mut k, mut h }, n) = (self, operator.order());
            ensure!(v.rows() == n, Size, "the operator has order {n}, but the vectors have {} rows", v.rows());
            let conforms = k.rows() == v.cols() && k.cols() <= k.rows() && (h.rows(), h.cols()) == (k.rows(), k.cols());
            ensure!(conforms && v.cols() <= n, Size, "V, K and H do not form a Krylov decomposition");
            ensure!(v.is_finite() && k.is_finite() && h.is_finite(), NonFinite, "V, K or H holds NaN or Inf");
            ensure!(!poles.iter().any(|pole| pole.abs().is_nan()), NonFinite, "a pole is NaN");
            let mut basis = Columns::new(n);
            basis.push(&v);
            for &pole in poles {
                let (size, done) = (k.rows(), k.cols());
                if size == done {
                    break;
                }
                // (A - pole * I) \ V * y is already in the space if y is in the range of this matrix. So the next block
                // continues from the orthogonal complement of that range.
                let shifted = if pole.is_finite() { h.minus(&k.scaled(pole)) } else { k.clone() };
                let mut continuation = Mat::selection(size, &(done..size).collect::<Vec<_>>());
                qr(shifted).0.apply(false, continuation.all());
                let w = step(operator, pole, &mul(&basis.view(), &continuation))?;
                let added = basis.extend_orthonormal(&w, DEPENDENT).cols();
                let padded = |a: &Dense<T>| Mat::stacked(&[a, &Mat::zeros(added, a.cols())]);
                let (c, t) = (mul(basis.view().h(), &w), padded(&continuation));
                let (next_k, next_h) = if pole.is_finite() { (&c, &c.zip(&t, |c, t| pole * c + t)) } else { (&t, &c) };
                (k, h) = (Mat::beside(&[&padded(&k), next_k]), Mat::beside(&[&padded(&h), next_h]));
            }
            Ok(Self { v: basis.view().to_mat(), k, h })
        })
    }
}
