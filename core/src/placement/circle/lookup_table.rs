//! A small circle's owners, in a table that settles nearly every position with one load.

use super::{Point, Position};
use crate::Result;
use crate::error::memory;

/// The table of a larger circle would leave the cache.
pub(super) const MAX_POINTS: usize = 1 << 15;

/// One of the equal arcs of the circle, and the first two points from its start on.
#[derive(Clone, Copy, Default)]
#[repr(align(8))]
struct Slot {
    /// How far into the arc each point lies, rounded down; the maximum if it lies beyond.
    offsets: [u16; 2],
    shards: [u16; 2],
}

/// Answers most lookups with no search. A large circle has an empty table, and every lookup then
/// searches.
#[derive(Default)]
pub(super) struct LookupTable {
    slots: Vec<Slot>,
    slot_bits: u32,
}

impl LookupTable {
    /// Takes `count` sorted points, followed by two or more sentinels.
    pub(super) fn new<P: Position>(points: &[Point<P>], count: usize) -> Result<Self> {
        if count > MAX_POINTS || points.iter().any(|point| point.shard > u16::MAX.into()) {
            return Ok(Self::default());
        }
        let mut slots = memory::zeroed::<Slot>((4 * count).next_power_of_two())?;
        let slot_bits = slots.len().ilog2();
        let mut next = 0;
        for (number, slot) in slots.iter_mut().enumerate() {
            while locate(points[next].position, slot_bits).0 < number {
                next += 1;
            }
            let pair = [points[next], points[next + 1]];
            slot.shards = pair.map(|point| point.shard as u16);
            slot.offsets = pair.map(|point| match locate(point.position, slot_bits) {
                (own, offset) if own == number => offset,
                _ => u16::MAX,
            });
        }
        Ok(Self { slots, slot_bits })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.slots)
    }

    /// The position's owner, unless it lies past its slot's second point, or so near a point that
    /// the offsets cannot tell them apart.
    #[inline(always)]
    pub(super) fn owner(&self, position: impl Position) -> Option<u32> {
        let (number, offset) = locate(position, self.slot_bits);
        let Slot { offsets, shards } = self.slots.get(number)?;
        let shard = shards[usize::from(offset > offsets[0])];
        (offset != offsets[0] && offset < offsets[1]).then_some(shard.into())
    }
}

/// A position's slot, and its offset there.
#[inline(always)]
fn locate(position: impl Position, slot_bits: u32) -> (usize, u16) {
    let scaled = u64::from(position.top_32_bits()) << slot_bits;
    ((scaled >> 32) as usize, (scaled >> 16) as u16)
}
