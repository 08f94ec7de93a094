//! Finds the heaviest keys of a stream in bounded memory.
//!
//! This is Space-Saving (Metwally, Agrawal and El Abbadi, 2005), dropping half the table at a time.
//! Loads are exact up to twice [`KEPT`] keys. Past that, one is short by at most the total over
//! [`KEPT`], and never too high.

use super::counter::Counter;
use crate::Result;
use crate::error::quoting::escape_line;
use crate::kernel::sorting;

const KEPT: usize = 4096;

/// A longer key is shown by its start.
const SHOWN_BYTES: usize = 256;

/// The starts of a batch's keys, kept until the batch is counted.
#[derive(Default)]
pub(super) struct Excerpts {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Excerpts {
    pub fn push(&mut self, key: &[u8]) -> Result<()> {
        // One byte more than is shown is kept, so that the report can tell that the key was cut.
        let start = &key[..key.len().min(SHOWN_BYTES + 1)];
        self.bytes.try_reserve(start.len())?;
        self.ends.try_reserve(1)?;
        self.bytes.extend_from_slice(start);
        self.ends.push(self.bytes.len());
        Ok(())
    }

    pub fn get(&self, index: usize) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.bytes[start..self.ends[index]]
    }
}

pub(super) struct HotEntry {
    excerpt: Box<[u8]>,
    pub shard: u32,
    pub load: f64,
    /// The most that the key can have had before it entered the table.
    missed: f64,
}

impl HotEntry {
    /// The key as text, or as `route` prints it if it is not UTF-8.
    pub fn text(&self) -> String {
        let is_cut = self.excerpt.len() > SHOWN_BYTES;
        let start = &self.excerpt[..self.excerpt.len().min(SHOWN_BYTES)];
        let mut text = Vec::new();
        match str::from_utf8(start) {
            Ok(_) => text.extend(start),
            Err(error) if is_cut && error.error_len().is_none() => {
                text.extend(&start[..error.valid_up_to()]);
            }
            Err(_) => escape_line(start, &mut text),
        }
        String::from_utf8_lossy(&text).into_owned() + if is_cut { "…" } else { "" }
    }

    /// The key, if it is text and was not cut.
    pub fn whole_text(&self) -> Option<&str> {
        str::from_utf8(&self.excerpt)
            .ok()
            .filter(|text| text.len() <= SHOWN_BYTES)
    }

    fn most(&self) -> f64 {
        self.load + self.missed
    }
}

#[derive(Default)]
pub(super) struct Hottest {
    entries: Counter<HotEntry>,
    /// The most that a key outside the table can have had.
    floor: f64,
}

impl Hottest {
    /// The load of the key with this identity. One that is not in the table enters with `earlier`.
    pub fn load_of(&mut self, identity: u64, excerpt: &[u8], shard: u32, earlier: f64) -> &mut f64 {
        if self.entries.len() == 2 * KEPT && !self.entries.contains_key(&identity) {
            self.drop_lighter_half();
        }
        let entry = self.entries.entry(identity).or_insert_with(|| HotEntry {
            excerpt: excerpt.into(),
            shard,
            load: earlier,
            missed: (self.floor - earlier).max(0.0),
        });
        &mut entry.load
    }

    fn drop_lighter_half(&mut self) {
        let mut bounds: Vec<_> = self.entries.values().map(HotEntry::most).collect();
        self.floor = *bounds.select_nth_unstable_by(KEPT, f64::total_cmp).1;
        // `retain` would leave tombstones in the hash table, which would make it grow. `drain`
        // leaves none.
        let kept: Vec<_> = self
            .entries
            .drain()
            .filter(|(_, it)| it.most() > self.floor)
            .collect();
        self.entries.extend(kept);
    }

    /// The entries, heaviest first.
    pub fn ranked(&self) -> Vec<&HotEntry> {
        let mut entries: Vec<_> = self.entries.values().filter(|it| it.load > 0.0).collect();
        sorting::by(&mut entries, |a, b| {
            b.load.total_cmp(&a.load).then(a.excerpt.cmp(&b.excerpt))
        });
        entries
    }
}
