//! What would fix a failed check.

use super::format::{count, percent};
use crate::limits::MAX_RING_POINTS;
use crate::{Algorithm, Node, Router};

/// A ring's points add keys/points to the square of its variation over a perfect hash's. Eight
/// points a key leave it 6% above, well inside the limit's 20%.
const POINTS_PER_KEY: f64 = 8.0;

const MIGRATE: &str = "`plan` shows what a move to rendezvous or jump would cost.";

pub(super) fn for_balance(router: &Router, keys: u64, has_braces: bool) -> String {
    let algorithm = router.algorithm();
    let for_algorithm = match algorithm {
        Algorithm::Ring => Some(for_ring(router, keys)),
        Algorithm::Permutation => Some(
            "Permutation has a bias against its first shards, which grows with the shard count. \
             Use jump or jumpback unless you must match Dropbox's placement."
                .into(),
        ),
        _ if router.ring_points().is_some() || router.algorithm().name() == "uhashring" => Some(
            format!("The spread of {algorithm} is fixed by the system that it mirrors. {MIGRATE}"),
        ),
        _ => None,
    };
    let uses_tags = has_braces && router.explain("a{b}").hashed == b"b";
    let for_tags = uses_tags.then(|| {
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
