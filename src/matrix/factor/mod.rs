//! Factorizations that are verified before they are trusted.

mod definite;
mod quotient;

use super::least_squares::LeastSquares;
use super::{Matrix, Storage, require_shape};
use crate::cluster::{Block, Tree};
use crate::dense::determinant::Determinant;
use crate::dense::random::Random;
use crate::dense::{Dense, Mat, Scalar, ViewMut, norm};
use crate::error::{Result, ensure};
use crate::hodlr::woodbury::Woodbury;
use crate::hss::cholesky::Cholesky;
use crate::hss::ulv::{Reduced, Ulv};
use crate::hss::{Hss, sweep};
use crate::options::Options;
use crate::scaling::{Scaling, weigh_rows};
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

/// A matrix whose estimated reciprocal condition number is below this counts as singular.
pub const SINGULAR_RCOND: f64 = 1e-14;
/// A backward error up to this is rounding, and needs no second look.
pub(crate) const STABLE: f64 = 2e-14;
/// Up to this backward error, one step of refinement may be cheaper than another factorization.
pub(crate) const REFINABLE: f64 = 1e-10;

enum Method<T> {
    Woodbury(Woodbury<T>),
    Ulv(Ulv<T>, Determinant<T>),
    Cholesky(Cholesky<T>),
    LeastSquares(Box<LeastSquares<T>>),
    /// Some block of rows has fewer unknowns than equations.
    Singular,
}

struct Inner<T> {
    /// The matrix that was factored, without its memo, which holds this factorization.
    matrix: Matrix<T>,
    method: Method<T>,
    /// Whether solves take a step of iterative refinement.
    refined: bool,
    rcond: f64,
    /// The factors for [`Factor::apply_root`], if the method has none.
    root: OnceLock<Cholesky<T>>,
}

/// A factorization, for repeated solves. Cloning is O(1).
///
/// A rectangular matrix gets an orthogonal one, for least squares. A square matrix is equilibrated
/// first, if its rows or columns differ in scale. A HODLR matrix is then factored by the Woodbury
/// formula and the result probed with two right-hand sides. If a singular or ill-conditioned diagonal
/// block spoiled it, the matrix is factored again in ULV form, as an HSS matrix always is.
#[derive(Clone)]
pub struct Factor<T> {
    inner: Arc<Inner<T>>,
    /// What turned the user's matrix into the one that was factored.
    scaling: Option<Arc<Scaling>>,
}

impl<T: Scalar> Method<T> {
    fn ulv(a: &Hss<T>) -> Self {
        Reduced::new(a, &Block::whole(a.rows(), a.cols()))
            .map_or(Self::Singular, |root| Self::Ulv(root.factors, root.determinant))
    }

    fn solve(&self, b: &Dense<T>, mut x: ViewMut<'_, T>) {
        match self {
            Self::Ulv(factors, _) => sweep::apply(factors, b, x),
            Self::Cholesky(factors) => sweep::apply(factors, b, x),
            Self::LeastSquares(solver) => x.copy_from(&solver.solve(b)),
            Self::Singular => x.fill(T::from(f64::INFINITY)),
            Self::Woodbury(factors) => {
                x.copy_from(b);
                factors.solve(false, x);
            }
        }
    }

    fn solved(&self, b: &Dense<T>) -> Mat<T> {
        let mut x = Mat::zeros(b.rows(), b.cols());
        self.solve(b, x.all());
        x
    }
}

/// The largest backward error of the columns of x, and the residual.
fn backward_error<T: Scalar>(a: &Matrix<T>, size: f64, b: &Dense<T>, x: &Dense<T>) -> (f64, Mat<T>) {
    let residual = b.minus(&a.times(false, x));
    let errors = (0..b.cols()).map(|j| norm(residual.col(j)) / (size * norm(x.col(j)) + norm(b.col(j))));
    (errors.fold(0.0, |worst, error| if error.is_nan() { f64::INFINITY } else { error.max(worst) }), residual)
}

/// Two right-hand sides that test a solver. The solution for a random one measures the condition, but lies
/// along the small singular values, which can hide errors; that for the `image` of a random vector does not.
/// They come after the rough norm of `a`, or not at all if that is not finite.
fn probes<T: Scalar>(a: &Matrix<T>, image: &impl Deref<Target = Mat<T>>) -> Option<(f64, Mat<T>)> {
    let (n, size) = (a.rows(), a.rough_norm_from(image));
    size.is_finite().then(|| (size, Mat::beside(&[&Random::at(n, 2).matrix::<T>(n, 1).scaled(T::from(size)), image])))
}

/// x = A \ b with no factors kept. Returns the estimate [`Factor::rcond`], or `None` unless the way suits
/// the matrix and passes the test of [`Factor::new`].
pub(super) fn solve_once<T: Scalar>(a: &Matrix<T>, b: &Dense<T>, mut x: ViewMut<'_, T>) -> Option<f64> {
    let Storage::Hodlr(hodlr) = &a.storage else { return None };
    if !hodlr.tree.is_square() || hodlr.is_block_triangular() {
        return None;
    }
    let (size, probes) = probes(a, &a.probe_image()).filter(|_| a.scaling().is_none())?;
    let mut all = Mat::beside(&[&probes, b]);
    Woodbury::solve_once(hodlr, &mut all);
    let (tried, wanted) = all.split_cols(probes.cols());
    x.copy_from(&wanted);
    (backward_error(a, size, &probes, &tried).0 <= STABLE).then(|| norm(tried.col(0)).recip().min(1.0))
}

impl<T: Scalar> Factor<T> {
    /// Factors a matrix. O(k² n log² n), or O(k² n).
    pub fn new(a: &Matrix<T>, options: &Options) -> Result<Self> {
        let image = a.probe_image();
        ensure!(a.rough_norm_from(&image).is_finite(), NonFinite, "the matrix holds NaN or Inf, or its norm overflows");
        if a.rows() != a.cols() {
            let (solver, rcond) = LeastSquares::new(a, options);
            return Ok(Self::of(a, Method::LeastSquares(Box::new(solver)), false, rcond));
        }
        let Some(scaling) = a.scaling() else { return Ok(Self::even(a, &image, options)) };
        let scaled = a.rescaled(&scaling).with_scaling(None);
        Ok(Self { scaling: Some(scaling), ..Self::even(&scaled, &scaled.probe_image(), options) })
    }

    /// Factors a square matrix as it stands. `image` is [`Matrix::probe_image`].
    fn even(a: &Matrix<T>, image: &impl Deref<Target = Mat<T>>, options: &Options) -> Self {
        if let Storage::Hss(hss) = &a.storage {
            let definite = a.has_hermitian_generators().then(|| Self::definite(a, hss)).flatten();
            return definite.unwrap_or_else(|| Self::estimated(a, Method::ulv(hss), false));
        }
        let stable = || Self::estimated(a, Method::ulv(&a.as_hss(&options.with_threshold(1e-15))), true);
        Self::woodbury(a, image).unwrap_or_else(stable)
    }

    /// The Woodbury factors of a HODLR matrix, if they pass the probes. `image` is [`Matrix::probe_image`].
    fn woodbury(a: &Matrix<T>, image: &impl Deref<Target = Mat<T>>) -> Option<Self> {
        let Storage::Hodlr(hodlr) = &a.storage else { return None };
        if !hodlr.tree.is_square() || a.rows() == 0 {
            return None;
        }
        let (size, b) = probes(a, image)?;
        let mut x = b.clone();
        let method = Method::Woodbury(Woodbury::new(hodlr, &mut x));
        Self::probed(a, method, size, &b, x)
    }

    /// The factorization, if the `method`'s solution `x` for the [`probes`] `b` is stable, perhaps once refined.
    fn probed(a: &Matrix<T>, method: Method<T>, size: f64, b: &Dense<T>, mut x: Mat<T>) -> Option<Self> {
        let (mut error, residual) = backward_error(a, size, b, &x);
        let refined = error > STABLE && error <= REFINABLE;
        if refined {
            x.all().add_scaled(T::ONE, &method.solved(&residual));
            error = backward_error(a, size, b, &x).0;
        }
        (error <= STABLE).then(|| Self::finish(a, method, refined, norm(x.col(0))))
    }

    fn estimated(a: &Matrix<T>, method: Method<T>, refined: bool) -> Self {
        let probe = Random::at(a.rows(), 2).matrix::<T>(a.rows(), 1).scaled(T::from(a.rough_norm()));
        let condition = method.solved(&probe).norm_fro();
        Self::finish(a, method, refined, condition)
    }

    /// `condition` is the length of A \ (norm(A) * g), for a g with random entries of variance 1.
    fn finish(a: &Matrix<T>, method: Method<T>, refined: bool, condition: f64) -> Self {
        let zero_pivot = matches!(method, Method::Ulv(_, determinant) if determinant == Determinant::ZERO);
        let rcond = if zero_pivot || !condition.is_finite() { 0.0 } else { condition.recip().min(1.0) };
        Self::of(a, method, refined && rcond >= SINGULAR_RCOND, rcond)
    }

    fn of(a: &Matrix<T>, method: Method<T>, refined: bool, rcond: f64) -> Self {
        let matrix = Matrix::from(a.storage.clone()).scaled_like(a, Scaling::clone);
        Self { inner: Arc::new(Inner { matrix, method, refined, rcond, root: OnceLock::new() }), scaling: None }
    }

    /// The number of rows of the matrix, which is its order if it is square.
    pub fn order(&self) -> usize {
        self.tree().rows()
    }

    /// The number of columns of the matrix.
    pub fn cols(&self) -> usize {
        self.tree().cols()
    }

    /// The matrix, in its own units.
    pub(crate) fn matrix(&self) -> Matrix<T> {
        let matrix = &self.inner.matrix;
        self.scaling.as_deref().map_or_else(|| matrix.clone(), |scaling| matrix.unscaled(scaling.clone()))
    }

    pub(crate) fn tree(&self) -> &Tree {
        self.inner.matrix.tree()
    }

    /// An estimate of 1 / (norm(A) * norm(inv(A), 'fro')) for the equilibrated A, good to an order of
    /// magnitude. For a rectangular A, of the ratio between the singular values that count as nonzero.
    pub fn rcond(&self) -> f64 {
        self.inner.rcond
    }

    /// Fails if the matrix is singular to working precision.
    pub fn require_regular(&self) -> Result<()> {
        require_rcond(self.rcond())
    }

    /// x = A \ b, even if A is singular: see [`Factor::require_regular`]. O(k n log n), or O(k n).
    pub fn solve_to(&self, b: &Dense<T>, mut x: ViewMut<'_, T>) -> Result<()> {
        let (Inner { matrix, method, refined, .. }, m, n) = (&*self.inner, self.order(), self.cols());
        ensure!(b.rows() == m, Size, "cannot solve with a {m}x{n} matrix and a right-hand side of {} rows", b.rows());
        require_shape(&x, n, b.cols())?;
        let scaled = self.scaling.as_ref().map(|scaling| weigh_rows(b, &scaling.rows));
        let b = scaled.as_deref().unwrap_or(b);
        method.solve(b, x.all());
        // Weights are estimates. A step of refinement makes the backward error small entry by entry, in any units.
        if *refined || self.scaling.is_some() && self.rcond() >= SINGULAR_RCOND {
            let correction = method.solved(&b.minus(&matrix.times(false, &x)));
            x.add_scaled(T::ONE, &correction);
        }
        if let Some(scaling) = &self.scaling {
            let unscaled = weigh_rows(&x, &scaling.cols);
            x.copy_from(&unscaled);
        }
        Ok(())
    }

    /// A \ b, or an error if A is singular.
    pub fn solve(&self, b: &Dense<T>) -> Result<Mat<T>> {
        self.require_regular()?;
        let mut x = Mat::zeros(self.cols(), b.cols());
        self.solve_to(b, x.all())?;
        Ok(x)
    }

    /// The determinant, from the factors; zero for a rectangular matrix.
    pub fn determinant(&self) -> Determinant<T> {
        let scaled = match &self.inner.method {
            Method::Woodbury(factors) => factors.determinant(),
            Method::Ulv(_, determinant) => *determinant,
            Method::Cholesky(factors) => factors.determinant(),
            Method::LeastSquares(_) | Method::Singular => Determinant::ZERO,
        };
        let weights = self.scaling.iter().flat_map(|scaling| scaling.rows.iter().chain(&scaling.cols));
        let bits: f64 = weights.map(|weight| weight.log2()).sum();
        scaled.times(Determinant { log_abs: -bits * std::f64::consts::LN_2, phase: T::ONE })
    }
}

/// Fails if a reciprocal condition number marks a matrix as singular.
pub(crate) fn require_rcond(rcond: f64) -> Result<()> {
    ensure!(rcond >= SINGULAR_RCOND, Singular, "matrix singular to machine precision, rcond = {rcond:.3e}");
    Ok(())
}
