//! The commands on a file that only the mover may replace.

use serde_json::json;

use super::Folder;

const FENCED: &str = r#"{"epoch": 4, "fenced": true, "nodes": ["a", "b"], "down": ["a"]}"#;

/// Each old home has one shard, and `a` has handed over. Kafka puts "x" in shard 0, and "u" in 1.
fn folder() -> Folder {
    let from = json!({"algorithm": "kafka", "nodes": ["a", "b"]});
    let to = json!({"nodes": [{"name": "c", "address": "db-3"}]});
    let handoff = json!({"epoch": 6, "phase": "handoff", "from": from, "to": to, "moved": ["a"]});
    Folder::new()
        .with("fenced.json", FENCED)
        .with("handoff.json", handoff.to_string())
        .with("from.json", from.to_string())
        .with("next.json", r#"{"nodes": ["a", "b", "c"]}"#)
}

#[test]
fn no_command_replaces_it() {
    let folder = folder();
    for file in ["fenced.json", "handoff.json"] {
        let before = folder.read(file);
        for command in [
            "rebalance next.json --add d --output",
            "import redis-cluster next.json --output",
            "route key --shards 2 --output",
            "check --shards 2 --generate 9 --html",
            "plan next.json next.json --generate 9 --moves",
            "migrate --to next.json",
            "migrate --phase done",
            "migrate --phase cancelled",
        ] {
            let run = folder.run(&format!("{command} {file}"));
            run.is_refused("only shardwise-move may replace");
        }
        let state = folder.run(&format!("migrate {file}")).exits(0);
        assert!(state.contains(&format!("shardwise-move status {file}")));
        assert_eq!(folder.read(file), before);
    }
    let next = folder.run("rebalance fenced.json --add c").exits(0);
    assert!(!next.contains("fenced"));
    let check = folder.run("check --topology handoff.json");
    check.is_refused("shardwise-move");
}

#[test]
fn route_explain_and_verify_follow_a_handoff() {
    let folder = folder();
    let placed = folder.run("route x u --topology from.json").exits(0);
    assert_eq!(placed, "x\ta\nu\tb\n");
    let routed = folder.run("route x u --topology handoff.json").exits(0);
    assert_eq!(routed, "x\tc\tdb-3\nu\tb\tb\n");
    for command in ["route", "explain"] {
        let line = format!("{command} x --topology handoff.json --json");
        let found = folder.run(&line).json(0);
        assert_eq!(
            json!(["node", "read", "write", "phase"].map(|name| &found[name])),
            json!(["c", ["db-3"], ["db-3"], "handoff"])
        );
    }
    let folder = folder
        .with("copied.tsv", "x\ta\nx\tdb-3\nu\tb\n")
        .with("stray.tsv", "x\tb\n");
    let verify = |file| folder.run(&format!("verify --topology handoff.json --observed {file}"));
    verify("copied.tsv").exits(0);
    verify("stray.tsv").exits(1);
}

#[test]
fn a_fenced_key_keeps_its_home_while_that_is_down() {
    let keys = "user:1 user:2 user:3 user:4";
    let all_up = folder().run(&format!("route {keys} --nodes a,b")).exits(0);
    assert!(all_up.contains("\ta\n"));
    let folder = folder().with("seen.tsv", &all_up);
    let routed = folder.run(&format!("route {keys} --topology fenced.json"));
    assert_eq!(routed.exits(0), all_up);
    folder
        .run("verify --topology fenced.json --observed seen.tsv")
        .exits(0);
}
