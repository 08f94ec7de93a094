//! The owners that are up.

use std::sync::Arc;

use crate::error::memory;
use crate::error::quoting::quoted;
use crate::topology::{CheckedPin, Document, PinOwners, Table};
use crate::{Error, ErrorCode, Result};

const NONE_UP: u32 = u32::MAX;

/// A table with its pins, and which of its nodes are down. Its entries are the shards, and then the pins.
pub(crate) struct Serving {
    pub(crate) table: Arc<Table>,
    /// Each pin's key, for messages, and its owners.
    pins: Vec<(String, PinOwners)>,
    is_down: Vec<bool>,
    /// Each entry's first owner that is up, so that a lookup is one read.
    first_up: Vec<u32>,
}

impl Serving {
    pub(crate) fn new(document: &Document, checked: &[CheckedPin]) -> Result<Self> {
        let (table, down) = document.table().expect("the document has a table");
        let mut is_down = vec![false; document.fields().node_list().len()];
        for &node in down {
            is_down[node as usize] = true;
        }
        let mut pins = memory::with_capacity(checked.len())?;
        for (pin, checked) in document.fields().pins.iter().zip(checked) {
            pins.push((memory::copy_text(&pin.key)?, checked.owners.clone()));
        }
        let first = |row: &[u32]| row.iter().copied().find(|&node| !is_down[node as usize]);
        let rows = table.shards().chain(checked.iter().map(|pin| &*pin.owners));
        let mut first_up = memory::with_capacity(table.shard_count() as usize + pins.len())?;
        first_up.extend(rows.map(|row| first(row).unwrap_or(NONE_UP)));
        Ok(Self {
            table: Arc::clone(table),
            pins,
            is_down,
            first_up,
        })
    }

    pub(crate) fn entries(&self) -> std::ops::Range<u32> {
        0..self.first_up.len() as u32
    }

    /// The entries that are pins.
    pub(crate) fn pinned_entries(&self) -> std::ops::Range<u32> {
        self.table.shard_count()..self.entries().end
    }

    #[inline]
    pub(crate) fn entry_of_pin(&self, pin: u32) -> u32 {
        self.table.shard_count() + pin
    }

    /// Where the entry stands among the topology's pins, unless it is a shard.
    #[inline]
    pub(crate) fn pin_at(&self, entry: u32) -> Option<usize> {
        Some(entry.checked_sub(self.table.shard_count())? as usize)
    }

    /// Whether or not they are down.
    #[inline]
    pub(crate) fn owners(&self, entry: u32) -> &[u32] {
        match self.pin_at(entry) {
            None => self.table.owners(entry),
            Some(pin) => &self.pins[pin].1,
        }
    }

    /// The most owners that any entry has.
    pub(crate) fn longest_row(&self) -> usize {
        let of_pins = self.pins.iter().map(|(_, owners)| owners.len());
        of_pins.fold(self.table.replicas(), usize::max)
    }

    /// The entry as a message names it.
    pub(crate) fn title(&self, entry: u32) -> String {
        match self.pin_at(entry) {
            None => format!("shard {entry}"),
            Some(pin) => format!("the pinned key {}", quoted(&self.pins[pin].0)),
        }
    }

    pub(crate) fn is_down(&self, node: u32) -> bool {
        self.is_down[node as usize]
    }

    pub(crate) fn up(&self, entry: u32) -> impl Iterator<Item = u32> {
        let owners = self.owners(entry).iter().copied();
        owners.filter(|&node| !self.is_down(node))
    }

    #[inline]
    pub(crate) fn node(&self, entry: u32) -> Result<u32> {
        self.node_if_up(entry)
            .ok_or_else(|| self.unavailable(entry))
    }

    #[inline]
    pub(crate) fn node_if_up(&self, entry: u32) -> Option<u32> {
        Some(self.first_up[entry as usize]).filter(|&node| node != NONE_UP)
    }

    /// Replaces each entry with its node.
    pub(crate) fn nodes_in_place(&self, entries: &mut [u32]) -> Result<()> {
        for (index, entry) in entries.iter_mut().enumerate() {
            *entry = self.node(*entry).map_err(|error| error.at_index(index))?;
        }
        Ok(())
    }

    pub(crate) fn add_replicas(
        &self,
        entry: u32,
        count: usize,
        out: &mut impl Extend<u32>,
    ) -> Result<()> {
        let mut added = 0;
        out.extend(self.up(entry).take(count).inspect(|_| added += 1));
        match added {
            0 => Err(self.unavailable(entry)),
            up if up < count => {
                let title = self.title(entry);
                let rule = format_args!(
                    "replicas must be at most {up}, the owners of {title} that are up"
                );
                Err(Error::refusal(ErrorCode::InvalidReplicaCount, rule, count))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.table.heap_bytes() + size_of_val(&*self.first_up) + size_of_val(&*self.pins)
    }

    #[cold]
    fn unavailable(&self, entry: u32) -> Error {
        let title = self.title(entry);
        Error::new(
            ErrorCode::Unavailable,
            format_args!("{title} is unavailable: all of its owners are down"),
        )
    }
}
