//! Solves by block LU, refined and verified. Where that does not suffice, as for a singular diagonal block, the matrix is
//! solved in HODLR form, whose factorization is stable.

use super::arithmetic::tolerance_for;
use super::lu::{BlockLu, Fill, Triangle};
use super::{Halr, Node, Parts};
use crate::cluster::Tree;
use crate::dense::determinant::Determinant;
use crate::dense::{Dense, Mat, Scalar, ViewMut};
use crate::error::{Error, Result};
use crate::interface::{Algebra, Factors, Hierarchical, Operand, Product};
use crate::lowrank::sketch::norm_probe;
use crate::lowrank::{LowRank, Tolerance};
use crate::matrix::{Factor, Format, lu_residual, unstable_lu};
use crate::options::Options;
use crate::runtime::barrier;
use crate::verify::{
    EQUILIBRATE_BELOW_RCOND, SINGULAR_RCOND, Solve, System, Verified, agree, allowed_lu_residual, attainable, probes,
};
use std::sync::Arc;

/// The factors are truncated this much below the threshold, since each block takes errors from every earlier step.
const FACTOR_MARGIN: f64 = 8.0;
/// A quotient takes two triangular solves, which share the error that it may have.
const TRIANGULAR_SOLVES: f64 = 2.0;

/// The block LU factors, and the threshold at which they were truncated.
pub(super) struct Truncated<T> {
    factors: BlockLu<T>,
    threshold: f64,
}

impl<T: Scalar> Solve<T> for Truncated<T> {
    fn solve(&self, b: &Dense<T>, mut x: ViewMut<'_, T>) -> Result<()> {
        x.copy_from(b);
        [Triangle::Lower, Triangle::Upper].into_iter().for_each(|triangle| self.factors.solve(triangle, x.all()));
        Ok(())
    }

    fn threshold(&self) -> f64 {
        self.threshold
    }
}

/// A copy of the matrix that holds no factors, so that factors can hold it; and about its norm.
pub(super) struct Original<T> {
    matrix: Halr<T>,
    norm: f64,
}

impl<T: Scalar> System<T> for Original<T> {
    fn product(&self, x: &Dense<T>) -> Result<Mat<T>> {
        Ok(self.matrix.times(false, x))
    }

    fn norm(&self) -> f64 {
        self.norm
    }
}

#[allow(clippy::large_enum_variant, reason = "it lives behind an `Arc`")]
pub(super) enum Factorization<T> {
    BlockLu(Original<T>, Verified<Truncated<T>>),
    /// The stable factors of the HODLR form.
    Converted(Factor<T>),
}

impl<T: Scalar> std::fmt::Debug for Factorization<T> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Factorization").field("rcond", &self.rcond()).finish_non_exhaustive()
    }
}

impl<T: Scalar> Factors<T> for Factorization<T> {
    fn cols(&self) -> usize {
        match self {
            Self::BlockLu(system, _) => system.matrix.cols,
            Self::Converted(factor) => factor.cols(),
        }
    }

    fn rcond(&self) -> f64 {
        match self {
            Self::BlockLu(_, factors) => factors.quality.rcond,
            Self::Converted(factor) => factor.rcond(),
        }
    }

    fn solve_to(&self, b: &Dense<T>, x: ViewMut<'_, T>) -> Result<()> {
        match self {
            Self::BlockLu(system, factors) => {
                system.matrix.require_system(false, b, &x)?;
                barrier(|| factors.solve_to(system, b, x))
            }
            Self::Converted(factor) => factor.solve_to(b, x),
        }
    }

    fn determinant(&self) -> Determinant<T> {
        match self {
            Self::BlockLu(_, factors) => factors.solver.factors.determinant(),
            Self::Converted(factor) => factor.determinant(),
        }
    }
}

impl<T: Scalar> Halr<T> {
    /// The block LU factors, unless the elimination breaks down.
    fn block_lu(&self, norm: f64, options: &Options) -> Result<Option<BlockLu<T>>> {
        match barrier(|| Ok(BlockLu::new(self, &Tolerance::new(&options.lower_threshold(FACTOR_MARGIN), norm)))) {
            Err(Error::NonFinite(_)) => Ok(None),
            other => other,
        }
    }

    fn converted(&self, options: &Options) -> Result<Factor<T>> {
        let (tree, exact) = (Tree::balanced(self.rows, self.cols, options.block_size)?, &options.exact());
        Factor::new(&self.to_matrix(Format::Hodlr, &tree, exact)?, exact)
    }

    fn new_factorization(&self, options: &Options) -> Result<Factorization<T>> {
        let matrix = if let Parts::Branch(blocks) = self.parts() { Self::joined(blocks.clone()) } else { self.clone() };
        let system = Original { norm: self.rough_norm(), matrix };
        if self.rows == self.cols
            && let Some(factors) = self.block_lu(system.norm, options)?
        {
            let probes = probes(system.norm, &self.times(false, &norm_probe(self.cols)), self.rows);
            let solver = Truncated { factors, threshold: attainable(options) };
            let x = solver.solved(&probes)?;
            let factors = Verified::new(&system, solver, &probes, x)?;
            if factors.quality.is_stable() && factors.quality.rcond >= EQUILIBRATE_BELOW_RCOND {
                return Ok(Factorization::BlockLu(system, factors));
            }
        }
        self.converted(options).map(Factorization::Converted)
    }

    /// The factorization of the matrix, or of its adjoint. A branch keeps it if `options.remember`.
    #[inline(never)]
    pub(super) fn factorization(&self, adjoint: bool, options: &Options) -> Result<Arc<Factorization<T>>> {
        let compute = || if adjoint { self.adjoint() } else { self.clone() }.new_factorization(options).map(Arc::new);
        let Node::Branch(branch) = &self.node else { return compute() };
        branch.factors.get_or_compute(adjoint, attainable(options), options.remember, compute)
    }

    /// x = A \ b, even if A is singular; least squares if it is rectangular. Returns the estimate [`Factor::rcond`].
    /// The factorization costs about as much as a product, and is kept.
    pub fn solve_to(&self, b: &Dense<T>, x: ViewMut<'_, T>, options: &Options) -> Result<f64> {
        Hierarchical::solve_to(self, false, b, x, options)
    }

    /// A \ B, or the inverse for `None`, even if A is singular; and the estimate [`Factor::rcond`].
    #[inline(never)]
    pub fn divide(&self, b: Option<&Self>, options: &Options) -> Result<(Self, f64)> {
        barrier(|| {
            self.require_square("division with a hierarchical right-hand side")?;
            let b = &b.map_or_else(|| self.identity_like(options), |b| Ok(b.clone()))?;
            self.require_right_hand_side(false, b.rows)?;
            let solved = |b: &Dense<T>| {
                let mut x = Mat::zeros(self.cols, b.cols());
                self.solve_to(b, x.all(), options).map(|rcond| (x, rcond))
            };
            let (x, rcond) = match &b.node {
                Node::Dense(f) => solved(f).map(|(x, rcond)| (x.into(), rcond)),
                Node::LowRank(b) => {
                    solved(&b.u).map(|(u, rcond)| (LowRank { u: u.into(), v: b.v.clone() }.into(), rcond))
                }
                Node::Branch(_) => self.divide_branch(b, options),
            }?;
            // The quotient by a singular matrix may be infinite, and comes with a warning.
            Ok((if rcond < SINGULAR_RCOND { x } else { x.unless_overflowed()? }, rcond))
        })
    }

    /// [`Halr::divide`] by the block LU factors or, if its residual is too large, in HODLR form.
    fn divide_branch(&self, b: &Self, options: &Options) -> Result<(Self, f64)> {
        let factor = match &*self.factorization(false, options)? {
            Factorization::Converted(factor) => factor.clone(),
            Factorization::BlockLu(system, Verified { solver: Truncated { factors, .. }, quality, .. }) => {
                let b_times = |adjoint: bool, v: &Dense<T>| b.times(adjoint, v);
                // What is truncated is a right-hand side, whose error the rest of the solve magnifies. If A is ill
                // conditioned, such a block can be far larger than B, and must still be cut against B alone.
                let tolerance = tolerance_for(b.cols, &b_times, &options.lower_threshold(TRIANGULAR_SOLVES))
                    .without_own_norms(attainable(&options.exact()));
                let y = factors.divide(Triangle::Lower, b, Fill::Compress, &tolerance);
                let x = factors.divide(Triangle::Upper, &y, Fill::Compress, &tolerance);
                let ax_times = |adjoint: bool, v: &Dense<T>| self.product_times(&x, adjoint, v);
                if agree(b.cols, &ax_times, &b_times, system.norm * x.rough_norm(), options) {
                    return Ok((x, quality.rcond));
                }
                self.converted(options)?
            }
        };
        let b = b.to_matrix(Format::Hodlr, &factor.tree().with_cols(b.cols), options)?;
        let x = factor.divide(Some(&b), options)?;
        Ok((Self::from_matrix(&x, None, options)?.with_warning(x.warning().map(String::from)), factor.rcond()))
    }

    /// The determinant, as a logarithm and a phase.
    pub fn determinant(&self, options: &Options) -> Result<Determinant<T>> {
        Hierarchical::determinant(self, options)
    }

    /// L and U with A = L * U, where the leaves of L have their rows permuted. It fails if that pivoting is not enough.
    #[inline(never)]
    pub fn lu(&self, options: &Options) -> Result<(Self, Self)> {
        barrier(|| {
            self.require_square("lu")?;
            let norm = self.rough_norm();
            let is_accurate = |factors: &(Self, Self)| lu_residual(self, factors, norm) <= allowed_lu_residual(options);
            self.block_lu(norm, options)?.map(|factors| factors.unpack()).filter(is_accurate).ok_or_else(unstable_lu)
        })
    }
}
