//! Pins, from the advice of `check` to the plan that carries it out.

use serde_json::{Value, json};

use crate::Folder;

const TABLE: &str = r#"{"shards": 64, "nodes": ["db1", "db2", "db3"], "table": [
    {"shards": "0-21", "nodes": ["db1"]}, {"shards": "22-42", "nodes": ["db2"]},
    {"shards": "43-63", "nodes": ["db3"]}]}"#;
const SIZES: &str = "--keys tenants.csv --column tenant --weight gb";

fn tenants(topology: &str, big: &str) -> Folder {
    let rows = String::from_iter((0..1500).map(|n| format!("t{n},{}\n", 1 + n % 4)));
    Folder::new()
        .with("now.json", topology)
        .with("tenants.csv", format!("tenant,gb\n{big},900\n{rows}"))
}

fn document(folder: &Folder, name: &str) -> Value {
    serde_json::from_str(&folder.read(name)).unwrap()
}

#[cfg(unix)]
#[test]
fn the_advice_as_printed_gives_a_large_tenant_its_own_node_and_moves_no_other() {
    let replicated = TABLE.replace(r#"["db1"]"#, r#"["db1", "db2"]"#);
    let replicated = replicated.replace(r#"["db3"]"#, r#"["db3", "db1"]"#);
    let replicated = replicated.replace(r#"["db2"]"#, r#"["db2", "db3"]"#);
    let nodes = r#"{"nodes": ["a", "b", "c", "dedicated-1"]}"#;
    for (topology, big) in [(TABLE, "bigco"), (&replicated, "-1"), (nodes, "it's $x=")] {
        let folder = tenants(topology, big);
        let report = folder
            .run(&format!("check --topology now.json {SIZES}"))
            .exits(1);
        let advised = report
            .lines()
            .find_map(|line| line.strip_prefix("    shardwise "));
        let script = format!(r#""$0" {}"#, advised.expect(&report));
        let mut shell = std::process::Command::new("sh");
        shell
            .args(["-c", &script, crate::SHARDWISE])
            .current_dir(folder.0.path());
        crate::Run::from(shell.output().unwrap()).exits(0);

        let plan = folder
            .run(&format!("plan now.json next.json {SIZES} --json"))
            .json(0);
        assert_eq!(
            (&plan["moved"], &plan["weight"]["moved"]),
            (&json!(1), &json!(900.0))
        );
        assert_eq!(plan["pins"][0]["key"], big);
        let check = folder
            .run(&format!("check --topology next.json {SIZES} --json"))
            .json(0);
        assert_eq!(check["verdict"], "pass");
        let nodes = check["nodes"].as_array().unwrap();
        let own = nodes
            .iter()
            .find(|load| load["node"] == plan["pins"][0]["to"][0]);
        assert_eq!(own.unwrap()["keys"], 1);
    }
}

#[test]
fn pins_are_edited_and_leave_an_unbalanced_table_alone() {
    let uneven = TABLE.replace("0-21", "0-3").replace("22-42", "4-42");
    let folder = tenants(&uneven, "bigco");
    let edit = |flags: &str| folder.run(&format!("rebalance now.json {flags} --output now.json"));
    let table = document(&folder, "now.json")["table"].clone();
    edit("--pin 42=big").is_refused(r#"pins["42"]: unknown node "big""#);
    let report =
        edit(r#"--add {"name":"big","dedicated":true} --pin 42=big --pin 7=db1,db3"#).exits(0);
    assert!(report.contains(r#""42" is pinned: db2 -> big"#), "{report}");
    assert_eq!(
        document(&folder, "now.json")["pins"],
        json!({"42": "big", "7": ["db1", "db3"]})
    );
    assert_eq!(
        folder.run("route 42 7 --topology now.json").exits(0),
        "42\tbig\n7\tdb1\n"
    );
    assert!(
        folder
            .run("explain 42 --topology now.json")
            .exits(0)
            .contains("\npinned ")
    );

    edit("--remove big").is_refused(r#""big" cannot leave while pins["42"]"#);
    edit("--unpin 43").is_refused(r#""43" is not pinned"#);
    edit("--pin 1=db1 --pin 1=db2").is_refused(r#"pins["1"] is repeated"#);
    edit("--pin 42").is_refused("then the node's name");
    edit("--pin 42=db1 --unpin 7 --remove big").exits(0);
    let edited = document(&folder, "now.json");
    assert_eq!(
        (&edited["pins"], &edited["table"]),
        (&json!({"42": "db1"}), &table)
    );
    assert_eq!(edited["nodes"], json!(["db1", "db2", "db3"]));
}

#[test]
fn a_count_takes_a_pin_with_its_first_table() {
    let folder = Folder::new().with("count", r#"{"shards": 8}"#);
    let flags = "rebalance count --add-dedicated big --pin 42=big";
    folder.run(flags).is_refused("add --nodes");
    let first = folder.run(&format!("{flags} --nodes a,b")).json(0);
    assert_eq!(first["pins"], json!({"42": "big"}));
}

#[test]
fn verify_expects_a_pinned_key_at_its_pin() {
    for topology in [TABLE, r#"{"nodes": ["db1", "db2", "db3"]}"#] {
        let folder = tenants(topology, "bigco");
        folder
            .run("rebalance now.json --add-dedicated big --pin bigco=big -o next.json")
            .exits(0);
        let route = |file| {
            folder
                .run(&format!("route --topology {file} bigco a b c"))
                .exits(0)
        };
        let (before, after) = (route("now.json"), route("next.json"));
        let folder = folder.with("before", before).with("after", after);
        folder
            .run("verify --topology next.json --observed after")
            .exits(0);
        let report = folder
            .run("verify --topology next.json --observed before --json")
            .json(1);
        assert_eq!(
            (&report["matched"], &report["misplaced"][0]["expected"]),
            (&json!(3), &json!("big"))
        );
    }
}

#[test]
fn a_plan_warns_where_dropping_a_shard_would_drop_a_pinned_key() {
    let table = |owner| {
        json!({"shards": 1, "nodes": ["a", "b"], "table": [{"shards": "0", "nodes": [owner]}], "pins": {"42": "a"}}).to_string()
    };
    let folder = Folder::new()
        .with("old", table("a"))
        .with("new", table("b"));
    let plan = folder.run("plan old new 42 43 --json").json(0);
    assert_eq!(
        (&plan["moved"], &plan["table"]["pins_to_keep"]),
        (&json!(1), &json!(["42"]))
    );
    assert!(
        folder
            .run("migrate old --to new")
            .stderr
            .contains("Drop by key")
    );
}

#[test]
fn a_key_that_a_pin_moves_is_no_stray() {
    let pinned = |node| json!({"nodes": ["a", "b"], "pins": {"42": node}}).to_string();
    let folder = Folder::new()
        .with("old", pinned("a"))
        .with("new", pinned("b"));
    let text = folder.run("plan old new 42 43 --html page").exits(0);
    assert!(
        text.contains(r#""42" is pinned elsewhere: a -> b"#) && !text.contains("did not change")
    );
    assert!(folder.read("page").contains("is pinned elsewhere"));
}
