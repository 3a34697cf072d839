//! Trees by hand.

use super::arrays::Array;
use super::status::Outcome;
use super::{HodlrOrHss, Input, Made, Out, Owned, Ref, Settings, Slot, Typed};
use crate::dense::{Dense, Scalar, View};
use crate::error::Error;
use crate::interface::real_or_complex;
use crate::matrix::{HodlrParts, HssNode, HssParts, Matrix};

real_or_complex! {
    /// `hmx_hss`.
    pub(super) enum AnyNode(HssNode)
}

impl Typed for AnyNode {
    fn is_complex(&self) -> bool {
        Self::is_complex(self)
    }
}

impl AnyNode {
    fn to<T: Scalar>(&self) -> HssNode<T> {
        match self {
            Self::Real(node) => node.cast(),
            Self::Complex(node) => node.cast(),
        }
    }
}

/// Describes up to four arrays; the rest are empty.
fn describe<T: Scalar>(arrays: Slot<Array>, parts: &[&Dense<T>]) -> Outcome {
    let empty = View::from_slice(&[], 0, 0);
    Slot(arrays.0.cast::<[Array; 4]>()).set([0, 1, 2, 3].map(|k| Array::of(parts.get(k).copied().unwrap_or(&empty))))
}

export! {
    fn hmx_hodlr_leaf(f: Input, out: Made) {
        typed!([f] T => out.give(Matrix::<T>::from_hodlr_parts(&HodlrParts::Leaf(&f.to()))?))
    }

    fn hmx_hodlr_branch(
        a11: HodlrOrHss, a22: HodlrOrHss, u12: Input, v12: Input, u21: Input, v21: Input, out: Made,
    ) {
        typed!([a11, a22, u12, v12, u21, v21] T => {
            let (a11, a22, [u12, v12, u21, v21]) = (a11.to(), a22.to(), &[&u12, &v12, &u21, &v21].map(Input::to));
            out.give(Matrix::<T>::from_hodlr_parts(&HodlrParts::Branch { a11, a22, u12, v12, u21, v21 })?)
        })
    }

    fn hmx_hodlr_parts(a: HodlrOrHss, arrays: Slot<Array>, first: Made, second: Made) {
        typed!([a] T => match a.to::<T>().hodlr_parts().ok_or_else(|| Error::Tree("the matrix is not HODLR".into()))? {
            HodlrParts::Leaf(f) => describe(arrays, &[f]),
            HodlrParts::Branch { a11, a22, u12, v12, u21, v21 } => {
                describe(arrays, &[u12, v12, u21, v21]).and(first.give(a11)).and(second.give(a22))
            }
        })
    }

    fn hmx_hss_leaf(d: Input, u: Input, v: Input, out: Out<AnyNode>) {
        typed!([d, u, v] T => {
            out.give(HssNode::<T>::from_parts(&HssParts::Leaf { d: &d.to(), u: &u.to(), v: &v.to() })?)
        })
    }

    fn hmx_hss_branch(
        a11: Ref<AnyNode>, a22: Ref<AnyNode>, b12: Input, b21: Input, r: Input, w: Input, out: Out<AnyNode>,
    ) {
        typed!([a11, a22, b12, b21, r, w] T => {
            let (a11, a22, [b12, b21, r, w]) = (a11.to(), a22.to(), &[&b12, &b21, &r, &w].map(Input::to));
            out.give(HssNode::<T>::from_parts(&HssParts::Branch { a11, a22, b12, b21, r, w })?)
        })
    }

    fn hmx_hss_parts(node: Ref<AnyNode>, arrays: Slot<Array>, first: Out<AnyNode>, second: Out<AnyNode>) {
        typed!([node] T => match node.to::<T>().parts() {
            HssParts::Leaf { d, u, v } => describe(arrays, &[d, u, v]),
            HssParts::Branch { a11, a22, b12, b21, r, w } => {
                describe(arrays, &[b12, b21, r, w]).and(first.give(a11)).and(second.give(a22))
            }
        })
    }

    fn hmx_hss_bases(node: Ref<AnyNode>, options: Settings, u: Out<Owned>, v: Out<Owned>) {
        typed!([node] T => {
            let (rows, cols) = options.run(|_| Ok(node.to::<T>().bases()))?;
            u.give(rows).and(v.give(cols))
        })
    }

    fn hmx_hss_root(a: HodlrOrHss, out: Out<AnyNode>) {
        typed!([a] T => out.give(a.to::<T>().hss_root().ok_or_else(|| Error::Tree("the matrix is not HSS".into()))?))
    }

    fn hmx_hss_matrix(node: Ref<AnyNode>, out: Made) {
        typed!([node] T => out.give(node.to::<T>().matrix()))
    }
}
export_free!(hmx_hss_free: AnyNode);
