//! What one process holds of a matrix, and the product with it.
//!
//! The top of the tree is in HSS form. Each process has a diagonal block with a row and a column basis, and at most
//! one node above, which is of the size of the rank.

use super::link::Processes;
use crate::dense::{Dense, Mat, Scalar, ViewMut, mul, mul_add};
use crate::error::Result;
use crate::hss::sweep::Sweep;
use crate::hss::{Basis, Hss};
use crate::matrix::Matrix;
use crate::runtime::join;
use crate::scaling::{Scaling, scale_rows};
use std::sync::Arc;

/// The row and column bases of a diagonal block, through which it is coupled to the other processes.
#[derive(Clone)]
pub(super) enum Bases<T> {
    /// U and V of a HODLR block, each with a row for each of its rows.
    Explicit([Arc<Mat<T>>; 2]),
    /// An HSS block, as a node that has bases of its own. It shares its storage with the block.
    Nested(Hss<T>),
}

/// The HSS node that joins two ranges of processes.
pub(super) struct TopNode<T> {
    pub b12: Mat<T>,
    /// `None` stands for b12'.
    pub b21: Option<Mat<T>>,
    /// Those of the row basis and of the column basis.
    pub translations: [Basis<T>; 2],
}

/// One process's share of a matrix.
#[derive(Clone)]
pub(super) struct LocalMatrix<T> {
    pub processes: Processes,
    /// The diagonal block.
    pub block: Matrix<T>,
    pub bases: Bases<T>,
    /// The node that this process owns, if any.
    pub top_node: Option<Arc<TopNode<T>>>,
}

/// The adjoint of a node's column basis, or else of its row basis, times x.
fn project<T: Scalar>(node: &Hss<T>, columns: bool, x: &Dense<T>) -> Mat<T> {
    let own = if columns { &node.v } else { &node.u };
    if own.cols() == 0 {
        return Mat::zeros(0, x.cols());
    }
    let Some([first, second]) = node.children() else { return own.project(x) };
    let (top, bottom) = x.split_rows(first.rows());
    let (top, bottom) = join(|| project(first, columns, &top), || project(second, columns, &bottom));
    own.project(&Mat::stacked(&[&top, &bottom]))
}

/// y += that basis times x.
fn add_expanded<T: Scalar>(node: &Hss<T>, columns: bool, x: &Dense<T>, y: ViewMut<'_, T>) {
    let basis = |node: &Hss<T>| if columns { node.v.clone() } else { node.u.clone() };
    match node.children() {
        _ if x.rows() == 0 => {}
        None => basis(node).spread(x, y),
        Some([first, second]) => {
            let mut both = Mat::zeros(basis(node).rows(), x.cols());
            basis(node).spread(x, both.all());
            let (x1, x2) = both.split_rows(basis(first).cols());
            let (y1, y2) = y.cut_rows(first.rows());
            join(|| add_expanded(first, columns, &x1, y1), || add_expanded(second, columns, &x2, y2));
        }
    }
}

impl<T: Scalar> TopNode<T> {
    /// [B12 * second, B21 * first], or the same for the adjoint: what each half gets from the other's outgoing vectors.
    pub fn couple(&self, adjoint: bool, [first, second]: &[Mat<T>; 2]) -> [Mat<T>; 2] {
        let lower = |adjoint: bool| self.b21.as_ref().map_or(self.b12.op(!adjoint), |b21| b21.op(adjoint));
        let (upper, lower) = if adjoint { (lower(true), self.b12.h()) } else { (self.b12.op(false), lower(false)) };
        [mul(upper, second), mul(lower, first)]
    }
}

impl<T: Scalar> LocalMatrix<T> {
    /// The node of a process that is known to own one.
    pub fn owned_node(&self) -> &TopNode<T> {
        self.top_node.as_deref().expect("the process owns a node")
    }

    /// This process's rows of A * x, or of A' * x.
    pub fn times(&self, adjoint: bool, x: &Dense<T>) -> Result<Mat<T>> {
        let mut y = self.block.times(adjoint, x);
        self.add_off_diagonal_product(adjoint, x, y.all()).map(|()| y)
    }

    /// Adds to y the part of that product which comes from the other processes.
    pub fn add_off_diagonal_product(&self, adjoint: bool, x: &Dense<T>, y: ViewMut<'_, T>) -> Result<()> {
        // A product goes up through the column bases and down through the row bases, and the adjoint the other way.
        let (up, down) = (usize::from(!adjoint), usize::from(adjoint));
        let outgoing = match &self.bases {
            Bases::Explicit(bases) => mul(bases[up].h(), x),
            Bases::Nested(node) => project(node, !adjoint, x),
        };
        let mut from_sibling = None;
        self.processes.up_sweep(&outgoing, |halves| {
            let node = self.owned_node();
            from_sibling = Some(node.couple(adjoint, &halves));
            let [first, second] = &halves;
            Ok(node.translations[up].project(&Mat::stacked(&[first, second])))
        })?;
        let incoming = self.processes.down_sweep(Mat::zeros(0, x.cols()), |from_parent| {
            let [first, second] = from_sibling.expect("the up sweep has passed this node");
            let mut both = Mat::stacked(&[&first, &second]);
            self.owned_node().translations[down].spread(&from_parent, both.all());
            <[_; 2]>::from(both.split_rows(first.rows())).map(|half| half.to_mat())
        })?;
        match &self.bases {
            Bases::Explicit(bases) => mul_add(y, T::ONE, &bases[down], &incoming),
            Bases::Nested(node) => add_expanded(node, adjoint, &incoming, y),
        }
        Ok(())
    }

    /// The scaled matrix, given the `scaling` of this process's rows and columns.
    pub fn rescaled(&self, scaling: &Scaling) -> Self {
        let (block, bases) = match &self.bases {
            Bases::Explicit([u, v]) => {
                let bases = [scale_rows(u, &scaling.rows).into(), scale_rows(v, &scaling.cols).into()];
                (self.block.rescaled(scaling), Bases::Explicit(bases))
            }
            Bases::Nested(node) => {
                let node = node.rescaled(&scaling.rows, &scaling.cols);
                (node.clone().into(), Bases::Nested(node))
            }
        };
        Self { block, bases, ..self.clone() }
    }
}
