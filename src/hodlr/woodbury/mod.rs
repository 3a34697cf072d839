//! The fast direct solver: the Sherman-Morrison-Woodbury formula at every node (Ambikasaran and
//! Darve, J. Sci. Comput. 57(3), 2013). O(k² n log² n), with no truncation.
//!
//! With z = blkdiag(A11, A22) \ b, the solution is x1 = z1 - Y1 * t1 and x2 = z2 - Y2 * t2, where
//! Y1 = A11 \ U12, Y2 = A22 \ U21, and [I, G1; G2, I] * [t1; t2] = [V12' * z2; V21' * z1].
//! It is only as stable as the diagonal blocks are well conditioned, so callers verify it.

mod transposed;

use super::panels::Panels;
use super::update::Pending;
use super::{Branch, Hodlr, Node};
use crate::dense::cholesky::cholesky;
use crate::dense::determinant::Determinant;
use crate::dense::lu::Lu;
use crate::dense::solver::DenseSolver;
use crate::dense::transpose::adjoint_of_triangle;
use crate::dense::{Dense, Layout, Mat, Scalar, ViewMut, mul, mul_add};
use crate::lowrank::Tolerance;
use crate::lowrank::recompress::Term;
use crate::runtime::join;
use std::sync::Arc;

/// The factorization of a HODLR matrix on a square tree.
pub(crate) enum Woodbury<T> {
    Leaf(DenseSolver<T>),
    Branch(Box<WoodburyNode<T>>),
}

pub(crate) struct WoodburyNode<T> {
    blocks: Arc<Branch<T>>,
    first: Woodbury<T>,
    second: Woodbury<T>,
    /// `None` for a block triangular node, which is solved by substitution.
    coupling: Option<Coupling<T>>,
}

struct Coupling<T> {
    y1: Mat<T>,
    y2: Mat<T>,
    g1: Mat<T>,
    g2: Mat<T>,
    /// I - G1 * G2.
    schur: Lu<T>,
}

impl<T: Scalar> Coupling<T> {
    fn new(blocks: &Branch<T>, y1: Mat<T>, y2: Mat<T>) -> Self {
        let (g1, g2) = join(|| mul(blocks.a12.v.h(), &y2), || mul(blocks.a21.v.h(), &y1));
        Self::from_parts([y1, y2], [g1, g2])
    }

    fn from_parts([y1, y2]: [Mat<T>; 2], [g1, g2]: [Mat<T>; 2]) -> Self {
        let mut schur = Mat::identity(g1.rows(), g1.rows());
        mul_add(schur.all(), -T::ONE, &g1, &g2);
        Self { y1, y2, g1, g2, schur: Lu::new(schur) }
    }

    /// Overwrites [s1; s2] with [I, G1; G2, I] \ [s1; s2], or with the adjoint's solution.
    fn solve(&self, adjoint: bool, s1: &mut Mat<T>, s2: &mut Mat<T>) {
        let (upper, lower) = if adjoint { (&self.g2, &self.g1) } else { (&self.g1, &self.g2) };
        mul_add(s1.all(), -T::ONE, upper.op(adjoint), &*s2);
        self.schur.solve(adjoint, s1.all());
        mul_add(s2.all(), -T::ONE, lower.op(adjoint), &*s1);
    }

    /// Turns the solution with the diagonal blocks into that with the whole node. For the
    /// adjoint, this step comes before the diagonal blocks.
    fn correct(&self, blocks: &Branch<T>, adjoint: bool, x: ViewMut<'_, T>) {
        let (x1, x2) = x.cut_rows(blocks.a11.rows());
        let (v12, v21) = (&*blocks.a12.v, &*blocks.a21.v);
        if adjoint {
            let (mut t1, mut t2) = join(|| mul(self.y1.h(), &x1), || mul(self.y2.h(), &x2));
            self.solve(true, &mut t1, &mut t2);
            join(|| mul_add(x1, -T::ONE, v21, &t2), || mul_add(x2, -T::ONE, v12, &t1));
        } else {
            let (mut t2, mut t1) = join(|| mul(v21.h(), &x1), || mul(v12.h(), &x2));
            self.solve(false, &mut t1, &mut t2);
            join(|| mul_add(x1, -T::ONE, &self.y1, &t1), || mul_add(x2, -T::ONE, &self.y2, &t2));
        }
    }
}

impl<T: Scalar> Woodbury<T> {
    /// Factors `a`, and overwrites `rhs` with a \ rhs on the way.
    pub fn new(a: &Hodlr<T>, rhs: &mut Mat<T>) -> Self {
        if a.is_block_triangular() {
            let factors = Self::factor_and_keep(a, Panels::none());
            factors.solve(false, rhs.all());
            return factors;
        }
        Self::factor_and_keep(a, Panels::none().with(rhs))
    }

    /// Overwrites `rhs` with a \ rhs, and frees each factor once it has served: O(k n) memory.
    pub fn solve_once(a: &Hodlr<T>, rhs: &mut Mat<T>) {
        Self::factor(a, Panels::none().with(rhs), false);
    }

    fn factor_and_keep(a: &Hodlr<T>, panels: Panels<'_, T>) -> Self {
        Self::factor(a, panels, true).expect("the factors were asked for")
    }

    /// Solves with `a` in the panels, and returns the factors if they are to be kept.
    fn factor(a: &Hodlr<T>, mut panels: Panels<'_, T>, keep: bool) -> Option<Self> {
        let blocks = match &a.node {
            Node::Branch(blocks) => blocks.clone(),
            Node::Leaf(dense) => {
                let solver = DenseSolver::new(dense);
                panels.together(|x| solver.solve(false, x));
                return keep.then_some(Self::Leaf(solver));
            }
        };
        let is_block_triangular = blocks.a12.rank().min(blocks.a21.rank()) == 0;
        if is_block_triangular && panels.is_empty() {
            let alone = |child: &Hodlr<T>| Self::factor(child, Panels::none(), keep);
            let (first, second) = join(|| alone(&blocks.a11), || alone(&blocks.a22));
            return Some(Self::Branch(Box::new(WoodburyNode {
                blocks,
                first: first?,
                second: second?,
                coupling: None,
            })));
        }
        if let Some(work) = transposed::workspace(a, &panels) {
            return transposed::factor(a, panels, work, keep);
        }
        let (top, bottom) = panels.cut(blocks.a11.rows());
        let half = |child: &Hodlr<T>, panels: Panels<'_, T>, u: &Dense<T>| {
            let mut y = u.to_mat();
            (Self::factor(child, panels.with(&mut y), keep), y)
        };
        let ((first, y1), (second, y2)) =
            join(|| half(&blocks.a11, top, &blocks.a12.u), || half(&blocks.a22, bottom, &blocks.a21.u));
        let coupling = Coupling::new(&blocks, y1, y2);
        panels.each(|x| coupling.correct(&blocks, false, x));
        Some(Self::Branch(Box::new(WoodburyNode { blocks, first: first?, second: second?, coupling: Some(coupling) })))
    }

    /// x = A \ x, or A' \ x. O(k n log n) a column.
    pub fn solve(&self, adjoint: bool, mut x: ViewMut<'_, T>) {
        let WoodburyNode { blocks, first, second, coupling } = match self {
            _ if x.is_empty() => return,
            Self::Leaf(solver) => return solver.solve(adjoint, x),
            Self::Branch(node) => &**node,
        };
        if let Some(coupling) = coupling.as_ref().filter(|_| adjoint) {
            coupling.correct(blocks, true, x.all());
        }
        let (mut x1, mut x2) = x.all().cut_rows(blocks.a11.rows());
        let (upper, lower) = if adjoint { (&blocks.a21, &blocks.a12) } else { (&blocks.a12, &blocks.a21) };
        if coupling.is_some() || upper.rank() + lower.rank() == 0 {
            join(|| first.solve(adjoint, x1), || second.solve(adjoint, x2));
        } else if upper.rank() == 0 {
            first.solve(adjoint, x1.all());
            lower.apply_add(adjoint, -T::ONE, &x1, x2.all());
            second.solve(adjoint, x2);
        } else {
            second.solve(adjoint, x2.all());
            upper.apply_add(adjoint, -T::ONE, &x2, x1.all());
            first.solve(adjoint, x1);
        }
        if let Some(coupling) = coupling.as_ref().filter(|_| !adjoint) {
            coupling.correct(blocks, false, x);
        }
    }

    pub fn solved(&self, adjoint: bool, b: &Dense<T>) -> Mat<T> {
        let mut x = b.to_mat();
        self.solve(adjoint, x.all());
        x
    }

    pub fn determinant(&self) -> Determinant<T> {
        match self {
            Self::Leaf(solver) => solver.determinant(),
            Self::Branch(node) => {
                let own = node.coupling.as_ref().map_or(Determinant::ONE, |coupling| coupling.schur.determinant());
                node.first.determinant().times(node.second.determinant()).times(own)
            }
        }
    }

    /// Whether the factors prove a matrix with Hermitian generators positive definite. A node with definite children is
    /// definite if I - L' * G1 * L is, where G2 = L * L'.
    pub fn is_definite(&self) -> bool {
        let WoodburyNode { first, second, coupling, .. } = match self {
            Self::Leaf(solver) => return solver.is_definite(),
            Self::Branch(node) => &**node,
        };
        let own = coupling.as_ref().filter(|c| !c.g2.is_empty()).is_none_or(|Coupling { g1, g2, .. }| {
            cholesky(g2.clone()).is_some_and(|lower| {
                let upper = adjoint_of_triangle(&lower, true, Layout::Padded);
                let mut schur = Mat::identity(upper.rows(), upper.rows());
                mul_add(schur.all(), -T::ONE, &mul(&upper, g1), upper.h());
                cholesky(schur).is_some()
            })
        });
        own && join(|| first.is_definite(), || second.is_definite()) == (true, true)
    }

    /// A \ B for a B with the row tree of A, or the inverse of A for `None`. A has order `n`.
    /// An inverse takes less than half the work if A is known to have `hermitian` generators.
    pub fn divide(&self, n: usize, b: Option<&Hodlr<T>>, tolerance: Tolerance, hermitian: bool) -> Hodlr<T> {
        self.divide_with(b, Pending::none(n, b.map_or(n, Hodlr::cols), tolerance, hermitian && b.is_none()))
    }

    fn divide_with(&self, b: Option<&Hodlr<T>>, pending: Pending<T>) -> Hodlr<T> {
        let node = match (self, b) {
            (Self::Branch(node), _) => node,
            (Self::Leaf(solver), None) => return pending.leaf(solver.inverse(pending.rows())),
            (Self::Leaf(_), Some(b)) => return pending.leaf(self.solved(false, b.end_leaf(false))),
        };
        let WoodburyNode { blocks: a, first, second, coupling } = &**node;
        let b = b.and_then(|b| if let Node::Branch(b) = &b.node { Some(&**b) } else { None });
        let split = {
            let substituted;
            let coupling = match coupling {
                Some(coupling) => coupling,
                None => {
                    let (y1, y2) = join(|| first.solved(false, &a.a12.u), || second.solved(false, &a.a21.u));
                    substituted = Coupling::new(a, y1, y2);
                    &substituted
                }
            };
            let (y1, y2) = (&coupling.y1, &coupling.y2);
            // [s11, s12; s21, s22] = -inv([I, G1; G2, I]).
            let (k1, k2) = (y1.cols(), y2.cols());
            let minus_identity = Mat::identity(k1 + k2, k1 + k2).scaled(-T::ONE);
            let (mut s1, mut s2) =
                (minus_identity.row_range(0..k1).to_mat(), minus_identity.row_range(k1..k1 + k2).to_mat());
            coupling.solve(false, &mut s1, &mut s2);
            let ((s11, s12), (s21, s22)) = (s1.split_cols(k1), s2.split_cols(k1));
            // E1 = B11' * (A11' \ V21) and E2 = B22' * (A22' \ V12) are the right factors of the Woodbury terms. For a
            // Hermitian inverse they are Y1 and Y2.
            let right_factor = |factors: &Self, v: &Dense<T>, b: Option<&Hodlr<T>>| {
                let z = (!pending.hermitian).then(|| factors.solved(true, v))?;
                Some(b.map(|b| b.apply(true, &z)).unwrap_or(z))
            };
            let ((e1, w1), (e2, w2)) = join(
                || (right_factor(first, &a.a21.v, b.map(|b| &b.a11)), b.map(|b| first.solved(false, &b.a12.u))),
                || (right_factor(second, &a.a12.v, b.map(|b| &b.a22)), b.map(|b| second.solved(false, &b.a21.u))),
            );
            let (e1, e2) = (e1.as_ref().unwrap_or(y1), e2.as_ref().unwrap_or(y2));
            let mut terms = [(y1, &s12, e1), (y1, &s11, e2), (y2, &s22, e1), (y2, &s21, e2)]
                .map(|(y, s, e)| vec![Term::through(y, s.to_mat(), e)]);
            if let (Some(b), Some(w1), Some(w2)) = (b, &w1, &w2) {
                let (h1, h2) = (mul(a.a12.v.h(), w2), mul(a.a21.v.h(), w1));
                terms[0].push(Term::through(y1, mul(&s11, &h1), &b.a21.v));
                terms[1].extend([Term::through(y1, mul(&s12, &h2), &b.a12.v), Term::of(w1, &b.a12.v)]);
                terms[2].extend([Term::through(y2, mul(&s21, &h1), &b.a21.v), Term::of(w2, &b.a21.v)]);
                terms[3].push(Term::through(y2, mul(&s22, &h2), &b.a12.v));
            }
            pending.descend(terms, a, b.map_or(a.a11.cols(), |b| b.a11.cols()))
        };
        drop(pending);
        split.finish(
            |pending| first.divide_with(b.map(|b| &b.a11), pending),
            |pending| second.divide_with(b.map(|b| &b.a22), pending),
        )
    }
}

impl<T: Scalar> Hodlr<T> {
    /// Whether every node lacks one of its two off-diagonal blocks.
    pub fn is_block_triangular(&self) -> bool {
        let Node::Branch(b) = &self.node else { return true };
        b.a12.rank().min(b.a21.rank()) == 0 && b.a11.is_block_triangular() && b.a22.is_block_triangular()
    }
}
