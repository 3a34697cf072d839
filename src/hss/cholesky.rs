//! The generalized Cholesky factorization of a positive definite HSS matrix (Xia, Chandrasekaran,
//! Gu and Li, Numer. Linear Algebra Appl. 17(6), 2010): ULV with one unitary Q on both sides. O(k² n).

use super::sweep::Sweep;
use super::{Hss, Node, nest};
use crate::cluster::Tree;
use crate::dense::cholesky::cholesky;
use crate::dense::determinant::Determinant;
use crate::dense::qr::{Householder, qr};
use crate::dense::transpose::copy_adjoint;
use crate::dense::triangular::{self, Triangle};
use crate::dense::{Dense, Mat, Scalar, ViewMut, mul, mul_add, mul_to};
use crate::runtime::join;

/// The solve with a positive definite HSS matrix, as an operator.
pub(crate) struct Cholesky<T> {
    tree: Tree,
    q: Householder<T>,
    /// The Cholesky factor L of the decoupled block of Q' * D * Q.
    lower: Mat<T>,
    /// (The block that couples the remaining rows to those unknowns) / L'.
    coupling: Mat<T>,
    children: Option<Box<[Self; 2]>>,
}

impl<T: Scalar> Cholesky<T> {
    /// Factors a matrix with Hermitian generators. `None` if it is not positive definite.
    pub fn new(a: &Hss<T>) -> Option<Self> {
        Some(Self::reduce(a)?.0)
    }

    /// The factors of a node, and the D and U of the smaller leaf that remains.
    fn reduce(a: &Hss<T>) -> Option<(Self, Mat<T>, Mat<T>)> {
        let (mut d, u, children) = match &a.node {
            Node::Leaf(d) => (d.to_mat(), a.u.to_mat(), None),
            Node::Branch(b) => {
                let (first, second) = join(|| Self::reduce(&b.a11), || Self::reduce(&b.a22));
                let ((first, d1, u1), (second, d2, u2)) = (first?, second?);
                let mut d = Mat::block_diagonal(&d1, &d2);
                let [_, mut upper, lower, _] = d.all().quarters(d1.rows(), d1.cols());
                mul_to(upper.all(), &mul(&u1, &b.b12), u2.h());
                copy_adjoint(lower, &upper);
                (d, nest(&u1, &u2, &a.u), Some(Box::new([first, second])))
            }
        };
        // A basis of full rank lets no unknown decouple, and needs no rotation.
        let (q, u) = if u.cols() < u.rows() { qr(u) } else { (qr(Mat::zeros(u.rows(), 0)).0, u) };
        q.apply_on_both_sides(d.all());
        let [mut schur, coupling, _, decoupled] = d.all().quarters(u.rows(), u.rows());
        let lower = cholesky(decoupled.to_mat())?;
        let coupling = triangular::divide(&coupling, &lower, Triangle::Lower, true);
        mul_add(schur.all(), -T::ONE, &coupling, coupling.h());
        Some((Self { tree: a.tree.clone(), q, lower, coupling, children }, schur.to_mat(), u))
    }

    pub fn determinant(&self) -> Determinant<T> {
        let root = Determinant::of((0..self.lower.rows()).map(|i| self.lower[(i, i)]), 0);
        self.children
            .iter()
            .flat_map(|both| both.iter())
            .fold(root.times(root), |product, child| product.times(child.determinant()))
    }
}

impl<T: Scalar> Sweep<T> for Cholesky<T> {
    const IS_SOLVE: bool = true;

    fn tree(&self) -> &Tree {
        &self.tree
    }

    fn children(&self) -> Option<[&Self; 2]> {
        self.children.as_deref().map(|both| both.each_ref())
    }

    fn up(&self, input: &Dense<T>) -> (Mat<T>, Mat<T>) {
        let mut x = input.to_mat();
        self.q.apply(true, x.all());
        let (mut remaining, mut z) = x.all().cut_rows(self.receives());
        triangular::solve(&self.lower, Triangle::Lower, false, z.all());
        let mut sent = remaining.to_mat();
        mul_add(sent.all(), -T::ONE, &self.coupling, &z);
        triangular::solve(&self.lower, Triangle::Lower, true, z);
        remaining.fill(T::ZERO);
        self.q.apply(false, x.all());
        (x, sent)
    }

    fn down(&self, received: &Dense<T>, mut output: ViewMut<'_, T>) {
        let mut eliminated = mul(self.coupling.h(), received).scaled(-T::ONE);
        triangular::solve(&self.lower, Triangle::Lower, true, eliminated.all());
        let mut x = Mat::stacked(&[received, &eliminated]);
        self.q.apply(false, x.all());
        output.add_scaled(T::ONE, &x);
    }

    fn receives(&self) -> usize {
        self.coupling.rows()
    }
}
