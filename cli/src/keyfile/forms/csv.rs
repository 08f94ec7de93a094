//! Finds a column of a CSV or TSV file by its header or its position, and reads the keys in it.

use anyhow::{Context, Error, Result, anyhow, bail, ensure};

use super::record::{NO_DELIMITER, Record};
use super::{LineReader, unaligned};
use crate::keyfile::columns::{Columns, Picked};
use crate::keyfile::lines::{Line, OnLine};
use crate::keyfile::names::{find_name, quoted, quoted_list};
use crate::keyfile::{Batch, Note, notes, status};

pub const DELIMITERS: [u8; 4] = *b",\t;|";

/// How many lines of text are searched for the header.
const HEADER_SEARCH_LINES: usize = 50;

/// More cells than any header has; it bounds what a file of nothing but commas costs.
const MAX_COLUMNS: usize = 100_000;

const TOTALS: [&[u8]; 4] = [b"total", b"totals", b"grand total", b"sum"];

pub struct Table {
    search: Search,
    /// `None` until the column is found.
    rows: Option<CsvRows>,
}

impl Table {
    /// `is_guess` if the user left the form open, and so may have meant another.
    pub fn new(columns: Columns, is_guess: bool) -> Self {
        let readings = DELIMITERS
            .map(|delimiter| Record::new(delimiter, Vec::new()))
            .into();
        let search = Search {
            columns,
            is_guess,
            readings,
            lines_seen: 0,
            likeliest: Vec::new(),
        };
        Self { search, rows: None }
    }
}

impl LineReader for Table {
    fn read(&mut self, line: Line, batch: &mut Batch) -> Result<()> {
        if self.rows.is_none() {
            if !self.search.columns.are_positions {
                self.rows = self.search.read(line, batch)?;
                return Ok(());
            }
            // Excel takes the delimiter from a line such as `sep=;`.
            if line.text.len() == 5 && line.text.starts_with(b"sep=") {
                batch.notes.add(Note::OutsideTable, line.number);
            } else if !line.text.trim_ascii().is_empty() {
                self.rows = Some(
                    self.search
                        .without_header(line, batch)
                        .context(line.place())?,
                );
            }
        }
        self.rows
            .as_mut()
            .map_or(Ok(()), |rows| rows.read(line, batch))
    }

    /// Refuses a file that ends without a header, or inside quotes.
    fn finish(&mut self, _: &mut Batch) -> Result<()> {
        match &self.rows {
            None if self.search.lines_seen > 0 => Err(self.search.not_found()),
            Some(rows) if rows.record.is_open() => {
                bail!(
                    "line {}: a quote is opened and never closed",
                    rows.record.first_line
                )
            }
            _ => Ok(()),
        }
    }
}

/// Reads the top of the file with every delimiter at once, until a row names the column.
struct Search {
    columns: Columns,
    is_guess: bool,
    readings: Vec<Record>,
    lines_seen: usize,
    /// The widest row so far, to show if the column is not found.
    likeliest: Vec<String>,
}

impl Search {
    fn read(&mut self, line: Line, batch: &mut Batch) -> Result<Option<CsvRows>> {
        let mut best: Option<usize> = None;
        for reading in 0..self.readings.len() {
            let record = &mut self.readings[reading];
            // A blank line cannot be the header. Those at the top of a pipe are dropped before they
            // get here.
            if !record.is_open() && line.text.trim_ascii().is_empty() {
                continue;
            }
            // A wrong delimiter, or a title, can break the rules on quotes.
            if !record.read(line).unwrap_or(false) || record.width() > MAX_COLUMNS {
                continue;
            }
            let names: Vec<_> = record.cells().map(String::from_utf8_lossy).collect();
            let is_header = match self.columns.key.first() {
                Some(name) => find_name(&names, name).context(line.place())?.is_some(),
                None => true,
            };
            let width = names.len();
            if width > self.likeliest.len() {
                self.likeliest = names.into_iter().map(String::from).collect();
            }
            if is_header && best.is_none_or(|other| width > self.readings[other].width()) {
                best = Some(reading);
            }
        }
        let Some(reading) = best else {
            self.lines_seen += usize::from(!line.text.trim_ascii().is_empty());
            if self.lines_seen > HEADER_SEARCH_LINES {
                return Err(self.not_found());
            }
            return Ok(None);
        };
        let record = &self.readings[reading];
        if self.lines_seen as u64 > line.number - record.first_line {
            batch.notes.add(Note::Title, record.first_line);
        }
        let header: Vec<_> = record.cells().map(<[u8]>::to_vec).collect();
        let picked = self.columns.in_header(&header)?;
        if self.columns.key.iter().all(|name| is_position(name)) {
            batch.notes.add(Note::TakenAsHeader, record.first_line);
        }
        let delimiter = if header.len() > 1 {
            DELIMITERS[reading]
        } else {
            NO_DELIMITER
        };
        Ok(Some(self.rows(
            delimiter,
            picked,
            Some(header),
            line.number + 1,
        )))
    }

    /// Goes by the first row. A tab wins, since what stands beside a key is often JSON or prose.
    fn without_header(&self, line: Line, batch: &mut Batch) -> Result<CsvRows> {
        let (mut counts, mut is_quoted, mut starts_cell) = ([0; DELIMITERS.len()], false, true);
        for &byte in line.text {
            // A quote counts only where it opens a cell, or follows the one that seemed to close it.
            let toggles = byte == b'"' && (is_quoted || starts_cell);
            is_quoted ^= toggles;
            let found = DELIMITERS.iter().position(|&it| it == byte && !is_quoted);
            found.into_iter().for_each(|index| counts[index] += 1);
            starts_cell = toggles || found.is_some();
        }
        let present = DELIMITERS
            .into_iter()
            .zip(counts)
            .filter(|&(_, count)| count > 0);
        let best = present
            .clone()
            .rev()
            .max_by_key(|&(delimiter, count)| (delimiter == b'\t', count));
        let (delimiter, count) = best.unwrap_or((NO_DELIMITER, 0));
        if delimiter != b'\t' && present.count() > 1 {
            batch
                .notes
                .add(Note::Delimiter(delimiter.into()), line.number);
        }
        // A quoted cell that runs on hides the rest of the row.
        let picked = self.columns.without_header(if is_quoted && count > 0 {
            MAX_COLUMNS
        } else {
            count + 1
        })?;
        Ok(self.rows(delimiter, picked, None, line.number))
    }

    fn rows(
        &self,
        delimiter: u8,
        picked: Picked,
        header: Option<Vec<Vec<u8>>>,
        first_line: u64,
    ) -> CsvRows {
        CsvRows {
            record: Record::new(delimiter, picked.key.clone()),
            delimiter,
            header,
            picked,
            is_guess: self.is_guess,
            first_line,
            first_width: None,
            has_quotes: false,
        }
    }

    fn not_found(&self) -> Error {
        let column = self.columns.key.first().map_or("", String::as_str);
        let cause = match self.likeliest.len() {
            0 => "is a quote left open?".into(),
            _ => format!("the header seems to be {}", quoted_list(&self.likeliest)),
        };
        let hint = if is_position(column) {
            "; with --no-header, --column is a position from 1"
        } else {
            ""
        };
        anyhow!("no column is named {}; {cause}{hint}", quoted(column))
    }
}

fn is_position(column: &str) -> bool {
    column.parse::<usize>().is_ok()
}

struct CsvRows {
    record: Record,
    delimiter: u8,
    header: Option<Vec<Vec<u8>>>,
    picked: Picked,
    is_guess: bool,
    first_line: u64,
    first_width: Option<usize>,
    /// Whether a cell may have lost quotes, which psql's unaligned table would have kept.
    has_quotes: bool,
}

impl CsvRows {
    fn read(&mut self, line: Line, batch: &mut Batch) -> Result<()> {
        if self.is_guess && matches!(self.delimiter, b'|' | NO_DELIMITER) && !self.record.is_open()
        {
            if let Some(count) = status::psql_footer(line.text) {
                if count == line.number - self.first_line {
                    ensure!(
                        !self.has_quotes,
                        "{}: {}",
                        line.place(),
                        unaligned::FOUND_LATE
                    );
                    batch.notes.add(Note::OutsideTable, line.number);
                    return Ok(());
                }
                batch.notes.add(Note::Footer, line.number);
            }
            self.has_quotes |=
                line.text.starts_with(b"\"") || line.text.windows(2).any(|it| it == b"|\"");
        }
        if !self.record.read(line)? {
            return Ok(());
        }
        let row = &self.record;
        let width = self.header.as_ref().map_or(row.width(), Vec::len);
        let number = row.first_line;
        // With one column, quotes are the only way to write an empty key.
        if row.is_blank() && (self.delimiter != NO_DELIMITER || line.text.is_empty()) {
            batch.notes.add(Note::BlankLine, number);
            return Ok(());
        }
        let repeats = |header: &Vec<Vec<u8>>| row.cells().eq(header.iter().map(Vec::as_slice));
        if width > 1 && self.header.as_ref().is_some_and(repeats) {
            batch.notes.add(Note::RepeatedHeader, number);
            return Ok(());
        }
        // An empty cell too many is what an unquoted delimiter leaves in a row whose last cell is
        // empty. Only a tab is too rare in a value for that.
        let is_stray_tab = |cell: &[u8]| self.delimiter == b'\t' && cell.trim_ascii().is_empty();
        if row.width() > width && !row.cells().skip(width).all(is_stray_tab) {
            bail!(
                "line {number}: {} cells, but the header has {width}; a cell that holds the \
                 delimiter needs quotes",
                row.width()
            );
        }
        if let Some(column) = self.picked.key.iter().find(|&&it| it >= row.width()) {
            bail!(
                "line {number}: the row ends before column {}, which holds the key",
                column + 1
            );
        }
        let cell = |&column: &usize| row.cell(column).unwrap_or_default();
        let key = self.picked.key.iter().map(cell);
        if self.header.is_none() {
            let first_width = *self.first_width.get_or_insert(width);
            // The first row chose the delimiter, and may have been a title.
            let differs = match self.delimiter {
                NO_DELIMITER => {
                    !line.text.ends_with(b"\"")
                        && cell(&0).iter().any(|byte| DELIMITERS.contains(byte))
                }
                b'\t' => width < first_width,
                _ => width != first_width,
            };
            if differs {
                batch.notes.add(Note::UnlikeFirstRow, number);
            }
        }
        if row.width() < width {
            batch.notes.add(Note::ShortRow, number);
        }
        if row
            .cell(0)
            .is_some_and(|cell| TOTALS.iter().any(|it| cell.eq_ignore_ascii_case(it)))
        {
            batch.notes.add(Note::Total, number);
        }
        let may_be_printed =
            self.is_guess && matches!(self.delimiter, b'\t' | NO_DELIMITER) && !batch.is_hex;
        for part in key.clone() {
            let doubt = match part {
                b"" => Some(Note::EmptyCell),
                _ if !may_be_printed => None,
                b"null" if self.header.is_none() => Some(Note::NullMarker("null", "kafka")),
                _ => notes::as_printed(part, number),
            };
            if let Some(note) = doubt {
                batch.notes.add(note, number);
            }
        }
        batch.has_decimal_commas = self.delimiter == b';';
        let beside = self.picked.beside.as_ref().map(cell);
        batch
            .push_columns(key.map(Some), beside, number)
            .context(OnLine(number))
    }
}
