//! Reads rows whose cells are never in quotes: COPY, mysql's batch, Kafka and psql's unaligned table.

use std::borrow::Cow;
use std::mem;

use anyhow::{Context, Result, bail, ensure};
use memchr::memchr;

use super::escapes::{self, find_unescaped, unescape};
use super::{LineReader, unaligned};
use crate::keyfile::columns::{Columns, Picked};
use crate::keyfile::lines::{Line, OnLine, extend_row};
use crate::keyfile::{Batch, Note, notes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Copy,
    Mysql,
    Kafka,
    Psql,
    /// The aligned table without its header, as `psql -t` prints it.
    PsqlPadded,
}

impl Dialect {
    fn has_escapes(self) -> bool {
        matches!(self, Self::Copy | Self::Mysql)
    }

    fn cells(self, mut row: &[u8]) -> Vec<&[u8]> {
        let end = |rest| match self {
            Self::Copy | Self::Mysql => find_unescaped(rest, b'\t'),
            Self::Kafka => memchr(b'\t', rest),
            Self::Psql | Self::PsqlPadded => memchr(b'|', rest),
        };
        let mut cells = Vec::new();
        while let Some(end) = end(row) {
            cells.push(&row[..end]);
            row = &row[end + 1..];
        }
        cells.push(row);
        cells
    }

    /// `None` for a null.
    fn value(self, cell: &[u8]) -> Option<Cow<'_, [u8]>> {
        match (self, cell) {
            (Self::Copy | Self::Mysql, b"\\N")
            | (Self::Mysql, b"NULL")
            | (Self::Kafka, b"null") => None,
            (Self::Copy, _) => Some(unescape(cell, escapes::copy)),
            (Self::Mysql, _) => Some(unescape(cell, escapes::mysql)),
            (Self::Kafka | Self::Psql, _) => Some(cell.into()),
            (Self::PsqlPadded, _) => Some(cell.trim_ascii().into()),
        }
    }
}

pub struct Rows {
    dialect: Dialect,
    columns: Columns,
    /// The wanted cells and the width of a row, once the first has come.
    layout: Option<(Picked, usize)>,
    /// Whether the first row ended in a bare LF. mysql does not escape a CR, so any is then data.
    keeps_returns: bool,
    /// A row that goes on in the next line, and its first line.
    open: Option<(Vec<u8>, u64)>,
    has_ended: bool,
}

impl Rows {
    pub fn new(dialect: Dialect, mut columns: Columns) -> Self {
        columns.are_positions |= dialect == Dialect::Kafka;
        Self {
            dialect,
            columns,
            layout: None,
            keeps_returns: false,
            open: None,
            has_ended: false,
        }
    }

    fn has_header(&self) -> bool {
        !self.columns.are_positions
            && match self.dialect {
                Dialect::Copy => self.columns.key.is_some(),
                Dialect::Mysql | Dialect::Psql => true,
                Dialect::Kafka | Dialect::PsqlPadded => false,
            }
    }

    fn is_end(&self, row: &[u8]) -> bool {
        match self.dialect {
            Dialect::Copy => row == b"\\.",
            Dialect::Mysql => false,
            Dialect::Kafka => row.starts_with(b"Processed a total of ") && !row.contains(&b'\t'),
            Dialect::Psql => {
                unaligned::footer(row).is_some() || self.has_ended && unaligned::is_trailer(row)
            }
            Dialect::PsqlPadded => row.is_empty(),
        }
    }

    fn read_row(&mut self, row: &[u8], line: u64, batch: &mut Batch) -> Result<()> {
        if self.is_end(row) {
            self.has_ended = true;
            return Ok(());
        }
        let is_one_column = matches!(self.layout, Some((_, 1)));
        if row.iter().all(|&byte| byte == b' ') && (!is_one_column || self.has_ended) {
            return Ok(());
        }
        if mem::take(&mut self.has_ended) {
            self.layout = None;
        }
        let cells = match (self.dialect, self.layout) {
            (Dialect::Psql | Dialect::PsqlPadded, Some((_, 1))) => vec![row],
            _ => self.dialect.cells(row),
        };
        let (picked, width) = match self.layout {
            Some(layout) => layout,
            None if self.has_header() => {
                self.layout = Some((self.columns.in_header(&cells)?, cells.len()));
                if self.columns.key.is_none()
                    && !notes::looks_like_header(row)
                    && self.dialect == Dialect::Mysql
                {
                    batch.notes.add(Note::TakenAsHeader, line);
                }
                return Ok(());
            }
            None => {
                if notes::looks_like_header(row) {
                    batch.notes.add(Note::LooksLikeHeader, line);
                }
                *self
                    .layout
                    .insert((self.columns.without_header(cells.len())?, cells.len()))
            }
        };
        // A message may hold tabs after its key.
        let fits = cells.len() == width
            || self.dialect == Dialect::Kafka
                && cells.len() > picked.key.max(picked.beside.unwrap_or(0)).max(1);
        ensure!(
            fits,
            "{} cells, but the first row has {width}; does a value hold the separator or a line break?",
            cells.len()
        );
        if self.dialect == Dialect::PsqlPadded
            && cells
                .iter()
                .any(|cell| cell.len() > 2 && cell.ends_with(b" +"))
        {
            bail!("a value goes on in the next line; print the table with its header");
        }
        let key = self.dialect.value(cells[picked.key]);
        if key.as_deref() == Some(b"") {
            let shows_nulls = !matches!(self.dialect, Dialect::Psql | Dialect::PsqlPadded);
            batch.notes.add(
                if shows_nulls {
                    Note::EmptyCell
                } else {
                    Note::EmptyOrNull
                },
                line,
            );
        }
        let beside = picked.beside.map(|index| {
            self.dialect
                .value(cells[index])
                .unwrap_or(cells[index].into())
        });
        batch.push_row(key.as_deref(), beside.as_deref(), line)
    }
}

impl LineReader for Rows {
    fn read(&mut self, line: Line, batch: &mut Batch) -> Result<()> {
        if self.layout.is_none() {
            self.keeps_returns =
                self.dialect == Dialect::Mysql && line.whole[line.text.len()..] == *b"\n";
        }
        let (text, is_cut) = match self.keeps_returns {
            true => line
                .whole
                .strip_suffix(b"\n")
                .map_or((line.whole, true), |text| (text, false)),
            false => (line.text, false),
        };
        let backslashes = text.iter().rev().take_while(|&&byte| byte == b'\\').count();
        if is_cut || self.dialect.has_escapes() && backslashes % 2 == 1 {
            let (row, first) = self.open.get_or_insert((Vec::new(), line.number));
            return extend_row(row, line.whole, *first);
        }
        match self.open.take() {
            Some((mut row, first)) => {
                extend_row(&mut row, text, first)?;
                self.read_row(&row, first, batch).context(OnLine(first))
            }
            None => self
                .read_row(text, line.number, batch)
                .context(line.place()),
        }
    }

    fn finish(&mut self, _: &mut Batch) -> Result<()> {
        match self.open {
            Some((_, line)) => {
                bail!("line {line}: the row ends in a backslash, and nothing follows")
            }
            None => Ok(()),
        }
    }
}
