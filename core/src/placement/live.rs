//! The shards that take keys.

use std::ops::Range;

use crate::Result;
use crate::error::memory;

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

    /// Those of these shards that are `kept`.
    pub(crate) fn filtered(&self, kept: impl Fn(u32) -> bool) -> Result<Self> {
        let (mut runs, mut count) = (Vec::<Range<u32>>::new(), 0);
        for shard in self.iter().filter(|&shard| kept(shard)) {
            match runs.last_mut() {
                Some(run) if run.end == shard => run.end += 1,
                _ => memory::push(&mut runs, shard..shard + 1)?,
            }
            count += 1;
        }
        Ok(Self {
            runs,
            count,
            is_all: self.is_all && count == self.count,
        })
    }

    pub(crate) fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            runs: memory::copy_each(&self.runs, |run| Ok(run.clone()))?,
            ..*self
        })
    }

    pub(crate) fn count(&self) -> u32 {
        self.count
    }

    /// The number after the last live shard's.
    pub(crate) fn end(&self) -> u32 {
        self.runs.last().map_or(0, |run| run.end)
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
