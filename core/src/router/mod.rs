//! The router: a checked topology, its placement, and the lookups over them.

mod assign;
mod changes;
mod explain;
mod lookup;
mod replicas;
mod traits;

use std::sync::Arc;

pub use assign::DEFAULT_MAX_LOAD;
pub use explain::{Explanation, Preference};

use crate::live::Live;
use crate::placement::{KeyHash, Placement};
use crate::{Algorithm, Error, Node, Result, Topology, memory, xxh64};
use replicas::Zones;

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
    placement: Box<dyn Placement>,
    key_hash: KeyHash,
    hash_tags: bool,
    /// Whether a key's shard is the first choice of its whole XXH64, with nothing else to test.
    is_plain: bool,
    live: Live,
    zones: Zones,
    shares: Shares,
    names: Vec<String>,
    topology: Topology,
    json: String,
    fingerprint: String,
}

/// The live weights, scaled by the greatest so that their sum cannot overflow.
struct Shares {
    greatest_weight: f64,
    scaled_total: f64,
}

impl Shares {
    fn new(nodes: &[Node], live: &Live) -> Self {
        if nodes.is_empty() {
            return Self {
                greatest_weight: 1.0,
                scaled_total: live.count().into(),
            };
        }
        let weights = live
            .iter()
            .map(|shard| nodes[shard as usize].chosen_weight());
        let greatest_weight = weights.clone().fold(0.0, f64::max);
        Self {
            greatest_weight,
            scaled_total: weights.map(|weight| weight / greatest_weight).sum(),
        }
    }
}

impl Router {
    /// Builds a router, or names the field that is wrong.
    pub fn new(topology: Topology) -> Result<Self> {
        Self::build(topology, None)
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

    fn build(mut topology: Topology, previous: Option<&Parts>) -> Result<Self> {
        let down = topology.make_canonical()?;
        let mut live = live_shards(&topology, &down, &[])?;
        let json = topology.canonical_json()?;
        let updated = previous.and_then(|parts| parts.placement.update(&parts.topology, &topology));
        let build = topology.chosen_algorithm().spec().build;
        let placement = updated.unwrap_or_else(|| build(&topology))?;
        if !placement.unreachable().is_empty() {
            live = live_shards(&topology, &down, placement.unreachable())?;
        }
        let nodes = topology.node_list();
        let key_hash = placement.key_hash();
        let hash_tags = topology
            .hash_tags
            .unwrap_or(topology.chosen_algorithm().always_has_hash_tags());
        Ok(Self(Arc::new(Parts {
            placement,
            key_hash,
            hash_tags,
            is_plain: matches!(key_hash, KeyHash::Xxh64) && !hash_tags && live.is_all(),
            zones: Zones::new(nodes, &live),
            shares: Shares::new(nodes, &live),
            live,
            names: memory::copy_each(nodes, |node| memory::copy_text(&node.name))?,
            fingerprint: format!("{:016x}", xxh64(&json)),
            json,
            topology,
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
        &self.0.topology
    }

    /// The algorithm that places keys.
    pub fn algorithm(&self) -> Algorithm {
        self.0.topology.chosen_algorithm()
    }

    /// How many shards there are, live or not.
    pub fn shard_count(&self) -> u32 {
        self.0.topology.shard_count()
    }

    /// The nodes' names by shard number; empty for a topology that is only a count.
    pub fn nodes(&self) -> &[String] {
        &self.0.names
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

    /// Whether the shard takes keys: it exists, is not down, and has weight enough to get any.
    pub fn is_live(&self, shard: u32) -> bool {
        self.0.live.contains(shard)
    }

    /// How many shards take keys.
    pub fn live_count(&self) -> u32 {
        self.0.live.count()
    }

    /// The fraction of all keys that the shard's weight entitles it to.
    pub fn share(&self, shard: u32) -> f64 {
        if !self.is_live(shard) {
            return 0.0;
        }
        let node = self.0.topology.node_list().get(shard as usize);
        let Shares {
            greatest_weight,
            scaled_total,
        } = self.0.shares;
        node.map_or(1.0, Node::chosen_weight) / greatest_weight / scaled_total
    }

    /// Roughly the memory that the router holds, for a binding to report to its collector.
    pub fn heap_bytes(&self) -> usize {
        let Parts {
            placement,
            topology,
            json,
            ..
        } = &*self.0;
        // Names stand in the JSON, the topology and the list of names.
        size_of::<Parts>()
            + placement.heap_bytes()
            + 3 * json.len()
            + 2 * size_of_val(topology.node_list())
            + size_of_val(&*topology.down)
    }

    /// Each point's position and shard, clockwise, for `ring` and the drop-in rings of 32-bit
    /// hashes. A key goes to the first at or after its hash. The points of shards that are down
    /// are among them.
    pub fn ring_points(&self) -> Option<impl ExactSizeIterator<Item = (u64, u32)> + Clone + '_> {
        let ring = self.0.placement.ring()?;
        Some((0..ring.count()).map(|index| ring.point(index)))
    }
}

fn live_shards(topology: &Topology, down: &[u32], unreachable: &[u32]) -> Result<Live> {
    let mut dead = memory::with_capacity(down.len() + unreachable.len())?;
    dead.extend(down.iter().chain(unreachable));
    let nodes = topology.node_list().iter().zip(0..);
    dead.extend(
        nodes
            .filter(|(node, _)| node.chosen_weight() == 0.0)
            .map(|(_, shard)| shard),
    );
    dead.sort_unstable();
    match Live::without(topology.shard_count(), dead)? {
        live if live.count() > 0 => Ok(live),
        _ => Err(Error::topology(
            "no shard is live: every one is down or has weight 0",
        )),
    }
}
