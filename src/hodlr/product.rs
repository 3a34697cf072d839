//! The matrix product, O(k² n log² n), and the entrywise product, O(k³ n log n).

use super::update::Pending;
use super::{Hodlr, Node};
use crate::cluster::Block;
use crate::dense::{Scalar, gram, mul, spectral::rough_norm};
use crate::lowrank::entrywise::hadamard;
use crate::lowrank::recompress::Term;
use crate::lowrank::{LowRank, Tolerance};
use crate::options::Options;
use crate::runtime::join;

/// An entrywise product is truncated relative to its norm divided by this, because the errors of the levels add up.
const HADAMARD_MARGIN: f64 = 4.0;

impl<T: Scalar> Hodlr<T> {
    /// A * B, where the column tree of A is the row tree of B. It takes half the work if B is A'.
    pub fn product(&self, other: &Self, tolerance: Tolerance) -> Self {
        self.product_with(other, Pending::none(self.rows(), other.cols(), tolerance, self.mirrors(other)))
    }

    fn product_with(&self, other: &Self, pending: Pending<T>) -> Self {
        let (a, b) = match (&self.node, &other.node) {
            (Node::Branch(a), Node::Branch(b)) => (a, b),
            _ if pending.hermitian => return pending.leaf(gram(other.end_leaf(false))),
            _ => return pending.leaf(mul(self.end_leaf(false), other.end_leaf(false))),
        };
        // (A * B)12 = A11 * B12 + A12 * B22 = (A11 * B12.u) * B12.v' + A12.u * (B22' * A12.v)', and likewise below the
        // diagonal. These are the two products in parentheses.
        let images = |a_diagonal: &Self, a: &LowRank<T>, b: &LowRank<T>, b_diagonal: &Self| {
            join(|| a_diagonal.apply(false, &b.u), || b_diagonal.apply(true, &a.v))
        };
        let (upper, lower) = join(
            || images(&a.a11, &a.a12, &b.a12, &b.a22),
            || (!pending.hermitian).then(|| images(&a.a22, &a.a21, &b.a21, &b.a11)),
        );
        let terms = [
            vec![Term::through(&a.a12.u, mul(a.a12.v.h(), &b.a21.u), &b.a21.v)],
            vec![Term::of(&upper.0, &b.a12.v), Term::of(&a.a12.u, &upper.1)],
            lower.iter().flat_map(|(u, v)| [Term::of(u, &b.a21.v), Term::of(&a.a21.u, v)]).collect(),
            vec![Term::through(&a.a21.u, mul(a.a21.v.h(), &b.a12.u), &b.a12.v)],
        ];
        let split = pending.descend(terms, a, b.a11.cols());
        drop((pending, upper, lower));
        split.finish(|pending| a.a11.product_with(&b.a11, pending), |pending| a.a22.product_with(&b.a22, pending))
    }

    /// A .* B, on one tree.
    pub fn hadamard(&self, other: &Self, options: &Options) -> Self {
        let end_norm = |last: bool| rough_norm(&self.end_leaf(last).zip(other.end_leaf(last), |x, y| x * y));
        let tolerance = Tolerance::new(options, end_norm(false).max(end_norm(true)) / HADAMARD_MARGIN);
        self.hadamard_at(other, &Block::whole(self.rows(), self.cols()), tolerance)
    }

    fn hadamard_at(&self, other: &Self, block: &Block, tolerance: Tolerance) -> Self {
        let (Node::Branch(a), Node::Branch(b)) = (&self.node, &other.node) else {
            let dense = self.end_leaf(false).zip(other.end_leaf(false), |x, y| x * y);
            return Pending::none(self.rows(), self.cols(), tolerance, false).leaf(dense);
        };
        let [b11, b12, b21, b22] = block.quarters(a.a11.rows(), a.a11.cols());
        let (a12, a21) =
            join(|| hadamard(&b12, &a.a12, &b.a12, &tolerance), || hadamard(&b21, &a.a21, &b.a21, &tolerance));
        let tolerance = tolerance.at_least_for_norm(a12.leading_norm().max(a21.leading_norm()) / HADAMARD_MARGIN);
        let (a11, a22) =
            join(|| a.a11.hadamard_at(&b.a11, &b11, tolerance), || a.a22.hadamard_at(&b.a22, &b22, tolerance));
        Self::branch(a11, a12, a21, a22)
    }
}
