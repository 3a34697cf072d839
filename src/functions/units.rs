//! The units in which a function of a matrix is computed.

use crate::dense::{Scalar, unit_scale};
use crate::error::Result;
use crate::matrix::Matrix;
use crate::options::Options;
use crate::scaling::Scaling;
use crate::verify::{Check, allowed_residual};

/// A matrix that is brought near the norm 1, and perhaps balanced by a similarity.
pub(super) struct Units<'a, T> {
    pub matrix: Matrix<T>,
    /// The power of four that it was multiplied by.
    pub factor: f64,
    /// The settings for an iteration on it.
    pub options: Options,
    similarity: Option<&'a Scaling>,
}

impl<'a, T: Scalar> Units<'a, T> {
    pub fn new(a: &Matrix<T>, similarity: Option<&'a Scaling>, options: &Options) -> Result<Self> {
        let similar = similarity.map_or_else(|| a.clone(), |scaling| a.rescaled(scaling));
        let root = unit_scale(similar.rough_norm().sqrt()).min(2f64.powi(511));
        let matrix = similar.times_square_of(root);
        let options = Options { remember: false, ..options.for_operands(&[&matrix]) };
        Ok(Self { options, matrix, factor: root * root, similarity })
    }

    /// A function of the matrix, compressed and without the similarity.
    pub fn restored(&self, x: &Matrix<T>) -> Matrix<T> {
        let Some(similarity) = self.similarity else { return x.compress(&self.options) };
        x.compress(&self.options.for_units(similarity)).rescaled(&similarity.inverse())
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
    let method = |similarity: Option<&Scaling>| {
        let units = Units::new(a, similarity, options)?;
        Ok(units.restored(&function(&units.matrix, units.factor, &units.options)?))
    };
    check.with_or_without(a.similarity()?, &method).map(Matrix::from)
}
