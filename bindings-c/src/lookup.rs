//! Routing keys to shards.

use std::convert::identity;
use std::ffi::{CString, c_char};

use shardwise::Explanation;
use shardwise::internal::convert;

use crate::cancellation;
use crate::keys::{Batch, KeyBatch};
use crate::pointer::{answer, array, fill, out_array, zeroed};
use crate::replicas;
use crate::router::{Handle, required};
use crate::status::{Status, guard, status_of};

/// The shard of a key: the first live one in its order of preference.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_shard(
    router: Option<&Handle>,
    key: *const u8,
    key_len: usize,
    out: *mut u32,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe {
        answer(out, || {
            required(router)?.try_shard(array(key, key_len, "key")?)
        })
    }
}

/// shardwise_router_shard() of a signed integer key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_shard_i64(
    router: Option<&Handle>,
    key: i64,
    out: *mut u32,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer(out, || required(router)?.try_shard(key)) }
}

/// shardwise_router_shard() of an unsigned integer key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_shard_u64(
    router: Option<&Handle>,
    key: u64,
    out: *mut u32,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer(out, || required(router)?.try_shard(key)) }
}

/// The shard of a key that is already hashed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_shard_of_hash(
    router: Option<&Handle>,
    hash: u64,
    out: *mut u32,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer(out, || required(router)?.shard_of_hash(hash)) }
}

/// shardwise_router_shard() of each key. `threads` and `out` are as in shardwise_shard_many().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_shard_many(
    router: Option<&Handle>,
    keys: KeyBatch,
    threads: i64,
    out: *mut u32,
) -> Status {
    guard(|| {
        let router = required(router)?;
        // SAFETY: the caller keeps the header's rules for pointers.
        let (keys, out) = unsafe { (keys.read()?, out_array(out, keys.count)?) };
        let threads = convert::thread_count(threads.into())?;
        // An output is written only on success, and here a key half way through may be refused.
        if router.refuses_some_keys() {
            let mut shards = convert::zeroed(out.len())?;
            router.shard_many_into(&keys, &mut shards, threads)?;
            return fill(out, &shards, identity);
        }
        let out = zeroed(out);
        match &keys {
            Batch::Packed(keys) => router.shard_many_into(keys, out, threads),
            keys => router.shard_many_into(keys, out, threads),
        }
    })
}

/// `count` distinct live shards for a key: its own first, and every zone before any is repeated.
/// `out` has room for `out_len` elements; too few gives SHARDWISE_ERROR_INVALID_BUFFER.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_replica_shards(
    router: Option<&Handle>,
    key: *const u8,
    key_len: usize,
    count: i64,
    out: *mut u32,
    out_len: usize,
) -> Status {
    status_of(|| {
        // SAFETY: the caller keeps the header's rules for pointers.
        let (key, out) = unsafe { (array(key, key_len, "key")?, out_array(out, out_len)?) };
        replicas::write(required(router)?, key, count, false, out, identity)
    })
}

/// shardwise_router_replica_shards() of each key, end to end: `out` gets `count` shards for each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_replica_shards_many(
    router: Option<&Handle>,
    keys: KeyBatch,
    count: i64,
    out: *mut u32,
    out_len: usize,
) -> Status {
    guard(|| {
        // SAFETY: the caller keeps the header's rules for pointers.
        let (keys, out) = unsafe { (keys.read()?, out_array(out, out_len)?) };
        let (router, count) = (required(router)?, convert::replica_count(count.into())?);
        fill(out, &router.replica_shards_many(&keys, count)?, identity)
    })
}

/// Consistent hashing with bounded loads: a shard for each key, with no shard above `max_load`
/// times its share, rounded up. `max_load` is at least 1; SHARDWISE_DEFAULT_MAX_LOAD suits most uses.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_assign(
    router: Option<&Handle>,
    keys: KeyBatch,
    max_load: f64,
    out: *mut u32,
) -> Status {
    guard(|| {
        let router = required(router)?;
        // SAFETY: the caller keeps the header's rules for pointers.
        let (keys, out) = unsafe { (keys.read()?, out_array(out, keys.count)?) };
        fill(out, &router.assign(&keys, max_load)?, identity)
    })
}

/// How a key is routed, as lines for a person: its bytes, its hash, the fingerprint, its shard and
/// its next preferences. Give the result to shardwise_string_free().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_explain(
    router: Option<&Handle>,
    key: *const u8,
    key_len: usize,
    out: *mut *mut c_char,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { explain(router, key, key_len, Explanation::to_string, out) }
}

/// shardwise_router_explain(), as a JSON object.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_explain_json(
    router: Option<&Handle>,
    key: *const u8,
    key_len: usize,
    out: *mut *mut c_char,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { explain(router, key, key_len, Explanation::to_json, out) }
}

/// Frees an explanation. NULL is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_string_free(string: *mut c_char) {
    if !string.is_null() {
        // SAFETY: it came from `explain`, and the caller gives it up unchanged.
        drop(unsafe { CString::from_raw(string) });
    }
}

/// The pointers must keep the header's rules.
unsafe fn explain(
    router: Option<&Handle>,
    key: *const u8,
    key_len: usize,
    render: fn(&Explanation) -> String,
    out: *mut *mut c_char,
) -> Status {
    // SAFETY: the caller vouches for them.
    cancellation::postponed(|| unsafe {
        answer(out, || {
            let text = render(&required(router)?.try_explain(array(key, key_len, "key")?)?);
            // A NUL would cut the text short.
            let text = CString::new(text.replace('\0', "\\0"));
            Ok(text.unwrap_or_default().into_raw())
        })
    })
}
