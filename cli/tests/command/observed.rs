//! `verify` and `identify`, from files to exit status.

use serde_json::json;

use super::{Folder, numbered_keys};

const RING: &str = r#"{"version":1,"algorithm":"ring","nodes":["a","b","c"],"points":512}"#;

/// Has `seen.tsv`, as `route` prints it for `ring.json`.
fn observed(keys: &str) -> Folder {
    let folder = Folder::new().with("ring.json", RING).with("keys", keys);
    let seen = folder
        .run("route --topology ring.json --keys keys")
        .exits(0);
    folder.with("seen.tsv", seen)
}

#[test]
fn verify_passes_what_route_printed_and_names_what_fits_another_topology() {
    let folder = observed(&(numbered_keys(300) + "back\\slash\ttab\n"));
    let passed = folder
        .run("verify --topology ring.json --observed seen.tsv --json")
        .json(0);
    assert_eq!(
        (&passed["keys"], &passed["matched"]),
        (&json!(301), &json!(301))
    );
    let report = folder
        .run("verify --nodes a,b,c --observed seen.tsv")
        .exits(1);
    assert!(report.contains("key:") && report.contains(RING), "{report}");
}

#[test]
fn identify_prints_the_topology_alone_and_reads_a_pipe_twice() {
    // More than the spool keeps in memory.
    let folder = observed(&numbered_keys(250_000));
    let run = folder.run("identify --observed - <seen.tsv");
    assert!(
        run.stderr.contains("250,000 of 250,000 keys"),
        "{}",
        run.stderr
    );
    assert_eq!(run.exits(0), format!("{RING}\n"));
}

#[test]
fn dumps_and_tables_are_observations() {
    let mut folder = observed(&numbered_keys(300));
    let seen = folder.read("seen.tsv");
    for home in ["a", "b", "c"] {
        let keys = seen
            .lines()
            .filter_map(|line| line.strip_suffix(&format!("\t{home}")));
        folder = folder.with(home, keys.map(|key| format!("{key}\n")).collect::<String>());
    }
    let table = format!(
        "\u{feff}id;server\r\n{}",
        seen.replace('\t', ";").replace('\n', "\r\n")
    );
    let folder = folder.with("seen.csv", table);
    for source in [
        "--dump a=a --dump b=b --dump c=c",
        "--observed seen.csv --column id --home server",
    ] {
        let report = folder.run(&format!("identify {source} --json")).json(0);
        assert_eq!(report["topology"]["algorithm"], "ring");
        assert_eq!(
            (&report["keys"], &report["matched"]),
            (&json!(300), &json!(300))
        );
    }
}

#[test]
fn with_no_topology_the_status_is_one_and_nothing_is_printed() {
    let folder = observed(&numbered_keys(8));
    let run = folder.run("identify --observed seen.tsv");
    assert!(run.stderr.contains("Cannot tell"), "{}", run.stderr);
    assert_eq!(run.exits(1), "");
    assert!(folder.run("identify --observed seen.tsv --json").json(1)["topology"].is_null());
}

#[test]
fn bad_observations_are_named_with_their_line() {
    for command in ["verify", "identify"] {
        for (text, cause) in [
            ("k\ta\nl\n", "seen: line 2"),
            ("k\ta\nl\t\n", "seen: line 2"),
            (
                "k\ta\nl\tb\nm\tz\n",
                "seen: line 3: the home \"z\" is no node",
            ),
            ("", "seen: there are no observations"),
        ] {
            let folder = Folder::new().with("seen", text);
            folder
                .run(&format!("{command} --nodes a,b --observed seen"))
                .is_refused(cause);
        }
        let folder = Folder::new().with("keys", "k\n");
        folder
            .run(&format!("{command} --shards 4 --dump 4=keys"))
            .is_refused("from 0 to 3");
        folder
            .run(&format!("{command} --shards 4 --observed keys --column k"))
            .is_refused("--home");
    }
}

#[test]
fn options_are_given_by_name_and_listed_in_the_help() {
    let folder = Folder::new();
    assert_eq!(
        folder
            .run("route 123 --shards 1024 --option add_prefix=user:")
            .exits(0),
        "123\t928\n"
    );
    folder
        .run("route a --shards 4 --option points=8")
        .is_refused("jump has no points");
    folder
        .run("route a --shards 4 --option hash_tags=1")
        .is_refused("true or false");
    folder
        .run("route a --shards 4 --option add_prefx=a")
        .is_refused("did you mean");
    assert!(
        folder
            .run("route --help")
            .exits(0)
            .contains("points: The points of a node")
    );
}

#[test]
fn a_space_after_a_home_is_no_part_of_it() {
    let folder = Folder::new().with("seen", "Key\tShard\r\nuser:123\t928 \r\n\t\r\na\t 894\r\n");
    assert_eq!(
        folder
            .run("verify --shards 1024 --observed seen --json")
            .json(0)["matched"],
        2
    );
}

#[test]
fn every_command_takes_a_key_of_several_columns() {
    let folder = Folder::new()
        .with("rows", "id;name;shard;size\n7;a:b;0;12,5\n8;c;0;0,5\n")
        .with(
            "pair",
            r#"{"algorithm": "postgres", "shards": 1, "key_type": ["int32", "text"]}"#,
        );
    let run = |line: &str| folder.run(&format!("{line} --column id --column name <rows"));
    assert_eq!(
        run("route --topology pair").exits(0),
        "7:a\\\\:b\t0\n8:c\t0\n"
    );
    assert!(
        run("explain --topology pair --json")
            .exits(0)
            .contains(r#""8:c""#)
    );
    assert_eq!(run("plan pair pair --json").json(0)["keys"], 2);
    assert!(
        run("check --topology pair --weight size --json")
            .exits(0)
            .contains("12.5")
    );
    let verified = run("verify --topology pair --observed - --home shard --json");
    assert_eq!(verified.json(0)["matched"], 2);
    let evidence = run("identify --observed - --home shard").stderr;
    assert!(evidence.contains("Cannot tell"), "{evidence}");
    run("route --algorithm postgres --shards 4").is_refused("key_type must list 2 types");
}
