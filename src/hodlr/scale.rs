//! Diagonal scalings, and the stand-ins that their weights are found from. O(k n log n).

use super::{Hodlr, Node};
use crate::dense::random::Random;
use crate::dense::spectral::scale_columns;
use crate::dense::{Mat, Scalar, norm};
use crate::lowrank::LowRank;
use crate::runtime::join;
use crate::scaling::scale_rows_and_columns;
use std::sync::Arc;

impl<T: Scalar> Hodlr<T> {
    /// diag(rows) * A * diag(cols).
    pub fn rescaled(&self, rows: &[f64], cols: &[f64]) -> Self {
        let b = match &self.node {
            Node::Leaf(dense) => return Self::leaf(scale_rows_and_columns(dense, rows, cols)),
            Node::Branch(b) => b,
        };
        let ((top, bottom), (left, right)) = (rows.split_at(b.a11.rows()), cols.split_at(b.a11.cols()));
        let ((a11, a12), (a21, a22)) = join(
            || (b.a11.rescaled(top, left), b.a12.rescaled(top, right)),
            || (b.a21.rescaled(bottom, left), b.a22.rescaled(bottom, right)),
        );
        Self::branch(a11, a12, a21, a22)
    }

    /// The matrix with zeros on the diagonals of its leaves.
    pub fn without_diagonal(&self) -> Self {
        self.map(&|dense: &Arc<Mat<T>>| Arc::new(dense.masked(|diagonal| diagonal != 0)), &LowRank::clone)
    }

    /// The matrix with random factors on the terms of each block.
    pub fn with_random_signs(&self) -> Self {
        let block = |a: &LowRank<T>| {
            let factors = Random::at(a.u.rows(), a.rank()).factors(a.rank());
            LowRank { u: scale_columns(&a.u, &factors).into(), v: a.v.clone() }
        };
        self.map(&Arc::clone, &block)
    }

    /// About the norm of the largest off-diagonal block on the way to the first leaf and to the last. O(k n).
    pub fn coupling(&self) -> f64 {
        let size = |a: &LowRank<T>| (0..a.rank()).map(|k| norm(a.u.col(k)) * norm(a.v.col(k))).fold(0.0, f64::max);
        let along = |last: bool| {
            let (mut node, mut largest) = (self, 0.0);
            while let Node::Branch(b) = &node.node {
                (node, largest) =
                    (if last { &b.a22 } else { &b.a11 }, size(if last { &b.a21 } else { &b.a12 }).max(largest));
            }
            largest
        };
        let (first, last) = join(|| along(false), || along(true));
        first.max(last)
    }
}
