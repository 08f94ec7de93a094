//! Numbers, names and lists as reports show them. Shared with the command; not a stable interface.

use std::cmp::Reverse;

use super::NodeChange;
use crate::kernel::sorting;

/// `1234567` as `1,234,567`.
pub fn count(number: impl Into<u64>) -> String {
    let digits = number.into().to_string();
    let groups: Vec<_> = digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .map(String::from_utf8_lossy)
        .collect();
    groups.join(",")
}

/// A count and its noun: `1 key`, `2 keys`.
pub fn counted(number: impl Into<u64>, noun: &str) -> String {
    let number = number.into();
    format!(
        "{} {noun}{}",
        count(number),
        if number == 1 { "" } else { "s" }
    )
}

/// `1 copy`, `2 copies`.
pub fn copies_text(copies: u64) -> String {
    format!(
        "{} {}",
        count(copies),
        if copies == 1 { "copy" } else { "copies" }
    )
}

/// A mean or a deviation, with decimals only where they matter.
pub fn amount(value: f64) -> String {
    match value {
        1e19.. => format!("{value:.3e}"),
        100.0.. => count(value.round() as u64),
        _ => two_digits(value, 1),
    }
}

/// A sum of weights or requests, which is most often whole.
pub fn quantity(value: f64) -> String {
    match value {
        ..1e19 if value.fract() == 0.0 => count(value as u64),
        _ => amount(value),
    }
}

/// A fraction as a percentage; a small one never shows as zero.
pub fn percent(fraction: f64) -> String {
    two_digits(fraction * 100.0, 2) + "%"
}

/// How far `actual` is from `expected`, as a signed percentage; `idle` if nothing is expected.
pub fn excess(actual: f64, expected: f64) -> String {
    if expected <= 0.0 {
        // Only a pin brings keys to a node that has no share.
        return if actual > 0.0 { "pinned" } else { "idle" }.into();
    }
    format!("{:+.1}%", (actual / expected - 1.0) * 100.0)
}

fn two_digits(value: f64, least_decimals: usize) -> String {
    let needed = if value > 0.0 {
        (1.0 - value.log10().floor()) as usize
    } else {
        0
    };
    format!("{value:.*}", needed.clamp(least_decimals, 12))
}

/// At most `most` characters of a name. Names differ at either end, so the middle goes.
pub fn shortened(name: &str, most: usize) -> String {
    let len = name.chars().count();
    if len <= most {
        return name.to_owned();
    }
    let tail = name.chars().skip(len - (most - 1) / 2);
    name.chars()
        .take(most / 2)
        .chain(['…'])
        .chain(tail)
        .collect()
}

/// Up to `most` each of the fullest and the emptiest live nodes, fullest first. `pair` gives a
/// node's actual load and its expected one.
pub fn extremes<T>(nodes: &[T], pair: fn(&T) -> [f64; 2], most: usize) -> Vec<&T> {
    let fill = |node: &T| pair(node)[0] / pair(node)[1];
    let mut live: Vec<_> = nodes.iter().filter(|node| pair(node)[1] > 0.0).collect();
    sorting::by(&mut live, |a, b| fill(b).total_cmp(&fill(a)));
    if live.len() > 2 * most {
        live.drain(most..live.len() - most);
    }
    live
}

/// The `most` nodes through which the most keys move.
pub fn most_affected(nodes: &[NodeChange], most: usize) -> Vec<&NodeChange> {
    let mut nodes: Vec<_> = nodes.iter().collect();
    sorting::by_key(&mut nodes, |node| Reverse(node.lost + node.gained));
    nodes.truncate(most);
    nodes
}
