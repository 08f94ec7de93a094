//! Numbers and names as reports show them. Shared with the command; not a stable interface.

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

/// A mean or a deviation, with decimals only where they matter.
pub fn amount(value: f64) -> String {
    match value {
        100.0.. => count(value.round() as u64),
        _ => two_digits(value, 1),
    }
}

/// A fraction as a percentage; a small one never shows as zero.
pub fn percent(fraction: f64) -> String {
    two_digits(fraction * 100.0, 2) + "%"
}

/// How far `actual` is from `expected`, as a signed percentage.
pub fn excess(actual: f64, expected: f64) -> String {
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
