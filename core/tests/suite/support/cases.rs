//! The algorithms, kernels and keys that tests go through.

use std::sync::{Mutex, PoisonError};

use shardwise::internal::Kernel;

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

pub fn numbered(prefix: &str, count: usize) -> Vec<String> {
    (0..count).map(|i| format!("{prefix}{i}")).collect()
}
