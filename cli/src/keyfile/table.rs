//! Finds a column of a CSV or TSV file by its header, and reads the keys below it.

use anyhow::{Context, Error, Result, anyhow, bail};

use super::lines::{Line, OnLine};
use super::names::{find_name, quoted_list};
use super::record::{DELIMITERS, NO_DELIMITER, Record};
use super::{Batch, Columns, Encoding, Note};

/// How many lines of text are searched for the header.
const HEADER_SEARCH_LINES: usize = 50;

/// More cells than any header has; it bounds what a file of nothing but commas costs.
const MAX_COLUMNS: usize = 100_000;

const TOTALS: [&[u8]; 4] = [b"total", b"totals", b"grand total", b"sum"];

pub enum Table {
    Searching(Search),
    Reading(Box<Rows>),
}

impl Table {
    pub fn new(
        Columns {
            key: column,
            beside,
        }: Columns,
    ) -> Self {
        let readings = DELIMITERS
            .map(|delimiter| Record::new(delimiter, None))
            .into();
        Self::Searching(Search {
            column,
            beside,
            readings,
            lines_seen: 0,
            likeliest: Vec::new(),
        })
    }

    pub fn read(&mut self, line: Line, encoding: Encoding, batch: &mut Batch) -> Result<()> {
        match self {
            Self::Reading(rows) => rows.read(line, encoding, batch)?,
            Self::Searching(search) => {
                if let Some(rows) = search.read(line, batch)? {
                    *self = Self::Reading(Box::new(rows));
                }
            }
        }
        Ok(())
    }

    /// Refuses a file that ends without a header, or inside quotes.
    pub fn finish(&self) -> Result<()> {
        match self {
            Self::Searching(search) => Err(search.not_found()),
            Self::Reading(rows) if rows.record.is_open() => {
                bail!(
                    "line {}: a quote is opened and never closed",
                    rows.record.first_line
                )
            }
            Self::Reading(_) => Ok(()),
        }
    }
}

/// Reads the top of the file with every delimiter at once, until a row names the column.
pub struct Search {
    column: String,
    beside: Option<String>,
    readings: Vec<Record>,
    lines_seen: usize,
    /// The widest row so far, to show if the column is not found.
    likeliest: Vec<String>,
}

impl Search {
    fn read(&mut self, line: Line, batch: &mut Batch) -> Result<Option<Rows>> {
        let mut best: Option<(usize, usize)> = None;
        for reading in 0..self.readings.len() {
            let record = &mut self.readings[reading];
            // A blank line is no header, and at the top of a pipe it never even comes here.
            if !record.is_open() && line.text.trim_ascii().is_empty() {
                continue;
            }
            // A wrong delimiter, or a title, can break the rules on quotes.
            if !record.read(line).unwrap_or(false) || record.width() > MAX_COLUMNS {
                continue;
            }
            let names: Vec<_> = record.cells().map(String::from_utf8_lossy).collect();
            let found = find_name(&names, &self.column).with_context(|| line.place())?;
            let width = names.len();
            if width > self.likeliest.len() {
                self.likeliest = names.into_iter().map(String::from).collect();
            }
            if let Some(column) = found
                && best.is_none_or(|(other, _)| width > self.readings[other].width())
            {
                best = Some((reading, column));
            }
        }
        let Some((reading, column)) = best else {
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
        let names: Vec<_> = record.cells().map(String::from_utf8_lossy).collect();
        let find = |name: &String| {
            find_name(&names, name)?.with_context(|| {
                format!(
                    "no column is named {name:?}; the header is {}",
                    quoted_list(&names)
                )
            })
        };
        let beside = self.beside.as_ref().map(find).transpose()?;
        let delimiter = if header.len() > 1 {
            DELIMITERS[reading]
        } else {
            NO_DELIMITER
        };
        Ok(Some(Rows {
            record: Record::new(delimiter, Some(column)),
            header,
            column,
            beside,
        }))
    }

    fn not_found(&self) -> Error {
        let names = quoted_list(&self.likeliest);
        match self.likeliest.len() {
            0 => anyhow!(
                "no column is named {:?}; is a quote left open?",
                self.column
            ),
            _ => anyhow!(
                "no column is named {:?}; the header seems to be {names}",
                self.column
            ),
        }
    }
}

pub struct Rows {
    record: Record,
    header: Vec<Vec<u8>>,
    column: usize,
    beside: Option<usize>,
}

impl Rows {
    fn read(&mut self, line: Line, encoding: Encoding, batch: &mut Batch) -> Result<()> {
        if !self.record.read(line)? {
            return Ok(());
        }
        let (row, width) = (&self.record, self.header.len());
        let number = row.first_line;
        // With one column, quotes are the only way to write an empty key.
        if row.is_blank() && (width > 1 || line.text.is_empty()) {
            batch.notes.add(Note::BlankLine, number);
            return Ok(());
        }
        if width > 1 && row.cells().eq(self.header.iter().map(Vec::as_slice)) {
            batch.notes.add(Note::RepeatedHeader, number);
            return Ok(());
        }
        if row.width() > width
            && row
                .cells()
                .skip(width)
                .any(|cell| !cell.trim_ascii().is_empty())
        {
            bail!(
                "line {number}: {} cells, but the header has {width}; a cell that holds the \
                 delimiter needs quotes",
                row.width()
            );
        }
        let Some(key) = row.cell(self.column) else {
            bail!(
                "line {number}: the row ends before column {}, which holds the key",
                self.column + 1
            );
        };
        if row.width() < width {
            batch.notes.add(Note::ShortRow, number);
        }
        if row
            .cell(0)
            .is_some_and(|cell| TOTALS.iter().any(|it| cell.eq_ignore_ascii_case(it)))
        {
            batch.notes.add(Note::Total, number);
        }
        if key.is_empty() {
            batch.notes.add(Note::EmptyCell, number);
        }
        batch.push(key, number, encoding).context(OnLine(number))?;
        match self.beside {
            Some(column) => batch.push_beside(row.cell(column).unwrap_or_default(), number),
            None => Ok(()),
        }
    }
}
