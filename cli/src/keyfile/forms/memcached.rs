//! Reads memcached's `lru_crawler metadump` and `mgdump`, the older `stats cachedump`, and
//! `memcached-tool dump`.

use std::borrow::Cow;

use anyhow::{Context, Result, bail, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};

use super::LineReader;
use super::escapes::percent_decode;
use crate::keyfile::columns::Columns;
use crate::keyfile::lines::Line;
use crate::keyfile::names::{quoted, same_name};
use crate::keyfile::status::{is_memcached_end, is_memcached_error};
use crate::keyfile::{Batch, Note};

const TOOLS_GREETING: &[u8] = b"Dumping memcache contents";

/// Whether a dump could start with this line, which holds no item.
pub fn may_start(line: &[u8]) -> bool {
    line == b"OK" || is_memcached_end(line) || line.starts_with(TOOLS_GREETING)
}

/// Takes the start of a file, and its first lines.
pub fn is_dump(start: &[u8], lines: &[&[u8]]) -> bool {
    let has_many_fields = |line: &&[u8]| key(line).is_some() && !line.starts_with(b"mg ");
    let is_from_server =
        |line: &&[u8]| may_start(line) || is_memcached_error(line) || key(line).is_some();
    let has_items = lines.iter().any(|line| key(line).is_some());
    // With no item, only memcached's own line ends tell its answer from keys.
    let is_answer = start.ends_with(b"\r\n") && lines.iter().any(|line| *line != b"OK");
    lines.iter().any(has_many_fields)
        || has_values(lines)
        || lines.iter().all(is_from_server) && (has_items || is_answer)
}

/// Whether the lines start memcached-tool's dump, which has each item's value too.
pub fn has_values(lines: &[&[u8]]) -> bool {
    lines
        .first()
        .is_some_and(|line| line.starts_with(TOOLS_GREETING) || addition(line).is_some())
}

/// The key in `add KEY FLAGS EXPIRY LENGTH`, and the length of the value that follows it.
fn addition(text: &[u8]) -> Option<(&[u8], usize)> {
    let number = |word| str::from_utf8(word).ok()?.parse::<i64>().ok();
    let [key, flags, expiry, length] =
        Vec::from_iter(words(text.trim_ascii_end().strip_prefix(b"add ")?))[..]
    else {
        return None;
    };
    number(flags).and(number(expiry))?;
    Some((key, number(length)?.try_into().ok()?))
}

fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| byte == b' ')
}

fn key(text: &[u8]) -> Option<Cow<'_, [u8]>> {
    let mut words = words(text);
    match (words.next()?, words.next()?, words.next()) {
        (b"mg", key, None) => Some(key.into()),
        (b"mg", binary, Some(b"b")) => BASE64_STANDARD.decode(binary).ok().map(Cow::Owned),
        (b"ITEM", key, Some([b'[', ..])) if text.trim_ascii_end().ends_with(b" s]") => {
            Some(key.into())
        }
        (key, expiry, _) if expiry.starts_with(b"exp=") => {
            key.strip_prefix(b"key=").map(percent_decode)
        }
        _ => None,
    }
}

/// One dump, or those of several servers joined.
pub struct Dumps {
    columns: Columns,
    /// The line of the last item, unless its dump has ended.
    open: Option<u64>,
    /// How many bytes of a value are yet to pass, and the line of its key.
    value: Option<(usize, u64)>,
}

impl Dumps {
    pub fn new(columns: Columns) -> Self {
        Self {
            columns,
            open: None,
            value: None,
        }
    }

    /// The value beside a key may be any of a metadump's fields, such as `size`.
    fn read_item(&self, key: &[u8], line: Line, batch: &mut Batch) -> Result<()> {
        ensure!(
            match &self.columns.key[..] {
                [name] => same_name(name, "key") || name == "1",
                names => names.is_empty(),
            },
            "memcached's dump has its key in one place; leave out --column"
        );
        let field = |name: &String| {
            let value = words(line.text)
                .find_map(|word| word.strip_prefix(name.as_bytes())?.strip_prefix(b"="));
            value.with_context(|| {
                format!(
                    "no field is named {}; a metadump has size, exp and la",
                    quoted(name)
                )
            })
        };
        let beside = self.columns.beside.as_ref().map(field).transpose()?;
        batch.push_row(Some(key), beside, line.number)
    }
}

impl LineReader for Dumps {
    fn read(&mut self, line: Line, batch: &mut Batch) -> Result<()> {
        let (text, place) = (line.text, line.place());
        if let Some((left, first)) = self.value.take() {
            if text.len() != left {
                let left = left.checked_sub(line.whole.len()).with_context(|| {
                    format!(
                        "line {first}: the value below is not of the length that this line gives"
                    )
                })?;
                self.value = Some((left, first));
            }
            return Ok(());
        }
        if let Some((key, length)) = addition(text) {
            self.value = Some((length, line.number));
            return self.read_item(key, line, batch).context(place);
        }
        if let Some(key) = key(text) {
            self.open = Some(line.number);
            return self.read_item(&key, line, batch).context(place);
        }
        match text.trim_ascii() {
            b"" => {}
            _ if text.starts_with(TOOLS_GREETING) => {}
            b"OK" => self.finish(batch)?,
            _ if is_memcached_end(text) => self.open = None,
            _ if is_memcached_error(text) => bail!(
                "{place}: memcached answered {}, and gave no whole dump",
                quoted(text)
            ),
            _ if self.open.is_some() => bail!(
                "{place}: {} is not an item of memcached's dump",
                quoted(text)
            ),
            _ => drop(batch.notes.add(Note::OutsideDump, line.number)),
        }
        Ok(())
    }

    fn finish(&mut self, batch: &mut Batch) -> Result<()> {
        if let Some((_, line)) = self.value {
            batch.notes.add(Note::CutOff("the end of a value"), line);
        }
        if let Some(line) = self.open.take() {
            batch.notes.add(Note::CutOff("memcached's END"), line);
        }
        Ok(())
    }
}
