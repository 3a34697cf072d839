//! The elimination of a diagonal block that has bases, by one of the factorizations of a single process.
//!
//! What remains is a Schur complement of the size of the rank, in the form of an HSS leaf (D, U, V). Its unknowns s
//! solve D * s + U * f = rhs, where f comes from the rest of the matrix. The block acts on the rest through V' * s + g,
//! where g depends on the right-hand side alone.

use super::local::{Bases, LocalMatrix, TopNode};
use super::message::message;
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

/// A HODLR block whose reciprocal condition number is below this is eliminated in ULV form. The Woodbury formula
/// applies the block's inverse, and so loses digits even if the whole matrix is well conditioned.
const MIN_WOODBURY_RCOND: f64 = 1e-12;

/// The factors of one diagonal block A.
pub(super) enum LocalFactor<T> {
    /// For a HODLR block with the bases U and V. With y = A \ U, the solution is x = A \ b + y * s.
    Woodbury {
        factor: Factor<T>,
        y: Mat<T>,
        v: Arc<Mat<T>>,
    },
    Ulv(Ulv<T>),
    /// `rank` is the number of columns of the block's basis.
    Cholesky {
        factors: Cholesky<T>,
        rank: usize,
    },
}

/// What an elimination leaves.
pub(super) struct SchurComplement<T> {
    d: Mat<T>,
    /// `None` stands for the identity.
    pub u: Option<Mat<T>>,
    /// `None` if the leaf is Hermitian, so that V = U.
    v: Option<Mat<T>>,
}
message!(SchurComplement<T> { d, u, v });

/// What a solve passes up from an eliminated block.
pub(super) struct ReducedRhs<T> {
    /// The right-hand side of the Schur complement.
    pub rhs: Mat<T>,
    /// The term g.
    pub known_outgoing: Mat<T>,
}
message!(ReducedRhs<T> { rhs, known_outgoing });

/// What a solve keeps between its up sweep and its down sweep.
pub(super) struct SolveState<T> {
    /// The part of the solution that does not depend on s.
    x: Mat<T>,
    /// `None` for the Woodbury formula, which needs no more.
    partial: Option<Partial<T>>,
}

pub(super) struct Elimination<T> {
    pub factor: LocalFactor<T>,
    pub schur_complement: SchurComplement<T>,
    /// The determinant of the matrix over that of the matrix with the Schur complement in the block's place.
    pub determinant: Determinant<T>,
}

impl<T: Scalar> SchurComplement<T> {
    /// V if `columns`, and else U. `None` stands for the identity.
    fn basis(&self, columns: bool) -> Option<&Mat<T>> {
        self.v.as_ref().filter(|_| columns).or(self.u.as_ref())
    }

    fn basis_times(&self, columns: bool, x: &Dense<T>) -> Mat<T> {
        self.basis(columns).map_or_else(|| x.to_mat(), |basis| mul(basis, x))
    }

    fn rank(&self, columns: bool) -> usize {
        self.basis(columns).unwrap_or(&self.d).cols()
    }

    /// The `node` with these two children, as one dense leaf: [D1, U1 * B12 * V2'; U2 * B21 * V1', D2].
    pub fn merged([first, second]: &[Self; 2], node: &TopNode<T>) -> Hss<T> {
        let block = |rows: &Self, b: &Dense<T>, cols: &Self| {
            rows.basis_times(false, &cols.basis_times(true, &b.adjoint()).adjoint())
        };
        let is_hermitian = first.v.is_none() && second.v.is_none() && node.b21.is_none();
        let split = first.d.rows();
        let mut d = Mat::block_diagonal(&first.d, &second.d);
        d.all().place(0, split, &block(first, &node.b12, second));
        if !is_hermitian {
            d.all().place(split, 0, &block(second, &node.b21.clone().unwrap_or_else(|| node.b12.adjoint()), first));
        }
        let basis = |columns: bool| {
            let translation = node.translations[usize::from(columns)].to_dense_uncached();
            let (top, bottom) = translation.split_rows(first.rank(columns));
            Basis::from(Mat::stacked(&[&first.basis_times(columns, &top), &second.basis_times(columns, &bottom)]))
        };
        Hss::leaf(if is_hermitian { d.mirrored() } else { d }, basis(false), basis(true))
    }
}

impl<T: Scalar> Elimination<T> {
    /// Eliminates this process's diagonal block. If `stable`, by ULV, which is right even for a singular block.
    pub fn of_block(a: &LocalMatrix<T>, stable: bool, options: &Options) -> Result<Self> {
        let (block, [u, v]) = match &a.bases {
            Bases::Nested(node) => return Ok(Self::of_node(node, stable)),
            Bases::Explicit(bases) => (&a.block, bases),
        };
        let factor = (!stable && block.rows() > 0).then(|| Factor::new(block, options)).transpose()?;
        if let Some(factor) = factor.filter(|factor| factor.rcond() >= MIN_WOODBURY_RCOND) {
            let y = factor.solve(u)?;
            let determinant = factor.determinant();
            let schur_complement =
                SchurComplement { d: Mat::identity(u.cols(), u.cols()), u: None, v: Some(mul(y.h(), v)) };
            return Ok(Self {
                factor: LocalFactor::Woodbury { factor, y, v: v.clone() },
                schur_complement,
                determinant,
            });
        }
        let norm = Some(block.rough_norm()).filter(|&norm| norm > 0.0).unwrap_or(1.0);
        let tolerance = &Tolerance::new(&options.exact(), norm / 2.0);
        Ok(Self::of_node(&hodlr_to_node(&block.as_hodlr(), [u, v], norm, tolerance), true))
    }

    /// Eliminates an HSS node: by Cholesky if it is definite and not asked to be `stable`, and else by ULV.
    pub fn of_node(node: &Hss<T>, stable: bool) -> Self {
        if !stable
            && node.has_hermitian_generators()
            && let Ok((factors, d, u)) = Cholesky::reduce(node, false)
        {
            let determinant = factors.determinant();
            let factor = LocalFactor::Cholesky { factors, rank: node.v.cols() };
            return Self { factor, schur_complement: SchurComplement { d, u, v: None }, determinant };
        }
        let reduced = Reduced::new(node, &Block::whole(node.rows(), node.cols())).expect("the node is square");
        let [d_adjoint, v] = reduced.blocks();
        let schur_complement =
            SchurComplement { d: d_adjoint.adjoint(), u: Some(reduced.u.clone()), v: Some(v.to_mat()) };
        Self { factor: LocalFactor::Ulv(reduced.factors), schur_complement, determinant: reduced.determinant }
    }
}

impl<T: Scalar> LocalFactor<T> {
    /// The first half of a solve with the right-hand side `b`.
    pub fn up_sweep(&self, b: &Dense<T>) -> Result<(SolveState<T>, ReducedRhs<T>)> {
        fn swept<T: Scalar>(factors: &impl Sweep<T>, b: &Dense<T>, mut x: Mat<T>) -> (SolveState<T>, ReducedRhs<T>) {
            let (partial, sent) = up_sweep(factors, b, x.all());
            let (rhs, known_outgoing) = sent.split_rows(factors.receives());
            let reduced = ReducedRhs { rhs: rhs.to_mat(), known_outgoing: known_outgoing.to_mat() };
            (SolveState { x, partial: Some(partial) }, reduced)
        }
        let mut x = Mat::zeros(b.rows(), b.cols());
        Ok(match self {
            Self::Ulv(factors) => swept(factors, b, x),
            Self::Cholesky { factors, rank } => {
                let (state, reduced) = swept(factors, b, x);
                (state, ReducedRhs { known_outgoing: Mat::zeros(*rank, b.cols()), ..reduced })
            }
            Self::Woodbury { factor, y, v } => {
                factor.solve_to(b, x.all())?;
                let reduced = ReducedRhs { rhs: Mat::zeros(y.cols(), b.cols()), known_outgoing: mul(v.h(), &x) };
                (SolveState { x, partial: None }, reduced)
            }
        })
    }

    /// The second half: the solution, given the unknowns `s` of the Schur complement.
    pub fn down_sweep(&self, SolveState { mut x, partial }: SolveState<T>, s: &Dense<T>) -> Mat<T> {
        match (self, partial) {
            (Self::Woodbury { y, .. }, _) => mul_add(x.all(), T::ONE, y, s),
            (Self::Ulv(factors), Some(partial)) => down_sweep(factors, partial, s, x.all()),
            (Self::Cholesky { factors, .. }, Some(partial)) => down_sweep(factors, partial, s, x.all()),
            _ => unreachable!("the up sweep of an HSS node leaves its state"),
        }
        x
    }
}
