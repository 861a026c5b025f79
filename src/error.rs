//! What can go wrong.

use std::borrow::Cow;
use std::fmt;

use crate::memory::OutOfMemory;

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument or option is invalid.
    Argument,
    /// The problem was undefined at every trial.
    Undefined,
    /// The search outgrew the memory.
    Memory,
    /// A function or the observer reported a failure.
    Callback,
    /// The system would not open, read or write the trial log.
    Io,
    /// The trial log exists already, is in use, is damaged, or belongs to another problem.
    Log,
    /// MPI or the communicator is unusable, or the ranks disagree.
    Mpi,
    /// The library was built without the feature.
    Unsupported,
    /// A defect in this library.
    Internal,
}

/// A failure, with a message that names its cause.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: Cow<'static, str>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<Cow<'static, str>>) -> Self {
        Self { kind, message: message.into() }
    }

    /// The class of the failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl From<OutOfMemory> for Error {
    fn from(_: OutOfMemory) -> Self {
        Self::new(ErrorKind::Memory, "out of memory: the search cannot store another trial")
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Returns an [`ErrorKind::Argument`] error with the formatted message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::new($crate::ErrorKind::Argument, format!($($message)+)));
        }
    };
}
pub(crate) use require;
