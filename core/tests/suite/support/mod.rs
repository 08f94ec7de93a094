mod cases;
pub mod heap;
#[cfg(feature = "drop-in")]
pub mod integers;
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

/// Holds a committed file to the text that it is made from. `make schema` rewrites it instead.
pub fn assert_current(path: &str, text: &str) {
    let path = format!("{}/../{path}", env!("CARGO_MANIFEST_DIR"));
    if std::env::var_os("WRITE_SCHEMA").is_some() {
        std::fs::write(&path, text).unwrap();
    }
    let is_current = std::fs::read_to_string(&path).unwrap() == text;
    assert!(is_current, "{path} is stale: run `make schema`");
}
