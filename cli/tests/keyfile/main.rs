//! Key files as people save them.

mod accounted;
mod aligned;
mod printed;
mod round_trips;

use std::io::{self, Read};

use shardwise_cli::keyfile::{Batch, MAX_LINE_BYTES, Note, Options, read_all};

const KEYS: [&str; 3] = ["007", "café", "user:123"];

fn options(column: &str, encoding: &str) -> Options {
    Options {
        columns: Vec::from_iter((!column.is_empty()).then(|| column.into())),
        encoding: if encoding.is_empty() {
            Default::default()
        } else {
            encoding.parse().unwrap()
        },
        ..Options::default()
    }
}

fn bytes_of(batch: &Batch) -> Vec<Vec<u8>> {
    (0..batch.keys.len())
        .map(|index| batch.keys.get(index).unwrap().to_vec())
        .collect()
}

fn error_of(batch: &Batch) -> Option<String> {
    batch.error.as_ref().map(|error| format!("{error:#}"))
}

/// Gives its bytes one at a time, as a slow pipe might.
struct Trickle<R>(R);

impl<R: Read> Read for Trickle<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

fn read(file: impl AsRef<[u8]>, column: &str, encoding: &str) -> Batch {
    read_with(file.as_ref(), options(column, encoding))
}

/// Reads a file whole and in a trickle, which must agree.
fn read_with(file: &[u8], options: Options) -> Batch {
    let whole = read_all(file, options.clone());
    let trickled = read_all(Trickle(file), options);
    assert_eq!(
        (bytes_of(&whole), error_of(&whole)),
        (bytes_of(&trickled), error_of(&trickled))
    );
    whole
}

#[track_caller]
fn keys(file: impl AsRef<[u8]>, column: &str, encoding: &str) -> Vec<String> {
    let batch = read(file, column, encoding);
    assert_eq!(error_of(&batch), None);
    bytes_of(&batch)
        .into_iter()
        .map(|key| String::from_utf8(key).unwrap())
        .collect()
}

#[track_caller]
fn assert_refused(batch: Batch, parts: &[&str]) {
    let message = error_of(&batch).expect("an error");
    assert!(
        parts.iter().all(|part| message.contains(part)),
        "{message} lacks one of {parts:?}"
    );
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// The same text with other line ends, blank lines and encodings.
fn savings(clean: &str) -> Vec<Vec<u8>> {
    let spaced = format!("\n{}", clean.replace('\n', "\n\n"));
    let layouts = [clean, clean.trim_end(), &spaced];
    let texts = layouts
        .iter()
        .flat_map(|text| ["\n", "\r\n", "\r"].map(|end| text.replace('\n', end)));
    let encoded = |text: String| {
        let marked = format!("\u{feff}{text}");
        let (little, big) = (
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
        );
        [text.into_bytes(), marked.into_bytes(), little, big]
    };
    texts.flat_map(encoded).collect()
}

#[test]
fn every_saving_of_every_layout_gives_the_clean_keys() {
    let layouts = [
        ("", "007\ncafé\nuser:123\n"),
        ("user_id", "user_id\n007\n\"café\"\nuser:123\n"),
        (
            "user_id",
            "user_id,name\n007,\"Bond, J.\"\ncafé,x\nuser:123,\n",
        ),
        (
            "user_id",
            "name\tuser_id\nBond, J.\t007\n\"Big\" 5\" disk\tcafé\n\tuser:123\n",
        ),
        (
            "user_id",
            "sep=;\nn;user_id\n1,5;007\n;\n2,5;café\n3;user:123\n",
        ),
        (
            "user_id",
            "n|user_id\n1|007\n2|café\nn|user_id\n3|user:123\n",
        ),
        (
            "user_id",
            "\"n\";\"user_id\"\n\"a\nb\";\"007\"\n\"\"\"\";\"café\"\n\"\";\"user:123\"\n",
        ),
        (
            "user_id",
            "\"Users\" of May, all\n,,\nn, User ID ,x\n1,007,\n2,café,\n3,user:123,\n",
        ),
        (
            "user_id",
            "\"two\nlines\",USER-ID\n1,007\n2,café\n3,user:123\n",
        ),
        ("id", "ID,id\n1,007\n2,café\n3,user:123\n"),
        (
            "id",
            "{\"id\":\"007\"}\n{\"x\":{\"id\":1},\"id\":\"caf\\u00e9\"}\n {\"ID\": \"user:123\"}\n",
        ),
    ];
    for (column, clean) in layouts {
        for file in savings(clean) {
            assert_eq!(keys(&file, column, ""), KEYS, "{}", file.escape_ascii());
        }
    }
}

#[test]
fn nul_bytes_need_an_encoding() {
    let layouts = [
        ("", "007\r\ncafé\r\nuser:123"),
        ("k", "k,n\n007,1\ncafé,2\nuser:123,3\n"),
        (
            "k",
            "{\"k\":\"007\"}\n{\"k\":\"café\"}\n{\"k\":\"user:123\"}\n",
        ),
        (
            "k",
            "[{\"k\":\"007\"},{\"k\":\"café\"},{\"k\":\"user:123\"}]",
        ),
    ];
    for (column, text) in layouts {
        for (name, file) in [
            ("utf-16le", utf16(text, u16::to_le_bytes)),
            ("utf-16be", utf16(text, u16::to_be_bytes)),
        ] {
            let refusal = ["line 1", "NUL", "--encoding utf-16le", "--encoding utf-8"];
            assert_refused(read(&file, column, ""), &refusal);
            assert_eq!(keys(&file, column, name), KEYS);
        }
    }
    assert_refused(read("a\nb\0\n", "", ""), &["line 2", "NUL"]);
    assert_eq!(keys("a\0b\0c\0d\0", "", "utf-8"), ["a\0b\0c\0d\0"]);
}

#[test]
fn keys_are_never_trimmed_or_retyped() {
    assert_eq!(
        keys(" a\nb\t\n \n\"c\"\n1e3\n", "", ""),
        [" a", "b\t", " ", "\"c\"", "1e3"]
    );
    let table = "k,n\n a ,1\n\"x\r\n\"\"y\",2\n,3\n1.0,4\n";
    assert_eq!(keys(table, "k", ""), [" a ", "x\r\n\"y", "", "1.0"]);
    assert_eq!(keys("k\na,b;c\n\"\"\nk\n", "k", ""), ["a,b;c", "", "k"]);
    let integers = [
        "9007199254740993",
        "18446744073709551615",
        "-9223372036854775808",
    ];
    assert_eq!(
        keys(
            integers.map(|n| format!("{{\"k\":{n}}}\n")).concat(),
            "k",
            ""
        ),
        integers
    );
}

#[test]
fn surprises_are_noted_with_their_first_line() {
    let cases = [
        ("a\nb\n", "", None),
        ("k,n\na,1\n", "k", None),
        ("a\n\nb\n\n", "", Some((Note::BlankLine, 2))),
        ("a\nb \n c\n", "", Some((Note::OuterSpace, 2))),
        ("a\n\u{feff}b\n", "", Some((Note::OuterSpace, 2))),
        ("k,n\na,1\nb,2\n", "", Some((Note::LooksLikeTable, 1))),
        ("\"a\"\n\"b\"\n", "", Some((Note::Quoted, 1))),
        ("{\"k\":1}\n", "", Some((Note::LooksLikeJson, 1))),
        ("key\na\n", "", Some((Note::LooksLikeHeader, 1))),
        ("Title\nk,n\na,1\n", "k", Some((Note::Title, 2))),
        ("k,n\na,1\nk,n\n", "k", Some((Note::RepeatedHeader, 3))),
        ("k,n\na\n", "k", Some((Note::ShortRow, 2))),
        ("k,n\n,1\n", "k", Some((Note::EmptyCell, 2))),
        ("k,n\na,1\nTotal,1\n", "k", Some((Note::Total, 3))),
    ];
    for (file, column, note) in cases {
        let notes: Vec<_> = read(file, column, "").notes.iter().collect();
        assert_eq!(notes, Vec::from_iter(note), "{file:?}");
    }
}

#[test]
fn other_bytes_need_an_encoding() {
    let legacy = b"007\r\ncaf\xe9\r\nuser:123";
    assert_eq!(bytes_of(&read(legacy, "", "")), [b"007"]);
    assert_refused(
        read(legacy, "", ""),
        &["line 2", "not valid UTF-8", "--encoding NAME", "raw", "hex"],
    );
    for name in ["windows-1252", "cp1252", "Latin-1", "iso-8859-1"] {
        assert_eq!(keys(legacy, "", name), KEYS);
    }
    assert_eq!(keys(b"k\n\x8c\xae\n", "k", "shift_jis"), ["鍵"]);
    assert_eq!(bytes_of(&read(legacy, "", "raw"))[1], b"caf\xe9");
    assert_eq!(bytes_of(&read(b"\xff\xfea\n", "", "raw")), [b"\xff\xfea"]);
    assert_eq!(
        bytes_of(&read("00fF\n0x0a\n\\x\n", "", "hex")),
        [&b"\0\xff"[..], b"\n", b""]
    );
    assert_refused(
        read("00\nabc\n", "", "hex"),
        &["line 2", "\"abc\"", "hexadecimal"],
    );
    assert_refused(
        read(b"\xff\xfea\0\n\0\0\xd8\n\0", "", ""),
        &["line 2", "UTF-16LE"],
    );
    assert_refused(read(b"\xff\xfea\0\n\0b", "", ""), &["line 2", "UTF-16LE"]);
}

#[test]
fn a_file_that_could_be_misread_is_refused() {
    let cases: [(&[u8], &[&str]); 17] = [
        (
            b"Title\nid,name\n1,a\n",
            &["no column is named \"k\"", "\"id\", \"name\""],
        ),
        (b"k,n,k\n", &["line 1", "columns 1 and 3"]),
        (b"k,n\na,1\n\"b,2\nc,3\n", &["line 3", "never closed"]),
        (b"k,n\n\"a\"b,1\n", &["line 2", "closing quote"]),
        (b"k,n\na,\"1\nb,\"2\n", &["line 2", "closing quote"]),
        (b"k,n\n\"a\"b\",\"1\"\n", &["line 2", "closing quote"]),
        (b"k,n\na,b,1\n", &["line 2", "3 cells"]),
        (
            b"k,size,expiry\na,1,\ngeo:1,2,64,\n",
            &["line 3", "4 cells"],
        ),
        (b"n,k\n1\n", &["line 2", "column 2"]),
        (
            b"{\"k\":1}\n{\"id\":2}\n",
            &["line 2", "no field", "\"id\""],
        ),
        (b"{\"k\":1,\"k\":2}\n", &["line 1", "both named"]),
        (b"{\"k\":1.0}\n", &["line 1", "float"]),
        (b"{\"k\":18446744073709551616}\n", &["line 1", "integer"]),
        (b"{\"k\":\"\\ud83d\"}\n", &["line 1", "surrogate"]),
        (b"{\n\"k\":1}\n", &["line 1", "one whole object"]),
        (b"\x1f\x8b\x08\0", &["gzip"]),
        (b"\xff\xfe\0\0k\0\0\0", &["UTF-32"]),
    ];
    for (file, parts) in cases {
        assert_refused(read(file, "k", ""), parts);
    }
}

#[test]
fn line_ends_are_found_at_every_offset_among_other_control_characters() {
    let expected: Vec<_> = (1..200)
        .map(|len| "\t\x0b\x0cx".chars().cycle().take(len).collect::<String>())
        .collect();
    for end in ["\n", "\r\n", "\r", "\n\r"] {
        assert_eq!(keys(expected.join(end), "", ""), expected);
    }
}

#[test]
fn line_numbers_stay_right_across_reads() {
    for end in ["\n", "\r\n", "\r"] {
        let file = [format!("é0123{end}").repeat(100_000).as_bytes(), b"\xff"].concat();
        let batch = read_all(&file[..], Options::default());
        assert_eq!(batch.keys.len(), 100_000);
        assert_refused(batch, &["line 100001:"]);
    }
}

#[test]
fn a_line_of_16_mib_is_read_and_an_endless_one_is_refused() {
    let longest = io::repeat(b'x')
        .take(MAX_LINE_BYTES as u64)
        .chain(&b"\r\na"[..]);
    let lengths: Vec<_> = bytes_of(&read_all(longest, Options::default()))
        .iter()
        .map(Vec::len)
        .collect();
    assert_eq!(lengths, [MAX_LINE_BYTES, 1]);

    let endless_line = b"a\n".chain(io::repeat(b'x'));
    assert_refused(
        read_all(endless_line, Options::default()),
        &["line 2", "16 MiB"],
    );
    let endless_cell = b"k\n\"".chain(io::repeat(b'\n'));
    assert_refused(
        read_all(endless_cell, options("k", "")),
        &["line 2", "16 MiB"],
    );
}

#[test]
fn a_line_of_tabs_is_never_taken_for_the_header() {
    assert_refused(read("\t\t\t\nid\n", "key", ""), &["seems to be \"id\""]);
    assert_eq!(keys("\t\t\n_\n007\n", "_", ""), ["007"]);
}

#[test]
fn a_replacement_character_is_a_key_but_never_stands_for_invalid_bytes() {
    let marked = utf16("\u{feff}\u{fffd}\n", u16::to_le_bytes);
    assert_eq!(keys(marked, "", ""), ["\u{fffd}"]);
    assert_eq!(keys("\u{feff}é\n", "", "windows-1252"), ["é"]);
    assert_refused(
        read(b"a\n\x8c\n", "", "shift_jis"),
        &["line 2", "Shift_JIS"],
    );
    assert_refused(read(b"a\n\xc3", "", ""), &["line 2", "not valid UTF-8"]);
}
