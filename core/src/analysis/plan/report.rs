//! What a plan finds.

use serde::Serialize;

use super::{MovedCopies, MovedRanges, PinChange, Renumbered};
use crate::analysis::{Place, Summary, TablePlan};

/// One node's, shard's or range's keys, before and after.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct NodeChange {
    /// Whose keys these are.
    pub node: Place,
    /// The keys that it holds now.
    pub before: u64,
    /// The keys that it will hold.
    pub after: u64,
    /// The keys that leave it.
    pub lost: u64,
    /// The keys that arrive.
    pub gained: u64,
    /// The share of all keys that its weight calls for now.
    pub share_before: f64,
    /// The share that it will call for.
    pub share_after: f64,
    /// The weight of the keys that it holds now, if keys have weights.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight_before: Option<f64>,
    /// The weight that it will hold.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight_after: Option<f64>,
}

/// The keys that move from one home to another.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Flow {
    /// The old home.
    pub from: Place,
    /// The new home.
    pub to: Place,
    /// How many keys.
    pub keys: u64,
    /// Their weight, if keys have weights.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight: Option<f64>,
}

/// How much of the keys' weight moves.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MovedWeight {
    /// The weight of all keys.
    pub total: f64,
    /// The weight of those that move.
    pub moved: f64,
    /// `moved` over `total`; 0 without any weight.
    pub moved_share: f64,
}

/// What [`Plan`](super::Plan) found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PlanReport {
    /// The keys given. A repeated key counts each time.
    pub keys: u64,
    /// How many of them move.
    pub moved: u64,
    /// `moved` over `keys`; 0 without keys.
    pub moved_share: f64,
    /// The least share that must move if loads follow weights both before and after.
    pub least_share: f64,
    /// The keys that move between two nodes that did not change, and have no pin.
    pub strays: u64,
    /// The nodes that get another shard number.
    pub renumbered: Vec<Renumbered>,
    /// The weight that moves, if keys have weights.
    pub weight: Option<MovedWeight>,
    /// The copies to make, if [replicas](super::Plan::with_replicas) were asked for.
    pub replicas: Option<MovedCopies>,
    /// The shards to copy and to drop, between two tables that give every key the same shard.
    pub table: Option<TablePlan>,
    /// The pins that change, whatever the keys.
    pub pins: Vec<PinChange>,
    /// For the caller to set when the keys were [`GeneratedKeys`](crate::analysis::GeneratedKeys).
    pub generated: bool,
    /// The topology before.
    pub old: Summary,
    /// The topology after.
    pub new: Summary,
    /// Every home of either topology; past 100,000 shards, ranges of them.
    pub nodes: Vec<NodeChange>,
    /// The flows, largest first: the first 100,000 that the keys revealed, each counted in full.
    pub flows: Vec<Flow>,
    /// The moving keys that are in none of `flows`.
    pub unlisted: u64,
    /// The exact hash ranges that change owner, between two rings that hash keys alike.
    pub ranges: Option<MovedRanges>,
    /// What a reader of these figures should know.
    pub notes: Vec<String>,
}
