//! Brings every node's load within its bounds, at the least cost: a minimum-cost flow by the
//! primal-dual method, with Dinic's blocking flows between price rises.
//!
//! Each shard chooses a row of nodes, and each node in it costs 0 or 1. Give every node a price
//! too, and a quota within its bounds, with the quotas adding up to all the copies. One more
//! price, the hub's, stands for trading a unit of quota. Two things are true throughout:
//!
//! - (A) Each shard has a row that is cheapest for it, counting costs and prices.
//! - (B) A node dearer than the hub has its greatest quota, and a cheaper one has its least.
//!
//! # Why the result is exact
//!
//! At the end every load equals its quota. Take any other table within the bounds. By (A), its
//! costs plus prices are at least ours. By (B), its prices add up to at most ours: it has as many
//! copies, no more of them on the dear nodes and no fewer on the cheap. So its costs are at least
//! ours.
//!
//! # Why (A) and (B) stay true
//!
//! At first all prices are 0 and the rows are the cheapest. Surplus then travels from nodes over
//! their quota to nodes under it by steps that are free: a shard swaps an owner for a node of equal
//! cost plus price, or a node at the hub's price changes its quota. When no node under its quota
//! can be reached, all that can be reached rise in price by 1. A step out of that set was not free,
//! so it lost at least 1, and it still gains nothing. For rows it is enough to look at single
//! swaps, because the allowed rows are the bases of a matroid.
//!
//! # Why it ends
//!
//! Each round moves some surplus along a shortest path. Such a path has no shortcut, so its swaps
//! stay allowed even if two are in one row. A table within the bounds exists, so there is always
//! a path of fewer steps than nodes, and each price rise brings it closer to being free.

use std::cmp::Reverse;

use super::pool::{Entry, Pool};
use super::rows::Rows;
use super::scatter::Scatter;
use super::shares::Bounds;
use crate::Result;
use crate::error::memory;

/// What shards may choose, and at what cost.
pub(super) trait Choices {
    /// The nodes that can be in a row, each with its zone.
    fn takers(&self) -> impl Iterator<Item = (u32, u32)>;

    /// The first of `shards` that `giver` holds and can pass for free to a node of the search, as
    /// its index and that node.
    fn free_swap(
        &self,
        rows: &Rows,
        giver: u32,
        shards: &[u32],
        search: Search<'_>,
    ) -> Option<(usize, u32)>;
}

/// Where a step may lead: to the nodes of `pool` at `depth`.
pub(super) struct Search<'a> {
    pub(super) pool: &'a mut Pool,
    pub(super) depth: u32,
    pub(super) prices: &'a [i32],
}

/// Changes `rows`, each of which must be a cheapest one, until all loads are within `bounds`.
pub(super) fn settle(
    rows: &mut Rows,
    choices: &impl Choices,
    bounds: &[Bounds],
    scatter: Scatter,
) -> Result<()> {
    let loads = rows.loads(bounds.len());
    let quotas = quotas(&loads, bounds, loads.iter().sum());
    if loads == quotas {
        return Ok(());
    }
    let surplus = loads.iter().zip(&quotas);
    let surplus = surplus.map(|(&load, &quota)| load as i32 - quota as i32);
    let mut market = Market {
        held: held_shards(rows, &loads, scatter)?,
        surplus: surplus.chain([0]).collect(),
        prices: vec![0; bounds.len() + 1],
        cursors: vec![0; bounds.len() + 1],
        hub: bounds.len() as u32,
        rows,
        choices,
        bounds,
        quotas,
    };
    while market.surplus.iter().any(|&surplus| surplus > 0) {
        market.round()?;
    }
    Ok(())
}

/// Quotas that add up to `copies`, rounded up for the nodes that hold the most already.
pub(super) fn quotas(loads: &[u32], bounds: &[Bounds], copies: u32) -> Vec<u32> {
    let mut quotas: Vec<u32> = bounds.iter().map(|bounds| bounds.least).collect();
    let mut left = copies - quotas.iter().sum::<u32>();
    let mut nodes: Vec<usize> = (0..bounds.len()).collect();
    nodes.sort_by_key(|&node| Reverse(loads[node].saturating_sub(quotas[node])));
    for node in nodes {
        let extra = left.min(bounds[node].most - quotas[node]);
        quotas[node] += extra;
        left -= extra;
    }
    quotas
}

/// Each node's shards, in the order in which it offers them.
fn held_shards(rows: &Rows, loads: &[u32], scatter: Scatter) -> Result<Vec<Vec<u32>>> {
    let mut held = memory::copy_each(loads, |&load| memory::with_capacity(load as usize))?;
    for shard in scatter.shards() {
        for &node in rows.row(shard) {
            held[node as usize].push(shard);
        }
    }
    // Otherwise the owners of a shard would all offer it at once.
    for (shards, node) in held.iter_mut().zip(0..) {
        let first = scatter.pick(0, node, shards.len());
        shards.rotate_left(first);
    }
    Ok(held)
}

/// One unit of surplus passing between two nodes with `shard`, or between a node and the hub.
#[derive(Clone, Copy)]
struct Step {
    from: u32,
    to: u32,
    shard: Option<u32>,
}

struct Market<'a, C> {
    rows: &'a mut Rows,
    choices: &'a C,
    bounds: &'a [Bounds],
    quotas: Vec<u32>,
    /// Each node's shards, and some that it has passed on since.
    held: Vec<Vec<u32>>,
    /// The number after the last node's. The lists below have an item for it.
    hub: u32,
    /// Load less quota.
    surplus: Vec<i32>,
    prices: Vec<i32>,
    /// How far this search has got in a node's shards, or for the hub in the nodes.
    cursors: Vec<usize>,
}

impl<C: Choices> Market<'_, C> {
    fn round(&mut self) -> Result<()> {
        let depths = self.depths();
        let reached = || (0..depths.len()).filter(|&node| depths[node].is_some());
        if reached().all(|node| self.surplus[node] >= 0) {
            for node in reached() {
                self.prices[node] += 1;
                assert!(
                    self.prices[node] <= self.hub as i32,
                    "no table fits the bounds"
                );
            }
            return Ok(());
        }
        let mut pool = self.start_search(|node| depths[node as usize]);
        let mut path = Vec::new();
        for source in 0..self.hub {
            while self.surplus[source as usize] > 0 && self.walk(source, &mut pool, &mut path) {
                self.surplus[source as usize] -= 1;
                self.surplus[path[path.len() - 1].to as usize] += 1;
                for step in path.drain(..) {
                    if let Some(shard) = step.shard {
                        memory::push(&mut self.held[step.to as usize], shard)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// How many free steps each node is from a surplus, as far as the last node under its quota.
    fn depths(&mut self) -> Vec<Option<u32>> {
        let mut depths = vec![None; self.surplus.len()];
        let mut unreached = self.start_search(|_| Some(0));
        let mut queue = Vec::new();
        for source in (0..self.hub).filter(|&node| self.surplus[node as usize] > 0) {
            depths[source as usize] = Some(0);
            unreached.remove(source);
            queue.push((source, 0));
        }
        let mut wanting = self.surplus.iter().filter(|&&surplus| surplus < 0).count();
        let mut next = 0;
        while let Some(&(node, depth)) = queue.get(next).filter(|_| wanting > 0) {
            let Some(Step { to, .. }) = self.free_step(node, &mut unreached, 0) else {
                next += 1;
                continue;
            };
            depths[to as usize] = Some(depth + 1);
            unreached.remove(to);
            queue.push((to, depth + 1));
            wanting -= usize::from(self.surplus[to as usize] < 0);
        }
        depths
    }

    /// Takes steps from `source`, each one deeper, to a node under its quota. Steps into a dead
    /// end are taken back.
    fn walk(&mut self, source: u32, pool: &mut Pool, path: &mut Vec<Step>) -> bool {
        let mut node = source;
        while self.surplus[node as usize] >= 0 {
            if let Some(step) = self.free_step(node, pool, path.len() as u32 + 1) {
                node = self.take(step);
                path.push(step);
                continue;
            }
            pool.remove(node);
            let Some(Step { from, to, shard }) = path.pop() else {
                return false;
            };
            node = self.take(Step {
                from: to,
                to: from,
                shard,
            });
        }
        true
    }

    fn start_search(&mut self, depth_of: impl Fn(u32) -> Option<u32>) -> Pool {
        self.cursors.fill(0);
        let priced = |(node, zone)| (node, zone, self.prices[node as usize]);
        // No shard can afford the hub.
        let nodes = (self.choices.takers().map(priced)).chain([(self.hub, 0, i32::MAX)]);
        let entry = |(node, zone, price)| {
            Some(Entry {
                depth: depth_of(node)?,
                price,
                zone,
                node,
            })
        };
        Pool::new(nodes.filter_map(entry).collect(), self.surplus.len())
    }

    fn free_step(&mut self, from: u32, pool: &mut Pool, depth: u32) -> Option<Step> {
        if !pool.has_any(depth) {
            return None;
        }
        let (hub, prices) = (self.hub, &self.prices);
        let trades = |node: usize| prices[node] == prices[hub as usize];
        let step = |to, shard| Step { from, to, shard };
        let (giver, cursor) = (from as usize, &mut self.cursors[from as usize]);
        if from == hub {
            let can_shrink = |node: usize| self.quotas[node] > self.bounds[node].least;
            let is_next =
                |&node: &usize| trades(node) && can_shrink(node) && pool.has(node as u32, depth);
            *cursor = (*cursor..hub as usize).find(is_next)?;
            return Some(step(*cursor as u32, None));
        }
        let shards = &self.held[giver][*cursor..];
        let search = Search {
            pool,
            depth,
            prices,
        };
        if let Some((index, taker)) = self.choices.free_swap(self.rows, from, shards, search) {
            *cursor += index;
            return Some(step(taker, Some(shards[index])));
        }
        *cursor += shards.len();
        let can_grow = self.quotas[giver] < self.bounds[giver].most;
        (trades(giver) && can_grow && pool.has(hub, depth)).then(|| step(hub, None))
    }

    /// Returns where the step leads.
    fn take(&mut self, Step { from, to, shard }: Step) -> u32 {
        match shard {
            Some(shard) => self.rows.replace(shard, from, to),
            None if to == self.hub => self.quotas[from as usize] += 1,
            None => self.quotas[to as usize] -= 1,
        }
        to
    }
}
