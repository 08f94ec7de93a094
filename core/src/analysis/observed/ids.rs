//! Finds the servers' ids, on a ring whose points follow from them.
//!
//! The keys on either side of a server's point are mostly that server's. So the keys around the
//! points of a real id share a home, and those around the points of any other id do not.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::sample_keys::SampleKeys;
use super::scorer::Scorer;
use crate::Router;

/// Ids are sought up to this far above the number of nodes.
const SPARE_IDS: u32 = 256;

/// The router with the id that the keys suggest for each node that holds some, if that is a change.
pub(super) fn with_fitted_ids(
    router: &Router,
    scorer: &Scorer<'_>,
    keys: &SampleKeys,
) -> Option<Router> {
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

    let (mut taken, mut fields) = (HashSet::new(), document.fields().clone());
    let nodes = fields.nodes.as_mut()?;
    let mut unfitted = scorer.places_of(nodes);
    for (_, id, home) in votes {
        if !taken.contains(&id)
            && let Some(place) = unfitted.remove(&home)
        {
            taken.insert(id);
            nodes[place].id = Some(id);
        }
    }
    let mut places = nodes.iter().zip(1..);
    let is_change = places.any(|(node, place)| node.id.is_some_and(|id| id != place));
    is_change.then(|| router.changed(fields).ok())?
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
