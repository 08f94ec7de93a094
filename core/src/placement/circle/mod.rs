//! The lookup that every ring shares: sorted points, with an index on their top bits.

mod edit;
mod lookup_table;
mod repeats;

use std::cmp::Ordering;
use std::ops::ControlFlow;

pub(crate) use edit::Edit;
use lookup_table::LookupTable;
pub(crate) use repeats::Repeats;

use super::{RingPoints, Visit, steps};
use crate::error::limits::MAX_RING_POINTS;
use crate::error::memory;
use crate::kernel::sorting;
use crate::{Error, Result};

/// Points compared without a branch. Only a bucket with more needs a binary search.
const SCANNED_POINTS: usize = 2;
/// Past this many buckets the index leaves the cache, and a smaller one is quicker.
const CACHED_BUCKETS: usize = 1 << 18;

/// An unsigned integer whose whole range is the circle.
pub(crate) trait Position: Copy + Ord + Send + Sync {
    const MAX: Self;

    /// Takes a hash that is no wider than a position.
    fn of_hash(hash: u64) -> Self;

    fn top_32_bits(self) -> u32;
}

macro_rules! positions {
    ($($integer:ty),*) => {$(
        impl Position for $integer {
            const MAX: Self = <$integer>::MAX;

            #[inline(always)]
            fn of_hash(hash: u64) -> Self {
                hash as Self
            }

            #[inline(always)]
            fn top_32_bits(self) -> u32 {
                (self >> (Self::BITS - 32)) as u32
            }
        }
    )*};
}
positions!(u32, u64, u128);

/// Packed: padding would cost a ring of 64-bit positions a third more memory.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(crate) struct Point<P> {
    pub(crate) position: P,
    pub(crate) shard: u32,
}

/// Sorts by position. Of the shards that share one, `precedence` puts first the one that gets its keys.
pub(crate) fn sort_points<P: Position>(
    points: &mut [Point<P>],
    precedence: &dyn Fn(u32, u32) -> Ordering,
) {
    // Shared positions are rare, and one comparison sorts much faster than two.
    points.sort_unstable_by_key(|point| point.position);
    let runs = points.chunk_by_mut(|left, right| { left.position } == { right.position });
    for shared in runs.filter(|run| run.len() > 1) {
        sorting::by(shared, |left, right| precedence(left.shard, right.shard));
    }
}

pub(crate) fn first_listed(left: u32, right: u32) -> Ordering {
    left.cmp(&right)
}

#[cfg(feature = "drop-in")]
pub(crate) fn last_listed(left: u32, right: u32) -> Ordering {
    right.cmp(&left)
}

pub(crate) struct Circle<P> {
    /// The list ends with sentinels at the highest position. The first point's shard owns them, so
    /// a search past the last point wraps around with no branch.
    points: Vec<Point<P>>,
    /// For each value of a position's top bits, the index of the first point whose top bits are at
    /// least that value.
    bucket_starts: Vec<u32>,
    bucket_shift: u32,
    table: LookupTable,
    repeats: Repeats,
}

fn bucket_count(points: usize) -> usize {
    match points {
        // The table takes most lookups, so the index can be coarse.
        ..=lookup_table::MAX_POINTS => points.max(2),
        _ => CACHED_BUCKETS.max(points / 16),
    }
    .next_power_of_two()
}

impl<P: Position> Circle<P> {
    /// Room for `count` points, refused if that is past the limit. A double holds any count that
    /// weights can ask for.
    pub(crate) fn reserve(count: f64) -> Result<Vec<Point<P>>> {
        if count > MAX_RING_POINTS as f64 {
            return Err(Error::limit(format_args!(
                "the ring would have over {MAX_RING_POINTS} points; lower points or each weight"
            )));
        }
        memory::with_capacity(count as usize + SCANNED_POINTS + 1)
    }

    /// Takes one or more points from [`reserve`](Self::reserve), sorted by position. Of equal
    /// ones, the earliest gets the keys.
    pub(crate) fn new(points: Vec<Point<P>>) -> Result<Self> {
        let buckets = bucket_count(points.len());
        let bucket_shift = 32 - buckets.ilog2();
        let mut bucket_starts = memory::zeroed::<u32>(buckets + 1)?;
        for (point, end) in points.iter().zip(1..) {
            bucket_starts[(point.position.top_32_bits() >> bucket_shift) as usize + 1] = end;
        }
        // An empty bucket ends where it starts.
        let mut end = 0;
        for start in &mut bucket_starts {
            end = end.max(*start);
            *start = end;
        }
        Self::indexed(points, bucket_starts)
    }

    fn indexed(mut points: Vec<Point<P>>, bucket_starts: Vec<u32>) -> Result<Self> {
        let count = points.len();
        let bucket_shift = 32 - bucket_starts.len().ilog2();
        let sentinel = Point {
            position: P::MAX,
            shard: points[0].shard,
        };
        points.extend([sentinel; SCANNED_POINTS + 1]);
        Ok(Self {
            table: LookupTable::new(&points, count)?,
            repeats: Repeats::new(&points[..count], |point| point.shard)?,
            points,
            bucket_starts,
            bucket_shift,
        })
    }

    pub(crate) fn points(&self) -> &[Point<P>] {
        &self.points[..self.points.len() - SCANNED_POINTS - 1]
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.points)
            + size_of_val(&*self.bucket_starts)
            + self.table.heap_bytes()
            + self.repeats.heap_bytes()
    }

    #[inline(always)]
    fn bucket(&self, position: P) -> usize {
        (position.top_32_bits() >> self.bucket_shift) as usize
    }

    /// The index of the first point at or after `position`, or of a sentinel, given where the
    /// position's bucket starts.
    #[inline(always)]
    fn successor(&self, position: P, start: u32) -> usize {
        let is_before = |point: &Point<P>| { point.position } < position;
        let start = start as usize;
        let near = &self.points[start..start + SCANNED_POINTS + 1];
        if is_before(&near[SCANNED_POINTS]) {
            let end = self.bucket_starts[self.bucket(position) + 1] as usize;
            return start + self.points[start..end].partition_point(is_before);
        }
        start
            + near[..SCANNED_POINTS]
                .iter()
                .filter(|point| is_before(point))
                .count()
    }

    #[inline(always)]
    fn bucket_start(&self, position: P) -> u32 {
        self.bucket_starts[self.bucket(position)]
    }

    #[inline(always)]
    fn index_at(&self, position: P) -> usize {
        self.successor(position, self.bucket_start(position))
    }

    /// The shard of the first point at or after `position`, wrapping.
    #[inline(always)]
    pub(crate) fn owner(&self, position: P) -> u32 {
        let searched = || self.points[self.index_at(position)].shard;
        self.table.owner(position).unwrap_or_else(searched)
    }

    /// The [`owner`](Self::owner) of each hash.
    pub(crate) fn owners(&self, hashes: &[u64], out: &mut [u32]) {
        if !self.table.is_empty() {
            for (shard, &hash) in out.iter_mut().zip(hashes) {
                *shard = self.owner(P::of_hash(hash));
            }
            return;
        }
        // In two passes, more cache misses overlap.
        for (start, &hash) in out.iter_mut().zip(hashes) {
            *start = self.bucket_start(P::of_hash(hash));
        }
        for (slot, &hash) in out.iter_mut().zip(hashes) {
            *slot = self.points[self.successor(P::of_hash(hash), *slot)].shard;
        }
    }

    /// Shows `visit` the points' shards once around, starting with [`owner`](Self::owner) and
    /// leaving out some repeats.
    pub(crate) fn walk(&self, position: P, visit: &mut Visit<'_>) -> ControlFlow<()> {
        let (first, points) = (self.index_at(position), self.points());
        for part in [first..points.len(), 0..first] {
            for index in self.repeats.skipped_in(part) {
                steps::count_one();
                visit(points[index].shard)?;
            }
        }
        ControlFlow::Continue(())
    }
}

impl<P: Position + Into<u64>> RingPoints for Circle<P> {
    fn bits(&self) -> u32 {
        8 * size_of::<P>() as u32
    }

    fn count(&self) -> usize {
        self.points().len()
    }

    fn point(&self, index: usize) -> (u64, u32) {
        let point = self.points()[index];
        (point.position.into(), point.shard)
    }
}
