//! An H² matrix in HSS or HODLR form.

use super::Kernel;
use crate::dense::{Dense, Mat, Scalar};
use crate::error::Result;
use crate::geometry::order::Ordering;
use crate::h2::H2;
use crate::h2::blocks::Source;
use crate::interface::{Hierarchical, Product};
use crate::kernels::Parameters;
use crate::matrix::{Format, Matrix};
use crate::options::Options;
use crate::runtime::barrier;
use crate::scaling::reciprocals;
use std::sync::Arc;

/// The shift of a rectangular matrix is truncated at the threshold divided by this, since building the matrix has used
/// up the allowed error.
const SHIFT_MARGIN: f64 = 32.0;

impl<T: Scalar> H2<T> {
    /// The matrix in HSS or HODLR form, on the tree of a kernel matrix. The threshold is that of the options, or the
    /// matrix's own if that is larger. O(k² n), for the rank k of the result.
    #[inline(never)]
    pub fn to_matrix(&self, format: Format, options: &Options) -> Result<Matrix<T>> {
        barrier(|| {
            let options = &options.with_threshold(options.threshold.max(self.threshold()));
            let a = if self.is_adjoint { self.adjoint() } else { self.clone() };
            let orders = a.blocks.geometry.sets().map(|points| (0..points.rows()).collect::<Vec<usize>>());
            let converted = match &a.blocks.source {
                Source::Named(kernel, arguments) => {
                    a.built_again(&kernel.parameters, arguments, &orders, format, options)?
                }
                Source::Stored(_) => a.sketched(&orders, format, options)?,
            };
            Ok(if self.is_adjoint { converted.adjoint() } else { converted })
        })
    }

    /// The matrix of a named kernel, from the kernel itself.
    fn built_again(
        &self,
        parameters: &Parameters,
        [y, x]: &[Arc<Mat<f64>>; 2],
        [rows, cols]: &[Vec<usize>; 2],
        format: Format,
        options: &Options,
    ) -> Result<Matrix<T>> {
        let scale = reciprocals(&parameters.inverse_scales);
        let (x, normals) = x.split_cols(scale.len());
        let y: Option<&Dense<f64>> = self.blocks.geometry.rows.as_ref().map(|_| &***y);
        // As a nugget, the shifts keep a definite kernel so.
        let has_nugget = y.is_none() && parameters.derivative.is_none();
        let kernel = Kernel {
            scale: &scale,
            variance: parameters.variance,
            nugget: if has_nugget { &self.shifts } else { &[] },
            weights: &self.weights,
            period: &parameters.periods,
            derivative: parameters.derivative,
            layers: parameters.layers,
            normals: (normals.cols() > 0).then_some(&normals),
            order: Some(cols),
            row_order: y.map(|_| &rows[..]),
            ..Kernel::named(parameters.radial)
        };
        let (a, _) = kernel.build(format, y, &x, options)?;
        let is_shifted = !has_nugget && self.shifts.iter().any(|&shift| shift != T::ZERO);
        if is_shifted { a.shift_diagonal(&self.shifts, &options.lower_threshold_bounded(SHIFT_MARGIN)) } else { Ok(a) }
    }

    /// The matrix of stored blocks, from products with random vectors, which miss no entry.
    fn sketched(&self, [rows, cols]: &[Vec<usize>; 2], format: Format, options: &Options) -> Result<Matrix<T>> {
        let geometry = &self.blocks.geometry;
        let tree =
            Ordering::imposed(geometry.rows.as_ref().map(|y| &***y), &geometry.cols, [Some(rows), Some(cols)]).tree;
        let products = |adjoint: bool, x: &Dense<T>| Ok(self.times(adjoint, x));
        Matrix::from_products(format, &products, &|rows, cols| self.get(rows, cols), self.rank(), &tree, options)
    }
}
