//! Skeletonization that is checked against whole rows, and repeated with more care until it holds.

use super::boxes::Boxes;
use super::skeletons::{Care, Skeletonizer};
use crate::cluster::Tree;
use crate::dense::random::Random;
use crate::dense::{Dense, Mat, Scalar, norm};
use crate::error::{Error, Result};
use crate::hss::Hss;
use crate::lowrank::Symmetry;
use crate::lowrank::entries::Entries;
use crate::matrix::Matrix;
use crate::options::Options;
use crate::runtime::{join, log_step};
use crate::scaling::{Scaling, weigh};
use std::sync::Arc;

/// The rows that are checked, and how many of them at a time. A pass with more effort checks more.
pub(crate) const WITNESSES: (usize, usize) = (16, 2);
/// By how much the error of a row may exceed the threshold times the longest row.
const SLACK: f64 = 8.0;
/// What rounding leaves of a row, after its way through the bases.
const NOISE: f64 = 2e-14;
/// How often the weights may be found anew.
pub(crate) const REWEIGHINGS: usize = 4;
/// Weights that change by up to this spread, as those of a singular kernel at close pairs do, only serve the check.
pub(crate) const MILD: f64 = 65536.0;

/// What is known about a kernel beforehand.
#[derive(Clone, Copy)]
pub(crate) struct Known {
    pub symmetry: Option<Symmetry>,
    /// Whether no entry exceeds those of the diagonal, which are equal.
    pub is_even: bool,
}

/// Whether `a` is the adjoint of `b`, or its transpose, to within rounding.
fn mirrors<T: Scalar>(a: &Dense<T>, b: &Dense<T>, symmetry: Symmetry) -> bool {
    let image = if symmetry == Symmetry::Hermitian { b.adjoint() } else { b.adjoint().map(T::conj) };
    *a == *image || a.minus(&image).max_abs() <= 8.0 * f64::EPSILON * a.max_abs()
}

/// The symmetry of the leaves and of a random block.
pub(crate) fn symmetry_of<T: Scalar>(entries: &Entries<'_, T>, leaves: &[Arc<Mat<T>>], n: usize) -> Result<Symmetry> {
    let mut random = Random::at(n, 11);
    let [rows, cols] = [(); 2].map(|()| random.subset(n, 64));
    let (block, opposite) = (entries.read(&rows, &cols, false)?, entries.read(&cols, &rows, false)?);
    let holds = |&symmetry: &Symmetry| {
        mirrors(&block, &opposite, symmetry) && leaves.iter().all(|leaf| mirrors(leaf, leaf, symmetry))
    };
    Ok([Symmetry::Hermitian, Symmetry::Symmetric].into_iter().find(holds).unwrap_or(Symmetry::None))
}

/// Makes `leaves` that are Hermitian to within rounding exactly so.
pub(crate) fn mirror<T: Scalar>(leaves: &mut [Arc<Mat<T>>]) {
    leaves.iter_mut().filter(|leaf| !leaf.is_hermitian()).for_each(|leaf| *leaf = Mat::into_leaf(leaf.mirrored()));
}

impl Care {
    pub fn new(symmetry: Symmetry, options: &Options) -> Self {
        Self { symmetry, threshold: options.threshold, effort: 1 }
    }

    /// The ascending rows that are checked, of so many.
    pub fn witnesses(&self, rows: usize) -> Vec<usize> {
        let round = self.effort.ilog2() as usize / 2;
        Random::at(rows, 12 + round).subset(rows, WITNESSES.0 << round.min(4))
    }

    /// Whether a matrix of this `size` stands, given the `error` of its witnesses. If not, the care grows.
    pub fn accepts(&mut self, error: f64, size: usize, known: Known, options: &Options) -> Result<bool> {
        let threshold = options.threshold;
        if error <= SLACK * threshold.max(NOISE) {
            return Ok(true);
        }
        if self.effort < size / 16 {
            let growth = if error <= SLACK * SLACK * threshold { 2 } else { 4 };
            (self.effort, self.threshold) = (growth * self.effort, self.threshold / 2.0);
        } else if known.symmetry.is_none() && self.symmetry != Symmetry::None {
            self.symmetry = Symmetry::None;
        } else if self.threshold > f64::EPSILON {
            self.threshold /= 64.0;
        } else if error <= 64.0 * SLACK * NOISE {
            return Ok(true);
        } else {
            let cause = "the kernel does not give the same value each time for one pair of points";
            return Err(Error::Argument(format!("{cause}: two readings differ by {error:.1e}")));
        }
        Ok(false)
    }
}

/// The largest error of some random rows, relative to the longest of them, under the `weights`.
fn row_error<T: Scalar>(a: &Hss<T>, entries: &Entries<'_, T>, weights: &Scaling, care: &Care) -> Result<f64> {
    let rows = care.witnesses(a.rows());
    let (cols, mut error, mut longest) = ((0..a.cols()).collect::<Vec<_>>(), 0.0, f64::MIN_POSITIVE);
    for rows in rows.chunks(WITNESSES.1) {
        let (exact, found) =
            join(|| entries.read(rows, &cols, true), || a.apply(true, &Mat::selection(a.rows(), rows)));
        let (exact, own) = (exact?, rows.iter().map(|&i| weights.rows[i]).collect::<Vec<_>>());
        for (largest, lines) in [(&mut error, &exact.minus(&found)), (&mut longest, &exact)] {
            let lines = weigh(lines, &weights.cols, &own);
            *largest = (0..rows.len()).map(|j| norm(lines.col(j))).fold(*largest, f64::max);
        }
    }
    Ok(error / longest)
}

/// The matrix of the `entries`, whose rows and columns are the points in the `boxes`.
pub(crate) fn skeletonize<T: Scalar>(
    entries: Entries<'_, T>,
    boxes: [&Boxes<'_>; 2],
    tree: &Tree,
    known: Known,
    options: &Options,
) -> Result<Hss<T>> {
    let (m, n) = (tree.rows(), tree.cols());
    let mut problem = Skeletonizer { entries, boxes, root: 0, tree, care: Care::new(Symmetry::None, options) };
    let mut leaves = problem.leaves()?;
    problem.care.symmetry = known.symmetry.map_or_else(|| symmetry_of(&entries, &leaves, n), Ok)?;
    if known.symmetry.is_none() && problem.care.symmetry == Symmetry::Hermitian {
        mirror(&mut leaves);
    }
    let (mut weights, mut reweighings) = (Scaling::none(m, n), if known.is_even { 0 } else { REWEIGHINGS });
    for pass in 0.. {
        let a = problem.build(&leaves, &weights, problem.peaks(&leaves, &weights))?.0;
        if tree.depth() == 0 || m == 0 {
            return Ok(a);
        }
        if reweighings > 0 && options.equilibrate {
            let own = Matrix::from(a.clone()).scaling().map(Arc::unwrap_or_clone);
            let own = own.map(|own| if problem.care.symmetry == Symmetry::None { own } else { own.symmetric() });
            let change = own.as_ref().map_or(1.0, |own| weights.inverse().then(own).spread());
            weights = own.unwrap_or(weights);
            if change > MILD {
                reweighings -= 1;
                continue;
            }
        }
        let error = row_error(&a, &entries, &weights, &problem.care)?;
        log_step("kernel matrix", pass + 1, error);
        if problem.care.accepts(error, m.max(n), known, options)? {
            return Ok(a);
        }
    }
    unreachable!("the passes have no end")
}
