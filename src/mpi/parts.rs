//! What one process holds of a matrix, and the product with it.
//!
//! The top of the tree is in HSS form. Each process has a diagonal block with a row and a column basis, and at most
//! one node above, which is of the size of the rank.

use super::link::Processes;
use super::packet::Packet;
use crate::dense::{Dense, Mat, Scalar, ViewMut, mul, mul_add};
use crate::error::Result;
use crate::hss::sweep::Sweep;
use crate::hss::{Basis, Hss};
use crate::matrix::Matrix;
use crate::runtime::join;
use crate::scaling::{Scaling, scale_rows};
use std::sync::Arc;

/// The bases that tie a diagonal block to the rest.
#[derive(Clone)]
pub(super) enum Bases<T> {
    /// Those of the rows and of the columns of a HODLR block.
    Long([Arc<Mat<T>>; 2]),
    /// An HSS block again, as a node.
    Nested(Hss<T>),
}

/// The node that joins two ranges of processes.
pub(super) struct Joint<T> {
    pub b12: Mat<T>,
    /// `None` stands for b12'.
    pub b21: Option<Mat<T>>,
    /// Those of the row basis and of the column basis.
    pub translations: [Basis<T>; 2],
}

#[derive(Clone)]
pub(super) struct Parts<T> {
    pub processes: Processes,
    pub block: Matrix<T>,
    pub bases: Bases<T>,
    pub joint: Option<Arc<Joint<T>>>,
}

/// The adjoint of a node's column basis, or else of its row basis, times x.
fn project<T: Scalar>(node: &Hss<T>, columns: bool, x: &Dense<T>) -> Mat<T> {
    let own = if columns { &node.v } else { &node.u };
    let Some([first, second]) = node.children().filter(|_| own.cols() > 0) else {
        return if own.cols() == 0 { Mat::zeros(0, x.cols()) } else { own.project(x) };
    };
    let (top, bottom) = x.split_rows(first.rows());
    let (top, bottom) = join(|| project(first, columns, &top), || project(second, columns, &bottom));
    own.project(&Mat::stacked(&[&top, &bottom]))
}

/// y += that basis times x.
fn spread<T: Scalar>(node: &Hss<T>, columns: bool, x: &Dense<T>, y: ViewMut<'_, T>) {
    let of = |node: &Hss<T>| if columns { node.v.clone() } else { node.u.clone() };
    match node.children() {
        _ if x.rows() == 0 => {}
        None => of(node).spread(x, y),
        Some([first, second]) => {
            let mut both = Mat::zeros(of(node).rows(), x.cols());
            of(node).spread(x, both.all());
            let ((x1, x2), (y1, y2)) = (both.split_rows(of(first).cols()), y.cut_rows(first.rows()));
            join(|| spread(first, columns, &x1, y1), || spread(second, columns, &x2, y2));
        }
    }
}

impl<T: Scalar> Joint<T> {
    /// What each half receives from the other, given what the halves send.
    pub fn across(&self, adjoint: bool, [first, second]: &[Mat<T>; 2]) -> [Mat<T>; 2] {
        let lower = |adjoint: bool| self.b21.as_ref().map_or(self.b12.op(!adjoint), |b21| b21.op(adjoint));
        let (upper, lower) = if adjoint { (lower(true), self.b12.h()) } else { (self.b12.op(false), lower(false)) };
        [mul(upper, second), mul(lower, first)]
    }
}

impl<T: Scalar> Parts<T> {
    /// This process's rows of A * x, or of A' * x.
    pub fn times(&self, adjoint: bool, x: &Dense<T>) -> Result<Mat<T>> {
        let mut y = self.block.times(adjoint, x);
        self.add_coupled(adjoint, x, y.all()).map(|()| y)
    }

    /// Adds to y the part of that product which comes from the other processes.
    pub fn add_coupled(&self, adjoint: bool, x: &Dense<T>, y: ViewMut<'_, T>) -> Result<()> {
        let (inward, outward) = (usize::from(!adjoint), usize::from(adjoint));
        let sent = match &self.bases {
            Bases::Long(bases) => mul(bases[inward].h(), x),
            Bases::Nested(node) => project(node, !adjoint, x),
        };
        let (joint, mut across) = (|| self.joint.as_deref().expect("the process keeps a node"), None);
        self.processes.climb(Packet::of(&sent), |packets| {
            let sent = packets.map(|mut packet| packet.take());
            across = Some(joint().across(adjoint, &sent));
            Ok(Packet::of(&joint().translations[inward].project(&Mat::stacked(&[&sent[0], &sent[1]]))))
        })?;
        let split = |mut packet: Packet| {
            let [first, second] = across.expect("the sweep has passed");
            let mut both = Mat::stacked(&[&first, &second]);
            joint().translations[outward].spread(&packet.take(), both.all());
            <[_; 2]>::from(both.split_rows(first.rows())).map(|half| Packet::of(&half))
        };
        let received = self.processes.descend(Packet::of(&Mat::<T>::zeros(0, x.cols())), split)?.take();
        match &self.bases {
            Bases::Long(bases) => mul_add(y, T::ONE, &bases[outward], &received),
            Bases::Nested(node) => spread(node, adjoint, &received, y),
        }
        Ok(())
    }

    /// The matrix under weights, of which these are this process's.
    pub fn rescaled(&self, weights: &Scaling) -> Self {
        let (block, bases) = match &self.bases {
            Bases::Long([u, v]) => {
                let bases = [scale_rows(u, &weights.rows).into(), scale_rows(v, &weights.cols).into()];
                (self.block.rescaled(weights), Bases::Long(bases))
            }
            Bases::Nested(node) => {
                let node = node.rescaled(&weights.rows, &weights.cols);
                (node.clone().into(), Bases::Nested(node))
            }
        };
        Self { block, bases, ..self.clone() }
    }
}
