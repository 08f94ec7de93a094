//! Placements that equal other systems', quirks included: a file for each system.

pub(super) mod guava;
pub(super) mod kafka;
pub(super) mod libmemcached;
pub(super) mod nginx;
pub(super) mod node_hashring;
pub(super) mod pymemcache;
pub(super) mod redis_cluster;
mod shared;
pub(super) mod spymemcached;
pub(super) mod twemproxy;
pub(super) mod uhashring;
