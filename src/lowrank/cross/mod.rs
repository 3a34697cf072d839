//! Cross approximation from entries (Bebendorf, Numer. Math. 86, 2000), in a few large batches.
//!
//! A cross is the rank-one term that one step of Gaussian elimination takes from a pivot row and a pivot column. Each
//! round reads a batch of rows and columns, and adds several crosses. There are three kinds of round:
//!
//! - A search reads the residual on a small search grid, which is dense near all four edges, next to the pivots and where
//!   the crosses are largest. It eliminates the rows that span it there, and reads a few random rows and columns whole,
//!   as checks.
//! - As in partial pivoting, the rows in which the newest columns are largest are proposed as the next pivots. While
//!   most of them are needed, rounds follow those alone, in growing batches (Liu, Sid-Lakhdar, Rebrova, Ghysels and Li,
//!   IJHPCA 34(4), 2020).
//! - When a search finds nothing, the residual is read on the check grid, which covers the whole matrix ([`CheckGrid`]).
//!
//! This is the driver for one process. It shares `side`, `check_grid` and `rules` with the driver for many.

pub(crate) mod check_grid;
mod eliminate;
mod mirror;
pub(crate) mod pivots;
pub(crate) mod rules;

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
use check_grid::CheckGrid;
use eliminate::eliminate;
use mirror::Mirror;
use pivots::{CHECKS, Pivots, RANDOM_IN_GRID, sorted};
use rules::{CANDIDATE_MARGIN, Findings, MAX_FOLLOWED, NOISE, Progress, Step, candidates, residual_limit};

/// A block of up to this side is read whole, for less than the calls would cost.
const SMALL_SIDE: usize = 128;
/// The fewest pivot rows that the newest crosses propose.
const MIN_PROPOSED: usize = 2;
/// The fewest that they propose for a round that reads nothing else, so that it is worth its calls.
const MIN_FOLLOWED: usize = 8;
/// They propose at most the rank over this, which bounds the rows that the last such round reads in vain.
const RANK_PER_FOLLOWED: usize = 4;
/// Up to this rank, a few more rows and columns cost less than knowing which can be spared.
const LOW_RANK: usize = 40;
/// At a higher rank the crosses leave an error near the tolerance, so the truncation's threshold is divided by this.
const HIGH_RANK_MARGIN: f64 = 1.5;
/// The number of newest crosses from which the shape of the residual is judged.
const RECENT_CROSSES: usize = 8;
/// A column is sparse if at most `MAX_SPARSE_ENTRIES` of its entries exceed `NEGLIGIBLE_ENTRY` times the largest.
const MAX_SPARSE_ENTRIES: usize = 8;
const NEGLIGIBLE_ENTRY: f64 = 1e-3;
/// A search grid gains random rows with the rank, but at most one for this many rows of the block, to stay cheap.
const ROWS_PER_RANDOM_ROW: usize = 32;
/// At a high rank, a search grid proposes rows until its residual is at most this many times the limit of one row.
const HIGH_RANK_GRID_SLACK: f64 = 2.0;
/// With fewer planned rows than this, the share of them that became pivots says little about the block.
const MIN_PLANNED_TO_JUDGE: usize = 8;
/// The crosses of a dense matrix aim this many times below the threshold, so that they pass the random test.
const DENSE_MARGIN: f64 = 4.0;
/// They give way to a sketch once the rank reaches the shorter side over this, where they no longer save work.
const DENSE_SIDE_PER_RANK: usize = 8;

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
    let lowered = Tolerance { options: tolerance.options.lower_threshold(DENSE_MARGIN), ..*tolerance };
    let no_check_grid = CheckGrid::default();
    let mut state = Cross::new(block, Entries(&read), &no_check_grid, &lowered);
    let max_rows = a.rows().min(a.cols()) / DENSE_SIDE_PER_RANK;
    if hint + CHECKS < max_rows && state.converges(hint, max_rows, max_rank)? {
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
    check_grid: &'a CheckGrid,
    /// The block's rows and columns of the check grid, if they are so few that they join every search grid instead.
    small_check_grid: [Vec<usize>; 2],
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
    /// The rows in which the newest columns of U are largest, which the next round tries as pivots.
    proposed_rows: Vec<usize>,
    /// The block itself, once it has been read whole.
    whole: Option<Mat<T>>,
}

impl<'a, T: Scalar> Cross<'a, T> {
    pub fn new(block: &'a Block, entries: Entries<'a, T>, check_grid: &'a CheckGrid, tolerance: &Tolerance) -> Self {
        let (m, n) = (block.rows.len(), block.cols.len());
        let small_check_grid = check_grid.of_small_block(block);
        let parts = if small_check_grid.is_some() { 0 } else { check_grid.parts(block).len() };
        Self {
            block,
            entries,
            check_grid,
            small_check_grid: small_check_grid.unwrap_or_default(),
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
            proposed_rows: Vec::new(),
            whole: None,
        }
    }

    /// The same approximation, whose first round also reads this row of the block.
    pub fn with_candidate_row(mut self, row: Option<usize>) -> Self {
        self.rows.candidates.extend(row);
        self
    }

    /// The same approximation, which also compares what it reads with the block opposite.
    pub fn with_symmetry_test(self) -> Self {
        Self { mirror: Mirror::new(self.block, self.entries, true), ..self }
    }

    /// Whether the block opposite is the adjoint or the transpose of this one, which must have been compressed after
    /// [`Cross::with_symmetry_test`].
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
                let margin = if self.u.count() > LOW_RANK { HIGH_RANK_MARGIN } else { 1.0 };
                let options = tolerance.options.lower_threshold(margin);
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

    /// U * V', recompressed. V has entries of about 1, so only U can be huge or tiny, and is then scaled meanwhile.
    fn truncated(&self, tolerance: &Tolerance) -> LowRank<T> {
        let (u, v) = (self.u.view(), self.v.view());
        let scale = range_scale(u.max_abs());
        if scale == 1.0 {
            return compress_independent(&u, &v, tolerance);
        }
        let [rows, cols] = [u.rows(), v.rows()].map(|size| vec![scale.sqrt().recip(); size]);
        compress_independent(&u.scaled(T::from(scale)), &v, &tolerance.times(scale)).rescaled(&rows, &cols)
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
                Step::CheckGrid { part } => self.read_check_grid(part)?,
                _ => self.advance(hint, checks)?,
            };
            step = self.progress.after(step, &found);
        }
        Ok(true)
    }

    /// Runs a round on the rows that the last one proposed, and proposes rows for the next.
    ///
    /// At a high rank, if at least half of the proposed rows became pivots, the next round needs no search, and tries
    /// one and a half times as many rows as were pivots.
    fn advance(&mut self, hint: usize, checks: Option<usize>) -> Result<Findings> {
        let proposed = std::mem::take(&mut self.proposed_rows);
        let unexpected = self.round(hint, &proposed, checks)?;
        let crosses = self.rows.newest.len();
        let hits = proposed.iter().filter(|row| self.rows.newest.contains(row)).count();
        let were_most_needed = hits > 0 && 2 * hits >= proposed.len();
        let is_following = self.u.count() > LOW_RANK && were_most_needed;
        let batch = match is_following {
            true => (hits + hits.div_ceil(2)).max(MIN_FOLLOWED).min(self.u.count() / RANK_PER_FOLLOWED),
            false => 0,
        };
        self.propose_rows(if crosses == 0 { 0 } else { batch.clamp(MIN_PROPOSED, MAX_FOLLOWED) });
        Ok(Findings { crosses, unexpected, has_candidates: !self.rows.candidates.is_empty(), is_following })
    }

    /// Makes candidate pivots of the rows that span the residual on one part of the check grid.
    fn read_check_grid(&mut self, part: usize) -> Result<Findings> {
        let block = self.block;
        let local = |indices: &[usize], start: usize| indices.iter().map(|index| index - start).collect::<Vec<_>>();
        let rows = local(self.check_grid.parts(block).nth(part).expect("the part exists"), block.rows.start);
        let cols = local(self.check_grid.cols_in(&block.cols), block.cols.start);
        let mut residuals = self.read(&rows, &cols, true)?;
        self.mirror.compare(&rows, &cols, true, &residuals)?;
        self.raise_norm_bound(residuals.max_abs());
        let limits = self.limits(&residuals, true);
        mul_add(residuals.all(), -T::ONE, &self.v.view().select_rows(&cols), self.u.view().select_rows(&rows).h());
        self.rows.candidates.extend(candidates(&residuals, &limits).into_iter().map(|k| rows[k]));
        Ok(Findings { has_candidates: !self.rows.candidates.is_empty(), ..Findings::default() })
    }

    fn read(&self, rows: &[usize], cols: &[usize], adjoint: bool) -> Result<Mat<T>> {
        let [rows, cols] = global(self.block, rows, cols);
        self.entries.read(&rows, &cols, adjoint)
    }

    /// The whole block. At a high rank, the pivot rows and columns come from U * V', which is exact there.
    fn read_rest(&mut self) -> Result<Mat<T>> {
        if self.u.count() <= LOW_RANK || self.mirror.is_possible() {
            let [rows, cols] = [&self.rows, &self.cols].map(|side| (0..side.size).collect::<Vec<_>>());
            let whole = self.entries.block(self.block)?;
            return self.mirror.compare(&cols, &rows, false, &whole).map(|()| whole);
        }
        let [rows, cols] = [&self.rows, &self.cols].map(|side| complement(&side.pivots, side.size));
        let mut whole = mul(&self.u.view(), self.v.view().h());
        let rest = self.read(&rows, &cols, false)?;
        for (k, &j) in cols.iter().enumerate() {
            let column = whole.col_mut(j);
            rows.iter().zip(rest.col(k)).for_each(|(&i, &entry)| column[i] = entry);
        }
        Ok(whole)
    }

    /// Reads the rows `picks` if `are_rows`, and else those columns. They ascend, and include the `checks`.
    ///
    /// Returns their residuals as the columns of a matrix, and for each the norm that may remain of it.
    fn residuals(&mut self, picks: &[usize], checks: &[usize], are_rows: bool) -> Result<(Mat<T>, Vec<f64>)> {
        let (along, own, other) =
            if are_rows { (&self.cols, &self.u, &self.v) } else { (&self.rows, &self.v, &self.u) };
        // The residual is zero at the pivots. At a high rank it pays not to read them again.
        let is_low_rank = own.count() <= LOW_RANK;
        let unpivoted = complement(if is_low_rank { &[] } else { &along.pivots }, along.size);
        let mut residual =
            if are_rows { self.read(picks, &unpivoted, true) } else { self.read(&unpivoted, picks, false) }?;
        self.mirror.keep(picks, checks, &unpivoted, are_rows, &residual);
        let coefficients = own.view().select_rows(picks);
        if is_low_rank {
            let limits = self.limits(&residual, are_rows);
            mul_add(residual.all(), -T::ONE, &other.view(), coefficients.h());
            // A small pivot would magnify the rounding errors at the earlier ones.
            residual.all().clear_rows(&along.pivots);
            return Ok((residual, limits));
        }
        let mut residual = residual.scatter_rows(&unpivoted, along.size);
        let known = mul(&other.view(), coefficients.h());
        for j in 0..picks.len() {
            along.pivots.iter().for_each(|&i| residual[(i, j)] = known[(i, j)]);
        }
        let limits = self.limits(&residual, are_rows);
        residual.all().add_scaled(-T::ONE, &known);
        Ok((residual, limits))
    }

    /// For each column of `vectors`, which are rows of the block or else columns, the residual that may remain.
    ///
    /// At a high rank, the newest crosses tell over how many rows or columns an error is spread.
    fn limits(&self, vectors: &Mat<T>, are_rows: bool) -> Vec<f64> {
        let across = if are_rows { self.u.view() } else { self.v.view() };
        let mut spread = (across.rows() as f64).sqrt();
        if across.cols() > LOW_RANK && self.tolerance.options.norm == Norm::Two {
            let recent = across.cols() - RECENT_CROSSES..across.cols();
            spread = spread.min(recent.map(|j| root_of_support(across.col(j))).sum::<f64>() / RECENT_CROSSES as f64);
        }
        (0..vectors.cols()).map(|j| residual_limit(&self.tolerance, spread, norm(vectors.col(j)))).collect()
    }

    /// Whether half of the last crosses have only a few entries, as those of a stencil do.
    fn is_sparse(&self) -> bool {
        let u = self.u.view();
        let count = self.rows.newest.len().max(RECENT_CROSSES).min(self.u.count());
        let is_sparse_column = |column: &[T]| {
            let least = NEGLIGIBLE_ENTRY * View::column(column).max_abs();
            column.iter().filter(|entry| entry.abs() > least).take(MAX_SPARSE_ENTRIES + 1).count() <= MAX_SPARSE_ENTRIES
        };
        2 * (u.cols() - count..u.cols()).filter(|&j| is_sparse_column(u.col(j))).count() >= count
    }

    /// Notes that the block's norm is at least `norm`.
    fn raise_norm_bound(&mut self, norm: f64) {
        self.norm = self.norm.max(norm);
        self.tolerance = self.tolerance.at_least_for_norm(norm);
    }

    /// The rows that span the residual on a new search grid.
    fn search_rows(&mut self, hint: usize) -> Result<Vec<usize>> {
        let known = self.u.count();
        let side = self.rows.size.min(self.cols.size);
        let is_sparse = known > 0 && self.is_sparse();
        let extra = RANDOM_IN_GRID + (hint.max(known) / 2).min(side / ROWS_PER_RANDOM_ROW);
        let [fixed_rows, fixed_cols] = &self.small_check_grid;
        let [rows, cols] =
            [(&self.rows, fixed_rows, &self.u), (&self.cols, fixed_cols, &self.v)].map(|(side, fixed, factor)| {
                let grid = side.grid(&mut self.random, extra.saturating_sub(fixed.len()), is_sparse);
                sorted([&grid[..], fixed, &side.peaks(&factor.view())].concat())
            });
        let mut grid = self.read(&rows, &cols, true)?;
        self.mirror.keep_grid(&rows, &cols, &grid);
        self.raise_norm_bound(rough_norm(&grid));
        // Measuring each row against its own limit lets small rows compete with large ones. At a low rank, the limit is
        // reduced to the share of a row's norm that the columns of the grid are expected to hold.
        let thinning = if known > LOW_RANK { 1.0 } else { (cols.len() as f64 / self.cols.size as f64).sqrt() };
        let floors: Vec<f64> = (0..rows.len()).map(|i| NOISE * norm(grid.col(i))).collect();
        let limits = self.limits(&grid, true);
        mul_add(grid.all(), -T::ONE, &self.v.view().select_rows(&cols), self.u.view().select_rows(&rows).h());
        for i in 0..rows.len() {
            let limit = (limits[i] * thinning).max(floors[i]);
            grid.col_mut(i).iter_mut().for_each(|entry| *entry = *entry / limit);
        }
        let slack = if known > LOW_RANK { HIGH_RANK_GRID_SLACK } else { (rows.len() as f64).sqrt() / 2.0 };
        let found = PivotedQr::new(grid, slack);
        Ok(found.order[..found.rank()].iter().map(|&i| rows[i]).collect())
    }

    /// Adds the crosses of the `proposed` rows and of the candidates. With a number of `checks`, it searches too.
    /// Returns how many pivots only the checks found.
    fn round(&mut self, hint: usize, proposed: &[usize], checks: Option<usize>) -> Result<usize> {
        // Elimination among the rows gives the pivots and the new columns of V.
        let mut rows = if checks.is_some() { self.search_rows(hint)? } else { Vec::new() };
        rows.append(&mut self.rows.candidates);
        rows.extend(proposed);
        let planned = rows.clone();
        let checked_rows = checks.map_or_else(Vec::new, |count| self.rows.checks(&mut self.random, count));
        let rows = sorted([&rows[..], &checked_rows].concat());
        let (mut across, limits) = self.residuals(&rows, &checked_rows, true)?;
        let planned: Vec<usize> = planned.iter().map(|row| rows.partition_point(|other| other < row)).collect();
        let (taken, pivots) = eliminate(&mut across, &limits, &planned);
        let v = across.col_range(0..taken.len());

        // The residuals of the pivot columns give the new columns of U.
        let checks = checks.map_or_else(Vec::new, |count| self.cols.checks(&mut self.random, count));
        let cols = sorted([&pivots[..], &checks].concat());
        let (down, limits) = self.residuals(&cols, &checks, false)?;
        let places = |indices: &[usize]| indices.iter().map(|j| cols.partition_point(|k| k < j)).collect::<Vec<_>>();
        let picks = Mat::selection(cols.len(), &places(&pivots));
        let known = self.u.count();
        self.u.push_product(&down, &divide(&picks, &v.select_rows(&pivots), Triangle::UnitLower, true));
        let all = self.u.view();
        let u = all.col_range(known..all.cols());

        // What the new crosses leave of the checked columns gives the candidates for the next round.
        let checked = places(&checks);
        let mut left_over = down.select_cols(&checked);
        mul_add(left_over.all(), -T::ONE, &u, v.select_rows(&checks).h());
        let (failed, worst_rows) =
            eliminate(&mut left_over, &checked.iter().map(|&j| CANDIDATE_MARGIN * limits[j]).collect::<Vec<_>>(), &[]);
        let read_before = |row: &usize| rows.binary_search(row).is_ok();
        self.rows.candidates = worst_rows.into_iter().filter(|row| !read_before(row)).collect();
        self.cols.candidates = failed.iter().map(|&k| checks[k]).collect();
        let unexpected = self.rows.candidates.len() + taken.len().saturating_sub(planned.len());
        // A check that finds a pivot is no sign of a hidden feature while most planned rows are needed too, since then
        // any row may be. Nor is it in the first round, unless several do.
        let is_unfinished = planned.len() >= MIN_PLANNED_TO_JUDGE && 2 * taken.len() >= planned.len();
        let are_checks_telling = !is_unfinished && (known > 0 || unexpected >= CHECKS);
        self.rows.record(taken.iter().map(|&i| rows[i]).collect());
        self.cols.record(pivots);
        self.last_rows = rows;
        self.v.push_leading(across, taken.len());
        // The norm of U * V' is a better bound than a grid gives, and changes little after the first crosses.
        if self.u.count() > LOW_RANK && known <= 2 * LOW_RANK {
            let (u, v) = (self.u.view(), self.v.view());
            let apply =
                |adjoint: bool, x: &Dense<T>| if adjoint { mul(&v, &mul(u.h(), x)) } else { mul(&u, &mul(v.h(), x)) };
            self.raise_norm_bound(rough_operator_norm(v.rows(), &apply));
        }
        Ok(if are_checks_telling { unexpected } else { 0 })
    }

    /// As in partial pivoting, the next `count` rows to try are those in which the newest columns are largest.
    fn propose_rows(&mut self, count: usize) {
        let all = self.u.view();
        let mut newest = all.col_range(all.cols().saturating_sub(count)..all.cols()).to_mat();
        newest.all().clear_rows(&[&self.rows.pivots[..], &self.last_rows].concat());
        self.proposed_rows = if newest.is_empty() { Vec::new() } else { Lu::new(newest).order() };
        self.proposed_rows.truncate(count.min(all.cols()));
    }
}

/// Rows and columns of `block` as those of the matrix.
fn global(block: &Block, rows: &[usize], cols: &[usize]) -> [Vec<usize>; 2] {
    [(rows, block.rows.start), (cols, block.cols.start)].map(|(own, start)| own.iter().map(|k| k + start).collect())
}

/// The 2-norm over the largest entry. That is √k for a vector with k nonzero entries of one size.
fn root_of_support<T: Scalar>(vector: &[T]) -> f64 {
    norm(vector) / View::column(vector).max_abs()
}
