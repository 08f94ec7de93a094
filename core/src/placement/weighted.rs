//! Finds the highest rank among weighted nodes with few logarithms.
//!
//! A rank never falls as its score rises, and equal ranks are ordered by score. So of the nodes that
//! share a weight, only the highest score can win, and only it needs a rank.

use std::array::from_fn;
use std::cmp::Reverse;
use std::hint::select_unpredictable as select;
use std::ops::Range;

use super::logarithm::SplitWeight;
use crate::kernel::mix::finish_mix;

const LANES: usize = 8;
/// A rank takes about as long as this many scores.
const RANK_COST: usize = 6;

/// A node is known by its index in the seeds that [`new`](Self::new) was given.
pub(crate) struct Weighted {
    /// Each node's seed and index, by weight and then by index.
    nodes: Vec<(u64, u32)>,
    groups: Vec<(SplitWeight, Range<usize>)>,
    /// For one key, the groups are cut into columns of `depth` nodes, which stand side by side in
    /// vector lanes. Repeats fill a short column, and a spare lane has no weight.
    depth: usize,
    seeds: Vec<[u64; LANES]>,
    indexes: Vec<[u32; LANES]>,
    weights: Vec<([f64; LANES], [u64; LANES])>,
}

impl Weighted {
    pub(crate) fn new(seeds: &[u64], weights: &[f64]) -> Self {
        let weight = |&(_, index): &(u64, u32)| weights[index as usize];
        let mut nodes: Vec<_> = seeds.iter().copied().zip(0..).collect();
        nodes.sort_by_key(|node| weight(node).to_bits());
        let groups: Vec<_> = nodes.chunk_by(|a, b| weight(a) == weight(b)).collect();
        let depth = cheapest_depth(&groups);
        let columns: Vec<_> = groups
            .iter()
            .flat_map(|group| group.chunks(depth))
            .collect();

        let (mut seeds, mut indexes, mut lane_weights) = (Vec::new(), Vec::new(), Vec::new());
        for columns in columns.chunks(LANES) {
            let split: [_; LANES] = from_fn(|lane| match columns.get(lane) {
                Some(column) => SplitWeight::new(weight(&column[0])),
                None => SplitWeight::NONE,
            });
            let columns: [_; LANES] = from_fn(|lane| columns[lane % columns.len()]);
            lane_weights.push((split.map(|w| w.mantissa), split.map(|w| w.exponent)));
            for row in 0..depth {
                seeds.push(columns.map(|column| column[row % column.len()].0));
                indexes.push(columns.map(|column| column[row % column.len()].1));
            }
        }
        let ranges = groups.iter().scan(0, |end, group| {
            *end += group.len();
            let weight = SplitWeight::new(weight(&group[0]));
            Some((weight, *end - group.len()..*end))
        });
        Self {
            groups: ranges.collect(),
            nodes,
            depth,
            seeds,
            indexes,
            weights: lane_weights,
        }
    }

    /// The winner for a key whose hash has been through `begin_mix`.
    #[inline(always)]
    pub(crate) fn best(&self, key: u64) -> u32 {
        let mut leaders = Leaders::<LANES>::NONE;
        for (number, (mantissas, exponents)) in self.weights.iter().enumerate() {
            let seeds = &self.seeds[number * self.depth..][..self.depth];
            let indexes = &self.indexes[number * self.depth..][..self.depth];
            let mut column = Highest::<LANES>::starting_with(indexes[0]);
            for (seeds, indexes) in seeds.iter().zip(indexes) {
                column.consider(|lane| (finish_mix(key ^ seeds[lane]), indexes[lane]));
            }
            leaders.consider(&column, |lane| SplitWeight {
                mantissa: mantissas[lane],
                exponent: exponents[lane],
            });
        }
        leaders.best()
    }

    /// [`best`](Self::best) for each key.
    #[inline(always)]
    pub(crate) fn best_of_each<const N: usize>(&self, keys: &[u64; N]) -> [u32; N] {
        let mut leaders = Leaders::<N>::NONE;
        for (weight, range) in &self.groups {
            let nodes = &self.nodes[range.clone()];
            let mut group = Highest::<N>::starting_with([nodes[0].1; N]);
            for &(seed, index) in nodes {
                group.consider(|lane| (finish_mix(keys[lane] ^ seed), index));
            }
            leaders.consider(&group, |_| *weight);
        }
        leaders.indexes.map(|index| index as u32)
    }
}

fn cheapest_depth(groups: &[&[(u64, u32)]]) -> usize {
    let cost = |&depth: &usize| {
        let columns: usize = groups.iter().map(|nodes| nodes.len().div_ceil(depth)).sum();
        columns.div_ceil(LANES) * (depth + RANK_COST)
    };
    let largest = groups.iter().map(|nodes| nodes.len()).max().unwrap_or(1);
    let depths = (1..=64).map(|parts| largest.div_ceil(parts));
    depths.chain([1]).min_by_key(cost).unwrap_or(1)
}

/// In each lane, the first node with the highest score so far.
pub(crate) struct Highest<const N: usize> {
    scores: [u64; N],
    pub(crate) indexes: [u64; N],
}

impl<const N: usize> Highest<N> {
    #[inline(always)]
    pub(crate) fn starting_with(indexes: [u32; N]) -> Self {
        Self {
            scores: [0; N],
            indexes: indexes.map(u64::from),
        }
    }

    #[inline(always)]
    pub(crate) fn consider(&mut self, score_and_index: impl Fn(usize) -> (u64, u32)) {
        for lane in 0..N {
            let (score, index) = score_and_index(lane);
            let is_higher = score > self.scores[lane];
            self.indexes[lane] = select(is_higher, index.into(), self.indexes[lane]);
            self.scores[lane] = self.scores[lane].max(score);
        }
    }
}

/// In each lane, the best node so far: by rank, then by score, then the first.
struct Leaders<const N: usize> {
    ranks: [u64; N],
    scores: [u64; N],
    indexes: [u64; N],
}

impl<const N: usize> Leaders<N> {
    /// Any node's rank is above this one's.
    const NONE: Self = Self {
        ranks: [0; N],
        scores: [0; N],
        indexes: [0; N],
    };

    #[inline(always)]
    fn consider(&mut self, highest: &Highest<N>, weight: impl Fn(usize) -> SplitWeight) {
        for lane in 0..N {
            let (score, index) = (highest.scores[lane], highest.indexes[lane]);
            let rank = weight(lane).rank(score);
            let wins_tie = (score > self.scores[lane])
                | (score == self.scores[lane]) & (index < self.indexes[lane]);
            let wins = (rank > self.ranks[lane]) | (rank == self.ranks[lane]) & wins_tie;
            self.ranks[lane] = self.ranks[lane].max(rank);
            self.scores[lane] = select(wins, score, self.scores[lane]);
            self.indexes[lane] = select(wins, index, self.indexes[lane]);
        }
    }

    #[inline(always)]
    fn best(&self) -> u32 {
        let highest = self.ranks.into_iter().fold(0, u64::max);
        let (mut winners, mut index) = (0, 0);
        for lane in 0..N {
            winners += u64::from(self.ranks[lane] == highest);
            index |= select(self.ranks[lane] == highest, self.indexes[lane], 0);
        }
        match winners {
            1 => index as u32,
            _ => self.best_of_equals(),
        }
    }

    #[cold]
    fn best_of_equals(&self) -> u32 {
        let place = |&lane: &usize| {
            (
                self.ranks[lane],
                self.scores[lane],
                Reverse(self.indexes[lane]),
            )
        };
        (0..N)
            .max_by_key(place)
            .map_or(0, |lane| self.indexes[lane] as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Real names almost never share a seed.
    #[test]
    fn of_equal_nodes_the_first_wins() {
        let weights: Vec<f64> = (0..90).map(|node| f64::from(1 + node / 30)).collect();
        let weighted = Weighted::new(&[7; 90], &weights);
        for key in 0..100 {
            assert_eq!(
                (weighted.best(key), weighted.best_of_each(&[key])),
                (60, [60])
            );
        }
    }
}
