//! Rule 3: a shard may choose any row that rule 1 allows, and each owner that is new costs 1.

use super::flow::{self, Choices, NextLevel};
use super::rows::Rows;
use super::scatter::Scatter;
use super::shares::Bounds;
use super::zones::ZoneLimits;
use crate::Result;

/// Brings the loads within `bounds` with the fewest copies that `old` lacks.
pub(super) fn fit_loads(
    rows: &mut Rows,
    old: &Rows,
    zones: &ZoneLimits,
    bounds: &[Bounds],
    scatter: Scatter,
) -> Result<()> {
    let copies = CopyChoices {
        old,
        zones,
        scatter,
    };
    flow::solve(rows, &copies, bounds, scatter)
}

struct CopyChoices<'a> {
    old: &'a Rows,
    zones: &'a ZoneLimits,
    scatter: Scatter,
}

impl Choices for CopyChoices<'_> {
    fn takers(&self) -> impl Iterator<Item = (u32, u32)> {
        self.zones.nodes().map(|node| (node, self.zones.of(node)))
    }

    fn admissible_swap(
        &self,
        rows: &Rows,
        giver: u32,
        shards: &[u32],
        NextLevel {
            frontier,
            level,
            potentials,
        }: NextLevel<'_>,
    ) -> Option<(usize, u32)> {
        let (zones, home, potential) =
            (self.zones, self.zones.of(giver), potentials[giver as usize]);
        // The nodes that could replace the giver at zero reduced cost if they are new to the shard:
        // one list for a giver that costs 0, and one for a giver that costs 1. A list may hold an
        // old owner of the shard. Taking that would make the row cheaper, so by invariant (A) in
        // `flow` the zones forbid it.
        let newcomers = [0, 1].map(|cost| frontier.spans(level, potential + cost - 1, home));
        shards.iter().enumerate().find_map(|(index, &shard)| {
            let (row, old) = (rows.row(shard), self.old.row(shard));
            if !row.contains(&giver) {
                return None;
            }
            let cost = i32::from(!old.contains(&giver));
            let may_leave_zone = zones.can_spare(row, home);
            let is_open = |zone| zone == home || may_leave_zone && zones.has_room(row, zone);
            let returning = old.iter().copied().find(|&node| {
                !row.contains(&node)
                    && potentials[node as usize] == potential + cost
                    && frontier.has(node, level)
                    && is_open(zones.of(node))
            });
            let taker = returning.or_else(|| {
                let [anywhere, at_home] = newcomers[cost as usize].clone();
                let span = if may_leave_zone { anywhere } else { at_home };
                let offset = self.scatter.pick(shard, giver, span.len());
                frontier.find(span, offset, is_open, row)
            });
            Some((index, taker?))
        })
    }
}
