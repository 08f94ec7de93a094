//! Placements that equal other systems', quirks included. `docs/drop-in-spec.md` defines them.

mod hashes;
pub(crate) mod ketama;
mod labels;
pub(crate) mod nginx;
pub(crate) mod pymemcache;
mod ring;
mod rules;
pub(crate) mod uhashring;
pub(crate) mod unordered;
