//! The diagonal similarity that makes the entries near the diagonal symmetric in modulus.
//!
//! Its scaling factors add up the steps of the [links](super::links). That undoes a diagonal similarity of a banded
//! matrix, for which sweeps converge very slowly. But it also undoes the matrix's own asymmetry, such as that of a
//! convection term, so a guess tries to leave that out. Unless it is scaled at random, a periodic stencil shows more:
//! its mean convection, which none of these similarities then undoes, and at its corners the trend of the scaling.

use super::links::{LARGE_STEP, Link, Links, ReadBlock, chain_sums};
use super::{extremes, median, median_deviation};
use crate::dense::Scalar;
use crate::error::Result;

/// The largest exponent of a scaling factor, which leaves the entries half the range of `f64`.
const MAX_BITS: f64 = 500.0;
/// Logarithms of scaling factors that deviate by no more than this, a factor of two, count as constant.
const NEGLIGIBLE_BITS: f64 = 1.0;
/// The bits of trend that are put down to bad scaling for each bit by which the diagonal entries deviate in size.
const TREND_PER_DIAGONAL_BIT: f64 = 0.75;
/// Steps count as random if their sums stay within this many standard deviations of a random walk.
const RANDOM_WALK_DEVIATIONS: f64 = 4.0;

/// The binary logarithms of the scaling factors of some similarities.
pub(crate) struct Symmetrizer {
    /// Those that make the strongest links symmetric.
    pub log2_factors: Vec<f64>,
    /// A guess at those that undo only the bad scaling, and leave the matrix its own asymmetry.
    log2_guess: Vec<f64>,
    /// If the guess has kept a trend that may be convection, the same without it.
    log2_detrended: Option<Vec<f64>>,
}

fn centred(values: &[f64]) -> Vec<f64> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter().map(|value| value - mean).collect()
}

fn small_or(step: f64, otherwise: f64) -> f64 {
    if step.abs() < LARGE_STEP { step } else { otherwise }
}

/// The similarity that the diagonal shows, plus the large steps that it does not explain. `None` unless the other steps
/// are small, and add up to little or to no more than a random walk would.
///
/// A scaling of the rows alone, of the columns alone, or of both alike, can be read off the diagonal. Entries that
/// differ at random from their transposed ones add a random walk to it.
fn shown_by_diagonal(links: &[Link], inverse_roots: &[f64]) -> Option<Vec<f64>> {
    let n = inverse_roots.len();
    // The `imbalance` is 0 if rows and columns are scaled alike, 1 if only columns are, and -1 if only rows are.
    let unexplained = |imbalance: f64, link: &Link| {
        link.step + imbalance * (inverse_roots[link.index].log2() - inverse_roots[link.earlier].log2())
    };
    let with_misfit = |imbalance: f64| {
        (imbalance, links.iter().map(|link| unexplained(imbalance, link).abs().min(LARGE_STEP)).sum::<f64>())
    };
    let (imbalance, misfit) = [0.0, 1.0, -1.0].map(with_misfit).into_iter().min_by(|a, b| a.1.total_cmp(&b.1))?;
    let noise = |link: &Link| small_or(unexplained(imbalance, link), 0.0);
    // The variance is taken from the changes between steps, so that a smooth scaling does not count as noise.
    let mut variances = vec![0.0; n];
    for pair in links.windows(2) {
        variances[pair[1].index] = (noise(&pair[1]) - noise(&pair[0])).powi(2) / 2.0;
    }
    let deviation = extremes(&chain_sums(n, links, |link| variances[link.index])).1.sqrt();
    let limit = LARGE_STEP.max(RANDOM_WALK_DEVIATIONS * deviation);
    let is_random = chain_sums(n, links, noise).iter().all(|bits| bits.abs() <= limit);
    let fits = misfit <= NEGLIGIBLE_BITS * links.len() as f64;
    (fits && is_random).then(|| chain_sums(n, links, |link| link.step - noise(link)))
}

/// The `log2_factors` of these `links`, less their trend: what adds up steadily along the diagonal. Convection looks
/// just like a scaling that grows in that way. Also returns whether the trend is more likely a scaling, which is so if
/// the diagonal varies about as much.
fn without_trend(log2_factors: &[f64], links: &[Link], log2_diagonal: &[f64]) -> (Vec<f64>, bool) {
    let n = log2_factors.len();
    let mut max_trend = NEGLIGIBLE_BITS + TREND_PER_DIAGONAL_BIT * median_deviation(log2_diagonal);
    let large_steps: Vec<f64> = links.iter().map(|link| link.step.abs()).filter(|&step| step >= LARGE_STEP).collect();
    let trend = if 2 * large_steps.len() < n {
        // A large step is taken to contain the median small step as trend.
        let typical = median(links.iter().map(|link| link.step).filter(|step| step.abs() < LARGE_STEP).collect());
        chain_sums(n, links, |link| small_or(link.step, typical))
    } else {
        // Where most steps are large, the small ones do not show the trend. It is fitted by least squares instead.
        let places = centred(&chain_sums(n, links, |link| (link.index - link.earlier) as f64));
        let moment = |values: &[f64]| places.iter().zip(values).map(|(place, value)| place * value).sum::<f64>();
        let slope = moment(log2_factors) / moment(&places).max(1.0);
        max_trend += median(large_steps);
        places.iter().map(|place| slope * place).collect()
    };
    let size = centred(&trend).iter().map(|bits| bits.abs()).sum::<f64>() / n as f64;
    (log2_factors.iter().zip(trend).map(|(bits, trend)| bits - trend).collect(), size <= max_trend)
}

/// Adds the linear trend after which the last of the `log2_factors` exceeds the first by `step`.
fn add_trend_to(step: f64, log2_factors: &mut [f64]) {
    let last = log2_factors.len() - 1;
    let slope = (step - (log2_factors[last] - log2_factors[0])) / last as f64;
    log2_factors.iter_mut().enumerate().for_each(|(i, bits)| *bits += slope * i as f64);
}

impl Symmetrizer {
    /// For a matrix whose `diagonal` has these moduli. See [`Links::new`] for `one_sided_size`. O(n).
    pub fn new<T: Scalar>(diagonal: &[f64], read: &ReadBlock<'_, T>, one_sided_size: f64) -> Result<Self> {
        let logs: Vec<f64> = diagonal.iter().filter(|&&entry| entry > 0.0).map(|entry| entry.log2()).collect();
        let typical = median(logs.clone());
        let inverse_root = |entry: &f64| if *entry > 0.0 { *entry } else { typical.exp2() }.sqrt().recip();
        let inverse_roots: Vec<f64> = diagonal.iter().map(inverse_root).collect();
        let links = Links::new(&inverse_roots, read, one_sided_size)?;
        let log2_factors = chain_sums(diagonal.len(), &links.strongest, |link| link.step);
        let (mut log2_guess, mut log2_detrended) = match shown_by_diagonal(&links.far, &inverse_roots) {
            Some(shown) => (shown, None),
            None => match without_trend(&log2_factors, &links.strongest, &logs) {
                (detrended, true) => (log2_factors.clone(), Some(detrended)),
                (detrended, false) => (detrended, None),
            },
        };
        if let Some(step) = links.across_corners {
            add_trend_to(step, &mut log2_guess);
            log2_detrended = None;
        }
        Ok(Self { log2_factors, log2_guess, log2_detrended })
    }

    /// The scaling factors that make the strongest links symmetric.
    pub fn factors(&self) -> Vec<f64> {
        powers_of_two(&self.log2_factors)
    }

    /// Those that are guessed to undo only the bad scaling.
    pub fn guessed_factors(&self) -> Vec<f64> {
        powers_of_two(&self.log2_guess)
    }

    /// A second guess, in case the trend of the first is convection after all.
    pub fn detrended_factors(&self) -> Option<Vec<f64>> {
        self.log2_detrended.as_deref().map(powers_of_two)
    }
}

/// The factors with these binary logarithms, centred and rounded.
fn powers_of_two(bits: &[f64]) -> Vec<f64> {
    centred(bits).into_iter().map(|bits| bits.round().clamp(-MAX_BITS, MAX_BITS).exp2()).collect()
}
