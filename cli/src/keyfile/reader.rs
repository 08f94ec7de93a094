//! Takes an input through the reader of its form, a chunk at a time.

use std::io::Read;

use anyhow::{Context, Result, bail};

use super::columns::Columns;
use super::decode::Decoder;
use super::forms::json_array::Elements;
use super::forms::{
    Form, LineReader, aligned, csv, json, kafka, memcached, plain, redis, redis_arrays, routed,
    separated, unaligned,
};
use super::input::Input;
use super::lines::{Block, Blocks, Line};
use super::{Batch, Note, Notes, Options, detect};

/// Reads one line of a form whose lines stand alone.
type ReadLine = fn(Line, &Columns, &mut Batch) -> Result<()>;

/// A stretch of the input whose keys can be found without the rest.
pub struct Chunk {
    work: Work,
    /// The notes about the whole file.
    notes: Notes,
}

enum Work {
    Plain(Block, plain::Manner),
    EachLine(Block, ReadLine, Columns),
    Parsed(Batch),
}

impl Chunk {
    pub fn parse(mut self) -> Batch {
        let mut batch = match self.work {
            Work::Plain(block, manner) => plain::parse(block, manner),
            Work::EachLine(block, read, columns) => {
                block.parse(|line, batch| read(line, &columns, batch).context(line.place()))
            }
            Work::Parsed(batch) => batch,
        };
        self.notes.extend(&batch.notes);
        batch.notes = self.notes;
        batch
    }
}

impl From<Batch> for Chunk {
    fn from(batch: Batch) -> Self {
        Self {
            work: Work::Parsed(batch),
            notes: Notes::default(),
        }
    }
}

enum Parser {
    Plain {
        manner: plain::Manner,
        /// The line of a psql footer, if the last block ended with one that counts its lines.
        footer: Option<u64>,
    },
    EachLine(ReadLine, Columns),
    InOrder(Box<dyn LineReader>),
    Array(Elements),
}

impl Parser {
    fn new(form: Form, options: &Options) -> Self {
        let (columns, is_guess) = (Columns::of(options), options.format.is_none());
        match form {
            Form::Lines => Self::Plain {
                manner: plain::Manner {
                    is_guess,
                    keeps_lines: options.keeps_lines,
                },
                footer: None,
            },
            Form::Routed { has_quotes: true } => Self::EachLine(routed::read::<true>, columns),
            Form::Routed { .. } => Self::EachLine(routed::read::<false>, columns),
            Form::JsonLines => Self::EachLine(json::read, columns),
            Form::Memcached => Self::InOrder(Box::new(memcached::Dumps::new(columns))),
            Form::Kafka => Self::InOrder(Box::new(kafka::Records::new(columns))),
            Form::RedisArrays => Self::InOrder(Box::new(redis_arrays::Arrays::default())),
            Form::JsonArray => Self::Array(Elements::new(columns)),
            Form::Csv => Self::InOrder(Box::new(csv::Table::new(columns, is_guess))),
            Form::Redis => Self::InOrder(Box::new(redis::Replies::default())),
            Form::Aligned(tool) => Self::InOrder(Box::new(aligned::Tables::new(tool, columns))),
            Form::Separated(dialect) => {
                Self::InOrder(Box::new(separated::Rows::new(dialect, columns)))
            }
        }
    }

    fn work(&mut self, block: Block) -> Work {
        match self {
            Self::Plain { manner, footer } => {
                if manner.is_guess && !block.bytes.trim_ascii().is_empty() {
                    *footer = unaligned::counting_footer(&block);
                }
                Work::Plain(block, *manner)
            }
            Self::EachLine(read, columns) => Work::EachLine(block, *read, columns.clone()),
            Self::InOrder(reader) => {
                Work::Parsed(block.parse(|line, batch| reader.read(line, batch)))
            }
            Self::Array(_) => unreachable!("an array is not cut into lines"),
        }
    }

    fn finish(&mut self, batch: &mut Batch) -> Result<()> {
        match self {
            Self::Plain {
                footer: Some(line), ..
            } => bail!("line {line}: {}", unaligned::FOUND_LATE),
            Self::Plain { .. } | Self::EachLine(..) => Ok(()),
            Self::InOrder(reader) => reader.finish(batch),
            Self::Array(elements) => elements.finish(),
        }
    }
}

/// Yields each chunk as soon as its lines have arrived, and ends after an error.
pub struct Reader<R> {
    input: Input<R>,
    options: Options,
    blocks: Blocks,
    /// `None` until the form is known.
    parser: Option<Parser>,
    /// What is yet to be said of the whole file.
    notes: Notes,
    finished: bool,
}

impl<R: Read> Reader<R> {
    pub fn new(input: R, options: Options) -> Self {
        Self {
            input: Input::new(Decoder::new(input, options.encoding)),
            options,
            blocks: Blocks::new(),
            parser: None,
            notes: Notes::default(),
            finished: false,
        }
    }

    fn start(&mut self) -> Result<Parser> {
        let form = detect::form(&mut self.input, &self.options)?;
        let told = Some(form).filter(|form| self.options.format.is_none() && form.is_recognised());
        let compression = self.input.decoder.compression();
        if told.is_some() || compression.is_some() {
            self.notes
                .add(Note::ReadAs(told.map(Form::name), compression), 1);
        }
        Ok(Parser::new(form, &self.options))
    }

    fn read(&mut self) -> Result<Work> {
        let parser = match self.parser.take() {
            Some(parser) => parser,
            None => self.start()?,
        };
        let parser = self.parser.insert(parser);
        let encoding = self.input.decoder.encoding();
        let mut batch = Batch::new(encoding);
        if let Parser::Array(elements) = parser {
            let mut text = Vec::new();
            let more = self.input.read_into(&mut text)?;
            batch.error = elements.read(&text, encoding, &mut batch).err();
            if more || batch.error.is_some() {
                return Ok(Work::Parsed(batch));
            }
        } else if let Some(block) = self.blocks.read(&mut self.input)? {
            return Ok(parser.work(block));
        }
        self.finished = true;
        batch.error = parser.finish(&mut batch).err();
        Ok(Work::Parsed(batch))
    }
}

impl<R: Read> Iterator for Reader<R> {
    type Item = Chunk;

    fn next(&mut self) -> Option<Chunk> {
        if self.finished {
            return None;
        }
        let work = self
            .read()
            .unwrap_or_else(|error| Work::Parsed(Batch::failed(error)));
        self.finished |= matches!(&work, Work::Parsed(batch) if batch.error.is_some());
        Some(Chunk {
            work,
            notes: std::mem::take(&mut self.notes),
        })
    }
}

/// Reads a whole input into one batch, up to its first error.
pub fn read_all(input: impl Read, options: Options) -> Batch {
    let mut all = Batch::default();
    all.error = Reader::new(input, options)
        .try_for_each(|chunk| all.append(chunk.parse()))
        .err();
    all
}
