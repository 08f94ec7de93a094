//! nginx's `ip_hash`: a small hash of the client's address, modulo the weights. While the server is
//! down, the address is hashed again into the same state.

use std::iter;
use std::net::IpAddr;
use std::ops::ControlFlow;

use super::shared::columns;
use super::shared::modula::Lineup;
use crate::key::typed::{KeyBytes, KeyType, TypedValue};
use crate::placement::{KeyHash, Live, Placement, Probe, Spec, Visit};
use crate::topology::{Declaration, Down, Members, Mode, Weights};

const TRIES: usize = 21;
const START: u32 = 89;

pub(crate) const SPEC: Spec = Spec {
    key_form: |document, form| columns::encode_as(vec![KeyType::IpAddress], document, form, write),
    ..Spec::new(
        Declaration::new(
            "nginx-ip-hash",
            Members::Listed,
            Mode::new(Weights::Whole, Down::Taken),
        ),
        |document| Ok(Box::new(IpHash(Lineup::as_listed(document)?))),
    )
};

fn write(value: TypedValue<'_>, _: bool, out: &mut KeyBytes) -> Result<(), &'static str> {
    match value {
        TypedValue::IpAddress(IpAddr::V4(address)) => out.extend_from_slice(&address.octets()[..3]),
        TypedValue::IpAddress(IpAddr::V6(address)) => out.extend_from_slice(&address.octets()),
        _ => unreachable!("a key is an address"),
    }
    Ok(())
}

fn hash(state: u32, octets: &[u8]) -> u32 {
    (octets.iter()).fold(state, |hash, &octet| (hash * 113 + u32::from(octet)) % 6271)
}

struct IpHash(Lineup);

impl Placement for IpHash {
    fn first(&self, probe: Probe<'_>) -> u32 {
        self.0.owner(hash(START, probe.key))
    }

    fn walk(&self, probe: Probe<'_>, _: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        let tries = iter::successors(Some(hash(START, probe.key)), |&state| {
            Some(hash(state, probe.key))
        });
        self.0.walk(tries.take(TRIES), visit)
    }

    fn key_hash(&self) -> KeyHash {
        KeyHash::None
    }
}
