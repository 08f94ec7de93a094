//! A node, and the two ways to refer to a shard.

use std::ops::RangeInclusive;

use crate::Result;
use crate::error::memory::{copy_each, copy_text};

/// HAProxy keeps a server's id in a signed word.
pub(super) const IDS: RangeInclusive<u32> = 1..=i32::MAX as u32;
pub(super) const ID_RULE: &str = "a whole number from 1 to 2^31-1";

/// A named shard, or in a table a machine that owns shards.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// Unique in its topology, and 1 to 1,024 bytes long.
    pub name: String,
    /// The server's `id` in HAProxy, which decides its points on the ring.
    pub id: Option<u32>,
    /// Its share of the keys, relative to the others; 1 by default.
    pub weight: Option<f64>,
    /// Replicas use every zone before they repeat one.
    pub zone: Option<String>,
    /// Its positions on a ring, given outright.
    pub tokens: Option<Vec<u64>>,
    /// Where to reach it. This is never hashed, so a machine can be replaced without moving a key.
    pub address: Option<String>,
    /// Whether it takes pinned keys only. The algorithm never sees it, so adding it moves no key.
    pub dedicated: bool,
}

impl Node {
    /// A node with nothing but a name.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            id: None,
            weight: None,
            zone: None,
            tokens: None,
            address: None,
            dedicated: false,
        }
    }

    /// Sets [`id`](Self::id).
    #[must_use]
    pub fn with_id(self, id: u32) -> Self {
        Self {
            id: Some(id),
            ..self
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

    /// Sets [`address`](Self::address).
    #[must_use]
    pub fn with_address(self, address: impl Into<String>) -> Self {
        Self {
            address: Some(address.into()),
            ..self
        }
    }

    /// Sets [`dedicated`](Self::dedicated).
    #[must_use]
    pub fn with_dedicated(self, dedicated: bool) -> Self {
        Self { dedicated, ..self }
    }

    /// Whether it has nothing but a name.
    pub(crate) fn is_bare(&self) -> bool {
        self.weight.is_none()
            && self.id.is_none()
            && self.zone.is_none()
            && self.tokens.is_none()
            && self.address.is_none()
            && !self.dedicated
    }

    pub(crate) fn chosen_weight(&self) -> f64 {
        self.weight.unwrap_or(1.0)
    }

    pub(crate) fn try_clone(&self) -> Result<Self> {
        let copy_tokens = |tokens: &[u64]| copy_each(tokens, |&token| Ok(token));
        Ok(Self {
            name: copy_text(&self.name)?,
            id: self.id,
            weight: self.weight,
            zone: self.zone.as_deref().map(copy_text).transpose()?,
            tokens: self.tokens.as_deref().map(copy_tokens).transpose()?,
            address: self.address.as_deref().map(copy_text).transpose()?,
            dedicated: self.dedicated,
        })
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
