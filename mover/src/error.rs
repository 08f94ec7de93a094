//! What can stop a command, sorted by what the mover does next.

use std::fmt::{self, Display};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The user must mend something. Trying again would not help.
    Refused,
    /// A connection failed, so a write may or may not have happened. The mover connects again.
    Broken,
    /// What was compared can no longer be trusted. The mover checks and compares again.
    Changed,
    /// A lock or a pause was not had in time, and nothing was committed. The step is tried again.
    Busy,
    /// A copied value is already taken at its new home, perhaps by a copy that is out of date.
    Collision,
    /// Another mover's token is in a home.
    Superseded,
}

#[derive(Clone, Debug)]
pub struct Error {
    pub kind: Kind,
    pub message: String,
    /// Shown below the message, a line each, so that they can be copied.
    pub details: Vec<String>,
}

impl Error {
    pub fn new(kind: Kind, message: impl Display) -> Self {
        Self {
            kind,
            message: message.to_string(),
            details: Vec::new(),
        }
    }

    pub fn refused(message: impl Display) -> Self {
        Self::new(Kind::Refused, message)
    }

    pub fn superseded() -> Self {
        let message = "another mover has taken over, so this one has stopped";
        Self::new(Kind::Superseded, message)
    }

    /// The same error, about a home or a file.
    pub fn at(self, place: impl Display) -> Self {
        let message = format!("{place}: {self}");
        Self { message, ..self }
    }

    pub fn with_details(self, details: Vec<String>) -> Self {
        Self { details, ..self }
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl From<shardwise::Error> for Error {
    fn from(error: shardwise::Error) -> Self {
        Self::refused(error)
    }
}

/// Returns a refusal with a formatted message.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::error::Error::refused(format_args!($($message)*)))
    };
}
pub(crate) use refuse;

/// A key as messages show it.
pub fn shown(key: &[u8]) -> String {
    match str::from_utf8(key) {
        Ok(text) => shardwise::internal::quoted(text),
        Err(_) => format!("\"{}\"", key[..key.len().min(64)].escape_ascii()),
    }
}
