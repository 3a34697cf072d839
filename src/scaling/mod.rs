//! Diagonal scalings, which bring all rows of a matrix to about one norm, and all columns too.
//!
//! The contract has three clauses, in this order:
//!
//! 1. Every result is accurate in norm. A scaling is a heuristic, so what is computed under it is checked without it.
//! 2. A constructor drops only what is small beside its own row and column, whose norms it takes from the input.
//! 3. Solves and factorizations equilibrate, by powers of two.
//!
//! Scaling factors come from products with a few random vectors, so one method serves an input, a stored matrix, and a
//! sum or a product that is yet to be formed. A matrix whose norm is huge or tiny is scaled too, to a norm near 1.

mod links;
mod similarity;
mod sweeps;

pub(crate) use links::ReadBlock;
pub(crate) use similarity::Symmetrizer;
#[cfg(feature = "mpi")]
pub(crate) use sweeps::MAX_BALANCING_SWEEPS;
pub(crate) use sweeps::{Norms, Start, balance};

use crate::dense::determinant::Determinant;
use crate::dense::{Apply, Dense, Mat, Scalar, range_scale, unit_scale};

/// A matrix is well scaled if (largest / least row norm) * (largest / least column norm) is at most this.
pub(crate) const WELL_SCALED_SPREAD: f64 = 256.0;
/// How often the scaling of a sampled input may be estimated anew. With a threshold τ, each pass resolves rows that are
/// smaller by another factor of τ.
pub(crate) const MAX_RESCALINGS: usize = 10;

/// The map from A to diag(rows) * A * diag(cols). It is exact if the scaling factors are powers of two.
#[derive(Clone, PartialEq)]
pub(crate) struct Scaling {
    pub rows: Vec<f64>,
    pub cols: Vec<f64>,
}

impl Scaling {
    pub fn none(rows: usize, cols: usize) -> Self {
        Self::uniform(rows, cols, 1.0)
    }

    /// The multiplication by a power of four, which the two sides share.
    pub fn uniform(rows: usize, cols: usize, factor: f64) -> Self {
        Self { rows: vec![factor.sqrt(); rows], cols: vec![factor.sqrt(); cols] }
    }

    /// diag(factors) * A * diag(factors), which keeps a matrix Hermitian.
    pub fn congruence(factors: Vec<f64>) -> Self {
        Self { rows: factors.clone(), cols: factors }
    }

    /// diag(factors) * A / diag(factors), which keeps the eigenvalues.
    pub fn similarity(factors: Vec<f64>) -> Self {
        Self { cols: reciprocals(&factors), rows: factors }
    }

    /// The congruence that brings a positive diagonal near 1, unless it is near enough already.
    pub fn for_definite<T: Scalar>(diagonal: &[T]) -> Option<Self> {
        let sizes: Vec<f64> = diagonal.iter().map(|entry| entry.re()).collect();
        (sizes.iter().all(|&size| size > 0.0) && !are_similar_norms(&sizes, &sizes))
            .then(|| Self::unit_diagonal(&sizes))
    }

    /// The congruence that brings a diagonal with these positive `moduli` near 1.
    pub fn unit_diagonal(moduli: &[f64]) -> Self {
        Self::congruence(moduli.iter().map(|size| unit_scale(size.sqrt())).collect())
    }

    pub fn inverse(&self) -> Self {
        Self { rows: reciprocals(&self.rows), cols: reciprocals(&self.cols) }
    }

    /// The congruence that scales the diagonal of a square matrix about as this does.
    pub fn symmetric(&self) -> Self {
        let mean = |(row, col): (&f64, &f64)| unit_scale((row.sqrt() * col.sqrt()).recip());
        Self::congruence(self.rows.iter().zip(&self.cols).map(mean).collect())
    }

    /// The scaling of a submatrix.
    pub fn restricted(&self, rows: &[usize], cols: &[usize]) -> Self {
        let pick = |factors: &[f64], indices: &[usize]| indices.iter().map(|&k| factors[k]).collect();
        Self { rows: pick(&self.rows, rows), cols: pick(&self.cols, cols) }
    }

    /// This scaling, and then `other`.
    pub fn then(&self, other: &Self) -> Self {
        let both = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| x * y).collect();
        Self { rows: both(&self.rows, &other.rows), cols: both(&self.cols, &other.cols) }
    }

    /// By how much the scaling can change the ratio between two entries.
    pub fn spread(&self) -> f64 {
        spread(&self.rows) * spread(&self.cols)
    }

    /// Whether the scaling factors differ too little from one another, and from 1, to matter.
    pub fn is_negligible(&self) -> bool {
        self.spread() <= WELL_SCALED_SPREAD && range_scale(extremes(&self.rows).1 * extremes(&self.cols).1) == 1.0
    }

    /// The product of x with the scaled form of the matrix that `apply` multiplies by.
    pub fn apply<T: Scalar>(&self, apply: &Apply<'_, T>, adjoint: bool, x: &Dense<T>) -> Mat<T> {
        scale_rows(&apply(adjoint, &scale_rows(x, self.side(!adjoint))), self.side(adjoint))
    }

    /// The scaling factors of the columns, or those of the rows.
    pub fn side(&self, columns: bool) -> &[f64] {
        if columns { &self.cols } else { &self.rows }
    }

    /// What turns the determinant of the scaled matrix into that of the matrix.
    pub fn determinant_factor<T: Scalar>(&self) -> Determinant<T> {
        let bits: f64 = self.rows.iter().chain(&self.cols).map(|factor| factor.log2()).sum();
        Determinant { log_abs: -bits * std::f64::consts::LN_2, phase: T::ONE }
    }
}

pub(crate) fn reciprocals(factors: &[f64]) -> Vec<f64> {
    factors.iter().map(|factor| factor.recip()).collect()
}

/// The least and the largest of the values that are not zero.
pub(crate) fn extremes(values: &[f64]) -> (f64, f64) {
    let nonzero = values.iter().filter(|&&value| value > 0.0);
    nonzero.fold((f64::INFINITY, 0.0), |(least, largest), &value| (value.min(least), value.max(largest)))
}

/// The ratio of the largest to the least of the values that are not zero.
pub(crate) fn spread(values: &[f64]) -> f64 {
    let (least, largest) = extremes(values);
    (largest / least).max(1.0)
}

/// The middle value, or the upper of the two; 0 if there is none.
pub(crate) fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

/// The median distance of the values from their median.
fn median_deviation(values: &[f64]) -> f64 {
    let middle = median(values.to_vec());
    median(values.iter().map(|value| (value - middle).abs()).collect())
}

/// Whether these row norms are similar, these column norms too, and all far from overflow and underflow. Zeros do not
/// count.
pub(crate) fn are_similar_norms(rows: &[f64], cols: &[f64]) -> bool {
    spread(rows) * spread(cols) <= WELL_SCALED_SPREAD && range_scale(extremes(rows).1) == 1.0
}

/// diag(factors) * a.
pub(crate) fn scale_rows<T: Scalar>(a: &Dense<T>, factors: &[f64]) -> Mat<T> {
    Mat::from_columns(a.rows(), a.cols(), |j| a.col(j).iter().zip(factors).map(|(entry, &factor)| entry.times(factor)))
}

/// diag(rows) * a * diag(cols).
pub(crate) fn scale_rows_and_columns<T: Scalar>(a: &Dense<T>, rows: &[f64], cols: &[f64]) -> Mat<T> {
    Mat::from_columns_in(crate::dense::Layout::for_shape(a.rows(), a.cols()), a.rows(), a.cols(), |j| {
        a.col(j).iter().zip(rows).map(move |(entry, &factor)| entry.times(factor).times(cols[j]))
    })
}
