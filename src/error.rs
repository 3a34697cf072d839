//! The one error type of the library.

/// Why an operation failed. The text names the cause, and [`Error::figure`] gives what was measured.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is out of range or malformed.
    #[error("{0}")]
    Argument(String),
    /// The sizes of the operands do not agree.
    #[error("{0}")]
    Size(String),
    /// A real array was given where a complex one is needed, or the reverse.
    #[error("{0}")]
    Type(String),
    /// A cluster or a hand-built tree is inconsistent.
    #[error("{0}")]
    Tree(String),
    /// An index lies outside the matrix.
    #[error("{0}")]
    Index(String),
    /// An input holds NaN or Inf, or a result overflowed.
    #[error("{0}")]
    NonFinite(String),
    /// A matrix or an equation is singular to working precision.
    #[error("{0}")]
    Singular(String),
    /// A Cholesky factorization met a matrix that is not positive definite.
    #[error("the matrix is not positive definite")]
    NotPositiveDefinite,
    /// The problem lacks the stability that the method needs.
    #[error("{0}")]
    Unstable(String),
    /// An iteration stopped short of its tolerance.
    #[error("{0}")]
    NoConvergence(String),
    /// The work does not fit in memory.
    #[error("{0}")]
    Memory(String),
    /// A callback of the caller reported a failure.
    #[error("{0}")]
    Callback(String),
    /// The progress callback asked to stop.
    #[error("the operation was cancelled")]
    Cancelled,
    /// A file could not be read or written.
    #[error("{0}")]
    Io(String),
    /// Stored data is truncated, corrupt or of a newer version.
    #[error("{0}")]
    Format(String),
    /// A defect in hmx itself.
    #[error("internal error: {0}")]
    Internal(String),
}

/// A measurement that an [`Error`] can carry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Figure {
    /// The relative residual, or backward error, at which a method stopped.
    Residual,
    /// The estimated relative error of a result that was refused.
    RelativeError,
    /// The estimated reciprocal condition number of a singular matrix.
    Rcond,
    /// The memory that the work needs, in units of 10⁹ bytes.
    Gigabytes,
}

impl Figure {
    fn label(self) -> &'static str {
        match self {
            Self::Residual => "residual = ",
            Self::RelativeError => "relative error = ",
            Self::Rcond => "rcond = ",
            Self::Gigabytes => "GB needed = ",
        }
    }

    /// The figure as a message states it, and as [`Error::figure`] reads it. The variants of [`Error`] hold only their
    /// text, and programs match on them as they are, so the text is where a figure must travel.
    pub(crate) fn of(self, value: f64) -> String {
        match self {
            Self::Gigabytes => format!("{}{value:.3}", self.label()),
            _ => format!("{}{value:.3e}", self.label()),
        }
    }
}

impl Error {
    /// The `figure` that this error reports, if it has one, to the digits that its text shows.
    ///
    /// ```
    /// use hmx::{Figure, Format, Mat, Matrix, Options, Tree};
    ///
    /// let ones = Matrix::constant(Format::Hodlr, 1.0, &Tree::balanced(100, 100, 16)?)?;
    /// let error = ones.solve(&Mat::identity(100, 1), &Options::default()).unwrap_err();
    /// assert!(error.figure(Figure::Rcond).is_some_and(|rcond| rcond < hmx::SINGULAR_RCOND));
    /// # Ok::<(), hmx::Error>(())
    /// ```
    pub fn figure(&self, figure: Figure) -> Option<f64> {
        let (Self::Singular(text) | Self::Unstable(text) | Self::NoConvergence(text) | Self::Memory(text)) = self
        else {
            return None;
        };
        let (_, rest) = text.split_once(figure.label())?;
        rest.split([' ', ',', ';', ':']).next()?.parse().ok()
    }

    /// Whether a method failed on its numbers, so that another one may yet succeed.
    pub(crate) fn is_breakdown(&self) -> bool {
        matches!(self, Self::NonFinite(_) | Self::Singular(_) | Self::Unstable(_) | Self::NoConvergence(_))
    }
}

/// The result of a fallible operation.
pub type Result<T> = std::result::Result<T, Error>;

/// Returns `Error::$kind` with a formatted message unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $kind:ident, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::error::Error::$kind(format!($($message)+)));
        }
    };
}
pub(crate) use ensure;
