//! A second construction of the off-diagonal blocks, for an input that has proved badly scaled.

use super::build::{INITIAL_RANK_HINT, INPUT_MARGIN};
use super::{Branch, Hodlr, Node};
use crate::cluster::Block;
use crate::dense::{Dense, Mat, Scalar};
use crate::error::Result;
use crate::indices::complement;
use crate::lowrank::{LowRank, Tolerance};
use crate::options::Options;
use crate::runtime::try_join;
use crate::scaling::{Scaling, reciprocals};
use crate::sources::{Request, Source};
use crate::verify::{agree, allowed_cancellation, largest};

/// The largest number of rows or columns of a block that are stored exactly. They cost as much as a leaf of the default
/// size.
const MAX_EXACT_INDICES: usize = 256;
/// The fraction of the matrix's allowed error by which a new block may differ from the old one. It must exceed the
/// error of the old one.
const BLOCK_SHARE: f64 = 0.25;
/// Scaling factors are found only roughly, so every row may seem a little too large for a huge column. The rows or
/// columns that are too large by this factor are therefore tried first.
const SCALING_SLACK: f64 = 16.0;

/// Makes an off-diagonal block anew, given its place and its present form.
type Remake<'a, T> = dyn Fn(&Block, &LowRank<T>) -> Result<LowRank<T>> + Sync + 'a;

/// The `approximation` of a block of `source`, with the rows at `indices`, or the `columns`, replaced by exact entries.
/// Each adds one to the rank.
fn with_exact_entries<T: Scalar>(
    approximation: &LowRank<T>,
    source: &dyn Source<T>,
    block: &Block,
    columns: bool,
    indices: &[usize],
) -> Result<LowRank<T>> {
    let LowRank { u: picked, v: along } = if columns { approximation.adjoint() } else { approximation.clone() };
    let (mut picked, mut entries) = (picked.to_mat(), Mat::zeros(along.rows(), indices.len()));
    picked.all().clear_rows(indices);
    for (k, &index) in indices.iter().enumerate() {
        let (i, j) = (block.rows.start + index, block.cols.start + index);
        let read = match columns {
            true => source.dense(&Block { rows: block.rows.clone(), cols: j..j + 1 })?,
            false => source.dense(&Block { rows: i..i + 1, cols: block.cols.clone() })?.adjoint(),
        };
        entries.all().place(0, k, &read);
    }
    let selection = Mat::selection(picked.rows(), indices);
    let both = LowRank::new(Mat::beside(&[&picked, &selection]), Mat::beside(&[&along, &entries]));
    Ok(if columns { both.into_adjoint() } else { both })
}

/// The `approximation` of a block, or the exact entries of its nonzero rows or columns, if their number is at most its
/// rank. A scaled permutation can be equilibrated by its rows or by its columns, and only exact entries are accurate
/// under both scalings.
fn exact_if_no_larger<T: Scalar>(
    approximation: LowRank<T>,
    source: &dyn Source<T>,
    block: &Block,
) -> Result<LowRank<T>> {
    let [rows, cols] = nonzero(&approximation);
    let (columns, indices) = if cols.len() < rows.len() { (true, cols) } else { (false, rows) };
    if indices.len() > approximation.rank() {
        return Ok(approximation);
    }
    with_exact_entries(&LowRank::zero(block.rows.len(), block.cols.len()), source, block, columns, &indices)
}

/// The nonzero rows of a block, and its nonzero columns.
fn nonzero<T: Scalar>(block: &LowRank<T>) -> [Vec<usize>; 2] {
    [&block.u, &block.v].map(|factor| complement(&factor.zero_rows(), factor.rows()))
}

/// The nonzero rows of a block, and its nonzero columns, that hold an entry (i, j) with `norms[0][i] * norms[1][j] >
/// limit`. The error of an entry is proportional to that product.
fn large_indices<T: Scalar>(block: &LowRank<T>, norms: [&[f64]; 2], limit: f64) -> [Vec<usize>; 2] {
    let nonzero = nonzero(block);
    let largest = [0, 1].map(|side| nonzero[side].iter().map(|&k| norms[side][k]).fold(0.0, f64::max));
    [0, 1].map(|side| nonzero[side].iter().copied().filter(|&k| norms[side][k] * largest[1 - side] > limit).collect())
}

/// The largest norm of any of the rank-one terms of a block.
fn largest_term<T: Scalar>(block: &LowRank<T>) -> f64 {
    largest(block.u.column_norms().into_iter().zip(block.v.column_norms()).map(|(left, right)| left * right))
}

impl<T: Scalar> Hodlr<T> {
    /// The matrix with these leaves, and the off-diagonal blocks of `source` compressed under a `scaling` that brings
    /// its rows near norm 1. This matrix has about the given `norm` and is accurate relative to it, and so is the
    /// result. A scaled block that has no low rank is truncated against its own norm, or against `floor` if that is
    /// larger.
    ///
    /// Where a large row meets a large column in a small entry, even rounding errors can exceed the norm, here or in a
    /// later product. Those rows or columns are then stored exactly. If they are too many, or that does not help, the
    /// old block is kept.
    pub fn rebuilt(
        &self,
        source: &dyn Source<T>,
        scaling: &Scaling,
        norm: f64,
        floor: f64,
        hermitian: bool,
        options: &Options,
    ) -> Result<Self> {
        let tolerance = Tolerance::new(options, floor / INPUT_MARGIN);
        let remake = |block: &Block, old: &LowRank<T>| {
            let request = Request {
                tolerance,
                hint: old.rank().max(INITIAL_RANK_HINT),
                max_rank: usize::MAX,
                scaling: Some(scaling),
            };
            let [rows, cols] = [&scaling.rows[block.rows.clone()], &scaling.cols[block.cols.clone()]].map(reciprocals);
            let new =
                source.compress_to_own_norm(block, &request)?.expect("the rank has no limit").rescaled(&rows, &cols);
            let new = exact_if_no_larger(new, source, block)?;
            let is_accurate_in_norm = |new: &LowRank<T>| {
                let has_small_terms = largest_term(new) <= allowed_cancellation(options) * norm;
                let [new, old] = [new, old].map(|a| move |adjoint: bool, x: &Dense<T>| a.apply(adjoint, x));
                has_small_terms && agree(cols.len(), &new, &old, BLOCK_SHARE * norm, options)
            };
            if is_accurate_in_norm(&new) {
                return Ok(new);
            }
            for limit in [SCALING_SLACK * norm, norm] {
                let [large_rows, large_cols] = large_indices(&new, [&rows, &cols], limit);
                let columns = large_cols.len() < large_rows.len();
                let indices = if columns { large_cols } else { large_rows };
                if indices.len() <= MAX_EXACT_INDICES {
                    let repaired = with_exact_entries(&new, source, block, columns, &indices)?;
                    if is_accurate_in_norm(&repaired) {
                        return Ok(repaired);
                    }
                }
            }
            Ok(old.clone())
        };
        self.remade(&Block::whole(self.rows(), self.cols()), hermitian, &remake)
    }

    /// The matrix with these leaves, and only the first and last rows and columns of each off-diagonal block of
    /// `source`. O(n log n).
    pub fn sampled(&self, source: &dyn Source<T>, hermitian: bool) -> Result<Self> {
        let remake = |block: &Block, _: &LowRank<T>| {
            let (m, n) = (block.rows.len(), block.cols.len());
            let ends = |size: usize| if size == 1 { vec![0] } else { vec![0, size - 1] };
            let columns = with_exact_entries(&LowRank::zero(m, n), source, block, true, &ends(n))?;
            with_exact_entries(&columns, source, block, false, &ends(m))
        };
        self.remade(&Block::whole(self.rows(), self.cols()), hermitian, &remake)
    }

    fn remade(&self, block: &Block, hermitian: bool, remake: &Remake<'_, T>) -> Result<Self> {
        let Node::Branch(b) = &self.node else { return Ok(self.clone()) };
        let Branch { a11, a12, a21, a22 } = &**b;
        let [b11, b12, b21, b22] = block.quarters(a11.rows(), a11.cols());
        let make =
            |block: &Block, old: &LowRank<T>| if block.is_empty() { Ok(old.clone()) } else { remake(block, old) };
        let ((a12, a21), (a11, a22)) = try_join(
            || try_join(|| make(&b12, a12), || (!hermitian).then(|| make(&b21, a21)).transpose()),
            || try_join(|| a11.remade(&b11, hermitian, remake), || a22.remade(&b22, hermitian, remake)),
        )?;
        let a21 = a21.unwrap_or_else(|| a12.adjoint());
        Ok(Self::branch(a11, a12, a21, a22))
    }
}
