//! Moved keys, flows and hash ranges.

use serde_json::json;
use shardwise::Router;
use shardwise::analysis::{GeneratedKeys, Plan, plan};

use crate::{assert_near, keys, planned, router};

#[test]
fn the_least_share_follows_weights_and_down() {
    let heavy = json!(["a", {"name": "b", "weight": 3}]);
    let cases = [
        (json!({"shards": 50}), json!({"shards": 51}), 1.0 / 51.0),
        (
            json!({"shards": 4}),
            json!({"shards": 4, "down": [1]}),
            0.25,
        ),
        (json!({"nodes": ["a", "b"]}), json!({"nodes": heavy}), 0.25),
        (
            json!({"nodes": ["b", "c"]}),
            json!({"nodes": ["a", "b", "c"]}),
            1.0 / 3.0,
        ),
        (
            json!({"shards": 3}),
            json!({"algorithm": "jump", "nodes": ["z", "y", "x", "w"]}),
            0.25,
        ),
        (
            json!({"shards": 200_000, "down": [1, 2]}),
            json!({"shards": 400_000, "down": [2, 3]}),
            200_001.0 / 399_998.0,
        ),
    ];
    for (old, new, least) in cases {
        let report = planned(old, new);
        assert_near(report.least_share, least, 1e-9);
        assert_near(report.moved_share, least, 0.01);
        assert_eq!(
            report.flows.iter().map(|flow| flow.keys).sum::<u64>(),
            report.moved
        );
        assert_eq!(
            report.nodes.iter().map(|node| node.after).sum::<u64>(),
            report.keys
        );
        assert_near(
            report.nodes.iter().map(|node| node.share_after).sum(),
            1.0,
            1e-9,
        );
    }
}

#[test]
fn nodes_named_by_numbers_are_those_shards() {
    let numbers: Vec<_> = (0..12).map(|number| number.to_string()).collect();
    let (old, new) = (
        router(json!({"shards": 12})),
        router(json!({"nodes": numbers})),
    );
    let keys = keys(5000);
    let moved = keys
        .iter()
        .filter(|key| old.shard(key).to_string() != new.node(key).unwrap());
    let report = plan(&old, &new, &keys).unwrap();
    assert_eq!(
        (report.moved, report.least_share),
        (moved.count() as u64, 0.0)
    );
}

#[test]
fn flows_are_bounded_and_totals_stay_exact() {
    let old = router(json!({"shards": 1000}));
    let mut plan = Plan::new(
        &old,
        &router(json!({"algorithm": "jumpback", "shards": 1000})),
    )
    .unwrap();
    plan.add(&GeneratedKeys(0..100_000)).unwrap();
    plan.add(&GeneratedKeys(100_000..200_000)).unwrap();
    let report = plan.report();
    assert_eq!((report.keys, report.flows.len()), (200_000, 100_000));
    assert_eq!(
        report.flows.iter().map(|flow| flow.keys).sum::<u64>() + report.unlisted,
        report.moved
    );
    assert!(report.flows.is_sorted_by(|a, b| a.keys >= b.keys));
}

/// Probes both sides of every range's ends and of every point.
pub fn assert_exact_ranges(old: &Router, new: &Router) {
    let report = plan(old, new, &GeneratedKeys(0..20_000)).unwrap();
    let moved = report.ranges.unwrap();
    let ranges: Vec<_> = moved.iter().collect();
    assert_eq!(ranges.len() as u64, moved.count);
    assert!(ranges.is_sorted_by(|a, b| a.last < b.first));
    assert_near(moved.share, report.moved_share, 0.02);

    let top = u64::MAX >> (64 - moved.bits);
    let points = [old, new]
        .into_iter()
        .flat_map(|ring| ring.ring_points().unwrap().map(|it| it.0));
    let edges = points
        .chain(ranges.iter().flat_map(|range| [range.first, range.last]))
        .chain([0]);
    for hash in edges.flat_map(|edge| [edge.wrapping_sub(1), edge, edge.wrapping_add(1)]) {
        let hash = hash & top;
        let [from, to] =
            [old, new].map(|ring| ring.nodes()[ring.shard_of_hash(hash).unwrap() as usize].clone());
        let range = ranges
            .iter()
            .find(|range| (range.first..=range.last).contains(&hash));
        let listed = range.map(|range| (range.from.to_string(), range.to.to_string()));
        assert_eq!(listed, (from != to).then_some((from, to)), "hash {hash}");
    }
}

#[test]
fn ranges_hold_exactly_the_hashes_that_move() {
    let tokens = json!([{"name": "a", "tokens": [0, 7]}, {"name": "b", "tokens": [7, u64::MAX]}]);
    let rings = [
        json!({"algorithm": "ring", "points": 20, "nodes": ["b", "c", "d"]}),
        json!({"algorithm": "ring", "points": 30, "nodes": ["a", "b", "c"], "down": ["b"]}),
        json!({"algorithm": "ring", "nodes": tokens}),
        json!({"algorithm": "ring", "nodes": tokens, "down": ["a"]}),
    ];
    let rings = rings.map(router);
    for old in &rings {
        rings.iter().for_each(|new| assert_exact_ranges(old, new));
    }
}

#[test]
fn only_rings_that_hash_alike_have_ranges() {
    let ring = json!({"algorithm": "ring", "nodes": ["a", "b"]});
    let tagged = json!({"algorithm": "ring", "nodes": ["a", "b"], "hash_tags": true});
    assert!(
        planned(ring.clone(), json!({"nodes": ["a", "b"]}))
            .ranges
            .is_none()
    );
    let report = planned(ring, tagged);
    assert!(report.ranges.is_none() && report.notes[0].contains("hash keys differently"));
}
