//! The errors of every language, with their numbers and messages.

pub(crate) mod hints;
pub mod limits;
pub(crate) mod memory;
pub(crate) mod quoting;

use std::any::Any;
use std::collections::TryReserveError;
use std::fmt::{self, Display};

use limits::MAX_SHARDS;

/// A result whose error is Shardwise's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The kind of an [`Error`]. The numbers are part of the C ABI and are never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[repr(u32)]
pub enum ErrorCode {
    /// A key, or another argument, is of a type that is not taken.
    WrongType = 1,
    /// Text has a lone surrogate.
    InvalidText = 2,
    /// An integer key is too wide, or not a safe JavaScript integer.
    IntegerOutOfRange = 3,
    /// A raw hash is wider than 64 bits, or than the algorithm's own hash.
    InvalidHash = 4,
    /// A shard count is not a whole number in the algorithm's range.
    InvalidShardCount = 5,
    /// A topology, or a change to one, has any other fault.
    InvalidTopology = 6,
    /// One of the [`limits`](crate::limits) is passed.
    LimitExceeded = 7,
    /// No replicas were asked for, or more than there are live shards.
    InvalidReplicaCount = 8,
    /// `max_load` is below 1 or not finite.
    InvalidMaxLoad = 9,
    /// A thread count is below 1.
    InvalidThreadCount = 10,
    /// The router has no such operation.
    Unsupported = 11,
    /// A packed batch's offsets or an output's length do not fit.
    InvalidBuffer = 12,
    /// A required pointer is null.
    NullPointer = 13,
    /// Memory could not be had.
    OutOfMemory = 14,
    /// The router was closed.
    Closed = 15,
    /// A panic was caught at a language boundary.
    Internal = 16,
    /// Every owner of a key's shard is down.
    Unavailable = 17,
    /// A cluster was given an earlier epoch, or its own with other content.
    StaleEpoch = 18,
}

impl ErrorCode {
    /// Every code, in the order of their numbers.
    pub const ALL: &'static [Self] = &[
        Self::WrongType,
        Self::InvalidText,
        Self::IntegerOutOfRange,
        Self::InvalidHash,
        Self::InvalidShardCount,
        Self::InvalidTopology,
        Self::LimitExceeded,
        Self::InvalidReplicaCount,
        Self::InvalidMaxLoad,
        Self::InvalidThreadCount,
        Self::Unsupported,
        Self::InvalidBuffer,
        Self::NullPointer,
        Self::OutOfMemory,
        Self::Closed,
        Self::Internal,
        Self::Unavailable,
        Self::StaleEpoch,
    ];

    /// The name that every language and the vector file use.
    pub const fn name(self) -> &'static str {
        match self {
            Self::WrongType => "wrong_type",
            Self::InvalidText => "invalid_text",
            Self::IntegerOutOfRange => "integer_out_of_range",
            Self::InvalidHash => "invalid_hash",
            Self::InvalidShardCount => "invalid_shard_count",
            Self::InvalidTopology => "invalid_topology",
            Self::LimitExceeded => "limit_exceeded",
            Self::InvalidReplicaCount => "invalid_replica_count",
            Self::InvalidMaxLoad => "invalid_max_load",
            Self::InvalidThreadCount => "invalid_thread_count",
            Self::Unsupported => "unsupported",
            Self::InvalidBuffer => "invalid_buffer",
            Self::NullPointer => "null_pointer",
            Self::OutOfMemory => "out_of_memory",
            Self::Closed => "closed",
            Self::Internal => "internal",
            Self::Unavailable => "unavailable",
            Self::StaleEpoch => "stale_epoch",
        }
    }
}

/// Why a call was refused. `Display` gives the message that every language shows.
#[derive(Clone, Debug, PartialEq, Eq)]
// Boxed so that a `Result<u32>` travels in registers.
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    code: ErrorCode,
    message: String,
    index: Option<usize>,
}

impl Error {
    /// An error with a message of the caller's own.
    #[cold]
    pub fn new(code: ErrorCode, message: impl Display) -> Self {
        Self(Box::new(Details {
            code,
            message: message.to_string(),
            index: None,
        }))
    }

    /// The kind of error.
    pub fn code(&self) -> ErrorCode {
        self.0.code
    }

    /// The position in its batch of the key at fault.
    pub fn index(&self) -> Option<usize> {
        self.0.index
    }

    /// The same error, blamed on the key at `index` of a batch.
    #[must_use]
    pub fn at_index(mut self, index: usize) -> Self {
        self.0.index = Some(index);
        self
    }
}

/// The errors that bindings raise for their own languages' values. Not a stable interface.
#[doc(hidden)]
impl Error {
    /// A key is of the host's type `type_name`, which no key has.
    pub fn key_type(type_name: impl Display) -> Self {
        Self::refusal(
            ErrorCode::WrongType,
            "a key must be text, bytes, an integer, a UUID, a date or a timestamp",
            type_name,
        )
    }

    /// Text cannot be encoded as UTF-8.
    pub fn lone_surrogate() -> Self {
        Self::new(
            ErrorCode::InvalidText,
            "text with a lone surrogate has no UTF-8 form",
        )
    }

    /// An integer key needs more than 64 bits.
    pub fn integer_key_range() -> Self {
        Self::new(
            ErrorCode::IntegerOutOfRange,
            "an integer key must be from -2^63 to 2^64-1",
        )
    }

    /// A JavaScript number is too large to have kept its digits.
    pub fn unsafe_integer() -> Self {
        Self::new(
            ErrorCode::IntegerOutOfRange,
            "a number past 2^53-1 is not a safe integer; pass a BigInt or a string",
        )
    }

    /// A raw hash needs more than 64 bits.
    pub fn hash_range() -> Self {
        Self::new(
            ErrorCode::InvalidHash,
            "a hash must be an integer from -2^63 to 2^64-1",
        )
    }

    /// `got` is not a shard count.
    pub fn shard_count(got: impl Display) -> Self {
        let rule = format_args!("shards must be a whole number from 1 to {MAX_SHARDS}");
        Self::refusal(ErrorCode::InvalidShardCount, rule, got)
    }

    /// `got` is not a shard's number.
    pub fn shard_number(got: impl Display) -> Self {
        let rule = "shard must be a whole number, from 0 to one less than the count of shards";
        Self::refusal(ErrorCode::InvalidShardCount, rule, got)
    }

    /// `got` is not a replica count.
    pub fn replica_count(got: impl Display) -> Self {
        let rule = "replicas must be a whole number, at least 1 and at most the live shards";
        Self::refusal(ErrorCode::InvalidReplicaCount, rule, got)
    }

    /// `got` is not a thread count.
    pub fn thread_count(got: impl Display) -> Self {
        let rule = "threads must be a whole number, at least 1";
        Self::refusal(ErrorCode::InvalidThreadCount, rule, got)
    }

    /// `got` is not a load bound.
    pub fn max_load(got: impl Display) -> Self {
        let rule = "max_load must be a finite number, at least 1";
        Self::refusal(ErrorCode::InvalidMaxLoad, rule, got)
    }

    /// The pointer passed as `argument` is null.
    pub fn null_pointer(argument: impl Display) -> Self {
        Self::new(
            ErrorCode::NullPointer,
            format_args!("{argument} must not be null"),
        )
    }

    /// A router was used after it was closed.
    pub fn closed() -> Self {
        Self::new(ErrorCode::Closed, "the router is closed")
    }

    /// An allocation failed.
    pub fn out_of_memory() -> Self {
        Self::new(ErrorCode::OutOfMemory, "out of memory")
    }

    /// What [`std::panic::catch_unwind`] caught at a language boundary.
    pub fn from_panic(payload: Box<dyn Any + Send>) -> Self {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text
            .or(payload.downcast_ref::<&str>().copied())
            .unwrap_or("a panic");
        Self::new(
            ErrorCode::Internal,
            format_args!("internal error in shardwise: {text}"),
        )
    }

    /// The same error, found in this `part` of a larger document.
    pub(crate) fn within(mut self, part: &str) -> Self {
        self.0.message = format!("{part}: {}", self.0.message);
        self
    }

    pub(crate) fn refusal(code: ErrorCode, rule: impl Display, got: impl Display) -> Self {
        Self::new(code, format_args!("{rule}; got {got}"))
    }

    /// The field at `path` of a topology breaks its `rule`.
    pub(crate) fn must_be(path: impl Display, rule: impl Display, got: impl Display) -> Self {
        let rule = format_args!("{path} must be {rule}");
        Self::refusal(ErrorCode::InvalidTopology, rule, got)
    }

    pub(crate) fn topology(message: impl Display) -> Self {
        Self::new(ErrorCode::InvalidTopology, message)
    }

    pub(crate) fn limit(message: impl Display) -> Self {
        Self::new(ErrorCode::LimitExceeded, message)
    }

    pub(crate) fn unsupported(message: impl Display) -> Self {
        Self::new(ErrorCode::Unsupported, message)
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(index) = self.0.index {
            write!(formatter, "key {index}: ")?;
        }
        formatter.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}

impl From<TryReserveError> for Error {
    fn from(_: TryReserveError) -> Self {
        Self::out_of_memory()
    }
}
