//! Reads memcached's `lru_crawler metadump`, and the older `stats cachedump`.

use std::borrow::Cow;

use anyhow::{Context, Result, bail};

use super::escapes::percent_decode;
use crate::keyfile::Batch;
use crate::keyfile::columns::Columns;
use crate::keyfile::lines::Line;
use crate::keyfile::names::{quoted, same_name};

pub fn is_item(text: &[u8]) -> bool {
    key(text).is_some()
}

fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| byte == b' ')
}

fn key(text: &[u8]) -> Option<Cow<'_, [u8]>> {
    let mut words = words(text);
    match (words.next()?, words.next()?) {
        (b"ITEM", key)
            if words.next()?.starts_with(b"[") && text.trim_ascii_end().ends_with(b" s]") =>
        {
            Some(key.into())
        }
        (key, expiry) if expiry.starts_with(b"exp=") => {
            key.strip_prefix(b"key=").map(percent_decode)
        }
        _ => None,
    }
}

/// The value beside a key may be any of a metadump's fields, such as `size`.
pub fn read(line: Line, columns: &Columns, batch: &mut Batch) -> Result<()> {
    // Dumps of several servers may be joined, so END is not the last word.
    if matches!(line.text.trim_ascii(), b"" | b"END" | b"OK") {
        return Ok(());
    }
    let Some(key) = key(line.text) else {
        bail!("{} is not an item of memcached's dump", quoted(line.text));
    };
    if columns
        .key
        .as_ref()
        .is_some_and(|name| !same_name(name, "key") && name != "1")
    {
        bail!("memcached's dump has its key in one place; leave out --column");
    }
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
    let beside = columns.beside.as_ref().map(field).transpose()?;
    batch.push_row(Some(&key), beside, line.number)
}
