//! A circle made from another and a few changes, in one copying pass.

use super::{Circle, Point, Position, bucket_count};
use crate::Result;
use crate::error::memory;

/// Both lists of points are sorted by position, then by shard, as the circle's own must be.
pub(crate) struct Edit<P> {
    /// The added points, with the shard numbers of the new circle.
    pub(crate) added: Vec<Point<P>>,
    /// The removed points, with the shard numbers of the old circle.
    pub(crate) removed: Vec<Point<P>>,
    /// Each old shard's new number, in the same order, unless all its points are removed.
    pub(crate) renumbered: Vec<Option<u32>>,
}

impl<P: Position> Circle<P> {
    /// Fills `points`, which comes empty from [`reserve`](Self::reserve).
    pub(crate) fn edited(&self, edit: &Edit<P>, mut points: Vec<Point<P>>) -> Result<Self> {
        let old = self.points();
        let mut copied = 0;
        for &new in &edit.added {
            let start = self.index_at(new.position);
            let wins_tie = |old: &&Point<P>| {
                ({ old.position }) == { new.position }
                    && edit.kept(old).is_none_or(|old| old.shard < new.shard)
            };
            let end = start + old[start..].iter().take_while(wins_tie).count();
            edit.copy(&old[copied..end], &mut points);
            points.push(new);
            copied = end;
        }
        edit.copy(&old[copied..], &mut points);

        if bucket_count(points.len()) != bucket_count(old.len()) {
            return Self::new(points);
        }
        Self::indexed(points, self.shifted_starts(edit)?)
    }

    /// Each bucket starts later by the points added before it, and earlier by those removed.
    fn shifted_starts(&self, edit: &Edit<P>) -> Result<Vec<u32>> {
        let mut starts = memory::zeroed::<u32>(self.bucket_starts.len())?;
        for (points, change) in [(&edit.added, 1), (&edit.removed, -1)] {
            for point in points {
                let next = &mut starts[self.bucket(point.position) + 1];
                *next = next.wrapping_add_signed(change);
            }
        }
        let mut shift = 0u32;
        for (start, old) in starts.iter_mut().zip(&self.bucket_starts) {
            shift = shift.wrapping_add(*start);
            *start = old.wrapping_add(shift);
        }
        Ok(starts)
    }
}

impl<P: Position> Edit<P> {
    fn copy(&self, run: &[Point<P>], points: &mut Vec<Point<P>>) {
        if self.removed.is_empty() {
            // A copy of known length checks for room only once.
            points.extend(run.iter().map(|point| self.kept(point).unwrap_or(*point)));
        } else {
            points.extend(run.iter().filter_map(|point| self.kept(point)));
        }
    }

    #[inline(always)]
    fn kept(&self, point: &Point<P>) -> Option<Point<P>> {
        Some(Point {
            shard: self.renumbered[point.shard as usize]?,
            ..*point
        })
    }
}
