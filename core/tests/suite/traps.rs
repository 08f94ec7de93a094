//! Faults reported in other libraries of this kind. Those that are plain data are vectors.

use std::sync::RwLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use serde_json::json;
use shardwise::internal::convert;
use shardwise::{ErrorCode, Router, xxh64};

use crate::support::{NATIVE, heap, loads, numbered, router};

#[test]
fn text_is_hashed_as_utf8_in_every_form() {
    assert_eq!(xxh64("😂"), 0x8b6a1811a1c37d6e);
    for text in ["😂", "é", "\0"] {
        let units: Vec<u16> = text.encode_utf16().collect();
        assert_eq!(xxh64(text.as_bytes()), xxh64(text));
        assert_eq!(
            convert::with_utf16(&units, |key| xxh64(key)).unwrap(),
            xxh64(text)
        );
    }
}

#[test]
fn a_character_across_the_end_of_a_stack_buffer_is_kept_whole() {
    for before in 0..2100 {
        for (filler, last) in [("a", "é"), ("a", "€"), ("a", "😂"), ("€", "😂")] {
            let text = filler.repeat(before) + last;
            let units: Vec<u16> = text.encode_utf16().collect();
            assert!(
                convert::with_utf16(&units, |key| key == text.as_bytes()).unwrap(),
                "{before}"
            );
        }
    }
}

#[test]
fn a_negative_hash_wraps_and_a_wider_one_is_refused() {
    assert_eq!(convert::hash(-1000).unwrap(), u64::MAX - 999);
    assert_eq!(
        convert::hash(1 << 64).unwrap_err().code(),
        ErrorCode::InvalidHash
    );
}

#[test]
fn explain_shows_a_high_hash_unsigned() {
    let explanation = router(json!({"shards": 1024})).explain("user:123");
    assert!(
        explanation.to_string().contains("12838382303697200627"),
        "{explanation}"
    );
}

#[test]
fn small_integers_spread_and_equal_their_text() {
    let integers: Vec<u16> = (1..=1000).collect();
    let texts: Vec<String> = integers.iter().map(u16::to_string).collect();
    let shards = shardwise::shard_many(&integers, 10).unwrap();
    assert_eq!(shards, shardwise::shard_many(&texts, 10).unwrap());
    assert!(
        loads(&shards, 10)
            .iter()
            .all(|load| (70..130).contains(load))
    );
}

#[test]
fn integers_of_every_width_are_their_decimal_text() {
    fn check<I: shardwise::Key + ToString>(ends: [I; 2]) {
        for integer in ends {
            assert_eq!(xxh64(integer.to_string()), xxh64(integer));
        }
    }
    check([i8::MIN, i8::MAX]);
    check([i16::MIN, i16::MAX]);
    check([i32::MIN, i32::MAX]);
    check([i64::MIN, i64::MAX]);
    check([0, u16::MAX]);
    check([0, u32::MAX]);
    check([0, u64::MAX]);
    check([0, usize::MAX]);
}

#[test]
fn the_ends_of_the_hash_range_go_to_the_lowest_point() {
    let names = ["a", "b", "c"];
    let lowest = |name: &str| {
        (0..512)
            .map(|i| xxhash_rust::xxh64::xxh64(name.as_bytes(), i))
            .min()
    };
    let owner = (0..3).min_by_key(|&shard| lowest(names[shard])).unwrap() as u32;
    let ring = router(json!({"algorithm": "ring", "nodes": names}));
    assert_eq!(ring.shard_of_hash(0).unwrap(), owner);
    assert_eq!(ring.shard_of_hash(u64::MAX).unwrap(), owner);
}

#[test]
fn a_thousand_nodes_are_added_in_one_build() {
    let names = numbered("node-", 1001);
    let one = router(json!({"algorithm": "ring", "nodes": names[..1]}));
    let (grown, growing) = heap::watched(|| one.with_nodes(names[1..].to_vec()).unwrap());
    let (fresh, building) = heap::watched(|| Router::from_json(grown.to_json()).unwrap());
    assert_eq!(
        grown.shard_many(&names).unwrap(),
        fresh.shard_many(&names).unwrap()
    );
    // A build for each node would take hundreds of times the memory of one.
    assert!(
        growing.taken < 3 * building.taken,
        "{growing:?} against {building:?}"
    );
}

#[test]
fn readers_see_one_whole_topology_while_it_is_swapped() {
    let keys = numbered("key:", 100);
    for algorithm in NATIVE {
        let small = router(json!({"algorithm": algorithm, "nodes": ["a", "b", "c"]}));
        let grow = || small.with_nodes(["d", "e"]).unwrap();
        let answers = [small.clone(), grow()].map(|router| router.shard_many(&keys).unwrap());
        let (current, reads) = (RwLock::new(small.clone()), AtomicUsize::new(0));
        thread::scope(|scope| {
            for _ in 0..8 {
                scope.spawn(|| {
                    while reads.fetch_add(1, Relaxed) < 2000 {
                        let router = current.read().unwrap().clone();
                        let expected = &answers[usize::from(router != small)];
                        assert_eq!(&router.shard_many(&keys).unwrap(), expected);
                    }
                });
            }
            for swap in 0..200 {
                let next = if swap % 2 == 0 { grow() } else { small.clone() };
                *current.write().unwrap() = next;
                thread::yield_now();
            }
        });
    }
}
