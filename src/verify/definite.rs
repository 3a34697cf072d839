//! Keeping a semidefinite matrix plus a nugget definite. By Weyl's inequality, an error below the nugget in norm does.

use super::ROW_SLACK;

/// What the skeletons may take of the nugget. They are measured in the Frobenius norm, which is well above the 2-norm.
const SKELETON_SHARE: f64 = 0.5;
/// A conversion errs by up to twice its threshold times the norm, which is known within a factor of two. It may take a
/// quarter of the nugget.
const CONVERSION_MARGIN: f64 = 16.0;

/// The positive number that is added to the eigenvalues of a semidefinite kernel matrix of this order and variance.
#[derive(Clone, Copy)]
pub(crate) struct Nugget {
    pub size: f64,
    pub variance: f64,
    pub order: usize,
}

impl Nugget {
    /// The threshold at which skeletons are expected to leave the matrix definite.
    pub fn threshold(&self) -> f64 {
        SKELETON_SHARE * self.size / (ROW_SLACK * self.variance * (self.order as f64).sqrt())
    }

    /// The error of the matrix over what it may be, given the root mean square of the errors of random rows.
    pub fn excess(&self, row_error: f64) -> f64 {
        row_error * (self.order as f64).sqrt() / (SKELETON_SHARE * self.size)
    }

    /// The threshold at which a conversion leaves a matrix of this norm definite.
    pub fn conversion_threshold(&self, norm: f64) -> f64 {
        self.size / (CONVERSION_MARGIN * norm)
    }

    /// The warning for a matrix whose error could not be brought below `excess` times what it may be.
    pub fn warning(&self, excess: f64) -> String {
        let (size, safe) = (self.size, self.size * excess);
        format!(
            "the matrix may not be definite: rounding errors are too large for a nugget of {size:.1e}; {safe:.1e} would do"
        )
    }
}
