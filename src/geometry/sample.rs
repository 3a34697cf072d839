//! Which of the points around a box stand for all of them.

use super::boxes::Cell;
use super::squared_distances;
use crate::dense::{Dense, Scalar, vectorized};

/// About `count` ascending places from the cells, each with the reciprocal of its chance of being drawn.
/// `offset` is a random number below 1.
pub(crate) fn draw(cells: &[Cell], count: usize, mut offset: f64) -> Vec<(usize, f64)> {
    let quota = |cell: &Cell, density: f64| (density * cell.importance).min(cell.places.len() as f64);
    let mut density = 0.0;
    // Newton's method, from below, on a concave total.
    for _ in 0..8 {
        let open = cells.iter().filter(|cell| density * cell.importance < cell.places.len() as f64);
        let slope: f64 = open.map(|cell| cell.importance).sum();
        if slope > 0.0 {
            density += (count as f64 - cells.iter().map(|cell| quota(cell, density)).sum::<f64>()).max(0.0) / slope;
        }
    }
    if cells.iter().map(|cell| cell.places.len()).sum::<usize>() <= count {
        density = f64::INFINITY;
    }
    let mut drawn = Vec::with_capacity(count.min(1 << 16) + 1);
    for cell in cells {
        let share = quota(cell, density);
        let step = cell.places.len() as f64 / share;
        let mut least = cell.places.start;
        while offset < share {
            let place = (cell.places.start + (offset * step) as usize).max(least);
            drawn.extend((place < cell.places.end).then_some((place, step)));
            (least, offset) = (place + 1, offset + 1.0);
        }
        offset -= share;
    }
    drawn
}

/// Where the points are, on the box's side and on the other.
pub(crate) struct Sites<'a> {
    /// A row for each of the box's candidates.
    pub candidates: &'a Dense<f64>,
    /// A row for each point of the other side, and the point in each place of the cells.
    pub others: &'a Dense<f64>,
    pub survivors: &'a [usize],
    pub units: &'a [f64],
    /// Those of the boxes, if distances are to be measured across the faces too, and else empty.
    pub periods: &'a [f64],
}

/// From each row of `y` to row `j` of the other side, by the shorter way along each coordinate.
#[inline(always)]
fn periodic_squared_distances(squares: &mut [f64], y: &Dense<f64>, sites: &Sites<'_>, j: usize) {
    squares.fill(0.0);
    for (axis, (&unit, &period)) in sites.units.iter().zip(sites.periods).enumerate() {
        let origin = sites.others[(j, axis)];
        for (square, &coordinate) in squares.iter_mut().zip(y.col(axis)) {
            let step = ((coordinate - origin) * unit).abs();
            *square += step.min(period - step).powi(2);
        }
    }
}

vectorized! {
    /// The ascending places that are the nearest to some candidate, among those not `known`.
    ///
    /// A kernel that falls steeply from one point to the next has all its weight there, where chance may not look.
    pub(crate) fn nearest<'a, T>(
        _simd; sites: &'a Sites<'a>, cells: &'a [Cell], known: &'a [usize], _kind: T
    ) -> Vec<usize> {
        let mut by_gap: Vec<&Cell> = cells.iter().collect();
        by_gap.sort_by(|a, b| a.gap.total_cmp(&b.gap));
        let mut open = sites.candidates.to_mat();
        let (mut best, mut places) = (vec![f64::INFINITY; open.rows()], vec![usize::MAX; open.rows()]);
        let (mut found, mut squares) = (Vec::new(), vec![0.0; open.rows()]);
        for cell in by_gap {
            let is_open = |square: f64| square > cell.gap * cell.gap;
            if 2 * best.iter().filter(|&&square| is_open(square)).count() <= best.len() {
                let (rest, done): (Vec<usize>, Vec<usize>) = (0..best.len()).partition(|&k| is_open(best[k]));
                found.extend(done.iter().map(|&k| places[k]));
                (best, places) = rest.iter().map(|&k| (best[k], places[k])).unzip();
                open = open.select_rows(&rest);
            }
            if best.is_empty() {
                break;
            }
            for place in cell.places.clone().filter(|place| known.binary_search(place).is_err()) {
                let point = sites.survivors[place];
                match sites.periods.is_empty() {
                    true => squared_distances(&mut squares, &open, sites.others, point, sites.units),
                    false => periodic_squared_distances(&mut squares[..open.rows()], &open, sites, point),
                }
                for ((best, nearest), &square) in best.iter_mut().zip(&mut places).zip(&squares) {
                    (*best, *nearest) = if square < *best { (square, place) } else { (*best, *nearest) };
                }
            }
        }
        found.extend(places);
        found.retain(|&place| place != usize::MAX);
        found.sort_unstable();
        found.dedup();
        found
    }
}
