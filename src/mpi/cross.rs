//! Cross approximation of the two blocks between two ranges of processes, each of which keeps only its own rows of the
//! factors (Liu, Sid-Lakhdar, Rebrova, Ghysels and Li, IJHPCA 34(4), 2020).
//!
//! A round reads some columns, and takes crosses from those that are not yet spanned. It then reads their pivot rows,
//! and some more as checks, and the columns in which all these peak are the next. Each half has the rows of one block and
//! the columns of the other, so both blocks advance at once. What else is read, and when a block is done, follows the
//! same rules as on one process.

use super::collective::{Combine, halves};
use super::link::Processes;
use super::packet::Packet;
use super::search::Search;
use super::tournament::{Lines, entered, peaks, played, stacked_r, tall_r};
use crate::dense::basis::Columns;
use crate::dense::lu::Lu;
use crate::dense::pivoted::PivotedQr;
use crate::dense::spectral::scale_columns;
use crate::dense::triangular::{Triangle, divide};
use crate::dense::{Dense, Mat, Scalar, mul, mul_add, norm};
use crate::error::Result;
use crate::indices::Sorted;
use crate::lowrank::Tolerance;
use crate::lowrank::cross::lattice::Lattice;
use crate::lowrank::cross::rules::{Findings, MAX_FOLLOWED, Progress, Step, candidates, residual_limit};
use crate::lowrank::entries::Entries;
use crate::lowrank::recompress::compress_given;
use crate::options::Options;
use crate::scaling::{Scaling, reciprocals, scale_rows, scale_rows_and_columns};
use std::ops::Range;

/// A round that takes at least this many crosses, from at least a third of its columns, is followed by another like it.
const MANY_CROSSES: usize = 8;
/// The random rows, and columns, of a round that only follows the crosses. They cost no message of their own.
const FEW_CHECKS: usize = 2;
/// A candidate row gives a cross only if it shows in a single column, so its error counts as spread over few.
const CANDIDATE_SPREAD: f64 = 2.0;
/// The columns of one part of a block's lattice, and the rows of it that are read at once. They bound the messages and
/// the memory.
const PART_COLS: usize = 2048;
const ROWS_AT_ONCE: usize = 256;

/// What the processes of both halves know of a block.
struct BlockState {
    rows: Search,
    cols: Search,
    /// The longest column so far.
    size: f64,
    progress: Progress,
    /// That of the current round. The first of all has no columns yet, and only proposes some.
    step: Step,
}

impl BlockState {
    /// How many random rows, and columns, the step reads.
    fn checks(&self) -> usize {
        if let Step::Search { checks } = self.step { checks } else { FEW_CHECKS }
    }
}

/// The columns that a round reads.
struct Proposal<T> {
    /// Those that are read whole: first the ones to which something has pointed, and then the checks.
    whole: Lines<T>,
    pointed_to: usize,
    /// Those of the grid or of the lattice, which are read in some rows.
    sampled: Lines<T>,
}

/// The input, as one process sees it.
pub(super) struct Source<'a, T> {
    pub processes: &'a Processes,
    pub entries: Entries<'a, T>,
    /// Where the rows of each process start, and then their end.
    pub starts: &'a [usize],
    pub weights: &'a Scaling,
    pub lattice: &'a Lattice,
    /// Whether the lower block is the adjoint of the upper one, and is not read.
    pub hermitian: bool,
    /// A block whose rank passes this may be noise, and is from then on measured against the norm of the whole.
    pub usual_rank: usize,
    pub whole_norm: f64,
    pub options: &'a Options,
}

/// The blocks between two halves, each as U * diag(values) * V'.
pub(super) struct Coupling<T> {
    /// This process's rows of the U of its own block, and of the V of the other.
    pub factors: [Mat<T>; 2],
    /// For the upper block, and for the lower one.
    pub values: [Vec<f64>; 2],
}

struct Cross<'a, T> {
    source: &'a Source<'a, T>,
    halves: [Range<usize>; 2],
    /// This process's half, which is also the block whose rows it has.
    half: usize,
    own: Range<usize>,
    /// Its rows of that block's U, and of the other one's V.
    factors: [Columns<T>; 2],
    blocks: [BlockState; 2],
}

impl<T: Scalar> Source<'_, T> {
    /// The columns of each part of the lattice of a block with these `cols`.
    fn parts(&self, cols: &Range<usize>) -> std::slice::Chunks<'_, usize> {
        self.lattice.cols_in(cols).chunks(PART_COLS)
    }

    /// Compresses the blocks between the halves of `range`, from O(k) of their rows and columns.
    pub fn compress(&self, range: &Range<usize>) -> Result<Coupling<T>> {
        let (halves, rank) = (halves(range), self.processes.rank);
        let lines = |half: usize| self.starts[halves[half].start]..self.starts[halves[half].end];
        let blocks = [0, 1].map(|block| {
            let (rows, cols) = (Search::new(lines(block), 0), Search::new(lines(1 - block), 1));
            let is_done = rows.len().min(cols.len()) == 0 || self.hermitian && block == 1;
            // A cross can move an error into columns that have been checked.
            let progress = Progress::new(self.parts(&lines(1 - block)).len(), self.options.check_all_entries);
            BlockState { rows, cols, size: 0.0, progress, step: if is_done { Step::Done } else { Step::Follow } }
        });
        let (own, half) = (self.starts[rank]..self.starts[rank + 1], usize::from(halves[1].contains(&rank)));
        let factors = [(); 2].map(|()| Columns::new(own.len()));
        let mut cross = Cross { source: self, halves, half, own, factors, blocks };
        let [whole, sampled] = [(); 2].map(|()| cross.lines(true, &[], &Mat::zeros(0, 0)));
        let mut columns = Proposal { whole, pointed_to: 0, sampled };
        while cross.blocks.iter().any(|block| block.step != Step::Done) {
            let crosses = cross.take_crosses(&columns)?;
            columns = cross.next_columns(crosses)?;
        }
        cross.finish()
    }
}

impl<T: Scalar> Cross<'_, T> {
    /// What the first process of each half concludes from that half's packets: this half's, and the other's.
    fn confer(
        &self,
        own: Packet,
        combine: &Combine<'_>,
        conclude: impl FnOnce(Packet) -> Packet,
    ) -> Result<[Packet; 2]> {
        let (processes, half) = (self.source.processes, &self.halves[self.half]);
        let ours = processes.gather(half, own, combine)?.map(conclude);
        let theirs = ours.clone().map(|ours| self.swap(ours)).transpose()?;
        Ok([processes.spread(half, ours)?, processes.spread(half, theirs)?])
    }

    /// Exchanges packets between the first processes of the halves.
    fn swap(&self, packet: Packet) -> Result<Packet> {
        let (processes, other) = (self.source.processes, self.halves[1 - self.half].start);
        processes.send(other, packet).and_then(|()| processes.receive(other))
    }

    /// Some of this process's columns, or else rows, counted from its first. `residuals` has a row for each of all.
    fn lines(&self, columns: bool, picks: &[usize], residuals: &Dense<T>) -> Lines<T> {
        Lines {
            indices: picks.iter().map(|pick| pick + self.own.start).collect(),
            weights: picks.iter().map(|&pick| self.source.weights.side(columns)[pick]).collect(),
            coefficients: self.factors[usize::from(columns)].view().select_rows(picks),
            residuals: residuals.select_rows(picks),
        }
    }

    /// The residual of the other half's `lines` in this process's columns, or else rows, with a column for each;
    /// and their lengths there before the crosses.
    fn residuals(&self, columns: bool, lines: &Lines<T>) -> Result<(Mat<T>, Vec<f64>)> {
        let (own, sorted): (Vec<usize>, _) = (self.own.clone().collect(), Sorted::new(&lines.indices));
        let (entries, block) = (self.source.entries, &self.blocks[self.half ^ usize::from(columns)]);
        if lines.indices.is_empty() {
            return Ok((Mat::zeros(own.len(), 0), Vec::new()));
        }
        let read = if columns {
            entries.read(&sorted.indices, &own, true)
        } else {
            entries.read(&own, &sorted.indices, false)
        }?;
        let mut residuals = scale_rows_and_columns(
            &read.select_cols(&sorted.places),
            self.source.weights.side(columns),
            &lines.weights,
        );
        let lengths = (0..residuals.cols()).map(|j| norm(residuals.col(j))).collect();
        mul_add(residuals.all(), -T::ONE, &self.factors[usize::from(columns)].view(), lines.coefficients.h());
        residuals.all().clear_rows(
            &if columns { &block.cols } else { &block.rows }.pivots_in(lines.coefficients.cols(), &self.own),
        );
        Ok((residuals, lengths))
    }

    /// Among this process's `rows` of the grid or of the lattice, those that span what is clearly left at its `columns`.
    fn candidates(&self, rows: &[usize], columns: &Lines<T>) -> Result<Vec<usize>> {
        let (tolerance, mut found) = (self.tolerance(self.blocks[self.half].size), Vec::new());
        for rows in rows.chunks(ROWS_AT_ONCE).filter(|_| !columns.indices.is_empty()) {
            let rows = self.lines(false, rows, &Mat::zeros(self.own.len(), 0));
            let read = self.source.entries.read(&rows.indices, &columns.indices, true)?;
            let mut residuals = scale_rows_and_columns(&read, &columns.weights, &rows.weights);
            let limit = |j: usize| residual_limit(&tolerance, CANDIDATE_SPREAD, norm(residuals.col(j)));
            let limits: Vec<f64> = (0..residuals.cols()).map(limit).collect();
            mul_add(residuals.all(), -T::ONE, &columns.coefficients, rows.coefficients.h());
            found.extend(candidates(&residuals, &limits).into_iter().map(|k| rows.indices[k]));
        }
        Ok(found)
    }

    /// The tolerance for this process's block, if it has this `size`.
    fn tolerance(&self, size: f64) -> Tolerance {
        let is_usual = self.blocks[self.half].rows.rank() <= self.source.usual_rank;
        Tolerance::new(self.source.options, if is_usual { size } else { size.max(self.source.whole_norm / 16.0) })
    }

    /// The first half of a round: extends U by the `columns` that it does not span. Returns, for the other block, its
    /// rows to read and the L and U of its new crosses.
    fn take_crosses(&mut self, columns: &Proposal<T>) -> Result<(Lines<T>, Mat<T>)> {
        let (residuals, lengths) = self.residuals(false, &columns.whole)?;
        let block = &mut self.blocks[self.half];
        let checks = if block.step == Step::Done { Vec::new() } else { block.rows.checks(block.progress.checks()) };
        let sampled = match block.step {
            Step::Search { .. } => block.rows.grid(),
            Step::Lattice { .. } => self.source.lattice.rows_in(&self.own).to_vec(),
            Step::Follow | Step::Done => Vec::new(),
        };
        let rows = &self.blocks[self.half].rows;
        let candidates = self.candidates(&rows.open_in(&sampled, &self.own), &columns.sampled)?;
        let checks = self.lines(false, &rows.open_in(&[&checks[..], &candidates].concat(), &self.own), &residuals);
        let own = entered(&self.lines(false, &peaks(&residuals), &residuals), &checks);
        let combine = |mut a: Packet, mut b: Packet| {
            let packet = played::<T>(&mut a, &mut b).with(&stacked_r::<T>(&mut a, &mut b));
            packet.with(&a.take().zip(&b.take(), f64::hypot))
        };
        let own = own.with(&tall_r(&residuals)).with_list(&[&lengths[..], &[candidates.len() as f64]].concat());
        let [mut ours, mut theirs] = self.confer(own, &combine, |packet| self.choose(columns, packet))?;
        let [_, theirs] = [(self.half, &mut ours), (1 - self.half, &mut theirs)].map(|(block, packet)| {
            let (rows, packed, taken) = (Lines::take(packet), packet.take::<T>(), packet.indices());
            let (pivots, size, found) = (packet.indices(), packet.list()[0], take_findings(packet));
            if block == self.half && !taken.is_empty() {
                self.extend_u(&residuals.select_cols(&taken), &packed, &rows.indices[..taken.len()]);
            }
            let block = &mut self.blocks[block];
            block.rows.record(&rows.indices[..taken.len()]);
            block.cols.record(&pivots);
            block.size = size;
            if block.step != Step::Done {
                block.step = block.progress.after(block.step, &found);
            }
            (rows, packed)
        });
        Ok(theirs)
    }

    /// Extends U by the `residuals` of the pivot columns, whose L and U at the `pivots` are `packed`.
    fn extend_u(&mut self, residuals: &Dense<T>, packed: &Dense<T>, pivots: &[usize]) {
        let mut fresh = divide(residuals, packed, Triangle::Upper, false);
        // V is computed from L, and a small pivot magnifies the rounding errors by which these rows would differ from it.
        for (k, pivot) in pivots.iter().enumerate().filter(|(_, pivot)| self.own.contains(pivot)) {
            for j in 0..pivots.len() {
                fresh[(pivot - self.own.start, j)] = if j < k { packed[(k, j)] } else { T::from(f64::from(j == k)) };
            }
        }
        self.factors[0].push(&fresh);
    }

    /// Chooses the crosses from the tournament's result.
    fn choose(&self, columns: &Proposal<T>, mut packet: Packet) -> Packet {
        let (winners, checks) = (Lines::<T>::take(&mut packet), Lines::<T>::take(&mut packet));
        let (r, mut lengths, block) = (packet.take::<T>(), packet.list(), &self.blocks[self.half]);
        let has_candidates = lengths.pop() != Some(0.0);
        let size = lengths.iter().copied().fold(block.size, f64::max);
        let (tolerance, spread) = (self.tolerance(size), (block.cols.len() as f64).sqrt());
        let limits: Vec<f64> = lengths.iter().map(|&length| residual_limit(&tolerance, spread, length)).collect();
        let spanning = PivotedQr::new(Mat::from_fn(r.rows(), r.cols(), |i, j| r[(i, j)] / limits[j]), 2.0);
        let mut taken = spanning.order[..spanning.rank().min(winners.indices.len())].to_vec();
        let lu = Lu::new(winners.residuals.select_cols(&taken));
        taken.truncate((0..taken.len()).take_while(|&k| lu.packed[(k, k)].abs() >= f64::MIN_POSITIVE).count());
        let packed = lu.packed.block(0..taken.len(), 0..taken.len());
        let is_following = taken.len() >= MANY_CROSSES && 3 * taken.len() >= lengths.len();
        // After a round without a cross, none can have pointed to these.
        let is_unexpected = |&&k: &&usize| k >= columns.pointed_to || block.rows.was_idle();
        let unexpected =
            if is_following || block.rows.rank() == 0 { 0 } else { taken.iter().filter(is_unexpected).count() };
        let found = Findings { crosses: taken.len(), unexpected, has_candidates, is_following };
        let count = if is_following && !has_candidates { FEW_CHECKS } else { usize::MAX };
        let checks = checks.select(&(0..count.min(checks.indices.len())).collect::<Vec<_>>());
        let mut rows = winners.select(&lu.order()[..taken.len()]).united(&checks);
        rows.residuals = divide(&rows.residuals.select_cols(&taken), &packed, Triangle::Upper, false);
        let pivots: Vec<usize> = taken.iter().map(|&k| columns.whole.indices[k]).collect();
        let packet = rows.put(Packet::default()).with(&packed).with_indices(&taken).with_indices(&pivots);
        with_findings(packet.with_list(&[size]), &found)
    }

    /// The second half of a round: extends V by the pivots among the `rows`, whose `residuals` are their rows of the new
    /// columns of U. Returns the columns that this process's own block reads next.
    fn next_columns(&mut self, (rows, packed): (Lines<T>, Mat<T>)) -> Result<Proposal<T>> {
        let (other, count) = (1 - self.half, packed.cols());
        let rows = if self.blocks[other].step == Step::Done { rows.select(&[]) } else { rows };
        let mut residuals = self.residuals(true, &rows)?.0;
        let (pivots, mut checked) = residuals.all().cut_cols(count);
        let fresh = divide(&pivots, &packed, Triangle::UnitLower, true);
        mul_add(checked.all(), -T::ONE, &fresh, rows.residuals.row_range(count..rows.indices.len()).h());
        self.factors[1].push(&fresh);
        let (v, block) = (self.factors[1].view(), &mut self.blocks[other]);
        let stride = if count == 0 { 0 } else { (count + count / 2).min(MAX_FOLLOWED).min(v.cols()) };
        let mut leads = Mat::beside(&[&v.col_range(v.cols() - stride..v.cols()), &checked]);
        leads.all().clear_rows(&block.cols.pivots_in(v.cols(), &self.own));
        let checks = if block.step == Step::Done { Vec::new() } else { block.cols.checks(block.checks()) };
        let grid = match block.step {
            Step::Search { .. } => block.cols.grid(),
            Step::Lattice { part } => self.source.parts(block.cols.range()).nth(part).unwrap_or(&[]).to_vec(),
            Step::Follow | Step::Done => Vec::new(),
        };
        let [checks, grid] = [checks, grid].map(|lines| block.cols.open_in(&lines, &self.own));
        let grid = self.lines(true, &grid, &leads.col_range(0..0));
        let own = entered(&self.lines(true, &peaks(&leads), &leads), &self.lines(true, &checks, &leads));
        let conclude = |mut packet: Packet| {
            let peaks = Lines::<T>::take(&mut packet);
            let mut columns = peaks.united(&Lines::take(&mut packet));
            columns.residuals = Mat::zeros(columns.indices.len(), 0);
            Lines::<T>::take(&mut packet).put(columns.put(Packet::default()).with_indices(&[peaks.indices.len()]))
        };
        let combine = |mut a: Packet, mut b: Packet| {
            let packet = played::<T>(&mut a, &mut b);
            Lines::<T>::take(&mut a).and(&Lines::take(&mut b)).put(packet)
        };
        let [_, mut theirs] = self.confer(grid.put(own), &combine, conclude)?;
        Ok(Proposal {
            whole: Lines::take(&mut theirs),
            pointed_to: theirs.indices()[0],
            sampled: Lines::take(&mut theirs),
        })
    }

    /// Truncates both blocks, with factors that are nearly orthonormal under the weights.
    fn finish(self) -> Result<Coupling<T>> {
        let (processes, half) = (self.source.processes, &self.halves[self.half]);
        let own = Packet::of(&tall_r(&self.factors[0].view())).with(&tall_r(&self.factors[1].view()));
        let combine = |mut a: Packet, mut b: Packet| {
            Packet::of(&stacked_r::<T>(&mut a, &mut b)).with(&stacked_r::<T>(&mut a, &mut b))
        };
        let truncated = |mut packet: Packet| -> Result<Packet> {
            let (ru, rv) = (packet.take::<T>(), self.swap(Packet::of(&packet.take::<T>()))?.take::<T>());
            // The reciprocals of the singular values that are kept must not overflow.
            let (identity, options) = (Mat::identity(ru.cols(), ru.cols()), self.source.options.lower_threshold(2.0));
            let tolerance = Tolerance::new(&options, f64::MIN_POSITIVE / options.threshold);
            let (mut left, mut right) = (identity.clone(), identity.clone());
            if ru.cols() > 0 {
                let kept = compress_given([(&identity, ru), (&identity, rv.clone())], &tolerance);
                (left, right) = (kept.u.to_mat(), kept.v.to_mat());
            }
            let image = mul(&rv, &right);
            let values: Vec<f64> = (0..image.cols()).map(|j| norm(image.col(j))).collect();
            let mut theirs = self.swap(Packet::of(&scale_columns(&right, &reciprocals(&values))).with_list(&values))?;
            Ok(Packet::of(&left).with_list(&values).with(&theirs.take::<T>()).with_list(&theirs.list()))
        };
        let mut packet = processes.spread(half, processes.gather(half, own, &combine)?.map(truncated).transpose()?)?;
        let [(u, ours), (v, theirs)] = [false, true].map(|columns| {
            let scaled = mul(&self.factors[usize::from(columns)].view(), &packet.take::<T>());
            (scale_rows(&scaled, &reciprocals(self.source.weights.side(columns))), packet.list())
        });
        Ok(Coupling { factors: [u, v], values: if self.half == 0 { [ours, theirs] } else { [theirs, ours] } })
    }
}

fn with_findings(packet: Packet, found: &Findings) -> Packet {
    packet.with_indices(&[found.crosses, found.unexpected, found.has_candidates.into(), found.is_following.into()])
}

fn take_findings(packet: &mut Packet) -> Findings {
    let [crosses, unexpected, has_candidates, is_following] = packet.indices()[..] else {
        unreachable!("findings are four numbers")
    };
    Findings { crosses, unexpected, has_candidates: has_candidates == 1, is_following: is_following == 1 }
}
