//! Each tool's backslash escapes.

use std::borrow::Cow;

/// Given what follows a backslash: the byte that is meant, and how many bytes say so. `None` keeps
/// the backslash.
pub type Escapes = fn(&[u8]) -> Option<(u8, usize)>;

pub fn unescape(text: &[u8], escapes: Escapes) -> Cow<'_, [u8]> {
    replace(text, b'\\', escapes)
}

/// `%3A` and the like, as in a URL. A `+` is itself.
pub fn percent_decode(text: &[u8]) -> Cow<'_, [u8]> {
    replace(text, b'%', |after| number(after, 16, 2..=2))
}

pub fn undouble_quotes(text: &[u8]) -> Cow<'_, [u8]> {
    replace(text, b'"', |after| {
        after.starts_with(b"\"").then_some((b'"', 1))
    })
}

/// cqlsh writes the characters up to U+00A0 that it does not print as `\xNN`, so those from 0x80 on
/// stand for a character and not for a byte.
pub fn cqlsh_decode(text: &[u8]) -> Cow<'_, [u8]> {
    if !text.contains(&b'\\') {
        return text.into();
    }
    let mut value = String::new();
    for chunk in unescape(text, route).utf8_chunks() {
        value += chunk.valid();
        value.extend(chunk.invalid().iter().copied().map(char::from));
    }
    value.into_bytes().into()
}

fn replace(mut text: &[u8], mark: u8, escapes: Escapes) -> Cow<'_, [u8]> {
    if !text.contains(&mark) {
        return text.into();
    }
    let mut bytes = Vec::with_capacity(text.len());
    while let [first, rest @ ..] = text {
        let (byte, len) = (*first == mark)
            .then(|| escapes(rest))
            .flatten()
            .unwrap_or((*first, 0));
        bytes.push(byte);
        text = &rest[len..];
    }
    bytes.into()
}

/// The byte that the leading digits give, and their count.
fn number(text: &[u8], radix: u32, digits: std::ops::RangeInclusive<usize>) -> Option<(u8, usize)> {
    let values = text
        .iter()
        .take(*digits.end())
        .map_while(|&byte| char::from(byte).to_digit(radix));
    let (value, len) = values.fold((0, 0), |(value, len), digit| {
        (value * radix + digit, len + 1)
    });
    digits.contains(&len).then_some((value as u8, len))
}

pub fn route(after: &[u8]) -> Option<(u8, usize)> {
    match after {
        [b'x', digits @ ..] => number(digits, 16, 2..=2).map(|(byte, len)| (byte, 1 + len)),
        [b't', ..] => Some((b'\t', 1)),
        [b'n', ..] => Some((b'\n', 1)),
        [b'r', ..] => Some((b'\r', 1)),
        [b'\\', ..] => Some((b'\\', 1)),
        _ => None,
    }
}

pub fn redis(after: &[u8]) -> Option<(u8, usize)> {
    match after {
        [b'a', ..] => Some((0x07, 1)),
        [b'b', ..] => Some((0x08, 1)),
        _ => route(after).or_else(|| itself(after)),
    }
}

pub fn copy(after: &[u8]) -> Option<(u8, usize)> {
    match after {
        [b'0'..=b'7', ..] => number(after, 8, 1..=3),
        [b'x', digit, ..] if digit.is_ascii_hexdigit() => {
            number(&after[1..], 16, 1..=2).map(|(byte, len)| (byte, 1 + len))
        }
        [b'b', ..] => Some((0x08, 1)),
        [b'v', ..] => Some((0x0b, 1)),
        [b'f', ..] => Some((0x0c, 1)),
        _ => route(after).or_else(|| itself(after)),
    }
}

pub fn mysql(after: &[u8]) -> Option<(u8, usize)> {
    match after {
        [b'0', ..] => Some((0, 1)),
        [b'b', ..] => Some((0x08, 1)),
        [b'Z', ..] => Some((0x1a, 1)),
        [b'x', ..] => itself(after),
        _ => route(after).or_else(|| itself(after)),
    }
}

fn itself(after: &[u8]) -> Option<(u8, usize)> {
    Some((*after.first()?, 1))
}

/// Where the first `wanted` stands that no backslash escapes.
pub fn find_unescaped(text: &[u8], wanted: u8) -> Option<usize> {
    let mut index = 0;
    loop {
        index += memchr::memchr2(wanted, b'\\', text.get(index..)?)?;
        if text[index] == wanted {
            return Some(index);
        }
        index += 2;
    }
}
