//! An order of preference by rank, sorted only as far as it is read.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use super::{Visit, steps};

/// How many more shards each pass over the candidates sorts than the last.
const GROWTH: usize = 64;

/// Shows `visit` the shards by descending rank, and equal ones by number.
///
/// The first needs no allocation, and memory follows the shards read, not the candidates.
pub(crate) fn walk_by_rank<R: Copy + Ord>(
    shards: impl Iterator<Item = u32> + Clone,
    rank: impl Fn(u32) -> R,
    visit: &mut Visit<'_>,
) -> ControlFlow<()> {
    let entries = shards.map(|shard| {
        steps::count_one();
        (Reverse(rank(shard)), shard)
    });
    let Some(mut last_shown) = entries.clone().min() else {
        return ControlFlow::Continue(());
    };
    visit(last_shown.1)?;
    let mut wanted = 8;
    loop {
        let next = smallest(entries.clone().filter(|entry| *entry > last_shown), wanted);
        next.iter().try_for_each(|entry| visit(entry.1))?;
        if next.len() < wanted {
            return ControlFlow::Continue(());
        }
        last_shown = next[wanted - 1];
        wanted = wanted.saturating_mul(GROWTH);
    }
}

/// The `count` smallest items, ascending.
fn smallest<T: Copy + Ord>(items: impl Iterator<Item = T>, count: usize) -> Vec<T> {
    let mut kept = Vec::new();
    let mut bound = None;
    items.for_each(|item| {
        if bound.is_none_or(|bound| item < bound) {
            kept.push(item);
            if kept.len() / 2 == count {
                bound = Some(*kept.select_nth_unstable(count).1);
                kept.truncate(count);
            }
        }
    });
    kept.sort_unstable();
    kept.truncate(count);
    kept
}
