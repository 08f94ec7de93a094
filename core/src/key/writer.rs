//! Turns a language's own values into a key's bytes.

use std::fmt::{Display, Write};

use super::calendar::{DAY_SECONDS, Timestamp};
use super::columns::{ESCAPE, SEPARATOR, needs_escape};
use super::typed::KeyBytes;
use super::value::{TypedValue, uuid_text};
use super::{Key, convert};
use crate::{Error, Result};

/// Writes one key at a time: a value, or several with [`next_column`](Self::next_column) between
/// them. A key of one column is that column, with nothing escaped.
///
/// A key of up to 128 bytes takes no allocation, and [`clear`](Self::clear) keeps the room that a
/// longer one took.
///
/// ```
/// let mut writer = shardwise::internal::KeyWriter::new();
/// writer.bytes(b"eu:west");
/// assert_eq!(writer.key(), b"eu:west");
/// writer.next_column();
/// writer.date(19_753)?;
/// assert_eq!(writer.key(), br"eu\:west:2024-01-31");
/// # Ok::<(), shardwise::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct KeyWriter {
    key: KeyBytes,
    has_columns: bool,
}

impl KeyWriter {
    /// A writer with an empty key.
    #[inline]
    pub fn new() -> Self {
        Self::default()
    }

    /// Starts another key.
    #[inline]
    pub fn clear(&mut self) {
        self.key.clear();
        self.has_columns = false;
    }

    /// The key that has been written.
    #[inline]
    pub fn key(&self) -> &[u8] {
        &self.key
    }

    /// Ends a column and starts the next. It is not called before the first, or after the last.
    #[inline]
    pub fn next_column(&mut self) {
        if !self.has_columns {
            self.has_columns = true;
            self.escape_from(0);
        }
        self.key.push(SEPARATOR);
    }

    /// Starts another key, and has `write` write each column of a tuple or a list. An error names its
    /// column. `wanted` is as in [`convert::require_columns`].
    #[inline]
    pub fn columns<C>(
        &mut self,
        columns: impl ExactSizeIterator<Item = C>,
        wanted: Option<usize>,
        mut write: impl FnMut(&mut Self, C) -> Result<()>,
    ) -> Result<()> {
        self.clear();
        let count = columns.len();
        convert::require_columns(count, wanted)?;
        (1..).zip(columns).try_for_each(|(number, column)| {
            if number > 1 {
                self.next_column();
            }
            write(self, column).map_err(|error| match count {
                1 => error,
                _ => Error::new(error.code(), format_args!("{error} in column {number}")),
            })
        })
    }

    /// Writes bytes, or text as its UTF-8.
    #[inline]
    pub fn bytes(&mut self, bytes: &[u8]) {
        let start = self.key.len();
        self.key.extend_from_slice(bytes);
        if self.has_columns {
            self.escape_from(start);
        }
    }

    /// Writes an integer in decimal. It must be from -2^63 to 2^64-1.
    #[inline]
    pub fn integer(&mut self, value: i128) -> Result<()> {
        convert::integer_key(value)?.with_bytes(|digits| self.key.extend_from_slice(digits));
        Ok(())
    }

    /// Writes a UUID in lower case with dashes. The value is its 16 bytes, read as big-endian.
    #[inline]
    pub fn uuid(&mut self, value: u128) {
        self.key.extend_from_slice(&uuid_text(value));
    }

    /// Writes the date that is so many days after 1970-01-01, as in `2024-01-31`. It must be in the
    /// years 1 to 9999.
    pub fn date(&mut self, days: i64) -> Result<()> {
        self.timestamp(days.saturating_mul(DAY_SECONDS), 0)
    }

    /// Writes the instant that is `seconds` after 1970 in UTC, rounded down, and `nanoseconds` more.
    /// It must be in the years 1 to 9999.
    ///
    /// The text is as in `2024-01-31T09:30:00Z` and `2024-01-31T09:30:00.25Z`. Midnight in UTC is
    /// written as its date alone, which is how JavaScript's `Date` and Go's `time.Time` serve as dates.
    pub fn timestamp(&mut self, seconds: i64, nanoseconds: u32) -> Result<()> {
        Timestamp::new(seconds, nanoseconds)?.with_text(|text| self.bytes(text));
        Ok(())
    }

    /// Writes the canonical spelling of a value that was read from a key.
    pub(crate) fn value(&mut self, value: TypedValue<'_>) {
        match value {
            TypedValue::Bytes(bytes) | TypedValue::Text(bytes) => self.bytes(bytes),
            TypedValue::Int16(number) => self.display(number),
            TypedValue::Int32(number) => self.display(number),
            TypedValue::Int64(number) => self.display(number),
            TypedValue::Integer(number) => self.display(number),
            TypedValue::Uuid(uuid) => self.uuid(uuid),
            TypedValue::Date(days) => Timestamp::of_date(days).with_text(|text| self.bytes(text)),
            TypedValue::Timestamp(timestamp) => timestamp.with_text(|text| self.bytes(text)),
            TypedValue::IpAddress(address) => self.display(address),
        }
    }

    fn display(&mut self, value: impl Display) {
        write!(Column(self), "{value}").expect("a buffer takes any text");
    }

    #[inline]
    fn escape_from(&mut self, start: usize) {
        let escapes = self.key[start..]
            .iter()
            .filter(|&&byte| needs_escape(byte))
            .count();
        if escapes == 0 {
            return;
        }
        // Going from the end, each byte moves once.
        let old_end = self.key.len();
        let mut end = old_end + escapes;
        self.key.resize(end, 0);
        let key = &mut self.key[..];
        for index in (start..old_end).rev() {
            let byte = key[index];
            end -= 1;
            key[end] = byte;
            if needs_escape(byte) {
                end -= 1;
                key[end] = ESCAPE;
            }
        }
    }
}

/// Formatted text goes into the writer's present column.
struct Column<'a>(&'a mut KeyWriter);

impl Write for Column<'_> {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        self.0.bytes(text.as_bytes());
        Ok(())
    }
}

impl Key for KeyWriter {
    #[inline]
    fn with_bytes<R>(&self, read: impl FnOnce(&[u8]) -> R) -> R {
        read(self.key())
    }
}
