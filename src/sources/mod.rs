//! The inputs that a matrix is built from. A [`Source`] hands out any block, dense or compressed, and knows no format.

mod explicit;
mod sampled;
mod submatrix;
mod toeplitz;

pub(crate) use explicit::Nonzeros;
pub(crate) use sampled::Sampled;
pub(crate) use submatrix::{Restrict, Submatrix};
pub(crate) use toeplitz::Toeplitz;

use crate::cluster::Block;
use crate::dense::{Apply, Mat, Scalar};
use crate::error::Result;
use crate::lowrank::{LowRank, Symmetry, Tolerance};
use crate::scaling::Scaling;
use std::sync::Arc;

/// How a block is to be compressed.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub tolerance: Tolerance,
    /// The rank found one level up.
    pub hint: usize,
    /// The rank at which the source may give up.
    pub max_rank: usize,
    /// The weights of the whole matrix, if it is the scaled block that is wanted.
    pub scaling: Option<&'a Scaling>,
}

/// What the couplings of a node's ancestors suggest to a source that samples one of its blocks.
#[derive(Clone, Copy)]
pub(crate) struct Clues {
    /// The row of the block, counted from its first, that mattered most in them.
    pub row: Option<usize>,
    /// Whether they were mirrored.
    pub seems_mirrored: bool,
}

/// Answers requests for one block.
pub(crate) type Compressor<'a, T> = dyn FnMut(&Request<'_>) -> Result<Option<LowRank<T>>> + 'a;

impl Request<'_> {
    /// The weights of the rows and of the columns of `block`.
    pub fn scaling_factors(&self, block: &Block) -> Option<(&[f64], &[f64])> {
        self.scaling.map(|scaling| (&scaling.rows[block.rows.clone()], &scaling.cols[block.cols.clone()]))
    }

    /// Compresses a block against its own norm, divided by `margin`. Noise has no low rank at that
    /// level, and then this request's tolerance, which is relative to the whole matrix, serves instead.
    pub fn compress_to_own_norm<T: Scalar>(
        &self,
        block: &Block,
        margin: f64,
        compress: &mut Compressor<'_, T>,
    ) -> Result<Option<LowRank<T>>> {
        let (own, side) = (
            Tolerance::new(&self.tolerance.options.lower_threshold(margin), 0.0),
            block.rows.len().min(block.cols.len()),
        );
        let finely = |compress: &mut Compressor<'_, T>, hint: usize| {
            let found = compress(&Request { tolerance: own, hint, max_rank: 2 * hint + 32, ..*self })?;
            Ok(found.filter(|found| 4 * found.rank() <= 3 * side || side < 4))
        };
        if let Some(found) = finely(compress, self.hint)? {
            return Ok(Some(found));
        }
        let Some(coarse) = compress(self)? else { return Ok(None) };
        let [whole, alone] =
            [self.tolerance, own].map(|tolerance| tolerance.at_least_for_norm(coarse.leading_norm()).absolute());
        let is_promising = coarse.rank() > self.hint && 2 * coarse.rank() < side && whole > 4.0 * alone;
        Ok(if is_promising { finely(compress, coarse.rank())? } else { None }.or(Some(coarse)))
    }
}

/// A matrix whose blocks can be read whole or compressed.
pub(crate) trait Source<T: Scalar>: Sync {
    fn dense(&self, block: &Block) -> Result<Mat<T>>;
    /// `block` is not empty. `None` if its rank exceeds the request's limit.
    fn low_rank(&self, block: &Block, request: &Request<'_>) -> Result<Option<LowRank<T>>>;
    /// [`Request::compress_to_own_norm`] of `low_rank`.
    fn compress_to_own_norm(&self, block: &Block, request: &Request<'_>) -> Result<Option<LowRank<T>>> {
        request.compress_to_own_norm(block, self.margin(), &mut |request| self.low_rank(block, request))
    }
    /// [`Source::dense`] of a leaf, which the source may have at hand.
    fn leaf(&self, block: &Block) -> Result<Arc<Mat<T>>> {
        self.dense(block).map(Arc::new)
    }
    /// Whether its user has declared it Hermitian.
    fn is_declared_hermitian(&self) -> bool {
        false
    }
    /// Whether [`Source::coupling`] may find a symmetry.
    fn may_be_symmetric(&self) -> bool {
        false
    }
    /// [`Source::compress_to_own_norm`], and how the block opposite mirrors `block`, if the clues suggest that it does.
    fn coupling(&self, block: &Block, request: &Request<'_>, _clues: Clues) -> Result<(Option<LowRank<T>>, Symmetry)> {
        Ok((self.compress_to_own_norm(block, request)?, Symmetry::None))
    }
    /// Products with the whole matrix, or with all but its diagonal, if every entry is at hand.
    fn products(&self, _with_diagonal: bool) -> Option<Box<Apply<'_, T>>> {
        None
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
