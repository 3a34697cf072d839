//! What is done to a matrix before a function of it is computed, and undone afterwards: it is scaled to about the norm
//! 1, and perhaps balanced or converted to another format.

use crate::dense::{Scalar, unit_scale};
use crate::error::Result;
use crate::matrix::{Format, Matrix};
use crate::options::Options;
use crate::scaling::Scaling;
use crate::verify::{Check, Guess, allowed_residual, attainable};

/// The exponent of the largest power of two whose square is finite.
const MAX_ROOT_EXPONENT: i32 = 511;

/// A change of the matrix under which a function of it may come out more accurately.
pub(super) enum Preprocessing {
    /// Balancing.
    Similarity(Scaling),
    /// Conversion to HSS form, with equilibration off. There the inverse of an ill-conditioned matrix has a small
    /// residual on both sides, and in HODLR form only on one.
    Hss,
}

impl Preprocessing {
    /// The transformation that may help with this matrix.
    pub fn for_matrix<T: Scalar>(a: &Matrix<T>, options: &Options) -> Result<Option<Guess<Self>>> {
        if a.format() == Format::Hodlr && a.is_hermitian_within(attainable(options)) {
            return Ok(Some(Guess { value: Self::Hss, goes_first: false }));
        }
        Ok(a.similarity()?.map(|Guess { value, goes_first }| Guess { value: Self::Similarity(value), goes_first }))
    }
}

/// A matrix that is brought near the norm 1, and perhaps transformed.
pub(super) struct Preprocessed<'a, T> {
    pub matrix: Matrix<T>,
    /// The power of four that it was multiplied by.
    pub factor: f64,
    /// The settings for an iteration on it.
    pub options: Options,
    transformation: Option<&'a Preprocessing>,
}

impl<'a, T: Scalar> Preprocessed<'a, T> {
    pub fn new(a: &Matrix<T>, transformation: Option<&'a Preprocessing>, options: &Options) -> Self {
        let transformed = match transformation {
            None => a.clone(),
            Some(Preprocessing::Similarity(scaling)) => a.rescaled(scaling),
            Some(Preprocessing::Hss) => a.convert(Format::Hss, &options.exact()),
        };
        let root = unit_scale(transformed.rough_norm().sqrt()).min(2f64.powi(MAX_ROOT_EXPONENT));
        let matrix = transformed.times_square_of(root);
        let options =
            if matches!(transformation, Some(Preprocessing::Hss)) { options.without_scaling() } else { *options };
        let options = Options { remember: false, ..options.for_operands(&[&matrix]) };
        Self { options, matrix, factor: root * root, transformation }
    }

    /// Compresses a function of the matrix, and undoes the transformation. The caller accounts for the `factor`.
    pub fn restored(&self, x: &Matrix<T>) -> Matrix<T> {
        match self.transformation {
            None => x.compress(&self.options),
            Some(Preprocessing::Similarity(scaling)) => {
                x.compress(&self.options.for_scaling_back(scaling)).rescaled(&scaling.inverse())
            }
            Some(Preprocessing::Hss) => x.convert(Format::Hodlr, &self.options),
        }
    }
}

/// f(A), where `function` is called with the fields of the [`Preprocessed`] A. A zero A is returned as it is.
///
/// The result is checked against A: it must commute with it, and have a small `residual`.
pub(super) fn checked<T: Scalar>(
    name: &str,
    a: &Matrix<T>,
    options: &Options,
    function: impl Fn(&Matrix<T>, f64, &Options) -> Result<Matrix<T>>,
    residual: impl Fn(&Matrix<T>) -> f64,
) -> Result<Matrix<T>> {
    if a.rough_norm() == 0.0 {
        return Ok(a.clone());
    }
    let check = Check { name, allowed: allowed_residual(options), measure: &|x| a.commutator(x).max(residual(x)) };
    let method = |transformation: Option<&Preprocessing>, options: &Options| {
        let prepared = Preprocessed::new(a, transformation, options);
        Ok(prepared.restored(&function(&prepared.matrix, prepared.factor, &prepared.options)?))
    };
    check
        .with_unscaled_fallback(Preprocessing::for_matrix(a, options)?, a.is_badly_scaled(), options, &method)
        .map(Matrix::from)
}
