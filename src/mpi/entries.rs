//! A distributed matrix from its entries: a HODLR block on each process, and cross approximations between them.

use super::collective::halves;
use super::cross::{Coupling, CrossInput};
use super::link::Processes;
use super::local::{Bases, LocalMatrix, TopNode};
use super::message::message;
use super::scaling::ScalingFactors;
use crate::cluster::{Block, Tree};
use crate::dense::{Mat, Scalar, unit_scale};
use crate::error::Result;
use crate::hodlr::{Hodlr, Node};
use crate::lowrank::cross::check_grid::{CheckGrid, LeafProfile};
use crate::lowrank::entries::{Entries, EntryFunction};
use crate::matrix::{Format, Matrix};
use crate::options::Options;
use crate::scaling::{MAX_RESCALINGS, Scaling, WELL_SCALED_SPREAD};
use crate::verify::Checked;
use std::sync::Arc;

/// 2¹²⁸, the largest factor by which the rows, and the columns, of a well scaled matrix are scaled to bring its norm
/// towards 1. That keeps its residuals clear of underflow, and cannot make a larger off-diagonal block overflow.
const MAX_UNIFORM_FACTOR: f64 = (1u128 << 127) as f64 * 2.0;
/// A block between processes is expected to have at most twice the largest rank within a process, plus this. The margin
/// covers diagonal blocks whose rank is near zero.
const EXPECTED_RANK_MARGIN: usize = 32;

/// The largest rank and the largest norm of the diagonal blocks of some processes.
struct BlockMaxima {
    rank: usize,
    norm: f64,
}
message!(BlockMaxima { rank, norm });

/// The matrix, and the scaling for its factorization if it needs any. `starts` are those of [`Processes::starts`].
///
/// The blocks between processes are compressed under scaling factors that depend on those blocks. So the two are
/// computed in turn, until the factors stop changing.
pub(super) fn from_entries<T: Scalar>(
    processes: &Processes,
    entries: &EntryFunction<'_, T>,
    starts: &[usize],
    hermitian: bool,
    options: &Options,
) -> Result<(Checked<LocalMatrix<T>>, Option<Scaling>)> {
    let first = starts[processes.rank];
    let n = starts[processes.rank + 1] - first;
    let global = |indices: &[usize]| indices.iter().map(|index| index + first).collect::<Vec<_>>();
    let own = |rows: &[usize], cols: &[usize]| entries(&global(rows), &global(cols));
    let block =
        Matrix::from_entries(Format::Hodlr, &own, hermitian, &Tree::balanced(n, n, options.block_size)?, options)?;
    let mut factors = ScalingFactors::of_blocks(processes, &block, options)?;
    let own = BlockMaxima { rank: block.rank(), norm: block.rough_norm() };
    let largest =
        processes.all_reduce(own, |a, b| BlockMaxima { rank: a.rank.max(b.rank), norm: a.norm.max(b.norm) })?;
    let check_grid = &check_grid(processes, &block, starts, options)?;
    let uniform = unit_scale(largest.norm.sqrt()).clamp(MAX_UNIFORM_FACTOR.recip(), MAX_UNIFORM_FACTOR);
    for pass in 1.. {
        if hermitian {
            factors = factors.symmetric();
        }
        let (scaling, scaled_norm) = match processes.scaling_if_needed(&factors.truncating)? {
            Some(scaling) => (scaling, 1.0),
            None => (Scaling::congruence(vec![uniform; n]), largest.norm * uniform * uniform),
        };
        let input = CrossInput {
            processes,
            entries: Entries(entries),
            starts,
            scaling: &scaling,
            check_grid,
            hermitian,
            max_expected_rank: 2 * largest.rank + EXPECTED_RANK_MARGIN,
            scaled_norm,
            options,
        };
        let a = with_couplings(&block, &input)?;
        factors.balance(&a, hermitian)?;
        if pass == 1 && processes.size > 1 {
            factors.magnify_zeros(&a)?;
        }
        let change = processes.scaling_spread(&scaling.inverse().then(&factors.truncating))?;
        let has_converged = change <= WELL_SCALED_SPREAD;
        if has_converged || pass == MAX_RESCALINGS {
            let warning = (!has_converged).then(|| {
                format!(
                    "the scaling of the rows and columns did not converge: its last change spans a factor of \
                     {change:.1e}, so small rows and columns may be inaccurate"
                )
            });
            return Ok((Checked { value: a, warning }, processes.scaling_if_needed(&factors.solving)?));
        }
    }
    unreachable!("the last pass returns")
}

/// The check grid of the whole matrix, with the rows and columns that stand out in the leaves of each process's `block`.
fn check_grid<T: Scalar>(
    processes: &Processes,
    block: &Matrix<T>,
    starts: &[usize],
    options: &Options,
) -> Result<CheckGrid> {
    fn profile<T: Scalar>(a: &Hodlr<T>) -> LeafProfile {
        match &a.node {
            Node::Leaf(leaf) => LeafProfile::of_leaf(&Block::whole(a.rows(), a.cols()), leaf),
            Node::Branch(branch) => LeafProfile::joined(&[profile(&branch.a11), profile(&branch.a22)]),
        }
    }
    let order = starts[processes.size];
    let regular = CheckGrid::new(order, order, options);
    let of_all =
        |own: &[usize]| processes.concatenate(own.iter().map(|index| index + starts[processes.rank]).collect());
    let [rows, cols] = profile(&block.as_hodlr()).outliers(regular.spacing);
    Ok(regular.with([of_all(&rows)?, of_all(&cols)?]))
}

/// Compresses the blocks between this process and the others, from the root down.
///
/// The row basis of the diagonal `block` is its rows of the U of all its ancestors side by side, and likewise the
/// column basis with V. A Hermitian matrix has only one.
fn with_couplings<T: Scalar>(block: &Matrix<T>, input: &CrossInput<'_, T>) -> Result<LocalMatrix<T>> {
    let processes = input.processes;
    let mut top_node = None;
    let [mut u, mut v] = [(); 2].map(|()| Mat::zeros(block.rows(), 0));
    for range in Processes::ancestors(processes.all(), processes.rank) {
        let coupling = input.compress(&range)?;
        let is_in_first_half = halves(&range)[0].contains(&processes.rank);
        if processes.node_owned_by(processes.rank) == Some(range) {
            let inherited = if input.hermitian { [u.cols(); 2] } else { [u.cols(), v.cols()] };
            top_node = Some(Arc::new(top_node_of(&coupling, inherited, input.hermitian)));
        }
        if input.hermitian {
            // Only the upper block was compressed. Its V is the U of the lower block.
            u = Mat::beside(&[&u, if is_in_first_half { &coupling.u } else { &coupling.v }]);
        } else {
            u = Mat::beside(&[&u, &coupling.u]);
            v = Mat::beside(&[&v, &coupling.v]);
        }
    }
    let u = Arc::new(u);
    let bases = Bases::Explicit([u.clone(), if input.hermitian { u } else { Arc::new(v) }]);
    Ok(LocalMatrix { processes: processes.clone(), block: block.clone(), bases, top_node })
}

/// The node of a `coupling`, whose ancestors contribute the first `inherited` columns of the row and the column bases.
/// Its translations select those columns, and its coupling matrices have the singular values on the columns after them.
fn top_node_of<T: Scalar>(coupling: &Coupling<T>, inherited: [usize; 2], hermitian: bool) -> TopNode<T> {
    let [inherited_u, inherited_v] = inherited;
    let upper = &coupling.upper_singular_values;
    let lower = if hermitian { upper } else { &coupling.lower_singular_values };
    let coupling_matrix = |values: &[f64]| {
        let diagonal = Mat::from_fn(values.len(), values.len(), |i, j| T::from(if i == j { values[i] } else { 0.0 }));
        Mat::block_diagonal(&Mat::zeros(inherited_u, inherited_v), &diagonal)
    };
    let translation = |inherited: usize, first: &[f64], second: &[f64]| {
        let [top, bottom] = [first, second].map(|values| Mat::identity(inherited + values.len(), inherited));
        Mat::stacked(&[&top, &bottom]).into()
    };
    TopNode {
        b12: coupling_matrix(upper),
        b21: (!hermitian).then(|| coupling_matrix(lower)),
        translations: [translation(inherited_u, upper, lower), translation(inherited_v, lower, upper)],
    }
}
