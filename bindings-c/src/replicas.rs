//! One key's replicas, as shards or as nodes.

use std::mem::MaybeUninit;

use shardwise::internal::convert;
use shardwise::{Result, Router};

use crate::cancellation::postponed;
use crate::pointer::fill;

/// So many replicas lie on the stack. The core finds them with no hash table, whose seeding is a
/// cancellation point.
const FEW: usize = 8;

/// Writes `count` shards or, with `to_nodes`, indexes of nodes.
#[inline(always)]
pub(crate) fn write<T>(
    router: &Router,
    key: &[u8],
    count: i64,
    to_nodes: bool,
    out: &mut [MaybeUninit<T>],
    convert: impl Fn(u32) -> T,
) -> Result<()> {
    let count = convert::replica_count(count.into())?;
    if count <= FEW && !router.has_table() {
        let shards = &mut [0; FEW][..count];
        router.replica_shards_into(key, shards)?;
        return fill(out, shards, convert);
    }
    let numbers = postponed(|| match to_nodes {
        true => router.replica_node_indexes(key, count),
        false => router.replica_shards(key, count),
    })?;
    fill(out, &numbers, convert)
}
