//! Cross approximation from entries (Bebendorf, Numer. Math. 86, 2000), in a few large batches.
//!
//! A searching round looks at the residual on a small grid that is dense near all four edges, takes the
//! rows that matter there, and eliminates them. Rows and columns that no pivot pointed to serve
//! as checks: the edges, the neighbours of pivots, and random ones. While the rows in which the newest columns
//! peak keep being needed, rounds only follow those, in growing blocks (Liu, Sid-Lakhdar, Rebrova, Ghysels and Li,
//! IJHPCA 34(4), 2020). When a search finds nothing, the residual is checked on the lattice.
//!
//! This is the driver for one process. It shares `side`, `lattice` and `rules` with that for many.

mod eliminate;
pub(crate) mod lattice;
mod mirror;
pub(crate) mod rules;
pub(crate) mod side;

use super::entries::Entries;
use super::recompress::compress_independent;
use super::sketch::{passes_random_test, rough_operator_norm, sketch_dense};
use super::{LowRank, Symmetry, Tolerance};
use crate::cluster::Block;
use crate::dense::basis::Columns;
use crate::dense::lu::Lu;
use crate::dense::pivoted::PivotedQr;
use crate::dense::random::Random;
use crate::dense::spectral::rough_norm;
use crate::dense::triangular::{Triangle, divide};
use crate::dense::{Dense, Mat, Scalar, View, mul, mul_add, norm, range_scale};
use crate::error::Result;
use crate::indices::complement;
use crate::options::Norm;
use crate::runtime::checkpoint;
use eliminate::eliminate;
use lattice::Lattice;
use mirror::Mirror;
use rules::{CANDIDATE_MARGIN, Findings, MAX_FOLLOWED, NOISE, Progress, Step, candidates, residual_limit};
use side::{CHECKS, Pivots, RANDOM_IN_GRID, sorted};

/// A block of up to this side is read whole, for less than the calls would cost.
const SMALL_SIDE: usize = 128;
/// The least rows that a round takes from the peaks of the newest columns.
const MIN_FOLLOWED: usize = 2;
/// Up to this rank, a few more rows and columns cost less than knowing which can be spared.
const LOW_RANK: usize = 40;
/// A sparse column has up to `FEW` entries above `FAINT` times its largest.
const FEW: usize = 8;
const FAINT: f64 = 1e-3;

/// Compresses the dense matrix that occupies `block`, as surely as [`sketch_dense`] does.
///
/// A sketch costs two products with as many vectors as the rank. So a cross approximation is tried first,
/// and is kept if it passes the sketch's own test, for which a few vectors suffice.
pub(crate) fn cross_dense<T: Scalar>(
    block: &Block,
    a: &Dense<T>,
    tolerance: &Tolerance,
    hint: usize,
    max_rank: usize,
) -> Result<Option<LowRank<T>>> {
    let read = |rows: &[usize], cols: &[usize]| {
        Ok(Mat::from_columns(rows.len(), cols.len(), |j| {
            let column = a.col(cols[j] - block.cols.start);
            rows.iter().map(move |&i| column[i - block.rows.start])
        }))
    };
    let finer = Tolerance { options: tolerance.options.lower_threshold(4.0), ..*tolerance };
    let no_lattice = Lattice::default();
    let mut state = Cross::new(block, Entries(&read), &no_lattice, &finer);
    if hint + CHECKS < a.rows().min(a.cols()) / 8 && state.converges(hint, a.rows().min(a.cols()) / 8, max_rank)? {
        let (u, v) = (state.u.view(), state.v.view());
        if passes_random_test(block, a, &u, &v, tolerance) {
            return Ok(Some(state.truncated(tolerance)));
        }
    }
    let hint = hint.max(state.u.count());
    drop(state);
    Ok(sketch_dense(block, a, tolerance, hint, max_rank))
}

/// The approximation U * V' of a block so far. A later request goes on from it, and reads nothing again.
pub(crate) struct Cross<'a, T> {
    block: &'a Block,
    entries: Entries<'a, T>,
    lattice: &'a Lattice,
    /// The rows and columns of a lattice that is so small that it joins every grid instead.
    in_grid: [Vec<usize>; 2],
    mirror: Mirror<'a, T>,
    tolerance: Tolerance,
    /// A lower bound on the block's norm.
    norm: f64,
    random: Random,
    u: Columns<T>,
    v: Columns<T>,
    rows: Pivots,
    cols: Pivots,
    progress: Progress,
    /// The rows that the last round read.
    last_rows: Vec<usize>,
    /// The rows in which the newest columns peak.
    peaks: Vec<usize>,
    /// The block itself, once it has been read whole.
    whole: Option<Mat<T>>,
}

impl<'a, T: Scalar> Cross<'a, T> {
    pub fn new(block: &'a Block, entries: Entries<'a, T>, lattice: &'a Lattice, tolerance: &Tolerance) -> Self {
        let (m, n) = (block.rows.len(), block.cols.len());
        let in_grid = lattice.of_small_block(block);
        let parts = if in_grid.is_some() { 0 } else { lattice.parts(block).len() };
        Self {
            block,
            entries,
            lattice,
            in_grid: in_grid.unwrap_or_default(),
            mirror: Mirror::new(block, entries, false),
            tolerance: *tolerance,
            norm: 0.0,
            random: Random::at(block.rows.start, block.cols.start),
            u: Columns::new(m),
            v: Columns::new(n),
            rows: Pivots::new(m),
            cols: Pivots::new(n),
            progress: Progress::new(parts, false),
            last_rows: Vec::new(),
            peaks: Vec::new(),
            whole: None,
        }
    }

    /// The same approximation, whose first round also reads this row of the block.
    pub fn trying(mut self, row: Option<usize>) -> Self {
        self.rows.candidates.extend(row);
        self
    }

    /// The same approximation, which also compares what it reads with the block opposite.
    pub fn comparing(self) -> Self {
        Self { mirror: Mirror::new(self.block, self.entries, true), ..self }
    }

    /// How the block opposite mirrors this one, which has been compressed while [`Cross::comparing`].
    pub fn symmetry(&mut self) -> Result<Symmetry> {
        if self.whole.is_none() {
            self.mirror.compare_kept(&self.rows, &self.cols)?;
            if self.mirror.is_possible() {
                let [rows, cols] = [&self.rows, &self.cols].map(|side| sorted(side.pivots.clone()));
                self.mirror.compare(&cols, &rows, false, &*self.read(&rows, &cols, false)?)?;
            }
        }
        Ok(self.mirror.symmetry())
    }

    /// Compresses the block from O((m + n)·k) of its entries, or from all if `exhaustive`, unless its rank
    /// exceeds `max_rank`.
    pub fn compress(
        &mut self,
        tolerance: &Tolerance,
        hint: usize,
        max_rank: usize,
        exhaustive: bool,
    ) -> Result<Option<LowRank<T>>> {
        let side = self.rows.size.min(self.cols.size);
        self.tolerance = tolerance.at_least_for_norm(self.norm);
        if self.whole.is_none() && !exhaustive && hint < side {
            if self.converges(hint, side / 2, max_rank)? {
                // At a high rank the crosses leave an error of their own, which is near the tolerance.
                let options = tolerance.options.lower_threshold(if self.u.count() > LOW_RANK { 1.5 } else { 1.0 });
                return Ok(Some(self.truncated(&Tolerance { options, ..*tolerance })));
            }
            if self.u.count() > max_rank {
                return Ok(None);
            }
        }
        let whole = match self.whole.take() {
            Some(whole) => whole,
            None => self.read_rest()?,
        };
        Ok(sketch_dense(self.block, self.whole.insert(whole), tolerance, hint.max(self.u.count()), max_rank))
    }

    /// The crosses at their least rank. U holds the block's size, which is taken out if it is near an end of the range.
    fn truncated(&self, tolerance: &Tolerance) -> LowRank<T> {
        let (u, v, unit) = (self.u.view(), self.v.view(), range_scale(self.u.view().max_abs()));
        if unit == 1.0 {
            return compress_independent(&u, &v, tolerance);
        }
        let [rows, cols] = [u.rows(), v.rows()].map(|size| vec![unit.sqrt().recip(); size]);
        compress_independent(&u.scaled(T::from(unit)), &v, &tolerance.times(unit)).rescaled(&rows, &cols)
    }

    /// Runs rounds until the block is done. False if it is small, needs `max_rows` rows or more, or has a rank above
    /// `max_rank`.
    fn converges(&mut self, hint: usize, max_rows: usize, max_rank: usize) -> Result<bool> {
        if self.rows.size * self.cols.size <= SMALL_SIDE.pow(2) {
            return Ok(false);
        }
        let mut step = Step::Search { checks: CHECKS };
        while step != Step::Done {
            checkpoint();
            let checks = if let Step::Search { checks } = step { Some(checks) } else { None };
            if self.u.count() + checks.unwrap_or(0) >= max_rows || self.u.count() > max_rank {
                return Ok(false);
            }
            let found = match step {
                Step::Lattice { part } => self.check_lattice(part)?,
                _ => self.advance(hint, checks)?,
            };
            step = self.progress.after(step, &found);
        }
        Ok(true)
    }

    /// Runs a round on the peaks of the last one, and finds those for the next.
    fn advance(&mut self, hint: usize, checks: Option<usize>) -> Result<Findings> {
        let proposed = std::mem::take(&mut self.peaks);
        let unexpected = self.round(hint, &proposed, checks)?;
        let crosses = self.rows.newest.len();
        let hits = proposed.iter().filter(|row| self.rows.newest.contains(row)).count();
        let is_following = self.u.count() > LOW_RANK && hits > 0 && 2 * hits >= proposed.len();
        let stride = if is_following { (hits + hits.div_ceil(2)).max(8).min(self.u.count() / 4) } else { 0 };
        self.find_peaks(if crosses == 0 { 0 } else { stride.clamp(MIN_FOLLOWED, MAX_FOLLOWED) });
        Ok(Findings { crosses, unexpected, has_candidates: !self.rows.candidates.is_empty(), is_following })
    }

    /// Makes candidates of the rows that span the residual on one part of the lattice.
    fn check_lattice(&mut self, part: usize) -> Result<Findings> {
        let (lattice, block) = (self.lattice, self.block);
        let local = |indices: &[usize], start: usize| indices.iter().map(|index| index - start).collect::<Vec<_>>();
        let rows = local(lattice.parts(block).nth(part).expect("the part exists"), block.rows.start);
        let cols = local(lattice.cols_in(&block.cols), block.cols.start);
        let mut residuals = self.read(&rows, &cols, true)?;
        self.mirror.compare(&rows, &cols, true, &residuals)?;
        self.see(residuals.max_abs());
        let limits = self.limits(&residuals, true);
        mul_add(residuals.all(), -T::ONE, &self.v.view().select_rows(&cols), self.u.view().select_rows(&rows).h());
        self.rows.candidates.extend(candidates(&residuals, &limits).into_iter().map(|k| rows[k]));
        Ok(Findings { has_candidates: !self.rows.candidates.is_empty(), ..Findings::default() })
    }

    fn read(&self, rows: &[usize], cols: &[usize], adjoint: bool) -> Result<Mat<T>> {
        let [rows, cols] = global(self.block, rows, cols);
        self.entries.read(&rows, &cols, adjoint)
    }

    /// The whole block, of which the pivot rows and columns are known.
    fn read_rest(&mut self) -> Result<Mat<T>> {
        if self.u.count() <= LOW_RANK || self.mirror.is_possible() {
            let [rows, cols] = [&self.rows, &self.cols].map(|side| (0..side.size).collect::<Vec<_>>());
            let whole = self.entries.block(self.block)?;
            return self.mirror.compare(&cols, &rows, false, &whole).map(|()| whole);
        }
        let [rows, cols] = [&self.rows, &self.cols].map(|side| complement(&side.pivots, side.size));
        let (mut whole, rest) = (mul(&self.u.view(), self.v.view().h()), self.read(&rows, &cols, false)?);
        for (k, &j) in cols.iter().enumerate() {
            let column = whole.col_mut(j);
            rows.iter().zip(rest.col(k)).for_each(|(&i, &entry)| column[i] = entry);
        }
        Ok(whole)
    }

    /// The residual of the ascending rows `picks`, as columns, or else of those columns; and for each, what may remain of
    /// it. The `checks` are among them.
    fn residuals(&mut self, picks: &[usize], checks: &[usize], are_rows: bool) -> Result<(Mat<T>, Vec<f64>)> {
        let (along, own, other) =
            if are_rows { (&self.cols, &self.u, &self.v) } else { (&self.rows, &self.v, &self.u) };
        // The residual is zero at the pivots. At a high rank it pays not to read them again.
        let is_low_rank = own.count() <= LOW_RANK;
        let open = complement(if is_low_rank { &[] } else { &along.pivots }, along.size);
        let mut residual = if are_rows { self.read(picks, &open, true) } else { self.read(&open, picks, false) }?;
        self.mirror.keep(picks, checks, &open, are_rows, &residual);
        let weights = own.view().select_rows(picks);
        if is_low_rank {
            let limits = self.limits(&residual, are_rows);
            mul_add(residual.all(), -T::ONE, &other.view(), weights.h());
            // A small pivot would magnify the rounding errors at the earlier ones.
            residual.all().clear_rows(&along.pivots);
            return Ok((residual, limits));
        }
        let (mut residual, known) = (residual.scatter_rows(&open, along.size), mul(&other.view(), weights.h()));
        for j in 0..picks.len() {
            along.pivots.iter().for_each(|&i| residual[(i, j)] = known[(i, j)]);
        }
        let limits = self.limits(&residual, are_rows);
        residual.all().add_scaled(-T::ONE, &known);
        Ok((residual, limits))
    }

    /// For each column of `lines`, which are rows of the block or else columns, the residual that may remain.
    ///
    /// At a high rank, the newest crosses tell over how many rows or columns an error is spread.
    fn limits(&self, lines: &Mat<T>, are_rows: bool) -> Vec<f64> {
        let across = if are_rows { self.u.view() } else { self.v.view() };
        let mut spread = (across.rows() as f64).sqrt();
        if across.cols() > LOW_RANK && self.tolerance.options.norm == Norm::Two {
            spread = spread.min((across.cols() - 8..across.cols()).map(|j| width(across.col(j))).sum::<f64>() / 8.0);
        }
        (0..lines.cols()).map(|j| residual_limit(&self.tolerance, spread, norm(lines.col(j)))).collect()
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
        self.tolerance = self.tolerance.at_least_for_norm(norm);
    }

    /// The rows that span the residual on the grid.
    fn promising_rows(&mut self, hint: usize) -> Result<Vec<usize>> {
        let (known, side) = (self.u.count(), self.rows.size.min(self.cols.size));
        let is_sparse = known > 0 && self.is_sparse();
        let extra = RANDOM_IN_GRID + (hint.max(known) / 2).min(side / 32);
        let [rows, cols] = [(&self.rows, &self.in_grid[0]), (&self.cols, &self.in_grid[1])].map(|(side, lattice)| {
            let grid = side.grid(&mut self.random, extra.saturating_sub(lattice.len()), is_sparse);
            sorted([&grid[..], lattice].concat())
        });
        let mut grid = self.read(&rows, &cols, true)?;
        self.mirror.keep_grid(&rows, &cols, &grid);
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

    /// Takes what the `proposed` rows hold. With a number of `checks`, it searches too. Returns how many rows
    /// were needed that nothing had pointed to.
    fn round(&mut self, hint: usize, proposed: &[usize], checks: Option<usize>) -> Result<usize> {
        let mut rows = if checks.is_some() { self.promising_rows(hint)? } else { Vec::new() };
        rows.append(&mut self.rows.candidates);
        rows.extend(proposed);
        let planned = rows.clone();
        let checked_rows = checks.map_or_else(Vec::new, |count| self.rows.checks(&mut self.random, count));
        let rows = sorted([&rows[..], &checked_rows].concat());
        let (mut across, limits) = self.residuals(&rows, &checked_rows, true)?;
        let planned: Vec<usize> = planned.iter().map(|row| rows.partition_point(|other| other < row)).collect();
        let (taken, pivots) = eliminate(&mut across, &limits, &planned);
        let v = across.col_range(0..taken.len());

        let checks = checks.map_or_else(Vec::new, |count| self.cols.checks(&mut self.random, count));
        let cols = sorted([&pivots[..], &checks].concat());
        let (down, limits) = self.residuals(&cols, &checks, false)?;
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
            eliminate(&mut left_over, &checked.iter().map(|&j| CANDIDATE_MARGIN * limits[j]).collect::<Vec<_>>(), &[]);
        let read_before = |row: &usize| rows.binary_search(row).is_ok();
        self.rows.candidates = worst_rows.into_iter().filter(|row| !read_before(row)).collect();
        self.cols.candidates = failed.iter().map(|&k| checks[k]).collect();
        let unexpected = self.rows.candidates.len() + taken.len().saturating_sub(planned.len());
        // While most of a long plan is needed, the block is unfinished, and any row may be.
        let is_unfinished = planned.len() >= 8 && 2 * taken.len() >= planned.len();
        let counts = !is_unfinished && (known > 0 || unexpected >= CHECKS);
        self.rows.record(taken.iter().map(|&i| rows[i]).collect());
        self.cols.record(pivots);
        self.last_rows = rows;
        self.v.push_leading(across, taken.len());
        if self.u.count() > LOW_RANK && known <= 2 * LOW_RANK {
            let (u, v) = (self.u.view(), self.v.view());
            let apply =
                |adjoint: bool, x: &Dense<T>| if adjoint { mul(&v, &mul(u.h(), x)) } else { mul(&u, &mul(v.h(), x)) };
            self.see(rough_operator_norm(v.rows(), &apply));
        }
        Ok(if counts { unexpected } else { 0 })
    }

    /// As in partial pivoting, the next `count` rows to try are those in which the newest columns peak.
    fn find_peaks(&mut self, count: usize) {
        let all = self.u.view();
        let mut newest = all.col_range(all.cols().saturating_sub(count)..all.cols()).to_mat();
        newest.all().clear_rows(&[&self.rows.pivots[..], &self.last_rows].concat());
        self.peaks = if newest.is_empty() { Vec::new() } else { Lu::new(newest).order() };
        self.peaks.truncate(count.min(all.cols()));
    }
}

/// Rows and columns of `block` as those of the matrix.
fn global(block: &Block, rows: &[usize], cols: &[usize]) -> [Vec<usize>; 2] {
    [(rows, block.rows.start), (cols, block.cols.start)].map(|(own, start)| own.iter().map(|k| k + start).collect())
}

/// The root of the number of entries that make up a line's norm.
fn width<T: Scalar>(line: &[T]) -> f64 {
    norm(line) / View::column(line).max_abs()
}
