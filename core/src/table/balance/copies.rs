//! Rule 3: a shard may choose any row that rule 1 allows, and each owner that is new costs 1.

use super::market::{self, Choices, Search};
use super::rows::Rows;
use super::scatter::Scatter;
use super::shares::Bounds;
use super::zones::Zones;
use crate::Result;

/// Brings the loads within `bounds` with the fewest copies that `old` lacks.
pub(super) fn fit_loads(
    rows: &mut Rows,
    old: &Rows,
    zones: &Zones,
    bounds: &[Bounds],
    scatter: Scatter,
) -> Result<()> {
    let copies = Copies {
        old,
        zones,
        scatter,
    };
    market::settle(rows, &copies, bounds, scatter)
}

struct Copies<'a> {
    old: &'a Rows,
    zones: &'a Zones,
    scatter: Scatter,
}

impl Choices for Copies<'_> {
    fn takers(&self) -> impl Iterator<Item = (u32, u32)> {
        self.zones.nodes().map(|node| (node, self.zones.of(node)))
    }

    fn free_swap(
        &self,
        rows: &Rows,
        giver: u32,
        shards: &[u32],
        Search {
            pool,
            depth,
            prices,
        }: Search<'_>,
    ) -> Option<(usize, u32)> {
        let (zones, home, price) = (self.zones, self.zones.of(giver), prices[giver as usize]);
        // By the giver's cost: the nodes whose price makes up for their being new. An old owner
        // among them cannot be allowed in, or the row would not be a cheapest one.
        let newcomers = [0, 1].map(|cost| pool.spans(depth, price + cost - 1, home));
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
                    && prices[node as usize] == price + cost
                    && pool.has(node, depth)
                    && is_open(zones.of(node))
            });
            let taker = returning.or_else(|| {
                let [anywhere, at_home] = newcomers[cost as usize].clone();
                let span = if may_leave_zone { anywhere } else { at_home };
                let offset = self.scatter.pick(shard, giver, span.len());
                pool.find(span, offset, is_open, row)
            });
            Some((index, taker?))
        })
    }
}
