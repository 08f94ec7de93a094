//! The second pass of `identify`: it holds the best topologies to every observation, and judges them.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::bounds::FittedRanges;
use super::chance::Evidence;
use super::differences::{Probes, nearly_alike_in_reverse};
use super::homes::{for_each_observation, with_home};
use super::identify::{Identify, more_keys_needed, one_spelling};
use super::judgement::{FITTING_PART, Judgement};
use super::limits;
use super::report::{Finding, IdentifyReport, Matches, OtherTopology, printed};
use super::sample::Observation;
use crate::kernel::sorting;
use crate::{Keys, Result, Router, Topology};

/// A topology that explains this part of the sample may still fit all the observations.
const PROMISING_PART: f64 = 0.85;
const NEAREST_MISSES: usize = 3;
/// Only this many of the best topologies have their misplaced keys searched for a pattern.
const JUDGED: usize = 8;
/// With fewer keys for each bound, the gaps in which the bounds lie could hold a tenth of all keys.
const KEYS_A_BOUND: usize = 20;

const NO_FIT: &str = "No topology explains 90% of the keys.";
const ADVICE: &str = "If the nodes have weights or aliases, or the client adds a prefix of its own, give \
    them in a hint. Python's pymemcache and uhashring hash a bytes key as b'KEY'. If the cluster \
    changed lately, observe only keys that were written since. The client may also be one that \
    Shardwise does not have.";

/// Finds the topology that put each of the `keys` in its home: a name, an address or a shard number.
///
/// A `hint` gives the nodes with their order and weights, or the shard count. Its options are tried
/// too, and not trusted. Without one, the homes are the nodes.
///
/// ```
/// use shardwise::{Router, analysis};
///
/// let cluster = Router::from_json(r#"{"algorithm": "ring", "nodes": ["a", "b", "c"]}"#)?;
/// let keys: Vec<u32> = (0..200).collect();
/// let report = analysis::identify(&keys, &cluster.node_many(&keys)?, None)?;
/// assert_eq!(report.topology, Some(cluster));
/// # Ok::<(), shardwise::Error>(())
/// ```
pub fn identify(
    keys: &(impl Keys + ?Sized),
    homes: &(impl Keys + ?Sized),
    hint: Option<&Topology>,
) -> Result<IdentifyReport> {
    let mut identify = Identify::new(hint)?;
    identify.add(keys, homes)?;
    let mut confirm = Confirm::new(identify)?;
    confirm.add(keys, homes)?;
    Ok(confirm.report())
}

/// The second pass of [`identify`], which holds the best topologies to every observation.
pub struct Confirm {
    first_pass: Identify,
    finalists: Vec<Finalist>,
    keys: u64,
    tried: u64,
}

struct Finalist {
    router: Router,
    ordered: usize,
    tally: Matches,
    distinct_matched: usize,
    /// Where its bounds may lie, if they were fitted to the keys.
    ranges: Option<FittedRanges>,
}

impl Confirm {
    /// Searches what the first pass sampled. It is then to be given the same observations again.
    pub fn new(first_pass: Identify) -> Result<Self> {
        let (candidates, tried) = first_pass.candidates()?;
        let promising = PROMISING_PART * first_pass.sample.searched().len() as f64;
        let fitting = candidates.partition_point(|it| it.score.matched as f64 >= promising);
        let mut finalists = Vec::new();
        for candidate in candidates.iter().take(fitting + NEAREST_MISSES) {
            finalists.push(Finalist::new(candidate.router()?, candidate.ordered));
        }
        // Where two nodes of a ring share a point, their order decides a few keys.
        if let Some(best) = finalists.first().filter(|_| fitting > 0) {
            let rival = nearly_alike_in_reverse(&best.router);
            finalists.extend(rival.map(|router| Finalist::new(router, 0)));
        }
        finalists.extend(first_pass.ranges().and_then(Finalist::of_ranges));
        Ok(Self {
            first_pass,
            finalists,
            keys: 0,
            tried,
        })
    }

    /// Takes the next observations.
    pub fn add(&mut self, keys: &(impl Keys + ?Sized), homes: &(impl Keys + ?Sized)) -> Result<()> {
        for_each_observation(keys, homes, &mut |_, key, home| {
            let Identify { known, nodes, .. } = &self.first_pass;
            let home = one_spelling(known, nodes.as_deref(), home)?;
            self.keys += 1;
            self.finalists
                .iter_mut()
                .for_each(|finalist| finalist.observe(key, home));
            Ok(())
        })
    }

    /// Confirms on the sample alone. Returns it too.
    pub(super) fn on_sample(mut self) -> (IdentifyReport, Vec<(Vec<u8>, String)>) {
        let sample = self.first_pass.sample.to_vec().into_iter();
        let sample: Vec<_> = sample
            .map(|seen| (seen.key.clone(), seen.home.clone()))
            .collect();
        for (key, home) in &sample {
            self.finalists
                .iter_mut()
                .for_each(|finalist| finalist.observe(key, home));
        }
        self.keys = sample.len() as u64;
        (self.report(), sample)
    }

    /// What the observations show.
    pub fn report(mut self) -> IdentifyReport {
        let sample = self.first_pass.sample.to_vec();
        self.finalists.iter_mut().for_each(Finalist::settle_bounds);
        let judgement = rank(&mut self.finalists, &sample);
        let best = self.finalists.first().zip(judgement.as_ref());
        let (verdict, reason) = match (self.first_pass.too_little_to_tell(), best) {
            (Some(reason), _) => (Finding::CannotTell, Some(reason)),
            (None, Some((best, judgement))) if judgement.has_enough_matches() => {
                self.verdict(best, judgement, &sample)
            }
            (None, _) => (Finding::NoFit, Some(format!("{NO_FIT} {ADVICE}"))),
        };
        let found = best.filter(|_| verdict == Finding::Identified);
        let probes = found.map(|(found, _)| Probes::new(&found.router, &sample));
        let others = self.finalists.iter().skip(usize::from(found.is_some()));
        let others = others.map(|other| {
            let key = (probes.as_ref()).and_then(|probes| probes.first_moved_by(&other.router));
            let alike = found.zip(probes.as_ref()).filter(|_| key.is_none());
            OtherTopology {
                topology: other.router.clone(),
                matched: other.tally.matched,
                distinct_matched: other.distinct_matched as u64,
                fits: verdict != Finding::NoFit
                    && other.distinct_matched as f64 >= FITTING_PART * sample.len() as f64,
                differs_on: key.map(printed),
                differs_at: alike.and_then(|((found, _), probes)| {
                    probes.parting_count(&found.router, &other.router)
                }),
            }
        });
        let others = Vec::from_iter(others);
        let chance_rate = best.map_or(0.0, |(best, _)| {
            Evidence::chance_rate(&best.router, &sample)
        });
        let notes = found.map(|(found, judgement)| {
            if let Some(ranges) = &found.ranges {
                return [judgement.history.clone(), ranges.notes(&found.router)].concat();
            }
            let has_node_list = self.first_pass.nodes.is_some();
            let mut notes = Vec::from_iter(limits::only_at_this_size(&others));
            notes.extend(limits::notes(
                &found.router,
                judgement,
                &sample,
                has_node_list,
                found.ordered > 0,
            ));
            notes
        });
        IdentifyReport {
            verdict,
            keys: self.keys,
            matched: best.map_or(0, |(best, _)| best.tally.matched),
            by_chance: chance_rate * self.keys as f64,
            distinct_keys: sample.len() as u64,
            distinct_matched: best.map_or(0, |(best, _)| best.distinct_matched as u64),
            error_bound: found
                .map(|(found, judgement)| limits::error_bound(judgement, found.fitted_bounds())),
            topology: found.map(|(found, _)| found.router.clone()),
            reason,
            misplaced: found.map_or(Vec::new(), |(found, _)| found.tally.misplaced.clone()),
            others,
            notes: notes.unwrap_or_default(),
            tried: self.tried,
        }
    }

    /// For a topology that places enough of the keys rightly.
    fn verdict(
        &self,
        best: &Finalist,
        judgement: &Judgement,
        sample: &[&Observation],
    ) -> (Finding, Option<String>) {
        if sample.len() < KEYS_A_BOUND * best.fitted_bounds() {
            let reason = format!(
                "These keys lie in ranges, but are too few to show the bounds. Observe at least \
                 {KEYS_A_BOUND} different keys for each home."
            );
            return (Finding::CannotTell, Some(reason));
        }
        let evidence = Evidence::of(&best.router, sample).after_fitting(best.fitted_bounds());
        if !evidence.rules_out_chance(self.tried, best.ordered) {
            return (Finding::CannotTell, Some(more_keys_needed(sample.len())));
        }
        let doubt = |pattern| {
            format!(
                "The nearest topology is wrong, since stale keys would scatter. {pattern} {ADVICE}"
            )
        };
        match &judgement.pattern {
            Some(pattern) => (Finding::NoFit, Some(doubt(pattern))),
            None => (Finding::Identified, None),
        }
    }
}

/// Puts the best first, and judges it. Repeated keys only break ties.
fn rank(finalists: &mut [Finalist], sample: &[&Observation]) -> Option<Judgement> {
    for finalist in finalists.iter_mut() {
        let is_at_home =
            |seen: &&&Observation| with_home(&finalist.router, &seen.key, |home| home == seen.home);
        finalist.distinct_matched = sample.iter().filter(is_at_home).count();
    }
    sorting::by_key(finalists, |finalist| {
        Reverse((finalist.distinct_matched, finalist.tally.matched))
    });
    let mut scores = HashSet::new();
    let unlike = finalists
        .iter()
        .enumerate()
        .filter(|(_, it)| scores.insert(it.distinct_matched));
    let judged = unlike
        .take(JUDGED)
        .map(|(place, it)| (place, Judgement::of(&it.router, sample)));
    let (place, judgement) = judged.min_by_key(|(_, judgement)| Reverse(judgement.merit()))?;
    finalists[..=place].rotate_right(1);
    Some(judgement)
}

impl Finalist {
    fn new(router: Router, ordered: usize) -> Self {
        Self {
            router,
            ordered,
            tally: Matches::default(),
            distinct_matched: 0,
            ranges: None,
        }
    }

    fn of_ranges(ranges: FittedRanges) -> Option<Self> {
        let router = ranges.router()?;
        let ordered = router.nodes().len();
        Some(Self {
            ranges: Some(ranges),
            ..Self::new(router, ordered)
        })
    }

    fn fitted_bounds(&self) -> usize {
        (self.ranges.as_ref()).map_or(0, |_| self.router.shard_count() as usize - 1)
    }

    /// Moves the bounds to fit the observations that the sample left out, and then counts those.
    fn settle_bounds(&mut self) {
        let Some(ranges) = &mut self.ranges else {
            return;
        };
        let held = ranges.narrow();
        if let Some(router) = ranges.router() {
            self.router = router;
        }
        held.iter()
            .for_each(|seen| self.count(&seen.key, &seen.home));
    }

    fn observe(&mut self, key: &[u8], home: &str) {
        if !(self.ranges.as_mut()).is_some_and(|ranges| ranges.hold(key, home)) {
            self.count(key, home);
        }
    }

    fn count(&mut self, key: &[u8], home: &str) {
        with_home(&self.router, key, |expected| match expected == home {
            true => self.tally.matched += 1,
            false => self.tally.miss(key, home, || expected.into()),
        });
    }
}
