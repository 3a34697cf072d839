//! Keeping K + nugget * I positive definite under compression, for a semidefinite K. By Weyl's inequality, it stays so
//! if the 2-norm of the error is below the nugget.

use super::ROW_SLACK;

/// The fraction of the nugget that the error of skeletonization may use up. That error is measured in the Frobenius
/// norm, which is well above the 2-norm.
const SKELETON_SHARE: f64 = 0.5;
/// A conversion errs by up to twice its threshold times the norm, which is known within a factor of two. With this
/// margin, its error is at most a quarter of the nugget.
const CONVERSION_MARGIN: f64 = 16.0;

/// The positive number that is added to the eigenvalues of a semidefinite kernel matrix of this order and variance.
#[derive(Clone, Copy)]
pub(crate) struct Nugget {
    pub size: f64,
    pub variance: f64,
    pub order: usize,
    /// The factor by which skeletons aim below the threshold that would do if all rows had similar errors.
    pub margin: f64,
}

impl Nugget {
    /// The threshold at which skeletons are expected to leave the matrix definite.
    pub fn threshold(&self) -> f64 {
        SKELETON_SHARE * self.size / (self.margin * ROW_SLACK * self.variance * (self.order as f64).sqrt())
    }

    /// The ratio of the matrix's error to the error allowed, given the root mean square of the errors of random rows.
    pub fn excess(&self, row_error: f64) -> f64 {
        row_error * (self.order as f64).sqrt() / (SKELETON_SHARE * self.size)
    }

    /// The threshold at which a conversion leaves a matrix of this norm definite.
    pub fn conversion_threshold(&self, norm: f64) -> f64 {
        self.size / (CONVERSION_MARGIN * norm)
    }

    /// The warning for a matrix whose error is still `excess` times the error allowed.
    pub fn warning(&self, excess: f64) -> String {
        let (size, safe) = (self.size, self.size * excess);
        format!(
            "the matrix may not be definite: rounding errors are too large for a nugget of {size:.1e}; use a nugget \
             of at least {safe:.1e}"
        )
    }
}
