//! `max_moves`: part of the way from the old table to the balanced one.
//!
//! A step makes only copies that the balanced table has, and drops only copies that it lacks. So
//! that table is then nearer by exactly the copies made, and the next rebalance, being exact, needs
//! no more than the rest.

use super::rows::Rows;
use super::scatter::Scatter;
use super::zones::ZoneLimits;
use crate::Result;
use crate::error::memory;

/// Takes back all but `max_moves` of the new copies in `rows`.
pub(super) fn hold_back(
    rows: &mut Rows,
    old: &Rows,
    zones: &ZoneLimits,
    mut max_moves: u32,
    scatter: Scatter,
) -> Result<()> {
    let mut shards = memory::with_capacity(rows.shard_count() as usize)?;
    let turns = scatter.shards().zip(0u32..);
    shards.extend(turns.map(|(shard, turn)| (safety(old.row(shard), zones), turn, shard)));
    shards.sort_unstable();
    let mut row = Vec::new();
    for (_, _, shard) in shards {
        let goal = rows.row(shard);
        row.clear();
        row.extend(old.row(shard));
        drop_extras(&mut row, goal, zones);
        while max_moves > 0
            && let Some(node) = next_copy(&row, goal, zones)
        {
            row.push(node);
            drop_extras(&mut row, goal, zones);
            max_moves -= 1;
        }
        rows.set(shard, &row);
    }
    Ok(())
}

/// The rows with the fewest owners that stay go first, and then those crowded into a zone.
fn safety(row: &[u32], zones: &ZoneLimits) -> (u8, bool) {
    let staying = row.iter().filter(|&&node| zones.has_weight(node)).count();
    let is_spread = row.iter().all(|&node| {
        let zone = zones.of(node);
        zones.count(row, zone) <= zones.list[zone as usize].most
    });
    (staying.min(zones.replicas) as u8, is_spread)
}

/// The missing owner whose zone has the fewest copies.
fn next_copy(row: &[u32], goal: &[u32], zones: &ZoneLimits) -> Option<u32> {
    let missing = goal.iter().copied().filter(|node| !row.contains(node));
    missing.min_by_key(|&node| zones.count(row, zones.of(node)))
}

/// Cuts the row to the length of `goal`. Each drop is from the fullest zone that has more copies
/// than `goal` gives it. So a zone that is over its limit loses copies first, no zone falls below
/// `goal`, and rule 1 still holds.
fn drop_extras(row: &mut Vec<u32>, goal: &[u32], zones: &ZoneLimits) {
    while row.len() > goal.len() {
        let extras = row.iter().copied().filter(|node| !goal.contains(node));
        let extra = extras.max_by_key(|&node| {
            let count = zones.count(row, zones.of(node));
            let is_over = count > zones.count(goal, zones.of(node));
            (is_over, count, !zones.has_weight(node))
        });
        row.retain(|&node| Some(node) != extra);
    }
}
