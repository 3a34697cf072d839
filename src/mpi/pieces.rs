//! The elimination of a diagonal block that has bases, by one of the factorizations of a single process.
//!
//! Each leaves a small leaf, whose unknowns s solve D * s + U * (what the node receives) = rhs. The node sends
//! V' * s, and a part that is known beforehand.

use super::packet::Packet;
use super::parts::{Bases, Joint, Parts};
use crate::cluster::Block;
use crate::convert::hodlr_to_node;
use crate::dense::determinant::Determinant;
use crate::dense::{Dense, Mat, Scalar, mul, mul_add};
use crate::error::Result;
use crate::hss::cholesky::Cholesky;
use crate::hss::sweep::{Partial, Sweep, down_sweep, up_sweep};
use crate::hss::ulv::{Reduced, Ulv};
use crate::hss::{Basis, Hss};
use crate::lowrank::Tolerance;
use crate::matrix::Factor;
use crate::options::Options;
use std::sync::Arc;

/// A HODLR block whose reciprocal condition number is below this is eliminated in ULV form.
const DOUBTFUL: f64 = 1e-12;

pub(super) enum Piece<T> {
    /// The factors of a HODLR block, its solution Y for the row basis, and the column basis. Then x = A \ b + Y * s.
    Woodbury(Factor<T>, Mat<T>, Arc<Mat<T>>),
    Ulv(Ulv<T>),
    /// With the number of columns of the basis.
    Cholesky(Cholesky<T>, usize),
}

/// The leaf that an elimination leaves.
pub(super) struct Remainder<T> {
    d: Mat<T>,
    /// `None` stands for the identity.
    pub u: Option<Mat<T>>,
    /// `None` if the leaf is Hermitian.
    v: Option<Mat<T>>,
}

/// A solve after its sweep up.
pub(super) struct Begun<T>(Mat<T>, Option<Partial<T>>);

type Eliminated<T> = (Piece<T>, Remainder<T>, Determinant<T>);

impl<T: Scalar> Remainder<T> {
    pub fn packed(self) -> Packet {
        let packet = Packet::of(&self.d).with_indices(&[self.u.is_some().into(), self.v.is_some().into()]);
        [self.u, self.v].iter().flatten().fold(packet, |packet, basis| packet.with(basis))
    }

    pub fn unpacked(mut packet: Packet) -> Self {
        let (d, has) = (packet.take(), packet.indices());
        let [u, v] = [0, 1].map(|k| (has[k] == 1).then(|| packet.take()));
        Self { d, u, v }
    }

    /// The row basis times x, or the column basis.
    fn expand(&self, columns: bool, x: &Dense<T>) -> Mat<T> {
        self.v.as_ref().filter(|_| columns).or(self.u.as_ref()).map_or_else(|| x.to_mat(), |basis| mul(basis, x))
    }

    fn width(&self, columns: bool) -> usize {
        self.v.as_ref().filter(|_| columns).or(self.u.as_ref()).unwrap_or(&self.d).cols()
    }

    /// The node of `joint` with these two leaves, as one leaf.
    pub fn merged([first, second]: &[Self; 2], joint: &Joint<T>) -> Hss<T> {
        let block =
            |rows: &Self, b: &Dense<T>, cols: &Self| rows.expand(false, &cols.expand(true, &b.adjoint()).adjoint());
        let is_hermitian = first.v.is_none() && second.v.is_none() && joint.b21.is_none();
        let (mut d, at) = (Mat::block_diagonal(&first.d, &second.d), first.d.rows());
        d.all().place(0, at, &block(first, &joint.b12, second));
        if !is_hermitian {
            d.all().place(at, 0, &block(second, &joint.b21.clone().unwrap_or_else(|| joint.b12.adjoint()), first));
        }
        let basis = |columns: bool| {
            let translation = joint.translations[usize::from(columns)].transient();
            let (top, bottom) = translation.split_rows(first.width(columns));
            Basis::from(Mat::stacked(&[&first.expand(columns, &top), &second.expand(columns, &bottom)]))
        };
        Hss::leaf(if is_hermitian { d.mirrored() } else { d }, basis(false), basis(true))
    }
}

impl<T: Scalar> Piece<T> {
    /// Only the `stable` factors hold whatever the block is.
    pub fn of_block(parts: &Parts<T>, stable: bool, options: &Options) -> Result<Eliminated<T>> {
        let (block, [u, v]) = match &parts.bases {
            Bases::Nested(node) => return Ok(Self::of_node(node, stable)),
            Bases::Long(bases) => (&parts.block, bases),
        };
        let factor = (!stable && block.rows() > 0).then(|| Factor::new(block, options)).transpose()?;
        if let Some(factor) = factor.filter(|factor| factor.rcond() >= DOUBTFUL) {
            let (y, determinant) = (factor.solve(u)?, factor.determinant());
            let rest = Remainder { d: Mat::identity(u.cols(), u.cols()), u: None, v: Some(mul(y.h(), v)) };
            return Ok((Self::Woodbury(factor, y, v.clone()), rest, determinant));
        }
        let size = Some(block.rough_norm()).filter(|&size| size > 0.0).unwrap_or(1.0);
        let tolerance = &Tolerance::new(&options.exact(), size / 2.0);
        Ok(Self::of_node(&hodlr_to_node(&block.as_hodlr(), [u, v], size, tolerance), true))
    }

    pub fn of_node(node: &Hss<T>, stable: bool) -> Eliminated<T> {
        if !stable
            && node.has_hermitian_generators()
            && let Ok((factors, d, u)) = Cholesky::reduce(node, false)
        {
            let determinant = factors.determinant();
            return (Self::Cholesky(factors, node.v.cols()), Remainder { d, u, v: None }, determinant);
        }
        let reduced = Reduced::new(node, &Block::whole(node.rows(), node.cols())).expect("the node is square");
        let [turned, v] = reduced.blocks();
        let rest = Remainder { d: turned.adjoint(), u: Some(reduced.u.clone()), v: Some(v.to_mat()) };
        (Self::Ulv(reduced.factors), rest, reduced.determinant)
    }

    /// The first half of a solve: the right-hand side of the small leaf, and the known part of what the node sends.
    pub fn up(&self, b: &Dense<T>) -> (Begun<T>, [Mat<T>; 2]) {
        fn swept<T: Scalar>(factors: &impl Sweep<T>, b: &Dense<T>, mut x: Mat<T>) -> (Begun<T>, [Mat<T>; 2]) {
            let (partial, sent) = up_sweep(factors, b, x.all());
            (Begun(x, Some(partial)), <[_; 2]>::from(sent.split_rows(factors.receives())).map(|part| part.to_mat()))
        }
        let mut x = Mat::zeros(b.rows(), b.cols());
        match self {
            Self::Ulv(factors) => swept(factors, b, x),
            Self::Cholesky(factors, rank) => {
                let (begun, [rhs, _]) = swept(factors, b, x);
                (begun, [rhs, Mat::zeros(*rank, b.cols())])
            }
            Self::Woodbury(factor, y, v) => {
                factor.solve_to(b, x.all()).expect("the sizes conform");
                let sent = [Mat::zeros(y.cols(), b.cols()), mul(v.h(), &x)];
                (Begun(x, None), sent)
            }
        }
    }

    /// The solution, given the unknowns of the small leaf.
    pub fn down(&self, Begun(mut x, partial): Begun<T>, unknowns: &Dense<T>) -> Mat<T> {
        match (self, partial) {
            (Self::Woodbury(_, y, _), _) => mul_add(x.all(), T::ONE, y, unknowns),
            (Self::Ulv(factors), Some(partial)) => down_sweep(factors, partial, unknowns, x.all()),
            (Self::Cholesky(factors, _), Some(partial)) => down_sweep(factors, partial, unknowns, x.all()),
            _ => unreachable!("a sweep leaves its state"),
        }
        x
    }
}
