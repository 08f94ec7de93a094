//! Bounded loads: Mirrokni, Thorup and Zadimoghaddam, "Consistent Hashing with Bounded Loads"
//! (arXiv 1608.01350).

use std::collections::HashMap;

use super::Router;
use crate::{Error, KeyBuffer, Keys, Result, memory, xxh64};

/// The `max_load` that every language's `assign` takes by default.
pub const DEFAULT_MAX_LOAD: f64 = 1.25;

/// Keeps a rounding error from raising a whole capacity by one. The capacities still add up to
/// at least the keys, since it takes less than one key from their sum.
const ROUNDING_MARGIN: f64 = 1.0 - 1.0 / (1u64 << 40) as f64;

impl Router {
    /// A shard for each key, with none holding more than `max_load` times its share, rounded up.
    ///
    /// A key's shard depends on the set of keys but not on their order. A repeated key counts once.
    ///
    /// ```
    /// let router = shardwise::Router::new(shardwise::Topology::shards(2))?;
    /// let shards = router.assign(&["a", "b", "c", "d"], 1.0)?;
    /// assert_eq!(shards.iter().filter(|&&shard| shard == 0).count(), 2);
    /// # Ok::<(), shardwise::Error>(())
    /// ```
    pub fn assign(&self, keys: &(impl Keys + ?Sized), max_load: f64) -> Result<Vec<u32>> {
        if !(max_load.is_finite() && max_load >= 1.0) {
            return Err(Error::max_load(max_load));
        }
        self.require_order("assign")?;
        // Keys are read several times, and a host's buffer may change between the readings.
        let mut copy = KeyBuffer::new();
        for index in 0..keys.count() {
            keys.with_key(index, |key| copy.push(key))
                .map_err(|error| error.at_index(index))??;
        }
        self.assign_copied(&copy, max_load)
    }

    fn assign_copied(&self, keys: &KeyBuffer, max_load: f64) -> Result<Vec<u32>> {
        let mut order = memory::with_capacity(keys.len())?;
        order.extend((0..keys.len()).map(|index| (xxh64(keys.key(index)), index)));
        let compare = |left: &(u64, usize), right: &(u64, usize)| {
            left.0
                .cmp(&right.0)
                .then_with(|| keys.key(left.1).cmp(keys.key(right.1)))
        };
        order.sort_unstable_by(compare);
        let distinct = || order.chunk_by(|left, right| compare(left, right).is_eq());
        let key_count = distinct().count();
        let capacity =
            |shard| (max_load * key_count as f64 * self.share(shard) * ROUNDING_MARGIN).ceil();

        let mut shards = self.shard_many(keys)?;
        let mut loads = HashMap::<u32, usize>::new();
        loads.try_reserve(key_count.min(self.live_count() as usize))?;
        for copies in distinct() {
            let has_room = |shard| {
                loads
                    .get(&shard)
                    .is_none_or(|&load| (load as f64) < capacity(shard))
            };
            let index = copies[0].1;
            let shard = match shards[index] {
                own if has_room(own) => own,
                _ => self.first_accepted(self.probe(keys.key(index)), has_room),
            };
            *loads.entry(shard).or_default() += 1;
            copies.iter().for_each(|&(_, index)| shards[index] = shard);
        }
        Ok(shards)
    }
}
