//! Pins and dedicated nodes, beyond what the vectors hold.

use serde_json::{Value, json};
use shardwise::{Algorithm, Cluster, ErrorCode, Node, Rebalance, Router, Topology, limits, xxh64};

use crate::support::{numbered, router};

fn big() -> Node {
    Node::new("big").with_dedicated(true)
}

fn refusal(topology: Value) -> (ErrorCode, String) {
    let error = Router::from_json(topology.to_string()).unwrap_err();
    (error.code(), error.to_string())
}

/// The first of a few kinds of topology that the algorithm takes, with the keys that it takes.
fn plain_router(algorithm: Algorithm) -> (Router, Vec<String>) {
    let servers = ["192.0.2.1:11211", "192.0.2.2:11211", "192.0.2.3:11211"];
    let with_token = |(name, token): (&str, u64)| Node::new(name).with_tokens([token << 61]);
    let topologies = [
        Topology::nodes(servers),
        Topology::nodes(servers.into_iter().zip(1..).map(with_token)),
        Topology::nodes(["-80", "80-"]),
        Topology::shards(16384),
    ];
    let build = |topology: Topology| Router::new(topology.with_algorithm(algorithm)).ok();
    let with_bounds = || {
        let topology = json!({"algorithm": algorithm.name(), "nodes": servers, "key_type": "int64", "bounds": [3, 6]});
        router(topology)
    };
    let mut plain = (topologies.into_iter().find_map(build)).unwrap_or_else(with_bounds);
    if plain.nodes().is_empty() {
        plain = (plain.rebalance(Rebalance::default().with_nodes(servers))).unwrap();
    }
    let kinds = [numbered("", 200), numbered("10.0.0.", 200)];
    let keys = kinds
        .into_iter()
        .find(|keys| plain.shard_many(keys).is_ok());
    (plain, keys.unwrap())
}

#[test]
fn with_every_algorithm_a_pin_moves_its_key_and_no_other() {
    for &algorithm in Algorithm::ALL {
        let (plain, keys) = plain_router(algorithm);
        let mut topology = plain.topology().clone().with_pin(&keys[42], ["big"]);
        topology.nodes.as_mut().unwrap().insert(0, big());
        let pinned = Router::new(topology).unwrap();
        assert_eq!(pinned.nodes().last().unwrap(), "big", "{algorithm}");
        assert_eq!(Router::from_json(pinned.to_json()).unwrap(), pinned);

        let mut expected = plain.node_many(&keys).unwrap();
        expected[42] = "big";
        let one_by_one = Vec::from_iter(keys.iter().map(|key| pinned.node(key).unwrap()));
        assert_eq!(one_by_one, expected, "{algorithm}");
        assert_eq!(pinned.node_many(&keys).unwrap(), expected, "{algorithm}");
        assert_eq!(pinned.replica_nodes_many(&keys, 1).unwrap(), expected);
        if keys[42] == "42" {
            let integers = Vec::from_iter(0..200_i64);
            assert_eq!(
                pinned.node_many(&integers).unwrap(),
                expected,
                "{algorithm}"
            );
        }
        let direct = pinned.look_up_on_small_stack(&keys[42], true);
        let is_direct = plain.look_up_on_small_stack(&keys[42], true).is_some();
        assert_eq!(
            direct,
            pinned.node_index(&keys[42]).ok().filter(|_| is_direct)
        );
        let cluster = Cluster::from_json(pinned.to_json()).unwrap();
        let routed = cluster.route_many(&keys).unwrap();
        assert!(routed.read().any(|group| group == ("big", &[42][..])));
        let code = pinned.shard_of_hash(0).unwrap_err().code();
        assert_eq!(code, ErrorCode::Unsupported);
    }
}

#[test]
fn keys_that_share_the_bits_of_the_index_are_told_apart() {
    let mut seen = std::collections::HashMap::new();
    let twins = (0_u32..).find_map(|key| Some((seen.insert(xxh64(key) as u32, key)?, key)));
    let (first, second) = twins.unwrap();
    let nodes = [Node::new("a"), big(), Node::new("c").with_dedicated(true)];
    let one = Topology::nodes(nodes).with_pin(first.to_string(), ["big"]);
    let both = one.clone().with_pin(second.to_string(), ["c"]);
    for (topology, expected) in [(one, ["big", "a"]), (both, ["big", "c"])] {
        let router = Router::new(topology).unwrap();
        assert_eq!(
            [first, second].map(|key| router.node(key).unwrap()),
            expected
        );
        assert_eq!(router.node_many(&[first, second]).unwrap(), expected);
    }
}

#[cfg(feature = "drop-in")]
#[test]
fn a_pin_matches_a_value_and_never_its_hash() {
    // Java's hashCode is the same for these two.
    let flink = json!({"algorithm": "flink", "nodes": ["a", {"name": "big", "dedicated": true}], "pins": {"Aa": "big"}});
    assert_eq!(
        router(flink).node_many(&["Aa", "BB"]).unwrap(),
        ["big", "a"]
    );
}

#[test]
fn the_most_pins_are_taken_and_no_more() {
    let keys = numbered("tenant-", limits::MAX_PINS + 1);
    let pin = |topology: Topology, key| topology.with_pin(key, ["big"]);
    let most = (keys[1..].iter()).fold(Topology::nodes([Node::new("a"), big()]), pin);
    let shards = Router::new(most.clone())
        .unwrap()
        .shard_many(&keys)
        .unwrap();
    assert!(shards[0] == 0 && shards[1..].iter().all(|&shard| shard == 1));
    let error = Router::new(pin(most, &keys[0])).unwrap_err();
    assert_eq!(error.code(), ErrorCode::LimitExceeded);
}

#[test]
fn a_wrong_pin_is_named() {
    let with = |pins| json!({"nodes": ["a", "big"], "hash_tags": true, "pins": pins});
    for (pins, words) in [
        (json!({"42": "bag"}), r#"pins["42"]: unknown node "bag""#),
        (json!({"42": 1}), r#"pins["42"] must be a node's name"#),
        (
            json!({"42": "a", "{42}:x": "a"}),
            r#"pins["{42}:x"] is repeated: it is the same key as "42""#,
        ),
        (json!({"\u{1b}[2J": []}), r#"pins["\u{1b}[2J"] must name"#),
    ] {
        let (code, message) = refusal(with(pins));
        assert!(
            code == ErrorCode::InvalidTopology && message.contains(words),
            "{message}"
        );
    }
}

#[test]
fn a_rebalance_does_not_see_dedicated_nodes() {
    let to = |names: &[&str]| Rebalance::default().with_nodes(names);
    let plain = Router::new(Topology::shards(60))
        .unwrap()
        .rebalance(to(&["a", "b"]))
        .unwrap();
    let topology = plain.with_nodes([big()]).unwrap().topology().clone();
    let pinned = topology.with_pin("42", ["big"]).with_pin("7", ["b"]);
    let pinned = Router::new(pinned.with_down(["big"])).unwrap();
    let expected = plain.rebalance(to(&["a", "b", "c"])).unwrap();
    for names in [&["a", "b", "c"][..], &["big", "a", "b", "c"]] {
        let grown = pinned.rebalance(to(names)).unwrap();
        assert_eq!(grown.nodes(), ["a", "b", "c", "big"]);
        assert!(
            (0..60).all(|shard| grown.owners(shard).unwrap() == expected.owners(shard).unwrap())
        );
        assert_eq!(grown.node(7).unwrap(), "b");
        assert_eq!(grown.node(42).unwrap_err().code(), ErrorCode::Unavailable);
    }
    let message = pinned.rebalance(to(&["a"])).unwrap_err().to_string();
    assert!(
        message.contains(r#""b" cannot leave while pins["7"]"#),
        "{message}"
    );
}
