//! JumpBackHash: Ertl, "JumpBackHash: Say Goodbye to the Modulo Operation to Distribute Keys
//! Uniformly to Buckets" (arXiv 2403.18682). Constant expected time, and no memory.

use std::ops::ControlFlow;

use super::{COMMON_OPTIONS, Placement, Probe, Visit, rehashed};
use crate::algorithm::{Members, Spec};
use crate::kernel;
use crate::limits::MAX_SHARDS;
use crate::live::Live;
use crate::mix::splitmix;

pub(crate) const SPEC: Spec = Spec {
    name: "jumpback",
    members: Members::Numbered { max: MAX_SHARDS },
    options: COMMON_OPTIONS,
    settle: |_| Ok(()),
    build: |topology| {
        let shards = topology.shard_count();
        Ok(Box::new(JumpBack {
            shards,
            octave_mask: shards.next_power_of_two() - 1,
        }))
    },
};

/// An octave is the shards from a power of two up to the next. A hash picks some octaves, each
/// with a candidate shard, and takes the highest candidate that exists.
#[derive(Clone, Copy)]
struct JumpBack {
    shards: u32,
    octave_mask: u32,
}

impl JumpBack {
    #[inline(always)]
    fn octaves(self, random: u64) -> u32 {
        (random as u32 ^ (random >> 32) as u32) & self.octave_mask
    }

    #[inline(always)]
    fn shard(self, hash: u64) -> u32 {
        let random = splitmix(hash, 1);
        let octaves = self.octaves(random);
        match candidate(octaves, random) {
            shard if shard < self.shards => shard,
            _ => self.redraw(hash, random, octaves),
        }
    }

    /// Only the top octave can reach past the last shard, so the one below needs no redraw.
    fn redraw(self, hash: u64, random: u64, octaves: u32) -> u32 {
        let lower_mask = self.octave_mask >> 1;
        let mut draw = 1;
        let shard = loop {
            draw += 1;
            let word = splitmix(hash, draw);
            let halves = [word, word >> 32].map(|half| half as u32 & self.octave_mask);
            if let Some(shard) = halves.into_iter().find(|&shard| shard < self.shards) {
                break shard;
            }
        };
        if shard > lower_mask {
            shard
        } else {
            candidate(octaves & lower_mask, random)
        }
    }
}

/// The candidate of the highest of the `octaves`, or 0 if there are none.
#[inline(always)]
fn candidate(octaves: u32, random: u64) -> u32 {
    let half = if octaves.count_ones() % 2 == 1 {
        (random >> 32) as u32
    } else {
        random as u32
    };
    let below_top = (u32::MAX >> 1) >> (octaves | 1).leading_zeros();
    (octaves & !below_top) | (half & below_top)
}

impl Placement for JumpBack {
    fn first(&self, probe: Probe<'_>) -> u32 {
        kernel::vectorised(
            #[inline(always)]
            || self.shard(probe.hash),
        )
    }

    fn first_many(&self, hashes: &[u64], out: &mut [u32]) {
        let this = *self;
        kernel::vectorised(
            #[inline(always)]
            move || {
                for (shard, &hash) in out.iter_mut().zip(hashes) {
                    let random = splitmix(hash, 1);
                    *shard = candidate(this.octaves(random), random);
                }
                for (shard, &hash) in out.iter_mut().zip(hashes) {
                    if *shard >= this.shards {
                        *shard = this.shard(hash);
                    }
                }
            },
        );
    }

    fn walk(&self, probe: Probe<'_>, live: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        rehashed::walk(probe.hash, |hash| self.shard(hash), live, visit)
    }
}
