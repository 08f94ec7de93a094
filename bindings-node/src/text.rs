//! A JavaScript string as UTF-8. Strings are read as UTF-16: that is the quickest copy V8 makes,
//! and the only one in which a lone surrogate shows.

use shardwise::Result;
use shardwise::internal::convert;

use crate::host::Value;

const SHORT_UNITS: usize = 64;
const STACK_UNITS: usize = 256;

/// What came of copying a string into a buffer.
pub enum Copied {
    Whole(usize),
    Cut,
}

/// Passes a string's UTF-8 to `read`; `None` for another type.
#[inline]
pub fn with_text<R>(value: Value, read: impl FnOnce(&[u8]) -> R) -> Option<Result<R>> {
    let mut units = [0; SHORT_UNITS];
    Some(match value.copy_utf16(&mut units)? {
        // Going over the whole array takes a few vector instructions and no branch.
        Copied::Whole(length) if is_ascii(&units) => {
            Ok(read(&units.map(|unit| unit as u8)[..length]))
        }
        Copied::Whole(length) => convert::with_utf16(&units[..length], read),
        Copied::Cut => with_long_text(value, read),
    })
}

#[inline]
pub fn is_ascii(units: &[u16]) -> bool {
    units.iter().fold(0, |bits, unit| bits | unit) < 0x80
}

#[inline(never)]
fn with_long_text<R>(value: Value, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
    let mut units = [0; STACK_UNITS];
    if let Some(Copied::Whole(length)) = value.copy_utf16(&mut units) {
        return convert::with_utf16(&units[..length], read);
    }
    // For a long text UTF-8 takes the least memory, and is exact unless it holds U+FFFD.
    let text = value.lossy_utf8()?;
    if str::from_utf8(&text).is_ok_and(|text| !text.contains(char::REPLACEMENT_CHARACTER)) {
        return Ok(read(&text));
    }
    let mut units = convert::zeroed(text.len() + 2)?;
    let Some(Copied::Whole(length)) = value.copy_utf16(&mut units) else {
        unreachable!("a string has no more UTF-16 units than UTF-8 bytes");
    };
    convert::with_utf16(&units[..length], read)
}
