//! The exact hashes that change owner between two rings. No keys are needed.

use std::iter;

use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use crate::Router;
use crate::analysis::Place;
use crate::analysis::places::NumberedRouter;

/// The width of a ring's hashes.
pub fn ring_bits(router: &Router) -> u32 {
    router.ring().map_or(u64::BITS, |ring| ring.bits())
}

/// Each stretch of a ring, from hash 0 up, as its last hash and the live shard that owns it.
pub fn ring_arcs(router: &Router) -> Option<impl Iterator<Item = (u64, u32)> + '_> {
    let live_points = router
        .ring_points()?
        .filter(|&(_, shard)| router.is_live(shard));
    let (_, lowest_owner) = live_points.clone().next()?;
    let wrap = (u64::MAX >> (64 - ring_bits(router)), lowest_owner);
    // Of points at one position, the first has the keys.
    let mut previous = None;
    Some(
        live_points
            .chain([wrap])
            .filter(move |&(last, _)| previous.replace(last) != Some(last)),
    )
}

/// Hashes that pass from one node to another. In JSON the hashes are decimal strings.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct MovedRange {
    /// The lowest hash that moves.
    #[serde(serialize_with = "as_text")]
    pub first: u64,
    /// The highest, inclusive. A range never wraps.
    #[serde(serialize_with = "as_text")]
    pub last: u64,
    /// The old owner.
    pub from: Place,
    /// The new owner.
    pub to: Place,
}

fn as_text<S: Serializer>(hash: &u64, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(hash)
}

/// Every range that changes owner. There can be millions, so they are found as they are read.
#[derive(Clone, Debug)]
pub struct MovedRanges {
    /// How many ranges there are.
    pub count: u64,
    /// The fraction of all hashes that they cover.
    pub share: f64,
    /// The width of the rings' hashes: 64 for `ring`, and 32 for most drop-in rings.
    pub bits: u32,
    old: NumberedRouter,
    new: NumberedRouter,
}

#[derive(Clone, Copy)]
struct Stretch {
    first: u64,
    last: u64,
    /// In the old ring and in the new.
    shards: (u32, u32),
}

impl MovedRanges {
    pub(super) fn between(old: &NumberedRouter, new: &NumberedRouter) -> Option<Self> {
        let are_rings = old.router.ring_points().is_some() && new.router.ring_points().is_some();
        if !are_rings || !old.router.hashes_like(&new.router) {
            return None;
        }
        let bits = ring_bits(&old.router);
        let ranges = Self {
            count: 0,
            share: 0.0,
            bits,
            old: old.clone(),
            new: new.clone(),
        };
        let (count, hashes) = ranges
            .moving()
            .fold((0, 0u128), |(count, hashes), stretch| {
                (
                    count + 1,
                    hashes + u128::from(stretch.last - stretch.first) + 1,
                )
            });
        Some(Self {
            count,
            share: hashes as f64 / (1u128 << bits) as f64,
            ..ranges
        })
    }

    /// The ranges, in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = MovedRange> {
        let places = |side: &NumberedRouter| -> Vec<_> {
            (0..side.router.shard_count())
                .map(|shard| Place::of(&side.router, shard))
                .collect()
        };
        let (old, new) = (places(&self.old), places(&self.new));
        self.moving().map(move |stretch| MovedRange {
            first: stretch.first,
            last: stretch.last,
            from: old[stretch.shards.0 as usize].clone(),
            to: new[stretch.shards.1 as usize].clone(),
        })
    }

    fn moving(&self) -> impl Iterator<Item = Stretch> {
        let mut stretches = self.stretches().peekable();
        let joined = iter::from_fn(move || {
            let mut stretch = stretches.next()?;
            while let Some(next) = stretches.next_if(|next| next.shards == stretch.shards) {
                stretch.last = next.last;
            }
            Some(stretch)
        });
        joined.filter(|stretch| self.old.id(stretch.shards.0) != self.new.id(stretch.shards.1))
    }

    /// The whole circle, cut at every point of either ring.
    fn stretches(&self) -> impl Iterator<Item = Stretch> {
        let [mut old, mut new] = [&self.old, &self.new]
            .map(|side| ring_arcs(&side.router).into_iter().flatten().peekable());
        let mut first = 0;
        iter::from_fn(move || {
            let (&(old_last, from), &(new_last, to)) = (old.peek()?, new.peek()?);
            let stretch = Stretch {
                first,
                last: old_last.min(new_last),
                shards: (from, to),
            };
            old.next_if(|_| old_last == stretch.last);
            new.next_if(|_| new_last == stretch.last);
            first = stretch.last.wrapping_add(1);
            Some(stretch)
        })
    }
}

impl Serialize for MovedRanges {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        struct List<'a>(&'a MovedRanges);

        impl Serialize for List<'_> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_seq(self.0.iter())
            }
        }

        let mut fields = serializer.serialize_struct("MovedRanges", 4)?;
        fields.serialize_field("count", &self.count)?;
        fields.serialize_field("share", &self.share)?;
        fields.serialize_field("bits", &self.bits)?;
        fields.serialize_field("list", &List(self))?;
        fields.end()
    }
}
