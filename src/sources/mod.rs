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

/// A block is compressed relative to its own norm only up to twice the expected rank plus this. A higher rank suggests
/// that the tolerance is below the noise in the entries.
const RANK_HEADROOM: usize = 32;
/// A second attempt at a block's own tolerance is made only if that is this many times lower than the matrix's.
const MIN_TOLERANCE_GAIN: f64 = 4.0;

/// Whether a block whose shorter side is `side` has a low rank: at most three quarters of that, unless it is tiny.
fn is_low_rank(rank: usize, side: usize) -> bool {
    4 * rank <= 3 * side || side < 4
}

/// How a block is to be compressed.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub tolerance: Tolerance,
    /// The rank found one level up.
    pub hint: usize,
    /// The rank at which the source may give up.
    pub max_rank: usize,
    /// The scaling of the whole matrix, if it is the scaled block that is wanted.
    pub scaling: Option<&'a Scaling>,
}

/// What the off-diagonal blocks of a node's ancestors suggest to a source that samples one of its own.
#[derive(Clone, Copy)]
pub(crate) struct Hints {
    /// The row of the block, counted from its first, that was largest in them. It is a likely pivot.
    pub row: Option<usize>,
    /// Whether each of them was the transpose or the adjoint of the block opposite.
    pub seems_mirrored: bool,
}

/// Answers requests for one block.
pub(crate) type Compressor<'a, T> = dyn FnMut(&Request<'_>) -> Result<Option<LowRank<T>>> + 'a;

impl Request<'_> {
    /// The scaling factors of the rows and of the columns of `block`.
    pub fn scaling_factors(&self, block: &Block) -> Option<(&[f64], &[f64])> {
        self.scaling.map(|scaling| (&scaling.rows[block.rows.clone()], &scaling.cols[block.cols.clone()]))
    }

    /// Compresses a block to the threshold, divided by `margin`, relative to the block's own norm.
    ///
    /// A small block may be mostly noise, which has no low rank at that tolerance. Then this request's tolerance, which
    /// is relative to the whole matrix, serves instead. If that shows that the first attempt only expected too low a
    /// rank, it is repeated.
    pub fn compress_to_own_norm<T: Scalar>(
        &self,
        block: &Block,
        margin: f64,
        compress: &mut Compressor<'_, T>,
    ) -> Result<Option<LowRank<T>>> {
        let own = Tolerance::new(&self.tolerance.options.lower_threshold(margin), 0.0);
        let side = block.rows.len().min(block.cols.len());
        let to_own_norm = |compress: &mut Compressor<'_, T>, hint: usize| {
            let found = compress(&Request { tolerance: own, hint, max_rank: 2 * hint + RANK_HEADROOM, ..*self })?;
            Ok(found.filter(|found| is_low_rank(found.rank(), side)))
        };
        if let Some(found) = to_own_norm(compress, self.hint)? {
            return Ok(Some(found));
        }
        let Some(coarse) = compress(self)? else { return Ok(None) };
        let [matrix_limit, own_limit] =
            [self.tolerance, own].map(|tolerance| tolerance.at_least_for_norm(coarse.leading_norm()).absolute());
        let hint_was_too_low = coarse.rank() > self.hint && 2 * coarse.rank() < side;
        let would_gain_accuracy = matrix_limit > MIN_TOLERANCE_GAIN * own_limit;
        let retried =
            if hint_was_too_low && would_gain_accuracy { to_own_norm(compress, coarse.rank())? } else { None };
        Ok(retried.or(Some(coarse)))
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
    /// [`Source::compress_to_own_norm`], and whether the block opposite is the transpose or the adjoint of `block`.
    /// That is tested only if the hints suggest it.
    fn coupling(&self, block: &Block, request: &Request<'_>, _hints: Hints) -> Result<(Option<LowRank<T>>, Symmetry)> {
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
    /// The factor by which the threshold is lowered when a block is compressed relative to its own norm.
    fn margin(&self) -> f64 {
        1.0
    }
}
