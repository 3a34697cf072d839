//! Cauchy integrals along a polygon, by adaptive Clenshaw-Curtis rules (Trefethen, SIAM Review 50(1), 2008).
//!
//! The rules contain the ends of their panels, so they see a function that is negligible except at a corner.

use super::{ScalarFunction, evaluate};
use crate::dense::{C64, Mat, mul, norm};
use crate::error::Result;
use crate::runtime::{checkpoint, try_map};
use std::f64::consts::PI;

/// The degree of a panel's rule. Every second point gives the rule that estimates its error.
const DEGREE: usize = 32;
/// Together these bound the cost. A panel that is halved more often is below the spacing of the numbers.
const MAX_PANELS: usize = 600;
const MAX_HALVINGS: usize = 50;
/// A relative error below this that halving does not reduce is the integrand's own rounding.
const NOISY: f64 = 1e-10;
/// Halving a panel that gains less than this factor has not reduced its error.
const MIN_GAIN: f64 = 4.0;

/// The start and the end of a straight piece of a contour.
pub(super) type Panel = [C64; 2];

/// A vector that depends on a point of the contour.
pub(super) type Integrand<'a> = dyn Fn(C64) -> Vec<C64> + Sync + 'a;

/// The integral of f(z) * kernel(z) / (2πi).
pub(super) struct Integral {
    pub value: Mat<C64>,
    /// An estimate of the absolute error, from the rule and from rounding. It is infinite if the integrand is not
    /// finite.
    pub error: f64,
    /// The panels that it took.
    pub panels: Vec<Panel>,
}

/// What one panel adds to the integral, to its error, and to the integral of the norm.
struct PanelSum {
    value: Mat<C64>,
    error: f64,
    size: f64,
}

/// The weight of the point cos(πk / degree) on [-1, 1], for an even degree.
fn weight(k: usize, degree: usize) -> f64 {
    let share = |j: usize, last: usize| if j == 0 || j == last { 1.0 } else { 2.0 };
    let term = |j: usize| (2.0 * PI * (j * k) as f64 / degree as f64).cos() / (1.0 - 4.0 * (j * j) as f64);
    share(k, degree) / degree as f64 * (0..=degree / 2).map(|j| share(j, degree / 2) * term(j)).sum::<f64>()
}

/// The terms of the `panels`, from one call of `f`.
fn terms(panels: &[Panel], f: &ScalarFunction<'_>, rows: usize, kernel: &Integrand<'_>) -> Result<Vec<PanelSum>> {
    let coarse = |k: usize| if k.is_multiple_of(2) { weight(k / 2, DEGREE / 2) } else { 0.0 };
    // The first column gives the integral, and the second its difference from that by the coarse rule.
    let weights = Mat::from_fn(DEGREE + 1, 2, |k, j| C64::from(weight(k, DEGREE) - [0.0, coarse(k)][j]));
    let along = |k: usize| (PI / 2.0 * k as f64 / DEGREE as f64).sin().powi(2);
    let points: Vec<C64> =
        panels.iter().flat_map(|&[from, to]| (0..=DEGREE).map(move |k| from + (to - from) * along(k))).collect();
    let values = evaluate(f, &points)?;
    try_map(panels.len(), &|p| {
        checkpoint();
        let (first, factor) = (p * (DEGREE + 1), (panels[p][1] - panels[p][0]) / C64::new(0.0, 4.0 * PI));
        let samples = Mat::from_columns(rows, DEGREE + 1, |k| {
            let value = values[first + k];
            let column = if value == C64::ZERO { vec![C64::ZERO; rows] } else { kernel(points[first + k]) };
            column.into_iter().map(move |entry| entry * factor * value)
        });
        let sums = mul(&samples, &weights);
        let size = (0..=DEGREE).map(|k| weights[(k, 0)].re * norm(samples.col(k))).sum();
        Ok(PanelSum { value: sums.col_range(0..1).to_mat(), error: norm(sums.col(1)), size })
    })
}

/// Integrates a `kernel` of length `rows`, and halves each panel until rounding is all that is left of its error.
pub(super) fn integrate(
    panels: &[Panel],
    f: &ScalarFunction<'_>,
    rows: usize,
    kernel: &Integrand<'_>,
) -> Result<Integral> {
    let mut sum = Integral { value: Mat::zeros(rows, 1), error: 0.0, panels: Vec::new() };
    // The panels that are not yet accepted, and for each the relative error of the one that it is half of.
    let mut open = panels.to_vec();
    let mut before = vec![f64::INFINITY; panels.len()];
    // The integral of the norm over the accepted panels.
    let mut size = 0.0;
    for halving in 0..=MAX_HALVINGS {
        let found = terms(&open, f, rows, kernel)?;
        let whole = size + found.iter().map(|term| term.size).sum::<f64>();
        if !whole.is_finite() {
            return Ok(Integral { error: f64::INFINITY, ..sum });
        }
        let is_last = halving == MAX_HALVINGS || sum.panels.len() + open.len() > MAX_PANELS;
        let (mut halves, mut errors) = (Vec::new(), Vec::new());
        for (([from, to], before), term) in open.into_iter().zip(before).zip(found) {
            let relative = term.error / term.size;
            let is_negligible = term.error <= f64::EPSILON * whole;
            let has_stagnated = relative <= NOISY && relative > before / MIN_GAIN;
            if is_last || is_negligible || has_stagnated {
                sum.value.all().add_scaled(C64::ONE, &term.value);
                sum.panels.push([from, to]);
                sum.error = sum.error + term.error + f64::EPSILON * term.size;
                size += term.size;
            } else {
                halves.extend([[from, (from + to) / 2.0], [(from + to) / 2.0, to]]);
                errors.extend([relative; 2]);
            }
        }
        if halves.is_empty() {
            break;
        }
        (open, before) = (halves, errors);
    }
    Ok(sum)
}
