//! Reads a key as the columns of a topology's `key_type`, and gives the bytes that its system hashes.

use std::fmt::Display;

use smallvec::SmallVec;

use super::KeyWriter;
use super::columns::first_column;
pub(crate) use super::value::{KeyType, TypedValue, integer, is_ascii, uuid_text};
use crate::error::quoting::quoted;
use crate::{Error, ErrorCode, Key, Result};

/// The bytes of one key. Most fit on the stack.
pub(crate) type KeyBytes = SmallVec<[u8; 128]>;

/// Appends a system's bytes for one column, or says why the system would not take the value. The
/// flag tells whether the key has other columns.
pub(crate) type WriteColumn = fn(TypedValue<'_>, bool, &mut KeyBytes) -> Result<(), &'static str>;

/// How a system turns a key into the bytes that it hashes.
#[derive(Clone)]
pub(crate) struct Encoding {
    /// Encodings of one name write the same bytes for the same columns.
    pub(crate) name: &'static str,
    pub(crate) columns: Vec<KeyType>,
    pub(crate) write: WriteColumn,
}

impl PartialEq for Encoding {
    fn eq(&self, other: &Self) -> bool {
        (self.name, &self.columns) == (other.name, &other.columns)
    }
}

impl Encoding {
    /// Calls `read` with the bytes that are hashed for `key`.
    #[inline]
    pub(crate) fn with_bytes<R>(&self, key: &[u8], read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        let mut bytes = KeyBytes::new();
        let write = |value: TypedValue<'_>, is_composite, bytes: &mut KeyBytes| {
            (self.write)(value, is_composite, bytes).map_err(|why| refusal(why, key))
        };
        match self.columns[..] {
            [only] => write(read_whole(only, key)?, false, &mut bytes)?,
            _ => self.read_columns(key, |_, value| write(value, true, &mut bytes))?,
        }
        Ok(read(&bytes))
    }

    /// What [`with_bytes`](Self::with_bytes) gives for an integer's text, without making the text.
    /// False unless the key is one integer column that takes the value.
    #[inline]
    pub(crate) fn write_integer(&self, key: i128, bytes: &mut KeyBytes) -> bool {
        (self.typed_integer(key)).is_some_and(|value| (self.write)(value, false, bytes).is_ok())
    }

    /// The key's value, if the key is one integer column and the value is of its type.
    #[inline]
    pub(crate) fn integer_of(&self, key: impl Key) -> Option<i128> {
        // Every integer type has 0, so this spares the keys of other types the parser.
        self.typed_integer(0)?;
        let value = key.as_integer().or_else(|| key.with_bytes(integer))?;
        self.typed_integer(value).map(|_| value)
    }

    #[inline]
    fn typed_integer(&self, key: i128) -> Option<TypedValue<'static>> {
        Some(match self.columns[..] {
            [KeyType::Int16] => TypedValue::Int16(key.try_into().ok()?),
            [KeyType::Int32] => TypedValue::Int32(key.try_into().ok()?),
            [KeyType::Int64] => TypedValue::Int64(key.try_into().ok()?),
            [KeyType::Integer] => TypedValue::Integer(key),
            _ => return None,
        })
    }

    /// Calls `read` with the key as a [`KeyWriter`] writes its values.
    #[inline]
    pub(crate) fn with_canonical<R>(&self, key: &[u8], read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        let mut writer = KeyWriter::new();
        match self.columns[..] {
            [only] if !only.has_other_spellings() => {
                return read_whole(only, key).map(|_| read(key));
            }
            [only] => writer.value(read_whole(only, key)?),
            _ => self.read_columns(key, |index, value| {
                if index > 0 {
                    writer.next_column();
                }
                writer.value(value);
                Ok(())
            })?,
        }
        Ok(read(writer.key()))
    }

    /// Shows `visit` each column's index and value, in a key of several.
    fn read_columns(
        &self,
        key: &[u8],
        mut visit: impl FnMut(usize, TypedValue<'_>) -> Result<()>,
    ) -> Result<()> {
        let wrong_count = || {
            let count = self.columns.len();
            let rule = format_args!(
                "the key must have {count} columns, with colons between; write a colon in text as \\:"
            );
            refusal(rule, key)
        };
        let stray_backslash = || {
            refusal(
                "a backslash in the key must come before a colon or a backslash",
                key,
            )
        };
        let (mut rest, mut unescaped) = (Some(key), KeyBytes::new());
        for (index, key_type) in self.columns.iter().enumerate() {
            let column;
            (column, rest) = first_column(rest.ok_or_else(wrong_count)?, &mut unescaped)
                .ok_or_else(stray_backslash)?;
            // A colon that was not escaped, as in a time, is the cause of whatever else is wrong.
            if rest.is_some() && index + 1 == self.columns.len() {
                return Err(wrong_count());
            }
            let wrong_type = || {
                let number = index + 1;
                refusal(
                    format_args!("column {number} of the key must be {key_type}"),
                    key,
                )
            };
            visit(index, key_type.read(column).ok_or_else(wrong_type)?)?;
        }
        Ok(())
    }

    /// A key of these columns. Different numbers give different keys, until the types have no more.
    pub(crate) fn example(&self, number: u64) -> KeyWriter {
        let mut writer = KeyWriter::new();
        for (index, key_type) in self.columns.iter().enumerate() {
            if index > 0 {
                writer.next_column();
            }
            writer.bytes(key_type.example(number).as_bytes());
        }
        writer
    }
}

/// The value of a key of one column, in which nothing is escaped.
#[inline]
fn read_whole(key_type: KeyType, key: &[u8]) -> Result<TypedValue<'_>> {
    let wrong_type = || refusal(format_args!("the key must be {key_type}"), key);
    key_type.read(key).ok_or_else(wrong_type)
}

#[cold]
fn refusal(rule: impl Display, key: &[u8]) -> Error {
    Error::refusal(
        ErrorCode::WrongType,
        rule,
        quoted(&String::from_utf8_lossy(key)),
    )
}
