//! Replicas in both reports, and what a plan says of nodes that did not change.

use serde_json::{Value, json};
use shardwise::analysis::{Check, Copies, Plan};
use shardwise::{ErrorCode, Router};

use crate::{keys, names, planned, router};

/// A node for each letter, in that zone; `-` has none.
fn zoned(algorithm: &str, zones: &str) -> Router {
    let node = |(number, zone)| match zone {
        '-' => json!({"name": format!("n{number:02}")}),
        _ => json!({"name": format!("n{number:02}"), "zone": zone}),
    };
    let nodes: Vec<Value> = zones.chars().enumerate().map(node).collect();
    router(json!({"algorithm": algorithm, "nodes": nodes}))
}

fn copies(router: &Router, replicas: usize, count: u32) -> Copies {
    let mut check = Check::new(router).unwrap().with_replicas(replicas).unwrap();
    check.add(&[keys(count), keys(1)].concat()).unwrap();
    check.report().unwrap().replicas.unwrap()
}

#[test]
fn each_node_has_the_copies_of_its_distinct_keys() {
    let router = zoned("rendezvous", "aaabbc");
    for (load, name) in copies(&router, 2, 2000).nodes.iter().zip(router.nodes()) {
        let is_here = |key: &&String| router.replica_nodes(key, 2).unwrap().contains(&&**name);
        assert_eq!(load.keys, keys(2000).iter().filter(is_here).count() as u64);
    }
}

#[test]
fn only_a_zone_that_is_too_small_is_named() {
    for (zones, replicas, count, named) in [
        ("aaaaaabbbc", 3, 5000, vec!["\"c\""]),
        ("aaaaaabbbc", 3, 5, vec!["\"c\""]),
        ("aaaaaabbbc", 2, 5000, vec!["\"b\"", "\"c\""]),
        ("aaaaaabbbc", 1, 5000, vec![]),
        ("aaaabbbb-", 3, 5000, vec!["\"n08\""]),
        ("aaabbbccc", 3, 5000, vec![]),
        ("-----", 3, 5000, vec![]),
    ] {
        let warnings = copies(&zoned("rendezvous", zones), replicas, count).warnings;
        assert_eq!(
            warnings.len(),
            named.len(),
            "{zones} {replicas} {warnings:?}"
        );
        assert!(
            warnings
                .iter()
                .zip(named)
                .all(|(warning, name)| warning.contains(name))
        );
    }
}

#[test]
fn a_plan_counts_new_copies_against_the_least() {
    for (algorithm, is_minimal) in [("rendezvous", true), ("jump", false)] {
        let [old, new] = ["abcabcabcabc", "abcabcabcabca"].map(|zones| zoned(algorithm, zones));
        let mut plan = Plan::new(&old, &new).unwrap().with_replicas(3).unwrap();
        plan.add(&keys(5000)).unwrap();
        let copies = plan.report().replicas.unwrap();

        let arrivals = keys(5000).into_iter().flat_map(|key| {
            let [old, mut new] = [&old, &new].map(|it| it.replica_nodes(&key, 3).unwrap());
            new.retain(|node| !old.contains(node));
            new
        });
        let arrivals: Vec<_> = arrivals.collect();
        assert_eq!(copies.to_make, arrivals.len() as u64);
        assert!(copies.least >= arrivals.iter().filter(|node| **node == "n12").count() as u64);
        assert_eq!(copies.least == copies.to_make, is_minimal);
    }
}

#[test]
fn more_replicas_than_either_side_has_nodes_are_refused_at_once() {
    let [two, three] = [2, 3].map(|shards| router(json!({"shards": shards})));
    let refusal = Plan::new(&three, &two)
        .unwrap()
        .with_replicas(3)
        .err()
        .unwrap();
    assert_eq!(refusal.code(), ErrorCode::InvalidReplicaCount);
    assert!(Check::new(&two).unwrap().with_replicas(0).is_err());
}

#[test]
fn moves_between_unchanged_nodes_are_counted() {
    let heavier = json!({"nodes": ["a", "b", {"name": "c", "weight": 2}]});
    for (old, new) in [
        (json!({"shards": 8}), json!({"shards": 9})),
        (json!({"shards": 8}), json!({"shards": 8, "down": [3]})),
        (json!({"nodes": ["a", "b", "c"]}), heavier),
        (
            json!({"shards": 2}),
            json!({"algorithm": "jump", "nodes": names(3)}),
        ),
    ] {
        let report = planned(old, new);
        assert!(report.moved > 0 && report.strays == 0);
    }
    let report = planned(
        json!({"nodes": ["a", "b"]}),
        json!({"algorithm": "ring", "nodes": ["a", "b", "c"]}),
    );
    let strays = report
        .flows
        .iter()
        .filter(|flow| flow.to.to_string() != "c");
    assert_eq!(report.strays, strays.map(|flow| flow.keys).sum::<u64>());
    assert!(report.notes[0].contains("did not change"));
    let report = planned(
        json!({"shards": 8}),
        json!({"algorithm": "jumpback", "shards": 8}),
    );
    assert_eq!(report.strays, report.moved);
}

#[test]
fn new_shard_numbers_are_reported() {
    let report = planned(json!({"nodes": names(10)}), json!({"nodes": names(11)}));
    let changes: Vec<_> = report
        .renumbered
        .iter()
        .map(|it| (it.node.to_string(), it.from, it.to))
        .collect();
    assert_eq!(
        changes,
        Vec::from_iter((2..10).map(|n| (format!("node-{n}"), n, n + 1)))
    );
    assert!(report.notes[0].contains("node-2 was 2 and will be 3"));
    let report = planned(json!({"nodes": names(3)}), json!({"nodes": names(4)}));
    assert!(report.renumbered.is_empty() && report.notes.is_empty());
}
