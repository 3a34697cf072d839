//! Construction from any source of blocks.

use super::Hodlr;
use crate::cluster::{Block, Tree};
use crate::dense::{Mat, Scalar, spectral::rough_norm};
use crate::error::Result;
use crate::lowrank::{LowRank, Tolerance};
use crate::options::Options;
use crate::runtime::try_join;

/// Input is compressed this much below the threshold where its blocks are smaller than the
/// whole: every later result inherits this error, for the price of about two ranks.
const MARGIN: f64 = 16.0;
/// The rank that is tried first at the root.
const FIRST_HINT: usize = 26;

/// A matrix whose blocks can be read whole or compressed.
pub(crate) trait Source<T>: Sync {
    fn dense(&self, block: &Block) -> Result<Mat<T>>;
    /// `block` is not empty, and `hint` is the rank found one level up.
    fn low_rank(&self, block: &Block, tolerance: &Tolerance, hint: usize) -> Result<LowRank<T>>;
    /// Whether the block opposite is the adjoint of `block`, if that is cheaper to learn than to
    /// compress it. `block` is not empty, and its rank is about `rank`.
    fn is_mirrored(&self, _block: &Block, _rank: usize) -> Result<bool> {
        Ok(false)
    }
}

/// The tolerance for a source, from the norms of its first and last leaves.
pub(crate) fn tolerance_for<T: Scalar>(source: &dyn Source<T>, tree: &Tree, options: &Options) -> Result<Tolerance> {
    let end_norm = |last: usize| {
        let mut leaf = tree;
        while let Some(children) = leaf.children() {
            leaf = &children[last];
        }
        let range = |size: usize, total: usize| if last == 1 { total - size..total } else { 0..size };
        source.dense(&Block { rows: range(leaf.rows(), tree.rows()), cols: range(leaf.cols(), tree.cols()) })
    };
    let norm = if tree.depth() == 0 { 0.0 } else { rough_norm(&*end_norm(0)?).max(rough_norm(&*end_norm(1)?)) };
    Ok(Tolerance::new(options, norm / MARGIN))
}

impl<T: Scalar> Hodlr<T> {
    /// Compresses `source`. If it is `hermitian` and the tree square, half the blocks suffice.
    pub fn build(source: &dyn Source<T>, tree: &Tree, hermitian: bool, options: &Options) -> Result<Self> {
        tree.require_memory::<T>()?;
        let tolerance = tolerance_for(source, tree, options)?;
        let builder = Builder { source, hermitian: hermitian && tree.is_square(), seems_hermitian: true };
        builder.node(tree, &Block::whole(tree.rows(), tree.cols()), &tolerance, FIRST_HINT)
    }
}

struct Builder<'a, T> {
    source: &'a dyn Source<T>,
    hermitian: bool,
    /// Whether the blocks of all ancestors were mirrored. If not, the test is not worth its entries.
    seems_hermitian: bool,
}

impl<T: Scalar> Builder<'_, T> {
    fn low_rank(&self, block: &Block, tolerance: &Tolerance, hint: usize) -> Result<LowRank<T>> {
        if block.is_empty() {
            return Ok(LowRank::zero(block.rows.len(), block.cols.len()));
        }
        self.source.low_rank(block, tolerance, hint)
    }

    fn node(&self, tree: &Tree, block: &Block, tolerance: &Tolerance, hint: usize) -> Result<Hodlr<T>> {
        let Some([first, second]) = tree.children() else { return Ok(Hodlr::leaf(self.source.dense(block)?)) };
        let [b11, b12, b21, b22] = block.quarters(first.rows(), first.cols());
        let (a12, a21) = try_join(
            || self.low_rank(&b12, tolerance, hint),
            || {
                let opposite = b12.rows == b21.cols && b12.cols == b21.rows && !b12.is_empty();
                let mirrored =
                    self.hermitian || self.seems_hermitian && opposite && self.source.is_mirrored(&b12, hint)?;
                (!mirrored).then(|| self.low_rank(&b21, tolerance, hint)).transpose()
            },
        )?;
        let below = Self { seems_hermitian: a21.is_none(), ..*self };
        let a21 = a21.unwrap_or_else(|| a12.adjoint());
        let tolerance = tolerance.seeing(a12.leading_norm().max(a21.leading_norm()) / MARGIN);
        let hint = a12.rank().max(a21.rank());
        let (a11, a22) =
            try_join(|| below.node(first, &b11, &tolerance, hint), || below.node(second, &b22, &tolerance, hint))?;
        Ok(Hodlr::branch(a11, a12, a21, a22))
    }
}
