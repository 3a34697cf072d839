//! Links between indices, which measure how far the entries near the diagonal are from symmetric in modulus.
//!
//! The step of a link from i to an earlier j is log2 √|A(j, i) / A(i, j)|. A diagonal similarity with the ratio
//! d(i) / d(j) = 2^step gives those two entries one modulus.

use crate::dense::{Mat, Scalar};
use crate::error::Result;
use std::ops::Range;

/// How far from the diagonal a link is sought, at least.
const BANDWIDTH: usize = 128;
/// A far link needs a coupling of at least this fraction of the strongest.
const FAR_COUPLING: f64 = 1e-3;

/// Returns the diagonal block at these indices.
pub(crate) type PrincipalSubmatrix<'a, T> = dyn Fn(Range<usize>) -> Result<Mat<T>> + 'a;

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub index: usize,
    pub earlier: usize,
    pub step: f64,
}

/// Two sets of links. Each has at most one link for an index, in the order of the indices.
#[derive(Default)]
pub(super) struct Links {
    /// To the earlier index that is most strongly coupled.
    pub strongest: Vec<Link>,
    /// To the earliest index that was looked at, if that is coupled too, and otherwise as above. A dense matrix then has
    /// short chains, along which a slight asymmetry does not add up.
    pub far: Vec<Link>,
}

impl Links {
    /// For a matrix whose diagonal gets modulus 1 from the congruence by `roots`. O(n).
    ///
    /// If A(i, j) has no nonzero A(j, i) to be matched with, its link scales it to `share` times √|A(i, i) * A(j, j)|.
    pub fn new<T: Scalar>(roots: &[f64], window: &PrincipalSubmatrix<'_, T>, share: f64) -> Result<Self> {
        let mut links = Self::default();
        for start in (0..roots.len()).step_by(BANDWIDTH) {
            let (first, end) = (start.saturating_sub(BANDWIDTH), roots.len().min(start + BANDWIDTH));
            let block = window(first..end)?;
            let entry = |i: usize, j: usize| block[(i - first, j - first)].abs() * roots[i] * roots[j];
            for i in start..end {
                let coupling = |j: usize| (entry(i, j) * entry(j, i)).sqrt();
                let link = |j: usize| {
                    let step = match (entry(i, j), entry(j, i)) {
                        (lower, upper) if coupling(j) > 0.0 => (upper.log2() - lower.log2()) / 2.0,
                        (lower, upper) if lower > upper => (share / lower).log2(),
                        (_, upper) => (upper / share).log2(),
                    };
                    step.is_finite().then_some(Link { index: i, earlier: j, step })
                };
                let coupled = (first..i).map(|j| (j, coupling(j))).filter(|&(_, size)| size > 0.0);
                let (strongest, far) = match coupled.max_by(|a, b| a.1.total_cmp(&b.1)) {
                    Some((j, size)) => (Some(j), (coupling(first) >= FAR_COUPLING * size).then_some(first)),
                    None => ((first..i).rfind(|&j| entry(i, j) + entry(j, i) > 0.0), None),
                };
                links.strongest.extend(strongest.and_then(link));
                links.far.extend(far.or(strongest).and_then(link));
            }
        }
        Ok(links)
    }
}

/// For each of n indices, the sum of `value` along the chain of `links` that ends there.
pub(super) fn chain_sums(n: usize, links: &[Link], value: impl Fn(&Link) -> f64) -> Vec<f64> {
    let mut sums = vec![0.0; n];
    for link in links {
        sums[link.index] = sums[link.earlier] + value(link);
    }
    sums
}
