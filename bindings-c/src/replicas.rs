//! One key's replicas, as shards or as nodes.

use std::mem::MaybeUninit;

use shardwise::internal::{FEW_REPLICAS, convert};
use shardwise::{Key, Result, Router};

use crate::cancellation::postponed;
use crate::pointer::fill;

/// Writes `count` shards or, with `to_nodes`, indexes of nodes.
#[inline(always)]
pub(crate) fn write<T>(
    router: &Router,
    key: impl Key,
    count: i64,
    to_nodes: bool,
    out: &mut [MaybeUninit<T>],
    convert: impl Fn(u32) -> T,
) -> Result<()> {
    let count = convert::replica_count(count.into())?;
    let find = || router.replica_numbers(key, count, to_nodes);
    // Many replicas are kept in a hash table, and seeding one is a cancellation point.
    let numbers = if count <= FEW_REPLICAS {
        find()
    } else {
        postponed(find)
    }?;
    fill(out, &numbers, convert)
}
