//! The one way that users' text is shown: in messages, in reports and in lines of output.

use std::borrow::Cow;

const SHOWN_CHARACTERS: usize = 64;

/// Whether a character could move a terminal's cursor, break a line or reorder the text around it.
fn needs_escape(character: char) -> bool {
    character.is_control()
        || matches!(
            character,
            '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
        )
}

/// `text` with each character that could move a cursor or reorder text written like `\n` or `\u{202e}`.
pub fn escaped(text: &str) -> String {
    escape_with(text, &[])
}

/// The same JSON, with what [`escaped`] changes written like `\u202e`. JSON's own rules cover only the
/// controls below the space.
pub fn escaped_json(json: &str) -> Cow<'_, str> {
    let is_raw = |character: char| character > ' ' && needs_escape(character);
    if !json.contains(is_raw) {
        return json.into();
    }
    let spelled = |character: char| match is_raw(character) {
        true => format!("\\u{:04x}", u32::from(character)),
        false => character.into(),
    };
    json.chars().map(spelled).collect()
}

/// [`escaped`], and cut short.
pub fn excerpt(text: &str) -> String {
    let (start, ellipsis) = cut_short(text);
    escaped(start) + ellipsis
}

/// An [`excerpt`] in quotes.
pub fn quoted(text: &str) -> String {
    let (start, ellipsis) = cut_short(text);
    quoted_whole(&[start, ellipsis].concat())
}

/// [`quoted`], however long.
pub(crate) fn quoted_whole(text: &str) -> String {
    format!("\"{}\"", escape_with(text, &['"', '\\']))
}

/// Appends any bytes as one field of a line, in a form that reads back: a backslash is doubled, and
/// what [`escaped`] changes or is not UTF-8 is written like `\t` or `\xff`.
pub fn escape_line(bytes: &[u8], out: &mut Vec<u8>) {
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            let mut buffer = [0; 4];
            let encoded = character.encode_utf8(&mut buffer).as_bytes();
            if character == '\\' || needs_escape(character) {
                out.extend(encoded.escape_ascii());
            } else {
                out.extend_from_slice(encoded);
            }
        }
        out.extend(chunk.invalid().escape_ascii());
    }
}

fn escape_with(text: &str, also: &[char]) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if needs_escape(character) || also.contains(&character) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

fn cut_short(text: &str) -> (&str, &'static str) {
    match text.char_indices().nth(SHOWN_CHARACTERS) {
        Some((end, _)) => (&text[..end], "..."),
        None => (text, ""),
    }
}
