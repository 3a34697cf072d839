//! Equilibration and balancing by sweeps over estimated norms (Bradley and Murray, "Matrix-free approximate
//! equilibration", arXiv 1110.2805; Osborne, J. ACM 7(4), 1960).
//!
//! Sweeps converge at once for a dense matrix, but very slowly for a banded one. So they begin from several starting
//! guesses, and keep the [`best`] result. Scaling factors are powers of two, and are compared by their binary
//! logarithms, here called bits.

use super::{Scaling, WELL_SCALED_SPREAD, are_similar_norms, extremes, median, median_deviation, scale_rows, spread};
use crate::dense::random::Random;
use crate::dense::{Apply, Mat, Scalar, norm, unit_scale};
use crate::runtime::{checkpoint, join};

/// With this many vectors, hardly one estimate in a million is off by a factor of 3.
const PROBES: usize = 16;
/// The noise of those estimates can make the norms seem this many times more uneven than they are.
const NOISE_OF_SPREAD: f64 = 16.0;
/// Where that could decide whether a matrix is well scaled, so many estimates are averaged.
const BORDERLINE_ESTIMATES: usize = 4;
/// A sweep leaves a scaling factor alone if the scaled norm, over its target, is in this range. The range absorbs the
/// noise of the estimates.
const ACCEPTED_NORMS: std::ops::Range<f64> = 0.4..3.0;
/// The bits by which that noise may change the product of the scaling factors of a row and its column.
const NOISE_BITS: f64 = 3.0;
/// If every scaled diagonal entry is this large, it holds a good part of its row, and no other start can do much
/// better.
const STRONG_DIAGONAL: f64 = 0.25;
/// For a matrix of order n, scaling back may magnify an error by this times √n, relative to the largest row norm.
const ALLOWED_ERROR_GROWTH: f64 = 16.0;
/// A scaling that magnifies errors more is considered only if no scaled diagonal entry is below 1 / (this times √n).
const ALLOWED_DIAGONAL_DECAY: f64 = 16.0;
/// A candidate may magnify errors by this many bits more than another, without having to score higher. The true scaling
/// of a dense matrix does so when its large rows meet its large columns in a corner, where the entries are small.
const FREE_GROWTH_BITS: f64 = 8.0;
/// What stands for the logarithm of a scaling factor or a norm that is zero. It is below that of any `f64`.
const ZERO_BITS: f64 = -2000.0;
/// Equilibration that has not converged after this many sweeps over both sides is converging too slowly to wait for.
const MAX_SWEEPS: usize = 4;
/// Converged sweeps are kept if they have shrunk the smallest row factor times the smallest column factor by at most
/// this times √n. Errors grow by as much when a result is scaled back.
const MAX_SHRINKAGE: f64 = 4.0;
/// Otherwise relaxed sweeps are run, which accept norms that are up to this times √n too large.
const RELAXED_SLACK: f64 = 8.0;
/// Relaxed sweeps have nothing to fall back on, so more of them are allowed.
const MAX_RELAXED_SWEEPS: usize = 4 * MAX_SWEEPS;
/// From one column to the next, the ratio of two rows must typically change by less than this many bits. Otherwise
/// the rows may be noise, which changes by about two bits and has full rank.
const SMOOTH_BITS: f64 = 0.5;
/// The most rows, and columns, in a huge border. A scaling from [`Norms::start_from_rows`] may magnify errors in only so
/// many, which a constructor can store exactly. Its two rows may have zeros in only so many columns.
const MAX_HUGE_ROWS: usize = 8;
/// A row or column is dominated by its diagonal entry if, without it, its norm is this many times below the largest.
const DIAGONAL_DOMINANCE: f64 = 16.0;
/// Balancing takes half steps, so it is allowed many more than equilibration is.
pub(crate) const MAX_BALANCING_SWEEPS: usize = 16 * MAX_SWEEPS;
/// The largest exponent of a balancing factor, which leaves the entries half the range of `f64`.
const MAX_EXPONENT: i32 = 500;
/// The bits by which the total score of a candidate must exceed that of another, at the least, to clearly beat it.
const MIN_GAIN_BITS: f64 = 2.0;
/// Where gains and losses cancel, as for a permutation, what is left of their sum is noise too. This times the root of
/// the number of losses is about three standard deviations of it.
const CANCELLATION_BITS: f64 = 4.0 * NOISE_BITS;

/// A starting guess at the scaling factors of one side. A zero marks one that is unknown.
pub(crate) enum Start {
    Rows(Vec<f64>),
    Cols(Vec<f64>),
}

/// Measures the rows and columns of a matrix that is known by its products.
pub(crate) struct Norms<'a, T> {
    apply: &'a Apply<'a, T>,
    /// The moduli of the diagonal of a square matrix, or nothing. `apply` may leave them out.
    diagonal: Vec<f64>,
    /// Random signs, for the rows' norms and for the columns'.
    probes: [Mat<T>; 2],
    /// The products from which single rows are read.
    exact: &'a Apply<'a, T>,
}

impl<'a, T: Scalar> Norms<'a, T> {
    pub fn new(rows: usize, cols: usize, apply: &'a Apply<'a, T>, diagonal: Vec<f64>) -> Self {
        Self { apply, diagonal, probes: Self::draw(&mut Random::at(rows, cols), rows, cols), exact: apply }
    }

    /// For an `apply` whose terms have random signs, which keeps norms but not entries.
    pub fn with_exact_products(self, exact: &'a Apply<'a, T>) -> Self {
        Self { exact, ..self }
    }

    fn draw(random: &mut Random, rows: usize, cols: usize) -> [Mat<T>; 2] {
        [cols, rows].map(|size| random.signs(size, PROBES))
    }

    fn count(&self, columns: bool) -> usize {
        self.probes[usize::from(!columns)].rows()
    }

    /// Estimates the norm of each column, or of each row, when the other side is scaled by `factors`. A norm that has
    /// underflowed or overflowed is returned as zero.
    fn estimate(&self, columns: bool, factors: &[f64], diagonal: &[f64]) -> Vec<f64> {
        checkpoint();
        let image = (self.apply)(columns, &scale_rows(&self.probes[usize::from(columns)], factors)).adjoint();
        let on_diagonal = |i: usize| diagonal.get(i).map_or(0.0, |entry| entry * factors[i]);
        let size = |i: usize| (norm(image.col(i)) / (PROBES as f64).sqrt()).max(on_diagonal(i));
        (0..image.cols()).map(size).map(|size| if size.is_normal() { size } else { 0.0 }).collect()
    }

    /// Those estimates, with the diagonal included. `None` leaves the other side unscaled.
    pub fn of(&self, columns: bool, factors: Option<&[f64]>) -> Vec<f64> {
        self.estimate(columns, factors.unwrap_or(&vec![1.0; self.count(!columns)]), &self.diagonal)
    }

    /// The norms of the rows and of the columns of the scaled matrix.
    pub fn scaled(&self, scaling: &Scaling) -> [Vec<f64>; 2] {
        let side = |columns: bool| {
            let norms = self.of(columns, Some(scaling.side(!columns)));
            norms.iter().zip(scaling.side(columns)).map(|(size, factor)| size * factor).collect()
        };
        join(|| side(false), || side(true)).into()
    }

    /// The norms of the rows and of the columns, accurately enough to tell whether the matrix needs a scaling. More
    /// products cost much less than a search for a scaling that turns out to be negligible.
    pub fn unscaled(&self) -> [Vec<f64>; 2] {
        let (rows, cols) = (self.count(false), self.count(true));
        let unscaled = Scaling::none(rows, cols);
        let mut norms = self.scaled(&unscaled);
        let unevenness = spread(&norms[0]) * spread(&norms[1]);
        if unevenness <= WELL_SCALED_SPREAD || unevenness > NOISE_OF_SPREAD * WELL_SCALED_SPREAD {
            return norms;
        }
        let mut random = Random::at(rows + 1, cols);
        for _ in 1..BORDERLINE_ESTIMATES {
            let probes = Self::draw(&mut random, rows, cols);
            let more = Self { diagonal: self.diagonal.clone(), probes, ..*self }.scaled(&unscaled);
            norms.iter_mut().flatten().zip(more.into_iter().flatten()).for_each(|(sum, size)| *sum = sum.hypot(size));
        }
        norms.map(|sums| sums.into_iter().map(|sum| sum / (BORDERLINE_ESTIMATES as f64).sqrt()).collect())
    }

    /// The scaling that equilibrates the matrix, from no guess; `None` if it is well scaled as it stands.
    pub fn equilibration(&self) -> Option<Scaling> {
        let [rows, cols] = self.unscaled();
        (!self.is_well_scaled(&rows, &cols)).then(|| self.equilibrate(Vec::new()))
    }

    /// Whether the matrix needs no scaling, given the norms of its `rows` and `cols`.
    pub fn is_well_scaled(&self, rows: &[f64], cols: &[f64]) -> bool {
        are_similar_norms(rows, cols) && !self.has_huge_border(rows, cols)
    }

    /// Whether a typical row owes nearly all its norm to a few huge columns. If the matrix also has a few rows that are
    /// as huge, all its norms are similar, so they do not reveal the border.
    fn has_huge_border(&self, rows: &[f64], cols: &[f64]) -> bool {
        let mut sorted = cols.to_vec();
        if sorted.len() <= 2 * MAX_HUGE_ROWS {
            return false;
        }
        let (huge, &mut largest_other, others) = sorted.select_nth_unstable_by(MAX_HUGE_ROWS, |a, b| b.total_cmp(a));
        // A cheap test comes first, which saves most matrices a product.
        2.0 * norm(huge) > norm(others) && {
            let without_huge: Vec<f64> = cols.iter().map(|&size| f64::from(size <= largest_other)).collect();
            let typical = median(self.of(false, Some(&without_huge)));
            typical > 0.0 && WELL_SCALED_SPREAD * typical < median(rows.to_vec())
        }
    }

    /// Scales the rows to norm 1, or the columns of an m×n matrix to norm √(m/n). A norm that is up to `slack` times
    /// too large stays so. Returns whether any scaling factor changed.
    fn sweep(&self, scaling: &mut Scaling, columns: bool, slack: f64) -> bool {
        let norms = self.of(columns, Some(scaling.side(!columns)));
        let target = if columns { (self.count(false) as f64 / self.count(true) as f64).sqrt() } else { 1.0 };
        let mut changed = false;
        for (factor, size) in if columns { &mut scaling.cols } else { &mut scaling.rows }.iter_mut().zip(norms) {
            if size == 0.0 {
                *factor = 0.0;
            } else if !(ACCEPTED_NORMS.start..ACCEPTED_NORMS.end * slack).contains(&(size / target * *factor)) {
                *factor = unit_scale(size / target);
                changed = true;
            }
        }
        changed
    }

    /// The scaling after one sweep over each side.
    fn swept_once(&self, start: Start) -> Scaling {
        let (mut scaling, columns) = match start {
            Start::Rows(rows) => (Scaling { rows, cols: vec![0.0; self.count(true)] }, true),
            Start::Cols(cols) => (Scaling { rows: vec![0.0; self.count(false)], cols }, false),
        };
        self.sweep(&mut scaling, columns, 1.0);
        self.sweep(&mut scaling, !columns, 1.0);
        scaling
    }

    /// The start that brings the entries of two rows near 1, if those are nearly proportional in modulus. That holds
    /// under any scaling of a dense matrix whose entries decay slowly. Sweeps need this start if a huge row meets a
    /// huge column in a small entry, since the matrix then looks as if it had no other entries.
    fn start_from_rows(&self) -> Option<Start> {
        let (m, n) = (self.count(false), self.count(true));
        let picked = [m / 3, 2 * m / 3];
        let rows = (self.exact)(true, &Mat::selection(m, &picked));
        // The diagonal entries are left out.
        let moduli = |j: usize| (!picked.contains(&j)).then(|| [0, 1].map(|k| rows[(j, k)].abs()));
        let mut log_ratios: Vec<f64> =
            (0..n).filter_map(moduli).map(|[first, second]| (first / second).log2()).collect();
        log_ratios.retain(|ratio| ratio.is_finite());
        // Nearly all ratios must exist, and half of them must lie within a factor n of their median. That allows for
        // some tiny entries, such as those of the kernel |x - y|³ near the diagonal.
        let is_dense = n - log_ratios.len() <= (picked.len() + MAX_HUGE_ROWS).min(n / 2)
            && median_deviation(&log_ratios) <= bits(n as f64);
        let is_smooth = median(log_ratios.windows(2).map(|pair| (pair[0] - pair[1]).abs()).collect()) < SMOOTH_BITS;
        let ratio = median(log_ratios).exp2();
        let size = |j: usize| moduli(j).map(|[first, second]| first.max(ratio * second)).filter(|&size| size > 0.0);
        (is_dense && is_smooth).then(|| Start::Cols((0..n).map(|j| size(j).map_or(0.0, unit_scale)).collect()))
    }

    /// The scaling that gives all rows one norm, and all columns too. After the `starts`, the unscaled matrix is tried.
    pub fn equilibrate(&self, starts: Vec<Start>) -> Scaling {
        let (m, n) = (self.count(false), self.count(true));
        if m.min(n) == 0 {
            return Scaling::none(m, n);
        }
        let root = (m.max(n) as f64).sqrt();
        let largest_row_norm = extremes(&self.of(false, None)).1;
        let allowed_bits = [largest_row_norm, ALLOWED_ERROR_GROWTH * root].map(bits).iter().sum::<f64>();
        let last = starts.len();
        let mut candidates = Vec::new();
        for (k, start) in starts.into_iter().chain([Start::Cols(vec![1.0; n])]).enumerate() {
            let scaling = self.swept_once(start);
            // Among scalings with rows and columns of norm 1, the largest determinant is the best conditioned.
            let count = m.max(n);
            let score = (0..count).map(|k| bits(scaling.rows[k * m / count]) + bits(scaling.cols[k * n / count]));
            // Scaling back divides an error by its row's and its column's factor. Where the two smallest factors meet,
            // it may then far exceed the matrix's own entries.
            let error_growth = error_growth(extremes(&scaling.rows).0, extremes(&scaling.cols).0, allowed_bits);
            let entries = self.diagonal.iter().enumerate().map(|(i, entry)| entry * scaling.rows[i] * scaling.cols[i]);
            let least_diagonal = entries.reduce(f64::min).unwrap_or(0.0);
            if error_growth <= 0.0 || k == last {
                candidates.push(Candidate { score: score.collect(), error_growth: 0.0, scaling });
                if least_diagonal >= STRONG_DIAGONAL {
                    break;
                }
            } else if ALLOWED_DIAGONAL_DECAY * root * least_diagonal >= 1.0 {
                // With a smaller diagonal the matrix may be structurally singular. The score then has no maximum, and
                // a high one means nothing.
                candidates.push(Candidate { score: score.collect(), error_growth, scaling });
            }
        }
        self.converge(best(candidates), root, allowed_bits)
    }

    /// Improves a scaling that is nearly right. `root` is the square root of the order. See [`error_growth`] for
    /// `allowed_bits`.
    ///
    /// Where zeros rule out equal norms, sweeps would shrink some factors for ever, and errors there would grow as
    /// much. So sweeps count only if they converge without that, from this start or from [`Norms::start_from_rows`].
    /// Otherwise relaxed ones scale up the small rows and columns, and leave the large ones.
    fn converge(&self, start: Scaling, root: f64, allowed_bits: f64) -> Scaling {
        let run = |start: &Scaling, slack: f64, sweeps: usize| {
            let mut scaling = start.clone();
            let changes_nothing = |_| !(self.sweep(&mut scaling, true, slack) | self.sweep(&mut scaling, false, slack));
            ((0..sweeps).any(changes_nothing), scaling)
        };
        let converged = |start: &Scaling| {
            let (has_converged, scaling) = run(start, 1.0, MAX_SWEEPS);
            let shrinkage = |side: bool| extremes(start.side(side)).0 / extremes(scaling.side(side)).0;
            let has_shrunk = shrinkage(false) * shrinkage(true) > MAX_SHRINKAGE * root;
            (has_converged && !has_shrunk).then_some(scaling)
        };
        let from_rows = || {
            let found = converged(&self.swept_once(self.start_from_rows()?))?;
            let has_all_factors = !found.rows.contains(&0.0) && !found.cols.contains(&0.0);
            (has_all_factors && is_affordable(&found, allowed_bits)).then_some(found)
        };
        let scaling = converged(&start)
            .or_else(from_rows)
            .unwrap_or_else(|| run(&start, RELAXED_SLACK * root, MAX_RELAXED_SWEEPS).1);
        // A row or column that seems zero takes the largest factor of its side, so that whatever it holds is kept. A
        // power of two then moves from one side to the other, so that the factors of both have about the same size.
        let [rows, cols] = [&scaling.rows, &scaling.cols].map(|side| Some(extremes(side)).filter(|ends| ends.1 > 0.0));
        let (rows, cols) = (rows.unwrap_or((1.0, 1.0)), cols.unwrap_or((1.0, 1.0)));
        let middle = |(least, largest): (f64, f64)| (least.sqrt() * largest.sqrt()).sqrt();
        let share = unit_scale(middle(rows) / middle(cols));
        let finish = |side: &[f64], largest: f64, share: f64| {
            side.iter().map(|&factor| if factor > 0.0 { factor } else { largest } * share).collect()
        };
        Scaling { rows: finish(&scaling.rows, rows.1, share), cols: finish(&scaling.cols, cols.1, share.recip()) }
    }

    /// The scaling under which to truncate a matrix that `scaling` equilibrates. A factor is raised if only a diagonal
    /// entry, which is stored exactly, made it small. A huge diagonal entry, as from a penalty method, then costs the
    /// rest of its row no digits.
    pub fn for_truncation(&self, mut scaling: Scaling) -> Scaling {
        let rows = self.estimate(false, &scaling.cols, &[]);
        let target = rows.iter().zip(&scaling.rows).map(|(size, factor)| size * factor).fold(0.0, f64::max);
        for columns in [false, true] {
            let norms = if columns { self.estimate(true, &scaling.rows, &[]) } else { rows.clone() };
            let factors = if columns { &mut scaling.cols } else { &mut scaling.rows };
            let largest = extremes(factors).1;
            for (factor, size) in factors.iter_mut().zip(norms) {
                if size > 0.0 && DIAGONAL_DOMINANCE * size * *factor < target {
                    *factor = unit_scale(2.0 * size / target).min(largest);
                }
            }
        }
        scaling
    }
}

/// By how many bits, beyond the `allowed_bits`, scaling back magnifies an error where a row and a column with these two
/// factors meet.
fn error_growth(factor: f64, opposite: f64, allowed_bits: f64) -> f64 {
    -(bits(factor) + bits(opposite) + allowed_bits)
}

/// Whether a `scaling` from [`Norms::start_from_rows`] is worth the errors that it magnifies.
fn is_affordable(scaling: &Scaling, allowed_bits: f64) -> bool {
    [false, true].into_iter().all(|columns| {
        let opposite = extremes(scaling.side(!columns)).0;
        let growths = scaling.side(columns).iter().map(|&factor| error_growth(factor, opposite, allowed_bits));
        growths.filter(|&growth| growth > 0.0).count() <= MAX_HUGE_ROWS
    })
}

fn bits(factor: f64) -> f64 {
    factor.log2().max(ZERO_BITS)
}

/// The scaling factors of the similarity that gives each row about the norm of its column, from the best of the
/// `starts`. `norms` gives the row and column norms under such factors. The diagonal counts too, so what is small
/// beside it is left alone (James, Langou and Lowery, "On matrix balancing and eigenvector computation", 2014).
pub(crate) fn balance(starts: Vec<Vec<f64>>, norms: &dyn Fn(&[f64]) -> [Vec<f64>; 2]) -> Vec<f64> {
    let candidates = starts.into_iter().map(|mut factors| {
        let mut sizes = norms(&factors);
        for _ in 0..MAX_BALANCING_SWEEPS {
            // Osborne's step is √(column norm / row norm). All factors move at once here, so each goes half the way.
            let step = |i: usize| {
                Some(((sizes[1][i].log2() - sizes[0][i].log2()) / 4.0).trunc()).filter(|bits| bits.is_finite())
            };
            let moved = |(i, factor): (usize, &f64)| {
                (factor * step(i).unwrap_or(0.0).exp2()).clamp(0.5f64.powi(MAX_EXPONENT), 2f64.powi(MAX_EXPONENT))
            };
            let next: Vec<f64> = factors.iter().enumerate().map(moved).collect();
            if next == factors {
                break;
            }
            sizes = norms(&next);
            factors = next;
        }
        let bits = |size: f64| if size > 0.0 { size.log2() } else { -ZERO_BITS };
        let score = sizes[0].iter().zip(&sizes[1]).map(|(&row, &col)| -bits(row) - bits(col)).collect();
        Candidate { score, error_growth: 0.0, scaling: factors }
    });
    best(candidates.collect())
}

/// The scaling that one starting guess has led to.
struct Candidate<X> {
    /// For each row, in bits; higher is better. In equilibration their sum is the logarithm of the factor by which the
    /// determinant grows. In balancing, small row and column norms score high.
    score: Vec<f64>,
    /// By how many bits scaling back may magnify the normwise error beyond what is allowed.
    error_growth: f64,
    scaling: X,
}

impl<X> Candidate<X> {
    fn gains_over(&self, other: &Self) -> impl Iterator<Item = f64> + Clone {
        self.score.iter().zip(&other.score).map(|(own, other)| own - other)
    }

    /// A candidate that magnifies errors by many more bits than the `other` must gain half as many in some row's score.
    fn is_worth_its_growth(&self, other: &Self) -> bool {
        let growth = self.error_growth - other.error_growth;
        growth <= FREE_GROWTH_BITS || self.gains_over(other).any(|gain| 2.0 * gain > growth)
    }

    /// Whether the total score exceeds that of the `other` by more than the noise of the estimates.
    fn clearly_beats(&self, other: &Self) -> bool {
        let losses = self.gains_over(other).filter(|&gain| gain < -NOISE_BITS).count() as f64;
        let clear_gain: f64 = self.gains_over(other).map(|gain| gain - gain.clamp(-NOISE_BITS, NOISE_BITS)).sum();
        clear_gain > MIN_GAIN_BITS + CANCELLATION_BITS * losses.sqrt()
    }
}

/// Of the candidates that are worth their growth beside all others, the first that no later one clearly beats.
fn best<X>(mut candidates: Vec<Candidate<X>>) -> X {
    let is_worth_its_growth = |&k: &usize| candidates.iter().all(|other| candidates[k].is_worth_its_growth(other));
    let better = |old: usize, new: usize| if candidates[new].clearly_beats(&candidates[old]) { new } else { old };
    let chosen = (0..candidates.len()).filter(is_worth_its_growth).reduce(better);
    candidates.swap_remove(chosen.expect("the least growth is always worth it")).scaling
}
