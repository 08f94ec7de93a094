//! The rules of a rebalance, on seeded clusters. vectors/test_balancer.py holds its count of copies
//! to a solver.

use std::collections::{HashMap, HashSet};

use proptest::collection::vec;
use proptest::prelude::*;
use serde_json::json;
use shardwise::{ErrorCode, Node, Rebalance, Router, Topology};

use crate::support::heap::{starved, watched};
use crate::support::{numbered, router};

fn rebalanced(old: &Router, nodes: &[Node], replicas: usize) -> Router {
    old.rebalance(request(nodes, replicas)).unwrap()
}

fn request(nodes: &[Node], replicas: usize) -> Rebalance {
    (Rebalance::default().with_nodes(nodes.iter().cloned())).with_replicas(replicas)
}

fn first_table(shards: u32, nodes: &[Node], replicas: usize) -> Router {
    rebalanced(
        &Router::new(Topology::shards(shards)).unwrap(),
        nodes,
        replicas,
    )
}

fn equal_nodes(count: usize, zones: usize) -> Vec<Node> {
    let node =
        |number| Node::new(format!("node-{number}")).with_zone(format!("zone-{}", number % zones));
    (0..count).map(node).collect()
}

fn rows(router: &Router) -> impl Iterator<Item = Vec<&str>> {
    (0..router.shard_count()).map(|shard| router.owners(shard).unwrap())
}

fn counts<T: Eq + std::hash::Hash>(items: impl IntoIterator<Item = T>) -> HashMap<T, usize> {
    let mut counts = HashMap::new();
    for item in items {
        *counts.entry(item).or_default() += 1;
    }
    counts
}

fn copies_made(old: &Router, new: &Router) -> usize {
    let made =
        |(old, new): (Vec<&str>, Vec<&str>)| new.iter().filter(|node| !old.contains(node)).count();
    rows(old).zip(rows(new)).map(made).sum()
}

/// Rule 1: no copy could go to a free node in a zone that has at least two fewer.
fn is_spread(row: &[&str], nodes: &[Node]) -> bool {
    let zone = |node: &Node| node.zone.clone().unwrap_or_else(|| node.name.clone());
    let (owners, free): (Vec<_>, Vec<_>) =
        nodes.iter().partition(|node| row.contains(&&*node.name));
    let held = counts(owners.iter().map(|node| zone(node)));
    let most = held.values().copied().max().unwrap_or(0);
    owners.len() == row.len()
        && (free.iter()).all(|node| held.get(&zone(node)).unwrap_or(&0) + 2 > most)
}

fn assert_leads_are_even(router: &Router, replicas: usize) {
    let leads = counts(rows(router).map(|row| row[0]));
    for (node, copies) in counts(rows(router).flatten()) {
        let rounded = copies / replicas..=copies.div_ceil(replicas);
        assert!(rounded.contains(leads.get(node).unwrap_or(&0)), "{node}");
    }
}

prop_compose! {
    /// Some of 30 names, with weights, and zones that are uneven or missing.
    fn cluster()(zones in 1..6usize, heaviest in 1..9u8)
        (nodes in vec(proptest::option::weighted(0.7, (1..=heaviest, 0..=zones, 0..=zones)), 4..30)) -> Vec<Node>
    {
        let node = |(number, drawn): (usize, Option<(u8, usize, usize)>)| {
            let (weight, zone, other) = drawn.or((number < 4).then_some((1, 1, 1)))?;
            let node = Node::new(format!("n{number}")).with_weight(weight.into());
            Some(if zone == 0 { node } else { node.with_zone(zone.min(other).to_string()) })
        };
        nodes.into_iter().enumerate().filter_map(node).collect()
    }
}

proptest! {
    #![proptest_config(crate::support::strategies::seeded(100))]

    #[test]
    fn a_rebalance_meets_the_rules(
        shards in 1..500u32, before in cluster(), after in cluster(), replicas in [1..5usize, 1..5usize],
    ) {
        let old = first_table(shards, &before, replicas[0]);
        let new = rebalanced(&old, &after, replicas[1]);
        for (router, nodes, replicas) in [(&old, &before, replicas[0]), (&new, &after, replicas[1])] {
            assert!(rows(router).all(|row| row.len() == replicas && is_spread(&row, nodes)));
            assert_leads_are_even(router, replicas);
            assert!(router.nodes().iter().eq(nodes.iter().map(|node| &node.name)));
            assert_eq!(&router.rebalance(Rebalance::default()).unwrap(), router);
            assert_eq!(&Router::from_json(router.to_json()).unwrap(), router);
            assert_eq!(&Router::new(router.topology().clone()).unwrap(), router);
        }
    }

    #[test]
    fn steps_keep_rule_1_and_waste_no_copy(
        shards in 1..100u32, before in cluster(), after in cluster(), replicas in 1..5usize, max_moves in 1..30u32,
    ) {
        let mut old = first_table(shards, &before, replicas);
        let mut left = copies_made(&old, &rebalanced(&old, &after, replicas));
        let mut step = request(&after, replicas);
        loop {
            let new = old.rebalance(step.with_max_moves(max_moves)).unwrap();
            let made = copies_made(&old, &new);
            assert_eq!(made, left.min(max_moves as usize));
            for (old, new) in rows(&old).zip(rows(&new)) {
                assert_eq!(new.iter().collect::<HashSet<_>>().len(), replicas);
                assert!(is_spread(&new, &after) || !is_spread(&old, &after));
            }
            assert_leads_are_even(&new, replicas);
            (old, left, step) = (new, left - made, Rebalance::default());
            if left == 0 {
                break;
            }
        }
        assert_eq!(old, rebalanced(&old, &after, replicas));
    }

    #[test]
    fn steps_keep_a_zone_for_each_copy_while_nodes_are_replaced(zones in 3..6usize, max_moves in 1..9u32) {
        let all = equal_nodes(14, zones);
        let mut router = first_table(40, &all[..9], 3);
        while router.nodes().contains(&all[0].name) {
            router = router.rebalance(request(&all[4..], 3).with_max_moves(max_moves)).unwrap();
            assert!(rows(&router).all(|row| is_spread(&row, &all)));
        }
    }
}

#[test]
fn a_join_copies_only_the_new_nodes_share() {
    let nodes = equal_nodes(51, 5);
    let old = first_table(16384, &nodes[..50], 3);
    let new = rebalanced(&old, &nodes, 3);
    assert_eq!(copies_made(&old, &new), 16384 * 3 / 51);
    assert!(
        counts(rows(&new).flatten())
            .values()
            .all(|copies| (963..=964).contains(copies))
    );
}

#[test]
fn a_failure_lands_on_many_neighbours() {
    let nodes = equal_nodes(21, 5);
    let old = first_table(4096, &nodes[..20], 3);
    for router in [
        &rebalanced(&old, &nodes, 3),
        &rebalanced(&old, &nodes[1..20], 3),
        &old,
    ] {
        for node in router.nodes() {
            let own = || rows(router).filter(|row| row.contains(&&**node));
            let fellows = counts(own().flatten().filter(|fellow| fellow != node));
            let heirs = counts(own().filter(|row| row[0] == node).map(|row| row[1]));
            for (spread, most_over_mean) in [(fellows, 1.5), (heirs, 2.5)] {
                let mean = spread.values().sum::<usize>() as f64 / spread.len() as f64;
                assert!(spread.len() >= 15, "{node}: {spread:?}");
                assert!(
                    spread
                        .values()
                        .all(|&count| (count as f64) < most_over_mean * mean),
                    "{node}: {spread:?}"
                );
            }
        }
    }
}

#[test]
fn one_replica_keeps_ranges_whole() {
    let ranges = |router: &Router| {
        rows(router)
            .collect::<Vec<_>>()
            .chunk_by(|a, b| a == b)
            .count()
    };
    let nodes = equal_nodes(11, 3);
    let old = first_table(16384, &nodes[..10], 1);
    assert_eq!(ranges(&old), 10);
    assert!(ranges(&rebalanced(&old, &nodes, 1)) <= 20);
    assert!(ranges(&rebalanced(&old, &nodes[1..10], 1)) <= 18);
}

#[test]
fn weights_may_span_all_doubles() {
    let weights = [f64::MAX, f64::MAX, 1.0, 5e-324];
    let nodes: Vec<_> = (equal_nodes(4, 4).into_iter().zip(weights))
        .map(|(node, weight)| node.with_weight(weight))
        .collect();
    for replicas in 1..=4 {
        assert!(rows(&first_table(10, &nodes, replicas)).all(|row| row.len() == replicas));
    }
}

#[test]
fn the_largest_table_is_small_enough_to_make_and_to_store() {
    let nodes = equal_nodes(10_001, 5);
    let (new, usage) =
        watched(|| rebalanced(&first_table(1 << 20, &nodes[..10_000], 3), &nodes, 3));
    assert!(usage.peak < 256 << 20, "{usage:?}");
    assert!(new.to_json().len() < 16 << 20);
    assert!(
        counts(rows(&new).flatten())
            .values()
            .all(|copies| (314..=315).contains(copies))
    );
}

#[test]
fn a_table_past_a_limit_takes_no_memory() {
    let row = json!({"shards": "0-2147483646", "nodes": ["a"]});
    let json = json!({"table": [row], "shards": i32::MAX, "nodes": ["a"]}).to_string();
    let count = router(json!({"shards": i32::MAX}));
    let (errors, usage) = watched(|| {
        [
            Router::from_json(&json),
            count.rebalance(Rebalance::default().with_nodes(["a"])),
        ]
    });
    assert_eq!(
        errors.map(|error| error.unwrap_err().code()),
        [ErrorCode::LimitExceeded; 2]
    );
    assert!(usage.taken < 1 << 16, "{usage:?}");
}

#[test]
fn a_rebalance_without_memory_fails_and_does_not_abort() {
    let nodes = equal_nodes(41, 4);
    let old = first_table(1 << 15, &nodes[..40], 2);
    for kibibytes in [100, 200, 300, 600] {
        let step = request(&nodes, 2).with_max_moves(9);
        let (outcome, _) = starved(kibibytes << 10, || old.rebalance(step));
        match outcome {
            Ok(new) => assert_eq!(copies_made(&old, &new), 9),
            Err(error) => assert_eq!(error.code(), ErrorCode::OutOfMemory),
        }
    }
}

#[test]
fn lookups_are_the_counts_and_allocate_nothing() {
    let (count, keys) = (router(json!({"shards": 1024})), numbered("key:", 40_000));
    let table = rebalanced(&count, &equal_nodes(9, 3), 3)
        .with_down(["node-0"])
        .unwrap();
    let (mut single, mut batch) = (vec![0; keys.len()], vec![0; keys.len()]);
    let ((), usage) = watched(|| {
        for (index, key) in single.iter_mut().zip(&keys) {
            *index = table.node_index(key).unwrap();
        }
        table.node_index_many_into(&keys, &mut batch, 1).unwrap();
    });
    assert_eq!(usage.allocations, 0);
    let first_up = |key| {
        let owners = table.owner_indexes(count.shard(key)).unwrap();
        *owners.iter().find(|&&node| node != 0).unwrap()
    };
    assert_eq!(single, keys.iter().map(first_up).collect::<Vec<_>>());
    assert_eq!(batch, single);
}

#[test]
fn a_typed_topology_cannot_outgrow_its_table() {
    let mut topology = first_table(8, &equal_nodes(2, 2), 1).topology().clone();
    topology.shards = Some(9);
    assert_eq!(
        Router::new(topology.clone()).unwrap_err().code(),
        ErrorCode::InvalidTopology
    );
    topology.shards = None;
    assert_eq!(
        Router::new(topology).unwrap_err().code(),
        ErrorCode::InvalidTopology
    );
}
