//! Tournament pivoting (Grigori, Demmel and Xiang, SIMAX 32(4), 2011): each process finds the pivots of its own rows by
//! Gaussian elimination, and each step of a reduction eliminates two such sets together and keeps the pivots of that.

use crate::dense::lu::Lu;
use crate::dense::tsqr::r_of;
use crate::dense::{Dense, Mat, Scalar};
use crate::mpi::message::message;

/// Some rows of a block, or some columns, with all that another process needs to compute their residuals.
pub(super) struct RowsOrColumns<T> {
    /// Those in the whole matrix.
    pub indices: Vec<usize>,
    pub scaling_factors: Vec<f64>,
    /// For each, its row of U, or of V for a column.
    pub factor_rows: Mat<T>,
    /// For each, a row with its residual in the columns, or rows, that were read last.
    pub residuals: Mat<T>,
}
message!(RowsOrColumns<T> { indices, scaling_factors, factor_rows, residuals });

impl<T: Scalar> RowsOrColumns<T> {
    pub fn len(&self) -> usize {
        self.indices.len()
    }

    pub fn select(&self, picks: &[usize]) -> Self {
        Self {
            indices: picks.iter().map(|&k| self.indices[k]).collect(),
            scaling_factors: picks.iter().map(|&k| self.scaling_factors[k]).collect(),
            factor_rows: self.factor_rows.select_rows(picks),
            residuals: self.residuals.select_rows(picks),
        }
    }

    pub fn followed_by(&self, other: &Self) -> Self {
        Self {
            indices: [&self.indices[..], &other.indices].concat(),
            scaling_factors: [&self.scaling_factors[..], &other.scaling_factors].concat(),
            factor_rows: Mat::stacked(&[&self.factor_rows, &other.factor_rows]),
            residuals: Mat::stacked(&[&self.residuals, &other.residuals]),
        }
    }

    /// These, and then those of `other` that are not among them.
    pub fn union(&self, other: &Self) -> Self {
        let new = (0..other.len()).filter(|&k| !self.indices.contains(&other.indices[k]));
        self.followed_by(&other.select(&new.collect::<Vec<_>>()))
    }
}

/// The state of a tournament among some processes.
pub(super) struct Tournament<T> {
    pub candidate_pivots: RowsOrColumns<T>,
    /// The rows or columns that are read as checks. They do not compete, and all are kept.
    pub checks: RowsOrColumns<T>,
}
message!(Tournament<T> { candidate_pivots, checks });

impl<T: Scalar> Tournament<T> {
    /// One step of the reduction.
    pub fn merged(&self, other: &Self) -> Self {
        let both = self.candidate_pivots.followed_by(&other.candidate_pivots);
        Self {
            candidate_pivots: both.select(&pivot_rows(&both.residuals)),
            checks: self.checks.followed_by(&other.checks),
        }
    }
}

/// The pivot rows of Gaussian elimination on `a`, except rows of `a` that are zero.
pub(super) fn pivot_rows<T: Scalar>(a: &Dense<T>) -> Vec<usize> {
    let order = if a.is_empty() { Vec::new() } else { Lu::new(a.to_mat()).order() };
    order.into_iter().take(a.cols()).filter(|&i| (0..a.cols()).any(|j| a[(i, j)] != T::ZERO)).collect()
}

/// The R of a QR factorization of `a`, which may be empty.
pub(super) fn r_factor<T: Scalar>(a: &Dense<T>) -> Mat<T> {
    if a.is_empty() { Mat::zeros(0, a.cols()) } else { r_of(a) }
}

/// The R factor of two matrices one above the other, given that of each. This is the reduction step of TSQR.
pub(super) fn merged_r_factor<T: Scalar>(top: &Dense<T>, bottom: &Dense<T>) -> Mat<T> {
    r_factor(&Mat::stacked(&[top, bottom]))
}
