//! The diagonal similarity that makes the entries near the diagonal symmetric in modulus.
//!
//! Each index is linked to the earlier one that it is most strongly coupled with, and weighted so that the two entries
//! of the link get one modulus. That undoes a change of units in a banded matrix, along which sweeps only creep.

use crate::dense::{Mat, Scalar};
use crate::error::Result;
use std::ops::Range;

/// How far from the diagonal a link is sought, at least.
const BANDWIDTH: usize = 128;
/// A link that changes the weight by more bits than this is a change of units; a smaller step may be convection.
const JUMP: f64 = 4.0;
/// The largest exponent of a weight, which leaves the entries half the range of `f64`.
const MAX_BITS: f64 = 500.0;

/// Returns the diagonal block at these indices.
pub(crate) type Window<'a, T> = dyn Fn(Range<usize>) -> Result<Mat<T>> + 'a;

/// The binary logarithms of the weights.
pub(crate) struct Symmetrizer {
    pub bits: Vec<f64>,
    /// The part of `bits` that adds up steadily along the diagonal.
    trend: Vec<f64>,
    /// How large a trend the sizes of the diagonal entries and the jumps account for.
    explained: f64,
}

fn centred(values: &[f64]) -> Vec<f64> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter().map(|value| value - mean).collect()
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

fn median_deviation(values: &[f64]) -> f64 {
    let middle = median(values.to_vec());
    median(values.iter().map(|value| (value - middle).abs()).collect())
}

impl Symmetrizer {
    /// `diagonal` holds moduli. An entry whose opposite is zero is brought to `share` times the diagonal. O(n).
    pub fn new<T: Scalar>(diagonal: &[f64], window: &Window<'_, T>, share: f64) -> Result<Self> {
        let logs: Vec<f64> = diagonal.iter().filter(|&&entry| entry > 0.0).map(|entry| entry.log2()).collect();
        let (n, typical) = (diagonal.len(), median(logs.clone()));
        let root = |entry: &f64| if *entry > 0.0 { *entry } else { typical.exp2() }.sqrt().recip();
        let roots: Vec<f64> = diagonal.iter().map(root).collect();
        let ([mut bits, mut gentle, mut distances], mut jumps) = ([(); 3].map(|()| vec![0.0; n]), vec![0.0]);
        for start in (0..n).step_by(BANDWIDTH) {
            let (first, end) = (start.saturating_sub(BANDWIDTH), n.min(start + BANDWIDTH));
            let block = window(first..end)?;
            for i in start..end {
                let entry = |i: usize, j: usize| block[(i - first, j - first)].abs() * roots[i] * roots[j];
                let pairs = || (first..i).map(|j| (j, entry(i, j), entry(j, i)));
                let strongest = pairs().max_by(|a, b| (a.1 * a.2).total_cmp(&(b.1 * b.2)));
                let link = match strongest.filter(|(_, lower, upper)| lower * upper > 0.0) {
                    Some((j, lower, upper)) => Some((j, (upper.log2() - lower.log2()) / 2.0)),
                    None => pairs().rfind(|(_, lower, upper)| lower + upper > 0.0).map(|(j, lower, upper)| {
                        (j, if lower > upper { (share / lower).log2() } else { (upper / share).log2() })
                    }),
                };
                if let Some((j, step)) = link.filter(|link| link.1.is_finite()) {
                    (bits[i], distances[i]) = (bits[j] + step, distances[j] + (i - j) as f64);
                    gentle[i] = gentle[j] + if step.abs() < JUMP { step } else { 0.0 };
                    jumps.extend((step.abs() >= JUMP).then_some(step.abs()));
                }
            }
        }
        // If only the rows or only the columns are scaled, the diagonal shows the whole similarity.
        let is_one_sided = [1.0, -1.0].iter().any(|sign| {
            let other_side: Vec<f64> = bits.iter().zip(&roots).map(|(bits, root)| bits + sign * root.log2()).collect();
            median_deviation(&other_side) <= 1.0
        });
        let mut explained = if is_one_sided { f64::INFINITY } else { 1.0 + 0.75 * median_deviation(&logs) };
        if 2 * jumps.len() <= n {
            return Ok(Self { bits, trend: gentle, explained });
        }
        // Where most links jump, only a least-squares line can find the trend.
        let places = centred(&distances);
        let moment = |values: &[f64]| places.iter().zip(values).map(|(place, value)| place * value).sum::<f64>();
        let slope = moment(&bits) / moment(&places).max(1.0);
        explained += median(jumps);
        Ok(Self { bits, trend: places.iter().map(|place| slope * place).collect(), explained })
    }

    /// The weights, as powers of two. Convection looks just like a steady change of units, so the trend is left
    /// out, unless the diagonal shows such a change too or it is asked for.
    pub fn scaling_factors(&self, with_trend: bool) -> Vec<f64> {
        let size = centred(&self.trend).iter().map(|bits| bits.abs()).sum::<f64>() / self.bits.len() as f64;
        let left_out = if with_trend || size <= self.explained { 0.0 } else { 1.0 };
        let bits: Vec<f64> = self.bits.iter().zip(&self.trend).map(|(bits, trend)| bits - left_out * trend).collect();
        centred(&bits).into_iter().map(|bits| bits.round().clamp(-MAX_BITS, MAX_BITS).exp2()).collect()
    }
}
