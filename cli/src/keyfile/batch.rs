//! The keys of one stretch of the input, and what came with them.

use std::borrow::Cow;

use anyhow::{Context, Error, Result, anyhow};
use shardwise::internal::KeyWriter;

use super::lines::OnLine;
use super::names::quoted;
use super::{Encoding, KeyList, Note, Notes, notes};

#[derive(Default)]
pub struct Batch {
    pub keys: KeyList,
    /// With [`Options::beside`](super::Options::beside), each key's second value.
    beside: KeyList,
    /// Each key's line. For plain lines, this is filled only with `Options::keeps_lines`.
    lines: Vec<u64>,
    pub(super) is_hex: bool,
    /// The cells have semicolons between, as where a comma is the decimal mark.
    pub has_decimal_commas: bool,
    /// How many nulls stood in place of a key.
    pub nulls: u64,
    pub notes: Notes,
    /// What stopped the reading, just after the last of `keys`.
    pub error: Option<Error>,
}

impl Batch {
    pub(super) fn new(encoding: Encoding) -> Self {
        Self {
            is_hex: encoding == Encoding::Hex,
            ..Self::default()
        }
    }

    pub(super) fn failed(error: Error) -> Self {
        Self {
            error: Some(error),
            ..Self::default()
        }
    }

    /// What `read` makes of the value beside each key. An error names the line.
    pub fn read_beside<T>(&self, mut read: impl FnMut(&[u8]) -> Result<T>) -> Result<Vec<T>> {
        let values = self.beside.iter().zip(&self.lines);
        values
            .map(|(value, &line)| read(value).context(OnLine(line)))
            .collect()
    }

    /// Ends the batch with an error before the first key that `check` refuses.
    pub fn stop_at_refused(&mut self, check: impl Fn(&[u8]) -> Result<()>) {
        let refusal = |(index, key)| Some((index, check(key).err()?));
        let Some((index, error)) = self.keys.iter().enumerate().find_map(refusal) else {
            return;
        };
        self.error = Some(match self.lines.get(index) {
            Some(&line) => error.context(OnLine(line)),
            None => error,
        });
        self.keys.truncate(index);
        self.beside.truncate(index);
    }

    /// Adds a key that is written in the file's encoding.
    pub(super) fn push(&mut self, key: &[u8], line: u64) -> Result<()> {
        let key = self.decoded(key, line)?;
        self.lines.push(line);
        Ok(self.keys.push(&*key)?)
    }

    #[inline]
    fn decoded<'a>(&mut self, text: &'a [u8], line: u64) -> Result<Cow<'a, [u8]>> {
        if self.is_hex {
            return Ok(decode_hex(text)?.into());
        }
        if notes::has_outer_space(text) {
            self.notes.add(Note::OuterSpace, line);
        }
        Ok(text.into())
    }

    /// As [`push_row`](Self::push_row), for a key of any number of columns. A null in one of them
    /// makes the key a null.
    pub(super) fn push_columns(
        &mut self,
        mut columns: impl ExactSizeIterator<Item = Option<impl AsRef<[u8]>>>,
        beside: Option<&[u8]>,
        line: u64,
    ) -> Result<()> {
        if columns.len() == 1 {
            let only = columns.next().flatten();
            return self.push_row(only.as_ref().map(AsRef::as_ref), beside, line);
        }
        let mut writer = KeyWriter::new();
        for (index, column) in columns.enumerate() {
            let Some(column) = column else {
                return self.push_row(None, None, line);
            };
            if index > 0 {
                writer.next_column();
            }
            writer.bytes(&self.decoded(column.as_ref(), line)?);
        }
        self.lines.push(line);
        self.keys.push(writer.key())?;
        self.push_beside(beside)
    }

    /// Adds a row's key, `None` for a null, and the value beside it.
    pub(super) fn push_row(
        &mut self,
        key: Option<&[u8]>,
        beside: Option<&[u8]>,
        line: u64,
    ) -> Result<()> {
        let Some(key) = key else {
            self.nulls += 1;
            self.notes.add(Note::Null, line);
            return Ok(());
        };
        self.push(key, line)?;
        self.push_beside(beside)
    }

    /// Adds the value beside the last key.
    fn push_beside(&mut self, value: Option<&[u8]>) -> Result<()> {
        if let Some(&line) = self
            .lines
            .last()
            .filter(|_| value.is_some_and(notes::may_be_thousands))
        {
            self.notes.add(Note::MayBeThousands, line);
        }
        Ok(value.map_or(Ok(()), |value| self.beside.push(value))?)
    }

    pub(super) fn append(&mut self, other: Self) -> Result<()> {
        other.keys.iter().try_for_each(|key| self.keys.push(key))?;
        other
            .beside
            .iter()
            .try_for_each(|value| self.beside.push(value))?;
        self.lines.extend(other.lines);
        self.nulls += other.nulls;
        self.has_decimal_commas |= other.has_decimal_commas;
        self.notes.extend(&other.notes);
        other.error.map_or(Ok(()), Err)
    }
}

/// The bytes that a key in hexadecimal stands for. It may start with `0x`, or PostgreSQL's `\x`.
pub fn decode_hex(text: &[u8]) -> Result<Vec<u8>> {
    let digits = match text.trim_ascii() {
        [b'0' | b'\\', b'x' | b'X', digits @ ..] => digits,
        digits => digits,
    };
    hex::decode(digits).map_err(|_| {
        anyhow!(
            "{} is not hexadecimal: each byte takes two of 0-9 and a-f",
            quoted(text)
        )
    })
}
