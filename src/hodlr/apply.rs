//! Products with dense blocks. O(k n log n) a column.

use super::{Hodlr, Node};
use crate::dense::{Dense, Mat, Scalar, ViewMut, mul_to};
use crate::lowrank::LowRank;
use crate::runtime::join;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A product with one vector is limited by memory bandwidth. So successive products traverse the matrix in opposite
/// directions, and each begins with the blocks that the last one left in the cache. The direction changes no bit of the
/// result.
static BACKWARDS: AtomicBool = AtomicBool::new(false);

impl<T: Scalar> Hodlr<T> {
    /// A * x, or A' * x.
    pub fn apply(&self, adjoint: bool, x: &Dense<T>) -> Mat<T> {
        let mut y = Mat::zeros(if adjoint { self.cols() } else { self.rows() }, x.cols());
        self.apply_to(adjoint, x, y.all());
        y
    }

    /// y = A * x, or A' * x.
    pub fn apply_to(&self, adjoint: bool, x: &Dense<T>, y: ViewMut<'_, T>) {
        let backwards = x.cols() == 1 && BACKWARDS.fetch_not(Relaxed);
        self.apply_in_order(adjoint, x, y, backwards, true);
    }

    fn apply_in_order(&self, adjoint: bool, x: &Dense<T>, y: ViewMut<'_, T>, backwards: bool, is_root: bool) {
        let b = match &self.node {
            _ if y.is_empty() => return,
            Node::Leaf(dense) => return mul_to(y, dense.op(adjoint), x),
            Node::Branch(b) => b,
        };
        let (rows, cols) = (b.a11.rows(), b.a11.cols());
        let (rows, cols) = if adjoint { (cols, rows) } else { (rows, cols) };
        let (upper, lower) = if adjoint { (&b.a21, &b.a12) } else { (&b.a12, &b.a21) };
        let ((x1, x2), (y1, y2)) = (x.split_rows(cols), y.cut_rows(rows));
        let half = |child: &Self, own: &Dense<T>, block: &LowRank<T>, other: &Dense<T>, mut y: ViewMut<'_, T>| {
            let length = y.rows();
            // The low-rank term is formed apart and added last, so that the sum is the same in either direction.
            let term = || {
                let mut term = Mat::zeros(length, 1);
                block.apply_add(adjoint, T::ONE, other, term.all());
                term
            };
            let early = backwards.then(term);
            child.apply_in_order(adjoint, own, y.all(), backwards, false);
            match x.cols() {
                1 => y.add_scaled(T::ONE, &early.unwrap_or_else(term)),
                _ => block.apply_add(adjoint, T::ONE, other, y),
            }
        };
        let (first, second) = (|| half(&b.a11, &x1, upper, &x2, y1), || half(&b.a22, &x2, lower, &x1, y2));
        // The halves of the root are never swapped, so that each stays with the thread whose cache holds it.
        if backwards && !is_root { join(second, first).0 } else { join(first, second).0 }
    }
}
