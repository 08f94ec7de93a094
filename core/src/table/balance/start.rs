//! The rows that the flow starts from: each keeps as many old owners as rule 1 allows.
//!
//! Every way of filling the other places costs the same. The fill prefers nodes that are under
//! their quotas, which leaves little for the flow to move, and nodes that share few shards with the
//! row's other owners.

use std::iter::repeat_n;
use std::ops::Range;

use super::flow;
use super::rows::Rows;
use super::scatter::Scatter;
use super::shares::Bounds;
use super::zones::ZoneLimits;
use crate::Result;
use crate::error::memory;

/// How many nodes are drawn for a place. The best of them gets it.
const DRAWS: u32 = 6;
/// Among more nodes than this, chance alone spreads the pairs well enough.
const MOST_NODES_PAIRED: usize = 1024;

pub(super) fn cheapest_rows(
    old: &Rows,
    zones: &ZoneLimits,
    bounds: &[Bounds],
    scatter: Scatter,
) -> Result<Rows> {
    let mut rows = kept_owners(old, zones)?;
    let mut fill = GreedyFill::new(&rows, zones, bounds, scatter)?;
    let mut row = Vec::new();
    for shard in 0..rows.shard_count() {
        let kept = rows.row(shard).len();
        if scatter.starts_run(shard) || old.row(shard) != old.row(shard - 1) {
            row.clear();
            row.extend(rows.row(shard));
            while row.len() < zones.replicas {
                row.push(fill.choose(shard, &row));
            }
        }
        fill.record(&row, kept);
        rows.set(shard, &row);
    }
    Ok(rows)
}

/// Keeps each old owner that rule 1 still has room for. The subsets of allowed rows form a matroid,
/// so this greedy choice keeps as many as any other.
fn kept_owners(old: &Rows, zones: &ZoneLimits) -> Result<Rows> {
    let mut rows = Rows::empty(old.shard_count(), zones.replicas)?;
    let reserved: usize = zones.list.iter().map(|zone| zone.least).sum();
    let mut row = Vec::new();
    for (old, shard) in old.iter().zip(0..) {
        let mut unreserved = zones.replicas - reserved;
        row.clear();
        for &node in old.iter().filter(|&&node| zones.has_weight(node)) {
            if zones.needs_more(&row, zones.of(node)) {
                row.push(node);
            } else if unreserved > 0 && zones.has_room(&row, zones.of(node)) {
                row.push(node);
                unreserved -= 1;
            }
        }
        rows.set(shard, &row);
    }
    Ok(rows)
}

/// Fills the empty places of rows, each with the best of a few nodes drawn by how many copies they lack.
struct GreedyFill<'a> {
    zones: &'a ZoneLimits,
    scatter: Scatter,
    quotas: Vec<u32>,
    loads: Vec<u32>,
    /// Each node once for every copy that it lacked at the start, zone by zone.
    vacancies: Vec<u32>,
    vacancies_taken: usize,
    /// The zones that every row needs, each with its vacancies.
    needed_zones: Vec<(u32, Range<usize>)>,
    /// The zones that a row may have.
    open_zones: Vec<u32>,
    /// How many shards each two nodes share; empty if that is not counted.
    pairs: Vec<u32>,
}

impl<'a> GreedyFill<'a> {
    fn new(
        kept: &Rows,
        zones: &'a ZoneLimits,
        bounds: &[Bounds],
        scatter: Scatter,
    ) -> Result<Self> {
        let loads = kept.loads(bounds.len());
        let copies = kept.shard_count() * zones.replicas as u32;
        let quotas = flow::quotas(&loads, bounds, copies);
        let lack = |node: usize| quotas[node].saturating_sub(loads[node]) as usize;
        let mut vacancies = memory::with_capacity((0..bounds.len()).map(lack).sum())?;
        let (mut needed_zones, mut open_zones) = (Vec::new(), Vec::new());
        for (zone, number) in zones.list.iter().zip(0..).filter(|(zone, _)| zone.most > 0) {
            let start = vacancies.len();
            for &node in &zone.nodes {
                vacancies.extend(repeat_n(node, lack(node as usize)));
            }
            open_zones.push(number);
            if zone.least > 0 {
                needed_zones.push((number, start..vacancies.len()));
            }
        }
        let counts_pairs = bounds.len() <= MOST_NODES_PAIRED && !scatter.keeps_ranges;
        let mut fill = Self {
            pairs: memory::zeroed(if counts_pairs { bounds.len().pow(2) } else { 0 })?,
            loads: vec![0; bounds.len()],
            vacancies_taken: 0,
            zones,
            scatter,
            quotas,
            vacancies,
            needed_zones,
            open_zones,
        };
        kept.iter().for_each(|row| fill.record(row, 0));
        Ok(fill)
    }

    /// A node that rule 1 lets the row have next.
    fn choose(&mut self, shard: u32, row: &[u32]) -> u32 {
        let zones = self.zones;
        let needed = (self.needed_zones.iter()).find(|(zone, _)| zones.needs_more(row, *zone));
        let is_open = |zone| match needed {
            Some(&(needed, _)) => zone == needed,
            None => zones.has_room(row, zone),
        };
        let is_allowed = |node: &u32| !row.contains(node) && is_open(zones.of(*node));
        let first_draw = row.len() as u32 * DRAWS;
        let pick = |draw, count| self.scatter.pick(shard, first_draw + draw, count);
        let drawn = if self.scatter.keeps_ranges {
            self.vacancies_taken += 1;
            self.vacancies
                .get(self.vacancies_taken - 1)
                .copied()
                .filter(is_allowed)
        } else {
            let vacancies = needed.map_or(&self.vacancies[..], |(_, span)| {
                &self.vacancies[span.clone()]
            });
            let draws = (0..DRAWS).filter_map(|draw| vacancies.get(pick(draw, vacancies.len())));
            (draws.copied().filter(is_allowed)).min_by_key(|&node| self.crowding(node, row))
        };
        drawn.unwrap_or_else(|| {
            let zone = needed.map(|&(zone, _)| zone).or_else(|| {
                let start = pick(0, self.open_zones.len());
                around(&self.open_zones, start).find(|&zone| is_open(zone))
            });
            let nodes = &zones.list[zone.expect("the zones have room for a row") as usize].nodes;
            let node = around(nodes, pick(1, nodes.len())).find(is_allowed);
            node.expect("a zone with room has a free node")
        })
    }

    /// Orders the drawn nodes, the best first: those under their quota, and among them the one that
    /// shares the smallest part of its quota with the row's owners.
    fn crowding(&self, node: u32, row: &[u32]) -> (bool, u64) {
        let (node, node_count) = (node as usize, self.loads.len());
        let shared = |&fellow: &u32| self.pairs.get(fellow as usize * node_count + node);
        let shared: u32 = row.iter().filter_map(shared).sum();
        let quota = self.quotas[node];
        let part = (u64::from(shared) << 32) / u64::from(quota);
        (self.loads[node] >= quota, part)
    }

    /// Counts the row's owners, but for the first `known`.
    fn record(&mut self, row: &[u32], known: usize) {
        let node_count = self.loads.len();
        for (place, &node) in row.iter().enumerate().skip(known) {
            self.loads[node as usize] += 1;
            if self.pairs.is_empty() {
                continue;
            }
            for &fellow in &row[..place] {
                self.pairs[node as usize * node_count + fellow as usize] += 1;
                self.pairs[fellow as usize * node_count + node as usize] += 1;
            }
        }
    }
}

/// All the items, from `start` and wrapping around.
fn around(items: &[u32], start: usize) -> impl Iterator<Item = u32> {
    items[start..].iter().chain(&items[..start]).copied()
}
