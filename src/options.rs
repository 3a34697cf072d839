//! Settings that are passed by value into constructors and arithmetic.

use crate::error::{Result, ensure};

/// Truncating closer to rounding only stores noise.
pub(crate) const MIN_THRESHOLD: f64 = 2e-15;
/// The threshold of a step that should lose nothing: a few rounding errors.
const EXACT_THRESHOLD: f64 = 1e-15;

/// How a block is truncated. Every method meets the same error bound.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Compression {
    /// Sketching and pivoted QR: the fastest, with ranks within one or two of the least.
    Qr,
    /// As `Qr`, but the final rank is chosen by a singular value decomposition.
    Svd,
    /// Golub-Kahan bidiagonalization of the blocks of a dense matrix.
    Lanczos,
}

/// The norm in which the truncation error is measured.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Norm {
    /// The spectral norm.
    Two,
    /// The Frobenius norm.
    Frobenius,
}

/// Accuracy and layout settings. Start from [`Options::default`] and assign fields.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// A default tree splits a block while it has more rows or columns than this. At least 3.
    pub block_size: usize,
    /// Each truncation changes the matrix by at most this, relative to its norm. A matrix whose rows or
    /// columns differ in scale is equilibrated first.
    pub threshold: f64,
    /// How blocks are truncated.
    pub compression: Compression,
    /// The norm of the truncation error.
    pub norm: Norm,
    /// Whether a matrix keeps its factorization for the next solve.
    pub remember: bool,
    /// Whether a constructor that samples a function of the indices also reads every other entry, without storing it,
    /// and corrects what the samples missed. That takes O(k n²) time.
    pub check_all_entries: bool,
    /// Whether the function that [`Halr::from_entries`](crate::halr::Halr::from_entries) or
    /// [`Halr::adaptive`](crate::halr::Halr::adaptive) samples is declared Hermitian. The other formats take that as an
    /// argument.
    pub halr_hermitian: bool,
    /// Whether truncations heed the scale of each row and column. Iterations on well scaled operands turn it off.
    pub(crate) equilibrate: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            block_size: 256,
            threshold: 1e-12,
            compression: Compression::Qr,
            norm: Norm::Two,
            remember: true,
            check_all_entries: false,
            halr_hermitian: false,
            equilibrate: true,
        }
    }
}

impl Options {
    /// Checks that each setting is in range.
    pub fn validate(&self) -> Result<()> {
        ensure!(self.block_size >= 3, Argument, "the block size must be 3 or more, not {}", self.block_size);
        ensure!(
            self.threshold >= 0.0 && self.threshold.is_finite(),
            Argument,
            "the threshold must be finite and not negative, not {}",
            self.threshold
        );
        Ok(())
    }

    /// The same settings with another threshold, which is raised to the unit roundoff if smaller. NaN stays, for
    /// [`Options::validate`] to refuse.
    pub fn with_threshold(&self, threshold: f64) -> Self {
        Self { threshold: if threshold < f64::EPSILON { f64::EPSILON } else { threshold }, ..*self }
    }

    /// The same settings for a step that should change a matrix by no more than rounding does.
    pub(crate) fn exact(&self) -> Self {
        self.with_threshold(EXACT_THRESHOLD)
    }

    /// As `lower_threshold`, but not below [`MIN_THRESHOLD`].
    pub(crate) fn lower_threshold_bounded(&self, factor: f64) -> Self {
        self.with_threshold((self.threshold / factor).max(MIN_THRESHOLD))
    }

    /// The same settings with the threshold divided by `factor`, for intermediate results.
    pub(crate) fn lower_threshold(&self, factor: f64) -> Self {
        self.with_threshold(self.threshold / factor)
    }
}
