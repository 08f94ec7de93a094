//! Reads what redis-cli prints at a terminal: quoted keys, in numbered replies or a line each.

use anyhow::{Context, Result, anyhow, bail};

use super::LineReader;
use super::escapes::{self, find_unescaped, unescape};
use crate::keyfile::lines::Line;
use crate::keyfile::names::quoted;
use crate::keyfile::status::is_of_redis_cli;
use crate::keyfile::{Batch, Note};

const EMPTY_REPLIES: [&[u8]; 3] = [b"(empty array)", b"(empty set)", b"(empty list or set)"];

/// Whether the lines start a numbered reply.
pub fn is_reply(lines: &[&[u8]]) -> bool {
    let first = lines.iter().find(|line| !is_of_redis_cli(line));
    first.is_some_and(|line| match numbered(line) {
        Some((1, item)) => matches!(item, [b'"', .., b'"'] | b"(nil)"),
        _ => EMPTY_REPLIES.contains(line),
    })
}

/// Splits ` 7) item`, or a set's `7~ item`.
fn numbered(text: &[u8]) -> Option<(u64, &[u8])> {
    let text = text.trim_ascii();
    let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    match text.split_at(digits) {
        (number, [b')' | b'~', b' ', item @ ..]) => {
            Some((str::from_utf8(number).ok()?.parse().ok()?, item))
        }
        _ => None,
    }
}

/// Splits `"17",REST`.
pub fn cursor_and_rest(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let text = text.strip_prefix(b"\"")?;
    let (digits, rest) =
        text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
    Some((digits, rest.strip_prefix(b"\",")?)).filter(|_| !digits.is_empty())
}

/// The line of SCAN's last cursor, unless that is 0.
#[derive(Default)]
pub struct Scan(Option<u64>);

impl Scan {
    pub fn reach(&mut self, cursor: &[u8], line: u64) {
        self.0 = (cursor != b"0").then_some(line);
    }

    pub fn finish(&self, batch: &mut Batch) {
        if let Some(line) = self.0 {
            batch
                .notes
                .add(Note::CutOff("SCAN's last reply, with the cursor 0,"), line);
        }
    }
}

#[derive(Default)]
pub struct Replies {
    scan: Scan,
    /// A reply's first item and its line, if it is a number. The next line shows whether it is a key
    /// or the cursor of a SCAN.
    held: Option<(Vec<u8>, u64)>,
}

impl LineReader for Replies {
    fn read(&mut self, line: Line, batch: &mut Batch) -> Result<()> {
        let text = line.text.trim_ascii();
        if text.is_empty() || is_of_redis_cli(text) {
            return Ok(());
        }
        let (number, mut item) = numbered(text).unwrap_or((0, text));
        let inner = numbered(item).map(|(_, item)| item);
        if number == 2
            && (inner.is_some() || EMPTY_REPLIES.contains(&item))
            && let Some((cursor, line)) = self.held.take()
        {
            self.scan.reach(&cursor, line);
            item = inner.unwrap_or(item);
        }
        self.push_held(batch)?;
        if cursor_and_rest(item).is_some() {
            batch.notes.add(Note::MayBeCursor, line.number);
        }
        match item {
            [b'"', digits @ .., b'"'] if number == 1 && digits.iter().all(u8::is_ascii_digit) => {
                self.held = Some((digits.to_vec(), line.number));
                Ok(())
            }
            b"(nil)" => batch.push_row(None, None, line.number),
            _ if EMPTY_REPLIES.contains(&item) => Ok(()),
            _ => push_quoted(item, line.number, batch).context(line.place()),
        }
    }

    fn finish(&mut self, batch: &mut Batch) -> Result<()> {
        self.scan.finish(batch);
        self.push_held(batch)
    }
}

impl Replies {
    fn push_held(&mut self, batch: &mut Batch) -> Result<()> {
        self.held
            .take()
            .map_or(Ok(()), |(key, line)| batch.push(&key, line))
    }
}

/// Adds one quoted key, or those of a line of `--csv`.
pub fn push_quoted(item: &[u8], line: u64, batch: &mut Batch) -> Result<()> {
    let refusal = || {
        anyhow!(
            "{} is not a key in redis-cli's quotes; into a pipe it prints keys as they are, which \
             --format lines reads",
            quoted(item)
        )
    };
    let mut rest = item;
    loop {
        let text = rest.strip_prefix(b"\"").ok_or_else(refusal)?;
        let end = find_unescaped(text, b'"').ok_or_else(refusal)?;
        let next = match &text[end + 1..] {
            [] => None,
            [b',', next @ ..] => Some(next),
            _ => bail!(refusal()),
        };
        batch.push(&unescape(&text[..end], escapes::redis), line)?;
        let Some(next) = next else { return Ok(()) };
        rest = next;
    }
}
