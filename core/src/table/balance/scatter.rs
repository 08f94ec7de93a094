//! How ties are broken. Nothing here changes the number of copies that are made.
//!
//! With several replicas, choices are scattered, so that a node shares its shards with many
//! others. With one, they are made in order, so that ranges stay whole.

use crate::kernel::mix::splitmix;

/// The names in a first table's rows take about this much JSON at most. That leaves room under the
/// limit of 64 MiB for rebalances to split rows, and for a migration to hold two tables.
const MOST_NAME_BYTES: u64 = 8 << 20;
/// Each name counts for at least this many bytes, with its part of the row around it.
const LEAST_BYTES_PER_NAME: u64 = 16;
/// Once each pair of nodes shares this many runs, finer scattering only breaks up ranges.
const RUNS_PER_PAIR: u64 = 64;

#[derive(Clone, Copy)]
pub(super) struct Scatter {
    shard_count: u32,
    /// This many neighbouring shards get the same choices.
    run: u32,
    pub(super) keeps_ranges: bool,
}

impl Scatter {
    pub(super) fn new(
        shard_count: u32,
        replicas: usize,
        node_count: usize,
        longest_name: usize,
    ) -> Self {
        let copies = u64::from(shard_count) * replicas as u64;
        let pairs = (node_count as u64).pow(2);
        let most_names = MOST_NAME_BYTES / LEAST_BYTES_PER_NAME.max(longest_name as u64 + 4);
        let run = (copies / (RUNS_PER_PAIR * pairs)).max(copies.div_ceil(most_names));
        Self {
            shard_count,
            run: if replicas == 1 { 1 } else { run as u32 },
            keeps_ranges: replicas == 1,
        }
    }

    pub(super) fn starts_run(self, shard: u32) -> bool {
        shard.is_multiple_of(self.run)
    }

    /// A number below `count`, the same for all shards of a run. Each `draw` gives another.
    #[inline]
    pub(super) fn pick(self, shard: u32, draw: u32, count: usize) -> usize {
        if self.keeps_ranges {
            return 0;
        }
        let bits = splitmix(u64::from(shard / self.run) << 32, u64::from(draw) + 1) >> 32;
        ((bits * count as u64) >> 32) as usize
    }

    /// Every shard once, in an order of which any stretch samples the whole table evenly.
    pub(super) fn shards(self) -> impl Iterator<Item = u32> {
        let run_count = self.shard_count.div_ceil(self.run);
        // An odd stride visits every number below a power of two. This one is its golden section.
        let span = run_count.next_power_of_two();
        let stride = match self.keeps_ranges {
            true => 1,
            false => ((u64::from(span) * 0x9E37_79B9) >> 32) as u32 | 1,
        };
        (0..span)
            .map(move |index| index.wrapping_mul(stride) % span)
            .flat_map(move |run| run * self.run..self.shard_count.min((run + 1) * self.run))
    }
}
