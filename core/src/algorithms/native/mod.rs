//! Shardwise's own algorithms. `docs/spec/README.md` defines them.

pub(super) mod jump;
pub(super) mod jumpback;
pub(super) mod permutation;
pub(super) mod rendezvous;
pub(super) mod ring;
