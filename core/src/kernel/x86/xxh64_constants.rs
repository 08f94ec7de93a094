//! What both vector forms of XXH64 share.

pub(super) const PRIME_1: u64 = 0x9E37_79B1_85EB_CA87;
pub(super) const PRIME_2: u64 = 0xC2B2_AE3D_27D4_EB4F;
pub(super) const PRIME_3: u64 = 0x1656_67B1_9E37_79F9;
pub(super) const PRIME_4: u64 = 0x85EB_CA77_C2B2_AE63;
pub(super) const PRIME_5: u64 = 0x27D4_EB2F_1656_67C5;

pub(super) const STRIPE_BYTES: usize = 32;
/// The four sums before the first stripe.
pub(super) const STRIPE_SEEDS: [u64; 4] = [
    PRIME_1.wrapping_add(PRIME_2),
    PRIME_2,
    0,
    PRIME_1.wrapping_neg(),
];
/// A key of this length or more is hashed alone, since mispredicted branches are a small part of
/// its time.
pub(super) const LONG_KEY_BYTES: usize = 128;
