//! Redis Cluster: a key's slot is the CRC-16 of its hash tag, modulo 16,384.

use crc::{CRC_16_XMODEM, Crc, Table};

use crate::placement::{Spec, one_choice};
use crate::topology::{Declaration, HASH_TAGS, Members};

const SLOTS: u32 = 16384;
/// Sixteen bytes at a step.
static CRC16: Crc<u16, Table<16>> = Crc::<u16, Table<16>>::new(&CRC_16_XMODEM);

const DECLARATION: Declaration = Declaration {
    options: &[HASH_TAGS.always_on()],
    ..one_choice::declaration("redis-cluster", Members::Slots(SLOTS))
};

pub(crate) const SPEC: Spec = Spec::new(DECLARATION, |_| {
    let hash = |key: &[u8]| CRC16.checksum(key).into();
    one_choice::placement(hash, 16, |hash| hash as u32 % SLOTS)
});
