//! Learns of changes through `CLIENT TRACKING`, and acts on them.

use std::collections::HashSet;
use std::time::Instant;

use super::commands::command;
use super::copy::{Sender, Which};
use super::fence::{self, PAUSE};
use super::ledger::Ledger;
use super::scan::PAGE;
use super::{Key, Redis};
use crate::error::Result;
use crate::store::{Change, Keys, Transfer};

#[derive(Clone, Copy)]
pub struct Pause {
    pub start: Instant,
    /// Where the spool ended once services were held back. No later write came through the fence.
    position: u64,
}

pub fn begin(home: &Redis) -> Result<()> {
    let info = home.link.info()?;
    home.evicted.set(info.number("evicted_keys"));
    let is_shared = !info.other_databases(home.database()).is_empty();
    home.ledger.replace(Ledger::new(is_shared));
    let prefix = home.pattern.borrow().prefix().to_vec();
    (home.link).call::<()>(command!(
        "CLIENT", "TRACKING", "ON", "BCAST", "NOLOOP", "PREFIX", prefix
    ))?;

    // What an earlier mover handed over is not copied again, so only this can fill the ledger.
    let has_handed_over = fence::read(home)?.is_some_and(|stored| stored.record.droppable);
    if has_handed_over && (is_shared || home.may("HPEXPIRETIME key FIELDS 1 field")?) {
        home.each_page(Keys::All, PAGE, |keys| {
            home.each_batch(&slices(keys), |keys, dumps| {
                let mut ledger = home.ledger.borrow_mut();
                (keys.iter().zip(dumps)).for_each(|(key, dump)| ledger.note(key, &dump));
                Ok(())
            })
        })?;
    }
    Ok(())
}

pub fn pause(home: &Redis) -> Result<()> {
    let start = Instant::now();
    home.act(
        &home.token,
        "pause",
        &[home.max_pause.as_millis().to_string()],
    )?;
    let position = home.flush()?;
    home.pause.set(Some(Pause { start, position }));
    Ok(())
}

pub fn catch_up(home: &Redis, transfer: &Transfer<'_, Redis>) -> Result<u64> {
    let Some(pause) = home.pause.get() else {
        return take(home, transfer, home.flush()?, false);
    };
    let count = take(home, transfer, pause.position, false)?;
    let streams = home.streams.borrow().keys();
    let mut sender = Sender::new(home, transfer);
    sender.send(&slices(&streams), Which::Changed)?;
    sender.finish()?;
    Ok(count + take(home, transfer, home.flush()?, true)?)
}

/// Copies and tells of the changes before `end`, and takes them out of the spool.
fn take(home: &Redis, transfer: &Transfer<'_, Redis>, end: u64, in_pause: bool) -> Result<u64> {
    let mut count = 0;
    home.each_change(end, |keys| {
        let (leaving, mut others): (Vec<_>, Vec<_>) =
            (keys.iter()).partition(|key| (transfer.destination)(key).is_some());
        let outsiders = if in_pause {
            home.written(&leaving)?
        } else {
            HashSet::new()
        };
        if !outsiders.is_empty() && !home.link.call::<bool>(command!("EXISTS", PAUSE))? {
            return Err(home.pause_ran_out());
        }
        let mut sender = Sender::new(home, transfer);
        sender.send(&leaving, Which::Changed)?;
        sender.finish()?;

        let written = home.written(&others)?;
        if home.pause.get().is_none() {
            others = without_expired(others, &written, transfer)?;
        }
        for key in leaving {
            let outsider = outsiders.contains(key).then_some("a client");
            let is_write = true;
            (transfer.notice)(Change {
                key,
                is_write,
                outsider,
            });
        }
        tell(&others, &written, transfer.notice);
        count += keys.len() as u64;
        Ok(())
    })?;
    home.link.with_spool(|spool| {
        spool.discard_before(end);
        Ok(())
    })?;
    Ok(count)
}

pub fn peek(home: &Redis, notice: &dyn Fn(Change<'_>)) -> Result<()> {
    home.each_change(home.flush()?, |keys| {
        tell(keys, &home.written(keys)?, notice);
        Ok(())
    })
}

fn tell(keys: &[&[u8]], written: &HashSet<&[u8]>, notice: &dyn Fn(Change<'_>)) {
    for &key in keys {
        let (is_write, outsider) = (written.contains(key), None);
        notice(Change {
            key,
            is_write,
            outsider,
        });
    }
}

/// Leaves out the keys that no home has, since a copy that expired with its original is not spoiled.
fn without_expired<'k>(
    mut keys: Vec<&'k [u8]>,
    written: &HashSet<&[u8]>,
    transfer: &Transfer<'_, Redis>,
) -> Result<Vec<&'k [u8]>> {
    let mut absent: Vec<_> = keys.extract_if(.., |key| !written.contains(key)).collect();
    for home in transfer.homes {
        let mut found = home.link.call_each("EXISTS", &absent)?.into_iter();
        keys.extend(absent.extract_if(.., |_| found.next() == Some(true)));
    }
    Ok(keys)
}

fn slices(keys: &[Key]) -> Vec<&[u8]> {
    keys.iter().map(Vec::as_slice).collect()
}

impl Redis {
    /// Gives a position of the spool after every change that was acknowledged before the call.
    ///
    /// The server sends its messages at the end of a turn of its event loop, so the reply to a
    /// command of the same turn comes before them. With I/O threads, that turn's replies may even
    /// have gone out. The second `PING` is sure to be of a later turn.
    pub(super) fn flush(&self) -> Result<u64> {
        self.link.call::<()>(command!("PING"))?;
        self.link.call::<()>(command!("PING"))?;
        self.link.with_spool(|spool| Ok(spool.end()))
    }

    /// Visits the cluster's keys that are in the spool before `end`, in chunks.
    pub(super) fn each_change(
        &self,
        end: u64,
        mut visit: impl FnMut(&[&[u8]]) -> Result<()>,
    ) -> Result<()> {
        let mut position = self.link.with_spool(|spool| Ok(spool.start()))?;
        while position < end {
            let keys;
            (keys, position) = self.link.with_spool(|spool| spool.read(position, end))?;
            let keys = keys.iter().map(Vec::as_slice);
            let ours: Vec<_> = keys
                .filter(|key| self.pattern.borrow().matches(key))
                .collect();
            visit(&ours)?;
        }
        Ok(())
    }

    /// Those of the changed keys in which something was stored, in this database.
    fn written<'k>(&self, keys: &[&'k [u8]]) -> Result<HashSet<&'k [u8]>> {
        let mut ledger = self.ledger.borrow_mut();
        let (known, unknown): (Vec<_>, Vec<_>) = keys.iter().partition(|key| ledger.knows(key));
        let found = unknown
            .iter()
            .zip(self.link.call_each::<bool>("EXISTS", &unknown)?);
        let mut written: HashSet<_> = found
            .filter_map(|(&key, exists)| exists.then_some(key))
            .collect();
        self.each_batch(&known, |keys, dumps| {
            let changed = keys
                .iter()
                .zip(dumps)
                .filter(|(key, dump)| ledger.was_written(key, dump));
            written.extend(changed.map(|(&key, _)| key));
            Ok(())
        })?;
        Ok(written)
    }
}
