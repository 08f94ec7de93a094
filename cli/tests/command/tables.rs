use serde_json::{Value, json};

use crate::{Folder, numbered_keys};

const TABLE: &str = r#"{
  "$schema": "topology.schema.json",
  "version": 1,
  "algorithm": "jump",
  "shards": 6,
  "nodes": [
    {"name": "a", "address": "a.test:1", "zone": "east"},
    {"name": "b", "zone": "west"},
    "c\"]{,"
  ],
  "table": [
    {"shards": "0,5", "nodes": ["a", "b"]},
    {"shards": "1-2", "nodes": ["b", "c\"]{,"]},
    {"shards": "3-4", "nodes": ["c\"]{,", "a"]}
  ]
}
"#;

const CLUSTER_NODES: &str = "\
r1 127.0.0.1:7003@17003,replica.test slave m1 0 1 1 connected
m2 ::1:7001@17001 master,fail? - 0 1 2 connected 5461-10922 16383
m1 127.0.0.1:7000@17000 master,fail - 0 1 1 disconnected 0-5460
h1 127.0.0.1:7009@17009 handshake - 0 0 0 disconnected
m3 127.0.0.1:7002@17002,,shard-id=x myself,master - 0 0 3 connected 10923-16382
m4 :0@0 master,noaddr - 0 0 0 disconnected
vars currentEpoch 3 lastVoteEpoch 0
";

fn with_first_table(arguments: &str) -> Folder {
    let folder = Folder::new().with("old", r#"{"shards": 12}"#);
    folder
        .run(&format!("rebalance old --output old {arguments}"))
        .exits(0);
    folder
}

fn column(list: &Value, field: &str) -> Value {
    list.as_array()
        .unwrap()
        .iter()
        .map(|item| item[field].clone())
        .collect()
}

#[test]
fn a_balanced_file_is_rewritten_as_it_was() {
    let folder = Folder::new().with("table", TABLE);
    assert_eq!(folder.run("rebalance table").exits(0), TABLE);
    let report = folder.run(r#"rebalance table -o table --json"#).json(0);
    assert_eq!(
        (folder.read("table").as_str(), &report["copies_to_make"]),
        (TABLE, &json!(0))
    );
}

#[test]
fn a_known_name_keeps_its_fields() {
    let folder = Folder::new().with("table", TABLE);
    let listed = folder.run("rebalance table --nodes b,a,d").json(0);
    let (a, b) = (
        json!({"name": "a", "address": "a.test:1", "zone": "east"}),
        json!({"name": "b", "zone": "west"}),
    );
    assert_eq!(listed["nodes"], json!([b, a, "d"]));
    let added = folder
        .run(r#"rebalance table --remove b --add {"name":"d","weight":2} --add [::1]:7"#)
        .json(0);
    assert_eq!(
        added["nodes"],
        json!([a, "c\"]{,", {"name": "d", "weight": 2}, "[::1]:7"])
    );
}

#[test]
fn the_first_table_may_take_its_nodes_from_the_file() {
    let folder = Folder::new().with(
        "file",
        r#"{"shards": 3, "nodes": ["a", {"name": "b", "weight": 2}]}"#,
    );
    let table = &folder.run("rebalance file").json(0)["table"];
    assert_eq!(column(table, "shards"), json!(["0", "1-2"]));
    assert_eq!(column(table, "nodes"), json!([["a"], ["b"]]));
}

#[test]
fn a_refused_rebalance_leaves_the_file_alone() {
    let folder = Folder::new().with("table", TABLE);
    for (change, cause) in [
        ("--replicas 4", "nodes with weight"),
        ("--max-moves -1", "max_moves"),
        ("--remove x", r#"no node "x""#),
        ("--add a", "repeated"),
        (r#"--add {"name":"d","wieght":2}"#, "weight"),
        ("--add {d}", "not valid JSON"),
    ] {
        folder
            .run(&format!("rebalance table --output table {change}"))
            .is_refused(cause);
    }
    assert_eq!(
        (folder.read("table").as_str(), folder.names().len()),
        (TABLE, 1)
    );
}

#[test]
fn a_leaving_node_stays_until_it_is_empty() {
    let folder = with_first_table("--nodes a,b,c");
    let step = |change: &str| {
        let report = folder
            .run(&format!("rebalance old -o old --json {change}"))
            .json(0);
        (
            column(&report["table"]["nodes"], "node"),
            report["table"]["copies_needed"].clone(),
        )
    };
    assert_eq!(
        step("--remove b --max-moves 1"),
        (json!(["a", "c", "b"]), json!(3))
    );
    assert_eq!(step("--add d --max-moves 1").0, json!(["a", "c", "d", "b"]));
    assert_eq!(step("--max-moves 9"), (json!(["a", "c", "d"]), json!(0)));
}

#[test]
fn the_report_names_the_nodes_that_zones_keep_from_their_share() {
    let zoned = |name, zone| json!({"name": name, "zone": zone});
    let nodes = json!([
        zoned("a", "big"),
        zoned("b", "big"),
        zoned("c", "big"),
        zoned("d", "small")
    ]);
    let folder = with_first_table(&format!("--replicas 2 --nodes {nodes}"));
    assert_eq!(
        folder.run("rebalance old -o old --json").json(0)["table"]["warnings"],
        json!([
            r#"Below their share, because zone "big" may hold only 1 copy of each shard: a, b, c."#,
            r#"Above their share, because zone "small" must hold 1 copy of each shard: d."#,
        ])
    );
}

fn with_down(table: &str, down: &str) -> String {
    table.replacen('{', &format!(r#"{{"down": {down},"#), 1)
}

#[test]
fn route_gives_the_first_owner_that_is_up() {
    let folder = Folder::new()
        .with("one", with_down(TABLE, r#"["a"]"#))
        .with("two", with_down(TABLE, r#"["a", "b"]"#));
    let in_shard = |shard: &str| {
        let routes = folder
            .run("route --shards 6 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16")
            .exits(0);
        routes
            .lines()
            .find_map(|line| line.strip_suffix(shard))
            .unwrap()
            .to_owned()
    };
    let (lost, kept) = (in_shard("\t5"), in_shard("\t1"));
    assert_eq!(
        folder.run(&format!("route --topology one {lost}")).exits(0),
        format!("{lost}\tb\n")
    );
    let routed = folder
        .run(&format!("route --topology two --json {kept}"))
        .json(0);
    assert_eq!(
        (&routed["shard"], &routed["node"]),
        (&json!(1), &json!("c\"]{,"))
    );
    folder
        .run(&format!("route --topology two {lost}"))
        .is_refused(&format!(r#"key "{lost}": shard 5 is unavailable"#));
}

#[test]
fn check_counts_keys_by_node_and_judges_the_table() {
    let folder = with_first_table("--nodes c,a,b --replicas 2").with("keys", numbered_keys(3000));
    let routes = folder.run("route --topology old --keys keys").exits(0);
    let report = folder
        .run("check --topology old --keys keys --replicas 2 --json")
        .json(0);
    let routed = ["\tc", "\ta", "\tb"].map(|node| routes.matches(node).count());
    assert_eq!(column(&report["nodes"], "keys"), json!(routed));
    assert_eq!(
        column(&report["table"]["nodes"], "copies"),
        json!([8, 8, 8])
    );
    let copies = routed.map(|_| 2000.0);
    assert_eq!(
        column(&report["replicas"]["nodes"], "expected"),
        json!(copies)
    );
    folder
        .run("check --topology old --replicas 3")
        .is_refused("replicas must be at most 2");

    let table = folder.read("old");
    let folder = folder
        .with("idle", table.replacen(r#""c","#, r#""c", "<d>","#, 1))
        .with("down", with_down(&table, r#"["a", "b", "c"]"#));
    let idle = folder
        .run("check --topology idle --keys keys --json --html page")
        .json(1);
    assert_eq!(idle["table"]["copies_needed"], 6);
    assert!(folder.read("page").contains("&lt;d&gt;") && !folder.read("page").contains("<d>"));
    assert_eq!(
        folder
            .run("check --topology down --keys keys --json")
            .json(1)["table"]["unavailable"],
        12
    );
}

#[test]
fn plan_lists_each_copy_and_reads_it_from_an_owner_that_is_up() {
    let table = |nodes: &str, first: &str| {
        let rows = format!(
            r#"{{"shards": "0-1", "nodes": {first}}}, {{"shards": "2", "nodes": ["b", "a"]}}"#
        );
        format!(r#"{{"shards": 3, "nodes": {nodes}, "table": [{rows}]}}"#)
    };
    let (old, new) = (
        table(r#"["a", "b"]"#, r#"["a", "b"]"#),
        table(r#"["d", "b", "a"]"#, r#"["d", "b"]"#),
    );
    let folder = Folder::new()
        .with("old", &old)
        .with("new", new)
        .with("down", with_down(&old, r#"["a"]"#))
        .with("count", r#"{"shards": 3}"#);
    let plan = folder
        .run("plan old new --json --moves moves --html page --generate 100")
        .json(0);
    let made = |from| json!([0, 1].map(|shard| json!({"shard": shard, "from": from, "to": "d"})));
    assert_eq!(plan["table"]["make"], made("a"));
    assert_eq!(
        plan["table"]["drop"],
        json!([{"shard": 0, "node": "a"}, {"shard": 1, "node": "a"}])
    );
    assert_eq!(
        plan["moved"],
        folder.read("moves").matches("\ta\td\n").count()
    );
    assert!(
        folder
            .read("page")
            .contains("<td>a<td>d<td class=n>2<td>0-1")
    );
    assert_eq!(
        folder.run("plan down new --json --generate 1").json(0)["table"]["make"],
        made("b")
    );
    assert_eq!(
        folder.run("plan count new --json --generate 100").json(0)["moved"],
        0
    );
}

#[test]
fn import_reads_masters_replicas_and_addresses() {
    let utf16 = format!("\u{feff}{}", CLUSTER_NODES.replace('\n', "\r\n"));
    let utf16: Vec<_> = utf16.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let folder = Folder::new()
        .with("nodes", CLUSTER_NODES)
        .with("utf16", utf16);
    let topology = folder.run("import redis-cluster nodes").json(0);
    assert_eq!(folder.run("import redis-cluster <utf16").json(0), topology);
    let addresses = json!([
        "127.0.0.1:7000",
        "127.0.0.1:7003",
        "::1:7001",
        "127.0.0.1:7002",
        null
    ]);
    assert_eq!(column(&topology["nodes"], "address"), addresses);
    assert_eq!(
        column(&topology["table"], "shards"),
        json!(["0-5460", "5461-10922,16383", "10923-16382"])
    );
    assert_eq!(
        column(&topology["table"], "nodes"),
        json!([["m1", "r1"], ["m2"], ["m3"]])
    );
    assert_eq!(topology["down"], json!(["m1"]));
    let masters = folder
        .run("import redis-cluster nodes --masters-only")
        .json(0);
    assert_eq!(
        column(&masters["table"], "nodes"),
        json!([["m1"], ["m2"], ["m3"]])
    );
}

#[test]
fn import_names_a_slot_that_has_not_exactly_one_home() {
    for (slots, cause) in [
        ("16383 [7000->-m3]", "line 2: slot 7000 is migrating to m3"),
        ("16383 [93-<-m1]", "slot 93 is migrating from m1"),
        ("", "slot 16383 has no owner"),
        ("16383 7", "line 3: slot 7 has an owner already, on line 2"),
        ("16384", r#""16384" is not a slot"#),
        ("16383\nOK", r#"line 3: "OK" is not a line"#),
    ] {
        let folder = Folder::new().with("nodes", CLUSTER_NODES.replace("16383", slots));
        folder
            .run("import redis-cluster nodes --output table")
            .is_refused(cause);
        assert_eq!(folder.names(), ["nodes"]);
    }
}

#[test]
fn import_keeps_tls_ports_and_host_names_and_route_prints_them() {
    let nodes = "a 192.0.2.1:0@16379,,tls-port=6379 myself,master - 0 0 1 connected 0-8191\n\
        b 192.0.2.2:7000@17000,b.example.com,tls-port=7001 master,fail? - 0 0 2 connected 8192-16383\n";
    let folder = Folder::new().with("nodes.conf", nodes);
    let notes = folder.run("import redis-cluster nodes.conf").stderr;
    assert!(
        ["--hostnames", "--tls", "may have failed"]
            .iter()
            .all(|words| notes.contains(words)),
        "{notes}"
    );
    for (flags, second) in [
        ("", "192.0.2.2:7000"),
        ("--hostnames --tls", "b.example.com:7001"),
    ] {
        folder
            .run(&format!(
                "import redis-cluster nodes.conf {flags} --output t.json"
            ))
            .exits(0);
        // Redis has "b" in slot 3300, and "a" in slot 15495.
        let routed = folder
            .run("route b a --topology t.json --addresses")
            .exits(0);
        assert_eq!(routed, format!("b\t192.0.2.1:6379\na\t{second}\n"));
        assert_eq!(
            folder.run("route a --topology t.json --json").json(0)["address"],
            second
        );
    }
}
