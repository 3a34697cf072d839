//! Skeletonization that is checked against whole rows, and repeated with more care until it holds.

use super::boxes::Boxes;
use super::skeletons::Skeletonizer;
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
const WITNESSES: (usize, usize) = (16, 2);
/// By how much the error of a row may exceed the threshold times the longest row.
const SLACK: f64 = 8.0;
/// What rounding leaves of a row, after its way through the bases.
const NOISE: f64 = 2e-14;
/// How often the weights may be found anew.
const REWEIGHINGS: usize = 4;
/// Weights that change by up to this spread, as those of a singular kernel at close pairs do, only serve the check.
const MILD: f64 = 65536.0;

/// What is known about a kernel beforehand.
#[derive(Clone, Copy)]
pub(super) struct Known {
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
fn symmetry_of<T: Scalar>(entries: &Entries<'_, T>, leaves: &[Arc<Mat<T>>], n: usize) -> Result<Symmetry> {
    let mut random = Random::at(n, 11);
    let [rows, cols] = [(); 2].map(|()| random.subset(n, 64));
    let (block, opposite) = (entries.read(&rows, &cols, false)?, entries.read(&cols, &rows, false)?);
    let holds = |&symmetry: &Symmetry| {
        mirrors(&block, &opposite, symmetry) && leaves.iter().all(|leaf| mirrors(leaf, leaf, symmetry))
    };
    Ok([Symmetry::Hermitian, Symmetry::Symmetric].into_iter().find(holds).unwrap_or(Symmetry::None))
}

/// The largest error of some random rows, relative to the longest of them, under the `weights`.
fn row_error<T: Scalar>(a: &Hss<T>, entries: &Entries<'_, T>, weights: &Scaling, pass: usize) -> Result<f64> {
    let rows = Random::at(a.rows(), 12 + pass).subset(a.rows(), WITNESSES.0 << pass.min(4));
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
pub(super) fn skeletonize<T: Scalar>(
    entries: Entries<'_, T>,
    boxes: [&Boxes<'_>; 2],
    tree: &Tree,
    known: Known,
    options: &Options,
) -> Result<Hss<T>> {
    let (m, n, threshold) = (tree.rows(), tree.cols(), options.threshold);
    let mut problem = Skeletonizer { entries, boxes, tree, symmetry: Symmetry::None, threshold, effort: 1 };
    let mut leaves = problem.leaves()?;
    problem.symmetry = known.symmetry.map_or_else(|| symmetry_of(&entries, &leaves, n), Ok)?;
    if known.symmetry.is_none() && problem.symmetry == Symmetry::Hermitian {
        leaves.iter_mut().filter(|leaf| !leaf.is_hermitian()).for_each(|leaf| *leaf = Mat::into_leaf(leaf.mirrored()));
    }
    let (mut weights, mut reweighings) = (Scaling::none(m, n), if known.is_even { 0 } else { REWEIGHINGS });
    for pass in 0.. {
        let a = problem.build(&leaves, &weights)?;
        if tree.depth() == 0 || m == 0 {
            return Ok(a);
        }
        if reweighings > 0 && options.equilibrate {
            let own = Matrix::from(a.clone()).scaling().map(Arc::unwrap_or_clone);
            let own = own.map(|own| if problem.symmetry == Symmetry::None { own } else { own.symmetric() });
            let change = own.as_ref().map_or(1.0, |own| weights.inverse().then(own).spread());
            weights = own.unwrap_or(weights);
            if change > MILD {
                reweighings -= 1;
                continue;
            }
        }
        let error = row_error(&a, &entries, &weights, problem.effort.ilog2() as usize / 2)?;
        log_step("kernel matrix", pass + 1, error);
        if error <= SLACK * threshold.max(NOISE) {
            return Ok(a);
        }
        if problem.effort < m.max(n) / 16 {
            let growth = if error <= SLACK * SLACK * threshold { 2 } else { 4 };
            (problem.effort, problem.threshold) = (growth * problem.effort, problem.threshold / 2.0);
        } else if known.symmetry.is_none() && problem.symmetry != Symmetry::None {
            problem.symmetry = Symmetry::None;
        } else if problem.threshold > f64::EPSILON {
            problem.threshold /= 64.0;
        } else if error <= 64.0 * SLACK * NOISE {
            return Ok(a);
        } else {
            let cause = "the kernel does not give the same value each time for one pair of points";
            return Err(Error::Argument(format!("{cause}: two readings differ by {error:.1e}")));
        }
    }
    unreachable!("the passes have no end")
}
