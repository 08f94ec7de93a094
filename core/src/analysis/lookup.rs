//! What a report asks a router about each key, and the weights that may come with the keys.

use super::format::count;
use crate::error::memory;
use crate::error::quoting::quoted;
use crate::{Error, ErrorCode, Keys, Result, Router, convert, xxh64};

/// Far above any count of bytes, and low enough that sums of squares stay finite.
const MAX_WEIGHT: f64 = 1e30;

#[derive(Clone, Copy, Default)]
pub(super) struct Lookup {
    /// Whether each key is the text of a raw hash.
    pub hashes: bool,
    pub replicas: Option<usize>,
}

impl Lookup {
    /// Refuses a count of replicas that the router cannot give. Returns the router to ask for them.
    pub fn set_replicas(&mut self, count: usize, router: &Router) -> Result<Router> {
        let router = router.by_node(convert::replica_count(count as i128)?)?;
        router.require_replicas(count)?;
        self.replicas = Some(count);
        Ok(router)
    }

    pub fn shards(self, router: &Router, keys: &(impl Keys + ?Sized)) -> Result<Vec<u32>> {
        if !self.hashes {
            return router.shard_many(keys);
        }
        let mut shards = memory::with_capacity(keys.count())?;
        each_key(keys, |text| {
            shards.push(router.shard_of_hash(parse_hash(text)?)?);
            Ok(())
        })?;
        Ok(shards)
    }

    /// Each key's replicas, end to end; nothing unless they were asked for.
    pub fn copies(self, router: &Router, keys: &(impl Keys + ?Sized)) -> Result<Vec<u32>> {
        let Some(count) = self.replicas else {
            return Ok(Vec::new());
        };
        let mut copies = memory::with_capacity(keys.count().saturating_mul(count))?;
        each_key(keys, |key| {
            copies.extend(match self.hashes {
                true => router.replica_shards_of_hash(parse_hash(key)?, count)?,
                false => router.replica_shards(key, count)?,
            });
            Ok(())
        })?;
        Ok(copies)
    }

    /// A number that tells the key from other keys. A raw hash is parsed first, since it can be
    /// written in several ways.
    pub fn identity(self, key: &[u8]) -> Result<u64> {
        Ok(match self.hashes {
            true => xxh64(parse_hash(key)?.to_le_bytes()),
            false => xxh64(key),
        })
    }
}

pub(super) fn each_key(
    keys: &(impl Keys + ?Sized),
    mut read: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    (0..keys.count()).try_for_each(|index| {
        let outcome = keys.with_key(index, &mut read).and_then(|outcome| outcome);
        outcome.map_err(|error| error.at_index(index))
    })
}

/// A raw hash in decimal, signed or not, or in hexadecimal after `0x`.
pub fn parse_hash(text: &[u8]) -> Result<u64> {
    let text = String::from_utf8_lossy(text.trim_ascii());
    let value = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => u64::from_str_radix(digits, 16).map(i128::from),
        None => text.parse(),
    };
    let rule = "a hash is a whole number of 64 bits, in decimal or after 0x";
    convert::hash(value.map_err(|_| Error::refusal(ErrorCode::InvalidHash, rule, quoted(&text)))?)
}

/// A key's weight, if it is one that can be summed.
pub fn key_weight(weight: f64) -> Result<f64> {
    if (0.0..=MAX_WEIGHT).contains(&weight) {
        return Ok(weight);
    }
    let rule = "a key's weight must be from 0 to 1e30";
    Err(Error::refusal(
        ErrorCode::InvalidBuffer,
        rule,
        format_args!("{weight:?}"),
    ))
}

pub(super) fn checked_weights(weights: &[f64], keys: usize) -> Result<Vec<f64>> {
    if weights.len() != keys {
        let rule = format!(
            "weights must be as many as the keys, {}",
            count(keys as u64)
        );
        return Err(Error::refusal(
            ErrorCode::InvalidBuffer,
            rule,
            weights.len(),
        ));
    }
    let mut checked = memory::with_capacity(keys)?;
    for (index, &weight) in weights.iter().enumerate() {
        checked.push(key_weight(weight).map_err(|error| error.at_index(index))?);
    }
    Ok(checked)
}
