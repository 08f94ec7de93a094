//! Columns whose rows all have one width: integers, UUIDs, times, and NumPy's padded strings.

use shardwise::internal::{PlainKey, convert};
use shardwise::{Error, Key, Keys, Result};

use crate::key::typed::Typed;

/// Row `i` is the `width` bytes at `first + i * stride`.
pub struct Cells<'a> {
    bytes: &'a [u8],
    first: usize,
    stride: isize,
    width: usize,
    pub count: usize,
}

impl<'a> Cells<'a> {
    /// With a negative `stride`, the first row is at the end of `bytes`.
    pub fn new(bytes: &'a [u8], stride: isize, width: usize, count: usize) -> Self {
        Self {
            bytes,
            first: if stride < 0 { bytes.len() - width } else { 0 },
            stride,
            width,
            count,
        }
    }

    #[inline]
    pub fn get(&self, row: usize) -> &[u8] {
        &self.bytes[self.first.wrapping_add_signed(self.stride * row as isize)..][..self.width]
    }
}

/// An integer of 1, 2, 4 or 8 bytes in this machine's byte order.
#[inline]
pub fn integer(cell: &[u8], signed: bool) -> i128 {
    if let Ok(word) = cell.try_into() {
        return match signed {
            true => i64::from_ne_bytes(word).into(),
            false => u64::from_ne_bytes(word).into(),
        };
    }
    let bits = match *cell {
        [a] => a.into(),
        [a, b] => u16::from_ne_bytes([a, b]).into(),
        _ => u32::from_ne_bytes(cell.try_into().expect("1, 2, 4 or 8 bytes")),
    };
    let unused = 32 - 8 * cell.len();
    match signed {
        true => ((bits << unused) as i32 >> unused).into(),
        false => bits.into(),
    }
}

/// Cells that are integers, and whether they are signed.
pub struct Integers<'a>(pub &'a Cells<'a>, pub bool);

impl Keys for Integers<'_> {
    fn count(&self) -> usize {
        self.0.count
    }

    fn with_key<R>(&self, row: usize, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        Content::Integer { signed: self.1 }.with_key(self.0.get(row), read)
    }

    #[inline(always)]
    fn integer_at(&self, row: usize) -> Option<i128> {
        Some(integer(self.0.get(row), self.1))
    }
}

#[derive(Clone, Copy)]
pub enum Content {
    Integer {
        signed: bool,
    },
    Bytes,
    Uuid,
    /// A signed count of ticks since 1970, each of so many nanoseconds.
    Time {
        tick: i64,
    },
    /// NumPy's `S`: trailing NULs are padding.
    PaddedBytes,
    /// NumPy's `U`: 32-bit code points, padded likewise.
    PaddedText,
}

impl Content {
    #[inline]
    pub fn with_key<R>(self, cell: &[u8], read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        match self {
            Self::Integer { signed } => {
                Ok(PlainKey::Integer(integer(cell, signed)).with_bytes(read))
            }
            Self::Bytes => Ok(read(cell)),
            Self::Uuid => Typed::Uuid(u128::from_be_bytes(cell.try_into().expect("16 bytes")))
                .with_bytes(read),
            Self::Time { tick } => {
                let ticks = integer(cell, true) as i64;
                Typed::Time { ticks, tick }.with_bytes(read)
            }
            Self::PaddedBytes => Ok(read(unpadded(cell, 0))),
            Self::PaddedText => with_utf8(unpadded(cell.as_chunks().0, [0; 4]), read),
        }
    }
}

fn unpadded<T: PartialEq>(units: &[T], padding: T) -> &[T] {
    let last = units.iter().rposition(|unit| *unit != padding);
    &units[..last.map_or(0, |last| last + 1)]
}

fn with_utf8<R>(code_points: &[[u8; 4]], read: impl FnOnce(&[u8]) -> R) -> Result<R> {
    let (mut on_stack, mut on_heap);
    let room = code_points.len() * 4;
    let utf8: &mut [u8] = if room <= 256 {
        on_stack = [0; 256];
        &mut on_stack
    } else {
        on_heap = convert::zeroed(room)?;
        &mut on_heap
    };
    let mut length = 0;
    for &code_point in code_points {
        let character = char::from_u32(u32::from_ne_bytes(code_point));
        let character = character.ok_or_else(Error::lone_surrogate)?;
        length += character.encode_utf8(&mut utf8[length..]).len();
    }
    Ok(read(&utf8[..length]))
}
