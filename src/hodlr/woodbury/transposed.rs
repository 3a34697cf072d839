//! The factorization of a subtree whose panels fit the cache, with all of them transposed into one workspace.
//!
//! Ranks near the leaves are small, so products with single panels would be too small to be efficient. In the workspace
//! one product serves every panel, its SIMD registers run across the panels, and a leaf solves in place.

use super::{Coupling, Woodbury, WoodburyNode};
use crate::dense::solver::DenseSolver;
use crate::dense::transpose::copy_adjoint;
use crate::dense::{Dense, Mat, Scalar, ViewMut, mul_add};
use crate::hodlr::panels::Panels;
use crate::hodlr::{Hodlr, Node};
use crate::runtime::join;
use std::ops::Range;

/// The largest workspace, which must stay in the cache.
const WORKSPACE_BYTES: usize = 1 << 20;
/// With fewer columns in the panels, the SIMD registers would not be filled.
const MIN_WIDTH: usize = 8;
/// The number of real entries in a cache line.
const CACHE_LINE_ENTRIES: usize = 8;
/// Products take the workspace this many columns at a time, to keep their operands small.
const CHUNK_COLS: usize = 64;
/// A leaf solves a multiple of this many rows, since a partly filled register is slow.
const PADDING: usize = 4;

/// The largest number of columns that the nodes of `a` add to the panels on the way to a leaf.
fn added_width<T: Scalar>(a: &Hodlr<T>) -> usize {
    let Node::Branch(b) = &a.node else { return 0 };
    (b.a12.rank() + added_width(&b.a11)).max(b.a21.rank() + added_width(&b.a22))
}

/// The workspace for [`factor`], if that suits `a` and its panels.
pub(super) fn workspace<T: Scalar>(a: &Hodlr<T>, panels: &Panels<'_, T>) -> Option<Mat<T>> {
    let fits = |width: usize| width * a.rows() * size_of::<T>() <= WORKSPACE_BYTES;
    let width = Some(panels.width()).filter(|&width| width >= MIN_WIDTH && fits(width))? + added_width(a);
    // An odd number of cache lines spreads a row over all the sets of the cache.
    fits(width).then(|| Mat::zeros(CACHE_LINE_ENTRIES * (width.div_ceil(CACHE_LINE_ENTRIES) | 1), a.rows()))
}

/// As [`Woodbury::factor`].
pub(super) fn factor<T: Scalar>(
    a: &Hodlr<T>,
    mut panels: Panels<'_, T>,
    mut work: Mat<T>,
    keep: bool,
) -> Option<Woodbury<T>> {
    let mut width = 0;
    panels.each(|panel| {
        copy_adjoint(work.all().part(width..width + panel.cols(), 0..a.rows()), &panel);
        width += panel.cols();
    });
    let factors = descend(a, work.all(), width, keep);
    let mut start = 0;
    panels.each(|panel| {
        let rows = start..start + panel.cols();
        start = rows.end;
        copy_adjoint(panel, &work.row_range(rows));
    });
    factors
}

fn chunks(length: usize) -> impl Iterator<Item = Range<usize>> {
    (0..length).step_by(CHUNK_COLS).map(move |start| start..length.min(start + CHUNK_COLS))
}

/// Multiplies the first `width` rows of `work` by inv(a') on the right. The other rows hold zeros, and are the space
/// for the subtree's own panels.
fn descend<T: Scalar>(a: &Hodlr<T>, work: ViewMut<'_, T>, width: usize, keep: bool) -> Option<Woodbury<T>> {
    let blocks = match &a.node {
        Node::Branch(blocks) => blocks.clone(),
        Node::Leaf(dense) => {
            let solver = DenseSolver::new(dense);
            solver.divide_by_adjoint(work.cut_rows(width.next_multiple_of(PADDING)).0);
            return keep.then_some(Woodbury::Leaf(solver));
        }
    };
    let half = |child: &Hodlr<T>, mut work: ViewMut<'_, T>, u: &Dense<T>, v: &Dense<T>| {
        let (own, all) = (width..width + u.cols(), 0..width + u.cols());
        copy_adjoint(work.block_mut(own.clone(), 0..u.rows()), u);
        let factors = descend(child, work.all(), all.end, keep);
        let mut projections = Mat::zeros(all.end, v.cols());
        for chunk in chunks(v.rows()) {
            mul_add(projections.all(), T::ONE, &work.block(all.clone(), chunk.clone()), &v.row_range(chunk));
        }
        (factors, work.row_range(own).adjoint(), projections)
    };
    let (mut left, mut right) = work.cut_cols(blocks.a11.rows());
    let ((first, y1, mut t2), (second, y2, mut t1)) = join(
        || half(&blocks.a11, left.all(), &blocks.a12.u, &blocks.a21.v),
        || half(&blocks.a22, right.all(), &blocks.a21.u, &blocks.a12.v),
    );
    let ((mut t1, g1), (mut t2, g2)) = (t1.all().cut_rows(width), t2.all().cut_rows(width));
    let coupling = Coupling::from_parts([y1, y2], [g1.adjoint(), g2.adjoint()]);
    mul_add(t1.all(), -T::ONE, &t2, &g1);
    coupling.schur.divide_by_adjoint(t1.all());
    mul_add(t2.all(), -T::ONE, &t1, &g2);
    let correct = |work: ViewMut<'_, T>, projections: &Dense<T>| {
        let (mut panels, own) = work.cut_rows(width);
        for chunk in chunks(own.cols()) {
            mul_add(
                panels.block_mut(0..width, chunk.clone()),
                -T::ONE,
                projections,
                &own.block(0..projections.cols(), chunk),
            );
        }
    };
    join(|| correct(left, &t1), || correct(right, &t2));
    Some(Woodbury::Branch(Box::new(WoodburyNode { blocks, first: first?, second: second?, coupling: Some(coupling) })))
}
