//! The diagonal similarity that makes the entries near the diagonal symmetric in modulus.
//!
//! Its scaling factors add up the steps of the [links](super::links). That undoes a diagonal similarity of a banded
//! matrix, for which sweeps converge very slowly. But it also undoes the matrix's own asymmetry, such as that of a
//! convection term. The part that may be due to this is called the trend.

use super::extremes;
use super::links::{Link, Links, PrincipalSubmatrix, chain_sums};
use crate::dense::Scalar;
use crate::error::Result;

/// A step of this many bits or more is put down to bad scaling. A smaller one may be the matrix's own.
const LARGE_STEP: f64 = 4.0;
/// The largest exponent of a scaling factor, which leaves the entries half the range of `f64`.
const MAX_BITS: f64 = 500.0;
/// Logarithms of scaling factors that deviate by no more than this, a factor of two, count as constant.
const NEGLIGIBLE_BITS: f64 = 1.0;
/// The bits of trend that are put down to bad scaling for each bit by which the diagonal entries deviate in size.
const TREND_PER_DIAGONAL_BIT: f64 = 0.75;
/// Steps count as random if their sums stay within this many standard deviations of a random walk.
const RANDOM_WALK_DEVIATIONS: f64 = 4.0;

/// The binary logarithms of the scaling factors.
pub(crate) struct Symmetrizer {
    pub log2_factors: Vec<f64>,
    /// The part of them that is put down to bad scaling.
    without_trend: Vec<f64>,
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

fn if_small(step: f64) -> f64 {
    if step.abs() < LARGE_STEP { step } else { 0.0 }
}

/// The similarity that the diagonal shows, plus a few large steps. `None` unless the rest looks like chance.
///
/// A scaling of the rows alone, of the columns alone, or of both alike, can be read off the diagonal, whose inverse
/// square roots are `roots`. Entries that differ at random from their transposed ones add a random walk to it.
fn shown_by_diagonal(links: &[Link], roots: &[f64]) -> Option<Vec<f64>> {
    let n = roots.len();
    let unexplained =
        |side: f64, link: &Link| link.step + side * (roots[link.index].log2() - roots[link.earlier].log2());
    let misfit = |side: f64| links.iter().map(|link| unexplained(side, link).abs().min(LARGE_STEP)).sum::<f64>();
    let (side, misfit) =
        [0.0, 1.0, -1.0].map(|side| (side, misfit(side))).into_iter().min_by(|a, b| a.1.total_cmp(&b.1))?;
    let chance = |link: &Link| if_small(unexplained(side, link));
    let deviation = extremes(&chain_sums(n, links, |link| chance(link).powi(2))).1.sqrt();
    let is_random = chain_sums(n, links, chance)
        .iter()
        .all(|bits| bits.abs() <= NEGLIGIBLE_BITS + RANDOM_WALK_DEVIATIONS * deviation);
    let fits = misfit <= NEGLIGIBLE_BITS * links.len() as f64;
    (fits && is_random).then(|| chain_sums(n, links, |link| link.step - chance(link)))
}

/// The `log2_factors` of these `links`, less what adds up steadily along the diagonal. A convection term looks just like
/// a scaling that grows in that way. So the trend is kept only if the logarithms of the diagonal vary about as much.
fn without_steady_growth(log2_factors: &[f64], links: &[Link], log2_diagonal: &[f64]) -> Vec<f64> {
    let n = log2_factors.len();
    let mut max_trend = NEGLIGIBLE_BITS + TREND_PER_DIAGONAL_BIT * median_deviation(log2_diagonal);
    let large_steps: Vec<f64> = links.iter().map(|link| link.step.abs()).filter(|&step| step >= LARGE_STEP).collect();
    let trend = if 2 * large_steps.len() < n {
        chain_sums(n, links, |link| if_small(link.step))
    } else {
        // Where most steps are large, the small ones do not show the trend. It is fitted by least squares instead.
        let places = centred(&chain_sums(n, links, |link| (link.index - link.earlier) as f64));
        let moment = |values: &[f64]| places.iter().zip(values).map(|(place, value)| place * value).sum::<f64>();
        let slope = moment(log2_factors) / moment(&places).max(1.0);
        max_trend += median(large_steps);
        places.iter().map(|place| slope * place).collect()
    };
    let size = centred(&trend).iter().map(|bits| bits.abs()).sum::<f64>() / n as f64;
    if size <= max_trend {
        log2_factors.to_vec()
    } else {
        log2_factors.iter().zip(trend).map(|(bits, trend)| bits - trend).collect()
    }
}

impl Symmetrizer {
    /// For a matrix whose `diagonal` has these moduli. See [`Links::new`] for `share`. O(n).
    pub fn new<T: Scalar>(diagonal: &[f64], window: &PrincipalSubmatrix<'_, T>, share: f64) -> Result<Self> {
        let logs: Vec<f64> = diagonal.iter().filter(|&&entry| entry > 0.0).map(|entry| entry.log2()).collect();
        let typical = median(logs.clone());
        let root = |entry: &f64| if *entry > 0.0 { *entry } else { typical.exp2() }.sqrt().recip();
        let roots: Vec<f64> = diagonal.iter().map(root).collect();
        let links = Links::new(&roots, window, share)?;
        let log2_factors = chain_sums(diagonal.len(), &links.strongest, |link| link.step);
        let without_trend = shown_by_diagonal(&links.far, &roots)
            .unwrap_or_else(|| without_steady_growth(&log2_factors, &links.strongest, &logs));
        Ok(Self { log2_factors, without_trend })
    }

    /// The scaling factors, as powers of two.
    pub fn scaling_factors(&self, with_trend: bool) -> Vec<f64> {
        let bits = if with_trend { &self.log2_factors } else { &self.without_trend };
        centred(bits).into_iter().map(|bits| bits.round().clamp(-MAX_BITS, MAX_BITS).exp2()).collect()
    }
}
