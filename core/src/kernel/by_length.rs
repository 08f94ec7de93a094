//! Takes a block's keys in order of length, so that the predictor knows a hash's branches.

use super::KeySource;
use crate::Result;

/// The most keys of one call.
pub(crate) const BLOCK_KEYS: usize = 256;
/// Longer keys are taken together, last.
const LONGEST: usize = 127;
/// Fewer keys share too few lengths to pay for the sort.
const FEWEST_KEYS: usize = 64;

/// Fills `results` with `map` of each key. An error is that of the first bad key.
#[inline(always)]
pub(crate) fn map_by_length<T>(
    keys: &impl KeySource,
    results: &mut [T],
    map: impl Fn(&[u8]) -> T,
) -> Result<()> {
    let count = results.len();
    let mut take = |index: usize| keys.lend(index, |key| results[index] = map(key));
    if count < FEWEST_KEYS || looks_uniform(keys) {
        return (0..count).try_for_each(take);
    }
    let mut lengths = [0; BLOCK_KEYS];
    for (index, length) in lengths[..count].iter_mut().enumerate() {
        keys.lend(index, |key| *length = key.len().min(LONGEST) as u8)?;
    }
    let order = counting_sort(&lengths[..count]);
    order[..count]
        .iter()
        .try_for_each(|&index| take(index.into()))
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
    // A place wraps only after the block's last.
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
