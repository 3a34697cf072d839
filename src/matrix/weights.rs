//! The weights of a matrix whose rows or columns differ in scale, and work in the scaled space.
//!
//! An error of τ‖A‖ is harmless only if all lines matter alike. Where they do not, an operation scales its
//! operands by powers of two, runs as usual, and scales the generators back. The weights are only a memo.

use super::{MARGIN, Matrix, Storage, either, recompressed};
use crate::dense::random::Random;
use crate::dense::{Dense, Mat, Scalar};
use crate::error::Result;
use crate::lowrank::Tolerance;
use crate::lowrank::sketch::rough_operator_norm;
use crate::options::Options;
use crate::scaling::chain::{Chain, Window, inverse_roots};
use crate::scaling::{Lines, Scaling, Start, spread};
use std::sync::Arc;

/// No line of a matrix is much smaller than the others if its norm is within this of each diagonal entry.
const DOMINANT: f64 = 32.0;
/// A diagonal of this length is hardly ever strong by chance.
const WITNESSES: usize = 32;

impl<T: Scalar> Matrix<T> {
    /// The weights that equilibrate the matrix; `None` if it is even as it stands.
    pub(crate) fn scaling(&self) -> Option<Arc<Scaling>> {
        self.memo.scaling.get().cloned().unwrap_or_else(|| {
            let found = (!self.is_even()).then(|| self.equilibrate(&|range| Ok(self.window(range))));
            let found = found.and_then(Result::ok).filter(|scaling| !scaling.is_even());
            self.memo.scaling.get_or_init(|| found.map(Arc::new)).clone()
        })
    }

    /// The matrix, of which the caller knows the weights.
    pub(crate) fn with_scaling(self, scaling: Option<Scaling>) -> Self {
        self.memo.scaling.get_or_init(|| scaling.filter(|scaling| !scaling.is_even()).map(Arc::new));
        self
    }

    /// The matrix, with `map` of the weights of `other` if those are known.
    pub(super) fn scaled_like<S>(self, other: &Matrix<S>, map: impl FnOnce(&Scaling) -> Scaling) -> Self {
        match other.memo.scaling.get() {
            Some(known) => self.with_scaling(known.as_deref().map(map)),
            None => self,
        }
    }

    pub(super) fn is_even(&self) -> bool {
        let has_dominant_diagonal = || {
            let least = self.rough_norm() / DOMINANT;
            self.tree().is_square() && self.diagonal(0).iter().all(|entry| entry.abs() >= least)
        };
        self.rows().min(self.cols()) == 0 || has_dominant_diagonal() || self.measured(|lines| lines.are_even())
    }

    pub(crate) fn measured<R>(&self, measure: impl FnOnce(&Lines<'_, T>) -> R) -> R {
        measure(&Lines::new(self.rows(), self.cols(), &|adjoint, x| self.times(adjoint, x)))
    }

    /// About the norm of each column, or of each row.
    pub(crate) fn line_norms(&self, columns: bool) -> Vec<f64> {
        self.measured(|lines| lines.norms(columns, None))
    }

    pub(super) fn window(&self, range: std::ops::Range<usize>) -> Mat<T> {
        let indices: Vec<usize> = range.collect();
        self.select(&indices, &indices)
    }

    /// The links between neighbouring indices; see [`Chain::new`].
    pub(crate) fn chain(&self, remnant: f64) -> Result<Chain> {
        Chain::new(&self.diagonal(0), &|range| Ok(self.window(range)), remnant)
    }

    /// `window` reads the entries near the diagonal, which a stand-in for a matrix may lack.
    pub(super) fn equilibrate(&self, window: &Window<'_, T>) -> Result<Scaling> {
        self.scrambled().measured(|lines| self.equilibrate_with(lines, window))
    }

    /// The same for a matrix with this one's diagonal and symmetry, whose `lines` are measured otherwise.
    pub(super) fn equilibrate_with(&self, lines: &Lines<'_, T>, window: &Window<'_, T>) -> Result<Scaling> {
        let (m, n, diagonal) = (self.rows(), self.cols(), self.diagonal(0));
        let plain = Start::Cols(vec![1.0; n]);
        if self.has_hermitian_generators() {
            return Ok(lines.equilibrate(vec![Start::Cols(inverse_roots(&diagonal))], &diagonal).symmetric());
        }
        let starts = match m == n {
            true => Chain::new(&diagonal, window, 0.5)?.starts(&diagonal),
            false => vec![plain, Start::Rows(vec![1.0; m])],
        };
        Ok(lines.equilibrate(starts, &diagonal))
    }

    /// The similarity that undoes a change of units, if there is one to undo.
    pub(crate) fn balancing(&self) -> Result<Option<Scaling>> {
        if self.scaling().is_none() || self.has_hermitian_generators() {
            return Ok(None);
        }
        let [whole, level] = self.chain(0.5)?.weights(&self.diagonal(0));
        let weights = self.measured(|lines| lines.balance(vec![(vec![1.0; self.rows()], true), level, whole]));
        Ok((spread(&weights) > 16.0).then(|| Scaling::similarity(weights)))
    }

    /// The scaled matrix.
    pub(crate) fn rescaled(&self, scaling: &Scaling) -> Self {
        either!(self, a => a.rescaled(&scaling.rows, &scaling.cols).into())
    }

    /// The matrix of which this even one is the scaled form.
    pub(super) fn unscaled(&self, scaling: Scaling) -> Self {
        self.rescaled(&scaling.inverse()).with_scaling(Some(scaling))
    }

    /// A matrix whose lines are as large as the generators make them before they cancel. That is what rounding
    /// errors follow: a line that is weighted beyond it would drown the others.
    fn scrambled(&self) -> Self {
        either!(self, a => a.scrambled().into())
    }

    /// The same without the diagonal.
    fn hollow(&self) -> Self {
        either!(self, a => a.scrambled().hollow().into())
    }

    /// The weights for truncating a matrix that `scaling` equilibrates: a huge diagonal entry, which is stored
    /// exactly, then has no say.
    pub(super) fn truncating(&self, scaling: &Scaling) -> Scaling {
        let raised = self.hollow().measured(|lines| lines.raise(scaling.clone()));
        if self.has_hermitian_generators() { raised.symmetric() } else { raised }
    }

    /// The weights, if the options heed them and the matrix has blocks to truncate.
    pub(super) fn scaling_for(&self, options: &Options) -> Option<Arc<Scaling>> {
        (options.equilibrate && self.tree().depth() > 0).then(|| self.scaling()).flatten()
    }

    /// The weights for truncating a result of this `depth`, if the options heed any.
    pub(crate) fn weights(&self, depth: usize, options: &Options) -> Option<Arc<Scaling>> {
        let (scaling, known) = ((options.equilibrate && depth > 0).then(|| self.scaling())??, &self.memo.truncating);
        Some(known.get().cloned().unwrap_or_else(|| {
            let found = Arc::new(self.truncating(&scaling));
            known.get_or_init(|| found).clone()
        }))
    }

    /// The result of `truncate`, which keeps the size of its operand and is handed its tolerance, in the
    /// scaled space.
    pub(super) fn truncated<S: Scalar>(
        &self,
        options: &Options,
        truncate: impl FnOnce(&Self, Tolerance) -> Matrix<S>,
    ) -> Matrix<S> {
        let Some(weights) = self.weights(self.tree().depth(), options) else {
            let size = if self.tree().depth() == 0 { 0.0 } else { self.rough_norm() };
            return truncate(self, Tolerance::new(options, size / MARGIN));
        };
        let scaled = self.rescaled(&weights);
        truncate(&scaled, Tolerance::new(options, scaled.rough_norm().min(1.0) / MARGIN)).rescaled(&weights.inverse())
    }

    /// Compresses a part of a matrix, under that one's weights for truncation if it has any.
    pub(super) fn compressed_part(self, weights: Option<Scaling>, options: &Options) -> Self {
        let Some(weights) = weights else {
            return match self.storage {
                Storage::Hss(a) => recompressed(a, options),
                Storage::Hodlr(_) => self.compress(&options.unweighted()),
            };
        };
        let scaled = self.rescaled(&weights);
        scaled
            .compressed_to(&Tolerance::new(options, scaled.rough_norm().min(1.0) / MARGIN))
            .rescaled(&weights.inverse())
    }

    /// Whether a result computed under weights is also right in norm, given the `exact` products and the `size`
    /// of its terms. Where rounding noise has passed for a matrix's own units, it may not be.
    pub(super) fn holds_in_norm(&self, exact: impl FnOnce(&Dense<T>) -> Mat<T>, size: f64, options: &Options) -> bool {
        let probe = Random::at(self.cols(), 10).matrix::<T>(self.cols(), 1);
        let image = exact(&probe);
        image.minus(&self.times(false, &probe)).norm_fro()
            <= 32.0 * options.threshold.max(1e-14) * size.max(image.norm_fro())
    }

    /// Whether the weights are the matrix's own units, and so may stand even where they spoil it in norm: its
    /// diagonal is long, and strong throughout under them.
    pub(super) fn vouches_for(&self, scaling: &Scaling) -> bool {
        let (n, diagonal) = (self.rows(), self.diagonal(0));
        let is_strong = |i: usize| diagonal[i].abs() * scaling.rows[i] * scaling.cols[i] * (n as f64).sqrt() >= 0.25;
        n == self.cols() && n >= WITNESSES && (0..n).all(is_strong)
    }

    /// `size` of the moduli of each pair of diagonal entries.
    fn diagonals(&self, other: &Self, size: impl Fn(f64, f64) -> f64) -> Vec<T> {
        self.diagonal(0).iter().zip(other.diagonal(0)).map(|(x, y)| T::from(size(x.abs(), y.abs()))).collect()
    }

    /// For alpha * A + beta * B on one tree: the weights for truncating it and its norm under those that
    /// equilibrate it, unless both operands are even.
    pub(super) fn sum_scaling(terms: [(T, &Self); 2], options: &Options) -> Option<(Scaling, f64)> {
        let [(alpha, a), (beta, b)] = terms;
        let known = [a.scaling_for(options), b.scaling_for(options)];
        // An even term can still be huge in some lines alone, if it is zero in the others.
        let stands_out = |(x, a): (T, &Self), (y, b): (T, &Self)| {
            let has_gaps = || !a.tree().is_square() || a.diagonal(0).contains(&T::ZERO);
            let has_zero_lines = || [false, true].iter().any(|&columns| a.line_norms(columns).contains(&0.0));
            x.abs() * a.rough_norm() > 16.0 * y.abs() * b.rough_norm() && has_gaps() && has_zero_lines()
        };
        let is_mixed = || stands_out(terms[0], terms[1]) || stands_out(terms[1], terms[0]);
        if known.iter().all(Option::is_none) && !(options.equilibrate && a.tree().depth() > 0 && is_mixed()) {
            return None;
        }
        // What cancels must keep its weight, or rounding errors would be scaled up. So half the probes subtract.
        let sum = |[a, b]: [&Self; 2], mixed: bool, adjoint: bool, x: &Dense<T>| {
            let [alpha, beta] = [alpha, beta].map(|factor| if adjoint { factor.conj() } else { factor });
            let (first, second) = (a.times(adjoint, x), b.times(adjoint, x));
            let beta = |j: usize| if mixed && j % 2 == 1 { -beta } else { beta };
            Mat::from_fn(first.rows(), x.cols(), |i, j| alpha * first[(i, j)] + beta(j) * second[(i, j)])
        };
        let (m, n, hermitian) = (a.rows(), a.cols(), a.has_hermitian_generators() && b.has_hermitian_generators());
        let finish = |scaling: Scaling| if hermitian { scaling.symmetric() } else { scaling };
        let starts = known.map(|own| Start::Cols(own.map_or_else(|| vec![1.0; n], |own| own.cols.clone())));
        let diagonal = a.diagonals(b, |x, y| (alpha.abs() * x).hypot(beta.abs() * y));
        let whole = [a.scrambled(), b.scrambled()];
        let scaling = finish(
            Lines::new(m, n, &|adjoint, x| sum(whole.each_ref(), true, adjoint, x))
                .equilibrate(starts.into(), &diagonal),
        );
        let size = rough_operator_norm(n, &|adjoint, x| scaling.apply(&|h, x| sum([a, b], false, h, x), adjoint, x));
        let hollow = [a.hollow(), b.hollow()];
        Some((finish(Lines::new(m, n, &|adjoint, x| sum(hollow.each_ref(), true, adjoint, x)).raise(scaling)), size))
    }

    /// The weights that equilibrate A * B, unless both operands are even.
    pub(super) fn product_scaling(&self, other: &Self, options: &Options) -> Option<Scaling> {
        let (left, right) = (self.scaling_for(options), other.scaling_for(options));
        if left.is_none() && right.is_none() {
            return None;
        }
        // Random signs between the factors keep what cancels from losing its weight.
        let (a, b) = (self.scrambled(), other.scrambled());
        let product = |adjoint: bool, x: &Dense<T>| {
            let (first, second) = if adjoint { (&a, &b) } else { (&b, &a) };
            let signs = Random::at(self.cols(), 7).signs(self.cols(), x.cols());
            second.times(adjoint, &first.times(adjoint, x).zip(&signs, |entry, sign| entry * sign))
        };
        let (m, n) = (self.rows(), other.cols());
        let rows = Start::Rows(left.as_ref().map_or_else(|| vec![1.0; m], |own| own.rows.clone()));
        let cols = Start::Cols(right.as_ref().map_or_else(|| vec![1.0; n], |own| own.cols.clone()));
        // A diagonal factor has no weights of its own: the other one knows its side.
        let starts = if left.is_none() || other.rank() == 0 { vec![rows, cols] } else { vec![cols, rows] };
        Some(Lines::new(m, n, &product).equilibrate(starts, &self.diagonals(other, |x, y| x * y)))
    }
}

impl Options {
    /// The settings for operands that are even, or already scaled.
    pub(crate) fn unweighted(&self) -> Self {
        Self { equilibrate: false, ..*self }
    }

    /// The settings for an equation whose solution is scaled back from these `units`, and must still be right in norm.
    pub(crate) fn for_units(&self, units: &Scaling) -> Self {
        self.with_threshold((self.threshold / units.spread()).max(4e-15f64.min(self.threshold)))
    }

    /// The settings for an iteration on these operands. If all are even, the iterates are truncated against
    /// their norms alone: their small lines are then decay or rounding, which deserve no weight.
    pub(crate) fn for_operands<T: Scalar>(&self, operands: &[&Matrix<T>]) -> Self {
        Self { equilibrate: self.equilibrate && operands.iter().any(|a| a.scaling().is_some()), ..*self }
    }
}
