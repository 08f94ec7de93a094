//! The share of the keys that a weight is entitled to, and the bound on a load that follows from it.

use crate::placement::Live;
use crate::{Error, Node, Result};

/// Keeps a rounding error from raising a whole capacity by one. The capacities still add up to
/// at least the keys, since it takes less than one key from their sum.
const ROUNDING_MARGIN: f64 = 1.0 - 1.0 / (1u64 << 40) as f64;

/// The live weights, scaled by the greatest so that their sum cannot overflow.
pub(crate) struct Shares {
    greatest_weight: f64,
    scaled_total: f64,
}

impl Shares {
    pub(super) fn new(nodes: &[Node], live: &Live) -> Self {
        if nodes.is_empty() {
            return Self {
                greatest_weight: 1.0,
                scaled_total: live.count().into(),
            };
        }
        let weight = |shard| nodes[shard as usize].chosen_weight();
        Self::of_weights(live.iter().map(weight))
    }

    pub(crate) fn of_weights(weights: impl Iterator<Item = f64> + Clone) -> Self {
        let greatest_weight = weights.clone().fold(0.0, f64::max);
        Self {
            greatest_weight,
            scaled_total: weights.map(|weight| weight / greatest_weight).sum(),
        }
    }

    /// The share of one of the weights.
    pub(crate) fn of(&self, weight: f64) -> f64 {
        match weight {
            0.0 => 0.0,
            _ => weight / self.greatest_weight / self.scaled_total,
        }
    }
}

#[inline]
pub(crate) fn check_max_load(max_load: f64) -> Result<()> {
    match max_load.is_finite() && max_load >= 1.0 {
        true => Ok(()),
        false => Err(Error::max_load(max_load)),
    }
}

/// The most that a `share` may hold, where a share of 1 may hold `whole_capacity`.
#[inline]
pub(crate) fn capacity(whole_capacity: f64, share: f64) -> f64 {
    (whole_capacity * share * ROUNDING_MARGIN).ceil()
}
