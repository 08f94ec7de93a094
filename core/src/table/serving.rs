//! The owners that are up.

use std::sync::Arc;

use crate::error::memory;
use crate::topology::Table;
use crate::{Error, ErrorCode, Result};

const NONE_UP: u32 = u32::MAX;

/// A table, and which of its nodes are down.
pub(crate) struct Serving {
    pub(crate) table: Arc<Table>,
    is_down: Vec<bool>,
    /// Each shard's first owner that is up, so that a lookup is one read.
    first_up: Vec<u32>,
}

impl Serving {
    pub(crate) fn new(table: Arc<Table>, node_count: usize, down: &[u32]) -> Result<Self> {
        let mut is_down = vec![false; node_count];
        for &node in down {
            is_down[node as usize] = true;
        }
        let first = |row: &[u32]| row.iter().copied().find(|&node| !is_down[node as usize]);
        let mut first_up = memory::with_capacity(table.shard_count() as usize)?;
        first_up.extend(table.shards().map(|row| first(row).unwrap_or(NONE_UP)));
        Ok(Self {
            table,
            is_down,
            first_up,
        })
    }

    pub(crate) fn is_down(&self, node: u32) -> bool {
        self.is_down[node as usize]
    }

    pub(crate) fn up(&self, shard: u32) -> impl Iterator<Item = u32> {
        let owners = self.table.owners(shard).iter().copied();
        owners.filter(|&node| !self.is_down(node))
    }

    #[inline]
    pub(crate) fn node(&self, shard: u32) -> Result<u32> {
        self.node_if_up(shard).ok_or_else(|| unavailable(shard))
    }

    #[inline]
    pub(crate) fn node_if_up(&self, shard: u32) -> Option<u32> {
        Some(self.first_up[shard as usize]).filter(|&node| node != NONE_UP)
    }

    /// Replaces each shard with its node.
    pub(crate) fn nodes_in_place(&self, shards: &mut [u32]) -> Result<()> {
        for (index, shard) in shards.iter_mut().enumerate() {
            *shard = self.node(*shard).map_err(|error| error.at_index(index))?;
        }
        Ok(())
    }

    pub(crate) fn replicas(&self, shard: u32, count: usize) -> Result<Vec<u32>> {
        let mut nodes = Vec::new();
        self.add_replicas(shard, count, &mut nodes).map(|()| nodes)
    }

    pub(crate) fn add_replicas(&self, shard: u32, count: usize, out: &mut Vec<u32>) -> Result<()> {
        let before = out.len();
        out.extend(self.up(shard).take(count));
        match out.len() - before {
            0 => Err(unavailable(shard)),
            up if up < count => {
                let rule = format_args!(
                    "replicas must be at most {up}, the owners of shard {shard} that are up"
                );
                Err(Error::refusal(ErrorCode::InvalidReplicaCount, rule, count))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.table.heap_bytes() + size_of_val(&*self.first_up)
    }
}

#[cold]
fn unavailable(shard: u32) -> Error {
    Error::new(
        ErrorCode::Unavailable,
        format_args!("shard {shard} is unavailable: all of its owners are down"),
    )
}
