//! Asserts all of vectors/vectors.json, on every kernel. It is a program of its own, since it is
//! also built for every other platform.

#[path = "../suite/support/cases.rs"]
mod cases;
mod clusters;
mod host;
#[allow(dead_code, reason = "the suite uses the rest")]
#[path = "../suite/support/reference.rs"]
mod reference;
mod tables;
mod typed_keys;

use std::collections::HashMap;
use std::sync::LazyLock;

use serde::Deserialize;
use serde_json::{Value, json};
use shardwise::internal::convert;
use shardwise::{Algorithm, Result, Router};

use cases::{NATIVE, numbered, on_each_kernel};
use host::{HostKey, HostKeys};
use reference::key_with_hash;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "about")]
    _about: Value,
    key_lists: HashMap<String, HostKeys>,
    xxh64: Vec<Value>,
    shard: Vec<Value>,
    jump: Vec<Value>,
    routers: Vec<Value>,
    refusals: Vec<Value>,
    checksums: Vec<Value>,
    tables: Vec<Value>,
    table_refusals: Vec<Value>,
    clusters: Vec<Value>,
}

static FILE: LazyLock<File> = LazyLock::new(|| {
    serde_json::from_slice(include_bytes!("../../../vectors/vectors.json")).unwrap()
});

fn field<'a, T: Deserialize<'a>>(case: &'a Value, name: &str) -> T {
    T::deserialize(&case[name]).unwrap_or_else(|error| panic!("{name}: {error}"))
}

fn text<'a>(case: &'a Value, name: &str) -> &'a str {
    field(case, name)
}

fn keys(case: &Value) -> &'static HostKeys {
    &FILE.key_lists[text(case, "keys")]
}

fn hashes(case: &Value) -> Vec<u64> {
    field::<Vec<&str>>(case, "hashes")
        .into_iter()
        .map(|h| host::hash(h).unwrap())
        .collect()
}

/// Keys that carry the case's hashes into a batch call, which takes no raw hash.
fn keys_with_hashes(case: &Value) -> Vec<[u8; 8]> {
    hashes(case).into_iter().map(key_with_hash).collect()
}

#[test]
fn functions() {
    for case in &FILE.xxh64 {
        let found = keys(case).map(|key| shardwise::xxh64(key).to_string());
        assert_eq!(json!(found), case["expect"], "{}", case["keys"]);
    }
    on_each_kernel(|kernel| {
        for case in &FILE.shard {
            let (keys, shards) = (keys(case), field(case, "shards"));
            let singles = keys.map(|key| shardwise::shard(key, shards).unwrap());
            for found in [singles, shardwise::shard_many(keys, shards).unwrap()] {
                assert_eq!(
                    json!(found),
                    case["expect"],
                    "{kernel:?}, {}, {shards}",
                    case["keys"]
                );
            }
        }
        for case in &FILE.jump {
            let shards = field(case, "shards");
            let singles = hashes(case)
                .into_iter()
                .map(|h| shardwise::jump(h, shards).unwrap());
            let batch = shardwise::shard_many(&keys_with_hashes(case), shards).unwrap();
            for found in [singles.collect(), batch] {
                assert_eq!(json!(found), case["expect"], "{kernel:?}, {shards} shards");
            }
        }
    });
}

fn names<'a>(router: &'a Router, shards: &[u32]) -> Vec<&'a str> {
    shards
        .iter()
        .map(|&shard| &*router.nodes()[shard as usize])
        .collect()
}

/// The keys' shards, once every way to ask for them has agreed.
fn shards(router: &Router, keys: &HostKeys) -> Vec<u32> {
    let shards = keys.map(|key| router.shard(key));
    assert_eq!(router.shard_many(keys).unwrap(), shards, "{router}");
    if !router.nodes().is_empty() {
        assert_eq!(
            keys.map(|key| router.node(key).unwrap()),
            names(router, &shards)
        );
        assert_eq!(router.node_many(keys).unwrap(), names(router, &shards));
    }
    shards
}

fn replica_nodes<'r>(router: &'r Router, check: &Value) -> Vec<Vec<&'r str>> {
    let count = field(check, "count");
    let rows = keys(check).map(|key| router.replica_nodes(key, count).unwrap());
    let batch = router.replica_nodes_many(keys(check), count);
    assert_eq!(batch.unwrap(), rows.concat());
    rows
}

fn members(router: &Router) -> Value {
    let topology = router.topology();
    let nodes = || topology.nodes.iter().flatten();
    let down = topology.down.iter().map(|shard| match shard {
        shardwise::ShardRef::Name(name) => json!(name),
        shardwise::ShardRef::Number(number) => json!(number),
    });
    json!({
        "down": Value::from_iter(down),
        "live_count": router.live_count(),
        "weights": Value::from_iter(nodes().map(|node| fraction(node.weight.unwrap_or(1.0)))),
        "zones": Value::from_iter(nodes().map(|node| node.zone.clone())),
        "shares": Value::from_iter(router.shares().into_iter().map(fraction)),
    })
}

/// As the vectors write one: the shortest digits that give it back, in scientific form.
fn fraction(number: f64) -> String {
    format!("{number:e}")
}

fn run_check(router: &Router, check: &Value) -> Value {
    match text(check, "call") {
        "shard" => json!(shards(router, keys(check))),
        "members" => members(router),
        "shard_of_hash" => {
            let of_hash = |h| router.shard_of_hash(h).unwrap();
            let shards: Vec<u32> = hashes(check).into_iter().map(of_hash).collect();
            if NATIVE.contains(&router.algorithm().name()) && router.topology().hash_tags.is_none()
            {
                assert_eq!(router.shard_many(&keys_with_hashes(check)).unwrap(), shards);
            }
            json!(shards)
        }
        "replica_shards" => {
            let count = field(check, "count");
            let rows = keys(check).map(|key| router.replica_shards(&key, count).unwrap());
            let all = rows.concat();
            assert_eq!(router.replica_shards_many(keys(check), count).unwrap(), all);
            if !router.nodes().is_empty() {
                assert_eq!(replica_nodes(router, check).concat(), names(router, &all));
            }
            json!(rows)
        }
        "assign" => json!(
            router
                .assign(keys(check), field(check, "max_load"))
                .unwrap()
        ),
        "explain" => {
            json!(keys(check).map(|key| {
                serde_json::from_str::<Value>(&router.explain(key).to_json()).unwrap()
            }))
        }
        call => {
            let changed = host::change(router, call, &check["argument"].to_string()).unwrap();
            assert_eq!(
                changed.fingerprint(),
                text(check, "fingerprint"),
                "{}",
                changed.to_json()
            );
            json!(shards(&changed, keys(check)))
        }
    }
}

#[test]
fn routers() {
    assert_routers(&FILE.routers, run_check);
}

fn assert_routers(cases: &[Value], run_check: fn(&Router, &Value) -> Value) {
    on_each_kernel(|kernel| {
        for case in cases {
            let note = format!("{kernel:?}, {}, {}", case["algorithm"], case["note"]);
            let router = Router::from_json(text(case, "topology")).expect(&note);
            assert_eq!(router.to_json(), text(case, "canonical"), "{note}");
            assert_eq!(router.fingerprint(), text(case, "fingerprint"), "{note}");
            assert_eq!(router.algorithm().name(), text(case, "algorithm"), "{note}");
            assert_eq!(
                router.shard_count(),
                field::<u32>(case, "shard_count"),
                "{note}"
            );
            assert_eq!(json!(router.nodes()), case["nodes"], "{note}");
            for check in case["checks"].as_array().unwrap() {
                assert_eq!(
                    run_check(&router, check),
                    check["expect"],
                    "{note}: {}",
                    check["call"]
                );
            }
        }
    });
}

#[test]
fn every_algorithm_has_vectors() {
    for algorithm in Algorithm::ALL {
        assert!(
            FILE.routers
                .iter()
                .any(|case| case["algorithm"] == algorithm.name()),
            "{algorithm:?}"
        );
    }
}

fn attempt(case: &Value) -> Result<()> {
    let key = || field::<HostKey>(case, "key").bytes();
    let keys = || field::<HostKeys>(case, "keys");
    let hash = || host::hash(text(case, "hash"));
    let shards = || host::shard_count(text(case, "shards"));
    let router = || Router::from_json(text(case, "topology")).unwrap();
    match text(case, "call") {
        "xxh64" => key().map(shardwise::xxh64).map(drop),
        "shard" => shardwise::shard(key()?, shards()?).map(drop),
        "shard_many" => shardwise::shard_many(&keys(), shards()?).map(drop),
        "jump" => shardwise::jump(hash()?, shards()?).map(drop),
        "from_json" => Router::from_json(text(case, "topology")).map(drop),
        "shard_of_hash" => router().shard_of_hash(hash()?).map(drop),
        "node" => router().node(key()?).map(drop),
        "node_many" => router().node_many(&keys()).map(drop),
        "owners" => router()
            .owners(convert::shard_number(text(case, "shard").parse().unwrap())?)
            .map(drop),
        "replica_nodes" => router()
            .replica_nodes(key()?, host::replica_count(text(case, "count"))?)
            .map(drop),
        "replica_shards" => router()
            .replica_shards(key()?, host::replica_count(text(case, "count"))?)
            .map(drop),
        "assign" => router()
            .assign(&keys(), text(case, "max_load").parse().unwrap())
            .map(drop),
        call => host::change(&router(), call, &case["argument"].to_string()).map(drop),
    }
}

#[test]
fn refusals() {
    let fault = |case: &Value| {
        let Err(error) = attempt(case) else {
            return Some(format!("{case}\n  was accepted"));
        };
        let (code, message) = (error.code().name(), error.to_string());
        let right = code == text(case, "error")
            && error.index() == field(case, "index")
            && field::<Vec<&str>>(case, "message_has")
                .iter()
                .all(|word| message.contains(word));
        (!right).then(|| format!("{case}\n  gave {code}: {message}"))
    };
    let faults: Vec<String> = FILE
        .refusals
        .iter()
        .chain(&FILE.table_refusals)
        .filter_map(fault)
        .collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn checksums() {
    let sum = |shards: Vec<u32>| {
        shards.into_iter().fold(0u32, |sum, shard| {
            sum.wrapping_mul(1_000_003).wrapping_add(shard)
        })
    };
    for case in &FILE.checksums {
        let keys = numbered(text(case, "prefix"), field(case, "count"));
        let router = case["topology"]
            .as_str()
            .map(|json| Router::from_json(json).unwrap());
        on_each_kernel(|kernel| {
            let (singles, batch) = match &router {
                Some(router) => (
                    keys.iter().map(|key| router.shard(key)).collect(),
                    router.shard_many(&keys),
                ),
                None => {
                    let shards = field(case, "shards");
                    let singles = keys
                        .iter()
                        .map(|key| shardwise::shard(key, shards).unwrap());
                    (singles.collect(), shardwise::shard_many(&keys, shards))
                }
            };
            let expected: u32 = field(case, "expect");
            assert_eq!(
                [sum(singles), sum(batch.unwrap())],
                [expected; 2],
                "{kernel:?}, {case}"
            );
        });
    }
}
