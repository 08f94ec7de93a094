//! Sorts the positions of a batch's keys by their homes.

use smallvec::SmallVec;

use crate::Result;

/// Stands for the home of a key that is left out of a map.
pub(super) const NO_HOME: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Slot {
    home: u32,
    /// First the count of the home's keys, and then where in the words its next position goes.
    cursor: usize,
}

/// Appends one map, as [`OpenBatch::maps`](super::OpenBatch::maps) lays it out. The caller has
/// reserved room for it. There are at most `home_count` different `homes`.
///
/// This is a counting sort. Its counts are in a hash table, so that its time follows the batch and
/// not the cluster. Homes' numbers are consecutive, so they serve as their own hashes.
pub(super) fn add_groups(homes: &[u32], home_count: usize, words: &mut Vec<u32>) -> Result<()> {
    let most_groups = homes.len().min(home_count);
    let slot_count = (2 * most_groups).next_power_of_two();
    let (mut slots, mut order) = (
        SmallVec::<[Slot; 64]>::new(),
        SmallVec::<[usize; 32]>::new(),
    );
    let has_room = slots
        .try_reserve(slot_count)
        .and(order.try_reserve(most_groups));
    has_room.map_err(|_| crate::Error::out_of_memory())?;
    slots.resize(
        slot_count,
        Slot {
            home: NO_HOME,
            cursor: 0,
        },
    );
    let slots = &mut slots[..];

    for &home in homes.iter().filter(|&&home| home != NO_HOME) {
        let index = find(slots, home);
        if slots[index].home == NO_HOME {
            slots[index].home = home;
            order.push(index);
        }
        slots[index].cursor += 1;
    }

    words.push(order.len() as u32);
    let mut end = words.len();
    let key_count: usize = order.iter().map(|&index| slots[index].cursor).sum();
    words.resize(end + 2 * order.len() + key_count, 0);
    let words = &mut words[..];
    for &index in &order {
        let Slot {
            home,
            cursor: count,
        } = slots[index];
        words[end..end + 2].copy_from_slice(&[home, count as u32]);
        slots[index].cursor = end + 2;
        end += 2 + count;
    }

    for (&home, position) in homes.iter().zip(0..).filter(|(home, _)| **home != NO_HOME) {
        let cursor = &mut slots[find(slots, home)].cursor;
        words[*cursor] = position;
        *cursor += 1;
    }
    Ok(())
}

/// The home's slot, or the empty one that it would take. At least half of the slots are empty.
#[inline(always)]
fn find(slots: &[Slot], home: u32) -> usize {
    let mask = slots.len() - 1;
    let mut index = home as usize & mask;
    while slots[index].home != home && slots[index].home != NO_HOME {
        index = (index + 1) & mask;
    }
    index
}
