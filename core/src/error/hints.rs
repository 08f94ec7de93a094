//! "Did you mean", for a name that is close to a known one.

use super::quoting::quoted;

/// Slips of the keyboard that a hint allows for: one for every three characters, up to this many.
const MOST_SLIPS: usize = 3;
/// Names that differ over a longer stretch are not compared, which keeps 100,000 long ones quick.
const LONGEST_DIFFERENCE: usize = 24;

/// The end of a message about `unknown`: the nearest of the `known` names, if one is close.
pub(crate) fn suggestion<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let allowed = MOST_SLIPS.min(unknown.chars().count() / 3);
    let unknown = unknown.to_lowercase();
    let distances = known
        .into_iter()
        .filter_map(|name| Some((slips(&unknown, &name.to_lowercase())?, name)));
    match distances.min_by_key(|&(slips, _)| slips) {
        Some((slips, name)) if slips <= allowed => format!("; did you mean {}?", quoted(name)),
        _ => String::new(),
    }
}

fn slips(left: &str, right: &str) -> Option<usize> {
    let (mut left, mut right) = (left.chars(), right.chars());
    while left
        .clone()
        .next()
        .is_some_and(|c| right.as_str().starts_with(c))
    {
        (_, _) = (left.next(), right.next());
    }
    while left
        .clone()
        .next_back()
        .is_some_and(|c| right.as_str().ends_with(c))
    {
        (_, _) = (left.next_back(), right.next_back());
    }
    let (left, right) = (left.as_str(), right.as_str());
    (left.len().max(right.len()) <= LONGEST_DIFFERENCE).then(|| strsim::osa_distance(left, right))
}
