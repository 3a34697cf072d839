//! Block LU with pivoting inside the leaves, refined and verified. Where that does not suffice, as for a singular
//! diagonal block, the matrix is solved in HODLR form, whose factorization is stable.

use super::arithmetic::tolerance_for;
use super::{Halr, Node, Parts};
use crate::cluster::Tree;
use crate::dense::determinant::Determinant;
use crate::dense::lu::Lu;
use crate::dense::random::Random;
use crate::dense::{Dense, Mat, Scalar, ViewMut, norm};
use crate::error::{Error, Result, ensure};
use crate::lowrank::{LowRank, Tolerance};
use crate::matrix::{Factor, Format, require_shape};
use crate::options::Options;
use crate::runtime::{barrier, join};
use std::sync::Arc;

/// A backward error up to this is rounding.
const STABLE: f64 = 1e-14;
const MAX_REFINEMENTS: usize = 8;
/// Below this reciprocal condition number, the matrix may only be badly scaled, which the other factorization mends.
const DOUBTFUL: f64 = 1e-11;

enum Factors<T> {
    Leaf(Lu<T>),
    /// The two diagonal blocks' factors, and L21 and U12.
    Branch(Box<[Self; 2]>, Halr<T>, Halr<T>),
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Lower,
    Upper,
    UpperAdjoint,
}

impl<T: Scalar> Factors<T> {
    fn new(a: &Halr<T>, tolerance: &Tolerance) -> Option<Self> {
        let Some((at, _)) = a.corner().filter(|corner| (1..a.rows).contains(&corner.0)) else {
            let is_deficient = matches!(&a.node, Node::LowRank(block) if block.rank() < a.rows);
            let lu = (!is_deficient).then(|| Lu::new(a.whole().to_mat()))?;
            return lu.determinant().log_abs.is_finite().then_some(Self::Leaf(lu));
        };
        let [a11, a12, a21, a22] = a.cut((at, at));
        let first = Self::new(&a11, tolerance)?;
        let (upper, lower) = join(
            || first.divide(Side::Lower, &a12, tolerance),
            || first.divide(Side::UpperAdjoint, &a21.adjoint(), tolerance).adjoint(),
        );
        let schur = Halr::total(vec![(T::ONE, a22, None), (-T::ONE, lower.clone(), Some(upper.clone()))], tolerance);
        Some(Self::Branch(Box::new([first, Self::new(&schur, tolerance)?]), lower, upper))
    }

    fn solve(&self, side: Side, x: ViewMut<'_, T>) {
        let ([first, second], lower, upper) = match self {
            Self::Leaf(lu) if side == Side::Lower => return lu.solve_lower(x),
            Self::Leaf(lu) => return lu.solve_upper(side == Side::UpperAdjoint, x),
            Self::Branch(both, lower, upper) => (&**both, lower, upper),
        };
        let (mut top, mut bottom) = x.cut_rows(upper.rows);
        if side == Side::Upper {
            second.solve(side, bottom.all());
            upper.apply_add(false, -T::ONE, &bottom, top.all());
            first.solve(side, top);
        } else {
            first.solve(side, top.all());
            if side == Side::Lower { lower } else { upper }.apply_add(side != Side::Lower, -T::ONE, &top, bottom.all());
            second.solve(side, bottom);
        }
    }

    fn solved(&self, sides: &[Side], b: &Dense<T>) -> Mat<T> {
        let mut x = b.to_mat();
        sides.iter().for_each(|&side| self.solve(side, x.all()));
        x
    }

    /// The solve with one triangle for a hierarchical b. The tolerance is that of b: each block is truncated before it
    /// is solved with.
    fn divide(&self, side: Side, b: &Halr<T>, tolerance: &Tolerance) -> Halr<T> {
        let ([first, second], lower, upper, blocks) = match (self, b.parts()) {
            (_, Parts::LowRank(block)) => {
                return LowRank { u: self.solved(&[side], &block.u).into(), v: block.v.clone() }.into();
            }
            (Self::Branch(both, lower, upper), Parts::Branch([corner, ..])) => {
                (&**both, lower, upper, b.cut((upper.rows, corner.cols)))
            }
            _ => return self.solved(&[side], &b.whole()).into(),
        };
        let coupling = match side {
            Side::Lower => lower.clone(),
            Side::Upper => upper.clone(),
            Side::UpperAdjoint => upper.adjoint(),
        };
        let column = |top: &Halr<T>, bottom: &Halr<T>| {
            let ((early, known), (late, rest)) =
                if side == Side::Upper { ((second, bottom), (first, top)) } else { ((first, top), (second, bottom)) };
            let x = early.divide(side, known, tolerance);
            let rest = Halr::total(
                vec![(T::ONE, rest.clone(), None), (-T::ONE, coupling.clone(), Some(x.clone()))],
                tolerance,
            );
            let y = late.divide(side, &rest, tolerance);
            if side == Side::Upper { (y, x) } else { (x, y) }
        };
        let (left, right) = join(|| column(&blocks[0], &blocks[2]), || column(&blocks[1], &blocks[3]));
        Halr::joined([left.0, right.0, left.1, right.1])
    }

    fn determinant(&self) -> Determinant<T> {
        match self {
            Self::Leaf(lu) => lu.determinant(),
            Self::Branch(both, ..) => both[0].determinant().times(both[1].determinant()),
        }
    }

    fn unpack(&self) -> (Halr<T>, Halr<T>) {
        let (both, lower, upper) = match self {
            Self::Leaf(lu) => return <[_; 2]>::from(lu.unpack()).map(Halr::from).into(),
            Self::Branch(both, lower, upper) => (both, lower.clone(), upper.clone()),
        };
        let (((l1, u1), (l2, u2)), (m, n)) = (join(|| both[0].unpack(), || both[1].unpack()), (upper.rows, upper.cols));
        (Halr::joined([l1, Halr::zero(m, n), lower, l2]), Halr::joined([u1, upper, Halr::zero(n, m), u2]))
    }
}

/// Verified factors, and the estimate of the reciprocal condition number; or the stable ones.
pub(super) enum Solver<T> {
    Own(Verified<T>),
    Converted(Factor<T>),
}

pub(super) struct Verified<T> {
    factors: Factors<T>,
    threshold: f64,
    norm: f64,
    rcond: f64,
}

impl<T: Scalar> Verified<T> {
    /// A \ b, and whether refinement has made it stable.
    fn refined(&self, a: &Halr<T>, b: &Dense<T>) -> (Mat<T>, bool) {
        let mut x = self.factors.solved(&[Side::Lower, Side::Upper], b);
        for _ in 0..MAX_REFINEMENTS {
            let residual = b.minus(&a.times(false, &x));
            if (0..b.cols()).all(|j| norm(residual.col(j)) <= STABLE * self.norm * norm(x.col(j))) {
                return (x, true);
            }
            x.all().add_scaled(T::ONE, &self.factors.solved(&[Side::Lower, Side::Upper], &residual));
        }
        (x, false)
    }
}

impl<T: Scalar> Halr<T> {
    /// The factors, if their product is the matrix on a random vector.
    fn factors(&self, options: &Options) -> Result<Option<Verified<T>>> {
        let (n, norm, threshold) = (self.rows, self.rough_norm(), options.threshold.max(STABLE));
        let factors = match barrier(|| Ok(Factors::new(self, &Tolerance::new(&options.tighter(8.0), norm)))) {
            Ok(Some(factors)) => factors,
            Ok(None) | Err(Error::NonFinite(_)) => return Ok(None),
            Err(other) => return Err(other),
        };
        let probe = Random::at(n, 2).matrix::<T>(n, 1).scaled(T::from(norm));
        let x = factors.solved(&[Side::Lower, Side::Upper], &probe);
        let error = probe.minus(&self.times(false, &x)).norm_fro() / (norm * x.norm_fro());
        Ok((error <= 100.0 * threshold).then(|| Verified {
            factors,
            threshold,
            norm,
            rcond: x.norm_fro().recip().min(1.0),
        }))
    }

    fn converted(&self, options: &Options) -> Result<Factor<T>> {
        let (tree, exact) = (Tree::balanced(self.rows, self.cols, options.block_size)?, &options.with_threshold(1e-15));
        Factor::new(&self.to_matrix(Format::Hodlr, &tree, exact)?, exact)
    }

    /// A branch keeps its solver if `options.remember`.
    fn solver(&self, options: &Options) -> Result<Arc<Solver<T>>> {
        let slot = if let Node::Branch(b) = &self.node { Some(&b.solver) } else { None };
        let wanted = options.threshold.max(STABLE);
        let suffices = |known: &&Arc<Solver<T>>| !matches!(&***known, Solver::Own(own) if own.threshold > wanted);
        if let Some(known) = slot.and_then(|slot| slot.get()).filter(suffices) {
            return Ok(known.clone());
        }
        let own =
            if self.rows == self.cols { self.factors(options)? } else { None }.filter(|own| own.rcond >= DOUBTFUL);
        let solver =
            Arc::new(own.map_or_else(|| self.converted(options).map(Solver::Converted), |own| Ok(Solver::Own(own)))?);
        slot.filter(|_| options.remember).inspect(|slot| drop(slot.set(solver.clone())));
        Ok(solver)
    }

    /// x = A \ b, even if A is singular; least squares if it is rectangular. Returns the estimate [`Factor::rcond`].
    /// The factorization costs about as much as a product, and is kept.
    pub fn solve_to(&self, b: &Dense<T>, mut x: ViewMut<'_, T>, options: &Options) -> Result<f64> {
        let (m, n) = (self.rows, self.cols);
        ensure!(b.rows() == m, Size, "cannot solve with a {m}x{n} matrix and a right-hand side of {} rows", b.rows());
        require_shape(&x, n, b.cols())?;
        let factor = match &*self.solver(options)? {
            Solver::Converted(factor) => factor.clone(),
            Solver::Own(own) => match own.refined(self, b) {
                (found, is_stable) if is_stable || !b.is_finite() => {
                    x.copy_from(&found);
                    return Ok(own.rcond);
                }
                _ => self.converted(options)?,
            },
        };
        factor.solve_to(b, x).map(|()| factor.rcond())
    }

    /// A \ B, or the inverse for `None`, even if A is singular; and the estimate [`Factor::rcond`].
    pub fn divide(&self, b: Option<&Self>, options: &Options) -> Result<(Self, f64)> {
        let n = self.require_square("a hierarchical quotient")?;
        let b = &b.map_or_else(|| Self::identity(n, n, Some(&self.partition()), options), |b| Ok(b.clone()))?;
        ensure!(b.rows == n, Size, "cannot solve with a {n}x{n} matrix and a right-hand side of {} rows", b.rows);
        if let Some(given) = match &b.node {
            Node::LowRank(block) => Some(&block.u),
            Node::Dense(f) => Some(f),
            Node::Branch(_) => None,
        } {
            let mut x = Mat::zeros(n, given.cols());
            let rcond = self.solve_to(given, x.all(), options)?;
            return Ok((
                if let Node::LowRank(block) = &b.node {
                    LowRank { u: x.into(), v: block.v.clone() }.into()
                } else {
                    x.into()
                },
                rcond,
            ));
        }
        let factor = match &*self.solver(options)? {
            Solver::Converted(factor) => factor.clone(),
            Solver::Own(Verified { factors, threshold, norm, rcond }) => {
                let tolerance = tolerance_for(b.cols, &|h, x| b.times(h, x), &options.tighter(2.0));
                let x = factors.divide(Side::Upper, &factors.divide(Side::Lower, b, &tolerance), &tolerance);
                let probe = Random::at(b.cols, 4).matrix::<T>(b.cols, 1);
                let residual = b.times(false, &probe).minus(&self.times(false, &x.times(false, &probe))).norm_fro();
                if residual <= 10.0 * threshold * (n as f64).sqrt() * norm * x.rough_norm() {
                    return Ok((x, *rcond));
                }
                self.converted(options)?
            }
        };
        let b = b.to_matrix(Format::Hodlr, &factor.tree().with_cols(b.cols), options)?;
        Ok((Self::from_matrix(&factor.divide(Some(&b), options)?, None, options)?, factor.rcond()))
    }

    /// The determinant, as a logarithm and a phase.
    pub fn determinant(&self, options: &Options) -> Result<Determinant<T>> {
        self.require_square("the determinant")?;
        Ok(match &*self.solver(options)? {
            Solver::Own(own) => own.factors.determinant(),
            Solver::Converted(factor) => factor.determinant(),
        })
    }

    /// L and U with A = L * U, where the leaves of L have their rows permuted. It fails if that pivoting is not enough.
    pub fn lu(&self, options: &Options) -> Result<(Self, Self)> {
        self.require_square("lu")?;
        let cause = "LU with pivoting inside the leaves alone is unstable for this matrix; use backslash";
        Ok(self.factors(options)?.ok_or_else(|| Error::Unstable(cause.into()))?.factors.unpack())
    }
}
