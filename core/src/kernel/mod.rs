//! The inner loops, and the one place that picks an instruction set for them at run time.

mod by_length;
mod decimal;
mod lanes;
pub(crate) mod mix;
mod portable;
pub(crate) mod sorting;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::sync::atomic::{AtomicU8, Ordering};

pub(crate) use decimal::Decimals;
use lanes::in_lanes;
pub(crate) use lanes::in_vector_lanes;
pub(crate) use portable::advance;

/// An instruction set for the inner loops. Every one gives the same shards; the best that the CPU
/// has is used unless another is [selected](Self::select).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[repr(u8)]
pub enum Kernel {
    /// Plain Rust, for any CPU.
    Portable = 1,
    /// x86-64 with AVX2, FMA and BMI.
    Avx2 = 2,
    /// x86-64 with AVX-512 F, CD, DQ, BW and VL as well.
    Avx512 = 3,
}

/// A supported kernel's number, or 0 before the first use.
static ACTIVE: AtomicU8 = AtomicU8::new(0);

impl Kernel {
    /// The kernels that this CPU can run, the best last.
    pub fn supported() -> &'static [Self] {
        &[Self::Portable, Self::Avx2, Self::Avx512][..supported_count()]
    }

    /// The kernel in use.
    #[inline(always)]
    pub fn active() -> Self {
        match ACTIVE.load(Ordering::Relaxed) {
            3 => Self::Avx512,
            2 => Self::Avx2,
            1 => Self::Portable,
            _ => Self::select_best(),
        }
    }

    /// Makes the whole process use this kernel, for a test or a benchmark. Fails if the CPU cannot
    /// run it.
    pub fn select(self) -> crate::Result<()> {
        if !Self::supported().contains(&self) {
            return Err(crate::Error::unsupported(format_args!(
                "this CPU has no {self:?} kernel"
            )));
        }
        ACTIVE.store(self as u8, Ordering::Relaxed);
        Ok(())
    }

    #[cold]
    fn select_best() -> Self {
        let best = Self::supported().last().copied().unwrap_or(Self::Portable);
        let _ = ACTIVE.compare_exchange(0, best as u8, Ordering::Relaxed, Ordering::Relaxed);
        best
    }
}

fn supported_count() -> usize {
    #[cfg(target_arch = "x86_64")]
    if x86::has_avx2() {
        // The bindings cannot select a kernel, so their benchmarks of AVX2 use a build without AVX-512.
        let is_built = option_env!("SHARDWISE_WITHOUT_AVX512").is_none();
        return if is_built && x86::has_avx512() { 3 } else { 2 };
    }
    1
}

/// Runs `work` compiled for the active kernel. Only code that is inlined into it gains.
#[inline(always)]
pub(crate) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    match Kernel::active() {
        // SAFETY: a kernel is active only if the CPU has its features.
        #[cfg(target_arch = "x86_64")]
        Kernel::Avx512 => unsafe { x86::with_avx512(work) },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        Kernel::Avx2 => unsafe { x86::with_avx2(work) },
        _ => work(),
    }
}

/// Keys hashed before their shards are worked out together.
pub(crate) const BLOCK_KEYS: usize = 256;

/// A block of up to [`BLOCK_KEYS`] keys.
pub(crate) trait KeySource {
    fn lend(&self, index: usize, read: impl FnOnce(&[u8])) -> crate::Result<()>;

    /// Asks for the same key of the next block, which memory can deliver while this one is placed.
    fn prefetch_next(&self, _index: usize) {}
}

/// Each key's XXH64. An error is that of the first bad key.
#[inline(always)]
pub(crate) fn xxh64_many(keys: &impl KeySource, hashes: &mut [u64]) -> crate::Result<()> {
    // Fewer keys would not pay for clearing a kernel's arrays.
    match Kernel::active() {
        // SAFETY: a kernel is active only if the CPU has its features.
        #[cfg(target_arch = "x86_64")]
        Kernel::Avx512 if hashes.len() >= 16 => unsafe { x86::xxh64_many_avx512(keys, hashes) },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        Kernel::Avx2 if hashes.len() >= 64 => unsafe { x86::xxh64_many_avx2(keys, hashes) },
        _ => by_length::xxh64_many(keys, hashes),
    }
}

/// Jump's shard for a hash, with 1 to 2^31-1 shards.
#[inline]
pub(crate) fn jump(hash: u64, shards: u32) -> u32 {
    match Kernel::active() {
        // SAFETY: a kernel is active only if the CPU has its features.
        #[cfg(target_arch = "x86_64")]
        Kernel::Avx512 => unsafe { x86::jump_avx512(hash, shards) },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        Kernel::Avx2 => unsafe { x86::jump_avx2(hash, shards) },
        _ => portable::jump(hash, shards),
    }
}

/// [`jump`] for each hash.
pub(crate) fn jump_many(hashes: &[u64], shards: u32, out: &mut [u32]) {
    match Kernel::active() {
        // Our WebAssembly has no vectors, so lanes would only wait for the slowest among them.
        _ if cfg!(target_family = "wasm") => {
            for (shard, &hash) in out.iter_mut().zip(hashes) {
                *shard = portable::jump(hash, shards);
            }
        }
        // SAFETY: the kernel is active only if the CPU has its features.
        #[cfg(target_arch = "x86_64")]
        Kernel::Avx2 => unsafe { x86::jump_many_avx2(hashes, shards, out) },
        Kernel::Avx512 => vectorised(
            #[inline(always)]
            || portable::jump_many::<true, 32>(hashes, shards, out),
        ),
        _ => portable::jump_many::<{ portable::ALWAYS_FUSED }, 16>(hashes, shards, out),
    }
}

/// The permutation's first shard of up to 32,768, given each pair's word. `None` if the active
/// kernel has nothing quicker than plain Rust.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
pub(crate) fn lowest_digit(shards: u32, next_word: impl FnMut() -> u32) -> Option<u32> {
    match Kernel::active() {
        // SAFETY: both kernels are active only if the CPU has AVX2's features.
        #[cfg(target_arch = "x86_64")]
        Kernel::Avx2 | Kernel::Avx512 => Some(unsafe { x86::lowest_digit(shards, next_word) }),
        _ => None,
    }
}

/// Asks for the memory at `address`, which is read soon. Any address is harmless.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
pub fn prefetch<T: ?Sized>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    x86::prefetch(address.cast());
}

/// [`prefetch`] of a key's first and last bytes, which for most keys is all of it.
#[inline(always)]
pub(crate) fn prefetch_ends(key: &[u8]) {
    prefetch(key);
    prefetch(&key[key.len()..]);
}

pub(crate) const SCORE_LANES: usize = 16;

/// Each seed's `top_half(key ^ seed)`.
#[inline(always)]
pub(crate) fn top_halves(key: u64, seeds: &[[u64; SCORE_LANES]], out: &mut [[u32; SCORE_LANES]]) {
    match Kernel::active() {
        // SAFETY: a kernel is active only if the CPU has its features.
        #[cfg(target_arch = "x86_64")]
        Kernel::Avx512 => unsafe { x86::top_halves_avx512(key, seeds, out) },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        Kernel::Avx2 => unsafe { x86::top_halves_avx2(key, seeds, out) },
        _ => {
            for (tops, seeds) in out.iter_mut().zip(seeds) {
                *tops = seeds.map(|seed| mix::top_half(key ^ seed));
            }
        }
    }
}

/// A key's two lowest [estimates](crate::placement::estimates), in one pass. `None` if the active
/// kernel has nothing quicker than plain Rust.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
pub(crate) fn lowest_estimates(
    key: u64,
    seeds: &[[u64; SCORE_LANES]],
    inverse_weights: &[[f32; SCORE_LANES]],
    index_mask: u32,
) -> Option<[u32; 2]> {
    match Kernel::active() {
        #[cfg(target_arch = "x86_64")]
        Kernel::Avx512 => {
            // SAFETY: the kernel is active only if the CPU has its features.
            Some(unsafe { x86::lowest_estimates(key, seeds, inverse_weights, index_mask) })
        }
        _ => None,
    }
}

/// Lists the seeds whose `finish_mix(key ^ seed)` is `least` or more, by ascending index. Gives
/// how many, or `None` if they may not fit.
#[inline]
pub(crate) fn scores_from(key: u64, seeds: &[u64], least: u64, out: &mut Scored) -> Option<usize> {
    match Kernel::active() {
        // SAFETY: the kernel is active only if the CPU has its features.
        #[cfg(target_arch = "x86_64")]
        Kernel::Avx512 => unsafe { x86::scores_from(key, seeds, least, out) },
        _ => vectorised(
            #[inline(always)]
            || portable::scores_from(key, seeds, least, out),
        ),
    }
}

pub(crate) struct Scored {
    pub(crate) scores: [u64; Self::ROOM],
    pub(crate) indexes: [u32; Self::ROOM],
}

impl Scored {
    const ROOM: usize = 64;
    pub(crate) const EMPTY: Self = Self {
        scores: [0; Self::ROOM],
        indexes: [0; Self::ROOM],
    };
}

/// The index of the first seed with the highest `finish_mix(key ^ seed)`. `None` if estimates are
/// quicker on the active kernel.
#[inline]
pub(crate) fn highest_score(key: u64, seeds: &[u64]) -> Option<usize> {
    match Kernel::active() {
        // SAFETY: the kernel is active only if the CPU has its features.
        #[cfg(target_arch = "x86_64")]
        Kernel::Avx512 => Some(unsafe { x86::highest_score(key, seeds) }),
        // With fewer seeds, the estimates' last steps cost more than their vectors save.
        Kernel::Avx2 if seeds.len() >= 64 => None,
        _ => Some(portable::highest_score(key, seeds)),
    }
}
