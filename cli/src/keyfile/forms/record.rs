//! Splits lines into the cells of CSV rows.

use anyhow::{Result, bail};
use csv_core::{ReadFieldResult, ReaderBuilder};

use crate::keyfile::lines::{Line, MAX_LINE_BYTES};

/// The delimiter of a table with one column: a byte that UTF-8 never holds.
pub const NO_DELIMITER: u8 = 0xff;

/// The row being read, which may take several lines.
pub struct Record {
    parser: csv_core::Reader,
    key_columns: Vec<usize>,
    /// How much of the input the current cell has taken.
    source_len: usize,
    bytes: Vec<u8>,
    len: usize,
    ends: Vec<u32>,
    /// A quoted cell runs on into the next line.
    open: bool,
    pub first_line: u64,
}

impl Record {
    pub fn new(delimiter: u8, key_columns: Vec<usize>) -> Self {
        let mut parser = ReaderBuilder::new().delimiter(delimiter).build();
        // The parser drops a byte-order mark from its first input; ours is gone already.
        parser.read_field(b"\n", &mut [0]);
        Self {
            parser,
            key_columns,
            source_len: 0,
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
        let mut changes_keys = false;
        while !rest.is_empty() {
            let (result, read, written) = self.parser.read_field(rest, &mut self.bytes[self.len..]);
            let source = &rest[..read];
            (rest, self.len) = (&rest[read..], self.len + written);
            self.source_len += read;
            let ReadFieldResult::Field { record_end } = result else {
                break;
            };
            // Loose quotes are harmless in another column, unless they swallow lines.
            let is_key = self.key_columns.contains(&self.width());
            self.ends.push(self.len as u32);
            changes_keys |= (self.open || is_key && source[0] == b'"') && !self.was_quoted(source);
            (self.open, self.source_len) = (false, 0);
            if record_end && changes_keys {
                break;
            } else if record_end {
                return Ok(true);
            }
        }
        if changes_keys {
            self.parser.reset();
            self.source_len = 0;
            bail!(
                "line {}: text follows a closing quote; put the whole cell in quotes, and double \
                 each quote inside it",
                self.first_line
            );
        }
        self.open = true;
        Ok(false)
    }

    /// Whether the last cell, whose text and delimiter end with `source`, was quoted by the rules.
    /// The parser itself reads `"a"b` as `ab`, in silence.
    fn was_quoted(&self, source: &[u8]) -> bool {
        let cell = self.cell(self.width() - 1).unwrap_or_default();
        let doubled = cell.iter().filter(|&&byte| byte == b'"').count();
        matches!(source, [.., b'"', _]) && self.source_len == cell.len() + doubled + b"\"\",".len()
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
