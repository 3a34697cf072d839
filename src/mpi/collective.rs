//! The tree of processes, and the patterns of messages along it.
//!
//! A range of processes splits in the middle, and the process after the split keeps the node that joins the halves.
//! So none keeps more than one. Partial results combine in a fixed order, and the same input gives the same bits.

use super::link::Processes;
use super::packet::Packet;
use crate::dense::{Dense, Scalar, norm};
use crate::error::{Result, ensure};
use std::ops::Range;

pub(super) type Combine<'a> = dyn Fn(Packet, Packet) -> Packet + 'a;

pub(super) fn halves(range: &Range<usize>) -> [Range<usize>; 2] {
    let middle = range.start + range.len().div_ceil(2);
    [range.start..middle, middle..range.end]
}

/// The process that keeps the node of `range`.
fn keeper(range: &Range<usize>) -> usize {
    if range.len() == 1 { range.start } else { halves(range)[1].start }
}

impl Processes {
    pub(super) fn all(&self) -> Range<usize> {
        0..self.size
    }

    /// The ranges of several processes that hold `process`, from `top` down.
    pub(super) fn ranges(top: Range<usize>, process: usize) -> Vec<Range<usize>> {
        let below = |range: &Range<usize>| halves(range).into_iter().find(|half| half.contains(&process));
        std::iter::successors(Some(top), below).take_while(|range| range.len() > 1).collect()
    }

    /// The range whose node `process` keeps.
    pub(super) fn kept_by(&self, process: usize) -> Option<Range<usize>> {
        Self::ranges(self.all(), process).into_iter().find(|range| keeper(range) == process)
    }

    /// The combination of the packets of `range`, on its first process.
    pub(super) fn gather(
        &self,
        range: &Range<usize>,
        mut own: Packet,
        combine: &Combine<'_>,
    ) -> Result<Option<Packet>> {
        for [first, second] in Self::ranges(range.clone(), self.rank).iter().rev().map(halves) {
            if self.rank == second.start {
                return self.send(first.start, own).map(|()| None);
            }
            own = combine(own, self.receive(second.start)?);
        }
        Ok(Some(own))
    }

    /// The packet of the first process of `range`, on all of them.
    pub(super) fn spread(&self, range: &Range<usize>, mut packet: Option<Packet>) -> Result<Packet> {
        for [first, second] in Self::ranges(range.clone(), self.rank).iter().map(halves) {
            match &packet {
                Some(known) => self.send(second.start, known.clone())?,
                None if self.rank == second.start => packet = Some(self.receive(first.start)?),
                None => {}
            }
        }
        Ok(packet.expect("each process is the first of some half"))
    }

    pub(super) fn reduce(&self, own: Packet, combine: &Combine<'_>) -> Result<Packet> {
        self.spread(&self.all(), self.gather(&self.all(), own, combine)?)
    }

    /// The lists of all processes, combined entry by entry.
    pub(super) fn fold(&self, own: &[f64], combine: fn(f64, f64) -> f64) -> Result<Vec<f64>> {
        let both = |mut a: Packet, mut b: Packet| Packet::of(&a.take().zip(&b.take(), combine));
        Ok(self.reduce(Packet::of_list(own), &both)?.list())
    }

    /// The lists of all processes, one after another.
    pub(super) fn concatenate(&self, own: &[f64]) -> Result<Vec<f64>> {
        let both = |mut a: Packet, mut b: Packet| Packet::of_list(&[a.list(), b.list()].concat());
        Ok(self.reduce(Packet::of_list(own), &both)?.list())
    }

    /// Where the rows of each process start, and then their end, given the number of this one's.
    pub(super) fn starts(&self, rows: usize) -> Result<Vec<usize>> {
        let mut starts = vec![0];
        self.concatenate(&[rows as f64])?
            .iter()
            .for_each(|&count| starts.push(starts[starts.len() - 1] + count as usize));
        crate::cluster::check_limits(starts[self.size], starts[self.size], 0).map(|()| starts)
    }

    /// The length of each column, of which `x` holds this process's rows.
    pub(super) fn lengths<T: Scalar>(&self, x: &Dense<T>) -> Result<Vec<f64>> {
        self.fold(&(0..x.cols()).map(|j| norm(x.col(j))).collect::<Vec<_>>(), f64::hypot)
    }

    /// Fails unless all processes make the same `call` with the same `numbers`, which are `what`.
    pub(crate) fn agree(&self, call: &str, numbers: &[f64], what: &str) -> Result<()> {
        let own = Packet::of_list(&call.bytes().map(f64::from).collect::<Vec<_>>()).with_list(numbers);
        let bits = |packet: &Packet| packet.numbers.iter().map(|number| number.to_bits()).collect::<Vec<_>>();
        let first = self.spread(&self.all(), (self.rank == 0).then(|| own.clone()))?;
        ensure!(bits(&first) == bits(&own), Argument, "all processes must call {call} together, with the same {what}");
        // None goes on to read messages as its own kind before all have agreed.
        self.reduce(Packet::default(), &|same, _| same).map(drop)
    }

    /// Sends each process its packet, if it has one, and returns those that are `expected`, in order.
    pub(super) fn exchange(
        &self,
        packet: &dyn Fn(usize) -> Option<Packet>,
        expected: &dyn Fn(usize) -> bool,
    ) -> Result<Vec<Packet>> {
        for to in self.all().map(|step| (self.rank + step) % self.size) {
            packet(to).map_or(Ok(()), |packet| self.send(to, packet))?;
        }
        self.all().filter(|&from| expected(from)).map(|from| self.receive(from)).collect()
    }

    /// The process that keeps the parent of `range`, which holds this process.
    fn above(&self, range: &Range<usize>) -> Option<usize> {
        Self::ranges(self.all(), self.rank).iter().rfind(|outer| outer.len() > range.len()).map(keeper)
    }

    /// The sweep up: sends `own` to the parent of this process's share. If it keeps a node, `merge` then
    /// makes that one's packet from its children's.
    pub(super) fn climb(&self, own: Packet, merge: impl FnOnce([Packet; 2]) -> Result<Packet>) -> Result<()> {
        let pass = |range: &Range<usize>, packet: Packet| self.above(range).map_or(Ok(()), |to| self.send(to, packet));
        pass(&(self.rank..self.rank + 1), own)?;
        let Some(range) = self.kept_by(self.rank) else { return Ok(()) };
        let [first, second] = halves(&range).map(|half| self.receive(keeper(&half)));
        pass(&range, merge([first?, second?])?)
    }

    /// The sweep down: if this process keeps a node, `split` makes its children's packets from its own. Returns
    /// the packet for the share. The root gets `nothing`.
    pub(super) fn descend(&self, nothing: Packet, split: impl FnOnce(Packet) -> [Packet; 2]) -> Result<Packet> {
        let get =
            |range: &Range<usize>| self.above(range).map_or_else(|| Ok(nothing.clone()), |from| self.receive(from));
        if let Some(range) = self.kept_by(self.rank) {
            for (half, packet) in halves(&range).iter().zip(split(get(&range)?)) {
                self.send(keeper(half), packet)?;
            }
        }
        get(&(self.rank..self.rank + 1))
    }
}
