//! The rows of a report: nodes, shards, or ranges of shards where there are too many to list.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use serde::{Serialize, Serializer};

use super::format;
use crate::error::memory;
use crate::error::quoting::escaped;
use crate::limits::MAX_NODES;
use crate::{Result, Router};

/// Up to here, each shard has a row of its own.
const MAX_ROWS: u32 = MAX_NODES as u32;
const GROUPED_ROWS: u32 = 1024;

/// Where keys live. In JSON: a name, a number, or text such as `"0-2047"`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// A named node.
    Node(Arc<str>),
    /// A numbered shard.
    Shard(u32),
    /// The shards from the first number to the second, inclusive.
    Shards(u32, u32),
}

impl Place {
    pub(super) fn of(router: &Router, shard: u32) -> Self {
        let name = router.nodes().get(shard as usize);
        name.map_or(Self::Shard(shard), |name| Self::Node(name.as_str().into()))
    }

    /// A node's name, or a number with its noun, as in `shard 7`.
    #[doc(hidden)]
    pub fn title(&self) -> String {
        match self {
            Self::Node(_) => self.to_string(),
            Self::Shard(_) => format!("shard {self}"),
            Self::Shards(..) => format!("shards {self}"),
        }
    }
}

/// Control characters in a name are escaped.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Node(name) => f.write_str(&escaped(name)),
            Self::Shard(shard) => write!(f, "{shard}"),
            Self::Shards(first, last) => write!(f, "{first}-{last}"),
        }
    }
}

impl Serialize for Place {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Node(name) => serializer.serialize_str(name),
            Self::Shard(shard) => serializer.serialize_u32(*shard),
            Self::Shards(..) => serializer.collect_str(self),
        }
    }
}

/// A router, and the id of each of its shards. A home has the same id on both sides of a plan.
#[derive(Clone, Debug)]
pub(super) struct NumberedRouter {
    pub router: Router,
    /// `None` where a shard's id is its number.
    ids: Option<Arc<[u32]>>,
}

impl NumberedRouter {
    pub fn by_number(router: &Router) -> Self {
        Self {
            router: router.clone(),
            ids: None,
        }
    }

    /// Nodes named "0", "1"… are those shards, wherever sorting their names has put them.
    fn by_numeric_name(router: &Router) -> Self {
        let number = |name: &String| {
            name.parse::<i32>()
                .ok()
                .filter(|n| n.to_string() == *name)?
                .try_into()
                .ok()
        };
        let ids: Option<Arc<[u32]>> = router.nodes().iter().map(number).collect();
        Self {
            router: router.clone(),
            ids: ids.filter(|ids| !ids.is_empty()),
        }
    }

    /// Pairs the homes of two routers: by name if both have names, or else by number. Also gives the
    /// names by id.
    pub fn pair<'a>(old: &'a Router, new: &'a Router) -> (Vec<&'a String>, Self, Self) {
        let mut names: Vec<_> = old.nodes().iter().collect();
        let (old, new) = if names.is_empty() || new.nodes().is_empty() {
            names.extend(new.nodes());
            let sides = (Self::by_numeric_name(old), Self::by_numeric_name(new));
            if sides.0.ids.is_some() || sides.1.ids.is_some() {
                names.clear();
            }
            sides
        } else {
            let old_ids: HashMap<_, _> = old.nodes().iter().zip(0..).collect();
            let ids = new.nodes().iter().map(|name| {
                old_ids.get(name).copied().unwrap_or_else(|| {
                    names.push(name);
                    names.len() as u32 - 1
                })
            });
            (
                Self::by_number(old),
                Self {
                    router: new.clone(),
                    ids: Some(ids.collect()),
                },
            )
        };
        (names, old, new)
    }

    #[inline]
    pub fn id(&self, shard: u32) -> u32 {
        self.ids.as_ref().map_or(shard, |ids| ids[shard as usize])
    }

    fn id_limit(&self) -> u32 {
        let highest = self.ids.as_ref().and_then(|ids| ids.iter().max());
        highest.map_or(self.router.shard_count(), |id| id + 1)
    }

    /// Whether the shards are few enough to visit one by one. More can only be a plain count.
    fn is_small(&self) -> bool {
        self.router.shard_count() <= MAX_ROWS
    }

    fn shares(&self) -> impl Iterator<Item = (u32, f64)> {
        (0..self.router.shard_count()).map(|shard| (self.id(shard), self.router.share(shard)))
    }

    fn down_numbers(&self) -> impl Iterator<Item = u32> {
        self.router.document().down_shards().iter().copied()
    }

    /// The largest share of the keys that could stay put, if both sides followed their weights.
    pub fn overlap(&self, other: &Self) -> f64 {
        let large_share = |side: &Self, id| {
            if id < side.router.shard_count() {
                side.router.share(id)
            } else {
                0.0
            }
        };
        match (self.is_small(), other.is_small()) {
            (true, true) => {
                let others: HashMap<_, _> = other.shares().collect();
                self.shares()
                    .map(|(id, share)| share.min(*others.get(&id).unwrap_or(&0.0)))
                    .sum()
            }
            (true, false) => self
                .shares()
                .map(|(id, share)| share.min(large_share(other, id)))
                .sum(),
            (false, true) => other.overlap(self),
            (false, false) => {
                let (a, b) = (&self.router, &other.router);
                let common = a.shard_count().min(b.shard_count());
                let down_here = self.down_numbers().filter(|&shard| shard < common);
                let down_there = other.down_numbers().filter(|&s| s < common && a.is_live(s));
                let live_in_both = common as usize - down_here.count() - down_there.count();
                live_in_both as f64 / f64::from(a.live_count().max(b.live_count()))
            }
        }
    }
}

/// Maps ids to rows.
pub(super) struct ReportRows {
    names: Vec<Arc<str>>,
    id_limit: u32,
    /// A row holds 2^shift ids.
    shift: u32,
}

impl ReportRows {
    pub fn of(router: &Router) -> Result<Self> {
        Self::new(router.nodes().iter().collect(), router.shard_count())
    }

    /// The rows of both routers, as [`NumberedRouter::pair`] numbers them.
    pub fn pair(old: &Router, new: &Router) -> Result<(Self, NumberedRouter, NumberedRouter)> {
        let (names, old, new) = NumberedRouter::pair(old, new);
        Ok((
            Self::new(names, old.id_limit().max(new.id_limit()))?,
            old,
            new,
        ))
    }

    fn new(names: Vec<&String>, id_limit: u32) -> Result<Self> {
        let listed = id_limit <= MAX_ROWS.max(names.len() as u32);
        let width = if listed {
            1
        } else {
            id_limit.div_ceil(GROUPED_ROWS).next_power_of_two()
        };
        // An `Arc` cannot fail without an abort, so the room for all of them is asked for first.
        drop(memory::with_capacity::<u8>(
            names.iter().map(|name| name.len()).sum(),
        )?);
        let names = names.into_iter().map(|name| name.as_str().into()).collect();
        Ok(Self {
            names,
            id_limit,
            shift: width.ilog2(),
        })
    }

    pub fn len(&self) -> usize {
        self.row(self.id_limit - 1) + 1
    }

    pub fn has_names(&self) -> bool {
        !self.names.is_empty()
    }

    pub fn has_ranges(&self) -> bool {
        self.shift > 0
    }

    #[inline]
    pub fn row(&self, id: u32) -> usize {
        (id >> self.shift) as usize
    }

    fn ids(&self, row: usize) -> std::ops::Range<u32> {
        let first = (row as u32) << self.shift;
        first..self.id_limit.min(first + (1 << self.shift))
    }

    pub fn place(&self, row: usize) -> Place {
        let ids = self.ids(row);
        match self.names.get(row) {
            _ if self.has_ranges() => Place::Shards(ids.start, ids.end - 1),
            Some(name) => Place::Node(name.clone()),
            None => Place::Shard(ids.start),
        }
    }

    /// Each row's share of the keys, by weight.
    pub fn shares(&self, side: &NumberedRouter) -> Vec<f64> {
        let mut shares = vec![0.0; self.len()];
        if side.is_small() {
            side.shares()
                .for_each(|(id, share)| shares[self.row(id)] += share);
            return shares;
        }
        side.down_numbers()
            .for_each(|shard| shares[self.row(shard)] -= 1.0);
        for (row, share) in shares.iter_mut().enumerate() {
            let ids = self.ids(row);
            let present = ids
                .end
                .min(side.router.shard_count())
                .saturating_sub(ids.start);
            *share = (*share + f64::from(present)) / f64::from(side.router.live_count());
        }
        shares
    }

    pub fn note(&self) -> Option<String> {
        let width = format::count(1u32 << self.shift);
        self.has_ranges()
            .then(|| format!("Shards are listed in ranges of {width}."))
    }
}
