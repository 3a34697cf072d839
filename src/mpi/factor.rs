//! The distributed factorization, which is verified as that of one process is.
//!
//! Each process eliminates its diagonal block. The node above merges what is left of its two halves into a leaf, and
//! eliminates that in turn.

use super::packet::Packet;
use super::parts::{Joint, Parts};
use super::pieces::{Piece, Remainder};
use crate::dense::determinant::Determinant;
use crate::dense::{Dense, Mat, Scalar, ViewMut, mul, range_scale};
use crate::error::{Result, ensure};
use crate::lowrank::sketch::norm_probe;
use crate::options::Options;
use crate::scaling::{Scaling, scale_rows};
use crate::verify::{Quality, Solve, System, Verified, equilibrated_or_plain, probes, with_solution};

/// Those of two [`Remainder`]s.
type RowBases<T> = [Option<Mat<T>>; 2];

/// The factors of one process: those of its block, and those of its node with the row bases of that one's halves.
struct Pieces<T> {
    parts: Parts<T>,
    own: Piece<T>,
    joint: Option<(Piece<T>, RowBases<T>)>,
    determinant: Determinant<T>,
}

impl<T: Scalar> Pieces<T> {
    fn new(parts: &Parts<T>, stable: bool, options: &Options) -> Result<Self> {
        let (own, rest, mut determinant) = Piece::of_block(parts, stable, options)?;
        let mut joint = None;
        parts.processes.climb(rest.packed(), |packets| {
            let halves = packets.map(Remainder::unpacked);
            let leaf = Remainder::merged(&halves, parts.joint.as_deref().expect("the process keeps a node"));
            let bases = halves.map(|half| half.u);
            let (piece, rest, more) = Piece::of_node(&leaf, stable);
            (joint, determinant) = (Some((piece, bases)), determinant.times(more));
            Ok(rest.packed())
        })?;
        let pack = |own: Determinant<T>| Packet::of_list(&[own.log_abs, own.phase.re(), own.phase.im()]);
        let unpack = |list: Vec<f64>| Determinant { log_abs: list[0], phase: T::from_parts(list[1], list[2]) };
        let both = |mut a: Packet, mut b: Packet| pack(unpack(a.list()).times(unpack(b.list())));
        let determinant = unpack(parts.processes.reduce(pack(determinant), &both)?.list());
        Ok(Self { parts: parts.clone(), own, joint, determinant })
    }
}

impl<T: Scalar> Solve<T> for Pieces<T> {
    fn has_zero_pivot(&self) -> bool {
        self.determinant == Determinant::ZERO
    }

    fn solve(&self, b: &Dense<T>, mut x: ViewMut<'_, T>) -> Result<()> {
        let parts = &self.parts;
        let (own, [rhs, known]) = self.own.up(b);
        let (node, mut state) = (self.joint.as_ref().zip(parts.joint.as_deref()), None);
        parts.processes.climb(Packet::of(&rhs).with(&known), |mut packets| {
            let ((piece, bases), joint): (_, &Joint<T>) = node.expect("the process keeps a node");
            let mut rhs: [Mat<T>; 2] = packets.each_mut().map(Packet::take);
            let known = packets.each_mut().map(Packet::take);
            for ((rhs, u), received) in rhs.iter_mut().zip(bases).zip(joint.across(false, &known)) {
                rhs.all().add_scaled(-T::ONE, &u.as_ref().map(|u| mul(u, &received)).unwrap_or(received));
            }
            let (begun, [sent, mut more]) = piece.up(&Mat::stacked(&[&rhs[0], &rhs[1]]));
            more.all().add_scaled(T::ONE, &joint.translations[1].project(&Mat::stacked(&[&known[0], &known[1]])));
            state = Some((piece, begun, rhs[0].rows()));
            Ok(Packet::of(&sent).with(&more))
        })?;
        let split = |mut packet: Packet| {
            let (piece, begun, at) = state.expect("the sweep has passed");
            <[_; 2]>::from(piece.down(begun, &packet.take()).split_rows(at)).map(|half| Packet::of(&half))
        };
        let received = parts.processes.descend(Packet::of(&Mat::<T>::zeros(0, b.cols())), split)?.take();
        x.copy_from(&self.own.down(own, &received));
        Ok(())
    }
}

/// The matrix that is factored, with about its norm.
struct Distributed<T> {
    parts: Parts<T>,
    norm: f64,
}

impl<T: Scalar> Distributed<T> {
    /// The matrix, and the right-hand sides that test its solver.
    fn new(parts: Parts<T>) -> Result<(Self, Mat<T>)> {
        let (processes, n) = (&parts.processes, parts.block.rows());
        let image = parts.times(false, &norm_probe::<T>(n).scaled(T::from((processes.size as f64).sqrt().recip())))?;
        let length = processes.lengths(&image)?[0].max(f64::MIN_POSITIVE);
        let norm = processes.lengths(&*parts.times(true, &image.map(|entry| entry / length))?)?[0];
        ensure!(norm.is_finite(), NonFinite, "the matrix holds NaN or Inf, or its norm overflows");
        let probes = probes(norm, &image, processes.rank);
        Ok((Self { parts, norm }, probes))
    }
}

impl<T: Scalar> System<T> for Distributed<T> {
    fn product(&self, x: &Dense<T>) -> Result<Mat<T>> {
        self.parts.times(false, x)
    }

    fn norm(&self) -> f64 {
        self.norm
    }

    fn column_norms(&self, x: &Dense<T>) -> Result<Vec<f64>> {
        self.parts.processes.lengths(x)
    }
}

/// A factorization in the order of the rows of [`Parts`].
pub(super) struct Factorization<T> {
    system: Distributed<T>,
    /// What turned the user's matrix into that one.
    scaling: Option<Scaling>,
    factors: Verified<Pieces<T>>,
    pub determinant: Determinant<T>,
}

impl<T: Scalar> Factorization<T> {
    /// Factors under the `scaling`, and without it if that is wrong in norm.
    pub fn new(given: &Parts<T>, scaling: Option<Scaling>, options: &Options) -> Result<Self> {
        let (system, probes) = Distributed::new(given.clone())?;
        let (n, unit) = (given.block.rows(), range_scale(system.norm));
        let plain = || Self::under(given, (unit != 1.0).then(|| Scaling::uniform(n, n, unit)), options);
        let Some(scaling) = scaling else { return plain() };
        let is_right = |own: &Self| {
            Ok(own.factors.quality.is_right_in_norm(&Quality::of(&system, &probes, &*own.solved(&probes)?)?))
        };
        // Only this error is sure to reach all processes at the same step.
        let is_miss = |error: &crate::error::Error| matches!(error, crate::error::Error::Unstable(_));
        let equilibrated = Self::under(given, Some(scaling), options);
        equilibrated_or_plain(equilibrated, is_right, plain, |own| own.factors.quality.is_regular(), is_miss)
    }

    /// Tries the fast factors, and then the stable ones.
    fn under(given: &Parts<T>, scaling: Option<Scaling>, options: &Options) -> Result<Self> {
        let (system, probes) =
            Distributed::new(scaling.as_ref().map_or_else(|| given.clone(), |own| given.rescaled(own)))?;
        let factor =
            |stable: bool, probes: &Dense<T>| with_solution(Pieces::new(&system.parts, stable, options)?, probes);
        let factors = Verified::first_stable(&system, &probes, &[&|b| factor(false, b), &|b| factor(true, b)])?;
        let factors = factors.expect("both methods apply");
        let own = scaling.as_ref().map_or(0.0, |scaling| scaling.determinant_factor::<T>().log_abs);
        let log_abs = given.processes.fold(&[own], |a, b| a + b)?[0];
        let determinant = factors.solver.determinant.times(Determinant { log_abs, phase: T::ONE });
        Ok(Self {
            factors: if scaling.is_some() { factors.always_refined() } else { factors },
            system,
            scaling,
            determinant,
        })
    }

    pub fn rcond(&self) -> f64 {
        self.factors.quality.rcond
    }

    pub fn solved(&self, b: &Dense<T>) -> Result<Mat<T>> {
        let scaled = self.scaling.as_ref().map(|scaling| scale_rows(b, &scaling.rows));
        let mut x = Mat::zeros(b.rows(), b.cols());
        self.factors.solve_to(&self.system, scaled.as_deref().unwrap_or(b), x.all())?;
        Ok(self.scaling.as_ref().map(|scaling| scale_rows(&x, &scaling.cols)).unwrap_or(x))
    }
}
