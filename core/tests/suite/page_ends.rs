//! No kernel reads outside a key, even where the memory beside it is not mapped.

use std::{ptr, slice};

use libc::{MAP_ANON, MAP_FAILED, MAP_PRIVATE, PROT_NONE, PROT_READ, PROT_WRITE};
use xxhash_rust::xxh64::xxh64;

use crate::support::on_each_kernel;
use crate::support::reference::{jump, splitmix};

/// A whole number of pages on any system.
const SPAN: usize = 1 << 16;

fn between_unmapped_pages() -> &'static mut [u8] {
    // SAFETY: the mapping is new and is never freed, and only its accessible part is lent.
    unsafe {
        let flags = MAP_PRIVATE | MAP_ANON;
        let mapping = libc::mmap(ptr::null_mut(), 3 * SPAN, PROT_NONE, flags, -1, 0);
        assert_ne!(mapping, MAP_FAILED);
        let middle = mapping.byte_add(SPAN);
        assert_eq!(libc::mprotect(middle, SPAN, PROT_READ | PROT_WRITE), 0);
        slice::from_raw_parts_mut(middle.cast(), SPAN)
    }
}

#[test]
fn keys_may_start_or_end_at_an_unmapped_page() {
    let bytes = between_unmapped_pages();
    for (byte, at) in bytes.iter_mut().zip(0..) {
        *byte = splitmix(1, at) as u8;
    }
    let at_both_ends = |length| [&bytes[..length], &bytes[SPAN - length..]];
    let keys: Vec<&[u8]> = (0..300).flat_map(at_both_ends).collect();
    let shards = i32::MAX as u32;
    let expected: Vec<u32> = keys.iter().map(|key| jump(xxh64(key, 0), shards)).collect();
    on_each_kernel(|kernel| {
        let batch = shardwise::shard_many(&keys, shards);
        assert_eq!(batch.unwrap(), expected, "{kernel:?}");
    });
}
