//! Construction from any source of blocks.

use super::{Branch, Hodlr, Node};
use crate::cluster::{Block, Tree};
use crate::dense::{Mat, Scalar, spectral::rough_norm};
use crate::error::Result;
use crate::lowrank::{LowRank, Symmetry, Tolerance};
use crate::options::Options;
use crate::runtime::try_join;
use crate::scaling::{Scaling, reciprocals};

/// Input is compressed this much below the threshold where its blocks are smaller than the
/// whole: every later result inherits this error, for the price of about two ranks.
const MARGIN: f64 = 16.0;
/// The rank that is tried first at the root.
const FIRST_HINT: usize = 26;
/// How many ranks weights may add to a block whose small lines are suspected of being noise.
const SUSPECT_RANKS: usize = 512;

/// How a block is to be compressed.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub tolerance: Tolerance,
    /// The rank found one level up.
    pub hint: usize,
    /// The rank at which the source may give up.
    pub most: usize,
    /// The weights of the whole matrix, if it is the scaled block that is wanted.
    pub scaling: Option<&'a Scaling>,
}

/// Answers requests for one block.
pub(crate) type Compressor<'a, T> = dyn FnMut(&Request<'_>) -> Result<Option<LowRank<T>>> + 'a;

impl Request<'_> {
    /// The weights of the rows and of the columns of `block`.
    pub fn weights(&self, block: &Block) -> Option<(&[f64], &[f64])> {
        self.scaling.map(|scaling| (&scaling.rows[block.rows.clone()], &scaling.cols[block.cols.clone()]))
    }

    /// Compresses a block against its own norm, divided by `margin`. Noise has no low rank at that
    /// level, and then this request's tolerance, which is relative to the whole matrix, serves instead.
    pub fn finest<T: Scalar>(
        &self,
        block: &Block,
        margin: f64,
        compress: &mut Compressor<'_, T>,
    ) -> Result<Option<LowRank<T>>> {
        let (own, side) =
            (Tolerance::new(&self.tolerance.options.tighter(margin), 0.0), block.rows.len().min(block.cols.len()));
        let finely = |compress: &mut Compressor<'_, T>, hint: usize| {
            let found = compress(&Request { tolerance: own, hint, most: 2 * hint + 32, ..*self })?;
            Ok(found.filter(|found| 4 * found.rank() <= 3 * side || side < 4))
        };
        if let Some(found) = finely(compress, self.hint)? {
            return Ok(Some(found));
        }
        let Some(coarse) = compress(self)? else { return Ok(None) };
        let [whole, alone] = [self.tolerance, own].map(|tolerance| tolerance.seeing(coarse.leading_norm()).absolute());
        let is_promising = coarse.rank() > self.hint && 2 * coarse.rank() < side && whole > 4.0 * alone;
        Ok(if is_promising { finely(compress, coarse.rank())? } else { None }.or(Some(coarse)))
    }
}

/// A matrix whose blocks can be read whole or compressed.
pub(crate) trait Source<T: Scalar>: Sync {
    fn dense(&self, block: &Block) -> Result<Mat<T>>;
    /// `block` is not empty. `None` if its rank exceeds the request's limit.
    fn low_rank(&self, block: &Block, request: &Request<'_>) -> Result<Option<LowRank<T>>>;
    /// [`Request::finest`] of `low_rank`.
    fn finest(&self, block: &Block, request: &Request<'_>) -> Result<Option<LowRank<T>>> {
        request.finest(block, self.margin(), &mut |request| self.low_rank(block, request))
    }
    /// How the block opposite mirrors `block`, which is not empty, if that is cheaper to learn than to compress it.
    fn symmetry(&self, _block: &Block) -> Result<Symmetry> {
        Ok(Symmetry::None)
    }
    /// Whether blocks are stored as they are, whatever is requested.
    fn is_exact(&self) -> bool {
        false
    }
    /// Whether every block so far has been stored as it is.
    fn has_lost_nothing(&self) -> bool {
        self.is_exact()
    }
    /// How far below the threshold a block is compressed, against its own norm.
    fn margin(&self) -> f64 {
        1.0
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

/// Makes an off-diagonal block anew, given its place and its present form.
type Remake<'a, T> = dyn Fn(&Block, &LowRank<T>) -> Result<LowRank<T>> + Sync + 'a;

impl<T: Scalar> Hodlr<T> {
    /// Compresses `source`. If it is `hermitian` and the tree square, half the blocks suffice.
    pub fn build(source: &dyn Source<T>, tree: &Tree, hermitian: bool, options: &Options) -> Result<Self> {
        tree.require_memory::<T>()?;
        let tolerance = tolerance_for(source, tree, options)?;
        let builder = Builder { source, hermitian: hermitian && tree.is_square(), seems_mirrored: true };
        builder.node(tree, &Block::whole(tree.rows(), tree.cols()), &tolerance, FIRST_HINT)
    }

    /// These leaves, with the off-diagonal blocks of `source` compressed under weights that give its rows about
    /// the norm 1. If its small lines `may_be_noise`, a block that then has no low rank stays as it is.
    pub fn rebuilt(
        &self,
        source: &dyn Source<T>,
        weights: &Scaling,
        hermitian: bool,
        may_be_noise: bool,
        options: &Options,
    ) -> Result<Self> {
        let tolerance = Tolerance::new(options, 1.0 / MARGIN);
        let remake = |block: &Block, old: &LowRank<T>| {
            let side = block.rows.len().min(block.cols.len());
            let most = if may_be_noise { (4 * old.rank() + SUSPECT_RANKS).min(3 * side / 4) } else { usize::MAX };
            let most = if 2 * old.rank() < side && side >= 16 { most } else { usize::MAX };
            let request = Request { tolerance, hint: old.rank().max(FIRST_HINT), most, scaling: Some(weights) };
            let found = source.finest(block, &request)?;
            let [rows, cols] = [&weights.rows[block.rows.clone()], &weights.cols[block.cols.clone()]].map(reciprocals);
            Ok(found.filter(|found| found.rank() <= most).map_or_else(|| old.clone(), |new| new.rescaled(&rows, &cols)))
        };
        self.remade(&Block::whole(self.rows(), self.cols()), hermitian, &remake)
    }

    /// These leaves, with only the outer rows and columns of each off-diagonal block of `source`. O(n log n).
    pub fn sampled(&self, source: &dyn Source<T>, hermitian: bool) -> Result<Self> {
        let remake = |block: &Block, _: &LowRank<T>| {
            let (m, n) = (block.rows.len(), block.cols.len());
            let [rows, cols] = [m, n].map(|size| if size == 1 { vec![0] } else { vec![0, size - 1] });
            let (mut down, mut across) = (Mat::zeros(m, cols.len()), Mat::zeros(n, rows.len()));
            for (k, j) in cols.iter().map(|j| block.cols.start + j).enumerate() {
                down.all().place(0, k, &*source.dense(&Block { rows: block.rows.clone(), cols: j..j + 1 })?);
                rows.iter().for_each(|&i| down[(i, k)] = T::ZERO);
            }
            for (k, i) in rows.iter().map(|i| block.rows.start + i).enumerate() {
                across.all().place(0, k, &source.dense(&Block { rows: i..i + 1, cols: block.cols.clone() })?.adjoint());
            }
            let (picked_rows, picked_cols) = (Mat::selection(m, &rows), Mat::selection(n, &cols));
            Ok(LowRank::new(Mat::beside(&[&down, &picked_rows]), Mat::beside(&[&picked_cols, &across])))
        };
        self.remade(&Block::whole(self.rows(), self.cols()), hermitian, &remake)
    }

    fn remade(&self, block: &Block, hermitian: bool, remake: &Remake<'_, T>) -> Result<Self> {
        let Node::Branch(b) = &self.node else { return Ok(self.clone()) };
        let Branch { a11, a12, a21, a22 } = &**b;
        let [b11, b12, b21, b22] = block.quarters(a11.rows(), a11.cols());
        let make =
            |block: &Block, old: &LowRank<T>| if block.is_empty() { Ok(old.clone()) } else { remake(block, old) };
        let ((a12, a21), (a11, a22)) = try_join(
            || try_join(|| make(&b12, a12), || (!hermitian).then(|| make(&b21, a21)).transpose()),
            || try_join(|| a11.remade(&b11, hermitian, remake), || a22.remade(&b22, hermitian, remake)),
        )?;
        let a21 = a21.unwrap_or_else(|| a12.adjoint());
        Ok(Self::branch(a11, a12, a21, a22))
    }
}

struct Builder<'a, T> {
    source: &'a dyn Source<T>,
    hermitian: bool,
    /// Whether the blocks of all ancestors were mirrored. If not, the test is not worth its entries.
    seems_mirrored: bool,
}

impl<T: Scalar> Builder<'_, T> {
    fn low_rank(&self, block: &Block, tolerance: &Tolerance, hint: usize) -> Result<LowRank<T>> {
        if block.is_empty() {
            return Ok(LowRank::zero(block.rows.len(), block.cols.len()));
        }
        let request = Request { tolerance: *tolerance, hint, most: usize::MAX, scaling: None };
        let found = match self.source.is_exact() {
            true => self.source.low_rank(block, &request),
            false => self.source.finest(block, &request),
        };
        Ok(found?.expect("the rank has no limit"))
    }

    fn node(&self, tree: &Tree, block: &Block, tolerance: &Tolerance, hint: usize) -> Result<Hodlr<T>> {
        let Some([first, second]) = tree.children() else { return Ok(Hodlr::leaf(self.source.dense(block)?)) };
        let [b11, b12, b21, b22] = block.quarters(first.rows(), first.cols());
        let (a12, (symmetry, a21)) = try_join(
            || self.low_rank(&b12, tolerance, hint),
            || {
                let is_opposite = b12.rows == b21.cols && b12.cols == b21.rows && !b12.is_empty();
                let symmetry = match self.hermitian {
                    true => Symmetry::Hermitian,
                    false if self.seems_mirrored && is_opposite => self.source.symmetry(&b12)?,
                    false => Symmetry::None,
                };
                Ok((symmetry, (symmetry == Symmetry::None).then(|| self.low_rank(&b21, tolerance, hint)).transpose()?))
            },
        )?;
        let below = Self { seems_mirrored: a21.is_none(), ..*self };
        let mirror = || if symmetry == Symmetry::Hermitian { a12.adjoint() } else { a12.adjoint().map(T::conj) };
        let a21 = a21.unwrap_or_else(mirror);
        let tolerance = tolerance.seeing(a12.leading_norm().max(a21.leading_norm()) / MARGIN);
        let hint = a12.rank().max(a21.rank());
        let (a11, a22) =
            try_join(|| below.node(first, &b11, &tolerance, hint), || below.node(second, &b22, &tolerance, hint))?;
        Ok(Hodlr::branch(a11, a12, a21, a22))
    }
}
