//! Orthonormal bases and recompression (Massei, Robol and Kressner, appendix). O(k² n).
//!
//! Truncating each block row and column by τ changes the matrix by at most
//! 2·(√2^p − 1)/(√2 − 1)·τ in the 2-norm, for depth p.

use super::{Branch, Hss, Node, nest};
use crate::dense::qr::{Householder, qr};
use crate::dense::{Dense, Mat, Scalar, mul};
use crate::lowrank::Tolerance;
use crate::lowrank::recompress::product_noise;
use crate::lowrank::truncate::{RowSpace, row_space};
use crate::runtime::join;
use std::sync::Arc;

/// The row side and the column side. A Hermitian matrix has the first only.
struct Sides<X>(X, Option<X>);

impl<X: Send> Sides<X> {
    fn new(hermitian: bool, rows: impl FnOnce() -> X + Send, cols: impl FnOnce() -> X + Send) -> Self {
        let (rows, cols) = join(rows, || (!hermitian).then(cols));
        Self(rows, cols)
    }

    fn cols(&self) -> &X {
        self.1.as_ref().unwrap_or(&self.0)
    }
}

/// A basis as Q * R. One that is no taller than wide is its own R, and needs no Q.
struct Factored<T> {
    q: Option<Householder<T>>,
    r: Mat<T>,
}

impl<T: Scalar> Factored<T> {
    fn new(basis: Mat<T>) -> Self {
        if basis.rows() <= basis.cols() {
            return Self { q: None, r: basis };
        }
        let (q, r) = qr(basis);
        Self { q: Some(q), r }
    }

    /// Q * x.
    fn expand(&self, x: &Dense<T>) -> Mat<T> {
        self.q.as_ref().map_or_else(|| x.to_mat(), |q| q.expand(x))
    }
}

/// A node in proper form, with its orthonormal bases still held as reflectors.
struct Proper<T> {
    bases: Sides<Factored<T>>,
    body: Body<T>,
}

enum Body<T> {
    /// The block, and the zero rows of its two bases, which truncation must leave exactly zero.
    Leaf(Arc<Mat<T>>, [Vec<usize>; 2]),
    Branch {
        children: Box<[Proper<T>; 2]>,
        b12: Mat<T>,
        b21: Mat<T>,
        noise: f64,
    },
}

impl<T: Scalar> Proper<T> {
    /// The sweep up: each basis hands its R factor to its parent.
    fn new(a: Hss<T>, hermitian: bool) -> Self {
        let b = match a.node {
            Node::Branch(b) => b,
            Node::Leaf(d) => {
                return Self {
                    bases: Sides::new(hermitian, || Factored::new(a.u.to_mat()), || Factored::new(a.v.to_mat())),
                    body: Body::Leaf(d, [a.u.zero_rows(), a.v.zero_rows()]),
                };
            }
        };
        // If the node is not shared, taking it apart frees the old generators as the new ones are formed.
        let Branch { a11, b12, b21, a22, .. } = Arc::unwrap_or_clone(b);
        let b21 = (!hermitian).then(|| b21.into_inner().unwrap_or_else(|| b12.adjoint()));
        let (first, second) = join(|| Self::new(a11, hermitian), || Self::new(a22, hermitian));
        let (ru1, rv1, ru2, rv2) = (&first.bases.0.r, &first.bases.cols().r, &second.bases.0.r, &second.bases.cols().r);
        // The coupling between the orthonormal bases, R1 * B * R2', and the rounding error of that product.
        let new_coupling = |u: &Dense<T>, b: &Dense<T>, v: &Dense<T>| (mul(&mul(u, b), v.h()), product_noise(u, b, v));
        let (bases, Sides((b12, noise), lower)) = join(
            || Sides::new(hermitian, || Factored::new(nest(ru1, ru2, &a.u)), || Factored::new(nest(rv1, rv2, &a.v))),
            || Sides(new_coupling(ru1, &b12, rv2), b21.map(|b21| new_coupling(ru2, &b21, rv1))),
        );
        let (b21, noise) = lower.map_or_else(|| (b12.adjoint(), noise), |(b21, other)| (b21, noise.max(other)));
        Self { bases, body: Body::Branch { children: Box::new([first, second]), b12, b21, noise } }
    }

    /// The sweep down. `kept` is the subspace of this node's bases that its parent chose to keep. A child keeps the
    /// subspace that its coupling needs, and that its translation needs after multiplication by the parent's core,
    /// which holds the singular values. Without a tolerance, everything is kept.
    fn truncate(self, kept: Sides<RowSpace<T>>, tolerance: Option<&Tolerance>, inherited_noise: f64) -> Hss<T> {
        let hermitian = kept.1.is_none();
        let mut own = Sides::new(
            hermitian,
            || self.bases.0.expand(&kept.0.basis),
            || self.bases.cols().expand(&kept.cols().basis),
        );
        drop(self.bases);
        let shared = |Sides(u, v): Sides<Mat<T>>| {
            let u = Arc::new(u);
            (u.clone(), v.map_or(u, Arc::new))
        };
        let (children, b12, b21, noise) = match self.body {
            Body::Branch { children, b12, b21, noise } => (children, b12, b21, noise.max(inherited_noise)),
            Body::Leaf(d, [rows, cols]) => {
                if tolerance.is_some() {
                    own.0.all().clear_rows(&rows);
                    own.1.iter_mut().for_each(|v| v.all().clear_rows(&cols));
                }
                let (u, v) = shared(own);
                return Hss::leaf(d, u, v);
            }
        };
        let choose = |coupling: &Dense<T>, translation: &Dense<T>, parent: &RowSpace<T>| match tolerance {
            Some(tolerance) => {
                row_space(Mat::stacked(&[coupling, &mul(parent.core.h(), translation.h())]), tolerance, noise)
            }
            None => RowSpace { basis: Mat::identity(coupling.cols(), coupling.cols()), core: Mat::zeros(0, 0) },
        };
        let ((r1, r2), (w1, w2)) = (own.0.split_rows(b12.rows()), own.cols().split_rows(b21.cols()));
        let (kept1, kept2) = join(
            || Sides::new(hermitian, || choose(&b12.adjoint(), &r1, &kept.0), || choose(&b21, &w1, kept.cols())),
            || Sides::new(hermitian, || choose(&b21.adjoint(), &r2, &kept.0), || choose(&b12, &w2, kept.cols())),
        );
        let (zu1, zv1, zu2, zv2) = (&kept1.0.basis, &kept1.cols().basis, &kept2.0.basis, &kept2.cols().basis);
        let b12 = mul(zu1.h(), &mul(&b12, zv2));
        let b21 = if hermitian { b12.adjoint() } else { mul(zu2.h(), &mul(&b21, zv1)) };
        let (u, v) = shared(Sides::new(
            hermitian,
            || Mat::stacked(&[&mul(zu1.h(), &r1), &mul(zu2.h(), &r2)]),
            || Mat::stacked(&[&mul(zv1.h(), &w1), &mul(zv2.h(), &w2)]),
        ));
        let [first, second] = *children;
        let (a11, a22) = join(|| first.truncate(kept1, tolerance, noise), || second.truncate(kept2, tolerance, noise));
        Hss::branch(if hermitian { Branch::hermitian(a11, b12, a22) } else { Branch::new(a11, b12, b21, a22) }, u, v)
    }
}

impl<T: Scalar> Hss<T> {
    /// The same matrix with orthonormal bases.
    pub fn proper(self) -> Self {
        self.rebased(None)
    }

    /// The least ranks for the tolerance. Hermitian generators stay so, at half the work.
    pub fn compressed(self, tolerance: &Tolerance) -> Self {
        self.rebased(Some(tolerance))
    }

    fn rebased(self, tolerance: Option<&Tolerance>) -> Self {
        let hermitian = self.has_hermitian_generators();
        let nothing = || RowSpace { basis: Mat::zeros(0, 0), core: Mat::zeros(0, 0) };
        Proper::new(self, hermitian).truncate(Sides::new(hermitian, nothing, nothing), tolerance, 0.0)
    }
}
