//! What would fix a failed check.

use super::format::{count, percent};
use super::{Hot, Traffic};
use crate::DEFAULT_MAX_LOAD;
use crate::error::quoting::quoted;
use crate::limits::MAX_RING_POINTS;
use crate::{Algorithm, Node, Router};

/// A ring's variation is sqrt(1 + keys / points) times that of a perfect hash. With eight points a
/// key that is 6% more, and the limit allows 20%.
const POINTS_PER_KEY: f64 = 8.0;

const MIGRATE: &str = "`plan` shows what a move to rendezvous or jump would cost.";

pub(super) fn for_balance(router: &Router, keys: u64, has_tags: bool) -> String {
    let algorithm = router.algorithm();
    let for_algorithm = match algorithm {
        Algorithm::Ring => Some(for_ring(router, keys)),
        Algorithm::Permutation => Some(
            "Permutation has a bias against its first shards, which grows with the shard count. \
             Use jump or jumpback unless you must match Dropbox's placement."
                .into(),
        ),
        // A ring of hashes wider than 64 bits has no `ring_points`. It is recognised by its refusal
        // of `shard_of_hash`.
        _ if router.ring_points().is_some() || router.shard_of_hash(0).is_err() => Some(format!(
            "The spread of {algorithm} is fixed by the system that it mirrors. {MIGRATE}"
        )),
        _ => None,
    };
    let for_tags = has_tags.then(|| {
        "Keys that share a hash tag land together: use more tags, with fewer keys in each.".into()
    });
    let advice: Vec<String> = for_tags.into_iter().chain(for_algorithm).collect();
    if advice.is_empty() {
        return format!(
            "These keys crowd some shards under {algorithm}'s hash. If generated keys pass, look \
             at where these come from: were they picked by shard, or chosen by someone else?"
        );
    }
    advice.join(" ")
}

fn for_ring(router: &Router, keys: u64) -> String {
    let nodes = router.document().nodes();
    if nodes.iter().any(|node| node.tokens.is_some()) {
        return "The tokens give nodes unequal parts of the ring. Space them evenly, or remove \
                them and let \"points\" place each node."
            .into();
    }
    let live = nodes
        .iter()
        .zip(0..)
        .filter(|&(_, shard)| router.is_live(shard));
    let live_weight: f64 = live.map(|(node, _)| node.chosen_weight()).sum();
    let all_weight: f64 = nodes.iter().map(Node::chosen_weight).sum();
    let points = router.topology().points.unwrap_or(1);
    let wanted = (POINTS_PER_KEY * keys as f64 / live_weight).max(2.0 * f64::from(points));
    let wanted = wanted.log2().ceil().exp2();
    let own_spread = (f64::from(router.live_count() - 1) / live_weight / f64::from(points)).sqrt();
    let cause = format!(
        "A ring with {} points a node varies by about {}, however many keys there are.",
        count(points),
        percent(own_spread)
    );
    if wanted * all_weight > MAX_RING_POINTS as f64 || wanted > MAX_RING_POINTS as f64 {
        let keys = count(keys);
        return format!("{cause} No ring has points enough for {keys} keys; use rendezvous.");
    }
    format!("{cause} Set \"points\": {wanted}, or use rendezvous, which needs none.")
}

pub(super) fn for_strays(router: &Router) -> String {
    let algorithm = router.algorithm();
    format!("A resize under {algorithm} moves keys between nodes that did not change. {MIGRATE}")
}

/// Whether another topology could even out the traffic, and what would. `placement_advice` is given
/// if a perfect hash would spread these keys better.
pub(super) fn for_traffic(
    router: &Router,
    traffic: &Traffic,
    placement_advice: Option<String>,
) -> (bool, String) {
    let shares = (0..router.nodes().len() as u32).map(|shard| router.share(shard));
    let largest_share = shares.fold(1.0 / f64::from(router.live_count()), f64::max);
    let too_much = f64::max(
        DEFAULT_MAX_LOAD * largest_share,
        traffic.busiest.share / 2.0,
    );
    let too_hot = |hot: &[Hot]| {
        let hot = hot.first().filter(|hot| hot.share > too_much)?;
        Some(format!(
            "{} alone is {} of the {}",
            quoted(&hot.key),
            percent(hot.share),
            traffic.unit
        ))
    };
    if let Some(key) = too_hot(&traffic.hot_keys) {
        let advice = format!(
            "No other topology can help: the key {key}, and a key lives on one node. Split it into \
             several keys, cache it, or read it from replicas."
        );
        return (false, advice);
    }
    if let Some(tag) = too_hot(&traffic.hot_tags) {
        let advice = format!(
            "No other topology can help while keys share their hash tag: the tag {tag}. Use more \
             tags, with fewer keys in each."
        );
        return (false, advice);
    }
    let how = placement_advice.unwrap_or_else(|| {
        "Heavy keys fell together by chance, as they would under any hash: give the busiest node \
         less weight, or more of its shards to others in a shard table."
            .into()
    });
    (
        true,
        format!("Another topology could help, since no one key is the cause. {how}"),
    )
}
