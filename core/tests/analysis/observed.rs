//! `verify` and `identify`. The comparison with real clients is in `dev/interop/`.

use std::net::Ipv4Addr;
use std::ops::Range;

use serde_json::{Value, json};
use shardwise::analysis::{Finding, IdentifyReport, OtherTopology, identify, verify};
use shardwise::{Algorithm, ErrorCode, Router, Topology, xxh64};

pub fn router(topology: Value) -> Router {
    Router::from_json(topology.to_string()).unwrap()
}

fn keys(count: u32) -> Vec<String> {
    (0..count).map(|i| format!("{:x}", xxh64(i))).collect()
}

/// Of the first kind that the router takes: text, numbers, UUIDs or addresses.
pub fn keys_for(router: &Router, numbers: Range<u64>) -> Vec<String> {
    let kinds: [fn(u64) -> String; 4] = [
        |hash| format!("k{hash:x}"),
        |hash| (hash >> 33).to_string(),
        |hash| format!("00000000-0000-4000-8000-{:012x}", hash >> 16),
        |hash| Ipv4Addr::from(hash as u32).to_string(),
    ];
    // A typed column holds only its type, even where other keys are not refused.
    let first = ["int64", "uuid"]
        .iter()
        .position(|name| router.to_json().contains(name));
    let kind = kinds
        .into_iter()
        .skip(first.map_or(0, |index| index + 1))
        .find(|kind| router.try_shard(kind(1)).is_ok());
    numbers.map(xxh64).map(kind.unwrap()).collect()
}

pub fn servers(count: u32) -> Vec<String> {
    (1..=count).map(|i| format!("192.0.2.{i}:11211")).collect()
}

pub fn homes(router: &Router, keys: &[String]) -> Vec<String> {
    let home = |key: &String| match router.try_shard(key).unwrap_or(u32::MAX) as usize {
        shard if shard >= router.nodes().len() => shard.to_string(),
        shard => router.addresses()[shard]
            .clone()
            .unwrap_or(router.nodes()[shard].clone()),
    };
    keys.iter().map(home).collect()
}

/// From `keys`, with every 33rd made stale.
fn identified(cluster: &Router, keys: &[String], hint: Option<Value>) -> IdentifyReport {
    let mut seen = homes(cluster, keys);
    for stale in (0..seen.len()).step_by(33) {
        seen[stale] = seen[stale + 1].clone();
    }
    let hint = hint.map(|hint| Topology::from_json(hint.to_string()).unwrap());
    identify(keys, &seen, hint.as_ref()).unwrap()
}

fn assert_found(cluster: &Router, sample: &[String], hint: Option<Value>) {
    let report = identified(cluster, sample, hint);
    let found = report
        .topology
        .as_ref()
        .unwrap_or_else(|| panic!("{cluster}\n{report}"));
    let prefix = &sample[0][..sample[0].rfind(':').map_or(0, |colon| colon + 1)];
    let others: Vec<_> = keys(3000)
        .iter()
        .map(|key| format!("{prefix}{key}"))
        .collect();
    assert!(
        homes(found, &others) == homes(cluster, &others),
        "{cluster}\n{report}"
    );
}

#[test]
fn every_algorithm_is_found_with_no_hint() {
    for &algorithm in Algorithm::ALL {
        let build = |topology: Topology| Router::new(topology.with_algorithm(algorithm));
        let cluster = match algorithm {
            // Keys show neither tokens nor exact bounds. ranges.rs has the tests of the second.
            Algorithm::Cassandra | Algorithm::Range => continue,
            Algorithm::Vitess => build(Topology::nodes(["-40", "40-80", "80-"])),
            Algorithm::RedisCluster => build(Topology::shards(16384)),
            _ => build(Topology::nodes(servers(5))),
        };
        let cluster = cluster.unwrap();
        let found = identified(&cluster, &keys_for(&cluster, 0..300), None).topology;
        let others = keys_for(&cluster, 300..3000);
        assert!(
            found.is_some_and(|it| homes(&it, &others) == homes(&cluster, &others)),
            "{cluster}"
        );
    }
}

#[test]
fn the_order_and_the_count_are_found() {
    let mut shuffled = servers(12);
    shuffled.sort_by_key(|name| xxh64(name));
    assert_found(
        &router(json!({"algorithm": "jump", "nodes": shuffled})),
        &keys(300),
        None,
    );
    for shards in [2, 37, 1000, 1024] {
        assert_found(&router(json!({"shards": shards})), &keys(300), None);
    }
}

#[test]
fn labels_prefixes_weights_and_failures_are_found() {
    let without_port = |home: &String| json!({"name": home.replace(":11211", ""), "address": home});
    let relabelled: Vec<_> = servers(4).iter().map(without_port).collect();
    assert_found(&router(json!({"nodes": relabelled})), &keys(200), None);

    let prefixed: Vec<_> = keys(200)
        .iter()
        .map(|key| format!("app:user:{key}"))
        .collect();
    for (option, prefix) in [("strip_prefix", "app:"), ("add_prefix", ":1:")] {
        assert_found(
            &router(json!({"nodes": servers(4), option: prefix})),
            &prefixed,
            None,
        );
    }

    let weighted = json!([{"name": "a", "weight": 3}, "b", {"name": "c", "weight": 2}, "d"]);
    let cluster = router(json!({"algorithm": "ring", "nodes": weighted, "down": ["c"]}));
    assert_found(
        &cluster,
        &keys(200),
        Some(json!({"algorithm": "jump", "nodes": weighted})),
    );
    assert_found(
        &router(json!({"nodes": ["a", "b", "c", "d"]})),
        &keys(200),
        Some(json!({"nodes": weighted})),
    );
}

#[test]
fn what_the_keys_cannot_show_comes_with_a_key_that_would() {
    let cluster = router(json!({"nodes": servers(4), "hash_tags": true}));
    let report = identified(&cluster, &keys(200), None);
    let rival = report
        .others
        .iter()
        .find(|other| other.topology == cluster)
        .unwrap();
    let key = rival.differs_on.as_ref().unwrap();
    assert!(rival.fits && rival.matched == report.matched);
    assert_ne!(
        report.topology.as_ref().unwrap().node(key),
        cluster.node(key)
    );
    assert!(
        report
            .to_string()
            .contains("these keys cannot show the difference")
    );
}

#[test]
fn rules_that_agree_only_at_this_size_are_all_named() {
    for (real, alike) in [("prometheus", "md5"), ("java", "java_masked")] {
        for members in [json!({"shards": 4}), json!({"nodes": servers(4)})] {
            let mut cluster = members;
            (cluster["algorithm"], cluster["hash"]) = ("modulo".into(), real.into());
            let report = identified(&router(cluster), &keys(300), None);
            let text = report.to_string();
            let parts_at_5 = |other: &OtherTopology| other.fits && other.differs_at == Some(5);
            assert!(report.others.iter().any(parts_at_5), "{text}");
            assert!(
                text.lines().next().unwrap().contains("other rule"),
                "{text}"
            );
            for words in [&format!("{real:?}"), &format!("{alike:?}"), "differs on 5"] {
                assert!(text.contains(words), "{text}");
            }
        }
    }
    let cluster = router(json!({"algorithm": "modulo", "hash": "prometheus", "shards": 6}));
    let report = identified(&cluster, &keys(300), None);
    assert!(report.others.iter().all(|other| other.differs_at.is_none()));
    assert_eq!(report.topology, Some(cluster));
}

#[test]
fn the_options_of_proxies_and_databases_are_found() {
    let ring = |mut options: Value, ids: &[u32]| {
        let names = servers(ids.len() as u32).into_iter();
        let nodes = names
            .zip(ids)
            .map(|(name, id)| json!({"name": name, "id": id}));
        (options["algorithm"], options["distribution"]) = ("haproxy".into(), "consistent".into());
        options["nodes"] = nodes.collect();
        options
    };
    for topology in [
        ring(json!({"hash": "wt6"}), &[1, 2, 3]),
        ring(json!({"hash": "none", "avalanche": true}), &[1, 2, 3]),
        ring(json!({"balance": "source"}), &[1, 2, 3]),
        ring(json!({"hash_ids_twice": true}), &[1, 2, 3]),
        // A backup in third place has taken an id.
        ring(json!({}), &[1, 2, 4, 5, 6, 7, 8, 9]),
        ring(
            json!({"hash": "crc32", "hash_ids_twice": true}),
            &[210, 10, 20],
        ),
        json!({"algorithm": "haproxy", "nodes": servers(5), "hash": "sdbm", "avalanche": true}),
        json!({"algorithm": "elasticsearch", "shards": 4, "routing_shards": 4}),
        json!({"algorithm": "elasticsearch", "shards": 5, "routing_shards": 300}),
    ] {
        let cluster = router(topology);
        let report = identified(&cluster, &keys_for(&cluster, 0..300), None);
        let others = keys_for(&cluster, 300..3000);
        let is_right = |found: &Router| homes(found, &others) == homes(&cluster, &others);
        assert!(
            report.topology.as_ref().is_some_and(is_right),
            "{cluster}\n{report}"
        );
    }
}

#[test]
fn shuffled_homes_are_never_identified() {
    for seed in 0..60 {
        let (count, node_count) = ([20, 30, 60, 200][seed % 4], [2, 3, 8, 25, 2][seed % 5]);
        let members = [
            json!({"nodes": servers(node_count)}),
            json!({"shards": node_count}),
        ];
        let keys = keys(count);
        let seen = homes(&router(members[seed / 20 % 2].clone()), &keys);
        let mut numbered: Vec<_> = seen.into_iter().enumerate().collect();
        numbered.sort_by_key(|(index, _)| xxh64(format!("{seed} {index}")));
        let shuffled: Vec<_> = numbered.into_iter().map(|(_, home)| home).collect();
        let report = identify(&keys, &shuffled, None).unwrap();
        assert!(report.topology.is_none(), "seed {seed}: {report}");
    }
}

#[test]
fn too_little_evidence_is_never_a_guess() {
    let cluster = router(json!({"nodes": servers(3), "hash_tags": true}));
    let few_tags: Vec<_> = (0..300).map(|i| format!("{{{}}}{i}", i % 6)).collect();
    let repeated: Vec<_> = keys(5).into_iter().cycle().take(300).collect();
    for keys in [keys(10), few_tags, repeated] {
        let report = identify(&keys, &homes(&cluster, &keys), None).unwrap();
        assert_eq!(report.verdict, Finding::CannotTell, "{report}");
    }
    let report = identify(&keys(300), &["a"; 300], None).unwrap();
    assert!(report.verdict == Finding::CannotTell && report.to_string().contains("same home"));
}

#[test]
fn a_sample_stands_for_observations_sorted_by_home() {
    let (cluster, mut keys) = (router(json!({"nodes": servers(3)})), keys(20_000));
    keys.sort_by_key(|key| cluster.shard(key));
    let report = identify(&keys, &homes(&cluster, &keys), None).unwrap();
    assert_eq!((report.topology, report.matched), (Some(cluster), 20_000));
}

#[test]
fn verify_takes_names_addresses_and_numbers() {
    let nodes = json!([{"name": "1", "address": "x"}, {"name": "b", "address": "y"}]);
    let cluster = router(json!({"algorithm": "jump", "nodes": nodes}));
    // The specification puts the key 2 on shard 0 of 2.
    let report = verify(&cluster, &["2"; 5], &["1", "x", "0", "b", "y"]).unwrap();
    let expected: Vec<_> = report.misplaced.iter().map(|key| &key.expected).collect();
    assert_eq!((report.passed, report.matched), (false, 3));
    assert_eq!(expected, ["1", "x"]);
}

#[test]
fn a_failed_verify_says_what_fits_in_its_place() {
    let [believed, real] =
        ["rendezvous", "ring"].map(|name| router(json!({"algorithm": name, "nodes": servers(4)})));
    let keys = keys(200);
    let mut seen = homes(&real, &keys);
    let report = verify(&believed, &keys, &seen).unwrap();
    assert!(!report.fits_best && report.to_string().contains(real.to_json()));

    seen[0] = servers(4)
        .into_iter()
        .find(|other| *other != seen[0])
        .unwrap();
    let report = verify(&real, &keys, &seen).unwrap();
    assert!(!report.passed && report.fits_best && report.matched == 199);
}

#[test]
fn bad_observations_are_refused_with_their_index() {
    let cluster = router(json!({"nodes": ["cache-a", "cache-b"]}));
    for (home, words) in [
        ("", "no home"),
        ("cache-c", "did you mean"),
        ("2", "no node's name"),
    ] {
        let error = verify(&cluster, &["k", "l"], &["cache-a", home]).unwrap_err();
        assert!(
            error.index() == Some(1) && error.to_string().contains(words),
            "{error}"
        );
    }
    let none: [&str; 0] = [];
    assert_eq!(
        verify(&cluster, &["k"], &none).unwrap_err().code(),
        ErrorCode::InvalidBuffer
    );
    assert!(identify(&none, &none, None).is_err() && verify(&cluster, &none, &none).is_err());
    assert_eq!(
        identify(&keys(1500), &keys(1500), None).unwrap_err().code(),
        ErrorCode::LimitExceeded
    );
}

#[test]
fn any_owner_in_a_table_is_a_right_home() {
    let table = json!([{"shards": "0", "nodes": ["a", "b"]}, {"shards": "1", "nodes": ["c"]}]);
    let cluster = router(json!({"shards": 2, "nodes": ["a", "b", "c"], "table": table}));
    let report = verify(&cluster, &["2"; 5], &["a", "b", "0", "c", "1"]).unwrap();
    let expected: Vec<_> = report.misplaced.iter().map(|key| &key.expected).collect();
    assert_eq!(report.matched, 3);
    assert_eq!(expected, ["a or b", "0"]);
}
