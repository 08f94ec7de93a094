//! The permutation hash of Dropbox's `hash2.ConsistentHash`. Linear time a key, and no memory.
//!
//! Each shard in turn claims a place in a permutation; its digit says which of the free ones.

use std::hint::black_box;
use std::ops::ControlFlow;

use crate::kernel;
use crate::placement::{Live, Placement, Probe, Spec, Visit};
use crate::topology::{Declaration, Down, HASH_TAGS, Members, Mode, Weights};

const PLACES: u32 = 65_535;
const WORD_BYTES: u32 = 4;
/// With at most this many shards, a 16-bit number is below twice any shard's modulus, so one
/// subtraction does the work of a division.
const SHARDS_WITHOUT_DIVISION: u32 = 32_768;
/// This many of a key's preferences are found by one pass over the shards each. For more, sorting
/// all the shards is quicker.
const PREFERENCES_BY_PASS: usize = 6;
/// Keys worked on together: enough vectors to hide the latency of the multiplications.
const LANES: usize = 128;

const DECLARATION: Declaration = Declaration {
    options: &[HASH_TAGS],
    ..Declaration::new(
        "permutation",
        Members::Numbered { max: PLACES },
        Mode::new(Weights::None, Down::Taken),
    )
};

pub(crate) const SPEC: Spec = Spec::new(DECLARATION, |document| {
    let shards = document.shard_count();
    Ok(Box::new(Permutation { shards }))
});

struct Permutation {
    shards: u32,
}

#[inline(always)]
fn first_word(hash: u64) -> u32 {
    hash as u32 ^ (hash >> 32) as u32
}

#[inline(always)]
fn next_word(word: u32) -> u32 {
    murmur3(word, WORD_BYTES)
}

/// MurmurHash3 x86_32 of the word, seed 12345. It is spelled out so that it vectorises.
#[inline(always)]
fn murmur3(word: u32, length: u32) -> u32 {
    let block = word
        .wrapping_mul(0xCC9E_2D51)
        .rotate_left(15)
        .wrapping_mul(0x1B87_3593);
    let hash = (12_345 ^ block)
        .rotate_left(13)
        .wrapping_mul(5)
        .wrapping_add(0xE654_6B64);
    // MurmurHash3 XORs in the length and then shifts right by 16. The length is below 2^16 and so
    // vanishes in the shift, which lets both steps run at once.
    let hash = ((hash ^ length) ^ (hash >> 16)).wrapping_mul(0x85EB_CA6B);
    let hash = (hash ^ (hash >> 13)).wrapping_mul(0xC2B2_AE35);
    hash ^ (hash >> 16)
}

/// The digit of a shard from the word of its pair.
#[inline(always)]
fn digit(word: u32, shard: u32) -> u32 {
    let bits = if shard.is_multiple_of(2) {
        word & 0xFFFF
    } else {
        word >> 16
    };
    let free = PLACES - shard;
    if shard < SHARDS_WITHOUT_DIVISION {
        bits.min(bits.wrapping_sub(free))
    } else {
        bits % free
    }
}

impl Permutation {
    /// Calls `read` with each shard and its digit.
    #[inline(always)]
    fn for_each_digit(&self, hash: u64, mut read: impl FnMut(u32, u32)) {
        let mut word = first_word(hash);
        for pair in 0..self.shards / 2 {
            word = next_word(word);
            read(2 * pair, digit(word, 2 * pair));
            read(2 * pair + 1, digit(word, 2 * pair + 1));
        }
        if self.shards % 2 == 1 {
            read(self.shards - 1, digit(next_word(word), self.shards - 1));
        }
    }

    /// The first shard of each hash: the one with the lowest digit, and of those the lowest.
    #[inline(always)]
    fn first_of_each<const N: usize>(&self, hashes: &[u64; N]) -> [u32; N] {
        let entry = |word, shard| digit(word, shard) << 16 | shard;
        let mut words = hashes.map(first_word);
        let mut lowest = [u32::MAX; N];
        for pair in 0..self.shards / 2 {
            for (word, lowest) in words.iter_mut().zip(&mut lowest) {
                *word = next_word(*word);
                *lowest = entry(*word, 2 * pair)
                    .min(entry(*word, 2 * pair + 1))
                    .min(*lowest);
            }
        }
        if self.shards % 2 == 1 {
            for (word, lowest) in words.iter().zip(&mut lowest) {
                *lowest = entry(next_word(*word), self.shards - 1).min(*lowest);
            }
        }
        lowest.map(|entry| entry & 0xFFFF)
    }

    /// The first shard that is `wanted`, in one pass.
    fn first_wanted(&self, hash: u64, wanted: impl Fn(u32) -> bool) -> Option<u32> {
        let (mut best, mut free_before_best) = (None, PLACES);
        self.for_each_digit(hash, |shard, digit| {
            if digit >= free_before_best {
            } else if wanted(shard) {
                (best, free_before_best) = (Some(shard), digit);
            } else {
                free_before_best -= 1;
            }
        });
        best
    }
}

/// Turns consecutive shards' `(digit, shard)` into `(place, shard)`, ascending, in n log n time.
fn sort_by_place(claims: &mut [(u32, u32)], scratch: &mut Vec<(u32, u32)>) {
    if claims.len() < 2 {
        return;
    }
    let (earlier, later) = claims.split_at_mut(claims.len() / 2);
    sort_by_place(earlier, scratch);
    sort_by_place(later, scratch);
    scratch.clear();
    // A later place counts only those left free, so it moves up by each one taken before it.
    let mut taken = 0;
    for &(place, shard) in &*later {
        while taken < earlier.len() && earlier[taken].0 <= place + taken as u32 {
            scratch.push(earlier[taken]);
            taken += 1;
        }
        scratch.push((place + taken as u32, shard));
    }
    scratch.extend_from_slice(&earlier[taken..]);
    claims.copy_from_slice(scratch);
}

impl Placement for Permutation {
    fn first(&self, probe: Probe<'_>) -> u32 {
        // `black_box` hides that the length is a constant. Otherwise the compiler moves its XOR to
        // the end of the dependency chain, which makes every word take one instruction longer.
        let (mut word, length) = (first_word(probe.hash), black_box(WORD_BYTES));
        let next_word = move || {
            word = murmur3(word, length);
            word
        };
        if self.shards <= SHARDS_WITHOUT_DIVISION
            && let Some(shard) = kernel::lowest_digit(self.shards, next_word)
        {
            return shard;
        }
        self.first_of_each(&[probe.hash])[0]
    }

    fn first_many(&self, hashes: &[u64], out: &mut [u32]) {
        kernel::in_vector_lanes::<LANES>(
            hashes,
            out,
            #[inline(always)]
            |hashes| self.first_of_each(hashes),
            |hash| self.first_of_hash(hash),
        );
    }

    fn walk(&self, probe: Probe<'_>, live: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        let mut shown = [None; PREFERENCES_BY_PASS];
        for pass in 0..PREFERENCES_BY_PASS {
            let wanted = |shard| live.contains(shard) && !shown.contains(&Some(shard));
            let Some(shard) = self.first_wanted(probe.hash, wanted) else {
                return ControlFlow::Continue(());
            };
            shown[pass] = Some(shard);
            visit(shard)?;
        }
        let mut claims = Vec::with_capacity(self.shards as usize);
        self.for_each_digit(probe.hash, |shard, digit| claims.push((digit, shard)));
        sort_by_place(&mut claims, &mut Vec::new());
        claims.into_iter().try_for_each(|(_, shard)| visit(shard))
    }
}
