//! Every line is a key, or a known part of its tool's output, or is named in a note or an error.

use crate::assert_refused;
use crate::printed::{beside, keys, notes, printed, read};

const STORED: [&str; 3] = ["user:1", "user:22", "é 3"];

/// The notes, but for the one that names the form.
fn doubts(file: impl AsRef<[u8]>, flags: &str) -> Vec<String> {
    let notes = notes(&read(file, flags)).into_iter();
    notes.filter(|note| !note.starts_with("read as")).collect()
}

/// The `psqlrc-` files were printed with a start-up file that sets timing, a null's look and more.
#[test]
fn a_tools_status_lines_are_not_keys() {
    for (name, flags) in [
        ("psqlrc-aligned.txt", ""),
        ("psqlrc-unaligned.txt", ""),
        ("psqlrc-unaligned.txt", "--column id"),
        ("psqlrc-tuples.txt", "--format psql --no-header"),
        ("psqlrc-bare.txt", "--format psql --no-header"),
        ("psqlrc-copy.txt", "--format copy"),
        ("mysql-verbose.txt", "--format mysql"),
        ("redis-csv-scan.txt", "--format redis"),
        ("redis-json-scan.txt", ""),
    ] {
        assert_eq!(keys(&read(printed(name), flags)), STORED, "{name}");
        assert_eq!(doubts(printed(name), flags), [""; 0], "{name}");
    }
    assert_eq!(keys(&read(printed("mysql-verbose-boxed.txt"), "")), STORED);
    for (file, flags) in [
        ("OK\r\nkey=a exp=-1 la=1\nkey=b exp=-1 la=1\nEND\r\n", ""),
        (
            "END\r\nkey=a exp=-1\nEND\r\nEND\r\nkey=b exp=-1\nEND\r\n",
            "",
        ),
        ("mg a\r\nmg Yg== b\r\nEN\r\n", ""),
        ("[\"a\",\"b\"]\n[]\n", ""),
        ("[\"a\"]\n[\"b\"]\n", "--format redis"),
        (
            "{\"_id\":\"a\"}\n{\"_id\":{\"$oid\":\"b\"}}\n",
            "--column _id",
        ),
        ("id\na\n(1 row)\nSET\nid\nb\n(1 row)\n", ""),
        (
            "CreateTime:17\tPartition:2\tOffset:5\ta\t{}\nNO_TIMESTAMP\tPartition:0\tOffset:9\tb\t{}\n",
            "--format kafka",
        ),
        ("NO_HEADERS\ta\t{}\ntrace:1\tb\t{}\n", "--format kafka"),
    ] {
        assert_eq!(keys(&read(file, flags)), ["a", "b"], "{file}");
        assert_eq!(doubts(file, flags), [""; 0], "{file}");
    }
}

#[test]
fn a_line_that_may_not_be_a_key_is_named() {
    for name in ["psqlrc-bare.txt", "psqlrc-copy.txt", "mysql-verbose.txt"] {
        assert!(
            doubts(printed(name), "")
                .iter()
                .any(|note| note.starts_with("line 1 looks like a tool's")),
            "{name}"
        );
    }
    assert!(
        doubts(printed("psqlrc-csv.txt"), "--column id")
            .iter()
            .any(|note| note.starts_with("line 13 looks like"))
    );
    for (file, flags, words) in [
        ("NOAUTH Authentication required.\n", "", "status or error"),
        ("\"0\",\"a\",\"b\"\n", "", "--format redis"),
        ("\"7\",\"a\"\n\"0\",\"b\"\n", "", "--format redis"),
        ("\"a\",\"b\"\n", "", "--format redis"),
        ("Partition:2\ta\t{}\n", "", "--format kafka"),
        ("0\nuser:1\nuser:2\n", "", "cursor"),
        ("\"17\",\"a\"\n", "--format redis", "cursor"),
        ("[\"a\",\"b\"]\n[\"c\",\"d\"]\n", "", "--format redis"),
        (
            "Trying 127.0.0.1...\nkey=a exp=-1\nEND\r\n",
            "",
            "outside the dump",
        ),
        ("trace:1\ta\t{}\n", "--format kafka", "headers"),
        ("id\n(null)\n(1 row)\n", "", "null"),
        ("id\na\nb\n(1 row)\n", "--format psql", "counts other rows"),
        (" id \n----\n a\n(2 rows)\n", "", "counts other rows"),
        (
            "key;n\na;950\nb;3.400\n",
            "--column key --weight n",
            "line 3",
        ),
    ] {
        let doubts = doubts(file, flags);
        assert!(
            doubts.iter().any(|note| note.contains(words)),
            "{file}: {doubts:?}"
        );
    }
    assert_refused(
        read("BUSY currently processing crawler request\r\n", ""),
        &["line 1", "BUSY"],
    );
}

#[test]
fn output_that_is_cut_off_after_any_key_is_said_to_be() {
    for (name, flags) in [
        ("psqlrc-aligned.txt", ""),
        ("psqlrc-unaligned.txt", "--format psql"),
        ("mysql-verbose-boxed.txt", ""),
        ("memcached-metadump.txt", ""),
        ("redis-csv-scan.txt", "--format redis"),
        ("redis-json-scan.txt", ""),
    ] {
        let file = printed(name);
        let ends = (1..file.len()).filter(|&end| file[end - 1] == b'\n');
        let mut cuts = ends
            .map(|end| &file[..end])
            .filter(|cut| {
                let keys = keys(&read(cut, flags));
                keys.len() < 3 && keys.iter().any(|key| key.starts_with("user:"))
            })
            .peekable();
        assert!(
            cuts.peek().is_some() || name.starts_with("memcached"),
            "{name}"
        );
        for cut in cuts {
            let doubts = doubts(cut, flags);
            assert!(
                doubts
                    .iter()
                    .any(|note| note.contains("cut off") || note.contains("cursor")),
                "{name}: {doubts:?}"
            );
        }
    }
    assert!(doubts("mg a\r\nmg b", "")[0].contains("END is missing after line 2"));
}

#[test]
fn observations_may_have_a_header_and_may_come_from_kafka() {
    let table = read("Key\tServer\r\na\tx\r\n\t\r\nb\ty\r\n", "--routed");
    assert_eq!([keys(&table), beside(&table)], [["a", "b"], ["x", "y"]]);
    let records = read(
        "Partition:2\ta\t{}\nPartition:0\tb\t{}\n",
        "--routed --format kafka",
    );
    assert_eq!([keys(&records), beside(&records)], [["a", "b"], ["2", "0"]]);
    assert_refused(
        read("a\t{}\n", "--routed --format kafka"),
        &["line 1", "print.partition"],
    );
}

#[test]
fn redis_clis_password_warning_is_no_key() {
    let warning = "Warning: Using a password with '-a' or '-u' option on the command line \
        interface may not be safe.\r\n";
    for (reply, flags) in [
        ("a\r\n", ""),
        ("1) \"a\"\r\n", ""),
        ("\"a\"\r\n", "--format redis"),
        ("[\"0\",[\"a\"]]\n", ""),
    ] {
        let file = [warning, reply].concat().repeat(2);
        assert_eq!(keys(&read(&file, flags)), ["a", "a"], "{reply}");
        assert_eq!(doubts(&file, flags), [""; 0], "{reply}");
    }
    assert_eq!(keys(&read(warning, "--format lines")), [warning.trim()]);
}

#[test]
fn observations_lose_their_quotes_only_if_the_homes_have_them() {
    let saved = read(
        "\"key\"\t\"node\"\n\"a\"\"b\"\t\"x\"\n\"\"\t3\n",
        "--routed",
    );
    assert_eq!([keys(&saved), beside(&saved)], [["a\"b", ""], ["x", "3"]]);
    let routed = "\"vip\"\t3\n";
    assert_eq!(keys(&read(routed, "--routed")), ["\"vip\""]);
    assert!(doubts(routed, "--routed")[0].contains("--home 2"));
}
