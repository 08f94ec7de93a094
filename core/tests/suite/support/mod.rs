mod cases;
pub mod heap;
pub mod reference;
pub mod strategies;

use serde_json::Value;
use shardwise::Router;

pub use cases::{NATIVE, numbered, on_each_kernel};

pub fn router(topology: Value) -> Router {
    Router::from_json(topology.to_string()).unwrap()
}

pub fn loads(shards: &[u32], shard_count: u32) -> Vec<usize> {
    let mut loads = vec![0; shard_count as usize];
    for &shard in shards {
        loads[shard as usize] += 1;
    }
    loads
}
