//! How likely a count is by chance, and how high a rate it leaves possible.

/// The chance of `least` or more successes in `trials`, each of chance `rate`. It is given as 1 for a
/// count that is no more than the expected one.
pub(super) fn tail(trials: usize, least: usize, rate: f64) -> f64 {
    if least as f64 <= trials as f64 * rate {
        return 1.0;
    }
    let ln_odds = rate.ln() - (-rate).ln_1p();
    let (mut ln_term, mut sum) = (trials as f64 * (-rate).ln_1p(), 0.0);
    for count in 1..=trials {
        ln_term += ((trials - count + 1) as f64 / count as f64).ln() + ln_odds;
        sum += if count >= least { ln_term.exp() } else { 0.0 };
    }
    sum
}

/// Clopper and Pearson's upper bound, at 99% confidence, on a rate that gave `count` in `trials`.
pub(super) fn highest_rate(trials: usize, count: usize) -> f64 {
    let (mut possible, mut ruled_out) = (0.0, 1.0);
    for _ in 0..20 {
        let rate = f64::midpoint(possible, ruled_out);
        match tail(trials, trials - count, 1.0 - rate) < 0.01 {
            true => ruled_out = rate,
            false => possible = rate,
        }
    }
    ruled_out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_agree_with_closed_forms() {
        assert!((tail(10, 9, 0.5) - 11.0 / 1024.0).abs() < 1e-12);
        assert!((highest_rate(200, 0) - (1.0 - 0.01f64.powf(1.0 / 200.0))).abs() < 1e-5);
    }
}
