//! Block Cholesky, with the same look-ahead as the block LU in `lu.rs`. O(k² n log² n).
//!
//! A node factors A - w * w', where w * w' is the Schur complement update from the nodes before it.

use super::lu::updated;
use super::panels::Panels;
use super::{Hodlr, Node};
use crate::dense::cholesky::{cholesky, subtract_square};
use crate::dense::transpose::adjoint_of_triangle;
use crate::dense::triangular::{self, Triangle};
use crate::dense::{Dense, Layout, Mat, Scalar, ViewMut, mul, tsqr::r_of};
use crate::lowrank::recompress::Term;
use crate::lowrank::truncate::row_space;
use crate::lowrank::{LowRank, Tolerance};
use crate::runtime::join;

impl<T: Scalar> Hodlr<T> {
    /// The upper triangular R with A = R' * R, from the upper triangle of A on a square tree.
    /// `None` if A is not positive definite.
    pub fn cholesky(&self, tolerance: &Tolerance) -> Option<Self> {
        let none = Mat::zeros(self.rows(), 0);
        self.cholesky_with(
            &*cholesky(self.first_leaf(&none))?,
            self.leading_blocks(&none, tolerance),
            &none,
            Panels::none(),
            tolerance,
        )
    }

    /// The upper off-diagonal blocks of A - w * w' on the path from its first leaf to its root. They depend on no
    /// factor of this node, so they can be computed while its first leaf is being factored.
    fn leading_blocks(&self, w: &Dense<T>, tolerance: &Tolerance) -> Vec<LowRank<T>> {
        let Node::Branch(b) = &self.node else { return Vec::new() };
        let (w1, w2) = w.split_rows(b.a11.rows());
        let (update, mut blocks) = join(
            || updated(&b.a12, Term::of(&w1, &w2).times(-T::ONE), tolerance),
            || b.a11.leading_blocks(&w1, tolerance),
        );
        blocks.push(update);
        blocks
    }

    /// The lower triangle of the first leaf of A - w * w'.
    fn first_leaf(&self, w: &Dense<T>) -> Mat<T> {
        let mut dense = adjoint_of_triangle(self.end_leaf(false), false, Layout::Padded);
        subtract_square(dense.all(), w);
        dense
    }

    /// Factors A - w * w', whose first leaf has the factor `first`, and overwrites `panels` with R' \ panels.
    fn cholesky_with(
        &self,
        first: &Dense<T>,
        mut leading_blocks: Vec<LowRank<T>>,
        w: &Dense<T>,
        mut panels: Panels<'_, T>,
        tolerance: &Tolerance,
    ) -> Option<Self> {
        let solve = |x: ViewMut<'_, T>| triangular::solve(first, Triangle::Lower, false, x);
        let (Node::Branch(b), Some(a12)) = (&self.node, leading_blocks.pop()) else {
            let ((), upper) = join(|| panels.solve(&solve), || adjoint_of_triangle(first, true, Layout::Gapless));
            return Some(Self::leaf(upper));
        };
        let at = b.a11.rows();
        let (w1, w2) = w.split_rows(at);
        let (mut u12, v12) = a12.into_factors();
        // The next leaf waits only for this node's own panel, u12. So if A11 is a leaf, it solves with u12 now, and
        // with the ancestors' panels while the next leaf is being factored.
        let begin_first = || {
            if b.a11.is_leaf() {
                solve(u12.all());
                return Some(None);
            }
            b.a11.cholesky_with(first, leading_blocks, &w1, panels.cut(at).0.with(&mut u12), tolerance).map(Some)
        };
        let (early, mut next) = join(begin_first, || b.a22.first_leaf(&w2));
        let early = early?;
        let factor_next = || {
            let update = mul(&v12, r_of(&u12).h());
            // For a part e of w that is orthogonal to the rest, dropping it changes w * w' by e * e' only. So w is
            // truncated at the square root of the tolerance.
            let root_tolerance = Tolerance::new(&tolerance.options.with_threshold(1.0), tolerance.absolute().sqrt());
            let prepare = || {
                let both = Mat::beside(&[&w2, &update]);
                let second = mul(&both, &row_space(r_of(&both), &root_tolerance, 0.0).basis);
                (b.a22.leading_blocks(&second, tolerance), second)
            };
            let factor = || {
                subtract_square(next.all(), &update);
                cholesky(next)
            };
            match b.a22.is_leaf() {
                true => (factor(), (Vec::new(), Mat::zeros(0, 0))),
                false => join(factor, prepare),
            }
        };
        let finish_first = || {
            let factor = early.or_else(|| b.a11.cholesky_with(first, Vec::new(), &w1, panels.cut(at).0, tolerance));
            panels.eliminate(at, &v12, &u12);
            factor
        };
        let ((next, (leading_blocks, second)), r11) = join(factor_next, finish_first);
        let r22 = b.a22.cholesky_with(&*next?, leading_blocks, &second, panels.cut(at).1, tolerance)?;
        Some(Self::upper(r11?, LowRank { u: u12.into(), v: v12 }, r22))
    }
}
