//! Lets a test stop a debug build at a named step, to kill it there or wake it later.
//!
//! `SHARDWISE_MOVE_FREEZE_AT=paused,chunk:3` stops the process at its first pause and its third chunk.

use std::cell::RefCell;
use std::collections::HashMap;
use std::process::Command;

#[derive(Default)]
pub struct Freezer(RefCell<HashMap<String, u64>>);

impl Freezer {
    pub fn reach(&self, step: &str) {
        let Ok(wanted) = std::env::var("SHARDWISE_MOVE_FREEZE_AT") else {
            return;
        };
        let mut counts = self.0.borrow_mut();
        let count = counts.entry(step.into()).or_default();
        *count += 1;
        let mut stops = (wanted.split(',')).map(|stop| stop.split_once(':').unwrap_or((stop, "1")));
        if stops.any(|stop| stop == (step, &count.to_string())) {
            let stopped = Command::new("sh").args(["-c", "kill -STOP $PPID"]).status();
            assert!(stopped.is_ok_and(|status| status.success()));
        }
    }
}
