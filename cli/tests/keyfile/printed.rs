//! Keys as their tools print them. The files in `printed/` are the output of Redis 7.0, memcached 1.6,
//! PostgreSQL 15 and MariaDB 10.11.

use std::fs;
use std::io::{self, Read, Write};

use flate2::write::GzEncoder;
use shardwise_cli::keyfile::{Batch, Beside, Format, Note, Options, read_all};

use crate::{assert_refused, bytes_of, error_of, read_with, savings};

/// The column `id` of both databases' table, with its null as psql shows it.
const IDS: [&str; 7] = [
    "user:123",
    "CORP\\ann",
    "\"vip\"",
    "",
    "鍵 | é",
    "a\nb+",
    " lead",
];
const SIZES: [&str; 7] = ["1", "200", "3", "4", "5", "6", "7"];

pub fn printed(name: &str) -> Vec<u8> {
    fs::read(format!(
        "{}/tests/keyfile/printed/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

/// Takes the command's flags.
pub fn read(file: impl AsRef<[u8]>, flags: &str) -> Batch {
    let (mut options, mut words) = (Options::default(), flags.split_whitespace());
    while let Some(flag) = words.next() {
        let mut value = || words.next().unwrap().to_owned();
        match flag {
            "--no-header" => options.no_header = true,
            "--column" => options.columns.push(value()),
            "--weight" => options.beside = Some(Beside::Column(value())),
            "--routed" => options.beside = Some(Beside::AfterTab),
            "--format" => {
                options.format =
                    Some(<Format as clap::ValueEnum>::from_str(&value(), false).unwrap())
            }
            _ => panic!("{flag}"),
        }
    }
    read_with(file.as_ref(), options)
}

#[track_caller]
pub fn keys(batch: &Batch) -> Vec<String> {
    assert_eq!(error_of(batch), None);
    bytes_of(batch)
        .into_iter()
        .map(|key| String::from_utf8(key).unwrap())
        .collect()
}

pub fn beside(batch: &Batch) -> Vec<String> {
    batch
        .read_beside(|value| Ok(String::from_utf8(value.into())?))
        .unwrap()
}

pub fn notes(batch: &Batch) -> Vec<String> {
    batch
        .notes
        .iter()
        .map(|(note, line)| note.message(line))
        .collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn psql_tables_give_the_values_that_were_stored() {
    for name in [
        "aligned.txt",
        "timed.txt",
        "boxed.txt",
        "unicode.txt",
        "aligned.txt.gz",
        "aligned.txt.zst",
    ] {
        let once = printed(&format!("psql-{name}"));
        let batch = read(once.repeat(2), "--column id --weight n");
        assert_eq!(keys(&batch), IDS.repeat(2), "{name}");
        assert_eq!(beside(&batch), SIZES.repeat(2), "{name}");
        assert!(
            notes(&batch)[0].starts_with("read as psql's aligned table"),
            "{name}"
        );
        assert!(
            batch
                .notes
                .iter()
                .any(|(note, _)| note == Note::EmptyOrNull)
        );
        assert_refused(read(once, ""), &["--column", "\"note\""]);
    }
    assert_eq!(
        keys(&read(printed("psql-unaligned.txt"), "--column id")),
        IDS[..4]
    );
}

#[test]
fn forms_that_mark_nulls_skip_and_count_them() {
    let without_null = |values: [&'static str; 7]| [&values[..3], &values[4..]].concat();
    for (name, flags) in [
        ("psql-copy.tsv", "--format copy --column id --weight n"),
        ("mysql-batch.tsv", "--format mysql --column id --weight n"),
        ("mysql-outfile.tsv", "--format mysql --no-header --weight 2"),
        ("mysql-boxed.txt", "--column id --weight n"),
        ("mysql-boxed.txt", "--no-header --column 1 --weight 2"),
        (
            "mysql-boxed-no-names.txt",
            "--no-header --column 1 --weight 2",
        ),
    ] {
        let batch = read(printed(name), flags);
        assert_eq!(keys(&batch), without_null(IDS), "{name}");
        assert_eq!(beside(&batch), without_null(SIZES), "{name}");
        assert_eq!(batch.nulls, 1);
    }
}

#[test]
fn redis_and_memcached_give_the_keys_that_were_set() {
    let sorted = |name, flags| {
        let mut keys = keys(&read(printed(name), flags));
        keys.sort();
        keys
    };
    let set = [
        "",
        "7",
        "bin\0\n\"x\"\x07\x08\t\\",
        "café",
        "k1",
        "k2",
        "k3",
        "k4",
        "k5",
        "k6",
        "user:123",
    ];
    assert_eq!(sorted("redis-keys.txt", ""), set);
    assert_eq!(sorted("redis-scan-reply.txt", ""), set);
    assert_eq!(sorted("redis-scan.txt", "--format redis"), set);
    assert_eq!(sorted("redis-csv.txt", "--format redis"), set);
    for name in ["memcached-metadump.txt", "memcached-cachedump.txt"] {
        assert_eq!(sorted(name, ""), ["a+b%", "user:123", "é/~"]);
    }
    let sized = read(
        "key=a exp=-1 la=1 cas=1 fetch=no cls=1 size=63\nEND\r\n",
        "--weight size",
    );
    assert_eq!(beside(&sized), ["63"]);
}

#[test]
fn every_saving_of_a_printed_form_gives_the_same_keys() {
    for (flags, clean) in [
        ("", "1) \"7\"\n2) \"caf\\xc3\\xa9\"\n3) (nil)\n"),
        (
            "",
            "127.0.0.1:6379> scan 0\n1) \"9\"\n2) 1) \"7\"\n1) \"4\"\n2) (empty array)\n1) \"0\"\n2) 1) \"café\"\n",
        ),
        (
            "",
            "key=7 exp=-1 la=1\nEND\nkey=caf%C3%A9 exp=-1 la=1\nEND\n",
        ),
        ("", "  id  \n------\n 7\n café\n(2 rows)\n"),
        (
            "",
            "+------+\n| id   |\n+------+\n|    7 |\n| café |\n+------+\n2 rows in set (0.00 sec)\n",
        ),
        ("", "+------+\n| 7    |\n| café |\n+------+\n"),
        ("", "[\n7,\nnull, \"café\"\n]\n"),
        ("--column id", "n|id\n1|7\n2|café\n(2 rows)\n"),
        (
            "--column a.b",
            "[{\"a\": {\"b\": 7}},\n{\"a\": null}, {\"a\": {\"b\": 1}, \"a.b\": \"café\", \"c\": \"]\\\",\"}]\n",
        ),
        (
            "--column _id.$oid",
            "{\"_id\":{\"$oid\":\"7\"}}\n{\"_id\":{\"$oid\":\"café\"}}\n",
        ),
        ("--format json", "7\n\"café\"\nnull\n"),
        ("--format psql --no-header", "    7 | 1\n café | 2\n"),
        (
            "--format copy --no-header",
            "\\067\t1\ncaf\\xc3\\251\t2\n\\.\n",
        ),
        (
            "--format kafka",
            "7\t\"a\tb\nnull\t{}\ncafé\tnull\nProcessed a total of 3 messages\n",
        ),
        (
            "--no-header --column 1",
            "7\t{\"a\":1,\"b\":2,\"c\":3}\ncafé\t{}\n",
        ),
        ("--no-header --column 2", "\"a\tb\",7\n1,\"café\"\n"),
        ("--routed", "7\ta\ncaf\\xc3\\xa9\tb\n"),
        ("--routed", "7\ta\t\ncafé\tb\t \t\n"),
        ("--routed", "7\t\"a\"\n\"café\"\t\"b\"\t\n"),
        ("", " id\n------\n    7\n café\n\n(2 rows)\n"),
        ("", "+----+\n|  id|\n+----+\n|   7|\n|café|\n+----+\n"),
    ] {
        for file in savings(clean).into_iter().chain([gzip(clean.as_bytes())]) {
            assert_eq!(
                keys(&read(&file, flags)),
                ["7", "café"],
                "{}",
                file.escape_ascii()
            );
        }
    }
}

#[test]
fn a_form_that_could_be_literal_is_read_as_written_with_a_note() {
    for (file, flags, key, advice) in [
        ("\"a\"\n", "", "\"a\"", "--format redis"),
        (
            "id\tn\na\\\\b\t1\n",
            "--column id",
            "a\\\\b",
            "--format copy",
        ),
        ("id\tn\n\\N\t1\n", "--column id", "\\N", "--format copy"),
        ("id\tn\nNULL\t1\n", "--column id", "NULL", "--format mysql"),
        ("a\\tb\n", "", "a\\tb", "--format mysql"),
        (
            "null\t{}\n",
            "--no-header --column 1",
            "null",
            "--format kafka",
        ),
        ("a\n(4 rows)\n", "", "a", "--format psql"),
        ("Users\n1,a\n", "--no-header", "Users", "title"),
        ("1,a\n2,b\n", "--column 1", "2", "--no-header"),
        ("a\nb\n", "--format mysql", "b", "--no-header"),
    ] {
        let batch = read(file, flags);
        assert_eq!(keys(&batch)[0], key);
        assert!(
            matches!(&notes(&batch)[..], [note] if note.contains(advice)),
            "{:?}",
            notes(&batch)
        );
    }
}

#[test]
fn keys_that_only_resemble_a_form_are_lines() {
    for file in [
        "[::1]:80\n",
        "[\"a\",1]\n[\"b\",2]\n",
        "[1]x\n",
        "key=a\nEND\n",
        "1) a\n",
        "END\n",
        "OK\r\n",
        "mg a b c\n",
        " a\nb\n---\n",
        "(\n",
    ] {
        assert_eq!(keys(&read(file, "")), Vec::from_iter(file.lines()));
    }
    for file in [
        "1) \"a\"\n",
        "[1]\n",
        "key=a exp=-1\nEND\n",
        "id\nNULL\n(1 row)\n",
        "+---+\n| a |\n+---+\n",
    ] {
        let batch = read(file, "--format lines");
        assert_eq!(keys(&batch), Vec::from_iter(file.lines()));
        assert_eq!(notes(&batch), [""; 0]);
    }
}

#[test]
fn small_tables_and_empty_ones() {
    for (file, flags, expected) in [
        (
            "id\n\"a\"\n\nb|c\n(3 rows)\nTime: 0.3 ms\n",
            "",
            vec!["\"a\"", "", "b|c"],
        ),
        (
            "  id  \n------\n c++\n a \n(2 rows)\n",
            "",
            vec!["c++", "a "],
        ),
        ("+---+\n| a |\n+---+\n", "", vec!["a"]),
        ("+-----+\r\n| a\r\nb |\r\n+-----+\r\n", "", vec!["a\nb"]),
        ("sep=;\na;1\n  \nb;2\n", "--no-header", vec!["a", "b"]),
        ("id|n\na|1\n(1 row)\n  \n", "--column id", vec!["a"]),
        (
            "id\tn\na\rb\\0\t1\n",
            "--format mysql --column id",
            vec!["a\rb\0"],
        ),
        (" id | n \n----+---\n(0 rows)\n\n", "--column id", vec![]),
        ("id|n\n(0 rows)\n", "--column id", vec![]),
        ("(empty array)\n", "", vec![]),
        ("END\r\n", "", vec![]),
        ("[]", "--column id", vec![]),
        ("\n", "--column id", vec![]),
    ] {
        assert_eq!(keys(&read(file, flags)), expected, "{file}");
    }
}

#[test]
fn a_broken_form_is_refused_with_its_line() {
    for (file, flags, parts) in [
        ("1) \"a\"\nb\n", "", ["line 2", "--format lines"]),
        ("1) \"a\"\n2) 1) \"b\"\n", "", ["line 2", "quotes"]),
        ("key=a exp=-1\nBUSY\n", "", ["line 2", "memcached"]),
        (
            " id | n \n----+---\n abc\n",
            "--column id",
            ["line 3", "line up"],
        ),
        (
            "+----+\n| id |\n+----+\n| a\n",
            "",
            ["line 4", "ends inside"],
        ),
        (
            "id|n\na|b|1\n(1 row)\n",
            "--column id",
            ["line 2", "3 cells"],
        ),
        ("-[ RECORD 1 ]\nid | a\n", "", ["line 1", "\\x"]),
        ("[\"a\",\n1.5]", "", ["line 2", "float"]),
        ("[\"a\",\n\"b\"", "", ["line 2", "never closed"]),
        ("[{\"a\":1},\n]", "--column a", ["line 2", "not valid JSON"]),
        ("[{\"a\":1}]", "", ["--field", "\"a\""]),
        (
            "{\"_id\":{\"day\":\"1\"}}",
            "--column _id",
            ["line 1", "\"_id.day\""],
        ),
        ("a,1\n", "--no-header --column id", ["position", "\"id\""]),
        ("a,1\n", "--no-header --column 3", ["line 1", "column 3"]),
        ("a,b\n", "--column 1", ["no column", "--no-header"]),
        (
            "a\n",
            "--format lines --column a",
            ["no columns", "--column"],
        ),
        ("a\tb\nc\n", "--routed", ["line 2", "a tab"]),
    ] {
        assert_refused(read(file, flags), &parts);
    }
}

#[test]
fn an_unaligned_table_too_long_to_look_through_is_never_misread_in_silence() {
    let table = |row: &str| {
        format!(
            "id|n\n{}(100000 rows)\n",
            format!("{row}|{}\n", "n".repeat(99)).repeat(100_000)
        )
    };
    let by_id = || Options {
        columns: vec!["id".into()],
        ..Options::default()
    };
    assert_eq!(
        keys(&read_all(table("a").as_bytes(), by_id())).len(),
        100_000
    );
    assert_refused(
        read_all(table("\"a\"").as_bytes(), by_id()),
        &["line 100002", "--format psql"],
    );
    assert_refused(
        read_all(table("a").as_bytes(), Options::default()),
        &["line 100002", "--format psql"],
    );
}

#[test]
fn damaged_compression_is_refused() {
    for name in ["psql-aligned.txt.gz", "psql-aligned.txt.zst"] {
        let mut file = printed(name);
        for len in 4..file.len() {
            assert!(
                read(&file[..len], "--column id").error.is_some(),
                "{name} {len}"
            );
        }
        *file.last_mut().unwrap() ^= 1;
        assert_refused(read(file, "--column id"), &["damaged"]);
    }
}

#[test]
fn limits_hold_after_decompression_and_for_each_element_of_an_array() {
    // The line is of 1 GiB. What is left unread shows that the refusal came early.
    let file = printed("one-long-line.zst");
    let mut rest = &file[..];
    assert_refused(
        read_all(crate::Trickle(&mut rest), Options::default()),
        &["line 1", "16 MiB"],
    );
    assert!(rest.len() > file.len() / 2);
    assert_refused(
        read_all(&gzip(&[b'x'; 1 << 20]).repeat(20)[..], Options::default()),
        &["16 MiB"],
    );

    let long_array = format!("[{}1]", format!("\"{}\",", "x".repeat(997)).repeat(20_000));
    assert_eq!(
        keys(&read_all(long_array.as_bytes(), Options::default())).len(),
        20_001
    );
    for start in ["[1, \"", "+---+\n| a"] {
        let endless = start.as_bytes().chain(io::repeat(b'\n'));
        assert_refused(read_all(endless, Options::default()), &["16 MiB"]);
    }
}

#[test]
fn several_columns_make_one_key_in_every_form() {
    for (file, flags) in [
        ("n,b,a\n1,x:y,7\n", ""),
        (
            "{\"b\": \"x:y\", \"a\": 7, \"n\": 1}\n{\"b\": null, \"a\": 8, \"n\": 2}\n",
            "",
        ),
        ("[{\"b\": \"x:y\", \"a\": 7, \"n\": 1}]", ""),
        ("n|b|a\n1|x:y|7\n(1 row)\n", ""),
        ("n\tb\ta\n1\tx:y\t7\n2\tz\t\\N\n", "--format copy"),
        (" n |  b  | a \n---+-----+---\n 1 | x:y | 7\n(1 row)\n", ""),
        (
            "+---+---+---+\n|  n|  b|  a|\n+---+---+---+\n|  1|x:y|  7|\n+---+---+---+\n",
            "",
        ),
    ] {
        let batch = read(file, &format!("{flags} --column a --column b --weight n"));
        assert_eq!(
            [keys(&batch), beside(&batch)],
            [[r"7:x\:y"], ["1"]],
            "{file}"
        );
    }
    for flags in ["--no-header", "--format kafka"] {
        let batch = read("a\\\tb\n", &format!("{flags} --column 2 --column 1"));
        assert_eq!(keys(&batch), [r"b:a\\"]);
    }
    let both = "--column a --column b";
    assert_refused(read("a,c\n1,2\n", both), &["no column is named \"b\""]);
    assert_refused(read("a,b\n1\n", both), &["line 2", "column 2"]);
    assert_refused(read("a,b\n1,\"x\"y\n", both), &["line 2", "closing quote"]);
}

#[test]
fn memcached_tools_values_are_passed_over_by_their_length() {
    let item = |key: &str, value: &[u8]| {
        [
            format!("add {key} 0 0 {}\r\n", value.len()).as_bytes(),
            value,
            b"\r\n",
        ]
        .concat()
    };
    let values = ["", "END", "add x 0 0 1\r\ny", "é\r", "\n", "a\r\n"];
    let dump = values.map(|value| item("k", value.as_bytes())).concat();
    let batch = read([b"Dumping memcache contents\n", &dump[..]].concat(), "");
    assert_eq!(keys(&batch), ["k"; 6]);
    assert_eq!(notes(&batch), ["read as memcached's dump"]);
    assert!(notes(&read("add k 0 0 9\r\nabc", ""))[1].contains("cut off"));
    assert_refused(read("add k 0 0 1\r\nabc\r\n", ""), &["line 1", "length"]);

    let pickled = [item("a", b"\x80\x04\0\n"), item("b", b"\xe2\x82")].concat();
    assert_refused(read(&pickled, ""), &["not text", "--encoding raw"]);
    assert_eq!(crate::keys(&pickled, "", "raw"), ["a", "b"]);
}
