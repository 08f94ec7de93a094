//! Shard tables at work: finding a shard's node, and making the next table.

pub(crate) mod balance;
mod rebalance;
mod serving;

pub use rebalance::Rebalance;
pub(crate) use serving::Serving;
