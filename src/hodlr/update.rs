//! One step of the top-down recursion that sums, products and solves share.
//!
//! A low-rank update to a diagonal block is not applied at once. It is passed down as a pending term, and merged with
//! the updates that arise on the way, so each block of the result is recompressed exactly once. The off-diagonal block
//! and the pending term of one block row share an R factor, as do those of one block column. A Hermitian result needs
//! only its upper blocks, and its block rows and columns share their R factors too.

use super::{Branch, Hodlr};
use crate::cluster::Block;
use crate::dense::{Mat, Scalar};
use crate::lowrank::recompress::{Span, Term, compress_hermitian, compress_in, concatenate};
use crate::lowrank::{LowRank, Tolerance};
use crate::runtime::{join, overflow};

/// What a node inherits from its ancestors.
pub(super) struct Pending<T> {
    update: LowRank<T>,
    /// If present, the update is Hermitian and equals u * core * u'. Otherwise it is u * v', as it always is for a
    /// leaf.
    core: Option<Mat<T>>,
    tolerance: Tolerance,
    /// Whether the result is Hermitian, so that its lower blocks need no terms.
    pub hermitian: bool,
}

impl<T: Scalar> Pending<T> {
    pub fn new(update: LowRank<T>, tolerance: Tolerance) -> Self {
        Self { update, core: None, tolerance, hermitian: false }
    }

    pub fn none(rows: usize, cols: usize, tolerance: Tolerance, hermitian: bool) -> Self {
        Self { hermitian, ..Self::new(LowRank::zero(rows, cols), tolerance) }
    }

    pub fn rows(&self) -> usize {
        self.update.u.rows()
    }

    /// The leaf `dense` plus the pending update.
    pub fn leaf(&self, mut dense: Mat<T>) -> Hodlr<T> {
        self.update.add_to(dense.all());
        if !dense.is_finite() {
            overflow();
        }
        Hodlr::leaf(if self.hermitian { dense.mirrored() } else { dense })
    }

    /// The four blocks of the update around (`row`, `col`), row by row.
    fn quarters(&self, row: usize, col: usize) -> [Term<'_, T>; 4] {
        let (Some(core), u) = (&self.core, &self.update.u) else { return self.update.quarters(row, col) };
        let blocks = Block::whole(u.rows(), u.rows()).quarters(row, col);
        blocks.map(|block| Term::between(u.row_range(block.rows), core.clone(), u.row_range(block.cols)))
    }

    /// Adds the pending update to `terms`, the low-rank parts of the four blocks of a node, and
    /// truncates them. The rows split as those of `row_shape`, and the columns after `cols`.
    pub fn descend<'a>(&'a self, mut terms: [Vec<Term<'a, T>>; 4], row_shape: &Branch<T>, cols: usize) -> Split<T> {
        let rows = row_shape.a11.rows();
        let hermitian = self.hermitian;
        let (heights, widths) = ([rows, self.rows() - rows], [cols, self.update.v.rows() - cols]);
        for (list, inherited) in terms.iter_mut().zip(self.quarters(rows, cols)) {
            list.push(inherited);
            list.retain(|term| !term.is_zero());
        }
        // A leaf absorbs an update in one product, cheaper than compressing it first.
        let compressed = [!row_shape.a11.is_leaf(), true, !hermitian, !row_shape.a22.is_leaf()];
        let members =
            |blocks: [usize; 2]| blocks.into_iter().filter(|&block| compressed[block]).flat_map(|block| &terms[block]);
        let across = |i: usize| members([2 * i, 2 * i + 1]).map(|term| term.u.clone());
        let down = |j: usize| members([j, j + 2]).map(|term| term.v.clone());
        let left = |i: usize| Span::new(heights[i], across(i).chain(down(i).filter(|_| hermitian)));
        let right = |j: usize| Span::new(widths[j], down(j));
        let (lefts, rights) = join(
            || <[_; 2]>::from(join(|| left(0), || left(1))),
            || (!hermitian).then(|| <[_; 2]>::from(join(|| right(0), || right(1)))),
        );
        let rights = rights.as_ref().unwrap_or(&lefts);
        let block = |i: usize, j: usize| compress_in(&terms[2 * i + j], &lefts[i], &rights[j], &self.tolerance);
        let diagonal = |i: usize| match (compressed[3 * i], hermitian) {
            (false, _) => (concatenate(&terms[3 * i], heights[i], widths[i]), None),
            (true, false) => (block(i, i), None),
            (true, true) => {
                let (u, core) = compress_hermitian(&terms[3 * i], &lefts[i], &self.tolerance);
                let u = std::sync::Arc::new(u);
                (LowRank { u: u.clone(), v: u }, Some(core))
            }
        };
        let ((a12, a21), (first, second)) = join(
            || join(|| block(0, 1), || (!hermitian).then(|| block(1, 0))),
            || join(|| diagonal(0), || diagonal(1)),
        );
        let a21 = a21.unwrap_or_else(|| a12.adjoint());
        let tolerance = self.tolerance.at_least_for_norm(a12.leading_norm().max(a21.leading_norm()));
        let [first, second] = [first, second].map(|(update, core)| Self { update, core, tolerance, hermitian });
        Split { a12, a21, first, second }
    }
}

/// The finished off-diagonal blocks of a node, and what its children inherit.
pub(super) struct Split<T> {
    a12: LowRank<T>,
    a21: LowRank<T>,
    first: Pending<T>,
    second: Pending<T>,
}

impl<T: Scalar> Split<T> {
    pub fn finish(
        self,
        first: impl FnOnce(Pending<T>) -> Hodlr<T> + Send,
        second: impl FnOnce(Pending<T>) -> Hodlr<T> + Send,
    ) -> Hodlr<T> {
        let (a11, a22) = join(|| first(self.first), || second(self.second));
        Hodlr::branch(a11, self.a12, self.a21, a22)
    }
}
