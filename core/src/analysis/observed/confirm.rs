//! The second pass of `identify`: it holds the best topologies to every observation, and judges them.

use std::cmp::Reverse;

use super::chance::Evidence;
use super::differences::{Probes, nearly_alike_in_reverse};
use super::homes::{for_each_observation, home_of_node, with_home};
use super::identify::{Identify, more_keys_needed, one_spelling};
use super::report::{Finding, IdentifyReport, OtherTopology, Tally, printed};
use super::sample::Observation;
use crate::analysis::format::counted;
use crate::{Keys, Node, Result, Router, Topology};

/// A topology fits if it explains this part of the keys. Real dumps hold stale ones.
const FITTING_PART: f64 = 0.9;
/// One that explains this part of the sample may yet fit the whole.
const PROMISING_PART: f64 = 0.85;
const NEAREST_MISSES: usize = 3;

const NO_FIT: &str = "No topology explains 90% of the keys. If the nodes have weights or aliases, or \
    the client adds a prefix of its own, give them in a hint. If the cluster changed lately, \
    observe only keys that were written since.";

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
    tally: Tally,
}

impl Confirm {
    /// Searches what the first pass sampled. It is then to be given the same observations again.
    pub fn new(first_pass: Identify) -> Result<Self> {
        let (candidates, tried) = first_pass.candidates()?;
        let promising = PROMISING_PART * first_pass.sample.to_vec().len() as f64;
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
        self.finalists
            .sort_by_key(|finalist| Reverse(finalist.tally.matched));
        let sample = self.first_pass.sample.to_vec();
        let fits = |finalist: &Finalist| {
            self.keys > 0 && finalist.tally.matched as f64 >= FITTING_PART * self.keys as f64
        };
        let best = self.finalists.first();
        let evidence = best.map(|best| Evidence::of(&best.router, &sample));
        let is_certain = |evidence: &Evidence| {
            evidence.rules_out_chance(self.tried, best.map_or(0, |best| best.ordered))
        };
        let (verdict, reason) = match self.first_pass.too_little_to_tell() {
            Some(reason) => (Finding::CannotTell, Some(reason)),
            None if !best.is_some_and(fits) => (Finding::NoFit, Some(NO_FIT.into())),
            None if evidence.as_ref().is_some_and(is_certain) => (Finding::Identified, None),
            None => (Finding::CannotTell, Some(more_keys_needed(sample.len()))),
        };
        let found = best.filter(|_| verdict == Finding::Identified);
        let probes = found.map(|found| Probes::new(&found.router, &sample));
        let others = self.finalists.iter().skip(usize::from(found.is_some()));
        let others = others.map(|other| OtherTopology {
            topology: other.router.clone(),
            matched: other.tally.matched,
            fits: fits(other),
            differs_on: (probes.as_ref())
                .and_then(|probes| probes.first_moved_by(&other.router))
                .map(printed),
        });
        IdentifyReport {
            verdict,
            keys: self.keys,
            matched: best.map_or(0, |best| best.tally.matched),
            by_chance: evidence.map_or(0.0, |evidence| evidence.chance_rate * self.keys as f64),
            topology: found.map(|found| found.router.clone()),
            reason,
            misplaced: found.map_or(Vec::new(), |found| found.tally.misplaced.clone()),
            others: others.collect(),
            notes: found.map_or(Vec::new(), |found| self.limits_of(found, &sample)),
            tried: self.tried,
        }
    }

    /// What the sample leaves open about the topology that was found.
    fn limits_of(&self, found: &Finalist, sample: &[&Observation]) -> Vec<String> {
        let nodes = found.router.document().nodes();
        let held = |node: &Node| {
            sample
                .iter()
                .filter(|seen| seen.home == home_of_node(node))
                .count()
        };
        let thinly_seen = nodes.iter().filter(|node| held(node) < 3).count() as u64;
        let mut notes = Vec::new();
        if thinly_seen > 0 && self.first_pass.nodes.is_none() {
            notes.push(
                "Some homes hold very few of these keys, so a node may hold none, and be \
                missing here. Give the nodes, or more keys."
                    .into(),
            );
        }
        if thinly_seen > 1 && found.ordered > 0 {
            notes.push(format!(
                "The order of the nodes matters, and {} hold too few of these keys to be sure of \
                 their places. Give the nodes in order, or more keys.",
                counted(thinly_seen, "node")
            ));
        }
        notes
    }
}

impl Finalist {
    fn new(router: Router, ordered: usize) -> Self {
        Self {
            router,
            ordered,
            tally: Tally::default(),
        }
    }

    fn observe(&mut self, key: &[u8], home: &str) {
        with_home(&self.router, key, |expected| match expected == home {
            true => self.tally.matched += 1,
            false => self.tally.miss(key, home, || expected.into()),
        });
    }
}
