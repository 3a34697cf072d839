//! Links between indices, which measure how far the entries near the diagonal are from symmetric in modulus.
//!
//! The step of a link from i to an earlier j is log2 √|A(j, i) / A(i, j)|. A diagonal similarity with the ratio
//! d(i) / d(j) = 2^step gives those two entries one modulus. The strength of a link is √|A(i, j) * A(j, i)|, once the
//! diagonal is scaled to modulus 1. No diagonal scaling changes it.

use super::{median, median_deviation};
use crate::cluster::Block;
use crate::dense::{Mat, Scalar};
use crate::error::Result;

/// A step of this many bits or more is put down to bad scaling. A smaller one may be the matrix's own.
pub(super) const LARGE_STEP: f64 = 4.0;
/// How far from the diagonal a link is sought, at least.
const BANDWIDTH: usize = 128;
/// A far link needs at least this fraction of the strength of the strongest.
const FAR_STRENGTH: f64 = 1e-3;
/// A link across the corners needs this strength to close a ring. A weaker one may be the tail of a dense matrix.
const RING_STRENGTH: f64 = 1e-2;
/// A link is negligible if both its entries are below this fraction of a typical link's strength.
const NEGLIGIBLE_STRENGTH: f64 = 1e-3;

/// Returns the entries of a block.
pub(crate) type ReadBlock<'a, T> = dyn Fn(&Block) -> Result<Mat<T>> + 'a;

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub index: usize,
    pub earlier: usize,
    pub step: f64,
    /// The larger of its two entries, once the diagonal is scaled to modulus 1.
    size: f64,
}

/// Two sets of links. Each has at most one link for an index, in the order of the indices.
#[derive(Default)]
pub(super) struct Links {
    /// The strongest link of each index.
    pub strongest: Vec<Link>,
    /// Its longest link within reach, unless that is weak, and otherwise the strongest. A dense matrix then has
    /// short chains, along which a slight asymmetry does not add up.
    pub far: Vec<Link>,
    /// For a periodic stencil, the step from the first index to the last, across the corners.
    pub across_corners: Option<f64>,
}

impl Links {
    /// For a matrix with the `inverse_roots` 1 / √|A(i, i)|. O(n).
    ///
    /// If A(i, j) has no nonzero A(j, i) to be matched with, its link scales it to `one_sided_size` times
    /// √|A(i, i) * A(j, j)|. For the steps of a periodic stencil, see [`Links::close_ring`].
    pub fn new<T: Scalar>(inverse_roots: &[f64], read: &ReadBlock<'_, T>, one_sided_size: f64) -> Result<Self> {
        let mut links = Self::default();
        // The steps from each index to the one before it.
        let mut steps = Vec::new();
        let mut strengths = Vec::new();
        for start in (0..inverse_roots.len()).step_by(BANDWIDTH) {
            let (first, end) = (start.saturating_sub(BANDWIDTH), inverse_roots.len().min(start + BANDWIDTH));
            let block = read(&Block { rows: first..end, cols: first..end })?;
            let entry = |i: usize, j: usize| block[(i - first, j - first)].abs() * inverse_roots[i] * inverse_roots[j];
            for i in start..end {
                let strength = |j: usize| (entry(i, j) * entry(j, i)).sqrt();
                let link = |j: usize| {
                    let step = match (entry(i, j), entry(j, i)) {
                        (lower, upper) if strength(j) > 0.0 => (upper.log2() - lower.log2()) / 2.0,
                        (lower, upper) if lower > upper => (one_sided_size / lower).log2(),
                        (_, upper) => (upper / one_sided_size).log2(),
                    };
                    step.is_finite().then_some(Link { index: i, earlier: j, step, size: entry(i, j).max(entry(j, i)) })
                };
                let two_sided = (first..i).map(|j| (j, strength(j))).filter(|&(_, size)| size > 0.0);
                let (strongest, far) = match two_sided.max_by(|a, b| a.1.total_cmp(&b.1)) {
                    Some((j, size)) => (Some(j), (strength(first) >= FAR_STRENGTH * size).then_some(first)),
                    None => ((first..i).rfind(|&j| entry(i, j) + entry(j, i) > 0.0), None),
                };
                strengths.push(strongest.map_or(0.0, strength));
                links.strongest.extend(strongest.and_then(link));
                links.far.extend(far.or(strongest).and_then(link));
                steps.extend(i.checked_sub(1).filter(|&j| strength(j) > 0.0).and_then(link).map(|link| link.step));
            }
        }
        links.level_negligible(NEGLIGIBLE_STRENGTH * median(strengths));
        if let Some(across_corners) = step_across_corners(inverse_roots, read)? {
            links.close_ring(&steps, across_corners, inverse_roots.len());
        }
        Ok(links)
    }

    /// Drops the large steps of links whose entries are both below `size`, as those of a penalized row are. Truncation
    /// may have removed one of the two, and a step would then put the two sides of the link in different units.
    fn level_negligible(&mut self, size: f64) {
        for link in self.strongest.iter_mut().chain(&mut self.far) {
            if link.size < size && link.step.abs() >= LARGE_STEP {
                link.step = 0.0;
            }
        }
    }

    /// Takes the mean step around a ring of n indices out of the links, if the `steps` along the diagonal and that
    /// `across_corners` form one. No similarity changes that mean, so it is the matrix's own convection. A link
    /// across the corners is replaced by one between the last two indices.
    ///
    /// If the scaling factors jump at random, the steps do not show how the convection varies. Putting its mean in every
    /// row can make the matrix ill conditioned, so the mean is then left in the links.
    fn close_ring(&mut self, steps: &[f64], across_corners: f64, n: usize) {
        if steps.len() < n - 1 {
            return;
        }
        // The corner entries join neighbours on the ring, but their distance n - 1 would distort a fitted trend.
        for last in [&mut self.strongest, &mut self.far].into_iter().filter_map(|links| links.last_mut()) {
            if last.earlier == 0 {
                *last = Link { earlier: n - 2, step: steps[n - 2], ..*last };
            }
        }
        if median_deviation(steps) >= LARGE_STEP {
            return;
        }
        let convection = (steps.iter().sum::<f64>() - across_corners) / n as f64;
        for link in self.strongest.iter_mut().chain(&mut self.far).filter(|link| link.index == link.earlier + 1) {
            link.step -= convection;
        }
        self.across_corners = Some(across_corners + convection);
    }
}

/// The step of the link from the last index to the first, if it is as strong as in a periodic stencil.
fn step_across_corners<T: Scalar>(inverse_roots: &[f64], read: &ReadBlock<'_, T>) -> Result<Option<f64>> {
    let n = inverse_roots.len();
    if n < 3 {
        return Ok(None);
    }
    let corner = |i: usize, j: usize| {
        read(&Block { rows: i..i + 1, cols: j..j + 1 })
            .map(|entry| entry.max_abs() * inverse_roots[i] * inverse_roots[j])
    };
    let (upper, lower) = (corner(0, n - 1)?, corner(n - 1, 0)?);
    let step = (upper.log2() - lower.log2()) / 2.0;
    Ok(((upper * lower).sqrt() >= RING_STRENGTH && step.is_finite()).then_some(step))
}

/// For each of n indices, the sum of `value` along the chain of `links` that ends there.
pub(super) fn chain_sums(n: usize, links: &[Link], value: impl Fn(&Link) -> f64) -> Vec<f64> {
    let mut sums = vec![0.0; n];
    for link in links {
        sums[link.index] = sums[link.earlier] + value(link);
    }
    sums
}
