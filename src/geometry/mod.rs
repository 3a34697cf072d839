//! Sets of points, with a row for each: their order, their bounding boxes, and samples of them. Nothing here knows a
//! kernel or a format.

pub(crate) mod boxes;
pub(crate) mod faces;
pub(crate) mod order;
pub(crate) mod sample;

use crate::dense::Dense;

/// The least and the largest of some numbers.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    /// The interval of no numbers, which changes no [`Interval::union`].
    pub const EMPTY: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };

    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        values.into_iter().fold(Self::EMPTY, |all, value| all.union(Self { low: value, high: value }))
    }

    /// The least interval that contains both.
    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// It is zero for an empty interval.
    pub fn width(self) -> f64 {
        (self.high - self.low).max(0.0)
    }
}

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
