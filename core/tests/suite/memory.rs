//! What the core takes from the heap, and what it does when refused.

use std::hint::black_box;

use serde_json::json;
use shardwise::internal::convert;
use shardwise::{ErrorCode, Router};

use crate::support::{NATIVE, heap, numbered, on_each_kernel, router};

#[test]
fn the_functions_allocate_nothing_for_a_short_key() {
    let units: Vec<u16> = "user:é😂".encode_utf16().collect();
    on_each_kernel(|kernel| {
        let (_, usage) = heap::watched(|| {
            black_box(shardwise::shard("user:123", 1024).unwrap());
            black_box(shardwise::shard(i64::MIN, 1024).unwrap());
            black_box(shardwise::jump(shardwise::xxh64(b"key"), i32::MAX as u32).unwrap());
            black_box(convert::with_utf16(&units, |key| shardwise::xxh64(key)).unwrap());
        });
        assert_eq!(usage.allocations, 0, "{kernel:?}");
    });
}

#[test]
fn a_router_allocates_nothing_for_a_short_key_whatever_is_down() {
    let (names, keys) = (numbered("node-", 200), numbered("{key}:", 300));
    let weigh = |(name, i): (&String, u32)| json!({"name": name, "weight": 1 + i % 3});
    let weighted: Vec<_> = names.iter().zip(0..).map(weigh).collect();
    let topologies = NATIVE.map(|algorithm| json!({"algorithm": algorithm, "nodes": names}));
    for topology in topologies
        .into_iter()
        .chain([json!({"nodes": weighted, "hash_tags": true})])
    {
        for down in [0, 20, 198] {
            let router = router(topology.clone()).with_down(0..down as u32).unwrap();
            on_each_kernel(|kernel| {
                let (_, usage) = heap::watched(|| {
                    for (key, number) in keys.iter().zip(0u64..) {
                        black_box(router.shard(number));
                        black_box(router.node(key).unwrap());
                        black_box(router.shard_of_hash(number).unwrap());
                    }
                });
                assert_eq!(usage.allocations, 0, "{kernel:?}, {router}, {down} down");
            });
        }
    }
}

#[test]
fn a_dropped_router_gives_back_all_its_memory() {
    for algorithm in NATIVE {
        let topology = json!({"algorithm": algorithm, "nodes": ["a", "b"]}).to_string();
        let (_, usage) = heap::watched(|| {
            let router = Router::from_json(&topology)
                .unwrap()
                .with_nodes(["c"])
                .unwrap();
            black_box(router.with_down(["a"]).unwrap().explain("key"));
        });
        assert!(usage.peak > 0 && usage.held == 0, "{algorithm}: {usage:?}");
    }
}

#[test]
fn memory_grows_in_proportion_to_the_nodes() {
    for algorithm in NATIVE {
        let [small, large] = [200, 2000].map(|count| {
            let json =
                json!({"algorithm": algorithm, "nodes": numbered("node-", count)}).to_string();
            heap::watched(|| Router::from_json(&json).unwrap()).1
        });
        assert!(
            large.taken < 20 * small.taken,
            "{algorithm}: {small:?}, then {large:?}"
        );
    }
}

#[test]
fn a_count_takes_no_memory_for_each_shard() {
    let most = i32::MAX as u32;
    for algorithm in ["jump", "jumpback"] {
        let (_, usage) = heap::watched(|| {
            let router =
                router(json!({"algorithm": algorithm, "shards": most, "down": [most - 1]}));
            black_box(router.replica_shards("key", 3).unwrap());
            black_box(router.assign(&["a", "b", "c"], 1.0).unwrap());
            black_box(router.explain("key"));
        });
        assert!(usage.peak < 1 << 20, "{algorithm}: {usage:?}");
    }
}

#[test]
fn memory_that_cannot_be_had_is_an_error() {
    let keys = numbered("key:", 300_000);
    let long_text = vec![0x20AC; 1 << 20];
    let ring = router(json!({"algorithm": "ring", "nodes": ["a"], "points": 200_000}));
    let calls: [(&str, &dyn Fn() -> shardwise::Result<()>); 8] = [
        ("from_json", &|| Router::from_json(ring.to_json()).map(drop)),
        ("with_nodes", &|| ring.with_nodes(["b"]).map(drop)),
        ("shard_many", &|| shardwise::shard_many(&keys, 8).map(drop)),
        ("Router::shard_many", &|| ring.shard_many(&keys).map(drop)),
        ("node_many", &|| ring.node_many(&keys).map(drop)),
        ("assign", &|| ring.assign(&keys, 1.25).map(drop)),
        ("with_utf16", &|| convert::with_utf16(&long_text, |_| ())),
        ("KeyBuffer", &|| {
            let mut buffer = shardwise::internal::KeyBuffer::new();
            keys.iter().try_for_each(|key| buffer.push(key))
        }),
    ];
    for (name, call) in calls {
        // Each larger allowance lets the call reach a later allocation.
        let outcomes =
            (17..26).map(|power| heap::starved(1 << power, call).0.map_err(|e| e.code()));
        let mut outcomes: Vec<_> = outcomes.collect();
        outcomes.dedup();
        assert_eq!(outcomes, [Err(ErrorCode::OutOfMemory), Ok(())], "{name}");
    }
}

#[test]
fn a_shared_ring_is_counted_once() {
    let ring = router(json!({"algorithm": "ring", "nodes": ["a", "b"], "points": 100_000}));
    let (changed, usage) = heap::watched(|| ring.with_down(["a"]).unwrap());
    assert!(ring.heap_bytes() > 2_400_000, "{}", ring.heap_bytes());
    assert!(
        changed.heap_bytes() < 4096 && usage.held < 4096,
        "{usage:?}"
    );
    assert!(ring.with_nodes(["c"]).unwrap().heap_bytes() > ring.heap_bytes());
}

#[test]
fn prefixes_allocate_nothing_for_a_short_key() {
    let router = router(json!({"shards": 8, "strip_prefix": "a:", "add_prefix": "b:"}));
    let (_, usage) = heap::watched(|| black_box(router.shard("a:user:123")));
    assert_eq!(usage.allocations, 0);
}

#[test]
fn observations_take_no_more_memory_as_they_grow() {
    let cluster = router(json!({"shards": 16}));
    let [few, many] = [4, 40].map(|batches| {
        let (_, usage) = heap::watched(|| {
            let mut verify = shardwise::analysis::Verify::new(&cluster);
            for batch in 0..batches {
                let keys = numbered(&format!("{batch:02}:"), 5000);
                verify.add(&keys, &vec![3; keys.len()]).unwrap();
            }
            assert!(!verify.report().unwrap().passed);
        });
        usage.peak
    });
    assert!(many < few + few / 4, "{few}, then {many}");
}
