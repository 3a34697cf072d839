//! The one error type of the library.

/// Why an operation failed. The text names the cause.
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

impl Error {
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
