//! Reads `KEY<TAB>HOME` lines, as `route` prints them.

use std::borrow::Cow;

use anyhow::{Result, bail};
use memchr::memrchr;

use super::escapes::{self, unescape};
use crate::keyfile::columns::Columns;
use crate::keyfile::lines::Line;
use crate::keyfile::names::{quoted, same_name};
use crate::keyfile::{Batch, Note, notes};

/// Whether a file that starts with this line has its cells in quotes, as a spreadsheet may save them.
/// `route` prints a key's own quotes, so only the home tells.
pub fn has_quotes(first: &[u8]) -> bool {
    cells(first).is_some_and(|(_, home)| is_quoted(home.trim_ascii()))
}

fn is_quoted(cell: &[u8]) -> bool {
    matches!(cell, [b'"', .., b'"'])
}

fn unquoted(cell: &[u8]) -> Cow<'_, [u8]> {
    match cell.trim_ascii() {
        [b'"', text @ .., b'"'] => escapes::undouble_quotes(text),
        _ => cell.into(),
    }
}

/// Tabs after the home are empty columns.
fn cells(mut text: &[u8]) -> Option<(&[u8], &[u8])> {
    while let Some(tab) = memrchr(b'\t', text) {
        if !text[tab..].trim_ascii().is_empty() {
            return Some((&text[..tab], &text[tab + 1..]));
        }
        text = &text[..tab];
    }
    None
}

pub fn read<const HAS_QUOTES: bool>(line: Line, _: &Columns, batch: &mut Batch) -> Result<()> {
    if line.text.trim_ascii().is_empty() {
        batch.notes.add(Note::BlankLine, line.number);
        return Ok(());
    }
    let Some((key, home)) = cells(line.text) else {
        bail!(
            "{} is not a key, a tab and a home; read a table with --column and --home",
            quoted(line.text)
        );
    };
    let [key, home] = [key, home].map(|cell| {
        if HAS_QUOTES {
            unquoted(cell)
        } else {
            cell.into()
        }
    });
    let (key, home) = (&*key, &*home);
    if !HAS_QUOTES && is_quoted(key) {
        batch.notes.add(Note::QuotedKey, line.number);
    }
    if line.number == 1 && is_header(key, home) {
        batch.notes.add(Note::HeaderOfHomes, line.number);
        return Ok(());
    }
    let key = if batch.is_hex {
        key.into()
    } else {
        unescape(key, escapes::route)
    };
    batch.push_row(
        Some(&key),
        Some(&unescape(home, escapes::route)),
        line.number,
    )
}

fn is_header(key: &[u8], home: &[u8]) -> bool {
    let home = String::from_utf8_lossy(home);
    let names = [
        "home",
        "server",
        "node",
        "host",
        "address",
        "shard",
        "partition",
        "bucket",
    ];
    notes::looks_like_header(key) && names.iter().any(|name| same_name(&home, name))
}
