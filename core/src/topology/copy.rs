//! Copies of a topology that fail, and do not abort, when memory runs out.

use super::{Node, ShardRef, Topology};
use crate::Result;
use crate::memory::{copy_each, copy_text};

impl Topology {
    pub(crate) fn try_clone(&self) -> Result<Self> {
        let nodes = self
            .nodes
            .as_deref()
            .map(|nodes| copy_each(nodes, copy_node));
        Ok(Self {
            nodes: nodes.transpose()?,
            hash: self.hash.clone(),
            down: copy_each(&self.down, copy_shard)?,
            ..*self
        })
    }
}

fn copy_node(node: &Node) -> Result<Node> {
    let tokens = node
        .tokens
        .as_deref()
        .map(|tokens| copy_each(tokens, |&token| Ok(token)));
    Ok(Node {
        name: copy_text(&node.name)?,
        weight: node.weight,
        zone: node.zone.as_deref().map(copy_text).transpose()?,
        tokens: tokens.transpose()?,
    })
}

fn copy_shard(shard: &ShardRef) -> Result<ShardRef> {
    match shard {
        ShardRef::Name(name) => copy_text(name).map(ShardRef::Name),
        &ShardRef::Number(number) => Ok(ShardRef::Number(number)),
    }
}
