//! Writes a block of integers as decimal text, with no branch on how many digits each has.

use super::{BLOCK_KEYS, KeySource, vectorised};
use crate::Result;

const WORD_DIGITS: usize = 8;
/// Room for 20 digits, or 19 and a sign.
const WORDS: usize = 3;
/// With fewer integers than this, clearing the rows costs more than writing them together saves.
const FEWEST_KEYS: usize = 16;
const ZEROS: u32 = u32::from_ne_bytes([b'0'; 4]);

/// A row for each integer, with its digits at the right and zeros before them.
pub(crate) struct Decimals {
    rows: [[[u8; WORD_DIGITS]; WORDS]; BLOCK_KEYS],
    starts: [u8; BLOCK_KEYS],
}

impl Decimals {
    /// Lends `read` the texts, unless there are few or one is no integer. `integer` gives each
    /// one's magnitude, and whether it is negative.
    #[inline(always)]
    pub(crate) fn with<R>(
        count: usize,
        integer: impl Fn(usize) -> Option<(u64, bool)>,
        read: impl FnOnce(&Self) -> R,
    ) -> Option<R> {
        integer(0).filter(|_| count >= FEWEST_KEYS)?;
        let mut block = Self {
            rows: [[[0; WORD_DIGITS]; WORDS]; BLOCK_KEYS],
            starts: [0; BLOCK_KEYS],
        };
        let mut signs = [false; BLOCK_KEYS];
        for (index, sign) in signs[..count].iter_mut().enumerate() {
            let (magnitude, is_negative) = integer(index)?;
            block.split(index, magnitude);
            *sign = is_negative;
        }
        block.spell(&signs[..count]);
        Some(read(&block))
    }

    #[inline(always)]
    fn split(&mut self, index: usize, magnitude: u64) {
        const BASE: u64 = 10u64.pow(WORD_DIGITS as u32);
        let parts = [
            magnitude / BASE / BASE,
            magnitude / BASE % BASE,
            magnitude % BASE,
        ];
        self.rows[index] = parts.map(u64::to_le_bytes);
        self.starts[index] = (WORDS * WORD_DIGITS - digit_count(magnitude)) as u8;
    }

    fn spell(&mut self, signs: &[bool]) {
        let rows = &mut self.rows[..signs.len()];
        vectorised(
            #[inline(always)]
            || {
                for word in rows.as_flattened_mut() {
                    *word = two_fours(u64::from_le_bytes(*word) as u32).to_le_bytes();
                }
                for four in rows.as_flattened_mut().as_flattened_mut().as_chunks_mut().0 {
                    *four = four_digits(u32::from_le_bytes(*four)).to_le_bytes();
                }
            },
        );
        if signs.contains(&true) {
            for ((row, start), &is_negative) in rows.iter_mut().zip(&mut self.starts).zip(signs) {
                row.as_flattened_mut()[usize::from(*start) - 1] = b'-';
                *start -= u8::from(is_negative);
            }
        }
    }
}

impl KeySource for Decimals {
    #[inline(always)]
    fn lend(&self, index: usize, read: impl FnOnce(&[u8])) -> Result<()> {
        read(&self.rows[index].as_flattened()[self.starts[index].into()..]);
        Ok(())
    }
}

#[inline(always)]
fn digit_count(value: u64) -> usize {
    const POWERS: [u64; 20] = {
        let mut powers = [1; 20];
        let mut exponent = 1;
        while exponent < 20 {
            powers[exponent] = 10 * powers[exponent - 1];
            exponent += 1;
        }
        powers
    };
    // 1233 / 4096 is just under log10(2), so this is the count or one less.
    let least = (((value | 1).ilog2() as usize + 1) * 1233) >> 12;
    least + usize::from((value | 1) >= POWERS[least])
}

/// Cuts a number below 10^8 into two below 10^4, the first in the low half. Here and below, each
/// product and shift is a division that is exact for its range; a test tries them all.
#[inline(always)]
fn two_fours(value: u32) -> u64 {
    let high = ((u64::from(value) * 109_951_163) >> 40) as u32;
    u64::from(high) | u64::from(value - high * 10_000) << 32
}

/// The text of a number below 10^4, with its first digit in the lowest byte.
#[inline(always)]
fn four_digits(value: u32) -> u32 {
    let high = (value * 5243) >> 19;
    let twos = high | (value - high * 100) << 16;
    let high = ((twos * 103) >> 10) & 0x000F_000F;
    ZEROS | high | (twos - high * 10) << 8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_group_of_four_is_cut_out_and_spelt() {
        for high in 0..10_000 {
            assert_eq!(
                four_digits(high).to_le_bytes(),
                format!("{high:04}").as_bytes()
            );
            // The quotient never falls as the number rises, so if it is right at both ends it is
            // right between them.
            for low in [0, 9_999] {
                let expected = u64::from(high) | u64::from(low) << 32;
                assert_eq!(two_fours(high * 10_000 + low), expected);
            }
        }
    }
}
