//! Replicas: distinct live shards in order of preference, spread over zones.

use std::collections::{HashMap, HashSet};
use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::Router;
use super::zones::ShardZones;
use crate::error::limits::{MANY_SHARDS, MAX_REPLICAS, MAX_REPLICAS_OF_MANY_SHARDS};
use crate::error::memory;
use crate::kernel::BLOCK_KEYS;
use crate::key::PlainKey;
use crate::key::blocks::Block;
use crate::placement::{KeyHash, Probe};
use crate::{Error, ErrorCode, Key, Keys, Result, convert};

/// Up to this many replicas lie on the stack, and are searched one by one.
pub const FEW_REPLICAS: usize = 16;

/// One key's shards, or indexes of nodes.
pub type Replicas = SmallVec<[u32; FEW_REPLICAS]>;

impl Router {
    /// `count` distinct live shards for the key, starting with its own and using every zone
    /// before one is repeated. Fails if fewer are live.
    ///
    /// ```
    /// let router = shardwise::Router::new(shardwise::Topology::shards(1024))?;
    /// assert_eq!(router.replica_shards("user:123", 3)?[0], 928);
    /// # Ok::<(), shardwise::Error>(())
    /// ```
    pub fn replica_shards(&self, key: impl Key, count: usize) -> Result<Vec<u32>> {
        self.replica_numbers(key, count, false)
            .map(Replicas::into_vec)
    }

    /// Each key's [`replica_shards`](Self::replica_shards), end to end: `count` for the first
    /// key, then `count` for the next.
    ///
    /// ```
    /// let router = shardwise::Router::new(shardwise::Topology::shards(1024))?;
    /// let shards = router.replica_shards_many(&["user:123", "a"], 3)?;
    /// assert_eq!(shards.chunks(3).map(|row| row[0]).collect::<Vec<_>>(), [928, 894]);
    /// # Ok::<(), shardwise::Error>(())
    /// ```
    pub fn replica_shards_many(
        &self,
        keys: &(impl Keys + ?Sized),
        count: usize,
    ) -> Result<Vec<u32>> {
        self.require_replicas(count)?;
        self.require_columns(keys.column_count())?;
        let mut shards = memory::zeroed(keys.count().saturating_mul(count))?;
        if self.0.key_hash == KeyHash::None || self.has_pins() {
            for (index, row) in shards.chunks_mut(count).enumerate() {
                let placed = PlainKey::at(keys, index, |key| self.place_replicas(key, row));
                placed.flatten().map_err(|error| error.at_index(index))?;
            }
            return Ok(shards);
        }
        let mut hashes = [0; BLOCK_KEYS];
        for (number, rows) in shards.chunks_mut(count * BLOCK_KEYS).enumerate() {
            let hashes = &mut hashes[..rows.len() / count];
            self.hash_block(&Block::new(keys, number * BLOCK_KEYS), hashes)?;
            for (row, &hash) in rows.chunks_mut(count).zip(&*hashes) {
                self.fill_replicas(&[], Probe::of_hash(hash), row);
            }
        }
        Ok(shards)
    }

    /// The key's [`replica_shards`](Self::replica_shards), or with `to_nodes` its
    /// [`replica_node_indexes`](Self::replica_node_indexes). Not a stable interface.
    #[doc(hidden)]
    #[inline]
    pub fn replica_numbers(&self, key: impl Key, count: usize, to_nodes: bool) -> Result<Replicas> {
        if to_nodes {
            self.names()?;
            if let Some(serving) = self.serving() {
                let (entry, mut nodes) = (self.try_entry(key)?, Replicas::new());
                serving.add_replicas(entry, convert::replica_count(count as i128)?, &mut nodes)?;
                return Ok(nodes);
            }
        }
        self.require_replicas(count)?;
        self.require_columns(key.column_count())?;
        let mut shards = Replicas::from_elem(0, count);
        PlainKey::of(key, |key| self.place_replicas(key, &mut shards))?;
        Ok(shards)
    }

    fn place_replicas(&self, key: &PlainKey<'_>, out: &mut [u32]) -> Result<()> {
        let leads = self.leads_of(key)?;
        self.with_probe(key, |probe| self.fill_replicas(leads, probe, out))
    }

    #[inline]
    pub(crate) fn require_replicas(&self, count: usize) -> Result<()> {
        self.require_no_table("replica_shards", "replica_nodes")?;
        convert::replica_count(count as i128)?;
        let live_count = self.live_count() as usize;
        if count > live_count {
            let rule = format_args!("replicas must be at most {live_count}, the live shards");
            return Err(Error::refusal(ErrorCode::InvalidReplicaCount, rule, count));
        }
        if count > MAX_REPLICAS {
            return Err(Error::limit(format_args!(
                "replicas is over the limit of {MAX_REPLICAS}"
            )));
        }
        if count > MAX_REPLICAS_OF_MANY_SHARDS && self.shard_count() > MANY_SHARDS {
            return Err(Error::limit(format_args!(
                "replicas is over the limit of {MAX_REPLICAS_OF_MANY_SHARDS} for more than {MANY_SHARDS} shards"
            )));
        }
        if count > 1 {
            self.require_order("replicas")?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn fill_replicas(&self, leads: &[u32], probe: Probe<'_>, out: &mut [u32]) {
        if !leads.is_empty() || !self.0.placement.own_replicas(probe, out) {
            self.fill_spread(leads, probe, &self.0.zones, out);
        }
    }

    /// Gives how many replicas it found, which is too few if the algorithm has no second choice. The key's
    /// order starts with the `leads` of its pin.
    ///
    /// A shard's round is how many of its zone came before it. Every round is taken whole but the
    /// last, so a zone that is passed over once is never taken again, and only chosen shards count.
    pub(super) fn fill_spread(
        &self,
        leads: &[u32],
        probe: Probe<'_>,
        zones: &ShardZones,
        out: &mut [u32],
    ) -> usize {
        let beside_live = leads.first().copied().filter(|&lead| !self.is_live(lead));
        let (last_round, mut room_in_last) = zones.last_round(out.len(), beside_live);
        if last_round == 0 && zones.fit_a_word() && leads.is_empty() {
            return self.fill_from_distinct_zones(probe, zones, out);
        }
        let mut many = (out.len() > FEW_REPLICAS).then(Many::default);
        let (mut rounds, mut filled) = (SmallVec::<[(usize, u32); FEW_REPLICAS]>::new(), 0);
        let mut visit = |shard| {
            let round = match &many {
                None => round_among(&out[..filled], shard, zones),
                Some(many) => many.round(shard, zones),
            };
            if round < last_round || (round == last_round && room_in_last > 0) {
                room_in_last -= usize::from(round == last_round);
                out[filled] = shard;
                filled += 1;
                if last_round > 0 {
                    rounds.push((round, shard));
                }
                if let Some(many) = &mut many {
                    many.add(shard, zones);
                }
                if filled == out.len() {
                    return ControlFlow::Break(());
                }
            }
            ControlFlow::Continue(())
        };
        if leads.iter().copied().try_for_each(&mut visit).is_continue() {
            self.walk_live(probe, visit);
        }
        rounds.sort_by_key(|&(round, _)| round);
        for (slot, (_, shard)) in out.iter_mut().zip(rounds) {
            *slot = shard;
        }
        filled
    }

    /// The usual case, with no branch on whether a shard is taken, which no predictor can learn.
    fn fill_from_distinct_zones(
        &self,
        probe: Probe<'_>,
        zones: &ShardZones,
        out: &mut [u32],
    ) -> usize {
        let (mut used_zones, mut filled) = (0u64, 0);
        self.walk_live(probe, |shard| {
            let zone = 1 << zones.of(shard);
            out[filled] = shard;
            filled += usize::from(used_zones & zone == 0);
            used_zones |= zone;
            match filled == out.len() {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        });
        filled
    }
}

/// The round of a shard that is chosen already.
const NO_ROUND: usize = usize::MAX;

#[inline(always)]
fn round_among(chosen: &[u32], shard: u32, zones: &ShardZones) -> usize {
    let zone = zones.of(shard);
    chosen.iter().fold(0, |round: usize, &other| {
        let step = usize::from(zones.of(other) == zone);
        round.saturating_add(if other == shard { NO_ROUND } else { step })
    })
}

/// The chosen shards, where there are too many to search.
#[derive(Default)]
struct Many {
    shards: HashSet<u32>,
    count_in_zone: HashMap<u32, usize>,
}

impl Many {
    fn round(&self, shard: u32, zones: &ShardZones) -> usize {
        match self.shards.contains(&shard) {
            true => NO_ROUND,
            false => *self.count_in_zone.get(&zones.of(shard)).unwrap_or(&0),
        }
    }

    fn add(&mut self, shard: u32, zones: &ShardZones) {
        self.shards.insert(shard);
        *self.count_in_zone.entry(zones.of(shard)).or_default() += 1;
    }
}
