pub mod heap;
pub mod reference;
pub mod strategies;

use std::sync::{Mutex, PoisonError};

use serde_json::Value;
use shardwise::{Kernel, Router};

pub const NATIVE: [&str; 5] = ["jump", "jumpback", "permutation", "ring", "rendezvous"];

/// Runs `test` on each kernel of this CPU. The choice is global, so these runs take turns.
pub fn on_each_kernel(mut test: impl FnMut(Kernel)) {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    for &kernel in Kernel::supported() {
        kernel.select().unwrap();
        println!("on {kernel:?}");
        test(kernel);
    }
}

pub fn router(topology: Value) -> Router {
    Router::from_json(topology.to_string()).unwrap()
}

pub fn numbered(prefix: &str, count: usize) -> Vec<String> {
    (0..count).map(|i| format!("{prefix}{i}")).collect()
}

pub fn loads(shards: &[u32], shard_count: u32) -> Vec<usize> {
    let mut loads = vec![0; shard_count as usize];
    for &shard in shards {
        loads[shard as usize] += 1;
    }
    loads
}
