//! Work that a key or a topology can choose stays in proportion. Steps are counted, not timed.

use crate::placement::steps::taken_by;
use crate::{Algorithm, Node, Router, Topology};

fn assign_steps(router: &Router, key_count: u32, prefix: &str, max_load: f64) -> u64 {
    let keys: Vec<_> = (0..key_count).map(|i| format!("{prefix}{i}")).collect();
    taken_by(|| router.assign(&keys, max_load).unwrap())
}

#[test]
fn keys_that_share_a_hash_tag_are_assigned_in_a_few_steps_each() {
    let names = || (0..2000).map(|i| format!("node-{i}"));
    for topology in [
        Topology::shards(16_384),
        Topology::shards(16_384).with_algorithm(Algorithm::JumpBack),
        Topology::nodes(names())
            .with_algorithm(Algorithm::Ring)
            .with_points(64),
        Topology::nodes(names()),
    ] {
        let router = Router::new(topology.with_hash_tags(true)).unwrap();
        let steps = assign_steps(&router, 50_000, "{tag}", 1.25);
        assert!(steps < 20 * 50_000, "{router}: {steps}");
    }
}

#[test]
fn filling_every_shard_ranks_only_those_with_room() {
    let router = Router::new(Topology::shards(100_000)).unwrap();
    let steps = assign_steps(&router, 100_000, "key:", 1.0);
    assert!(steps < 50 * 100_000, "{steps}");
}

#[test]
fn a_light_node_is_found_without_a_pass_over_the_ring() {
    let nodes = [
        Node::new("heavy").with_weight(1000.0),
        Node::new("light").with_weight(0.001),
    ];
    let router = Router::new(Topology::nodes(nodes).with_algorithm(Algorithm::Ring)).unwrap();
    let without_heavy = router.with_down(["heavy"]).unwrap();
    for key in 0..200 {
        let steps = taken_by(|| {
            assert_eq!(router.replica_nodes(key, 2).unwrap(), ["heavy", "light"]);
            assert_eq!(without_heavy.node(key).unwrap(), "light");
        });
        assert!(steps < 1000, "{steps}");
    }
}
