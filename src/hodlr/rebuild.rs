//! A second construction of the off-diagonal blocks, for an input that has proved badly scaled.

use super::build::{FIRST_HINT, MARGIN, Request, Source};
use super::{Branch, Hodlr, Node};
use crate::cluster::Block;
use crate::dense::{Mat, Scalar};
use crate::error::Result;
use crate::lowrank::{LowRank, Tolerance};
use crate::options::Options;
use crate::runtime::try_join;
use crate::scaling::{Scaling, reciprocals};

const SUSPECT_RANKS: usize = 512;

/// Makes an off-diagonal block anew, given its place and its present form.
type Remake<'a, T> = dyn Fn(&Block, &LowRank<T>) -> Result<LowRank<T>> + Sync + 'a;

impl<T: Scalar> Hodlr<T> {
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
