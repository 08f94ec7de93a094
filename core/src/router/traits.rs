//! A router as a value: compared, shown and serialized through its canonical JSON.

use std::fmt;
use std::hash::{Hash, Hasher};

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::Router;
use crate::error::quoting::quoted;

const SHOWN_NODES: usize = 5;

impl PartialEq for Router {
    fn eq(&self, other: &Self) -> bool {
        self.to_json() == other.to_json()
    }
}

impl Eq for Router {}

impl Hash for Router {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.fingerprint().hash(hasher);
    }
}

impl fmt::Display for Router {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Router({}, ", self.algorithm())?;
        if self.nodes().is_empty() {
            write!(formatter, "shards={}", self.shard_count())?;
        } else {
            if self.has_table() {
                write!(formatter, "shards={}, ", self.shard_count())?;
            }
            let mut shown: Vec<_> = self
                .nodes()
                .iter()
                .take(SHOWN_NODES)
                .map(|name| quoted(name))
                .collect();
            if self.nodes().len() > SHOWN_NODES {
                shown.push(format!("and {} more", self.nodes().len() - SHOWN_NODES));
            }
            write!(formatter, "nodes=[{}]", shown.join(", "))?;
        }
        if self.has_pins() {
            write!(
                formatter,
                ", {} pinned",
                self.document().fields().pins.len()
            )?;
        }
        if !self.document().fields().down.is_empty() {
            write!(formatter, ", {} down", self.document().fields().down.len())?;
        }
        write!(formatter, ", fingerprint={})", self.fingerprint())
    }
}

impl fmt::Debug for Router {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

/// As a string that holds the canonical JSON, which every serde format can carry.
impl Serialize for Router {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.to_json())
    }
}

impl<'de> Deserialize<'de> for Router {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_json(String::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}
