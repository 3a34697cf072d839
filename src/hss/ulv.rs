//! The ULV factorization (Chandrasekaran, Gu and Pals, SIMAX 28(3), 2006). O(k² n).
//!
//! At each node the equations are combined so that only the first few meet the row basis. The
//! others then involve the node's unknowns alone, and eliminate as many of them. They are rows of
//! the whole matrix, so they have full rank whenever it does, whatever its diagonal blocks. Both
//! steps use partial pivoting, and a unitary matrix instead if the pivoted factors grow.

use super::sweep::Sweep;
use super::{Hss, Node, nest};
use crate::cluster::{Block, Tree};
use crate::dense::determinant::Determinant;
use crate::dense::lu::Lu;
use crate::dense::qr::{Householder, qr};
use crate::dense::triangular::{self, Triangle};
use crate::dense::{Dense, Mat, Scalar, ViewMut, mul, mul_add, mul_to};
use crate::runtime::join;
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
    /// L and U of the adjoint of the decoupled rows, on the eliminated unknowns.
    triangles: Mat<T>,
    /// The eliminated unknowns depend on the others through -multipliers'.
    multipliers: Mat<T>,
    /// The adjoint of the remaining rows, and then V, on the eliminated unknowns.
    feedback: Mat<T>,
    merge: Option<Box<Merge<T>>>,
}

/// The change of equations that leaves all but the first few without a part in the row basis.
enum Equations<T> {
    /// In this order, the last equations lose the weights times the first ones.
    Interpolated(Vec<usize>, Mat<T>),
    Unitary(Householder<T>),
}

impl<T: Scalar> Equations<T> {
    /// The change for the basis `u`, the rows of `u` that remain, and how many reflections it holds.
    fn new(u: &Dense<T>) -> (Self, Mat<T>, usize) {
        let (m, kept) = (u.rows(), u.cols());
        if m <= kept {
            return (Self::Interpolated((0..m).collect(), Mat::zeros(0, m)), u.to_mat(), 0);
        }
        let lu = Lu::new(u.to_mat());
        if let Some(weights) = lu.interpolation(u, MAX_BASIS_GROWTH) {
            let order = lu.order();
            let remaining = u.select_rows(&order[..kept]);
            return (Self::Interpolated(order, weights), remaining, lu.exchanges());
        }
        let (q, r) = qr(u.to_mat());
        let reflections = q.reflections();
        (Self::Unitary(q), r, reflections)
    }

    fn kept(&self) -> usize {
        match self {
            Self::Interpolated(_, weights) => weights.cols(),
            Self::Unitary(q) => q.t.rows(),
        }
    }

    /// The changed rows of x.
    fn of_rows(&self, x: &Dense<T>) -> Mat<T> {
        match self {
            Self::Interpolated(order, weights) => {
                let mut x = x.select_rows(order);
                let (first, last) = x.all().cut_rows(weights.cols());
                mul_add(last, -T::ONE, weights, &first);
                x
            }
            Self::Unitary(q) => {
                let mut x = x.to_mat();
                q.apply(true, x.all());
                x
            }
        }
    }

    /// The same for the adjoint of x: its first columns, and the others.
    fn of_columns(&self, mut x: Mat<T>) -> (Mat<T>, Mat<T>) {
        let kept = self.kept();
        match self {
            Self::Interpolated(order, weights) => {
                let (first, mut last) = (x.select_cols(&order[..kept]), x.select_cols(&order[kept..]));
                mul_add(last.all(), -T::ONE, &first, weights.h());
                (first, last)
            }
            Self::Unitary(q) => {
                q.apply_on_right(x.all());
                (x.col_range(0..kept).to_mat(), x.col_range(kept..x.cols()).to_mat())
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
    /// The adjoint of its D.
    turned: Mat<T>,
    u: Mat<T>,
    v: Mat<T>,
}

impl<T: Scalar> Reduced<T> {
    /// Factors `a`, which occupies `block`. `None` if its shape alone makes the matrix singular.
    pub fn new(a: &Hss<T>, block: &Block) -> Option<Self> {
        match &a.node {
            Node::Leaf(d) => Self::leaf(d, &a.u, &a.v, block),
            Node::Branch(b) => {
                let [b11, _, _, b22] = block.quarters(b.a11.rows(), b.a11.cols());
                let (first, second) = join(|| Self::new(&b.a11, &b11), || Self::new(&b.a22, &b22));
                Self::branch([first?, second?], [&b.b12, &b.b21], &a.u, &a.v, block)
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
        let mut turned = Mat::block_diagonal(&first.turned, &second.turned);
        let [_, t12, t21, _] = turned.all().quarters(first.turned.rows(), first.turned.cols());
        mul_to(t12, &first.v, lower.h());
        mul_to(t21, &second.v, upper.h());
        let mut merged = Self::eliminate(turned, &nest(&first.u, &second.u, u), &nest(&first.v, &second.v, v), block)?;
        merged.determinant = merged.determinant.times(first.determinant).times(second.determinant);
        let children = [first.factors, second.factors];
        merged.factors.merge = Some(Box::new(Merge { children, upper, lower, translation: v.clone() }));
        Some(merged)
    }

    pub fn leaf(d: &Dense<T>, u: &Dense<T>, v: &Dense<T>, block: &Block) -> Option<Self> {
        Self::eliminate(d.adjoint(), u, v, block)
    }

    /// Reduces the leaf whose D is the adjoint of `turned`.
    fn eliminate(turned: Mat<T>, u: &Dense<T>, v: &Dense<T>, block: &Block) -> Option<Self> {
        let ((equations, u, reflections), n) = (Equations::new(u), turned.rows());
        let (kept, count) = (u.rows(), turned.cols() - u.rows());
        if count > n {
            return None;
        }
        let (remaining, decoupled) = equations.of_columns(turned);
        let mut rest = Mat::beside(&[&remaining, v]);

        let (lu, size) = (Lu::new(decoupled.clone()), decoupled.max_abs());
        let (unknowns, mut triangles, multipliers, pivots) = match lu.interpolation(&decoupled, MAX_GROWTH) {
            Some(multipliers) => {
                lu.permute(rest.all());
                (Unknowns::Order(lu.order()), lu.packed.row_range(0..count).to_mat(), multipliers, lu.determinant())
            }
            None => {
                let (z, r) = qr(decoupled);
                z.apply(true, rest.all());
                let pivots = Determinant::of((0..count).map(|i| r[(i, i)]), z.reflections());
                (Unknowns::Unitary(z), r, Mat::zeros(n - count, count), pivots)
            }
        };
        // A zero pivot, recorded in the determinant, is replaced so that solves stay finite.
        let tiny = f64::EPSILON * if size > 0.0 { size } else { 1.0 };
        for i in 0..count {
            if triangles[(i, i)] == T::ZERO {
                triangles[(i, i)] = T::from(tiny);
            }
        }
        // Expanding along the decoupled rows costs this sign, wherever the node sits.
        let exchanges = reflections + count % 2 * (block.rows.start + kept + block.cols.start);
        let determinant = pivots.conj().times(Determinant::of(std::iter::empty(), exchanges));

        let (feedback, mut reduced) = rest.all().cut_rows(count);
        mul_add(reduced.all(), -T::ONE, &multipliers, &feedback);
        let (d, v) = reduced.split_cols(kept);
        let tree = Tree::leaf(block.cols.len(), block.rows.len());
        let factors =
            Ulv { tree, equations, unknowns, triangles, multipliers, feedback: feedback.to_mat(), merge: None };
        Some(Self { factors, determinant, turned: d.to_mat(), u, v: v.to_mat() })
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
    fn tree(&self) -> &Tree {
        &self.tree
    }

    fn children(&self) -> Option<[&Self; 2]> {
        self.merge.as_ref().map(|merge| merge.children.each_ref())
    }

    fn up(&self, input: &Dense<T>) -> (Mat<T>, Mat<T>) {
        let (kept, count) = (self.equations.kept(), self.triangles.rows());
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
        triangular::solve_in_turn(&self.triangles, &[(Triangle::Upper, true), (Triangle::UnitLower, true)], z.all());
        let mut sent = Mat::stacked(&[&remaining, &known]);
        let ((top, bottom), (rows, basis)) = (sent.all().cut_rows(kept), self.feedback.split_cols(kept));
        mul_add(top, -T::ONE, rows.h(), &z);
        mul_add(bottom, T::ONE, basis.h(), &z);
        let mut x = Mat::zeros(count + self.receives(), input.cols());
        x.all().place(0, 0, &z);
        (self.restore(x), sent)
    }

    fn down(&self, received: &Dense<T>, mut output: ViewMut<'_, T>) {
        let eliminated = mul(self.multipliers.h(), received).scaled(-T::ONE);
        output.add_scaled(T::ONE, &self.restore(Mat::stacked(&[&eliminated, received])));
    }

    fn receives(&self) -> usize {
        self.multipliers.rows()
    }
}
