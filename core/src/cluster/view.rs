//! A document and this process's list of what is down, made ready for routing.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::ClusterDocument;
use super::fence::{Fence, Owner, with_nothing_down};
use super::homes::names_and_homes;
use crate::error::memory;
use crate::error::quoting::quoted;
use crate::key::PlainKey;
use crate::router::{Replicas, Shares};
use crate::topology::Down;
use crate::{Error, ErrorCode, Phase, Result, Router};

pub(super) struct View {
    pub(super) epoch: u64,
    pub(super) phase: Phase,
    pub(super) fingerprint: String,
    /// The only topology, if there is no migration.
    pub(super) from: Side,
    pub(super) to: Option<Side>,
    reads_new: bool,
    pub(super) fence: Option<Arc<Fence>>,
    /// Of both topologies, each once.
    pub(super) homes: Vec<u32>,
}

/// One topology of a view.
pub(super) struct Side {
    /// With a table, its `down` has every node that is down. Without one, it has those whose keys
    /// go to their next choice.
    pub(super) router: Router,
    /// With nothing down, for when too few nodes are up to take a key's replicas.
    all_up: Router,
    /// In the order of the router's nodes.
    pub(super) nodes: Vec<NodeState>,
    /// The homes that only dedicated nodes have, each once.
    pub(super) dedicated_homes: Vec<u32>,
    /// The length of the longest row, if there is a table.
    pub(super) longest_row: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct NodeState {
    pub(super) home: u32,
    pub(super) is_up: bool,
    /// The share of its home: the sum over the live nodes that have that home.
    pub(super) home_share: f64,
}

impl View {
    pub(super) fn new(
        document: &ClusterDocument,
        own_down: &HashSet<String>,
        mut number_of: impl FnMut(&str) -> Result<u32>,
    ) -> Result<Self> {
        document.require_homes()?;
        let mut side = |router| Side::new(document, router, own_down, &mut number_of);
        let (from, to) = (side(document.from())?, document.to().map(side).transpose()?);
        let nodes = [&from].into_iter().chain(&to).flat_map(|side| &side.nodes);
        let mut seen = HashSet::new();
        let homes = nodes.map(|node| node.home);
        Ok(Self {
            epoch: document.epoch(),
            phase: document.phase(),
            fingerprint: document.fingerprint(),
            homes: homes.filter(|&home| seen.insert(home)).collect(),
            from,
            to,
            reads_new: document.reads_new(),
            fence: document.fence.clone(),
        })
    }

    /// The topology that serves reads.
    #[inline]
    pub(super) fn reading(&self) -> &Side {
        match &self.to {
            Some(to) if self.reads_new => to,
            _ => &self.from,
        }
    }

    /// The number of the home that a fenced document gives the key, if that home is up.
    #[inline]
    pub(super) fn only_home(&self, fence: &Fence, key: &PlainKey<'_>) -> Result<u32> {
        let (side, node) = match fence.owner(key)? {
            Owner::Old(node) => (&self.from, node),
            Owner::New(node) => (self.to.as_ref().unwrap_or(&self.from), node),
        };
        match side.nodes[node as usize] {
            NodeState {
                home, is_up: true, ..
            } => Ok(home),
            _ => Err(side.unavailable(&[node])),
        }
    }
}

impl Side {
    fn new(
        document: &ClusterDocument,
        written: &Router,
        own_down: &HashSet<String>,
        mut number_of: impl FnMut(&str) -> Result<u32>,
    ) -> Result<Self> {
        let mut nodes = memory::with_capacity(written.nodes().len())?;
        for ((_, home), node) in names_and_homes(written).zip(0..) {
            nodes.push(NodeState {
                home: number_of(home)?,
                is_up: !written.document().is_down(node) && !own_down.contains(home),
                home_share: 0.0,
            });
        }
        let has_table = written.has_table();
        let shared_count = written.document().fields().shared_nodes().len();
        let takes_keys = |&node: &u32| match has_table {
            true => (node as usize) < shared_count,
            false => written.is_live(node),
        };
        let up = (0..nodes.len() as u32).filter(|&node| nodes[node as usize].is_up);
        let live: Vec<u32> = up.filter(takes_keys).collect();
        set_home_shares(&mut nodes, written, &live);

        // In a migration, a write that went to a stand-in would never reach the key's own home.
        let can_fail_over = document.phase() == Phase::Steady
            && written.document().mode().down == Down::Taken
            && !live.is_empty();
        let names = written.nodes().iter().zip(&nodes);
        let down: Vec<_> = names.filter(|(_, node)| !node.is_up).collect();
        let all_up = match has_table {
            true => written.clone(),
            false => with_nothing_down(written)?,
        };
        let router = if document.is_fenced() && !has_table {
            all_up.clone()
        } else if (has_table || can_fail_over) && down.len() > written.document().down().len() {
            written.with_down(down.iter().map(|&(name, _)| name))?
        } else {
            written.clone()
        };
        Ok(Self {
            router,
            all_up,
            dedicated_homes: dedicated_homes(&nodes, shared_count),
            nodes,
            longest_row: written.serving().map(|serving| serving.longest_row()),
        })
    }

    pub(super) fn has_one_owner(&self, replicas: usize) -> bool {
        self.longest_row.unwrap_or(replicas) == 1
    }

    /// Replaces each node's index with its home's number, and says whether all of them are up.
    pub(super) fn nodes_to_homes(&self, indexes: &mut [u32]) -> bool {
        let mut are_up = true;
        for index in indexes {
            let node = &self.nodes[*index as usize];
            are_up &= node.is_up;
            *index = node.home;
        }
        are_up
    }

    /// Calls `read` with the nodes that must have the key, best first. A table says how many.
    #[inline(always)]
    pub(super) fn with_owners<R>(
        &self,
        key: &PlainKey<'_>,
        replicas: usize,
        read: impl FnOnce(&[u32]) -> Result<R>,
    ) -> Result<R> {
        let (entry, several);
        read(if replicas == 1 || self.router.has_table() {
            entry = self.router.try_entry(key)?;
            match self.router.serving() {
                Some(serving) => serving.owners(entry),
                None => std::slice::from_ref(&entry),
            }
        } else {
            several = self.replicas(key, replicas)?;
            &several
        })
    }

    fn replicas(&self, key: &PlainKey<'_>, count: usize) -> Result<Replicas> {
        let router = match count <= self.router.live_count() as usize {
            true => &self.router,
            false => &self.all_up,
        };
        router.replica_numbers(key, count, false)
    }

    /// The error for a key whose `owners` are all down.
    #[cold]
    pub(super) fn unavailable(&self, owners: &[u32]) -> Error {
        let name = |&node: &u32| quoted(&self.router.nodes()[node as usize]);
        let names: Vec<_> = owners.iter().take(5).map(name).collect();
        let (names, more) = (
            names.join(", "),
            if owners.len() > 5 { ", ..." } else { "" },
        );
        let message = format_args!("the key is unavailable: its owners are down ({names}{more})");
        Error::new(ErrorCode::Unavailable, message)
    }
}

fn dedicated_homes(nodes: &[NodeState], shared_count: usize) -> Vec<u32> {
    let (shared, dedicated) = nodes.split_at(shared_count);
    let mut homes: HashSet<u32> = dedicated.iter().map(|node| node.home).collect();
    for node in shared {
        homes.remove(&node.home);
    }
    Vec::from_iter(homes)
}

fn set_home_shares(nodes: &mut [NodeState], router: &Router, live: &[u32]) {
    let listed = router.document().fields().node_list();
    let weight = |&node: &u32| listed[node as usize].chosen_weight();
    let shares = Shares::of_weights(live.iter().map(weight));
    let mut by_home = HashMap::<u32, f64>::new();
    for node in live {
        *by_home.entry(nodes[*node as usize].home).or_default() += shares.of(weight(node));
    }
    for node in nodes {
        node.home_share = by_home.get(&node.home).copied().unwrap_or(0.0);
    }
}
