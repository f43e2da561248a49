//! The one error type of the crate.

/// Why a computation gave no result.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// A failure lies where the family has no probability.
    #[error("a value lies outside the range of the family")]
    OutsideSupport,
    /// The sample cannot determine the parameters.
    #[error("there are too few distinct values")]
    TooFewValues,
    /// The likelihood keeps rising towards the edge of the parameter space.
    #[error("the likelihood has no finite maximum")]
    NoMaximum,
    /// An iteration did not settle, or left the range of floating-point numbers.
    #[error("the estimates cannot be computed in floating point")]
    Numerical,
    /// The request itself makes no sense.
    #[error("{0}")]
    Invalid(&'static str),
    /// The caller asked for the work to stop.
    #[error("interrupted")]
    Interrupted,
    /// The operating system would not start the worker threads.
    #[error("cannot start threads: {0}")]
    Threads(String),
}

/// A result with this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;
