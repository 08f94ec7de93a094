//! Matches column names, and shows users' text in messages.

use anyhow::{Result, bail};
use shardwise::internal;

/// Whether two column names are the same but for case, spaces and punctuation between words.
pub fn same_name(a: &str, b: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = char> {
        name.chars()
            .filter(|&c| !c.is_whitespace() && !matches!(c, '_' | '-' | '"' | '\u{feff}'))
            .flat_map(char::to_lowercase)
    }
    letters(a).eq(letters(b))
}

/// Which of `names` is `wanted`. An exact match beats a loose one; a tie is an error.
pub fn find_name(names: &[impl AsRef<str>], wanted: &str) -> Result<Option<usize>> {
    for is_match in [|a: &str, b: &str| a == b, same_name] {
        let mut found = (0..names.len()).filter(|&i| is_match(names[i].as_ref(), wanted));
        match (found.next(), found.next()) {
            (Some(first), Some(second)) => bail!(
                "columns {} and {} are both named {}; rename one",
                first + 1,
                second + 1,
                quoted(wanted)
            ),
            (Some(only), None) => return Ok(Some(only)),
            _ => {}
        }
    }
    Ok(None)
}

/// The start of a user's text, safe to put in a message.
pub fn quoted(text: impl AsRef<[u8]>) -> String {
    // More than is ever shown, and far less than a line can be.
    let text = text.as_ref();
    internal::quoted(&String::from_utf8_lossy(&text[..text.len().min(1024)]))
}

pub fn quoted_list(names: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 20;
    let list: Vec<_> = names
        .iter()
        .take(SHOWN)
        .map(|name| quoted(name.as_ref()))
        .collect();
    list.join(", ") + if names.len() > SHOWN { ", …" } else { "" }
}
