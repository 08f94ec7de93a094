//! The nodes that a phase of the flow may still reach.
//!
//! Nearly any node could take any shard, so those edges are never listed. The nodes are sorted by
//! level, potential and zone instead. A row rules out only a few zones and nodes, and a zone is passed
//! in one step, so a taker is found in a few steps however many nodes there are.

use std::ops::Range;

/// A node and what it is sorted by.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Taker {
    pub(super) level: u32,
    pub(super) potential: i32,
    pub(super) zone: u32,
    pub(super) node: u32,
}

pub(super) struct Frontier {
    entries: Vec<Taker>,
    /// For each node, its index in `entries`; `None` once the node is removed.
    places: Vec<Option<u32>>,
    /// For each index of `entries`, that same index, or a later one if the entry is removed.
    /// Following these links skips the removed entries.
    next: Vec<u32>,
    /// For each index of `entries`, the end of its run of entries with the same level, potential
    /// and zone.
    zone_ends: Vec<u32>,
}

impl Frontier {
    pub(super) fn new(mut entries: Vec<Taker>, node_count: usize) -> Self {
        entries.sort_unstable();
        let mut places = vec![None; node_count];
        for (entry, place) in entries.iter().zip(0..) {
            places[entry.node as usize] = Some(place);
        }
        let mut zone_ends = Vec::with_capacity(entries.len());
        for zone in entries.chunk_by(|a, b| Taker { node: b.node, ..*a } == *b) {
            let end = zone_ends.len() + zone.len();
            zone_ends.resize(end, end as u32);
        }
        Self {
            next: (0..=entries.len() as u32).collect(),
            entries,
            places,
            zone_ends,
        }
    }

    #[inline]
    pub(super) fn has(&self, node: u32, level: u32) -> bool {
        self.places[node as usize].is_some_and(|place| self.entries[place as usize].level == level)
    }

    pub(super) fn has_any(&mut self, level: u32) -> bool {
        let start = self.entries.partition_point(|entry| entry.level < level);
        let first = self.first_from(start);
        (self.entries.get(first)).is_some_and(|entry| entry.level == level)
    }

    pub(super) fn remove(&mut self, node: u32) {
        if let Some(place) = self.places[node as usize].take() {
            self.next[place as usize] = place + 1;
        }
    }

    /// The places of the nodes at this level and potential, and of those among them in `zone`.
    pub(super) fn spans(&self, level: u32, potential: i32, zone: u32) -> [Range<usize>; 2] {
        let start_of = |zone| {
            let is_before = |entry: &Taker| {
                (entry.level, entry.potential, entry.zone) < (level, potential, zone)
            };
            self.entries.partition_point(is_before)
        };
        [
            start_of(0)..start_of(u32::MAX),
            start_of(zone)..start_of(zone + 1),
        ]
    }

    /// The first node of `span` that is in an open zone and not in `row`, looking from `offset`
    /// and wrapping around.
    #[inline]
    pub(super) fn find(
        &mut self,
        span: Range<usize>,
        offset: usize,
        is_open: impl Fn(u32) -> bool,
        row: &[u32],
    ) -> Option<u32> {
        let middle = span.start + offset;
        for part in [middle..span.end, span.start..middle] {
            let mut place = self.first_from(part.start);
            while place < part.end {
                let Taker { zone, node, .. } = self.entries[place];
                place = if !is_open(zone) {
                    self.first_from(self.zone_ends[place] as usize)
                } else if row.contains(&node) {
                    self.first_from(place + 1)
                } else {
                    return Some(node);
                };
            }
        }
        None
    }

    /// The first place from here on that is not removed. Path halving, as in union-find, shortens the next search.
    #[inline]
    fn first_from(&mut self, mut place: usize) -> usize {
        while self.next[place] as usize != place {
            self.next[place] = self.next[self.next[place] as usize];
            place = self.next[place] as usize;
        }
        place
    }
}
