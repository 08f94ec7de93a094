//! Batches: their layouts, their threads and their errors.

use proptest::prelude::*;
use shardwise::internal::{KeyBuffer, convert};
use shardwise::{Error, ErrorCode, Keys, PackedKeys, Result};

use crate::support::strategies::{batch, cluster, seeded};
use crate::support::{NATIVE, numbered, on_each_kernel, router};

/// Enough keys that the work is split, and no multiple of a block.
const LARGE: usize = 200_003;

fn offsets<O: TryFrom<usize, Error: std::fmt::Debug>>(start: usize, keys: &[Vec<u8>]) -> Vec<O> {
    let mut ends = vec![start];
    for key in keys {
        ends.push(ends[ends.len() - 1] + key.len());
    }
    ends.into_iter()
        .map(|end| O::try_from(end).unwrap())
        .collect()
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn a_batch_in_any_layout_equals_single_calls(
        cluster in cluster(),
        keys in batch(8),
        start in 0..9usize,
    ) {
        let router = cluster.router();
        let singles: Vec<u32> = keys.iter().map(|key| router.shard(key)).collect();
        let bytes = [vec![b'x'; start], keys.concat(), b"unused".to_vec()].concat();
        let mut buffer = KeyBuffer::new();
        keys.iter().for_each(|key| buffer.push(key).unwrap());
        on_each_kernel(|kernel| {
            for shards in [
                router.shard_many(&keys),
                router.shard_many(&buffer),
                router.shard_many(&PackedKeys::new(&bytes, &offsets::<u32>(start, &keys))),
                router.shard_many(&PackedKeys::new(&bytes, &offsets::<i64>(start, &keys))),
            ] {
                assert_eq!(shards.unwrap(), singles, "{kernel:?}");
            }
        });
    }

    #[test]
    fn utf16_becomes_utf8_or_is_refused(
        filler in 0..700usize,
        wide in any::<bool>(),
        tail in proptest::collection::vec(prop_oneof![any::<u16>(), 0xD800..0xE000u16], 0..4),
    ) {
        let units = [vec![if wide { 0x20AC } else { 0x61 }; filler], tail].concat();
        let converted = convert::with_utf16(&units, <[u8]>::to_vec).map_err(|error| error.code());
        let expected = String::from_utf16(&units).map_err(|_| ErrorCode::InvalidText);
        assert_eq!(converted, expected.map(String::into_bytes));
    }
}

#[test]
fn threads_change_no_result() {
    let keys = numbered("key:", LARGE);
    for algorithm in NATIVE {
        let nodes = numbered("node-", 9);
        let router =
            router(serde_json::json!({"algorithm": algorithm, "nodes": nodes, "down": [4]}));
        let singles: Vec<u32> = keys.iter().map(|key| router.shard(key)).collect();
        on_each_kernel(|kernel| {
            for (threads, count) in [(2, LARGE), (7, LARGE), (usize::MAX, LARGE), (4, 3), (4, 0)] {
                let mut out = vec![u32::MAX; count];
                router
                    .shard_many_into(&keys[..count], &mut out, threads)
                    .unwrap();
                assert!(
                    out == singles[..count],
                    "{algorithm}, {kernel:?}, {threads} threads"
                );
            }
        });
    }
}

/// A column in which every row from `first_null` on is null.
struct Nulls {
    first_null: usize,
}

impl Keys for Nulls {
    fn count(&self) -> usize {
        LARGE
    }

    fn with_key<R>(&self, index: usize, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        if index < self.first_null {
            Ok(read(b"key"))
        } else {
            Err(Error::key_type("null"))
        }
    }
}

#[test]
fn the_first_bad_key_is_named_on_any_number_of_threads() {
    let mut out = vec![0; LARGE];
    for first_null in [0, 17, LARGE / 2 + 1, LARGE - 1] {
        for threads in [1, 2, 5] {
            let keys = Nulls { first_null };
            let error = shardwise::shard_many_into(&keys, 8, &mut out, threads).unwrap_err();
            assert_eq!(error.index(), Some(first_null));
            assert!(
                error
                    .to_string()
                    .starts_with(&format!("key {first_null}: ")),
                "{error}"
            );
        }
    }
}

#[test]
fn offsets_that_leave_the_buffer_are_refused() {
    for offsets in [
        [0, 2, 5],
        [0, 3, 2],
        [0, 2, -1],
        [0, 2, i64::MAX],
        [0, 2, i64::MIN],
    ] {
        let error = shardwise::shard_many(&PackedKeys::new(b"abcd", &offsets), 8).unwrap_err();
        assert_eq!(
            (error.code(), error.index()),
            (ErrorCode::InvalidBuffer, Some(1))
        );
    }
}

#[test]
fn a_wrong_output_length_or_thread_count_is_refused() {
    let code = |length: usize, threads| {
        let result = shardwise::shard_many_into(&["a", "b"], 8, &mut vec![0; length], threads);
        result.unwrap_err().code()
    };
    assert_eq!(code(1, 1), ErrorCode::InvalidBuffer);
    assert_eq!(code(3, 1), ErrorCode::InvalidBuffer);
    assert_eq!(code(2, 0), ErrorCode::InvalidThreadCount);
}
