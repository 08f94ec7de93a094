//! The parts that several of the mirrored systems have in common.

pub(super) mod cityhash;
pub(super) mod columns;
pub(super) mod envoy;
pub(super) mod haproxy_hashes;
pub(super) mod hash_code;
pub(super) mod hashes;
pub(super) mod ketama;
pub(super) mod labels;
pub(super) mod md5;
pub(super) mod modula;
pub(super) mod producer;
pub(super) mod ring;
