//! The distributed factorization, which is verified as that of one process is.
//!
//! Each process eliminates its diagonal block. The node above merges what is left of its two halves into a leaf, and
//! eliminates that in turn.

use super::packet::Packet;
use super::parts::{Joint, Parts};
use super::pieces::{Piece, Remainder};
use crate::dense::determinant::Determinant;
use crate::dense::random::Random;
use crate::dense::{Dense, Mat, Scalar, mul};
use crate::error::{Result, ensure};
use crate::lowrank::sketch::norm_probe;
use crate::matrix::{REFINABLE, SINGULAR_RCOND, STABLE};
use crate::options::Options;
use crate::scaling::{Scaling, weigh_rows};

/// Those of two [`Remainder`]s.
type RowBases<T> = [Option<Mat<T>>; 2];

/// The factors of one process: those of its block, and those of its node with the row bases of that one's halves.
struct Pieces<T> {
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
        Ok(Self { own, joint, determinant: unpack(parts.processes.reduce(pack(determinant), &both)?.list()) })
    }

    fn solved(&self, parts: &Parts<T>, b: &Dense<T>) -> Result<Mat<T>> {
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
        Ok(self.own.down(own, &parts.processes.descend(Packet::of(&Mat::<T>::zeros(0, b.cols())), split)?.take()))
    }
}

/// A factorization in the order of the rows of [`Parts`].
pub(super) struct Verified<T> {
    /// The matrix that was factored.
    parts: Parts<T>,
    /// What turned the user's matrix into that one.
    scaling: Option<Scaling>,
    pieces: Pieces<T>,
    /// Whether solves take a step of iterative refinement.
    refined: bool,
    pub rcond: f64,
    pub determinant: Determinant<T>,
}

impl<T: Scalar> Verified<T> {
    /// Tries the fast factors on two right-hand sides, as [`crate::Factor`] does, and else takes the stable ones.
    pub fn new(given: &Parts<T>, scaling: Option<Scaling>, options: &Options) -> Result<Self> {
        let parts = scaling.as_ref().map_or_else(|| given.clone(), |weights| given.rescaled(weights));
        let (processes, n) = (&given.processes, parts.block.rows());
        let image = parts.times(false, &norm_probe::<T>(n).scaled(T::from((processes.size as f64).sqrt().recip())))?;
        let length = processes.lengths(&image)?[0].max(f64::MIN_POSITIVE);
        let size = processes.lengths(&*parts.times(true, &image.map(|entry| entry / length))?)?[0];
        ensure!(size.is_finite(), NonFinite, "the matrix holds NaN or Inf, or its norm overflows");
        let b = Mat::beside(&[&Random::at(processes.rank, 2).matrix::<T>(n, 1).scaled(T::from(size)), &image]);
        // The backward error of x, its length for the random right-hand side, and its residual.
        let measured = |x: &Mat<T>| -> Result<_> {
            let residual = b.minus(&*parts.times(false, x)?);
            let lengths = processes.lengths(&Mat::beside(&[&residual, x, &b]))?;
            let error =
                |j: usize| if lengths[j] == 0.0 { 0.0 } else { lengths[j] / (size * lengths[2 + j] + lengths[4 + j]) };
            Ok((
                if (error(0) + error(1)).is_nan() { f64::INFINITY } else { error(0).max(error(1)) },
                lengths[2],
                residual,
            ))
        };
        let attempt = |stable: bool| -> Result<_> {
            let pieces = Pieces::new(&parts, stable, options)?;
            let mut x = pieces.solved(&parts, &b)?;
            let (mut error, condition, residual) = measured(&x)?;
            let refined = error > STABLE && error <= REFINABLE;
            if refined {
                x.all().add_scaled(T::ONE, &*pieces.solved(&parts, &residual)?);
                error = measured(&x)?.0;
            }
            let is_singular = pieces.determinant == Determinant::ZERO || !condition.is_finite();
            Ok((pieces, refined, error, if is_singular { 0.0 } else { condition.recip().min(1.0) }))
        };
        let fast = Some(attempt(false)?).filter(|fast| fast.2 <= STABLE && fast.3 > 0.0);
        let (pieces, refined, error, rcond) = fast.map_or_else(|| attempt(true), Ok)?;
        let is_regular = rcond >= SINGULAR_RCOND;
        ensure!(error <= REFINABLE || !is_regular, Unstable, "the factorization has the backward error {error:.1e}");
        let weights = scaling.iter().flat_map(|scaling| scaling.rows.iter().chain(&scaling.cols));
        let bits = processes.fold(&[weights.map(|weight| weight.log2()).sum()], |a, b| a + b)?[0];
        let determinant =
            pieces.determinant.times(Determinant { log_abs: -bits * std::f64::consts::LN_2, phase: T::ONE });
        Ok(Self { refined: is_regular && (refined || scaling.is_some()), parts, scaling, pieces, rcond, determinant })
    }

    pub fn solved(&self, b: &Dense<T>) -> Result<Mat<T>> {
        let scaled = self.scaling.as_ref().map(|scaling| weigh_rows(b, &scaling.rows));
        let b = scaled.as_deref().unwrap_or(b);
        let mut x = self.pieces.solved(&self.parts, b)?;
        if self.refined {
            let correction = self.pieces.solved(&self.parts, &b.minus(&*self.parts.times(false, &x)?))?;
            x.all().add_scaled(T::ONE, &correction);
        }
        Ok(self.scaling.as_ref().map(|scaling| weigh_rows(&x, &scaling.cols)).unwrap_or(x))
    }
}
