//! `route` and `explain`.

use serde_json::{Value, json};

use crate::{Folder, Run, numbered_keys};

fn vectors() -> Value {
    serde_json::from_str(include_str!("../../../vectors/vectors.json")).unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn last_column(output: &str) -> impl Iterator<Item = u32> {
    output
        .lines()
        .map(|line| line.rsplit_once('\t').unwrap().1.parse().unwrap())
}

#[test]
fn keys_come_from_arguments_a_file_or_standard_input() {
    let folder = Folder::new()
        .with("keys", "user:123\na\n")
        .with("keys.csv", "n;Key\n1;user:123\n2;a");
    for keys in [
        "user:123 a",
        "--keys keys",
        "<keys",
        "--keys - <keys",
        "--column key <keys.csv",
    ] {
        let run = folder.run(&format!("route --shards 1024 {keys}"));
        assert_eq!(run.stderr, "");
        assert_eq!(run.exits(0), "user:123\t928\na\t894\n");
    }
    let run = Run::from(
        folder
            .command("route --shards 1024")
            .args(["", "hello world"])
            .output()
            .unwrap(),
    );
    assert_eq!(run.exits(0), "\t332\nhello world\t897\n");
    assert!(
        folder
            .run("route -5 --shards 8")
            .exits(0)
            .starts_with("-5\t")
    );
}

#[test]
fn every_router_of_the_vectors_routes_and_explains_alike() {
    let vectors = vectors();
    let hex_line = |key: &Value| {
        let text = key["text"].as_str().or(key["integer"].as_str());
        format!(
            "0x{}\n",
            text.map_or_else(|| key["hex"].as_str().unwrap().into(), hex::encode)
        )
    };
    let mut compared = 0;
    for router in list(&vectors["routers"]) {
        for check in list(&router["checks"]) {
            let command = match check["call"].as_str().unwrap() {
                "shard" => "route",
                "explain" => "explain",
                _ => continue, // The command has no other call.
            };
            let keys = list(&vectors["key_lists"][check["keys"].as_str().unwrap()]);
            if keys.is_empty() {
                continue; // The command refuses an input with no keys.
            }
            let output = Folder::new()
                .with("topology", router["topology"].as_str().unwrap())
                .with("keys", keys.iter().map(hex_line).collect::<String>())
                .run(&format!(
                    "{command} --topology topology --encoding hex --json <keys"
                ))
                .exits(0);
            let answer = |line: &str| {
                let object: Value = serde_json::from_str(line).unwrap();
                let shard = object["shard"].as_u64().unwrap() as usize;
                assert_eq!(object["node"], router["nodes"][shard]);
                if command == "route" {
                    shard.into()
                } else {
                    object
                }
            };
            let answers: Vec<_> = output.lines().map(answer).collect();
            assert_eq!(answers, list(&check["expect"]), "{}", router["note"]);
            compared += answers.len();
        }
    }
    assert!(compared > 1000);
}

#[test]
fn a_million_keys_come_out_in_order_on_one_thread_and_on_all() {
    let vectors = vectors();
    let is_plain = |entry: &&Value| entry["topology"].is_null() && entry["prefix"] == "key:";
    let entry = list(&vectors["checksums"]).iter().find(is_plain).unwrap();
    let folder = Folder::new().with(
        "keys",
        numbered_keys(entry["count"].as_u64().unwrap() as usize),
    );
    for threads in ["", "--threads 1"] {
        let output = folder
            .run(&format!(
                "route --shards {} {threads} <keys",
                entry["shards"]
            ))
            .exits(0);
        let sum = last_column(&output).fold(0u32, |sum, shard| {
            sum.wrapping_mul(1_000_003).wrapping_add(shard)
        });
        assert_eq!(entry["expect"], sum);
    }
}

#[test]
fn keys_and_names_of_every_length_are_printed_whole() {
    let keys: Vec<_> = (1..80).map(|len| "k".repeat(len)).collect();
    for odd_key in ["k", "é"] {
        let lines = |ending: &str| {
            keys.iter()
                .map(|key| format!("{key}{ending}"))
                .collect::<String>()
                + odd_key
                + ending
        };
        let folder = Folder::new().with("keys", lines("\r\n"));
        for name in [1, 31, 32, 1024].map(|len| "n".repeat(len)) {
            let routed = folder.run(&format!("route --nodes {name} <keys")).exits(0);
            assert_eq!(routed, lines(&format!("\t{name}\n")));
        }
    }
    let explained = Folder::new()
        .run("explain a --shards 2147483647 --json")
        .json(0);
    let routed = Folder::new().run("route a --shards 2147483647").exits(0);
    assert_eq!(routed, format!("a\t{}\n", explained["shard"]));
}

#[test]
fn flags_and_a_topology_file_in_utf16_agree() {
    let json = "\u{feff}{\"algorithm\": \"ring\",\r\n\"nodes\": [\"é\", \"b\", \"a\"]}";
    let utf16: Vec<_> = json.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let folder = Folder::new()
        .with("ring", utf16)
        .with("keys", numbered_keys(50));
    let routed = folder.run("route --topology ring <keys").exits(0);
    assert!(routed.contains("\té\n"));
    assert_eq!(
        folder
            .run("route --nodes a,b,é --algorithm ring <keys")
            .exits(0),
        routed
    );
    assert_ne!(folder.run("route --nodes a,b,é <keys").exits(0), routed);
}

#[test]
fn control_characters_are_escaped() {
    let folder = Folder::new()
        .with("topology", r#"{"nodes": ["x\ty\u001b"]}"#)
        .with(
            "keys.csv",
            "k\n\"a\tb\r\n\\\x1b\x7f\u{9b}\u{202e}é'\"\"\"\n",
        )
        .with("binary", b"\xff\0\n");
    assert_eq!(
        folder
            .run("route --topology topology --column k <keys.csv")
            .exits(0),
        concat!(
            r#"a\tb\r\n\\\x1b\x7f\xc2\x9b\xe2\x80\xaeé'""#,
            "\t",
            r"x\ty\x1b",
            "\n"
        )
    );
    assert_eq!(
        folder
            .run("route --shards 1 --encoding raw <binary")
            .exits(0),
        "\\xff\\x00\t0\n"
    );
    assert_eq!(
        folder.run("route --shards 1024 --encoding hex 61").exits(0),
        "61\t894\n"
    );
    assert_eq!(
        folder
            .run("route --shards 1 --encoding raw --json <binary")
            .json(0),
        json!({"key": null, "key_hex": "ff00", "shard": 0})
    );
    for report in ["explain a", "check"] {
        assert!(
            !folder
                .run(&format!("{report} --topology topology"))
                .exits(0)
                .contains(['\x1b', '\t'])
        );
    }
}

#[test]
fn a_file_holds_no_formula_and_reads_back() {
    let keys = "=1+1\n\"a\n@b\n-c\n-5\n+1.5\na=b\n";
    let folder = Folder::new()
        .with("keys", keys)
        .with("old", r#"{"nodes": ["=x"]}"#)
        .with("new", r#"{"nodes": ["y"]}"#);
    let piped = folder.run("route --topology old <keys").exits(0);
    assert_eq!(piped, keys.replace('\n', "\t=x\n"));
    let saved = "\\x3d1+1\n\\x22a\n\\x40b\n\\x2dc\n-5\n+1.5\na=b\n";
    folder
        .run("route --topology old -o homes.tsv <keys")
        .exits(0);
    assert_eq!(folder.read("homes.tsv"), saved.replace('\n', "\t\\x3dx\n"));
    folder.run("plan old new --moves moves.tsv <keys").exits(0);
    assert_eq!(
        folder.read("moves.tsv"),
        saved.replace('\n', "\t\\x3dx\ty\n")
    );

    let redirected = std::fs::File::create(folder.0.path().join("wide.tsv")).unwrap();
    let mut route = folder.command("route --shards 1024 <keys");
    assert!(route.stdout(redirected).status().unwrap().success());
    assert!(cfg!(windows) || folder.read("wide.tsv").starts_with("\\x3d1+1\t"));
    folder
        .run("verify --shards 1024 --observed wide.tsv")
        .exits(0);
}

#[test]
fn each_note_is_given_once() {
    let folder = Folder::new()
        .with("keys", "a \n\n".repeat(200_000))
        .with("empty.txt", "");
    let notes = folder.run("route --shards 2 --keys keys").stderr;
    assert_eq!(notes.lines().count(), 2, "{notes}");
    assert!(notes.contains("never trimmed") && notes.contains("blank lines"));
    assert!(
        folder
            .run("route --shards 2 --keys empty.txt --keys keys")
            .stderr
            .contains("holds no keys")
    );
    assert!(
        folder
            .run("route --shards 2 empty.txt")
            .stderr
            .contains("--keys FILE")
    );
}

#[test]
fn bad_input_exits_2_and_names_its_cause() {
    let folder = Folder::new()
        .with("typo.json", r#"{"shard": 3}"#)
        .with("legacy", b"a\ncaf\xe9\n");
    for count in ["0", "-1", "2147483648", "4294967301", "1.5", "NaN"] {
        folder
            .run(&format!("route a --shards {count}"))
            .is_refused("from 1 to 2147483647");
    }
    let cases = [
        ("route a", "--shards"),
        ("route a --shards 2 --nodes a", "cannot be used with"),
        (
            "route a --topology typo.json --algorithm ring",
            "cannot be used with",
        ),
        ("route a --shards 2 --keys legacy", "cannot be used with"),
        ("route a --nodes a,b,a", "\"a\" is repeated"),
        ("route a --nodes a,,b", "empty"),
        ("route a --shards 2 --algorithm jmp", "mean \"jump\""),
        ("route a --nodes a --algorithm ketama", "libmemcached"),
        ("route a --nodes a --option vnodes=100", "its points"),
        ("route a --shards \x1b[2J", "'\\u{1b}[2J'"),
        ("route a --shards 2 --\x1b[2J", "'--\\u{1b}[2J'"),
        ("\u{202e}route", "'\\u{202e}route'"),
        (
            "route a --topology typo.json",
            "typo.json: unknown field \"shard\"",
        ),
        ("route a --topology missing.json", "missing.json"),
        ("route --shards 2 --keys missing.txt", "missing.txt"),
        ("route --shards 2 --keys legacy", "legacy: line 2"),
        ("route --shards 2 --encoding klingon", "windows-1252"),
        ("route --shards 2 --threads 0", "threads"),
    ];
    for (line, cause) in cases {
        folder.run(line).is_refused(cause);
    }
}

#[test]
fn help_has_examples_and_completions_know_the_algorithms() {
    let folder = Folder::new();
    for command in ["", "route", "explain", "check", "plan", "completions"] {
        assert!(
            folder
                .run(&format!("{command} --help"))
                .exits(0)
                .contains("Examples:\n  s")
        );
    }
    for shell in ["bash", "zsh", "fish"] {
        assert!(
            folder
                .run(&format!("completions {shell}"))
                .exits(0)
                .contains("jumpback")
        );
    }
    assert_eq!(
        folder.run("--version").exits(0),
        format!("shardwise {}\n", shardwise::VERSION)
    );
}

#[test]
fn json_escapes_the_controls_that_text_does() {
    let key = "a\u{7f}\u{9b}\u{202e}é";
    for command in ["route", "explain"] {
        let run = Folder::new().run(&format!("{command} {key} --shards 4 --json"));
        assert!(run.stdout.contains("a\\u007f\\u009b\\u202eé"), "{run:?}");
        assert_eq!(run.json(0)["key"], key);
    }
}

#[test]
fn bounds_and_the_names_of_vitess_are_given_on_the_line() {
    let folder = Folder::new();
    let range = "route 9 10 --algorithm range --nodes old,new --option bounds=10";
    let typed = folder.run(&format!("{range} --option key_type=int64"));
    assert_eq!(typed.exits(0), "9\told\n10\tnew\n");
    folder.run(range).is_refused("need a key_type");
    // Vitess's own tests give 1 a keyspace id that starts with d4.
    let vitess = folder.run("route 1 --algorithm vitess --nodes -80,80-");
    assert_eq!(vitess.exits(0), "1\t80-\n");
}
