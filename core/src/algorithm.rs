//! The algorithms by name, and what each one takes.

use std::fmt;
use std::str::FromStr;

#[cfg(feature = "drop-in")]
use crate::dropin;
use crate::placement::{self, Placement};
use crate::wording::{quoted, suggestion};
use crate::{Error, Result, Topology};

/// A way to place keys. A released algorithm's placements never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Lamping and Veach's Jump, over numbered shards.
    Jump,
    /// Ertl's JumpBackHash, over numbered shards, in constant time.
    JumpBack,
    /// Dropbox's permutation hash, over up to 65,535 numbered shards.
    Permutation,
    /// A ring of virtual points, with weights and explicit tokens.
    Ring,
    /// Weighted rendezvous hashing.
    Rendezvous,
    /// libmemcached's ketama, weighted or not.
    #[cfg(feature = "drop-in")]
    Libmemcached,
    /// twemproxy's `distribution: ketama`.
    #[cfg(feature = "drop-in")]
    Twemproxy,
    /// spymemcached's `KetamaNodeLocator`.
    #[cfg(feature = "drop-in")]
    Spymemcached,
    /// The npm package `hashring`.
    #[cfg(feature = "drop-in")]
    NodeHashring,
    /// The Python package `uhashring`.
    #[cfg(feature = "drop-in")]
    Uhashring,
    /// nginx's `hash … consistent`.
    #[cfg(feature = "drop-in")]
    Nginx,
    /// pymemcache's `HashClient`.
    #[cfg(feature = "drop-in")]
    Pymemcache,
    /// Redis Cluster's 16,384 slots.
    #[cfg(feature = "drop-in")]
    RedisCluster,
    /// The Kafka Java client's partitioner for keyed records. Not consistent.
    #[cfg(feature = "drop-in")]
    Kafka,
    /// Guava's `consistentHash` of `murmur3_128`.
    #[cfg(feature = "drop-in")]
    Guava,
}

impl Algorithm {
    /// Every algorithm of this build.
    pub const ALL: &'static [Self] = &[
        Self::Jump,
        Self::JumpBack,
        Self::Permutation,
        Self::Ring,
        Self::Rendezvous,
        #[cfg(feature = "drop-in")]
        Self::Libmemcached,
        #[cfg(feature = "drop-in")]
        Self::Twemproxy,
        #[cfg(feature = "drop-in")]
        Self::Spymemcached,
        #[cfg(feature = "drop-in")]
        Self::NodeHashring,
        #[cfg(feature = "drop-in")]
        Self::Uhashring,
        #[cfg(feature = "drop-in")]
        Self::Nginx,
        #[cfg(feature = "drop-in")]
        Self::Pymemcache,
        #[cfg(feature = "drop-in")]
        Self::RedisCluster,
        #[cfg(feature = "drop-in")]
        Self::Kafka,
        #[cfg(feature = "drop-in")]
        Self::Guava,
    ];

    /// The name that a topology uses.
    pub fn name(self) -> &'static str {
        self.spec().name
    }

    /// Whether keys are hashed by their tags with no `hash_tags` in the topology.
    pub(crate) fn always_has_hash_tags(self) -> bool {
        match self {
            #[cfg(feature = "drop-in")]
            Self::RedisCluster => true,
            _ => false,
        }
    }

    pub(crate) fn spec(self) -> &'static Spec {
        match self {
            Self::Jump => &placement::jump::SPEC,
            Self::JumpBack => &placement::jumpback::SPEC,
            Self::Permutation => &placement::permutation::SPEC,
            Self::Ring => &placement::ring::SPEC,
            Self::Rendezvous => &placement::rendezvous::SPEC,
            #[cfg(feature = "drop-in")]
            Self::Libmemcached => &dropin::ketama::LIBMEMCACHED,
            #[cfg(feature = "drop-in")]
            Self::Twemproxy => &dropin::ketama::TWEMPROXY,
            #[cfg(feature = "drop-in")]
            Self::Spymemcached => &dropin::ketama::SPYMEMCACHED,
            #[cfg(feature = "drop-in")]
            Self::NodeHashring => &dropin::ketama::NODE_HASHRING,
            #[cfg(feature = "drop-in")]
            Self::Uhashring => &dropin::uhashring::SPEC,
            #[cfg(feature = "drop-in")]
            Self::Nginx => &dropin::nginx::SPEC,
            #[cfg(feature = "drop-in")]
            Self::Pymemcache => &dropin::pymemcache::SPEC,
            #[cfg(feature = "drop-in")]
            Self::RedisCluster => &dropin::unordered::REDIS_CLUSTER,
            #[cfg(feature = "drop-in")]
            Self::Kafka => &dropin::unordered::KAFKA,
            #[cfg(feature = "drop-in")]
            Self::Guava => &dropin::unordered::GUAVA,
        }
    }
}

impl FromStr for Algorithm {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = || Self::ALL.iter().copied();
        known()
            .find(|algorithm| algorithm.name() == name)
            .ok_or_else(|| {
                let hint = suggestion(name, known().map(Self::name));
                Error::topology(format_args!("unknown algorithm {}{hint}", quoted(name)))
            })
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// What a topology may hold for an algorithm, and how its placement is built.
pub(crate) struct Spec {
    pub(crate) name: &'static str,
    pub(crate) members: Members,
    /// The optional fields that it honours, of the topology and of a node. Others are refused.
    pub(crate) options: &'static [&'static str],
    /// Checks what only this algorithm knows of a topology, and drops its own options where they
    /// have their default values.
    pub(crate) settle: fn(&mut Topology) -> Result<()>,
    /// Takes a topology in canonical form.
    pub(crate) build: fn(&Topology) -> Result<Box<dyn Placement>>,
}

/// How an algorithm tells its shards apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Members {
    /// By number, up to a count. Names are labels, in the order listed.
    Numbered { max: u32 },
    /// By name. Shard numbers follow the names' bytes.
    Sorted,
    /// By name. Shard numbers follow the order listed, which can matter.
    #[cfg(feature = "drop-in")]
    Listed,
}
