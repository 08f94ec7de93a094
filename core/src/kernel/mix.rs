//! SplitMix64, the source of every algorithm's further random bits.

const GOLDEN_GAMMA: u64 = 0x9E37_79B9_7F4A_7C15;
pub(crate) const MULTIPLIERS: [u64; 2] = [0xBF58_476D_1CE4_E5B9, 0x94D0_49BB_1331_11EB];

/// SplitMix64's finaliser.
#[inline(always)]
pub(crate) const fn mix(value: u64) -> u64 {
    finish_mix(begin_mix(value))
}

/// The first step of [`mix`]. It distributes over XOR, so each operand can take it in advance.
#[inline(always)]
pub(crate) const fn begin_mix(value: u64) -> u64 {
    value ^ (value >> 30)
}

#[inline(always)]
pub(crate) const fn finish_mix(begun: u64) -> u64 {
    let product = last_product(begun);
    product ^ (product >> 31)
}

/// The top 32 bits of [`finish_mix`], but for the lowest of them, which may be wrong.
#[inline(always)]
pub(crate) const fn top_half(begun: u64) -> u32 {
    (last_product(begun) >> 32) as u32
}

#[inline(always)]
const fn last_product(begun: u64) -> u64 {
    let value = begun.wrapping_mul(MULTIPLIERS[0]);
    (value ^ (value >> 27)).wrapping_mul(MULTIPLIERS[1])
}

/// Output number `draw`, from 1, of the generator that starts at `seed`.
#[inline(always)]
pub(crate) const fn splitmix(seed: u64, draw: u64) -> u64 {
    mix(seed.wrapping_add(draw.wrapping_mul(GOLDEN_GAMMA)))
}
