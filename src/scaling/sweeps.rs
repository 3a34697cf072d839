//! Equilibration and balancing by sweeps over estimated norms (Bradley and Murray, "Matrix-free
//! approximate equilibration", 2011; Osborne, J. ACM 7(4), 1960).
//!
//! Sweeps settle a dense matrix at once, but creep along a banded one. So they begin from several
//! guesses, and keep the first that no later one clearly beats.

use super::{Scaling, are_even, extremes, reciprocals, weigh_rows};
use crate::dense::random::Random;
use crate::dense::{Mat, Scalar, norm, unit_scale};
use crate::lowrank::Apply;
use crate::runtime::{checkpoint, join};

/// With this many vectors, hardly one estimate in a million is off by a factor of 3.
const PROBES: usize = 16;
/// A scaled norm in this range needs no other weight. It absorbs the noise of the estimates.
const SETTLED: std::ops::Range<f64> = 0.4..3.0;
const MAX_SWEEPS: usize = 16;
/// Below this norm, underflow has eaten a line's digits, and it counts as zero.
const TINY: f64 = 1e-290;

/// A guess at the weights of one side. A zero marks one that is unknown.
pub(crate) enum Start {
    Rows(Vec<f64>),
    Cols(Vec<f64>),
    /// Column weights that may drift far, and then spoil the error in norm. They serve only if the others leave
    /// the matrix far from its diagonal.
    Doubtful(Vec<f64>),
}

/// Measures the rows and columns of a matrix that is known by its products.
pub(crate) struct Lines<'a, T> {
    apply: &'a Apply<'a, T>,
    /// Random signs, for the rows' norms and for the columns'.
    probes: [Mat<T>; 2],
}

impl<'a, T: Scalar> Lines<'a, T> {
    pub fn new(rows: usize, cols: usize, apply: &'a Apply<'a, T>) -> Self {
        let mut random = Random::at(rows, cols);
        Self { apply, probes: [cols, rows].map(|size| random.signs(size, PROBES)) }
    }

    fn count(&self, columns: bool) -> usize {
        self.probes[usize::from(!columns)].rows()
    }

    /// About the norm of each column, or of each row, when the other side has these weights.
    pub fn norms(&self, columns: bool, weights: Option<&[f64]>) -> Vec<f64> {
        checkpoint();
        let probes = &self.probes[usize::from(columns)];
        let image = match weights {
            Some(weights) => (self.apply)(columns, &weigh_rows(probes, weights)),
            None => (self.apply)(columns, probes),
        };
        let image = image.adjoint();
        let size = |i: usize| norm(image.col(i)) / (PROBES as f64).sqrt();
        (0..image.cols()).map(size).map(|size| if size > TINY && size.is_finite() { size } else { 0.0 }).collect()
    }

    /// The norms of the rows and of the columns of the scaled matrix.
    pub fn scaled_norms(&self, scaling: &Scaling) -> [Vec<f64>; 2] {
        let side = |columns: bool| {
            let norms = self.norms(columns, Some(scaling.side(!columns)));
            norms.iter().zip(scaling.side(columns)).map(|(size, weight)| size * weight).collect()
        };
        join(|| side(false), || side(true)).into()
    }

    /// Whether the matrix needs no scaling. Lines of zeros do not count.
    pub fn are_even(&self) -> bool {
        let (rows, cols) = join(|| self.norms(false, None), || self.norms(true, None));
        are_even(&rows, &cols)
    }

    /// Brings the lines of one side to their norm, which is 1 for a row. Returns whether any weight changed.
    /// If `lenient`, a line stays large unless one of its entries must be.
    fn sweep(&self, scaling: &mut Scaling, columns: bool, lenient: bool) -> bool {
        let norms = self.norms(columns, Some(scaling.side(!columns)));
        let target = if columns { (self.count(false) as f64 / self.count(true) as f64).sqrt() } else { 1.0 };
        let (mut changed, slack) =
            (false, if lenient { 8.0 * (self.count(!columns) as f64).sqrt() / target } else { 1.0 });
        let settled = SETTLED.start..SETTLED.end * slack;
        for (weight, size) in if columns { &mut scaling.cols } else { &mut scaling.rows }.iter_mut().zip(norms) {
            if size == 0.0 {
                *weight = 0.0;
            } else if !settled.contains(&(size / target * *weight)) {
                (*weight, changed) = (unit_scale(size / target), true);
            }
        }
        changed
    }

    /// The weights that give all rows one norm, and all columns too. Plain sweeps are the last start.
    /// The `diagonal` of a square matrix shows which weights to trust, and when no others can gain.
    pub fn equilibrate(&self, starts: Vec<Start>, diagonal: &[T]) -> Scaling {
        let (m, n) = (self.count(false), self.count(true));
        if m.min(n) == 0 {
            return Scaling::none(m, n);
        }
        // An error where the heaviest row meets the heaviest column may far exceed the matrix's own entries.
        let (root, size) = ((m.max(n) as f64).sqrt(), extremes(&self.norms(false, None)).1);
        let risk = |scaling: &Scaling| {
            let bits = [extremes(&scaling.rows).0, extremes(&scaling.cols).0, size, 16.0 * root].map(f64::log2);
            (-bits.iter().sum::<f64>()).max(0.0)
        };
        let begin = |start: Start| {
            let is_doubtful = matches!(start, Start::Doubtful(_));
            let (mut scaling, columns) = match start {
                Start::Rows(rows) => (Scaling { rows, cols: vec![0.0; n] }, true),
                Start::Cols(cols) | Start::Doubtful(cols) => (Scaling { rows: vec![0.0; m], cols }, false),
            };
            self.sweep(&mut scaling, columns, false);
            self.sweep(&mut scaling, !columns, false);
            // Among scalings with lines of norm 1, the largest determinant is the best conditioned.
            let bits = |weight: f64| weight.log2().max(-2000.0);
            let count = m.max(n);
            let merit = (0..count).map(|k| bits(scaling.rows[k * m / count]) + bits(scaling.cols[k * n / count]));
            Candidate { merit: merit.collect(), is_doubtful, risk: risk(&scaling), weights: scaling }
        };
        let scaled_diagonal = |scaling: &Scaling| -> Vec<f64> {
            (0..if m == n && diagonal.len() == n { n } else { 0 })
                .map(|i| diagonal[i].abs() * scaling.rows[i] * scaling.cols[i])
                .collect()
        };
        let (mut safe, mut risky) = (Vec::new(), Vec::new());
        let last = starts.len();
        for (k, candidate) in starts.into_iter().chain([Start::Cols(vec![1.0; n])]).map(begin).enumerate() {
            let entries = scaled_diagonal(&candidate.weights);
            if candidate.risk == 0.0 || k == last {
                safe.push(candidate);
                if !entries.is_empty() && entries.iter().all(|&entry| entry >= 0.25) {
                    break;
                }
            } else if !entries.is_empty() && entries.iter().all(|&entry| entry * root >= 1.0 / 16.0) {
                // Without a strong diagonal the matrix may be singular by its zeros, and any drift then has merit.
                risky.push(candidate);
            }
        }
        self.settle(best(safe.into_iter().chain(risky)).expect("plain sweeps are safe"))
    }

    /// Improves weights that are nearly right.
    ///
    /// Where zeros rule out equal norms, sweeps would shrink some weights for ever, and errors in those lines
    /// would grow as much. So sweeps count only if they converge without that; else small lines alone are raised.
    pub fn settle(&self, start: Scaling) -> Scaling {
        let run = |lenient: bool, rounds: usize| {
            let mut scaling = start.clone();
            let is_still = |_| !(self.sweep(&mut scaling, true, lenient) | self.sweep(&mut scaling, false, lenient));
            ((0..rounds).any(is_still), scaling)
        };
        let (has_converged, mut scaling) = run(false, MAX_SWEEPS / 4);
        let shrinkage = |side: bool| extremes(start.side(side)).0 / extremes(scaling.side(side)).0;
        if !has_converged
            || shrinkage(false) * shrinkage(true) > 4.0 * (self.count(false).max(self.count(true)) as f64).sqrt()
        {
            scaling = run(true, MAX_SWEEPS).1;
        }
        // A line of zeros takes the least weight. The two sides then share the matrix's own scale.
        let [rows, cols] = [&scaling.rows, &scaling.cols].map(|side| match extremes(side) {
            (_, 0.0) => (1.0, 1.0),
            (least, largest) => (least, least.sqrt() * largest.sqrt()),
        });
        let share = unit_scale(rows.1.sqrt() / cols.1.sqrt());
        scaling.rows.iter_mut().for_each(|weight| *weight = weight.max(rows.0) * share);
        scaling.cols.iter_mut().for_each(|weight| *weight = weight.max(cols.0) / share);
        scaling
    }

    /// For a matrix without its diagonal: `scaling`, but with more weight on the lines that it makes small only
    /// for their diagonal entry's sake. A penalty then costs the rest of its row no digits.
    pub fn raise(&self, mut scaling: Scaling) -> Scaling {
        let target = extremes(&self.scaled_norms(&scaling)[0]).1;
        for columns in [false, true] {
            let norms = self.norms(columns, Some(scaling.side(!columns)));
            let weights = if columns { &mut scaling.cols } else { &mut scaling.rows };
            let most = extremes(weights).1;
            for (weight, size) in weights.iter_mut().zip(norms) {
                if size > 0.0 && 16.0 * size * *weight < target {
                    *weight = unit_scale(2.0 * size / target).min(most);
                }
            }
        }
        scaling
    }

    /// The weights of the similarity that gives each row about the norm of its column. The diagonal counts
    /// too, so what is small beside it is left alone (James, Langou and Lowery, "On matrix balancing and
    /// eigenvector computation", 2014). Each start says whether units explain it.
    pub fn balance(&self, starts: Vec<(Vec<f64>, bool)>) -> Vec<f64> {
        let norms =
            |weights: &[f64]| self.scaled_norms(&Scaling { rows: weights.to_vec(), cols: reciprocals(weights) });
        let begin = |(mut weights, is_explained): (Vec<f64>, bool)| {
            let [rows, cols] = balanced(&mut weights, &norms);
            let bits = |size: f64| if size > 0.0 { size.log2() } else { 2000.0 };
            let merit = rows.iter().zip(&cols).map(|(&row, &col)| -bits(row) - bits(col)).collect();
            Candidate { merit, is_doubtful: !is_explained, risk: 0.0, weights }
        };
        best(starts.into_iter().map(begin)).expect("there is a start")
    }
}

/// Changes `weights` until the two lists of `norms` agree, and returns those. The first list grows with the
/// weights, and the second shrinks.
pub(crate) fn balanced(weights: &mut [f64], norms: &dyn Fn(&[f64]) -> [Vec<f64>; 2]) -> [Vec<f64>; 2] {
    let mut sizes = norms(weights);
    for _ in 0..4 * MAX_SWEEPS {
        let mut changed = false;
        for (weight, (&row, &col)) in weights.iter_mut().zip(sizes[0].iter().zip(&sizes[1])) {
            // All weights move at once, so each goes half the way.
            let bits = ((col.log2() - row.log2()) / 4.0).trunc();
            if bits.is_finite() && bits != 0.0 {
                (*weight, changed) = ((*weight * bits.exp2()).clamp(0.5f64.powi(500), 2f64.powi(500)), true);
            }
        }
        if !changed {
            break;
        }
        sizes = norms(weights);
    }
    sizes
}

struct Candidate<X> {
    /// In bits, for each line.
    merit: Vec<f64>,
    is_doubtful: bool,
    /// By how many bits the weights may spoil the error in norm.
    risk: f64,
    weights: X,
}

/// The first candidate that no later one beats by more than the estimates' noise. A doubtful one must gain more
/// on average than a line's norm can exceed its largest entry, and a risky one half its risk in some line.
fn best<X>(candidates: impl Iterator<Item = Candidate<X>>) -> Option<X> {
    let better = |old: Candidate<X>, new: Candidate<X>| {
        let (gains, count) = (new.merit.iter().zip(&old.merit).map(|(new, old)| new - old), old.merit.len() as f64);
        let is_worth_it = new.risk <= old.risk || gains.clone().any(|gain| 2.0 * gain > new.risk - old.risk);
        let wins = is_worth_it
            && match new.is_doubtful {
                true => gains.sum::<f64>() / count > 1.0 + count.log2() / 2.0,
                false => gains.map(|gain| gain - gain.clamp(-3.0, 3.0)).sum::<f64>() > 2.0,
            };
        if wins { new } else { old }
    };
    candidates.reduce(better).map(|leader| leader.weights)
}
