//! Tests monotonicity and minimal disruption by making the change and watching each key.

use std::collections::HashSet;

use serde::Serialize;

use super::balance::MIN_KEYS;
use super::format::{count, counted};
use super::places::NumberedRouter;
use super::{Place, Verdict};
use crate::{ErrorCode, Result, Router};

/// What happened to the keys when one node was added or removed.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Trial {
    /// The node that was added or removed.
    pub node: Place,
    /// The distinct keys that moved.
    pub moved: u64,
    /// How many should have, by that node's weight.
    pub expected: f64,
    /// The keys that moved between two other nodes. One is a failure.
    pub strays: u64,
}

/// The result for monotonicity, or for minimal disruption.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Movement {
    /// Whether the property holds.
    pub verdict: Verdict,
    /// Each change that was tried.
    pub trials: Vec<Trial>,
    /// Why nothing could be tried or judged.
    pub note: Option<String>,
    /// What would fix a failure.
    pub advice: Option<String>,
}

impl Movement {
    pub(super) fn judge(trials: Vec<Trial>, refusal: Option<String>, keys: u64) -> Self {
        let (verdict, note) = if trials.is_empty() {
            (Verdict::NotApplicable, refusal)
        } else if trials.iter().any(|trial| trial.strays > 0) {
            (Verdict::Fail, None)
        } else if keys < MIN_KEYS {
            let (has, needs) = (counted(keys, "distinct key"), count(MIN_KEYS));
            (
                Verdict::Inconclusive,
                Some(format!("Too few keys to judge: {has} of {needs}.")),
            )
        } else {
            (Verdict::Pass, None)
        };
        Self {
            verdict,
            trials,
            note,
            advice: None,
        }
    }
}

/// The checked router beside one that has a node more or less.
pub(super) struct Change {
    checked: NumberedRouter,
    /// Its router is [only for lookups](Router::only_for_lookups).
    pub changed: NumberedRouter,
    /// The id of the node that comes or goes.
    id: u32,
    node: Place,
    share: f64,
}

impl Change {
    /// `shard` is the node's number in the changed router if it `is_new`, else in the checked one.
    fn new(checked: &Router, router: Router, shard: u32, is_new: bool) -> Self {
        let (_, checked, mut changed) = NumberedRouter::pair(checked, &router);
        drop(router);
        let owner = if is_new { &changed } else { &checked };
        let (id, share) = (owner.id(shard), owner.router.share(shard));
        let node = Place::of(&owner.router, shard);
        changed.router = changed.router.only_for_lookups();
        Self {
            id,
            share,
            node,
            checked,
            changed,
        }
    }

    pub fn adding(router: &Router) -> Result<Self> {
        let end = router.document().shard_count();
        match grown(router) {
            Ok((grown, shard)) => Ok(Self::new(router, grown, shard, true)),
            // A topology at its size limit is tested on the step that led to it.
            Err(error) if error.code() != ErrorCode::OutOfMemory => match shrunk(router, end - 1) {
                Some(Ok(smaller)) => Ok(Self::new(router, smaller, end - 1, false)),
                _ => Err(error),
            },
            Err(error) => Err(error),
        }
    }

    /// Takes a node out for good where the algorithm allows it, or else marks it down.
    pub fn removing(router: &Router, shard: u32) -> Result<Self> {
        let changed = match shrunk(router, shard) {
            Some(Ok(smaller)) => smaller,
            Some(Err(error)) if error.code() == ErrorCode::OutOfMemory => return Err(error),
            _ => {
                let down = router.document().down().iter().copied();
                router.with_down(down.chain([shard]))?
            }
        };
        Ok(Self::new(router, changed, shard, false))
    }

    /// Whether a key moved, and whether it strayed, given its shard in each router.
    pub fn outcome(&self, checked: u32, changed: u32) -> (bool, bool) {
        let (from, to) = (self.checked.id(checked), self.changed.id(changed));
        (from != to, from != to && from != self.id && to != self.id)
    }

    pub fn trial(&self, [moved, strays]: [u64; 2], keys: u64) -> Trial {
        Trial {
            node: self.node.clone(),
            moved,
            expected: self.share * keys as f64,
            strays,
        }
    }
}

/// The router with one more shard, and that shard's number.
fn grown(router: &Router) -> Result<(Router, u32)> {
    let (names, end) = (router.nodes(), router.shard_count());
    if names.is_empty() {
        return Ok((router.with_shards(end + 1)?, end));
    }
    let taken: HashSet<_> = names.iter().collect();
    let add = |name: fn(u32) -> String| -> Result<_> {
        let name = (0..)
            .map(name)
            .find(|name| !taken.contains(name))
            .unwrap_or_default();
        let grown = router.with_nodes([&name])?;
        let shard = grown.nodes().iter().position(|node| *node == name);
        Ok((grown, shard.map_or(end, |shard| shard as u32)))
    };
    // Some drop-in algorithms take only addresses as names.
    add(|n| format!("new-node{}", "+".repeat(n as usize)))
        .or_else(|_| add(|n| format!("192.0.2.{}:{}", 1 + n % 254, 11211 + n / 254)))
}

fn shrunk(router: &Router, shard: u32) -> Option<Result<Router>> {
    match router.nodes().get(shard as usize) {
        Some(name) => Some(router.without_nodes([name])),
        None => (shard + 1 == router.shard_count()).then(|| router.with_shards(shard)),
    }
}

/// The first, a middle and the last live shard.
pub(super) fn shards_to_remove(router: &Router) -> Vec<u32> {
    let end = router.document().shard_count();
    let is_live = |shard: &u32| router.is_live(*shard);
    let picks = [
        (0..end).find(is_live),
        (end / 2..end).find(is_live),
        (0..end).rfind(is_live),
    ];
    let mut shards: Vec<_> = picks.into_iter().flatten().collect();
    shards.dedup();
    shards
}
