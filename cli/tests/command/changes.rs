//! Changing a cluster while nodes are down, and with inputs from several servers.

use serde_json::{Value, json};
use shardwise::Router;

use super::Folder;

const FAILED_OVER: &str = "\
dead 192.0.2.1:6379@16379 master,fail - 0 0 1 disconnected
m1 192.0.2.2:6379@16379 master - 0 0 1 connected 0-5460
m2 192.0.2.3:6379@16379 master - 0 0 1 connected 5461-10922
m3 192.0.2.4:6379@16379 master - 0 0 1 connected 10923-16383
r2 192.0.2.5:6379@16379 slave m2 0 0 1 connected
";

fn table(rows: &[&[&str]], down: &[&str]) -> String {
    let row = |(shard, nodes): (usize, _)| json!({"shards": shard.to_string(), "nodes": nodes});
    let table = Vec::from_iter(rows.iter().enumerate().map(row));
    json!({"shards": rows.len(), "nodes": ["a", "b", "c"], "table": table, "down": down})
        .to_string()
}

#[test]
fn a_dead_master_gains_no_slot() {
    let folder = Folder::new().with("nodes.txt", FAILED_OVER);
    folder
        .run("import redis-cluster nodes.txt --masters-only -o old.json")
        .exits(0);
    let report = folder.run("rebalance old.json -o new.json --json").json(0);
    assert_eq!(
        (&report["copies_to_make"], &report["table"]["verdict"]),
        (&json!(0), &json!("pass"))
    );
    let report = folder
        .run("rebalance old.json --add m4 -o new.json --json")
        .json(0);
    let copies = report["table"]["nodes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|node| &node["copies"]);
    assert_eq!(
        json!(Vec::from_iter(copies)),
        json!([4096, 4096, 4096, 0, 4096])
    );
}

#[test]
fn a_table_that_redis_cannot_carry_out_is_warned_of() {
    let folder = Folder::new().with("nodes.txt", FAILED_OVER);
    assert_eq!(
        folder
            .run("import redis-cluster nodes.txt -o old.json")
            .stderr,
        ""
    );
    assert_eq!(folder.run("route key --topology old.json").stderr, "");
    let run = folder.run("rebalance old.json -o new.json");
    assert!(run.stderr.contains("import with --masters-only"), "{run:?}");
}

#[test]
fn a_rebalance_that_needs_a_node_that_is_down_is_refused() {
    let folder = Folder::new().with("old.json", table(&[&["a", "b"], &["b", "c"]], &["a"]));
    folder
        .run("rebalance old.json --remove c")
        .is_refused("\"a\" would have to gain copies");
    let folder = folder.with("old.json", table(&[&["b", "c"]], &["a"]));
    folder
        .run("rebalance old.json --replicas 3")
        .is_refused("at most 2 while nodes with weight are down");
}

#[test]
fn a_plan_names_the_dangers_of_nodes_that_are_down() {
    let folder = Folder::new()
        .with("old.json", table(&[&["a", "b"], &["a", "c"]], &["b"]))
        .with("new.json", table(&[&["b"], &["a", "b"]], &[]));
    let plan = folder
        .run("plan old.json new.json --generate 99 --json")
        .json(0);
    assert_eq!(plan["table"]["losing_last_live_copy"], json!([0]));
    assert_eq!(plan["table"]["without_target"], 1);
    let text = folder.run("plan old.json new.json --generate 99").exits(0);
    let migration = folder.run("migrate old.json --to new.json").stderr;
    for words in [
        "only live copy of 1 shard (0)",
        "new owner is down for 1 copy",
    ] {
        let has = |text: &str| {
            Vec::from_iter(text.split_whitespace())
                .join(" ")
                .contains(words)
        };
        assert!(has(&text) && has(&migration), "{text}{migration}");
    }
}

#[test]
fn a_plan_counts_the_copies_of_an_owner_that_is_down() {
    let folder = Folder::new()
        .with("old.json", table(&[&["a", "b"]], &["b"]))
        .with("new.json", table(&[&["c", "b"]], &["b"]));
    let plan = folder
        .run("plan old.json new.json --generate 10 --replicas 2 --json")
        .json(0);
    assert_eq!(plan["replicas"]["to_make"], 10);
    folder
        .run("plan old.json new.json --generate 10 --replicas 3")
        .is_refused("at most 2");
}

#[test]
fn plan_and_check_read_each_servers_dump() {
    let folder = Folder::new()
        .with("old.json", r#"{"nodes": ["a", "b"]}"#)
        .with("new.json", r#"{"nodes": ["a", "b", "c"]}"#)
        .with("1.txt", "x\ny\n")
        .with(
            "2.txt",
            "key=z exp=-1 la=1 cas=2 fetch=no cls=1 size=60\nEND\n",
        );
    for command in ["plan old.json new.json", "check --topology old.json"] {
        for keys in ["--keys 1.txt --keys 2.txt", "--dump a=1.txt --dump b=2.txt"] {
            let run = folder.run(&format!("{command} {keys} --json"));
            assert_eq!(
                serde_json::from_str::<Value>(&run.stdout).unwrap()["keys"],
                3
            );
        }
        folder
            .run(&format!("{command} --dump c=1.txt"))
            .is_refused("no node's name");
        folder
            .run(&format!("{command} --dump a=1.txt --html 1.txt"))
            .is_refused("already an input");
    }
    assert_eq!(
        folder
            .run("route --shards 1 --keys 1.txt --keys 2.txt")
            .exits(0),
        "x\t0\ny\t0\nz\t0\n"
    );
}

#[test]
fn nodes_join_and_leave_a_ring() {
    let ring = |nodes: Value| json!({"algorithm": "ring", "points": 9, "nodes": nodes}).to_string();
    let folder = Folder::new().with("ring.json", ring(json!(["a", {"name": "b", "weight": 2}])));
    let changed = folder
        .run("rebalance ring.json --add c,d --remove a")
        .exits(0);
    assert_eq!(
        Router::from_json(changed),
        Router::from_json(ring(json!([{"name": "b", "weight": 2}, "c", "d"])))
    );
    let replaced = folder
        .run("rebalance ring.json --add c --remove a,b")
        .exits(0);
    assert_eq!(
        Router::from_json(replaced),
        Router::from_json(ring(json!(["c"])))
    );
    folder
        .run("rebalance ring.json --add a")
        .is_refused("repeated");
    folder
        .run("rebalance ring.json --add c --replicas 2")
        .is_refused("only --add and --remove");
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_that_was_replaced_is_a_success_even_if_the_report_is_lost() {
    let folder = Folder::new().with("old.json", table(&[&["a"], &["a"]], &[]));
    for command in [
        "rebalance old.json -o new.json",
        "migrate old.json --to new.json",
    ] {
        let full = std::fs::File::create("/dev/full").unwrap();
        let run = super::Run::from(folder.command(command).stdout(full).output().unwrap());
        assert!(
            run.status == Some(0) && run.stderr.contains("was written, but the report was not"),
            "{run:?}"
        );
    }
    assert!(folder.read("old.json").contains("\"copy\""));
}

#[test]
fn hashes_that_agree_only_on_ascii_are_not_taken_for_one() {
    let ring = |algorithm| json!({"algorithm": algorithm, "hash": "fnv1a_32", "nodes": ["192.0.2.1:1", "192.0.2.2:1"]});
    let folder = Folder::new()
        .with("c.json", ring("twemproxy").to_string())
        .with("java.json", ring("spymemcached").to_string());
    let plan = folder
        .run("plan c.json java.json --generate 9 --json")
        .json(0);
    assert_eq!(plan["ranges"], Value::Null);
    folder
        .run("plan c.json java.json --hashes 1")
        .is_refused("hash keys differently");
    folder.run("plan c.json c.json --hashes 1").exits(0);
}
