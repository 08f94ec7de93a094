//! Brings every node's load within its bounds at the least cost. This is a minimum-cost flow, solved by
//! Ford and Fulkerson's primal-dual method: Dinic's blocking flows run on the edges of zero reduced
//! cost, and the potentials rise when no such path is left.
//!
//! Each shard chooses a row of nodes, and each node in it costs 0 or 1. A node sends its copies on to
//! one sink, and the flow on that edge is its quota, which stays within its bounds. The quotas add up
//! to all the copies, and a node's excess is its load less its quota. Each node has a potential, and so
//! has the sink. Two things are true throughout:
//!
//! - (A) Each shard has a row whose costs plus potentials are the least that it can have.
//! - (B) A node whose potential is above the sink's has its greatest quota, and one below has its least.
//!
//! # Why the result is exact
//!
//! At the end every load equals its quota. Take any other table within the bounds. By (A), its costs
//! plus potentials are at least ours. By (B), its potentials add up to at most ours: it has as many
//! copies, no more of them on the nodes of high potential and no fewer on those of low. So its costs
//! are at least ours.
//!
//! # Why (A) and (B) stay true
//!
//! At first all potentials are 0 and the rows are the cheapest. Excess then moves only along admissible
//! edges, those of zero reduced cost: a shard swaps an owner for a node of equal cost plus potential,
//! or a node with the sink's potential changes its quota. When no node under its quota can be reached,
//! the potential of all that can be reached rises by 1. An edge out of that set had a reduced cost of
//! at least 1, so it is still not negative. For rows it is enough to look at single swaps, because the
//! allowed rows are the bases of a matroid.
//!
//! # Why it ends
//!
//! Each phase moves some excess along a shortest path. Such a path has no shortcut, so its swaps stay
//! allowed even if two are in one row. A table within the bounds exists, so there is always a path of
//! fewer edges than nodes, and each rise of the potentials lowers its reduced cost.

use std::cmp::Reverse;

use super::frontier::{Frontier, Taker};
use super::rows::Rows;
use super::scatter::Scatter;
use super::shares::Bounds;
use crate::Result;
use crate::error::memory;
use crate::kernel::sorting;

/// What shards may choose, and at what cost.
pub(super) trait Choices {
    /// The nodes that can be in a row, each with its zone.
    fn takers(&self) -> impl Iterator<Item = (u32, u32)>;

    /// The first of `shards` that `giver` holds and can pass to the next level at zero reduced cost, as
    /// its index and that node.
    fn admissible_swap(
        &self,
        rows: &Rows,
        giver: u32,
        shards: &[u32],
        next: NextLevel<'_>,
    ) -> Option<(usize, u32)>;
}

/// Where an edge may lead: to the nodes of `frontier` at `level`.
pub(super) struct NextLevel<'a> {
    pub(super) frontier: &'a mut Frontier,
    pub(super) level: u32,
    pub(super) potentials: &'a [i32],
}

/// Changes `rows`, each of which must be a cheapest one, until all loads are within `bounds`.
pub(super) fn solve(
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
    let excess = loads.iter().zip(&quotas);
    let excess = excess.map(|(&load, &quota)| load as i32 - quota as i32);
    let mut network = ResidualNetwork {
        held: held_shards(rows, &loads, scatter)?,
        excess: excess.chain([0]).collect(),
        potentials: vec![0; bounds.len() + 1],
        current_edges: vec![0; bounds.len() + 1],
        sink: bounds.len() as u32,
        rows,
        choices,
        bounds,
        quotas,
    };
    while network.excess.iter().any(|&excess| excess > 0) {
        network.run_phase()?;
    }
    Ok(())
}

/// Quotas that add up to `copies`, rounded up for the nodes that hold the most already.
pub(super) fn quotas(loads: &[u32], bounds: &[Bounds], copies: u32) -> Vec<u32> {
    let mut quotas: Vec<u32> = bounds.iter().map(|bounds| bounds.least).collect();
    let mut left = copies - quotas.iter().sum::<u32>();
    let mut nodes: Vec<usize> = (0..bounds.len()).collect();
    sorting::by_key(&mut nodes, |&node| {
        Reverse(loads[node].saturating_sub(quotas[node]))
    });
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
    // Each node starts at another place in its list. Otherwise all the owners of a shard would
    // offer that shard at once.
    for (shards, node) in held.iter_mut().zip(0..) {
        let first = scatter.pick(0, node, shards.len());
        shards.rotate_left(first);
    }
    Ok(held)
}

/// One unit of excess passing between two nodes with `shard`, or between a node and the sink.
#[derive(Clone, Copy)]
struct Edge {
    from: u32,
    to: u32,
    shard: Option<u32>,
}

struct ResidualNetwork<'a, C> {
    rows: &'a mut Rows,
    choices: &'a C,
    bounds: &'a [Bounds],
    quotas: Vec<u32>,
    /// Each node's shards, and some that it has passed on since.
    held: Vec<Vec<u32>>,
    /// The number after the last node's. The lists below have an item for it.
    sink: u32,
    /// Load less quota.
    excess: Vec<i32>,
    potentials: Vec<i32>,
    /// Dinic's current edges: how far this phase has got in a node's shards, or for the sink in the nodes.
    current_edges: Vec<usize>,
}

impl<C: Choices> ResidualNetwork<'_, C> {
    fn run_phase(&mut self) -> Result<()> {
        let levels = self.levels();
        let reached = || (0..levels.len()).filter(|&node| levels[node].is_some());
        if reached().all(|node| self.excess[node] >= 0) {
            for node in reached() {
                self.potentials[node] += 1;
                assert!(
                    self.potentials[node] <= self.sink as i32,
                    "no table fits the bounds"
                );
            }
            return Ok(());
        }
        let mut frontier = self.new_frontier(|node| levels[node as usize]);
        let mut path = Vec::new();
        for source in 0..self.sink {
            while self.excess[source as usize] > 0 && self.augment(source, &mut frontier, &mut path)
            {
                self.excess[source as usize] -= 1;
                self.excess[path[path.len() - 1].to as usize] += 1;
                for edge in path.drain(..) {
                    if let Some(shard) = edge.shard {
                        memory::push(&mut self.held[edge.to as usize], shard)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Dinic's level graph: how many admissible edges each node is from an excess. The breadth-first
    /// search stops once it has reached every node under its quota.
    fn levels(&mut self) -> Vec<Option<u32>> {
        let mut levels = vec![None; self.excess.len()];
        let mut unreached = self.new_frontier(|_| Some(0));
        let mut queue = Vec::new();
        for source in (0..self.sink).filter(|&node| self.excess[node as usize] > 0) {
            levels[source as usize] = Some(0);
            unreached.remove(source);
            queue.push((source, 0));
        }
        let mut deficits_left = self.excess.iter().filter(|&&excess| excess < 0).count();
        let mut next = 0;
        while let Some(&(node, level)) = queue.get(next).filter(|_| deficits_left > 0) {
            let Some(Edge { to, .. }) = self.admissible_edge(node, &mut unreached, 0) else {
                next += 1;
                continue;
            };
            levels[to as usize] = Some(level + 1);
            unreached.remove(to);
            queue.push((to, level + 1));
            deficits_left -= usize::from(self.excess[to as usize] < 0);
        }
        levels
    }

    /// Pushes one unit from `source`, a level at a time, to a node under its quota. A push into a dead
    /// end is undone.
    fn augment(&mut self, source: u32, frontier: &mut Frontier, path: &mut Vec<Edge>) -> bool {
        let mut node = source;
        while self.excess[node as usize] >= 0 {
            if let Some(edge) = self.admissible_edge(node, frontier, path.len() as u32 + 1) {
                node = self.push(edge);
                path.push(edge);
                continue;
            }
            frontier.remove(node);
            let Some(Edge { from, to, shard }) = path.pop() else {
                return false;
            };
            node = self.push(Edge {
                from: to,
                to: from,
                shard,
            });
        }
        true
    }

    fn new_frontier(&mut self, level_of: impl Fn(u32) -> Option<u32>) -> Frontier {
        self.current_edges.fill(0);
        let with_potential = |(node, zone)| (node, zone, self.potentials[node as usize]);
        // The sink is given a potential that no swap matches, since it can own no shard.
        let nodes = (self.choices.takers().map(with_potential)).chain([(self.sink, 0, i32::MAX)]);
        let entry = |(node, zone, potential)| {
            Some(Taker {
                level: level_of(node)?,
                potential,
                zone,
                node,
            })
        };
        Frontier::new(nodes.filter_map(entry).collect(), self.excess.len())
    }

    fn admissible_edge(&mut self, from: u32, frontier: &mut Frontier, level: u32) -> Option<Edge> {
        if !frontier.has_any(level) {
            return None;
        }
        let (sink, potentials) = (self.sink, &self.potentials);
        let is_tight = |node: usize| potentials[node] == potentials[sink as usize];
        let edge = |to, shard| Edge { from, to, shard };
        let (giver, cursor) = (from as usize, &mut self.current_edges[from as usize]);
        if from == sink {
            let can_shrink = |node: usize| self.quotas[node] > self.bounds[node].least;
            let is_next = |&node: &usize| {
                is_tight(node) && can_shrink(node) && frontier.has(node as u32, level)
            };
            *cursor = (*cursor..sink as usize).find(is_next)?;
            return Some(edge(*cursor as u32, None));
        }
        let shards = &self.held[giver][*cursor..];
        let next = NextLevel {
            frontier,
            level,
            potentials,
        };
        if let Some((index, taker)) = self.choices.admissible_swap(self.rows, from, shards, next) {
            *cursor += index;
            return Some(edge(taker, Some(shards[index])));
        }
        *cursor += shards.len();
        let can_grow = self.quotas[giver] < self.bounds[giver].most;
        (is_tight(giver) && can_grow && frontier.has(sink, level)).then(|| edge(sink, None))
    }

    /// Sends one unit along the edge, and returns where it leads.
    fn push(&mut self, Edge { from, to, shard }: Edge) -> u32 {
        match shard {
            Some(shard) => self.rows.replace(shard, from, to),
            None if to == self.sink => self.quotas[from as usize] += 1,
            None => self.quotas[to as usize] -= 1,
        }
        to
    }
}
