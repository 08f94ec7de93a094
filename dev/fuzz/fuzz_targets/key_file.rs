//! Any file reads without a panic however it arrives, and saved keys read back unchanged.

#![no_main]

use std::io::{self, Read, Write};

use arbitrary::Arbitrary;
use flate2::write::GzEncoder;
use ruzstd::encoding::{CompressionLevel, compress_to_vec};
use shardwise_cli::keyfile::{Beside, Encoding, Format, Options, read_all};

#[derive(Arbitrary, Debug)]
struct Input<'a> {
    encoding: u8,
    format: u8,
    columns: u8,
    read_size: u8,
    style: Style,
    file: &'a [u8],
}

#[derive(Arbitrary, Debug)]
struct Style {
    format: u8,
    newline: u8,
    final_newline: bool,
    byte_order_mark: u8,
    compression: u8,
}

/// Gives at most `size` bytes a read, as a pipe may.
struct Trickle<'a> {
    rest: &'a [u8],
    size: usize,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let size = self.size.min(buffer.len());
        self.rest.read(&mut buffer[..size])
    }
}

fn read(file: &[u8], size: usize, options: &Options) -> (Vec<Vec<u8>>, Option<String>) {
    let batch = read_all(Trickle { rest: file, size }, options.clone());
    let beside = batch.read_beside(|_| Ok(())).unwrap();
    assert!(beside.is_empty() || beside.len() == batch.keys.len());
    let keys = (0..)
        .map_while(|index| batch.keys.get(index))
        .map(Vec::from)
        .collect();
    (keys, batch.error.map(|error| format!("{error:#}")))
}

fn pick<T: Copy>(choices: &[T], byte: u8) -> T {
    choices[usize::from(byte) % choices.len()]
}

fn read_any_bytes(input: &Input) {
    let names = [
        "",
        "hex",
        "raw",
        "utf-8",
        "utf-16le",
        "utf-16be",
        "latin1",
        "shift_jis",
    ];
    let name = pick(&names, input.encoding);
    let encoding = if name.is_empty() {
        Encoding::default()
    } else {
        name.parse().unwrap()
    };
    let formats = [
        Format::Lines,
        Format::Csv,
        Format::Json,
        Format::Redis,
        Format::Memcached,
        Format::Psql,
        Format::Copy,
        Format::Mysql,
        Format::Kafka,
    ];
    let (column, beside, no_header) = pick(
        &[
            (None, None, false),
            (Some("key"), None, false),
            (Some("id.key"), None, false),
            (Some("key"), Some("id"), false),
            (Some("key,id"), None, false),
            (None, None, true),
            (Some("2"), Some("1"), true),
            (None, Some("\t"), false),
        ],
        input.columns,
    );
    let options = Options {
        // Half the inputs are left to tell their own form.
        format: formats
            .get(usize::from(input.format) % (2 * formats.len()))
            .copied(),
        columns: Vec::from_iter(column.iter().flat_map(|it| it.split(',')).map(String::from)),
        beside: beside.map(|name| match name {
            "\t" => Beside::AfterTab,
            _ => Beside::Column(name.into()),
        }),
        no_header,
        encoding,
        ..Options::default()
    };
    let size = 1 + usize::from(input.read_size);
    let whole = read(input.file, usize::MAX, &options);
    let trickled = read(input.file, size, &options);
    let live = read(
        input.file,
        size,
        &Options {
            is_live: true,
            ..options.clone()
        },
    );
    // Only escapes and hexadecimal can spell bytes that are not text.
    let is_text = !matches!(name, "hex" | "raw")
        && !input.file.iter().any(|byte| b"\\%\x1f\xb5".contains(byte));
    for (keys, error) in [&whole, &trickled, &live] {
        assert!(!is_text || keys.iter().all(|key| str::from_utf8(key).is_ok()));
        assert!(
            !error.iter().any(|error| error.contains(char::is_control)),
            "{error:?}"
        );
    }
    // Damaged gzip gives up the keys that it has decoded, and those depend on the size of a read.
    if !input.file.starts_with(b"\x1f\x8b") {
        assert_eq!(whole, trickled);
    }
}

/// Each byte as `spell` writes it, but for letters and digits.
fn spelt(key: &str, spell: fn(u8) -> String) -> String {
    let spell = |byte: u8| {
        if byte.is_ascii_alphanumeric() {
            char::from(byte).into()
        } else {
            spell(byte)
        }
    };
    key.bytes().map(spell).collect()
}

/// The lines of `keys` in a form that can hold any text, and how to read them.
fn print(keys: &[&str], form: u8) -> (Vec<String>, Options) {
    let rows = |row: &dyn Fn(&str) -> String| Vec::from_iter(keys.iter().map(|key| row(key)));
    let under = |header: String, rows: Vec<String>| [vec![header], rows].concat();
    let object = |key: &str| serde_json::json!({"id": 1, "key": key}).to_string();
    let (lines, format, column) = match form % 9 {
        0 => (rows(&object), None, Some("key")),
        1 => (
            vec!["[".into(), rows(&object).join(","), "]".into()],
            None,
            Some("key"),
        ),
        2 => {
            let quoted = rows(&|key| spelt(key, |byte| format!("\\x{byte:02x}")));
            let numbered = quoted
                .iter()
                .zip(1..)
                .map(|(key, n)| format!("{n:2}) \"{key}\""));
            (numbered.collect(), None, None)
        }
        3 => (
            rows(&|key| format!("key={} exp=-1", spelt(key, |byte| format!("%{byte:02X}")))),
            None,
            None,
        ),
        4 => {
            let rows = rows(&|key| format!("1\t{}", spelt(key, |byte| format!("\\{byte:03o}"))));
            (
                under("id\tkey".into(), rows),
                Some(Format::Copy),
                Some("key"),
            )
        }
        5 => {
            let escaped = |key: &str| {
                let escapes = [
                    ("\\", "\\\\"),
                    ("\t", "\\t"),
                    ("\n", "\\n"),
                    ("\r", "\\r"),
                    ("\0", "\\0"),
                    ("L", "\\L"),
                ];
                escapes
                    .iter()
                    .fold(key.to_owned(), |key, (from, to)| key.replace(from, to))
                    + "\t1"
            };
            (
                under("key\tid".into(), rows(&escaped)),
                Some(Format::Mysql),
                Some("key"),
            )
        }
        _ => {
            let delimiter = pick(&[',', ';', '\t'], form);
            let rows = rows(&|key| format!("1{delimiter}\"{}\"", key.replace('"', "\"\"")));
            // A quoted cell can hold what looks like another tool's table.
            (
                under(format!("id{delimiter}key"), rows),
                Some(Format::Csv),
                Some("key"),
            )
        }
    };
    (
        lines,
        Options {
            format,
            columns: Vec::from_iter(column.map(String::from)),
            ..Options::default()
        },
    )
}

fn save(lines: &[String], style: &Style) -> Vec<u8> {
    let newline = pick(&["\n", "\r\n", "\r"], style.newline);
    let text = lines.join(newline) + if style.final_newline { newline } else { "" };
    let marked = format!("\u{feff}{text}");
    let bytes: Vec<u8> = match style.byte_order_mark % 4 {
        0 => text.into(),
        1 => marked.into(),
        2 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    };
    match style.compression % 8 {
        0 => compress_to_vec(&bytes[..], CompressionLevel::Fastest),
        1 => {
            let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
            encoder.write_all(&bytes).unwrap();
            encoder.finish().unwrap()
        }
        _ => bytes,
    }
}

fn read_saved_keys(input: &Input) {
    let texts = input.file.utf8_chunks().map(|chunk| chunk.valid());
    let keys: Vec<&str> = texts.filter(|key| !key.is_empty()).collect();
    let (lines, mut options) = print(&keys, input.style.format);
    let file = save(&lines, &input.style);
    // A NUL byte is refused unless the encoding is named.
    if keys.iter().any(|key| key.contains('\0')) {
        options.encoding = "utf-8".parse().unwrap();
    }
    let expected = keys.iter().map(|&key| key.into()).collect();
    assert_eq!(read(&file, usize::MAX, &options), (expected, None));
}

libfuzzer_sys::fuzz_target!(|input: Input| {
    read_any_bytes(&input);
    read_saved_keys(&input);
});
