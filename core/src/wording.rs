//! Users' text as it appears in messages.

const SHOWN_CHARACTERS: usize = 64;

/// `text`, cut short and with its control characters escaped.
pub(crate) fn excerpt(text: &str) -> String {
    let mut shown = String::new();
    let mut characters = text.chars();
    for character in characters.by_ref().take(SHOWN_CHARACTERS) {
        if character.is_control() {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    if characters.next().is_some() {
        shown.push_str("...");
    }
    shown
}

pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", excerpt(text))
}

/// The end of a message about `unknown`: the nearest of the `known` names, if there are any.
pub(crate) fn suggestion<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    // Comparing only the start keeps 100,000 long names quick.
    let start = |name: &str| {
        name.chars()
            .take(SHOWN_CHARACTERS)
            .collect::<String>()
            .to_lowercase()
    };
    let unknown = start(unknown);
    let nearest = known
        .into_iter()
        .min_by_key(|name| strsim::osa_distance(&unknown, &start(name)));
    nearest.map_or_else(String::new, |name| {
        format!("; did you mean {}?", quoted(name))
    })
}
