//! `check` and `plan`, against counts made a key at a time.

use serde_json::{Value, json};
use shardwise::Router;
use shardwise::analysis::{
    Check, CheckReport, GeneratedKeys, Plan, PlanReport, Verdict, check, plan,
};

fn router(topology: Value) -> Router {
    Router::from_json(topology.to_string()).unwrap()
}

fn names(count: u32) -> Vec<String> {
    (0..count).map(|number| format!("node-{number}")).collect()
}

fn keys(count: u32) -> Vec<String> {
    (0..count).map(|number| format!("key:{number}")).collect()
}

fn checked(topology: Value) -> CheckReport {
    check(&router(topology), &GeneratedKeys::default()).unwrap()
}

fn planned(old: Value, new: Value) -> PlanReport {
    plan(&router(old), &router(new), &GeneratedKeys(0..20_000)).unwrap()
}

#[track_caller]
fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!(
        (actual - expected).abs() <= tolerance,
        "{actual} is not {expected}"
    );
}

#[test]
fn the_figures_are_those_of_a_plain_count() {
    let router = router(json!({"shards": 50}));
    let mut counts = [0.0_f64; 50];
    keys(100_000)
        .iter()
        .for_each(|key| counts[router.shard(key) as usize] += 1.0);
    let deviation = (counts
        .iter()
        .map(|count| (count - 2000.0).powi(2))
        .sum::<f64>()
        / 50.0)
        .sqrt();

    let report = check(&router, &GeneratedKeys::default()).unwrap();
    let balance = &report.balance;
    assert_eq!(
        report
            .nodes
            .iter()
            .map(|load| load.keys as f64)
            .collect::<Vec<_>>(),
        counts
    );
    assert_eq!(balance.mean, 2000.0);
    assert_near(balance.deviation, deviation, 1e-6);
    assert_near(balance.variation, deviation / 2000.0, 1e-9);
    assert_near(balance.limit, 1.2 * (49.0_f64 / 100_000.0).sqrt(), 1e-12);
    assert_eq!(
        balance.fullest.keys as f64,
        counts.into_iter().fold(0.0, f64::max)
    );
    assert_eq!(
        balance.emptiest.keys as f64,
        counts.into_iter().fold(1e9, f64::min)
    );
    let removed: Vec<_> = report
        .minimal_disruption
        .trials
        .iter()
        .map(|it| it.moved as f64)
        .collect();
    assert_eq!(removed, [counts[0], counts[25], counts[49]]);
    assert_near(
        report.monotonicity.trials[0].moved as f64,
        100_000.0 / 51.0,
        200.0,
    );
}

#[test]
fn sound_topologies_pass() {
    let weighted =
        json!(["a", "b", {"name": "c", "weight": 8}, {"name": "d", "weight": 0}, "new-node"]);
    for topology in [
        json!({"shards": 1}),
        json!({"shards": 50, "down": [0, 49]}),
        json!({"algorithm": "jumpback", "nodes": names(50)}),
        json!({"algorithm": "permutation", "shards": 10}),
        json!({"nodes": weighted, "down": ["b"]}),
    ] {
        let report = checked(topology);
        assert_eq!(report.verdict, Verdict::Pass, "{report}");
    }
}

#[test]
fn chance_alone_fails_no_key_set() {
    for shards in [2, 5, 50] {
        let router = router(json!({"shards": shards}));
        let mut over_the_limit = 0;
        for first in (0..200).map(|set| set * 2000) {
            let balance = check(&router, &GeneratedKeys(first..first + 2000))
                .unwrap()
                .balance;
            assert_eq!(balance.verdict, Verdict::Pass);
            assert_eq!(balance.note.is_some(), balance.variation > balance.limit);
            over_the_limit += u32::from(balance.variation > balance.limit);
        }
        assert!(over_the_limit > 0);
    }
}

#[test]
fn a_ring_fails_until_it_has_the_advised_points() {
    for nodes in [3, 50] {
        let failed = checked(json!({"algorithm": "ring", "nodes": names(nodes)}));
        assert_eq!(failed.verdict, Verdict::Fail);
        let advice = failed.balance.advice.unwrap();
        let points = advice
            .split_once("\"points\": ")
            .unwrap()
            .1
            .split_once(',')
            .unwrap()
            .0;
        let points: u32 = points.parse().unwrap();
        let mended = checked(json!({"algorithm": "ring", "points": points, "nodes": names(nodes)}));
        assert_eq!(mended.verdict, Verdict::Pass, "{mended}");
    }
}

#[test]
fn a_narrow_miss_that_is_no_chance_fails() {
    // Rings with these points vary by about 1.4 times a perfect hash.
    let ring = |points| json!({"algorithm": "ring", "points": points, "nodes": names(50)});
    let mut balances = (2500..3500)
        .step_by(250)
        .map(|points| checked(ring(points)).balance);
    assert!(balances.any(|balance| balance.note.is_some() && balance.verdict == Verdict::Fail));
}

#[test]
fn a_failure_names_its_cause() {
    let advice = |topology, keys: &[String]| {
        check(&router(topology), keys)
            .unwrap()
            .balance
            .advice
            .unwrap()
    };
    let tagged: Vec<_> = (0..5000).map(|n| format!("{{{}}}:{n}", n % 7)).collect();
    assert!(advice(json!({"shards": 8, "hash_tags": true}), &tagged).contains("hash tag"));

    let mut picked = keys(10_000);
    picked.retain(|key| shardwise::shard(key, 8).unwrap() != 3);
    assert!(advice(json!({"shards": 8}), &picked).contains("These keys"));

    let tokens = json!([{"name": "a", "tokens": [1]}, {"name": "b", "tokens": [2]}]);
    assert!(advice(json!({"algorithm": "ring", "nodes": tokens}), &picked).contains("tokens"));
}

#[test]
fn repeated_keys_count_once_across_batches() {
    let router = router(json!({"shards": 10}));
    let mut repeating = Check::new(&router).unwrap();
    repeating.add(&keys(5000)).unwrap();
    repeating.add(&vec!["key:7"; 50_000]).unwrap();
    let (report, clean) = (
        repeating.report().unwrap(),
        check(&router, &keys(5000)).unwrap(),
    );
    assert_eq!(
        (report.verdict, report.keys, report.distinct_keys),
        (Verdict::Pass, 55_000, 5000)
    );
    assert_eq!(report.balance.variation, clean.balance.variation);
    assert!(report.notes[0].contains("50,000 repeated keys"));
}

#[test]
fn too_few_keys_give_no_verdict() {
    for (shards, count) in [(3, 0), (3, 1), (3, 999), (1000, 4999)] {
        let report = check(&router(json!({"shards": shards})), &keys(count)).unwrap();
        assert_eq!(report.verdict, Verdict::Inconclusive);
        let text = report.to_string();
        assert!(
            text.contains("Too few keys") && !text.contains("NaN"),
            "{text}"
        );
    }
}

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
fn assert_exact_ranges(old: &Router, new: &Router) {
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
