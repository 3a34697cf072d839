//! HSS matrices: HODLR matrices whose off-diagonal factors are nested, so that storage and
//! arithmetic are linear in n. Notation follows Massei, Robol and Kressner, SISC 42(2), 2020.
//!
//! Costs are given for order n and rank k. Functions here trust their operands to conform, and
//! to be roots (see [`Hss::top`]); `crate::matrix` sees to both.

mod algebra;
mod build;
pub(crate) mod cholesky;
mod compress;
mod entries;
mod sampling;
mod scale;
pub(crate) mod sweep;
pub(crate) mod ulv;
pub(crate) mod urv;

pub use sampling::ProductFunction;

use crate::cluster::Tree;
use crate::dense::{Dense, Mat, Scalar, mul_to};
use crate::lowrank::same;
use crate::runtime::join;
use std::sync::Arc;

/// An immutable node of an HSS matrix. Copies and sub-blocks share their storage.
#[derive(Clone)]
pub(crate) struct Hss<T> {
    pub tree: Tree,
    /// A leaf's row basis, or a branch's translation [Rl; Rr]. A root's has no columns.
    pub u: Arc<Mat<T>>,
    /// A leaf's column basis, or a branch's translation [Wl; Wr].
    pub v: Arc<Mat<T>>,
    pub node: Node<T>,
}

#[derive(Clone)]
pub(crate) enum Node<T> {
    Leaf(Arc<Mat<T>>),
    Branch(Arc<Branch<T>>),
}

/// [a11, U1 * b12 * V2'; U2 * b21 * V1', a22], where Ui and Vi are the children's bases.
pub(crate) struct Branch<T> {
    pub a11: Hss<T>,
    pub b12: Mat<T>,
    pub b21: Mat<T>,
    pub a22: Hss<T>,
}

/// blkdiag(first, second) * translation.
pub(crate) fn nest<T: Scalar>(first: &Dense<T>, second: &Dense<T>, translation: &Dense<T>) -> Mat<T> {
    let (top, bottom) = translation.split_rows(first.cols());
    // SAFETY: the two products overwrite every row without reading it.
    let mut basis = unsafe { Mat::uninit(first.rows() + second.rows(), translation.cols()) };
    let (upper, lower) = basis.all().cut_rows(first.rows());
    mul_to(upper, first, &top);
    mul_to(lower, second, &bottom);
    basis
}

impl<T: Scalar> Hss<T> {
    pub fn leaf(d: impl Into<Arc<Mat<T>>>, u: impl Into<Arc<Mat<T>>>, v: impl Into<Arc<Mat<T>>>) -> Self {
        let d = Mat::into_leaf(d);
        Self { tree: Tree::leaf(d.rows(), d.cols()), u: u.into(), v: v.into(), node: Node::Leaf(d) }
    }

    pub fn branch(blocks: Branch<T>, u: impl Into<Arc<Mat<T>>>, v: impl Into<Arc<Mat<T>>>) -> Self {
        let tree = Tree::joined(blocks.a11.tree.clone(), blocks.a22.tree.clone());
        Self { tree, u: u.into(), v: v.into(), node: Node::Branch(Arc::new(blocks)) }
    }

    /// The node as a matrix of its own: without the bases that tie it to a parent.
    pub fn top(&self) -> Self {
        Self { u: Mat::zeros(self.u.rows(), 0).into(), v: Mat::zeros(self.v.rows(), 0).into(), ..self.clone() }
    }

    pub fn block_diagonal(a11: Self, a22: Self) -> Self {
        let none = || Mat::zeros(0, 0);
        Self::branch(Branch { a11, b12: none(), b21: none(), a22 }, none(), none())
    }

    pub fn rows(&self) -> usize {
        self.tree.rows()
    }

    pub fn cols(&self) -> usize {
        self.tree.cols()
    }

    /// The matrix with the same bases, and each leaf and each coupling transformed.
    fn map_blocks(
        &self,
        leaf: &(dyn Fn(&Mat<T>) -> Mat<T> + Sync),
        coupling: &(dyn Fn(&Mat<T>, bool) -> Mat<T> + Sync),
    ) -> Self {
        match &self.node {
            Node::Leaf(d) => Self::leaf(leaf(d), self.u.clone(), self.v.clone()),
            Node::Branch(b) => {
                let (a11, a22) = join(|| b.a11.map_blocks(leaf, coupling), || b.a22.map_blocks(leaf, coupling));
                let blocks = Branch { a11, b12: coupling(&b.b12, true), b21: coupling(&b.b21, false), a22 };
                Self::branch(blocks, self.u.clone(), self.v.clone())
            }
        }
    }

    /// Applies to every stored number a map that commutes with products and conjugation.
    pub fn map_entries<S: Scalar>(&self, f: impl Fn(T) -> S + Sync + Copy) -> Hss<S> {
        match &self.node {
            Node::Leaf(d) => Hss::leaf(d.map(f), self.u.map(f), self.v.map(f)),
            Node::Branch(b) => {
                let (a11, a22) = join(|| b.a11.map_entries(f), || b.a22.map_entries(f));
                Hss::branch(Branch { a11, b12: b.b12.map(f), b21: b.b21.map(f), a22 }, self.u.map(f), self.v.map(f))
            }
        }
    }

    pub fn scaled(&self, factor: T) -> Self {
        self.map_blocks(&|d| d.scaled_in_range(factor), &|b, _| b.scaled_in_range(factor))
    }

    /// A + shift * I, on a square tree. Exact.
    pub fn shifted(&self, shift: T) -> Self {
        let leaf = |d: &Mat<T>| {
            let mut copy = d.to_leaf();
            copy.all().shift_diagonal(shift);
            copy
        };
        self.map_blocks(&leaf, &|b, _| b.clone())
    }

    /// The upper or lower triangle, with or without the diagonal, on a square tree.
    pub fn triangle(&self, upper: bool, strict: bool) -> Self {
        let keep = |diagonal: isize| if upper { diagonal } else { -diagonal } >= isize::from(strict);
        self.map_blocks(&|d| d.masked(keep), &|b, is_upper| b.masked(|_| is_upper == upper))
    }

    pub fn adjoint(&self) -> Self {
        match &self.node {
            Node::Leaf(d) => Self::leaf(d.adjoint(), self.v.clone(), self.u.clone()),
            Node::Branch(b) => {
                let (a11, a22) = join(|| b.a11.adjoint(), || b.a22.adjoint());
                let blocks = Branch { a11, b12: b.b21.adjoint(), b21: b.b12.adjoint(), a22 };
                Self::branch(blocks, self.v.clone(), self.u.clone())
            }
        }
    }

    /// Whether the stored generators are those of a Hermitian matrix.
    pub fn has_hermitian_generators(&self) -> bool {
        same(&self.u, &self.v)
            && match &self.node {
                Node::Leaf(d) => d.is_hermitian(),
                Node::Branch(b) => {
                    b.b12.is_adjoint_of(&b.b21)
                        && join(|| b.a11.has_hermitian_generators(), || b.a22.has_hermitian_generators())
                            == (true, true)
                }
            }
    }

    /// The largest number of columns of a basis.
    pub fn rank(&self) -> usize {
        let below = match &self.node {
            Node::Leaf(_) => 0,
            Node::Branch(b) => b.a11.rank().max(b.a22.rank()),
        };
        below.max(self.u.cols()).max(self.v.cols())
    }

    /// The number of stored entries.
    pub fn stored(&self) -> usize {
        let size = |a: &Dense<T>| a.rows() * a.cols();
        size(&self.u)
            + size(&self.v)
            + match &self.node {
                Node::Leaf(d) => size(d),
                Node::Branch(b) => b.a11.stored() + size(&b.b12) + size(&b.b21) + b.a22.stored(),
            }
    }
}
