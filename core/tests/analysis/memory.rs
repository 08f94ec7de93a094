//! The memory that reports take, counted by the allocator.

use std::io;

use serde_json::json;
use shardwise::analysis::{Check, GeneratedKeys, plan};

use crate::heap::{starved, watched};
use crate::router;

#[test]
fn a_plan_between_rings_that_share_no_name_takes_little_more_than_the_rings() {
    let ring = |letter| {
        let nodes: Vec<_> = (0..1000)
            .map(|number| format!("{letter}{number}"))
            .collect();
        router(json!({"algorithm": "ring", "nodes": nodes}))
    };
    let ((old, new), rings) = watched(|| (ring('a'), ring('b')));
    let (ranges, usage) = watched(|| {
        let report = plan(&old, &new, &GeneratedKeys::default()).unwrap();
        serde_json::to_writer(io::sink(), &report).unwrap();
        assert!(report.to_string().contains("100.00% of the ring"));
        report.ranges.unwrap().count
    });
    assert!(ranges > 1_000_000);
    assert!(usage.peak < rings.held, "{usage:?} for {rings:?}");
}

#[test]
fn counting_hot_keys_takes_no_more_memory_for_more_keys() {
    let router = router(json!({"shards": 8}));
    let held = |count: u64, is_weighted: bool| {
        let run = || {
            let mut check = Check::new(&router).unwrap();
            for first in (0..count).step_by(1000) {
                let keys = GeneratedKeys(first..first + 1000);
                match is_weighted {
                    true => check.add_weighted(&keys, &[1.0; 1000]).unwrap(),
                    false => check.add(&keys).unwrap(),
                }
            }
            check
        };
        watched(run).1.held
    };
    // Keys that come once and have no weight never enter the table of hot keys.
    for count in [30_000, 300_000] {
        let table = held(count, true) - held(count, false);
        assert!(
            (1..2 << 20).contains(&table),
            "{table} bytes for {count} keys"
        );
    }
}

fn large_topologies() -> [shardwise::Router; 2] {
    let names = Vec::from_iter((0..1000).map(|number| format!("{number:01024}")));
    let down = Vec::from_iter((0..20_000).map(|number| 2 * number));
    [
        json!({"algorithm": "jump", "nodes": names}),
        json!({"shards": i32::MAX, "down": down}),
    ]
    .map(router)
}

#[test]
fn a_check_holds_less_than_one_more_router() {
    let (routers, usage) = watched(large_topologies);
    let (_checks, checking) = watched(|| routers.each_ref().map(|it| Check::new(it).unwrap()));
    assert!(checking.held < usage.held / 2, "{checking:?} for {usage:?}");
}

#[test]
fn a_check_that_is_refused_memory_says_so() {
    for router in large_topologies() {
        let (result, _) = starved(200_000, || Check::new(&router)?.report());
        assert_eq!(
            result.unwrap_err().code(),
            shardwise::ErrorCode::OutOfMemory
        );
    }
}
