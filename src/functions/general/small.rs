//! The first column of a function of a small dense matrix, from values of the function alone.
//!
//! Eigenvectors serve if they are well conditioned. Otherwise Cauchy's integral does, around a polygon that is far
//! enough from the eigenvalues for the resolvent to be tame, and near enough for the function to be analytic.

use super::{ScalarFunction, evaluate};
use crate::dense::schur::Schur;
use crate::dense::spectral::eigh;
use crate::dense::triangular::{self, Triangle};
use crate::dense::{C64, Dense, Mat, Scalar, View, mul, norm};
use crate::error::Result;
use crate::runtime::checkpoint;
use std::f64::consts::PI;

/// An estimated error that is not worth another attempt.
const GOOD: f64 = 1e-13;
/// The Gauss points of a panel, and the most panels.
const ORDER: usize = 16;
const MAX_PANELS: usize = 400;

/// f(a) * e1, and about its relative error, which is infinite if the function failed.
pub(super) fn first_column<T: Scalar>(a: &Dense<T>, f: &ScalarFunction<'_>) -> Result<(Mat<C64>, f64)> {
    let schur = Schur::new(a)?;
    let (points, start) = (schur.eigenvalues(), schur.q.row_range(0..1).adjoint());
    let values = evaluate(f, &points)?;
    let mut best = by_eigenvectors(&schur.t, &values, &start);
    let size = points.iter().fold(schur.t.max_abs(), |size, point| size.max(point.norm()));
    // Each eigenvalue gets a disc, in proportion to its modulus or of one radius.
    let discs = [(0.5, 0.0), (0.8, 0.0), (0.0, 1.0), (0.0, 4.0), (0.0, size / 4.0), (0.0, size / 32.0), (0.125, 0.0)];
    for (share, radius) in discs {
        if best.1 > GOOD && values.iter().all(|value| value.is_finite()) {
            let found = by_contour(&schur.t, &values, &start, &hull(&points, share, radius), f)?;
            best = found.filter(|found| found.1 < best.1).unwrap_or(best);
        }
    }
    Ok((mul(&schur.q, &best.0), best.1))
}

/// The result, and its rounding error if it is a sum of terms of this total size.
fn judged(sum: Mat<C64>, terms: f64) -> (Mat<C64>, f64) {
    let error = if terms == 0.0 { 0.0 } else { f64::EPSILON * terms / sum.norm_fro() };
    (sum, if error.is_nan() { f64::INFINITY } else { error })
}

fn by_eigenvectors(t: &Dense<C64>, values: &[C64], b: &Dense<C64>) -> (Mat<C64>, f64) {
    let (n, floor) = (t.rows(), (f64::EPSILON * t.max_abs()).max(f64::MIN_POSITIVE));
    let mut vectors = Mat::identity(n, n);
    for j in 0..n {
        let column = vectors.col_mut(j);
        column[..j].copy_from_slice(&t.col(j)[..j]);
        for i in (0..j).rev() {
            let gap = t[(j, j)] - t[(i, i)];
            column[i] *= Scalar::recip(if gap.norm() < floor { floor.into() } else { gap });
            let (above, entry) = column.split_at_mut(i);
            crate::dense::axpy(above, entry[0], &t.col(i)[..i]);
        }
    }
    let mut weights = b.to_mat();
    triangular::solve(&vectors, Triangle::Upper, false, weights.all());
    let weights = weights.zip(&View::column(values), |weight, value| weight * value);
    judged(mul(&vectors, &weights), (0..n).map(|j| weights[(j, 0)].norm() * norm(vectors.col(j))).sum())
}

/// The corners of the convex hull of the discs, anticlockwise.
fn hull(centres: &[C64], share: f64, radius: f64) -> Vec<C64> {
    let around = |&centre: &C64| {
        (0..8).map(move |k| centre + C64::from_polar(share * centre.norm() + radius, PI / 4.0 * f64::from(k)))
    };
    let mut points: Vec<C64> = centres.iter().flat_map(around).collect();
    points.sort_by(|a, b| a.re.total_cmp(&b.re).then(a.im.total_cmp(&b.im)));
    let mut corners = Vec::new();
    for _ in 0..2 {
        let mut chain: Vec<C64> = Vec::new();
        for &point in &points {
            while matches!(chain[..], [.., a, b] if ((b - a).conj() * (point - a)).im <= 0.0) {
                chain.pop();
            }
            chain.push(point);
        }
        corners.extend(&chain[..chain.len() - 1]);
        points.reverse();
    }
    corners
}

/// The points and weights of Gauss rules on panels that are shorter than their distance from the `poles`.
fn panels(corners: &[C64], poles: &[C64]) -> Option<Vec<(C64, C64)>> {
    let link = |k: usize| k as f64 / (4.0 * (k * k) as f64 - 1.0).sqrt();
    let (nodes, vectors) =
        eigh(&Mat::from_fn(ORDER, ORDER, |i, j| if i.abs_diff(j) == 1 { link(i.max(j)) } else { 0.0 }));
    let mut open: Vec<[C64; 2]> = (0..corners.len()).map(|k| [corners[k], corners[(k + 1) % corners.len()]]).collect();
    let mut rule = Vec::new();
    while let Some([from, to]) = open.pop() {
        let (middle, half) = ((from + to) / 2.0, (to - from) / 2.0);
        // Most functions that are singular are so at zero.
        if poles.iter().chain(&[C64::ZERO]).any(|pole| (pole - middle).norm() < 2.0 * half.norm()) {
            open.extend([[from, middle], [middle, to]]);
        } else {
            rule.extend(
                (0..ORDER).map(|k| (middle + half * nodes[k], half * vectors[(0, k)].powi(2) / C64::new(0.0, PI))),
            );
        }
        if rule.len() / ORDER + open.len() > MAX_PANELS {
            return None;
        }
    }
    Some(rule)
}

/// `None` if the polygon does not suit. The integral must also give the function's `values` at the eigenvalues.
fn by_contour(
    t: &Dense<C64>,
    values: &[C64],
    b: &Dense<C64>,
    corners: &[C64],
    f: &ScalarFunction<'_>,
) -> Result<Option<(Mat<C64>, f64)>> {
    let eigenvalues: Vec<C64> = (0..t.rows()).map(|i| t[(i, i)]).collect();
    let Some(rule) = panels(corners, &eigenvalues).filter(|rule| !rule.is_empty()) else { return Ok(None) };
    let samples = evaluate(f, &rule.iter().map(|node| node.0).collect::<Vec<_>>())?;
    let terms: Vec<(C64, C64)> = rule.iter().zip(samples).map(|(&(z, weight), value)| (z, weight * value)).collect();
    let at = |point: C64| terms.iter().map(|&(z, weight)| weight * Scalar::recip(z - point)).sum::<C64>();
    let gaps: Vec<C64> = eigenvalues.iter().zip(values).map(|(&point, value)| at(point) - value).collect();
    let flaw = norm(&gaps) / norm(values).max(f64::MIN_POSITIVE);
    if flaw.is_nan() || flaw > 1e-8 {
        return Ok(None);
    }
    let (mut sum, mut size, mut shifted) = (Mat::zeros(t.rows(), 1), 0.0, t.scaled(-C64::ONE));
    for (z, weight) in terms {
        checkpoint();
        eigenvalues.iter().enumerate().for_each(|(i, point)| shifted[(i, i)] = z - point);
        let mut x = b.scaled(weight);
        triangular::solve(&shifted, Triangle::Upper, false, x.all());
        sum.all().add_scaled(C64::ONE, &x);
        size += x.norm_fro();
    }
    let (sum, error) = judged(sum, size);
    Ok(Some((sum, error.max(flaw))))
}
