//! Finds the servers' ids, on a ring whose points follow from them.
//!
//! The keys on either side of a server's point are mostly that server's. So the keys around the
//! points of a real id share a home, and those around the points of any other id do not.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::sample_keys::SampleKeys;
use super::scorer::Scorer;
use crate::Router;
use crate::kernel::sorting;

/// Ids are sought up to this far above the number of nodes.
const SPARE_IDS: u32 = 256;
/// In a small sample, a real id may get a few votes fewer than another. So many are tried in turn.
const RUNNERS_UP: usize = 128;

/// The router with the id that the keys suggest for each node that holds some, if that is a change.
pub(super) fn with_fitted_ids(
    router: &Router,
    scorer: &Scorer<'_>,
    keys: &SampleKeys,
) -> Option<Router> {
    let mut fields = router.document().fields().clone();
    let nodes = fields.nodes.as_mut()?;
    let places = scorer.places_of(nodes);
    let (mut taken, mut winning_votes) = (HashSet::new(), vec![0; nodes.len()]);
    let mut runners_up = Vec::new();
    for (Reverse(votes), id, home) in votes(router, scorer, keys)? {
        match places.get(&home) {
            Some(&place) if nodes[place].id.is_some() => {
                runners_up.push((winning_votes[place] - votes, place, id));
            }
            Some(&place) if taken.insert(id) => {
                (nodes[place].id, winning_votes[place]) = (Some(id), votes);
            }
            _ => {}
        }
    }
    let mut best = router.changed(fields).ok()?;
    let mut matched = scorer.matches(&best, keys);
    if 2 * matched > keys.len() {
        sorting::by(&mut runners_up, Ord::cmp);
        for (_, place, id) in runners_up.into_iter().take(RUNNERS_UP) {
            let mut fields = best.document().fields().clone();
            fields.nodes.as_mut()?[place].id = Some(id);
            // An id that another node has is refused.
            if let Ok(other) = router.changed(fields)
                && let score = scorer.score(&other, keys)
                && score.matched > matched
            {
                (best, matched) = (other, score.matched);
            }
        }
    }
    let mut places = best.document().nodes().iter().zip(1..);
    let is_change = places.any(|(node, place)| node.id.is_some_and(|id| id != place));
    is_change.then_some(best)
}

/// For each id and each home, how many of the keys beside that id's points are in that home. The
/// most votes come first. `None` if the router refuses most of the keys.
fn votes(
    router: &Router,
    scorer: &Scorer<'_>,
    keys: &SampleKeys,
) -> Option<Vec<(Reverse<usize>, u32, u32)>> {
    let hashed = |(key, &home): (&Vec<u8>, _)| Some((router.hash_of(key)?, home));
    let mut ring = Vec::from_iter(keys.iter().zip(&scorer.homes).filter_map(hashed));
    if 2 * ring.len() <= keys.len() {
        return None;
    }
    ring.sort_unstable();

    let (document, points_of_id) = (router.document(), router.algorithm().spec().points_of_id);
    let mut votes = Vec::new();
    for id in 1..=router.shard_count() + SPARE_IDS {
        let neighbours = points_of_id(document, id).into_iter().flat_map(|point| {
            let after = ring.partition_point(|&(hash, _)| hash < point.into());
            [after + ring.len() - 1, after].map(|index| ring[index % ring.len()].1)
        });
        let mut homes = Vec::from_iter(neighbours);
        homes.sort_unstable();
        let runs = homes.chunk_by(u32::eq);
        votes.extend(runs.map(|run| (Reverse(run.len()), id, run[0])));
    }
    votes.sort_unstable();
    Some(votes)
}

/// The fewest nodes that have as many orders as `nodes` have choices of ids. Fitting the ids to the
/// keys is as likely to succeed by chance as fitting such an order.
pub(super) fn as_ordered(nodes: usize) -> usize {
    let ln_choices = nodes as f64 * (nodes as f64 + f64::from(SPARE_IDS)).ln();
    let (mut ordered, mut ln_orders) = (1, 0.0);
    while ln_orders < ln_choices {
        ordered += 1;
        ln_orders += (ordered as f64).ln();
    }
    ordered
}
