//! Taking trees apart and putting them together by hand. Parts are shared, never recompressed.

use super::{Format, Matrix, Storage};
use crate::cluster::{Tree, check_limits};
use crate::dense::{C64, Dense, Mat, Scalar, mul};
use crate::error::{Result, ensure};
use crate::hodlr::{self, Hodlr};
use crate::hss::{self, Hss};
use crate::lowrank::LowRank;
use crate::runtime::barrier;
use std::fmt;

/// The top level of a HODLR matrix.
#[allow(missing_docs)]
#[allow(clippy::large_enum_variant, reason = "the public fields cannot be boxed")]
pub enum HodlrParts<'a, T> {
    Leaf(&'a Dense<T>),
    /// `[a11, u12 * v12'; u21 * v21', a22]`.
    Branch {
        a11: Matrix<T>,
        a22: Matrix<T>,
        u12: &'a Dense<T>,
        v12: &'a Dense<T>,
        u21: &'a Dense<T>,
        v21: &'a Dense<T>,
    },
}

/// A node of an HSS tree: a matrix, and the bases that tie it to a parent.
#[derive(Clone)]
pub struct HssNode<T>(pub(crate) Hss<T>);

/// The generators of an HSS node.
#[allow(missing_docs)]
pub enum HssParts<'a, T> {
    Leaf {
        d: &'a Dense<T>,
        u: &'a Dense<T>,
        v: &'a Dense<T>,
    },
    /// `[a11, U1 * b12 * V2'; U2 * b21 * V1', a22]`, with the bases `blkdiag(U1, U2) * r` and
    /// `blkdiag(V1, V2) * w`.
    Branch {
        a11: HssNode<T>,
        a22: HssNode<T>,
        b12: &'a Dense<T>,
        b21: &'a Dense<T>,
        r: &'a Dense<T>,
        w: &'a Dense<T>,
    },
}

impl<T: Scalar> fmt::Debug for HodlrParts<'_, T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Leaf(f) => out.debug_tuple("Leaf").field(f).finish(),
            Self::Branch { a11, a22, .. } => {
                out.debug_struct("Branch").field("a11", a11).field("a22", a22).finish_non_exhaustive()
            }
        }
    }
}

impl<T: Scalar> fmt::Debug for HssNode<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("HssNode").field(&self.matrix()).finish()
    }
}

impl<T: Scalar> fmt::Debug for HssParts<'_, T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Leaf { d, u, v } => out.debug_struct("Leaf").field("d", d).field("u", u).field("v", v).finish(),
            Self::Branch { a11, a22, .. } => {
                out.debug_struct("Branch").field("a11", a11).field("a22", a22).finish_non_exhaustive()
            }
        }
    }
}

/// A copy of the field `name`, which must be `rows`×`cols`. Any empty array stands for an empty field.
fn field<T: Scalar>(name: &str, a: &Dense<T>, rows: usize, cols: usize) -> Result<Mat<T>> {
    if a.is_empty() && (rows == 0 || cols == 0) {
        return Ok(Mat::zeros(rows, cols));
    }
    let (m, n) = (a.rows(), a.cols());
    ensure!((m, n) == (rows, cols), Tree, "{name} is {m}x{n}, but the other fields need it to be {rows}x{cols}");
    a.require_finite(name).map(|()| a.to_mat())
}

/// Checks that a tree with these two children stays within the limits on size and depth.
pub(super) fn require_joinable(first: &Tree, second: &Tree) -> Result<()> {
    check_limits(first.rows() + second.rows(), first.cols() + second.cols(), 1 + first.depth().max(second.depth()))
}

impl<T: Scalar> Matrix<T> {
    /// Builds a HODLR matrix from its top level. The cost is that of copying the dense parts.
    #[inline(never)]
    pub fn from_hodlr_parts(parts: &HodlrParts<'_, T>) -> Result<Self> {
        barrier(|| match parts {
            HodlrParts::Leaf(f) => Ok(Hodlr::leaf(field("F", f, f.rows(), f.cols())?).into()),
            HodlrParts::Branch { a11, a22, u12, v12, u21, v21 } => {
                ensure!(
                    a11.format() == Format::Hodlr && a22.format() == Format::Hodlr,
                    Tree,
                    "A11 and A22 must be HODLR"
                );
                require_joinable(a11.tree(), a22.tree())?;
                let block = |name: &str, u: &Dense<T>, v: &Dense<T>, rows: usize, cols: usize| -> Result<_> {
                    let rank = if rows == 0 { v.cols() } else { u.cols() };
                    Ok(LowRank::new(
                        field(&format!("U{name}"), u, rows, rank)?,
                        field(&format!("V{name}"), v, cols, rank)?,
                    ))
                };
                let (a12, a21) =
                    (block("12", u12, v12, a11.rows(), a22.cols())?, block("21", u21, v21, a22.rows(), a11.cols())?);
                Ok(Hodlr::branch(a11.as_hodlr(), a12, a21, a22.as_hodlr()).into())
            }
        })
    }

    /// The top level, if the matrix is HODLR. O(1).
    pub fn hodlr_parts(&self) -> Option<HodlrParts<'_, T>> {
        let Storage::Hodlr(a) = &self.storage else { return None };
        Some(match &a.node {
            hodlr::Node::Leaf(f) => HodlrParts::Leaf(f),
            hodlr::Node::Branch(b) => {
                let (a11, a22) = (b.a11.clone().into(), b.a22.clone().into());
                HodlrParts::Branch { a11, a22, u12: &b.a12.u, v12: &b.a12.v, u21: &b.a21.u, v21: &b.a21.v }
            }
        })
    }

    /// The root node, if the matrix is HSS. O(1).
    pub fn hss_root(&self) -> Option<HssNode<T>> {
        if let Storage::Hss(a) = &self.storage { Some(HssNode(a.clone())) } else { None }
    }

    /// The two diagonal blocks of the top level; `None` for a leaf. O(1).
    pub fn diagonal_blocks(&self) -> Option<[Self; 2]> {
        match &self.storage {
            Storage::Hodlr(Hodlr { node: hodlr::Node::Branch(b), .. }) => {
                Some([&b.a11, &b.a22].map(|a| a.clone().into()))
            }
            Storage::Hss(Hss { node: hss::Node::Branch(b), .. }) => Some([&b.a11, &b.a22].map(|a| a.clone().into())),
            _ => None,
        }
    }

    /// The upper off-diagonal block of the top level, or the lower one; `None` for a leaf.
    pub fn off_diagonal(&self, upper: bool) -> Option<LowRank<T>> {
        match &self.storage {
            Storage::Hodlr(Hodlr { node: hodlr::Node::Branch(b), .. }) => {
                Some(if upper { &b.a12 } else { &b.a21 }.clone())
            }
            Storage::Hss(Hss { node: hss::Node::Branch(b), .. }) => {
                let (rows, cols) = if upper { (&b.a11, &b.a22) } else { (&b.a22, &b.a11) };
                let coupling = if upper { b.b12.op(false) } else { b.lower(false) };
                Some(LowRank::new(mul(&rows.long_basis(false), coupling), cols.long_basis(true)))
            }
            _ => None,
        }
    }

    /// The matrix without its two diagonal blocks; zero for a leaf.
    #[inline(never)]
    pub fn off_diagonals(&self) -> LowRank<T> {
        match self.off_diagonal(true).zip(self.off_diagonal(false)) {
            Some((a12, a21)) => LowRank::new(Mat::block_diagonal(&a12.u, &a21.u), Mat::anti_diagonal(&a21.v, &a12.v)),
            None => LowRank::zero(self.rows(), self.cols()),
        }
    }
}

impl<T: Scalar> HssNode<T> {
    /// Builds a node from its generators, which need not be orthonormal. A root has empty bases.
    #[inline(never)]
    pub fn from_parts(parts: &HssParts<'_, T>) -> Result<Self> {
        barrier(|| match parts {
            HssParts::Leaf { d, u, v } => {
                let (u, v) = (field("U", u, d.rows(), u.cols())?, field("V", v, d.cols(), v.cols())?);
                Ok(Self(Hss::leaf(field("D", d, d.rows(), d.cols())?, u, v)))
            }
            HssParts::Branch { a11: Self(a11), a22: Self(a22), b12, b21, r, w } => {
                require_joinable(&a11.tree, &a22.tree)?;
                let (b12, b21) =
                    (field("B12", b12, a11.u.cols(), a22.v.cols())?, field("B21", b21, a22.u.cols(), a11.v.cols())?);
                let r = field("[Rl; Rr]", r, a11.u.cols() + a22.u.cols(), r.cols())?;
                let w = field("[Wl; Wr]", w, a11.v.cols() + a22.v.cols(), w.cols())?;
                Ok(Self(Hss::branch(hss::Branch::new(a11.clone(), b12, b21, a22.clone()), r, w)))
            }
        })
    }

    /// The generators. O(1).
    pub fn parts(&self) -> HssParts<'_, T> {
        let Hss { u, v, node, .. } = &self.0;
        match node {
            hss::Node::Leaf(d) => HssParts::Leaf { d, u, v },
            hss::Node::Branch(b) => HssParts::Branch {
                a11: Self(b.a11.clone()),
                a22: Self(b.a22.clone()),
                b12: &b.b12,
                b21: b.cached_b21(),
                r: u,
                w: v,
            },
        }
    }

    /// The node's diagonal block, as a matrix of its own. O(1).
    pub fn matrix(&self) -> Matrix<T> {
        self.0.clone().into()
    }

    /// The row basis and the column basis, at full length.
    pub fn bases(&self) -> (Mat<T>, Mat<T>) {
        (self.0.long_basis(false), self.0.long_basis(true))
    }

    /// The same node with complex entries.
    pub fn to_complex(&self) -> HssNode<C64> {
        self.cast()
    }

    pub(crate) fn cast<S: Scalar>(&self) -> HssNode<S> {
        HssNode(self.0.clone().into_type())
    }
}
