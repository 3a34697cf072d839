//! Submatrices, the diagonal, the bases at full length, and the Frobenius norm.

use super::{Hss, Node, nest};
use crate::dense::{Mat, Scalar, mul, norm};
use crate::indices::split_indices;
use crate::runtime::join;

impl<T: Scalar> Hss<T> {
    /// The submatrix at ascending indices, on this tree without the nodes that become empty. Exact.
    pub fn restricted(&self, rows: &[usize], cols: &[usize]) -> Self {
        let b = match &self.node {
            _ if rows.is_empty() && cols.is_empty() => {
                return Self::leaf(Mat::zeros(0, 0), Mat::zeros(0, self.u.cols()), Mat::zeros(0, self.v.cols()));
            }
            Node::Leaf(d) => {
                return Self::leaf(d.select(rows, cols), self.u.select_rows(rows), self.v.select_rows(cols));
            }
            Node::Branch(b) => b,
        };
        let ((top, bottom), (left, right)) = (split_indices(rows, b.a11.rows()), split_indices(cols, b.a11.cols()));
        let (a11, a22) = join(|| b.a11.restricted(top, left), || b.a22.restricted(&bottom, &right));
        let ((r1, r2), (w1, w2)) = (self.u.split_rows(a11.u.cols()), self.v.split_rows(a11.v.cols()));
        if a22.rows() + a22.cols() == 0 {
            Self { u: mul(&a11.u, &r1).into(), v: mul(&a11.v, &w1).into(), ..a11 }
        } else if a11.rows() + a11.cols() == 0 {
            Self { u: mul(&a22.u, &r2).into(), v: mul(&a22.v, &w2).into(), ..a22 }
        } else if rows.is_empty() || cols.is_empty() {
            Self::leaf(Mat::zeros(rows.len(), cols.len()), nest(&a11.u, &a22.u, &self.u), nest(&a11.v, &a22.v, &self.v))
        } else {
            Self::branch(b.between(a11, a22), self.u.clone(), self.v.clone())
        }
    }

    /// The row basis, or the column basis, with one row for each row or column of the node.
    pub fn long_basis(&self, columns: bool) -> Mat<T> {
        let own = if columns { &self.v } else { &self.u };
        match &self.node {
            _ if own.cols() == 0 => Mat::zeros(if columns { self.cols() } else { self.rows() }, 0),
            Node::Leaf(_) => own.to_mat(),
            Node::Branch(b) => {
                let (first, second) = join(|| b.a11.long_basis(columns), || b.a22.long_basis(columns));
                nest(&first, &second, own)
            }
        }
    }

    /// The main diagonal, on a square tree.
    pub fn diagonal(&self) -> Vec<T> {
        match &self.node {
            Node::Leaf(d) => (0..d.rows()).map(|i| d[(i, i)]).collect(),
            Node::Branch(b) => [b.a11.diagonal(), b.a22.diagonal()].concat(),
        }
    }

    pub fn norm_fro(&self) -> f64 {
        fn of_proper<T: Scalar>(a: &Hss<T>) -> f64 {
            match &a.node {
                Node::Leaf(d) => d.norm_fro(),
                Node::Branch(b) => norm(&[of_proper(&b.a11), b.b12.norm_fro(), b.b21().norm_fro(), of_proper(&b.a22)]),
            }
        }
        of_proper(&self.clone().proper())
    }
}
