//! Cuts decoded input into blocks of whole lines. LF, CRLF and CR each end a line.

use std::io::Read;
use std::mem;

use anyhow::{Error, Result, anyhow, bail};
use encoding_rs::UTF_8;
use memchr::{memchr_iter, memchr2, memchr2_iter, memrchr2};

use super::decode::Decoder;
use super::{Batch, Encoding};

/// The longest line, or CSV row, that is read.
pub const MAX_LINE_BYTES: usize = 16 << 20;

#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub number: u64,
    pub text: &'a [u8],
    /// `text` and its line end.
    pub whole: &'a [u8],
}

impl Line<'_> {
    pub fn place(&self) -> String {
        format!("line {}", self.number)
    }
}

/// Whole lines, each with its line end.
pub struct Block {
    pub bytes: Vec<u8>,
    pub first_line: u64,
    pub encoding: Encoding,
}

impl Block {
    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        let bytes = &self.bytes[..];
        let mut start = 0;
        let mut number = self.first_line;
        memchr2_iter(b'\n', b'\r', bytes).filter_map(move |end| {
            if end < start {
                return None; // The LF of a CRLF.
            }
            let next = end + 1 + usize::from(bytes[end..].starts_with(b"\r\n"));
            let line = Line {
                number,
                text: &bytes[start..end],
                whole: &bytes[start..next],
            };
            (start, number) = (next, number + 1);
            Some(line)
        })
    }

    /// Hands each line to `read`, up to the first that it refuses or that is not valid text.
    pub fn parse(&self, mut read: impl FnMut(Line, &mut Batch) -> Result<()>) -> Batch {
        let all_valid = self.encoding == Encoding::Raw || str::from_utf8(&self.bytes).is_ok();
        let mut batch = Batch::default();
        let result = self.lines().try_for_each(|line| {
            if !all_valid && let Err(error) = str::from_utf8(line.text) {
                return Err(self.not_text(line, line.text[error.valid_up_to()]));
            }
            read(line, &mut batch)
        });
        batch.error = result.err();
        batch
    }

    fn not_text(&self, line: Line, byte: u8) -> Error {
        let fault = match self.encoding {
            Encoding::Text(text) if text != UTF_8 => format!("this is not valid {}", text.name()),
            _ => format!("byte 0x{byte:02x} is not UTF-8"),
        };
        anyhow!(
            "{}: {fault}; name the file's encoding with --encoding NAME (such as windows-1252), \
             or read binary keys with --encoding raw or --encoding hex",
            line.place()
        )
    }
}

pub struct Blocks<R> {
    decoder: Decoder<R>,
    /// The start of a line whose end has not arrived.
    partial: Vec<u8>,
    next_line: u64,
    more: bool,
}

impl<R: Read> Blocks<R> {
    pub fn new(decoder: Decoder<R>) -> Self {
        Self {
            decoder,
            partial: Vec::new(),
            next_line: 1,
            more: true,
        }
    }

    pub fn read(&mut self) -> Result<Option<Block>> {
        while self.more {
            // The last byte may be a CR that was held back.
            let searched = self.partial.len().saturating_sub(1);
            self.more = self.decoder.read_into(&mut self.partial)?;
            if !self.more && !self.partial.is_empty() && !self.partial.ends_with(b"\n") {
                self.partial.push(b'\n');
            }
            let fresh = &self.partial[searched..];
            // Only the first line can be longer than one read.
            if searched + memchr2(b'\n', b'\r', fresh).unwrap_or(fresh.len()) > MAX_LINE_BYTES {
                bail!(
                    "line {}: longer than the limit of 16 MiB a line",
                    self.next_line
                );
            }
            // A final CR may be half of a CRLF.
            let settled = fresh.strip_suffix(b"\r").unwrap_or(fresh);
            if let Some(end) = memrchr2(b'\n', b'\r', settled) {
                return Ok(Some(self.take(searched + end + 1)));
            }
        }
        Ok(None)
    }

    fn take(&mut self, len: usize) -> Block {
        let rest = self.partial.split_off(len);
        let bytes = mem::replace(&mut self.partial, rest);
        let lone_returns = memchr_iter(b'\r', &bytes).filter(|&i| bytes.get(i + 1) != Some(&b'\n'));
        let first_line = self.next_line;
        self.next_line += (memchr_iter(b'\n', &bytes).count() + lone_returns.count()) as u64;
        Block {
            bytes,
            first_line,
            encoding: self.decoder.encoding(),
        }
    }
}
