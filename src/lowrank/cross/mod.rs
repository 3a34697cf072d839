//! Cross approximation from entries (Bebendorf, Numer. Math. 86, 2000), in a few large batches.
//!
//! A searching round looks at the residual on a small grid that is dense near all four edges, takes the
//! rows that matter there, and eliminates them. Rows and columns that no pivot pointed to serve
//! as checks: the edges, the neighbours of pivots, and random ones. While the rows in which the newest columns
//! peak keep being needed, rounds only follow those, in growing blocks (Liu, Sid-Lakhdar, Rebrova, Ghysels and Li,
//! IJHPCA 34(4), 2020). It stops when a search finds nothing with two checks for each earlier surprise.

mod eliminate;
mod side;

use super::entries::Entries;
use super::recompress::compress_independent;
use super::sketch::{is_witnessed, rough_operator_norm, sketch_dense};
use super::{LowRank, Symmetry, Tolerance};
use crate::cluster::Block;
use crate::dense::basis::Columns;
use crate::dense::lu::Lu;
use crate::dense::pivoted::PivotedQr;
use crate::dense::random::Random;
use crate::dense::spectral::rough_norm;
use crate::dense::triangular::{Triangle, divide};
use crate::dense::{Dense, Mat, Scalar, View, mul, mul_add, norm};
use crate::error::Result;
use crate::indices::complement;
use crate::options::Norm;
use crate::runtime::checkpoint;
use eliminate::eliminate;
use side::{CHECKS, Side, sorted};

/// A block of up to this side is read whole, for less than the calls would cost.
const SMALL_SIDE: usize = 128;
/// The least and the most rows that a round takes from the peaks of the newest columns.
const STRIDES: (usize, usize) = (2, 64);
/// Up to this rank, a few more lines cost less than knowing which can be spared.
const LOW_RANK: usize = 40;
/// A sparse column has up to `FEW` entries above `FAINT` times its largest.
const FEW: usize = 8;
const FAINT: f64 = 1e-3;
/// Relative to its row or column, what rounding alone leaves in a residual.
const NOISE: f64 = 32.0 * f64::EPSILON;

/// Compresses the dense matrix that occupies `block`, as surely as [`sketch_dense`] does.
///
/// A sketch costs two products with as many vectors as the rank. So a cross approximation is tried first,
/// and is kept if it passes the sketch's own test, for which a few vectors suffice.
pub(crate) fn cross_dense<T: Scalar>(
    block: &Block,
    a: &Dense<T>,
    tolerance: &Tolerance,
    hint: usize,
    most: usize,
) -> Result<Option<LowRank<T>>> {
    let read = |rows: &[usize], cols: &[usize]| {
        Ok(Mat::from_columns(rows.len(), cols.len(), |j| {
            let column = a.col(cols[j] - block.cols.start);
            rows.iter().map(move |&i| column[i - block.rows.start])
        }))
    };
    let finer = Tolerance { options: tolerance.options.tighter(4.0), ..*tolerance };
    let mut state = Cross::new(block, Entries(&read), &finer);
    if hint + CHECKS < a.rows().min(a.cols()) / 8 && state.converges(hint, a.rows().min(a.cols()) / 8, most)? {
        let (u, v) = (state.u.view(), state.v.view());
        if is_witnessed(block, a, &u, &v, tolerance) {
            return Ok(Some(compress_independent(&u, &v, tolerance)));
        }
    }
    let hint = hint.max(state.u.count());
    drop(state);
    Ok(sketch_dense(block, a, tolerance, hint, most))
}

/// How the block opposite `block` mirrors it exactly, on a sample like that with which a cross approximation
/// accepts a result.
pub(crate) fn symmetry<T: Scalar>(block: &Block, entries: &Entries<'_, T>) -> Result<Symmetry> {
    let mut random = Random::at(block.cols.start, block.rows.start);
    let [rows, cols] = [&block.rows, &block.cols].map(|range| {
        let side = Side::new(range.len());
        let samples =
            [side.grid(&mut random, 24, false), sorted(side.checks(&mut random, CHECKS)), (0..side.size).collect()];
        samples.map(|list| list.iter().map(|index| index + range.start).collect::<Vec<_>>())
    });
    let mut open = vec![Symmetry::Hermitian, Symmetry::Symmetric];
    for (rows, cols) in [(&rows[0], &cols[0]), (&rows[1], &cols[2]), (&rows[2], &cols[1])] {
        let (own, opposite) = (entries.read(rows, cols, false)?, entries.read(cols, rows, true)?);
        open.retain(
            |&kind| if kind == Symmetry::Hermitian { *own == *opposite } else { *own == *opposite.map(T::conj) },
        );
        if open.is_empty() {
            return Ok(Symmetry::None);
        }
    }
    Ok(open[0])
}

/// The approximation U * V' of a block so far. A later request goes on from it, and reads nothing again.
pub(crate) struct Cross<'a, T> {
    block: &'a Block,
    entries: Entries<'a, T>,
    tolerance: Tolerance,
    /// A lower bound on the block's norm.
    norm: f64,
    random: Random,
    u: Columns<T>,
    v: Columns<T>,
    rows: Side,
    cols: Side,
    /// How many lines were needed that nothing had pointed to.
    surprises: usize,
    /// The rows in which the newest columns peak.
    peaks: Vec<usize>,
    /// The block itself, once it has been read whole.
    whole: Option<Mat<T>>,
}

impl<'a, T: Scalar> Cross<'a, T> {
    pub fn new(block: &'a Block, entries: Entries<'a, T>, tolerance: &Tolerance) -> Self {
        let (m, n) = (block.rows.len(), block.cols.len());
        Self {
            block,
            entries,
            tolerance: *tolerance,
            norm: 0.0,
            random: Random::at(block.rows.start, block.cols.start),
            u: Columns::new(m),
            v: Columns::new(n),
            rows: Side::new(m),
            cols: Side::new(n),
            surprises: 0,
            peaks: Vec::new(),
            whole: None,
        }
    }

    /// Compresses the block from O((m + n)·k) of its entries, or from all if `exhaustive`, unless its rank
    /// exceeds `most`.
    pub fn compress(
        &mut self,
        tolerance: &Tolerance,
        hint: usize,
        most: usize,
        exhaustive: bool,
    ) -> Result<Option<LowRank<T>>> {
        let side = self.rows.size.min(self.cols.size);
        self.tolerance = tolerance.seeing(self.norm);
        if self.whole.is_none() && !exhaustive && hint < side {
            if self.converges(hint, side / 2, most)? {
                // At a high rank the crosses leave an error of their own, which is near the tolerance.
                let options = tolerance.options.tighter(if self.u.count() > LOW_RANK { 1.5 } else { 1.0 });
                return Ok(Some(compress_independent(
                    &self.u.view(),
                    &self.v.view(),
                    &Tolerance { options, ..*tolerance },
                )));
            }
            if self.u.count() > most {
                return Ok(None);
            }
        }
        let whole = match self.whole.take() {
            Some(whole) => whole,
            None => self.read_rest()?,
        };
        Ok(sketch_dense(self.block, self.whole.insert(whole), tolerance, hint.max(self.u.count()), most))
    }

    /// Runs rounds until a full search finds nothing. False if the block is small, needs `lines` lines or more, or
    /// has a rank above `most`.
    fn converges(&mut self, hint: usize, lines: usize, most: usize) -> Result<bool> {
        let mut checks = Some(CHECKS);
        while self.rows.size * self.cols.size > SMALL_SIDE.pow(2)
            && self.u.count() + checks.unwrap_or(0) < lines
            && self.u.count() <= most
        {
            checkpoint();
            let (known, proposed) = (self.u.count(), std::mem::take(&mut self.peaks));
            self.round(hint, &proposed, checks)?;
            let (found, needed) = (self.u.count() - known, CHECKS + 2 * self.surprises);
            let is_clean = found == 0 && self.rows.suspects.is_empty();
            if is_clean && checks.is_some_and(|checks| checks >= needed) {
                return Ok(true);
            }
            let hits = proposed.iter().filter(|row| self.rows.newest.contains(row)).count();
            let is_following = self.u.count() > LOW_RANK && hits > 0 && 2 * hits >= proposed.len();
            let stride = if is_following { (hits + hits.div_ceil(2)).max(8).min(self.u.count() / 4) } else { 0 };
            self.find_peaks(if found == 0 { 0 } else { stride.clamp(STRIDES.0, STRIDES.1) });
            let is_nearly_done = checks.is_none() || found <= needed;
            checks = (!is_following).then_some(if is_nearly_done { needed } else { CHECKS });
        }
        Ok(false)
    }

    fn read(&self, rows: &[usize], cols: &[usize], adjoint: bool) -> Result<Mat<T>> {
        let global = |local: &[usize], start: usize| local.iter().map(|index| index + start).collect::<Vec<_>>();
        self.entries.read(&global(rows, self.block.rows.start), &global(cols, self.block.cols.start), adjoint)
    }

    /// The whole block, of which the pivot rows and columns are known.
    fn read_rest(&self) -> Result<Mat<T>> {
        if self.u.count() <= LOW_RANK {
            return self.entries.block(self.block);
        }
        let [rows, cols] = [&self.rows, &self.cols].map(|side| complement(&side.pivots, side.size));
        let (mut whole, rest) = (mul(&self.u.view(), self.v.view().h()), self.read(&rows, &cols, false)?);
        for (k, &j) in cols.iter().enumerate() {
            let column = whole.col_mut(j);
            rows.iter().zip(rest.col(k)).for_each(|(&i, &entry)| column[i] = entry);
        }
        Ok(whole)
    }

    /// The residual of some `rows`, as columns, or else of some columns; and for each, what may remain of it.
    fn residuals(&self, lines: &[usize], are_rows: bool) -> Result<(Mat<T>, Vec<f64>)> {
        let (along, own, other) =
            if are_rows { (&self.cols, &self.u, &self.v) } else { (&self.rows, &self.v, &self.u) };
        let read =
            |places: &[usize]| if are_rows { self.read(lines, places, true) } else { self.read(places, lines, false) };
        let weights = own.view().select_rows(lines);
        if own.count() <= LOW_RANK {
            let mut residual = read(&(0..along.size).collect::<Vec<_>>())?;
            let limits = self.limits(&residual, are_rows);
            mul_add(residual.all(), -T::ONE, &other.view(), weights.h());
            // A small pivot would magnify the rounding errors at the earlier ones, which are not read again.
            residual.all().clear_rows(&along.pivots);
            return Ok((residual, limits));
        }
        // The residual is zero at the pivots, which were read before.
        let (open, known) = (complement(&along.pivots, along.size), mul(&other.view(), weights.h()));
        let mut residual = read(&open)?.scatter_rows(&open, along.size);
        for j in 0..lines.len() {
            along.pivots.iter().for_each(|&i| residual[(i, j)] = known[(i, j)]);
        }
        let limits = self.limits(&residual, are_rows);
        residual.all().add_scaled(-T::ONE, &known);
        Ok((residual, limits))
    }

    /// For each column of `lines`, which are rows of the block or else columns, the residual that may remain.
    ///
    /// An error in one line comes with like errors in others. At a high rank, the newest crosses tell in how many.
    fn limits(&self, lines: &Mat<T>, are_rows: bool) -> Vec<f64> {
        let across = if are_rows { self.u.view() } else { self.v.view() };
        let mut spread = (across.rows() as f64).sqrt();
        if across.cols() > LOW_RANK && self.tolerance.options.norm == Norm::Two {
            spread = spread.min((across.cols() - 8..across.cols()).map(|j| width(across.col(j))).sum::<f64>() / 8.0);
        }
        let share = self.tolerance.absolute() / spread / 2.0;
        let relative = (self.tolerance.options.threshold / 4.0).max(NOISE);
        (0..lines.cols()).map(|j| share.max(relative * norm(lines.col(j))).max(1e-300)).collect()
    }

    /// Whether half of the last crosses have only a few entries, as those of a stencil do.
    fn is_sparse(&self) -> bool {
        let (u, count) = (self.u.view(), self.rows.newest.len().max(8).min(self.u.count()));
        let is_bare = |column: &[T]| {
            let least = FAINT * View::column(column).max_abs();
            column.iter().filter(|entry| entry.abs() > least).take(FEW + 1).count() <= FEW
        };
        2 * (u.cols() - count..u.cols()).filter(|&j| is_bare(u.col(j))).count() >= count
    }

    fn see(&mut self, norm: f64) {
        self.norm = self.norm.max(norm);
        self.tolerance = self.tolerance.seeing(norm);
    }

    /// The rows that span the residual on the grid.
    fn promising_rows(&mut self, hint: usize) -> Result<Vec<usize>> {
        let (known, side) = (self.u.count(), self.rows.size.min(self.cols.size));
        let is_sparse = known > 0 && self.is_sparse();
        let extra = 8 + CHECKS + (hint.max(known) / 2).min(side / 32);
        let (rows, cols) =
            (self.rows.grid(&mut self.random, extra, is_sparse), self.cols.grid(&mut self.random, extra, is_sparse));
        let mut grid = self.read(&rows, &cols, true)?;
        self.see(rough_norm(&grid));
        // Measuring each row against its own limit lets small rows compete with large ones.
        let thinning = if known > LOW_RANK { 1.0 } else { (cols.len() as f64 / self.cols.size as f64).sqrt() };
        let floors: Vec<f64> = (0..rows.len()).map(|i| NOISE * norm(grid.col(i))).collect();
        let limits = self.limits(&grid, true);
        mul_add(grid.all(), -T::ONE, &self.v.view().select_rows(&cols), self.u.view().select_rows(&rows).h());
        for i in 0..rows.len() {
            let limit = (limits[i] * thinning).max(floors[i]);
            grid.col_mut(i).iter_mut().for_each(|entry| *entry = *entry / limit);
        }
        let found = PivotedQr::new(grid, if known > LOW_RANK { 2.0 } else { (rows.len() as f64).sqrt() / 2.0 });
        Ok(found.order[..found.rank()].iter().map(|&i| rows[i]).collect())
    }

    /// Takes what the `proposed` rows hold. With a number of `checks`, it searches too.
    fn round(&mut self, hint: usize, proposed: &[usize], checks: Option<usize>) -> Result<()> {
        let mut rows = if checks.is_some() { self.promising_rows(hint)? } else { Vec::new() };
        rows.append(&mut self.rows.suspects);
        rows.extend(proposed);
        let planned = rows.clone();
        rows.extend(checks.map_or_else(Vec::new, |count| self.rows.checks(&mut self.random, count)));
        let rows = sorted(rows);
        let (mut across, limits) = self.residuals(&rows, true)?;
        let planned: Vec<usize> = planned.iter().map(|row| rows.partition_point(|other| other < row)).collect();
        let (taken, pivots) = eliminate(&mut across, &limits, &planned);
        let v = across.col_range(0..taken.len());

        let checks = checks.map_or_else(Vec::new, |count| self.cols.checks(&mut self.random, count));
        let cols = sorted([&pivots[..], &checks].concat());
        let (down, limits) = self.residuals(&cols, false)?;
        let places = |indices: &[usize]| indices.iter().map(|j| cols.partition_point(|k| k < j)).collect::<Vec<_>>();
        let picks = Mat::selection(cols.len(), &places(&pivots));
        let known = self.u.count();
        self.u.push_product(&down, &divide(&picks, &v.select_rows(&pivots), Triangle::UnitLower, true));
        let all = self.u.view();
        let u = all.col_range(known..all.cols());

        let checked = places(&checks);
        let mut left_over = down.select_cols(&checked);
        mul_add(left_over.all(), -T::ONE, &u, v.select_rows(&checks).h());
        let (failed, worst_rows) =
            eliminate(&mut left_over, &checked.iter().map(|&j| 4.0 * limits[j]).collect::<Vec<_>>(), &[]);
        let read_before = |row: &usize| rows.binary_search(row).is_ok();
        self.rows.suspects = worst_rows.into_iter().filter(|row| !read_before(row)).collect();
        self.cols.suspects = failed.iter().map(|&k| checks[k]).collect();
        let surprises = self.rows.suspects.len() + taken.len().saturating_sub(planned.len());
        // While most of a long plan is needed, the block is unfinished, and any line may be.
        let is_unfinished = planned.len() >= 8 && 2 * taken.len() >= planned.len();
        if !is_unfinished && (known > 0 || surprises >= CHECKS) {
            self.surprises += surprises;
        }
        self.rows.newest = taken.iter().map(|&i| rows[i]).collect();
        self.rows.pivots.extend(&self.rows.newest);
        self.rows.seen = rows;
        self.cols.pivots.extend(&pivots);
        self.cols.newest = pivots;
        self.v.push_leading(across, taken.len());
        if self.u.count() > LOW_RANK && known <= 2 * LOW_RANK {
            let (u, v) = (self.u.view(), self.v.view());
            let apply =
                |adjoint: bool, x: &Dense<T>| if adjoint { mul(&v, &mul(u.h(), x)) } else { mul(&u, &mul(v.h(), x)) };
            self.see(rough_operator_norm(v.rows(), &apply));
        }
        Ok(())
    }

    /// As in partial pivoting, the next `count` rows to try are those in which the newest columns peak.
    fn find_peaks(&mut self, count: usize) {
        let all = self.u.view();
        let mut newest = all.col_range(all.cols().saturating_sub(count)..all.cols()).to_mat();
        newest.all().clear_rows(&[&self.rows.pivots[..], &self.rows.seen].concat());
        self.peaks = if newest.is_empty() { Vec::new() } else { Lu::new(newest).order() };
        self.peaks.truncate(count.min(all.cols()));
    }
}

/// The root of the number of entries that make up a line's norm.
fn width<T: Scalar>(line: &[T]) -> f64 {
    norm(line) / View::column(line).max_abs()
}
