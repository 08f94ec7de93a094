//! An order of preference for the algorithms that name only one shard for a hash.

use std::ops::ControlFlow;

use super::ranked::walk_by_rank;
use super::{Live, Visit, steps};
use crate::kernel::mix::{mix, splitmix};
use crate::xxh64;

const REHASHES: u64 = 63;

/// `place`'s shard for the hash, then for its rehashes, then every shard by a score.
///
/// Adding a shard keeps the order of the old ones within each of these three parts, but in the
/// first two the new shard can take an old one's place.
pub(crate) fn walk(
    hash: u64,
    place: impl Fn(u64) -> u32,
    live: &Live,
    visit: &mut Visit<'_>,
) -> ControlFlow<()> {
    visit(place(hash))?;
    // Hashed again, so that the rehashes share no bits with what `place` draws from the hash.
    let seed = xxh64(hash.to_le_bytes());
    for rehash in 1..=REHASHES {
        steps::count_one();
        visit(place(mix(seed.wrapping_add(rehash))))?;
    }
    walk_by_rank(
        live.iter(),
        |shard| splitmix(hash, u64::from(shard) + 1),
        visit,
    )
}
