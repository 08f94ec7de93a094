//! Hints for an unknown name: the known one that it is close to, or our word for another library's.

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

/// Words that other libraries use, the field that does their job here, and where that field goes.
const OTHER_WORDS: [(&[&str], &str, &str); 5] = [
    (
        &["vnodes", "virtualnodes", "numtokens"],
        "points",
        "a ring's virtual nodes are its points",
    ),
    (
        &["weight", "weights"],
        "nodes",
        r#"each node has its own weight, as in "nodes": [{"name": "a", "weight": 2}]"#,
    ),
    (&["servers", "hosts"], "nodes", "list them in nodes"),
    (&["partitioner"], "algorithm", "name it as the algorithm"),
    (
        &["partitions", "buckets"],
        "shards",
        "their count is shards",
    ),
];

/// The end of a message about a field that is another library's word for one that `is_known`.
pub(crate) fn our_word(unknown: &str, is_known: impl Fn(&str) -> bool) -> Option<String> {
    let word = unknown.to_lowercase().replace(['_', '-'], "");
    let mut entries = OTHER_WORDS.iter();
    let (.., hint) = entries.find(|(words, ours, _)| words.contains(&&*word) && is_known(ours))?;
    Some(format!("; {hint}"))
}

/// As [`suggestion`], for an algorithm.
pub(crate) fn algorithm_suggestion(unknown: &str, known: &[&str]) -> String {
    const KETAMA_FAMILY: [&str; 6] = [
        "libmemcached",
        "spymemcached",
        "twemproxy",
        "uhashring",
        "node-hashring",
        "nginx",
    ];
    let family = Vec::from_iter(KETAMA_FAMILY.into_iter().filter(|it| known.contains(it)));
    if family.is_empty() || !unknown.to_lowercase().contains("ketama") {
        return suggestion(unknown, known.iter().copied());
    }
    format!(
        "; clients differ in their ketama, so name yours: {}. For a new cluster, use ring",
        family.join(", ")
    )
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
