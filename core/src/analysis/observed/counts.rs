//! The shard counts that could lie behind the shard numbers that were seen.

use crate::error::limits::MAX_SHARDS;
use crate::kernel::sorting;

/// Every count is tried up to this far above the highest shard seen; beyond, only round ones.
const NEAR_COUNTS: u64 = 256;
/// A sample of k keys misses the top 14/k of the shards less than once in a million times, so the
/// count is not sought above that.
const UNSEEN_SPAN: u64 = 14;
/// A stale key can lie on a shard that no longer exists, so any of this many of the highest shards
/// seen may be the last.
const STALE_SHARDS: usize = 16;

/// The shard counts to try, the likeliest first. `highest` is of all the observations, and
/// `sampled` holds one or more.
pub(super) fn likely_counts(sampled: &[u32], highest: u32) -> Vec<u32> {
    let mut shards: Vec<u64> = sampled.iter().map(|&shard| shard.into()).collect();
    shards.sort_unstable();
    let above_all = u64::from(highest) + 1;
    let least = shards[shards.len() * 9 / 10] + 1;
    let most = above_all + above_all * UNSEEN_SPAN / shards.len() as u64 + 4;
    shards.dedup();

    let past_stale = shards
        .iter()
        .rev()
        .take(STALE_SHARDS)
        .map(|shard| shard + 1);
    let beside_powers = (1..=31).flat_map(|power| [(1 << power) - 1, (1 << power) + 1]);
    let mut counts: Vec<u32> = (above_all..above_all + NEAR_COUNTS)
        .chain(past_stale)
        .chain(round_counts())
        .chain(beside_powers)
        .filter(|count| (least..=most.min(MAX_SHARDS.into())).contains(count))
        .map(|count| count as u32)
        .collect();
    let is_round = |count: u32| round_counts().any(|round| round == u64::from(count));
    sorting::by_key(&mut counts, |&count| {
        (count <= highest, count > 64 && !is_round(count), count)
    });
    counts.dedup();
    counts
}

/// Powers of two, and numbers like 300 and 2,000.
fn round_counts() -> impl Iterator<Item = u64> {
    let decimal = (1..=9).flat_map(|zeros| (1..=9).map(move |digit| digit * 10u64.pow(zeros)));
    (0..31).map(|power| 1 << power).chain(decimal)
}
