//! Reading entries: the full matrix, its blocks, and entrywise norms.

use super::{Hodlr, Node};
use crate::cluster::Block;
use crate::dense::{Mat, Scalar, ViewMut, mul_to, norm};
use crate::lowrank::blocks::{Blocks, StoredBlock};
use crate::runtime::join;

impl<T: Scalar> Hodlr<T> {
    pub fn to_dense(&self) -> Mat<T> {
        let mut dense = Mat::zeros(self.rows(), self.cols());
        self.write_to(dense.all());
        dense
    }

    pub fn write_to(&self, mut dense: ViewMut<'_, T>) {
        match &self.node {
            Node::Leaf(block) => dense.copy_from(block),
            Node::Branch(b) => {
                let [d11, d12, d21, d22] = dense.quarters(b.a11.rows(), b.a11.cols());
                join(
                    || (b.a11.write_to(d11), mul_to(d12, &b.a12.u, b.a12.v.h())),
                    || (b.a22.write_to(d22), mul_to(d21, &b.a21.u, b.a21.v.h())),
                );
            }
        }
    }

    pub fn blocks(&self) -> Blocks<'_, T> {
        let mut list = Vec::new();
        let mut open = vec![(Block::whole(self.rows(), self.cols()), self)];
        while let Some((place, matrix)) = open.pop() {
            match &matrix.node {
                Node::Leaf(dense) => list.push((place, StoredBlock::Dense(dense))),
                Node::Branch(b) => {
                    let [b11, b12, b21, b22] = place.quarters(b.a11.rows(), b.a11.cols());
                    list.extend([(b12, StoredBlock::LowRank(&b.a12)), (b21, StoredBlock::LowRank(&b.a21))]);
                    open.extend([(b22, &b.a22), (b11, &b.a11)]);
                }
            }
        }
        Blocks { rows: self.rows(), cols: self.cols(), list }
    }

    pub fn norm_fro(&self) -> f64 {
        match &self.node {
            Node::Leaf(dense) => dense.norm_fro(),
            Node::Branch(b) => {
                let (top, bottom) = join(
                    || [b.a11.norm_fro(), b.a12.core().norm_fro()],
                    || [b.a22.norm_fro(), b.a21.core().norm_fro()],
                );
                norm(&[top, bottom].concat())
            }
        }
    }

    /// The largest column sum of moduli.
    pub fn norm_one(&self) -> f64 {
        // All the entries below this floor together change a column sum by less than its rounding error.
        let floor = f64::EPSILON * self.leaf_norm() / (self.rows() + self.cols()).max(1) as f64;
        self.blocks().norm_one(floor)
    }
}
