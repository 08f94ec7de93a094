//! Lines of output about one key each: tab-separated, or JSON.

use anyhow::Result;
use shardwise::analysis::format::is_control;
use shardwise::{Error, KeyBuffer, Router};
use shardwise_cli::keyfile::Encoding;

/// Lines being written, in memory that is asked for and not assumed.
pub struct Lines {
    pub bytes: Vec<u8>,
    hex_keys: bool,
}

impl Lines {
    pub fn new(encoding: Option<Encoding>) -> Self {
        Self {
            bytes: Vec::new(),
            hex_keys: encoding == Some(Encoding::Hex),
        }
    }

    /// Adds the key and each of its homes, with tabs between.
    #[inline]
    pub fn push<const N: usize>(&mut self, key: &[u8], homes: [(&Homes, u32); N]) -> Result<()> {
        self.reserve(key)?;
        if self.hex_keys {
            self.bytes.extend_from_slice(hex::encode(key).as_bytes());
        } else {
            escape(key, &mut self.bytes);
        }
        for (homes, shard) in homes {
            self.bytes.push(b'\t');
            homes.write(shard, &mut self.bytes);
        }
        self.bytes.push(b'\n');
        Ok(())
    }

    /// Adds an object with the fields that `explain` gives the key and its home.
    pub fn push_json(&mut self, key: &[u8], router: &Router, shard: u32) -> Result<()> {
        #[derive(serde::Serialize)]
        struct Routed<'a> {
            key: Option<&'a str>,
            #[serde(skip_serializing_if = "Option::is_none")]
            key_hex: Option<String>,
            shard: u32,
            #[serde(skip_serializing_if = "Option::is_none")]
            node: Option<&'a String>,
        }

        self.reserve(key)?;
        let text = str::from_utf8(key).ok();
        let key_hex = (self.hex_keys || text.is_none()).then(|| hex::encode(key));
        let node = router.nodes().get(shard as usize);
        serde_json::to_writer(
            &mut self.bytes,
            &Routed {
                key: text,
                key_hex,
                shard,
                node,
            },
        )?;
        self.bytes.push(b'\n');
        Ok(())
    }

    /// Room for the key fully escaped, and two names.
    #[inline]
    fn reserve(&mut self, key: &[u8]) -> Result<(), Error> {
        Ok(self
            .bytes
            .try_reserve(8 * (key.len() + shardwise::limits::MAX_NAME_BYTES + 8))?)
    }
}

/// How a router's shards are written: by number, or by names that are escaped once.
pub struct Homes(KeyBuffer);

impl Homes {
    pub fn of(router: &Router) -> Result<Self> {
        let mut names = KeyBuffer::new();
        for name in router.nodes() {
            let mut escaped = Vec::new();
            escape(name.as_bytes(), &mut escaped);
            names.push(escaped)?;
        }
        Ok(Self(names))
    }

    #[inline]
    fn write(&self, shard: u32, out: &mut Vec<u8>) {
        match self.0.get(shard as usize) {
            Some(name) => out.extend_from_slice(name),
            None => out.extend_from_slice(itoa::Buffer::new().format(shard).as_bytes()),
        }
    }
}

/// Writes `\t`, `\n`, `\r` and `\\`, and `\xNN` for each byte of another control character or of
/// invalid UTF-8.
#[inline]
fn escape(bytes: &[u8], out: &mut Vec<u8>) {
    // No early exit, so that this vectorises.
    if bytes.iter().fold(true, |plain, &byte| {
        plain & matches!(byte, b' '..=b'~') & (byte != b'\\')
    }) {
        return out.extend_from_slice(bytes);
    }
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            let mut buffer = [0; 4];
            let encoded = c.encode_utf8(&mut buffer).as_bytes();
            if c == '\\' || is_control(c) {
                out.extend(encoded.escape_ascii());
            } else {
                out.extend_from_slice(encoded);
            }
        }
        out.extend(chunk.invalid().escape_ascii());
    }
}
