//! A line of a proxy's configuration, pasted as a node's name.

use serde_json::json;

use crate::{Folder, Run};

/// What the command says on standard error. It must still route.
fn warning(algorithm: &str, names: &[&str]) -> String {
    let topology = json!({"algorithm": algorithm, "nodes": names});
    let folder = Folder::new().with("pool.json", topology.to_string());
    let run = folder.run("route a --topology pool.json");
    assert_eq!(run.status, Some(0), "{run:?}");
    assert!(run.stdout.starts_with("a\t"), "{run:?}");
    run.stderr
}

#[test]
fn a_pasted_line_is_warned_of() {
    for (algorithm, line) in [
        ("twemproxy", "127.0.0.1:6380:1 alias"),
        ("twemproxy", "127.0.0.1:6380:1"),
        ("twemproxy", "cache:11211:3"),
        ("twemproxy", "/run/a.sock:1"),
        ("libmemcached", "cache:11211:3"),
        ("nginx", "127.0.0.1:80 weight=3"),
        ("nginx", "server 127.0.0.1:80"),
        ("nginx", "127.0.0.1:80;"),
    ] {
        let said = warning(algorithm, &["a:1", line]);
        assert!(
            said.contains(&format!("nodes[1].name \"{line}\" looks like")),
            "{said}"
        );
    }
}

#[test]
fn many_pasted_lines_get_one_warning() {
    let said = warning("nginx", &["a backup", "b down", "c weight=2"]);
    assert_eq!(said.lines().count(), 1, "{said}");
    assert!(said.contains("and 2 more"), "{said}");
}

#[test]
fn a_name_that_the_system_hashes_is_not_warned_of() {
    let twemproxy = [
        "alias",
        "a:6380",
        "::1:6380",
        "fe80::1:6380",
        "/a.sock",
        "/b:11211",
        "c:11211:11211",
    ];
    assert_eq!(warning("twemproxy", &twemproxy), "");
    assert_eq!(warning("nginx", &["a", "a:80", "[::1]:80", "unix:/a"]), "");
    assert_eq!(warning("rendezvous", &["a:1:1 alias"]), "");
}

#[test]
fn names_with_another_separator_are_doubted() {
    let run = Folder::new().run("route k --nodes a;b;c");
    assert!(run.stderr.contains("only commas separate names"), "{run:?}");
}

#[test]
fn a_weight_or_a_pasted_line_in_a_flag_is_refused() {
    let folder = Folder::new().with("pool", r#"{"nodes": ["a"]}"#);
    for command in [
        "route k --nodes",
        "identify --observed - --nodes",
        "rebalance pool --add",
    ] {
        for names in [
            "a=1,b=2",
            "b,c=0.5",
            "server backend weight=3",
            "10.0.0.1:80 backup",
            "server backend;",
            "10.0.0.1:6379:1",
            "- 10.0.0.1:6379:1 alias",
        ] {
            let output = folder.command(command).arg(format!("z,{names}")).output();
            Run::from(output.unwrap()).is_refused(r#""weight": 2"#);
        }
    }
    folder
        .run("route k --nodes a:1,::1:6380,[::1]:80,YQ==,dc=east")
        .exits(0);
}
