//! Whether luck could account for the keys that a topology places rightly.

use std::collections::{HashMap, HashSet};

use super::homes::with_home;
use super::sample::Observation;
use crate::Router;

/// A fit counts only if unrelated homes would give one in under one search of a million.
const RISK: f64 = 1e-6;

/// How a topology does on the sampled keys that it hashes apart. Keys that share a hash tag land
/// together, and so are one piece of evidence.
pub(super) struct Evidence {
    keys: usize,
    matched: usize,
    /// The part of the keys that would match if the homes were shuffled among them.
    chance_rate: f64,
    /// How many of the topology's bounds were put between these keys.
    fitted_bounds: usize,
}

impl Evidence {
    pub(super) fn of(router: &Router, sample: &[&Observation]) -> Self {
        let mut hashed = HashSet::new();
        let is_new = |seen: &&&Observation| {
            hashed.insert(router.with_hashed(&seen.key, <[u8]>::to_vec).ok())
        };
        let placed = |key: &[u8]| with_home(router, key, str::to_owned);
        let distinct = sample.iter().filter(is_new);
        Self::of_pairs(distinct.map(|seen| (seen.home.clone(), placed(&seen.key))))
    }

    /// The part of all the sampled keys that would match if the homes were shuffled among them.
    pub(super) fn chance_rate(router: &Router, sample: &[&Observation]) -> f64 {
        let pair = |seen: &&Observation| {
            (
                seen.home.clone(),
                with_home(router, &seen.key, str::to_owned),
            )
        };
        Self::of_pairs(sample.iter().map(pair)).chance_rate
    }

    /// What a topology that placed every key rightly would have.
    pub(super) fn at_best(sample: &[&Observation]) -> Self {
        Self::of_pairs(
            sample
                .iter()
                .map(|seen| (seen.home.clone(), seen.home.clone())),
        )
    }

    /// Takes each key's real home, and the one that it is given.
    fn of_pairs(pairs: impl Iterator<Item = (String, String)>) -> Self {
        let (mut keys, mut matched) = (0, 0);
        let mut held_and_given = HashMap::<String, (usize, usize)>::new();
        for (real, given) in pairs {
            keys += 1;
            matched += usize::from(real == given);
            held_and_given.entry(real).or_default().0 += 1;
            held_and_given.entry(given).or_default().1 += 1;
        }
        let meetings: usize = held_and_given
            .values()
            .map(|(held, given)| held * given)
            .sum();
        Self {
            keys,
            matched,
            chance_rate: meetings as f64 / (keys * keys).max(1) as f64,
            fitted_bounds: 0,
        }
    }

    /// Fitting a bound is like trying it beside every key.
    pub(super) fn after_fitting(self, bounds: usize) -> Self {
        Self {
            fitted_bounds: bounds,
            ..self
        }
    }

    /// `tried` topologies were scored, and this one's order of `ordered` nodes was fitted to the
    /// keys, which is like trying every order.
    pub(super) fn rules_out_chance(&self, tried: u64, ordered: usize) -> bool {
        let ln_orders: f64 = (2..=ordered).map(|count| (count as f64).ln()).sum();
        let ln_bounds = self.fitted_bounds as f64 * (self.keys.max(1) as f64).ln();
        let ln_tries = (tried.max(1) as f64).ln() + ln_orders + ln_bounds;
        ln_tries + self.ln_chance_of_one() < RISK.ln()
    }

    /// Chernoff's bound on the chance of so many matches: exp(-keys * D(rate || chance_rate)).
    fn ln_chance_of_one(&self) -> f64 {
        let (rate, chance) = (
            self.matched as f64 / self.keys.max(1) as f64,
            self.chance_rate,
        );
        if rate <= chance {
            return 0.0;
        }
        let term = |part: f64, of: f64| {
            if part > 0.0 {
                part * (part / of).ln()
            } else {
                0.0
            }
        };
        -(self.keys as f64) * (term(rate, chance) + term(1.0 - rate, 1.0 - chance))
    }
}
