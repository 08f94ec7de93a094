//! JSON that is safe to show in a terminal.

use std::borrow::Cow;

use shardwise::internal::needs_escape;

/// The same JSON, with each character that could move a cursor or reorder text written like `\u202e`.
/// JSON's own rules cover only the controls below the space.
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
