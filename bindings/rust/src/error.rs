//! The library's statuses as Rust errors.

use crate::ffi::{self, Status};
use std::{error::Error, fmt};

#[cold]
pub(crate) fn fail(status: Status) -> ! {
    match status {
        ffi::ENOMEM => panic!("pqlf: out of memory"),
        _ => panic!("pqlf: unexpected status {status}"),
    }
}

/// Why an insert was refused, with what did not go in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InsertError<T> {
    /// The queue holds all that it may.
    Full(T),
    /// The queue was still full when the wait ran out.
    Timeout(T),
    /// The queue is closed.
    Closed(T),
    /// The backend has fixed keys, and this is not one of them.
    KeyOutOfRange(T),
}

impl<T> InsertError<T> {
    pub(crate) fn new(status: Status, refused: T) -> Self {
        match status {
            ffi::FULL => Self::Full(refused),
            ffi::TIMEOUT => Self::Timeout(refused),
            ffi::CLOSED => Self::Closed(refused),
            ffi::ERANGE => Self::KeyOutOfRange(refused),
            _ => {
                // During the unwinding, a drop that panics would abort.
                drop(refused);
                fail(status)
            }
        }
    }

    /// Hands back what did not go in.
    pub fn into_inner(self) -> T {
        match self {
            Self::Full(refused)
            | Self::Timeout(refused)
            | Self::Closed(refused)
            | Self::KeyOutOfRange(refused) => refused,
        }
    }
}

// Leaves out the value, so that `unwrap` and `?` work for any T.
impl<T> fmt::Debug for InsertError<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Full(_) => "Full(..)",
            Self::Timeout(_) => "Timeout(..)",
            Self::Closed(_) => "Closed(..)",
            Self::KeyOutOfRange(_) => "KeyOutOfRange(..)",
        })
    }
}

impl<T> fmt::Display for InsertError<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Full(_) => "the queue is full",
            Self::Timeout(_) => "timed out waiting for a place",
            Self::Closed(_) => "the queue is closed",
            Self::KeyOutOfRange(_) => "key outside the queue's range",
        })
    }
}

impl<T> Error for InsertError<T> {}

/// Why a delete gave no item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeleteError {
    /// There was no item to give.
    Empty,
    /// The wait ran out.
    Timeout,
    /// The queue is closed, and empty for good.
    Closed,
}

impl DeleteError {
    #[inline]
    pub(crate) fn check(status: Status) -> Result<(), Self> {
        match status {
            ffi::OK => Ok(()),
            ffi::EMPTY => Err(Self::Empty),
            ffi::TIMEOUT => Err(Self::Timeout),
            ffi::CLOSED => Err(Self::Closed),
            _ => fail(status),
        }
    }
}

impl fmt::Display for DeleteError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Empty => "no item to take",
            Self::Timeout => "timed out waiting for an item",
            Self::Closed => "the queue is closed and empty",
        })
    }
}

impl Error for DeleteError {}

/// Why a queue could not be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BuildError {
    /// No backend has that name.
    UnknownBackend,
    /// The backend cannot honour an option.
    Unsupported,
}

impl fmt::Display for BuildError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::UnknownBackend => "no backend has that name",
            Self::Unsupported => "the backend cannot honour an option, or run on this processor",
        })
    }
}

impl Error for BuildError {}
