//! Construction from any source of blocks.

use super::Hodlr;
use crate::cluster::{Block, Tree};
use crate::dense::{Scalar, spectral::rough_norm};
use crate::error::Result;
use crate::lowrank::{LowRank, Symmetry, Tolerance};
use crate::options::Options;
use crate::runtime::try_join;
use crate::sources::{Hints, Request, Source};

/// Input blocks that are smaller than the whole matrix are truncated at the threshold divided by this. Every later
/// result inherits their error, and the margin adds only about two to the ranks.
pub(super) const INPUT_MARGIN: f64 = 16.0;
/// The rank that is tried first at the root. Every other node starts from the rank that its parent found.
pub(super) const INITIAL_RANK_HINT: usize = 26;

/// The tolerance for a source, from the norms of its first and last leaves.
pub(crate) fn tolerance_for<T: Scalar>(source: &dyn Source<T>, tree: &Tree, options: &Options) -> Result<Tolerance> {
    let end_norm = |last: usize| {
        let mut leaf = tree;
        while let Some(children) = leaf.children() {
            leaf = &children[last];
        }
        let range = |size: usize, total: usize| if last == 1 { total - size..total } else { 0..size };
        source.leaf(&Block { rows: range(leaf.rows(), tree.rows()), cols: range(leaf.cols(), tree.cols()) })
    };
    let norm = if tree.depth() == 0 { 0.0 } else { rough_norm(&**end_norm(0)?).max(rough_norm(&**end_norm(1)?)) };
    Ok(Tolerance::new(options, norm / INPUT_MARGIN))
}

impl<T: Scalar> Hodlr<T> {
    /// Compresses `source`. If it is `hermitian` and the tree square, half the blocks suffice.
    pub fn build(source: &dyn Source<T>, tree: &Tree, hermitian: bool, options: &Options) -> Result<Self> {
        tree.require_memory::<T>()?;
        let tolerance = tolerance_for(source, tree, options)?;
        let builder =
            Builder { source, hermitian: hermitian && tree.is_square(), seems_mirrored: source.may_be_symmetric() };
        builder.node(
            tree,
            &Block::whole(tree.rows(), tree.cols()),
            &tolerance,
            INITIAL_RANK_HINT,
            &vec![0.0; tree.rows()],
        )
    }
}

struct Builder<'a, T> {
    source: &'a dyn Source<T>,
    hermitian: bool,
    /// Whether A21 was the adjoint or the transpose of A12 at every ancestor. If not, the test is skipped.
    seems_mirrored: bool,
}

/// Adds to the `importance` of each row the size of its entry in the first column of the `coupling`'s U.
fn with_coupling<T: Scalar>(importance: &[f64], coupling: &LowRank<T>) -> Vec<f64> {
    if coupling.rank() == 0 {
        return importance.to_vec();
    }
    importance.iter().zip(coupling.u.col(0)).map(|(size, entry)| size + entry.re().abs() + entry.im().abs()).collect()
}

impl<T: Scalar> Builder<'_, T> {
    /// Compresses an off-diagonal block, and if it `seems_mirrored`, also tests whether the opposite block is its
    /// adjoint or transpose. The row of largest `importance` is suggested to a source that samples.
    fn coupling(
        &self,
        block: &Block,
        request: &Request<'_>,
        importance: &[f64],
        seems_mirrored: bool,
    ) -> Result<(LowRank<T>, Symmetry)> {
        if block.is_empty() {
            return Ok((LowRank::zero(block.rows.len(), block.cols.len()), Symmetry::None));
        }
        let row = (0..importance.len())
            .filter(|&i| importance[i] > 0.0)
            .max_by(|&a, &b| importance[a].total_cmp(&importance[b]));
        let (found, symmetry) = match self.source.is_exact() {
            true => (self.source.low_rank(block, request)?, Symmetry::None),
            false => self.source.coupling(block, request, Hints { row, seems_mirrored })?,
        };
        Ok((found.expect("the rank has no limit"), symmetry))
    }

    /// The two off-diagonal blocks of a node, and whether the second only mirrors the first.
    fn couplings(
        &self,
        [b12, b21]: [&Block; 2],
        request: &Request<'_>,
        (top, bottom): (&[f64], &[f64]),
    ) -> Result<([LowRank<T>; 2], bool)> {
        let alone =
            |block: &Block, importance: &[f64]| self.coupling(block, request, importance, false).map(|found| found.0);
        let is_opposite = b12.rows == b21.cols && b12.cols == b21.rows && !b12.is_empty();
        let (a12, symmetry) = if self.hermitian {
            (alone(b12, top)?, Symmetry::Hermitian)
        } else if self.seems_mirrored && is_opposite {
            self.coupling(b12, request, top, true)?
        } else {
            return Ok((try_join(|| alone(b12, top), || alone(b21, bottom))?.into(), false));
        };
        let a21 = match symmetry {
            Symmetry::Hermitian => a12.adjoint(),
            Symmetry::Symmetric => a12.adjoint().map(T::conj),
            Symmetry::None => alone(b21, bottom)?,
        };
        Ok(([a12, a21], symmetry != Symmetry::None))
    }

    /// `importance` tells how large each row is in the off-diagonal blocks of the node's ancestors. A row that is large
    /// there is likely to be large in this node's blocks too.
    fn node(
        &self,
        tree: &Tree,
        block: &Block,
        tolerance: &Tolerance,
        hint: usize,
        importance: &[f64],
    ) -> Result<Hodlr<T>> {
        let Some([first, second]) = tree.children() else { return Ok(Hodlr::leaf(self.source.leaf(block)?)) };
        let [b11, b12, b21, b22] = block.quarters(first.rows(), first.cols());
        let request = Request { tolerance: *tolerance, hint, max_rank: usize::MAX, scaling: None };
        let (top, bottom) = importance.split_at(first.rows());
        let ([a12, a21], is_mirrored) = self.couplings([&b12, &b21], &request, (top, bottom))?;
        // An empty block is no evidence against symmetry.
        let seems_mirrored = is_mirrored || self.seems_mirrored && b12.is_empty();
        let below = Self { seems_mirrored, ..*self };
        let tolerance = tolerance.at_least_for_norm(a12.leading_norm().max(a21.leading_norm()) / INPUT_MARGIN);
        let hint = a12.rank().max(a21.rank());
        let (a11, a22) = try_join(
            || below.node(first, &b11, &tolerance, hint, &with_coupling(top, &a12)),
            || below.node(second, &b22, &tolerance, hint, &with_coupling(bottom, &a21)),
        )?;
        Ok(Hodlr::branch(a11, a12, a21, a22))
    }
}
