//! Cuts hashes into arrays of a fixed size, whose loops the compiler vectorises whole.

/// Fills `out` through `place_lanes`, `N` hashes at a time. The rest are padded to `N`, unless they
/// are so few that `place_one` is quicker.
#[inline(always)]
pub(super) fn in_lanes<const N: usize>(
    hashes: &[u64],
    out: &mut [u32],
    place_lanes: impl Fn(&[u64; N]) -> [u32; N],
    place_one: impl Fn(u64) -> u32,
) {
    for (hashes, out) in hashes.chunks(N).zip(out.chunks_mut(N)) {
        if hashes.len() <= N / 8 {
            out.iter_mut()
                .zip(hashes)
                .for_each(|(shard, &hash)| *shard = place_one(hash));
            continue;
        }
        let mut padded;
        let lanes = if let Ok(full) = hashes.try_into() {
            full
        } else {
            padded = [hashes[0]; N];
            padded[..hashes.len()].copy_from_slice(hashes);
            &padded
        };
        let shards = place_lanes(lanes);
        match <&mut [u32; N]>::try_from(&mut *out) {
            Ok(full) => *full = shards,
            Err(_) => out.copy_from_slice(&shards[..out.len()]),
        }
    }
}

/// [`in_lanes`], compiled for the active kernel. That reaches `place_lanes` only if it is inlined.
#[inline(always)]
pub(crate) fn in_vector_lanes<const N: usize>(
    hashes: &[u64],
    out: &mut [u32],
    place_lanes: impl Fn(&[u64; N]) -> [u32; N],
    place_one: impl Fn(u64) -> u32,
) {
    super::vectorised(
        #[inline(always)]
        || in_lanes(hashes, out, place_lanes, place_one),
    );
}
