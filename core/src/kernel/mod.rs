//! The inner loops, and the one place that picks an instruction set for them at run time.

mod portable;

use std::sync::atomic::{AtomicU8, Ordering};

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
    1
}

pub(crate) use portable::{highest_score, jump, jump_many};

#[inline(always)]
pub(crate) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// Fills `out` through `place_lanes`, `N` hashes at a time. The rest are padded to `N`, unless they
/// are so few that `place_one` is quicker.
#[inline(always)]
pub(crate) fn in_lanes<const N: usize>(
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
