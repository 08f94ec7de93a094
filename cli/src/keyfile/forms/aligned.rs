//! Reads the tables that psql and mysql draw for a terminal.

use anyhow::{Context, Result, bail};

use super::grid::Grid;
use super::{Form, LineReader};
use crate::keyfile::columns::{Columns, Picked};
use crate::keyfile::lines::{Line, OnLine, extend_row};
use crate::keyfile::status::{is_of_sql_client, psql_footer};
use crate::keyfile::{Batch, Note, notes};

/// Whether a table could start with this line.
pub fn may_start(line: &[u8]) -> bool {
    line.starts_with(b" ") || Grid::of_rule(line).is_some()
}

/// Whether the lines start one of psql's tables or one of mysql's.
pub fn form(lines: &[&[u8]]) -> Option<Form> {
    lines.windows(2).enumerate().find_map(|(index, pair)| {
        if let Some(grid) = Grid::of_rule(pair[1]).filter(|grid| !grid.is_boxed) {
            return grid.centred_names(pair[0]).and(Some(Form::PsqlAligned));
        }
        let grid =
            Grid::of_rule(pair[0]).filter(|grid| grid.is_boxed && grid.starts_row(pair[1]))?;
        // psql can draw a box too. mysql sets every name at the left.
        let is_indented = grid
            .cells(pair[1])
            .is_ok_and(|cells| cells.iter().any(|cell| cell.starts_with(b"  ")));
        let is_psql = is_indented
            && grid.centred_names(pair[1]).is_some()
            && lines
                .get(index + 2)
                .is_none_or(|line| Grid::of_rule(line).is_some())
            || !pair[0].is_ascii();
        Some(if is_psql {
            Form::PsqlAligned
        } else {
            Form::MysqlBoxed
        })
    })
}

fn is_trailer(line: &[u8]) -> bool {
    psql_footer(line).is_some() || is_of_sql_client(line)
}

/// Some text, and the line that it starts on.
type Held = (Vec<u8>, u64);

/// Any number of tables, with other text between them.
pub struct Tables {
    columns: Columns,
    is_mysql: bool,
    table: Option<DrawnTable>,
    /// Outside a table, the line before. It is a header if a rule follows.
    previous: Option<Held>,
}

impl Tables {
    pub fn new(columns: Columns, is_mysql: bool) -> Self {
        Self {
            columns,
            is_mysql,
            table: None,
            previous: None,
        }
    }

    fn read_outside(&mut self, line: Line, batch: &mut Batch) -> Result<()> {
        if line.text.trim_ascii().is_empty() {
            return Ok(());
        }
        let opened = match (Grid::of_rule(line.text), &self.previous) {
            (Some(grid), _) if grid.is_boxed => Some((grid, Stage::Top)),
            (Some(grid), Some((header, number))) => match grid.centred_names(header) {
                Some(names) => {
                    let picked = self.columns.in_header(&names).context(OnLine(*number))?;
                    self.previous = None;
                    Some((grid, Stage::Rows(picked)))
                }
                None => None,
            },
            _ => None,
        };
        self.skip_previous(batch);
        match opened {
            Some((grid, stage)) => {
                let (columns, is_mysql) = (self.columns.clone(), self.is_mysql);
                self.table = Some(DrawnTable {
                    grid,
                    columns,
                    is_mysql,
                    line_end: line.whole[line.text.len()..].to_vec(),
                    stage,
                    cut: None,
                    row: None,
                    rows: 0,
                    last_line: line.number,
                });
            }
            None => self.previous = Some((line.text.to_vec(), line.number)),
        }
        Ok(())
    }

    fn skip_previous(&mut self, batch: &mut Batch) {
        if let Some((_, line)) = self.previous.take().filter(|(text, _)| !is_trailer(text)) {
            batch.notes.add(Note::OutsideTable, line);
        }
    }
}

impl LineReader for Tables {
    fn read(&mut self, line: Line, batch: &mut Batch) -> Result<()> {
        let Some(table) = &mut self.table else {
            return self.read_outside(line, batch);
        };
        let outcome = table.read(line, batch)?;
        if let Some(table) = self.table.take_if(|_| outcome != Outcome::Taken) {
            table.finish(batch)?;
        }
        match outcome {
            Outcome::Past => self.read_outside(line, batch),
            Outcome::Taken | Outcome::Last => Ok(()),
        }
    }

    fn finish(&mut self, batch: &mut Batch) -> Result<()> {
        self.skip_previous(batch);
        let Some(table) = self.table.take() else {
            return Ok(());
        };
        // One row between two rules is a whole box.
        if !matches!(table.stage, Stage::Ruled(_)) {
            let end = if table.grid.is_boxed {
                "the bottom of the box"
            } else {
                "psql's footer"
            };
            batch.notes.add(Note::CutOff(end), table.last_line);
        }
        table.finish(batch)
    }
}

/// Whether a line was part of the table, was its last line, or came after it.
#[derive(PartialEq)]
enum Outcome {
    Taken,
    Last,
    Past,
}

enum Stage {
    /// Below the top of a box.
    Top,
    /// The box's first row, which is a header if a rule and more rows follow.
    First(Held),
    Ruled(Held),
    Rows(Picked),
}

struct DrawnTable {
    grid: Grid,
    columns: Columns,
    is_mysql: bool,
    /// The line end that this file uses. Inside a value, it is read as LF.
    line_end: Vec<u8>,
    stage: Stage,
    /// A boxed row that a value's own line break has cut, and the bars in it so far.
    cut: Option<(Held, usize)>,
    /// A row in which psql has marked a value as going on.
    row: Option<Row>,
    /// How many rows were read, and where the table has reached.
    rows: u64,
    last_line: u64,
}

#[derive(Default)]
struct Row {
    line: u64,
    /// The key and what stands beside it.
    values: [Vec<u8>; 2],
    are_complete: [bool; 2],
}

impl DrawnTable {
    fn read(&mut self, line: Line, batch: &mut Batch) -> Result<Outcome> {
        if self.cut.is_none() && !self.grid.starts_row(line.text) {
            return self.read_other(line, batch);
        }
        self.last_line = line.number;
        if !self.grid.is_boxed {
            self.read_row(line.text, line.number, batch)?;
            return Ok(Outcome::Taken);
        }
        let ((mut row, first), mut bars) =
            self.cut.take().unwrap_or(((Vec::new(), line.number), 0));
        bars += self.grid.bars_in(line.text);
        if bars > self.grid.columns() && self.grid.ends_boxed_row(line.text) {
            extend_row(&mut row, line.text, first)?;
            self.read_row(&row, first, batch)?;
        } else {
            let end = &line.whole[line.text.len()..];
            extend_row(&mut row, line.text, first)?;
            extend_row(
                &mut row,
                if end == self.line_end { b"\n" } else { end },
                first,
            )?;
            self.cut = Some(((row, first), bars));
        }
        Ok(Outcome::Taken)
    }

    fn read_other(&mut self, line: Line, batch: &mut Batch) -> Result<Outcome> {
        let is_rule = self.grid.is_boxed && Grid::of_rule(line.text).is_some();
        match &mut self.stage {
            // In a table of one column, this is an empty cell whose space an editor took.
            Stage::Rows(_) if line.text.is_empty() && self.grid.columns() == 1 => {
                batch.notes.add(Note::BlankLine, line.number);
            }
            _ if line.text.trim_ascii().is_empty() => {}
            Stage::First(row) if is_rule => self.stage = Stage::Ruled(std::mem::take(row)),
            Stage::Ruled(_) if is_rule || psql_footer(line.text) == Some(0) => {
                self.settle_header(true, batch)?;
                return Ok(Outcome::Last);
            }
            Stage::Ruled(_) => return Ok(Outcome::Past),
            // psql translates its footer, so any line that starts with `(` ends the table.
            _ if is_rule || line.text.starts_with(b"(") || is_trailer(line.text) => {
                if psql_footer(line.text).is_some_and(|count| count != self.rows) {
                    batch.notes.add(Note::Miscounted, line.number);
                }
                return Ok(Outcome::Last);
            }
            _ => bail!(
                "{}: this is neither a row of the table nor its end",
                line.place()
            ),
        }
        Ok(Outcome::Taken)
    }

    /// Takes the first row of a box as its header, or else as data.
    fn settle_header(&mut self, is_header: bool, batch: &mut Batch) -> Result<()> {
        let (Stage::First((row, line)) | Stage::Ruled((row, line))) = &self.stage else {
            return Ok(());
        };
        let (row, line) = (row.clone(), *line);
        let picked = self.grid.cells(&row).and_then(|cells| match is_header {
            true => self
                .columns
                .in_header(&Vec::from_iter(cells.iter().map(|it| it.trim_ascii()))),
            false => self.columns.without_header(cells.len()),
        });
        self.stage = Stage::Rows(picked.context(OnLine(line))?);
        if is_header {
            Ok(())
        } else {
            self.read_row(&row, line, batch)
        }
    }

    fn read_row(&mut self, text: &[u8], line: u64, batch: &mut Batch) -> Result<()> {
        self.settle_header(matches!(self.stage, Stage::Ruled(_)), batch)?;
        match self.stage {
            Stage::Rows(picked) => self
                .read_cells(text, line, picked, batch)
                .context(OnLine(line)),
            _ => {
                self.stage = Stage::First((text.to_vec(), line));
                Ok(())
            }
        }
    }

    fn read_cells(
        &mut self,
        text: &[u8],
        line: u64,
        picked: Picked,
        batch: &mut Batch,
    ) -> Result<()> {
        let cells = self.grid.cells(text)?.into_iter().zip(0..);
        let parts: Vec<_> = cells
            .map(|(cell, column)| self.grid.part(cell, column))
            .collect::<Result<_>>()?;
        let mut row = self.row.take().unwrap_or(Row {
            line,
            ..Row::default()
        });
        for (index, column) in [picked.key].into_iter().chain(picked.beside).enumerate() {
            if !row.are_complete[index] {
                extend_row(&mut row.values[index], parts[column].text, row.line)?;
                row.values[index].extend(parts[column].goes_on.then_some(b'\n'));
                row.are_complete[index] = !parts[column].goes_on;
            }
        }
        if parts.iter().any(|part| part.goes_on) {
            self.row = Some(row);
            return Ok(());
        }
        let [key, beside] = row.values.each_ref().map(Vec::as_slice);
        if key.is_empty() {
            batch.notes.add(
                if self.is_mysql {
                    Note::EmptyCell
                } else {
                    Note::EmptyOrNull
                },
                row.line,
            );
        }
        if !self.is_mysql && notes::may_be_null(key) {
            batch.notes.add(Note::MayBeNull, row.line);
        }
        self.rows += 1;
        let is_null = self.is_mysql && key == b"NULL";
        batch.push_row(
            (!is_null).then_some(key),
            picked.beside.and(Some(beside)),
            row.line,
        )
    }

    fn finish(mut self, batch: &mut Batch) -> Result<()> {
        let open = self.cut.as_ref().map(|((_, line), _)| *line);
        if let Some(line) = open.or(self.row.as_ref().map(|row| row.line)) {
            bail!("line {line}: the table ends inside this row");
        }
        // mysql never prints a box without data, so a box's only row is data, unless the user asked
        // for a column by name.
        self.settle_header(
            self.columns.key.is_some() && !self.columns.are_positions,
            batch,
        )
    }
}
