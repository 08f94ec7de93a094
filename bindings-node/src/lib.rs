//! The Rust half of the npm package, as a Node-API addon or as WebAssembly. Only the JavaScript in
//! `lib/` calls it, and `lib/backend/interface.d.cts` describes what it exports. It never runs
//! JavaScript.

mod arguments;
mod batch;
mod cluster;
mod functions;
/// How values cross, and where objects are kept: all that differs between the two builds.
#[cfg_attr(target_family = "wasm", path = "wasm/mod.rs")]
#[cfg_attr(not(target_family = "wasm"), path = "addon/mod.rs")]
mod host;
mod object;
mod packer;
mod reply;
mod router;
mod text;

host::exports! {
    lookups {
        "shard" => functions::shard,
        "routerShard" => router::shard,
        "nodeIndex" => router::node_index,
    }
    calls {
        "takeError" => reply::take_error,
        "version" => functions::version,
        "xxh64" => functions::xxh64,
        "jump" => functions::jump,
        "panicForTests" => functions::panic_for_tests,
        "openBatch" => batch::open,
        "addKeys" => batch::add_keys,
        "addJoinedKeys" => batch::add_joined_keys,
        "shardBatch" => batch::shard,
        "routerShardBatch" => batch::router_shard,
        "nodeIndexBatch" => batch::node_index,
        "replicaShardsBatch" => batch::replica_shards,
        "replicaNodeIndexesBatch" => batch::replica_node_indexes,
        "assignBatch" => batch::assign,
        "closeBatch" => batch::close,
        "fromJson" => router::from_json,
        "change" => router::change,
        "withShards" => router::with_shards,
        "askRouter" => router::ask,
        "toJson" => router::to_json,
        "shardOfHash" => router::shard_of_hash,
        "replicaShards" => router::replica_shards,
        "replicaNodeIndexes" => router::replica_node_indexes,
        "owners" => router::owners,
        "explain" => router::explain,
        "clusterFromJson" => cluster::from_json,
        "askCluster" => cluster::ask,
        "openRoute" => cluster::open_route,
        "openBatchRoute" => batch::open_route,
        "takeBatchRoute" => batch::take_route,
        "closeRoute" => cluster::close_route,
        "openLease" => cluster::open_lease,
        "closeLease" => cluster::close_lease,
    }
}
