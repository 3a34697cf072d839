//! Right-hand sides that a factorization carries down the tree.
//!
//! Every ancestor of a leaf needs a solve with it. Carrying their factors down lets the leaf
//! serve them all in one wide solve, while its own factors are still in the cache.

use crate::dense::{Dense, Mat, Scalar, ViewMut, mul, mul_add};
use crate::runtime::join;

/// A panel with this many columns is transformed on its own: copying it next to others would gain nothing.
const MIN_SEPARATE_WIDTH: usize = 96;
/// A triangular solve copies panels side by side up to this total width. Wider sets are split and solved in parallel.
const MAX_GROUP_WIDTH: usize = 32;

/// Several matrices with the same rows.
pub(super) struct Panels<'a, T>(Vec<ViewMut<'a, T>>);

impl<'a, T: Scalar> Panels<'a, T> {
    pub fn none() -> Self {
        Self(Vec::new())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The number of columns in all.
    pub fn width(&self) -> usize {
        self.0.iter().map(|panel| panel.cols()).sum()
    }

    /// The rows above `at`, and the rest.
    pub fn cut(&mut self, at: usize) -> (Panels<'_, T>, Panels<'_, T>) {
        let (top, bottom) = self.0.iter_mut().map(|panel| panel.all().cut_rows(at)).unzip();
        (Panels(top), Panels(bottom))
    }

    /// These panels and one more.
    pub fn with<'b>(mut self, panel: &'b mut Mat<T>) -> Panels<'b, T>
    where
        'a: 'b,
    {
        if panel.cols() == 0 {
            return self;
        }
        let mut panels: Vec<ViewMut<'b, T>> = std::mem::take(&mut self.0);
        panels.push(panel.all());
        Panels(panels)
    }

    pub fn each(&mut self, mut transform: impl FnMut(ViewMut<'_, T>)) {
        self.0.iter_mut().for_each(|panel| transform(panel.all()));
    }

    /// Transforms all the panels in few calls: the narrow ones as one matrix.
    pub fn together(&mut self, transform: impl Fn(ViewMut<'_, T>)) {
        let (wide, narrow) = self.0.iter_mut().map(ViewMut::all).partition(|panel| panel.cols() >= MIN_SEPARATE_WIDTH);
        Panels(wide).each(&transform);
        match Panels(narrow) {
            mut narrow if narrow.0.len() > 1 => narrow.as_one(transform),
            mut narrow => narrow.each(&transform),
        }
    }

    /// Applies a triangular solve to all the panels, in parallel, in groups that are about as wide as its tiles.
    pub fn solve(&mut self, solve: &(impl Fn(ViewMut<'_, T>) + Sync)) {
        let width = self.width();
        if self.0.len() < 2 {
            return self.each(solve);
        }
        if width <= MAX_GROUP_WIDTH {
            return self.as_one(solve);
        }
        let mut views = self.0.iter_mut().map(ViewMut::all);
        let count = views.len() / 2;
        let (mut first, mut second) = (Panels(views.by_ref().take(count).collect()), Panels(views.collect()));
        join(|| first.solve(solve), || second.solve(solve));
    }

    /// Copies the panels side by side, transforms them in one call, and copies them back. There must be at least one.
    fn as_one(&mut self, transform: impl Fn(ViewMut<'_, T>)) {
        let mut wide = Mat::beside(&self.0.iter().map(|panel| &**panel).collect::<Vec<&Dense<T>>>());
        transform(wide.all());
        let mut start = 0;
        for panel in &mut self.0 {
            panel.copy_from(&wide.col_range(start..start + panel.cols()));
            start += panel.cols();
        }
    }

    /// One step of block forward substitution: x2 -= u * v' * x1, where each panel is [x1; x2], split `at` a row.
    pub fn eliminate(&mut self, at: usize, u: &Dense<T>, v: &Dense<T>) {
        fn shared<T: Scalar>(panels: &mut [ViewMut<'_, T>], step: &(dyn Fn(ViewMut<'_, T>) + Sync)) {
            if let [] | [_] = panels {
                return panels.iter_mut().for_each(|panel| step(panel.all()));
            }
            let (first, second) = panels.split_at_mut(panels.len() / 2);
            join(|| shared(first, step), || shared(second, step));
        }
        shared(&mut self.0, &|panel| {
            let (top, bottom) = panel.cut_rows(at);
            mul_add(bottom, -T::ONE, u, &mul(v.h(), &top));
        });
    }
}
