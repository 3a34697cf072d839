//! Factorizations for repeated solves: equilibrated, and verified against the matrix as it was given.

mod definite;
mod method;
mod quotient;
mod quotient_repair;
mod trace;

use super::least_squares::LeastSquares;
use super::{Matrix, Storage};
use crate::cluster::Tree;
use crate::dense::determinant::Determinant;
use crate::dense::{Dense, Mat, Scalar, ViewMut, range_scale};
use crate::error::{Error, Result, ensure};
use crate::hodlr::woodbury::Woodbury;
use crate::hss::cholesky::Cholesky;
use crate::interface::{Factors, Operand};
use crate::options::Options;
use crate::runtime::barrier;
use crate::scaling::{Scaling, scale_rows};
use crate::verify::{Quality, Solve, Verified, equilibrated_or_plain, probes, require_rcond};
use method::Method;
use std::sync::{Arc, OnceLock};

struct Inner<T> {
    /// The matrix that was factored, without its memo, which holds this factorization.
    matrix: Matrix<T>,
    factors: Verified<Method<T>>,
    /// The factors for [`Factor::apply_root`], if the method has none.
    root: OnceLock<Cholesky<T>>,
    /// The factors in HSS form, for [`Factor::inverse_trace`], if the method has another.
    nested: OnceLock<Factor<T>>,
}

/// A factorization, for repeated solves. Cloning is O(1).
///
/// A rectangular matrix gets an orthogonal one, for least squares. A square matrix is equilibrated first, if its rows
/// or columns differ in scale. The factors are probed with two right-hand sides. A HODLR matrix is factored by the
/// Woodbury formula, and if a singular or ill-conditioned diagonal block spoils that, in ULV form, as an HSS matrix is.
#[derive(Clone)]
pub struct Factor<T> {
    inner: Arc<Inner<T>>,
    /// The scaling that maps the user's matrix to the one that was factored.
    scaling: Option<Arc<Scaling>>,
}

impl<T: Scalar> std::fmt::Debug for Factor<T> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Factor")
            .field("matrix", &self.inner.matrix)
            .field("rcond", &self.rcond())
            .finish_non_exhaustive()
    }
}

impl<T: Scalar> Matrix<T> {
    /// The right-hand sides that test a solver of this matrix.
    fn probes(&self) -> Result<Mat<T>> {
        let image = self.probe_image();
        let norm = self.rough_norm_from(&image);
        ensure!(norm.is_finite(), NonFinite, "the matrix holds NaN or Inf, or its norm overflows");
        Ok(probes(norm, &image, self.rows()))
    }
}

/// x = A \ b, with no factors kept. Returns the estimate [`Factor::rcond`]. Returns `None` if the matrix needs a
/// scaling or another method than the Woodbury formula, if the solution would need refinement, or if the estimate
/// would need more probes.
pub(super) fn solve_once<T: Scalar>(a: &Matrix<T>, b: &Dense<T>, mut x: ViewMut<'_, T>) -> Result<Option<f64>> {
    let Storage::Hodlr(hodlr) = &a.storage else { return Ok(None) };
    let probes = a.probes()?;
    let suits_woodbury = hodlr.tree.is_square() && !hodlr.is_block_triangular();
    if !suits_woodbury || a.scaling().is_some() {
        return Ok(None);
    }
    let mut all = Mat::beside(&[&probes, b]);
    Woodbury::solve_once(hodlr, &mut all);
    let (probe_solutions, solution) = all.split_cols(probes.cols());
    x.copy_from(&solution);
    let quality = Quality::of(a, &probes, &probe_solutions)?;
    Ok((quality.is_stable() && !quality.may_hide_singularity()).then_some(quality.rcond))
}

/// The solver for the unscaled matrix, which the final check uses.
impl<T: Scalar> Solve<T> for Factor<T> {
    fn solve(&self, b: &Dense<T>, x: ViewMut<'_, T>) -> Result<()> {
        self.solve_to(b, x)
    }
}

impl<T: Scalar> Factor<T> {
    /// Factors a matrix. O(k² n log² n), or O(k² n).
    #[inline(never)]
    pub fn new(a: &Matrix<T>, options: &Options) -> Result<Self> {
        barrier(|| {
            let probes = a.probes()?;
            let Some(scaling) = (a.rows() == a.cols()).then(|| a.scaling()).flatten() else {
                return Self::without_scaling(a, &probes, options);
            };
            let scaled = a.rescaled(&scaling).assume_well_scaled();
            let factors = scaled.probes().and_then(|probes| Method::verified(&scaled, &probes, options));
            let equilibrated = factors.map(|factors| Self::of(&scaled, factors.always_refined(), Some(scaling)));
            let is_accurate_in_norm = |factor: &Self| {
                Ok(factor.inner.factors.quality.passes_normwise_check(&Quality::of(
                    a,
                    &probes,
                    &*factor.solved(&probes)?,
                )?))
            };
            let plain = || Self::without_scaling(a, &probes, options);
            equilibrated_or_plain(
                equilibrated,
                is_accurate_in_norm,
                plain,
                |own| own.require_regular().is_ok(),
                Error::is_breakdown,
            )
        })
    }

    /// Factors a matrix without equilibrating it. Only a power of two is taken out, if it is huge or tiny. `probes` are
    /// those of `a`.
    fn without_scaling(a: &Matrix<T>, probes: &Dense<T>, options: &Options) -> Result<Self> {
        let range_factor = range_scale(a.rough_norm());
        if range_factor != 1.0 {
            let scaling = Scaling::uniform(a.rows(), a.cols(), range_factor);
            let in_range = a.rescaled(&scaling);
            let factor = Self::without_scaling(&in_range, &*in_range.probes()?, options)?;
            return Ok(Self { scaling: Some(scaling.into()), ..factor });
        }
        let factors = if a.rows() != a.cols() {
            let (solver, rcond) = LeastSquares::new(a, options);
            Verified::estimated(Method::LeastSquares(Box::new(solver)), rcond)
        } else {
            Method::verified(a, probes, options)?
        };
        Ok(Self::of(a, factors, None))
    }

    fn of(a: &Matrix<T>, factors: Verified<Method<T>>, scaling: Option<Arc<Scaling>>) -> Self {
        Self {
            inner: Arc::new(Inner {
                matrix: a.without_factors(),
                factors,
                root: OnceLock::new(),
                nested: OnceLock::new(),
            }),
            scaling,
        }
    }

    /// The number of rows of the matrix, which is its order if it is square.
    pub fn order(&self) -> usize {
        self.tree().rows()
    }

    /// The number of columns of the matrix.
    pub fn cols(&self) -> usize {
        self.tree().cols()
    }

    /// The matrix as it was given, with the scaling undone.
    pub(crate) fn matrix(&self) -> Matrix<T> {
        let matrix = &self.inner.matrix;
        self.scaling.as_deref().map_or_else(|| matrix.clone(), |scaling| matrix.rescaled(&scaling.inverse()))
    }

    pub(crate) fn tree(&self) -> &Tree {
        self.inner.matrix.tree()
    }

    /// An estimate of 1 / (norm(A) * norm(inv(A), 'fro')) for the equilibrated A, good to an order of
    /// magnitude. For a rectangular A, of the ratio between the singular values that count as nonzero.
    pub fn rcond(&self) -> f64 {
        self.inner.factors.quality.rcond
    }

    /// Fails if the matrix is singular to working precision.
    pub fn require_regular(&self) -> Result<()> {
        require_rcond(self.rcond())
    }

    /// x = A \ b, even if A is singular: see [`Factor::require_regular`]. O(k n log n), or O(k n).
    #[inline(never)]
    pub fn solve_to(&self, b: &Dense<T>, mut x: ViewMut<'_, T>) -> Result<()> {
        barrier(|| {
            let Inner { matrix, factors, .. } = &*self.inner;
            matrix.require_system(false, b, &x)?;
            let Some(scaling) = &self.scaling else { return factors.solve_to(matrix, b, x) };
            factors.solve_to(matrix, &scale_rows(b, &scaling.rows), x.all())?;
            let unscaled = scale_rows(&x, &scaling.cols);
            x.copy_from(&unscaled);
            Ok(())
        })
    }

    /// A \ b, or an error if A is singular.
    pub fn solve(&self, b: &Dense<T>) -> Result<Mat<T>> {
        Factors::solve(self, b)
    }

    /// The determinant, from the factors; zero for a rectangular matrix.
    pub fn determinant(&self) -> Determinant<T> {
        let scaled = self.inner.factors.solver.determinant();
        self.scaling.as_ref().map_or(scaled, |scaling| scaled.times(scaling.determinant_factor()))
    }
}
