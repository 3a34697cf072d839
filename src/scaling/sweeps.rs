//! Equilibration and balancing by sweeps over estimated norms (Bradley and Murray, "Matrix-free approximate
//! equilibration", 2011; Osborne, J. ACM 7(4), 1960).
//!
//! Sweeps settle a dense matrix at once, but creep along a banded one. So they begin from several guesses, and keep the
//! first that no later one clearly beats.

use super::{Scaling, are_well_scaled, extremes, scale_rows};
use crate::dense::random::Random;
use crate::dense::{Apply, Mat, Scalar, norm, unit_scale};
use crate::runtime::{checkpoint, join};

/// With this many vectors, hardly one estimate in a million is off by a factor of 3.
const PROBES: usize = 16;
/// A scaled norm in this range needs no other weight. It absorbs the noise of the estimates.
const SETTLED: std::ops::Range<f64> = 0.4..3.0;
/// What that noise may add to the weights of a row and its column.
const NOISE_BITS: f64 = 3.0;
/// A scaled diagonal entry of this size holds a good part of its row, so that no other start can do much better.
const STRONG_DIAGONAL: f64 = 0.25;
/// Times the root of the order: by how much an error may exceed the matrix's entries, or a diagonal entry fall below 1.
const LATITUDE: f64 = 16.0;
/// What stands for the logarithm of a weight or a norm that is zero.
const ZERO_BITS: f64 = -2000.0;
/// Sweeps that have not settled by then are creeping.
const MAX_SWEEPS: usize = 4;

/// A guess at the weights of one side. A zero marks one that is unknown.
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
}

impl<'a, T: Scalar> Norms<'a, T> {
    pub fn new(rows: usize, cols: usize, apply: &'a Apply<'a, T>, diagonal: Vec<f64>) -> Self {
        let mut random = Random::at(rows, cols);
        Self { apply, diagonal, probes: [cols, rows].map(|size| random.signs(size, PROBES)) }
    }

    fn count(&self, columns: bool) -> usize {
        self.probes[usize::from(!columns)].rows()
    }

    /// About the norm of each column, or of each row, when the other side has these weights. One that has underflowed
    /// or overflowed is zero.
    fn measure(&self, columns: bool, weights: &[f64], diagonal: &[f64]) -> Vec<f64> {
        checkpoint();
        let image = (self.apply)(columns, &scale_rows(&self.probes[usize::from(columns)], weights)).adjoint();
        let on_diagonal = |i: usize| diagonal.get(i).map_or(0.0, |entry| entry * weights[i]);
        let size = |i: usize| (norm(image.col(i)) / (PROBES as f64).sqrt()).max(on_diagonal(i));
        (0..image.cols()).map(size).map(|size| if size.is_normal() { size } else { 0.0 }).collect()
    }

    /// The same, with the diagonal. `None` stands for weights of 1.
    pub fn of(&self, columns: bool, weights: Option<&[f64]>) -> Vec<f64> {
        self.measure(columns, weights.unwrap_or(&vec![1.0; self.count(!columns)]), &self.diagonal)
    }

    /// The norms of the rows and of the columns of the scaled matrix.
    pub fn scaled(&self, scaling: &Scaling) -> [Vec<f64>; 2] {
        let side = |columns: bool| {
            let norms = self.of(columns, Some(scaling.side(!columns)));
            norms.iter().zip(scaling.side(columns)).map(|(size, weight)| size * weight).collect()
        };
        join(|| side(false), || side(true)).into()
    }

    /// The norms of the rows and of the columns, if the matrix needs no weights.
    pub fn if_well_scaled(&self) -> Option<[Vec<f64>; 2]> {
        let [rows, cols] = self.scaled(&Scaling::none(self.count(false), self.count(true)));
        are_well_scaled(&rows, &cols).then_some([rows, cols])
    }

    /// Brings the rows, or the columns, to their norm, which is 1 for a row. One that is up to `slack` times too large
    /// stays so. Returns whether any weight changed.
    fn sweep(&self, scaling: &mut Scaling, columns: bool, slack: f64) -> bool {
        let norms = self.of(columns, Some(scaling.side(!columns)));
        let target = if columns { (self.count(false) as f64 / self.count(true) as f64).sqrt() } else { 1.0 };
        let mut changed = false;
        for (weight, size) in if columns { &mut scaling.cols } else { &mut scaling.rows }.iter_mut().zip(norms) {
            if size == 0.0 {
                *weight = 0.0;
            } else if !(SETTLED.start..SETTLED.end * slack).contains(&(size / target * *weight)) {
                (*weight, changed) = (unit_scale(size / target), true);
            }
        }
        changed
    }

    /// The weights that give all rows one norm, and all columns too. Plain sweeps, the rows first, are the last start.
    pub fn equilibrate(&self, starts: Vec<Start>) -> Scaling {
        let (m, n) = (self.count(false), self.count(true));
        if m.min(n) == 0 {
            return Scaling::none(m, n);
        }
        let (root, size) = ((m.max(n) as f64).sqrt(), extremes(&self.of(false, None)).1);
        let (mut safe, mut risky, last) = (Vec::new(), Vec::new(), starts.len());
        for (k, start) in starts.into_iter().chain([Start::Cols(vec![1.0; n])]).enumerate() {
            let (mut weights, columns) = match start {
                Start::Rows(rows) => (Scaling { rows, cols: vec![0.0; n] }, true),
                Start::Cols(cols) => (Scaling { rows: vec![0.0; m], cols }, false),
            };
            self.sweep(&mut weights, columns, 1.0);
            self.sweep(&mut weights, !columns, 1.0);
            // Among scalings with rows and columns of norm 1, the largest determinant is the best conditioned.
            let (bits, count) = (|weight: f64| weight.log2().max(ZERO_BITS), m.max(n));
            let merit = (0..count).map(|k| bits(weights.rows[k * m / count]) + bits(weights.cols[k * n / count]));
            // An error where the heaviest row meets the heaviest column may far exceed the matrix's own entries.
            let risk = -[extremes(&weights.rows).0, extremes(&weights.cols).0, size, LATITUDE * root]
                .map(bits)
                .iter()
                .sum::<f64>();
            let entries = self.diagonal.iter().enumerate().map(|(i, entry)| entry * weights.rows[i] * weights.cols[i]);
            let weakest = entries.reduce(f64::min).unwrap_or(0.0);
            if risk <= 0.0 || k == last {
                safe.push(Candidate { merit: merit.collect(), risk: 0.0, weights });
                if weakest >= STRONG_DIAGONAL {
                    break;
                }
            } else if LATITUDE * root * weakest >= 1.0 {
                // Without a strong diagonal the matrix may be singular by its zeros, and any drift then has merit.
                risky.push(Candidate { merit: merit.collect(), risk, weights });
            }
        }
        self.settle(best(safe.into_iter().chain(risky)), root)
    }

    /// Improves weights that are nearly right. `root` is that of the order.
    ///
    /// Where zeros rule out equal norms, sweeps would shrink some weights for ever, and errors there would grow as much.
    /// So sweeps count only if they converge without that; else only small rows and columns are raised.
    fn settle(&self, start: Scaling, root: f64) -> Scaling {
        let run = |slack: f64, sweeps: usize| {
            let mut scaling = start.clone();
            let is_still = |_| !(self.sweep(&mut scaling, true, slack) | self.sweep(&mut scaling, false, slack));
            ((0..sweeps).any(is_still), scaling)
        };
        let (has_converged, mut scaling) = run(1.0, MAX_SWEEPS);
        let shrinkage = |side: bool| extremes(start.side(side)).0 / extremes(scaling.side(side)).0;
        if !has_converged || shrinkage(false) * shrinkage(true) > 4.0 * root {
            scaling = run(8.0 * root, 4 * MAX_SWEEPS).1;
        }
        // A row that seems zero takes the largest weight, so that whatever it holds is kept. The two sides then share
        // the matrix's own size.
        let [rows, cols] = [&scaling.rows, &scaling.cols].map(|side| Some(extremes(side)).filter(|ends| ends.1 > 0.0));
        let (rows, cols) = (rows.unwrap_or((1.0, 1.0)), cols.unwrap_or((1.0, 1.0)));
        let middle = |(least, largest): (f64, f64)| (least.sqrt() * largest.sqrt()).sqrt();
        let share = unit_scale(middle(rows) / middle(cols));
        let finish = |side: &[f64], largest: f64, factor: f64| {
            side.iter().map(|&weight| if weight > 0.0 { weight } else { largest } * factor).collect()
        };
        Scaling { rows: finish(&scaling.rows, rows.1, share), cols: finish(&scaling.cols, cols.1, share.recip()) }
    }

    /// The weights for truncating a matrix that `scaling` equilibrates. They are larger where only a diagonal entry,
    /// which is stored exactly, made them small. A penalty then costs the rest of its row no digits.
    pub fn for_truncation(&self, mut scaling: Scaling) -> Scaling {
        let rows = self.measure(false, &scaling.cols, &[]);
        let target = rows.iter().zip(&scaling.rows).map(|(size, weight)| size * weight).fold(0.0, f64::max);
        for columns in [false, true] {
            let norms = if columns { self.measure(true, &scaling.rows, &[]) } else { rows.clone() };
            let weights = if columns { &mut scaling.cols } else { &mut scaling.rows };
            let largest = extremes(weights).1;
            for (weight, size) in weights.iter_mut().zip(norms) {
                if size > 0.0 && 16.0 * size * *weight < target {
                    *weight = unit_scale(2.0 * size / target).min(largest);
                }
            }
        }
        scaling
    }
}

/// The weights of the similarity that gives each row about the norm of its column, from the best of the `starts`.
/// `norms` gives both lists under some weights. The diagonal counts too, so what is small beside it is left alone
/// (James, Langou and Lowery, "On matrix balancing and eigenvector computation", 2014).
pub(crate) fn balance(starts: Vec<Vec<f64>>, norms: &dyn Fn(&[f64]) -> [Vec<f64>; 2]) -> Vec<f64> {
    best(starts.into_iter().map(|mut weights| {
        let mut sizes = norms(&weights);
        for _ in 0..16 * MAX_SWEEPS {
            // All weights move at once, so each goes half the way.
            let step = |i: usize| {
                Some(((sizes[1][i].log2() - sizes[0][i].log2()) / 4.0).trunc()).filter(|bits| bits.is_finite())
            };
            let moved = |(i, weight): (usize, &f64)| {
                (weight * step(i).unwrap_or(0.0).exp2()).clamp(0.5f64.powi(500), 2f64.powi(500))
            };
            let next: Vec<f64> = weights.iter().enumerate().map(moved).collect();
            if next == weights {
                break;
            }
            (sizes, weights) = (norms(&next), next);
        }
        let bits = |size: f64| if size > 0.0 { size.log2() } else { -ZERO_BITS };
        let merit = sizes[0].iter().zip(&sizes[1]).map(|(&row, &col)| -bits(row) - bits(col)).collect();
        Candidate { merit, risk: 0.0, weights }
    }))
}

struct Candidate<X> {
    /// In bits, for each row.
    merit: Vec<f64>,
    /// By how many bits the weights may spoil the error in norm.
    risk: f64,
    weights: X,
}

/// The first candidate that no later one beats by more than the estimates' noise. A riskier one must
/// also gain half its risk in some row.
fn best<X>(candidates: impl Iterator<Item = Candidate<X>>) -> X {
    let better = |old: Candidate<X>, new: Candidate<X>| {
        let gains = new.merit.iter().zip(&old.merit).map(|(new, old)| new - old);
        let is_worth_the_risk = gains.clone().any(|gain| 2.0 * gain > new.risk - old.risk);
        // Where gains and losses cancel, as for a permutation, what is left of their sum is noise too: about three
        // standard deviations of it do not count.
        let losers = gains.clone().filter(|&gain| gain < -NOISE_BITS).count() as f64;
        let clear_gain: f64 = gains.map(|gain| gain - gain.clamp(-NOISE_BITS, NOISE_BITS)).sum();
        let by_chance = 2.0 + 4.0 * NOISE_BITS * losers.sqrt();
        if is_worth_the_risk && clear_gain > by_chance { new } else { old }
    };
    candidates.reduce(better).expect("there is a candidate").weights
}
