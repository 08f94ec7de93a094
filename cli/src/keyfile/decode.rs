//! Turns the input's encoding into UTF-8.

use std::io::{ErrorKind, Read};
use std::str::FromStr;

use anyhow::{Result, bail};
use encoding_rs::{DecoderResult, UTF_8};
use memchr::memchr;

use super::compression::{Compression, Decompressor};

pub const READ_BYTES: usize = 128 << 10;

/// Stands in for bytes that do not decode. UTF-8 never holds this byte, so [`Encoding::check`] can
/// refuse the line later, when the line's number is known.
const UNDECODABLE: u8 = 0xff;

/// What the bytes of a key file mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    /// The user named no encoding: the file is UTF-8, or what its byte-order mark says.
    #[default]
    Unnamed,
    /// Text whose UTF-8 is the key. A byte-order mark overrules it.
    Text(&'static encoding_rs::Encoding),
    /// The file's own bytes are the key.
    Raw,
    /// Each key is written in hexadecimal.
    Hex,
}

impl Encoding {
    /// Refuses decoded text that was not valid in this encoding.
    pub(super) fn check(self, decoded: &[u8]) -> Result<()> {
        // Without a byte-order mark, UTF-16 would pass for UTF-8 that is full of NUL bytes.
        if self == Self::Unnamed && memchr(0, decoded).is_some() {
            bail!(
                "this has a NUL byte; if the file is UTF-16, say --encoding utf-16le or --encoding \
                 utf-16be, and if the keys hold NUL bytes, say --encoding utf-8"
            );
        }
        if self != Self::Raw && memchr(UNDECODABLE, decoded).is_some() {
            bail!(
                "this is not valid {}; name the file's encoding with --encoding NAME (such as \
                 windows-1252), or read binary keys with --encoding raw or --encoding hex",
                self.text().name()
            );
        }
        Ok(())
    }

    fn text(self) -> &'static encoding_rs::Encoding {
        match self {
            Self::Text(named) => named,
            _ => UTF_8,
        }
    }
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
            // This decoder follows a byte-order mark, and removes it.
            transcoder: (encoding != Encoding::Raw).then(|| encoding.text().new_decoder()),
            buffer: vec![0; READ_BYTES],
        }
    }

    pub fn compression(&self) -> Option<Compression> {
        self.input.compression()
    }

    /// The encoding in force, which a byte-order mark in the first read may have changed.
    pub fn encoding(&self) -> Encoding {
        match self.transcoder.as_ref().map(encoding_rs::Decoder::encoding) {
            Some(marked) if marked != self.encoding.text() && self.encoding != Encoding::Hex => {
                Encoding::Text(marked)
            }
            _ => self.encoding,
        }
    }

    /// Appends whatever input is ready, waiting only for its first byte. False at the end.
    pub fn read_into(&mut self, out: &mut Vec<u8>) -> Result<bool> {
        let mut end = self.fill(0)?;
        let mut more = end > 0;
        if !self.started && self.encoding != Encoding::Raw {
            // No key can be answered before its line ends, so waiting that long delays nothing.
            while more && end < 64 && !self.buffer[..end].contains(&b'\n') {
                let added = self.fill(end)?;
                more = added > 0;
                end += added;
            }
            refuse_unreadable(&self.buffer[..end])?;
            self.started = true;
        }
        let bytes = &self.buffer[..end];
        match &mut self.transcoder {
            Some(transcoder) => transcode(transcoder, bytes, !more, out)?,
            None => append(bytes, out)?,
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
}

/// The first bytes of files that are not text, and what to do with such a file.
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

fn refuse_unreadable(start: &[u8]) -> Result<()> {
    match NOT_READABLE
        .iter()
        .find(|(mark, _)| start.starts_with(mark))
    {
        Some((_, advice)) => bail!("line 1: this is {advice}"),
        None => Ok(()),
    }
}

/// This uses encoding_rs directly, because its `Read` adapters turn invalid bytes into U+FFFD,
/// and the key would then be routed as another key.
fn transcode(
    decoder: &mut encoding_rs::Decoder,
    mut bytes: &[u8],
    last: bool,
    out: &mut Vec<u8>,
) -> Result<()> {
    out.try_reserve(bytes.len())
        .map_err(shardwise::Error::from)?;
    let mut piece = [0; 8192];
    loop {
        let (result, read, written) =
            decoder.decode_to_utf8_without_replacement(bytes, &mut piece, last);
        append(&piece[..written], out)?;
        bytes = &bytes[read..];
        match result {
            DecoderResult::InputEmpty => return Ok(()),
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(..) => append(&[UNDECODABLE], out)?,
        }
    }
}

pub fn append(bytes: &[u8], out: &mut Vec<u8>) -> Result<()> {
    out.try_reserve(bytes.len())
        .map_err(shardwise::Error::from)?;
    out.extend_from_slice(bytes);
    Ok(())
}
