//! Reads keys from a file as people save them: a key a line, a CSV or TSV column, or a field of
//! JSON Lines.
//!
//! [`Reader`] cuts the input into [`Chunk`]s in order; [`Chunk::parse`] does the rest on any thread.
//!
//! ```
//! use shardwise_cli::keyfile::{Options, read_all};
//!
//! let options = Options { column: Some("user_id".into()), ..Options::default() };
//! let batch = read_all(&b"Name;User ID\r\nBond;007\r\n"[..], options);
//! assert!(batch.error.is_none());
//! assert_eq!(batch.keys.get(0), Some(&b"007"[..]));
//! ```

mod decode;
mod json_lines;
mod lines;
mod list;
mod names;
mod notes;
mod plain;
mod record;
mod routed;
mod table;

use std::io::Read;

use anyhow::{Context, Error, Result, anyhow, bail};

pub use decode::Encoding;
pub use lines::{MAX_LINE_BYTES, OnLine};
pub use list::KeyList;
pub use notes::{Note, Notes};

use decode::Decoder;
use lines::{Block, Blocks};
use names::quoted;
use table::Table;

/// How to find the keys in a file.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The CSV or TSV column, or JSON Lines field, that holds the key. `None` reads a key a line.
    pub column: Option<String>,
    /// A second value to read with each key.
    pub beside: Option<Beside>,
    pub encoding: Encoding,
}

/// Where a key's weight, or its home, stands.
#[derive(Clone, Debug)]
pub enum Beside {
    /// In another column or field. The key needs a column too.
    Column(String),
    /// After a tab, in lines as `route` prints them.
    AfterTab,
}

/// The key's column, and perhaps a second.
#[derive(Clone)]
struct Columns {
    key: String,
    beside: Option<String>,
}

/// The keys of one stretch of the input.
#[derive(Default)]
pub struct Batch {
    pub keys: KeyList,
    /// With [`Options::beside`], each key's second value.
    beside: KeyList,
    /// The line of each of those.
    lines: Vec<u64>,
    pub notes: Notes,
    /// What stopped the reading, just after the last of `keys`.
    pub error: Option<Error>,
}

impl Batch {
    /// What `read` makes of the value beside each key. An error names the line.
    pub fn read_beside<T>(&self, mut read: impl FnMut(&[u8]) -> Result<T>) -> Result<Vec<T>> {
        let values = self.beside.iter().zip(&self.lines);
        values
            .map(|(value, &line)| read(value).context(OnLine(line)))
            .collect()
    }

    fn push_beside(&mut self, value: &[u8], line: u64) -> Result<()> {
        self.lines.push(line);
        Ok(self.beside.push(value)?)
    }

    fn failed(error: Error) -> Self {
        Self {
            error: Some(error),
            ..Self::default()
        }
    }

    fn push(&mut self, key: &[u8], line: u64, encoding: Encoding) -> Result<()> {
        if encoding == Encoding::Hex {
            return Ok(self.keys.push(decode_hex(key)?)?);
        }
        if notes::has_outer_space(key) {
            self.notes.add(Note::OuterSpace, line);
        }
        Ok(self.keys.push(key)?)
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

/// A stretch of the input whose keys can be found without the rest.
pub struct Chunk(Work);

enum Work {
    Lines(Block),
    Routed(Block),
    JsonLines(Block, Columns),
    Parsed(Batch),
}

impl Chunk {
    pub fn parse(self) -> Batch {
        match self.0 {
            Work::Lines(block) => plain::parse(block),
            Work::Routed(block) => block.parse(|line, batch| {
                routed::read(line, block.encoding, batch).with_context(|| line.place())
            }),
            Work::JsonLines(block, field) => block.parse(|line, batch| {
                json_lines::read(line, &field, block.encoding, batch).with_context(|| line.place())
            }),
            Work::Parsed(batch) => batch,
        }
    }
}

impl From<Batch> for Chunk {
    fn from(batch: Batch) -> Self {
        Self(Work::Parsed(batch))
    }
}

enum Format {
    Lines,
    /// A column is wanted, and only blank lines have come so far.
    Undecided(Columns),
    Routed,
    JsonLines(Columns),
    Table(Box<Table>),
}

/// Yields each chunk as soon as its lines have arrived, and ends after an error.
pub struct Reader<R> {
    blocks: Blocks<R>,
    format: Format,
    finished: bool,
}

impl<R: Read> Reader<R> {
    pub fn new(input: R, options: Options) -> Self {
        Self {
            blocks: Blocks::new(Decoder::new(input, options.encoding)),
            format: match (options.column, options.beside) {
                (None, None) => Format::Lines,
                (None, Some(_)) => Format::Routed,
                (Some(key), Some(Beside::Column(name))) => Format::Undecided(Columns {
                    key,
                    beside: Some(name),
                }),
                (Some(key), _) => Format::Undecided(Columns { key, beside: None }),
            },
            finished: false,
        }
    }

    fn read(&mut self) -> Result<Option<Chunk>> {
        let Some(block) = self.blocks.read()? else {
            if let Format::Table(table) = &self.format {
                table.finish()?;
            }
            return Ok(None);
        };
        if let Format::Undecided(column) = &self.format {
            match block.bytes.trim_ascii_start() {
                [] => {}
                [b'{', ..] => self.format = Format::JsonLines(column.clone()),
                [b'[', b'{' | b'\r' | b'\n', ..] => bail!(
                    "this is a JSON array, not JSON Lines; `jq -c '.[]'` gives an object a line"
                ),
                _ => self.format = Format::Table(Box::new(Table::new(column.clone()))),
            }
        }
        Ok(Some(Chunk(match &mut self.format {
            Format::Lines => Work::Lines(block),
            Format::Routed => Work::Routed(block),
            Format::Undecided(field) | Format::JsonLines(field) => {
                Work::JsonLines(block, field.clone())
            }
            // A quoted cell can span lines, so tables are parsed here, in order.
            Format::Table(table) => {
                Work::Parsed(block.parse(|line, batch| table.read(line, block.encoding, batch)))
            }
        })))
    }
}

impl<R: Read> Iterator for Reader<R> {
    type Item = Chunk;

    fn next(&mut self) -> Option<Chunk> {
        if self.finished {
            return None;
        }
        let chunk = self
            .read()
            .unwrap_or_else(|error| Some(Batch::failed(error).into()));
        self.finished = matches!(
            &chunk,
            None | Some(Chunk(Work::Parsed(Batch { error: Some(_), .. })))
        );
        chunk
    }
}

/// Reads a whole input into one batch, up to its first error.
pub fn read_all(input: impl Read, options: Options) -> Batch {
    let mut all = Batch::default();
    for batch in Reader::new(input, options).map(Chunk::parse) {
        let copied = batch.keys.iter().try_for_each(|key| all.keys.push(key));
        let mut beside = batch.beside.iter().zip(&batch.lines);
        let copied = copied
            .map_err(Error::from)
            .and_then(|()| beside.try_for_each(|(value, &line)| all.push_beside(value, line)));
        for (note, line) in batch.notes.iter() {
            all.notes.add(note, line);
        }
        all.error = copied.err().or(batch.error);
        if all.error.is_some() {
            break;
        }
    }
    all
}
