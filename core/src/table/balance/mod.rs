//! The balancer: which nodes hold each shard. Nodes and zones are numbers here.
//!
//! | rule | file |
//! | --- | --- |
//! | 1. Owners are distinct and spread over zones | `zones` gives the rows that are allowed |
//! | 2. Each node holds its share | `shares` gives each node's least and most copies, once `down` has lowered the weights of nodes that are down |
//! | 3. The fewest new copies | `start` fills the rows, and `copies` swaps owners until the loads fit |
//! | 4. Each node leads its share of rows | `order` |
//!
//! Rules 3 and 4 are minimum-cost flows. `flow` solves both, and says why it is exact. `step`
//! goes part of the way to the result, and `scatter` breaks ties.
//!
//! Only integers and the basic operations of doubles are used, and nothing depends on the order
//! of a hash map, so every platform makes the same table.

mod copies;
mod down;
mod flow;
mod frontier;
mod goal;
mod order;
mod rows;
mod scatter;
mod shares;
mod start;
mod step;
mod zones;

use std::collections::HashMap;

pub(crate) use down::{gaining_member, limit_shares};
pub(crate) use goal::{Goal, Obstacle};
pub(crate) use rows::Rows;

use crate::{Node, Result};
use scatter::Scatter;
use zones::ZoneLimits;

/// A node, as far as balance goes.
#[derive(Clone, Copy)]
pub(crate) struct Member {
    /// 0 for a node that is to hold nothing.
    pub(crate) weight: f64,
    /// Less than the number of nodes. A node without a zone has a number to itself.
    pub(crate) zone: u32,
    pub(crate) is_down: bool,
    name_bytes: usize,
}

impl Member {
    pub(crate) fn all(nodes: &[Node], is_down: impl Fn(u32) -> bool) -> Vec<Self> {
        let mut numbers = HashMap::new();
        let members = nodes.iter().zip(0..).map(|(node, index)| Self {
            weight: node.chosen_weight(),
            zone: (node.zone.as_ref()).map_or(index, |zone| *numbers.entry(zone).or_insert(index)),
            is_down: is_down(index),
            name_bytes: node.name.len(),
        });
        members.collect()
    }
}

/// The table that follows `old`, whose rows are empty if this is the first. At least `replicas`
/// members must have weight.
pub(crate) fn rebalance(
    members: &[Member],
    old: &Rows,
    replicas: usize,
    max_moves: Option<u32>,
) -> Result<Rows> {
    let mut zones = ZoneLimits::new(members, replicas);
    let bounds = shares::bounds(members, &mut zones, old.shard_count());
    let longest_name = members
        .iter()
        .map(|member| member.name_bytes)
        .fold(0, usize::max);
    let scatter = Scatter::new(
        old.shard_count(),
        replicas,
        zones.nodes().count(),
        longest_name,
    );
    let mut rows = start::cheapest_rows(old, &zones, &bounds, scatter)?;
    copies::fit_loads(&mut rows, old, &zones, &bounds, scatter)?;
    let is_first_table = old.row(0).is_empty();
    if let Some(max_moves) = max_moves.filter(|_| !is_first_table) {
        step::hold_back(&mut rows, old, &zones, max_moves, scatter)?;
    }
    order::arrange(&mut rows, old, members.len(), scatter)?;
    match is_first_table {
        // No shard has data yet, so equal rows may as well be neighbours and make one range.
        true => rows.sorted(),
        false => Ok(rows),
    }
}
