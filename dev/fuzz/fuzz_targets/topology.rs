//! Any bytes give a clear error or a sound router. Bytes after a NUL are tried as each change.

#![no_main]

#[expect(dead_code)]
#[path = "../../../core/tests/suite/support/heap.rs"]
mod heap;

use shardwise::internal::JsonChanges;
use shardwise::{ErrorCode, Result, Router};

const KEYS: [&[u8]; 6] = [b"user:123", b"", b"\xff{tag}", b"-7", b"7:a\\:", b"::1"];
/// A ring that would be slow to build is refused its memory, which tests that path as well.
const LARGEST_ALLOCATION: usize = 1 << 16;

fn accepted<T>(result: Result<T>) -> Option<T> {
    let check = |error: &shardwise::Error| {
        let message = error.to_string();
        assert_ne!(error.code(), ErrorCode::Internal, "{message}");
        assert!((1..2000).contains(&message.len()), "{message}");
        assert!(!message.contains(char::is_control), "{message:?}");
    };
    result.inspect_err(check).ok()
}

fn build(call: impl FnOnce() -> Result<Router>) -> Option<Router> {
    let router = accepted(heap::starved(LARGEST_ALLOCATION, call).0)?;
    serde_json::from_str::<&serde_json::value::RawValue>(router.to_json()).unwrap();
    let fresh = Router::from_json(router.to_json()).unwrap();
    assert_eq!(fresh.to_json(), router.to_json());

    let is_taken = |key: &&[u8]| accepted(fresh.try_shard(key)).is_some();
    let keys = Vec::from_iter(KEYS.into_iter().filter(is_taken));
    let shards = router.shard_many(&keys).unwrap();
    assert_eq!(
        Vec::from_iter(keys.iter().map(|key| fresh.shard(key))),
        shards
    );
    let Some(&key) = keys.first() else {
        return Some(router);
    };
    let explanation = router.explain(key);
    assert_eq!(explanation.shard, shards[0]);
    assert_eq!(accepted(router.node(key)), explanation.node.as_deref());
    let replicas = accepted(router.replica_shards(key, router.live_count().min(8) as usize));
    assert!(
        replicas
            .as_ref()
            .is_none_or(|replicas| replicas[0] == shards[0])
    );
    let assigned = accepted(router.assign(&keys, 1.0));
    let of_hash = accepted(router.shard_of_hash(u64::MAX));
    let all = [Some(shards), replicas, assigned]
        .into_iter()
        .flatten()
        .flatten()
        .chain(of_hash);
    all.for_each(|shard| assert!(router.is_live(shard), "{shard}"));
    Some(router)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut parts = data.splitn(2, |&byte| byte == 0);
    let topology = parts.next().unwrap_or_default();
    let Some(router) = build(|| Router::from_json(topology)) else {
        return;
    };
    let Some(change) = parts.next() else { return };
    build(|| router.with_nodes_json(change));
    build(|| router.without_nodes_json(change));
    build(|| router.with_down_json(change));
    build(|| router.rebalance_json(change));
    if let Ok(count) = serde_json::from_slice(change) {
        build(|| router.with_shards(count));
    }
});
