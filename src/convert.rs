//! Conversions between the two formats. Both cost O(k² n log n), and share the leaves.

use crate::dense::{Dense, Mat, Scalar, View, mul, mul_to, tsqr::r_of};
use crate::hodlr::{self, Hodlr};
use crate::hss::{self, Hss, nest};
use crate::lowrank::truncate::row_space;
use crate::lowrank::{LowRank, Tolerance};
use crate::runtime::join;
use std::sync::Arc;

/// The exact HODLR form, with the HSS ranks.
pub(crate) fn hss_to_hodlr<T: Scalar>(a: &Hss<T>) -> Hodlr<T> {
    /// The node, and its two bases at full length.
    fn expand<T: Scalar>(a: &Hss<T>) -> (Hodlr<T>, Arc<Mat<T>>, Arc<Mat<T>>) {
        let b = match &a.node {
            hss::Node::Leaf(d) => return (Hodlr::leaf(d.clone()), Arc::clone(&a.u), Arc::clone(&a.v)),
            hss::Node::Branch(b) => b,
        };
        let ((a11, u1, v1), (a22, u2, v2)) = join(|| expand(&b.a11), || expand(&b.a22));
        let ((u, upper), (v, lower)) =
            join(|| (nest(&u1, &u2, &a.u), mul(&v2, b.b12.h())), || (nest(&v1, &v2, &a.v), mul(&u2, b.lower(false))));
        let (a12, a21) = (LowRank { u: u1, v: upper.into() }, LowRank { u: lower.into(), v: v1 });
        (Hodlr::branch(a11, a12, a21, a22), u.into(), v.into())
    }
    expand(a).0
}

/// For an ancestor's off-diagonal block U * V': a node's rows of U, and the R factor of V. Since U * V' = (U * R') *
/// Q', truncating U * R' is the same as truncating the block. For a column basis, U and V swap roles.
type Inherited<'a, T> = (View<'a, T>, &'a Dense<T>);

/// An orthonormal basis for the columns of `panel`, truncated after each ancestor's columns are multiplied by its R';
/// and the panel's coordinates in that basis. Without a tolerance, the panel is its own basis.
fn basis<T: Scalar>(
    panel: &Dense<T>,
    inherited: &[Inherited<'_, T>],
    tolerance: Option<&Tolerance>,
) -> (Arc<Mat<T>>, Mat<T>) {
    let Some(tolerance) = tolerance else { return (panel.to_mat().into(), Mat::identity(panel.cols(), panel.cols())) };
    let mut scaled = Mat::zeros(inherited.iter().map(|(_, r)| r.rows()).sum(), panel.rows());
    let (mut row, mut col) = (0, 0);
    for (_, r) in inherited {
        let target = scaled.all().part(row..row + r.rows(), 0..panel.rows());
        mul_to(target, *r, panel.col_range(col..col + r.cols()).h());
        (row, col) = (row + r.rows(), col + r.cols());
    }
    let basis = row_space(scaled, tolerance, 0.0).basis;
    let coordinates = mul(basis.h(), panel);
    (basis.into(), coordinates)
}

/// The HSS form with orthonormal bases and the least ranks for the tolerance. Without one it is exact, and each basis
/// holds the factors of all the node's ancestors.
///
/// A leaf's basis spans its rows of every ancestor's factor. A branch's translation spans its
/// children's coordinates of those same factors, so the long factors are touched only once.
pub(crate) fn hodlr_to_hss<T: Scalar>(a: &Hodlr<T>, tolerance: Option<&Tolerance>) -> Hss<T> {
    Converter { tolerance, hermitian: a.has_hermitian_generators() }.node(a, [&[], &[]]).0
}

/// [`hodlr_to_hss`] for a node whose row and column bases, at full length, are `long`. Each of their columns is
/// truncated as a block of norm `size` would be.
#[cfg(feature = "mpi")]
pub(crate) fn hodlr_to_node<T: Scalar>(a: &Hodlr<T>, long: [&Dense<T>; 2], size: f64, tolerance: &Tolerance) -> Hss<T> {
    /// Keeps the factor of a zero column finite.
    const MIN_COLUMN_NORM: f64 = 1e-100;
    let r_factors = long.map(|basis| {
        let factor = |j: usize| size / crate::dense::norm(basis.col(j)).max(MIN_COLUMN_NORM);
        Mat::from_fn(basis.cols(), basis.cols(), |i, j| T::from(if i == j { factor(j) } else { 0.0 }))
    });
    let inherited = [0, 1].map(|side| [(long[side].view(), &*r_factors[side])]);
    let (node, [rows, cols]) =
        Converter { tolerance: Some(tolerance), hermitian: false }.node(a, [&inherited[0], &inherited[1]]);
    Hss { u: mul(&node.u, &rows).into(), v: mul(&node.v, &cols).into(), ..node }
}

struct Converter<'a> {
    tolerance: Option<&'a Tolerance>,
    hermitian: bool,
}

impl Converter<'_> {
    /// The node, and the coordinates in its two bases of what it inherited.
    fn node<T: Scalar>(&self, a: &Hodlr<T>, inherited: [&[Inherited<'_, T>]; 2]) -> (Hss<T>, [Mat<T>; 2]) {
        let bases = |panel: &(dyn Fn(usize) -> Mat<T> + Sync)| {
            let side = |k: usize| basis(&panel(k), inherited[k], self.tolerance);
            let (rows, cols) = join(|| side(0), || (!self.hermitian).then(|| side(1)));
            let cols = cols.unwrap_or_else(|| rows.clone());
            (rows.0, cols.0, [rows.1, cols.1])
        };
        let b = match &a.node {
            hodlr::Node::Branch(b) => b,
            hodlr::Node::Leaf(d) => {
                let panel = |k: usize| {
                    let none = Mat::zeros([d.rows(), d.cols()][k], 0);
                    Mat::beside(&inherited[k].iter().map(|(factor, _)| &**factor).chain([&*none]).collect::<Vec<_>>())
                };
                let (u, v, coordinates) = bases(&panel);
                return (Hss::leaf(d.clone(), u, v), coordinates);
            }
        };
        let child = |matrix: &Hodlr<T>, start: [usize; 2], across: &LowRank<T>, down: &LowRank<T>| {
            let r_factors = join(|| r_of(&across.v), || if self.hermitian { Mat::zeros(0, 0) } else { r_of(&down.u) });
            let own = [(across.u.view(), &*r_factors.0), (down.v.view(), &*r_factors.1)];
            let [rows, cols] = [0, 1].map(|k| {
                let range = start[k]..start[k] + own[k].0.rows();
                let parts = inherited[k].iter().map(|(factor, r)| (factor.row_range(range.clone()), *r));
                parts.chain([own[k].clone()]).collect::<Vec<_>>()
            });
            self.node(matrix, [&rows, &cols])
        };
        let ((a11, first), (a22, second)) = join(
            || child(&b.a11, [0, 0], &b.a12, &b.a21),
            || child(&b.a22, [b.a11.rows(), b.a11.cols()], &b.a21, &b.a12),
        );
        let widths = inherited.map(|parts| parts.iter().map(|(factor, _)| factor.cols()).sum::<usize>());
        let [first, second] = [&first, &second].map(|sides| [0, 1].map(|k| sides[k].split_cols(widths[k])));
        let b12 = mul(&first[0].1, second[1].1.h());
        let b21 = if self.hermitian { b12.adjoint() } else { mul(&second[0].1, first[1].1.h()) };
        let (u, v, coordinates) = bases(&|k| Mat::stacked(&[&first[k].0, &second[k].0]));
        (Hss::branch(hss::Branch::new(a11, b12, b21, a22), u, v), coordinates)
    }
}
