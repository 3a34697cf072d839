//! One square matrix on many processes: build, multiply, factor, solve and take the determinant.
//!
//! Each process owns a contiguous range of rows, and passes and receives only those rows of a vector. Every function
//! that takes or holds [`Processes`] is called by all of them together, one call at a time, and an error on one is
//! returned on all. MPI is called on the calling thread alone, even within a [`Session`](crate::Session).
//!
//! ```no_run
//! use hmx::mpi::{DistributedMatrix, Processes};
//! use hmx::{Mat, Options};
//!
//! let universe = mpi::initialize().expect("MPI starts once");
//! let (processes, options) = (Processes::new(&universe.world())?, Options::default());
//! let kernel = |rows: &[usize], cols: &[usize]| {
//!     Ok(Mat::from_fn(rows.len(), cols.len(), |i, j| 1.0 / (1.0 + rows[i].abs_diff(cols[j]) as f64)))
//! };
//! let a = DistributedMatrix::from_entries(&processes, 100_000, &kernel, true, &options)?;
//! let x = a.factor(&options)?.solve(&Mat::from_fn(100_000, 1, |_, _| 1.0))?;
//! # Ok::<(), hmx::Error>(())
//! ```

mod collective;
mod cross;
mod entries;
mod factor;
mod kernel;
mod link;
mod packet;
mod parts;
mod pieces;
mod route;
mod search;
mod sites;
mod tournament;
mod weights;

pub use link::{Processes, Traffic};

use crate::dense::determinant::Determinant;
use crate::dense::{Dense, Mat, Scalar, ViewMut};
use crate::error::{Result, ensure};
use crate::interface::require_shape;
use crate::lowrank::entries::EntryFunction;
use crate::options::Options;
use crate::points::{Kernel, listed};
use crate::scaling::Scaling;
use crate::verify::{Checked, require_rcond};
use factor::Factorization;
use parts::{Bases, Parts};
use route::Route;
use std::ops::Range;
use std::sync::Arc;

/// How the caller's rows are divided, and where they go.
#[derive(Clone)]
struct Division {
    processes: Processes,
    rows: Range<usize>,
    order: usize,
    route: Option<Arc<Route>>,
}

impl Division {
    fn new(processes: &Processes, starts: &[usize], route: Option<Route>) -> Self {
        let rows = starts[processes.rank]..starts[processes.rank + 1];
        Self { processes: processes.clone(), rows, order: starts[processes.size], route: route.map(Arc::new) }
    }

    /// y = map(x), for a linear map on the rows of the matrix.
    fn through<T: Scalar>(
        &self,
        call: &str,
        x: &Dense<T>,
        mut y: ViewMut<'_, T>,
        map: impl FnOnce(&Dense<T>) -> Result<Mat<T>>,
    ) -> Result<()> {
        let result = self.processes.together(|| {
            let (own, rows) = (self.rows.len(), x.rows());
            ensure!(rows == own, Size, "the process owns {own} rows, but its part of the operand has {rows}");
            require_shape(&y, own, x.cols())?;
            self.processes.agree(call, &[x.cols() as f64], "number of columns")?;
            let Some(route) = &self.route else { return map(x) };
            route.back(&*map(&*route.forward(x)?)?)
        });
        result.map(|result| y.copy_from(&result))
    }
}

/// A square matrix, of which each process holds some rows. Costs are those of [`Matrix`](crate::Matrix) on each
/// process's share, plus O(k³) and O(k²) numbers sent for each of the log P levels above.
#[derive(Clone)]
pub struct DistributedMatrix<T> {
    division: Division,
    parts: Parts<T>,
    scaling: Option<Scaling>,
    warning: Option<String>,
}

/// The factorization of a [`DistributedMatrix`], for repeated solves.
pub struct DistributedFactor<T> {
    division: Division,
    factors: Factorization<T>,
}

impl<T: Scalar> DistributedMatrix<T> {
    /// Compresses a matrix of which this process owns the next `rows` rows, in the order of the ranks.
    ///
    /// `entries` is that of [`Matrix::from_entries`](crate::Matrix::from_entries), with global indices. A process
    /// asks it for entries in its own rows, and in its own columns.
    pub fn from_entries(
        processes: &Processes,
        rows: usize,
        entries: &EntryFunction<'_, T>,
        hermitian: bool,
        options: &Options,
    ) -> Result<Self> {
        processes.together(|| {
            options.validate()?;
            let settings = [T::COMPLEX.into(), hermitian.into(), options.threshold, options.check_all_entries.into()];
            processes.agree("from_entries", &settings, "type, symmetry, threshold and checking")?;
            let starts = processes.starts(rows)?;
            let (Checked { value: parts, warning }, scaling) =
                entries::from_entries(processes, entries, &starts, hermitian, options)?;
            Ok(Self { division: Division::new(processes, &starts, None), parts, scaling, warning })
        })
    }

    /// The matrix of a kernel on the points of all processes, of which this one has the rows of `x`.
    ///
    /// The points may come in any order, and the rows of every vector keep that order. The kernel's lists for each point
    /// are those of this process's points.
    pub fn from_kernel(
        processes: &Processes,
        kernel: &Kernel<'_, T>,
        x: &Dense<f64>,
        options: &Options,
    ) -> Result<Self> {
        processes.together(|| {
            options.validate()?;
            ensure!(x.cols() > 0, Size, "X is {}x0, but a point needs a coordinate", x.rows());
            x.require_finite("X")?;
            let (units, own) = (kernel.units(x.cols())?, (0..x.rows()).collect::<Vec<_>>());
            let weights = listed(kernel.weights, &own, "the list of weights", "point")?;
            let nugget = listed(kernel.nugget, &own, "the nugget", "point")?;
            let mut settings = [&[T::COMPLEX.into(), options.threshold, kernel.variance], &units[..]].concat();
            settings.extend(format!("{:?}", kernel.radial()).bytes().map(f64::from));
            processes.agree("from_kernel", &settings, "type, kernel, scale, dimension and threshold")?;
            kernel.validate(&units, processes.fold(&[x.max_abs()], f64::max)?[0])?;

            let starts = processes.starts(x.rows())?;
            let even: Vec<usize> =
                (0..=processes.size).map(|process| starts[processes.size] * process / processes.size).collect();
            let (route, points, tree) = Route::new(processes, x, starts[processes.rank], &even)?;
            tree.require_memory::<T>()?;
            let least = if x.rows() == 0 { f64::INFINITY } else { kernel.least_eigenvalue() };
            let known = kernel.known(processes.fold(&[least], f64::min)?[0], starts[processes.size]);
            let problem =
                kernel::Problem { processes, kernel, units: &units, x: &points, tree: &tree, starts: &even, known };
            let (Checked { value: mut parts, warning }, hermitian) = problem.build(options)?;

            let (weights, are_level) = routed(processes, &route, weights, x.rows(), T::ONE)?;
            let (nugget, is_level) = routed(processes, &route, nugget, x.rows(), T::ZERO)?;
            // With no other copy left, the leaves change in place.
            let Bases::Nested(mut node) = parts.bases else { unreachable!("a kernel matrix has nested bases") };
            drop(parts.block);
            node.weigh_and_shift(weights.as_deref(), nugget.as_deref());
            (parts.block, parts.bases) = (node.clone().into(), Bases::Nested(node));
            let is_even = known.is_even && are_level && is_level;
            let scaling =
                if is_even { None } else { problem.scaling(&parts, hermitian && weights.is_none(), options)? };
            Ok(Self { division: Division::new(processes, &starts, Some(route)), parts, scaling, warning })
        })
    }

    /// What its constructor has to warn of, as in [`Matrix::warning`](crate::Matrix::warning). It is the same on all
    /// processes.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    /// The processes that hold the matrix.
    pub fn processes(&self) -> &Processes {
        &self.division.processes
    }

    /// The number of rows and of columns.
    pub fn order(&self) -> usize {
        self.division.order
    }

    /// The rows that this process owns.
    pub fn own_rows(&self) -> Range<usize> {
        self.division.rows.clone()
    }

    /// This process's rows of A * x.
    pub fn apply(&self, x: &Dense<T>) -> Result<Mat<T>> {
        let mut y = Mat::zeros(self.own_rows().len(), x.cols());
        self.apply_to(false, x, y.all()).map(|()| y)
    }

    /// y = A * x, or A' * x if `adjoint`.
    pub fn apply_to(&self, adjoint: bool, x: &Dense<T>, y: ViewMut<'_, T>) -> Result<()> {
        self.division.through(if adjoint { "the adjoint product" } else { "the product" }, x, y, |x| {
            self.parts.times(adjoint, x)
        })
    }

    /// Factors the matrix, and verifies the factors. A singular diagonal block does no harm.
    pub fn factor(&self, options: &Options) -> Result<DistributedFactor<T>> {
        self.processes().together(|| {
            self.processes().agree("the factorization", &[], "matrix")?;
            let factors = Factorization::new(&self.parts, self.scaling.clone(), options)?;
            Ok(DistributedFactor { division: self.division.clone(), factors })
        })
    }
}

/// A list for the caller's points in the order of the matrix, unless it is `neutral` on all processes; and whether all
/// its values are equal.
fn routed<T: Scalar>(
    processes: &Processes,
    route: &Route,
    list: Option<Vec<T>>,
    count: usize,
    neutral: T,
) -> Result<(Option<Vec<T>>, bool)> {
    let list = list.unwrap_or_else(|| vec![neutral; count]);
    let parts = |value: &T| [value.re(), -value.re(), value.im(), -value.im()];
    let widen = |ends: [f64; 4], value: &T| std::array::from_fn(|k| ends[k].max(parts(value)[k]));
    let ends = processes.fold(&list.iter().fold([f64::NEG_INFINITY; 4], widen), f64::max)?;
    let moved = (ends != parts(&neutral)).then(|| route.forward(&crate::dense::View::column(&list))).transpose()?;
    Ok((moved.map(|moved| moved.col(0).to_vec()), ends[0] == -ends[1] && ends[2] == -ends[3]))
}

impl<T: Scalar> DistributedFactor<T> {
    /// The processes that hold the factors.
    pub fn processes(&self) -> &Processes {
        &self.division.processes
    }

    /// This process's rows of A \ b, or an error if A is singular.
    pub fn solve(&self, b: &Dense<T>) -> Result<Mat<T>> {
        require_rcond(self.rcond())?;
        let mut x = Mat::zeros(self.division.rows.len(), b.cols());
        self.solve_to(b, x.all()).map(|()| x)
    }

    /// x = A \ b, even if A is singular.
    pub fn solve_to(&self, b: &Dense<T>, x: ViewMut<'_, T>) -> Result<()> {
        self.division.through("the solve", b, x, |b| self.factors.solved(b))
    }

    /// [`Factor::rcond`](crate::Factor::rcond), which is the same on all processes and needs no message.
    pub fn rcond(&self) -> f64 {
        self.factors.rcond()
    }

    /// The determinant, of which the same holds.
    pub fn determinant(&self) -> Determinant<T> {
        self.factors.determinant
    }
}
