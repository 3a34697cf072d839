//! The Hermitian matrix whose eigenvalues are plus and minus the singular values of another.

use super::{Hodlr, Node};
use crate::dense::{Mat, Scalar};
use crate::lowrank::LowRank;
use crate::runtime::join;

impl<T: Scalar> Hodlr<T> {
    /// [0, A; A', 0], with its indices interleaved leaf by leaf, so that its rank is twice that of A. Also returns the
    /// positions in it of the rows of A, and of the columns.
    pub fn augmented(&self) -> (Self, [Vec<usize>; 2]) {
        let (m, n) = (self.rows(), self.cols());
        let b = match &self.node {
            Node::Branch(b) => b,
            Node::Leaf(d) => {
                return (Self::leaf(Mat::anti_diagonal(d, &d.adjoint())), [(0..m).collect(), (m..m + n).collect()]);
            }
        };
        let ((a11, mut first), (a22, second)) = join(|| b.a11.augmented(), || b.a22.augmented());
        let (at, rest) = (a11.rows(), a22.rows());
        let u = Mat::beside(&[&b.a12.u.scatter_rows(&first[0], at), &b.a21.v.scatter_rows(&first[1], at)]);
        let v = Mat::beside(&[&b.a12.v.scatter_rows(&second[1], rest), &b.a21.u.scatter_rows(&second[0], rest)]);
        let upper = LowRank::new(u, v);
        first.iter_mut().zip(second).for_each(|(places, more)| places.extend(more.iter().map(|place| at + place)));
        (Self::branch(a11, upper.clone(), upper.into_adjoint(), a22), first)
    }
}
