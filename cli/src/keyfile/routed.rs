//! Reads `KEY<TAB>HOME` lines, as `route` prints them.

use anyhow::{Result, bail};
use memchr::memrchr;

use super::lines::Line;
use super::names::quoted;
use super::{Batch, Encoding, Note};

pub fn read(line: Line, encoding: Encoding, batch: &mut Batch) -> Result<()> {
    if line.text.is_empty() {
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
    match encoding {
        Encoding::Hex => batch.push(key, line.number, encoding)?,
        _ => batch.push(&unescape(key), line.number, encoding)?,
    }
    batch.push_beside(&unescape(home), line.number)
}

/// A backslash that `route` would not have written stays as it is.
fn unescape(mut text: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    while let [first, ..] = text {
        let mut byte = [0];
        let (byte, len) = match text {
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', b'\\', ..] => (b'\\', 2),
            [b'\\', b'x', a, b, ..] if hex::decode_to_slice([*a, *b], &mut byte).is_ok() => {
                (byte[0], 4)
            }
            _ => (*first, 1),
        };
        bytes.push(byte);
        text = &text[len..];
    }
    bytes
}
