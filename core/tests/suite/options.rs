//! Options, as every part of the core reads them from the algorithms' declarations.

use serde_json::json;
use shardwise::{Algorithm, Node, OptionValue, Router, Topology, internal};

use crate::support::router;

fn refusal(topology: serde_json::Value) -> String {
    Router::from_json(topology.to_string())
        .unwrap_err()
        .to_string()
}

#[cfg(feature = "drop-in")]
#[test]
fn the_schema_is_current() {
    let each =
        |line: fn(&str) -> String| String::from_iter(Algorithm::ALL.iter().map(|a| line(a.name())));
    let python = format!(
        "\"\"\"The algorithms' names, written by `make schema`.\"\"\"\n\n\
         from typing import Literal, TypeAlias\n\nAlgorithm: TypeAlias = Literal[\n{}]\n",
        each(|name| format!("    \"{name}\",\n"))
    );
    let typescript = format!(
        "// Written by `make schema`.\n\n/** The name of an algorithm. */\nexport type Algorithm ={};\n",
        each(|name| format!("\n  | \"{name}\""))
    );
    for (path, text) in [
        ("docs/topology.schema.json", internal::json_schema()),
        ("bindings-python/python/shardwise/_algorithm.py", python),
        ("bindings-node/lib/algorithm.d.cts", typescript),
    ] {
        crate::support::assert_current(path, &text);
    }
}

#[test]
fn an_option_by_name_equals_its_typed_form() {
    let ring = Topology::nodes(["a", "b"]).with_algorithm(Algorithm::Ring);
    let by_name = ring
        .clone()
        .with_option("points", 64)
        .with_option("hash_tags", true);
    assert_eq!(by_name, ring.with_points(64).with_hash_tags(true));
    assert_eq!(by_name.option("points"), Some(OptionValue::Count(64)));
    assert_eq!(by_name.option("add_prefix"), None);
}

#[test]
fn a_routers_topology_builds_it_again() {
    let nodes = [Node::new("b").with_address("192.0.2.1:11211"), "a".into()];
    let router = Router::new(Topology::nodes(nodes).with_option("add_prefix", ":1:")).unwrap();
    assert_eq!(router.addresses(), [None, Some("192.0.2.1:11211".into())]);
    assert_eq!(Router::new(router.topology().clone()).unwrap(), router);
    assert_eq!(
        &Topology::from_json(router.to_json()).unwrap(),
        router.topology()
    );
}

#[test]
fn an_option_of_the_wrong_type_or_algorithm_is_named() {
    let message = |name: &str, value: OptionValue| {
        let topology = Topology::shards(4).with_option(name, value);
        Router::new(topology).unwrap_err().to_string()
    };
    assert_eq!(message("points", 64.into()), "jump has no points");
    assert_eq!(message("x\u{202e}", 1.into()), "jump has no x\\u{202e}");
    assert_eq!(
        message("hash_tags", "yes".into()),
        "hash_tags must be true or false for jump; got \"yes\""
    );
}

#[test]
fn a_hint_is_offered_only_when_it_is_close() {
    assert!(refusal(json!({"shards": 4, "add_prefx": "a"})).ends_with("mean \"add_prefix\"?"));
    for topology in [
        json!({"shards": 4, "partitioner": "a"}),
        json!({"shards": 4, "algorithm": "fastest"}),
        json!({"nodes": ["a", "b"], "down": ["c"]}),
    ] {
        assert!(
            !refusal(topology.clone()).contains("did you mean"),
            "{topology}"
        );
    }
    let long = |end: &str| "x".repeat(200) + end;
    let nodes = json!([long("north"), long("east")]);
    assert!(!refusal(json!({"nodes": nodes, "down": [long("elsewhere")]})).contains("did you"));
}

#[test]
fn another_librarys_word_is_answered_with_ours() {
    for (topology, hint) in [
        (json!({"nodes": ["a"], "vnodes": 100}), "its points"),
        (json!({"nodes": ["a"], "virtualNodes": 100}), "its points"),
        (json!({"nodes": ["a"], "weights": [1]}), r#""weight": 2"#),
        (
            json!({"nodes": [{"name": "a", "weights": 1}]}),
            "mean \"weight\"",
        ),
        (
            json!({"nodes": ["a"], "algorithm": "Ketama"}),
            "libmemcached, spymemcached",
        ),
    ] {
        let message = refusal(topology);
        assert!(message.contains(hint), "{message}");
    }
    let typed = Router::new(Topology::nodes(["a"]).with_option("vnodes", 100));
    assert!(typed.unwrap_err().to_string().ends_with("its points"));
}

#[test]
fn what_javascript_allows_and_json_does_not_is_named() {
    for (json, cause) in [
        (
            "// pool\n{\"shards\": 4}",
            "comment, and has one at line 1 column 1",
        ),
        ("{\"nodes\": [\"é\"], /* x */}", "comment"),
        ("{\"shards\": 4 # four\r\n}", "comment"),
        ("{\"shards\": 4}\n// end", "comment"),
        (
            "{\"shards\": 4,\r\n}",
            "trailing comma before the bracket at line 2",
        ),
        ("{\"nodes\": [\"a\", ]}", "trailing comma"),
        ("{'shards': 4}", "double quotes"),
        ("{“shards”: 4}", "double quotes"),
        ("{\"nodes\": [\"a\\#\"]}", "invalid escape"),
        ("{\"nodes\": [\"a/", "EOF"),
        ("", "EOF"),
    ] {
        let message = Router::from_json(json).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn text_that_would_reorder_a_line_is_escaped_everywhere() {
    for mark in ['\u{61c}', '\u{200f}', '\u{202e}', '\u{2066}', '\u{1b}'] {
        let name = format!("a{mark}b");
        let named = router(json!({"nodes": [name]}));
        let mut line = Vec::new();
        internal::escape_line(name.as_bytes(), &mut line);
        for shown in [
            refusal(json!({"nodes": [name, name]})),
            refusal(json!({"shards": name})),
            named.to_string(),
            named.explain(&name).to_string(),
            shardwise::analysis::check(&named, &["key"])
                .unwrap()
                .to_string(),
            String::from_utf8(line).unwrap(),
        ] {
            assert!(!shown.contains(mark), "{shown:?}");
        }
    }
}
