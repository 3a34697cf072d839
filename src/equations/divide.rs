//! Divide and conquer (Kressner, Massei and Robol, SISC 41(2), 2019): solve the two diagonal
//! blocks' equations, then a low-rank equation for the difference.

use super::accuracy::ErrorEstimator;
use super::equation::Equation;
use super::galerkin::Stopping;
use super::low_rank::{correction, max_correction_dimension};
use crate::dense::qr::thin_qr;
use crate::dense::random::Random;
use crate::dense::{Mat, Scalar, mul, sylvester::sylvester};
use crate::error::Result;
use crate::krylov::spectrum::Spectrum;
use crate::krylov::{MatrixOperator, Operator};
use crate::lowrank::recompress::{Term, compress};
use crate::lowrank::{LowRank, Tolerance};
use crate::matrix::Matrix;
use crate::options::Options;
use crate::runtime::try_join;

/// Each level's residual is this far below the threshold, besides what its condition asks for.
const MARGIN: f64 = 4.0;
/// About the number of levels whose residuals add up.
const LEVELS: usize = 4;
/// No tolerance gets below the error that rounding leaves. So the threshold is raised to eps * condition over
/// `ROUNDING_MARGIN`, with the condition number capped at `MAX_CONDITION`.
const ROUNDING_MARGIN: f64 = 64.0;
const MAX_CONDITION: f64 = 1e8;
/// The solutions of the blocks are not truncated below this, unless the user's threshold is. That would store noise.
const MIN_INNER_THRESHOLD: f64 = 4e-15;
/// A correction is truncated against the norm of the blocks' solution divided by this, since it may cancel some of
/// that.
const CORRECTION_MARGIN: f64 = 16.0;

/// How the equation is split.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Splitting {
    /// Into its diagonal blocks.
    Plain,
    /// Into those plus a random feedback through their couplings. That moves each of their eigenvalues which is
    /// not one of the whole matrix, so their equations are singular only if the whole one is.
    Perturbed,
}

struct DivideAndConquer {
    splitting: Splitting,
    hermitian: bool,
    options: Options,
    /// For the solutions of the blocks, whose errors the levels above magnify.
    inner: Options,
    /// A lower bound on the norm of the whole solution. A block's errors count against that, not against its own.
    size: f64,
    /// The residual that an error of that `size` typically causes.
    residual_scale: f64,
}

pub(super) fn solve<T: Scalar>(
    equation: &Equation<T>,
    splitting: Splitting,
    estimator: &ErrorEstimator<T>,
    options: &Options,
) -> Result<Matrix<T>> {
    let condition = estimator.condition();
    let size = if options.equilibrate { 0.0 } else { estimator.solution_size(equation)? / LEVELS as f64 };
    let residual_scale = size * estimator.size / condition.sqrt();
    let hermitian = equation.b.is_none() && equation.c.is_hermitian_within(options.threshold / 4.0);
    let output = options.lower_threshold(MARGIN);
    let floor = f64::EPSILON * condition.min(MAX_CONDITION) / ROUNDING_MARGIN;
    let options = Options { remember: false, ..options.with_threshold(options.threshold.max(floor)) };
    let lowered = options.threshold / condition.sqrt().max(MARGIN);
    let inner = options.with_threshold(lowered.max(MIN_INNER_THRESHOLD.min(options.threshold)));
    DivideAndConquer { splitting, hermitian, options, inner, size, residual_scale }
        .node(&equation.with_split_leaves(), &output)
}

impl DivideAndConquer {
    /// The two diagonal blocks of a branch, and the rest of it, which has low rank. `seed` tells A from B.
    fn split<T: Scalar>(&self, a: &Matrix<T>, seed: usize) -> Result<([Matrix<T>; 2], LowRank<T>)> {
        let (blocks, rest) = (a.diagonal_blocks().expect("it splits where C does"), a.off_diagonals());
        if self.splitting == Splitting::Plain {
            return Ok((blocks, rest));
        }
        let [upper, lower] = [true, false].map(|upper| a.off_diagonal(upper).expect("it is a branch"));
        let mut random = Random::at(a.rows(), seed);
        let mut feedback = |into: &LowRank<T>, from: &LowRank<T>| {
            let (u, v) = (thin_qr(into.u.to_mat()).0, thin_qr(from.v.to_mat()).0);
            // A random p x q matrix has a norm of about √(p + q), so the feedback has about half the norm of A.
            let gain = a.rough_norm() / (4.0 * (u.cols() + v.cols()).max(1) as f64).sqrt();
            (mul(&u, &random.matrix(u.cols(), v.cols())).scaled(T::from(gain)), v)
        };
        let ((u1, v1), (u2, v2)) = (feedback(&upper, &lower), feedback(&lower, &upper));
        let exact = &self.options.with_threshold(f64::EPSILON);
        let blocks = [blocks[0].add_low_rank(&u1, &v1, exact)?, blocks[1].add_low_rank(&u2, &v2, exact)?];
        let (u, v) = (Mat::block_diagonal(&u1, &u2).scaled(-T::ONE), Mat::block_diagonal(&v1, &v2));
        Ok((blocks, LowRank::new(Mat::beside(&[&rest.u, &u]), Mat::beside(&[&rest.v, &v]))))
    }

    /// The solution, truncated as `output` says.
    fn node<T: Scalar>(&self, equation: &Equation<T>, output: &Options) -> Result<Matrix<T>> {
        let (Equation { a, c, .. }, (b, is_lyapunov), options) = (equation, equation.right(), &self.options);
        let Some(c_blocks) = c.diagonal_blocks() else {
            let b = if is_lyapunov { b.to_dense()?.adjoint() } else { b.to_dense()? };
            let x = sylvester(&*a.to_dense()?, &b, &*c.to_dense()?)?;
            return Matrix::from_dense(c.format(), &x, c.tree(), options);
        };
        let (a_blocks, da) = self.split(a, 0)?;
        let b_split = (!is_lyapunov).then(|| self.split(b, 1)).transpose()?;
        let half = |k: usize| {
            let b = b_split.as_ref().map(|(blocks, _)| blocks[k].clone());
            self.node(&Equation { a: a_blocks[k].clone(), b, c: c_blocks[k].clone() }, &self.inner)
        };
        let (first, second) = try_join(|| half(0), || half(1))?;
        let x = first.block_diagonal(&second, options)?;

        let left = MatrixOperator::new(a, false, options)?;
        let right = (!is_lyapunov).then(|| MatrixOperator::new(b, true, options)).transpose()?;
        let right = right.as_ref().unwrap_or(&left);
        let spectrum_a = Spectrum::of(a, &left, false)?;
        let spectrum_b = if is_lyapunov { spectrum_a } else { Spectrum::of(b, right, true)? };
        // A residual lies mostly along the fast modes, so the error is seldom as large as the slowest one allows.
        let residual_per_error = equation.size().sqrt() * (spectrum_a.smallest + spectrum_b.smallest).sqrt();
        let inner_options = options.lower_threshold(MARGIN);
        let tolerance = Tolerance::new(&inner_options, self.residual_scale.max(residual_per_error * x.rough_norm()));

        let (db, dc) = (b_split.map_or_else(|| da.adjoint(), |(_, rest)| rest), c.off_diagonals());
        // The correction solves the same equation with the right-hand side dC + dA * X + X * dB.
        let (xa, xb) = (x.times(true, &da.v), x.times(false, &db.u));
        let against_own_norm = Tolerance::new(&self.inner, tolerance.absolute() / self.inner.threshold);
        let rhs = compress(vec![dc.term(), Term::of(&da.u, &xa), Term::of(&xb, &db.v)], &against_own_norm);
        if rhs.rank() == 0 {
            return Ok(x);
        }
        let poles = [spectrum_b.poles_for(&spectrum_a), spectrum_a.poles_for(&spectrum_b)];
        let mut stopping = Stopping::at(inner_options.threshold * residual_per_error / equation.size().min(1.0));
        (stopping.absolute, stopping.max_dimension) = (tolerance.absolute(), max_correction_dimension(rhs.rank()));
        let other = (!self.hermitian).then_some(right as &dyn Operator<T>);
        let negligible = Tolerance::new(
            &output.without_scaling(),
            if output.equilibrate { 0.0 } else { self.size.max(x.rough_norm() / CORRECTION_MARGIN) },
        );
        let update = correction(&left, other, &rhs, [&poles[0], &poles[1]], &stopping, &negligible)?;
        x.add_low_rank(&update.u, &update.v, output)
    }
}
