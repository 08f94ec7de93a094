//! Lets a walk around a circle pass over stretches whose shards it has all met already. Without
//! this, a walk to the one point of a light node would visit every point of a heavy one.

use std::ops::Range;

use crate::Result;
use crate::error::memory;

/// A stretch is 64 points, or 64 stretches of the level below.
const STRETCH_BITS: usize = 6;
const STRETCH: usize = 1 << STRETCH_BITS;

/// A point's *horizon* is the index just after its shard's previous point, or 0 if there is none.
/// A walk meets the shard for the first time there exactly if it started at or after the horizon.
pub(crate) struct Repeats {
    /// The lowest horizon in each stretch, with the shortest stretches first.
    levels: Vec<Vec<u32>>,
}

impl Repeats {
    /// Takes the circle's points, in order, and how to read a point's shard.
    pub(crate) fn new<T>(points: &[T], shard_of: impl Fn(&T) -> u32) -> Result<Self> {
        let mut horizons = Vec::new();
        let mut lowest = memory::with_capacity(points.len().div_ceil(STRETCH))?;
        for (stretch, start) in points.chunks(STRETCH).zip((1..).step_by(STRETCH)) {
            let mut least = u32::MAX;
            for (point, after) in stretch.iter().zip(start..) {
                let shard = shard_of(point) as usize;
                if shard >= horizons.len() {
                    horizons.try_reserve(shard + 1 - horizons.len())?;
                    horizons.resize(shard + 1, 0);
                }
                least = least.min(std::mem::replace(&mut horizons[shard], after));
            }
            lowest.push(least);
        }
        let mut levels = vec![lowest];
        while let Some(below) = levels.last().filter(|level| level.len() > STRETCH) {
            let stretches = below.chunks(STRETCH);
            levels.push(
                stretches
                    .filter_map(|lows| lows.iter().copied().min())
                    .collect(),
            );
        }
        Ok(Self { levels })
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.levels.iter().map(|level| size_of_val(&**level)).sum()
    }

    /// The indices of `walk`, less some whose shards stand earlier in it.
    pub(crate) fn skipped_in(&self, walk: Range<usize>) -> impl Iterator<Item = usize> {
        let mut next = walk.start;
        std::iter::from_fn(move || {
            while next < walk.end {
                let Some(length) = self.repeated_stretch(next, walk.start) else {
                    next += 1;
                    return Some(next - 1);
                };
                next += length;
            }
            None
        })
    }

    /// The length of the longest stretch from `index` with nothing new for a walk from `start`.
    #[inline]
    fn repeated_stretch(&self, index: usize, start: usize) -> Option<usize> {
        let levels_that_start_here = index.trailing_zeros() as usize / STRETCH_BITS;
        let levels = self.levels.iter().enumerate().take(levels_that_start_here);
        levels.rev().find_map(|(level, lowest)| {
            let bits = STRETCH_BITS * (level + 1);
            (lowest[index >> bits] as usize > start).then_some(1 << bits)
        })
    }
}
