//! Cluster trees.

use super::{HodlrOrHss, Indices, Out, Owned, Ref};
use crate::cluster::{Tree, check_limits};

export! {
    fn hmx_tree_balanced(rows: usize, cols: usize, block_size: usize, out: Out<Tree>) {
        out.give(Tree::balanced(rows, cols, block_size)?)
    }

    fn hmx_tree_leaf(rows: usize, cols: usize, out: Out<Tree>) {
        check_limits(rows, cols, 0)?;
        out.give(Tree::leaf(rows, cols))
    }

    fn hmx_tree_branch(first: Ref<Tree>, second: Ref<Tree>, out: Out<Tree>) {
        out.give(Tree::branch(first.clone(), second.clone())?)
    }

    fn hmx_tree_from_endpoints(rows: usize, cols: usize, row_ends: Indices, col_ends: Indices, out: Out<Tree>) {
        out.give(Tree::from_endpoints(rows, cols, &row_ends.0, &col_ends.0)?)
    }

    fn hmx_tree_endpoints(tree: Ref<Tree>, row_ends: Out<Owned>, col_ends: Out<Owned>) {
        let (rows, cols) = tree.endpoints()?;
        row_ends.give(rows).and(col_ends.give(cols))
    }

    fn hmx_tree_of(a: HodlrOrHss, out: Out<Tree>) {
        out.give(a.tree().clone())
    }
}
export_free!(hmx_tree_free: Tree);
