//! Any keys that a form can hold, written as its tool writes them, are read back.

use proptest::prelude::*;
use serde_json::json;

use crate::printed::{keys, read};

fn each(keys: &[String], write: impl Fn(&str) -> String) -> String {
    keys.iter().map(|key| write(key)).collect()
}

fn each_byte(key: &str, write: impl Fn(u8) -> String) -> String {
    key.bytes().map(write).collect()
}

fn in_redis_quotes(key: &str) -> String {
    let spelled = each_byte(key, |byte| match byte {
        b'"' | b'\\' | b'\n' | b'\r' | b'\t' => byte.escape_ascii().to_string(),
        b' '..=b'~' => char::from(byte).into(),
        _ => format!("\\x{byte:02x}"),
    });
    format!("\"{spelled}\"")
}

fn with_backslashes(key: &str) -> String {
    key.replace('\\', "\\\\")
        .replace('\t', "\\t")
        .replace('\n', "\\n")
}

/// Each form's flags, and the file.
fn with_escapes(keys: &[String]) -> Vec<(&'static str, String)> {
    let numbered = keys
        .iter()
        .zip(1..)
        .map(|(key, number)| format!("{number}) {}\n", in_redis_quotes(key)));
    let percent = |key: &str| each_byte(key, |byte| format!("%{byte:02X}"));
    vec![
        ("", numbered.collect()),
        (
            "--format redis",
            format!(
                "\"0\"{}\n",
                each(keys, |key| format!(",{}", in_redis_quotes(key)))
            ),
        ),
        ("", format!("{}\n", json!(["0", keys]))),
        ("", json!(keys).to_string()),
        (
            "--column id",
            each(keys, |key| format!("{}\n", json!({"id": {"$oid": key}}))),
        ),
        (
            "",
            format!(
                "OK\r\n{}END\r\n",
                each(keys, |key| format!("key={} exp=-1 la=1\n", percent(key)))
            ),
        ),
        (
            "--column id",
            format!(
                "id,n\n{}",
                each(keys, |key| format!("\"{}\",1\n", key.replace('"', "\"\"")))
            ),
        ),
        (
            "--format copy --no-header",
            each(keys, |key| {
                format!("{}\t1\n", with_backslashes(key).replace('\r', "\\r"))
            }),
        ),
        (
            "--format mysql --column id",
            format!(
                "id\tn\n{}",
                each(keys, |key| format!("{}\t1\n", with_backslashes(key)))
            ),
        ),
        (
            "--routed",
            each(keys, |key| {
                format!("{}\t1\n", with_backslashes(key).replace('\r', "\\r"))
            }),
        ),
    ]
}

fn without_escapes(keys: &[String]) -> Vec<(&'static str, String)> {
    let footer = format!("({} rows)\nTime: 1.5 ms\n", keys.len());
    let (dashes, padded) = ("-".repeat(14), each(keys, |key| format!("| {key:12} |\n")));
    vec![
        ("--format lines", each(keys, |key| format!("{key}\n"))),
        (
            "",
            format!("{}EN\r\n", each(keys, |key| format!("mg {key}\r\n"))),
        ),
        (
            "--format kafka",
            each(keys, |key| format!("Offset:7\t{key}\t{{}}\n")),
        ),
        (
            "",
            format!("SET\nid\n{}{footer}", each(keys, |key| format!("{key}\n"))),
        ),
        (
            "",
            format!(
                "SET\n{:^14}\n{dashes}\n{}{footer}",
                "id",
                each(keys, |key| format!(" {key}\n"))
            ),
        ),
        (
            "",
            format!(
                "+{dashes}+\n| {:12} |\n+{dashes}+\n{padded}+{dashes}+\n",
                "id"
            ),
        ),
    ]
}

proptest! {
    #[test]
    fn forms_with_escapes_hold_any_text(written in prop::collection::vec("[a0-9é😂 \t\r\n\"\\\\,|%:()-]{0,12}", 1..8)) {
        for (flags, file) in with_escapes(&written) {
            prop_assert_eq!(&keys(&read(&file, flags)), &written, "{}", file);
        }
    }

    #[test]
    fn the_others_hold_any_word(written in prop::collection::vec("[a0-9é\"\\\\,|%:()+-]{1,12}", 1..8)) {
        for (flags, file) in without_escapes(&written) {
            prop_assert_eq!(&keys(&read(&file, flags)), &written, "{}", file);
        }
    }
}
