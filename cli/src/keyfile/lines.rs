//! Cuts decoded input into blocks of whole lines. LF, CRLF and CR each end a line.

use std::io::Read;
use std::{fmt, mem};

use anyhow::{Context, Result, bail};
use memchr::{memchr_iter, memchr2, memrchr2};

use super::input::Input;
use super::{Batch, Encoding};

/// The longest line, or CSV row, that is read.
pub const MAX_LINE_BYTES: usize = 16 << 20;

#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub number: u64,
    /// Where it starts in its block.
    pub start: usize,
    pub text: &'a [u8],
    /// `text` and its line end.
    pub whole: &'a [u8],
}

impl Line<'_> {
    pub fn place(&self) -> OnLine {
        OnLine(self.number)
    }
}

/// The context of an error that one line of the input caused.
#[derive(Debug)]
pub struct OnLine(pub u64);

impl fmt::Display for OnLine {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "line {}", self.0)
    }
}

/// Whole lines, each with its line end.
pub struct Block {
    pub bytes: Vec<u8>,
    pub first_line: u64,
    pub line_count: usize,
    pub encoding: Encoding,
}

impl Block {
    #[inline]
    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        Lines {
            bytes: &self.bytes,
            start: 0,
            number: self.first_line,
            scanned: 0,
            candidates: 0,
        }
    }

    pub fn is_text(&self) -> bool {
        self.encoding.check(&self.bytes).is_ok()
    }

    /// Hands each line to `read`, up to the first that it refuses or that is not valid text.
    pub fn parse(&self, mut read: impl FnMut(Line, &mut Batch) -> Result<()>) -> Batch {
        let all_valid = self.is_text();
        let mut batch = Batch::new(self.encoding);
        let result = self.lines().try_for_each(|line| {
            if !all_valid {
                self.encoding.check(line.text).context(line.place())?;
            }
            read(line, &mut batch)
        });
        batch.error = result.err();
        batch
    }
}

/// Adds to a row that started on `first_line` and takes several lines.
pub fn extend_row(row: &mut Vec<u8>, text: &[u8], first_line: u64) -> Result<()> {
    if row.len() + text.len() > MAX_LINE_BYTES {
        bail!("line {first_line}: this row is longer than the limit of 16 MiB");
    }
    row.extend_from_slice(text);
    Ok(())
}

/// Finds line ends 64 bytes at a time: on short keys, a call of memchr a line costs as much as
/// routing them.
struct Lines<'a> {
    bytes: &'a [u8],
    start: usize,
    number: u64,
    scanned: usize,
    /// A bit for each of the last 64 bytes scanned that may end a line, and is not yet passed.
    candidates: u64,
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Line<'a>> {
        loop {
            while self.candidates == 0 {
                self.candidates = low_bytes(self.bytes.get(self.scanned..)?);
                self.scanned += 64;
            }
            let end = self.scanned - 64 + self.candidates.trailing_zeros() as usize;
            self.candidates &= self.candidates - 1;
            let next = match self.bytes[end..] {
                [b'\n', ..] if end >= self.start => end + 1,
                [b'\r', b'\n', ..] => end + 2,
                [b'\r', ..] => end + 1,
                _ => continue,
            };
            let (start, number) = (self.start, self.number);
            (self.start, self.number) = (next, number + 1);
            let whole = &self.bytes[start..next];
            return Some(Line {
                number,
                start,
                text: &whole[..end - start],
                whole,
            });
        }
    }
}

/// Bit i is set if byte i, of the first 64, is no greater than CR.
#[inline]
fn low_bytes(bytes: &[u8]) -> u64 {
    let mut padded = [u8::MAX; 64];
    match bytes.first_chunk() {
        Some(window) => padded = *window,
        None => padded[..bytes.len()].copy_from_slice(bytes),
    }
    padded
        .iter_mut()
        .for_each(|byte| *byte = u8::from(*byte <= b'\r'));
    // The multiplication moves the flag of each of the word's eight bytes into its top byte.
    let gather =
        |flags: [u8; 8]| u64::from_le_bytes(flags).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    padded
        .as_chunks()
        .0
        .iter()
        .rev()
        .fold(0, |bits, &flags| bits << 8 | gather(flags))
}

pub struct Blocks {
    /// The start of a line whose end has not arrived.
    partial: Vec<u8>,
    next_line: u64,
    more: bool,
}

impl Blocks {
    pub fn new() -> Self {
        Self {
            partial: Vec::new(),
            next_line: 1,
            more: true,
        }
    }

    pub fn read(&mut self, input: &mut Input<impl Read>) -> Result<Option<Block>> {
        while self.more {
            // The last byte may be a CR that was held back.
            let searched = self.partial.len().saturating_sub(1);
            self.more = input.read_into(&mut self.partial)?;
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
                return Ok(Some(
                    self.take(searched + end + 1, input.decoder.encoding()),
                ));
            }
        }
        Ok(None)
    }

    fn take(&mut self, len: usize, encoding: Encoding) -> Block {
        let rest = self.partial.split_off(len);
        let bytes = mem::replace(&mut self.partial, rest);
        let lone_returns = memchr_iter(b'\r', &bytes).filter(|&i| bytes.get(i + 1) != Some(&b'\n'));
        let first_line = self.next_line;
        let line_count = memchr_iter(b'\n', &bytes).count() + lone_returns.count();
        self.next_line += line_count as u64;
        Block {
            bytes,
            first_line,
            line_count,
            encoding,
        }
    }
}
