//! Verdicts, and the figures behind them.

use serde_json::json;
use shardwise::analysis::{Check, GeneratedKeys, Verdict, check};

use crate::{assert_near, checked, keys, names, router};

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
    let mut balances = (1600..2600)
        .step_by(100)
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
fn repeated_keys_count_once_in_the_variation_across_batches() {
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
        (Verdict::Fail, 55_000, 5000)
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
