//! `check` and `plan`, and the files that they write.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::{Folder, numbered_keys};

fn ring(names: impl IntoIterator<Item = String>) -> String {
    json!({"algorithm": "ring", "points": 64, "nodes": Vec::from_iter(names)}).to_string()
}

fn resize() -> Folder {
    Folder::new()
        .with("old", r#"{"nodes": ["b", "c", "d"]}"#)
        .with("new", r#"{"algorithm": "ring", "nodes": ["a", "b", "c"]}"#)
        .with("keys", numbered_keys(50_000))
}

#[test]
fn check_exits_1_only_on_a_failure() {
    let folder = Folder::new().with("repeated", numbered_keys(20).repeat(5000));
    let passed = folder.run("check --shards 50 --json").json(0);
    assert_eq!(
        [&passed["verdict"], &passed["keys"], &passed["generated"]],
        [&json!("pass"), &json!(100_000), &json!(true)]
    );

    let failed = folder
        .run("check --nodes a,b,c,d,e --algorithm ring")
        .exits(1);
    for part in [
        "Balance: FAIL",
        "mean 20,000",
        "limit 0.76%",
        "fullest",
        "emptiest",
        "\"points\"",
        "█",
    ] {
        assert!(failed.contains(part), "{failed} lacks {part}");
    }

    let crowded = folder.run("check --shards 50 <repeated").exits(1);
    assert!(crowded.contains("99,980 repeated keys"), "{crowded}");
    let open = folder.run("check --shards 50 a b a").exits(0);
    for part in ["Too few keys", "Verdict: inconclusive"] {
        assert!(open.contains(part), "{open} lacks {part}");
    }
}

#[test]
fn keys_are_generated_only_when_none_are_named() {
    let folder = resize().with("empty", "");
    let cases = [
        ("", 100_000),
        ("--generate 9000 <keys", 9000),
        ("<keys", 50_000),
        ("x y", 2),
        ("--keys empty --keys keys", 50_000),
    ];
    for (source, keys) in cases {
        for command in ["plan old new", "check --topology old"] {
            assert_eq!(
                folder.run(&format!("{command} --json {source}")).json(0)["keys"],
                keys
            );
        }
    }
}

#[test]
fn plan_lists_the_keys_that_route_places_differently() {
    let folder = resize();
    let [old, new] = ["old", "new"].map(|name| {
        folder
            .run(&format!("route --topology {name} <keys"))
            .exits(0)
    });
    let changed = old.lines().zip(new.lines()).filter(|(old, new)| old != new);
    let moves: String = changed
        .map(|(old, new)| format!("{old}\t{}\n", &new[new.len() - 1..]))
        .collect();

    let plan = folder
        .run("plan old new --keys keys --moves moves --json")
        .json(0);
    assert_eq!(folder.read("moves"), moves);
    assert_eq!(plan["moved"], moves.lines().count());
    let flows = plan["flows"].as_array().unwrap();
    assert_eq!(flows.len(), 7);
    for flow in flows {
        let ending = format!(
            "\t{}\t{}\n",
            flow["from"].as_str().unwrap(),
            flow["to"].as_str().unwrap()
        );
        assert_eq!(flow["keys"], moves.matches(&ending).count());
    }
}

#[test]
fn two_rings_give_their_ranges_without_keys() {
    let nodes =
        r#"{"name":"A","tokens":[15]},{"name":"B","tokens":[45]},{"name":"C","tokens":[90]}"#;
    let folder = Folder::new()
        .with(
            "old",
            format!(r#"{{"algorithm":"ring","nodes":[{nodes}]}}"#),
        )
        .with(
            "new",
            format!(r#"{{"algorithm":"ring","nodes":[{nodes},{{"name":"D","tokens":[60]}}]}}"#),
        );
    let plan = folder.run("plan old new --json").json(0);
    assert_eq!(
        plan["ranges"]["list"],
        json!([{"first": "46", "last": "60", "from": "C", "to": "D"}])
    );
    assert!(
        folder
            .run("plan old new --html page")
            .exits(0)
            .contains("46  to  60  C  ->  D")
    );
    assert!(
        folder
            .read("page")
            .contains("<td class=n>46<td class=n>60<td>C<td>D")
    );
}

#[test]
fn pages_are_self_contained_and_keep_names_as_text() {
    for count in [5, 1000] {
        let name =
            |number: usize| format!("<script>\"&'{number}{}", "long".repeat(number % 2 * 20));
        let folder = Folder::new()
            .with("old", ring((0..count).map(name)))
            .with("new", ring((1..=count).map(name)));
        folder.run("plan old new --html plan").exits(0);
        folder.run("check --topology old --html check").exits(1);
        for page in [folder.read("plan"), folder.read("check")] {
            assert!(
                page.contains("&lt;script&gt;&quot;&amp;&#39;0") && page.contains("<h2>The ring")
            );
            for banned in ["<script", "src=", "href=", "url(", "NaN", "inf%"] {
                assert!(!page.contains(banned), "{banned} at {count} nodes");
            }
            assert!(page.ends_with("</html>\n") && page.len() < 2_000_000);
        }
        assert!(folder.read("plan").contains("class=\"band\""));
    }
}

#[test]
fn an_output_file_is_complete_or_absent() {
    let bad = [numbered_keys(50_000).as_bytes(), b"\xff\n"].concat();
    let folder = resize().with("bad", bad).with("kept", "earlier");
    let before = folder.names();
    for line in [
        "plan old new --moves kept --html page",
        "route --shards 2 -o kept",
        "check --shards 2 --html page",
    ] {
        folder
            .run(&format!("{line} --keys bad"))
            .is_refused("line 50001");
        assert_eq!(
            (folder.names(), folder.read("kept")),
            (before.clone(), "earlier".into())
        );
    }
    folder.run("route user:123 --shards 1024 -o kept").exits(0);
    assert_eq!(folder.read("kept"), "user:123\t928\n");
    folder
        .run("plan old new --html missing/page")
        .is_refused("cannot write missing/page");
}

#[test]
fn an_output_never_replaces_an_input_or_another_output() {
    let folder = resize();
    for outputs in [
        "--keys keys --moves ./keys",
        "--html old",
        "--moves out --html ./out",
    ] {
        folder
            .run(&format!("plan old new {outputs}"))
            .is_refused("pick another name");
    }
    assert_eq!(folder.read("keys"), numbered_keys(50_000));
    assert_eq!(folder.names(), ["keys", "new", "old"]);
}

#[test]
fn json_reports_have_exactly_the_fields_of_the_manual() {
    fn fields(value: &Value) -> Vec<String> {
        match value {
            Value::Array(items) => items.iter().flat_map(fields).collect(),
            Value::Object(map) => map
                .keys()
                .cloned()
                .chain(map.values().flat_map(fields))
                .collect(),
            _ => Vec::new(),
        }
    }
    let folder = crate::traffic::cluster()
        .with("grown", ring(["a", "z"].map(String::from)))
        .with("count", r#"{"shards": 8}"#);
    folder
        .run("rebalance count --nodes a,b --replicas 2 -o table")
        .exits(0);
    folder
        .run("rebalance table --add c --pin 42=a,b -o next")
        .exits(0);
    let reports = [
        "check --topology old",
        "plan new grown",
        "plan old new",
        "check --topology table",
        "plan table next",
    ]
    .map(|line| {
        folder
            .run(&format!(
                "{line} --json --keys sizes --column id --weight bytes --replicas 2"
            ))
            .stdout
    })
    .map(|json| serde_json::from_str(&json).unwrap());
    let printed: BTreeSet<_> = reports.iter().flat_map(fields).collect();

    let mut sections = include_str!("../../../docs/spec/reports.md").split("\n## ");
    let manual = sections
        .find(|it| it.starts_with("Check and plan"))
        .unwrap();
    let in_backticks = manual.split('`').skip(1).step_by(2);
    let is_field = |word: &&str| !["check", "plan"].contains(word) && !word.starts_with('"');
    assert_eq!(
        printed,
        in_backticks.filter(is_field).map(String::from).collect()
    );
}
