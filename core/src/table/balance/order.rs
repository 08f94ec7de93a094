//! Rule 4: the order within rows, which decides who is first owner.
//!
//! A shard chooses one of its owners to lead, and any but its old leader costs 1. Giving each
//! owner an equal part of the lead meets every node's share exactly, so a whole choice exists
//! within the shares rounded up and down.

use super::flow::{self, Choices, NextLevel};
use super::rows::Rows;
use super::scatter::Scatter;
use super::shares::Bounds;
use crate::Result;

/// The units that being first owner of one shard counts for. It is the least common multiple of 1
/// to 32, so it divides exactly among the owners of any row.
const WHOLE_LEAD: u128 = 144_403_552_893_600;

/// Orders each row as like its old one as rule 4 allows.
pub(super) fn arrange(
    rows: &mut Rows,
    old: &Rows,
    node_count: usize,
    scatter: Scatter,
) -> Result<()> {
    keep_places(rows, old, scatter);
    let mut leaders = Rows::empty(rows.shard_count(), 1)?;
    for (row, shard) in rows.iter().zip(0..) {
        leaders.set(shard, &row[..1]);
    }
    let choices = LeaderChoices {
        owners: rows,
        old,
        node_count,
    };
    flow::solve(
        &mut leaders,
        &choices,
        &lead_bounds(rows, node_count),
        scatter,
    )?;
    for (leader, shard) in leaders.iter().zip(0..) {
        rows.promote(shard, leader[0]);
    }
    Ok(())
}

/// Owners that stay keep their order, and new ones take the places of those that left.
fn keep_places(rows: &mut Rows, old: &Rows, scatter: Scatter) {
    let (mut newcomers, mut placed) = (Vec::new(), Vec::new());
    for (old, shard) in old.iter().zip(0..) {
        let row = rows.row(shard);
        newcomers.extend(row.iter().filter(|node| !old.contains(node)));
        // Shuffled, so that the second owners, who take over from a failed first, vary too.
        for last in 1..newcomers.len() {
            newcomers.swap(last, scatter.pick(shard, u32::MAX - last as u32, last + 1));
        }
        placed.clear();
        placed.extend(old.iter().filter_map(|node| match row.contains(node) {
            true => Some(*node),
            false => newcomers.pop(),
        }));
        placed.append(&mut newcomers);
        rows.set(shard, &placed);
    }
}

fn lead_bounds(rows: &Rows, node_count: usize) -> Vec<Bounds> {
    let mut leads = vec![0; node_count];
    for row in rows.iter() {
        let part = WHOLE_LEAD as u64 / row.len() as u64;
        for &node in row {
            leads[node as usize] += u128::from(part);
        }
    }
    let rounded = |lead: u128| Bounds {
        least: (lead / WHOLE_LEAD) as u32,
        most: lead.div_ceil(WHOLE_LEAD) as u32,
    };
    leads.into_iter().map(rounded).collect()
}

struct LeaderChoices<'a> {
    owners: &'a Rows,
    old: &'a Rows,
    node_count: usize,
}

impl Choices for LeaderChoices<'_> {
    fn takers(&self) -> impl Iterator<Item = (u32, u32)> {
        (0..self.node_count as u32).map(|node| (node, 0))
    }

    fn admissible_swap(
        &self,
        leaders: &Rows,
        giver: u32,
        shards: &[u32],
        next: NextLevel<'_>,
    ) -> Option<(usize, u32)> {
        shards.iter().enumerate().find_map(|(index, &shard)| {
            if leaders.row(shard) != [giver] {
                return None;
            }
            let old_leader = self.old.row(shard).first();
            let total =
                |node| next.potentials[node as usize] + i32::from(old_leader != Some(&node));
            let mut owners = self.owners.row(shard).iter().copied();
            let is_free =
                |&node: &u32| next.frontier.has(node, next.level) && total(node) == total(giver);
            Some((index, owners.find(is_free)?))
        })
    }
}
