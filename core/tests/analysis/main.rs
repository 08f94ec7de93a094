//! `check` and `plan`, against counts made a key at a time.

mod checks;
mod copies;
#[cfg(feature = "drop-in")]
mod drop_in;
#[path = "../suite/support/heap.rs"]
mod heap;
mod memory;
mod observed;
mod plans;
#[cfg(feature = "drop-in")]
mod ranges;
mod traffic;
mod trial;
mod verdicts;

use serde_json::Value;
use shardwise::Router;
use shardwise::analysis::{CheckReport, GeneratedKeys, PlanReport, check, plan};

fn router(topology: Value) -> Router {
    Router::from_json(topology.to_string()).unwrap()
}

fn names(count: u32) -> Vec<String> {
    (0..count).map(|number| format!("node-{number}")).collect()
}

fn keys(count: u32) -> Vec<String> {
    (0..count).map(|number| format!("key:{number}")).collect()
}

fn checked(topology: Value) -> CheckReport {
    check(&router(topology), &GeneratedKeys::default()).unwrap()
}

fn planned(old: Value, new: Value) -> PlanReport {
    plan(&router(old), &router(new), &GeneratedKeys(0..20_000)).unwrap()
}

#[track_caller]
fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!(
        (actual - expected).abs() <= tolerance,
        "{actual} is not {expected}"
    );
}
