//! Gives the new homes the present state of keys.

use std::collections::{BTreeMap, BTreeSet};

use super::commands::{Commands, command};
use super::dump::{Dump, Note};
use super::fence::transaction;
use super::{Key, Redis};
use crate::error::{Kind, Result, shown};
use crate::store::{Keys, Transfer};

/// The streams that leave a home. Tracking misses what their groups do, so a pause copies them all.
#[derive(Default)]
pub struct Streams {
    sizes: BTreeMap<Key, u64>,
    total_size: u64,
}

impl Streams {
    pub fn keys(&self) -> Vec<Key> {
        self.sizes.keys().cloned().collect()
    }

    fn note(&mut self, key: &[u8], dump: &Dump) {
        self.total_size -= self.sizes.remove(key).unwrap_or(0);
        if let Some((Note::Stream, size)) = dump.note {
            self.sizes.insert(key.into(), size);
            self.total_size += size;
        }
    }
}

pub fn copy(source: &Redis, keys: Keys<'_>, transfer: &Transfer<'_, Redis>) -> Result<()> {
    let mut sender = Sender::new(source, transfer);
    source.each_page(keys, transfer.meter.chunk_size(), |keys| {
        let leaving = leaving(keys, transfer);
        // Nothing stays unread at a new home for longer than one page.
        match leaving.is_empty() {
            true => sender.finish(),
            false => (sender.send(&leaving, Which::All))
                .map(|()| transfer.meter.advance(leaving.len() as u64)),
        }
    })?;
    sender.finish()
}

pub fn leaving<'k>(keys: &'k [Key], transfer: &Transfer<'_, Redis>) -> Vec<&'k [u8]> {
    let keys = keys.iter().map(Vec::as_slice);
    (keys.filter(|key| (transfer.destination)(key).is_some())).collect()
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Which {
    All,
    /// When two homes are databases of one server, each copy is reported as a change of its
    /// original. Copying that again would never end.
    Changed,
}

/// A new home restores one batch while the old home dumps the next.
pub struct Sender<'a> {
    source: &'a Redis,
    transfer: &'a Transfer<'a, Redis>,
    /// The homes whose last transaction has not been answered.
    unanswered: BTreeSet<usize>,
}

impl<'a> Sender<'a> {
    pub fn new(source: &'a Redis, transfer: &'a Transfer<'a, Redis>) -> Self {
        Self {
            source,
            transfer,
            unanswered: BTreeSet::new(),
        }
    }

    /// Every key must have a destination. The copy of one that does not exist is deleted.
    pub fn send(&mut self, keys: &[&[u8]], which: Which) -> Result<()> {
        let (source, homes) = (self.source, self.transfer.homes);
        source.each_batch(keys, |keys, dumps| {
            let mut transactions = BTreeMap::new();
            for (&key, dump) in keys.iter().zip(dumps) {
                source.require_small(key, &dump)?;
                let mut ledger = source.ledger.borrow_mut();
                if which == Which::All || !ledger.is_unchanged(key, &dump) {
                    ledger.note(key, &dump);
                    let place = (self.transfer.destination)(key).expect("the key leaves");
                    restore(
                        transactions.entry(place).or_insert_with(transaction),
                        key,
                        &dump,
                    );
                }
            }
            self.finish()?;
            for (place, transaction) in transactions {
                homes[place].watch(Some(&source.token), &[])?;
                homes[place].execute(transaction)?;
                self.unanswered.insert(place);
            }
            Ok(())
        })
    }

    /// Returns once the new homes have all that was sent.
    pub fn finish(&mut self) -> Result<()> {
        let mut places = std::mem::take(&mut self.unanswered).into_iter();
        places.try_for_each(|place| self.transfer.homes[place].require_done())
    }
}

fn restore(commands: &mut Commands, key: &[u8], dump: &Dump) {
    let expiry = dump.expiry.to_string();
    match &dump.bytes {
        Some(bytes) => commands.add(&[
            b"RESTORE",
            key,
            expiry.as_bytes(),
            bytes,
            b"REPLACE",
            b"ABSTTL",
        ]),
        None => commands.add(&[b"UNLINK", key]),
    };
}

impl Redis {
    /// Refuses a key, or a stream among the others, that could not be copied within a pause.
    fn require_small(&self, key: &[u8], dump: &Dump) -> Result<()> {
        let mut streams = self.streams.borrow_mut();
        streams.note(key, dump);
        let (what, size) = match dump.note {
            Some((Note::TooLarge, size)) => (format!("the key {} uses", shown(key)), size),
            Some((Note::Stream, _)) if streams.total_size > self.size_limit() => {
                let what = format!("the streams that leave, such as {}, use", shown(key));
                (what, streams.total_size)
            }
            _ => return Ok(()),
        };
        let needed = self.max_pause.as_millis() as u64 * size / self.size_limit() + 1;
        let message = format_args!(
            "{what} at least {size} bytes, which is too much to copy within a pause; make that \
             less, or give a --max-pause of over {needed}ms"
        );
        Err(self.error(Kind::Refused, message))
    }

    /// Fails if this new home may have lost a copy since the capture began, or could take no write.
    pub(super) fn require_copies_kept(&self) -> Result<()> {
        self.watch(Some(&self.token), &[])?;
        let info = super::info::Info::new(
            self.link
                .call(command!("INFO", "server", "stats", "memory"))?,
        );
        if info.text("run_id") != self.run_id {
            return Err(self.error(Kind::Broken, "the server has restarted"));
        }
        if info.number("evicted_keys") != self.evicted.get() {
            let message = "the server has evicted keys since the copy began, so copies may be \
                           missing; raise its maxmemory, then run this command again";
            return Err(self.error(Kind::Refused, message));
        }
        // The last transaction of copies may have taken it past its limit.
        if info.is_full() {
            return Err(self.error(Kind::Refused, super::check::FULL));
        }
        Ok(())
    }
}
