//! Narrow peaks of a function on an interval, which a fit or a Krylov space would step over.
//!
//! Where a grid resolves the function, its fourth differences are negligible, however large its smooth part is. So the
//! function is scanned on a fine grid and at the points where eigenvalues may lie. Around each large fourth difference
//! the grid is refined until the peak is resolved. A peak that touches none of these points cannot be found from values
//! alone.

use super::{ScalarFunction, evaluate};
use crate::dense::C64;
use crate::error::Result;

/// The points of the scan for each eigenvalue. They cost less than the factorizations do.
const POINTS_PER_EIGENVALUE: usize = 256;
/// The least and the most points of a scan.
const MIN_POINTS: usize = 1 << 15;
const MAX_POINTS: usize = 1 << 21;
/// A thorough scan has this many times more points.
const THOROUGH_FACTOR: usize = 4;
/// The points of one call of the function.
const BATCH: usize = 1 << 15;
/// No fit has the poles for more peaks than this.
const MAX_PEAKS: usize = 12;
/// Each refinement divides the spacing by this.
const ZOOM: i32 = 8;
/// A peak is resolved once its fourth difference is this share of the largest one seen.
const RESOLVED: f64 = 1e-2;
/// The least spacing, relative to the ends of the interval.
const MIN_SPACING: f64 = 1e-13;
/// A fourth difference magnifies rounding errors by 16, and a function's own can be several thresholds.
const NOISE: f64 = 256.0;
/// Two candidates within this many grid spacings are one peak, since a fourth difference spans that many.
const SAME_PEAK: f64 = 4.0;

/// A place where the function changes quickly, and a spacing that resolves it there.
#[derive(Clone, Copy)]
pub(super) struct Peak {
    pub centre: f64,
    pub spacing: f64,
}

impl Peak {
    /// Points on the peak, or on both sides of it if it is a jump.
    pub fn points(self) -> [f64; 3] {
        [-2.0, 0.0, 2.0].map(|steps| self.centre + steps * self.spacing)
    }
}

/// The size of the fourth difference of five values, or zero if that is not finite.
fn fourth_difference(v: &[C64]) -> f64 {
    let size = ((v[0] + v[4]) - (v[1] + v[3]) * 4.0 + v[2] * 6.0).l1_norm();
    if size.is_finite() { size } else { 0.0 }
}

/// The peaks inside [low, high] that exceed `threshold` times the function's largest value, for a matrix of the given
/// `order`. `hints(is_thorough)` gives points where eigenvalues are likely.
///
/// A function that looks constant is more likely a window that was missed, so it is scanned again, thoroughly.
pub(super) fn between(
    f: &ScalarFunction<'_>,
    ends: [f64; 2],
    hints: &dyn Fn(bool) -> Result<Vec<f64>>,
    order: usize,
    threshold: f64,
) -> Result<Vec<Peak>> {
    if ends[1] - ends[0] <= MIN_SPACING * ends[0].abs().max(ends[1].abs()) {
        return Ok(Vec::new());
    }
    let count = (POINTS_PER_EIGENVALUE * order).clamp(MIN_POINTS, MAX_POINTS);
    match scan(f, ends, &hints(false)?, count, threshold)? {
        None => Ok(scan(f, ends, &hints(true)?, THOROUGH_FACTOR * count, threshold)?.unwrap_or_default()),
        Some(peaks) => Ok(peaks),
    }
}

/// The peaks that touch the `hints` or one of `count` points, or `None` if the function is constant on all of those.
fn scan(
    f: &ScalarFunction<'_>,
    [low, high]: [f64; 2],
    hints: &[f64],
    count: usize,
    threshold: f64,
) -> Result<Option<Vec<Peak>>> {
    let spacing = (high - low) / count as f64;
    let sample = |points: &mut dyn Iterator<Item = f64>| {
        evaluate(f, &points.map(|x| x.clamp(low, high).into()).collect::<Vec<_>>())
    };
    // The candidates, each after its fourth difference.
    let mut found = Vec::<(f64, Peak)>::new();
    let (mut size, mut variation) = (0.0f64, 0.0f64);
    // Takes note of more values, and returns the fourth difference that rounding explains so far.
    let mut noise_level = |values: &[C64]| {
        size = values.iter().map(|value| value.l1_norm()).filter(|size| size.is_finite()).fold(size, f64::max);
        NOISE * threshold * size
    };
    for first in (0..count).step_by(BATCH) {
        // The points crowd toward the ends, as the eigenvalues of a differential operator do.
        let place = |k: usize| {
            let t = (first + k) as f64 / count as f64;
            low + (high - low) * t * t * (3.0 - 2.0 * t)
        };
        // Batches overlap by 6 points, since a local maximum needs three fourth differences of five points each.
        let values = sample(&mut (0..(BATCH + 6).min(count + 1 - first)).map(place))?;
        variation = values.iter().map(|value| (value - values[0]).l1_norm()).fold(variation, f64::max);
        let noise_level = noise_level(&values);
        let sizes: Vec<f64> = values.windows(5).map(fourth_difference).collect();
        let maxima = sizes.windows(3).enumerate().filter(|(_, s)| s[1] > noise_level && s[1] > s[0] && s[1] >= s[2]);
        found.extend(maxima.map(|(k, s)| (s[1], Peak { centre: place(k + 3), spacing: place(k + 3) - place(k + 2) })));
    }
    let hints: Vec<f64> = hints.iter().copied().filter(|x| (x - low).min(high - x) > 2.0 * spacing).collect();
    for batch in hints.chunks(BATCH) {
        let values = sample(&mut batch.iter().flat_map(|x| (-2..=2).map(move |k| x + f64::from(k) * spacing)))?;
        noise_level(&values);
        found.extend(values.chunks(5).map(fourth_difference).zip(batch.iter().map(|&centre| Peak { centre, spacing })));
    }
    let noise_level = noise_level(&[]);
    found.retain(|(size, _)| *size > noise_level);
    if found.is_empty() && variation <= noise_level {
        return Ok(None);
    }
    let min_spacing = MIN_SPACING * low.abs().max(high.abs());
    resolve(found, min_spacing, &|points| sample(&mut points.iter().copied())).map(Some)
}

/// Refines the grid around the candidates with the largest fourth differences, until each is resolved or its spacing is
/// the `min_spacing`. `sample` evaluates the function.
fn resolve(
    mut found: Vec<(f64, Peak)>,
    min_spacing: f64,
    sample: &dyn Fn(&[f64]) -> Result<Vec<C64>>,
) -> Result<Vec<Peak>> {
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut peaks = Vec::new();
    while let Some(&(mut largest, mut peak)) = found.first().filter(|_| peaks.len() < MAX_PEAKS) {
        found.retain(|(_, other)| (other.centre - peak.centre).abs() > SAME_PEAK * peak.spacing.max(other.spacing));
        let mut latest = largest;
        while latest > RESOLVED * largest && peak.spacing > min_spacing {
            let spacing = peak.spacing / f64::from(ZOOM);
            let points: Vec<f64> = (-3 * ZOOM..=3 * ZOOM).map(|k| peak.centre + f64::from(k) * spacing).collect();
            let values = sample(&points)?;
            let sizes = values.windows(5).map(fourth_difference).zip(&points[2..]);
            let (size, centre) = sizes.max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are points");
            (peak, latest, largest) = (Peak { centre: *centre, spacing }, size, largest.max(size));
        }
        peaks.push(peak);
    }
    Ok(peaks)
}

/// The centre of a window function that is too narrow for any grid, and so underflows to zero at the middle of the
/// interval. `None` if the function is not zero there, or if no window is found.
///
/// By the maximum principle, an analytic function is larger on a line above the real axis than on the window itself. So
/// that line is searched for values that are not zero, and is lowered toward them step by step.
pub(super) fn from_above(f: &ScalarFunction<'_>, [low, high]: [f64; 2]) -> Result<Option<f64>> {
    let (mut centre, mut half, mut count) = (low / 2.0 + high / 2.0, high / 2.0 - low / 2.0, MIN_POINTS);
    if evaluate(f, &[centre.into()])?[0] != C64::ZERO {
        return Ok(None);
    }
    while half > MIN_SPACING * low.abs().max(high.abs()) {
        let spacing = 2.0 * half / count as f64;
        let points: Vec<C64> = (0..=count).map(|k| C64::new(centre - half + k as f64 * spacing, spacing)).collect();
        let values = evaluate(f, &points)?;
        let Some(first) = values.iter().position(|value| *value != C64::ZERO) else { return Ok(None) };
        let run = values[first..].iter().take_while(|value| **value != C64::ZERO).count();
        (centre, half, count) = (points[first].re + (run - 1) as f64 * spacing / 2.0, spacing, 2 * ZOOM as usize);
    }
    Ok(Some(centre))
}

/// Points on the peaks along the segment between the two most distant `eigenvalues`. Only a spectrum that is close to
/// a segment leaves an analytic function the room for a narrow peak.
pub(super) fn among(f: &ScalarFunction<'_>, eigenvalues: &[C64], order: usize, threshold: f64) -> Result<Vec<C64>> {
    let farthest = |from: C64| {
        eigenvalues.iter().fold(from, |best, &z| if (z - from).norm() > (best - from).norm() { z } else { best })
    };
    let start = farthest(eigenvalues[0]);
    let end = farthest(start);
    let place = |t: C64| start + (end - start) * t;
    let along = |points: &[C64]| f(&points.iter().copied().map(place).collect::<Vec<_>>());
    let hints = |is_thorough| Ok(Vec::from_iter(if is_thorough { from_above(&along, [0.0, 1.0])? } else { None }));
    let found = between(&along, [0.0, 1.0], &hints, order, threshold)?;
    Ok(found.into_iter().flat_map(Peak::points).map(|t| place(t.into())).collect())
}
