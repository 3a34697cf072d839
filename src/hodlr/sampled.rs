//! The source of a matrix that is known by a function of its indices.

use super::build::{Compressor, Request, Source};
use crate::cluster::Block;
use crate::dense::{Mat, Scalar};
use crate::error::Result;
use crate::lowrank::cross::{Cross, symmetry};
use crate::lowrank::entries::Entries;
use crate::lowrank::{LowRank, Symmetry};

/// A matrix known by a function of its indices. O(k n log n) entries are read.
pub(crate) struct Sampled<'a, T> {
    entries: Entries<'a, T>,
    /// A matrix this small is read whole, so that nothing in it can be missed.
    exhaustive: bool,
}

impl<'a, T: Scalar> Sampled<'a, T> {
    pub fn new(entries: Entries<'a, T>, rows: usize, cols: usize) -> Self {
        Self { entries, exhaustive: rows.saturating_mul(cols) <= 1 << 20 }
    }

    /// Lets `ask` make requests under the weights of `first`, which all share what has been read of the block.
    fn crossed(
        &self,
        block: &Block,
        first: &Request<'_>,
        ask: impl FnOnce(&mut Compressor<'_, T>) -> Result<Option<LowRank<T>>>,
    ) -> Result<Option<LowRank<T>>> {
        let scaled = first
            .scaling
            .map(|scaling| move |rows: &[usize], cols: &[usize]| self.entries.weighted(scaling, rows, cols));
        let mut cross =
            Cross::new(block, scaled.as_ref().map_or(self.entries, |scaled| Entries(scaled)), &first.tolerance);
        ask(&mut |request| cross.compress(&request.tolerance, request.hint, request.most, self.exhaustive))
    }
}

impl<T: Scalar> Source<T> for Sampled<'_, T> {
    fn dense(&self, block: &Block) -> Result<Mat<T>> {
        self.entries.block(block)
    }

    fn low_rank(&self, block: &Block, request: &Request<'_>) -> Result<Option<LowRank<T>>> {
        self.crossed(block, request, |compress| compress(request))
    }

    fn finest(&self, block: &Block, request: &Request<'_>) -> Result<Option<LowRank<T>>> {
        self.crossed(block, request, |compress| request.finest(block, self.margin(), compress))
    }

    fn symmetry(&self, block: &Block) -> Result<Symmetry> {
        if self.exhaustive { Ok(Symmetry::None) } else { symmetry(block, &self.entries) }
    }
}
