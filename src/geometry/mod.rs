//! Sets of points, with a row for each: their order, their bounding boxes, and samples of them. Nothing here knows a
//! kernel or a format.

pub(crate) mod boxes;
pub(crate) mod faces;
pub(crate) mod order;
pub(crate) mod sample;

use crate::dense::Dense;

/// The squared distances from each row of `y` to row `j` of `z`, with each coordinate times its inverse length scale.
#[inline(always)]
pub(crate) fn squared_distances(squares: &mut [f64], y: &Dense<f64>, z: &Dense<f64>, j: usize, inverse_scales: &[f64]) {
    for (axis, &inverse_scale) in inverse_scales.iter().enumerate() {
        let origin = z[(j, axis)];
        for (square, &coordinate) in squares.iter_mut().zip(y.col(axis)) {
            let step = (coordinate - origin) * inverse_scale;
            *square = if axis == 0 { 0.0 } else { *square } + step * step;
        }
    }
}
