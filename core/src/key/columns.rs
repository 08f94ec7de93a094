//! A key of several columns: they are joined by colons, and a backslash stands before each colon or
//! backslash inside a column.

use super::typed::KeyBytes;

pub(super) const SEPARATOR: u8 = b':';
pub(super) const ESCAPE: u8 = b'\\';

#[inline]
pub(super) fn needs_escape(byte: u8) -> bool {
    matches!(byte, SEPARATOR | ESCAPE)
}

/// A column without its escapes, and what follows its colon if it has one.
type Split<'column, 'key> = (&'column [u8], Option<&'key [u8]>);

/// `None` for a backslash that escapes nothing. A column that has escapes is copied to `unescaped`.
#[inline]
pub(super) fn first_column<'column, 'key: 'column>(
    mut text: &'key [u8],
    unescaped: &'column mut KeyBytes,
) -> Option<Split<'column, 'key>> {
    unescaped.clear();
    loop {
        let end = memchr::memchr2(SEPARATOR, ESCAPE, text).unwrap_or(text.len());
        let (plain, rest) = text.split_at(end);
        if let [ESCAPE, after @ ..] = rest {
            let &escaped = after.first().filter(|&&byte| needs_escape(byte))?;
            unescaped.extend_from_slice(plain);
            unescaped.push(escaped);
            text = &after[1..];
        } else if unescaped.is_empty() {
            return Some((plain, rest.get(1..)));
        } else {
            unescaped.extend_from_slice(plain);
            return Some((unescaped, rest.get(1..)));
        }
    }
}
