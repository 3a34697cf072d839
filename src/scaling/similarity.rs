//! The diagonal similarity that makes the entries near the diagonal symmetric in modulus.
//!
//! Each index i is linked to the earlier index j that it is most strongly coupled with, and gets the scaling factor
//! d(i) = d(j) * √|A(j, i) / A(i, j)|, under which those two entries have one modulus. That undoes a diagonal
//! similarity of a banded matrix, for which sweeps converge very slowly. The step of a link is log2(d(i) / d(j)).

use crate::dense::{Mat, Scalar};
use crate::error::Result;
use std::ops::Range;

/// How far from the diagonal a link is sought, at least.
const BANDWIDTH: usize = 128;
/// A step of this many bits or more is put down to bad scaling. A smaller one may come from a convection term.
const LARGE_STEP: f64 = 4.0;
/// The largest exponent of a scaling factor, which leaves the entries half the range of `f64`.
const MAX_BITS: f64 = 500.0;
/// Logarithms of scaling factors that deviate by no more than this, a factor of two, count as constant.
const NEGLIGIBLE_BITS: f64 = 1.0;
/// The bits of trend that are put down to bad scaling for each bit by which the diagonal entries deviate in size.
const TREND_PER_DIAGONAL_BIT: f64 = 0.75;

/// Returns the diagonal block at these indices.
pub(crate) type PrincipalSubmatrix<'a, T> = dyn Fn(Range<usize>) -> Result<Mat<T>> + 'a;

/// The diagonal similarity, split so that its steady growth along the diagonal can be left out.
pub(crate) struct Symmetrizer {
    /// The binary logarithms of the scaling factors.
    pub log2_factors: Vec<f64>,
    /// The part of `bits` that adds up steadily along the diagonal.
    trend: Vec<f64>,
    /// The largest trend that is put down to bad scaling, given how the diagonal varies and how large the steps are.
    max_trend: f64,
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
    /// For a matrix whose `diagonal` has these moduli. O(n).
    ///
    /// If A(i, j) has no nonzero A(j, i) to be matched with, it is scaled to `share` times √|A(i, i) * A(j, j)|.
    pub fn new<T: Scalar>(diagonal: &[f64], window: &PrincipalSubmatrix<'_, T>, share: f64) -> Result<Self> {
        let logs: Vec<f64> = diagonal.iter().filter(|&&entry| entry > 0.0).map(|entry| entry.log2()).collect();
        let n = diagonal.len();
        let typical = median(logs.clone());
        let root = |entry: &f64| if *entry > 0.0 { *entry } else { typical.exp2() }.sqrt().recip();
        let roots: Vec<f64> = diagonal.iter().map(root).collect();
        // Sums along the chain of links that ends at each index: of all steps, of the small ones, and of i - j.
        let [mut bits, mut small_step_sums, mut distances] = [(); 3].map(|()| vec![0.0; n]);
        let mut large_steps = vec![0.0];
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
                    bits[i] = bits[j] + step;
                    distances[i] = distances[j] + (i - j) as f64;
                    small_step_sums[i] = small_step_sums[j] + if step.abs() < LARGE_STEP { step } else { 0.0 };
                    large_steps.extend((step.abs() >= LARGE_STEP).then_some(step.abs()));
                }
            }
        }
        // If only the rows or only the columns are scaled, the diagonal shows the whole similarity.
        let is_one_sided = [1.0, -1.0].iter().any(|sign| {
            let other_side: Vec<f64> = bits.iter().zip(&roots).map(|(bits, root)| bits + sign * root.log2()).collect();
            median_deviation(&other_side) <= NEGLIGIBLE_BITS
        });
        let mut max_trend = if is_one_sided {
            f64::INFINITY
        } else {
            NEGLIGIBLE_BITS + TREND_PER_DIAGONAL_BIT * median_deviation(&logs)
        };
        if 2 * large_steps.len() <= n {
            return Ok(Self { log2_factors: bits, trend: small_step_sums, max_trend });
        }
        // Where most steps are large, the small ones do not show the trend. It is fitted by least squares instead.
        let places = centred(&distances);
        let moment = |values: &[f64]| places.iter().zip(values).map(|(place, value)| place * value).sum::<f64>();
        let slope = moment(&bits) / moment(&places).max(1.0);
        max_trend += median(large_steps);
        Ok(Self { log2_factors: bits, trend: places.iter().map(|place| slope * place).collect(), max_trend })
    }

    /// The scaling factors, as powers of two. A convection term looks just like a scaling that grows steadily along the
    /// diagonal. So the trend is left out, unless the diagonal shows such a scaling too, or it is asked for.
    pub fn scaling_factors(&self, with_trend: bool) -> Vec<f64> {
        let size = centred(&self.trend).iter().map(|bits| bits.abs()).sum::<f64>() / self.log2_factors.len() as f64;
        let left_out = if with_trend || size <= self.max_trend { 0.0 } else { 1.0 };
        let bits: Vec<f64> =
            self.log2_factors.iter().zip(&self.trend).map(|(bits, trend)| bits - left_out * trend).collect();
        centred(&bits).into_iter().map(|bits| bits.round().clamp(-MAX_BITS, MAX_BITS).exp2()).collect()
    }
}
