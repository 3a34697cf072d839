//! Diagonal scalings, and the modified matrices from which their factors are estimated. O(k n).

use super::{Branch, Hss, Node};
use crate::dense::random::Random;
use crate::dense::spectral::scale_columns;
use crate::dense::{Dense, Mat, Scalar, View, unit_scale};
use crate::runtime::join;
use crate::scaling::{reciprocals, scale_rows, scale_rows_and_columns};

/// Writes diag(row_factors) * basis as B * diag(d), where the largest entry of each column of B is near 1. Returns B
/// and d.
fn normalized<T: Scalar>(basis: &Dense<T>, row_factors: &[f64]) -> (Mat<T>, Vec<f64>) {
    let scaled = scale_rows(basis, row_factors);
    let column_factors: Vec<f64> =
        (0..basis.cols()).map(|j| unit_scale(View::column(scaled.col(j)).max_abs())).collect();
    (scale_columns(&scaled, &column_factors), reciprocals(&column_factors))
}

impl<T: Scalar> Hss<T> {
    /// diag(rows) * A * diag(cols). The scaling factors are moved into the couplings, so a basis that selects rows
    /// still does.
    pub fn rescaled(&self, rows: &[f64], cols: &[f64]) -> Self {
        let (node, [left, right]) = self.rescaled_node(rows, cols);
        Self { u: scale_columns(&node.u, &left).into(), v: scale_columns(&node.v, &right).into(), ..node }
    }

    /// The node, and the factors that its two bases leave to its parent.
    fn rescaled_node(&self, rows: &[f64], cols: &[f64]) -> (Self, [Vec<f64>; 2]) {
        let b = match &self.node {
            Node::Branch(b) => b,
            Node::Leaf(d) => {
                let ((u, left), (v, right)) = (normalized(&self.u, rows), normalized(&self.v, cols));
                return (Self::leaf(scale_rows_and_columns(d, rows, cols), u, v), [left, right]);
            }
        };
        let ((top, bottom), (left, right)) = (rows.split_at(b.a11.rows()), cols.split_at(b.a11.cols()));
        let ((a11, [u1, v1]), (a22, [u2, v2])) =
            join(|| b.a11.rescaled_node(top, left), || b.a22.rescaled_node(bottom, right));
        let blocks =
            Branch::new(a11, scale_rows_and_columns(&b.b12, &u1, &v2), scale_rows_and_columns(&b.b21(), &u2, &v1), a22);
        let ((u, left), (v, right)) =
            (normalized(&self.u, &[u1, u2].concat()), normalized(&self.v, &[v1, v2].concat()));
        (Self::branch(blocks, u, v), [left, right])
    }

    /// The matrix with each column of each basis multiplied by a random factor of either sign and of modulus near 1, so
    /// that the terms of an entry do not cancel.
    pub fn with_random_signs(&self) -> Self {
        let mut random = Random::at(self.u.rows(), self.rows());
        let [u, v] = [&self.u, &self.v].map(|basis| scale_columns(basis, &random.factors(basis.cols())));
        let Node::Branch(b) = &self.node else { return Self { u: u.into(), v: v.into(), ..self.clone() } };
        let (a11, a22) = join(|| b.a11.with_random_signs(), || b.a22.with_random_signs());
        Self::branch(b.between(a11, a22), u, v)
    }

    /// The matrix with zeros on the diagonals of its leaves.
    pub fn without_diagonal(&self) -> Self {
        self.map_blocks(&|d| d.masked(|diagonal| diagonal != 0), &|b, _| b.clone())
    }
}
