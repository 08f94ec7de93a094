//! Lines of output about one key each: tab-separated, or JSON.

use anyhow::Result;
use shardwise::internal::{convert, escape_line};
use shardwise::limits::{MAX_NAME_BYTES, MAX_NODES};
use shardwise::{Error, Key, Router};
use shardwise_cli::keyfile::{Encoding, KeyList};

use crate::output::Output;

/// How keys and names are written in tab-separated lines.
#[derive(Clone, Copy)]
pub struct Spelling {
    pub encoding: Option<Encoding>,
    /// A file may be opened in a spreadsheet. A pipe leads to a program, which wants keys as they are.
    is_for_file: bool,
}

impl Spelling {
    pub fn of(output: &Output, encoding: Option<Encoding>) -> Self {
        Self {
            encoding,
            is_for_file: output.is_file,
        }
    }

    pub fn key(self, key: &[u8], out: &mut Vec<u8>) {
        match self.encoding {
            Some(Encoding::Hex) => out.extend(hex::encode(key).bytes()),
            _ => self.text(key, out),
        }
    }

    /// Writes `\t`, `\n`, `\r` and `\\`, and `\xNN` for each byte of another control character or of
    /// invalid UTF-8, and for a first byte that would mislead a spreadsheet.
    pub fn text(self, mut bytes: &[u8], out: &mut Vec<u8>) {
        if self.is_for_file && misleads_spreadsheet(bytes) {
            out.extend(format!("\\x{:02x}", bytes[0]).bytes());
            bytes = &bytes[1..];
        }
        if bytes.iter().copied().all(is_plain) {
            return out.extend_from_slice(bytes);
        }
        escape_line(bytes, out);
    }

    fn changes_none_of(self, keys: &KeyList) -> bool {
        self.encoding != Some(Encoding::Hex)
            && keys.all_bytes(is_plain)
            && !(self.is_for_file && keys.iter().any(misleads_spreadsheet))
    }
}

/// Whether a spreadsheet would take the cell for a formula, or for the start of a quoted cell.
#[inline(always)]
fn misleads_spreadsheet(cell: &[u8]) -> bool {
    match cell {
        [b'=' | b'@' | b'"', ..] => true,
        [b'+' | b'-', rest @ ..] => !rest.iter().all(|&it| it.is_ascii_digit() || it == b'.'),
        _ => false,
    }
}

/// A line for each row: the key with that index, then each of its shards, with tabs between.
pub fn tab_separated<const N: usize>(
    keys: &KeyList,
    spelling: Spelling,
    homes: [&Homes; N],
    rows: impl Iterator<Item = (usize, [u32; N])>,
) -> Result<Vec<u8>> {
    let respelled = match spelling.changes_none_of(keys) {
        true => None,
        false => Some(respell(keys.iter(), |key, out| spelling.key(key, out))?),
    };
    let keys = respelled.as_ref().unwrap_or(keys);
    let per_line = homes.iter().map(|homes| 1 + homes.longest).sum::<usize>() + 1;
    let mut out = convert::zeroed(keys.total_bytes() + keys.len() * per_line)?;
    let mut len = 0;
    for (index, shards) in rows {
        len += keys.copy_to(index, &mut out[len..]);
        for (homes, shard) in homes.iter().zip(shards) {
            out[len] = b'\t';
            len += 1 + homes.copy_to(shard, &mut out[len + 1..]);
        }
        out[len] = b'\n';
        len += 1;
    }
    out.truncate(len);
    Ok(out)
}

/// The fields that `explain` gives a key and its home.
#[derive(serde::Serialize)]
pub struct Routed<'a> {
    key: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    key_hex: Option<String>,
    shard: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    node: Option<&'a String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    address: Option<&'a String>,
}

impl<'a> Routed<'a> {
    /// Takes the key's shard, and the index of its node.
    pub fn new(
        bytes: &'a [u8],
        encoding: Option<Encoding>,
        router: &'a Router,
        (shard, node): (u32, u32),
    ) -> Self {
        let key = str::from_utf8(bytes).ok();
        Self {
            key,
            key_hex: (encoding == Some(Encoding::Hex) || key.is_none()).then(|| hex::encode(bytes)),
            shard,
            node: router.nodes().get(node as usize),
            address: router
                .addresses()
                .get(node as usize)
                .and_then(Option::as_ref),
        }
    }
}

/// An object for each key. `homes` has each key's shard, and the index of its node.
pub fn json<'a>(
    keys: &KeyList,
    encoding: Option<Encoding>,
    router: &Router,
    homes: impl Iterator<Item = (&'a u32, &'a u32)>,
) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    for (key, (&shard, &node)) in keys.iter().zip(homes) {
        // A byte of a key takes at most six bytes as escaped JSON, and two more in hexadecimal.
        out.try_reserve(8 * (key.len() + 2 * MAX_NAME_BYTES))
            .map_err(Error::from)?;
        serde_json::to_writer(&mut out, &Routed::new(key, encoding, router, (shard, node)))?;
        out.push(b'\n');
    }
    Ok(out)
}

/// A router's shards as they are written, prepared once.
pub struct Homes {
    /// Every name, or the lowest numbers.
    texts: KeyList,
    longest: usize,
}

impl Homes {
    pub fn of(router: &Router, by_address: bool, spelling: Spelling) -> Result<Self> {
        let count = router.shard_count();
        if router.nodes().is_empty() {
            let mut texts = KeyList::default();
            (0..count.min(MAX_NODES as u32)).try_for_each(|shard| texts.push(shard))?;
            return Ok(Self {
                texts,
                longest: count.to_string().len(),
            });
        }
        let nodes = router.nodes().iter().zip(router.addresses());
        let homes =
            nodes.map(|(name, address)| address.as_ref().filter(|_| by_address).unwrap_or(name));
        let texts = respell(homes.map(String::as_bytes), |home, out| {
            spelling.text(home, out)
        })?;
        Ok(Self {
            longest: texts.iter().map(<[u8]>::len).max().unwrap_or(0),
            texts,
        })
    }

    #[inline(always)]
    fn copy_to(&self, shard: u32, out: &mut [u8]) -> usize {
        if (shard as usize) < self.texts.len() {
            return self.texts.copy_to(shard as usize, out);
        }
        shard.with_bytes(|digits| {
            out[..digits.len()].copy_from_slice(digits);
            digits.len()
        })
    }
}

fn respell<'a>(
    texts: impl Iterator<Item = &'a [u8]>,
    spell: impl Fn(&[u8], &mut Vec<u8>),
) -> shardwise::Result<KeyList> {
    let (mut list, mut spelled) = (KeyList::default(), Vec::new());
    for text in texts {
        spelled.clear();
        spelled.try_reserve(4 * text.len())?;
        spell(text, &mut spelled);
        list.push(&spelled)?;
    }
    Ok(list)
}

#[inline(always)]
fn is_plain(byte: u8) -> bool {
    matches!(byte, b' '..=b'~') & (byte != b'\\')
}
