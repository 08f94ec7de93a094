//! The algorithms whose topology gives each shard its range: `range` and `vitess`.

use serde_json::{Value, json};
use shardwise::analysis::{Finding, GeneratedKeys, Verdict, check, identify, plan};
use shardwise::{ErrorCode, Rebalance, Router, Topology, xxh64};

use crate::observed::homes;
use crate::plans::assert_exact_ranges;
use crate::{checked, router};

fn ranges(key_type: Value, bounds: Value) -> Router {
    let count = bounds.as_array().unwrap().len() + 1;
    // The names' order is not the ranges'.
    let nodes = Vec::from_iter((0..count).rev().map(|number| format!("db{number}")));
    router(json!({"algorithm": "range", "nodes": nodes, "key_type": key_type, "bounds": bounds}))
}

fn keys(count: u64, write: impl Fn(u64) -> String) -> Vec<String> {
    (0..count).map(xxh64).map(write).collect()
}

fn ids(count: u64) -> Vec<String> {
    keys(count, |hash| (hash % 4_000_000).to_string())
}

#[test]
fn round_bounds_of_each_type_are_found_among_stale_keys() {
    let signed = |hash| ((hash % 4000) as i64 - 2000).to_string();
    let uuid = |hash: u64| format!("{:032X}", u128::from(hash) << 64);
    let day = |hash| format!("2024-{:02}-{:02}", 1 + hash % 12, 1 + hash / 12 % 28);
    let hour = |hash| format!("{} {:02}:30:07+01", day(hash), hash / 336 % 24);
    let half = "80000000-0000-0000-0000-000000000000";
    for (key_type, bounds, keys) in [
        ("int64", json!([1_000_000, 2_500_000]), ids(300)),
        ("int64", json!([-1000, 0]), keys(300, signed)),
        ("uuid", json!([half]), keys(300, uuid)),
        ("date", json!(["2024-04-01", "2024-10-01"]), keys(300, day)),
        ("timestamp", json!(["2024-07-01"]), keys(300, hour)),
        (
            "text",
            json!(["8", "c"]),
            keys(300, |it| format!("{it:016x}")),
        ),
    ] {
        let cluster = ranges(key_type.into(), bounds);
        let mut seen = homes(&cluster, &keys);
        for stale in (0..seen.len()).step_by(50) {
            seen[stale] = seen[stale + 1].clone();
        }
        let report = identify(&keys, &seen, None).unwrap();
        assert_eq!(report.topology, Some(cluster), "{report}");
    }
}

#[test]
fn each_bound_comes_with_the_keys_on_either_side_of_it() {
    let keys = Vec::from_iter((0..300).map(|number| format!("user:{}", number * 70)));
    let cluster = router(
        json!({"algorithm": "range", "shards": 2, "key_type": "int64",
        "bounds": [9999], "strip_prefix": "user:"}),
    );
    let report = identify(&keys, &homes(&cluster, &keys), None).unwrap();
    assert_eq!(
        report.notes[0],
        r#"bounds[0] is given as "10000". It is above "9940", and at most "10010"."#
    );
    // The gap holds one key in 300.
    assert!((1.0 / 300.0..0.05).contains(&report.error_bound.unwrap()));
}

#[test]
fn keys_that_the_sample_leaves_out_narrow_the_bounds() {
    let cluster = ranges("int64".into(), json!([12_347, 33_331, 50_001]));
    let keys = Vec::from_iter((0..60_000).map(|id| id.to_string()));
    let report = identify(&keys, &homes(&cluster, &keys), None).unwrap();
    assert_eq!((report.topology, report.matched), (Some(cluster), 60_000));
}

#[test]
fn a_hint_gives_the_types_of_several_columns() {
    let key_type = json!(["int64", "text"]);
    let cluster = ranges(key_type.clone(), json!([[10, "8"]]));
    let keys = keys(300, |hash| format!("{}:{hash:016x}", 9 + hash % 3));
    let hint = Topology::from_json(json!({"key_type": key_type}).to_string()).unwrap();
    let report = identify(&keys, &homes(&cluster, &keys), Some(&hint)).unwrap();
    assert_eq!(report.topology, Some(cluster), "{report}");
}

#[test]
fn too_few_keys_for_each_bound_are_never_a_guess() {
    let bounds = Value::from_iter((1..20).map(|number| number * 200_000));
    let (cluster, keys) = (ranges("int64".into(), bounds), ids(200));
    let report = identify(&keys, &homes(&cluster, &keys), None).unwrap();
    assert_eq!(report.verdict, Finding::CannotTell, "{report}");
    assert!(report.reason.unwrap().contains("lie in ranges"));
}

#[test]
fn check_judges_ranges_on_real_keys_alone() {
    let judged = |bound: u32| check(&ranges("int64".into(), json!([bound])), &ids(5000)).unwrap();
    let (near, far) = (judged(2_200_000), judged(3_000_000));
    assert_eq!((near.verdict, far.verdict), (Verdict::Pass, Verdict::Fail));
    assert_eq!(near.monotonicity.verdict, Verdict::NotApplicable);
    assert!(far.balance.advice.unwrap().contains("Move a bound"));

    let cluster = ranges("int64".into(), json!([50_000]));
    let refusal = check(&cluster, &GeneratedKeys::default().of_type(&[&cluster])).unwrap_err();
    assert_eq!(refusal.code(), ErrorCode::Unsupported);
}

#[test]
fn a_bound_that_moves_makes_no_strays() {
    let [old, new] = [100, 130].map(|bound| ranges("int64".into(), json!([bound, 200])));
    let report = plan(&old, &new, &Vec::from_iter(0..300)).unwrap();
    assert_eq!((report.moved, report.strays), (30, 0));
    assert_eq!(report.least_share, 0.1);
}

#[test]
fn a_table_gives_ranges_replicas() {
    let alone = router(json!({"algorithm": "range", "shards": 3, "bounds": ["h", "p"]}));
    let spread = Rebalance::default().with_nodes(["a", "b", "c"]);
    let cluster = alone.rebalance(spread.with_replicas(2)).unwrap();
    let replicas = cluster.replica_nodes("kim", 2).unwrap();
    assert_eq!(replicas, cluster.owners(1).unwrap());
}

#[test]
fn a_resharding_of_vitess_is_planned_by_keyspace_ids() {
    let [halves, split] = [json!(["-80", "80-"]), json!(["-80", "80-c0", "c0-"])]
        .map(|nodes| json!({"algorithm": "vitess", "nodes": nodes}));
    assert_exact_ranges(&router(halves.clone()), &router(split.clone()));
    assert_eq!(checked(halves).verdict, Verdict::Pass);
    assert!(checked(split).balance.advice.unwrap().contains("width"));
}
