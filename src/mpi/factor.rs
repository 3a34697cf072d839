//! The distributed factorization, which is verified as that of one process is.
//!
//! Each process eliminates its diagonal block. The node above merges the Schur complements of its two halves into a
//! dense leaf, and eliminates that in turn.

use super::elimination::{Elimination, LocalFactor, ReducedRhs, SchurComplement};
use super::local::LocalMatrix;
use crate::dense::determinant::Determinant;
use crate::dense::{Dense, Mat, Scalar, ViewMut, mul, range_scale};
use crate::error::{Error, Result, ensure};
use crate::lowrank::sketch::norm_probe;
use crate::options::Options;
use crate::scaling::{Scaling, scale_rows};
use crate::verify::{Quality, Solve, System, Verified, equilibrated_or_plain, probes, with_solution};

/// The factors that one process holds.
struct TreeFactors<T> {
    matrix: LocalMatrix<T>,
    /// That of its diagonal block.
    leaf: LocalFactor<T>,
    /// That of the node which it owns, if any.
    node: Option<NodeFactor<T>>,
    /// That of the whole matrix.
    determinant: Determinant<T>,
}

struct NodeFactor<T> {
    factor: LocalFactor<T>,
    /// The U of the Schur complement of each half. `None` stands for the identity.
    row_bases: [Option<Mat<T>>; 2],
}

impl<T: Scalar> TreeFactors<T> {
    fn new(matrix: &LocalMatrix<T>, stable: bool, options: &Options) -> Result<Self> {
        let Elimination { factor: leaf, schur_complement, mut determinant } =
            Elimination::of_block(matrix, stable, options)?;
        let mut node = None;
        matrix.processes.up_sweep(&schur_complement, |halves| {
            let merged = Elimination::of_node(&SchurComplement::merged(&halves, matrix.owned_node()), stable);
            node = Some(NodeFactor { factor: merged.factor, row_bases: halves.map(|half| half.u) });
            determinant = determinant.times(merged.determinant);
            Ok(merged.schur_complement)
        })?;
        let determinant = matrix.processes.all_reduce(determinant, |a, b| a.times(b))?;
        Ok(Self { matrix: matrix.clone(), leaf, node, determinant })
    }
}

impl<T: Scalar> Solve<T> for TreeFactors<T> {
    fn has_zero_pivot(&self) -> bool {
        self.determinant == Determinant::ZERO
    }

    fn solve(&self, b: &Dense<T>, mut x: ViewMut<'_, T>) -> Result<()> {
        let processes = &self.matrix.processes;
        let (leaf_state, reduced) = self.leaf.up_sweep(b)?;
        let mut at_node = None;
        processes.up_sweep(&reduced, |[first, second]: [ReducedRhs<T>; 2]| {
            let node = self.matrix.owned_node();
            let NodeFactor { factor, row_bases } = self.node.as_ref().expect("an owned node has a factor");
            let mut rhs = [first.rhs, second.rhs];
            let known = [first.known_outgoing, second.known_outgoing];
            // The known term g of each half moves to the other's right-hand side: rhs -= U * B * g.
            for ((rhs, u), incoming) in rhs.iter_mut().zip(row_bases).zip(node.couple(false, &known)) {
                rhs.all().add_scaled(-T::ONE, &u.as_ref().map(|u| mul(u, &incoming)).unwrap_or(incoming));
            }
            let (state, mut reduced) = factor.up_sweep(&Mat::stacked(&[&rhs[0], &rhs[1]]))?;
            let from_halves = node.translations[1].project(&Mat::stacked(&[&known[0], &known[1]]));
            reduced.known_outgoing.all().add_scaled(T::ONE, &from_halves);
            at_node = Some((factor, state, rhs[0].rows()));
            Ok(reduced)
        })?;
        let unknowns = processes.down_sweep(Mat::zeros(0, b.cols()), |unknowns| {
            let (factor, state, first_size) = at_node.expect("the up sweep has passed this node");
            <[_; 2]>::from(factor.down_sweep(state, &unknowns).split_rows(first_size)).map(|half| half.to_mat())
        })?;
        x.copy_from(&self.leaf.down_sweep(leaf_state, &unknowns));
        Ok(())
    }
}

/// The matrix that is factored, with an estimate of its norm.
struct DistributedSystem<T> {
    matrix: LocalMatrix<T>,
    norm: f64,
}

impl<T: Scalar> DistributedSystem<T> {
    /// The system, and the right-hand sides that test its solver. The norm comes from one step of the power method.
    fn new(matrix: LocalMatrix<T>) -> Result<(Self, Mat<T>)> {
        let processes = &matrix.processes;
        let start = norm_probe::<T>(matrix.block.rows()).scaled(T::from((processes.size as f64).sqrt().recip()));
        let image = matrix.times(false, &start)?;
        let image_norm = processes.column_norms(&image)?[0].max(f64::MIN_POSITIVE);
        let norm = processes.column_norms(&*matrix.times(true, &image.map(|entry| entry / image_norm))?)?[0];
        ensure!(norm.is_finite(), NonFinite, "the matrix holds NaN or Inf, or its norm overflows");
        let probes = probes(norm, &image, processes.rank);
        Ok((Self { matrix, norm }, probes))
    }
}

impl<T: Scalar> System<T> for DistributedSystem<T> {
    fn product(&self, x: &Dense<T>) -> Result<Mat<T>> {
        self.matrix.times(false, x)
    }

    fn norm(&self) -> f64 {
        self.norm
    }

    fn column_norms(&self, x: &Dense<T>) -> Result<Vec<f64>> {
        self.matrix.processes.column_norms(x)
    }
}

/// A verified factorization, whose vectors have the row order of the [`LocalMatrix`] and not the caller's.
pub(super) struct VerifiedFactors<T> {
    system: DistributedSystem<T>,
    /// The scaling that turned the user's matrix into that of the system.
    scaling: Option<Scaling>,
    factors: Verified<TreeFactors<T>>,
    /// That of the user's matrix.
    pub determinant: Determinant<T>,
}

impl<T: Scalar> VerifiedFactors<T> {
    /// Factors under the `scaling`, and without it if the solutions are then wrong in norm.
    pub fn new(given: &LocalMatrix<T>, scaling: Option<Scaling>, options: &Options) -> Result<Self> {
        let (system, probes) = DistributedSystem::new(given.clone())?;
        let n = given.block.rows();
        // Even the plain method scales a matrix whose norm is near overflow or underflow, by one factor.
        let into_range = range_scale(system.norm);
        let plain =
            || Self::with_scaling(given, (into_range != 1.0).then(|| Scaling::uniform(n, n, into_range)), options);
        let Some(scaling) = scaling else { return plain() };
        let is_accurate = |own: &Self| {
            Ok(own.factors.quality.passes_normwise_check(&Quality::of(&system, &probes, &*own.solve(&probes)?)?))
        };
        // All processes must fall back together, and only this error is sure to arise on all at the same step.
        let allows_fallback = |error: &Error| matches!(error, Error::Unstable(_));
        let equilibrated = Self::with_scaling(given, Some(scaling), options);
        equilibrated_or_plain(equilibrated, is_accurate, plain, |own| own.factors.quality.is_regular(), allows_fallback)
    }

    /// Tries the fast factors, and then the stable ones.
    fn with_scaling(given: &LocalMatrix<T>, scaling: Option<Scaling>, options: &Options) -> Result<Self> {
        let scaled = scaling.as_ref().map_or_else(|| given.clone(), |scaling| given.rescaled(scaling));
        let (system, probes) = DistributedSystem::new(scaled)?;
        let factor =
            |stable: bool, probes: &Dense<T>| with_solution(TreeFactors::new(&system.matrix, stable, options)?, probes);
        let factors = Verified::first_stable(&system, &probes, &[&|b| factor(false, b), &|b| factor(true, b)])?;
        let factors = factors.expect("both methods apply");
        let own_log_abs = scaling.as_ref().map_or(0.0, |scaling| scaling.determinant_factor::<T>().log_abs);
        let log_abs = given.processes.all_reduce(own_log_abs, |a, b| a + b)?;
        let determinant = factors.solver.determinant.times(Determinant { log_abs, phase: T::ONE });
        let factors = if scaling.is_some() { factors.always_refined() } else { factors };
        Ok(Self { system, scaling, factors, determinant })
    }

    pub fn rcond(&self) -> f64 {
        self.factors.quality.rcond
    }

    pub fn solve(&self, b: &Dense<T>) -> Result<Mat<T>> {
        let scaled = self.scaling.as_ref().map(|scaling| scale_rows(b, &scaling.rows));
        let mut x = Mat::zeros(b.rows(), b.cols());
        self.factors.solve_to(&self.system, scaled.as_deref().unwrap_or(b), x.all())?;
        Ok(self.scaling.as_ref().map(|scaling| scale_rows(&x, &scaling.cols)).unwrap_or(x))
    }
}
