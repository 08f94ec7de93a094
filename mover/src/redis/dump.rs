//! Reads keys as `DUMP` gives them, a bounded number of bytes at a time.

use redis::Value;

use super::Redis;
use super::commands::command;
use super::link::Link;
use super::scan::PAGE;
use crate::error::Result;

const DUMP: &str = include_str!("lua/dump.lua");
const BATCH_BYTES: u64 = 1 << 20;
/// The memory that a server can be trusted to dump, send and restore in a second.
const BYTES_A_SECOND: f64 = 32e6;
/// A dump ends with the version of its format, and a checksum.
const TRAILER: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Note {
    /// It was not read, since that could not be done within a pause.
    TooLarge,
    Stream,
    /// A hash whose fields have their own expiry.
    ExpiringFields,
}

pub struct Dump {
    /// `None` if there is no such key.
    pub bytes: Option<Vec<u8>>,
    /// In milliseconds since 1970, or 0 for never.
    pub expiry: u64,
    /// With the memory that the key uses.
    pub note: Option<(Note, u64)>,
}

impl Dump {
    /// What two servers give alike if they hold the value in one encoding.
    pub fn body(&self) -> Option<&[u8]> {
        let bytes = self.bytes.as_deref()?;
        Some(&bytes[..bytes.len().saturating_sub(TRAILER)])
    }

    pub fn is(&self, wanted: Note) -> bool {
        self.note.is_some_and(|(note, _)| note == wanted)
    }
}

pub struct Batch {
    /// The server's time, in milliseconds since 1970.
    pub now: u64,
    /// Of the first keys that were asked for, and at least one.
    pub dumps: Vec<Dump>,
    /// The connection that read the last key, if that is a large one.
    pub own_link: Option<Link>,
}

impl Redis {
    /// The most memory that the keys which are copied within one pause may use.
    pub(super) fn size_limit(&self) -> u64 {
        (self.max_pause.as_secs_f64() * BYTES_A_SECOND) as u64
    }

    pub(super) fn ask_for_dumps(&self, keys: &[&[u8]]) -> Result<()> {
        ask(&self.link, keys, BATCH_BYTES.min(self.size_limit()))
    }

    /// `keys` are those that were asked for.
    pub(super) fn receive_dumps(&self, keys: &[&[u8]]) -> Result<Batch> {
        let mut batch = receive(&self.link)?;
        let last = batch.dumps.len() - 1;
        // A connection never gives back the buffer of its largest reply, and there is one for each
        // home. So a large key comes through a connection that is then closed.
        if batch.dumps[last].is(Note::TooLarge) {
            let link = self.another_link()?;
            ask(&link, &keys[last..=last], self.size_limit())?;
            batch.dumps[last] = receive(&link)?.dumps.remove(0);
            batch.own_link = Some(link);
        }
        Ok(batch)
    }

    /// Visits the keys' dumps, in batches.
    pub(super) fn each_batch<'k>(
        &self,
        mut keys: &[&'k [u8]],
        mut visit: impl FnMut(&[&'k [u8]], Vec<Dump>) -> Result<()>,
    ) -> Result<()> {
        while !keys.is_empty() {
            self.ask_for_dumps(keys)?;
            let Batch { dumps, .. } = self.receive_dumps(keys)?;
            let batch;
            (batch, keys) = keys.split_at(dumps.len());
            visit(batch, dumps)?;
        }
        Ok(())
    }
}

fn ask(link: &Link, keys: &[&[u8]], largest: u64) -> Result<()> {
    let keys = &keys[..keys.len().min(PAGE)];
    let [room, largest] = [BATCH_BYTES, largest].map(|bytes| bytes.to_string());
    link.send(command!("EVAL", DUMP, "0", room, largest; keys))
}

fn receive(link: &Link) -> Result<Batch> {
    let (now, values, notes): (u64, Vec<Value>, Vec<Value>) = link.reply()?;
    let (mut values, mut dumps) = (values.into_iter(), Vec::new());
    while let (Some(bytes), Some(expiry)) = (values.next(), values.next()) {
        dumps.push(Dump {
            bytes: match bytes {
                Value::BulkString(bytes) => Some(bytes),
                _ => None,
            },
            expiry: link.parse::<i64>(expiry)?.max(0) as u64,
            note: None,
        });
    }
    for note in notes {
        let (place, word, size): (usize, String, u64) = link.parse(note)?;
        let note = match &*word {
            "stream" => Note::Stream,
            "hash" => Note::ExpiringFields,
            _ => Note::TooLarge,
        };
        dumps[place].note = Some((note, size));
    }
    Ok(Batch {
        now,
        dumps,
        own_link: None,
    })
}
