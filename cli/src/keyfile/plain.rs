//! Reads a key a line.

use anyhow::Context;

use super::lines::Block;
use super::{Batch, Encoding, KeyList, Note, notes};

pub fn parse(block: Block) -> Batch {
    let format_note = (block.first_line == 1)
        .then(|| notes::other_format(&block))
        .flatten();
    let mut batch = if block.encoding != Encoding::Hex && block.is_text() {
        in_place(block).unwrap_or_else(|error| Batch::failed(error.into()))
    } else {
        block.parse(|line, batch| {
            if line.text.is_empty() {
                batch.notes.add(Note::BlankLine, line.number);
                return Ok(());
            }
            batch
                .push(line.text, line.number, block.encoding)
                .with_context(|| line.place())
        })
    };
    if let Some(note) = format_note {
        batch.notes.add(note, 1);
    }
    batch
}

/// The usual case, in which no line can be refused and each key stays where it is.
fn in_place(block: Block) -> shardwise::Result<Batch> {
    let (mut spans, mut notes) = (Vec::new(), block.notes.clone());
    spans.try_reserve_exact(block.line_count)?;
    for line in block.lines() {
        if line.text.is_empty() {
            notes.add(Note::BlankLine, line.number);
            continue;
        }
        if notes::has_outer_space(line.text) {
            notes.add(Note::OuterSpace, line.number);
        }
        spans.push((line.start, line.start + line.text.len()));
    }
    Ok(Batch {
        keys: KeyList::within(block.bytes, spans),
        notes,
        ..Batch::default()
    })
}
