//! Weighted points, and the sample of them that stands for a process in the eyes of a box.

use super::link::Processes;
use super::packet::Packet;
use crate::cluster::Tree;
use crate::dense::random::Random;
use crate::dense::{Dense, Mat};
use crate::error::Result;
use crate::geometry::boxes::Boxes;
use crate::geometry::faces::{self, Layer};
use crate::geometry::order::Ordering;
use std::ops::Range;

/// The points that stand for a cell, at the least effort.
const PER_CELL: usize = 48;

#[derive(Clone)]
pub(super) struct Sites {
    pub points: Mat<f64>,
    pub weights: Vec<f64>,
}

impl Sites {
    pub fn len(&self) -> usize {
        self.weights.len()
    }

    pub fn put(&self, packet: Packet) -> Packet {
        packet.with(&self.points).with_list(&self.weights)
    }

    pub fn take(packet: &mut Packet) -> Self {
        Self { points: packet.take(), weights: packet.list() }
    }

    pub fn select(&self, picks: &[usize]) -> Self {
        Self { points: self.points.select_rows(picks), weights: picks.iter().map(|&k| self.weights[k]).collect() }
    }

    /// There is at least one part.
    pub fn joined(parts: &[&Self]) -> Self {
        let points = Mat::stacked(&parts.iter().map(|part| &*part.points).collect::<Vec<_>>());
        Self { points, weights: parts.iter().flat_map(|part| &part.weights).copied().collect() }
    }

    /// The boxes of these points, of which those of `tree` come first, and are box 1.
    pub fn boxes<'a>(&'a self, tree: &Tree, units: &'a [f64]) -> Boxes<'a> {
        let rest = self.len() - tree.cols();
        Boxes::new(&self.points, units, &Tree::joined(tree.clone(), Tree::leaf(rest, rest)), true)
    }
}

/// Where the points of all the processes are.
pub(super) struct Map<'a> {
    processes: &'a Processes,
    units: &'a [f64],
    /// For each process and coordinate, the least and the largest value.
    bounds: Vec<f64>,
    /// Those of [`Boxes::periodic`].
    pub periods: Vec<f64>,
}

impl<'a> Map<'a> {
    /// Unless the kernel `is_radial`, opposite faces of the box around all points count as adjacent.
    pub fn new(processes: &'a Processes, x: &Dense<f64>, units: &'a [f64], is_radial: bool) -> Result<Self> {
        let bounds = processes.concatenate(&faces::bounds(x))?;
        let periods = if is_radial { Vec::new() } else { faces::periods(&bounds, units) };
        Ok(Self { processes, units, bounds, periods })
    }

    /// Two opposite corners of the box of a range of processes.
    fn corners(&self, range: &Range<usize>) -> Mat<f64> {
        Mat::from_fn(2, self.units.len(), |end, axis| {
            let values = range.clone().map(|process| self.bounds[2 * (process * self.units.len() + axis) + end]);
            values.reduce(if end == 0 { f64::min } else { f64::max }).expect("a range has a process")
        })
    }

    /// The surroundings of `target(p)`, on each process p that has one: a sample of the `own` sites of the processes
    /// outside it, which is dense near it and holds all of the `layer`. There is one list of sites for each side.
    pub fn surroundings(
        &self,
        own: &[Sites],
        target: &dyn Fn(usize) -> Option<Range<usize>>,
        effort: usize,
        layer: Option<&Layer>,
    ) -> Result<Vec<Sites>> {
        let (rank, units) = (self.processes.rank, self.units);
        let boxes: Vec<_> = own
            .iter()
            .map(|sites| Boxes::new(&sites.points, units, &Tree::leaf(sites.len(), sites.len()), true))
            .collect();
        let before: Vec<usize> = (0..=own.iter().map(Sites::len).max().unwrap_or(0)).collect();
        let in_layer: Vec<Vec<usize>> =
            own.iter().map(|sites| layer.map_or_else(Vec::new, |layer| layer.points(&sites.points))).collect();
        let sample = |side: usize, corners: &Dense<f64>, random: &mut Random| {
            let target = Boxes::new(corners, units, &Tree::leaf(2, 2), true).periodic(&self.periods);
            let cells =
                if corners.is_finite() { boxes[side].cells(None, &before, &target, 0, true) } else { Vec::new() };
            let (mut picks, mut shares) = (in_layer[side].clone(), vec![1.0; in_layer[side].len()]);
            for places in cells.into_iter().map(|cell| cell.places) {
                let drawn = random.subset(places.len(), PER_CELL.saturating_mul(effort));
                let share = (places.len() as f64 / drawn.len() as f64).sqrt();
                let drawn = drawn.into_iter().map(|k| places.start + k);
                picks.extend(drawn.filter(|place| in_layer[side].binary_search(place).is_err()));
                shares.resize(picks.len(), share);
            }
            let mut sites = own[side].select(&picks);
            sites.weights.iter_mut().zip(shares).for_each(|(weight, share)| *weight *= share);
            sites
        };
        let packet = |to: usize| {
            let corners = self.corners(&target(to).filter(|range| !range.contains(&rank))?);
            let mut random = Random::at(rank, to + effort);
            Some((0..own.len()).fold(Packet::default(), |packet, side| sample(side, &corners, &mut random).put(packet)))
        };
        let around = target(rank);
        let mut came =
            self.processes.exchange(&packet, &|from| around.as_ref().is_some_and(|range| !range.contains(&from)))?;
        let side = |own: &Sites| {
            let parts: Vec<Sites> = came.iter_mut().map(Sites::take).chain([own.select(&[])]).collect();
            let all = Sites::joined(&parts.iter().collect::<Vec<_>>());
            all.select(&Ordering::new(None, &all.points).cols)
        };
        Ok(own.iter().map(side).collect())
    }
}
