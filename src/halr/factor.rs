//! Block LU with pivoting inside the leaves, refined and verified. Where that does not suffice, as for a singular
//! diagonal block, the matrix is solved in HODLR form, whose factorization is stable.

use super::arithmetic::tolerance_for;
use super::{Halr, Node, Parts};
use crate::cluster::Tree;
use crate::dense::determinant::Determinant;
use crate::dense::lu::Lu;
use crate::dense::{Dense, Mat, Scalar, ViewMut};
use crate::error::{Error, Result, ensure};
use crate::lowrank::sketch::norm_probe;
use crate::lowrank::{LowRank, Tolerance};
use crate::matrix::{Factor, Format, require_shape, unstable_lu};
use crate::options::Options;
use crate::runtime::{barrier, join};
use crate::verify::{
    EQUILIBRATE_BELOW_RCOND, Solve, System, Verified, agree, allowed_lu_residual, attainable, difference, probes,
};
use std::sync::Arc;

enum Factors<T> {
    Leaf(Lu<T>),
    /// The two diagonal blocks' factors, and L21 and U12.
    Branch(Box<[Self; 2]>, Halr<T>, Halr<T>),
}

#[derive(Clone, Copy, PartialEq)]
enum Triangle {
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
            || first.divide(Triangle::Lower, &a12, tolerance),
            || first.divide(Triangle::UpperAdjoint, &a21.adjoint(), tolerance).adjoint(),
        );
        let schur = Halr::total(vec![(T::ONE, a22, None), (-T::ONE, lower.clone(), Some(upper.clone()))], tolerance);
        Some(Self::Branch(Box::new([first, Self::new(&schur, tolerance)?]), lower, upper))
    }

    fn solve(&self, triangle: Triangle, x: ViewMut<'_, T>) {
        let ([first, second], lower, upper) = match self {
            Self::Leaf(lu) if triangle == Triangle::Lower => return lu.solve_lower(x),
            Self::Leaf(lu) => return lu.solve_upper(triangle == Triangle::UpperAdjoint, x),
            Self::Branch(both, lower, upper) => (&**both, lower, upper),
        };
        let (mut top, mut bottom) = x.cut_rows(upper.rows);
        if triangle == Triangle::Upper {
            second.solve(triangle, bottom.all());
            upper.apply_add(false, -T::ONE, &bottom, top.all());
            first.solve(triangle, top);
        } else {
            first.solve(triangle, top.all());
            if triangle == Triangle::Lower { lower } else { upper }.apply_add(
                triangle != Triangle::Lower,
                -T::ONE,
                &top,
                bottom.all(),
            );
            second.solve(triangle, bottom);
        }
    }

    fn solved(&self, triangle: Triangle, b: &Dense<T>) -> Mat<T> {
        let mut x = b.to_mat();
        self.solve(triangle, x.all());
        x
    }

    /// The solve with one triangle for a hierarchical b. The tolerance is that of b: each block is truncated before it
    /// is solved with.
    fn divide(&self, triangle: Triangle, b: &Halr<T>, tolerance: &Tolerance) -> Halr<T> {
        let ([first, second], lower, upper, blocks) = match (self, b.parts()) {
            (_, Parts::LowRank(block)) => {
                return LowRank { u: self.solved(triangle, &block.u).into(), v: block.v.clone() }.into();
            }
            (Self::Branch(both, lower, upper), Parts::Branch([corner, ..])) => {
                (&**both, lower, upper, b.cut((upper.rows, corner.cols)))
            }
            _ => return self.solved(triangle, &b.whole()).into(),
        };
        let coupling = match triangle {
            Triangle::Lower => lower.clone(),
            Triangle::Upper => upper.clone(),
            Triangle::UpperAdjoint => upper.adjoint(),
        };
        let column = |top: &Halr<T>, bottom: &Halr<T>| {
            let ((early, known), (late, rest)) = if triangle == Triangle::Upper {
                ((second, bottom), (first, top))
            } else {
                ((first, top), (second, bottom))
            };
            let x = early.divide(triangle, known, tolerance);
            let rest = Halr::total(
                vec![(T::ONE, rest.clone(), None), (-T::ONE, coupling.clone(), Some(x.clone()))],
                tolerance,
            );
            let y = late.divide(triangle, &rest, tolerance);
            if triangle == Triangle::Upper { (y, x) } else { (x, y) }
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

/// The block LU factors, and the threshold at which they were truncated.
pub(super) struct Truncated<T> {
    factors: Factors<T>,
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
pub(super) struct Factored<T> {
    matrix: Halr<T>,
    norm: f64,
}

impl<T: Scalar> System<T> for Factored<T> {
    fn product(&self, x: &Dense<T>) -> Result<Mat<T>> {
        Ok(self.matrix.times(false, x))
    }

    fn norm(&self) -> f64 {
        self.norm
    }
}

#[allow(clippy::large_enum_variant, reason = "it lives behind an `Arc`")]
pub(super) enum Solver<T> {
    Own(Factored<T>, Verified<Truncated<T>>),
    /// The stable factors of the HODLR form.
    Converted(Factor<T>),
}

impl<T: Scalar> Halr<T> {
    /// The block LU factors, unless the elimination breaks down.
    fn factors(&self, norm: f64, options: &Options) -> Result<Option<Factors<T>>> {
        match barrier(|| Ok(Factors::new(self, &Tolerance::new(&options.lower_threshold(8.0), norm)))) {
            Err(Error::NonFinite(_)) => Ok(None),
            other => other,
        }
    }

    fn converted(&self, options: &Options) -> Result<Factor<T>> {
        let (tree, exact) = (Tree::balanced(self.rows, self.cols, options.block_size)?, &options.exact());
        Factor::new(&self.to_matrix(Format::Hodlr, &tree, exact)?, exact)
    }

    fn new_solver(&self, options: &Options) -> Result<Solver<T>> {
        let matrix = if let Parts::Branch(blocks) = self.parts() { Self::joined(blocks.clone()) } else { self.clone() };
        let system = Factored { norm: self.rough_norm(), matrix };
        if self.rows == self.cols
            && let Some(factors) = self.factors(system.norm, options)?
        {
            let probes = probes(system.norm, &self.times(false, &norm_probe(self.cols)), self.rows);
            let solver = Truncated { factors, threshold: attainable(options) };
            let x = solver.solved(&probes)?;
            let factors = Verified::new(&system, solver, &probes, x)?;
            if factors.quality.is_stable() && factors.quality.rcond >= EQUILIBRATE_BELOW_RCOND {
                return Ok(Solver::Own(system, factors));
            }
        }
        self.converted(options).map(Solver::Converted)
    }

    /// The solver of the matrix, or of its adjoint. A branch keeps it if `options.remember`.
    fn solver(&self, adjoint: bool, options: &Options) -> Result<Arc<Solver<T>>> {
        let compute = || if adjoint { self.adjoint() } else { self.clone() }.new_solver(options).map(Arc::new);
        let Node::Branch(branch) = &self.node else { return compute() };
        branch.solvers.get_or_compute(adjoint, attainable(options), options.remember, compute)
    }

    /// x = A \ b, even if A is singular; least squares if it is rectangular. Returns the estimate [`Factor::rcond`].
    /// The factorization costs about as much as a product, and is kept.
    pub fn solve_to(&self, b: &Dense<T>, x: ViewMut<'_, T>, options: &Options) -> Result<f64> {
        self.solve_either(false, b, x, options)
    }

    /// [`Halr::solve_to`], with A' if `adjoint`.
    pub(crate) fn solve_either(
        &self,
        adjoint: bool,
        b: &Dense<T>,
        x: ViewMut<'_, T>,
        options: &Options,
    ) -> Result<f64> {
        let (m, n) = if adjoint { (self.cols, self.rows) } else { (self.rows, self.cols) };
        ensure!(b.rows() == m, Size, "cannot solve with a {m}x{n} matrix and a right-hand side of {} rows", b.rows());
        require_shape(&x, n, b.cols())?;
        match &*self.solver(adjoint, options)? {
            Solver::Own(system, factors) => factors.solve_to(system, b, x).map(|()| factors.quality.rcond),
            Solver::Converted(factor) => factor.solve_to(b, x).map(|()| factor.rcond()),
        }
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
        let factor = match &*self.solver(false, options)? {
            Solver::Converted(factor) => factor.clone(),
            Solver::Own(system, Verified { solver: Truncated { factors, .. }, quality, .. }) => {
                let wanted = |adjoint: bool, v: &Dense<T>| b.times(adjoint, v);
                let tolerance = tolerance_for(b.cols, &wanted, &options.lower_threshold(2.0));
                let x = factors.divide(Triangle::Upper, &factors.divide(Triangle::Lower, b, &tolerance), &tolerance);
                if agree(
                    b.cols,
                    &|adjoint, v| self.product_times(&x, adjoint, v),
                    &wanted,
                    system.norm * x.rough_norm(),
                    options,
                ) {
                    return Ok((x, quality.rcond));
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
        Ok(match &*self.solver(false, options)? {
            Solver::Own(_, factors) => factors.solver.factors.determinant(),
            Solver::Converted(factor) => factor.determinant(),
        })
    }

    /// L and U with A = L * U, where the leaves of L have their rows permuted. It fails if that pivoting is not enough.
    pub fn lu(&self, options: &Options) -> Result<(Self, Self)> {
        self.require_square("lu")?;
        let norm = self.rough_norm();
        let is_right = |(l, u): &(Self, Self)| {
            let product = |adjoint: bool, x: &Dense<T>| l.product_times(u, adjoint, x);
            difference(self.cols, &product, &|adjoint, x| self.times(adjoint, x), norm) <= allowed_lu_residual(options)
        };
        self.factors(norm, options)?.map(|factors| factors.unpack()).filter(is_right).ok_or_else(unstable_lu)
    }
}
