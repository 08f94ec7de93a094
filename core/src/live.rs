//! The shards that take keys.

use std::ops::Range;

use crate::{Result, memory};

/// Held as runs, so that size and time follow the dead shards and not the shard count.
pub(crate) struct Live {
    runs: Vec<Range<u32>>,
    count: u32,
    is_all: bool,
}

impl Live {
    /// All of `0..shards` but `dead`, which ascends.
    pub(crate) fn without(shards: u32, dead: impl IntoIterator<Item = u32>) -> Result<Self> {
        let (mut runs, mut count, mut start) = (Vec::new(), 0, 0);
        for end in dead.into_iter().chain([shards]) {
            if start < end {
                memory::push(&mut runs, start..end)?;
                count += end - start;
            }
            start = end + 1;
        }
        Ok(Self {
            runs,
            count,
            is_all: count == shards,
        })
    }

    pub(crate) fn count(&self) -> u32 {
        self.count
    }

    #[inline]
    pub(crate) fn is_all(&self) -> bool {
        self.is_all
    }

    #[inline]
    pub(crate) fn contains(&self, shard: u32) -> bool {
        let run = self.runs.partition_point(|run| run.end <= shard);
        self.runs.get(run).is_some_and(|run| run.start <= shard)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = u32> + Clone + '_ {
        self.runs.iter().flat_map(Range::clone)
    }
}
