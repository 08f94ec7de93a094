//! The description of a cluster that a router is built from.

mod canonical;
mod check;
mod copy;
mod json;
pub(crate) mod parse;

pub(crate) use check::repeated_name;

use crate::{Algorithm, Result};

const FORMAT_VERSION: u32 = 1;

/// A cluster's shards and how keys are placed on them: the typed form of the topology JSON.
/// [`Router::new`](crate::Router::new) checks it.
///
/// ```
/// use shardwise::{Algorithm, Node, Router, Topology};
///
/// let nodes = [Node::new("a"), Node::new("b").with_weight(2.5).with_zone("eu-1")];
/// let router = Router::new(Topology::nodes(nodes).with_algorithm(Algorithm::Ring))?;
/// assert_eq!(router.nodes(), ["a", "b"]);
/// # Ok::<(), shardwise::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Topology {
    /// By default `jump` with `shards`, and `rendezvous` with `nodes`.
    pub algorithm: Option<Algorithm>,
    /// A count of shards without names.
    pub shards: Option<u32>,
    /// The shards as named nodes.
    pub nodes: Option<Vec<Node>>,
    /// A ring's points for a node of weight 1; 512 by default.
    pub points: Option<u32>,
    /// The key hash, for a drop-in algorithm that has a choice.
    pub hash: Option<String>,
    /// Whether weights count, for a drop-in algorithm that has a choice.
    pub weighted: Option<bool>,
    /// Whether only the part of a key between `{` and `}` is hashed.
    pub hash_tags: Option<bool>,
    /// The shards that take no keys for now.
    pub down: Vec<ShardRef>,
}

impl Topology {
    /// A topology of `count` numbered shards.
    pub fn shards(count: u32) -> Self {
        Self {
            shards: Some(count),
            ..Self::default()
        }
    }

    /// A topology of named nodes.
    pub fn nodes(nodes: impl IntoIterator<Item: Into<Node>>) -> Self {
        Self {
            nodes: Some(nodes.into_iter().map(Into::into).collect()),
            ..Self::default()
        }
    }

    /// Reads the fields of a topology's JSON. How they fit together is checked by the router.
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<Self> {
        parse::topology(json.as_ref())
    }

    /// Sets [`algorithm`](Self::algorithm).
    #[must_use]
    pub fn with_algorithm(self, algorithm: Algorithm) -> Self {
        Self {
            algorithm: Some(algorithm),
            ..self
        }
    }

    /// Sets [`points`](Self::points).
    #[must_use]
    pub fn with_points(self, points: u32) -> Self {
        Self {
            points: Some(points),
            ..self
        }
    }

    /// Sets [`hash`](Self::hash).
    #[must_use]
    pub fn with_hash(self, hash: impl Into<String>) -> Self {
        Self {
            hash: Some(hash.into()),
            ..self
        }
    }

    /// Sets [`weighted`](Self::weighted).
    #[must_use]
    pub fn with_weighted(self, weighted: bool) -> Self {
        Self {
            weighted: Some(weighted),
            ..self
        }
    }

    /// Sets [`hash_tags`](Self::hash_tags).
    #[must_use]
    pub fn with_hash_tags(self, hash_tags: bool) -> Self {
        Self {
            hash_tags: Some(hash_tags),
            ..self
        }
    }

    /// Sets [`down`](Self::down).
    #[must_use]
    pub fn with_down(self, down: impl IntoIterator<Item: Into<ShardRef>>) -> Self {
        Self {
            down: down.into_iter().map(Into::into).collect(),
            ..self
        }
    }

    pub(crate) fn chosen_algorithm(&self) -> Algorithm {
        let default = if self.nodes.is_some() {
            Algorithm::Rendezvous
        } else {
            Algorithm::Jump
        };
        self.algorithm.unwrap_or(default)
    }

    pub(crate) fn node_list(&self) -> &[Node] {
        self.nodes.as_deref().unwrap_or_default()
    }

    pub(crate) fn shard_count(&self) -> u32 {
        self.shards.unwrap_or(self.node_list().len() as u32)
    }
}

/// A named shard.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// Unique in its topology, and 1 to 1,024 bytes long.
    pub name: String,
    /// Its share of the keys, relative to the others; 1 by default.
    pub weight: Option<f64>,
    /// Replicas use every zone before they repeat one.
    pub zone: Option<String>,
    /// Its positions on a ring, given outright.
    pub tokens: Option<Vec<u64>>,
}

impl Node {
    /// A node with nothing but a name.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            weight: None,
            zone: None,
            tokens: None,
        }
    }

    /// Sets [`weight`](Self::weight).
    #[must_use]
    pub fn with_weight(self, weight: f64) -> Self {
        Self {
            weight: Some(weight),
            ..self
        }
    }

    /// Sets [`zone`](Self::zone).
    #[must_use]
    pub fn with_zone(self, zone: impl Into<String>) -> Self {
        Self {
            zone: Some(zone.into()),
            ..self
        }
    }

    /// Sets [`tokens`](Self::tokens).
    #[must_use]
    pub fn with_tokens(self, tokens: impl IntoIterator<Item = u64>) -> Self {
        Self {
            tokens: Some(tokens.into_iter().collect()),
            ..self
        }
    }

    pub(crate) fn chosen_weight(&self) -> f64 {
        self.weight.unwrap_or(1.0)
    }
}

impl<T: AsRef<str>> From<T> for Node {
    fn from(name: T) -> Self {
        Self::new(name.as_ref())
    }
}

/// A shard, by its name or its number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ShardRef {
    /// A node's name.
    Name(String),
    /// A shard's number.
    Number(u32),
}

impl From<&str> for ShardRef {
    fn from(name: &str) -> Self {
        Self::Name(name.into())
    }
}

impl From<&String> for ShardRef {
    fn from(name: &String) -> Self {
        Self::Name(name.clone())
    }
}

impl From<String> for ShardRef {
    fn from(name: String) -> Self {
        Self::Name(name)
    }
}

impl From<u32> for ShardRef {
    fn from(number: u32) -> Self {
        Self::Number(number)
    }
}
