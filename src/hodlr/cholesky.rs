//! Block Cholesky, which looks ahead as the block LU does. O(k² n log² n).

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
            self.spine(&none, tolerance),
            &none,
            Panels::none(),
            tolerance,
        )
    }

    /// The upper blocks of A - w * w' on the way from its first leaf to its root. They need no factor.
    fn spine(&self, w: &Dense<T>, tolerance: &Tolerance) -> Vec<LowRank<T>> {
        let Node::Branch(b) = &self.node else { return Vec::new() };
        let (w1, w2) = w.split_rows(b.a11.rows());
        let (own, mut blocks) =
            join(|| updated(&b.a12, Term::of(&w1, &w2).times(-T::ONE), tolerance), || b.a11.spine(&w1, tolerance));
        blocks.push(own);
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
        mut spine: Vec<LowRank<T>>,
        w: &Dense<T>,
        mut panels: Panels<'_, T>,
        tolerance: &Tolerance,
    ) -> Option<Self> {
        let solve = |x: ViewMut<'_, T>| triangular::solve(first, Triangle::Lower, false, x);
        let (Node::Branch(b), Some(a12)) = (&self.node, spine.pop()) else {
            let ((), upper) = join(|| panels.solve(&solve), || adjoint_of_triangle(first, true, Layout::Gapless));
            return Some(Self::leaf(upper));
        };
        let at = b.a11.rows();
        let (w1, w2) = w.split_rows(at);
        let (mut u12, v12) = a12.into_factors();
        // The next leaf needs only this node's own panel, so a leaf serves the others later.
        let begin_first = || {
            if b.a11.is_leaf() {
                solve(u12.all());
                return Some(None);
            }
            b.a11.cholesky_with(first, spine, &w1, panels.cut(at).0.with(&mut u12), tolerance).map(Some)
        };
        let (early, mut next) = join(begin_first, || b.a22.first_leaf(&w2));
        let early = early?;
        let factor_next = || {
            let own = mul(&v12, r_of(&u12).h());
            // Dropping a part e of w changes w * w' by e * e' only.
            let root = Tolerance::new(&tolerance.options.with_threshold(1.0), tolerance.absolute().sqrt());
            let prepare = || {
                let both = Mat::beside(&[&w2, &own]);
                let second = mul(&both, &row_space(r_of(&both), &root, 0.0).basis);
                (b.a22.spine(&second, tolerance), second)
            };
            let factor = || {
                subtract_square(next.all(), &own);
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
        let ((next, (spine, second)), r11) = join(factor_next, finish_first);
        let r22 = b.a22.cholesky_with(&*next?, spine, &second, panels.cut(at).1, tolerance)?;
        Some(Self::upper(r11?, LowRank { u: u12.into(), v: v12 }, r22))
    }
}
