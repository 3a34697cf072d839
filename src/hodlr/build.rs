//! Construction from any source of blocks.

use super::Hodlr;
use crate::cluster::{Block, Tree};
use crate::dense::{Scalar, spectral::rough_norm};
use crate::error::Result;
use crate::lowrank::{LowRank, Symmetry, Tolerance};
use crate::options::Options;
use crate::runtime::try_join;
use crate::sources::{Clues, Request, Source};

/// Input is compressed this much below the threshold where its blocks are smaller than the
/// whole: every later result inherits this error, for the price of about two ranks.
pub(super) const MARGIN: f64 = 16.0;
/// The rank that is tried first at the root.
pub(super) const FIRST_HINT: usize = 26;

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
    Ok(Tolerance::new(options, norm / MARGIN))
}

impl<T: Scalar> Hodlr<T> {
    /// Compresses `source`. If it is `hermitian` and the tree square, half the blocks suffice.
    pub fn build(source: &dyn Source<T>, tree: &Tree, hermitian: bool, options: &Options) -> Result<Self> {
        tree.require_memory::<T>()?;
        let tolerance = tolerance_for(source, tree, options)?;
        let builder =
            Builder { source, hermitian: hermitian && tree.is_square(), seems_mirrored: source.may_be_symmetric() };
        builder.node(tree, &Block::whole(tree.rows(), tree.cols()), &tolerance, FIRST_HINT, &vec![0.0; tree.rows()])
    }
}

struct Builder<'a, T> {
    source: &'a dyn Source<T>,
    hermitian: bool,
    /// Whether the blocks of all ancestors were mirrored. If not, the test is not worth its entries.
    seems_mirrored: bool,
}

/// The `sizes` of the rows of a `coupling`, each increased by its entry in the leading factor.
fn with_coupling<T: Scalar>(sizes: &[f64], coupling: &LowRank<T>) -> Vec<f64> {
    if coupling.rank() == 0 {
        return sizes.to_vec();
    }
    sizes.iter().zip(coupling.u.col(0)).map(|(size, entry)| size + entry.re().abs() + entry.im().abs()).collect()
}

impl<T: Scalar> Builder<'_, T> {
    /// A block, and how the one opposite mirrors it if it `seems_mirrored`. `sizes` are those of its rows so far.
    fn coupling(
        &self,
        block: &Block,
        request: &Request<'_>,
        sizes: &[f64],
        seems_mirrored: bool,
    ) -> Result<(LowRank<T>, Symmetry)> {
        if block.is_empty() {
            return Ok((LowRank::zero(block.rows.len(), block.cols.len()), Symmetry::None));
        }
        let row = (0..sizes.len()).filter(|&i| sizes[i] > 0.0).max_by(|&a, &b| sizes[a].total_cmp(&sizes[b]));
        let (found, symmetry) = match self.source.is_exact() {
            true => (self.source.low_rank(block, request)?, Symmetry::None),
            false => self.source.coupling(block, request, Clues { row, seems_mirrored })?,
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
        let alone = |block: &Block, sizes: &[f64]| self.coupling(block, request, sizes, false).map(|found| found.0);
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

    /// `sizes` tell how much each row matters in the couplings of the node's ancestors.
    fn node(&self, tree: &Tree, block: &Block, tolerance: &Tolerance, hint: usize, sizes: &[f64]) -> Result<Hodlr<T>> {
        let Some([first, second]) = tree.children() else { return Ok(Hodlr::leaf(self.source.leaf(block)?)) };
        let [b11, b12, b21, b22] = block.quarters(first.rows(), first.cols());
        let request = Request { tolerance: *tolerance, hint, max_rank: usize::MAX, scaling: None };
        let (top, bottom) = sizes.split_at(first.rows());
        let ([a12, a21], is_mirrored) = self.couplings([&b12, &b21], &request, (top, bottom))?;
        let below = Self { seems_mirrored: is_mirrored || self.seems_mirrored && b12.is_empty(), ..*self };
        let tolerance = tolerance.at_least_for_norm(a12.leading_norm().max(a21.leading_norm()) / MARGIN);
        let hint = a12.rank().max(a21.rank());
        let (a11, a22) = try_join(
            || below.node(first, &b11, &tolerance, hint, &with_coupling(top, &a12)),
            || below.node(second, &b22, &tolerance, hint, &with_coupling(bottom, &a21)),
        )?;
        Ok(Hodlr::branch(a11, a12, a21, a22))
    }
}
