//! Consistent hashing that gives a key the same shard in every language.
//!
//! [`shard`] routes a key to one of a number of shards. A [`Router`] adds named nodes, weights,
//! failures, replicas and other algorithms, from a [`Topology`] that every language can share.
//! A [`Cluster`] holds a topology that changes while a service runs.
//!
//! ```
//! use shardwise::Router;
//!
//! assert_eq!(shardwise::shard("user:123", 1024)?, 928);
//!
//! let router = Router::from_json(r#"{"algorithm": "ring", "nodes": ["a", "b", "c"]}"#)?;
//! let home = router.node("user:123")?;
//! assert_ne!(router.with_down([home])?.node("user:123")?, home);
//! # Ok::<(), shardwise::Error>(())
//! ```

#![deny(unsafe_code)]
#![warn(missing_docs)]
// Some shared parts serve only the drop-in algorithms, or only the reports.
#![cfg_attr(
    not(all(feature = "analysis", feature = "drop-in")),
    allow(dead_code, unused_imports)
)]

// Each of these imports only those after it.
#[doc(hidden)]
pub mod internal;

#[allow(missing_docs)]
mod bridge;

#[cfg(feature = "analysis")]
pub mod analysis;

mod cluster;

mod router;

mod table;

mod algorithms;

mod placement;

mod topology;

mod key;

#[allow(unsafe_code)]
mod kernel;

mod error;

pub use algorithms::Algorithm;
pub use cluster::{BatchRoute, Cluster, Homes, Lease, Route};
pub use error::{Error, ErrorCode, Result, limits};
pub use key::{Key, Keys, PackedKeys, xxh64};
use key::{KeyBuffer, convert};
pub use router::{
    DEFAULT_MAX_LOAD, Explanation, Preference, Router, Topology, jump, shard, shard_many,
    shard_many_into,
};
pub use table::Rebalance;
pub use topology::{Node, OptionValue, Phase, Pin, ShardRef};

/// The version of this library, which every binding shares.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
