//! A topology's fields as they were given, before any check.

use std::sync::Arc;

use super::node::{Node, ShardRef};
use super::options::Options;
use super::pins::Pin;
use super::table::Table;
use crate::Result;
use crate::error::memory::{copy_each, copy_text};

pub(super) const FORMAT_VERSION: u32 = 1;

/// Everything in a topology but its algorithm.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fields {
    pub(crate) shards: Option<u32>,
    pub(crate) nodes: Option<Vec<Node>>,
    pub(crate) options: Options,
    pub(crate) table: Option<Arc<Table>>,
    pub(crate) pins: Vec<Pin>,
    pub(crate) down: Vec<ShardRef>,
}

impl Fields {
    /// Empty for a topology that is only a count.
    pub(crate) fn node_list(&self) -> &[Node] {
        self.nodes.as_deref().unwrap_or_default()
    }

    /// The nodes that are not dedicated. They come first once the fields are canonical.
    pub(crate) fn shared_nodes(&self) -> &[Node] {
        let nodes = self.node_list();
        &nodes[..nodes.partition_point(|node| !node.dedicated)]
    }

    /// The shards that the algorithm places keys on, which no dedicated node is among.
    pub(crate) fn shard_count(&self) -> u32 {
        let shared = self.node_list().iter().filter(|node| !node.dedicated);
        self.shards.unwrap_or_else(|| shared.count() as u32)
    }

    /// A copy that fails, and does not abort, when memory runs out.
    pub(crate) fn try_clone(&self) -> Result<Self> {
        let copy_nodes = |nodes: &[Node]| copy_each(nodes, Node::try_clone);
        Ok(Self {
            shards: self.shards,
            nodes: self.nodes.as_deref().map(copy_nodes).transpose()?,
            options: self.options.clone(),
            table: self.table.clone(),
            pins: copy_each(&self.pins, Pin::try_clone)?,
            down: copy_each(&self.down, |shard| match shard {
                ShardRef::Name(name) => copy_text(name).map(ShardRef::Name),
                &ShardRef::Number(number) => Ok(ShardRef::Number(number)),
            })?,
        })
    }
}
