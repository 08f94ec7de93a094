//! The parts that several of the mirrored systems have in common.

pub(super) mod hashes;
pub(super) mod ketama;
pub(super) mod labels;
pub(super) mod ring;
