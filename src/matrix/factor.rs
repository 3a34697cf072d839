//! Factorizations that are verified before they are trusted.

use super::{Matrix, Storage, recompressed, require_shape};
use crate::cluster::{Block, Tree};
use crate::dense::determinant::Determinant;
use crate::dense::random::Random;
use crate::dense::{Dense, Mat, Scalar, ViewMut, norm};
use crate::error::{Error, Result, ensure};
use crate::hodlr::woodbury::Woodbury;
use crate::hss::cholesky::Cholesky;
use crate::hss::ulv::{Reduced, Ulv};
use crate::hss::{Hss, sweep};
use crate::lowrank::Tolerance;
use crate::lowrank::sketch::rough_operator_norm;
use crate::options::Options;
use std::ops::Deref;
use std::sync::Arc;

/// A matrix whose estimated reciprocal condition number is below this counts as singular.
pub const SINGULAR_RCOND: f64 = 1e-14;
/// A backward error up to this is rounding, and needs no second look.
const STABLE: f64 = 2e-14;
/// Up to this backward error, one step of refinement may be cheaper than another factorization.
const REFINABLE: f64 = 1e-10;

enum Method<T> {
    Woodbury(Woodbury<T>),
    Ulv(Ulv<T>, Determinant<T>),
    Cholesky(Cholesky<T>),
    /// Some block of rows has fewer unknowns than equations.
    Singular,
}

struct Inner<T> {
    /// The matrix without its memo, which holds this factorization.
    matrix: Matrix<T>,
    method: Method<T>,
    /// Whether solves take a step of iterative refinement.
    refined: bool,
    rcond: f64,
}

/// A factorization of a square matrix, for repeated solves. Cloning is O(1).
///
/// A HODLR matrix is factored by the Woodbury formula and the result probed with two right-hand
/// sides. If a singular or ill-conditioned diagonal block spoiled it, the matrix is factored again
/// in ULV form, as an HSS matrix always is.
#[derive(Clone)]
pub struct Factor<T>(Arc<Inner<T>>);

impl<T: Scalar> Method<T> {
    fn ulv(a: &Hss<T>) -> Self {
        Reduced::new(a, &Block::whole(a.rows(), a.cols()))
            .map_or(Self::Singular, |root| Self::Ulv(root.factors, root.determinant))
    }

    fn solve(&self, b: &Dense<T>, mut x: ViewMut<'_, T>) {
        match self {
            Self::Ulv(factors, _) => sweep::apply(factors, b, x),
            Self::Cholesky(factors) => sweep::apply(factors, b, x),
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
    let (size, probes) = probes(a, &a.probe_image())?;
    let mut all = Mat::beside(&[&probes, b]);
    Woodbury::solve_once(hodlr, &mut all);
    let (tried, wanted) = all.split_cols(probes.cols());
    x.copy_from(&wanted);
    (backward_error(a, size, &probes, &tried).0 <= STABLE).then(|| norm(tried.col(0)).recip().min(1.0))
}

impl<T: Scalar> Factor<T> {
    /// Factors a square matrix. O(k² n log² n), or O(k² n).
    pub fn new(a: &Matrix<T>, options: &Options) -> Result<Self> {
        a.require_square("a factorization")?;
        let image = a.probe_image();
        let size = a.rough_norm_from(&image);
        ensure!(size.is_finite(), NonFinite, "the matrix holds NaN or Inf, or its norm overflows");
        if let Storage::Hss(hss) = &a.storage {
            let definite = a.has_hermitian_generators().then(|| Cholesky::new(hss)).flatten();
            return Ok(Self::estimated(a, definite.map_or_else(|| Method::ulv(hss), Method::Cholesky), false));
        }
        let stable = || Self::estimated(a, Method::ulv(&a.as_hss(&options.with_threshold(1e-15))), true);
        Ok(Self::woodbury(a, &image).unwrap_or_else(stable))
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
        let (mut error, residual) = backward_error(a, size, &b, &x);
        let refined = error > STABLE && error <= REFINABLE;
        if refined {
            x.all().add_scaled(T::ONE, &method.solved(&residual));
            error = backward_error(a, size, &b, &x).0;
        }
        (error <= STABLE).then(|| Self::finish(a, method, refined, norm(x.col(0))))
    }

    /// Factors a Hermitian positive definite matrix, given by its upper triangle. O(k² n log² n), or O(k² n).
    ///
    /// A HODLR matrix is converted to HSS form only if its Woodbury factors do not prove it definite.
    pub fn cholesky(a: &Matrix<T>, options: &Options) -> Result<Self> {
        let hermitian = a.symmetrize(true, options)?;
        if let Some(factor) = Self::woodbury(&hermitian, &hermitian.probe_image())
            && factor.rcond() >= SINGULAR_RCOND
            && matches!(&factor.0.method, Method::Woodbury(factors) if factors.is_definite())
        {
            return Ok(factor);
        }
        let hermitian = hermitian.convert(super::Format::Hss, options);
        let factors = Cholesky::new(&hermitian.as_hss(options)).ok_or(Error::NotPositiveDefinite)?;
        Ok(Self::estimated(&hermitian, Method::Cholesky(factors), false))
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
        let refined = refined && rcond >= SINGULAR_RCOND;
        Self(Arc::new(Inner { matrix: a.storage.clone().into(), method, refined, rcond }))
    }

    /// The order of the matrix.
    pub fn order(&self) -> usize {
        self.0.matrix.rows()
    }

    pub(crate) fn matrix(&self) -> &Matrix<T> {
        &self.0.matrix
    }

    pub(crate) fn tree(&self) -> &Tree {
        self.0.matrix.tree()
    }

    /// An estimate of 1 / (norm(A) * norm(inv(A), 'fro')), good to an order of magnitude.
    pub fn rcond(&self) -> f64 {
        self.0.rcond
    }

    /// Fails if the matrix is singular to working precision.
    pub fn require_regular(&self) -> Result<()> {
        require_rcond(self.rcond())
    }

    /// x = A \ b, even if A is singular: see [`Factor::require_regular`]. O(k n log n), or O(k n).
    pub fn solve_to(&self, b: &Dense<T>, x: ViewMut<'_, T>) -> Result<()> {
        let n = self.order();
        ensure!(b.rows() == n, Size, "cannot solve with a {n}x{n} matrix and a right-hand side of {} rows", b.rows());
        require_shape(&x, n, b.cols())?;
        if self.0.refined {
            self.solve_refined(b, x)
        } else {
            self.0.method.solve(b, x)
        }
        Ok(())
    }

    /// x = A \ b, with one step of iterative refinement.
    pub(super) fn solve_refined(&self, b: &Dense<T>, mut x: ViewMut<'_, T>) {
        let Inner { matrix, method, .. } = &*self.0;
        method.solve(b, x.all());
        let correction = method.solved(&b.minus(&matrix.times(false, &x)));
        x.add_scaled(T::ONE, &correction);
    }

    /// A \ b, or an error if A is singular.
    pub fn solve(&self, b: &Dense<T>) -> Result<Mat<T>> {
        self.require_regular()?;
        let mut x = Mat::zeros(self.order(), b.cols());
        self.solve_to(b, x.all())?;
        Ok(x)
    }

    /// The determinant, from the factors.
    pub fn determinant(&self) -> Determinant<T> {
        match &self.0.method {
            Method::Woodbury(factors) => factors.determinant(),
            Method::Ulv(_, determinant) => *determinant,
            Method::Cholesky(factors) => factors.determinant(),
            Method::Singular => Determinant::ZERO,
        }
    }

    /// A \ B for a hierarchical B, or the inverse for `None`, even if A is singular.
    pub fn divide(&self, b: Option<&Matrix<T>>, options: &Options) -> Result<Matrix<T>> {
        self.clone().into_quotient(b, options)
    }

    /// [`Factor::divide`], which frees factors that nothing else holds before it recompresses.
    pub(crate) fn into_quotient(self, b: Option<&Matrix<T>>, options: &Options) -> Result<Matrix<T>> {
        let (Inner { matrix: a, method, refined, .. }, n) = (&*self.0, self.order());
        let rows = b.map_or(n, Matrix::rows);
        ensure!(rows == n, Size, "cannot solve with a {n}x{n} matrix and a right-hand side of {rows} rows");
        let format = b.filter(|b| b.format() != a.format()).map_or(a.format(), |_| super::Format::Hodlr);
        let b = b.map(|b| b.with_row_tree(self.tree(), options)).transpose()?;
        let nested = || b.as_ref().map_or_else(|| Hss::identity(self.tree()), |b| b.as_hss(&options.tighter(8.0)));
        let exact = match method {
            Method::Woodbury(factors) => {
                // A hierarchical result cannot be refined cheaply, so it may need the stable factors.
                if !refined && let Some(quotient) = self.checked_quotient(factors, b.as_ref(), options) {
                    return Ok(quotient);
                }
                let stable = Method::ulv(&a.as_hss(&options.with_threshold(1e-15)));
                return Self::finish(a, stable, false, self.rcond().recip()).into_quotient(b.as_ref(), options);
            }
            Method::Ulv(factors, _) => sweep::apply_to_hss(factors, &nested()),
            Method::Cholesky(factors) => sweep::apply_to_hss(factors, &nested()),
            Method::Singular => return Err(Error::Singular("the matrix is singular".into())),
        };
        drop(self);
        Ok(recompressed(exact, options).convert(format, options))
    }

    /// The quotient by the Woodbury formula, unless its residual exceeds what truncation explains. The formula's
    /// terms have independent errors, which a residual sees multiplied by the condition number.
    fn checked_quotient(&self, factors: &Woodbury<T>, b: Option<&Matrix<T>>, options: &Options) -> Option<Matrix<T>> {
        let (a, n, is_leaf) = (self.matrix(), self.order(), self.tree().depth() == 0);
        let solve = |adjoint: bool, x: &Dense<T>| match (b, adjoint) {
            (None, _) => factors.solved(adjoint, x),
            (Some(b), false) => factors.solved(false, &b.times(false, x)),
            (Some(b), true) => b.times(true, &factors.solved(true, x)),
        };
        let cols = b.map_or(n, Matrix::cols);
        let size = if is_leaf { 0.0 } else { rough_operator_norm(cols, &solve) };
        let tolerance = Tolerance::new(options, size / (4.0 * super::MARGIN));
        let x = Matrix::from(factors.divide(n, b.map(Matrix::as_hodlr).as_ref(), tolerance));
        let threshold = options.threshold.max(STABLE);
        if is_leaf || f64::EPSILON <= threshold * self.rcond() {
            return Some(x);
        }
        let probe = Random::at(cols, 4).matrix::<T>(cols, 1);
        let wanted = b.map_or_else(|| probe.clone(), |b| b.times(false, &probe));
        let residual = wanted.minus(&a.times(false, &x.times(false, &probe))).norm_fro();
        let leaves = n as f64 * n as f64 / self.tree().weight();
        (residual <= threshold * leaves.sqrt() * (a.rough_norm() * size)).then_some(x)
    }
}

/// Fails if a reciprocal condition number marks a matrix as singular.
pub(crate) fn require_rcond(rcond: f64) -> Result<()> {
    ensure!(rcond >= SINGULAR_RCOND, Singular, "matrix singular to machine precision, rcond = {rcond:.3e}");
    Ok(())
}
