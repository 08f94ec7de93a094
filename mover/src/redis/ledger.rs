//! What keys held when the mover last read them, where tracking alone cannot tell a write.
//!
//! Tracking gives only a key's name. It gives that name too when the key of another database
//! changes, and when a field of a hash expires.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use super::Key;
use super::dump::{Dump, Note};

#[derive(Default)]
pub struct Ledger {
    hasher: RandomState,
    /// From the hash of a key to the hash of its state. `None` if no other database is in use.
    states: Option<HashMap<u64, u64>>,
    /// The hashes whose fields have an expiry, each with its state and the length of its dump.
    shrinking: HashMap<Key, (u64, usize)>,
}

impl Ledger {
    pub fn new(has_other_databases: bool) -> Self {
        Self {
            states: has_other_databases.then(HashMap::new),
            ..Self::default()
        }
    }

    fn state_of(&self, key: &[u8], dump: &Dump) -> u64 {
        self.hasher.hash_one((key, &dump.bytes, dump.expiry))
    }

    fn noted_state(&self, key: &[u8]) -> Option<u64> {
        match self.shrinking.get(key) {
            Some(&(state, _)) => Some(state),
            None => self
                .states
                .as_ref()?
                .get(&self.hasher.hash_one(key))
                .copied(),
        }
    }

    pub fn note(&mut self, key: &[u8], dump: &Dump) {
        let state = self.states.is_some().then(|| self.state_of(key, dump));
        if let (Some(states), Some(state)) = (&mut self.states, state) {
            states.insert(self.hasher.hash_one(key), state);
        }
        self.shrinking.remove(key);
        if dump.is(Note::ExpiringFields) {
            self.note_shrinking(key, dump);
        }
    }

    fn note_shrinking(&mut self, key: &[u8], dump: &Dump) {
        let length = dump.bytes.as_ref().map_or(0, Vec::len);
        (self.shrinking).insert(key.into(), (self.state_of(key, dump), length));
    }

    pub fn knows(&self, key: &[u8]) -> bool {
        self.noted_state(key).is_some()
    }

    pub fn is_unchanged(&self, key: &[u8], dump: &Dump) -> bool {
        (self.noted_state(key)).is_some_and(|state| state == self.state_of(key, dump))
    }

    /// Whether something was stored since the key was noted, and not only deleted or expired.
    pub fn was_written(&mut self, key: &[u8], dump: &Dump) -> bool {
        let Some(bytes) = &dump.bytes else {
            return dump.is(Note::TooLarge);
        };
        if (self.shrinking.get(key)).is_some_and(|&(_, length)| bytes.len() < length) {
            self.note_shrinking(key, dump);
        }
        !self.is_unchanged(key, dump)
    }
}
