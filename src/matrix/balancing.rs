//! Balancing: the diagonal similarity D * A / D under which a function or an equation of a badly scaled matrix is
//! solved.
//!
//! Balancing can also do great harm (Watkins, ETNA 23, 2006). So it is only a [`Guess`], and each result is checked
//! against the matrix as it was given.
//!
//! [`Matrix::solve_scaled`] transforms a problem, solves it and transforms the result back. `funmv` and `eigs` scale only
//! vectors back, and the functions that go through `functions/preprocess.rs` also take a power of two out.

use super::Matrix;
use super::equilibration::ONE_SIDED_SIZE;
use crate::dense::{Dense, Scalar};
use crate::error::Result;
use crate::lowrank::sketch::rough_operator_norm;
use crate::options::Options;
use crate::scaling::{Scaling, WELL_SCALED_SPREAD, balance};
use crate::verify::{Checked, Guess, allowed_residual, commutator, error_warning};

/// A similarity is tried first only if it lowers the norm by this factor. Otherwise it risks more than it can gain.
pub(crate) const WORTH_BALANCING: f64 = 4.0;

impl<T: Scalar> Matrix<T> {
    /// Solves a scaled problem and scales its solution back.
    ///
    /// `solve` returns the solution X under the `scaling`, that is, diag(rows) * X * diag(cols). Undoing the scaling
    /// magnifies truncation errors, so `solve` is handed options with a lower threshold. It scales the operands itself,
    /// since each equation transforms them in its own way.
    pub(crate) fn solve_scaled(
        scaling: &Scaling,
        options: &Options,
        solve: impl FnOnce(&Options) -> Result<Self>,
    ) -> Result<Self> {
        Ok(solve(&options.for_scaling_back(scaling))?.rescaled(&scaling.inverse()))
    }

    /// The similarity that balances the matrix, unless it is balanced as it stands.
    pub(crate) fn similarity(&self) -> Result<Option<Guess<Scaling>>> {
        if !self.is_badly_scaled() || self.has_hermitian_generators() {
            return Ok(None);
        }
        let near_diagonal = self.symmetrizer(ONE_SIDED_SIZE)?;
        let starts = vec![vec![1.0; self.rows()], near_diagonal.guessed_factors(), near_diagonal.factors()];
        let factors = self.with_norm_estimator(|norms| {
            balance(starts, &|factors| norms.scaled(&Scaling::similarity(factors.into())))
        });
        let value = Scaling::similarity(factors);
        let norm = rough_operator_norm(self.cols(), &|adjoint, x| value.apply(&|h, x| self.times(h, x), adjoint, x));
        Ok((value.spread() > WELL_SCALED_SPREAD)
            .then(|| Guess { value, goes_first: WORTH_BALANCING * norm < self.rough_norm() }))
    }

    /// The similarities for the two coefficients of an equation, unless both are balanced. If only one is worth trying
    /// first, the other is the identity, as it is for a missing matrix.
    pub(crate) fn similarities(&self, other: Option<&Self>) -> Result<Option<Guess<[Scaling; 2]>>> {
        let found = [self.similarity()?, other.map(Self::similarity).transpose()?.flatten()];
        let Some(goes_first) = found.iter().flatten().map(|guess| guess.goes_first).max() else { return Ok(None) };
        let [left, right] = found.map(|guess| guess.filter(|guess| guess.goes_first == goes_first));
        let value = [(left, self.rows()), (right, other.unwrap_or(self).rows())]
            .map(|(guess, n)| guess.map_or_else(|| Scaling::none(n, n), |guess| guess.value));
        Ok(Some(Guess { value, goes_first }))
    }

    /// The [`Matrix::similarity`], if it is to be tried first.
    pub(crate) fn balancing(&self) -> Result<Option<Scaling>> {
        Ok(self.similarity()?.filter(|guess| guess.goes_first).map(|guess| guess.value))
    }

    /// Returns `x`, a function of this matrix that was computed under a similarity, with a warning if its commutator
    /// with the matrix is larger than the `options` allow. That is a sign that undoing the similarity has magnified
    /// errors, of which the commutator shows only a part.
    pub(crate) fn warn_unless_commuting(&self, name: &str, x: Self, options: &Options) -> Self {
        let warning = error_warning(name, self.commutator(&x), allowed_residual(options));
        Checked { value: x, warning }.into()
    }

    /// The norm of A * X - X * A, relative to those of A and X.
    pub(crate) fn commutator(&self, x: &Self) -> f64 {
        let [a, x] = [self, x].map(|matrix| {
            let norm = matrix.rough_norm().max(f64::MIN_POSITIVE);
            move |adjoint: bool, v: &Dense<T>| matrix.times(adjoint, v).map(|entry| entry / norm)
        });
        commutator(self.rows(), &a, &x, 1.0)
    }
}
