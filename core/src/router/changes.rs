//! The routers that follow from this one when the cluster changes.

use std::collections::HashSet;

use super::Router;
use crate::error::memory;
use crate::error::quoting::quoted;
use crate::topology::{Down, Fields, Members, repeated_name};
use crate::{Error, Node, Rebalance, Result, ShardRef};

impl Router {
    /// This router with a balanced table, reached with the fewest new copies. It must have a table
    /// already, or be a count of shards.
    ///
    /// ```
    /// use shardwise::{Rebalance, Router, Topology};
    ///
    /// let first = Rebalance::default().with_nodes(["a", "b", "c"]).with_replicas(2);
    /// let old = Router::new(Topology::shards(1024))?.rebalance(first)?;
    /// let new = old.with_nodes(["d"])?.rebalance(Rebalance::default())?;
    /// let changed = (0..1024).filter(|&shard| new.owners(shard).unwrap().contains(&"d"));
    /// assert_eq!(changed.count(), 512);
    /// # Ok::<(), shardwise::Error>(())
    /// ```
    pub fn rebalance(&self, rebalance: Rebalance) -> Result<Self> {
        let fields = rebalance.apply(self.fields())?;
        check_pins_keep_nodes(&fields)?;
        self.changed(fields)
    }

    /// This router with more nodes. In a table they own nothing until it is rebalanced.
    pub fn with_nodes(&self, nodes: impl IntoIterator<Item: Into<Node>>) -> Result<Self> {
        let mut fields = self.fields().try_clone()?;
        let listed = named_nodes(&mut fields)?;
        for node in nodes {
            memory::push(listed, node.into())?;
        }
        self.changed(fields)
    }

    /// This router without the named nodes. A numbered algorithm can lose only its last ones;
    /// [`with_down`](Self::with_down) takes out any. A table can lose only nodes that own nothing.
    /// A node that a key is pinned to cannot be removed.
    pub fn without_nodes(&self, names: impl IntoIterator<Item: AsRef<str>>) -> Result<Self> {
        let mut fields = self.fields().try_clone()?;
        let nodes = named_nodes(&mut fields)?;
        let shards = self.fields().shards_by_name()?;
        let mut removed = HashSet::new();
        for name in names {
            let name = name.as_ref();
            let known = shards.get_key_value(name);
            let (&name, _) = known.ok_or_else(|| self.fields().unknown_node("nodes", name))?;
            if !removed.insert(name) {
                return Err(repeated_name(name));
            }
        }
        if !self.has_table() {
            self.check_removable(&removed)?;
        }
        nodes.retain(|node| !removed.contains(node.name.as_str()));
        fields.down.retain(
            |shard| !matches!(shard, ShardRef::Name(name) if removed.contains(name.as_str())),
        );
        check_pins_keep_nodes(&fields)?;
        self.changed(fields)
    }

    /// This router with another count of numbered shards.
    pub fn with_shards(&self, count: u32) -> Result<Self> {
        self.require_no_table("with_shards", "rebalance to change its nodes")?;
        if self.fields().nodes.is_some() {
            return Err(Error::unsupported(
                "shards: this topology has named nodes; use with_nodes or without_nodes",
            ));
        }
        let mut fields = Fields {
            shards: Some(count),
            ..self.fields().try_clone()?
        };
        fields
            .down
            .retain(|shard| matches!(shard, &ShardRef::Number(number) if number < count));
        self.changed(fields)
    }

    /// This router with exactly these shards down, or these nodes of a table. An empty list brings all back.
    ///
    /// ```
    /// let router = shardwise::Router::new(shardwise::Topology::shards(1024))?;
    /// assert_ne!(router.with_down([928])?.shard("user:123"), 928);
    /// # Ok::<(), shardwise::Error>(())
    /// ```
    pub fn with_down(&self, down: impl IntoIterator<Item: Into<ShardRef>>) -> Result<Self> {
        let (mut fields, down) = (self.fields().try_clone()?, down.into_iter());
        fields.down = Vec::new();
        fields.down.try_reserve_exact(down.size_hint().0)?;
        for shard in down {
            memory::push(&mut fields.down, shard.into())?;
        }
        self.changed(fields)
    }

    /// This router without the pins of these keys, however they are spelled. For the command; not a
    /// stable interface.
    #[doc(hidden)]
    pub fn without_pins(&self, keys: impl IntoIterator<Item: AsRef<str>>) -> Result<Self> {
        let mut removed = HashSet::new();
        for key in keys {
            let key = key.as_ref();
            let unknown = || Error::topology(format_args!("pins: {} is not pinned", quoted(key)));
            removed.insert(self.pin_of(key.as_bytes())?.ok_or_else(unknown)?);
        }
        if removed.is_empty() {
            return Ok(self.clone());
        }
        let (mut fields, mut numbers) = (self.fields().try_clone()?, 0..);
        (fields.pins).retain(|_| numbers.next().is_some_and(|pin| !removed.contains(&pin)));
        self.changed(fields)
    }

    /// A router of these `fields`. It reuses this router's placement if the members are the same,
    /// so the only options that may differ are those that change a key's bytes.
    pub(crate) fn changed(&self, fields: Fields) -> Result<Self> {
        Self::build(self.algorithm(), fields, Some(&self.0))
    }

    fn fields(&self) -> &Fields {
        self.document().fields()
    }

    /// Removing a numbered node renumbers those after it, which moves their keys too.
    fn check_removable(&self, removed: &HashSet<&str>) -> Result<()> {
        let algorithm = self.algorithm();
        let names = self.document().nodes().iter().map(|node| &*node.name);
        let staying = names.clone().filter(|name| !removed.contains(name)).count();
        let early = names.take(staying).find(|name| removed.contains(name));
        match (algorithm.spec().declaration.members, early) {
            (Members::Numbered { .. }, Some(name)) => {
                let name = quoted(name);
                let advice = if self.document().mode().down == Down::Taken {
                    format!("; list {name} in down")
                } else {
                    format!(", not {name}")
                };
                Err(Error::topology(format_args!(
                    "nodes: {algorithm} numbers its nodes, so only the last can be removed{advice}"
                )))
            }
            _ => Ok(()),
        }
    }
}

fn check_pins_keep_nodes(fields: &Fields) -> Result<()> {
    let staying = fields.shards_by_name()?;
    for pin in &fields.pins {
        if let Some(name) = pin
            .nodes
            .iter()
            .find(|name| !staying.contains_key(name.as_str()))
        {
            return Err(Error::topology(format_args!(
                "nodes: {} cannot leave while {} names it; unpin that key first",
                quoted(name),
                pin.path()
            )));
        }
    }
    Ok(())
}

fn named_nodes(fields: &mut Fields) -> Result<&mut Vec<Node>> {
    let message = "nodes: this topology has shard numbers, not names; use with_shards or with_down";
    fields
        .nodes
        .as_mut()
        .ok_or_else(|| Error::unsupported(message))
}
