//! A fair sample of any number of observations, in bounded memory.

use std::collections::BTreeMap;

use xxhash_rust::xxh64::xxh64;

/// The most that is kept, and judged.
const KEPT: Size = Size {
    keys: 16_384,
    bytes: 16 << 20,
};
/// The most that every topology is tried on.
const SEARCHED: Size = Size {
    keys: 2000,
    bytes: 1 << 20,
};
/// A longer key is left out, and is only counted.
const LONGEST_KEY: usize = 16 << 10;

struct Size {
    keys: usize,
    bytes: usize,
}

pub(super) struct Observation {
    pub(super) key: Vec<u8>,
    pub(super) home: String,
}

/// Keeps the observations with the lowest hashes: a bottom-k sample. So it does not depend on their
/// order, which in a dump is by server, and it counts a repeated line once.
#[derive(Default)]
pub(super) struct Sample {
    by_hash: BTreeMap<u64, Observation>,
    bytes: usize,
    /// The lowest hash that there was no room for.
    limit: Option<u64>,
}

impl Sample {
    pub(super) fn offer(&mut self, key: &[u8], home: &str) {
        let hash = xxh64(key, xxh64(home.as_bytes(), 1));
        if key.len() > LONGEST_KEY || self.limit.is_some_and(|limit| hash >= limit) {
            return;
        }
        self.by_hash.entry(hash).or_insert_with(|| {
            self.bytes += key.len() + home.len();
            Observation {
                key: key.into(),
                home: home.into(),
            }
        });
        while self.by_hash.len() > KEPT.keys || self.bytes > KEPT.bytes {
            let (hash, dropped) = self
                .by_hash
                .pop_last()
                .expect("the sample is over its size");
            self.bytes -= dropped.key.len() + dropped.home.len();
            self.limit = Some(hash);
        }
    }

    /// In an order that is as good as random.
    pub(super) fn to_vec(&self) -> Vec<&Observation> {
        self.by_hash.values().collect()
    }

    /// The start of [`to_vec`](Self::to_vec).
    pub(super) fn searched(&self) -> Vec<&Observation> {
        let mut bytes = 0;
        let has_room = |seen: &&Observation| {
            bytes += seen.key.len();
            bytes <= SEARCHED.bytes
        };
        self.by_hash
            .values()
            .take(SEARCHED.keys)
            .take_while(has_room)
            .collect()
    }
}
