//! Guava's `Hashing.consistentHash` of a key's `murmur3_128`.

use crate::error::limits::MAX_SHARDS;
use crate::kernel::advance;
use crate::placement::{NamedHash, Spec, one_choice};
use crate::topology::Members;

pub(crate) const SPEC: Spec = Spec::new(
    one_choice::declaration("guava", Members::Numbered { max: MAX_SHARDS }),
    |document| {
        let shards = document.shard_count();
        let hash = NamedHash::new("murmur3_128", 64, |key| mur3::murmurhash3_x64_128(key, 0).0);
        one_choice::placement(hash, move |hash| guava_jump(hash, shards))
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
