//! go-redis's `Ring`: despite the name, rendezvous hashing over the shards' names. One
//! multiplication a node for each key.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use xxhash_rust::xxh64::xxh64;

use crate::error::memory;
use crate::placement::ranked::walk_by_rank;
use crate::placement::{Live, Placement, Probe, Spec, Visit};
use crate::topology::{Declaration, Down, HASH_TAGS, Members, Mode, Weights};

const MODE: Mode = Mode::new(Weights::None, Down::Taken);

const DECLARATION: Declaration = Declaration {
    options: &[HASH_TAGS.always_on()],
    ..Declaration::new("go-redis", Members::Listed, MODE)
};

pub(crate) const SPEC: Spec = Spec::new(DECLARATION, |document| {
    let name_hashes =
        memory::copy_each(document.nodes(), |node| Ok(xxh64(node.name.as_bytes(), 0)))?;
    Ok(Box::new(GoRedis { name_hashes }))
});

struct GoRedis {
    name_hashes: Vec<u64>,
}

/// One step of xorshift64*.
fn score(key_hash: u64, name_hash: u64) -> u64 {
    let mut bits = key_hash ^ name_hash;
    bits ^= bits >> 12;
    bits ^= bits << 25;
    bits ^= bits >> 27;
    bits.wrapping_mul(2_685_821_657_736_338_717)
}

impl Placement for GoRedis {
    fn first(&self, probe: Probe<'_>) -> u32 {
        let shards = self.name_hashes.iter().zip(0..);
        let best = shards.min_by_key(|&(&name, _)| Reverse(score(probe.hash, name)));
        best.expect("a topology has a node").1
    }

    fn walk(&self, probe: Probe<'_>, live: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        let rank = |shard: u32| score(probe.hash, self.name_hashes[shard as usize]);
        walk_by_rank(live.iter(), rank, visit)
    }
}
