//! Turns the input's encoding into UTF-8.

use std::io::{ErrorKind, Read};
use std::str::FromStr;

use anyhow::{Result, bail};
use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE};

use super::compression::{Compression, Decompressor};
use super::{Note, Notes};

pub const READ_BYTES: usize = 128 << 10;

/// Stands in for bytes that do not decode. No UTF-8 holds it, so the line is refused later, by
/// the code that knows its number.
const UNDECODABLE: u8 = 0xff;

/// What the bytes of a key file mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    /// UTF-8, or UTF-16 where the file shows it.
    #[default]
    Detect,
    /// Text whose UTF-8 is the key. A byte-order mark overrules it.
    Text(&'static encoding_rs::Encoding),
    /// The file's own bytes are the key.
    Raw,
    /// Each key is written in hexadecimal.
    Hex,
}

impl FromStr for Encoding {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let name = name.to_ascii_lowercase().replace('_', "-");
        let joined = name.replace('-', "");
        let label = match joined.as_str() {
            "raw" => return Ok(Self::Raw),
            "hex" => return Ok(Self::Hex),
            "utf8sig" => "utf-8",
            "utf16" | "utf16le" => "utf-16le",
            "utf16be" => "utf-16be",
            "cp932" => "shift_jis",
            "macroman" => "macintosh",
            other => other,
        };
        [label, &name]
            .into_iter()
            .find_map(|label| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()))
            .map(Self::Text)
            .ok_or("use raw, hex, or a name such as utf-8, utf-16le, windows-1252 or gbk".into())
    }
}

pub struct Decoder<R> {
    input: Decompressor<R>,
    encoding: Encoding,
    started: bool,
    pub notes: Notes,
    /// `None` where the bytes pass through as they are.
    transcoder: Option<encoding_rs::Decoder>,
    buffer: Vec<u8>,
}

impl<R: Read> Decoder<R> {
    pub fn new(input: R, encoding: Encoding) -> Self {
        Self {
            input: Decompressor::Unread(input),
            encoding,
            started: false,
            notes: Notes::default(),
            transcoder: None,
            buffer: vec![0; READ_BYTES],
        }
    }

    pub fn compression(&self) -> Option<Compression> {
        self.input.compression()
    }

    /// The encoding in force, which the first read may have narrowed.
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// Appends whatever input is ready, waiting only for its first byte. False at the end.
    pub fn read_into(&mut self, out: &mut Vec<u8>) -> Result<bool> {
        let mut end = self.fill(0)?;
        let mut more = end > 0;
        let mut start = 0;
        if !self.started {
            while more && needs_more_to_detect(&self.buffer[..end]) {
                let added = self.fill(end)?;
                more = added > 0;
                end += added;
            }
            start = self.detect(end)?;
            self.started = true;
        }
        let bytes = &self.buffer[start..end];
        // Decoding at most triples the size.
        out.try_reserve(bytes.len() * if self.transcoder.is_some() { 4 } else { 1 })
            .map_err(|_| shardwise::Error::out_of_memory())?;
        match &mut self.transcoder {
            Some(transcoder) => transcode(transcoder, bytes, !more, out),
            None => out.extend_from_slice(bytes),
        }
        Ok(more)
    }

    fn fill(&mut self, from: usize) -> Result<usize> {
        loop {
            match self.input.read(&mut self.buffer[from..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => return Ok(result?),
            }
        }
    }

    /// Settles the encoding from the first `len` bytes; returns the byte-order mark's length.
    fn detect(&mut self, len: usize) -> Result<usize> {
        if self.encoding == Encoding::Raw {
            return Ok(0);
        }
        let start = &self.buffer[..len];
        if let Some((_, advice)) = NOT_READABLE
            .iter()
            .find(|(mark, _)| start.starts_with(mark))
        {
            bail!("line 1: this is {advice}");
        }
        let (text, mark_len) = match (encoding_rs::Encoding::for_bom(start), self.encoding) {
            (Some(marked), _) => marked,
            (None, Encoding::Text(named)) => (named, 0),
            (None, _) => {
                let guess = unmarked_utf16(start);
                // UTF-8 with NULs in the right places looks the same, so the user is told.
                if guess.is_some() {
                    self.notes.add(Note::GuessedUtf16, 1);
                }
                (guess.unwrap_or(UTF_8), 0)
            }
        };
        if text != UTF_8 {
            self.transcoder = Some(text.new_decoder_without_bom_handling());
        }
        if self.encoding != Encoding::Hex {
            self.encoding = Encoding::Text(text);
        }
        Ok(mark_len)
    }
}

const NOT_READABLE: [(&[u8], &str); 8] = [
    (
        b"\x1f\x8b",
        "gzip twice over, or damaged; pipe it through zcat",
    ),
    (
        b"\x28\xb5\x2f\xfd",
        "compressed twice over; pipe it through zstdcat",
    ),
    (b"\xfd7zXZ\0", "xz; pipe it through xzcat"),
    (b"BZh91AY&SY", "bzip2; pipe it through bzcat"),
    (
        b"PK\x03\x04",
        "a zip file or a spreadsheet; unpack it, or save it as CSV",
    ),
    (
        b"PAR1\x15",
        "Parquet; export the key column as CSV, or use the Python package",
    ),
    (
        b"\xff\xfe\0\0",
        "UTF-32; save it as UTF-8, or pipe it through `iconv -f utf-32 -t utf-8`",
    ),
    (
        b"\0\0\xfe\xff",
        "UTF-32; save it as UTF-8, or pipe it through `iconv -f utf-32 -t utf-8`",
    ),
];

/// No key can be answered before its line ends, so waiting that long delays nothing.
fn needs_more_to_detect(start: &[u8]) -> bool {
    start.len() < 64 && !start.contains(&b'\n')
}

/// Recognises UTF-16 without a byte-order mark, which would pass for UTF-8 full of NULs.
fn unmarked_utf16(start: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let units = start[..start.len().min(4096)].as_chunks::<2>().0;
    let fits = |read: fn([u8; 2]) -> u16| {
        let count = |test: fn(u16) -> bool| units.iter().filter(|&&unit| test(read(unit))).count();
        let latin = count(|unit| unit < 0x100);
        let line_ends = count(|unit| matches!(unit, 0x0a | 0x0d));
        // In UTF-8 with a NUL here and there, most line ends have no NUL beside them.
        let line_end_bytes = units
            .as_flattened()
            .iter()
            .filter(|b| b"\n\r".contains(b))
            .count();
        units.len() >= 4
            && count(|unit| unit == 0) == 0
            && (latin == units.len() || line_ends >= 2 && line_ends * 2 > line_end_bytes)
    };
    [
        (UTF_16LE, fits(u16::from_le_bytes)),
        (UTF_16BE, fits(u16::from_be_bytes)),
    ]
    .into_iter()
    .find_map(|(encoding, fits)| fits.then_some(encoding))
}

fn transcode(decoder: &mut encoding_rs::Decoder, mut bytes: &[u8], last: bool, out: &mut Vec<u8>) {
    let mut piece = [0; 8192];
    loop {
        let (result, read, written) =
            decoder.decode_to_utf8_without_replacement(bytes, &mut piece, last);
        out.extend_from_slice(&piece[..written]);
        bytes = &bytes[read..];
        match result {
            DecoderResult::InputEmpty => return,
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(..) => out.push(UNDECODABLE),
        }
    }
}
