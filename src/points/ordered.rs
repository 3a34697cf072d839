//! A kernel's points in the order of the matrix, and its entries by their indices in that order.

use super::cache::EntryCache;
use super::evaluator::{Evaluator, are_equal};
use super::properties::KernelProperties;
use super::{Kernel, per_item_values};
use crate::dense::{Dense, Mat, Scalar};
use crate::error::Result;
use crate::geometry::boxes::Relations;
use crate::geometry::order::Ordering;
use crate::geometry::{Geometry, Interval, faces};
use crate::kernels::{Derivative, NamedKernel, Parameters};
use crate::lowrank::Symmetry;
use crate::lowrank::entries::Entries;
use std::sync::Arc;

/// A kink is not sampled where the kernel has fallen to this many thresholds.
const NEGLIGIBLE_KINK: f64 = 0.01;

/// A kernel that has been checked, with everything that belongs to a point in the order of the matrix.
pub(super) struct OrderedKernel<'a, T> {
    pub evaluator: Evaluator<'a, T>,
    /// What the evaluator takes for the rows and for the columns. The normals follow the columns' coordinates.
    pub arguments: [Arc<Mat<f64>>; 2],
    /// The coordinates by which entries are sampled: a function's geometry, or else the points, within one period.
    pub geometry: Geometry,
    /// For a function with a geometry: those of its arguments that repeat their values, for the rows and for the columns.
    labels: Option<[Mat<f64>; 2]>,
    pub ordering: Ordering,
    pub properties: KernelProperties,
    pub weights: Option<Vec<T>>,
    pub nugget: Option<Vec<T>>,
}

/// How two sets of points are ordered, given the orders to impose. `None` for the first set stands for the second.
pub(super) type Order = fn(Option<&Dense<f64>>, &Dense<f64>, [Option<&[usize]>; 2]) -> Ordering;

/// The `points` moved by whole `periods` into the one that starts at the lower `bounds`.
fn wrapped(points: &Dense<f64>, bounds: &[Interval], periods: &[f64]) -> Mat<f64> {
    Mat::from_fn(points.rows(), points.cols(), |i, axis| {
        let (value, start, period) = (points[(i, axis)], bounds[axis].low, periods[axis]);
        let stays = period.is_infinite() || start.is_infinite() || (start..=start + period).contains(&value);
        if stays { value } else { start + (value - start).rem_euclid(period) }
    })
}

fn has_repeated_rows(x: &Dense<f64>) -> bool {
    let row = |i: usize| (0..x.cols()).map(move |axis| (x[(i, axis)] + 0.0).to_bits());
    let mut rows: Vec<usize> = (0..x.rows()).collect();
    rows.sort_unstable_by(|&i, &j| row(i).cmp(row(j)));
    rows.windows(2).any(|pair| are_equal(x, pair[0], x, pair[1]))
}

/// The arguments in which two points of the columns agree, and which the rows have too.
fn labels_among(arguments: &[Arc<Mat<f64>>; 2]) -> [Mat<f64>; 2] {
    let [y, x] = arguments;
    let kinds: Vec<usize> =
        (0..y.cols().min(x.cols())).filter(|&k| has_repeated_rows(&x.col_range(k..k + 1))).collect();
    [y, x].map(|points| points.select_cols(&kinds))
}

impl<'a, T: Scalar> OrderedKernel<'a, T> {
    /// For the matrix between `y`, or else `x` itself, and `x`. The points have been checked.
    pub fn new(kernel: &Kernel<'a, T>, y: Option<&Dense<f64>>, x: &Dense<f64>, order: Order) -> Result<Self> {
        let mut properties = kernel.properties(kernel.least_eigenvalue(), x.rows());
        if y.is_some() {
            (properties.symmetry, properties.has_two_sets) = (Some(Symmetry::None), true);
        }
        // The nugget gives the value on the diagonal, but not that between two copies of a point. With a geometry, those
        // are the unknowns of one point, whose whole block is left to the caller.
        let has_nugget = !properties.is_radial && !kernel.nugget.is_empty();
        let clears_nan = has_nugget && (kernel.geometry.is_some() || !has_repeated_rows(x));
        let evaluator = kernel.evaluator(x.cols(), x.max_abs().max(y.map_or(0.0, Dense::max_abs)), clears_nan)?;

        let periods = kernel.periods(x.cols())?;
        let wrap = |points: &Dense<f64>| properties.wraps.then(|| wrapped(points, &faces::bounds(x), &periods));
        let (wrapped_y, wrapped_x) = (y.and_then(wrap), wrap(x));
        let ordering = order(
            y.map(|y| kernel.row_geometry.or(wrapped_y.as_deref()).unwrap_or(y)),
            kernel.geometry.or(wrapped_x.as_deref()).unwrap_or(x),
            [kernel.row_order, kernel.order],
        );
        let nugget = per_item_values(kernel.nugget, &ordering.cols, "'nugget'", "point")?;
        let weights = per_item_values(kernel.weights, &ordering.cols, "'weights'", "point")?;

        let cols = Arc::new(x.select_rows(&ordering.cols));
        let rows = y.map(|y| Arc::new(y.select_rows(&ordering.rows)));
        let (own_rows, own_cols) = match properties.is_function_with_geometry {
            true => (kernel.row_geometry, kernel.geometry),
            false => (wrapped_y.as_deref(), wrapped_x.as_deref()),
        };
        let sampled = |points: &Arc<Mat<f64>>, own: Option<&Dense<f64>>, order: &[usize]| {
            own.map_or_else(|| points.clone(), |own| own.select_rows(order).into())
        };
        let mut geometry = Geometry {
            rows: rows.as_ref().map(|rows| sampled(rows, own_rows, &ordering.rows)),
            cols: sampled(&cols, own_cols, &ordering.cols),
            inverse_scales: evaluator.inverse_scales().to_vec(),
            periods: periods.iter().zip(evaluator.inverse_scales()).map(|(period, factor)| period * factor).collect(),
        };
        if properties.is_function_with_geometry {
            geometry.inverse_scales = vec![1.0; geometry.cols.cols()];
        }
        if !properties.is_radial {
            let bounds: Vec<Interval> = geometry.sets().into_iter().flat_map(faces::bounds).collect();
            geometry.periods = faces::widths(&bounds, &geometry.inverse_scales);
        }

        let with_normals = |normals: &Dense<f64>| Mat::beside(&[&cols, &normals.select_rows(&ordering.cols)]).into();
        let arguments =
            [rows.unwrap_or_else(|| cols.clone()), kernel.normals.map_or_else(|| cols.clone(), with_normals)];
        let nugget = nugget.filter(|_| kernel.derivative.is_none());
        let labels = properties.is_function_with_geometry.then(|| labels_among(&arguments));
        Ok(Self { evaluator, arguments, geometry, labels, ordering, properties, weights, nugget })
    }

    /// The coordinates in which the kernel is not negligible at half a period, where the shorter way round changes.
    pub fn kinked_axes(&self, threshold: f64) -> Vec<usize> {
        let Evaluator::Named(kernel) = &self.evaluator else { return Vec::new() };
        let Parameters { radial, variance, periods, derivative, .. } = &kernel.parameters;
        let has_decayed = |axis: usize| {
            // The derivative in one scale vanishes along the other axes. That in all scales bounds it everywhere.
            let derivative = derivative.map(|_| Derivative::Scale);
            let kernel = NamedKernel::new(Parameters { derivative, ..kernel.parameters.clone() });
            let opposite = Mat::from_fn(1, periods.len(), |_, k| if k == axis { periods[axis] / 2.0 } else { 0.0 });
            kernel.block::<f64>(&opposite, &Mat::zeros(1, periods.len())).max_abs()
                <= NEGLIGIBLE_KINK * threshold * variance
        };
        let is_kinked =
            |&axis: &usize| periods[axis].is_finite() && (radial.is_greens_function() || !has_decayed(axis));
        (0..periods.len()).filter(is_kinked).collect()
    }

    /// Those of the points of one side.
    pub fn relations<'r>(&'r self, side: usize, kinked_axes: &'r [usize]) -> Relations<'r> {
        Relations { labels: self.labels.as_ref().map(|labels| &*labels[side]), kinked_axes }
    }

    /// Calls `build` with the entries that this `evaluator` gives, which is the kernel's own or its real form.
    pub fn with_entries<S: Scalar, R>(
        &self,
        evaluator: &Evaluator<'_, S>,
        build: impl FnOnce(Entries<'_, S>) -> R,
    ) -> R {
        let ([y, x], [row_places, col_places]) = (&self.arguments, self.geometry.sets());
        let evaluate = |rows: &[usize], cols: &[usize]| {
            let coincide = |i: usize, j: usize| are_equal(row_places, rows[i], col_places, cols[j]);
            evaluator.block_where(&y.select_rows(rows), &x.select_rows(cols), &coincide)
        };
        if !self.properties.is_function_with_geometry {
            return build(Entries(&evaluate));
        }
        let cache = EntryCache::new(&evaluate, y.rows(), x.rows());
        build(Entries(&|rows, cols| cache.read(rows, cols)))
    }
}
