//! Sets of shards as text: `0-1,5`.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;

use crate::error::quoting::{excerpt, quoted};

/// Ascending shards, shown with each run of neighbours as one range.
pub(crate) struct Ranges<I>(pub(crate) I);

impl<I: Iterator<Item = u32> + Clone> Display for Ranges<I> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut shards, mut separator) = (self.0.clone().peekable(), "");
        while let Some(first) = shards.next() {
            let mut last = first;
            while shards.next_if_eq(&(last + 1)).is_some() {
                last += 1;
            }
            write!(formatter, "{separator}{first}")?;
            if last > first {
                write!(formatter, "-{last}")?;
            }
            separator = ",";
        }
        Ok(())
    }
}

/// The shards of one part of such a text, or what is wrong with it.
pub(crate) fn range(part: &str, shard_count: u32) -> Result<RangeInclusive<u32>, String> {
    let part = part.trim_matches(' ');
    let number = |text: &str| {
        let digits = text.trim_matches(' ');
        let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        // Only a number too wide for any table fails to parse.
        is_number.then(|| digits.parse().unwrap_or(u32::MAX))
    };
    let (first, last) = part.split_once('-').unwrap_or((part, part));
    match (number(first), number(last)) {
        (Some(first), Some(last)) if first.max(last) >= shard_count => Err(format!(
            "{} is past the last shard, {}",
            excerpt(part),
            shard_count - 1
        )),
        (Some(first), Some(last)) if first <= last => Ok(first..=last),
        (Some(_), Some(_)) => Err(format!("the range {} runs backwards", excerpt(part))),
        _ => Err(format!(
            "{} is not a shard or a range such as 0-99",
            quoted(part)
        )),
    }
}
