//! Guesses nodes' weights from how many keys each holds.

use crate::kernel::sorting;

/// The greatest whole weight that is searched for. A heavier node is found only with a hint.
pub(super) const HEAVIEST: f64 = 5.0;

/// For each greatest weight from 2 up, the whole weights that are nearest in proportion to the
/// `estimates`. The likeliest come first. `held` has the keys behind each estimate.
pub(super) fn whole_weights(estimates: &[f64], held: &[f64]) -> Vec<Vec<f64>> {
    let greatest = estimates.iter().copied().fold(0.0, f64::max);
    let for_heaviest = |heaviest: f64| {
        // The greatest estimate is likely too great, so several scales are tried.
        let scales = (-8..=16).map(|step| heaviest * (1.0 + 0.03 * f64::from(step)) / greatest);
        let rounded = |scale: f64| {
            Vec::from_iter(
                estimates
                    .iter()
                    .map(|estimate| (estimate * scale).round().clamp(1.0, heaviest)),
            )
        };
        let scored = scales
            .map(rounded)
            .map(|weights| (chi_square(&weights, estimates, held), weights));
        scored.min_by(|a, b| a.0.total_cmp(&b.0))
    };
    let mut guesses = Vec::from_iter(
        (2..=HEAVIEST as u32)
            .map(f64::from)
            .filter_map(for_heaviest),
    );
    sorting::by(&mut guesses, |a, b| a.0.total_cmp(&b.0));
    let mut guesses = Vec::from_iter(guesses.into_iter().map(|(_, weights)| weights));
    guesses.dedup();
    guesses
}

fn chi_square(weights: &[f64], estimates: &[f64], held: &[f64]) -> f64 {
    let scale = estimates.iter().sum::<f64>() / weights.iter().sum::<f64>();
    let term = |((weight, estimate), held): ((&f64, &f64), &f64)| {
        held * (estimate / (weight * scale) - 1.0).powi(2)
    };
    weights.iter().zip(estimates).zip(held).map(term).sum()
}
