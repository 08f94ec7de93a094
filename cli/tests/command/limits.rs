//! Limits, and memory that runs out, under a cap on memory and on processor time.

use std::process::{Command, Stdio};

use serde_json::json;

use crate::{Folder, Run, SHARDWISE};

const GIGABYTE: u32 = 1000;

/// Runs a shell line in which `$0` is the command. Processor time does not depend on the load.
fn capped(folder: &Folder, megabytes: u32, seconds: u32, line: &str) -> Run {
    let script = format!(
        "ulimit -v {}; ulimit -t {seconds}; {line}",
        megabytes * 1000
    );
    let mut shell = Command::new("sh");
    shell
        .args(["-c", &script, SHARDWISE])
        .current_dir(folder.0.path())
        .stdin(Stdio::null());
    shell.output().unwrap().into()
}

#[test]
fn each_limit_is_refused_within_a_second_and_a_gigabyte() {
    let names = |count| {
        (0..count)
            .map(|number| format!("node-{number}"))
            .collect::<Vec<_>>()
    };
    let ring = |nodes| json!({"algorithm": "ring", "nodes": nodes}).to_string();
    let cases = [
        (r#"{"shards": 2147483648}"#.into(), "2147483647"),
        (
            r#"{"algorithm": "permutation", "shards": 65536}"#.into(),
            "65535",
        ),
        (json!({"nodes": names(100_001)}).to_string(), "100000"),
        (
            r#"{"algorithm": "ring", "points": 67108865, "nodes": ["a"]}"#.into(),
            "67108864",
        ),
        (
            json!({"algorithm": "ring", "points": 672, "nodes": names(100_000)}).to_string(),
            "67108864",
        ),
        (ring(json!([{"name": "a", "weight": 1e300}])), "weight"),
        (ring(json!(["n".repeat(1025)])), "1024"),
        (
            format!(r#"{{"shards": 1{}}}"#, " ".repeat(64 << 20)),
            "64 MiB",
        ),
        (
            format!(
                r#"{{"nodes": {}{}}}"#,
                "[".repeat(1 << 20),
                "]".repeat(1 << 20)
            ),
            "nodes[0]",
        ),
    ];
    for (topology, cause) in cases {
        let folder = Folder::new()
            .with("big", topology)
            .with("small", r#"{"shards": 1}"#);
        for line in [
            "route a --topology big",
            "check --topology big",
            "plan small big",
        ] {
            capped(&folder, GIGABYTE, 1, &format!("$0 {line}")).is_refused(cause);
        }
    }
    let endless = |line| capped(&Folder::new(), GIGABYTE, 1, line);
    endless("$0 route a --topology /dev/zero").is_refused("64 MiB");
    endless("$0 route --shards 8 --keys /dev/zero").is_refused("16 MiB");
}

#[test]
fn check_and_plan_cope_with_the_most_shards() {
    let folder = Folder::new()
        .with("most", r#"{"shards": 2147483647, "down": [5]}"#)
        .with("half", r#"{"shards": 1073741824}"#)
        .with("named", r#"{"nodes": ["a", "b"]}"#);
    let run = |line| {
        capped(
            &folder,
            GIGABYTE,
            30,
            &format!("$0 {line} --json --html page"),
        )
        .json(0)
    };
    assert_eq!(run("check --shards 2147483647")["verdict"], "inconclusive");
    assert_eq!(
        run("check --topology most")["minimal_disruption"]["verdict"],
        "pass"
    );
    for (line, share) in [
        ("plan half most", 0.5),
        ("plan most half", 0.5),
        ("plan named most", 1.0),
    ] {
        let plan = run(line);
        assert!((plan["least_share"].as_f64().unwrap() - share).abs() < 1e-6);
        assert!((plan["moved_share"].as_f64().unwrap() - share).abs() < 0.01);
    }
}

#[test]
fn memory_that_cannot_be_had_is_an_error() {
    let folder = Folder::new().with(
        "ring",
        r#"{"algorithm": "ring", "points": 60000000, "nodes": ["a"]}"#,
    );
    for line in [
        "$0 route a --topology ring",
        "$0 check --shards 8 --generate 100000000 --threads 1",
    ] {
        capped(&folder, 100, 60, line).is_refused("memory");
    }
}

#[test]
fn route_and_plan_read_more_than_their_memory_holds() {
    let folder = Folder::new()
        .with("old", r#"{"shards": 8}"#)
        .with("new", r#"{"shards": 9}"#);
    let keys = format!("yes {} | head -n 2000000", "k".repeat(99));
    let run = |line| capped(&folder, 100, 60, &format!("{keys} | $0 {line}"));
    assert_eq!(
        run("route --shards 8 --threads 2 | wc -l").exits(0).trim(),
        "2000000"
    );
    assert_eq!(
        run("plan old new --threads 2 --json").json(0)["keys"],
        2_000_000
    );
}
