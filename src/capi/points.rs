//! Kernel matrices on points.

use super::arguments::{H2_FORMAT, Optional};
use super::kernel_spec::{KernelSpec, KernelStruct};
use super::point_orders::{PointOrder, PointOrders};
use super::status::{Outcome, warn_of_miss};
use super::{Handle, Held, Input, Made, Out, Owned, Ref, Settings, choose};
use crate::cluster::Tree;
use crate::dense::Scalar;
use crate::matrix::Format;
use crate::points::order;

/// About how often ordering a small set touches each point: once on each level of bisection.
const ORDERING_LEVELS: f64 = 16.0;

fn from_spec(
    (format, spec, options): (i32, &KernelSpec, Settings),
    (y, x): (Option<Input>, Input),
    (out, q, p): (Made, Optional<Owned>, Out<Owned>),
) -> Outcome {
    let (y, x) = (y.as_ref().map(|y| y.points("Y")).transpose()?, x.points("X")?);
    let give_all = |warning: Outcome, (a, rows, cols): (Handle, Vec<usize>, Vec<usize>)| {
        let col_order = PointOrder::new(x, spec.geometry.as_deref(), &cols);
        let row_order = y.map_or(col_order, |y| PointOrder::new(y, spec.row_geometry.as_deref(), &rows));
        let out = out.in_orders(PointOrders { rows: Some(row_order), cols: Some(col_order) });
        // A warning comes last, when all results have been handed over.
        q.0.map_or(Ok(()), |q| q.give(rows)).and(p.give(cols)).and(out.give(a)).and(warning)
    };
    // `None` stands for H², which is not a format of `Matrix`.
    let format =
        if format == H2_FORMAT as i32 { None } else { Some(choose(format, "format", [Format::Hodlr, Format::Hss])?) };
    let (warning, made) = typed!([*spec] T => spec.run::<T, _>(options, |kernel, o| match (format, y) {
        (Some(format), Some(y)) => kernel.between(format, y, x, o).map(warning_and_handle),
        (Some(format), None) => kernel.on(format, x, o).map(|(a, order)| warning_and_handle((a, order.clone(), order))),
        (None, Some(y)) => kernel.h2_between(y, x, o).map(warning_and_handle),
        (None, None) => kernel.h2_on(x, o).map(|(a, order)| warning_and_handle((a, order.clone(), order))),
    }))?;
    give_all(warning, made)
}

/// The warning of a matrix, and its handle with its orders.
fn warning_and_handle<T: Scalar>(
    (a, rows, cols): (impl Held<T>, Vec<usize>, Vec<usize>),
) -> (Outcome, (Handle, Vec<usize>, Vec<usize>)) {
    (warn_of_miss(a.warning()), (a.with_warning(None).into(), rows, cols))
}

export! {
    fn hmx_order_points(x: Input, options: Settings, p: Out<Owned>, tree: Optional<Tree>) {
        let x = x.points("X")?;
        let (found, clusters) = options.run_sized(ORDERING_LEVELS * x.rows() as f64, |_| order(x))?;
        p.give(found).and(tree.0.map_or(Ok(()), |tree| tree.give(clusters)))
    }

    fn hmx_from_kernel(
        format: i32, kernel: Ref<KernelStruct>, y: Option<Input>, x: Input, options: Settings,
        out: Made, q: Optional<Owned>, p: Out<Owned>,
    ) {
        from_spec((format, &KernelSpec::from_struct(&kernel)?, options), (y, x), (out, q, p))
    }

    fn hmx_from_kernel_spec(
        format: i32, spec: Ref<KernelSpec>, y: Option<Input>, x: Input, options: Settings,
        out: Made, q: Optional<Owned>, p: Out<Owned>,
    ) {
        from_spec((format, &spec, options), (y, x), (out, q, p))
    }
}
