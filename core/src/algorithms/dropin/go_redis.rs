//! go-redis's `Ring`: despite the name, rendezvous hashing over the shards' names. One
//! multiplication a node for each key.

use std::cmp::Reverse;
use std::hint::select_unpredictable;
use std::ops::ControlFlow;

use xxhash_rust::xxh64::xxh64;

use crate::error::memory;
use crate::placement::ranked::walk_by_rank;
use crate::placement::{Live, Placement, Probe, Spec, Visit};
use crate::topology::{Declaration, Down, HASH_TAGS, Members, Mode, Weights};
use crate::{Node, kernel};

const LANES: usize = 32;
const MODE: Mode = Mode::new(Weights::None, Down::Taken);

const DECLARATION: Declaration = Declaration {
    options: &[HASH_TAGS.always_on()],
    ..Declaration::new("go-redis", Members::Listed, MODE)
};

pub(crate) const SPEC: Spec = Spec::new(DECLARATION, |document| {
    let seed = |node: &Node| Ok(xorshift(xxh64(node.name.as_bytes(), 0)));
    let seeds = memory::copy_each(document.nodes(), seed)?;
    Ok(Box::new(GoRedis { seeds }))
});

struct GoRedis {
    /// Each name's hash, after [`xorshift`].
    seeds: Vec<u64>,
}

/// A score is one step of xorshift64* from the XOR of two hashes. The shifts distribute over XOR,
/// so each hash takes them in advance.
fn xorshift(mut bits: u64) -> u64 {
    bits ^= bits >> 12;
    bits ^= bits << 25;
    bits ^ bits >> 27
}

fn score(key: u64, seed: u64) -> u64 {
    (key ^ seed).wrapping_mul(2_685_821_657_736_338_717)
}

impl GoRedis {
    #[inline(always)]
    fn first_of_each(&self, hashes: &[u64; LANES]) -> [u32; LANES] {
        let (keys, mut highest, mut best) = (hashes.map(xorshift), [0; LANES], [0; LANES]);
        for (&seed, shard) in self.seeds.iter().zip(0u64..) {
            for lane in 0..LANES {
                let score = score(keys[lane], seed);
                best[lane] = select_unpredictable(score > highest[lane], shard, best[lane]);
                highest[lane] = highest[lane].max(score);
            }
        }
        best.map(|shard| shard as u32)
    }
}

impl Placement for GoRedis {
    fn first(&self, probe: Probe<'_>) -> u32 {
        let (key, shards) = (xorshift(probe.hash), self.seeds.iter().zip(0..));
        let best = shards.min_by_key(|&(&seed, _)| Reverse(score(key, seed)));
        best.expect("a topology has a node").1
    }

    fn first_many(&self, hashes: &[u64], out: &mut [u32]) {
        kernel::in_vector_lanes(
            hashes,
            out,
            #[inline(always)]
            |hashes| self.first_of_each(hashes),
            |hash| self.first_of_hash(hash),
        );
    }

    fn walk(&self, probe: Probe<'_>, live: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        let key = xorshift(probe.hash);
        let rank = |shard: u32| score(key, self.seeds[shard as usize]);
        walk_by_rank(live.iter(), rank, visit)
    }
}
