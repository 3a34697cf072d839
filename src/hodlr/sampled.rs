//! The source of a matrix that is known by a function of its indices.

use super::build::{Request, Source};
use crate::cluster::{Block, Tree};
use crate::dense::{Mat, Scalar};
use crate::error::{Result, ensure};
use crate::lowrank::cross::Cross;
use crate::lowrank::cross::lattice::{Lattice, Profile};
use crate::lowrank::entries::Entries;
use crate::lowrank::{LowRank, Symmetry};
use crate::options::Options;
use crate::runtime::{barrier, try_map};
use std::sync::Arc;

/// A matrix of up to this many entries is read whole, so that nothing in it can be missed.
const EXHAUSTIVE: usize = 1 << 20;
/// Relative to its largest entry, the asymmetry of a leaf that rounding in the user's function may explain.
const ROUNDED_SYMMETRY: f64 = 1e-8;

/// A matrix known by a function of its indices. O(k n log n) entries are read.
pub(crate) struct Sampled<'a, T> {
    entries: Entries<'a, T>,
    exhaustive: bool,
    lattice: Lattice,
    /// The leaves that were read beforehand, in the order of the diagonal.
    leaves: Vec<(Block, Arc<Mat<T>>)>,
    may_be_symmetric: bool,
}

/// The places of the leaves of a tree that occupies `block`, in order.
fn leaf_blocks(tree: &Tree, block: Block) -> Vec<Block> {
    let Some([first, second]) = tree.children() else { return vec![block] };
    let [b11, _, _, b22] = block.quarters(first.rows(), first.cols());
    leaf_blocks(first, b11).into_iter().chain(leaf_blocks(second, b22)).collect()
}

/// A leaf of a matrix that is declared Hermitian, made exactly so off its diagonal. The diagonal may hold a complex shift.
fn declared_hermitian<T: Scalar>(leaf: Mat<T>, options: &Options) -> Result<Mat<T>> {
    if leaf.is_hermitian() {
        return Ok(leaf);
    }
    let (mut mirrored, size) = (leaf.mirrored(), leaf.max_abs());
    for i in (0..leaf.rows()).filter(|&i| leaf[(i, i)].im().abs() > 8.0 * f64::EPSILON * leaf[(i, i)].abs()) {
        mirrored[(i, i)] = leaf[(i, i)];
    }
    let gap = mirrored.minus(&leaf).max_abs() / size;
    ensure!(
        gap <= ROUNDED_SYMMETRY.max(options.threshold),
        Argument,
        "the matrix is declared Hermitian, but a diagonal block differs from its adjoint by {gap:.1e} of its largest entry"
    );
    Ok(mirrored)
}

impl<'a, T: Scalar> Sampled<'a, T> {
    /// For any blocks of a matrix of this size.
    pub fn new(entries: Entries<'a, T>, rows: usize, cols: usize, options: &Options) -> Self {
        let (exhaustive, lattice) = (rows.saturating_mul(cols) <= EXHAUSTIVE, Lattice::new(rows, cols, options));
        Self { entries, exhaustive, lattice, leaves: Vec::new(), may_be_symmetric: false }
    }

    /// For the blocks of `tree`. Its leaves are read at once, since they tell where to look in the other blocks.
    pub fn on_tree(entries: Entries<'a, T>, tree: &Tree, hermitian: bool, options: &Options) -> Result<Self> {
        options.validate()?;
        tree.require_memory::<T>()?;
        barrier(|| {
            let blocks = leaf_blocks(tree, Block::whole(tree.rows(), tree.cols()));
            let read = |k: usize| {
                let leaf = entries.block(&blocks[k])?;
                let leaf = if hermitian && tree.is_square() { declared_hermitian(leaf, options)? } else { leaf };
                Ok((Profile::of_leaf(&blocks[k], &leaf), Mat::into_leaf(leaf)))
            };
            let (profiles, leaves): (Vec<_>, Vec<_>) = try_map(blocks.len(), &read)?.into_iter().unzip();
            let (profile, plain) = (Profile::joined(&profiles), Self::new(entries, tree.rows(), tree.cols(), options));
            let prominent = profile.prominent(plain.lattice.spacing);
            Ok(Self {
                lattice: plain.lattice.with(prominent),
                leaves: blocks.into_iter().zip(leaves).collect(),
                may_be_symmetric: profile.is_symmetric(),
                ..plain
            })
        })
    }

    /// Lets `work` approximate the block under the weights of `request`.
    fn crossed<R>(&self, block: &Block, request: &Request<'_>, work: impl FnOnce(Cross<'_, T>) -> Result<R>) -> Result<R> {
        let scaled = request
            .scaling
            .map(|scaling| move |rows: &[usize], cols: &[usize]| self.entries.weighted(scaling, rows, cols));
        let entries = scaled.as_ref().map_or(self.entries, |scaled| Entries(scaled));
        work(Cross::new(block, entries, &self.lattice, &request.tolerance))
    }

    fn compress(&self, cross: &mut Cross<'_, T>, request: &Request<'_>) -> Result<Option<LowRank<T>>> {
        cross.compress(&request.tolerance, request.hint, request.most, self.exhaustive)
    }
}

impl<T: Scalar> Source<T> for Sampled<'_, T> {
    fn dense(&self, block: &Block) -> Result<Mat<T>> {
        self.entries.block(block)
    }

    fn leaf(&self, block: &Block) -> Result<Arc<Mat<T>>> {
        let corners = |block: &Block| [block.rows.start, block.cols.start, block.rows.end, block.cols.end];
        match self.leaves.binary_search_by_key(&corners(block), |(place, _)| corners(place)) {
            Ok(k) => Ok(self.leaves[k].1.clone()),
            Err(_) => self.dense(block).map(Arc::new),
        }
    }

    fn low_rank(&self, block: &Block, request: &Request<'_>) -> Result<Option<LowRank<T>>> {
        self.crossed(block, request, |mut cross| self.compress(&mut cross, request))
    }

    /// All its requests share what has been read of the block.
    fn finest(&self, block: &Block, request: &Request<'_>) -> Result<Option<LowRank<T>>> {
        self.crossed(block, request, |mut cross| {
            request.finest(block, self.margin(), &mut |request| self.compress(&mut cross, request))
        })
    }

    fn may_be_symmetric(&self) -> bool {
        self.may_be_symmetric
    }

    fn finest_and_symmetry(&self, block: &Block, request: &Request<'_>) -> Result<(Option<LowRank<T>>, Symmetry)> {
        self.crossed(block, request, |cross| {
            let mut cross = cross.comparing();
            let found = request.finest(block, self.margin(), &mut |request| self.compress(&mut cross, request))?;
            Ok((found, cross.symmetry()?))
        })
    }
}
