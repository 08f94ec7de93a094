//! Hot keys, `--weight`, `--replicas` and `--hashes`.

use serde_json::json;
use shardwise::xxh64;

use crate::{Folder, numbered_keys};

const ZONED: &str = r#"{"nodes": [{"name": "a", "zone": "big"}, {"name": "b", "zone": "big"},
    {"name": "c", "zone": "big"}, {"name": "d", "zone": "<small>"}], "hash_tags": true}"#;

pub fn cluster() -> Folder {
    let rows: String = (0..3000)
        .map(|number| format!("key:{number},10\n"))
        .collect();
    Folder::new()
        .with("old", ZONED)
        .with(
            "new",
            r#"{"algorithm": "ring", "nodes": ["0", "a", "b", "c", "d"]}"#,
        )
        .with("sizes", format!("id,bytes\n{rows}<b>{{<i>}},270000\n"))
}

#[test]
fn a_hot_key_is_named_in_text_and_on_the_page_and_fails_the_check() {
    let folder = cluster().with(
        "log",
        numbered_keys(2000) + &"<b>\x1b{<i>}\n".repeat(18_000),
    );
    let text = folder
        .run("check --topology old --keys log --replicas 2 --html page")
        .exits(1);
    let page = folder.read("page");
    for part in [
        "90.00%",
        "uneven",
        "Pin it",
        "too small",
        "Hottest hash tags",
    ] {
        assert!(
            text.contains(part) && page.contains(part),
            "{text} lacks {part}"
        );
    }
    assert!(text.ends_with("Verdict: FAIL\n") && !(text + &page).contains('\x1b'));
    assert!(page.contains("&lt;b&gt;\\u{1b}{&lt;i&gt;}") && !page.contains("<small>"));
}

#[test]
fn weights_decide_a_check_and_are_summed_by_a_plan() {
    let folder = cluster();
    folder
        .run("check --topology old --keys sizes --column id")
        .exits(0);
    let flags = "--keys sizes --column id --weight bytes --replicas 2 --json --html page";
    let check = folder.run(&format!("check --topology old {flags}")).json(1);
    assert_eq!(check["traffic"]["hot_keys"][0]["share"], 0.9);
    let plan = folder
        .run(&format!("plan old new --moves moves {flags}"))
        .json(0);
    let weight = |line: &str| {
        if line.starts_with("key:") {
            10.0
        } else {
            270_000.0
        }
    };
    assert_eq!(
        plan["weight"]["moved"],
        folder.read("moves").lines().map(weight).sum::<f64>()
    );
    for part in [
        "of it moves",
        "copies to make",
        "did not change",
        "New shard numbers",
    ] {
        assert!(folder.read("page").contains(part), "{part}");
    }
}

#[test]
fn a_bad_weight_or_count_of_replicas_is_refused() {
    for weight in ["", "-1", "NaN", "1 kB"] {
        Folder::new()
            .with("sizes", format!("id,bytes\na,1\nb,{weight}\n"))
            .run("check --shards 4 --keys sizes --column id --weight bytes")
            .is_refused("sizes: line 3: ");
    }
    cluster()
        .run("check --shards 4 --keys sizes --column id --weight size")
        .is_refused("\"bytes\"");
    cluster()
        .run("plan old new --replicas 5")
        .is_refused("at most 4");
}

#[test]
fn hashes_go_where_their_keys_go() {
    let spelt = |(number, key)| match (number % 3, xxh64(key)) {
        (0, hash) => format!("{hash}\n"),
        (1, hash) => format!("{}\n", hash as i64),
        (_, hash) => format!("{hash:#x}\n"),
    };
    let keys = numbered_keys(2000);
    let folder = Folder::new()
        .with(
            "hashes",
            String::from_iter(keys.lines().enumerate().map(spelt)),
        )
        .with("keys", keys)
        .with("old", r#"{"nodes": ["a", "b", "c"]}"#)
        .with("new", r#"{"shards": 4}"#)
        .with("kafka", r#"{"algorithm": "kafka", "shards": 4}"#);
    let both = |line: &str| {
        ["<keys", "--hashes <hashes"].map(|end| folder.run(&format!("{line} {end}")).exits(0))
    };
    for line in [
        "check --topology old --replicas 2",
        "plan old new --replicas 2",
    ] {
        let [of_keys, of_hashes] = both(line);
        assert_eq!(of_keys, of_hashes);
    }
    let homes = both("route --topology old")
        .map(|text| String::from_iter(text.lines().map(|line| &line[line.len() - 1..])));
    assert_eq!(homes[0], homes[1]);
    let explained = folder
        .run("explain 12838382303697200627 --hashes --shards 1024 --json")
        .json(0);
    assert_eq!(
        [&explained["shard"], &explained["key"]],
        [&json!(928), &json!(null)]
    );

    let run = folder
        .with("bad", "1\n4294967296\n")
        .run("route --topology kafka --hashes --keys bad");
    run.is_refused("bad: line 2: a kafka hash has 32 bits");
    assert_eq!(run.stdout, "1\t1\n");
    cluster()
        .run("plan old new --hashes 1")
        .is_refused("hash keys differently");
    cluster()
        .run("route --shards 4 --hashes user:1")
        .is_refused("a hash is a whole number");
}

#[test]
fn nulls_are_counted_in_one_note_and_an_input_with_no_keys_is_refused() {
    let folder = Folder::new()
        .with("nulls", "{\"id\":null}\n".repeat(20_000))
        .with("empty", "");
    let notes = folder.run("route --shards 4 --field id <nulls").stderr;
    assert!(notes.contains("skipped 20,000 nulls") && notes.ends_with("there are no keys\n"));
    assert_eq!(notes.lines().count(), 2);
    for command in ["route", "explain", "check"] {
        for source in ["<empty", "--keys empty", "--keys empty --keys empty"] {
            let run = folder.run(&format!("{command} --shards 4 {source}"));
            run.is_refused("there are no keys");
        }
    }
}
