//! LU, Cholesky and QR with explicit factors, which are HODLR matrices whatever the operand.

use super::{Format, Matrix};
use crate::cluster::Tree;
use crate::dense::{Scalar, range_scale};
use crate::error::{Error, Figure, Result};
use crate::hodlr::Hodlr;
use crate::interface::Operand;
use crate::lowrank::Tolerance;
use crate::options::Options;
use crate::runtime::barrier;
use crate::scaling::{Scaling, reciprocals};
use crate::verify::{Attempt, Check, Checked, STABLE, allowed_lu_residual, difference};

/// An HSS operand is converted at the threshold divided by this, so that the conversion adds little to the error.
const CONVERSION_MARGIN: f64 = 4.0;
/// A factorization truncates relative to the norm of the leaves divided by this, since a block is updated many times.
const UPDATE_MARGIN: f64 = 8.0;
/// Where the off-diagonal blocks are much smaller than the leaves, their norm divided by this sets the tolerance.
const OFF_DIAGONAL_MARGIN: f64 = 4.0;
/// Q has norm 1 whatever A is. Its products are truncated relative to this smaller norm, to keep it unitary to the
/// threshold.
const Q_TRUNCATION_NORM: f64 = 0.125;

/// The error of an LU factorization that has failed its residual check.
pub(crate) fn unstable_lu() -> Error {
    Error::Unstable(
        "LU is unstable for this matrix, because it pivots only within the dense diagonal blocks: solve the system \
         directly (backslash, or hmx_solve in C), or use qr"
            .into(),
    )
}

/// The norm of L * U - A, relative to the `norm` of A.
pub(crate) fn lu_residual<T: Scalar, A: Operand<T>>(a: &A, (l, u): &(A, A), norm: f64) -> f64 {
    difference(a.cols(), &|adjoint, x| l.product_times(u, adjoint, x), &|adjoint, x| a.times(adjoint, x), norm)
}

impl<T: Scalar> Matrix<T> {
    /// The HODLR form on a tree whose leaves follow the main diagonal, and its tolerance.
    fn along_diagonal(&self, options: &Options) -> Result<(Hodlr<T>, Tolerance)> {
        let mut a = self.convert(Format::Hodlr, &options.lower_threshold(CONVERSION_MARGIN));
        if !a.tree().follows_diagonal() {
            let order = a.rows().min(a.cols());
            let tree = Tree::balanced(order, order, options.block_size)?.extended(a.rows() - order, a.cols() - order);
            a = a.repartition(&tree, options)?;
        }
        let a = a.as_hodlr();
        let tolerance = Tolerance::new(options, if a.is_leaf() { 0.0 } else { a.leaf_norm() / UPDATE_MARGIN })
            .for_off_diagonal_norm(a.off_diagonal_norm() / OFF_DIAGONAL_MARGIN);
        Ok((a, tolerance))
    }

    /// L and U with A = L * U, where the leaves of L have their rows permuted. O(k² n log² n).
    ///
    /// Rows are exchanged within leaves only. If that is not enough the result is an error;
    /// [`Matrix::solve`] and [`Matrix::qr`] have no such limit. If the factors of a badly scaled matrix are accurate
    /// only relative to its rows and columns, and not in norm, L has a [`Matrix::warning`].
    #[inline(never)]
    pub fn lu(&self, options: &Options) -> Result<(Self, Self)> {
        barrier(|| {
            let uniform = Scaling::uniform(self.rows(), self.cols(), range_scale(self.rough_norm()));
            let plain = || self.lu_under(&uniform, 0.0, options);
            let check = Check {
                name: "lu",
                allowed: allowed_lu_residual(options),
                measure: &|factors| lu_residual(self, factors, self.rough_norm()),
            };
            let first_to_pass = |attempts: &[&Attempt<'_, _>]| match check.first_to_pass(attempts) {
                Ok(Checked { value, warning: None }) => Ok(Some(value)),
                Err(error) if !error.is_breakdown() => Err(error),
                _ => Ok(None),
            };
            let Some(scaling) = self.scaling() else { return first_to_pass(&[&plain])?.ok_or_else(unstable_lu) };
            let equilibrated = barrier(|| self.lu_under(&scaling, 0.0, options));
            // Where a large row meets a large column, scaling back magnifies even the noise in a zero entry.
            let without_noise = || self.lu_under(&scaling, STABLE, options);
            first_to_pass(&[&|| equilibrated.clone(), &without_noise, &plain])?
                .or_else(|| self.accepted_with_warning(equilibrated.ok()?, &scaling, check.allowed))
                .ok_or_else(unstable_lu)
        })
    }

    /// Takes LU factors whose residual in norm exceeds what is `allowed`. If their residual under the `scaling` does
    /// not, they usually still solve systems accurately, and are returned with a warning. That is so for a saddle point
    /// matrix with a huge border.
    fn accepted_with_warning(&self, factors: (Self, Self), scaling: &Scaling, allowed: f64) -> Option<(Self, Self)> {
        let residual = Figure::Residual.of(lu_residual(self, &factors, self.rough_norm()));
        let warning = format!(
            "lu missed its accuracy: L * U has relative {residual}, but only {allowed:.1e} is allowed. The matrix is \
             badly scaled, and the factors match it only relative to its rows and columns"
        );
        let (l, u) = factors;
        let inner = vec![1.0; l.cols()];
        let scaled_factors = (
            l.rescaled(&Scaling { rows: scaling.rows.clone(), cols: inner.clone() }),
            u.rescaled(&Scaling { rows: inner, cols: scaling.cols.clone() }),
        );
        let scaled = self.rescaled(scaling);
        (lu_residual(&scaled, &scaled_factors, scaled.rough_norm()) <= allowed)
            .then(|| (l.with_warning(Some(warning)), u))
    }

    /// The factors that are computed under a `scaling`. What is no larger than `noise` there becomes exactly zero.
    fn lu_under(&self, scaling: &Scaling, noise: f64, options: &Options) -> Result<(Self, Self)> {
        let factor = |a: &Self| {
            let (a, tolerance) = a.along_diagonal(options)?;
            let cleaned = |factor: Hodlr<T>| Self::from(if noise > 0.0 { factor.without_noise(noise) } else { factor });
            a.lu(&tolerance).map(|(l, u)| (cleaned(l), cleaned(u))).ok_or_else(unstable_lu)
        };
        if scaling.is_negligible() {
            return factor(self);
        }
        let (l, u) = factor(&self.rescaled(scaling))?;
        // L is scaled back as inv(Dr) * L * P, and U as inv(P) * U * inv(Dc). P holds the scaling factor of each
        // pivot's row, so that the pivots of L remain 1.
        let pivots: Vec<f64> = l.as_hodlr().pivot_rows().into_iter().map(|i| scaling.rows[i]).collect();
        let upper = Scaling { rows: reciprocals(&pivots), cols: reciprocals(&scaling.cols) };
        Ok((l.rescaled(&Scaling { rows: reciprocals(&scaling.rows), cols: pivots }), u.rescaled(&upper)))
    }

    /// The upper triangular R with A = R' * R, from the upper triangle of A. O(k² n log² n).
    #[inline(never)]
    pub fn cholesky(&self, options: &Options) -> Result<Self> {
        barrier(|| {
            let factor = |a: &Self| {
                let (a, tolerance) = a.on_square_tree("chol", options)?.along_diagonal(options)?;
                a.cholesky(&tolerance).map(Self::from).ok_or(Error::NotPositiveDefinite)
            };
            let n = self.require_square("chol")?;
            let Some(scaling) = Scaling::for_definite(&self.diagonal(0)) else { return factor(self) };
            Ok(factor(&self.rescaled(&scaling))?
                .rescaled(&Scaling { rows: vec![1.0; n], cols: reciprocals(&scaling.cols) }))
        })
    }

    /// Y, T and R with A = (I - Y * T * Y') * R. O(k² n log³ n).
    #[inline(never)]
    pub fn householder_qr(&self, options: &Options) -> Result<(Self, Self, Self)> {
        barrier(|| {
            // A column scaling passes through to R. A row scaling would change Q, so there is none.
            let scaling = self.scaling_for(options).map(|_| self.row_or_column_scaling(true));
            let (a, tolerance) =
                scaling.as_ref().map_or_else(|| self.clone(), |own| self.rescaled(own)).along_diagonal(options)?;
            let reflectors = a.qr(&tolerance);
            let r = Self::from(reflectors.r);
            let r = scaling.map_or_else(|| r.clone(), |own| r.rescaled(&own.inverse()));
            Ok((reflectors.y.into(), reflectors.t.into(), r))
        })
    }

    /// A unitary Q and an upper triangular R with A = Q * R. O(k² n log³ n).
    #[inline(never)]
    pub fn qr(&self, options: &Options) -> Result<(Self, Self)> {
        barrier(|| {
            let (y, t, r) = self.householder_qr(options)?;
            let y = y.as_hodlr();
            let tolerance = Tolerance::new(options, Q_TRUNCATION_NORM);
            let reflection = y.product(&t.as_hodlr().scaled(-T::ONE), tolerance).product(&y.adjoint(), tolerance);
            Ok((reflection.shifted(&vec![T::ONE; self.rows()]).into(), r))
        })
    }
}
