//! A fair sample of any number of observations, in bounded memory.

use std::collections::BTreeMap;

use xxhash_rust::xxh64::xxh64;

const SAMPLE_SIZE: usize = 2000;
/// A longer key is left out of the search, and only confirms its result.
const LONGEST_KEY: usize = 4096;

pub(super) struct Observation {
    pub(super) key: Vec<u8>,
    pub(super) home: String,
}

/// Keeps the observations with the lowest hashes. So it does not depend on their order, which in a
/// dump is by server, and it counts a repeated line once.
#[derive(Default)]
pub(super) struct Sample(BTreeMap<u64, Observation>);

impl Sample {
    pub(super) fn offer(&mut self, key: &[u8], home: &str) {
        let rank = xxh64(key, xxh64(home.as_bytes(), 1));
        let is_full = self.0.len() == SAMPLE_SIZE;
        let is_past_the_last = || {
            self.0
                .last_key_value()
                .is_some_and(|(&last, _)| rank >= last)
        };
        if key.len() > LONGEST_KEY || is_full && is_past_the_last() {
            return;
        }
        self.0.entry(rank).or_insert_with(|| Observation {
            key: key.into(),
            home: home.into(),
        });
        if self.0.len() > SAMPLE_SIZE {
            self.0.pop_last();
        }
    }

    /// In an order that is as good as random.
    pub(super) fn to_vec(&self) -> Vec<&Observation> {
        self.0.values().collect()
    }
}
