//! The tree of processes, and the patterns of messages along it.
//!
//! A range of processes splits in the middle, and the first process after the split owns the node that joins the
//! halves. So none owns more than one. Partial results combine in a fixed order, and the same input gives the same
//! bits.

use super::link::Processes;
use super::message::{Message, message};
use crate::dense::{Dense, Scalar};
use crate::error::{Result, ensure};
use std::ops::Range;

/// A public call as one process makes it, for comparison with the others.
struct Call {
    name: String,
    /// They stay encoded, since the settings of different calls have different types.
    settings: Vec<f64>,
}
message!(Call { name, settings });

impl Call {
    /// Compares the settings by their bits, so that NaN equals itself.
    fn is_same_as(&self, other: &Self) -> bool {
        let bits = |call: &Self| call.settings.iter().map(|number| number.to_bits()).collect::<Vec<_>>();
        self.name == other.name && bits(self) == bits(other)
    }
}

pub(super) fn halves(range: &Range<usize>) -> [Range<usize>; 2] {
    let middle = range.start + range.len().div_ceil(2);
    [range.start..middle, middle..range.end]
}

/// The process that owns the node of `range`. That of a single process is its leaf.
fn owner(range: &Range<usize>) -> usize {
    if range.len() == 1 { range.start } else { halves(range)[1].start }
}

/// Combines two lists of one length entry by entry.
pub(super) fn entrywise<M>(a: Vec<M>, b: Vec<M>, combine: impl Fn(M, M) -> M) -> Vec<M> {
    a.into_iter().zip(b).map(|(a, b)| combine(a, b)).collect()
}

impl Processes {
    pub(super) fn all(&self) -> Range<usize> {
        0..self.size
    }

    /// The ranges of several processes that contain `process`, from `top` down.
    pub(super) fn ancestors(top: Range<usize>, process: usize) -> Vec<Range<usize>> {
        let below = |range: &Range<usize>| halves(range).into_iter().find(|half| half.contains(&process));
        std::iter::successors(Some(top), below).take_while(|range| range.len() > 1).collect()
    }

    /// The range of several processes whose node `process` owns. Process 0 has none.
    pub(super) fn node_owned_by(&self, process: usize) -> Option<Range<usize>> {
        Self::ancestors(self.all(), process).into_iter().find(|range| owner(range) == process)
    }

    /// Combines the values of the processes in `range`, the lower ranks on the left. Only its first process gets the
    /// result.
    pub(super) fn reduce<M: Message>(
        &self,
        range: &Range<usize>,
        mut own: M,
        combine: impl Fn(M, M) -> M,
    ) -> Result<Option<M>> {
        for [first, second] in Self::ancestors(range.clone(), self.rank).iter().rev().map(halves) {
            if self.rank == second.start {
                return self.send(first.start, &own).map(|()| None);
            }
            own = combine(own, self.receive(second.start)?);
        }
        Ok(Some(own))
    }

    /// Gives all processes of `range` the `value` of its first. The others pass `None`.
    pub(super) fn broadcast<M: Message>(&self, range: &Range<usize>, mut value: Option<M>) -> Result<M> {
        for [first, second] in Self::ancestors(range.clone(), self.rank).iter().map(halves) {
            match &value {
                Some(value) => self.send(second.start, value)?,
                None if self.rank == second.start => value = Some(self.receive(first.start)?),
                None => {}
            }
        }
        Ok(value.expect("each process is the first of some half"))
    }

    /// Combines the values of all processes, and gives all the result.
    pub(super) fn all_reduce<M: Message>(&self, own: M, combine: impl Fn(M, M) -> M) -> Result<M> {
        self.broadcast(&self.all(), self.reduce(&self.all(), own, combine)?)
    }

    /// The same for lists of one length, entry by entry.
    pub(super) fn all_reduce_each<M: Message>(&self, own: Vec<M>, combine: fn(M, M) -> M) -> Result<Vec<M>> {
        self.all_reduce(own, |a, b| entrywise(a, b, combine))
    }

    /// The lists of all processes, one after another.
    pub(super) fn concatenate<M: Message>(&self, own: Vec<M>) -> Result<Vec<M>> {
        self.all_reduce(own, |a, b| a.into_iter().chain(b).collect())
    }

    /// The first row of each process, and then the number of all rows, given the number of this one's.
    pub(super) fn starts(&self, rows: usize) -> Result<Vec<usize>> {
        let mut starts = vec![0];
        for (process, count) in self.concatenate(vec![rows])?.into_iter().enumerate() {
            starts.push(count.saturating_add(starts[process]));
        }
        crate::cluster::check_limits(starts[self.size], starts[self.size], 0).map(|()| starts)
    }

    /// The norm of each column of a matrix, of which `x` holds this process's rows.
    pub(super) fn column_norms<T: Scalar>(&self, x: &Dense<T>) -> Result<Vec<f64>> {
        self.all_reduce_each(x.column_norms(), f64::hypot)
    }

    /// Fails unless all processes make the same `call` with the same `settings`. The error message names those as
    /// `what`.
    pub(crate) fn agree(&self, call: &str, settings: &impl Message, what: &str) -> Result<()> {
        let own = || Call { name: call.into(), settings: settings.encoded() };
        let first = self.broadcast(&self.all(), (self.rank == 0).then(own))?;
        ensure!(first.is_same_as(&own()), Argument, "all processes must call {call} together, with the same {what}");
        // No process may go on before all have agreed, or it could decode a message of another call as its own type.
        self.all_reduce((), |(), ()| ())
    }

    /// Sends each process `p` the value `outgoing(p)`, if there is one. Returns the values from the processes that are
    /// `expected` to send one, in the order of their ranks.
    pub(super) fn exchange<M: Message>(
        &self,
        outgoing: &dyn Fn(usize) -> Option<M>,
        expected: &dyn Fn(usize) -> bool,
    ) -> Result<Vec<M>> {
        for to in self.all().map(|step| (self.rank + step) % self.size) {
            outgoing(to).map_or(Ok(()), |value| self.send(to, &value))?;
        }
        self.all().filter(|&from| expected(from)).map(|from| self.receive(from)).collect()
    }

    /// The owner of the parent of `range`, which contains this process; `None` for the root.
    fn parent_owner(&self, range: &Range<usize>) -> Option<usize> {
        Self::ancestors(self.all(), self.rank).iter().rfind(|outer| outer.len() > range.len()).map(owner)
    }

    /// Sends the value of this process's `leaf` to its parent. If the process owns a node, `merge` then makes that
    /// node's value from those of its children, and it is sent up in turn.
    pub(super) fn up_sweep<M: Message>(&self, leaf: &M, merge: impl FnOnce([M; 2]) -> Result<M>) -> Result<()> {
        let send_up =
            |range: &Range<usize>, value: &M| self.parent_owner(range).map_or(Ok(()), |to| self.send(to, value));
        send_up(&(self.rank..self.rank + 1), leaf)?;
        let Some(range) = self.node_owned_by(self.rank) else { return Ok(()) };
        let [first, second] = halves(&range).map(|half| self.receive(owner(&half)));
        send_up(&range, &merge([first?, second?])?)
    }

    /// If this process owns a node, `split` makes its children's values from the one that it gets from its parent, or
    /// from `at_root`. Returns the value that reaches this process's leaf.
    pub(super) fn down_sweep<M: Message + Clone>(&self, at_root: M, split: impl FnOnce(M) -> [M; 2]) -> Result<M> {
        let from_parent = |range: &Range<usize>| {
            self.parent_owner(range).map_or_else(|| Ok(at_root.clone()), |from| self.receive(from))
        };
        if let Some(range) = self.node_owned_by(self.rank) {
            for (half, value) in halves(&range).iter().zip(split(from_parent(&range)?)) {
                self.send(owner(half), &value)?;
            }
        }
        from_parent(&(self.rank..self.rank + 1))
    }
}
