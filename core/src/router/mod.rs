//! The router: a checked topology, its placement, and the lookups over them.

mod assign;
mod by_node;
mod changes;
mod explain;
mod for_bindings;
mod for_reports;
mod functions;
#[cfg(test)]
mod growth_tests;
mod lookup;
mod nodes;
mod pin_index;
mod pins;
mod replicas;
mod shares;
mod traits;
mod typed_topology;
mod zones;

use std::sync::{Arc, OnceLock};

pub use assign::DEFAULT_MAX_LOAD;
pub use explain::{Explanation, Preference};
pub(crate) use for_reports::Hashing;
pub use functions::{jump, shard, shard_many, shard_many_into};
pub use replicas::{FEW_REPLICAS, Replicas};
pub(crate) use shares::{Shares, capacity, check_max_load};
pub use typed_topology::Topology;

use crate::error::memory;
use crate::key::KeyForm;
use crate::placement::{KeyHash, Live, Placement, RingPoints};
use crate::table::Serving;
use crate::topology::{Document, Fields};
use crate::{Algorithm, Error, Node, Result, xxh64};
use pins::Pins;
use zones::ShardZones;

/// Routes keys to the shards of one [`Topology`].
///
/// A router never changes: the `with_…` methods return a new one. Clones are cheap, and threads
/// share one freely.
///
/// ```
/// use shardwise::{Router, Topology};
///
/// let router = Router::new(Topology::nodes(["a", "b", "c"]))?;
/// let grown = router.with_nodes(["d"])?;
/// for key in 0..1000 {
///     assert!([router.node(key)?, "d"].contains(&grown.node(key)?));
/// }
/// # Ok::<(), shardwise::Error>(())
/// ```
#[derive(Clone)]
pub struct Router(Arc<Parts>);

struct Parts {
    placement: Arc<dyn Placement>,
    /// Whether the placement was built for the router that this one was made from.
    shares_placement: bool,
    key_hash: KeyHash,
    /// `None` if every key is hashed as it is.
    key_form: Option<KeyForm>,
    /// Whether a key's shard is the first choice of its whole XXH64, with nothing else to test.
    is_plain: bool,
    pins: Option<Pins>,
    live: Live,
    zones: ShardZones,
    shares: Shares,
    serving: Option<Serving>,
    names: Vec<String>,
    addresses: Vec<Option<String>>,
    algorithm: Algorithm,
    document: Document,
    /// The document as callers see it, made when one asks.
    topology: OnceLock<Topology>,
    json: String,
    fingerprint: String,
}

impl Router {
    /// Builds a router, or names the field that is wrong.
    pub fn new(topology: Topology) -> Result<Self> {
        let (algorithm, fields) = topology.into_fields();
        Self::build(algorithm, fields, None)
    }

    /// Builds a router from the topology JSON that every language reads.
    ///
    /// ```
    /// let router = shardwise::Router::from_json(r#"{"shards": 1024}"#)?;
    /// assert_eq!(router.to_json(), r#"{"version":1,"algorithm":"jump","shards":1024}"#);
    /// # Ok::<(), shardwise::Error>(())
    /// ```
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<Self> {
        Self::new(Topology::from_json(json)?)
    }

    /// `previous` is a router of the same algorithm and options, whose work may be reused.
    fn build(algorithm: Algorithm, fields: Fields, previous: Option<&Parts>) -> Result<Self> {
        let spec = algorithm.spec();
        let mut document = spec.document(fields)?;
        let key_form = spec.key_form_of(&document);
        let checked_pins = document.check_pins(&key_form)?;
        let mut live = live_shards(&document, &[])?;
        let json = document.canonical_json()?;
        let nodes = document.nodes();
        let same_members = previous.filter(|parts| {
            parts.document.shard_count() == document.shard_count()
                && parts.document.nodes() == nodes
        });
        let placement = match same_members {
            Some(parts) => Arc::clone(&parts.placement),
            None => previous
                .and_then(|parts| parts.placement.update(&parts.document, &document))
                .unwrap_or_else(|| (spec.build)(&document))?
                .into(),
        };
        if !placement.unreachable().is_empty() {
            live = live_shards(&document, placement.unreachable())?;
        }
        let key_hash = placement.key_hash();
        let pins = Pins::new(&checked_pins, &document, (key_hash, &key_form))?;
        let key_form = Some(key_form).filter(|form| !form.is_plain());
        let named = document.fields().node_list();
        let serving = (document.table().is_some()).then(|| Serving::new(&document, &checked_pins));
        let copy_address = |node: &Node| node.address.as_deref().map(memory::copy_text).transpose();
        Ok(Self(Arc::new(Parts {
            placement,
            shares_placement: same_members.is_some(),
            key_hash,
            is_plain: matches!(key_hash, KeyHash::Xxh64)
                && key_form.is_none()
                && pins.is_none()
                && live.is_all(),
            key_form,
            pins,
            zones: ShardZones::new(if serving.is_some() { &[] } else { named }, &live),
            shares: Shares::new(nodes, &live),
            live,
            serving: serving.transpose()?,
            names: memory::copy_each(named, |node| memory::copy_text(&node.name))?,
            addresses: memory::copy_each(named, copy_address)?,
            fingerprint: format!("{:016x}", xxh64(&json)),
            json,
            algorithm,
            document,
            topology: OnceLock::new(),
        })))
    }

    /// The topology as canonical JSON: the same text for equal routers, in every language.
    pub fn to_json(&self) -> &str {
        &self.0.json
    }

    /// Sixteen hexadecimal digits that stand for the topology. Compare them to learn whether two
    /// services route alike.
    pub fn fingerprint(&self) -> &str {
        &self.0.fingerprint
    }

    /// The topology in canonical form, with its nodes in shard order.
    pub fn topology(&self) -> &Topology {
        let fields = || self.document().fields().clone();
        (self.0.topology).get_or_init(|| Topology::from_fields(Some(self.algorithm()), fields()))
    }

    pub(crate) fn document(&self) -> &Document {
        &self.0.document
    }

    /// The algorithm that places keys.
    pub fn algorithm(&self) -> Algorithm {
        self.0.algorithm
    }

    /// How many shards there are, live or not. Without a table, each dedicated node is one.
    pub fn shard_count(&self) -> u32 {
        (self.document().fields().shards).unwrap_or(self.nodes().len() as u32)
    }

    /// The nodes' names by shard number, or as listed if there is a table; empty for a topology that is only a count.
    pub fn nodes(&self) -> &[String] {
        &self.0.names
    }

    /// The address of each of the [`nodes`](Self::nodes), if it has one.
    pub fn addresses(&self) -> &[Option<String>] {
        &self.0.addresses
    }

    /// [`nodes`](Self::nodes), or an error for a topology that is only a count.
    #[inline]
    pub fn names(&self) -> Result<&[String]> {
        match self.0.names.as_slice() {
            [] => Err(Error::unsupported(
                "this topology has shard numbers, not node names; ask for shards, or give it nodes",
            )),
            names => Ok(names),
        }
    }

    /// Whether the shard takes keys that have no pin: it exists, is not down or dedicated, and has
    /// weight enough to get any.
    pub fn is_live(&self, shard: u32) -> bool {
        self.0.live.contains(shard)
    }

    /// How many shards are [live](Self::is_live).
    pub fn live_count(&self) -> u32 {
        self.0.live.count()
    }

    /// The fraction of all keys that the shard's weight entitles it to.
    pub fn share(&self, shard: u32) -> f64 {
        if !self.is_live(shard) {
            return 0.0;
        }
        let node = self.0.document.nodes().get(shard as usize);
        self.0.shares.of(node.map_or(1.0, Node::chosen_weight))
    }

    /// The [`share`](Self::share) of each of the [`nodes`](Self::nodes). With a table, it is a
    /// node's part of the weight of those that are up.
    pub fn shares(&self) -> Vec<f64> {
        let nodes = (0..).zip(self.document().fields().node_list());
        let Some(serving) = self.serving() else {
            return nodes.map(|(shard, _)| self.share(shard)).collect();
        };
        let weights = nodes.map(
            |(index, node)| match node.dedicated || serving.is_down(index) {
                true => 0.0,
                false => node.chosen_weight(),
            },
        );
        let shares = Shares::of_weights(weights.clone());
        weights.map(|weight| shares.of(weight)).collect()
    }

    /// Each point's position and shard, clockwise, for `ring` and the drop-in rings of up to
    /// 64 bits. A key goes to the first at or after its hash. The points of shards that are down
    /// are among them.
    pub fn ring_points(&self) -> Option<impl ExactSizeIterator<Item = (u64, u32)> + Clone + '_> {
        let ring = self.ring()?;
        Some((0..ring.count()).map(|index| ring.point(index)))
    }

    pub(crate) fn ring(&self) -> Option<&dyn RingPoints> {
        self.0.placement.ring()
    }
}

fn live_shards(document: &Document, unreachable: &[u32]) -> Result<Live> {
    let down = document.down_shards();
    let mut dead = memory::with_capacity(down.len() + unreachable.len())?;
    dead.extend(down.iter().chain(unreachable));
    let nodes = document.nodes().iter().zip(0..);
    dead.extend(
        nodes
            .filter(|(node, _)| node.chosen_weight() == 0.0)
            .map(|(_, shard)| shard),
    );
    dead.sort_unstable();
    match Live::without(document.shard_count(), dead)? {
        live if live.count() > 0 => Ok(live),
        _ => Err(Error::topology(
            "no shard is live: every one is down or has weight 0",
        )),
    }
}
