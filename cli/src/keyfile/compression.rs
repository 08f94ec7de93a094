//! Undoes gzip or Zstandard, where the input's first bytes show it.

use std::io::{self, BufRead, BufReader, Chain, Cursor, ErrorKind, Read};
use std::{fmt, mem};

use flate2::read::MultiGzDecoder;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    Gzip,
    Zstandard,
}

impl fmt::Display for Compression {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Gzip => "gzip",
            Self::Zstandard => "zstd",
        })
    }
}

const MARKS: [(&[u8], Compression); 3] = [
    (b"\x1f\x8b\x08", Compression::Gzip),
    (b"\x28\xb5\x2f\xfd", Compression::Zstandard),
    // pzstd starts with a frame that is to be skipped.
    (b"\x50\x2a\x4d\x18", Compression::Zstandard),
];

/// The bytes that were looked at, and then the rest.
type Rejoined<R> = Chain<Cursor<Vec<u8>>, R>;

pub enum Decompressor<R> {
    Unread(R),
    Plain(R),
    Gzip(Box<MultiGzDecoder<Rejoined<R>>>),
    Zstandard(Box<Frames<Rejoined<R>>>),
    Failed,
}

impl<R: Read> Decompressor<R> {
    pub fn compression(&self) -> Option<Compression> {
        match self {
            Self::Gzip(_) => Some(Compression::Gzip),
            Self::Zstandard(_) => Some(Compression::Zstandard),
            _ => None,
        }
    }

    /// `buffer` must have room for any mark.
    fn start(&mut self, mut input: R, buffer: &mut [u8]) -> io::Result<usize> {
        let mut len = 0;
        while MARKS
            .iter()
            .any(|(mark, _)| len < mark.len() && mark.starts_with(&buffer[..len]))
        {
            match input.read(&mut buffer[len..]) {
                Ok(0) => break,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => len += result?,
            }
        }
        let start = &buffer[..len];
        let Some((_, compression)) = MARKS.iter().find(|(mark, _)| start.starts_with(mark)) else {
            *self = Self::Plain(input);
            return Ok(len);
        };
        let input = Cursor::new(start.to_vec()).chain(input);
        *self = match compression {
            Compression::Gzip => Self::Gzip(Box::new(MultiGzDecoder::new(input))),
            Compression::Zstandard => Self::Zstandard(Box::new(Frames {
                input: BufReader::new(input),
                frame: FrameDecoder::new(),
            })),
        };
        self.read(buffer)
    }
}

impl<R: Read> Read for Decompressor<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (result, compression) = match self {
            Self::Plain(input) => return input.read(buffer),
            Self::Gzip(input) => (input.read(buffer), Compression::Gzip),
            Self::Zstandard(input) => (input.read(buffer), Compression::Zstandard),
            Self::Unread(_) | Self::Failed => match mem::replace(self, Self::Failed) {
                Self::Unread(input) => return self.start(input, buffer),
                _ => return Ok(0),
            },
        };
        result.map_err(|error| {
            let message = format!("the {compression} data is damaged or cut short: {error}");
            io::Error::new(error.kind(), message)
        })
    }
}

/// Any number of Zstandard frames, end to end.
pub struct Frames<R> {
    input: BufReader<R>,
    frame: FrameDecoder,
}

impl<R: Read> Frames<R> {
    fn start_frame(&mut self) -> io::Result<()> {
        match self.frame.reset(&mut self.input) {
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length,
                ..
            })) => {
                let skipped = io::copy(
                    &mut self.input.by_ref().take(u64::from(length)),
                    &mut io::sink(),
                )?;
                (skipped == u64::from(length))
                    .then_some(())
                    .ok_or(ErrorKind::UnexpectedEof.into())
            }
            result => result.map_err(io::Error::other),
        }
    }
}

impl<R: Read> Read for Frames<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.frame.can_collect() == 0 {
            if !self.frame.is_finished() {
                let one_block = BlockDecodingStrategy::UptoBlocks(1);
                self.frame
                    .decode_blocks(&mut self.input, one_block)
                    .map_err(io::Error::other)?;
            } else if let Some(stated) = self.frame.get_checksum_from_data()
                && self.frame.get_calculated_checksum() != Some(stated)
            {
                return Err(io::Error::other("the checksum does not match"));
            } else if self.input.fill_buf()?.is_empty() {
                return Ok(0);
            } else {
                self.start_frame()?;
            }
        }
        self.frame.read(buffer)
    }
}
