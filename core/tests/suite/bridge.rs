//! Holds the numbers that Node, Java and Go know the bridge by to the core's. `make schema` writes them.

use shardwise::internal::{Argument, Call, route_words, typed_keys};
use shardwise::{Cluster, ErrorCode};

use crate::support::{assert_current, router};

const NOTICE: &str =
    "// Written by `make schema` from core/src/bridge/, which says what each name means.\n";

const ROUTE_WORDS: [(&str, usize); 9] = [
    ("Counter", route_words::COUNTER),
    ("EpochLow", route_words::EPOCH_LOW),
    ("EpochHigh", route_words::EPOCH_HIGH),
    ("WriteCount", route_words::WRITE_COUNT),
    ("CopyCount", route_words::COPY_COUNT),
    ("ReadCount", route_words::READ_COUNT),
    ("Homes", route_words::HOMES),
    ("MaxWords", route_words::MAX_WORDS),
    ("Maps", route_words::MAPS),
];

const COLUMN_KINDS: [(&str, u8); 10] = [
    ("Bytes", typed_keys::BYTES),
    ("Signed", typed_keys::SIGNED),
    ("Unsigned", typed_keys::UNSIGNED),
    ("Uuid", typed_keys::UUID),
    ("Date", typed_keys::DATE),
    ("Timestamp", typed_keys::TIMESTAMP),
    ("Other", typed_keys::OTHER),
    ("List", typed_keys::LIST),
    ("LoneSurrogate", typed_keys::LONE_SURROGATE),
    ("WideInteger", typed_keys::WIDE_INTEGER),
];

fn each_kind(line: impl Fn(&str, u8) -> String) -> String {
    String::from_iter(COLUMN_KINDS.map(|(name, kind)| line(name, kind)))
}

fn each_call(line: impl Fn(&str, usize) -> String) -> String {
    let calls = Call::ALL.iter().enumerate();
    String::from_iter(calls.map(|(number, call)| line(&format!("{call:?}"), number)))
}

fn each_word(line: impl Fn(&str, usize) -> String) -> String {
    String::from_iter(ROUTE_WORDS.map(|(name, position)| line(name, position)))
}

/// `WithNodes` becomes `WITH_NODES`.
fn constant(name: &str) -> String {
    let mut constant = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && !constant.is_empty() {
            constant.push('_');
        }
        constant.push(letter.to_ascii_uppercase());
    }
    constant
}

#[test]
fn nodes_numbers_are_current() {
    let field = |name: &str, number| format!("  {}: {number},\n", constant(name));
    let (calls, words) = (each_call(field), each_word(field));
    let text = format!(
        "{NOTICE}\nconst Call = Object.freeze({{\n{calls}}});\n\n\
         const RouteWords = Object.freeze({{\n{words}}});\n\n\
         module.exports = {{ Call, RouteWords }};\n"
    );
    assert_current("bindings-node/lib/bridge.cjs", &text);
}

#[test]
fn javas_numbers_are_current() {
    let folder = "bindings-java/src/main/java/io/shardwise";
    let calls = each_call(|name, _| format!("  {},\n", constant(name)));
    let text = format!("{NOTICE}package io.shardwise;\n\nenum Call {{\n{calls}}}\n");
    assert_current(&format!("{folder}/Call.java"), &text);

    let words = each_word(|name, at| format!("  static final int {} = {at};\n", constant(name)));
    let text = format!(
        "{NOTICE}package io.shardwise;\n\n\
         final class RouteWords {{\n{words}\n  private RouteWords() {{}}\n}}\n"
    );
    assert_current(&format!("{folder}/RouteWords.java"), &text);

    let kinds =
        each_kind(|name, kind| format!("  static final byte {} = {kind};\n", constant(name)));
    let text = format!(
        "{NOTICE}package io.shardwise;\n\n\
         final class ColumnKind {{\n{kinds}\n  private ColumnKind() {{}}\n}}\n"
    );
    assert_current(&format!("{folder}/ColumnKind.java"), &text);
}

#[test]
fn gos_numbers_are_current() {
    let calls = each_call(|name, number| format!("const Call{name} Call = {number}\n"));
    let words = each_word(|name, position| format!("const Route{name} = {position}\n"));
    let kinds = each_kind(|name, kind| format!("const Column{name} = {kind}\n"));
    let text = format!(
        "{NOTICE}\npackage native\n\n// Call is one of the core's calls.\ntype Call uint32\n\n\
         {calls}\n{words}\n{kinds}"
    );
    assert_current("bindings-go/internal/native/bridge.go", &text);
}

#[test]
fn each_call_has_one_subject_and_fails_on_the_others() {
    let router = router(serde_json::json!({"nodes": ["a"]}));
    let cluster = Cluster::from_json(router.to_json()).unwrap();
    for call in Call::ALL {
        let errors = [
            call.change_router(&router, Argument::default()).err(),
            call.ask_router(&router, Argument::default()).err(),
            call.ask_cluster(&cluster, Argument::default()).err(),
        ];
        let codes = errors.iter().flatten().map(|error| error.code());
        let misplaced = codes.filter(|&code| code == ErrorCode::Internal).count();
        assert_eq!(misplaced, 2, "{call:?}");
    }
    let unknown = Call::numbered(Call::ALL.len()).unwrap_err();
    assert_eq!(unknown.code(), ErrorCode::Internal);
}
