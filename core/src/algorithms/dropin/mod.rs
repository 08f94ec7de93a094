//! Placements that equal other systems', quirks included: a file for each system.

pub(super) mod dalli;
pub(super) mod envoy_maglev;
pub(super) mod envoy_ring;
pub(super) mod go_redis;
pub(super) mod gomemcache;
pub(super) mod guava;
pub(super) mod iceberg;
pub(super) mod kafka;
pub(super) mod kafkajs_legacy;
pub(super) mod libmemcached;
pub(super) mod librdkafka;
pub(super) mod nginx;
pub(super) mod node_hashring;
pub(super) mod pymemcache;
pub(super) mod python_memcached;
pub(super) mod redis_cluster;
pub(super) mod sarama;
mod shared;
pub(super) mod spymemcached;
pub(super) mod twemproxy;
pub(super) mod uhashring;
