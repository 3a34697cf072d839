//! A real function on intervals, as partial fractions and a polynomial.
//!
//! AAA supplies the poles. Far ones would come with residues that cancel, so a polynomial stands in for them, and all
//! coefficients are then found by damped least squares (Costa and Trefethen, arXiv 2107.01574).

use super::peaks::Peak;
use super::{ScalarFunction, aaa, evaluate};
use crate::dense::triangular::{self, Triangle};
use crate::dense::tsqr::r_of;
use crate::dense::{C64, Mat, Scalar, View, mul, unit_scale};
use crate::error::{Figure, Result, ensure};
use std::f64::consts::PI;

/// The points of an interval that are fitted at first, and those that are checked, besides the ones near its ends.
const POINTS: (usize, usize) = (400, 20_000);
const ROUNDS: i32 = 6;
const DEGREES: [usize; 13] = [0, 1, 2, 4, 8, 12, 16, 24, 40, 64, 96, 140, 200];
/// A pole is far if a polynomial gains this factor on it with each degree.
const FAR: f64 = 4.0;
/// The poles that stand in for a multiple one.
const RING: i32 = 24;
/// What rounding leaves of the largest value.
const NOISE: f64 = 2e-14;

/// `size` times the sum of `polynomial[k] * T_k((x - centre) / radius)` and of the real parts of residue / (x - pole).
pub(super) struct Fit {
    /// The function's largest value.
    pub size: f64,
    /// The largest error on the samples, relative to that.
    pub error: f64,
    pub centre: f64,
    pub radius: f64,
    pub polynomial: Vec<f64>,
    /// Poles and residues.
    pub terms: Vec<(C64, C64)>,
    /// The sum of the terms' largest values, relative to the function's.
    pub cancellation: f64,
}

/// Chebyshev points, and geometric ones toward the ends, zero and the `peaks`: `steps` of them for each factor of 10.
fn grid(intervals: &[[f64; 2]], peaks: &[Peak], count: usize, steps: f64) -> Vec<f64> {
    let mut points = Vec::new();
    for &[low, high] in intervals {
        let width = high - low;
        points.extend((0..=count).map(|k| low + width * (PI / 2.0 * k as f64 / count as f64).sin().powi(2)));
        let finest = |centre: f64| if centre == 0.0 { 1e-12 * width } else { (1e-4 * centre.abs()).min(1e-7 * width) };
        let usual = [low, high, 0.0].map(|centre| Peak { centre, spacing: finest(centre) });
        for &Peak { centre, spacing } in usual.iter().chain(peaks).filter(|peak| (low..=high).contains(&peak.centre)) {
            let offsets =
                (1..).map(|k| width * 10f64.powf(-f64::from(k) / steps)).take_while(|&offset| offset > spacing);
            points.extend(
                offsets.flat_map(|offset| [centre - offset, centre + offset]).filter(|x| (low..=high).contains(x)),
            );
        }
        points.iter_mut().filter(|x| **x > high && **x - high < 1e-14 * width).for_each(|x| *x = high);
    }
    points.sort_by(f64::total_cmp);
    points.dedup();
    points
}

/// A column for each real coefficient, whose largest entry is near 1.
fn basis(points: &[f64], [centre, radius]: [f64; 2], degree: usize, poles: &[(C64, f64)]) -> Mat<f64> {
    let mut columns: Vec<Vec<f64>> = (0..=degree)
        .map(|k| points.iter().map(|x| (k as f64 * ((x - centre) / radius).clamp(-1.0, 1.0).acos()).cos()).collect())
        .collect();
    for &(pole, distance) in poles {
        let values = points.iter().map(|&x| Scalar::recip(x - pole) * distance);
        columns.push(values.clone().map(|value| value.re).collect());
        columns.extend((pole.im != 0.0).then(|| values.map(|value| -value.im).collect()));
    }
    Mat::from_columns(points.len(), columns.len(), |j| columns[j].iter().copied())
}

/// The small x that brings a * x nearest to the `values`.
fn damped(a: &Mat<f64>, values: &[f64]) -> Mat<f64> {
    let (count, damping) = (a.cols(), 4.0 * f64::EPSILON * (a.rows() as f64).sqrt());
    let ridge = Mat::identity(count, count + 1).scaled(damping);
    let r = r_of(&Mat::stacked(&[&Mat::beside(&[a, &View::column(values)]), &ridge]));
    let mut x = r.block(0..count, count..count + 1).to_mat();
    triangular::solve(&r.block(0..count, 0..count), Triangle::Upper, false, x.all());
    x
}

/// Of the poles, one of each conjugate pair that is neither far nor on an interval, with its distance from them.
fn usable(poles: Vec<C64>, intervals: &[[f64; 2]], [centre, radius]: [f64; 2]) -> Vec<(C64, f64)> {
    let gap = |x: f64| intervals.iter().map(|[low, high]| (low - x).max(x - high).max(0.0)).fold(f64::MAX, f64::min);
    let is_near =
        |pole: &C64| (pole - centre - radius).norm() + (pole - centre + radius).norm() < (FAR + 1.0 / FAR) * radius;
    let settle = |pole: C64| {
        let is_real = pole.im.abs() <= 1e-6 * gap(pole.re) + 1e-13 * pole.re.abs();
        let pole = if is_real { pole.re.into() } else { pole };
        (pole, gap(pole.re).hypot(pole.im))
    };
    poles.into_iter().filter(is_near).map(settle).filter(|(pole, distance)| pole.im >= 0.0 && *distance > 0.0).collect()
}

/// The poles, with a ring in place of each tight cluster. Such a cluster stands for a multiple pole, by terms that
/// cancel.
fn spread(poles: &[(C64, f64)]) -> Vec<C64> {
    let all: Vec<C64> =
        poles.iter().flat_map(|&(pole, _)| [Some(pole), (pole.im != 0.0).then(|| pole.conj())]).flatten().collect();
    let (mut spread, mut centres): (Vec<C64>, Vec<C64>) = Default::default();
    for &(pole, distance) in poles {
        let is_close = |other: &&C64| (**other - pole).norm() < distance / 20.0;
        let cluster: Vec<C64> = all.iter().filter(is_close).copied().collect();
        if cluster.len() == 1 {
            spread.push(pole);
        } else if !centres.iter().any(|centre| is_close(&centre)) {
            let centre = cluster.iter().sum::<C64>() / cluster.len() as f64;
            spread.extend(
                (0..RING)
                    .map(|k| centre + C64::from_polar(distance / 4.0, PI * f64::from(2 * k + 1) / f64::from(RING))),
            );
            centres.push(centre);
        }
    }
    spread
}

/// Fits of the real part of `f` and, unless that is zero, of its imaginary part, on ascending `intervals`. They are
/// within `threshold` of its largest value, on a grid that is far finer than the one they were made on.
/// The user's matrix was multiplied by `unit`.
pub(super) fn fits(
    f: &ScalarFunction<'_>,
    intervals: &[[f64; 2]],
    peaks: &[Peak],
    unit: f64,
    threshold: f64,
) -> Result<(Fit, Option<Fit>)> {
    let (low, high) = (intervals[0][0] / unit, intervals[intervals.len() - 1][1] / unit);
    let place = format!("between {low:.6e} and {high:.6e}, where the eigenvalues lie");
    let mut points = grid(intervals, peaks, POINTS.0, 8.0);
    let fitted = points.len();
    points.extend(grid(intervals, peaks, POINTS.1 + 1, 61.0));
    let sample = |points: &[f64]| {
        let values = evaluate(f, &points.iter().map(|&x| x.into()).collect::<Vec<_>>())?;
        ensure!(values.iter().all(|value| value.is_finite()), NonFinite, "the function is NaN or Inf {place}");
        Ok(values)
    };
    let values = sample(&points)?;
    let size = values.iter().fold(f64::MIN_POSITIVE, |size, value| size.max(value.norm()));
    let part = |part: fn(C64) -> f64| {
        let parts = |values: &[C64]| values.iter().map(|&value| part(value) / size).collect::<Vec<_>>();
        let (more, limit) = (|points: &[f64]| Ok(parts(&sample(points)?)), (threshold / 2.0).max(NOISE));
        let (error, fit) =
            Samples { points: points.clone(), values: parts(&values), more: &more, intervals }.fit(fitted, limit)?;
        // A function's own rounding errors grow with its argument.
        let holds = error <= (8.0 * limit).max(1e-11);
        ensure!(
            holds,
            NoConvergence,
            "the function cannot be fitted {place}: the best fit has the {}; is the function smooth?",
            Figure::RelativeError.of(error)
        );
        Ok(Fit { size, error, ..fit })
    };
    Ok((part(C64::re)?, values.iter().any(|value| value.im != 0.0).then(|| part(C64::im)).transpose()?))
}

/// Values of at most 1, and a way to more.
struct Samples<'a> {
    points: Vec<f64>,
    values: Vec<f64>,
    more: &'a dyn Fn(&[f64]) -> Result<Vec<f64>>,
    intervals: &'a [[f64; 2]],
}

/// The degree and the coefficients that suit the poles best, and their error.
fn coefficients(
    points: &[f64],
    values: &[f64],
    frame: [f64; 2],
    poles: &[(C64, f64)],
    limit: f64,
) -> (usize, Mat<f64>, f64) {
    let mut best = (0, Mat::zeros(0, 0), f64::INFINITY);
    for degree in DEGREES {
        let columns = basis(points, frame, degree, poles);
        let x = damped(&columns, values);
        // Rounding errors in the matrices grow with the coefficients.
        let rounding = 4.0 * f64::EPSILON * x.col(0).iter().map(|entry| entry.abs()).sum::<f64>();
        let error = mul(&columns, &x).minus(&View::column(values)).max_abs() + rounding;
        if error <= limit / 2.0 {
            return (degree, x, error);
        } else if degree == 0 || error < best.2 / 2.0 {
            best = (degree, x, error);
        }
    }
    best
}

impl Samples<'_> {
    /// Adds samples beside the poles, where a fit varies too fast for any fixed grid.
    fn look_near(&mut self, poles: &[(C64, f64)]) -> Result<()> {
        let beside = |&(pole, distance): &(C64, f64)| [-2.0, -0.6, 0.0, 0.6, 2.0].map(|step| pole.re + step * distance);
        let is_inside = |x: &f64| self.intervals.iter().any(|&[low, high]| (low..=high).contains(x));
        let points: Vec<f64> = poles.iter().flat_map(beside).filter(is_inside).collect();
        if !points.is_empty() {
            self.values.extend((self.more)(&points)?);
            self.points.extend(points);
        }
        Ok(())
    }

    /// Fits the first `fitted` samples, and then also those where that failed. Returns the best fit, after its error.
    fn fit(mut self, fitted: usize, limit: f64) -> Result<(f64, Fit)> {
        let (low, high) = (self.intervals[0][0], self.intervals[self.intervals.len() - 1][1]);
        let frame = [low / 2.0 + high / 2.0, (high / 2.0 - low / 2.0).max(f64::MIN_POSITIVE)];
        let (mut chosen, mut best): (Vec<usize>, Option<(f64, Fit)>) = ((0..fitted).collect(), None);
        let (unit, gridded) = (unit_scale(frame[1]), self.points.len());
        for round in 0..ROUNDS {
            let [points, values] =
                [&self.points, &self.values].map(|all| chosen.iter().map(|&k| all[k]).collect::<Vec<_>>());
            let scaled: Vec<f64> = points.iter().map(|x| x * unit).collect();
            let poles = aaa::poles(&scaled, &values, limit / 2f64.powi(round));
            let poles = usable(poles.into_iter().map(|pole| pole / unit).collect(), self.intervals, frame);
            let poles = usable(spread(&poles), self.intervals, frame);
            let (degree, x, own) = coefficients(&points, &values, frame, &poles, limit);
            self.look_near(&poles)?;
            let errors = mul(&basis(&self.points, frame, degree, &poles), &x).minus(&View::column(&self.values));
            let error = errors.max_abs().max(own);
            if best.as_ref().is_none_or(|best| error < best.0) {
                best = Some((error, Fit::new(frame, degree, &poles, x.col(0))));
            }
            if error <= limit || round > 0 && error <= 4.0 * limit {
                break;
            }
            for range in [fitted..gridded, gridded..self.points.len()] {
                let missed: Vec<usize> = range.filter(|&k| errors[(k, 0)].abs() > limit).collect();
                chosen.extend(missed.iter().step_by(missed.len().div_ceil(POINTS.0 / 2).max(1)));
            }
            chosen.sort_by(|&i, &j| self.points[i].total_cmp(&self.points[j]));
            chosen.dedup_by_key(|k| self.points[*k]);
        }
        Ok(best.expect("there was a round"))
    }
}

impl Fit {
    /// From the coefficients of a [`basis`].
    fn new([centre, radius]: [f64; 2], degree: usize, poles: &[(C64, f64)], x: &[f64]) -> Self {
        let mut rest = x[degree + 1..].iter().copied();
        let mut next = |is_present: bool| if is_present { rest.next().unwrap_or(0.0) } else { 0.0 };
        let terms = poles.iter().map(|&(pole, distance)| (pole, C64::new(next(true), next(pole.im != 0.0)) * distance));
        let cancellation = x.iter().map(|entry| entry.abs()).sum::<f64>().max(1.0);
        Self {
            size: 1.0,
            error: 0.0,
            centre,
            radius,
            polynomial: x[..=degree].to_vec(),
            terms: terms.collect(),
            cancellation,
        }
    }
}
