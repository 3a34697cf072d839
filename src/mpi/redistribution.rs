//! Moves points to the processes by recursive bisection, and vectors along with them.

use super::collective::halves;
use super::link::Processes;
use crate::cluster::Tree;
use crate::dense::{Dense, Mat, Scalar};
use crate::error::Result;
use crate::geometry::Interval;
use crate::geometry::order::Ordering;
use crate::indices::inverse_order;
use std::cmp::Ordering::{Equal, Greater, Less};
use std::ops::Range;

/// The bits of a [`sort_key`] that hold the point's index. They suffice for the largest order of a matrix.
const INDEX_BITS: u32 = 40;

/// The permutation, across processes, from the caller's rows to those of the matrix.
pub(super) struct Redistribution {
    processes: Processes,
    /// For each process, the caller's rows that go to it.
    sent: Vec<Vec<usize>>,
    /// For each process, the number of rows that come from it.
    received: Vec<usize>,
    /// Row k of the matrix is row `order[k]` of those received.
    order: Vec<usize>,
}

/// An integer that sorts as the coordinate does, and then as the index. No two points have the same.
fn sort_key(coordinate: f64, index: usize) -> u128 {
    // Adding zero turns -0 into +0. The bits of a negative number sort in reverse, and must come first.
    let bits = (coordinate + 0.0).to_bits();
    u128::from(if bits >> 63 == 1 { !bits } else { bits | 1 << 63 }) << INDEX_BITS | index as u128
}

/// The points that go to a range of processes, of which this one has the `members`.
struct Cluster {
    processes: Range<usize>,
    members: Vec<usize>,
}

/// The search for the key that splits a cluster, by bisection of an interval of keys.
struct SplitSearch {
    /// This process's points of the cluster as (key, row), in ascending order.
    keyed: Vec<(u128, usize)>,
    low: u128,
    high: u128,
    /// The points, of all processes, that must lie below the split.
    wanted: usize,
}

impl SplitSearch {
    fn middle(&self) -> u128 {
        self.low.midpoint(self.high)
    }

    fn own_count_below(&self) -> usize {
        let middle = self.middle();
        self.keyed.partition_point(|&(key, _)| key < middle)
    }

    /// Halves the interval, unless the count of all points below its middle is the wanted one. Returns whether it is.
    fn narrow(&mut self, count_below: usize) -> bool {
        match count_below.cmp(&self.wanted) {
            Less => self.low = self.middle() + 1,
            Greater => self.high = self.middle(),
            Equal => {}
        }
        count_below == self.wanted
    }
}

/// Halves each cluster along its widest coordinate, so that process p ends with the rows from `starts[p]`.
/// `first` is the global index of the first row of `x`. All clusters share each reduction.
fn halve(
    processes: &Processes,
    x: &Dense<f64>,
    first: usize,
    starts: &[usize],
    clusters: &[Cluster],
) -> Result<Vec<Cluster>> {
    let own_bounds = clusters
        .iter()
        .flat_map(|cluster| (0..x.cols()).map(move |axis| Interval::of(cluster.members.iter().map(|&i| x[(i, axis)]))));
    let bounds = processes.all_reduce_each(own_bounds.collect(), Interval::union)?;
    let start_search = |(cluster, bounds): (&Cluster, &[Interval])| {
        let wider = |best: usize, axis: usize| if bounds[axis].width() > bounds[best].width() { axis } else { best };
        let axis = (0..x.cols()).fold(0, wider);
        let mut keyed: Vec<_> = cluster.members.iter().map(|&i| (sort_key(x[(i, axis)], first + i), i)).collect();
        keyed.sort_unstable();
        let [half, _] = halves(&cluster.processes);
        SplitSearch {
            keyed,
            low: sort_key(bounds[axis].low, 0),
            high: sort_key(bounds[axis].high, 0) + (1 << INDEX_BITS),
            wanted: starts[half.end] - starts[half.start],
        }
    };
    let mut searches: Vec<SplitSearch> = clusters.iter().zip(bounds.chunks(x.cols())).map(start_search).collect();
    let mut are_all_found = false;
    while !are_all_found {
        let counts =
            processes.all_reduce_each(searches.iter().map(SplitSearch::own_count_below).collect(), |a, b| a + b)?;
        are_all_found = true;
        for (search, count) in searches.iter_mut().zip(counts) {
            are_all_found &= search.narrow(count);
        }
    }
    let split = |(cluster, search): (&Cluster, &SplitSearch)| {
        let (below, above) = search.keyed.split_at(search.own_count_below());
        let members = [below, above].map(|half| half.iter().map(|&(_, row)| row).collect());
        halves(&cluster.processes).into_iter().zip(members).map(|(processes, members)| Cluster { processes, members })
    };
    Ok(clusters.iter().zip(&searches).flat_map(split).collect())
}

fn stacked<T: Scalar>(parts: &[Mat<T>]) -> Mat<T> {
    Mat::stacked(&parts.iter().map(|part| &**part).collect::<Vec<_>>())
}

impl Redistribution {
    /// Divides the points so that process p has the rows from `starts[p]`. This one passes `x`, whose first row has the
    /// global index `first`. Also returns the points that it gets, in their order, and their tree.
    pub fn new(
        processes: &Processes,
        x: &Dense<f64>,
        first: usize,
        starts: &[usize],
    ) -> Result<(Self, Mat<f64>, Tree)> {
        let mut clusters = vec![Cluster { processes: processes.all(), members: (0..x.rows()).collect() }];
        let mut sent = vec![Vec::new(); processes.size];
        loop {
            let (done, to_halve): (Vec<_>, Vec<_>) =
                clusters.into_iter().partition(|cluster| cluster.processes.len() == 1);
            done.into_iter().for_each(|cluster| sent[cluster.processes.start] = cluster.members);
            if to_halve.is_empty() {
                break;
            }
            clusters = halve(processes, x, first, starts, &to_halve)?;
        }
        let incoming = processes.exchange(&|to| Some(x.select_rows(&sent[to])), &|_| true)?;
        let received = incoming.iter().map(|part| part.rows()).collect();
        let points = stacked(&incoming);
        let Ordering { cols: order, tree, .. } = Ordering::new(None, &points);
        let points = points.select_rows(&order);
        Ok((Self { processes: processes.clone(), sent, received, order }, points, tree))
    }

    /// Sends each process its rows, if it has any, and stacks those that are `expected`. All have `cols` columns.
    fn exchange_rows<T: Scalar>(
        &self,
        rows_for: &dyn Fn(usize) -> Mat<T>,
        expected: &dyn Fn(usize) -> bool,
        cols: usize,
    ) -> Result<Mat<T>> {
        let mut incoming =
            self.processes.exchange(&|to| Some(rows_for(to)).filter(|rows| rows.rows() > 0), expected)?;
        // This gives the result its width even if nothing has come.
        incoming.push(Mat::zeros(0, cols));
        Ok(stacked(&incoming))
    }

    /// The caller's rows `x`, as those of the matrix.
    pub fn forward<T: Scalar>(&self, x: &Dense<T>) -> Result<Mat<T>> {
        let incoming =
            self.exchange_rows(&|to| x.select_rows(&self.sent[to]), &|from| self.received[from] > 0, x.cols())?;
        Ok(incoming.select_rows(&self.order))
    }

    /// The inverse of [`Self::forward`].
    pub fn back<T: Scalar>(&self, x: &Dense<T>) -> Result<Mat<T>> {
        let positions = inverse_order(&self.order);
        let rows_for = |to: usize| x.select_rows(&positions[self.received[..to].iter().sum()..][..self.received[to]]);
        let incoming = self.exchange_rows(&rows_for, &|from| !self.sent[from].is_empty(), x.cols())?;
        Ok(incoming.scatter_rows(&self.sent.concat(), incoming.rows()))
    }
}
