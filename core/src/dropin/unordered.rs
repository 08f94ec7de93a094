//! The systems that give a key one numbered shard, and no second choice.

use std::ops::ControlFlow;

use crc::{CRC_16_XMODEM, Crc};

use crate::algorithm::{Members, Spec};
use crate::kernel::advance;
use crate::limits::MAX_SHARDS;
use crate::live::Live;
use crate::placement::{KeyHash, Placement, Probe, Visit};
use crate::{Error, ErrorCode, Result, Topology};

const REDIS_SLOTS: u32 = 16384;
static CRC16: Crc<u16> = Crc::<u16>::new(&CRC_16_XMODEM);

pub(crate) const REDIS_CLUSTER: Spec = Spec {
    name: "redis-cluster",
    members: Members::Numbered { max: MAX_SHARDS },
    options: &["hash_tags"],
    settle: settle_redis_cluster,
    build: |topology| {
        let hash = |key: &[u8]| CRC16.checksum(key).into();
        Unordered::boxed(topology, hash, 16, |hash, _| hash as u32 % REDIS_SLOTS)
    },
};

fn settle_redis_cluster(topology: &mut Topology) -> Result<()> {
    if topology.nodes.is_some() {
        return Err(Error::topology(format_args!(
            "redis-cluster gives a key's slot, not its node: give {REDIS_SLOTS} shards, not nodes"
        )));
    }
    if topology.shard_count() != REDIS_SLOTS {
        let rule = format_args!("shards must be {REDIS_SLOTS} for redis-cluster");
        return Err(Error::refusal(
            ErrorCode::InvalidShardCount,
            rule,
            topology.shard_count(),
        ));
    }
    match topology.hash_tags.take() {
        Some(false) => Err(Error::topology("hash_tags is always on in redis-cluster")),
        _ => Ok(()),
    }
}

pub(crate) const KAFKA: Spec = Spec {
    name: "kafka",
    members: Members::Numbered { max: MAX_SHARDS },
    options: &[],
    settle: |_| Ok(()),
    build: |topology| {
        let hash = |key: &[u8]| murmur2::murmur2(key, murmur2::KAFKA_SEED).into();
        Unordered::boxed(topology, hash, 32, |hash, shards| {
            (hash as u32 & 0x7fff_ffff) % shards
        })
    },
};

pub(crate) const GUAVA: Spec = Spec {
    name: "guava",
    members: Members::Numbered { max: MAX_SHARDS },
    options: &[],
    settle: |_| Ok(()),
    build: |topology| {
        let hash = |key: &[u8]| mur3::murmurhash3_x64_128(key, 0).0;
        Unordered::boxed(topology, hash, 64, guava_jump)
    },
};

/// Not the paper's Jump: it divides by the fraction, and a draw of 2^31 overflows Java's `int`.
fn guava_jump(mut state: u64, shards: u32) -> u32 {
    let mut shard = 0;
    loop {
        state = advance(state);
        let draw = ((state >> 33) as i32).wrapping_add(1);
        let fraction = f64::from(draw) / f64::from(1u32 << 31);
        let landing = f64::from(shard + 1) / fraction;
        if !(0.0..f64::from(shards)).contains(&landing) {
            return shard;
        }
        shard = landing as u32;
    }
}

struct Unordered<F> {
    key_hash: KeyHash,
    shards: u32,
    shard_of_hash: F,
}

impl<F: Fn(u64, u32) -> u32 + Send + Sync + 'static> Unordered<F> {
    fn boxed(
        topology: &Topology,
        hash: fn(&[u8]) -> u64,
        bits: u32,
        shard_of_hash: F,
    ) -> Result<Box<dyn Placement>> {
        Ok(Box::new(Self {
            key_hash: KeyHash::Other { hash, bits },
            shards: topology.shard_count(),
            shard_of_hash,
        }))
    }
}

impl<F: Fn(u64, u32) -> u32 + Send + Sync + 'static> Placement for Unordered<F> {
    fn first(&self, probe: Probe<'_>) -> u32 {
        (self.shard_of_hash)(probe.hash, self.shards)
    }

    fn walk(&self, probe: Probe<'_>, _: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        visit(self.first(probe))
    }

    fn key_hash(&self) -> KeyHash {
        self.key_hash
    }

    fn has_order(&self) -> bool {
        false
    }
}
