//! What would fix a failed check.

use super::format::{count, percent};
use crate::limits::MAX_RING_POINTS;
use crate::placement::GivenRanges;
use crate::topology::POINTS;
use crate::{Algorithm, Node, Router};

/// A ring's variation is sqrt(1 + keys / points) times that of a perfect hash. With eight points a
/// key that is 6% more, and the limit allows 20%.
const POINTS_PER_KEY: f64 = 8.0;

const MIGRATE: &str = "`plan` shows what a move to rendezvous or jump would cost.";

pub(super) fn for_balance(router: &Router, keys: u64, has_tags: bool) -> String {
    let algorithm = router.algorithm();
    let for_algorithm = for_setting(router, keys).or_else(|| match algorithm {
        _ if router.given_ranges().is_some() => for_ranges(router),
        Algorithm::Ring => Some(for_ring(router, keys)),
        Algorithm::Permutation => Some(
            "Permutation has a bias against its first shards, which grows with the shard count. \
             Use jump or jumpback unless you must match Dropbox's placement."
                .into(),
        ),
        // A ring of hashes wider than 64 bits has no `ring_points`. It is recognised by its lack of
        // a hash.
        _ if router.ring_points().is_some() || router.hashing().is_none() => Some(format!(
            "The spread of {algorithm} is fixed by the system that it mirrors. {MIGRATE}"
        )),
        _ => None,
    });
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

/// For a mirrored system that has a setting of its own which decides its spread.
fn for_setting(router: &Router, keys: u64) -> Option<String> {
    let document = router.document();
    let (shards, setting) = (document.shard_count(), |name| document.declared_count(name));
    let wanted_points = (POINTS_PER_KEY * keys as f64).log2().ceil().exp2();
    let advice = if let Some(groups) = setting("max_parallelism") {
        // 720 has many divisors, so it lasts through later changes. Flink takes up to 2^15.
        let mut wanted = [720, groups.next_multiple_of(shards), shards].into_iter();
        let wanted = wanted.find(|&count| count % shards == 0 && count <= 1 << 15)?;
        (groups % shards != 0).then(|| {
            format!(
                "The {} key groups do not divide among {} subtasks, so some have {} and some {}. \
                 Set \"max_parallelism\": {wanted}, here and in the job. Flink cannot restore \
                 state that was saved under another max_parallelism.",
                count(groups),
                count(shards),
                groups / shards,
                groups / shards + 1
            )
        })?
    } else if let Some(size) = setting("minimum_ring_size") {
        let wanted = wanted_points.min(setting("maximum_ring_size")?.into());
        (wanted > size.into()).then(|| {
            format!(
                "A ring of about {} points varies by about {}, however many keys there are. Set \
                 \"minimum_ring_size\": {wanted}, here and in Envoy, or use its Maglev.",
                count(size),
                percent((f64::from(router.live_count() - 1) / f64::from(size)).sqrt())
            )
        })?
    } else {
        // With 100 entries a host, no two hosts differ by more than 1%.
        let (size, wanted) = (setting("table_size")?, 100 * shards);
        (size < wanted).then(|| {
            format!(
                "A table of {} entries is too coarse for {} hosts. Set \"table_size\" to a prime \
                 over {wanted}, here and in Envoy.",
                count(size),
                count(shards)
            )
        })?
    };
    Some(advice + " That change moves keys.")
}

fn for_ranges(router: &Router) -> Option<String> {
    let advice = match router.given_ranges()? {
        GivenRanges::OfKeys => {
            "The bounds give some shards more than others. Move a bound, or split the fullest range."
        }
        GivenRanges::OfHashes => {
            "A shard's part of the keys is the width of the range in its name. Split the fullest."
        }
    };
    Some(format!("{advice} `plan` shows what that would move."))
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
    let points = router.document().declared_count(POINTS).unwrap_or(1);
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

/// `placement_advice` is given if a perfect hash would spread these keys better.
pub(super) fn for_many_keys(router: &Router, placement_advice: Option<String>) -> String {
    let how = placement_advice.or_else(|| for_ranges(router)).unwrap_or_else(|| {
        "Heavy keys fell together by chance, as they would under any hash: give the busiest node \
         less weight, or more of its shards to others in a shard table."
            .into()
    });
    format!("Another topology could help, since no one key is the cause. {how}")
}
