//! The weights of a matrix, of a sum and of a product, and work in the scaled space. See [`crate::scaling`].
//!
//! A matrix's weights are a function of its generators alone, so remembering them changes no result.

use super::{Matrix, either};
use crate::dense::random::Random;
use crate::dense::{Apply, Dense, Mat, Scalar, range_scale};
use crate::error::Result;
use crate::options::{MIN_THRESHOLD, Options};
use crate::scaling::{Norms, Scaling, Start, Symmetrizer, WELL_SCALED_SPREAD, Window, spread};
use std::sync::Arc;

/// No row or column is much smaller than the others if the norm is within this factor of each diagonal entry.
const DOMINANT: f64 = 32.0;

/// The weights that equilibrate a matrix, and those under which it is truncated.
#[derive(Clone)]
pub(super) struct Equilibration {
    pub solving: Arc<Scaling>,
    pub truncating: Arc<Scaling>,
}

impl Equilibration {
    /// For a Hermitian matrix, both sides get the same weights.
    pub fn new<T: Scalar>(norms: &Norms<'_, T>, starts: Vec<Start>, hermitian: bool) -> Self {
        let finish = |scaling: Scaling| if hermitian { scaling.symmetric() } else { scaling };
        let solving = finish(norms.equilibrate(starts));
        Self { truncating: finish(norms.for_truncation(solving.clone())).into(), solving: solving.into() }
    }
}

impl<T: Scalar> Matrix<T> {
    fn equilibration(&self) -> Option<Equilibration> {
        self.memo.weights.get().cloned().unwrap_or_else(|| {
            let is_well_scaled =
                self.has_dominant_diagonal() || self.measured(|norms| norms.if_well_scaled()).is_some();
            let found = (!is_well_scaled).then(|| {
                let stand_in = self.without_cancellation();
                self.equilibration_from(
                    &|adjoint, x| stand_in.times(adjoint, x),
                    &|range| Ok(self.window(range)),
                    self.has_hermitian_generators(),
                )
            });
            self.memo.weights.get_or_init(|| found.and_then(Result::ok).flatten()).clone()
        })
    }

    /// The weights that equilibrate the matrix; `None` if it is well scaled as it stands.
    pub(crate) fn scaling(&self) -> Option<Arc<Scaling>> {
        self.equilibration().map(|weights| weights.solving)
    }

    /// The weights for truncating a result of this `depth`, if it has blocks to truncate and the options heed any.
    pub(crate) fn truncation_scaling(&self, depth: usize, options: &Options) -> Option<Arc<Scaling>> {
        (options.equilibrate && depth > 0).then(|| self.equilibration())?.map(|weights| weights.truncating)
    }

    /// [`Matrix::scaling`], on the same terms.
    pub(super) fn scaling_for(&self, options: &Options) -> Option<Arc<Scaling>> {
        (options.equilibrate && self.tree().depth() > 0).then(|| self.scaling())?
    }

    /// A new matrix that is known to need no weights.
    pub(crate) fn well_scaled(self) -> Self {
        self.memo.weights.get_or_init(|| None);
        self
    }

    /// A cheap proof that the matrix needs no weights.
    pub(super) fn has_dominant_diagonal(&self) -> bool {
        let is_large = |entry: &T| entry.abs() > self.rough_norm() / DOMINANT;
        self.rows().min(self.cols()) == 0
            || self.tree().is_square() && range_scale(self.rough_norm()) == 1.0 && self.diagonal(0).iter().all(is_large)
    }

    pub(crate) fn measured<R>(&self, measure: impl FnOnce(&Norms<'_, T>) -> R) -> R {
        measure(&Norms::new(self.rows(), self.cols(), &|adjoint, x| self.times(adjoint, x), Vec::new()))
    }

    /// About the norm of each column, or of each row.
    pub(crate) fn row_or_column_norms(&self, columns: bool) -> Vec<f64> {
        self.measured(|norms| norms.of(columns, None))
    }

    pub(super) fn window(&self, range: std::ops::Range<usize>) -> Mat<T> {
        let indices: Vec<usize> = range.collect();
        self.select(&indices, &indices)
    }

    /// The moduli of the diagonal of a square matrix; nothing for any other.
    fn diagonal_sizes(&self) -> Vec<f64> {
        if self.rows() == self.cols() { self.diagonal(0).into_iter().map(T::abs).collect() } else { Vec::new() }
    }

    /// See [`Symmetrizer::new`].
    pub(crate) fn symmetrizer(&self, share: f64) -> Result<Symmetrizer> {
        Symmetrizer::new(&self.diagonal_sizes(), &|range| Ok(self.window(range)), share)
    }

    /// What is measured in place of the matrix: its generators with random signs, since rounding errors do not cancel
    /// where the entries do; and, on a square tree, without the diagonal.
    pub(super) fn without_cancellation(&self) -> Self {
        either!(self, a => if a.tree.is_square() { a.with_random_signs().without_diagonal() } else { a.with_random_signs() }.into())
    }

    /// The weights, if any are needed, of a matrix with this one's diagonal. `apply` multiplies by it, at best without
    /// its diagonal, and `window` reads its diagonal blocks.
    pub(super) fn equilibration_from(
        &self,
        apply: &Apply<'_, T>,
        window: &Window<'_, T>,
        hermitian: bool,
    ) -> Result<Option<Equilibration>> {
        let (m, n, diagonal) = (self.rows(), self.cols(), self.diagonal_sizes());
        let norms = Norms::new(m, n, apply, diagonal.clone());
        if norms.if_well_scaled().is_some() {
            return Ok(None);
        }
        let mut starts =
            if hermitian { Vec::new() } else { vec![Start::Cols(vec![1.0; n]), Start::Rows(vec![1.0; m])] };
        if m == n {
            let similarity =
                if hermitian { vec![1.0; n] } else { Symmetrizer::new(&diagonal, window, 0.5)?.scaling_factors(false) };
            let col = |(entry, weight): (&f64, f64)| if *entry > 0.0 { entry.sqrt().recip() / weight } else { 0.0 };
            starts.insert(0, Start::Cols(diagonal.iter().zip(similarity).map(col).collect()));
        }
        Ok(Some(Equilibration::new(&norms, starts, hermitian)).filter(|weights| !weights.solving.is_negligible()))
    }

    /// Whether the rows or the columns differ much in norm. A matrix that is only huge or tiny has weights too.
    pub(crate) fn is_badly_scaled(&self) -> bool {
        self.scaling().is_some_and(|scaling| scaling.spread() > WELL_SCALED_SPREAD)
    }

    /// The scaled matrix, with this one's warning.
    pub(crate) fn rescaled(&self, scaling: &Scaling) -> Self {
        either!(self, a => Self::from(a.rescaled(&scaling.rows, &scaling.cols))).with_warning(self.warning.clone())
    }

    /// The matrix times the square of a power of two, which may itself be out of range.
    pub(crate) fn times_square_of(&self, root: f64) -> Self {
        if root == 1.0 {
            self.clone()
        } else {
            self.rescaled(&Scaling { rows: vec![root; self.rows()], cols: vec![root; self.cols()] })
        }
    }

    /// What a `method` that commutes with scalar factors makes of the matrix, with a power of two taken out meanwhile.
    pub(super) fn in_range<S: Scalar>(&self, method: impl FnOnce(&Self) -> Result<Matrix<S>>) -> Result<Matrix<S>> {
        let root = range_scale(self.rough_norm()).sqrt();
        Ok(method(&self.times_square_of(root))?.times_square_of(root.recip()))
    }

    /// The weights of alpha * A + beta * B on one tree, unless neither term nor their sum needs any.
    pub(super) fn sum_equilibration(terms: [(T, &Self); 2], options: &Options) -> Option<Equilibration> {
        let [(alpha, a), (beta, b)] = terms;
        let known = [a.scaling_for(options), b.scaling_for(options)];
        // A well scaled term can still be huge in some rows alone, if it is zero in the others.
        let stands_out = |(x, a): (T, &Self), (y, b): (T, &Self)| {
            let has_zero_rows = || [false, true].iter().any(|&columns| a.row_or_column_norms(columns).contains(&0.0));
            x.abs() * a.rough_norm() > 16.0 * y.abs() * b.rough_norm() && !a.has_dominant_diagonal() && has_zero_rows()
        };
        let is_mixed = || stands_out(terms[0], terms[1]) || stands_out(terms[1], terms[0]);
        if known.iter().all(Option::is_none) && !(options.equilibrate && a.tree().depth() > 0 && is_mixed()) {
            return None;
        }
        // What cancels must keep its weight, or rounding errors would be scaled up. So half the probes subtract.
        let (first, second, n) = (a.without_cancellation(), b.without_cancellation(), a.cols());
        let sum = |adjoint: bool, x: &Dense<T>| {
            let (first, second) = (first.times(adjoint, x), second.times(adjoint, x));
            let beta = |j: usize| if j % 2 == 1 { -beta.abs() } else { beta.abs() };
            Mat::from_fn(first.rows(), x.cols(), |i, j| {
                first[(i, j)].times(alpha.abs()) + second[(i, j)].times(beta(j))
            })
        };
        let sizes = a.diagonal_sizes().into_iter().zip(b.diagonal_sizes());
        let norms =
            Norms::new(a.rows(), n, &sum, sizes.map(|(x, y)| (alpha.abs() * x).hypot(beta.abs() * y)).collect());
        let starts = known.map(|own| Start::Cols(own.map_or_else(|| vec![1.0; n], |own| own.cols.clone())));
        Some(Equilibration::new(&norms, starts.into(), a.has_hermitian_generators() && b.has_hermitian_generators()))
    }

    /// The weights that equilibrate A * B, unless neither factor needs any.
    pub(super) fn product_scaling(&self, other: &Self, options: &Options) -> Option<Scaling> {
        let (left, right) = (self.scaling_for(options), other.scaling_for(options));
        left.as_ref().or(right.as_ref())?;
        // Random signs, in the factors and between them, keep what cancels from losing its weight.
        let [a, b] = [self, other].map(|factor| either!(factor, a => Self::from(a.with_random_signs())));
        let product = |adjoint: bool, x: &Dense<T>| {
            let (first, second) = if adjoint { (&a, &b) } else { (&b, &a) };
            let signs = Random::at(self.cols(), 7).signs(self.cols(), x.cols());
            second.times(adjoint, &first.times(adjoint, x).zip(&signs, |entry, sign| entry * sign))
        };
        let (m, n) = (self.rows(), other.cols());
        let rows = left.as_ref().map_or_else(|| vec![1.0; m], |own| own.rows.clone());
        let cols = right.as_ref().map_or_else(|| vec![1.0; n], |own| own.cols.clone());
        // Weights that differ less have less room for error. A diagonal factor cannot tell its rows' from its columns'.
        let prefers_rows = spread(&rows) <= spread(&cols) || other.rank() == 0;
        let (rows, cols) = (Start::Rows(rows), Start::Cols(cols));
        let starts = if prefers_rows { vec![rows, cols] } else { vec![cols, rows] };
        let diagonal = self.diagonal_sizes().into_iter().zip(other.diagonal_sizes()).map(|(x, y)| x * y).collect();
        Some(Norms::new(m, n, &product, diagonal).equilibrate(starts))
    }
}

impl Options {
    /// The settings for operands that are well scaled, or already equilibrated.
    pub(crate) fn without_scaling(&self) -> Self {
        Self { equilibrate: false, ..*self }
    }

    /// The settings for a result that is scaled back from these `units`, and must still be right in norm.
    pub(crate) fn for_scaling(&self, units: &Scaling) -> Self {
        self.with_threshold((self.threshold / units.spread()).max(self.threshold.min(2.0 * MIN_THRESHOLD)))
    }

    /// The settings for an iteration on these operands. If all are well scaled, the iterates are truncated against
    /// their norms alone: their small rows are then decay or rounding, which deserve no weight.
    pub(crate) fn for_operands<T: Scalar>(&self, operands: &[&Matrix<T>]) -> Self {
        Self { equilibrate: self.equilibrate && operands.iter().any(|a| a.scaling().is_some()), ..*self }
    }
}
