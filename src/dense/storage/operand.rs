//! A matrix or its conjugate transpose, without a copy.

use super::mat::Mat;
use super::view::{Dense, View, ViewMut};
use crate::dense::vector::Scalar;
use std::ops::Range;

/// An operand of a product: a matrix or its conjugate transpose.
pub struct Op<'a, T> {
    pub(in crate::dense) view: View<'a, T>,
    pub(in crate::dense) adjoint: bool,
}

impl<T> Op<'_, T> {
    pub(crate) fn rows(&self) -> usize {
        if self.adjoint { self.view.cols() } else { self.view.rows() }
    }

    pub(crate) fn cols(&self) -> usize {
        if self.adjoint { self.view.rows() } else { self.view.cols() }
    }

    pub(in crate::dense) fn block(&self, rows: Range<usize>, cols: Range<usize>) -> Op<'_, T> {
        let view = if self.adjoint { self.view.block(cols, rows) } else { self.view.block(rows, cols) };
        Op { view, adjoint: self.adjoint }
    }
}

impl<'a, T: Scalar> From<&'a Dense<T>> for Op<'a, T> {
    fn from(a: &'a Dense<T>) -> Self {
        a.op(false)
    }
}

impl<'a, T: Scalar> From<&'a Mat<T>> for Op<'a, T> {
    fn from(a: &'a Mat<T>) -> Self {
        a.op(false)
    }
}

impl<'a, T: Scalar> From<&'a std::sync::Arc<Mat<T>>> for Op<'a, T> {
    fn from(a: &'a std::sync::Arc<Mat<T>>) -> Self {
        a.op(false)
    }
}

impl<'a, T: Scalar> From<&'a View<'_, T>> for Op<'a, T> {
    fn from(a: &'a View<'_, T>) -> Self {
        a.op(false)
    }
}

impl<'a, T: Scalar> From<&'a ViewMut<'_, T>> for Op<'a, T> {
    fn from(a: &'a ViewMut<'_, T>) -> Self {
        a.op(false)
    }
}

impl<T: Scalar> Dense<T> {
    /// The conjugate transpose as an operand of a product, without a copy.
    pub(crate) fn h(&self) -> Op<'_, T> {
        self.op(true)
    }

    pub(crate) fn op(&self, adjoint: bool) -> Op<'_, T> {
        Op { view: self.view(), adjoint }
    }
}
