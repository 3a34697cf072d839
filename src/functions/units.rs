//! The units in which a function of a matrix is computed.

use crate::dense::{Scalar, unit_scale};
use crate::error::Result;
use crate::matrix::Matrix;
use crate::options::Options;
use crate::scaling::Scaling;

/// A matrix that is balanced by a similarity, and brought near the norm 1.
pub(super) struct Units<T> {
    pub matrix: Matrix<T>,
    /// The power of four that it was multiplied by.
    pub factor: f64,
    /// The settings for an iteration on it.
    pub options: Options,
    balancing: Option<Scaling>,
}

impl<T: Scalar> Units<T> {
    pub fn new(a: &Matrix<T>, options: &Options) -> Result<Self> {
        let balancing = a.balancing()?;
        let similar = balancing.as_ref().map_or_else(|| a.clone(), |scaling| a.rescaled(scaling));
        let factor = unit_scale(similar.rough_norm().sqrt()).powi(2);
        let matrix = similar.scale(T::from(factor))?;
        Ok(Self { options: Options { remember: false, ..options.for_operands(&[&matrix]) }, matrix, factor, balancing })
    }

    /// A function of the matrix, compressed and without the similarity.
    pub fn restored(&self, x: &Matrix<T>) -> Matrix<T> {
        let x = x.compress(&self.options);
        self.balancing.as_ref().map(|scaling| x.rescaled(&scaling.inverse())).unwrap_or(x)
    }
}

/// What `function` makes of the matrix, the factor and the options of the [`Units`] of A. A zero A gives itself.
pub(super) fn balanced<T: Scalar>(
    a: &Matrix<T>,
    options: &Options,
    function: impl FnOnce(&Matrix<T>, f64, &Options) -> Result<Matrix<T>>,
) -> Result<Matrix<T>> {
    if a.rough_norm() == 0.0 {
        return Ok(a.clone());
    }
    let units = Units::new(a, options)?;
    Ok(units.restored(&function(&units.matrix, units.factor, &units.options)?))
}
