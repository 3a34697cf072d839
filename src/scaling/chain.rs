//! Guesses at the weights of a square matrix from its entries near the diagonal.
//!
//! Each index is linked to the earlier one that it is most strongly coupled with, and weighted so that the
//! two entries of the link get one modulus. That undoes any diagonal scaling of a matrix with symmetric
//! moduli. Convection looks just like a steady change of units, so a second guess leaves the trend out.

use super::Start;
use crate::dense::{Mat, Scalar};
use crate::error::Result;
use std::ops::Range;

/// How far from the diagonal a link is sought, at least.
const REACH: usize = 128;
/// A link that changes the weight by more bits than this is a jump.
const GENTLE: f64 = 4.0;
/// The largest exponent of a weight.
const MAX_BITS: f64 = 500.0;

/// Returns the diagonal block at these indices.
pub(crate) type Window<'a, T> = dyn Fn(Range<usize>) -> Result<Mat<T>> + 'a;

/// The binary logarithms of the weights of a similarity.
pub(crate) struct Chain {
    pub bits: Vec<f64>,
    /// Each index's distance from the one that its links lead back to.
    distances: Vec<f64>,
    /// The change in `bits` for each index that a link spans.
    slopes: Vec<f64>,
    /// The part of `bits` that gentle links have added up.
    drift: Vec<f64>,
    /// The three largest changes in `bits` along one link, in ascending order.
    jumps: [f64; 3],
}

/// For each diagonal entry, 1 over the root of its modulus; 0 for a zero.
pub(crate) fn inverse_roots<T: Scalar>(diagonal: &[T]) -> Vec<f64> {
    diagonal.iter().map(|entry| if *entry == T::ZERO { 0.0 } else { entry.abs().sqrt().recip() }).collect()
}

fn power_of_two(bits: f64) -> f64 {
    bits.round().clamp(-MAX_BITS, MAX_BITS).exp2()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

/// The median, and the median distance from it.
fn usual(values: &[f64]) -> (f64, f64) {
    let middle = median(values.to_vec());
    (middle, median(values.iter().map(|value| (value - middle).abs()).collect()))
}

fn centred(values: &[f64]) -> Vec<f64> {
    let centre = mean(values);
    values.iter().map(|value| value - centre).collect()
}

fn deviation(values: &[f64]) -> f64 {
    mean(&centred(values).iter().map(|value| value.abs()).collect::<Vec<_>>())
}

impl Chain {
    /// An entry whose opposite is zero is brought to `remnant` times the diagonal. O(n) windows' entries.
    pub fn new<T: Scalar>(diagonal: &[T], window: &Window<'_, T>, remnant: f64) -> Result<Self> {
        let (n, mut roots) = (diagonal.len(), inverse_roots(diagonal));
        let typical =
            Some(median(roots.iter().copied().filter(|&root| root > 0.0).collect())).filter(|&root| root > 0.0);
        roots.iter_mut().filter(|root| **root == 0.0).for_each(|root| *root = typical.unwrap_or(1.0));
        let mut chain = Self {
            bits: vec![0.0; n],
            distances: vec![0.0; n],
            slopes: Vec::new(),
            drift: vec![0.0; n],
            jumps: [0.0; 3],
        };
        for start in (0..n).step_by(REACH) {
            let (first, end) = (start.saturating_sub(REACH), n.min(start + REACH));
            let block = window(first..end)?;
            for i in start..end {
                let entry = |i: usize, j: usize| block[(i - first, j - first)].abs() * roots[i] * roots[j];
                let pairs = || (first..i).map(|j| (j, entry(i, j), entry(j, i)));
                let strongest = pairs().max_by(|a, b| (a.1 * a.2).total_cmp(&(b.1 * b.2)));
                let link = match strongest.filter(|(_, lower, upper)| lower * upper > 0.0) {
                    Some((j, lower, upper)) => Some((j, (upper.log2() - lower.log2()) / 2.0)),
                    None => pairs().rfind(|(_, lower, upper)| lower + upper > 0.0).map(|(j, lower, upper)| {
                        (j, if lower > upper { (remnant / lower).log2() } else { (upper / remnant).log2() })
                    }),
                };
                if let Some((j, step)) = link.filter(|link| link.1.is_finite()) {
                    (chain.bits[i], chain.distances[i]) = (chain.bits[j] + step, chain.distances[j] + (i - j) as f64);
                    chain.slopes.push(step / (i - j) as f64);
                    chain.drift[i] = chain.drift[j] + if step.abs() < GENTLE { step } else { 0.0 };
                    chain.jumps[0] = chain.jumps[0].max(step.abs());
                    chain.jumps.sort_by(f64::total_cmp);
                }
            }
        }
        Ok(chain)
    }

    /// The weights with their trend and without it, each with whether a change of units explains it.
    ///
    /// Units show in the diagonal, or in a jump between neighbours. Convection, or chance, only adds up.
    pub fn weights<T: Scalar>(&self, diagonal: &[T]) -> [(Vec<f64>, bool); 2] {
        let sizes: Vec<f64> =
            inverse_roots(diagonal).iter().filter(|&&root| root > 0.0).map(|root| root.log2()).collect();
        let smooth = 1.0 + 1.5 * usual(&sizes).1;
        let is_explained = |bits: &[f64]| deviation(bits) <= smooth + 0.6 * self.jumps.iter().sum::<f64>();
        let (is_whole_explained, level): (bool, Vec<f64>) = if usual(&self.slopes).1 < GENTLE / 2.0 {
            (
                deviation(&self.drift) <= smooth,
                self.bits.iter().zip(&self.drift).map(|(bits, drift)| bits - drift).collect(),
            )
        } else {
            // Where most links jump, only a fit can find the trend.
            let places = centred(&self.distances);
            let moment = |values: &[f64]| places.iter().zip(values).map(|(place, value)| place * value).sum::<f64>();
            let trend = moment(&self.bits) / moment(&places).max(1.0);
            (
                deviation(&self.bits) <= smooth + 0.6 * self.jumps[2],
                self.bits.iter().zip(&self.distances).map(|(bits, far)| bits - trend * far).collect(),
            )
        };
        let weights = |bits: &[f64]| centred(bits).into_iter().map(power_of_two).collect();
        [(weights(&self.bits), is_whole_explained && is_explained(&self.bits)), (weights(&level), is_explained(&level))]
    }

    /// The starts for an equilibration, the likeliest first.
    pub fn starts<T: Scalar>(&self, diagonal: &[T]) -> Vec<Start> {
        let (n, roots) = (diagonal.len(), inverse_roots(diagonal));
        let [whole, level] = self.weights(diagonal).map(|(weights, is_explained)| {
            let col = |(root, weight): (&f64, f64)| if *root == 0.0 { 0.0 } else { power_of_two(root.log2()) / weight };
            let cols = roots.iter().zip(weights).map(col).collect();
            if is_explained { Start::Cols(cols) } else { Start::Doubtful(cols) }
        });
        let mut starts = vec![Start::Cols(vec![1.0; n]), Start::Rows(vec![1.0; n]), level];
        starts.insert(if matches!(whole, Start::Cols(_)) { 0 } else { 3 }, whole);
        starts
    }
}
