//! A rebalance in the topology's terms: which nodes stay, and how they are numbered for the balancer.

use std::collections::HashSet;
use std::sync::Arc;

use super::balance::{self, Member, Rows};
use crate::error::limits::MAX_OWNERS;
use crate::error::memory;
use crate::error::quoting::quoted;
use crate::topology::parse::{self, RebalanceFields};
use crate::topology::{Fields, Table, check_table_nodes, check_table_shards};
use crate::{Error, ErrorCode, Node, Result, ShardRef, convert};

/// What [`Router::rebalance`](crate::Router::rebalance) is to change. By default, nothing but the table.
#[derive(Clone, Debug, Default)]
pub struct Rebalance(RebalanceFields);

impl Rebalance {
    /// The whole new list of nodes, each with its weight, zone and address. One that has
    /// nothing but a name keeps those that it had. A dedicated node stays, listed or not.
    #[must_use]
    pub fn with_nodes(self, nodes: impl IntoIterator<Item: Into<Node>>) -> Self {
        Self(RebalanceFields {
            nodes: Some(nodes.into_iter().map(Into::into).collect()),
            ..self.0
        })
    }

    /// The owners of each shard. By default, as many as the longest row has; 1 for a first table.
    #[must_use]
    pub fn with_replicas(self, replicas: usize) -> Self {
        Self(RebalanceFields {
            replicas: Some(replicas),
            ..self.0
        })
    }

    /// The most new copies to make. A node that is leaving stays, with weight 0, until it is empty.
    #[must_use]
    pub fn with_max_moves(self, max_moves: u32) -> Self {
        Self(RebalanceFields {
            max_moves: Some(max_moves),
            ..self.0
        })
    }

    pub(crate) fn from_json(json: &[u8]) -> Result<Self> {
        parse::rebalance(json).map(Self)
    }

    /// The fields that follow from the canonical `old` ones.
    pub(crate) fn apply(self, old: &Fields) -> Result<Fields> {
        let is_listed = self.0.nodes.is_some();
        check_can_have_table(old, is_listed)?;
        let mut new = old.try_clone()?;
        if let Some(nodes) = self.0.nodes {
            new.nodes = Some(with_known_fields(nodes, old)?);
        }
        check_table_nodes(&mut new)?;
        let dedicated = take_dedicated(old, &mut new)?;
        let replicas = self
            .0
            .replicas
            .or(old.table.as_deref().map(Table::replicas));
        let replicas = checked_replicas(replicas.unwrap_or(1), new.node_list())?;

        let listed_count = new.node_list().len();
        let (mut nodes, old_rows) = with_leaving_nodes(old, &mut new)?;
        let down: HashSet<_> = old.down.iter().collect();
        let is_down = |node: u32| down.contains(&ShardRef::from(&nodes[node as usize].name));
        let mut members = Member::all(&nodes, is_down);
        balance::limit_shares(&mut members, &old_rows, replicas);
        let takers = members.iter().filter(|member| member.weight > 0.0).count();
        if takers < replicas {
            let rule = format_args!(
                "replicas must be at most {takers} while nodes with weight are down, and can gain no copy"
            );
            return Err(Error::refusal(
                ErrorCode::InvalidReplicaCount,
                rule,
                replicas,
            ));
        }
        let rows = balance::rebalance(&members, &old_rows, replicas, self.0.max_moves)?;
        if let Some(node) = balance::gaining_member(&members, &old_rows, &rows) {
            return Err(Error::topology(format_args!(
                "down: {} would have to gain copies, to keep each shard's owners apart; bring it \
                 back, or rebalance without it",
                quoted(&nodes[node].name)
            )));
        }
        let table = Table::new(&nodes, rows.iter())?;

        let owned = old.table.as_deref().map(Table::owns_shards);
        let has_left = |index: usize, node: &Node| match &owned {
            Some(owned) if !is_listed => node.chosen_weight() == 0.0 && owned[index],
            _ => index >= listed_count,
        };
        let mut owns = table.owns_shards().into_iter().enumerate();
        nodes.retain(|node| {
            (owns.next()).is_some_and(|(index, owns)| owns || !has_left(index, node))
        });
        nodes.extend(dedicated);
        let names: HashSet<_> = nodes.iter().map(|node| &node.name).collect();
        (new.down).retain(|node| matches!(node, ShardRef::Name(name) if names.contains(name)));
        Ok(Fields {
            nodes: Some(nodes),
            table: Some(Arc::new(table)),
            ..new
        })
    }
}

fn check_can_have_table(old: &Fields, has_nodes: bool) -> Result<()> {
    if old.table.is_some() {
        Ok(())
    } else if old.nodes.is_some() {
        Err(Error::unsupported(
            "rebalance: this topology hashes keys straight to its nodes; a table starts from a count of shards",
        ))
    } else if !old.down.is_empty() {
        Err(Error::topology(
            "down: a table's shards are never down, only its nodes; bring them back before the first rebalance",
        ))
    } else if !has_nodes {
        Err(Error::topology(
            "nodes: the first table needs a list of nodes",
        ))
    } else {
        check_table_shards(old.shard_count())
    }
}

/// A node that is given only by name keeps its weight, zone and address. If it was leaving, with
/// weight 0, naming it cancels that and gives it the default weight.
fn with_known_fields(mut nodes: Vec<Node>, old: &Fields) -> Result<Vec<Node>> {
    let indexes = old.shards_by_name()?;
    for node in nodes.iter_mut().filter(|node| node.is_bare()) {
        if let Some(&index) = indexes.get(&*node.name) {
            node.clone_from(&old.node_list()[index as usize]);
            node.weight = node.weight.filter(|&weight| weight > 0.0);
        }
    }
    Ok(nodes)
}

/// Takes the dedicated nodes out of the new list, for the balancer not to see. Gives those of the old
/// list first, unless the new one lists them as other nodes, so that none is renumbered without need.
fn take_dedicated(old: &Fields, new: &mut Fields) -> Result<Vec<Node>> {
    let (known, listed) = (old.shards_by_name()?, new.shards_by_name()?);
    let as_listed = |node: &Node| match listed.get(&*node.name) {
        Some(&index) => new.node_list()[index as usize].clone(),
        None => node.clone(),
    };
    let is_new = |node: &&Node| !known.contains_key(&*node.name);
    let added = new.node_list().iter().filter(is_new).cloned();
    let all = old.node_list().iter().map(as_listed).chain(added);
    let dedicated = all.filter(|node| node.dedicated).collect();
    (new.nodes.iter_mut()).for_each(|nodes| nodes.retain(|node| !node.dedicated));
    Ok(dedicated)
}

fn checked_replicas(replicas: usize, nodes: &[Node]) -> Result<usize> {
    convert::replica_count(replicas as i128)?;
    if replicas > MAX_OWNERS {
        return Err(Error::limit(format_args!(
            "replicas is over the limit of {MAX_OWNERS} for a table"
        )));
    }
    let weighted = nodes.iter().filter(|node| node.chosen_weight() > 0.0);
    match weighted.count() {
        count if count < replicas => {
            let rule = format_args!("replicas must be at most {count}, the nodes with weight");
            Err(Error::refusal(
                ErrorCode::InvalidReplicaCount,
                rule,
                replicas,
            ))
        }
        _ => Ok(replicas),
    }
}

/// Takes the new nodes, and adds the old ones that they lack with weight 0. Gives the old rows too,
/// as indexes into that list.
fn with_leaving_nodes(old: &Fields, new: &mut Fields) -> Result<(Vec<Node>, Rows)> {
    let (listed, mut leaving) = (new.shards_by_name()?, Vec::new());
    let mut indexes = memory::with_capacity(old.node_list().len())?;
    for node in old.shared_nodes() {
        indexes.push(listed.get(&*node.name).copied().unwrap_or_else(|| {
            leaving.push(node.clone().with_weight(0.0));
            (listed.len() + leaving.len() - 1) as u32
        }));
    }
    let mut nodes = new.nodes.take().unwrap_or_default();
    nodes.append(&mut leaving);
    let rows = match &old.table {
        Some(table) => Rows::of_table(table, |owner| indexes[owner as usize])?,
        None => Rows::empty(old.shard_count(), 1)?,
    };
    Ok((nodes, rows))
}
