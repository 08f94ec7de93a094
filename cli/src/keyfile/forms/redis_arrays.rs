//! Reads redis-cli's `--json` and `--csv`, which print a whole reply on each line.

use anyhow::{Context, Result, anyhow};
use serde::Deserialize;

use super::LineReader;
use super::redis::{Scan, cursor_and_rest, push_quoted};
use crate::keyfile::Batch;
use crate::keyfile::lines::Line;
use crate::keyfile::status::REDIS_PASSWORD_WARNING;

/// Whether the lines are `--csv` replies to SCAN. KEYS can start with a number too, but a whole scan
/// ends with the cursor 0.
pub fn is_csv_scan(lines: &[&[u8]], are_all: bool) -> bool {
    let cursors: Option<Vec<_>> = lines
        .iter()
        .map(|line| Some(cursor_and_rest(line)?.0))
        .collect();
    cursors.is_some_and(|cursors| cursors.contains(&&b"0"[..]) || !are_all && cursors.len() > 1)
}

/// Whether the lines are `--json` replies. Arrays of one length could be keys of several parts.
pub fn is_json(lines: &[&[u8]]) -> bool {
    let is_scan = |line: &&[u8]| {
        let parts = line.strip_prefix(b"[").and_then(cursor_and_rest);
        parts.is_some_and(|(_, rest)| rest.starts_with(b"["))
    };
    lines.first().is_some_and(is_scan)
        || json_lengths(lines)
            .is_some_and(|lengths| lengths.windows(2).any(|pair| pair[0] != pair[1]))
}

/// If each line is an array of strings, their lengths.
pub fn json_lengths(lines: &[&[u8]]) -> Option<Vec<usize>> {
    let length = |line: &&[u8]| Some(serde_json::from_slice::<Vec<String>>(line).ok()?.len());
    lines.iter().map(length).collect()
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Reply {
    Keys(Vec<Option<String>>),
    Scan(String, Vec<Option<String>>),
}

#[derive(Default)]
pub struct Arrays(Scan);

impl Arrays {
    fn read_reply(&mut self, text: &[u8], line: u64, batch: &mut Batch) -> Result<()> {
        if let Some((cursor, keys)) = cursor_and_rest(text) {
            self.0.reach(cursor, line);
            return if keys.is_empty() {
                Ok(())
            } else {
                push_quoted(keys, line, batch)
            };
        }
        let keys = match serde_json::from_slice(text) {
            Ok(Reply::Keys(keys)) => keys,
            Ok(Reply::Scan(cursor, keys)) => {
                self.0.reach(cursor.as_bytes(), line);
                keys
            }
            Err(_) => {
                return Err(anyhow!(
                    "this is not a whole reply of keys from redis-cli; is it cut off?"
                ));
            }
        };
        let push =
            |key: Option<String>| batch.push_row(key.as_deref().map(str::as_bytes), None, line);
        keys.into_iter().try_for_each(push)
    }
}

impl LineReader for Arrays {
    fn read(&mut self, line: Line, batch: &mut Batch) -> Result<()> {
        match line.text.trim_ascii() {
            b"" | REDIS_PASSWORD_WARNING => Ok(()),
            text => self
                .read_reply(text, line.number, batch)
                .context(line.place()),
        }
    }

    fn finish(&mut self, batch: &mut Batch) -> Result<()> {
        self.0.finish(batch);
        Ok(())
    }
}
