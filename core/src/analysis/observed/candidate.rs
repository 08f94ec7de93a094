//! The best topologies that the search has met so far.

use std::cmp::Reverse;

use crate::topology::Fields;
use crate::{Algorithm, Result, Router, Topology};

/// Several clients can place a sample alike, each with options that the keys cannot show. The list
/// is long enough to keep all of those.
const KEPT: usize = 32;

pub(super) struct Candidate {
    pub(super) algorithm: Algorithm,
    pub(super) fields: Fields,
    pub(super) score: Score,
    /// How many nodes were put in order to fit the keys.
    pub(super) ordered: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Score {
    /// The keys that it places rightly. Scoring stops early on a poor topology, so this may count
    /// only the start of the sample.
    pub(super) matched: usize,
    /// A hash of the homes that it gave those keys, which is equal for topologies that place them
    /// alike.
    pub(super) placements: u64,
}

impl Candidate {
    pub(super) fn router(&self) -> Result<Router> {
        Router::new(Topology::from_fields(
            Some(self.algorithm),
            self.fields.clone(),
        ))
    }

    /// Whether its nodes may have other weights.
    pub(super) fn is_adjustable(&self) -> bool {
        let mut fields = self.fields.clone();
        fields
            .nodes
            .iter_mut()
            .flatten()
            .for_each(|node| node.weight = Some(2.0));
        self.algorithm.spec().document(fields).is_ok()
    }

    /// Of two that match as many keys, the one that assumes less comes first.
    fn rank(&self) -> (Reverse<usize>, usize) {
        let Fields { options, down, .. } = &self.fields;
        let nodes = self.fields.node_list();
        let is_relabelled = nodes.iter().any(|node| node.address.is_some());
        let assumptions = options.len() + down.len() + usize::from(is_relabelled);
        (Reverse(self.score.matched), assumptions)
    }

    /// Whether the two candidates place the sample alike, and differ only in their lists of nodes.
    fn repeats(&self, other: &Self) -> bool {
        self.algorithm == other.algorithm
            && self.score == other.score
            && self.fields.shards == other.fields.shards
            && self.fields.options == other.fields.options
    }
}

/// The best first.
#[derive(Default)]
pub(super) struct Shortlist(pub(super) Vec<Candidate>);

impl Shortlist {
    pub(super) fn could_take(&self, score: Score) -> bool {
        let last = self.0.get(KEPT - 1);
        last.is_none_or(|last| score.matched >= last.score.matched)
    }

    pub(super) fn offer(&mut self, candidate: Candidate) {
        if self.0.iter().any(|kept| kept.repeats(&candidate)) {
            return;
        }
        let place = self
            .0
            .partition_point(|kept| kept.rank() <= candidate.rank());
        self.0.insert(place, candidate);
        self.0.truncate(KEPT);
    }
}
