//! Reading entries: the full matrix, a diagonal, the large entries, and entrywise norms.

use super::{Hodlr, Node};
use crate::cluster::Block;
use crate::dense::{Dense, Mat, Scalar, ViewMut, mul_to, norm};
use crate::lowrank::LowRank;
use crate::lowrank::entrywise::{add_absolute_sums, large_entries};
use crate::runtime::{abort, join, memory};

/// One stored block of a matrix.
pub(crate) enum Piece<'a, T> {
    Dense(&'a Dense<T>),
    LowRank(&'a LowRank<T>),
}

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

    /// Every stored block, with its place.
    pub fn pieces(&self) -> Vec<(Block, Piece<'_, T>)> {
        let (mut pieces, mut open) = (Vec::new(), vec![(Block::whole(self.rows(), self.cols()), self)]);
        while let Some((block, matrix)) = open.pop() {
            match &matrix.node {
                Node::Leaf(dense) => pieces.push((block, Piece::Dense(dense))),
                Node::Branch(b) => {
                    let [b11, b12, b21, b22] = block.quarters(b.a11.rows(), b.a11.cols());
                    pieces.extend([(b12, Piece::LowRank(&b.a12)), (b21, Piece::LowRank(&b.a21))]);
                    open.extend([(b22, &b.a22), (b11, &b.a11)]);
                }
            }
        }
        pieces
    }

    /// The entries (i, i + offset).
    pub fn diagonal(&self, offset: isize) -> Vec<T> {
        let rows = Block::whole(self.rows(), self.cols()).crossing(offset);
        let mut diagonal = vec![T::ZERO; rows.len()];
        for (block, piece) in self.pieces() {
            for i in block.crossing(offset) {
                let j = (i as isize + block.local(offset)) as usize;
                diagonal[block.rows.start + i - rows.start] = match piece {
                    Piece::Dense(dense) => dense[(i, j)],
                    Piece::LowRank(a) => (0..a.rank()).map(|k| a.u[(i, k)] * a.v[(j, k)].conj()).sum(),
                };
            }
        }
        diagonal
    }

    /// The (row, column, value) of each entry of modulus above `floor`.
    pub fn triplets(&self, floor: f64) -> Vec<(usize, usize, T)> {
        let mut triplets: Vec<(usize, usize, T)> = Vec::new();
        let mut visit = |rows: &[usize], cols: &[usize], tile: &Dense<T>| {
            let needed = triplets.len() + rows.len() * cols.len();
            if needed > triplets.capacity() {
                let bytes = 2.0 * (needed * size_of::<(usize, usize, T)>()) as f64;
                memory::require(2.0 * bytes).unwrap_or_else(|error| abort(error));
                triplets.try_reserve(needed).unwrap_or_else(|_| abort(memory::shortage(bytes)));
            }
            for (j, &col) in cols.iter().enumerate() {
                let entries = rows.iter().zip(tile.col(j)).filter(|(_, entry)| entry.abs() > floor);
                triplets.extend(entries.map(|(&row, &entry)| (row, col, entry)));
            }
        };
        // From the top down, so that each column comes out in order.
        let mut pieces = self.pieces();
        pieces.sort_by_key(|(block, _)| block.rows.start);
        for (block, piece) in pieces {
            let (rows, cols): (Vec<_>, Vec<_>) = (block.rows.collect(), block.cols.collect());
            match piece {
                Piece::Dense(dense) => visit(&rows, &cols, dense),
                Piece::LowRank(a) => large_entries((&a.u, &rows), (&a.v, &cols), floor, &mut visit),
            }
        }
        triplets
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
        let floor = f64::EPSILON * self.leaf_norm() / (self.rows() + self.cols()).max(1) as f64;
        let mut sums = vec![0.0; self.cols()];
        for (block, piece) in self.pieces() {
            let sums = &mut sums[block.cols];
            match piece {
                Piece::Dense(a) => (0..a.cols()).for_each(|j| sums[j] += a.col(j).iter().map(|x| x.abs()).sum::<f64>()),
                Piece::LowRank(a) => add_absolute_sums(&a.u, &a.v, floor, sums),
            }
        }
        sums.into_iter().fold(0.0, f64::max)
    }
}
