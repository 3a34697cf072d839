//! Low-rank matrices: how they are found, truncated and recompressed.

pub(crate) mod cross;
pub(crate) mod entries;
pub(crate) mod entrywise;
pub(crate) mod lanczos;
pub(crate) mod recompress;
pub(crate) mod sketch;
pub(crate) mod tools;
pub(crate) mod truncate;

use crate::dense::{Dense, Mat, Scalar, ViewMut, mul, mul_add, norm, tsqr::r_of};
use crate::scaling::weigh_rows;
use recompress::Term;
use std::sync::Arc;
pub(crate) use truncate::Tolerance;

/// A matrix known through its products: `apply(adjoint, x)` is A * x, or A' * x.
pub(crate) type Apply<'a, T> = dyn Fn(bool, &Dense<T>) -> Mat<T> + Sync + 'a;

/// How a block relates to the one opposite.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Symmetry {
    Hermitian,
    /// It is the transpose, and complex.
    Symmetric,
    None,
}

/// The matrix U * V'. Copies share their factors.
#[derive(Clone)]
pub struct LowRank<T> {
    pub(crate) u: Arc<Mat<T>>,
    pub(crate) v: Arc<Mat<T>>,
}

impl<T: Scalar> LowRank<T> {
    /// The left factor.
    pub fn u(&self) -> &Mat<T> {
        &self.u
    }

    /// The right factor.
    pub fn v(&self) -> &Mat<T> {
        &self.v
    }

    /// The number of columns of each factor.
    pub fn rank(&self) -> usize {
        self.u.cols()
    }

    pub(crate) fn new(u: Mat<T>, v: Mat<T>) -> Self {
        assert_eq!(u.cols(), v.cols());
        Self { u: Arc::new(u), v: Arc::new(v) }
    }

    pub(crate) fn zero(rows: usize, cols: usize) -> Self {
        Self::new(Mat::zeros(rows, 0), Mat::zeros(cols, 0))
    }

    pub(crate) fn adjoint(&self) -> Self {
        Self { u: self.v.clone(), v: self.u.clone() }
    }

    pub(crate) fn into_adjoint(self) -> Self {
        Self { u: self.v, v: self.u }
    }

    /// The left factor for writing, which is copied only if it is shared, and the right one.
    pub(crate) fn into_factors(self) -> (Mat<T>, Arc<Mat<T>>) {
        (Arc::unwrap_or_clone(self.u), self.v)
    }

    pub(crate) fn scaled(&self, factor: T) -> Self {
        Self { u: self.u.clone(), v: Arc::new(self.v.scaled_in_range(factor.conj())) }
    }

    /// diag(rows) * self * diag(cols).
    pub(crate) fn rescaled(&self, rows: &[f64], cols: &[f64]) -> Self {
        Self::new(weigh_rows(&self.u, rows), weigh_rows(&self.v, cols))
    }

    /// The matrix with exact zeros in the rows where its `samples` have them.
    fn zero_like(mut self, samples: &Dense<T>) -> Self {
        Arc::make_mut(&mut self.u).all().clear_rows(&samples.zero_rows());
        self
    }

    /// Applies `f` to each entry of both factors.
    pub(crate) fn map<S: Scalar>(&self, f: impl Fn(T) -> S + Copy) -> LowRank<S> {
        LowRank::new(self.u.map(f), self.v.map(f))
    }

    pub(crate) fn term(&self) -> Term<'_, T> {
        Term::new(self.u.view(), self.v.view())
    }

    /// The four blocks around (`row`, `col`), row by row.
    pub(crate) fn quarters(&self, row: usize, col: usize) -> [Term<'_, T>; 4] {
        let ((top, bottom), (left, right)) = (self.u.split_rows(row), self.v.split_rows(col));
        [(&top, &left), (&top, &right), (&bottom, &left), (&bottom, &right)]
            .map(|(u, v)| Term::new(u.clone(), v.clone()))
    }

    /// y += alpha * self * x, or with the adjoint.
    pub(crate) fn apply_add(&self, adjoint: bool, alpha: T, x: &Dense<T>, y: ViewMut<'_, T>) {
        if self.rank() > 0 {
            let (u, v) = if adjoint { (&self.v, &self.u) } else { (&self.u, &self.v) };
            mul_add(y, alpha, u, &mul(v.h(), x));
        }
    }

    /// dense += self.
    pub(crate) fn add_to(&self, dense: ViewMut<'_, T>) {
        mul_add(dense, T::ONE, &self.u, self.v.h());
    }

    /// A small matrix with the same singular values.
    pub(crate) fn core(&self) -> Mat<T> {
        mul(&r_of(&self.u), r_of(&self.v).h())
    }

    /// A close lower bound on the 2-norm, valid for the output of a compression only.
    pub(crate) fn leading_norm(&self) -> f64 {
        if self.rank() == 0 { 0.0 } else { norm(self.u.col(0)) * norm(self.v.col(0)) }
    }

    /// Whether the factors are those of `other`, exchanged.
    pub(crate) fn mirrors(&self, other: &Self) -> bool {
        same(&self.u, &other.v) && same(&self.v, &other.u)
    }

    pub(crate) fn entries(&self) -> usize {
        (self.u.rows() + self.v.rows()) * self.rank()
    }
}

/// Whether two shared matrices have equal entries.
pub(crate) fn same<T: Scalar>(a: &Arc<Mat<T>>, b: &Arc<Mat<T>>) -> bool {
    Arc::ptr_eq(a, b) || ***a == ***b
}
