//! The units and the format in which a function of a matrix is computed.

use crate::dense::{Scalar, unit_scale};
use crate::error::Result;
use crate::matrix::{Format, Matrix};
use crate::options::Options;
use crate::scaling::Scaling;
use crate::verify::{Check, Guess, allowed_residual, attainable};

/// Another way to a function than through the matrix as it stands.
pub(super) enum Detour {
    Similarity(Scaling),
    /// The HSS form, without weights. There the inverse of an ill-conditioned matrix has a small residual on both sides,
    /// and in HODLR form only on one.
    Hss,
}

impl Detour {
    /// The one that may help with this matrix.
    pub fn for_matrix<T: Scalar>(a: &Matrix<T>, options: &Options) -> Result<Option<Guess<Self>>> {
        if a.format() == Format::Hodlr && a.is_hermitian_within(attainable(options)) {
            return Ok(Some(Guess { value: Self::Hss, goes_first: false }));
        }
        Ok(a.similarity()?.map(|Guess { value, goes_first }| Guess { value: Self::Similarity(value), goes_first }))
    }
}

/// A matrix that is brought near the norm 1, and perhaps taken on a detour.
pub(super) struct Units<'a, T> {
    pub matrix: Matrix<T>,
    /// The power of four that it was multiplied by.
    pub factor: f64,
    /// The settings for an iteration on it.
    pub options: Options,
    detour: Option<&'a Detour>,
}

impl<'a, T: Scalar> Units<'a, T> {
    pub fn new(a: &Matrix<T>, detour: Option<&'a Detour>, options: &Options) -> Self {
        let moved = match detour {
            None => a.clone(),
            Some(Detour::Similarity(scaling)) => a.rescaled(scaling),
            Some(Detour::Hss) => a.convert(Format::Hss, &options.exact()),
        };
        let root = unit_scale(moved.rough_norm().sqrt()).min(2f64.powi(511));
        let matrix = moved.times_square_of(root);
        let options = if matches!(detour, Some(Detour::Hss)) { options.without_scaling() } else { *options };
        let options = Options { remember: false, ..options.for_operands(&[&matrix]) };
        Self { options, matrix, factor: root * root, detour }
    }

    /// A function of the matrix, compressed and back from the detour.
    pub fn restored(&self, x: &Matrix<T>) -> Matrix<T> {
        match self.detour {
            None => x.compress(&self.options),
            Some(Detour::Similarity(scaling)) => {
                x.compress(&self.options.for_scaling(scaling)).rescaled(&scaling.inverse())
            }
            Some(Detour::Hss) => x.convert(Format::Hodlr, &self.options),
        }
    }
}

/// What `function` makes of the matrix, the factor and the options of the [`Units`] of A. A zero A gives itself.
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
    let method = |detour: Option<&Detour>, options: &Options| {
        let units = Units::new(a, detour, options);
        Ok(units.restored(&function(&units.matrix, units.factor, &units.options)?))
    };
    check.down_to_plain(Detour::for_matrix(a, options)?, a.is_badly_scaled(), options, &method).map(Matrix::from)
}
