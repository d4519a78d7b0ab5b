//! BQN errors.

use std::any::Any;
use std::fmt;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use super::Value;
use crate::limits::{ARRAY_BYTES, ARRAY_ELEMENTS, ARRAY_RANK};
use crate::syntax::span::Span;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ErrorKind {
    Ordinary,
    /// The source text is not a program.
    Syntax,
    /// A size limit was reached, or memory ran out.
    Limit,
    Interrupted,
    /// The program asked to end with this status.
    Exit(i32),
}

/// An error, one pointer wide. Its fields are those of [`ErrorData`].
#[derive(Clone)]
pub(crate) struct Error(Box<ErrorData>);

#[derive(Clone)]
pub(crate) struct ErrorData {
    pub(crate) kind: ErrorKind,
    pub(crate) message: String,
    /// The left argument of the `!` that failed.
    pub(crate) payload: Option<Value>,
    pub(crate) span: Span,
    pub(crate) help: Option<String>,
    /// Whatever a higher layer attaches.
    pub(crate) details: Option<Rc<dyn Any>>,
}

struct TooLarge;

impl Error {
    #[cold]
    pub(crate) fn new(message: impl Into<String>) -> Error {
        Error::of_kind(ErrorKind::Ordinary, message)
    }

    #[cold]
    pub(crate) fn limit(message: impl Into<String>) -> Error {
        Error::of_kind(ErrorKind::Limit, message)
    }

    #[cold]
    pub(crate) fn of_kind(kind: ErrorKind, message: impl Into<String>) -> Error {
        let message = message.into();
        Error(Box::new(ErrorData {
            kind,
            message,
            payload: None,
            span: Span::NONE,
            help: None,
            details: None,
        }))
    }

    #[cold]
    pub(crate) fn array_too_large() -> Error {
        let gibibytes = ARRAY_BYTES >> 30;
        Error::too_large(format!(
            "array size limit exceeded: at most {ARRAY_ELEMENTS} elements and {gibibytes} GiB"
        ))
    }

    fn too_large(message: String) -> Error {
        Error::limit(message).with_details(Rc::new(TooLarge))
    }

    /// Whether a shape was past a limit. Unlike a lack of memory or stack, that happens every time.
    pub(crate) fn is_too_large(&self) -> bool {
        self.details.as_ref().is_some_and(|details| details.is::<TooLarge>())
    }

    #[cold]
    pub(crate) fn rank_too_high() -> Error {
        Error::too_large(format!("rank limit exceeded: an array has at most {ARRAY_RANK} axes"))
    }

    #[cold]
    pub(crate) fn out_of_memory() -> Error {
        Error::limit("out of memory: the array size is past the memory limit of this process")
    }

    /// Points the error at `span`, unless it already has a place.
    pub(crate) fn at(mut self, span: Span) -> Error {
        if self.span.is_none() {
            self.span = span;
        }
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Error {
        self.help = Some(help.into());
        self
    }

    pub(crate) fn with_payload(mut self, payload: Value) -> Error {
        self.payload = Some(payload);
        self
    }

    pub(crate) fn with_details(mut self, details: Rc<dyn Any>) -> Error {
        self.details = Some(details);
        self
    }
}

impl Deref for Error {
    type Target = ErrorData;

    fn deref(&self) -> &ErrorData {
        &self.0
    }
}

impl DerefMut for Error {
    fn deref_mut(&mut self) -> &mut ErrorData {
        &mut self.0
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?} error: {}", self.kind, self.message)
    }
}

impl From<std::collections::TryReserveError> for Error {
    fn from(_: std::collections::TryReserveError) -> Error {
        Error::out_of_memory()
    }
}

/// Returns an ordinary error with a formatted message.
macro_rules! bail {
    ($($message:tt)*) => { return Err($crate::array::Error::new(format!($($message)*))) };
}
pub(crate) use bail;
