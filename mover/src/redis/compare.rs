//! Compares keys with their copies. Equal values can dump to other bytes, so where the dumps
//! differ, the contents decide.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, RandomState};

use redis::Value;

use super::commands::Commands;
use super::copy::{Sender, Which};
use super::dump::Note;
use super::link::Link;
use super::{Key, Redis};
use crate::error::{Result, shown};
use crate::store::{Comparison, Keys, Transfer};

/// This many keys that differed are kept before the capture is searched for them.
const MOST_SUSPECTS: usize = 50_000;
const MOST_NAMED: usize = 5;

pub fn reconcile(source: &Redis, transfer: &Transfer<'_, Redis>) -> Result<Comparison> {
    let mut comparison = Comparison {
        items: 0,
        differing: Vec::new(),
    };
    let (mut suspects, mut recipients) = (BTreeSet::new(), BTreeSet::new());
    source.each_page(Keys::All, transfer.meter.chunk_size(), |keys| {
        let mut by_home: BTreeMap<usize, Vec<&[u8]>> = BTreeMap::new();
        for key in keys {
            if let Some(place) = (transfer.destination)(key) {
                by_home.entry(place).or_default().push(key);
            }
        }
        for (place, keys) in by_home {
            let differing = differing(source, transfer.homes[place], &keys)?;
            let mut sender = Sender::new(source, transfer);
            sender.send(&differing, Which::All)?;
            sender.finish()?;
            suspects.extend(differing.into_iter().map(Key::from));
            recipients.insert(place);
            comparison.items += keys.len() as u64;
            transfer.meter.advance(keys.len() as u64);
        }
        match suspects.len() < MOST_SUSPECTS {
            true => Ok(()),
            false => name_uncaptured(source, &mut suspects, &mut comparison.differing),
        }
    })?;
    (recipients.iter()).try_for_each(|&place| transfer.homes[place].require_copies_kept())?;
    name_uncaptured(source, &mut suspects, &mut comparison.differing)?;
    Ok(comparison)
}

/// Empties `suspects`, and names some of those that no captured change explains.
fn name_uncaptured(
    source: &Redis,
    suspects: &mut BTreeSet<Key>,
    names: &mut Vec<String>,
) -> Result<()> {
    source.each_change(source.flush()?, |keys| {
        keys.iter().for_each(|&key| _ = suspects.remove(key));
        Ok(())
    })?;
    let named = std::mem::take(suspects)
        .into_iter()
        .take(MOST_NAMED - names.len());
    names.extend(named.map(|key| format!("the key {}", shown(&key))));
    Ok(())
}

fn differing<'k>(source: &Redis, target: &Redis, mut keys: &[&'k [u8]]) -> Result<Vec<&'k [u8]>> {
    let mut differing = Vec::new();
    while !keys.is_empty() {
        source.ask_for_dumps(keys)?;
        target.ask_for_dumps(keys)?;
        let (originals, copies) = (source.receive_dumps(keys)?, target.receive_dumps(keys)?);
        let count = originals.dumps.len().min(copies.dumps.len());
        let mut doubtful = Vec::new();
        for ((&key, original), copy) in keys.iter().zip(originals.dumps).zip(copies.dumps) {
            // The new home's clock may be a little ahead.
            let has_expired = copy.bytes.is_none() && (1..=copies.now).contains(&original.expiry);
            if original.is(Note::TooLarge) || (original.expiry != copy.expiry && !has_expired) {
                differing.push(key);
            } else if original.body() != copy.body() && !has_expired {
                doubtful.push(key);
            }
        }
        let hasher = RandomState::new();
        let near = originals.own_link.as_ref().unwrap_or(&source.link);
        let far = copies.own_link.as_ref().unwrap_or(&target.link);
        let originals = contents(near, &doubtful, &hasher)?;
        let pairs = originals
            .into_iter()
            .zip(contents(far, &doubtful, &hasher)?);
        let unequal = (doubtful.into_iter().zip(pairs))
            .filter(|(_, (original, copy))| original.is_none() || original != copy);
        differing.extend(unequal.map(|(key, _)| key));
        keys = &keys[count..];
    }
    Ok(differing)
}

/// A hash of each key's type and content, if it has a type that can be read. A stream's groups are
/// left out, since they change unseen until the pause copies them.
fn contents(link: &Link, keys: &[&[u8]], hasher: &RandomState) -> Result<Vec<Option<u64>>> {
    let kinds: Vec<String> = link.call_each("TYPE", keys)?;
    let reader = |kind: &str| -> Option<(&str, &[&str])> {
        match kind {
            "string" => Some(("GET", &[])),
            "list" => Some(("LRANGE", &["0", "-1"])),
            "set" => Some(("SMEMBERS", &[])),
            "hash" => Some(("HGETALL", &[])),
            "zset" => Some(("ZRANGE", &["0", "-1", "WITHSCORES"])),
            "stream" => Some(("XRANGE", &["-", "+"])),
            _ => None,
        }
    };
    let mut commands = Commands::default();
    for (key, kind) in keys.iter().zip(&kinds) {
        if let Some((name, more)) = reader(kind) {
            commands.add_with(&[name.as_bytes(), key], more);
        }
    }
    link.send(&commands)?;
    let mut replies = link.replies()?.into_iter();
    let content = |kind: &String| {
        let reply = reader(kind).and_then(|_| replies.next())?;
        Some(hasher.hash_one((kind, hash(&reply, hasher)?)))
    };
    Ok(kinds.iter().map(content).collect())
}

/// The members of a set and the fields of a hash come in any order, so their hashes are added.
fn hash(value: &Value, hasher: &RandomState) -> Option<u64> {
    let of = |value| hash(value, hasher);
    match value {
        Value::BulkString(bytes) => Some(hasher.hash_one(bytes)),
        // One encoding of a sorted set keeps the sign of zero, and adding zero takes it away.
        Value::Double(score) => Some((score + 0.0).to_bits()),
        Value::Array(items) => {
            (items.iter()).try_fold(0, |before, item| Some(hasher.hash_one((before, of(item)?))))
        }
        Value::Set(items) => {
            (items.iter()).try_fold(0, |sum, item| Some(of(item)?.wrapping_add(sum)))
        }
        Value::Map(fields) => fields.iter().try_fold(0, |sum, (name, value)| {
            Some(hasher.hash_one((of(name)?, of(value)?)).wrapping_add(sum))
        }),
        _ => None,
    }
}
