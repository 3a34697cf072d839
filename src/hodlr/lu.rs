//! Block LU, with pivoting inside the leaves. O(k² n log² n).
//!
//! The leaves must be factored one after another, which is the critical path. So the recursion looks ahead: a leaf's
//! factorization begins as soon as its Schur complement update is known, and the remaining work of the previous subtree
//! runs in parallel with it.

use super::panels::Panels;
use super::{Hodlr, Node};
use crate::dense::lu::Lu;
use crate::dense::{Scalar, mul};
use crate::lowrank::recompress::{Term, compress, concatenate};
use crate::lowrank::{LowRank, Tolerance};
use crate::runtime::join;

/// `own` plus the matching block of a pending update.
pub(super) fn updated<T: Scalar>(own: &LowRank<T>, update: Term<'_, T>, tolerance: &Tolerance) -> LowRank<T> {
    if update.is_zero() { own.clone() } else { compress(vec![own.term(), update], tolerance) }
}

/// The part of the sum of `terms` that falls on the first leaf of `target`.
fn for_first_leaf<T: Scalar>(target: &Hodlr<T>, terms: &[Term<'_, T>]) -> LowRank<T> {
    let (rows, cols) = (target.end_leaf(false).rows(), target.end_leaf(false).cols());
    concatenate(&terms.iter().map(|term| term.block(0..rows, 0..cols)).collect::<Vec<_>>(), rows, cols)
}

/// The sum of `terms`, compressed, as the update of all of `target` but its first leaf. Zero if there is nothing else.
fn pending_below<T: Scalar>(target: &Hodlr<T>, terms: Vec<Term<'_, T>>, tolerance: &Tolerance) -> LowRank<T> {
    if target.is_leaf() { LowRank::zero(target.rows(), target.cols()) } else { compress(terms, tolerance) }
}

impl<T: Scalar> Hodlr<T> {
    /// L and U with A = L * U. Every leaf but the last must be square. `None` if a leading
    /// block is exactly singular.
    pub fn lu(&self, tolerance: &Tolerance) -> Option<(Self, Self)> {
        let first = Lu::new(self.end_leaf(false).clone());
        let none = LowRank::zero(self.rows(), self.cols());
        self.lu_with(&first, &none.term(), [Panels::none(), Panels::none()], tolerance)
    }

    /// For a factor L, the row that was the pivot of each column: the one whose last nonzero lies there.
    pub fn pivot_rows(&self) -> Vec<usize> {
        match &self.node {
            Node::Branch(b) => {
                let below = b.a22.pivot_rows().into_iter().map(|i| i + b.a11.rows());
                b.a11.pivot_rows().into_iter().chain(below).collect()
            }
            Node::Leaf(l) => {
                let ends: Vec<_> = (0..l.rows()).map(|i| (0..l.cols()).rfind(|&j| l[(i, j)] != T::ZERO)).collect();
                let is_pivot = |i: usize, j: usize| ends[i] == Some(j) && l[(i, j)] == T::ONE;
                (0..l.cols()).map(|j| (0..l.rows()).find(|&i| is_pivot(i, j)).unwrap_or(j)).collect()
            }
        }
    }

    /// Factors A + update, whose first leaf has the factors `first`, and overwrites `left` with L \ left
    /// and `right` with U' \ right.
    fn lu_with(
        &self,
        first: &Lu<T>,
        update: &Term<'_, T>,
        [mut left, mut right]: [Panels<'_, T>; 2],
        tolerance: &Tolerance,
    ) -> Option<(Self, Self)> {
        let solve = |[mut left, mut right]: [Panels<'_, T>; 2]| {
            join(|| left.solve(&|x| first.solve_lower(x)), || right.solve(&|x| first.solve_upper(true, x)))
        };
        let Node::Branch(b) = &self.node else {
            let (_, (lower, upper)) = join(|| solve([left, right]), || first.unpack());
            return Some((Self::leaf(lower), Self::leaf(upper)));
        };
        let at = b.a11.rows();
        let [p11, p12, p21, p22] = update.quarters(at);
        let ((mut u12, v12), (mut v21, u21)) = join(
            || updated(&b.a12, p12, tolerance).into_factors(),
            || updated(&b.a21, p21, tolerance).into_adjoint().into_factors(),
        );
        // The next leaf waits only for this node's own panels, u12 and v21. So if A11 is a leaf, it solves with those
        // now, and with the ancestors' panels while the next leaf is being factored.
        let early = if b.a11.is_leaf() {
            solve([Panels::none().with(&mut u12), Panels::none().with(&mut v21)]);
            None
        } else {
            let panels = [left.cut(at).0.with(&mut u12), right.cut(at).0.with(&mut v21)];
            Some(b.a11.lu_with(first, &p11, panels, tolerance)?)
        };
        let core = mul(v21.h(), &u12);
        if !core.is_finite() {
            return None;
        }
        let terms = vec![p22, Term::through(&u21, core, &v12).times(-T::ONE)];
        let next = b.a22.end_leaf(false);
        let corner = for_first_leaf(&b.a22, &terms);
        let finish_first = || {
            let factors = early.or_else(|| b.a11.lu_with(first, &p11, [left.cut(at).0, right.cut(at).0], tolerance));
            join(|| left.eliminate(at, &u21, &v21), || right.eliminate(at, &v12, &u12));
            factors
        };
        let (next, (second, factors)) = join(
            || {
                let mut dense = next.clone();
                corner.add_to(dense.all());
                Lu::new(dense)
            },
            || join(|| pending_below(&b.a22, terms, tolerance), finish_first),
        );
        let (l11, r11) = factors?;
        let (l22, r22) = b.a22.lu_with(&next, &second.term(), [left.cut(at).1, right.cut(at).1], tolerance)?;
        let (l21, r12) = (LowRank { u: u21, v: v21.into() }, LowRank { u: u12.into(), v: v12 });
        Some((Self::lower(l11, l21, l22), Self::upper(r11, r12, r22)))
    }
}
