//! The diagonal scalings of a matrix, of a sum and of a product. See [`crate::scaling`].
//!
//! The scaling of a matrix depends on its generators alone, so caching it changes no result.

use super::{Matrix, either};
use crate::cluster::Block;
use crate::dense::random::Random;
use crate::dense::{Apply, Dense, Mat, Scalar, range_scale, unit_scale};
use crate::error::Result;
use crate::options::{MIN_THRESHOLD, Options};
use crate::scaling::{Norms, ReadBlock, Scaling, Start, Symmetrizer, WELL_SCALED_SPREAD, are_similar_norms, spread};
use std::sync::Arc;

/// If the norm is within this factor of every diagonal entry, no row or column is much smaller than the others.
const MAX_NORM_TO_DIAGONAL: f64 = 32.0;
/// A term dominates a sum if its norm exceeds the other's by this factor. Truncation against the norm of the sum then
/// costs the other term more than a digit.
const DOMINANT_TERM: f64 = 16.0;
/// The largest norm of an update, relative to the matrix that it is added to, whose own scaling is not looked at.
const MAX_UPDATE: f64 = 4.0;
/// In the similarity from which equilibration starts, an entry whose transposed entry is zero becomes this fraction of
/// the diagonal, so that the diagonal stays the larger.
pub(super) const ONE_SIDED_SIZE: f64 = 0.5;
/// A diagonal entry may be noise unless it is this many times its estimated error.
const NOISE_MARGIN: f64 = 8.0;
/// Equilibration finds each row's and each column's factor only within a few powers of two, which magnify the errors of
/// a result in its own units. So equilibrated sums, products, quotients and changes of tree are truncated this many times
/// below the threshold.
const EQUILIBRATION_MARGIN: f64 = 8.0;
/// The threshold is not lowered beyond this on account of a scaling: closer to rounding, truncation only stores noise.
const MIN_SCALED_THRESHOLD: f64 = 2.0 * MIN_THRESHOLD;

/// How the norms of the rows, and those of the columns, compare.
#[derive(Clone, Copy)]
pub(super) struct RowSizes {
    /// Whether those that are not zero are similar, and far from overflow and underflow, and the matrix has no huge
    /// border.
    pub are_well_scaled: bool,
    pub has_zero: bool,
}

/// The two scalings of a badly scaled matrix.
#[derive(Clone)]
pub(super) struct Equilibration {
    /// Gives all rows and columns similar norms.
    pub solving: Arc<Scaling>,
    /// The same, except that a large diagonal entry does not scale its row and column down. The diagonal is stored
    /// exactly, so it need not cost the other entries any digits.
    pub truncating: Arc<Scaling>,
}

impl Equilibration {
    /// Equilibrates from these starting guesses. A `hermitian` matrix gets the same factors on both sides.
    pub fn new<T: Scalar>(norms: &Norms<'_, T>, starts: Vec<Start>, hermitian: bool) -> Self {
        let finish = |scaling: Scaling| if hermitian { scaling.symmetric() } else { scaling };
        let solving = finish(norms.equilibrate(starts));
        Self { truncating: finish(norms.for_truncation(solving.clone())).into(), solving: solving.into() }
    }
}

impl<T: Scalar> Matrix<T> {
    fn equilibration(&self) -> Option<Equilibration> {
        self.memo.equilibration.get().cloned().unwrap_or_else(|| {
            let found = (!self.row_sizes().are_well_scaled).then(|| {
                let randomized = self.without_cancellation();
                self.equilibration_from(
                    [&|adjoint, x| randomized.times(adjoint, x), &|adjoint, x| self.times(adjoint, x)],
                    &|block| Ok(self.dense_block(block)),
                    &[],
                    self.has_hermitian_generators(),
                )
            });
            self.memo.equilibration.get_or_init(|| found.and_then(Result::ok).flatten()).clone()
        })
    }

    pub(super) fn row_sizes(&self) -> RowSizes {
        self.memo.row_sizes.get().copied().unwrap_or_else(|| {
            let found = if self.has_large_diagonal() {
                RowSizes { are_well_scaled: true, has_zero: false }
            } else {
                self.with_norm_estimator(|norms| {
                    let [rows, cols] = norms.unscaled();
                    RowSizes {
                        are_well_scaled: norms.is_well_scaled(&rows, &cols),
                        has_zero: rows.contains(&0.0) || cols.contains(&0.0),
                    }
                })
            };
            *self.memo.row_sizes.get_or_init(|| found)
        })
    }

    /// The scaling that equilibrates the matrix; `None` if it is well scaled as it stands.
    pub(crate) fn scaling(&self) -> Option<Arc<Scaling>> {
        self.equilibration().map(|found| found.solving)
    }

    /// The scaling under which to truncate a result of this `depth`. `None` also if the options turn scaling off, or if
    /// the result is a single leaf, with nothing to truncate.
    pub(crate) fn truncation_scaling(&self, depth: usize, options: &Options) -> Option<Arc<Scaling>> {
        (options.equilibrate && depth > 0).then(|| self.equilibration())?.map(|found| found.truncating)
    }

    /// [`Matrix::scaling`], unless the options turn scaling off or the matrix is a single leaf.
    pub(super) fn scaling_for(&self, options: &Options) -> Option<Arc<Scaling>> {
        (options.equilibrate && self.tree().depth() > 0).then(|| self.scaling())?
    }

    /// Records that a new matrix is well scaled, which saves the test.
    pub(crate) fn assume_well_scaled(self) -> Self {
        self.memo.equilibration.get_or_init(|| None);
        self
    }

    /// A cheap sufficient condition for being well scaled: the norm is far from overflow and underflow, and no diagonal
    /// entry is much smaller than it. An empty matrix passes.
    fn has_large_diagonal(&self) -> bool {
        if self.rows().min(self.cols()) == 0 {
            return true;
        }
        let is_in_range = || range_scale(self.rough_norm()) == 1.0;
        let is_large = |entry: &T| entry.abs() > self.rough_norm() / MAX_NORM_TO_DIAGONAL;
        self.tree().is_square() && is_in_range() && self.diagonal(0).iter().all(is_large)
    }

    /// Calls `measure` with an estimator of the row and column norms of the matrix.
    pub(crate) fn with_norm_estimator<R>(&self, measure: impl FnOnce(&Norms<'_, T>) -> R) -> R {
        measure(&Norms::new(self.rows(), self.cols(), &|adjoint, x| self.times(adjoint, x), Vec::new()))
    }

    /// Estimates of the norms of the columns, or of the rows.
    pub(crate) fn row_or_column_norms(&self, columns: bool) -> Vec<f64> {
        self.with_norm_estimator(|norms| norms.of(columns, None))
    }

    /// The scaling that brings the norms of the columns near 1, or those of the rows, and leaves the other side alone.
    pub(super) fn row_or_column_scaling(&self, columns: bool) -> Scaling {
        let factors = self.row_or_column_norms(columns).into_iter().map(unit_scale).collect();
        let none = Scaling::none(self.rows(), self.cols());
        if columns { Scaling { cols: factors, ..none } } else { Scaling { rows: factors, ..none } }
    }

    pub(super) fn dense_block(&self, block: &Block) -> Mat<T> {
        let [rows, cols] = block.indices();
        self.select(&rows, &cols)
    }

    /// The moduli of the diagonal of a square matrix; nothing for any other.
    fn diagonal_moduli(&self) -> Vec<f64> {
        if self.rows() == self.cols() { self.diagonal(0).into_iter().map(T::abs).collect() } else { Vec::new() }
    }

    /// See [`Symmetrizer::new`].
    pub(crate) fn symmetrizer(&self, one_sided_size: f64) -> Result<Symmetrizer> {
        Symmetrizer::new(&self.diagonal_moduli(), &|block| Ok(self.dense_block(block)), one_sided_size)
    }

    /// The matrix from which row and column norms are estimated. The signs of its generators are randomized, because
    /// rounding errors do not cancel when the entries do. On a square tree it also lacks the diagonal, which is counted
    /// separately.
    pub(super) fn without_cancellation(&self) -> Self {
        either!(self, a => {
            let randomized = a.with_random_signs();
            if a.tree.is_square() { randomized.without_diagonal() } else { randomized }.into()
        })
    }

    /// The scalings, if any are needed, of a matrix whose diagonal is this one's, up to the `diagonal_errors` if
    /// it has any. `apply` multiplies by it, preferably without its diagonal if that is exact. That serves only for
    /// norms, so the signs of its generators may be random. `exact` multiplies with the true signs, and single rows are
    /// read from it. `read` gives blocks.
    pub(super) fn equilibration_from(
        &self,
        [apply, exact]: [&Apply<'_, T>; 2],
        read: &ReadBlock<'_, T>,
        diagonal_errors: &[f64],
        hermitian: bool,
    ) -> Result<Option<Equilibration>> {
        let (m, n) = (self.rows(), self.cols());
        let diagonal = self.diagonal_moduli();
        // An entry that may be noise can still serve in a starting guess, but must not count in a norm.
        let mut certain = diagonal.clone();
        for (entry, error) in certain.iter_mut().zip(diagonal_errors) {
            *entry = if *entry > NOISE_MARGIN * error { *entry } else { 0.0 };
        }
        let norms = Norms::new(m, n, apply, certain).with_exact_products(exact);
        let [rows, cols] = norms.scaled(&Scaling::none(m, n));
        if norms.is_well_scaled(&rows, &cols) {
            return Ok(None);
        }
        let mut starts =
            if hermitian { Vec::new() } else { vec![Start::Cols(vec![1.0; n]), Start::Rows(vec![1.0; m])] };
        if m == n {
            let similarities = if hermitian {
                vec![vec![1.0; n]]
            } else {
                let symmetrizer = Symmetrizer::new(&diagonal, read, ONE_SIDED_SIZE)?;
                [symmetrizer.guessed_factors()].into_iter().chain(symmetrizer.detrended_factors()).collect()
            };
            let col = |(entry, factor): (&f64, f64)| if *entry > 0.0 { entry.sqrt().recip() / factor } else { 0.0 };
            let start = |similarity: Vec<f64>| Start::Cols(diagonal.iter().zip(similarity).map(col).collect());
            starts.splice(0..0, similarities.into_iter().map(start));
        }
        Ok(Some(Equilibration::new(&norms, starts, hermitian)).filter(|found| !found.solving.is_negligible()))
    }

    /// The scaling that brings the diagonal near 1 and undoes the similarity that the entries near it suggest, if that
    /// equilibrates the matrix. `apply` and `read` are as for [`Matrix::equilibration_from`].
    pub(super) fn scaling_from_diagonal(
        &self,
        apply: &Apply<'_, T>,
        read: &ReadBlock<'_, T>,
    ) -> Result<Option<Scaling>> {
        let diagonal = self.diagonal_moduli();
        if diagonal.is_empty() || diagonal.contains(&0.0) {
            return Ok(None);
        }
        let similarity = Scaling::similarity(Symmetrizer::new(&diagonal, read, ONE_SIDED_SIZE)?.guessed_factors());
        let scaling = Scaling::unit_diagonal(&diagonal).then(&similarity);
        let [rows, cols] = Norms::new(self.rows(), self.cols(), apply, diagonal).scaled(&scaling);
        let has_overflowed = rows.contains(&0.0) || cols.contains(&0.0);
        Ok((!has_overflowed && are_similar_norms(&rows, &cols)).then_some(scaling))
    }

    /// Whether the matrix has a scaling whose factors differ much. One that is only huge or tiny has a uniform scaling.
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

    /// method(c * A) / c, where the power of two c keeps c * A far from overflow and underflow. The `method` must
    /// commute with scalar factors.
    pub(super) fn in_range<S: Scalar>(&self, method: impl FnOnce(&Self) -> Result<Matrix<S>>) -> Result<Matrix<S>> {
        let root = range_scale(self.rough_norm()).sqrt();
        Ok(method(&self.times_square_of(root))?.times_square_of(root.recip()))
    }

    /// Whether alpha * A + beta * B is badly scaled although both terms are well scaled. That happens if one term is
    /// much larger, but is zero in some rows or columns.
    fn dominates_in_part((alpha, a): (T, &Self), (beta, b): (T, &Self)) -> bool {
        let is_dominant = alpha.abs() * a.rough_norm() > DOMINANT_TERM * beta.abs() * b.rough_norm();
        is_dominant && a.row_sizes().has_zero
    }

    /// Whether alpha * A + beta * B needs no scaling, whatever that of the update B is. It needs none if no row or column
    /// of A is small, and B is not much larger: a row in which the terms cancel counts as large in any case. Finding the
    /// scaling of an update of low rank would often cost more than the sum.
    fn absorbs_update((alpha, a): (T, &Self), (beta, b): (T, &Self)) -> bool {
        let (own, other) = (alpha.abs() * a.rough_norm(), beta.abs() * b.rough_norm());
        let is_in_range = range_scale(own) == 1.0 && range_scale(b.rough_norm()) == 1.0;
        own > 0.0 && is_in_range && other <= MAX_UPDATE * own && a.scaling().is_none() && !a.row_sizes().has_zero
    }

    /// The scalings of alpha * A + beta * B on one tree, unless neither term nor their sum needs any.
    pub(super) fn sum_equilibration(terms: [(T, &Self); 2], options: &Options) -> Option<Equilibration> {
        let [(alpha, a), (beta, b)] = terms;
        let may_scale = options.equilibrate && a.tree().depth() > 0;
        if !may_scale || Self::absorbs_update(terms[0], terms[1]) || Self::absorbs_update(terms[1], terms[0]) {
            return None;
        }
        let known = [a.scaling(), b.scaling()];
        let one_term_dominates =
            || Self::dominates_in_part(terms[0], terms[1]) || Self::dominates_in_part(terms[1], terms[0]);
        let needs_scaling = known.iter().any(Option::is_some) || one_term_dominates();
        if !needs_scaling {
            return None;
        }
        // A row in which the terms cancel must still count as large, or its rounding errors would be scaled up. So half
        // of the random vectors see the sum of the terms, and half their difference.
        let (first, second) = (a.without_cancellation(), b.without_cancellation());
        let n = a.cols();
        let sum = |adjoint: bool, x: &Dense<T>| {
            let (first, second) = (first.times(adjoint, x), second.times(adjoint, x));
            let beta = |j: usize| if j % 2 == 1 { -beta.abs() } else { beta.abs() };
            Mat::from_fn(first.rows(), x.cols(), |i, j| {
                first[(i, j)].times(alpha.abs()) + second[(i, j)].times(beta(j))
            })
        };
        let moduli = a.diagonal_moduli().into_iter().zip(b.diagonal_moduli());
        let norms =
            Norms::new(a.rows(), n, &sum, moduli.map(|(x, y)| (alpha.abs() * x).hypot(beta.abs() * y)).collect());
        let starts = known.map(|own| Start::Cols(own.map_or_else(|| vec![1.0; n], |own| own.cols.clone())));
        Some(Equilibration::new(&norms, starts.into(), a.has_hermitian_generators() && b.has_hermitian_generators()))
    }

    /// The scaling that equilibrates A * B, unless neither factor needs one.
    pub(super) fn product_scaling(&self, other: &Self, options: &Options) -> Option<Scaling> {
        let (left, right) = (self.scaling_for(options), other.scaling_for(options));
        left.as_ref().or(right.as_ref())?;
        // An entry that is small by cancellation must still count as large, or its rounding errors would be scaled up.
        // Random signs, in the factors and between them, prevent the cancellation.
        let [a, b] = [self, other].map(|factor| either!(factor, a => Self::from(a.with_random_signs())));
        let product = |adjoint: bool, x: &Dense<T>| {
            let (first, second) = if adjoint { (&a, &b) } else { (&b, &a) };
            let signs = Random::at(self.cols(), 7).signs(self.cols(), x.cols());
            second.times(adjoint, &first.times(adjoint, x).zip(&signs, |entry, sign| entry * sign))
        };
        let (m, n) = (self.rows(), other.cols());
        let rows = left.as_ref().map_or_else(|| vec![1.0; m], |own| own.rows.clone());
        let cols = right.as_ref().map_or_else(|| vec![1.0; n], |own| own.cols.clone());
        // The side whose scaling factors vary less is the safer guess. The scaling of a block diagonal B is no guide,
        // since it could equally be put on its rows.
        let prefers_rows = spread(&rows) <= spread(&cols) || other.rank() == 0;
        let (rows, cols) = (Start::Rows(rows), Start::Cols(cols));
        let starts = if prefers_rows { vec![rows, cols] } else { vec![cols, rows] };
        let diagonal = self.diagonal_moduli().into_iter().zip(other.diagonal_moduli()).map(|(x, y)| x * y).collect();
        Some(Norms::new(m, n, &product, diagonal).equilibrate(starts))
    }
}

impl Options {
    /// The settings for operands that are well scaled, or already equilibrated.
    pub(crate) fn without_scaling(&self) -> Self {
        Self { equilibrate: false, ..*self }
    }

    /// The settings for a result that is computed under this `scaling`. Scaling back can magnify its errors by the
    /// spread of the scaling factors, so the threshold is divided by that.
    pub(crate) fn for_scaling_back(&self, scaling: &Scaling) -> Self {
        self.against_magnification(scaling.spread())
    }

    /// The settings with the [`EQUILIBRATION_MARGIN`], which a nearly uniform `scaling` does not need.
    pub(super) fn with_equilibration_margin(&self, scaling: &Scaling) -> Self {
        self.against_magnification(scaling.spread().min(EQUILIBRATION_MARGIN))
    }

    fn against_magnification(&self, factor: f64) -> Self {
        self.with_threshold((self.threshold / factor).max(self.threshold.min(MIN_SCALED_THRESHOLD)))
    }

    /// The settings for an iteration on these operands. If all are well scaled, the iterates are truncated against
    /// their norms alone: their small rows are then due to decay or rounding, and must not be scaled up.
    pub(crate) fn for_operands<T: Scalar>(&self, operands: &[&Matrix<T>]) -> Self {
        Self { equilibrate: self.equilibrate && operands.iter().any(|a| a.scaling().is_some()), ..*self }
    }
}
