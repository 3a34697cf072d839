//! Moves points to the processes by recursive bisection, and vectors along with them.

use super::collective::halves;
use super::link::Processes;
use super::packet::Packet;
use crate::dense::{Dense, Mat, Scalar};
use crate::error::Result;
use crate::geometry::order::Ordering;
use crate::indices::inverse_order;
use std::ops::Range;

/// The way from the caller's rows to those of the matrix.
pub(super) struct Route {
    processes: Processes,
    /// For each process, the caller's rows that go to it.
    sent: Vec<Vec<usize>>,
    /// For each process, the number of rows that come from it.
    received: Vec<usize>,
    /// Row k of the matrix is row `order[k]` of those that came.
    order: Vec<usize>,
}

/// Sorts as the coordinate does, and then as the index.
fn key(coordinate: f64, index: usize) -> u128 {
    let bits = (coordinate + 0.0).to_bits();
    u128::from(if bits >> 63 == 1 { !bits } else { bits | 1 << 63 }) << 40 | index as u128
}

/// The points that go to a range of processes, of which this one has the `members`.
struct Cluster {
    range: Range<usize>,
    members: Vec<usize>,
}

/// Halves each cluster along its widest coordinate, so that process p ends with the rows from `even[p]`.
/// The caller's points count from `first`.
fn halve(
    processes: &Processes,
    x: &Dense<f64>,
    first: usize,
    even: &[usize],
    clusters: &[Cluster],
) -> Result<Vec<Cluster>> {
    let ends = |cluster: &Cluster, axis: usize| {
        let values = cluster.members.iter().map(|&i| x[(i, axis)]);
        values.fold([f64::NEG_INFINITY; 2], |[low, high], value| [low.max(-value), high.max(value)])
    };
    let own: Vec<f64> =
        clusters.iter().flat_map(|cluster| (0..x.cols()).flat_map(move |axis| ends(cluster, axis))).collect();
    let (mut keys, mut brackets) = (Vec::new(), Vec::new());
    for (cluster, ends) in clusters.iter().zip(processes.fold(&own, f64::max)?.chunks(2 * x.cols())) {
        let width = |axis: usize| ends[2 * axis] + ends[2 * axis + 1];
        let axis = (0..x.cols()).fold(0, |best, axis| if width(axis) > width(best) { axis } else { best });
        let mut own: Vec<(u128, usize)> = cluster.members.iter().map(|&i| (key(x[(i, axis)], first + i), i)).collect();
        own.sort_unstable();
        keys.push(own);
        brackets.push([key(-ends[2 * axis], 0), key(ends[2 * axis + 1], 0) + (1 << 40)]);
    }
    // The key that has the first half's number of points below it is found by bisection.
    loop {
        let middles: Vec<u128> = brackets.iter().map(|[low, high]| low / 2 + high / 2 + (low & high & 1)).collect();
        let below: Vec<usize> =
            keys.iter().zip(&middles).map(|(own, middle)| own.partition_point(|key| key.0 < *middle)).collect();
        let totals = processes.fold(&below.iter().map(|&count| count as f64).collect::<Vec<_>>(), |a, b| a + b)?;
        let mut is_exact = true;
        for (k, cluster) in clusters.iter().enumerate() {
            let [half, _] = halves(&cluster.range);
            let excess = totals[k] - (even[half.end] - even[half.start]) as f64;
            if excess != 0.0 {
                (brackets[k][usize::from(excess > 0.0)], is_exact) = (middles[k] + u128::from(excess < 0.0), false);
            }
        }
        if is_exact {
            let parts = |k: usize| {
                let members =
                    <[_; 2]>::from(keys[k].split_at(below[k])).map(|half| half.iter().map(|key| key.1).collect());
                halves(&clusters[k].range).into_iter().zip(members).map(|(range, members)| Cluster { range, members })
            };
            return Ok((0..clusters.len()).flat_map(parts).collect());
        }
    }
}

impl Route {
    /// The route for the points `x`, which count from `first`, after which process p has the rows from `even[p]`.
    /// Also returns this process's points in their order, and their tree.
    pub fn new(
        processes: &Processes,
        x: &Dense<f64>,
        first: usize,
        even: &[usize],
    ) -> Result<(Self, Mat<f64>, crate::cluster::Tree)> {
        let mut clusters = vec![Cluster { range: processes.all(), members: (0..x.rows()).collect() }];
        let mut sent = vec![Vec::new(); processes.size];
        loop {
            let (done, open): (Vec<_>, Vec<_>) = clusters.into_iter().partition(|cluster| cluster.range.len() == 1);
            done.into_iter().for_each(|cluster| sent[cluster.range.start] = cluster.members);
            if open.is_empty() {
                break;
            }
            clusters = halve(processes, x, first, even, &open)?;
        }
        let came = processes.exchange(&|to| Some(Packet::of(&x.select_rows(&sent[to]))), &|_| true)?;
        let came: Vec<Mat<f64>> = came.into_iter().map(|mut packet| packet.take()).collect();
        let points = Mat::stacked(&came.iter().map(|part| &**part).collect::<Vec<_>>());
        let Ordering { cols: order, tree, .. } = Ordering::new(None, &points);
        let (points, received) = (points.select_rows(&order), came.iter().map(|part| part.rows()).collect());
        Ok((Self { processes: processes.clone(), sent, received, order }, points, tree))
    }

    fn moved<T: Scalar>(
        &self,
        part: &dyn Fn(usize) -> Mat<T>,
        expected: &dyn Fn(usize) -> bool,
        cols: usize,
    ) -> Result<Mat<T>> {
        let packet = |to: usize| Some(part(to)).filter(|part| part.rows() > 0).map(|part| Packet::of(&part));
        let came = self.processes.exchange(&packet, expected)?.into_iter().map(|mut packet| packet.take());
        let came: Vec<Mat<T>> = came.chain([Mat::zeros(0, cols)]).collect();
        Ok(Mat::stacked(&came.iter().map(|part| &**part).collect::<Vec<_>>()))
    }

    /// The caller's rows `x`, as those of the matrix.
    pub fn forward<T: Scalar>(&self, x: &Dense<T>) -> Result<Mat<T>> {
        Ok(self
            .moved(&|to| x.select_rows(&self.sent[to]), &|from| self.received[from] > 0, x.cols())?
            .select_rows(&self.order))
    }

    pub fn back<T: Scalar>(&self, x: &Dense<T>) -> Result<Mat<T>> {
        let places = inverse_order(&self.order);
        let part = |to: usize| x.select_rows(&places[self.received[..to].iter().sum()..][..self.received[to]]);
        let came = self.moved(&part, &|from| !self.sent[from].is_empty(), x.cols())?;
        Ok(came.scatter_rows(&self.sent.concat(), came.rows()))
    }
}
