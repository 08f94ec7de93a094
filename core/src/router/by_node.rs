//! A table as reports see it: a router whose shards are the table's nodes.

use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};

use super::zones::ShardZones;
use super::{Parts, Router, Shares, live_shards};
use crate::error::memory;
use crate::placement::{Live, Placement, Probe, Visit};
use crate::table::Serving;
use crate::topology::{Document, Fields, TABLE_NODES};
use crate::{Error, ErrorCode, Node, Result};

impl Router {
    /// A router whose shards are this router's nodes, so that reports can count keys by node.
    /// Without a table, that is this router. With a table, a key's order is its first `replicas`
    /// owners, those that are up first, and a node's weight is the number of shards for which it is
    /// such an owner. That router has no JSON.
    pub(crate) fn by_node(&self, replicas: usize) -> Result<Self> {
        let Some(serving) = self.serving() else {
            return Ok(self.clone());
        };
        let mut nodes = memory::copy_each(self.document().fields().node_list(), Node::try_clone)?;
        let mut served = vec![0.0; nodes.len()];
        for entry in serving.entries() {
            let owners = serving.owners(entry).len();
            if owners < replicas {
                let title = serving.title(entry);
                let rule = format_args!("replicas must be at most {owners}, the owners of {title}");
                return Err(Error::refusal(
                    ErrorCode::InvalidReplicaCount,
                    rule,
                    replicas,
                ));
            }
        }
        for shard in 0..self.shard_count() {
            for node in homes(serving, shard).take(replicas) {
                served[node as usize] += 1.0;
            }
        }
        for (node, served) in nodes.iter_mut().zip(served) {
            node.weight = Some(served).filter(|_| !node.dedicated);
        }
        let fields = Fields {
            nodes: Some(nodes),
            ..Fields::default()
        };
        let document = Document::new(&TABLE_NODES, fields)?;
        let live = live_shards(&document, &[])?;
        let leads = serving
            .pinned_entries()
            .map(|entry| homes(serving, entry).collect());
        Ok(Self(Arc::new(Parts {
            placement: Arc::new(ByOwners(self.clone())),
            shares_placement: true,
            key_form: self.0.key_form.clone(),
            pins: (self.0.pins.as_ref()).map(|pins| pins.with_leads(leads.collect())),
            // A row is in its final order already.
            zones: ShardZones::none(&live),
            shares: Shares::new(document.nodes(), &live),
            live,
            serving: None,
            names: memory::copy_each(&self.0.names, |name| memory::copy_text(name))?,
            addresses: memory::copy_each(&self.0.addresses, |address| {
                address.as_deref().map(memory::copy_text).transpose()
            })?,
            document,
            topology: OnceLock::new(),
            json: String::new(),
            fingerprint: self.0.fingerprint.clone(),
            ..*self.0
        })))
    }

    /// The count of shards that a table is laid over.
    pub(crate) fn without_table(&self) -> Result<Self> {
        let fields = Fields {
            shards: Some(self.shard_count()),
            options: self.document().fields().options.clone(),
            ..Fields::default()
        };
        Self::build(self.algorithm(), fields, Some(&self.0))
    }
}

/// Owners that are down come last. They still count, since they have the data.
fn homes(serving: &Serving, entry: u32) -> impl Iterator<Item = u32> {
    let owners = serving.owners(entry).iter().copied();
    serving
        .up(entry)
        .chain(owners.filter(|&node| serving.is_down(node)))
}

struct ByOwners(Router);

impl ByOwners {
    fn of(&self, probe: Probe<'_>) -> impl Iterator<Item = u32> {
        homes(self.0.serving().expect("a table"), self.0.route(probe))
    }
}

impl Placement for ByOwners {
    fn first(&self, probe: Probe<'_>) -> u32 {
        self.of(probe).next().expect("a row has an owner")
    }

    fn walk(&self, probe: Probe<'_>, _: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        self.of(probe).try_for_each(visit)
    }
}
