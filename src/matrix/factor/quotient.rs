//! Hierarchical inverses and quotients, from a factorization.

use super::{Factor, Inner, Method};
use crate::dense::random::Random;
use crate::dense::{Dense, Mat, Scalar, unit_scale};
use crate::error::{Error, Result};
use crate::hodlr::woodbury::Woodbury;
use crate::hss::{Hss, sweep};
use crate::interface::Operand;
use crate::lowrank::Tolerance;
use crate::lowrank::sketch::rough_operator_norm;
use crate::matrix::{Format, Matrix, TRUNCATION_MARGIN, recompressed};
use crate::options::Options;
use crate::runtime::barrier;
use crate::scaling::{Scaling, WELL_SCALED_SPREAD, reciprocals};
use crate::verify::attainable;

/// B is converted to HSS at the threshold divided by this, since the solve magnifies the error of the conversion.
const CONVERSION_MARGIN: f64 = 8.0;
/// A block of a Woodbury quotient collects a truncated term from every ancestor, so it gets a wider margin than other
/// results.
const WOODBURY_MARGIN: f64 = 4.0 * TRUNCATION_MARGIN;

/// B * v or B' * v, where `None` stands for the identity.
pub(super) fn times_or_identity<T: Scalar>(b: Option<&Matrix<T>>, adjoint: bool, v: &Dense<T>) -> Mat<T> {
    b.map_or_else(|| v.to_mat(), |b| b.times(adjoint, v))
}

impl<T: Scalar> Factor<T> {
    /// A \ B for a square A and a hierarchical B, or the inverse for `None`, even if A is singular.
    #[inline(never)]
    pub fn divide(&self, b: Option<&Matrix<T>>, options: &Options) -> Result<Matrix<T>> {
        barrier(|| self.clone().into_quotient(b, options))
    }

    /// [`Factor::divide`], which frees factors that nothing else holds before it recompresses.
    #[inline(never)]
    pub(crate) fn into_quotient(self, b: Option<&Matrix<T>>, options: &Options) -> Result<Matrix<T>> {
        let n = self.inner.matrix.require_square(if b.is_some() {
            "division with a hierarchical right-hand side"
        } else {
            "the inverse"
        })?;
        self.inner.matrix.require_right_hand_side(false, b.map_or(n, Matrix::rows))?;
        let b = b.map(|b| b.with_row_tree(self.tree(), options)).transpose()?;
        let needs_scaling = |matrix: &Matrix<T>| matrix.scaling_for(options).is_some();
        let scaling = match self.scaling.clone() {
            Some(scaling) => scaling,
            None if needs_scaling(&self.inner.matrix) || b.as_ref().is_some_and(needs_scaling) => {
                Scaling::none(n, n).into()
            }
            None => return self.plain_quotient(b.as_ref(), options),
        };
        let (x, back) = self.scaled_quotient(&scaling, b.as_ref(), options)?;
        if self.require_regular().is_err() {
            return Ok(x);
        }
        let x = x.unless_overflowed()?;
        if back.spread() > WELL_SCALED_SPREAD || self.lacks_its_scaling() {
            self.matched_to_solves(x, &back, b.as_ref(), options)
        } else {
            Ok(x)
        }
    }

    /// Whether a badly scaled matrix has been factored as it is, since its scaling would have spoiled the factors.
    pub(super) fn lacks_its_scaling(&self) -> bool {
        self.inner.matrix.is_badly_scaled()
    }

    /// The quotient by factors of Dr * A * Dc, which is the `scaling`: A \ B = Dc * ((Dr * A * Dc) \ (Dr * B * E)) / E.
    /// The diagonal E brings the columns of Dr * B near norm 1. For the inverse it is inv(Dr). Also returns the scaling
    /// (Dc, inv(E)) by which the quotient was scaled back.
    fn scaled_quotient(
        &self,
        scaling: &Scaling,
        b: Option<&Matrix<T>>,
        options: &Options,
    ) -> Result<(Matrix<T>, Scaling)> {
        let norms = |b: &Matrix<T>| b.with_norm_estimator(|norms| norms.of(true, Some(&scaling.rows)));
        let right =
            b.map(|b| Scaling { rows: scaling.rows.clone(), cols: norms(b).into_iter().map(unit_scale).collect() });
        let b = b.zip(right.as_ref()).map(|(b, right)| b.rescaled(right));
        let cols = right.map_or_else(|| scaling.rows.clone(), |right| reciprocals(&right.cols));
        let back = Scaling { rows: scaling.cols.clone(), cols };
        let x = self.clone().plain_quotient(b.as_ref(), &options.with_equilibration_margin(&back))?;
        Ok((x.rescaled(&back), back))
    }

    /// The quotient by the matrix that was factored, for a B with its row tree.
    fn plain_quotient(self, b: Option<&Matrix<T>>, options: &Options) -> Result<Matrix<T>> {
        let Inner { matrix: a, factors, .. } = &*self.inner;
        let options = &options.without_scaling();
        let format = b.filter(|b| b.format() != a.format()).map_or(a.format(), |_| Format::Hodlr);
        let mut stable = None;
        if let Method::Woodbury(woodbury) = &factors.solver {
            // A hierarchical result cannot be refined cheaply, so it may need the stable factors.
            if let Some(quotient) = self.woodbury_quotient(woodbury, b, options) {
                return Ok(quotient);
            }
            stable = Some(Method::ulv(a, options));
        }
        let b_as_hss =
            || b.map_or_else(|| Hss::identity(self.tree()), |b| b.as_hss(&options.lower_threshold(CONVERSION_MARGIN)));
        let exact = match stable.as_ref().unwrap_or(&factors.solver) {
            Method::Ulv(factors, _) => sweep::apply_to_hss(factors, &b_as_hss()),
            Method::Cholesky(factors) => sweep::apply_to_hss(factors, &b_as_hss()),
            _ => return Err(Error::Singular("the matrix is singular".into())),
        };
        drop((self, stable));
        Ok(recompressed(exact, options).convert(format, options))
    }

    /// The quotient by the Woodbury formula, unless its residual exceeds what truncation explains. The formula's
    /// terms have independent errors, which a residual sees multiplied by the condition number.
    fn woodbury_quotient(&self, factors: &Woodbury<T>, b: Option<&Matrix<T>>, options: &Options) -> Option<Matrix<T>> {
        if !self.inner.factors.quality.is_stable_unrefined {
            return None;
        }
        let a = &self.inner.matrix;
        let n = self.order();
        let is_leaf = self.tree().depth() == 0;
        let solve = |adjoint: bool, x: &Dense<T>| match (b, adjoint) {
            (None, _) => factors.solved(adjoint, x),
            (Some(b), false) => factors.solved(false, &b.times(false, x)),
            (Some(b), true) => b.times(true, &factors.solved(true, x)),
        };
        let cols = b.map_or(n, Matrix::cols);
        let quotient_norm = if is_leaf { 0.0 } else { rough_operator_norm(cols, &solve) };
        let mut tolerance = Tolerance::new(options, quotient_norm / WOODBURY_MARGIN);
        if b.is_none() && !is_leaf {
            // If the off-diagonal blocks of A are small relative to its norm, those of the inverse are too, by the same
            // ratio.
            tolerance =
                tolerance.for_off_diagonal_norm(a.as_hodlr().off_diagonal_norm() / a.rough_norm() * quotient_norm);
        }
        let threshold = attainable(options);
        // Rounding errors, multiplied by the condition number, are then below the threshold.
        let is_well_conditioned = f64::EPSILON <= threshold * self.rcond();
        // Copying the upper blocks to the lower ones makes rounding errors independent, as those of truncation are. So
        // it is done only if they are the smaller.
        let hermitian = is_well_conditioned && b.is_none() && a.has_hermitian_generators();
        let x = Matrix::from(factors.divide(n, b.map(Matrix::as_hodlr).as_ref(), tolerance, hermitian));
        if is_leaf || is_well_conditioned {
            return Some(x);
        }
        let probe = Random::at(cols, 4).matrix::<T>(cols, 1);
        let wanted = times_or_identity(b, false, &probe);
        let residual = wanted.minus(&a.times(false, &x.times(false, &probe))).norm_fro();
        let leaf_count = n as f64 * n as f64 / self.tree().leaf_entries();
        (residual <= threshold * leaf_count.sqrt() * (a.rough_norm() * quotient_norm)).then_some(x)
    }
}
