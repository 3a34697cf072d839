//! Kernel matrices on points in any dimension.
//!
//! ```
//! use hmx::points::{Kernel, Radial};
//! use hmx::{Format, Mat, Options};
//!
//! let x = Mat::from_fn(3000, 2, |i, axis| (i as f64 * [0.7548, 0.5698][axis]).fract());
//! let mut kernel = Kernel::<f64>::named(Radial::Matern32);
//! (kernel.scale, kernel.nugget) = (&[0.2], &[0.1]);
//! let options = Options::default().with_threshold(1e-8);
//! let (a, order) = kernel.on(Format::Hss, &x, &options)?;
//! let weights = a.solve(&Mat::from_fn(3000, 1, |i, _| x[(order[i], 0)]), &options)?;
//! assert_eq!(weights.rows(), 3000);
//! # Ok::<(), hmx::Error>(())
//! ```

mod boxes;
mod elementary;
mod named;
mod order;
mod sample;
mod skeletons;
mod verified;

pub use named::Radial;

use crate::cluster::Tree;
use crate::dense::{C64, Dense, Mat, Scalar, View};
use crate::error::{Error, Result, ensure};
use crate::hss::Hss;
use crate::lowrank::Symmetry;
use crate::lowrank::entries::Entries;
use crate::matrix::{Format, Matrix};
use crate::options::Options;
use crate::scaling::weigh;
use boxes::Boxes;
use order::{Ordering, check_points};
use verified::{Known, skeletonize};

/// Returns the block between two sets of points, each of which has a row for each point.
pub type KernelFunction<'a, T> = dyn Fn(&Dense<f64>, &Dense<f64>) -> Result<Mat<T>> + Sync + 'a;

#[derive(Clone, Copy)]
enum Form<'a, T> {
    Named(Radial),
    Function(&'a KernelFunction<'a, T>),
}

/// The matrix `variance * k(Y / scale, X / scale) * diag(weights) + diag(nugget)`, less its points.
///
/// A list is empty, or has one value for all, or one for each coordinate or point in the caller's order.
#[derive(Clone, Copy)]
pub struct Kernel<'a, T> {
    form: Form<'a, T>,
    /// The unit of length.
    pub scale: &'a [f64],
    /// A factor that is not negative.
    pub variance: f64,
    /// What is added to the diagonal.
    pub nugget: &'a [T],
    /// The factors of the columns.
    pub weights: &'a [T],
}

/// The order of the rows of `x` in every kernel matrix on them, and that matrix's tree. O(n log n).
pub fn order(x: &Dense<f64>) -> Result<(Vec<usize>, Tree)> {
    check_points(x, "X")?;
    let Ordering { cols, tree, .. } = Ordering::new(None, x);
    Ok((cols, tree))
}

/// The entries of a list in this `order`, or nothing if it is empty.
fn listed<S: Scalar>(list: &[S], order: &[usize], name: &str, each: &str) -> Result<Option<Vec<S>>> {
    let (given, wanted) = (list.len(), order.len());
    ensure!(given <= 1 || given == wanted, Size, "{name} has {given} values, not 1 or {wanted}, one for each {each}");
    View::column(list).require_finite(name)?;
    Ok((given > 0).then(|| order.iter().map(|&k| list[if given == 1 { 0 } else { k }]).collect()))
}

impl<'a, T: Scalar> Kernel<'a, T> {
    /// A kernel that is evaluated in vector instructions, on all threads.
    pub fn named(radial: Radial) -> Self {
        Self { form: Form::Named(radial), scale: &[], variance: 1.0, nugget: &[], weights: &[] }
    }

    /// Any kernel. Symmetry is noticed, and an infinite value between coincident points counts as zero.
    pub fn function(between: &'a KernelFunction<'a, T>) -> Self {
        Self { form: Form::Function(between), ..Self::named(Radial::Gaussian) }
    }

    /// The matrix K(p, p) on the rows of `x`, and the [`order`] p. O(k² n), from O(k n) entries.
    pub fn on(&self, format: Format, x: &Dense<f64>, options: &Options) -> Result<(Matrix<T>, Vec<usize>)> {
        check_points(x, "X")?;
        let ordering = Ordering::new(None, x);
        Ok((self.build(format, None, x, &ordering, options)?, ordering.cols))
    }

    /// The matrix K(q, p) between the rows of `y` and those of `x`, then q, and then the [`order`] p of `x`.
    ///
    /// `y` is split where `x` is, which keeps the ranks low, and the column tree is that of [`Kernel::on`].
    pub fn between(
        &self,
        format: Format,
        y: &Dense<f64>,
        x: &Dense<f64>,
        options: &Options,
    ) -> Result<(Matrix<T>, Vec<usize>, Vec<usize>)> {
        ensure!(self.nugget.is_empty(), Argument, "a matrix between two sets of points has no diagonal for a nugget");
        let (m, n, own, other) = (y.rows(), x.rows(), y.cols(), x.cols());
        ensure!(own == other, Size, "Y is {m}x{own} and X is {n}x{other}: both need a column for each coordinate");
        y.require_finite("Y")?;
        if m <= 16 { check_points(x, "X") } else { x.require_finite("X") }?;
        let y = Some(y).filter(|&y| y != x);
        let ordering = Ordering::new(y, x);
        Ok((self.build(format, y, x, &ordering, options)?, ordering.rows, ordering.cols))
    }

    fn build(
        &self,
        format: Format,
        y: Option<&Dense<f64>>,
        x: &Dense<f64>,
        ordering: &Ordering,
        options: &Options,
    ) -> Result<Matrix<T>> {
        options.validate()?;
        ordering.tree.require_memory::<T>()?;
        let variance = self.variance;
        ensure!(variance >= 0.0 && variance.is_finite(), Argument, "the variance must be finite and not negative");
        let scale = listed(self.scale, &(0..x.cols()).collect::<Vec<_>>(), "the scale", "coordinate")?;
        let units: Vec<f64> =
            scale.map_or_else(|| vec![1.0; x.cols()], |scale| scale.iter().map(|s| s.recip()).collect());
        ensure!(units.iter().all(|&unit| unit > 0.0 && unit.is_finite()), Argument, "the scale must be positive");
        let nugget = listed(self.nugget, &ordering.cols, "the nugget", "point")?;
        let weights = listed(self.weights, &ordering.cols, "the list of weights", "point")?;
        let (y, x) = (y.map(|y| y.select_rows(&ordering.rows)), x.select_rows(&ordering.cols));
        let points = Points { y: y.as_deref(), x: &x, units: &units, tree: &ordering.tree };
        let mut a = match self.form {
            Form::Function(between) => points.of_function(between, variance, options)?,
            Form::Named(radial) if radial.is_complex() => {
                ensure!(T::COMPLEX, Type, "the Helmholtz kernel is complex");
                points.of_named::<C64>(radial, variance, options)?.into_type()
            }
            Form::Named(radial) => points.of_named::<f64>(radial, variance, options)?.into_type(),
        };
        a.weigh_and_shift(weights.as_deref(), nugget.as_deref());
        let is_level = |list: &[T]| list.len() <= 1;
        let is_bounded = matches!(self.form, Form::Named(radial) if !radial.is_singular());
        let is_even = is_bounded && y.is_none() && is_level(self.nugget) && is_level(self.weights);
        let a = if is_even { Matrix::from(a).with_scaling(None) } else { a.into() };
        Ok(a.convert(format, &options.tighter(4.0)))
    }
}

/// Ordered points: those of the rows, unless they are the same, and those of the columns.
struct Points<'a> {
    y: Option<&'a Dense<f64>>,
    x: &'a Dense<f64>,
    /// The reciprocal of each coordinate's scale.
    units: &'a [f64],
    tree: &'a Tree,
}

impl Points<'_> {
    fn skeletonized<T: Scalar>(
        &self,
        between: &KernelFunction<'_, T>,
        known: Known,
        options: &Options,
    ) -> Result<Hss<T>> {
        let read = |rows: &[usize], cols: &[usize]| {
            between(&self.y.unwrap_or(self.x).select_rows(rows), &self.x.select_rows(cols))
        };
        let cols = Boxes::new(self.x, self.units, self.tree, true);
        let rows = self.y.map(|y| Boxes::new(y, self.units, self.tree, false));
        let known = Known { symmetry: if rows.is_some() { Some(Symmetry::None) } else { known.symmetry }, ..known };
        skeletonize(Entries(&read), [rows.as_ref().unwrap_or(&cols), &cols], self.tree, known, options)
    }

    fn of_named<T: Scalar>(&self, radial: Radial, variance: f64, options: &Options) -> Result<Hss<T>> {
        let largest = self.x.max_abs().max(self.y.map_or(0.0, Dense::max_abs));
        radial.validate(self.x.cols(), 2.0 * largest * crate::dense::norm(self.units))?;
        let symmetry = if radial.is_complex() { Symmetry::Symmetric } else { Symmetry::Hermitian };
        let known = Known { symmetry: Some(symmetry), is_even: !radial.is_singular() };
        self.skeletonized(&|y, z| Ok(named::block(radial, y, z, self.units, T::from(variance))), known, options)
    }

    fn of_function<T: Scalar>(
        &self,
        between: &KernelFunction<'_, T>,
        variance: f64,
        options: &Options,
    ) -> Result<Hss<T>> {
        let scaled = |points: &Dense<f64>| weigh(points, &vec![1.0; points.rows()], self.units);
        let checked = |y: &Dense<f64>, z: &Dense<f64>| {
            let mut block = between(&scaled(y), &scaled(z))?;
            let (m, n, rows, cols) = (block.rows(), block.cols(), y.rows(), z.rows());
            ensure!((m, n) == (rows, cols), Size, "the kernel gave {m}x{n} values for {rows} and {cols} points");
            if !block.is_finite() {
                clear_singularities(&mut block, y, z)?;
            }
            if variance != 1.0 {
                block.all().scale(T::from(variance));
            }
            Ok(block)
        };
        self.skeletonized(&checked, Known { symmetry: None, is_even: false }, options)
    }
}

/// Puts zeros where the kernel is infinite between coincident points, and refuses any other NaN or Inf.
fn clear_singularities<T: Scalar>(block: &mut Mat<T>, y: &Dense<f64>, z: &Dense<f64>) -> Result<()> {
    for (i, j) in (0..z.rows()).flat_map(|j| (0..y.rows()).map(move |i| (i, j))) {
        let entry = block[(i, j)];
        if entry.is_finite() {
            continue;
        }
        if (0..y.cols()).any(|axis| y[(i, axis)] != z[(j, axis)]) {
            return Err(Error::NonFinite("the kernel is NaN or Inf between two distinct points".into()));
        }
        let is_infinite = entry.re().is_infinite() || entry.im().is_infinite();
        ensure!(is_infinite, NonFinite, "the kernel is NaN where two points coincide: give it its value there");
        block[(i, j)] = T::ZERO;
    }
    Ok(())
}
