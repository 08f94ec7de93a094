//! Consistent hashing that gives a key the same shard in every language.
//!
//! [`shard`] routes a key to one of a number of shards. A [`Router`] adds named nodes, weights,
//! failures, replicas and other algorithms, from a [`Topology`] that every language can share.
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

mod algorithm;
pub mod analysis;
mod batch;
pub mod convert;
#[cfg(feature = "drop-in")]
mod dropin;
mod error;
mod functions;
mod hashing;
#[allow(unsafe_code)]
mod kernel;
mod key;
mod keys;
pub mod limits;
mod live;
mod memory;
mod mix;
mod placement;
mod router;
mod topology;
mod wording;

pub use algorithm::Algorithm;
pub use error::{Error, ErrorCode, Result};
pub use functions::{jump, shard, shard_many, shard_many_into, xxh64};
pub use kernel::Kernel;
pub use key::Key;
pub use keys::{KeyBuffer, Keys, PackedKeys};
pub use router::{DEFAULT_MAX_LOAD, Explanation, Preference, Router};
pub use topology::{Node, ShardRef, Topology};

/// The version of this library, which every binding shares.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
