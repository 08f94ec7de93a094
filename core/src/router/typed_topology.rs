//! A topology as Rust callers write it.

use std::sync::{Arc, LazyLock};

use crate::algorithms::DECLARATIONS;
use crate::topology::parse::{self, Vocabulary};
use crate::topology::{Fields, Options, Table};
use crate::{Algorithm, Node, OptionValue, Pin, Result, ShardRef};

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
    /// A count of numbered shards.
    pub shards: Option<u32>,
    /// The shards as named nodes, or the machines of a table.
    pub nodes: Option<Vec<Node>>,
    /// A ring's points for a node of weight 1; 512 by default.
    pub points: Option<u32>,
    /// The key hash, for a drop-in algorithm that has a choice.
    pub hash: Option<String>,
    /// Whether weights count, for a drop-in algorithm that has a choice.
    pub weighted: Option<bool>,
    /// Whether only the part of a key between `{` and `}` is hashed.
    pub hash_tags: Option<bool>,
    /// The keys that go to named nodes, whatever the algorithm says.
    pub pins: Vec<Pin>,
    /// The shards that take no keys for now.
    pub down: Vec<ShardRef>,
    /// The options that have no field above.
    other_options: Options,
    /// From JSON or from a rebalance.
    table: Option<Arc<Table>>,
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
        static VOCABULARY: LazyLock<Vocabulary> = LazyLock::new(|| Vocabulary::new(DECLARATIONS));
        let (position, fields) = parse::topology(json.as_ref(), &VOCABULARY)?;
        let algorithm = position.map(|position| Algorithm::ALL[position]);
        Ok(Self::from_fields(algorithm, fields))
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

    /// Adds one of the [`pins`](Self::pins). Only a table takes more than one node for a key.
    ///
    /// ```
    /// use shardwise::{Node, Router, Topology};
    ///
    /// let nodes = [Node::new("a"), Node::new("b"), Node::new("big").with_dedicated(true)];
    /// let router = Router::new(Topology::nodes(nodes).with_pin("42", ["big"]))?;
    /// assert_eq!(router.node(42)?, "big");
    /// # Ok::<(), shardwise::Error>(())
    /// ```
    #[must_use]
    pub fn with_pin(
        mut self,
        key: impl Into<String>,
        nodes: impl IntoIterator<Item: Into<String>>,
    ) -> Self {
        self.pins.push(Pin::new(key, nodes));
        self
    }

    /// Sets [`down`](Self::down).
    #[must_use]
    pub fn with_down(self, down: impl IntoIterator<Item: Into<ShardRef>>) -> Self {
        Self {
            down: down.into_iter().map(Into::into).collect(),
            ..self
        }
    }

    /// Sets any option of the algorithm, by its name in the topology JSON.
    ///
    /// ```
    /// use shardwise::{Router, Topology};
    ///
    /// let router = Router::new(Topology::shards(1024).with_option("add_prefix", "user:"))?;
    /// assert_eq!(router.shard(123), 928);
    /// # Ok::<(), shardwise::Error>(())
    /// ```
    #[must_use]
    pub fn with_option(mut self, name: impl Into<String>, value: impl Into<OptionValue>) -> Self {
        let name = name.into();
        self.other_options.remove(&name);
        match (name.as_str(), value.into()) {
            ("points", OptionValue::Count(points)) => self.points = Some(points),
            ("hash", OptionValue::Text(hash)) => self.hash = Some(hash),
            ("weighted", OptionValue::Flag(weighted)) => self.weighted = Some(weighted),
            ("hash_tags", OptionValue::Flag(hash_tags)) => self.hash_tags = Some(hash_tags),
            (_, value) => drop(self.other_options.insert(name, value)),
        }
        self
    }

    /// The value that this topology gives an option, if it gives one.
    pub fn option(&self, name: &str) -> Option<OptionValue> {
        self.options().remove(name)
    }

    fn options(&self) -> Options {
        let typed = [
            ("points", self.points.map(OptionValue::from)),
            ("hash", self.hash.clone().map(OptionValue::from)),
            ("weighted", self.weighted.map(OptionValue::from)),
            ("hash_tags", self.hash_tags.map(OptionValue::from)),
        ];
        let typed = typed.into_iter();
        let given = typed.filter_map(|(name, value)| Some((name.into(), value?)));
        given.chain(self.other_options.clone()).collect()
    }

    pub(crate) fn from_fields(algorithm: Option<Algorithm>, fields: Fields) -> Self {
        let topology = Self {
            algorithm,
            shards: fields.shards,
            nodes: fields.nodes,
            table: fields.table,
            pins: fields.pins,
            down: fields.down,
            ..Self::default()
        };
        let with_option = |topology: Self, (name, value)| topology.with_option(name, value);
        fields.options.into_iter().fold(topology, with_option)
    }

    pub(crate) fn into_fields(self) -> (Algorithm, Fields) {
        let default = match (self.shards, &self.nodes) {
            (None, Some(_)) => Algorithm::Rendezvous,
            _ => Algorithm::Jump,
        };
        let fields = Fields {
            options: self.options(),
            shards: self.shards,
            nodes: self.nodes,
            table: self.table,
            pins: self.pins,
            down: self.down,
        };
        (self.algorithm.unwrap_or(default), fields)
    }
}
