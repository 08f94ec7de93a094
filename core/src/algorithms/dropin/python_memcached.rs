//! python-memcached: 15 bits of CRC-32 modulo the weights, hashed again while a server is down.

use std::iter;
use std::ops::ControlFlow;

use super::shared::hashes::{CRC15, crc15};
use super::shared::modula::Lineup;
use crate::placement::{KeyHash, Live, Placement, Probe, Spec, Visit};
use crate::topology::{Declaration, Down, Members, Mode, Weights};

const MODE: Mode = Mode::new(Weights::WholeOrZero, Down::Taken);

pub(crate) const SPEC: Spec = Spec::new(
    Declaration::new("python-memcached", Members::Listed, MODE),
    |document| Ok(Box::new(PythonMemcached(Lineup::as_listed(document)?))),
);

struct PythonMemcached(Lineup);

impl Placement for PythonMemcached {
    fn first(&self, probe: Probe<'_>) -> u32 {
        self.0.owner(probe.hash as u32)
    }

    fn walk(&self, probe: Probe<'_>, _: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        let first = probe.hash as u32;
        let retries = (b'0'..=b'8').scan(first, |hash, digit| {
            *hash = crc15(&[itoa::Buffer::new().format(*hash).as_bytes(), &[digit]]);
            Some(*hash)
        });
        self.0.walk(iter::once(first).chain(retries), visit)
    }

    fn key_hash(&self) -> KeyHash {
        KeyHash::Other(CRC15)
    }
}
