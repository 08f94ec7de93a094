//! Guava's `Hashing.consistentHash` of a key's `murmur3_128`.

use std::hint::select_unpredictable;

use crate::error::limits::MAX_SHARDS;
use crate::kernel::{self, advance};
use crate::placement::one_choice::{self, OneChoice};
use crate::placement::{KeyHash, NamedHash, Spec};
use crate::topology::Members;

const LANES: usize = 32;

pub(crate) const SPEC: Spec = Spec::new(
    one_choice::declaration("guava", Members::Numbered { max: MAX_SHARDS }),
    |document| {
        let shards = document.shard_count();
        let hash = NamedHash::new("murmur3_128", 64, |key| mur3::murmurhash3_x64_128(key, 0).0);
        let mut placement = OneChoice::new(KeyHash::Other(hash), move |probe| {
            guava_jump(probe.hash, shards)
        });
        placement.place_hashes = Some(Box::new(move |hashes, out| jump_many(hashes, shards, out)));
        Ok(Box::new(placement))
    },
);

/// Not the paper's Jump: it divides by the fraction, and a draw of 2^31 overflows Java's `int`.
fn guava_jump(mut state: u64, shards: u32) -> u32 {
    let mut shard = 0;
    loop {
        state = advance(state);
        let draw = ((state >> 33) as i32).wrapping_add(1);
        let fraction = f64::from(draw) / f64::from(1u32 << 31);
        let landing = f64::from(shard + 1) / fraction;
        if !(0.0..f64::from(shards)).contains(&landing) {
            return shard;
        }
        shard = landing as u32;
    }
}

fn jump_many(hashes: &[u64], shards: u32, out: &mut [u32]) {
    kernel::in_vector_lanes(
        hashes,
        out,
        #[inline(always)]
        |hashes| jump_lanes(hashes, shards),
        |hash| guava_jump(hash, shards),
    );
}

/// The same steps for several keys, with no branch for each. A key that has landed keeps its shard.
#[inline(always)]
fn jump_lanes(hashes: &[u64; LANES], shards: u32) -> [u32; LANES] {
    // Adding 2^52 rounds a double to a whole number, which is then in its low bits.
    const TWO_TO_52: f64 = (1u64 << 52) as f64;
    let (mut states, mut kept, mut are_moving) = (*hashes, [0.0; LANES], [1u64; LANES]);
    while are_moving.iter().fold(0, |any, lane| any | lane) != 0 {
        for lane in 0..LANES {
            states[lane] = advance(states[lane]);
            let draw = ((states[lane] >> 33) as i32).wrapping_add(1);
            let landing = (kept[lane] + 1.0) / (f64::from(draw) / f64::from(1u32 << 31));
            are_moving[lane] &= u64::from((landing >= 0.0) & (landing < f64::from(shards)));
            let nearest = (landing + TWO_TO_52) - TWO_TO_52;
            let floor = nearest - if nearest > landing { 1.0 } else { 0.0 };
            kept[lane] = select_unpredictable(are_moving[lane] != 0, floor, kept[lane]);
        }
    }
    kept.map(|shard| (shard + TWO_TO_52).to_bits() as u32)
}
