//! Submatrices and triangular parts.

use super::{Hodlr, Node};
use crate::cluster::Block;
use crate::dense::{Apply, Mat, Scalar};
use crate::error::Result;
use crate::indices::{Sorted, split_indices};
use crate::lowrank::blocks::StoredBlock;
use crate::lowrank::entrywise::lower_part;
use crate::lowrank::{LowRank, Tolerance};
use crate::runtime::join;
use crate::sources::Restrict;

impl<T: Scalar> Hodlr<T> {
    /// The submatrix at ascending indices, on this tree without the nodes that become empty. Exact.
    pub fn restricted(&self, rows: &[usize], cols: &[usize]) -> Self {
        let b = match &self.node {
            _ if rows.is_empty() || cols.is_empty() => return Self::leaf(Mat::zeros(rows.len(), cols.len())),
            Node::Leaf(dense) => {
                return Self::leaf(Mat::from_fn(rows.len(), cols.len(), |i, j| dense[(rows[i], cols[j])]));
            }
            Node::Branch(b) => b,
        };
        let ((top, bottom), (left, right)) = (split_indices(rows, b.a11.rows()), split_indices(cols, b.a11.cols()));
        if bottom.is_empty() && right.is_empty() {
            return b.a11.restricted(top, left);
        }
        if top.is_empty() && left.is_empty() {
            return b.a22.restricted(&bottom, &right);
        }
        let part = |block: &LowRank<T>, rows: &[usize], cols: &[usize]| match rows.is_empty() || cols.is_empty() {
            true => LowRank::zero(rows.len(), cols.len()),
            false => LowRank::new(block.u.select_rows(rows), block.v.select_rows(cols)),
        };
        let ((a11, a12), (a21, a22)) = join(
            || (b.a11.restricted(top, left), part(&b.a12, top, &right)),
            || (part(&b.a21, &bottom, left), b.a22.restricted(&bottom, &right)),
        );
        Self::branch(a11, a12, a21, a22)
    }

    /// The dense submatrix at any indices.
    pub fn get(&self, rows: &[usize], cols: &[usize]) -> Mat<T> {
        let (rows, cols) = (Sorted::new(rows), Sorted::new(cols));
        self.restricted(&rows.indices, &cols.indices).to_dense().select_rows(&rows.places).select_cols(&cols.places)
    }

    /// Fills in the value of each (row, column, value). O(k + log n) an entry.
    pub fn look_up(&self, mut entries: Vec<(usize, usize, &mut T)>) {
        let b = match &self.node {
            Node::Branch(b) if !entries.is_empty() => b,
            Node::Branch(_) => return,
            Node::Leaf(dense) => return entries.into_iter().for_each(|(i, j, value)| *value = dense[(i, j)]),
        };
        let (rows, cols) = (b.a11.rows(), b.a11.cols());
        let mut second = Vec::new();
        let entry = |a: &LowRank<T>, i: usize, j: usize| StoredBlock::LowRank(a).entry(i, j);
        for (i, j, value) in entries.extract_if(.., |entry| entry.0 >= rows || entry.1 >= cols) {
            match (i < rows, j < cols) {
                (true, _) => *value = entry(&b.a12, i, j - cols),
                (_, true) => *value = entry(&b.a21, i - rows, j),
                _ => second.push((i - rows, j - cols, value)),
            }
        }
        join(|| b.a11.look_up(entries), || b.a22.look_up(second));
    }

    /// The part on and below the diagonal `offset`, or on and above it if `upper`.
    pub fn triangle(&self, upper: bool, offset: isize, tolerance: &Tolerance) -> Self {
        self.triangle_at(&Block::whole(self.rows(), self.cols()), upper, offset, tolerance)
    }

    fn triangle_at(&self, block: &Block, upper: bool, offset: isize, tolerance: &Tolerance) -> Self {
        let b = match &self.node {
            Node::Branch(b) => b,
            Node::Leaf(dense) => {
                let edge = block.local(offset);
                return Self::leaf(dense.masked(|diagonal| if upper { diagonal >= edge } else { diagonal <= edge }));
            }
        };
        let [b11, b12, b21, b22] = block.quarters(b.a11.rows(), b.a11.cols());
        let part = |a: &LowRank<T>, block: &Block| match upper {
            true => lower_part(&a.adjoint(), -block.local(offset), tolerance).adjoint(),
            false => lower_part(a, block.local(offset), tolerance),
        };
        let ((a11, a12), (a21, a22)) = join(
            || (b.a11.triangle_at(&b11, upper, offset, tolerance), part(&b.a12, &b12)),
            || (part(&b.a21, &b21), b.a22.triangle_at(&b22, upper, offset, tolerance)),
        );
        Self::branch(a11, a12, a21, a22)
    }
}

impl<T: Scalar> Restrict<T> for Hodlr<T> {
    fn entries(&self, rows: &[usize], cols: &[usize]) -> Result<Mat<T>> {
        Ok(self.get(rows, cols))
    }

    fn restriction(&self, rows: &[usize], cols: &[usize]) -> (Box<Apply<'static, T>>, usize) {
        let part = self.restricted(rows, cols);
        (Box::new(move |adjoint, x| part.apply(adjoint, x)), 0)
    }

    fn coupling_norm(&self) -> Option<f64> {
        Some(self.off_diagonal_norm())
    }
}
