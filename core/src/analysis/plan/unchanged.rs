//! What a change does to the nodes that it does not touch: moves between them, and new numbers.

use std::collections::HashMap;

use serde::Serialize;

use crate::Router;
use crate::analysis::Place;
use crate::analysis::counter::Seen;
use crate::analysis::places::NumberedRouter;

/// A node that is in both topologies, under different shard numbers.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Renumbered {
    /// The node.
    pub node: Place,
    /// Its number now.
    pub from: u32,
    /// The number that it will have.
    pub to: u32,
}

impl Renumbered {
    pub(super) fn between(old: &NumberedRouter, new: &NumberedRouter) -> Vec<Self> {
        // Between two topologies with names, an old node's id is its old number.
        let common = (0..new.router.nodes().len() as u32)
            .map(|to| (new.id(to), to))
            .filter(|&(from, to)| from != to && (from as usize) < old.router.nodes().len());
        let renumbered = |(from, to)| Self {
            node: Place::of(&new.router, to),
            from,
            to,
        };
        common.map(renumbered).collect()
    }
}

/// The homes that take keys on both sides, with the same weight and tokens.
pub(super) enum Unchanged {
    Ids(Seen),
    /// Two bare counts, which may be too large to list.
    LiveInBoth(Router, Router),
}

impl Unchanged {
    pub fn between(old: &NumberedRouter, new: &NumberedRouter) -> Self {
        let (named, other) = match (old.router.nodes(), new.router.nodes()) {
            ([], []) => return Self::LiveInBoth(old.router.clone(), new.router.clone()),
            ([], _) => (new, old),
            _ => (old, new),
        };
        let shards = |side: &NumberedRouter| 0..side.router.nodes().len() as u32;
        let others: HashMap<_, _> = shards(other)
            .map(|shard| (other.id(shard), shard))
            .collect();
        let is_unchanged = |&shard: &u32| {
            let id = named.id(shard);
            let twin = if others.is_empty() {
                Some(&id)
            } else {
                others.get(&id)
            };
            let own = part(&named.router, shard);
            own.is_some() && twin.is_some_and(|&twin| part(&other.router, twin) == own)
        };
        Self::Ids(
            shards(named)
                .filter(is_unchanged)
                .map(|shard| named.id(shard).into())
                .collect(),
        )
    }

    pub fn contains(&self, id: u32) -> bool {
        match self {
            Self::Ids(ids) => ids.contains(&id.into()),
            Self::LiveInBoth(old, new) => old.is_live(id) && new.is_live(id),
        }
    }
}

/// What decides a live shard's part of the keys: its weight and its tokens.
fn part(router: &Router, shard: u32) -> Option<(f64, Option<&[u64]>)> {
    let node = router.document().nodes().get(shard as usize);
    let part = node.map_or((1.0, None), |node| {
        (node.chosen_weight(), node.tokens.as_deref())
    });
    router.is_live(shard).then_some(part)
}
