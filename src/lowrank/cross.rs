//! Cross approximation from entries (Bebendorf, Numer. Math. 86, 2000), in a few large batches.
//!
//! Each round looks at the residual on a small grid that is dense near all four edges, takes the
//! rows that matter there, and eliminates them. Rows and columns that no pivot pointed to serve
//! as checks: the edges, the neighbours of pivots, and random ones, more of them each time a
//! check finds something. It stops when a whole round finds nothing.

use super::entries::Entries;
use super::recompress::compress_independent;
use super::sketch::{is_witnessed, sketch_dense};
use super::{LowRank, Tolerance};
use crate::cluster::Block;
use crate::dense::basis::Columns;
use crate::dense::pivoted::PivotedQr;
use crate::dense::random::Random;
use crate::dense::spectral::rough_norm;
use crate::dense::triangular::{self, Triangle, divide};
use crate::dense::{Dense, Mat, Scalar, View, mul_add, norm};
use crate::error::Result;
use crate::runtime::checkpoint;

/// A block the size of a leaf is read whole, with the side of a leaf taken to lie in this range.
const SMALL_SIDES: (usize, usize) = (128, 256);
/// The random rows and columns checked in a round, while no check has found anything.
const CHECKS: usize = 3;
/// The lines that an elimination brings up to date in one product.
const PANEL: usize = 6;
/// Relative to its row or column, what rounding alone leaves in a residual.
const NOISE: f64 = 32.0 * f64::EPSILON;

/// Compresses `block` from O((m + n)·k) of its entries, unless its rank exceeds `most`.
pub(crate) fn cross<T: Scalar>(
    block: &Block,
    entries: &Entries<'_, T>,
    tolerance: &Tolerance,
    hint: usize,
    most: usize,
) -> Result<Option<LowRank<T>>> {
    let (m, n) = (block.rows.len(), block.cols.len());
    let mut state = Cross::new(block, entries, tolerance);
    if state.converges(hint, m * n / (m + n) / 2, most)? {
        return Ok(Some(compress_independent(&state.u.view(), &state.v.view(), tolerance)));
    }
    if state.u.count() > most {
        return Ok(None);
    }
    let hint = hint.max(state.u.count());
    drop(state);
    Ok(sketch_dense(block, &*entries.block(block)?, tolerance, hint, most))
}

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
    let entries = Entries(&read);
    let finer = Tolerance { options: tolerance.options.tighter(4.0), ..*tolerance };
    let mut state = Cross::new(block, &entries, &finer);
    if state.converges(hint, a.rows().min(a.cols()) / 8, most)? {
        let (u, v) = (state.u.view(), state.v.view());
        if is_witnessed(block, a, &u, &v, tolerance) {
            return Ok(Some(compress_independent(&u, &v, tolerance)));
        }
    }
    let hint = hint.max(state.u.count());
    drop(state);
    Ok(sketch_dense(block, a, tolerance, hint, most))
}

/// Whether the block opposite `block` is exactly its adjoint, on a sample like that with which
/// [`cross`] accepts a result of this rank.
pub(crate) fn is_mirrored<T: Scalar>(block: &Block, entries: &Entries<'_, T>, rank: usize) -> Result<bool> {
    let mut random = Random::at(block.cols.start, block.rows.start);
    let [rows, cols] = [&block.rows, &block.cols].map(|range| {
        let side = Side::new(range.len());
        let samples =
            [side.grid(&mut random, 8 + rank), sorted(side.checks(&mut random, CHECKS)), (0..side.size).collect()];
        samples.map(|list| list.iter().map(|index| index + range.start).collect::<Vec<_>>())
    });
    for (rows, cols) in [(&rows[0], &cols[0]), (&rows[1], &cols[2]), (&rows[2], &cols[1])] {
        if *entries.read(rows, cols, false)? != *entries.read(cols, rows, true)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// What is known about the rows, or the columns, of a block.
struct Side {
    size: usize,
    pivots: Vec<usize>,
    /// The pivots of the last round.
    newest: Vec<usize>,
    /// Where the last round saw a large residual.
    suspects: Vec<usize>,
}

fn sorted(mut indices: Vec<usize>) -> Vec<usize> {
    indices.sort_unstable();
    indices.dedup();
    indices
}

impl Side {
    fn new(size: usize) -> Self {
        Self { size, pivots: Vec::new(), newest: Vec::new(), suspects: Vec::new() }
    }

    /// Indices at geometrically growing distances from both ends, next to each pivot, and at random.
    fn grid(&self, random: &mut Random, extra: usize) -> Vec<usize> {
        let mut grid = self.suspects.clone();
        let mut distance = 0;
        while distance < self.size / 2 {
            grid.extend([distance, self.size - 1 - distance]);
            distance += 1 + distance / 3 + random.index(1 + distance / 4);
        }
        let beside = |&pivot: &usize| if random.index(2) == 0 { pivot.saturating_sub(1) } else { pivot + 1 };
        grid.extend(self.pivots.iter().map(beside).filter(|&index| index < self.size));
        // A stripe, as of a stencil, is met at one end and then followed.
        let radius = (16 / self.newest.len().max(1)).clamp(1, 4);
        grid.extend(
            self.newest.iter().flat_map(|&pivot| pivot.saturating_sub(radius)..self.size.min(pivot + radius + 1)),
        );
        grid.extend((0..extra).map(|_| random.index(self.size)));
        sorted(grid)
    }

    /// The indices to read whole besides the pivots.
    fn checks(&self, random: &mut Random, count: usize) -> Vec<usize> {
        let edges = if self.pivots.is_empty() { vec![0, self.size - 1] } else { Vec::new() };
        // Consecutive indices, so that interleaved fields are all met.
        let mut start = 0;
        let spread = (0..count).map(|k| {
            start = if k % CHECKS == 0 { random.index(self.size) } else { start + 1 };
            start % self.size
        });
        edges.into_iter().chain(spread).collect()
    }
}

/// The approximation U * V' so far.
struct Cross<'a, T> {
    block: &'a Block,
    entries: &'a Entries<'a, T>,
    tolerance: Tolerance,
    random: Random,
    u: Columns<T>,
    v: Columns<T>,
    rows: Side,
    cols: Side,
    checks: usize,
}

impl<'a, T: Scalar> Cross<'a, T> {
    fn new(block: &'a Block, entries: &'a Entries<'a, T>, tolerance: &Tolerance) -> Self {
        let (m, n) = (block.rows.len(), block.cols.len());
        Self {
            block,
            entries,
            tolerance: *tolerance,
            random: Random::at(block.rows.start, block.cols.start),
            u: Columns::new(m),
            v: Columns::new(n),
            rows: Side::new(m),
            cols: Side::new(n),
            checks: CHECKS,
        }
    }

    /// Runs rounds until one finds nothing. False if the block is small, needs `lines` lines or more, or
    /// has a rank above `most`.
    fn converges(&mut self, hint: usize, lines: usize, most: usize) -> Result<bool> {
        let small = self.tolerance.options.block_size.clamp(SMALL_SIDES.0, SMALL_SIDES.1).pow(2);
        while self.rows.size * self.cols.size > small
            && self.u.count().max(hint) + self.checks < lines
            && self.u.count() <= most
        {
            checkpoint();
            if !self.round(hint)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn read(&self, rows: Option<&[usize]>, cols: Option<&[usize]>, adjoint: bool) -> Result<Mat<T>> {
        let global = |local: Option<&[usize]>, range: &std::ops::Range<usize>| match local {
            Some(local) => local.iter().map(|index| index + range.start).collect::<Vec<_>>(),
            None => range.clone().collect(),
        };
        self.entries.read(&global(rows, &self.block.rows), &global(cols, &self.block.cols), adjoint)
    }

    /// For each column of `lines`, one of `count` in the block, the residual that may remain.
    fn limits(&self, lines: &Mat<T>, count: usize) -> Vec<f64> {
        let share = self.tolerance.absolute() / (count as f64).sqrt() / 2.0;
        let relative = (self.tolerance.options.threshold / 4.0).max(NOISE);
        (0..lines.cols()).map(|j| share.max(relative * norm(lines.col(j))).max(1e-300)).collect()
    }

    /// The rows that span the residual on the grid.
    fn promising_rows(&mut self, hint: usize) -> Result<Vec<usize>> {
        let extra = 8 + self.checks + hint.max(self.u.count()) / 2;
        let (rows, cols) = (self.rows.grid(&mut self.random, extra), self.cols.grid(&mut self.random, extra));
        let mut grid = self.read(Some(&rows), Some(&cols), true)?;
        self.tolerance = self.tolerance.seeing(rough_norm(&grid));
        // Measuring each row against its own limit lets small rows compete with large ones.
        let thinning = (cols.len() as f64 / self.cols.size as f64).sqrt();
        let floors: Vec<f64> = (0..rows.len()).map(|i| NOISE * norm(grid.col(i))).collect();
        let limits = self.limits(&grid, self.rows.size);
        mul_add(grid.all(), -T::ONE, &self.v.view().select_rows(&cols), self.u.view().select_rows(&rows).h());
        for i in 0..rows.len() {
            let limit = (limits[i] * thinning).max(floors[i]);
            grid.col_mut(i).iter_mut().for_each(|entry| *entry = *entry / limit);
        }
        let found = PivotedQr::new(grid, (rows.len() as f64).sqrt() / 2.0);
        Ok(found.order[..found.rank()].iter().map(|&i| rows[i]).collect())
    }

    /// Returns whether another round is needed.
    fn round(&mut self, hint: usize) -> Result<bool> {
        let (m, n) = (self.rows.size, self.cols.size);
        let mut rows = self.promising_rows(hint)?;
        rows.append(&mut self.rows.suspects);
        let (expected, planned) = (rows.len(), rows.clone());
        rows.extend(self.rows.checks(&mut self.random, self.checks));
        let rows = sorted(rows);
        let mut across = self.read(Some(&rows), None, true)?;
        let limits = self.limits(&across, m);
        mul_add(across.all(), -T::ONE, &self.v.view(), self.u.view().select_rows(&rows).h());
        let planned: Vec<usize> = planned.iter().map(|row| rows.partition_point(|other| other < row)).collect();
        let (taken, pivots) = eliminate(&mut across, &limits, &planned);
        let v = across.col_range(0..taken.len());

        let checks = self.cols.checks(&mut self.random, self.checks);
        let cols = sorted([&pivots[..], &checks].concat());
        let mut down = self.read(None, Some(&cols), false)?;
        let limits = self.limits(&down, n);
        mul_add(down.all(), -T::ONE, &self.u.view(), self.v.view().select_rows(&cols).h());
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
        let surprises = self.rows.suspects.len() + taken.len().saturating_sub(expected);
        if !self.rows.pivots.is_empty() || surprises >= CHECKS {
            self.checks += 2 * surprises;
        }
        // As in partial pivoting, the next rows to try are those where the newest columns peak.
        self.rows.newest = taken.iter().map(|&i| rows[i]).collect();
        self.rows.pivots.extend(&self.rows.newest);
        for j in u.cols().saturating_sub(2)..u.cols() {
            let mut column = u.col(j).to_vec();
            rows.iter().chain(&self.rows.pivots).for_each(|&i| column[i] = T::ZERO);
            self.rows.suspects.push(largest(&column));
        }
        self.cols.pivots.extend(&pivots);
        self.cols.newest = pivots;
        self.v.push_leading(across, taken.len());
        Ok(!self.rows.suspects.is_empty())
    }
}

fn largest<T: Scalar>(x: &[T]) -> usize {
    let peak = |part: &[T]| View::column(part).max_abs();
    let (chunk, top) =
        x.chunks(256).map(peak).enumerate().fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best });
    256 * chunk
        + x[256 * chunk..].iter().position(|entry| entry.re().abs() == top || entry.im().abs() == top).unwrap_or(0)
}

/// Gaussian elimination among the columns of `lines`, until each is within its limit: the `planned`
/// ones in their order, and then the others, largest first. Returns the columns taken and their pivot
/// rows. Those columns move to the front, scaled so that their pivot rows form a unit lower triangle.
fn eliminate<T: Scalar>(lines: &mut Mat<T>, limits: &[f64], planned: &[usize]) -> (Vec<usize>, Vec<usize>) {
    let mut origins: Vec<usize> = (0..lines.cols()).collect();
    let mut pivots: Vec<usize> = Vec::new();
    // Brings the columns from `start` to `end` up to date with those of the pivots from `first` on.
    let reduce = |lines: &mut Mat<T>, pivots: &[usize], first: usize, start: usize, end: usize| {
        let (done, rest) = lines.all().cut_cols(pivots.len());
        let target = rest.part(0..done.rows(), start - pivots.len()..end - pivots.len());
        let (done, pivots) = (done.col_range(first..pivots.len()), &pivots[first..]);
        let mut weights = target.select_rows(pivots);
        triangular::solve(&done.select_rows(pivots), Triangle::UnitLower, false, weights.all());
        mul_add(target, -T::ONE, &done, &weights);
    };
    let take = |lines: &mut Mat<T>, origins: &mut [usize], pivots: &mut Vec<usize>, at: usize| {
        let column = lines.col_mut(at);
        pivots.iter().for_each(|&row| column[row] = T::ZERO);
        let pivot = largest(column);
        let inverse = column[pivot].recip();
        column.iter_mut().for_each(|entry| *entry *= inverse);
        column[pivot] = T::ONE;
        lines.all().swap_cols(at, pivots.len());
        origins.swap(at, pivots.len());
        pivots.push(pivot);
    };
    let is_large = |lines: &Mat<T>, origins: &[usize], at: usize| norm(lines.col(at)) > limits[origins[at]];
    for panel in planned.chunks(PANEL) {
        checkpoint();
        let (first, mut end) = (pivots.len(), pivots.len());
        for line in panel {
            if let Some(at) = origins.iter().position(|origin| origin == line).filter(|&at| at >= end) {
                lines.all().swap_cols(at, end);
                origins.swap(at, end);
                end += 1;
            }
        }
        reduce(lines, &pivots, 0, first, end);
        for at in first..end {
            reduce(lines, &pivots, first, at, at + 1);
            if is_large(lines, &origins, at) {
                take(lines, &mut origins, &mut pivots, at);
            }
        }
    }
    reduce(lines, &pivots, 0, pivots.len(), origins.len());
    loop {
        checkpoint();
        let open = (pivots.len()..origins.len()).map(|at| (norm(lines.col(at)), at));
        let Some((_, at)) =
            open.filter(|&(length, at)| length > limits[origins[at]]).max_by(|a, b| a.0.total_cmp(&b.0))
        else {
            origins.truncate(pivots.len());
            return (origins, pivots);
        };
        take(lines, &mut origins, &mut pivots, at);
        let (done, rest) = lines.all().cut_cols(pivots.len());
        let weights = rest.select_rows(&pivots[pivots.len() - 1..]);
        mul_add(rest, -T::ONE, &done.col_range(pivots.len() - 1..pivots.len()), &weights);
    }
}
