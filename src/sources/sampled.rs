//! The source of a matrix that is known by a function of its indices.

use super::{Hints, Request, Source};
use crate::cluster::{Block, Tree};
use crate::dense::{Apply, Mat, Scalar, mul};
use crate::error::{Error, Result};
use crate::lowrank::cross::Cross;
use crate::lowrank::cross::check_grid::{CheckGrid, LeafProfile};
use crate::lowrank::entries::{Entries, is_read_whole};
use crate::lowrank::{LowRank, Symmetry, Tolerance};
use crate::options::Options;
use crate::runtime::{barrier, try_map};
use std::sync::Arc;

/// Relative to its largest entry, the asymmetry of a leaf that rounding in the user's function may explain.
const ROUNDED_SYMMETRY: f64 = 1e-8;
/// The imaginary part of a diagonal entry, relative to its modulus, that is dropped as a rounding error.
const IMAGINARY_ROUNDING: f64 = 8.0 * f64::EPSILON;

/// A matrix known by a function of its indices. O(k n log n) entries are read.
pub(crate) struct Sampled<'a, T> {
    entries: Entries<'a, T>,
    /// The block that the whole matrix occupies, if it is small enough for every entry to be read.
    whole: Option<Block>,
    check_grid: CheckGrid,
    /// The leaves that were read beforehand, in the order of the diagonal.
    leaves: Vec<(Block, Arc<Mat<T>>)>,
    may_be_symmetric: bool,
    /// If the matrix is declared Hermitian, the asymmetry allowed in a diagonal block, relative to its largest entry.
    allowed_asymmetry: Option<f64>,
}

/// The places of the leaves of a tree that occupies `block`, in order.
fn leaf_blocks(tree: &Tree, block: Block) -> Vec<Block> {
    let Some([first, second]) = tree.children() else { return vec![block] };
    let [b11, _, _, b22] = block.quarters(first.rows(), first.cols());
    leaf_blocks(first, b11).into_iter().chain(leaf_blocks(second, b22)).collect()
}

/// A leaf of a matrix that is declared Hermitian, made exactly so off its diagonal, which may hold a complex shift. A
/// leaf that is far from Hermitian stays as it is.
fn declared_hermitian<T: Scalar>(leaf: Mat<T>, allowed_asymmetry: f64) -> Mat<T> {
    if leaf.is_hermitian() {
        return leaf;
    }
    let mut mirrored = leaf.mirrored();
    let size = leaf.max_abs();
    for i in (0..leaf.rows()).filter(|&i| leaf[(i, i)].im().abs() > IMAGINARY_ROUNDING * leaf[(i, i)].abs()) {
        mirrored[(i, i)] = leaf[(i, i)];
    }
    if mirrored.minus(&leaf).max_abs() <= allowed_asymmetry * size { mirrored } else { leaf }
}

impl<'a, T: Scalar> Sampled<'a, T> {
    /// For any blocks of a matrix of this size, which may be declared `hermitian`.
    pub fn new(entries: Entries<'a, T>, (m, n): (usize, usize), hermitian: bool, options: &Options) -> Self {
        Self {
            entries,
            whole: is_read_whole(m, n).then(|| Block::whole(m, n)),
            check_grid: CheckGrid::new(m, n, options),
            leaves: Vec::new(),
            may_be_symmetric: false,
            allowed_asymmetry: hermitian.then(|| ROUNDED_SYMMETRY.max(options.threshold)),
        }
    }

    /// For the blocks of `tree`.
    pub fn on_tree(entries: Entries<'a, T>, tree: &Tree, hermitian: bool, options: &Options) -> Result<Self> {
        options.validate()?;
        tree.require_memory::<T>()?;
        let plain = Self::new(entries, (tree.rows(), tree.cols()), hermitian && tree.is_square(), options);
        plain.with_leaves(leaf_blocks(tree, Block::whole(tree.rows(), tree.cols())))
    }

    /// Reads the leaves at these `blocks`, which cover the diagonal in order. The rows and columns that are outliers in
    /// them are added to the check grid.
    pub fn with_leaves(self, blocks: Vec<Block>) -> Result<Self> {
        let read = |k: usize| {
            let leaf = self.dense(&blocks[k])?;
            Ok((LeafProfile::of_leaf(&blocks[k], &leaf), Mat::into_leaf(leaf)))
        };
        let (profiles, leaves): (Vec<_>, Vec<_>) = try_map(blocks.len(), &read)?.into_iter().unzip();
        let profile = LeafProfile::joined(&profiles);
        let outliers = profile.outliers(self.check_grid.spacing);
        Ok(Self {
            check_grid: self.check_grid.with(outliers),
            leaves: blocks.into_iter().zip(leaves).collect(),
            may_be_symmetric: profile.is_symmetric(),
            ..self
        })
    }

    /// Calls `work` with a new cross approximation of the block, which is scaled as `request` asks.
    fn with_cross<R>(
        &self,
        block: &Block,
        request: &Request<'_>,
        work: impl FnOnce(Cross<'_, T>) -> Result<R>,
    ) -> Result<R> {
        let scaled = request
            .scaling
            .map(|scaling| move |rows: &[usize], cols: &[usize]| self.entries.scaled(scaling, rows, cols));
        let entries = scaled.as_ref().map_or(self.entries, |scaled| Entries(scaled));
        work(Cross::new(block, entries, &self.check_grid, &request.tolerance))
    }

    fn compress(&self, cross: &mut Cross<'_, T>, request: &Request<'_>) -> Result<Option<LowRank<T>>> {
        cross.compress(&request.tolerance, request.hint, request.max_rank, self.whole.is_some())
    }
}

impl<T: Scalar> Source<T> for Sampled<'_, T> {
    fn dense(&self, block: &Block) -> Result<Mat<T>> {
        let entries = self.entries.block(block)?;
        match self.allowed_asymmetry {
            Some(allowed) if block.rows == block.cols => Ok(declared_hermitian(entries, allowed)),
            _ => Ok(entries),
        }
    }

    fn leaf(&self, block: &Block) -> Result<Arc<Mat<T>>> {
        let corners = |block: &Block| [block.rows.start, block.cols.start, block.rows.end, block.cols.end];
        match self.leaves.binary_search_by_key(&corners(block), |(place, _)| corners(place)) {
            Ok(k) => Ok(self.leaves[k].1.clone()),
            Err(_) => self.dense(block).map(Arc::new),
        }
    }

    fn low_rank(&self, block: &Block, request: &Request<'_>) -> Result<Option<LowRank<T>>> {
        self.with_cross(block, request, |mut cross| self.compress(&mut cross, request))
    }

    /// The attempts at different tolerances share one cross approximation, so that no entry is read again.
    fn compress_to_own_norm(&self, block: &Block, request: &Request<'_>) -> Result<Option<LowRank<T>>> {
        let to_own_norm = |request: &Request<'_>| {
            self.with_cross(block, request, |mut cross| {
                request.compress_to_own_norm(block, self.margin(), &mut |request| self.compress(&mut cross, request))
            })
        };
        let Some((rows, cols)) = request.scaling_factors(block) else { return to_own_norm(request) };
        match barrier(|| to_own_norm(request)) {
            // Scaling factors that were estimated from a sample may make an entry outside the sample overflow.
            Err(Error::NonFinite(_)) => {
                let tolerance = Tolerance::new(&request.tolerance.options, 0.0);
                Ok(to_own_norm(&Request { tolerance, scaling: None, ..*request })?
                    .map(|plain| plain.rescaled(rows, cols)))
            }
            result => result,
        }
    }

    /// A matrix that is read whole gives its exact row and column norms. If the function fails, samples must do.
    fn products(&self, with_diagonal: bool) -> Option<Box<Apply<'_, T>>> {
        let whole = self.entries.block(self.whole.as_ref().filter(|_| !self.is_declared_hermitian())?).ok()?;
        let a = whole.masked(|diagonal| with_diagonal || diagonal != 0);
        Some(Box::new(move |adjoint, x| mul(a.op(adjoint), x)))
    }

    fn is_declared_hermitian(&self) -> bool {
        self.allowed_asymmetry.is_some()
    }

    fn may_be_symmetric(&self) -> bool {
        self.may_be_symmetric
    }

    fn coupling(&self, block: &Block, request: &Request<'_>, hints: Hints) -> Result<(Option<LowRank<T>>, Symmetry)> {
        self.with_cross(block, request, |cross| {
            let cross = if hints.seems_mirrored { cross.with_symmetry_test() } else { cross };
            let mut cross = cross.with_candidate_row(hints.row);
            let found = request
                .compress_to_own_norm(block, self.margin(), &mut |request| self.compress(&mut cross, request))?;
            Ok((found, cross.symmetry()?))
        })
    }
}
