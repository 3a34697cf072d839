//! A distributed matrix from its entries: a HODLR block on each process, and crosses between them.

use super::collective::halves;
use super::cross::Source;
use super::link::Processes;
use super::parts::{Bases, Joint, Parts};
use super::weights::Weights;
use crate::cluster::{Block, Tree};
use crate::dense::{Mat, Scalar, unit_scale};
use crate::error::Result;
use crate::hodlr::{Hodlr, Node};
use crate::lowrank::cross::lattice::{Lattice, Profile};
use crate::lowrank::entries::{Entries, EntryFunction};
use crate::matrix::{Format, Matrix};
use crate::options::Options;
use crate::scaling::{MAX_RESCALINGS, Scaling, WELL_SCALED_SPREAD};
use crate::verify::Checked;
use std::sync::Arc;

/// The most by which the rows, and the columns, of a well scaled matrix are weighted to bring its norm towards 1: 2¹²⁸.
/// That keeps its residuals clear of underflow, and cannot make a larger coupling overflow.
const MAX_LIFT: f64 = (1u128 << 127) as f64 * 2.0;

/// The matrix, and its weights if it needs any. `starts` are those of [`Processes::starts`].
pub(super) fn from_entries<T: Scalar>(
    processes: &Processes,
    entries: &EntryFunction<'_, T>,
    starts: &[usize],
    hermitian: bool,
    options: &Options,
) -> Result<(Checked<Parts<T>>, Option<Scaling>)> {
    let (first, n) = (starts[processes.rank], starts[processes.rank + 1] - starts[processes.rank]);
    let shifted = |indices: &[usize]| indices.iter().map(|index| index + first).collect::<Vec<_>>();
    let own = |rows: &[usize], cols: &[usize]| entries(&shifted(rows), &shifted(cols));
    let block =
        Matrix::from_entries(Format::Hodlr, &own, hermitian, &Tree::balanced(n, n, options.block_size)?, options)?;
    let mut weights = Weights::of_blocks(processes, &block, options)?;
    let most = processes.fold(&[block.rank() as f64, block.rough_norm()], f64::max)?;
    let lattice = &lattice(processes, &block, starts, options)?;
    let lift = unit_scale(most[1].sqrt()).clamp(MAX_LIFT.recip(), MAX_LIFT);
    for pass in 1.. {
        if hermitian {
            weights = Weights { factoring: weights.factoring.symmetric(), truncating: weights.truncating.symmetric() };
        }
        let used = processes.unless_even(&weights.truncating)?;
        let whole_norm = if used.is_some() { 1.0 } else { most[1] * lift * lift };
        let (used, usual_rank) =
            (used.unwrap_or_else(|| Scaling::congruence(vec![lift; n])), 2 * most[0] as usize + 32);
        let entries = Entries(entries);
        let parts = coupled(
            &block,
            &Source { processes, entries, starts, weights: &used, lattice, hermitian, usual_rank, whole_norm, options },
        )?;
        weights.settle(&parts, hermitian)?;
        if pass == 1 && processes.size > 1 {
            weights.lift_zeros(&parts)?;
        }
        let change = processes.spread_of(&used.inverse().then(&weights.truncating))?;
        if pass == MAX_RESCALINGS || change <= WELL_SCALED_SPREAD {
            let warning = (change > WELL_SCALED_SPREAD).then(|| {
                format!(
                    "the scaling of the rows and columns did not converge: its last change spans a factor of \
                     {change:.1e}, so small rows and columns may be inaccurate"
                )
            });
            return Ok((Checked { value: parts, warning }, processes.unless_even(&weights.factoring)?));
        }
    }
    unreachable!("the passes have an end")
}

/// The lattice of the whole matrix, with the rows and columns that stand out in the leaves of each process's `block`.
fn lattice<T: Scalar>(
    processes: &Processes,
    block: &Matrix<T>,
    starts: &[usize],
    options: &Options,
) -> Result<Lattice> {
    fn profile<T: Scalar>(a: &Hodlr<T>) -> Profile {
        match &a.node {
            Node::Leaf(leaf) => Profile::of_leaf(&Block::whole(a.rows(), a.cols()), leaf),
            Node::Branch(branch) => Profile::joined(&[profile(&branch.a11), profile(&branch.a22)]),
        }
    }
    let (order, first) = (starts[processes.size], starts[processes.rank]);
    let plain = Lattice::new(order, order, options);
    let of_all = |own: &[usize]| -> Result<Vec<usize>> {
        let all = processes.concatenate(&own.iter().map(|index| (index + first) as f64).collect::<Vec<_>>())?;
        Ok(all.into_iter().map(|index| index as usize).collect())
    };
    let [rows, cols] = profile(&block.as_hodlr()).prominent(plain.spacing);
    Ok(plain.with([of_all(&rows)?, of_all(&cols)?]))
}

/// Ties `block` to the others. Its bases are the factors of all its ancestors side by side, so translations only select.
fn coupled<T: Scalar>(block: &Matrix<T>, source: &Source<'_, T>) -> Result<Parts<T>> {
    let (processes, mut joint) = (source.processes, None);
    let mut bases = [(); 2].map(|()| Mat::zeros(block.rows(), 0));
    for range in Processes::ranges(processes.all(), processes.rank) {
        let (coupling, half) = (source.compress(&range)?, usize::from(halves(&range)[1].contains(&processes.rank)));
        let [upper, lower] = &coupling.values;
        if processes.kept_by(processes.rank) == Some(range) {
            let known = bases.each_ref().map(|basis| basis.cols());
            let (known, lower) = if source.hermitian { ([known[0]; 2], upper) } else { (known, lower) };
            let core = |values: &[f64]| {
                let own =
                    Mat::from_fn(values.len(), values.len(), |i, j| T::from(if i == j { values[i] } else { 0.0 }));
                Mat::block_diagonal(&Mat::zeros(known[0], known[1]), &own)
            };
            let translation = |count: usize, first: &[f64], second: &[f64]| {
                let [top, bottom] = [first, second].map(|own| Mat::identity(count + own.len(), count));
                Mat::stacked(&[&top, &bottom]).into()
            };
            let translations = [translation(known[0], upper, lower), translation(known[1], lower, upper)];
            joint =
                Some(Arc::new(Joint { b12: core(upper), b21: (!source.hermitian).then(|| core(lower)), translations }));
        }
        let sides = if source.hermitian { &coupling.factors[half..=half] } else { &coupling.factors[..] };
        bases.iter_mut().zip(sides).for_each(|(basis, more)| *basis = Mat::beside(&[basis, more]));
    }
    let [u, v] = bases.map(Arc::new);
    let bases = Bases::Long([u.clone(), if source.hermitian { u } else { v }]);
    Ok(Parts { processes: processes.clone(), block: block.clone(), bases, joint })
}
