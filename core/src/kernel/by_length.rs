//! Takes a block's keys in order of length, so that the predictor knows XXH64's branches.
//! That saves up to a third of the hash on mixed lengths. A hash that takes a byte at a time gains
//! nothing from this.

use xxhash_rust::xxh64::xxh64;

use super::{BLOCK_KEYS, KeySource};
use crate::Result;

/// Longer keys are taken together, last.
const LONGEST: usize = 127;
/// Fewer keys share too few lengths to pay for the sort.
const FEWEST_KEYS: usize = 64;

/// An error is that of the first bad key.
#[inline(always)]
pub(super) fn xxh64_many(keys: &impl KeySource, hashes: &mut [u64]) -> Result<()> {
    let count = hashes.len();
    let mut take = |turn: usize, index: usize| {
        keys.prefetch_next(turn);
        keys.lend(index, |key| hashes[index] = xxh64(key, 0))
    };
    if count < FEWEST_KEYS || looks_uniform(keys) {
        return (0..count).try_for_each(|index| take(index, index));
    }
    let mut lengths = [0; BLOCK_KEYS];
    for (index, length) in lengths[..count].iter_mut().enumerate() {
        keys.lend(index, |key| *length = key.len().min(LONGEST) as u8)?;
    }
    let order = counting_sort(&lengths[..count]);
    (0..count).try_for_each(|turn| take(turn, order[turn].into()))
}

#[inline(always)]
fn looks_uniform(keys: &impl KeySource) -> bool {
    let lengths = [0, 1, 2, 3, 4, 5].map(|index| {
        let mut length = 0;
        // A bad key is reported when it is taken.
        let _ = keys.lend(index, |key| length = key.len());
        length
    });
    lengths == [lengths[0]; 6]
}

fn counting_sort(lengths: &[u8]) -> [u8; BLOCK_KEYS] {
    // A block has up to 256 keys, so a `u8` holds every place. It can wrap only when it steps past the
    // last one, and that value is never used.
    let mut places = [0u8; LONGEST + 1];
    let mut ranks = [0; BLOCK_KEYS];
    for (rank, &length) in ranks.iter_mut().zip(lengths) {
        let seen = &mut places[usize::from(length) & LONGEST];
        (*rank, *seen) = (*seen, seen.wrapping_add(1));
    }
    let mut before = 0u8;
    for place in &mut places {
        (*place, before) = (before, before.wrapping_add(*place));
    }
    let mut order = [0; BLOCK_KEYS];
    for (index, (&length, rank)) in lengths.iter().zip(ranks).enumerate() {
        let place = places[usize::from(length) & LONGEST].wrapping_add(rank);
        order[usize::from(place)] = index as u8;
    }
    order
}
