//! The tree of a HALR matrix, without its entries.

use super::{Halr, Parts, size_of_blocks};
use crate::cluster::check_limits;
use crate::dense::Scalar;
use crate::error::Result;
use crate::runtime::memory;
use std::sync::Arc;

/// A bound on what the nodes of a tree with the smallest leaves take, for each row.
const NODE_BYTES_PER_ROW: f64 = 400.0;

/// What a node of a [`Partition`] is.
#[derive(Debug, Clone, PartialEq)]
#[allow(missing_docs)]
pub enum Shape {
    Dense,
    LowRank,
    /// Four blocks, row by row.
    Split(Arc<[Partition; 4]>),
}

/// A tree of 2×2 splits, whose leaves are marked dense or low-rank.
#[derive(Debug, Clone, PartialEq)]
pub struct Partition {
    pub(super) size: (usize, usize),
    depth: usize,
    shape: Shape,
}

/// The sizes of the quarters of a block, whose first takes the larger halves.
pub(super) fn halves((m, n): (usize, usize)) -> [(usize, usize); 4] {
    [(m.div_ceil(2), n.div_ceil(2)), (m.div_ceil(2), n / 2), (m / 2, n.div_ceil(2)), (m / 2, n / 2)]
}

/// Whether a block is large enough to split.
pub(super) fn splits((m, n): (usize, usize), block_size: usize) -> bool {
    m.max(n) > block_size && m.min(n) > 1
}

impl Partition {
    /// One leaf.
    pub fn leaf(rows: usize, cols: usize, is_low_rank: bool) -> Self {
        Self { size: (rows, cols), depth: 0, shape: if is_low_rank { Shape::LowRank } else { Shape::Dense } }
    }

    /// The tree with these four blocks, row by row.
    pub fn split(blocks: [Self; 4]) -> Result<Self> {
        let whole = Self::joined(blocks.clone());
        size_of_blocks(blocks.map(|block| block.size), whole.depth).map(|_| whole)
    }

    fn joined(blocks: [Self; 4]) -> Self {
        let size = (blocks[0].size.0 + blocks[3].size.0, blocks[0].size.1 + blocks[3].size.1);
        Self {
            size,
            depth: 1 + blocks.iter().map(|block| block.depth).fold(0, usize::max),
            shape: Shape::Split(blocks.into()),
        }
    }

    /// The tree in which the blocks within `width` of the block diagonal of their level split, down to `block_size`, and
    /// are then dense. The default tree has the width 1, and that of a HODLR matrix 0.
    pub fn banded(rows: usize, cols: usize, width: usize, block_size: usize) -> Result<Self> {
        fn grow(size: (usize, usize), (i, j): (usize, usize), width: usize, block_size: usize) -> Partition {
            if i.abs_diff(j) > width || !splits(size, block_size) {
                return Partition::leaf(size.0, size.1, i.abs_diff(j) > width);
            }
            Partition::joined(
                [0, 1, 2, 3].map(|k| grow(halves(size)[k], (2 * i + k / 2, 2 * j + k % 2), width, block_size)),
            )
        }
        check_limits(rows, cols, 0)?;
        // The leaves are at least half the block size wide.
        let leaf_bytes = size_of::<f64>() as f64 * rows.min(cols).min(block_size) as f64 / 2.0;
        memory::require(rows.max(cols) as f64 * (leaf_bytes + NODE_BYTES_PER_ROW))?;
        Ok(grow((rows, cols), (0, 0), width, block_size))
    }

    /// The rows and the columns.
    pub fn size(&self) -> (usize, usize) {
        self.size
    }

    /// What the root is.
    pub fn shape(&self) -> &Shape {
        &self.shape
    }
}

impl<T: Scalar> Halr<T> {
    /// The tree.
    pub fn partition(&self) -> Partition {
        match self.parts() {
            Parts::Branch(blocks) => Partition::joined(blocks.each_ref().map(Self::partition)),
            leaf => Partition::leaf(self.rows, self.cols, matches!(leaf, Parts::LowRank(_))),
        }
    }
}
