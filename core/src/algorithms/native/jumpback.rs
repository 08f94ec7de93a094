//! JumpBackHash: Ertl, "JumpBackHash: Say Goodbye to the Modulo Operation to Distribute Keys
//! Uniformly to Buckets" (arXiv 2403.18682). Constant expected time, and no memory.

use std::hint::select_unpredictable;
use std::ops::ControlFlow;

use crate::error::limits::MAX_SHARDS;
use crate::kernel::mix::splitmix;
use crate::kernel::{self, Kernel};
use crate::placement::{Live, Placement, Probe, Spec, Visit, rehashed};
use crate::topology::{Declaration, Down, HASH_TAGS, Members, Mode, Weights};

const DECLARATION: Declaration = Declaration {
    options: &[HASH_TAGS],
    ..Declaration::new(
        "jumpback",
        Members::Numbered { max: MAX_SHARDS },
        Mode::new(Weights::None, Down::Taken),
    )
};

pub(crate) const SPEC: Spec = Spec::new(DECLARATION, |document| {
    let shards = document.shard_count();
    Ok(Box::new(JumpBack {
        shards,
        octave_mask: shards.next_power_of_two() - 1,
    }))
});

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

    fn redraw(self, hash: u64, random: u64, octaves: u32) -> u32 {
        let mut draw = 1;
        loop {
            draw += 1;
            let shard = self.redrawn(splitmix(hash, draw), random, octaves);
            if shard < self.shards {
                return shard;
            }
        }
    }

    /// The shard that a further random word gives, or the shard count if both halves of the word
    /// fall past the last shard. Only the top octave can reach past it, so the one below needs no
    /// redraw.
    #[inline(always)]
    fn redrawn(self, word: u64, random: u64, octaves: u32) -> u32 {
        let lower_mask = self.octave_mask >> 1;
        let [low, high] = [word, word >> 32].map(|half| half as u32 & self.octave_mask);
        let shard = select_unpredictable(low < self.shards, low, high);
        let below = candidate(octaves & lower_mask, random);
        select_unpredictable(shard > lower_mask, shard, below)
    }

    /// [`shard`](Self::shard) with no branch, or one past the last if it needs a second redraw.
    #[inline(always)]
    fn usual_shard(self, hash: u64) -> u32 {
        let random = splitmix(hash, 1);
        let octaves = self.octaves(random);
        let shard = candidate(octaves, random);
        let redrawn = self.redrawn(splitmix(hash, 2), random, octaves);
        select_unpredictable(shard < self.shards, shard, redrawn)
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
        // When many keys need a redraw, it is quicker to redraw for all of them in vector lanes
        // than to branch on each.
        let redraws_all = this.shards < this.octave_mask - this.octave_mask / 16
            && Kernel::active() != Kernel::Portable;
        kernel::vectorised(
            #[inline(always)]
            move || {
                if redraws_all {
                    for (shard, &hash) in out.iter_mut().zip(hashes) {
                        *shard = this.usual_shard(hash);
                    }
                } else {
                    for (shard, &hash) in out.iter_mut().zip(hashes) {
                        let random = splitmix(hash, 1);
                        *shard = candidate(this.octaves(random), random);
                    }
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
