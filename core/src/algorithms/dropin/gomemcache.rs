//! gomemcache's `ServerList`: CRC-32 modulo the servers. A weight is a server listed again.

use super::shared::hashes::{CRC32, hash32};
use super::shared::modula::{self, Lineup, NO_FAILOVER};
use crate::placement::Spec;
use crate::topology::{Declaration, Members, Mode, Weights};

/// The size of the buffer that it copies a key into.
const HASHED_BYTES: usize = 256;

const MODE: Mode = Mode::new(Weights::Whole, NO_FAILOVER);

pub(crate) const SPEC: Spec = Spec::new(
    Declaration::new("gomemcache", Members::Listed, MODE),
    |document| {
        let hash = hash32("gomemcache", |key| {
            CRC32.of(&key[..key.len().min(HASHED_BYTES)])
        });
        modula::placement(Lineup::as_listed(document)?, hash)
    },
);
