//! Householder QR (Kressner and Šušnjara, "Fast QR decomposition of HODLR matrices", 2018).
//! Q stays orthogonal however ill-conditioned A is. O(k² n log³ n).

use super::lu::updated;
use super::{Hodlr, Node};
use crate::dense::qr::{qr, thin_qr};
use crate::dense::{Mat, Scalar, mul, mul_add};
use crate::lowrank::recompress::{Term, compress, concatenate};
use crate::lowrank::{LowRank, Tolerance};
use crate::runtime::join;

/// Reflectors have norm about 1, whatever the norm of A. Their products are truncated relative to this smaller norm,
/// since the errors go into the orthogonality of Q.
const REFLECTOR_TRUNCATION_NORM: f64 = 0.25;

/// [A; C] = (I - [y; below] * t * [y; below]') * [r; 0].
pub(crate) struct Reflectors<T> {
    pub y: Hodlr<T>,
    pub t: Hodlr<T>,
    pub r: Hodlr<T>,
    /// The adjoint of the reflectors' rows that belong to C.
    below: Mat<T>,
}

impl<T: Scalar> Hodlr<T> {
    /// A = (I - Y * T * Y') * R. Every leaf but the last must be square.
    pub fn qr(&self, tolerance: &Tolerance) -> Reflectors<T> {
        self.qr_with(&LowRank::zero(self.rows(), self.cols()).term(), Mat::zeros(self.cols(), 0), tolerance)
    }

    /// Factors A + update.u * update.v' with the dense rows c' beneath it.
    fn qr_with(&self, update: &Term<'_, T>, c: Mat<T>, tolerance: &Tolerance) -> Reflectors<T> {
        let b = match &self.node {
            Node::Branch(b) => b,
            Node::Leaf(dense) => {
                let m = dense.rows();
                let mut stack = Mat::stacked(&[dense, &c.adjoint()]);
                mul_add(stack.all().cut_rows(m).0, T::ONE, &update.u, update.v.h());
                let (q, top) = qr(stack);
                let (y, below) = q.y.split_rows(m);
                let mut r = Mat::zeros(m, dense.cols());
                r.all().place(0, 0, &top);
                return Reflectors {
                    y: Self::leaf(y.to_mat()),
                    below: below.adjoint(),
                    t: Self::leaf(q.t),
                    r: Self::leaf(r),
                };
            }
        };
        let at = b.a11.rows();
        let [p11, p12, p21, p22] = update.quarters(at);
        let (c1, c2) = c.split_rows(at);
        // Work that the first block column does not depend on runs in parallel with its recursion.
        let factor_first = || {
            // With A21 = basis * rows' for an orthonormal basis, the QR of [A11; A21] needs only the few dense rows.
            let (u21, v21) = updated(&b.a21, p21, tolerance).into_factors();
            let (basis, r) = thin_qr(u21);
            let (first, right) = join(
                || b.a11.qr_with(&p11, Mat::beside(&[&mul(&v21, r.h()), &c1]), tolerance),
                || {
                    let mut image = b.a22.apply(true, &basis);
                    mul_add(image.all(), T::ONE, &p22.v, &mul(p22.u.h(), &basis));
                    image
                },
            );
            (first, basis, right)
        };
        let ((first, basis, right), a12) = join(factor_first, || updated(&b.a12, p12, tolerance));
        let (y21, yc1) = first.below.split_cols(basis.cols());

        // The first reflectors subtract Y1 * S from the second block column, where S = T1' * Y1' * (that column).
        let left = first.y.apply(true, &a12.u);
        let s = compress(vec![Term::of(&left, &a12.v), Term::of(&y21, &right), Term::of(&yc1, &c2)], tolerance);
        let su = first.t.apply(true, &s.u);
        let finish_upper = || {
            let reflected = first.y.apply(false, &su);
            compress(vec![a12.term(), Term::of(&reflected, &s.v).times(-T::ONE)], tolerance)
        };
        let factor_second = || {
            let correction = Term::through(&basis, mul(y21.h(), &su), &s.v).times(-T::ONE);
            let mut c2 = c2.to_mat();
            mul_add(c2.all(), -T::ONE, &s.v, &mul(su.h(), &yc1));
            // A leaf takes its update uncompressed.
            let update = match b.a22.is_leaf() {
                true => concatenate(&[p22, correction], b.a22.rows(), b.a22.cols()),
                false => compress(vec![p22, correction], tolerance),
            };
            b.a22.qr_with(&update.term(), c2, tolerance)
        };
        let (second, r12) = join(factor_second, finish_upper);

        // T12 = -T1 * Y1' * Y2 * T2.
        let reflector_tolerance = Tolerance::new(&tolerance.options, REFLECTOR_TRUNCATION_NORM);
        let projected = second.y.apply(true, &basis);
        let overlap = compress(vec![Term::of(&y21, &projected), Term::of(&yc1, &second.below)], &reflector_tolerance);
        let (tu, tv) = join(|| first.t.apply(false, &overlap.u).scaled(-T::ONE), || second.t.apply(true, &overlap.v));
        Reflectors {
            below: Mat::stacked(&[&yc1, &second.below]),
            y: Self::lower(first.y, LowRank::new(basis, y21.to_mat()), second.y),
            t: Self::upper(first.t, LowRank::new(tu, tv), second.t),
            r: Self::upper(first.r, r12, second.r),
        }
    }
}
