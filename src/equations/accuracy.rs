//! How good a solution of a Sylvester equation is.
//!
//! A residual that is small beside ‖A‖·‖X‖ proves little for a stiff A. So the error itself is estimated. It solves the
//! same equation with the residual as right-hand side, and a few ADI steps give its product with a vector.

use super::equation::Equation;
use super::residual::probe;
use crate::dense::random::Random;
use crate::dense::{Dense, Mat, Scalar};
use crate::error::{Error, Result};
use crate::krylov::spectrum::Spectrum;
use crate::krylov::{MatrixOperator, Operator};
use crate::matrix::Matrix;
use crate::options::Options;
use crate::runtime::try_join;
use crate::scaling::{Scaling, extremes};
use crate::verify::{relative_residual, total};

/// The ratio between neighbouring shifts, at which the estimate is good to a factor of 2.
const SHIFT_RATIO: f64 = 30.0;
/// The shifts span at most this ratio. What faster modes add to the error is below the backward error.
const MAX_SHIFT_RANGE: f64 = 1e6;
/// The ADI steps count as contracting if they lengthen no test vector by more than this factor.
const MAX_EXPANSION: f64 = 1.01;
/// The random vectors on which an error, or the contraction, is measured.
const TEST_VECTORS: usize = 2;

/// What the error estimates need of an equation's coefficients: their shifted solves, spectra and scales.
pub(super) struct ErrorEstimator<T> {
    /// A and B.
    operators: [MatrixOperator<T>; 2],
    /// Whether the first one serves for both.
    is_shared: bool,
    spectra: [Spectrum<T>; 2],
    /// The scaling that brings each row of A, and each column of B, down to the norm of the smallest.
    scaling: Scaling,
    /// The sum of those two smallest norms.
    pub size: f64,
}

impl<T: Scalar> ErrorEstimator<T> {
    /// `None` stands for B = A'.
    pub fn new(a: &Matrix<T>, b: Option<&Matrix<T>>, options: &Options) -> Result<Self> {
        let (b, is_lyapunov) = (b.unwrap_or(a), b.is_none());
        let is_shared = is_lyapunov && a.has_hermitian_generators();
        let operators = [MatrixOperator::new(a, false, options)?, MatrixOperator::new(b, is_lyapunov, options)?];
        let (left, right) = try_join(
            || Spectrum::of(a, &operators[0], false),
            || (!is_lyapunov).then(|| Spectrum::of(b, &operators[1], false)).transpose(),
        )?;
        let right = right.unwrap_or(Spectrum { direction: left.direction.conj(), ..left });
        let equalized = |a: &Matrix<T>, columns: bool| {
            let norms =
                if a.scaling().is_some() { a.row_or_column_norms(columns) } else { vec![a.rough_norm(); a.rows()] };
            let least = extremes(&norms).0.min(a.rough_norm());
            (norms.iter().map(|&norm| if norm > least { least / norm } else { 1.0 }).collect(), least)
        };
        let (rows, first) = equalized(a, false);
        let (cols, second) = equalized(b, !is_lyapunov);
        Ok(Self { operators, is_shared, spectra: [left, right], scaling: Scaling { rows, cols }, size: first + second })
    }

    /// About the condition number, where rounding errors are relative to each row or column.
    pub fn condition(&self) -> f64 {
        (self.size / (self.spectra[0].smallest + self.spectra[1].smallest)).max(1.0)
    }

    /// The scaled residual, relative to the size of the equation's terms.
    pub fn backward_error(&self, equation: &Equation<T>, x: &Matrix<T>) -> f64 {
        let apply = |adjoint: bool, v: &Dense<T>| self.scaling.apply(&|h, v| equation.residual(x, h, v), adjoint, v);
        relative_residual(x.cols(), &apply, self.size * x.rough_norm() + equation.c.rough_norm())
    }

    /// About the error of x, relative to its norm. `None` if the spectra are too far from one ray for that.
    pub fn forward_error(&self, equation: &Equation<T>, x: &Matrix<T>) -> Result<Option<f64>> {
        let probes = Random::at(x.cols(), 5).matrix::<T>(x.cols(), TEST_VECTORS);
        let error = self.error_times(&|v| equation.residual(x, false, v), &probes)?;
        // A probe sees the truncation errors of all the blocks at once, so the norm is raised to allow for their
        // number.
        let leaves = x.rows() as f64 * x.cols() as f64 / x.tree().leaf_entries();
        let size = x.times(false, &probes).norm_fro().max(x.rough_norm() * (2.0 * leaves).sqrt());
        Ok(error.map(|error| error.norm_fro() / size.max(f64::MIN_POSITIVE)))
    }

    /// About the product of the error with the `probes`, given that of the `residual`; `None` as for the forward error.
    pub fn error_times(&self, residual: &dyn Fn(&Dense<T>) -> Mat<T>, probes: &Mat<T>) -> Result<Option<Mat<T>>> {
        unless_singular(self.solution_times(residual, probes))
    }

    /// A lower bound on the norm of the solution, from its product with the slowest modes of B; or 0.
    pub fn solution_size(&self, equation: &Equation<T>) -> Result<f64> {
        let image = || {
            let slower = |v: Mat<T>| Ok(self.right().solve(T::ZERO, &v)?.normalized());
            let slow = slower(slower(probe(equation.c.cols()))?)?;
            self.solution_times(&|v| equation.c.times(false, v), &slow)
        };
        Ok(unless_singular(image())?.map(|image| image.norm_fro() / 2.0).filter(|size| size.is_finite()).unwrap_or(0.0))
    }

    fn right(&self) -> &MatrixOperator<T> {
        &self.operators[usize::from(!self.is_shared)]
    }

    /// About the product with `probes` of the solution for the right-hand side that `rhs` multiplies by, up to its
    /// sign. `None` if the steps do not contract.
    fn solution_times(&self, rhs: &dyn Fn(&Dense<T>) -> Mat<T>, probes: &Mat<T>) -> Result<Option<Mat<T>>> {
        let (a, b, [left, right]) = (&self.operators[0], self.right(), &self.spectra);
        let (m, width) = (a.order(), probes.cols());
        let low = left.smallest.max(right.smallest);
        let direction = (left.direction + right.direction).phase();
        let high = left.largest.min(right.largest).min(MAX_SHIFT_RANGE * low);
        let count = ((high / low).ln() / SHIFT_RATIO.ln()).ceil().max(1.0) as i32;
        let shifts: Vec<T> = (0..count).map(|j| direction.times(2.0 * low * SHIFT_RATIO.powi(j))).collect();
        let (mut rest, mut images) = (probes.clone(), Vec::new());
        for &shift in &shifts {
            let solved = b.solve(-shift, &rest)?;
            rest.all().add_scaled(shift.times(-2.0), &solved);
            images.push(rhs(&solved));
        }
        // The last columns tell whether the steps contract on the left too.
        let test_vectors = Random::at(m, 6).matrix::<T>(m, TEST_VECTORS);
        let mut both = Mat::beside(&[&Mat::zeros(m, width), &test_vectors]);
        for (&shift, image) in shifts.iter().zip(images).rev() {
            let given = Mat::beside(&[&image, &Mat::zeros(m, TEST_VECTORS)]).minus(&both);
            both.all().add_scaled(shift.times(2.0), &*a.solve(-shift, &given)?);
        }
        let (image, moved) = both.split_cols(width);
        let is_contracting = rest.norm_fro() <= MAX_EXPANSION * probes.norm_fro()
            && moved.norm_fro() <= MAX_EXPANSION * test_vectors.norm_fro();
        Ok(is_contracting.then(|| image.to_mat()))
    }
}

fn unless_singular<R>(result: Result<Option<R>>) -> Result<Option<R>> {
    if matches!(result, Err(Error::Singular(_))) { Ok(None) } else { result }
}

impl<T: Scalar> Equation<T> {
    /// The product of v with A * X + X * B + C, or with its adjoint.
    pub fn residual(&self, x: &Matrix<T>, adjoint: bool, v: &Dense<T>) -> Mat<T> {
        let (Self { a, c, .. }, (b, is_lyapunov)) = (self, self.right());
        match adjoint {
            false => {
                total([a.times(false, &x.times(false, v)), x.times(false, &b.times(is_lyapunov, v)), c.times(false, v)])
            }
            true => {
                total([x.times(true, &a.times(true, v)), b.times(!is_lyapunov, &x.times(true, v)), c.times(true, v)])
            }
        }
    }
}
