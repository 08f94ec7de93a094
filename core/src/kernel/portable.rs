use crate::mix::finish_mix;
pub(crate) fn jump(mut state: u64, shards: u32) -> u32 {
    let (mut b, mut next) = (0, 0u64);
    while next < u64::from(shards) {
        b = next;
        state = state.wrapping_mul(2862933555777941757).wrapping_add(1);
        next = ((b + 1) as f64 * (2147483648.0 / ((state >> 33) + 1) as f64)) as u64;
    }
    b as u32
}
pub(crate) fn jump_many(hashes: &[u64], shards: u32, out: &mut [u32]) {
    for (shard, &hash) in out.iter_mut().zip(hashes) {
        *shard = jump(hash, shards);
    }
}
pub(crate) fn highest_score(key: u64, seeds: &[u64]) -> usize {
    (0..seeds.len())
        .min_by_key(|&index| !finish_mix(key ^ seeds[index]))
        .unwrap_or(0)
}
