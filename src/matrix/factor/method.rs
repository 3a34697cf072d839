//! The factorizations of a matrix, without any scaling, and the order in which they are tried.

use crate::cluster::Block;
use crate::dense::determinant::Determinant;
use crate::dense::{Dense, Mat, Scalar, ViewMut};
use crate::error::{Error, Result};
use crate::hodlr::woodbury::Woodbury;
use crate::hss::cholesky::{Cholesky, Indefinite};
use crate::hss::ulv::{Reduced, Ulv};
use crate::hss::{Hss, sweep};
use crate::matrix::least_squares::LeastSquares;
use crate::matrix::{Matrix, Storage};
use crate::options::Options;
use crate::verify::{FactorMethod, Solve, System, Verified, with_solution};

pub(super) enum Method<T> {
    Woodbury(Woodbury<T>),
    Ulv(Ulv<T>, Determinant<T>),
    Cholesky(Cholesky<T>),
    LeastSquares(Box<LeastSquares<T>>),
    /// Some block of rows has fewer unknowns than equations.
    Singular,
}

impl<T: Scalar> System<T> for Matrix<T> {
    fn product(&self, x: &Dense<T>) -> Result<Mat<T>> {
        Ok(self.times(false, x))
    }

    fn norm(&self) -> f64 {
        self.rough_norm()
    }
}

impl<T: Scalar> Solve<T> for Method<T> {
    fn solve(&self, b: &Dense<T>, mut x: ViewMut<'_, T>) -> Result<()> {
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
        Ok(())
    }

    fn has_zero_pivot(&self) -> bool {
        matches!(self, Self::Ulv(_, determinant) if *determinant == Determinant::ZERO)
    }
}

impl<T: Scalar> Method<T> {
    /// Factors a square matrix, and verifies the factors on the `probes`. The Woodbury formula is tried first for HODLR
    /// and Cholesky for HSS. ULV, which is stable for any matrix, comes last.
    pub fn verified(a: &Matrix<T>, probes: &Dense<T>, options: &Options) -> Result<Verified<Self>> {
        if let Storage::Hss(hss) = &a.storage
            && a.has_hermitian_generators()
            && let Ok(factors) = Self::definite(a, hss, probes)
        {
            return Ok(factors);
        }
        let woodbury = |probes: &Dense<T>| Ok(Self::woodbury(a, probes));
        let ulv = |probes: &Dense<T>| with_solution(Self::ulv(a, options), probes);
        let found = Verified::first_stable(a, probes, &[&woodbury, &ulv])?.expect("ULV applies to any matrix");
        // The conversion to HSS has changed a HODLR matrix by a little more than rounding, which refinement corrects.
        let is_converted = matches!((&a.storage, &found.solver), (Storage::Hodlr(_), Self::Ulv(..)));
        Ok(if is_converted { found.always_refined() } else { found })
    }

    /// The Woodbury factors of a HODLR matrix, and their solution for `b`.
    pub fn woodbury(a: &Matrix<T>, b: &Dense<T>) -> Option<(Self, Mat<T>)> {
        let Storage::Hodlr(hodlr) = &a.storage else { return None };
        let mut x = b.to_mat();
        (hodlr.tree.is_square() && a.rows() > 0)
            .then(|| Self::Woodbury(Woodbury::new(hodlr, &mut x)))
            .map(|own| (own, x))
    }

    pub fn ulv(a: &Matrix<T>, options: &Options) -> Self {
        Reduced::new(&a.as_hss(&options.exact().without_scaling()), &Block::whole(a.rows(), a.cols()))
            .map_or(Self::Singular, |root| Self::Ulv(root.factors, root.determinant))
    }

    /// The verified Cholesky factors of `a`, which is `hss` and has Hermitian generators. Interpolative changes of the
    /// unknowns are tried before unitary ones.
    pub fn definite(a: &Matrix<T>, hss: &Hss<T>, probes: &Dense<T>) -> Result<Verified<Self>> {
        let cholesky = |unitary: bool, probes: &Dense<T>| match Cholesky::new(hss, unitary) {
            Ok(factors) => with_solution(Self::Cholesky(factors), probes),
            Err(Indefinite::Marginally) => Ok(None),
            Err(Indefinite::Clearly) => Err(Error::NotPositiveDefinite),
        };
        let methods: [&FactorMethod<'_, Self, T>; 2] =
            [&|probes| cholesky(false, probes), &|probes| cholesky(true, probes)];
        Verified::first_stable(a, probes, &methods)?.ok_or(Error::NotPositiveDefinite)
    }

    /// The determinant; zero for a rectangular matrix.
    pub fn determinant(&self) -> Determinant<T> {
        match self {
            Self::Woodbury(factors) => factors.determinant(),
            Self::Ulv(_, determinant) => *determinant,
            Self::Cholesky(factors) => factors.determinant(),
            Self::LeastSquares(_) | Self::Singular => Determinant::ZERO,
        }
    }
}
