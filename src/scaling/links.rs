//! Links between indices, which measure how far the entries near the diagonal are from symmetric in modulus.
//!
//! The step of a link from i to an earlier j is log2 √|A(j, i) / A(i, j)|. A diagonal similarity with the ratio
//! d(i) / d(j) = 2^step gives those two entries one modulus. The strength of a link is √|A(i, j) * A(j, i)|, once the
//! diagonal is scaled to modulus 1. No diagonal scaling changes it.

use crate::dense::{Mat, Scalar};
use crate::error::Result;
use std::ops::Range;

/// How far from the diagonal a link is sought, at least.
const BANDWIDTH: usize = 128;
/// A far link needs at least this fraction of the strength of the strongest.
const FAR_STRENGTH: f64 = 1e-3;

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
    /// The strongest link of each index.
    pub strongest: Vec<Link>,
    /// Its longest link within reach, unless that is weak, and otherwise the strongest. A dense matrix then has
    /// short chains, along which a slight asymmetry does not add up.
    pub far: Vec<Link>,
}

impl Links {
    /// For a matrix with the `inverse_roots` 1 / √|A(i, i)|. O(n).
    ///
    /// If A(i, j) has no nonzero A(j, i) to be matched with, its link scales it to `one_sided_size` times
    /// √|A(i, i) * A(j, j)|.
    pub fn new<T: Scalar>(
        inverse_roots: &[f64],
        submatrix: &PrincipalSubmatrix<'_, T>,
        one_sided_size: f64,
    ) -> Result<Self> {
        let mut links = Self::default();
        for start in (0..inverse_roots.len()).step_by(BANDWIDTH) {
            let (first, end) = (start.saturating_sub(BANDWIDTH), inverse_roots.len().min(start + BANDWIDTH));
            let block = submatrix(first..end)?;
            let entry = |i: usize, j: usize| block[(i - first, j - first)].abs() * inverse_roots[i] * inverse_roots[j];
            for i in start..end {
                let strength = |j: usize| (entry(i, j) * entry(j, i)).sqrt();
                let link = |j: usize| {
                    let step = match (entry(i, j), entry(j, i)) {
                        (lower, upper) if strength(j) > 0.0 => (upper.log2() - lower.log2()) / 2.0,
                        (lower, upper) if lower > upper => (one_sided_size / lower).log2(),
                        (_, upper) => (upper / one_sided_size).log2(),
                    };
                    step.is_finite().then_some(Link { index: i, earlier: j, step })
                };
                let two_sided = (first..i).map(|j| (j, strength(j))).filter(|&(_, size)| size > 0.0);
                let (strongest, far) = match two_sided.max_by(|a, b| a.1.total_cmp(&b.1)) {
                    Some((j, size)) => (Some(j), (strength(first) >= FAR_STRENGTH * size).then_some(first)),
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
