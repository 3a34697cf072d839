//! Solves, inverses and determinants, through the factorization that a matrix remembers.

use super::factor::solve_once;
use super::{Factor, Matrix, require_shape};
use crate::cluster::Tree;
use crate::dense::determinant::Determinant;
use crate::dense::{Dense, Mat, Scalar, ViewMut};
use crate::error::{Result, ensure};
use crate::options::Options;

/// The weight of the residual in the augmented system, relative to the norm of A.
const RESIDUAL_WEIGHT: f64 = 1e-4;
/// Factors are nearly as large as their matrix. From this size on, only a second solve keeps them.
const HUGE_BYTES: u64 = 4 << 30;
/// A solve that keeps no factors holds a copy of its right-hand side, which must be much smaller.
const CARRIED_COLS: usize = 64;

impl<T: Scalar> Matrix<T> {
    /// The factorization of A, or of A'. It is kept for the next call if `options.remember`.
    pub fn factor(&self, adjoint: bool, options: &Options) -> Result<Factor<T>> {
        self.require_square("a factorization")?;
        self.remembered(adjoint, options, || match adjoint {
            true if self.has_hermitian_generators() => self.factor(false, options),
            true => Factor::new(&self.adjoint(), options),
            false => Factor::new(self, options),
        })
    }

    fn remembered(
        &self,
        adjoint: bool,
        options: &Options,
        compute: impl FnOnce() -> Result<Factor<T>>,
    ) -> Result<Factor<T>> {
        let slot = &self.memo.factors[usize::from(adjoint)];
        if let Some(known) = slot.get() {
            return Ok(known.clone());
        }
        let factor = compute()?;
        Ok(if options.remember { slot.get_or_init(|| factor).clone() } else { factor })
    }

    /// A \ b, or an error if A is singular. For a rectangular A, the least-squares solution of
    /// least norm. O(k² n log² n), or O(k² n); a second solve costs about as much as a product.
    pub fn solve(&self, b: &Dense<T>, options: &Options) -> Result<Mat<T>> {
        let mut x = Mat::zeros(self.cols(), b.cols());
        super::require_rcond(self.solve_to(false, b, x.all(), options)?)?;
        Ok(x)
    }

    /// x = A \ b, or A' \ b, even if A is singular. Returns the estimate [`Factor::rcond`].
    pub fn solve_to(&self, adjoint: bool, b: &Dense<T>, mut x: ViewMut<'_, T>, options: &Options) -> Result<f64> {
        let (m, n) = if adjoint { (self.cols(), self.rows()) } else { (self.rows(), self.cols()) };
        ensure!(b.rows() == m, Size, "cannot solve with a {m}x{n} matrix and a right-hand side of {} rows", b.rows());
        require_shape(&x, n, b.cols())?;
        if m == n {
            if b.cols() <= CARRIED_COLS
                && self.spares_factors(adjoint, options)
                && let Some(rcond) = solve_once(&if adjoint { self.adjoint() } else { self.clone() }, b, x.all())
            {
                return Ok(rcond);
            }
            let factor = self.factor(adjoint, options)?;
            return factor.solve_to(b, x).map(|()| factor.rcond());
        }
        // With B the tall one of A and A', [αI, B; B', 0] gives least squares when b is placed
        // in the first block, and the least norm when it is placed in the second.
        let is_tall = self.rows() > self.cols();
        let factor = self.remembered(false, options, || {
            let tall = if is_tall { self.clone() } else { self.adjoint() };
            let augmented = tall.as_hss(&options.tighter(64.0)).augmented(RESIDUAL_WEIGHT * self.rough_norm());
            Factor::new(&augmented.into(), options)
        })?;
        let mut places = [Vec::new(), Vec::new()];
        interleave(&if is_tall { self.tree().clone() } else { self.tree().transposed() }, &mut places);
        let (given, wanted) = if m > n { (&places[0], &places[1]) } else { (&places[1], &places[0]) };
        let (mut rhs, mut solution) = (Mat::zeros(m + n, b.cols()), Mat::zeros(m + n, b.cols()));
        for j in 0..b.cols() {
            given.iter().zip(b.col(j)).for_each(|(&i, &entry)| rhs[(i, j)] = entry);
        }
        factor.solve_refined(&rhs, solution.all());
        x.copy_from(&solution.select_rows(wanted));
        Ok(factor.rcond())
    }

    /// Whether this solve should leave no factors behind.
    fn spares_factors(&self, adjoint: bool, options: &Options) -> bool {
        let is_first_of_huge = || self.bytes() as u64 >= HUGE_BYTES && self.memo.solved.set(()).is_ok();
        self.format() == super::Format::Hodlr
            && self.memo.factors[usize::from(adjoint)].get().is_none()
            && (!options.remember || is_first_of_huge())
    }

    /// A \ B for a hierarchical B, or an error if A is singular.
    pub fn divide(&self, b: &Self, options: &Options) -> Result<Self> {
        let factor = self.factor(false, options)?;
        factor.require_regular()?;
        factor.divide(Some(b), options)
    }

    /// The inverse, or an error if A is singular. O(k² n log² n), or O(k² n).
    pub fn inverse(&self, options: &Options) -> Result<Self> {
        let factor = self.factor(false, &Options { remember: false, ..*options })?;
        factor.require_regular()?;
        factor.into_quotient(None, options)
    }

    /// The determinant, as a logarithm and a phase.
    pub fn determinant(&self, options: &Options) -> Result<Determinant<T>> {
        Ok(self.factor(false, options)?.determinant())
    }
}

/// Lists where the rows, and the columns, of a matrix on `tree` go in its augmented system.
fn interleave(tree: &Tree, places: &mut [Vec<usize>; 2]) {
    if let Some(children) = tree.children() {
        return children.iter().for_each(|child| interleave(child, places));
    }
    let start = places[0].len() + places[1].len();
    places[0].extend(start..start + tree.rows());
    places[1].extend(start + tree.rows()..start + tree.rows() + tree.cols());
}
