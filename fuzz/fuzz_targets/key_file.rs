//! Any file reads without a panic however it arrives, and saved keys read back unchanged.

#![no_main]

use std::io::{self, Read};

use arbitrary::Arbitrary;
use shardwise_cli::keyfile::{Encoding, Note, Options, read_all};

#[derive(Arbitrary, Debug)]
struct Input<'a> {
    encoding: u8,
    has_column: bool,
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
    let options = Options {
        column: input.has_column.then(|| "key".into()),
        encoding,
        ..Options::default()
    };
    let whole = read(input.file, usize::MAX, &options);
    let trickled = read(input.file, 1 + usize::from(input.read_size), &options);
    for (keys, error) in [&whole, &trickled] {
        assert!(
            matches!(name, "hex" | "raw") || keys.iter().all(|key| str::from_utf8(key).is_ok())
        );
        assert!(
            !error.iter().any(|error| error.contains(char::is_control)),
            "{error:?}"
        );
    }
    // These two guess unmarked UTF-16 from the first read.
    if !matches!(name, "" | "hex") {
        assert_eq!(whole, trickled);
    }
}

/// Saves `keys` in a format that can hold any text, under the name `key`.
fn save(keys: &[&str], style: &Style) -> Vec<u8> {
    let lines: Vec<String> = match pick(&[Some(','), Some(';'), Some('\t'), None], style.format) {
        None => keys
            .iter()
            .map(|key| serde_json::json!({"id": 1, "key": key}).to_string())
            .collect(),
        Some(delimiter) => {
            let row = |key: &&str| format!("1{delimiter}\"{}\"", key.replace('"', "\"\""));
            [format!("id{delimiter}key")]
                .into_iter()
                .chain(keys.iter().map(row))
                .collect()
        }
    };
    let newline = pick(&["\n", "\r\n", "\r"], style.newline);
    let text = lines.join(newline) + if style.final_newline { newline } else { "" };
    let marked = format!("\u{feff}{text}");
    match style.byte_order_mark % 4 {
        0 => text.into(),
        1 => marked.into(),
        2 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    }
}

fn read_saved_keys(input: &Input) {
    let texts = input.file.utf8_chunks().map(|chunk| chunk.valid());
    let keys: Vec<&str> = texts.filter(|key| !key.is_empty()).collect();
    let file = save(&keys, &input.style);
    let mut options = Options {
        column: Some("key".into()),
        ..Options::default()
    };
    // NULs can make UTF-8 pass for UTF-16. The reader must then say so, and its advice must work.
    let notes = read_all(&file[..], options.clone()).notes;
    if notes.iter().any(|(note, _)| note == Note::GuessedUtf16) {
        assert!(keys.iter().any(|key| key.contains('\0')));
        options.encoding = "utf-8".parse().unwrap();
    }
    let expected = keys.iter().map(|&key| key.into()).collect();
    assert_eq!(read(&file, usize::MAX, &options), (expected, None));
}

libfuzzer_sys::fuzz_target!(|input: Input| {
    read_any_bytes(&input);
    read_saved_keys(&input);
});
