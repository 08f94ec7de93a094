//! Reads the tables that psql, mysql, cqlsh and Spark draw for a terminal.

use anyhow::{Context, Result, bail};

use super::LineReader;
use super::grid::Grid;
use super::tool::Tool;
use crate::keyfile::columns::{Columns, Picked};
use crate::keyfile::lines::{Line, OnLine, extend_row};
use crate::keyfile::status::{follows_table, psql_footer};
use crate::keyfile::{Batch, Note, notes};

/// Whether these lines may be the start of a table, and too few to tell its tool.
pub fn may_start(lines: &[&[u8]]) -> bool {
    match lines.iter().position(|line| Grid::of_rule(line).is_some()) {
        Some(rule) => lines.len() < rule + 3,
        None => matches!(lines, [[b' ', ..]]),
    }
}

/// Any number of tables, with other text between them.
pub struct Tables {
    tool: Tool,
    columns: Columns,
    /// The rest describes the table that is open, if this is set.
    grid: Option<Grid>,
    /// The line end that this file uses. Inside a value, it is read as LF.
    line_end: Vec<u8>,
    /// A line that is the header if a rule and rows follow it, and its number.
    held: Option<(Vec<u8>, u64)>,
    is_held_ruled: bool,
    picked: Option<Picked>,
    row: Option<Row>,
    /// How many rows were read since the last footer, and where they have reached.
    rows: u64,
    last_line: u64,
}

/// A row that may take several lines.
#[derive(Default)]
struct Row {
    line: u64,
    /// What is not yet split into cells, and the bars in it. mysql prints line breaks as they are.
    text: Vec<u8>,
    bars: usize,
    /// Each column's text, and whether psql has marked it as going on in the next line.
    cells: Vec<(Vec<u8>, bool)>,
}

impl Tables {
    pub fn new(tool: Tool, columns: Columns) -> Self {
        Self {
            tool,
            columns,
            grid: None,
            line_end: Vec::new(),
            held: None,
            is_held_ruled: false,
            picked: None,
            row: None,
            rows: 0,
            last_line: 0,
        }
    }

    fn read_outside(&mut self, line: Line, batch: &mut Batch) -> Result<()> {
        let is_under_header = |grid: &Grid| self.held.iter().any(|it| grid.header(&it.0).is_some());
        self.grid = Grid::of_rule(line.text).filter(|grid| grid.is_boxed || is_under_header(grid));
        self.line_end = line.whole[line.text.len()..].to_vec();
        self.last_line = line.number;
        if self.grid.as_ref().is_some_and(|grid| !grid.is_boxed) {
            return self.settle_held(true, batch);
        }
        self.skip_held(batch);
        if let Some(count) = psql_footer(line.text) {
            if count != std::mem::take(&mut self.rows) {
                batch.notes.add(Note::Miscounted, line.number);
            }
        } else if line.text.starts_with(b"only showing top ") {
            batch.notes.add(Note::TopRows, line.number);
        } else if self.grid.is_none() && !follows_table(line.text) {
            self.held = Some((line.text.to_vec(), line.number));
        }
        Ok(())
    }

    fn skip_held(&mut self, batch: &mut Batch) {
        if let Some((_, line)) = self.held.take() {
            batch.notes.add(Note::OutsideTable, line);
        }
    }

    /// Takes the held line as the header, or else as the first row.
    fn settle_held(&mut self, is_header: bool, batch: &mut Batch) -> Result<()> {
        let (Some(grid), Some((text, line))) = (&self.grid, self.held.take()) else {
            return Ok(());
        };
        let picked = grid.cells(&text).and_then(|cells| match is_header {
            true => self
                .columns
                .in_header(&Vec::from_iter(cells.iter().map(|it| it.trim_ascii()))),
            false => self.columns.without_header(cells.len()),
        });
        (self.picked, self.is_held_ruled) = (Some(picked.context(OnLine(line))?), false);
        match is_header {
            true => Ok(()),
            false => self.read_cells(
                Row {
                    line,
                    text,
                    ..Row::default()
                },
                batch,
            ),
        }
    }

    fn read_cells(&mut self, mut row: Row, batch: &mut Batch) -> Result<()> {
        self.settle_held(self.is_held_ruled, batch)?;
        let (Some(grid), Some(picked)) = (&self.grid, &self.picked) else {
            self.held = Some((row.text, row.line));
            return Ok(());
        };
        let (text, place) = (std::mem::take(&mut row.text), || OnLine(row.line));
        row.cells.resize(grid.widths.len(), (Vec::new(), true));
        for (column, cell) in grid
            .cells(&text)
            .with_context(place)?
            .into_iter()
            .enumerate()
        {
            let (part, is_marked) = self.tool.unpadded(grid, column, cell).with_context(place)?;
            let (value, goes_on) = &mut row.cells[column];
            if *goes_on && picked.has(column) {
                extend_row(value, part, row.line)?;
                value.extend(is_marked.then_some(b'\n'));
            }
            *goes_on &= is_marked;
        }
        if row.cells.iter().any(|&(_, goes_on)| goes_on) {
            self.row = Some(Row { bars: 0, ..row });
            return Ok(());
        }
        self.rows += 1;
        let (is_psql, text) = (self.tool == Tool::Psql, |&column: &usize| {
            &row.cells[column].0[..]
        });
        for key in picked.key.iter().map(text) {
            if key.is_empty() {
                batch.notes.add(
                    if is_psql {
                        Note::EmptyOrNull
                    } else {
                        Note::EmptyCell
                    },
                    row.line,
                );
            } else if is_psql && notes::may_be_null(key) {
                batch.notes.add(Note::MayBeNull, row.line);
            }
        }
        let mut push = || {
            let key = picked
                .key
                .iter()
                .map(|column| self.tool.value(text(column)));
            let key: Vec<_> = key.collect::<Result<_>>()?;
            let beside = picked.beside.as_ref().map(text);
            let decoded = beside.map(|it| self.tool.value(it)).transpose()?.flatten();
            batch.push_columns(key.into_iter(), decoded.as_deref().or(beside), row.line)
        };
        push().with_context(place)
    }

    fn close(&mut self, is_empty: bool, batch: &mut Batch) -> Result<()> {
        if let Some(row) = &self.row {
            bail!("line {}: the table ends inside this row", row.line);
        }
        // mysql never prints a box without data, so a box's only row is data, unless the user asked
        // for a column by name.
        let is_named = !self.columns.key.is_empty() && !self.columns.are_positions;
        self.settle_held(is_empty || is_named, batch)?;
        (self.grid, self.picked) = (None, None);
        Ok(())
    }
}

impl LineReader for Tables {
    fn read(&mut self, line: Line, batch: &mut Batch) -> Result<()> {
        let (text, end) = line.whole.split_at(line.text.len());
        let is_cut = self.row.as_ref().is_some_and(|row| !row.text.is_empty());
        match &self.grid {
            Some(grid) if is_cut || grid.starts_row(text) => {
                let mut row = self.row.take().unwrap_or(Row {
                    line: line.number,
                    ..Row::default()
                });
                (row.bars, self.last_line) = (row.bars + grid.bars_in(text), line.number);
                extend_row(&mut row.text, text, row.line)?;
                if grid.ends_row(text, row.bars) {
                    return self.read_cells(row, batch);
                }
                extend_row(
                    &mut row.text,
                    if end == self.line_end { b"\n" } else { end },
                    row.line,
                )?;
                self.row = Some(row);
            }
            // In psql's table of one column, this is an empty cell whose space an editor took.
            Some(grid) if text.is_empty() && grid.widths.len() == 1 && self.tool == Tool::Psql => {
                batch.notes.add(Note::BlankLine, line.number);
            }
            _ if text.trim_ascii().is_empty() => {}
            Some(grid) if grid.is_boxed && Grid::of_rule(text).is_some() => match self.held {
                Some(_) if !self.is_held_ruled => self.is_held_ruled = true,
                _ => self.close(true, batch)?,
            },
            Some(_) if !self.is_held_ruled && !follows_table(text) => {
                bail!(
                    "{}: this is neither a row of the table nor its end",
                    line.place()
                )
            }
            Some(_) => {
                self.close(psql_footer(text) == Some(0), batch)?;
                self.read_outside(line, batch)?;
            }
            None => self.read_outside(line, batch)?,
        }
        Ok(())
    }

    fn finish(&mut self, batch: &mut Batch) -> Result<()> {
        match &self.grid {
            None => self.skip_held(batch),
            // One row between two rules is a whole box.
            Some(_) if self.is_held_ruled => {}
            Some(grid) => {
                let end = if grid.is_boxed {
                    "the bottom of the box"
                } else {
                    "the count of rows"
                };
                batch.notes.add(Note::CutOff(end), self.last_line);
            }
        }
        self.close(false, batch)
    }
}
