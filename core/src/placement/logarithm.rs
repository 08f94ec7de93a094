//! A logarithm from basic operations alone, which gives the same bits on every platform.

use std::f64::consts::LN_2;

const MANTISSA_BITS: u32 = 52;

/// About -ln(score / 2^64): positive, and never rising as the score rises.
///
/// Every operation is monotonic in its positive operands. The series is cut off short of its
/// sum, by far more than a rounding error, so the order holds across powers of two as well.
#[inline(always)]
pub(crate) fn negative_log(score: u64) -> f64 {
    let bits = (((score >> 11) | 1) as i64 as f64).to_bits();
    let halvings = f64::from(1023 + 52 - (bits >> MANTISSA_BITS) as i32);
    let mantissa = f64::from_bits(bits & ((1 << MANTISSA_BITS) - 1) | 0.5f64.to_bits());
    let ratio = (1.0 - mantissa) / (1.0 + mantissa);
    let square = ratio * ratio;
    let mut series = 2.0 / 13.0;
    for odd in [11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
        series = series * square + 2.0 / odd;
    }
    halvings * LN_2 + ratio * series
}

/// A positive weight, split so that dividing it can neither overflow nor underflow.
#[derive(Clone, Copy)]
pub(crate) struct SplitWeight {
    /// From 1 up to 2.
    mantissa: f64,
    /// The power of two, biased to be positive and shifted to where a double keeps its own.
    exponent: u64,
}

impl SplitWeight {
    pub(crate) fn new(weight: f64) -> Self {
        const SUBNORMAL_SHIFT: u64 = 64;
        let (bits, bias) = if weight.is_normal() {
            (weight.to_bits(), SUBNORMAL_SHIFT)
        } else {
            ((weight * (1u128 << SUBNORMAL_SHIFT) as f64).to_bits(), 0)
        };
        Self {
            mantissa: f64::from_bits(bits & ((1 << MANTISSA_BITS) - 1) | 1f64.to_bits()),
            exponent: ((bits >> MANTISSA_BITS) + bias) << MANTISSA_BITS,
        }
    }

    /// A number that is ordered as weight / -ln(score) is.
    #[inline(always)]
    pub(crate) fn rank(self, score: u64) -> u64 {
        (self.mantissa / negative_log(score)).to_bits() + self.exponent
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_platform_logarithm_to_seven_digits() {
        for score in (1..10_000).map(crate::kernel::mix::mix) {
            let exact = -(score as f64 / 2f64.powi(64)).ln();
            assert!((negative_log(score) / exact - 1.0).abs() < 1e-7, "{score}");
        }
    }

    #[test]
    fn never_rises_across_a_power_of_two() {
        for power in 12..64 {
            let (below, above) = ((1u64 << power) - 1, 1 << power);
            assert!(negative_log(below) >= negative_log(above), "2^{power}");
        }
        assert!(negative_log(u64::MAX) > 0.0);
        assert!(negative_log(0).is_finite());
    }

    #[test]
    fn ranks_follow_weights_over_their_whole_range() {
        let weights = [
            5e-324,
            1e-310,
            f64::MIN_POSITIVE,
            0.5,
            1.0,
            3.0,
            1e300,
            f64::MAX,
        ];
        for score in [0, 1 << 63, u64::MAX] {
            let ranks = weights.map(|weight| SplitWeight::new(weight).rank(score));
            assert!(
                ranks.is_sorted_by(|lower, higher| lower < higher),
                "{score}"
            );
        }
    }
}
