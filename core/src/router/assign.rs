//! Bounded loads: Mirrokni, Thorup and Zadimoghaddam, "Consistent Hashing with Bounded Loads"
//! (arXiv 1608.01350).

use std::collections::{HashMap, HashSet};
use std::ops::ControlFlow;

use super::{Router, capacity, check_max_load};
use crate::error::memory;
use crate::placement::{Live, Probe};
use crate::{KeyBuffer, Keys, Result, xxh64};

/// The `max_load` that every language's `assign` takes by default.
pub const DEFAULT_MAX_LOAD: f64 = 1.25;

impl Router {
    /// A shard for each key, with none holding more than `max_load` times its share, rounded up.
    ///
    /// A key's shard depends on the set of keys but not on their order. A repeated key counts once.
    /// A pinned key goes to its pin, however full that is.
    ///
    /// ```
    /// let router = shardwise::Router::new(shardwise::Topology::shards(2))?;
    /// let shards = router.assign(&["a", "b", "c", "d"], 1.0)?;
    /// assert_eq!(shards.iter().filter(|&&shard| shard == 0).count(), 2);
    /// # Ok::<(), shardwise::Error>(())
    /// ```
    pub fn assign(&self, keys: &(impl Keys + ?Sized), max_load: f64) -> Result<Vec<u32>> {
        check_max_load(max_load)?;
        self.require_no_table("assign", "shard_many or node_many")?;
        self.require_order("assign")?;
        self.require_columns(keys.column_count())?;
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

        let mut shards = self.shard_many(keys)?;
        let is_pinned = |copies: &&[(u64, usize)]| {
            self.has_pins() && matches!(self.leads_of(keys.key(copies[0].1)), Ok([_, ..]))
        };
        // A pin may name a node that has no share. Its keys are then no part of anyone's total.
        let mut pinned = Vec::new();
        for copies in distinct().filter(is_pinned) {
            memory::push(&mut pinned, shards[copies[0].1])?;
        }
        let uncounted = pinned.extract_if(.., |shard| !self.is_live(*shard)).count();
        let mut loads = Loads::new(self, distinct().count() - uncounted, max_load)?;
        pinned
            .into_iter()
            .try_for_each(|shard| loads.add_key(shard))?;
        let mut overflows = HashMap::<(u64, Vec<u8>), Overflow>::new();
        for copies in distinct().filter(|copies| !is_pinned(copies)) {
            let index = copies[0].1;
            let mut shard = shards[index];
            if !loads.has_room(shard) {
                overflows.try_reserve(1)?;
                shard = self.with_probe(keys.key(index), |probe| {
                    let overflow = overflows.entry((probe.hash, probe.key.to_vec()));
                    overflow.or_default().next_shard(probe, &loads)
                })??;
            }
            loads.add_key(shard)?;
            copies.iter().for_each(|&(_, index)| shards[index] = shard);
        }
        Ok(shards)
    }
}

/// How many keys each shard has been given.
struct Loads<'a> {
    router: &'a Router,
    /// The capacity of a shard whose share is 1.
    whole_capacity: f64,
    counts: HashMap<u32, usize>,
    /// Every shard with room, and a few without, so that a search need not rank the full ones.
    candidates: Live,
    full_candidates: u32,
}

impl<'a> Loads<'a> {
    fn new(router: &'a Router, key_count: usize, max_load: f64) -> Result<Self> {
        let mut counts = HashMap::new();
        counts.try_reserve(key_count.min(router.live_count() as usize))?;
        Ok(Self {
            router,
            whole_capacity: max_load * key_count as f64,
            counts,
            candidates: router.0.live.try_clone()?,
            full_candidates: 0,
        })
    }

    fn capacity(&self, shard: u32) -> f64 {
        capacity(self.whole_capacity, self.router.share(shard))
    }

    /// Whether a live shard can take another key. An empty shard always can.
    fn has_room(&self, shard: u32) -> bool {
        let count = self.counts.get(&shard);
        count.is_none_or(|&count| (count as f64) < self.capacity(shard))
    }

    fn add_key(&mut self, shard: u32) -> Result<()> {
        let capacity = self.capacity(shard);
        let count = self.counts.entry(shard).or_default();
        *count += 1;
        // Pinned keys may go on arriving after the one that fills a shard.
        self.full_candidates += u32::from(*count as f64 == capacity.max(1.0));
        // Each pass drops a fixed part of the candidates, so all of them together take linear time.
        if self.full_candidates > self.candidates.count() / 8 {
            self.candidates = self.candidates.filtered(|shard| self.has_room(shard))?;
            self.full_candidates = 0;
        }
        Ok(())
    }
}

/// The keys that found their shard full and have one order, as those with one hash tag do. They
/// read that order ahead, so that each need not walk it from its start.
#[derive(Default)]
struct Overflow {
    key_count: usize,
    /// The next shards of the order that had room when it was read, the last first.
    ahead: Vec<u32>,
}

impl Overflow {
    fn next_shard(&mut self, probe: Probe<'_>, loads: &Loads<'_>) -> Result<u32> {
        self.key_count += 1;
        while self.ahead.pop_if(|shard| !loads.has_room(*shard)).is_some() {}
        if self.ahead.is_empty() {
            self.read_ahead(probe, loads)?;
        }
        Ok(*self.ahead.last().expect("the capacities hold every key"))
    }

    /// Reads as many shards ahead as the group has had keys. That doubles each time, so a large
    /// group walks its order only a few times.
    fn read_ahead(&mut self, probe: Probe<'_>, loads: &Loads<'_>) -> Result<()> {
        let wanted = self.key_count;
        let mut seen = HashSet::new();
        seen.try_reserve(wanted)?;
        self.ahead.try_reserve(wanted)?;
        let router = loads.router;
        let mut visit = |shard| {
            let is_open = router.is_live(shard) && loads.has_room(shard);
            if is_open && seen.insert(shard) {
                self.ahead.push(shard);
            }
            match self.ahead.len() == wanted {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        };
        let _ = (router.0.placement).walk(probe, &loads.candidates, &mut visit);
        self.ahead.reverse();
        Ok(())
    }
}
