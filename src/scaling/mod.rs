//! Diagonal scalings: the row and column weights under which every line of a matrix matters alike.
//!
//! Weights are found from products with a few random vectors, so one method serves a stored matrix,
//! a sum or a product that is yet to be formed, and a user's function.

pub(crate) mod chain;
mod sweeps;

pub(crate) use sweeps::{Lines, Start, balanced};

use crate::dense::{Dense, Mat, Scalar, unit_scale};
use crate::lowrank::Apply;

/// The spread of the row norms times that of the column norms, up to which a matrix is left as it is.
pub(crate) const EVEN: f64 = 256.0;

/// The map from A to diag(rows) * A * diag(cols). It is exact if the weights are powers of two.
#[derive(Clone, PartialEq)]
pub(crate) struct Scaling {
    pub rows: Vec<f64>,
    pub cols: Vec<f64>,
}

impl Scaling {
    pub fn none(rows: usize, cols: usize) -> Self {
        Self { rows: vec![1.0; rows], cols: vec![1.0; cols] }
    }

    /// The same weights on both sides, which keep a matrix Hermitian.
    pub fn congruence(weights: Vec<f64>) -> Self {
        Self { rows: weights.clone(), cols: weights }
    }

    /// diag(weights) * A / diag(weights), which keeps the eigenvalues.
    pub fn similarity(weights: Vec<f64>) -> Self {
        Self { cols: reciprocals(&weights), rows: weights }
    }

    /// The congruence that brings a positive diagonal near 1, unless it is even enough already.
    pub fn for_definite<T: Scalar>(diagonal: &[T]) -> Option<Self> {
        let sizes: Vec<f64> = diagonal.iter().map(|entry| entry.re()).collect();
        (sizes.iter().all(|&size| size > 0.0) && !are_even(&sizes, &sizes))
            .then(|| Self::congruence(sizes.iter().map(|size| unit_scale(size.sqrt())).collect()))
    }

    pub fn inverse(&self) -> Self {
        Self { rows: reciprocals(&self.rows), cols: reciprocals(&self.cols) }
    }

    /// The scaling of the adjoint.
    pub fn adjoint(&self) -> Self {
        Self { rows: self.cols.clone(), cols: self.rows.clone() }
    }

    /// The congruence that scales the diagonal of a square matrix about as this does.
    pub fn symmetric(&self) -> Self {
        let mean = |(row, col): (&f64, &f64)| unit_scale((row.sqrt() * col.sqrt()).recip());
        Self::congruence(self.rows.iter().zip(&self.cols).map(mean).collect())
    }

    /// The scaling of a submatrix.
    pub fn restricted(&self, rows: &[usize], cols: &[usize]) -> Self {
        let pick = |weights: &[f64], indices: &[usize]| indices.iter().map(|&k| weights[k]).collect();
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

    /// Whether the weights differ too little to matter.
    pub fn is_even(&self) -> bool {
        are_even(&self.rows, &self.cols)
    }

    /// The product of x with the scaled form of the matrix that `apply` multiplies by.
    pub fn apply<T: Scalar>(&self, apply: &Apply<'_, T>, adjoint: bool, x: &Dense<T>) -> Mat<T> {
        weigh_rows(&apply(adjoint, &weigh_rows(x, self.side(!adjoint))), self.side(adjoint))
    }

    /// The weights of the columns, or those of the rows.
    pub fn side(&self, columns: bool) -> &[f64] {
        if columns { &self.cols } else { &self.rows }
    }
}

pub(crate) fn reciprocals(weights: &[f64]) -> Vec<f64> {
    weights.iter().map(|weight| weight.recip()).collect()
}

/// The least and the largest of the values that are not zero.
pub(crate) fn extremes(values: &[f64]) -> (f64, f64) {
    let live = values.iter().filter(|&&value| value > 0.0);
    live.fold((f64::INFINITY, 0.0), |(least, largest), &value| (value.min(least), value.max(largest)))
}

/// The ratio between those two.
pub(crate) fn spread(values: &[f64]) -> f64 {
    let (least, largest) = extremes(values);
    (largest / least).max(1.0)
}

fn are_even(rows: &[f64], cols: &[f64]) -> bool {
    spread(rows) * spread(cols) <= EVEN
}

/// diag(weights) * a.
pub(crate) fn weigh_rows<T: Scalar>(a: &Dense<T>, weights: &[f64]) -> Mat<T> {
    Mat::from_columns(a.rows(), a.cols(), |j| a.col(j).iter().zip(weights).map(|(entry, &weight)| entry.times(weight)))
}

/// diag(rows) * a * diag(cols).
pub(crate) fn weigh<T: Scalar>(a: &Dense<T>, rows: &[f64], cols: &[f64]) -> Mat<T> {
    Mat::from_columns_in(crate::dense::Layout::for_shape(a.rows(), a.cols()), a.rows(), a.cols(), |j| {
        a.col(j).iter().zip(rows).map(move |(entry, &weight)| entry.times(weight).times(cols[j]))
    })
}
