//! Narrows a rendezvous down, nearly always to its winner, in 32-bit lanes and with no logarithm.
//!
//! Let t be `1 - score / 2^64`. The highest rank is the lowest cost, `-ln(1 - t) / weight`. The
//! series `-ln(1 - t) = t + t²/2 + t³/3 + …` is at least t, and at most `t (2 - t) / (2 - 2t)`,
//! which is its sum with 2 for every later divisor. So `t / weight` estimates a cost from below, and
//! a node whose estimate is above the most that another can cost has lost.

use std::array::from_fn;
use std::f32::consts::{FRAC_1_SQRT_2, LN_2};
use std::hint::select_unpredictable;

use super::logarithm::SplitWeight;
use crate::kernel::mix::{finish_mix, top_half};
use crate::kernel::{self, SCORE_LANES as LANES};

/// The nodes that one key scores in a call.
const NODES_AT_ONCE: usize = 128;
pub(crate) const KEYS_AT_ONCE: usize = 64;
const FEW_NODES: usize = 32;
pub(crate) const TOO_CLOSE: u32 = u32::MAX;
/// An estimate counts t in this many steps.
const STEPS: f64 = (1u64 << 31) as f64;
/// Far more than the error of a rank's logarithm and an estimate's roundings, each about 10^-7.
const MARGIN: f64 = 1.0 + 1e-5;
/// An inverse weight is capped here, to stay a finite `f32`. That lowers a node's estimate, which is
/// safe. It could also lower the bar that the node sets as a leader, but that bar is already above
/// [`STEPS`], the heaviest node's greatest estimate, so the exact ranks decide.
const MAX_INVERSE_WEIGHT: f64 = STEPS * STEPS;

/// A vector stored across two cache lines is slow to load again, which doubles a batch's time.
#[repr(align(64))]
struct Aligned<T>(T);

/// A node is known by its index. Keys and seeds are hashes that have been through `begin_mix`.
pub(crate) struct Estimates {
    count: usize,
    seeds: Vec<[u64; LANES]>,
    /// The greatest weight divided by each node's weight. A lane with no node has infinity, and so
    /// never wins.
    inverse_weights: Vec<[f32; LANES]>,
    /// An estimate is stored as the bits of a positive float, which sort as the float does. These
    /// low bits hold the node's index.
    index_mask: u32,
    /// For exact ranks. Empty if the weights are equal, when scores alone give the order.
    weights: Vec<SplitWeight>,
}

impl Estimates {
    /// Takes each node's seed and positive weight.
    pub(crate) fn new(nodes: &[(u64, f64)]) -> Self {
        let heaviest = nodes.iter().map(|node| node.1).fold(0.0, f64::max);
        let inverse_weight =
            |&(_, weight): &(u64, f64)| (heaviest / weight).min(MAX_INVERSE_WEIGHT) as f32;
        let rows = nodes.chunks(LANES).map(|row| {
            let seeds = from_fn(|lane| row.get(lane).map_or(0, |node| node.0));
            let inverse_weights =
                from_fn(|lane| row.get(lane).map_or(f32::INFINITY, inverse_weight));
            (seeds, inverse_weights)
        });
        let (seeds, inverse_weights) = rows.unzip();
        Self {
            count: nodes.len(),
            seeds,
            inverse_weights,
            index_mask: nodes.len().next_power_of_two().max(LANES) as u32 - 1,
            weights: match nodes.iter().any(|node| node.1 != heaviest) {
                true => nodes.iter().map(|node| SplitWeight::new(node.1)).collect(),
                false => Vec::new(),
            },
        }
    }

    #[inline(always)]
    pub(crate) fn seeds(&self) -> &[u64] {
        &self.seeds.as_flattened()[..self.count]
    }

    pub(crate) fn is_weighted(&self) -> bool {
        !self.weights.is_empty()
    }

    /// A node's exact place in the key's order, the highest first.
    #[inline(always)]
    pub(crate) fn rank(&self, key: u64, index: usize) -> (u64, u64) {
        let score = finish_mix(key ^ self.seeds()[index]);
        (
            self.weights
                .get(index)
                .map_or(0, |weight| weight.rank(score)),
            score,
        )
    }

    /// The key's two lowest estimates.
    #[inline(always)]
    pub(crate) fn lowest(&self, key: u64) -> [u32; 2] {
        let fused =
            kernel::lowest_estimates(key, &self.seeds, &self.inverse_weights, self.index_mask);
        if let Some(lowest) = fused {
            return lowest;
        }
        let (mut first, mut second) = (u32::MAX, u32::MAX);
        let Aligned(buffer) = &mut Aligned([[0; LANES]; NODES_AT_ONCE / LANES]);
        let parts = self
            .seeds
            .chunks(buffer.len())
            .zip(self.inverse_weights.chunks(buffer.len()));
        for (number, (seeds, inverse_weights)) in parts.enumerate() {
            kernel::top_halves(key, seeds, buffer);
            let estimates = buffer[..seeds.len()].as_flattened_mut();
            let (mut index, mut least) = ((number * NODES_AT_ONCE) as u32, first);
            for (slot, &inverse_weight) in estimates.iter_mut().zip(inverse_weights.as_flattened())
            {
                *slot = self.estimate(*slot, inverse_weight, index);
                least = least.min(*slot);
                index += 1;
            }
            // Finds the second least with no branch: the least has a gap of -1, which wraps to the greatest.
            let gap = |estimate: &u32| estimate.wrapping_sub(least).wrapping_sub(1);
            let gaps = estimates
                .iter()
                .map(gap)
                .fold(gap(&first).min(gap(&second)), u32::min);
            (first, second) = (least, least + 1 + gaps);
        }
        [first, second]
    }

    /// Each key's lowest estimate, and each key's next.
    #[inline(always)]
    pub(crate) fn lowest_of_each(&self, keys: &[u64; KEYS_AT_ONCE]) -> [[u32; KEYS_AT_ONCE]; 2] {
        self.two_lowest(keys, least_cost)
    }

    /// Whether [`clear_winners`](Self::clear_winners) is the quicker. Among few nodes the winner's t is
    /// large, where the usual estimate is loose and leaves many keys too close to call.
    pub(crate) fn are_few_and_weighted(&self) -> bool {
        self.is_weighted() && self.count <= FEW_NODES
    }

    /// Each key's winner by [`near_cost`], or [`TOO_CLOSE`].
    #[inline(always)]
    pub(crate) fn clear_winners(&self, keys: &[u64; KEYS_AT_ONCE]) -> [u32; KEYS_AT_ONCE] {
        let [mut firsts, seconds] = self.two_lowest(keys, near_cost);
        let greatest = self.nodes().fold(1.0, |greatest, (.., inverse_weight)| {
            inverse_weight.max(greatest)
        });
        for (first, second) in firsts.iter_mut().zip(seconds) {
            // The error of each cost is under a tenth of this margin; see `near_cost`.
            let is_clear =
                f32::from_bits(second) > 1.001 * f32::from_bits(*first) + 1e-5 * greatest;
            *first = select_unpredictable(
                is_clear & (f32::from_bits(*first) < 10.0),
                *first & self.index_mask,
                TOO_CLOSE,
            );
        }
        firsts
    }

    #[inline(always)]
    fn two_lowest(
        &self,
        keys: &[u64; KEYS_AT_ONCE],
        cost: impl Fn(u32, f32) -> f32,
    ) -> [[u32; KEYS_AT_ONCE]; 2] {
        let [mut firsts, mut seconds] = [[u32::MAX; KEYS_AT_ONCE]; 2];
        let Aligned(tops) = &mut Aligned([[0; LANES]; KEYS_AT_ONCE / LANES]);
        for (index, seed, inverse_weight) in self.nodes() {
            kernel::top_halves(seed, keys.as_chunks().0, tops);
            for (lane, &top) in tops.as_flattened().iter().enumerate() {
                let estimate = cost(top, inverse_weight).to_bits() & !self.index_mask | index;
                seconds[lane] = seconds[lane].min(firsts[lane].max(estimate));
                firsts[lane] = firsts[lane].min(estimate);
            }
        }
        [firsts, seconds]
    }

    /// The winner, given the key's two lowest estimates. Where those are too close to call,
    /// `best_of` chooses among the nodes that have not lost.
    #[inline(always)]
    pub(crate) fn winner(
        &self,
        key: u64,
        [first, second]: [u32; 2],
        best_of: impl FnOnce(&mut dyn Iterator<Item = u32>) -> u32,
    ) -> u32 {
        let leader = first & self.index_mask;
        let bar = match self.is_weighted() {
            true => {
                let top = top_half(key ^ self.seeds()[leader as usize]);
                most_cost(top, self.inverse_weights.as_flattened()[leader as usize]).to_bits()
            }
            // Scores alone give the order, and a higher score never has a higher estimate.
            false => first,
        } | self.index_mask;
        if second > bar {
            return leader;
        }
        let close = |&(index, seed, inverse_weight): &(u32, u64, f32)| {
            self.estimate(top_half(key ^ seed), inverse_weight, index) <= bar
        };
        best_of(&mut self.nodes().filter(close).map(|(index, ..)| index))
    }

    #[inline(always)]
    fn nodes(&self) -> impl Iterator<Item = (u32, u64, f32)> {
        let nodes = self.seeds().iter().zip(self.inverse_weights.as_flattened());
        (nodes.zip(0..)).map(|((&seed, &inverse_weight), index)| (index, seed, inverse_weight))
    }

    #[inline(always)]
    fn estimate(&self, top: u32, inverse_weight: f32, index: u32) -> u32 {
        least_cost(top, inverse_weight).to_bits() & !self.index_mask | index
    }
}

/// Takes the [`top_half`] of a score.
#[inline(always)]
fn least_cost(top: u32, inverse_weight: f32) -> f32 {
    whole_steps(top) as f32 * inverse_weight
}

#[inline(always)]
fn most_cost(top: u32, inverse_weight: f32) -> f32 {
    let steps = f64::from(whole_steps(top)) + 1.0;
    (MARGIN * f64::from(inverse_weight) * steps * (STEPS - steps / 2.0) / (STEPS - steps)) as f32
}

/// The cost itself, not in steps. Before the weight, one under 10 is off by less than 10^-5 of itself
/// plus 10^-6, and one above is never put too high by more.
///
/// With `1 - t = m * 2^e` and m within a factor of √2 of 1, `ln m = 2 (s + s³/3 + s⁵/5 + …)` for
/// `s = (m - 1) / (m + 1)`.
#[inline(always)]
fn near_cost(top: u32, inverse_weight: f32) -> f32 {
    let bits = (((top >> 1) as i32 as f32 + 1.0) / STEPS as f32).to_bits() as i32;
    let exponent = (bits - FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = f32::from_bits((bits - (exponent << 23)) as u32);
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let logarithm = exponent as f32 * LN_2 + s * (2.0 + s * s * (2.0 / 3.0 + s * s * 0.4));
    logarithm.abs() * inverse_weight
}

/// t in [`STEPS`], rounded down.
#[inline(always)]
fn whole_steps(top: u32) -> i32 {
    (!top >> 1) as i32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::mix::mix;
    use crate::placement::logarithm::negative_log;

    /// This is tested directly, since a wrong second estimate would seldom change a shard.
    #[test]
    fn one_key_gets_the_two_lowest_of_its_estimates() {
        for count in (2..70).chain([127, 128, 129, 1000]) {
            let node = |index| (mix(index), (1 + index % 4) as f64);
            let estimates = Estimates::new(&Vec::from_iter((1..=count).map(node)));
            for key in (0..200).map(|draw| mix(!draw)) {
                let estimate = |(index, seed, inverse_weight): (u32, u64, f32)| {
                    estimates.estimate(top_half(key ^ seed), inverse_weight, index)
                };
                let mut expected: Vec<u32> = estimates.nodes().map(estimate).collect();
                expected.sort_unstable();
                assert_eq!(estimates.lowest(key), expected[..2]);
            }
        }
    }

    #[test]
    fn a_near_cost_is_as_near_as_it_says() {
        let draws = (0..200_000).map(|draw| mix(draw) >> (draw % 64));
        for score in draws.flat_map(|bits| [bits, !bits]) {
            let (near, cost) = (
                f64::from(near_cost((score >> 32) as u32, 1.0)),
                negative_log(score),
            );
            let room = 1e-5 * cost + 1e-6;
            assert!(
                near < cost + room && (near > cost - room || near >= 10.0),
                "{score}"
            );
        }
    }

    #[test]
    fn a_cost_lies_within_its_bounds_with_room_for_rounding() {
        let draws = (0..200_000).map(|draw| mix(draw) >> (draw % 64));
        for score in draws.flat_map(|bits| [bits, !bits]) {
            for inverse_weight in [1.0, 1.1, 3.0, 1e9] {
                let (top, cost) = (
                    (score >> 32) as u32,
                    negative_log(score) * STEPS * inverse_weight,
                );
                let [least, most] =
                    [least_cost, most_cost].map(|bound| bound(top, inverse_weight as f32));
                assert!(f64::from(least) <= cost * (1.0 + 1e-6), "{score}");
                assert!(f64::from(most) >= cost * (1.0 + 2e-6), "{score}");
            }
        }
    }
}
