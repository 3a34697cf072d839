//! A projection space that grows along its own residual.
//!
//! In a rational Krylov space, the defect A * V - V * H has the rank of one block, and a shifted solve with its range
//! adds the next pole. The residual of a projected solution Y is the defect times Y. Growing only along the dominant
//! directions of that deflates the columns that have converged. The defect is stored, not inferred from a recurrence,
//! so the residual is the true one even if the solves are inexact.

use super::arnoldi::DEPENDENT;
use super::operator::{Operator, step};
use crate::dense::basis::Columns;
use crate::dense::qr::thin_qr;
use crate::dense::random::Random;
use crate::dense::spectral::svd;
use crate::dense::{Dense, Mat, Scalar, View, mul, mul_add};
use crate::error::{Error, Result};
use crate::runtime::try_map;

/// The random columns, beyond the rank of the defect, with which the range of a residual is sketched.
const OVERSAMPLING: usize = 2;
/// A projected matrix that differs from its Hermitian part by no more than this, relatively, differs only by rounding.
const HERMITIAN_ROUNDING: f64 = 16.0 * f64::EPSILON;

/// A * V = V * h + defect, with V orthonormal and the defect orthogonal to it.
pub(crate) struct Space<'a, T> {
    operator: &'a dyn Operator<T>,
    basis: Columns<T>,
    defect: Columns<T>,
    pub h: Mat<T>,
    /// The rank of the defect, in exact arithmetic.
    width: usize,
}

/// The left singular vectors and the singular values of a residual.
pub(crate) struct Directions<T> {
    pub vectors: Mat<T>,
    pub sizes: Vec<f64>,
}

impl<'a, T: Scalar> Space<'a, T> {
    pub fn new(operator: &'a dyn Operator<T>, start: &Dense<T>) -> Result<Self> {
        let n = operator.order();
        let mut space =
            Self { operator, basis: Columns::new(n), defect: Columns::new(n), h: Mat::zeros(0, 0), width: 0 };
        space.width = space.extend_orthonormal(start)?;
        Ok(space)
    }

    pub fn basis(&self) -> View<'_, T> {
        self.basis.view()
    }

    pub fn defect(&self) -> View<'_, T> {
        self.defect.view()
    }

    pub fn size(&self) -> usize {
        self.basis.count()
    }

    /// Extends the space to hold x, and returns the number of new columns.
    pub fn extend_orthonormal(&mut self, x: &Dense<T>) -> Result<usize> {
        self.absorb_above(x, DEPENDENT)
    }

    /// The same, without the directions that hold at most `negligible` of the length of x's columns.
    pub fn absorb_above(&mut self, x: &Dense<T>, negligible: f64) -> Result<usize> {
        let added = self.basis.extend_orthonormal(x, negligible);
        if added.cols() > 0 {
            let mut image = step(self.operator, T::from(f64::INFINITY), &added)?;
            let (below, right) = (mul(added.h(), &self.defect.view()), mul(self.basis.view().h(), &image));
            mul_add(self.defect.all(), -T::ONE, &added, &below);
            mul_add(image.all(), -T::ONE, &self.basis.view(), &right);
            self.defect.push(&image);
            self.h = Mat::beside(&[&Mat::stacked(&[&self.h, &below]), &right]);
        }
        Ok(added.cols())
    }

    /// The dominant part of defect * coefficients, by a randomized SVD.
    pub fn residual(&self, coefficients: &Dense<T>) -> Directions<T> {
        let count = (self.width + OVERSAMPLING).min(coefficients.cols());
        let sketch = mul(coefficients, &Random::at(self.size(), count).matrix(coefficients.cols(), count));
        let range = thin_qr(mul(&self.defect(), &sketch)).0;
        let small = svd(&mul(&mul(range.h(), &self.defect()), coefficients));
        Directions { vectors: mul(&range, &small.u), sizes: small.values }
    }

    /// Adds the poles along the directions of size above `floor`. A pole at an eigenvalue is
    /// replaced by infinity.
    pub fn grow(&mut self, directions: &Directions<T>, floor: f64, poles: &[T]) -> Result<usize> {
        let count = directions.sizes.iter().take(self.width).take_while(|&&size| size > floor).count();
        if count == 0 {
            return Ok(0);
        }
        let along = directions.vectors.col_range(0..count);
        let block = |k: usize| match poles[k].is_finite().then(|| step(self.operator, poles[k], &along)) {
            None | Some(Err(Error::Singular(_))) => Ok(along.to_mat()),
            Some(solved) => solved,
        };
        let blocks = try_map(poles.len(), &block)?;
        match self.extend_orthonormal(&Mat::beside(&blocks.iter().map(|block| &**block).collect::<Vec<_>>()))? {
            0 => self.extend_orthonormal(&along),
            added => Ok(added),
        }
    }

    /// Keeps only V * q, for an orthonormal q that spans an invariant subspace of h.
    pub fn restart(&mut self, q: &Dense<T>) {
        for columns in [&mut self.basis, &mut self.defect] {
            let kept = mul(&columns.view(), q);
            *columns = Columns::new(kept.rows());
            columns.push(&kept);
        }
        self.h = mul(q.h(), &mul(&self.h, q));
    }

    /// h, made exactly Hermitian if it is so but for rounding, which admits faster dense solvers.
    pub fn projection(&self) -> Mat<T> {
        let part = self.h.hermitian_part();
        if part.minus(&self.h).norm_fro() <= HERMITIAN_ROUNDING * self.h.norm_fro() { part } else { self.h.clone() }
    }
}
