//! Tries every algorithm, with every option that it declares, on a sample of the observations.

use std::collections::{HashMap, HashSet};

use super::candidate::{Candidate, Score, Shortlist};
use super::sample::Observation;
use super::scorer::Scorer;
use super::servers::NodeList;
use super::variants::{Prefixed, combinations, prefixes};
use crate::topology::{Fields, Options};
use crate::{Algorithm, Router, Topology};

/// A smaller one could come from a stale key on a node that holds no other.
const LEAST_GAIN_OF_REORDERING: usize = 3;

pub(super) struct Search<'a> {
    guesses: &'a Options,
    prefixes: Vec<Prefixed>,
    pub(super) scorer: Scorer<'a>,
    pub(super) shortlist: Shortlist,
    pub(super) tried: u64,
}

impl<'a> Search<'a> {
    /// `guesses` are a hint's options, which are tried like any others.
    pub(super) fn new(sample: &[&'a Observation], guesses: &'a Options, numbered: bool) -> Self {
        Self {
            guesses,
            prefixes: prefixes(sample, guesses),
            scorer: Scorer::new(sample, numbered),
            shortlist: Shortlist::default(),
            tried: 0,
        }
    }

    /// Many counts can place a sample alike. Of the best, the likeliest and the two extremes are kept.
    pub(super) fn try_counts(&mut self, counts: &[u32]) {
        for &algorithm in Algorithm::ALL {
            let mut best = HashMap::<(Options, usize), (Score, Vec<Router>)>::new();
            let mut order = Vec::new();
            for &count in counts {
                let members = Fields {
                    shards: Some(count),
                    ..Fields::default()
                };
                for router in self.routers(algorithm, &members) {
                    for prefix in 0..self.prefixes.len() {
                        let score = self.score(&router, prefix);
                        let variant = (router.document().fields().options.clone(), prefix);
                        let (top, routers) = best.entry(variant).or_insert_with_key(|variant| {
                            order.push(variant.clone());
                            Default::default()
                        });
                        if score.matched > top.matched {
                            (*top, *routers) = (score, Vec::new());
                        }
                        if score.matched == top.matched && score.matched > 0 {
                            routers.push(router.clone());
                        }
                    }
                }
            }
            for variant in order {
                let (score, routers) = &best[&variant];
                let lowest = routers.iter().min_by_key(|router| router.shard_count());
                let highest = routers.iter().max_by_key(|router| router.shard_count());
                for router in [routers.first(), lowest, highest].into_iter().flatten() {
                    self.keep(router, variant.1, *score, 0);
                }
            }
        }
    }

    pub(super) fn try_nodes(&mut self, list: &NodeList) {
        let members = Fields {
            nodes: Some(list.nodes.clone()),
            ..Fields::default()
        };
        // With unequal weights, a node's place in the list decides how many keys its shard gets.
        let may_reorder = list
            .nodes
            .iter()
            .all(|node| node.weight == list.nodes[0].weight);
        for &algorithm in Algorithm::ALL {
            for router in self.routers(algorithm, &members) {
                for prefix in 0..self.prefixes.len() {
                    let as_listed = self.try_router(&router, prefix);
                    if may_reorder {
                        self.try_other_order(&router, prefix, as_listed);
                    }
                }
                if !list.failed.is_empty()
                    && let Ok(failing) = router.with_down(list.failed.clone())
                {
                    for prefix in 0..self.prefixes.len() {
                        self.try_router(&failing, prefix);
                    }
                }
            }
        }
    }

    /// Each router that the algorithm can be with these members, one placement at a time.
    fn routers<'m>(
        &self,
        algorithm: Algorithm,
        members: &'m Fields,
    ) -> impl Iterator<Item = Router> + use<'m> {
        let key_options = combinations(algorithm, true, self.guesses);
        // Options at their defaults are dropped, so several combinations can be one topology.
        let mut seen = HashSet::new();
        let placement_options = combinations(algorithm, false, self.guesses).into_iter();
        placement_options.flat_map(move |options| {
            let mut routers = Vec::<Router>::new();
            for more in &key_options {
                let mut fields = members.clone();
                fields.options = options.clone().into_iter().chain(more.clone()).collect();
                let Ok(document) = algorithm.spec().document(fields.clone()) else {
                    continue;
                };
                if !seen.insert(document.fields().options.clone()) {
                    continue;
                }
                let built = match routers.first() {
                    Some(same_placement) => same_placement.changed(fields),
                    None => Router::new(Topology::from_fields(Some(algorithm), fields)),
                };
                match built {
                    Ok(router) => routers.push(router),
                    Err(_) if routers.is_empty() => break,
                    Err(_) => {}
                }
            }
            routers
        })
    }

    fn try_router(&mut self, router: &Router, prefix: usize) -> Score {
        let score = self.score(router, prefix);
        self.keep(router, prefix, score, 0);
        score
    }

    fn try_other_order(&mut self, router: &Router, prefix: usize, as_listed: Score) {
        if let Some(reordered) = self.scorer.reordered(router, &self.prefixes[prefix].keys) {
            let score = self.score(&reordered, prefix);
            if score.matched >= as_listed.matched + LEAST_GAIN_OF_REORDERING {
                self.keep(&reordered, prefix, score, router.nodes().len());
            }
        }
    }

    fn score(&mut self, router: &Router, prefix: usize) -> Score {
        self.tried += 1;
        self.scorer.score(router, &self.prefixes[prefix].keys)
    }

    fn keep(&mut self, router: &Router, prefix: usize, score: Score, ordered: usize) {
        if self.shortlist.could_take(score) {
            let mut fields = router.document().fields().clone();
            fields.options.extend(self.prefixes[prefix].options.clone());
            self.shortlist.offer(Candidate {
                algorithm: router.algorithm(),
                fields,
                score,
                ordered,
            });
        }
    }
}
