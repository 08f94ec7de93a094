//! The vector file's values, converted as a binding would convert its language's.

use serde::Deserialize;
use shardwise::internal::{JsonChanges, convert};
use shardwise::{Error, Key, Keys, Result, Router};

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum HostKey {
    Text(String),
    Hex(String),
    Integer(String),
    Utf16(Vec<u16>),
    Float(serde::de::IgnoredAny),
    Boolean(serde::de::IgnoredAny),
    Null(serde::de::IgnoredAny),
    Object(serde::de::IgnoredAny),
}

impl HostKey {
    pub fn bytes(&self) -> Result<Vec<u8>> {
        match self {
            Self::Text(text) => Ok(text.with_bytes(<[u8]>::to_vec)),
            Self::Hex(hex) => {
                let byte = |at: usize| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
                Ok((0..hex.len()).step_by(2).map(byte).collect())
            }
            Self::Integer(digits) => {
                let integer = digits.parse().map_err(|_| Error::integer_key_range())?;
                Ok(convert::integer_key(integer)?.with_bytes(<[u8]>::to_vec))
            }
            Self::Utf16(units) => convert::with_utf16(units, <[u8]>::to_vec),
            Self::Float(_) => Err(Error::key_type("float")),
            Self::Boolean(_) => Err(Error::key_type("boolean")),
            Self::Null(_) => Err(Error::key_type("null")),
            Self::Object(_) => Err(Error::key_type("object")),
        }
    }
}

#[derive(Default, Deserialize)]
pub struct HostKeys(Vec<HostKey>);

impl HostKeys {
    pub fn map<R>(&self, call: impl Fn(Vec<u8>) -> R) -> Vec<R> {
        self.0
            .iter()
            .map(|key| call(key.bytes().unwrap()))
            .collect()
    }
}

impl Keys for HostKeys {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn with_key<R>(&self, index: usize, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        Ok(read(&self.0[index].bytes()?))
    }
}

pub fn hash(text: &str) -> Result<u64> {
    convert::hash(text.parse().map_err(|_| Error::hash_range())?)
}

/// A count that fits the parameter's type is passed as it is, so that the call must judge it.
pub fn shard_count(text: &str) -> Result<u32> {
    let wide = text.parse::<i128>().map_err(|_| Error::shard_count(text))?;
    wide.try_into().or_else(|_| convert::shard_count(wide))
}

pub fn replica_count(text: &str) -> Result<usize> {
    let wide = text
        .parse::<i128>()
        .map_err(|_| Error::replica_count(text))?;
    wide.try_into().or_else(|_| convert::replica_count(wide))
}

pub fn change(router: &Router, call: &str, argument: &str) -> Result<Router> {
    match call {
        "with_nodes" => router.with_nodes_json(argument),
        "without_nodes" => router.without_nodes_json(argument),
        "rebalance" => router.rebalance_json(argument),
        "with_down" => router.with_down_json(argument),
        "with_shards" => router.with_shards(shard_count(argument)?),
        _ => panic!("unknown call {call}"),
    }
}
