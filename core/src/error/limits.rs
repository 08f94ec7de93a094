//! The sizes past which input is refused.

/// The most shards of any algorithm.
pub const MAX_SHARDS: u32 = i32::MAX as u32;
/// The most named nodes in a topology.
pub const MAX_NODES: usize = 100_000;
/// The most bytes in a node's name or zone.
pub const MAX_NAME_BYTES: usize = 1024;
/// The most points on a ring, over all its nodes.
pub const MAX_RING_POINTS: usize = 1 << 26;
/// The most bytes in a topology's JSON.
pub const MAX_JSON_BYTES: usize = 64 << 20;
/// The most replicas of one key.
pub const MAX_REPLICAS: usize = MAX_NODES;
/// Past this many shards, a key has at most [`MAX_REPLICAS_OF_MANY_SHARDS`] replicas.
pub const MANY_SHARDS: u32 = 1 << 24;
/// The most replicas of one key past [`MANY_SHARDS`]. More could take a pass over every shard.
pub const MAX_REPLICAS_OF_MANY_SHARDS: usize = 32;
/// The most shards of a topology with a table.
pub const MAX_TABLE_SHARDS: u32 = 1 << 20;
/// The most owners of one shard in a table, and the most replicas of a cluster's route.
pub const MAX_OWNERS: usize = 32;
/// The most pins in a topology.
pub const MAX_PINS: usize = 100_000;
/// The highest epoch of a cluster's document. Every JSON tool keeps numbers up to this one exact.
pub const MAX_EPOCH: u64 = (1 << 53) - 1;
