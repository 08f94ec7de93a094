//! Reads a key a line.

use anyhow::Context;
use memchr::{memchr, memmem};

use crate::keyfile::lines::{Block, Line};
use crate::keyfile::status::{self, REDIS_PASSWORD_WARNING, psql_footer};
use crate::keyfile::{Batch, Encoding, KeyList, Note, Notes, notes};

#[derive(Clone, Copy)]
pub struct Manner {
    /// Whether the user left the form open, and so may have meant another.
    pub is_guess: bool,
    pub keeps_lines: bool,
}

pub fn parse(block: Block, manner: Manner) -> Batch {
    let mut doubts = Notes::default();
    if manner.is_guess
        && block.first_line == 1
        && let Some(note) = super::lookalike::other_form(&block)
    {
        doubts.add(note, 1);
    }
    let seeks_escapes =
        manner.is_guess && block.encoding != Encoding::Hex && memchr(b'\\', &block.bytes).is_some();
    let mut doubt = |line: Line| {
        let is_odd = seeks_escapes
            || line.text == b"NULL"
            || line.text.ends_with(b")")
            || status::resembles(line.text, line.number);
        if is_odd
            && manner.is_guess
            && let Some(note) = doubt_of(line)
        {
            doubts.add(note, line.number);
        }
    };
    let has_warning =
        manner.is_guess && memmem::find(&block.bytes, REDIS_PASSWORD_WARNING).is_some();
    let is_usual = block.encoding != Encoding::Hex && !manner.keeps_lines && !has_warning;
    let mut batch = if is_usual && block.is_text() {
        in_place(block, doubt).unwrap_or_else(|error| Batch::failed(error.into()))
    } else {
        block.parse(|line, batch| {
            if line.text.is_empty() {
                batch.notes.add(Note::BlankLine, line.number);
                return Ok(());
            } else if has_warning && line.text == REDIS_PASSWORD_WARNING {
                return Ok(());
            }
            doubt(line);
            batch.push(line.text, line.number).context(line.place())
        })
    };
    batch.notes.extend(&doubts);
    batch
}

#[cold]
fn doubt_of(line: Line) -> Option<Note> {
    match line.text {
        // Quotes and JSON have escapes of their own, and a note of their own.
        [b'"', .., b'"'] | [b'{', .., b'}'] => None,
        _ => psql_footer(line.text)
            .map(|_| Note::Footer)
            .or_else(|| notes::as_printed(line.text, line.number)),
    }
}

/// The usual case, in which no line can be refused and each key stays where it is.
fn in_place(block: Block, mut doubt: impl FnMut(Line)) -> shardwise::Result<Batch> {
    let (mut spans, mut batch) = (Vec::new(), Batch::default());
    spans.try_reserve_exact(block.line_count)?;
    for line in block.lines() {
        if line.text.is_empty() {
            batch.notes.add(Note::BlankLine, line.number);
            continue;
        }
        if notes::has_outer_space(line.text) {
            batch.notes.add(Note::OuterSpace, line.number);
        }
        doubt(line);
        spans.push((line.start, line.start + line.text.len()));
    }
    batch.keys = KeyList::within(block.bytes, spans);
    Ok(batch)
}
