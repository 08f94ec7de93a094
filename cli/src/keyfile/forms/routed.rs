//! Reads `KEY<TAB>HOME` lines, as `route` prints them.

use anyhow::{Result, bail};
use memchr::memrchr;

use super::escapes::{self, unescape};
use crate::keyfile::columns::Columns;
use crate::keyfile::lines::Line;
use crate::keyfile::names::{quoted, same_name};
use crate::keyfile::{Batch, Note, notes};

pub fn read(line: Line, _: &Columns, batch: &mut Batch) -> Result<()> {
    if line.text.trim_ascii().is_empty() {
        batch.notes.add(Note::BlankLine, line.number);
        return Ok(());
    }
    let Some(tab) = memrchr(b'\t', line.text) else {
        bail!(
            "{} is not a key, a tab and a home; read a table with --column and --home",
            quoted(line.text)
        );
    };
    let (key, home) = (&line.text[..tab], &line.text[tab + 1..]);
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
