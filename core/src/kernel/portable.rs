//! The kernels in plain Rust, written for the compiler to vectorise.
//!
//! Jump as printed loses its time to conversions between integer and double, and to an exit that
//! no predictor can learn. Here the landing stays a double, and the steps that most keys need run
//! with no branch.
//!
//! Every form of Jump must give the paper's next landing, `floor(product)`. There `product` is
//! `(landing + 1) * stretch` and `stretch` is `2^31 / r`, each rounded to the nearest double, with r
//! from 1 to 2^31. A stretch is at least 1, so a landing past the end stays there, and need not be
//! exact. Beside each form is why it is exact, and what it saves.

use std::hint::select_unpredictable;

use super::{Scored, in_lanes};
use crate::kernel::mix::finish_mix;

/// Whether every CPU of this architecture has a fused multiply-add and a floor instruction.
pub(super) const ALWAYS_FUSED: bool = cfg!(target_arch = "aarch64");

pub(super) const TWO_TO_31: f64 = (1u64 << 31) as f64;
/// From here up, a double has no fraction, and its low bits count in ones.
pub(super) const TWO_TO_52: f64 = (1u64 << 52) as f64;

pub(super) const MULTIPLIER: u64 = 2_862_933_555_777_941_757;

/// One step of Jump's random number generator.
#[inline(always)]
pub(crate) const fn advance(state: u64) -> u64 {
    state.wrapping_mul(MULTIPLIER).wrapping_add(1)
}

/// Enough steps for about 19 keys in 20: ln(shards), and a deviation and a half.
#[inline(always)]
pub(super) fn usual_steps(shards: u32) -> u32 {
    (27 * (shards | 1).ilog2() + 85) / 32
}

/// `2^31 / r`, where `state` gives r.
#[inline(always)]
fn stretch(state: u64) -> f64 {
    // Exactly (state >> 33) + 1, by steps that every vector unit has.
    let random = f64::from_bits((state >> 33) | TWO_TO_52.to_bits()) - (TWO_TO_52 - 1.0);
    TWO_TO_31 / random
}

/// `floor((landing + 1) * stretch)`.
#[inline(always)]
fn next_landing<const FUSED: bool>(landing: f64, state: u64) -> f64 {
    let stretch = stretch(state);
    if FUSED {
        // The instruction works out `landing * stretch + stretch` exactly and rounds it once, as the
        // paper does: `landing + 1` is a whole number below 2^53, so the paper's sum is exact too.
        return landing.mul_add(stretch, stretch).floor();
    }
    // For a CPU with no floor instruction. Adding 2^52 rounds a smaller product to the nearest whole
    // number, and taking it away again is exact. That number is the floor, or else one above it.
    let product = (landing + 1.0) * stretch;
    let nearest = (product + TWO_TO_52) - TWO_TO_52;
    nearest - if nearest > product { 1.0 } else { 0.0 }
}

#[inline(always)]
fn jump_lanes<const FUSED: bool, const N: usize>(hashes: &[u64; N], shards: u32) -> [u32; N] {
    let end = f64::from(shards);
    let (mut states, mut landings, mut kept) = (*hashes, [0.0; N], [0.0; N]);
    let mut steps_left = usual_steps(shards);
    loop {
        for lane in 0..N {
            states[lane] = advance(states[lane]);
            landings[lane] = next_landing::<FUSED>(landings[lane], states[lane]);
            kept[lane] = select_unpredictable(landings[lane] < end, landings[lane], kept[lane]);
        }
        if steps_left > 0 {
            steps_left -= 1;
        } else if landings
            .iter()
            .fold(true, |all, &landing| all & (landing >= end))
        {
            return kept.map(|shard| (shard + TWO_TO_52).to_bits() as u32);
        }
    }
}

pub(super) fn jump(hash: u64, shards: u32) -> u32 {
    if !ALWAYS_FUSED && let Some(shard) = jump_by_rounding(hash, shards) {
        return shard;
    }
    jump_lanes::<ALWAYS_FUSED, 1>(&[hash], shards)[0]
}

/// Saves one key a tenth to a sixth of its time on a CPU with no floor instruction.
///
/// `product + (2^52 - 0.5)` is at least 2^52, so it rounds to 2^52 plus the whole number nearest to
/// `product - 0.5`. If the product has a fraction, that number is its floor. If it is whole, it ties
/// between itself, which is right, and one less, which makes `landing + 1` equal the product. Only
/// then does this give `None`.
#[inline(always)]
fn jump_by_rounding(mut state: u64, shards: u32) -> Option<u32> {
    // Positive doubles are ordered as their bits are.
    let end = TWO_TO_52.to_bits() + u64::from(shards);
    let (mut kept, mut landing_plus_one) = (TWO_TO_52.to_bits(), 1.0);
    let mut steps_left = usual_steps(shards);
    loop {
        state = advance(state);
        let product = landing_plus_one * stretch(state);
        let biased = product + (TWO_TO_52 - 0.5);
        landing_plus_one = biased - (TWO_TO_52 - 1.0);
        let is_inside = biased.to_bits() < end;
        if select_unpredictable(is_inside, landing_plus_one.to_bits(), 0) == product.to_bits() {
            return None;
        }
        kept = select_unpredictable(is_inside, biased.to_bits(), kept);
        if steps_left > 1 {
            steps_left -= 1;
        } else if !is_inside {
            return Some(kept as u32);
        }
    }
}

#[inline(always)]
pub(super) fn jump_many<const FUSED: bool, const N: usize>(
    hashes: &[u64],
    shards: u32,
    out: &mut [u32],
) {
    in_lanes::<N>(
        hashes,
        out,
        #[inline(always)]
        |hashes| jump_lanes::<FUSED, N>(hashes, shards),
        |hash| super::jump(hash, shards),
    );
}

#[inline(always)]
pub(super) fn scores_from(key: u64, seeds: &[u64], least: u64, out: &mut Scored) -> Option<usize> {
    // If all are kept, one pass does.
    if least == 0 {
        let places = out
            .scores
            .get_mut(..seeds.len())?
            .iter_mut()
            .zip(&mut out.indexes);
        for (((score, index), seed), number) in places.zip(seeds).zip(0..) {
            (*score, *index) = (finish_mix(key ^ seed), number);
        }
        return Some(seeds.len());
    }
    let mut count = 0;
    for (number, seeds) in seeds.chunks(64).enumerate() {
        let mut kept = 0;
        for (bit, seed) in seeds.iter().enumerate() {
            kept |= u64::from(finish_mix(key ^ seed) >= least) << bit;
        }
        while kept != 0 {
            let bit = kept.trailing_zeros() as usize;
            *out.scores.get_mut(count)? = finish_mix(key ^ seeds[bit]);
            out.indexes[count] = (64 * number + bit) as u32;
            count += 1;
            kept &= kept - 1;
        }
    }
    Some(count)
}

pub(super) fn highest_score(key: u64, seeds: &[u64]) -> usize {
    let (mut best, mut highest) = (0, 0);
    for (index, seed) in seeds.iter().enumerate() {
        let score = finish_mix(key ^ seed);
        best = select_unpredictable(score > highest, index, best);
        highest = highest.max(score);
    }
    best
}
