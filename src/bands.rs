//! Splitting the banded leaves of a matrix.
//!
//! Every algorithm treats a leaf as dense. A banded leaf can be split exactly, with off-diagonal blocks whose rank is
//! its bandwidth, into smaller leaves on which a factorization or a product is much cheaper. A long computation runs on
//! that deeper tree, and merges the leaves of its result.

use crate::cluster::Tree;
use crate::convert::hss_to_hodlr;
use crate::dense::{Dense, Mat, Scalar, View};
use crate::hodlr::{self, Hodlr};
use crate::hss::{self, Hss};
use crate::lowrank::LowRank;
use crate::runtime::join;
use std::ops::Range;

/// Below this order, a node costs more than its split saves.
const MIN_SPLIT_ORDER: usize = 64;
/// A block is split only if its order is more than this many times its bandwidth, so that the new ranks are small.
const MIN_ORDER_PER_BAND: usize = 8;

fn splits(order: usize, band: usize) -> bool {
    order > MIN_SPLIT_ORDER.max(MIN_ORDER_PER_BAND * band)
}

fn is_zero<T: Scalar>(entries: &[T]) -> bool {
    View::column(entries).max_abs() == 0.0
}

/// The bandwidth, which is the largest distance of a nonzero from the diagonal. `None` if the leaf is not worth
/// splitting.
fn band_of<T: Scalar>(d: &Dense<T>) -> Option<usize> {
    let n = d.rows();
    let (mut band, mut j) = (0, 0);
    while d.cols() == n && splits(n, band) {
        if j == n {
            return Some(band);
        }
        let (above, below) = (&d.col(j)[..j.saturating_sub(band)], &d.col(j)[n.min(j + band + 1)..]);
        if is_zero(above) && is_zero(below) { j += 1 } else { band += 1 }
    }
    None
}

/// The columns `picks` of the identity.
fn selection<T: Scalar>(rows: usize, picks: Range<usize>) -> Mat<T> {
    Mat::selection(rows, &picks.collect::<Vec<_>>())
}

impl<T: Scalar> Hodlr<T> {
    /// The same matrix with its banded leaves split.
    pub fn with_split_leaves(&self) -> Self {
        match &self.node {
            hodlr::Node::Leaf(d) => band_of(d).map_or_else(|| self.clone(), |band| Self::of_band(d, band)),
            hodlr::Node::Branch(b) => {
                let (a11, a22) = join(|| b.a11.with_split_leaves(), || b.a22.with_split_leaves());
                Self::branch(a11, b.a12.clone(), b.a21.clone(), a22)
            }
        }
    }

    fn of_band(d: &Dense<T>, band: usize) -> Self {
        let n = d.rows();
        let at = n.div_ceil(2);
        if !splits(n, band) {
            return Self::leaf(d.to_leaf());
        }
        let a12 = LowRank::new(selection(at, at - band..at), d.block(at - band..at, at..n).adjoint());
        let a21 = LowRank { u: d.block(at..n, at - band..at).to_mat().into(), v: a12.u.clone() };
        let [a11, a22] = [0..at, at..n].map(|half| Self::of_band(&d.block(half.clone(), half), band));
        Self::branch(a11, a12, a21, a22)
    }

    /// Undoes `with_split_leaves`, given the `tree` from before the split.
    pub fn merged(&self, tree: &Tree) -> Self {
        match (&self.node, tree.children()) {
            (hodlr::Node::Leaf(_), _) => self.clone(),
            (hodlr::Node::Branch(b), Some([first, second])) => {
                let (a11, a22) = join(|| b.a11.merged(first), || b.a22.merged(second));
                Self::branch(a11, b.a12.clone(), b.a21.clone(), a22)
            }
            (hodlr::Node::Branch(_), None) => Self::leaf(self.to_dense()),
        }
    }
}

/// The bases of the two halves of a banded block that is split `at` an index, and the translation that gives `basis`
/// from them. A half's basis selects the `band` indices next to the split, and then has those columns of `basis` that
/// are not zero in that half.
fn split_basis<T: Scalar>(basis: &Dense<T>, at: usize, band: usize) -> [Mat<T>; 3] {
    let (top, bottom) = basis.split_rows(at);
    let [(first, upper), (second, lower)] = [(top, at - band), (bottom, 0)].map(|(part, start)| {
        let used: Vec<usize> = (0..part.cols()).filter(|&j| !is_zero(part.col(j))).collect();
        let own = Mat::beside(&[&selection(part.rows(), start..start + band), &part.select_cols(&used)]);
        (own, Mat::stacked(&[&Mat::zeros(band, part.cols()), &Mat::selection(part.cols(), &used).adjoint()]))
    });
    [first, second, Mat::stacked(&[&upper, &lower])]
}

impl<T: Scalar> Hss<T> {
    /// The same matrix with its banded leaves split.
    pub fn with_split_leaves(&self) -> Self {
        match &self.node {
            hss::Node::Leaf(d) => {
                band_of(d).map_or_else(|| self.clone(), |band| Self::of_band(d, band, &self.u, &self.v))
            }
            hss::Node::Branch(b) => {
                let (a11, a22) = join(|| b.a11.with_split_leaves(), || b.a22.with_split_leaves());
                Self::branch(b.between(a11, a22), self.u.clone(), self.v.clone())
            }
        }
    }

    fn of_band(d: &Dense<T>, band: usize, u: &Dense<T>, v: &Dense<T>) -> Self {
        let n = d.rows();
        let at = n.div_ceil(2);
        if !splits(n, band) {
            return Self::leaf(d.to_leaf(), u.to_mat(), v.to_mat());
        }
        let [[u1, u2, r], [v1, v2, w]] = [u, v].map(|basis| split_basis(basis, at, band));
        let coupling = |row: usize, col: usize, u: &Dense<T>, v: &Dense<T>| {
            let corner = d.block(row..row + band, col..col + band);
            Mat::block_diagonal(&corner, &Mat::zeros(u.cols() - band, v.cols() - band))
        };
        let (b12, b21) = (coupling(at - band, at, &u1, &v2), coupling(at, at - band, &u2, &v1));
        let a11 = Self::of_band(&d.block(0..at, 0..at), band, &u1, &v1);
        let a22 = Self::of_band(&d.block(at..n, at..n), band, &u2, &v2);
        Self::branch(hss::Branch::new(a11, b12, b21, a22), r, w)
    }

    /// Undoes `with_split_leaves`, given the `tree` from before the split.
    pub fn merged(&self, tree: &Tree) -> Self {
        match (&self.node, tree.children()) {
            (hss::Node::Leaf(_), _) => self.clone(),
            (hss::Node::Branch(b), Some([first, second])) => {
                let (a11, a22) = join(|| b.a11.merged(first), || b.a22.merged(second));
                Self::branch(b.between(a11, a22), self.u.clone(), self.v.clone())
            }
            (hss::Node::Branch(_), None) => {
                Self::leaf(hss_to_hodlr(self).to_dense(), self.long_basis(false), self.long_basis(true))
            }
        }
    }
}
