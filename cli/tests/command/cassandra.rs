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
    let import = "import cassandra ring --strategy NetworkTopologyStrategy";
    folder
        .run(import)
        .is_refused("\"east\", \"west\" with --datacenter");
    folder
        .run(&format!("{import} --datacenter north"))
        .is_refused("no datacenter is \"north\"");
    let run = folder.run(&format!("{import} --datacenter west"));
    assert!(run.stderr.contains("\"127.0.0.2\" is down"));
    let node = json!({"name": "127.0.0.2", "zone": "rack 2", "tokens": ["5977304114869109318"]});
    assert_eq!(run.json(0)["nodes"][1], node);
}

/// A datacenter of one node with one token, above which nodetool leaves an empty line.
fn lone(datacenter: &str, address: &str, token: i64) -> String {
    format!(
        "\nDatacenter: {datacenter}\n==========\n\
         Address     Rack   Status State   Load       Owns  Token\n\n\
         {address}  rack1  Up     Normal  71.52 GiB  ?     {token}\n\n"
    )
}

#[test]
fn a_ring_of_one_token_is_one_node() {
    let folder = Folder::new().with("ring", lone("dev", "192.0.2.11", -58));
    assert_eq!(
        folder.run("import cassandra ring").json(0)["nodes"],
        json!([{"name": "192.0.2.11", "zone": "rack1", "tokens": ["-58"]}])
    );
}

#[test]
fn the_strategy_is_asked_for_wherever_it_changes_the_replicas() {
    let second_rack = RING.replacen(
        "127.0.0.1        us-east-1a",
        "127.0.0.2        us-east-1b",
        1,
    );
    let folder = Folder::new().with("racks", second_rack).with(
        "ring",
        lone("east", "192.0.2.1", -5) + &lone("west", "192.0.2.2", 7),
    );
    for arguments in ["racks", "ring", "ring --datacenter east"] {
        let run = folder.run(&format!("import cassandra {arguments}"));
        run.is_refused("--strategy SimpleStrategy");
    }
    let simple = "import cassandra ring --strategy SimpleStrategy";
    assert_eq!(
        folder.run(simple).json(0)["nodes"],
        json!([{"name": "192.0.2.1", "tokens": ["-5"]}, {"name": "192.0.2.2", "tokens": ["7"]}])
    );
    let run = folder.run(&format!("{simple} --datacenter east"));
    run.is_refused("SimpleStrategy ignores datacenters");
}

#[test]
fn a_token_is_explained_as_cassandra_prints_it() {
    let node = json!({"name": "a", "tokens": ["0"]});
    let ring = json!({"algorithm": "cassandra", "key_type": "int32", "nodes": [node]});
    let folder = Folder::new().with("ring", ring.to_string());
    // This is what `SELECT token(id)` gives for the `int` 1.
    let line = "token        -4069959284402364209\n";
    let by_key = folder.run("explain 1 --topology ring");
    assert!(by_key.stdout.contains(line), "{}", by_key.stdout);
    let by_token = folder.run("explain --topology ring --hashes -- -4069959284402364209");
    assert!(by_token.stdout.starts_with(line), "{}", by_token.stdout);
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
            .run("import cassandra ring --strategy NetworkTopologyStrategy")
            .is_refused(cause);
    }
}
