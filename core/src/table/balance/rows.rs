//! Every shard's owners, in one array.

use crate::Result;
use crate::error::memory;
use crate::topology::Table;

const VACANT: u32 = u32::MAX;

/// A row of up to `width` nodes for each shard.
pub(crate) struct Rows {
    width: usize,
    /// A short row ends in vacant slots.
    slots: Vec<u32>,
}

impl Rows {
    pub(crate) fn empty(shard_count: u32, width: usize) -> Result<Self> {
        let mut slots = memory::with_capacity(shard_count as usize * width)?;
        slots.resize(shard_count as usize * width, VACANT);
        Ok(Self { width, slots })
    }

    /// The rows of `table`, with each owner given another number.
    pub(crate) fn of_table(table: &Table, number: impl Fn(u32) -> u32) -> Result<Self> {
        let mut rows = Self::empty(table.shard_count(), table.replicas())?;
        for (slots, row) in rows.slots.chunks_exact_mut(rows.width).zip(table.shards()) {
            for (slot, &owner) in slots.iter_mut().zip(row) {
                *slot = number(owner);
            }
        }
        Ok(rows)
    }

    pub(crate) fn shard_count(&self) -> u32 {
        (self.slots.len() / self.width) as u32
    }

    #[inline]
    pub(crate) fn row(&self, shard: u32) -> &[u32] {
        let slots = &self.slots[shard as usize * self.width..][..self.width];
        let vacant = slots.iter().rev().take_while(|&&node| node == VACANT);
        &slots[..self.width - vacant.count()]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.shard_count()).map(|shard| self.row(shard))
    }

    pub(crate) fn set(&mut self, shard: u32, row: &[u32]) {
        let (filled, vacant) = self.slots_mut(shard).split_at_mut(row.len());
        filled.copy_from_slice(row);
        vacant.fill(VACANT);
    }

    pub(super) fn replace(&mut self, shard: u32, giver: u32, taker: u32) {
        let mut slots = self.slots_mut(shard).iter_mut();
        *slots.find(|node| **node == giver).expect("an owner") = taker;
    }

    /// Moves an owner to the front, and keeps the order of the others.
    pub(super) fn promote(&mut self, shard: u32, owner: u32) {
        let slots = self.slots_mut(shard);
        let place = slots.iter().position(|&node| node == owner);
        slots[..=place.expect("an owner")].rotate_right(1);
    }

    /// How many rows each node is in.
    pub(super) fn loads(&self, node_count: usize) -> Vec<u32> {
        let mut loads = vec![0; node_count];
        for &node in self.slots.iter().filter(|&&node| node != VACANT) {
            loads[node as usize] += 1;
        }
        loads
    }

    pub(super) fn sorted(&self) -> Result<Self> {
        let mut rows = memory::with_capacity(self.shard_count() as usize)?;
        rows.extend(self.slots.chunks_exact(self.width));
        rows.sort_unstable();
        let mut slots = memory::with_capacity(self.slots.len())?;
        slots.extend(rows.into_iter().flatten());
        Ok(Self { slots, ..*self })
    }

    fn slots_mut(&mut self, shard: u32) -> &mut [u32] {
        &mut self.slots[shard as usize * self.width..][..self.width]
    }
}
