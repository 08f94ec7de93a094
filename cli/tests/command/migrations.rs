//! `migrate`, and the other commands on a live cluster's file.

use std::process::Stdio;
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};
use shardwise::{Cluster, Router};

use super::{Folder, Run, numbered_keys};

const OLD: &str = r#"{"$schema": "s.json", "nodes": [{"name": "a", "address": "db-1"}]}"#;
const NEW: &str = r#"{"nodes": [{"name": "b", "address": "db-2"}]}"#;

fn folder() -> Folder {
    Folder::new().with("live.json", OLD).with("next.json", NEW)
}

fn begun() -> Folder {
    let folder = folder();
    folder.run("migrate live.json --to next.json").exits(0);
    folder
}

/// The file's epoch and phase, and where a service that loads it reads and writes.
fn state(folder: &Folder) -> String {
    let cluster = Cluster::from_json(folder.read("live.json")).unwrap();
    let route = cluster.route("key").unwrap();
    let (read, write) = (&route.read()[0], Vec::from_iter(route.write()).join(","));
    format!("{} {} {read} {write}", cluster.epoch(), cluster.phase())
}

#[test]
fn each_step_raises_the_epoch_and_a_repeated_one_changes_nothing() {
    let folder = folder();
    for (option, expected) in [
        ("--to next.json", "1 copy db-1 db-1,db-2"),
        ("--phase cancelled", "2 steady db-1 db-1"),
        ("--to next.json", "3 copy db-1 db-1,db-2"),
        ("--phase switch", "4 switch db-2 db-1,db-2"),
        ("--phase copy", "5 copy db-1 db-1,db-2"),
        ("--phase switch", "6 switch db-2 db-1,db-2"),
        ("--phase done", "7 steady db-2 db-2"),
    ] {
        let command = format!("migrate live.json {option}");
        let printed = folder.run(&command).exits(0);
        assert_eq!(state(&folder), expected);
        assert!(printed.contains(&format!("settled_epoch {} and", &expected[..1])));
        let written = folder.read("live.json");
        assert!(printed.contains(&Cluster::from_json(&written).unwrap().fingerprint()));
        assert_eq!(
            folder.run(&command).exits(0),
            format!("Nothing changed. {printed}")
        );
        assert_eq!(folder.run("migrate live.json").exits(0), printed);
        assert_eq!(folder.read("live.json"), written);
        assert!(written.contains(r#""$schema": "s.json""#));
    }
    assert_eq!(
        Router::from_json(folder.read("live.json")),
        Router::from_json(NEW)
    );
    let report = folder
        .run("migrate live.json --to next.json --json")
        .json(0);
    assert_eq!(
        (&report["changed"], &report["epoch"]),
        (&json!(false), &json!(7))
    );
}

#[test]
fn a_skipped_step_or_a_bad_file_is_refused_and_changes_nothing() {
    let folder = folder()
        .with("count.json", r#"{"shards": 2}"#)
        .with("cut.json", &NEW[..20]);
    let refuses = |option: &str, cause| {
        let before = folder.read("live.json");
        folder
            .run(&format!("migrate live.json {option}"))
            .is_refused(cause);
        assert_eq!(folder.read("live.json"), before);
    };
    refuses("--phase switch", "no migration is under way");
    refuses("--to count.json", r#""nodes": ["0", "1"]"#);
    refuses("--to cut.json", "cut.json: the topology is not valid JSON");
    refuses("--to missing.json", "missing.json");
    folder
        .run("migrate cut.json --to next.json")
        .is_refused("not valid JSON");
    folder.run("migrate live.json --to next.json").exits(0);
    refuses("--phase done", "go to switch first");
    refuses("--to live.json", "this is a migration");
    folder
        .run("rebalance next.json --add c --output other.json")
        .exits(0);
    refuses("--to other.json", "another migration is under way");
    folder.run("migrate live.json --phase switch").exits(0);
    refuses("--phase cancelled", "go back to copy first");
}

#[test]
fn commands_at_once_lose_no_step() {
    let folder = begun();
    let flip = |phase| {
        let command = format!("migrate live.json --phase {phase} --json");
        let reports = (0..25).map(|_| folder.run(&command).json(0));
        let steps = reports.filter(|report| report["changed"] == true);
        Vec::from_iter(steps.map(|report| report["epoch"].as_u64().unwrap()))
    };
    let mut epochs: Vec<u64> = thread::scope(|scope| {
        let threads =
            ["switch", "copy", "switch", "copy"].map(|phase| scope.spawn(move || flip(phase)));
        threads
            .into_iter()
            .flat_map(|thread| thread.join().unwrap())
            .collect()
    });
    epochs.sort_unstable();
    let last = Cluster::from_json(folder.read("live.json"))
        .unwrap()
        .epoch();
    assert_eq!(epochs, Vec::from_iter(2..=last));
}

#[test]
fn a_killed_command_leaves_a_whole_file_and_no_lock() {
    let nodes = |count| json!({"nodes": Vec::from_iter(numbered_keys(count).lines())}).to_string();
    let folder = Folder::new()
        .with("live.json", nodes(3000))
        .with("next.json", nodes(3001));
    folder.run("migrate live.json --to next.json").exits(0);
    for attempt in 0..40 {
        let phase = ["switch", "copy"][attempt % 2];
        let mut command = folder.command(&format!("migrate live.json --phase {phase}"));
        let mut child = command.stdout(Stdio::null()).spawn().unwrap();
        thread::sleep(Duration::from_micros(600 * attempt as u64));
        child.kill().unwrap();
        child.wait().unwrap();
        Cluster::from_json(folder.read("live.json")).unwrap();
    }
    let Run { status, stderr, .. } = folder.run("migrate live.json --phase switch");
    assert_eq!((status, &*stderr), (Some(0), ""));
}

#[test]
fn no_other_command_replaces_a_file_with_an_epoch() {
    let with_epoch = "\u{feff}{\"nodes\": [\"a\"], \"epoch\": 3}";
    let folder = begun().with("steady.json", with_epoch);
    let migration = folder.read("live.json");
    for file in ["live.json", "steady.json"] {
        for command in [
            "rebalance next.json --add c --output",
            "import redis-cluster next.json --output",
            "route key --shards 2 --output",
            "check --shards 2 --generate 9 --html",
            "plan next.json next.json --generate 9 --moves",
        ] {
            folder
                .run(&format!("{command} {file}"))
                .is_refused("only migrate may replace");
        }
    }
    assert_eq!(
        (folder.read("live.json"), &*folder.read("steady.json")),
        (migration, with_epoch)
    );
    folder
        .run("rebalance steady.json --add b --output grown.json")
        .exits(0);
    assert!(!folder.read("grown.json").contains("epoch"));
}

#[test]
fn route_explain_and_verify_read_a_migration() {
    let folder = begun().with("seen.tsv", "x\tdb-1\nx\tdb-2\ny\tb\n");
    assert_eq!(
        folder.run("route key --topology live.json").exits(0),
        "key\ta\tdb-1\tdb-2\n"
    );
    for command in ["route", "explain"] {
        let found: Value = folder
            .run(&format!("{command} key --topology live.json --json"))
            .json(0);
        let fields = ["node", "read", "write", "copy_to", "phase"].map(|name| &found[name]);
        assert_eq!(
            json!(fields),
            json!(["a", ["db-1"], ["db-1", "db-2"], ["db-2"], "copy"])
        );
    }
    folder
        .run("verify --topology live.json --observed seen.tsv")
        .exits(0);
    folder
        .run("route 1 --hashes --topology live.json")
        .is_refused("migration");
    folder
        .run("check --topology live.json")
        .is_refused("shardwise migrate");
    folder.run("migrate live.json --phase switch").exits(0);
    let explained = folder.run("explain key --topology live.json").exits(0);
    assert!(
        explained.ends_with("switch, at epoch 2\nread         db-2\nwrite        db-1, db-2\n")
    );

    let on = |nodes: &[&str]| json!({"algorithm": "jump", "nodes": nodes});
    let grows = json!({"phase": "copy", "from": on(&["a", "b"]), "to": on(&["a", "b", "c"])});
    // Jump never moves a key between two nodes that stay.
    let home = Router::from_json(grows["from"].to_string())
        .unwrap()
        .shard("key");
    let folder = (folder.with("grows.json", grows.to_string()))
        .with("seen.tsv", format!("key\t{}\n", ["b", "a"][home as usize]));
    folder
        .run("verify --topology grows.json --observed seen.tsv")
        .exits(1);
}

#[test]
fn a_new_address_and_a_missing_one_are_warned_of() {
    let moved = r#"{"nodes": [{"name": "a", "address": "db-2"}]}"#;
    let plan = folder().with("next.json", moved);
    let plan = plan.run("plan live.json next.json --generate 10").exits(0);
    assert!(
        plan.contains(r#"The node "a" gets another address"#),
        "{plan}"
    );
    for (next, warning) in [
        (moved, r#"warning: The node "a" gets another address"#),
        (r#"{"nodes": ["b"]}"#, r#"warning: "b" has no address"#),
        (NEW, ""),
    ] {
        let folder = folder().with("next.json", next);
        let warnings = folder.run("migrate live.json --to next.json").stderr;
        assert!(warnings.starts_with(warning), "{warnings}");
        assert_eq!(warnings.is_empty(), warning.is_empty());
    }
}

#[test]
fn two_documents_with_one_epoch_are_told_apart_by_what_a_service_reports() {
    let folder = begun().with("other.json", r#"{"nodes": ["c"]}"#);
    let service = Cluster::from_json(folder.read("live.json")).unwrap();
    let restored = folder.with("live.json", OLD);
    let report = restored
        .run("migrate live.json --to other.json --json")
        .json(0);
    assert!(service.update(restored.read("live.json")).is_err());
    assert_eq!(report["epoch"], service.settled_epoch());
    assert_ne!(report["cluster_fingerprint"], service.fingerprint());
}

#[test]
fn one_ending_is_not_taken_for_the_other() {
    let folder = begun();
    let fails = |phase: &str, cause: &str| {
        let before = folder.read("live.json");
        let run = folder.run(&format!("migrate live.json --phase {phase}"));
        assert!(run.stderr.contains(cause), "{}", run.stderr);
        assert_eq!(
            (run.exits(1), folder.read("live.json")),
            (String::new(), before)
        );
    };
    folder.run("migrate live.json --phase cancelled").exits(0);
    fails("done", "was not done: it was cancelled");
    for option in ["--to next.json", "--phase switch", "--phase done"] {
        folder.run(&format!("migrate live.json {option}")).exits(0);
    }
    fails("cancelled", "nothing was cancelled");
}

#[test]
fn a_topology_that_would_fail_routes_is_refused_with_the_way_on() {
    let three = r#"{"nodes": ["a", "b", "c"]}"#;
    let typed = |kind, nodes: &[&str]| {
        json!({"algorithm": "postgres", "key_type": kind, "nodes": nodes}).to_string()
    };
    let (wide, narrow) = (typed("int64", &["a"]), typed("int32", &["a"]));
    let kafka = r#"{"algorithm": "kafka", "nodes": ["a", "b", "c"]}"#;
    let two = r#"{"nodes": ["a", "b"]}"#;
    for (old, new, options, cause, way_on) in [
        (OLD, &*wide, "", "add --keys-checked", "--keys-checked"),
        (&wide, &narrow, "", "refuses some keys", "--keys-checked"),
        (
            three,
            kafka,
            "",
            "up to 1, and the old one up to 3",
            "--replicas 1",
        ),
        (three, two, "", "as in --replicas 1", "--replicas 2"),
        (
            three,
            two,
            "--replicas 3",
            "lower the services' count",
            "--replicas 1",
        ),
    ] {
        let folder = folder().with("live.json", old).with("next.json", new);
        let begin = |options| folder.run(&format!("migrate live.json --to next.json {options}"));
        begin(options).is_refused(cause);
        assert_eq!(folder.read("live.json"), old);
        begin(way_on).exits(0);
    }
    let grows = folder().with("live.json", wide);
    let grows = grows.with("next.json", typed("int64", &["a", "b"]));
    grows.run("migrate live.json --to next.json").exits(0);
}

#[test]
fn verify_in_switch_names_the_keys_that_are_not_at_their_new_home() {
    let folder = begun()
        .with("old.txt", "copied\nforgotten\n")
        .with("some.txt", "copied\n");
    let verify = |new| {
        folder.run(&format!(
            "verify --topology live.json --dump db-1=old.txt --dump db-2={new} --json"
        ))
    };
    verify("some.txt").exits(0);
    folder.run("migrate live.json --phase switch").exits(0);
    let report = verify("some.txt").json(1);
    assert_eq!(
        json!([report["keys"], report["matched"], report["misplaced"]]),
        json!([3, 2, [{"key": "forgotten", "home": "db-1", "expected": "db-2"}]])
    );
    verify("old.txt").exits(0);
}
