//! Reads rows whose cells are never in quotes: COPY, mysql's batch, and psql's unaligned table.

use std::borrow::Cow;

use anyhow::{Context, Result, bail, ensure};
use memchr::memchr;

use super::LineReader;
use super::escapes::{self, find_unescaped, unescape};
use crate::keyfile::columns::{Columns, Picked};
use crate::keyfile::lines::{Line, OnLine, extend_row};
use crate::keyfile::status::{self, MYSQL_ECHO_RULE, is_psql_timing, psql_footer};
use crate::keyfile::{Batch, Note, notes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Copy,
    Mysql,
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
            (Self::Copy | Self::Mysql, b"\\N") | (Self::Mysql, b"NULL") => None,
            (Self::Copy, _) => Some(unescape(cell, escapes::copy)),
            (Self::Mysql, _) => Some(unescape(cell, escapes::mysql)),
            (Self::Psql, _) => Some(cell.into()),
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
    /// How many rows the table has so far, and the line that it has reached.
    rows: u64,
    last_line: u64,
    is_in_echo: bool,
    has_had_status: bool,
}

impl Rows {
    pub fn new(dialect: Dialect, columns: Columns) -> Self {
        Self {
            dialect,
            columns,
            layout: None,
            keeps_returns: false,
            open: None,
            rows: 0,
            last_line: 0,
            is_in_echo: false,
            has_had_status: false,
        }
    }

    fn has_header(&self) -> bool {
        !self.columns.are_positions
            && match self.dialect {
                Dialect::Copy => !self.columns.key.is_empty(),
                Dialect::Mysql | Dialect::Psql => true,
                Dialect::PsqlPadded => false,
            }
    }

    fn is_end(&self, row: &[u8]) -> bool {
        match self.dialect {
            Dialect::Copy => row == b"\\." || is_psql_timing(row),
            Dialect::Mysql => false,
            Dialect::Psql => psql_footer(row).is_some() || is_psql_timing(row),
            Dialect::PsqlPadded => row.is_empty(),
        }
    }

    /// Whether a line that comes before any table, or between two, is the tool's own. Without a header
    /// it could be the first key, so a bare `SET` is skipped only after another such line.
    fn is_status(&mut self, row: &[u8]) -> bool {
        if self.dialect == Dialect::Mysql && row == MYSQL_ECHO_RULE {
            self.is_in_echo ^= true;
            return true;
        }
        let is_no_key =
            self.has_header() || self.dialect == Dialect::PsqlPadded || row.contains(&b' ');
        let is_status = (is_no_key || self.has_had_status) && status::is_of_sql_client(row);
        self.has_had_status |= is_status;
        self.is_in_echo || is_status
    }

    fn read_row(&mut self, row: &[u8], line: u64, batch: &mut Batch) -> Result<()> {
        if self.is_end(row) {
            if psql_footer(row).is_some_and(|count| count != self.rows) {
                batch.notes.add(Note::Miscounted, line);
            }
            (self.layout, self.rows) = (None, 0);
            return Ok(());
        }
        let is_one_column = matches!(self.layout, Some((_, 1)));
        if self.layout.is_none() && self.is_status(row)
            || !is_one_column && row.iter().all(|&byte| byte == b' ')
        {
            return Ok(());
        }
        self.last_line = line;
        let cells = match (self.dialect, &self.layout) {
            (Dialect::Psql | Dialect::PsqlPadded, Some((_, 1))) => vec![row],
            _ => self.dialect.cells(row),
        };
        let (picked, width) = match &self.layout {
            Some(layout) => layout,
            None if self.has_header() => {
                self.layout = Some((self.columns.in_header(&cells)?, cells.len()));
                if self.columns.key.is_empty()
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
                &*self
                    .layout
                    .insert((self.columns.without_header(cells.len())?, cells.len()))
            }
        };
        ensure!(
            cells.len() == *width,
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
        let key = picked.key.iter().map(|&at| self.dialect.value(cells[at]));
        let shows_nulls = self.dialect.has_escapes();
        let mut doubt = None;
        let key = key.inspect(|part| {
            doubt = doubt.or(match part.as_deref() {
                Some(b"") if shows_nulls => Some(Note::EmptyCell),
                Some(b"") => Some(Note::EmptyOrNull),
                Some(part) if !shows_nulls && notes::may_be_null(part) => Some(Note::MayBeNull),
                _ => None,
            });
        });
        self.rows += 1;
        let beside = picked.beside.map(|index| {
            self.dialect
                .value(cells[index])
                .unwrap_or(cells[index].into())
        });
        batch.push_columns(key, beside.as_deref(), line)?;
        if let Some(note) = doubt.or(status::resembles(row, line).then_some(Note::Status)) {
            batch.notes.add(note, line);
        }
        Ok(())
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

    fn finish(&mut self, batch: &mut Batch) -> Result<()> {
        if let Some((_, line)) = self.open {
            bail!("line {line}: the row ends in a backslash, and nothing follows")
        }
        if self.dialect == Dialect::Psql && self.has_header() && self.layout.is_some() {
            batch
                .notes
                .add(Note::CutOff("psql's footer"), self.last_line);
        }
        Ok(())
    }
}
