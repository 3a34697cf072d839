//! The ULV factorization (Chandrasekaran, Gu and Pals, SIMAX 28(3), 2006). O(k² n).
//!
//! At each node the equations are combined so that the row basis is zero in all but the first few. The other equations
//! then involve the node's unknowns alone, and eliminate as many of them. They are rows of the whole matrix, so they
//! have full rank whenever it does, whatever its diagonal blocks. Both steps use partial pivoting, and a unitary matrix
//! instead if the pivoted factors grow.

use super::sweep::Sweep;
use super::{Hss, Node, nest};
use crate::cluster::{Block, Tree};
use crate::dense::determinant::Determinant;
use crate::dense::lu::Lu;
use crate::dense::qr::{Householder, qr};
use crate::dense::triangular::{self, Triangle};
use crate::dense::{Dense, Mat, Scalar, View, ViewMut, mul, mul_add, mul_to};
use crate::runtime::join;
use std::cell::LazyCell;
use std::sync::Arc;

/// Beyond this growth in the pivoted factors, a step is redone with unitary ones.
const MAX_GROWTH: f64 = 200.0;
/// The same for the row basis, where growth scales the errors of both steps.
const MAX_BASIS_GROWTH: f64 = 16.0;

/// The solve with an HSS matrix, as an operator.
pub(crate) struct Ulv<T> {
    tree: Tree,
    equations: Equations<T>,
    unknowns: Unknowns<T>,
    /// L and U of the adjoint of the decoupled rows, on the eliminated unknowns. Below them are the
    /// multipliers: the eliminated unknowns depend on the others through -multipliers'.
    packed: Mat<T>,
    /// The adjoint of the remaining rows, and then V, on the eliminated unknowns.
    feedback: Mat<T>,
    merge: Option<Box<Merge<T>>>,
}

/// The change of equations that makes the row basis zero in all but the first few.
enum Equations<T> {
    /// An order of the equations, and the coefficients C of the change last -= C * first.
    Interpolated(Vec<usize>, Mat<T>),
    Unitary(Householder<T>),
}

impl<T: Scalar> Equations<T> {
    /// The change for the basis `u`, the nonzero rows of `u` after it, and its number of reflections or row exchanges,
    /// which gives the sign of its determinant.
    fn new(u: &Dense<T>) -> (Self, Mat<T>, usize) {
        let (m, kept) = (u.rows(), u.cols());
        if m <= kept {
            return (Self::Interpolated((0..m).collect(), Mat::zeros(0, m)), u.to_mat(), 0);
        }
        if let Some(lu) = Lu::interpolating(u.to_mat(), MAX_BASIS_GROWTH) {
            let (order, coefficients) = (lu.order(), lu.packed.row_range(kept..m).to_mat());
            let remaining = u.select_rows(&order[..kept]);
            return (Self::Interpolated(order, coefficients), remaining, lu.exchanges());
        }
        let (q, r) = qr(u.to_mat());
        let reflections = q.reflections();
        (Self::Unitary(q), r, reflections)
    }

    fn kept(&self) -> usize {
        match self {
            Self::Interpolated(_, coefficients) => coefficients.cols(),
            Self::Unitary(q) => q.t.rows(),
        }
    }

    /// The changed rows of x.
    fn of_rows(&self, x: &Dense<T>) -> Mat<T> {
        match self {
            Self::Interpolated(order, coefficients) => {
                let mut x = x.select_rows(order);
                let (first, last) = x.all().cut_rows(coefficients.cols());
                mul_add(last, -T::ONE, coefficients, &first);
                x
            }
            Self::Unitary(q) => {
                let mut x = x.to_mat();
                q.apply(true, x.all());
                x
            }
        }
    }

    /// The change applied to the columns of x, which is the adjoint of D. Returns the kept columns with `v` beside
    /// them, and the decoupled ones.
    fn of_columns(&self, x: &Dense<T>, v: &Dense<T>) -> (Mat<T>, Mat<T>) {
        let kept = self.kept();
        match self {
            Self::Interpolated(order, coefficients) => {
                let column = |j: usize| if j < kept { x.col(order[j]) } else { v.col(j - kept) };
                let first = Mat::from_columns(x.rows(), kept + v.cols(), |j| column(j).iter().copied());
                let mut last = x.select_cols(&order[kept..]);
                mul_add(last.all(), -T::ONE, &first.col_range(0..kept), coefficients.h());
                (first, last)
            }
            Self::Unitary(q) => {
                let mut x = x.to_mat();
                q.apply_on_right(x.all());
                (Mat::beside(&[&x.col_range(0..kept), v]), x.col_range(kept..x.cols()).to_mat())
            }
        }
    }
}

/// The change of unknowns that puts the eliminated ones first.
enum Unknowns<T> {
    Order(Vec<usize>),
    Unitary(Householder<T>),
}

struct Merge<T> {
    children: [Ulv<T>; 2],
    /// The children's reduced row bases times B12, and times B21.
    upper: Mat<T>,
    lower: Mat<T>,
    translation: Arc<Mat<T>>,
}

/// A factored node, and the smaller leaf that it leaves to its parent.
pub(crate) struct Reduced<T> {
    pub factors: Ulv<T>,
    /// What the eliminations so far contribute to the determinant.
    pub determinant: Determinant<T>,
    /// Below the rows of the eliminated unknowns, the adjoint of its D and then its V.
    rest: Mat<T>,
    pub u: Mat<T>,
}

impl<T: Scalar> Reduced<T> {
    /// The adjoint of D, and V.
    pub fn blocks(&self) -> [View<'_, T>; 2] {
        let (rows, kept) = (self.factors.packed.cols()..self.rest.rows(), self.u.rows());
        [self.rest.block(rows.clone(), 0..kept), self.rest.block(rows, kept..self.rest.cols())]
    }

    /// Factors `a`, which occupies `block`. `None` if its shape alone makes the matrix singular.
    pub fn new(a: &Hss<T>, block: &Block) -> Option<Self> {
        match &a.node {
            Node::Leaf(d) => Self::leaf(d, &a.u, &a.v, block),
            Node::Branch(b) => {
                let [b11, _, _, b22] = block.quarters(b.a11.rows(), b.a11.cols());
                let (first, second) = join(|| Self::new(&b.a11, &b11), || Self::new(&b.a22, &b22));
                Self::branch([first?, second?], [&b.b12, &b.b21()], &a.u, &a.v, block)
            }
        }
    }

    /// Merges two reduced children, given the couplings and translations of their parent.
    pub fn branch(
        [first, second]: [Self; 2],
        [b12, b21]: [&Dense<T>; 2],
        u: &Dense<T>,
        v: &Arc<Mat<T>>,
        block: &Block,
    ) -> Option<Self> {
        let (upper, lower) = (mul(&first.u, b12), mul(&second.u, b21));
        let ([d1, v1], [d2, v2]) = (first.blocks(), second.blocks());
        let mut d_adjoint = Mat::block_diagonal(&d1, &d2);
        let [_, t12, t21, _] = d_adjoint.all().quarters(d1.rows(), d1.cols());
        mul_to(t12, &v1, lower.h());
        mul_to(t21, &v2, upper.h());
        let mut merged = Self::eliminate(&d_adjoint, &nest(&first.u, &second.u, u), &nest(&v1, &v2, v), block)?;
        merged.determinant = merged.determinant.times(first.determinant).times(second.determinant);
        let children = [first.factors, second.factors];
        merged.factors.merge = Some(Box::new(Merge { children, upper, lower, translation: v.clone() }));
        Some(merged)
    }

    pub fn leaf(d: &Dense<T>, u: &Dense<T>, v: &Dense<T>, block: &Block) -> Option<Self> {
        Self::eliminate(&d.adjoint(), u, v, block)
    }

    /// Reduces the leaf whose D is the adjoint of `d_adjoint`.
    fn eliminate(d_adjoint: &Dense<T>, u: &Dense<T>, v: &Dense<T>, block: &Block) -> Option<Self> {
        let (equations, u, reflections) = Equations::new(u);
        let n = d_adjoint.rows();
        let (kept, count) = (u.rows(), d_adjoint.cols() - u.rows());
        if count > n {
            return None;
        }
        let (mut rest, decoupled) = equations.of_columns(d_adjoint, v);
        let decoupled_again = || equations.of_columns(d_adjoint, v).1;
        let (unknowns, pivots, mut packed) = match Lu::interpolating(decoupled, MAX_GROWTH) {
            Some(lu) => {
                lu.permute(rest.all());
                (Unknowns::Order(lu.order()), lu.determinant(), lu.packed)
            }
            None => {
                let (z, r) = qr(decoupled_again());
                z.apply(true, rest.all());
                let pivots = Determinant::of((0..count).map(|i| r[(i, i)]), z.reflections());
                (Unknowns::Unitary(z), pivots, Mat::stacked(&[&r, &Mat::zeros(n - count, count)]))
            }
        };
        // A zero pivot, recorded in the determinant, is replaced so that solves stay finite.
        let size = LazyCell::new(|| Some(decoupled_again().max_abs()).filter(|&size| size > 0.0).unwrap_or(1.0));
        for i in 0..count {
            if packed[(i, i)] == T::ZERO {
                packed[(i, i)] = T::from(f64::EPSILON * *size);
            }
        }
        // The sign of the Laplace expansion of the whole determinant along the decoupled rows depends on where the node
        // lies.
        let exchanges = reflections + count % 2 * (block.rows.start + kept + block.cols.start);
        let determinant = pivots.conj().times(Determinant::of(std::iter::empty(), exchanges));

        let (feedback, reduced) = rest.all().cut_rows(count);
        mul_add(reduced, -T::ONE, &packed.row_range(count..n), &feedback);
        let tree = Tree::leaf(block.cols.len(), block.rows.len());
        let factors = Ulv { tree, equations, unknowns, packed, feedback: feedback.to_mat(), merge: None };
        Some(Self { factors, determinant, rest, u })
    }
}

impl<T: Scalar> Ulv<T> {
    /// The node's unknowns, from the eliminated ones stacked on the others.
    fn restore(&self, mut x: Mat<T>) -> Mat<T> {
        match &self.unknowns {
            Unknowns::Unitary(z) => z.apply(false, x.all()),
            Unknowns::Order(order) => {
                let mut moved = vec![T::ZERO; order.len()];
                for j in 0..x.cols() {
                    order.iter().zip(x.col(j)).for_each(|(&i, &entry)| moved[i] = entry);
                    x.col_mut(j).copy_from_slice(&moved);
                }
            }
        }
        x
    }
}

/// A node sends up its remaining right-hand side, and then V' times the unknowns found so far.
impl<T: Scalar> Sweep<T> for Ulv<T> {
    const IS_SOLVE: bool = true;

    fn tree(&self) -> &Tree {
        &self.tree
    }

    fn children(&self) -> Option<[&Self; 2]> {
        self.merge.as_ref().map(|merge| merge.children.each_ref())
    }

    fn up(&self, input: &Dense<T>) -> (Mat<T>, Mat<T>) {
        let (kept, count) = (self.equations.kept(), self.packed.cols());
        let (mut rhs, known) = match self.merge.as_deref() {
            None => (self.equations.of_rows(input), Mat::zeros(self.feedback.cols() - kept, input.cols())),
            Some(Merge { upper, lower, translation, .. }) => {
                let (first, second) = input.split_rows(upper.rows() + lower.cols());
                let ((b1, w1), (b2, w2)) = (first.split_rows(upper.rows()), second.split_rows(lower.rows()));
                let mut rhs = Mat::stacked(&[&b1, &b2]);
                let (top, bottom) = rhs.all().cut_rows(upper.rows());
                mul_add(top, -T::ONE, upper, &w2);
                mul_add(bottom, -T::ONE, lower, &w1);
                (self.equations.of_rows(&rhs), mul(translation.h(), &Mat::stacked(&[&w1, &w2])))
            }
        };
        let (remaining, mut z) = rhs.all().cut_rows(kept);
        let triangles = self.packed.row_range(0..count);
        triangular::solve_in_turn(&triangles, &[(Triangle::Upper, true), (Triangle::UnitLower, true)], z.all());
        let mut sent = Mat::stacked(&[&remaining, &known]);
        let ((top, bottom), (rows, basis)) = (sent.all().cut_rows(kept), self.feedback.split_cols(kept));
        mul_add(top, -T::ONE, rows.h(), &z);
        mul_add(bottom, T::ONE, basis.h(), &z);
        let mut x = Mat::zeros(count + self.receives(), input.cols());
        x.all().place(0, 0, &z);
        (self.restore(x), sent)
    }

    fn down(&self, received: &Dense<T>, mut output: ViewMut<'_, T>) {
        let multipliers = self.packed.split_rows(self.packed.cols()).1;
        let eliminated = mul(multipliers.h(), received).scaled(-T::ONE);
        output.add_scaled(T::ONE, &self.restore(Mat::stacked(&[&eliminated, received])));
    }

    fn receives(&self) -> usize {
        self.packed.rows() - self.packed.cols()
    }
}
