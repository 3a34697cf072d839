//! Skeletonization that is checked against whole rows and along the faces, and repeated with more care until it holds.

use super::skeletons::{Care, Skeletonizer};
use crate::cluster::{Block, Tree};
use crate::dense::random::Random;
use crate::dense::{Dense, Mat, Scalar, mul, norm};
use crate::error::{Error, Figure, Result};
use crate::geometry::boxes::Boxes;
use crate::geometry::faces::{Layer, outermost};
use crate::hss::Hss;
use crate::lowrank::Symmetry;
use crate::lowrank::cross::side::sorted;
use crate::lowrank::entries::{Entries, is_read_whole};
use crate::matrix::Matrix;
use crate::options::{MIN_THRESHOLD, Options};
use crate::runtime::{join, log_step};
use crate::scaling::{MAX_RESCALINGS, Scaling, WELL_SCALED_SPREAD, scale_rows, scale_rows_and_columns};
use crate::verify::definite::Nugget;
use crate::verify::{Checked, ROW_SLACK, STABLE};
use std::sync::Arc;

/// The rows that a first pass checks. They grow with the samples, and so stay a fixed share of the work.
pub(crate) const CHECKED_ROWS: usize = 16;
/// The checked rows are read two at a time, or as many as have this many entries.
const ENTRIES_AT_ONCE: usize = 1 << 14;
/// The random vectors with which the block among the points near the faces is checked.
pub(crate) const FACE_PROBES: usize = 4;
/// The rows of that block that are held at once.
const FACE_ROWS_AT_ONCE: usize = 128;
/// First weights of up to this spread, as those of a singular kernel at close pairs are, only serve the check.
const MILD: f64 = 65536.0;

/// Whether a `change` of the weights by this spread calls for another pass, with so many `reweighings` left.
pub(crate) fn needs_reweighing(change: f64, reweighings: usize) -> bool {
    change > if reweighings == MAX_RESCALINGS { MILD } else { WELL_SCALED_SPREAD }
}

/// How many of the checked rows are read together, in a matrix with so many `cols`.
pub(crate) fn rows_at_once(cols: usize) -> usize {
    (ENTRIES_AT_ONCE / cols.max(1)).max(2)
}

/// What is known about a kernel beforehand.
#[derive(Clone, Copy)]
pub(crate) struct Known {
    pub symmetry: Option<Symmetry>,
    /// Whether no entry exceeds those of the diagonal, which are equal.
    pub is_even: bool,
    /// Whether it depends on the distance alone, so that the faces of the bounding box are like any other place.
    pub is_radial: bool,
    /// What must keep the matrix definite, if anything.
    pub nugget: Option<Nugget>,
}

/// The norms that a check has seen, of rows of the weighted matrix.
#[derive(Clone, Copy, Default)]
pub(crate) struct Errors {
    /// The largest error of the random rows, and the root mean square of all.
    pub largest: f64,
    pub typical: f64,
    /// The largest error of a row of the block among the points near the faces.
    pub at_faces: f64,
    /// The longest of all those rows.
    pub longest: f64,
}

impl Errors {
    /// From the norms of the `errors` of the random rows, and their own `lengths`.
    pub fn of_rows(errors: &[f64], lengths: &[f64]) -> Self {
        let typical = norm(errors) / (errors.len().max(1) as f64).sqrt();
        Self { largest: largest(errors), typical, at_faces: 0.0, longest: largest(lengths) }
    }

    /// With the result of [`face_errors`].
    pub fn with_faces(self, [at_faces, longest]: [f64; 2]) -> Self {
        Self { at_faces, longest: self.longest.max(longest), ..self }
    }

    /// Whether errors without weights are small beside the `norm` of the matrix. Weights can hide large ones.
    pub fn are_right_in_norm(&self, norm: f64, options: &Options) -> bool {
        self.largest.max(self.at_faces) <= ROW_SLACK * options.threshold.max(STABLE) * norm.max(self.longest)
    }

    pub fn relative(&self) -> f64 {
        self.largest.max(self.at_faces) / self.longest.max(f64::MIN_POSITIVE)
    }
}

/// What a check comes to.
pub(crate) enum Verdict {
    /// The matrix stands, perhaps with the warning that it may not be definite.
    Accepted(Option<String>),
    /// It is to be built again, with the care that has now grown.
    Again,
    /// It misses, and there is no more care to take.
    Failed,
}

/// It is infinite for NaN.
fn largest(values: &[f64]) -> f64 {
    values.iter().map(|&value| if value.is_nan() { f64::INFINITY } else { value }).fold(0.0, f64::max)
}

fn column_norms<T: Scalar>(a: &Dense<T>) -> Vec<f64> {
    (0..a.cols()).map(|j| norm(a.col(j))).collect()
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
    pub fn new(symmetry: Symmetry, known: Known, options: &Options) -> Self {
        let definite = known.nugget.map_or(f64::INFINITY, |nugget| nugget.threshold().max(MIN_THRESHOLD));
        Self { symmetry, threshold: options.threshold.min(definite), effort: 1, layer: 0 }
    }

    /// The ascending rows that are checked. A user's function may hide anything, so a small matrix of one is checked whole.
    pub fn checked_rows(&self, (rows, cols): (usize, usize), known: Known) -> Vec<usize> {
        if !known.is_radial && is_read_whole(rows, cols) {
            return (0..rows).collect();
        }
        Random::at(rows, 12 + self.effort.ilog2() as usize).subset(rows, CHECKED_ROWS * self.effort)
    }

    /// The thickness of the layer that is checked, which reaches beyond the one that was sampled.
    pub fn checked_layer(&self) -> usize {
        (2 * self.layer).max(1)
    }

    /// Whether a matrix of this `size` stands. If not, the care grows.
    pub fn judge(&mut self, errors: Errors, size: usize, known: Known, options: &Options) -> Verdict {
        let (threshold, error) = (options.threshold, errors.relative());
        let allowed = ROW_SLACK * threshold.max(STABLE);
        if error <= allowed {
            return self.judge_definiteness(errors, known);
        }
        if errors.at_faces > allowed * errors.longest && self.layer * self.layer < size {
            let is_first = self.layer == 0;
            self.layer = self.checked_layer();
            if is_first && errors.largest <= allowed * errors.longest {
                return Verdict::Again;
            }
        }
        if self.effort < size / 16 {
            let growth = if error <= ROW_SLACK * ROW_SLACK * threshold { 2 } else { 4 };
            (self.effort, self.threshold) = (growth * self.effort, self.threshold / 2.0);
        } else if known.symmetry.is_none() && self.symmetry != Symmetry::None {
            self.symmetry = Symmetry::None;
        } else if self.threshold > f64::EPSILON {
            self.threshold /= 64.0;
        } else if error <= 64.0 * ROW_SLACK * STABLE {
            return self.judge_definiteness(errors, known);
        } else {
            return Verdict::Failed;
        }
        Verdict::Again
    }

    /// The same for a matrix that meets the threshold.
    fn judge_definiteness(&mut self, errors: Errors, known: Known) -> Verdict {
        let Some(nugget) = known.nugget else { return Verdict::Accepted(None) };
        let excess = nugget.excess(errors.typical);
        if excess <= 1.0 || self.threshold <= MIN_THRESHOLD {
            return Verdict::Accepted((excess > 1.0).then(|| nugget.warning(excess)));
        }
        self.threshold = (self.threshold / (2.0 * excess)).max(MIN_THRESHOLD);
        Verdict::Again
    }
}

/// By how much two readings of some rows of an m×n matrix differ, relative to their largest
/// entry: one reading is whole, and the other in quarters.
pub(crate) fn unrepeatability<T: Scalar>(entries: &Entries<'_, T>, m: usize, n: usize) -> Result<f64> {
    let (rows, cols) = (&Random::at(m, 12).subset(m, CHECKED_ROWS), (0..n).collect::<Vec<_>>());
    let (whole, mut gap) = (entries.read(rows, &cols, false)?, 0.0f64);
    let all = Block::whole(rows.len(), cols.len());
    for part in all.quarters(rows.len() / 2, cols.len() / 2).into_iter().filter(|part| !part.is_empty()) {
        let again = entries.read(&rows[part.rows.clone()], &cols[part.cols.clone()], false)?;
        gap = gap.max(again.minus(&whole.block(part.rows, part.cols)).max_abs());
    }
    Ok(gap / whole.max_abs().max(f64::MIN_POSITIVE))
}

/// The error for a [`Verdict::Failed`]. It blames the kernel only if its [`unrepeatability`] is beyond rounding.
pub(crate) fn failure(errors: Errors, unrepeatability: f64) -> Error {
    if unrepeatability > STABLE {
        let cause = "the kernel does not give the same value each time for one pair of points";
        return Error::Argument(format!("{cause}: two readings differ by {unrepeatability:.1e}"));
    }
    let error = errors.relative();
    Error::NoConvergence(format!(
        "the kernel matrix missed its accuracy: in one row, {} beside the largest row norm",
        Figure::RelativeError.of(error)
    ))
}

/// The largest error and the largest norm among the weighted `rows` of a block, on random vectors.
///
/// The `probes` have a row for each of the block's `cols`, and `found` is the approximation's product with them.
pub(crate) fn face_errors<T: Scalar>(
    entries: &Entries<'_, T>,
    [rows, cols]: [&[usize]; 2],
    probes: &Dense<T>,
    found: &Dense<T>,
    row_weights: &[f64],
) -> Result<[f64; 2]> {
    let mut sizes = [0.0f64; 2];
    for rows in rows.chunks(FACE_ROWS_AT_ONCE) {
        let exact = mul(&*entries.read(rows, cols, false)?, probes);
        let weights: Vec<f64> = rows.iter().map(|&i| row_weights[i] / (FACE_PROBES as f64).sqrt()).collect();
        for (size, image) in sizes.iter_mut().zip([&exact.minus(&found.select_rows(rows)), &exact]) {
            *size = size.max(largest(&column_norms(&scale_rows(image, &weights).adjoint())));
        }
    }
    Ok(sizes)
}

impl<T: Scalar> Skeletonizer<'_, T> {
    /// The errors of `a` under the `weights`.
    fn errors(&self, a: &Hss<T>, weights: &Scaling, known: Known) -> Result<Errors> {
        let (cols, mut errors, mut lengths) = ((0..a.cols()).collect::<Vec<_>>(), Vec::new(), Vec::new());
        let mut checked = self.care.checked_rows((a.rows(), a.cols()), known);
        if !known.is_radial {
            // A point that has strayed beyond a periodic box has its neighbours deep inside.
            checked.extend(outermost(self.boxes[0].sites));
            checked = sorted(checked);
        }
        for rows in checked.chunks(rows_at_once(a.cols())) {
            let (exact, found) =
                join(|| self.entries.read(rows, &cols, true), || a.apply(true, &Mat::selection(a.rows(), rows)));
            let (exact, own) = (exact?, rows.iter().map(|&i| weights.rows[i]).collect::<Vec<_>>());
            errors.extend(column_norms(&scale_rows_and_columns(&exact.minus(&found), &weights.cols, &own)));
            lengths.extend(column_norms(&scale_rows_and_columns(&exact, &weights.cols, &own)));
        }
        let errors = Errors::of_rows(&errors, &lengths);
        if known.is_radial {
            return Ok(errors);
        }
        let [rows, cols] = self.boxes.map(|boxes| layer(boxes, self.care.checked_layer()).points(boxes.sites));
        let own: Vec<f64> = cols.iter().map(|&j| weights.cols[j]).collect();
        let probes = scale_rows(&Random::at(cols.len(), 16).matrix::<T>(cols.len(), FACE_PROBES), &own);
        let found = a.apply(false, &probes.scatter_rows(&cols, a.cols()));
        Ok(errors.with_faces(face_errors(&self.entries, [&rows, &cols], &probes, &found, &weights.rows)?))
    }
}

fn layer(boxes: &Boxes<'_>, thickness: usize) -> Layer {
    Layer::new(boxes.sites, boxes.sites.rows(), thickness)
}

/// The matrix of the `entries`, whose rows and columns are the points in the `boxes`.
pub(crate) fn skeletonize<T: Scalar>(
    entries: Entries<'_, T>,
    boxes: [&Boxes<'_>; 2],
    tree: &Tree,
    known: Known,
    options: &Options,
) -> Result<Checked<Hss<T>>> {
    let (m, n) = (tree.rows(), tree.cols());
    let care = Care::new(Symmetry::None, known, options);
    let mut problem = Skeletonizer { entries, boxes, root: 0, tree, care, layers: None };
    let mut leaves = problem.leaves()?;
    problem.care.symmetry = known.symmetry.map_or_else(|| symmetry_of(&entries, &leaves, n), Ok)?;
    if known.symmetry.is_none() && problem.care.symmetry == Symmetry::Hermitian {
        mirror(&mut leaves);
    }
    let (mut weights, mut reweighings) = (Scaling::none(m, n), if known.is_even { 0 } else { MAX_RESCALINGS });
    for pass in 0.. {
        let layers = (problem.care.layer > 0).then(|| boxes.map(|boxes| layer(boxes, problem.care.layer)));
        let layered = Skeletonizer { layers: layers.as_ref().map(<[_; 2]>::each_ref), ..problem };
        let a = layered.build(&leaves, &weights, problem.peaks(&leaves, &weights))?.0;
        if tree.depth() == 0 || m == 0 {
            return Ok(Checked { value: a, warning: None });
        }
        if reweighings > 0 && options.equilibrate {
            let own = Matrix::from(a.clone()).scaling().map(Arc::unwrap_or_clone);
            let own = own.map(|own| if problem.care.symmetry == Symmetry::None { own } else { own.symmetric() });
            let change = own.as_ref().map_or(1.0, |own| weights.inverse().then(own).spread());
            weights = own.unwrap_or(weights);
            if needs_reweighing(change, reweighings) {
                reweighings -= 1;
                continue;
            }
        }
        let errors = problem.errors(&a, &weights, known)?;
        log_step("kernel matrix", pass + 1, errors.relative());
        match problem.care.judge(errors, m.max(n), known, options) {
            Verdict::Accepted(warning) => {
                let (none, norm) = (Scaling::none(m, n), || Matrix::from(a.clone()).rough_norm());
                if weights == none || problem.errors(&a, &none, known)?.are_right_in_norm(norm(), options) {
                    return Ok(Checked { value: a, warning });
                }
                (weights, reweighings) = (none, 0);
            }
            Verdict::Again => {}
            Verdict::Failed => return Err(failure(errors, unrepeatability(&entries, m, n)?)),
        }
    }
    unreachable!("the passes have no end")
}
