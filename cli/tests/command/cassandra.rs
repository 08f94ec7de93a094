//! `import cassandra`. `nodetool-ring.txt` is the output of Cassandra 5.0.9.

use serde_json::json;

use crate::Folder;

const RING: &str = include_str!("nodetool-ring.txt");

/// The ring, and a copy as another datacenter, in which the last token is another node's.
fn two_datacenters(last_node: &str) -> String {
    let west = RING.replace("east\n", "west\n");
    let (before, after) = west
        .rsplit_once("127.0.0.1        us-east-1a-longUp     Normal")
        .unwrap();
    format!("{RING}{before}{last_node}{after}")
}

#[test]
fn a_ring_gives_each_node_its_rack_and_tokens() {
    let tokens = [
        "-3150140394735601297",
        "2975501885713641506",
        "5697456172831032782",
        "5977304114869109318",
    ];
    let node = json!({"name": "127.0.0.1", "zone": "us-east-1a-long", "tokens": tokens});
    for text in [
        RING.into(),
        format!("\u{feff}{}", RING.replace('\n', "\r\n")),
    ] {
        let run = Folder::new()
            .with("ring", text)
            .run("import cassandra ring");
        assert_eq!(run.stderr, "");
        assert_eq!(
            run.json(0),
            json!({"version": 1, "algorithm": "cassandra", "nodes": [node]})
        );
    }
}

#[test]
fn a_datacenter_is_chosen_and_a_node_that_is_down_keeps_its_tokens() {
    let folder = Folder::new().with("ring", two_datacenters("127.0.0.2  rack 2  Down   Normal"));
    folder
        .run("import cassandra ring")
        .is_refused("\"east\", \"west\" with --datacenter");
    folder
        .run("import cassandra ring --datacenter north")
        .is_refused("no datacenter is \"north\"");
    let run = folder.run("import cassandra ring --datacenter west");
    assert!(run.stderr.contains("\"127.0.0.2\" is down"));
    let node = json!({"name": "127.0.0.2", "zone": "rack 2", "tokens": ["5977304114869109318"]});
    assert_eq!(run.json(0)["nodes"][1], node);
}

#[test]
fn a_ring_that_could_misplace_keys_is_refused() {
    let last_row = RING.rfind("127.0.0.1").unwrap();
    for (text, cause) in [
        (RING[..last_row].into(), "cut off"),
        (RING[..last_row + 90].into(), "cut off"),
        (
            RING.replacen("Normal ", "Joining", 1),
            "line 6: \"127.0.0.1\" is joining",
        ),
        (
            RING.replacen("us-east-1a-long", "other ", 1),
            "another rack",
        ),
        (
            RING.replace("-3150140394735601297", &"1".repeat(30)),
            "Murmur3Partitioner",
        ),
        (
            "UN  127.0.0.1  114.5 KiB  16  100.0%".to_owned(),
            "nodetool ring",
        ),
    ] {
        Folder::new()
            .with("ring", text)
            .run("import cassandra ring")
            .is_refused(cause);
    }
}
