//! Reads Kafka's console consumer. A record's cells have tabs between: whichever of its timestamp,
//! partition, offset, delivery count, epoch and headers were asked for, then its key and its value.

use anyhow::{Context, Result, ensure};
use memchr::memchr;

use super::LineReader;
use crate::keyfile::columns::{Columns, PARTITION};
use crate::keyfile::lines::Line;
use crate::keyfile::names::same_name;
use crate::keyfile::{Batch, Note};

const LABELS: [&str; 6] = [
    "CreateTime",
    "LogAppendTime",
    PARTITION,
    "Offset",
    "Delivery",
    "Epoch",
];

fn labelled<'a>(cell: &'a [u8], label: &str) -> Option<&'a [u8]> {
    let value = cell.strip_prefix(label.as_bytes())?.strip_prefix(b":")?;
    (value == b"NOT_PRESENT" || value.iter().all(|byte| b"-0123456789".contains(byte)))
        .then_some(value)
}

fn is_metadata(cell: &[u8]) -> bool {
    cell == b"NO_TIMESTAMP" || LABELS.iter().any(|label| labelled(cell, label).is_some())
}

/// Whether the line is a record that starts with its timestamp, its partition or the like.
pub fn has_metadata(line: &[u8]) -> bool {
    memchr(b'\t', line).is_some_and(|end| is_metadata(&line[..end]))
}

pub struct Records {
    columns: Columns,
    wants_partition: bool,
    has_headers: bool,
    /// How many cells of metadata the first record has, and whether that record has more than one
    /// cell.
    layout: Option<(usize, bool)>,
}

impl Records {
    pub fn new(mut columns: Columns) -> Self {
        columns.are_positions = true;
        let wants_partition = columns
            .beside
            .take_if(|name| same_name(name, PARTITION))
            .is_some();
        Self {
            columns,
            wants_partition,
            has_headers: false,
            layout: None,
        }
    }

    fn read_record(&mut self, cells: &[&[u8]], line: u64, batch: &mut Batch) -> Result<()> {
        let leading = cells[..cells.len() - 1]
            .iter()
            .take_while(|cell| is_metadata(cell))
            .count();
        let (metadata, has_cells) = *self.layout.get_or_insert((leading, cells.len() > 1));
        ensure!(
            leading >= metadata && has_cells == (cells.len() > 1),
            "this has other cells than the first record; does a value hold a line break? \
             print.value=false leaves values out"
        );
        let mut picked = self.columns.without_header(cells.len())?;
        if self.columns.key.is_empty() {
            self.has_headers |= cells[metadata] == b"NO_HEADERS";
            if !self.has_headers && cells.len() > metadata + 2 && cells[metadata].contains(&b':') {
                batch.notes.add(Note::MayBeHeaders, line);
            }
            picked.key[0] = metadata + usize::from(self.has_headers);
            ensure!(
                picked.key[0] < cells.len(),
                "the record ends before its key"
            );
        }
        let key = picked.key.iter().map(|&at| cells[at]);
        if key.clone().any(<[u8]>::is_empty) {
            batch.notes.add(Note::EmptyCell, line);
        }
        let partition = || {
            let found = cells[..metadata]
                .iter()
                .find_map(|cell| labelled(cell, PARTITION));
            found.context("the record has no partition; print it with print.partition=true")
        };
        let beside = self.wants_partition.then(partition).transpose()?;
        batch.push_columns(
            key.map(|part| (part != b"null").then_some(part)),
            beside.or(picked.beside.map(|at| cells[at])),
            line,
        )
    }
}

impl LineReader for Records {
    fn read(&mut self, line: Line, batch: &mut Batch) -> Result<()> {
        let cells = Vec::from_iter(line.text.split(|&byte| byte == b'\t'));
        let is_keys_alone = matches!(self.layout, Some((_, false)));
        match cells[..] {
            [only] if only.starts_with(b"Processed a total of ") => self.layout = None,
            [only] if only.trim_ascii().is_empty() && !is_keys_alone => {}
            _ => self
                .read_record(&cells, line.number, batch)
                .context(line.place())?,
        }
        Ok(())
    }

    fn finish(&mut self, _: &mut Batch) -> Result<()> {
        Ok(())
    }
}
