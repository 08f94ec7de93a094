//! Splits lines into the cells of CSV rows.

use anyhow::{Result, bail};
use csv_core::{ReadFieldResult, ReaderBuilder};

use super::lines::{Line, MAX_LINE_BYTES};

pub const DELIMITERS: [u8; 4] = *b",\t;|";

/// The delimiter of a table with one column: a byte that UTF-8 never holds.
pub const NO_DELIMITER: u8 = 0xff;

/// The row being read, which may take several lines.
pub struct Record {
    parser: csv_core::Reader,
    bytes: Vec<u8>,
    len: usize,
    ends: Vec<u32>,
    /// A quoted cell runs on into the next line.
    open: bool,
    pub first_line: u64,
}

impl Record {
    pub fn new(delimiter: u8) -> Self {
        let mut parser = ReaderBuilder::new().delimiter(delimiter).build();
        // The parser drops a byte-order mark from its first input; ours is gone already.
        parser.read_field(b"\n", &mut [0]);
        Self {
            parser,
            bytes: Vec::new(),
            len: 0,
            ends: Vec::new(),
            open: false,
            first_line: 0,
        }
    }

    pub fn is_open(&self) -> bool {
        self.open
    }

    /// Adds a line, and returns whether that completes the row.
    pub fn read(&mut self, line: Line) -> Result<bool> {
        if !self.open {
            (self.len, self.first_line) = (0, line.number);
            self.ends.clear();
        } else if self.len + line.text.len() > MAX_LINE_BYTES {
            bail!(
                "line {}: this row is longer than the limit of 16 MiB; is a quote left open?",
                self.first_line
            );
        }
        if line.text.is_empty() && !self.open {
            return Ok(true);
        }
        self.bytes
            .resize(self.bytes.len().max(self.len + line.whole.len() + 1), 0);
        let mut rest = line.whole;
        let mut badly_quoted = false;
        while !rest.is_empty() {
            let (result, read, written) = self.parser.read_field(rest, &mut self.bytes[self.len..]);
            let cell = &rest[..read];
            (rest, self.len) = (&rest[read..], self.len + written);
            let ReadFieldResult::Field { record_end } = result else {
                break;
            };
            // The parser would drop the quotes of `"a"b` in silence, and so change the key.
            let is_quoted = self.open || cell.starts_with(b"\"");
            badly_quoted |= is_quoted && !matches!(cell, [.., b'"', _]);
            self.open = false;
            self.ends.push(self.len as u32);
            if record_end && badly_quoted {
                break;
            } else if record_end {
                return Ok(true);
            }
        }
        if badly_quoted {
            self.parser.reset();
            bail!(
                "line {}: text follows a closing quote; put the whole cell in quotes, and double \
                 each quote inside it",
                self.first_line
            );
        }
        self.open = true;
        Ok(false)
    }

    pub fn width(&self) -> usize {
        self.ends.len()
    }

    pub fn cell(&self, index: usize) -> Option<&[u8]> {
        let end = *self.ends.get(index)?;
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        Some(&self.bytes[start as usize..end as usize])
    }

    pub fn cells(&self) -> impl Iterator<Item = &[u8]> {
        (0..).map_while(|index| self.cell(index))
    }

    pub fn is_blank(&self) -> bool {
        self.bytes[..self.len].trim_ascii().is_empty()
    }
}
