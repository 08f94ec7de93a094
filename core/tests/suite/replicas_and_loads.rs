//! What holds for replicas, weights and bounded loads under every algorithm.

use std::collections::{HashMap, HashSet};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use serde_json::json;

use crate::support::reference::Cluster;
use crate::support::strategies::{key, named, seeded};
use crate::support::{NATIVE, loads, numbered, router};

fn live_shards(cluster: &Cluster) -> Vec<u32> {
    (0..cluster.shards)
        .filter(|&shard| cluster.is_live(shard))
        .collect()
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn replicas_are_distinct_and_live_and_use_every_zone_first(
        cluster in named(&NATIVE),
        key in key(),
        pick: Index,
    ) {
        let (router, live) = (cluster.router(), live_shards(&cluster));
        let all = router.replica_shards(&key, live.len()).unwrap();
        assert_eq!(all[0], router.shard(&key));
        let mut sorted = all.clone();
        sorted.sort_unstable();
        assert_eq!(sorted, live);

        let count = 1 + pick.index(live.len());
        assert_eq!(router.replica_shards(&key, count).unwrap(), all[..count]);
        assert!(router.replica_shards(&key, live.len() + 1).is_err());

        // A node with no zone is a zone of its own.
        let zone = |&shard: &u32| cluster.members[shard as usize].zone.as_ref().ok_or(shard);
        let zones: HashSet<_> = live.iter().map(zone).collect();
        assert_eq!(all[..zones.len()].iter().map(zone).collect::<HashSet<_>>(), zones);
    }

    #[test]
    fn assign_keeps_its_bound_whatever_the_order_of_the_keys(
        cluster in named(&NATIVE),
        (keys, shuffled) in vec(key(), 0..200)
            .prop_flat_map(|keys| (Just(keys.clone()), Just(keys).prop_shuffle())),
        max_load in prop_oneof![Just(1.0), 1.0..2.0],
    ) {
        let (router, live) = (cluster.router(), live_shards(&cluster));
        let homes: HashMap<_, _> = keys.iter().zip(router.assign(&keys, max_load).unwrap()).collect();
        for (key, shard) in shuffled.iter().zip(router.assign(&shuffled, max_load).unwrap()) {
            assert_eq!(homes[key], shard);
        }

        let weight = |shard: u32| cluster.members[shard as usize].weight;
        let loads = loads(&homes.values().copied().collect::<Vec<_>>(), cluster.shards);
        for (&load, shard) in loads.iter().zip(0..).filter(|(load, _)| **load > 0) {
            assert!(live.contains(&shard));
            let parts: f64 = live.iter().map(|&other| weight(other) / weight(shard)).sum();
            let bound = (max_load * homes.len() as f64 / parts).ceil().max(1.0);
            assert!(load as f64 <= bound, "shard {shard} has {load} keys, over {bound}");
        }
    }

    #[test]
    fn assign_moves_no_key_when_there_is_room(cluster in named(&NATIVE[..4]), keys in vec(key(), 0..50)) {
        let router = cluster.router();
        assert_eq!(router.assign(&keys, 1e9).unwrap(), router.shard_many(&keys).unwrap());
    }
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn shares_follow_weights(weights in vec(0.25..4.0f64, 2..8)) {
        const KEYS: usize = 40_000;
        const POINTS: u32 = 4096;
        let node = |(i, weight)| json!({"name": format!("node-{i}"), "weight": weight});
        let nodes: Vec<_> = weights.iter().enumerate().map(node).collect();
        let total: f64 = weights.iter().sum();
        let ring = json!({"algorithm": "ring", "nodes": nodes, "points": POINTS});
        for (topology, points) in [(ring, f64::from(POINTS)), (json!({"nodes": nodes}), f64::INFINITY)] {
            let router = router(topology);
            let shards = router.shard_many(&numbered("key:", KEYS)).unwrap();
            for (shard, load) in loads(&shards, router.shard_count()).into_iter().enumerate() {
                let share = weights[shard] / total;
                assert!((router.share(shard as u32) - share).abs() < 1e-12);
                let fair = share * KEYS as f64;
                let deviation = fair * (1.0 / fair + 1.0 / (points * weights[shard])).sqrt();
                assert!((load as f64 - fair).abs() < 4.5 * deviation, "{router}: {load}, not {fair}");
            }
        }
    }
}
