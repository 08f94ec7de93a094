//! Tries every algorithm, with every option that it declares, on a sample of the observations.

use std::collections::{HashMap, HashSet};

use super::candidate::{Candidate, Score, Shortlist};
use super::ids::{as_ordered, with_fitted_ids};
use super::judgement::Judgement;
use super::refine::{Climb, LEAST_GAIN};
use super::sample::Observation;
use super::scorer::Scorer;
use super::servers::{NodeList, node_lists, reweighed, spellings};
use super::variants::{Prefixed, combinations, prefixes};
use crate::topology::{Fields, Options, POINTS};
use crate::{Algorithm, Node, Router, Topology};

/// Another order of the nodes must place this many more keys rightly. A smaller gain could come
/// from a stale key on a node that holds no other.
const LEAST_GAIN_OF_REORDERING: usize = 3;

/// A ring of more points is slow to build, and is tried only if nothing else explains the keys.
const SMALL_RING: f64 = 262_144.0;
/// Rings with nearby counts of points place most keys alike. So one of these counts, or a default,
/// is near enough for the climb to find any count up to a few thousand.
const POINT_COUNTS: [u32; 4] = [10, 30, 80, 1200];
/// How many guesses of the weights every algorithm is tried with.
const WEIGHINGS: usize = 2;
/// How many of the best topologies are refined.
const CLIMBS: usize = 3;

/// Which of an algorithm's routers to try.
#[derive(Clone, Copy, PartialEq)]
enum Rings {
    Small,
    Large,
    WithPoints(u32),
}

pub(super) struct TopologySearch<'a> {
    sample: &'a [&'a Observation],
    guesses: &'a Options,
    prefixes: Vec<Prefixed>,
    pub(super) scorer: Scorer<'a>,
    pub(super) shortlist: Shortlist,
    pub(super) tried: u64,
}

impl<'a> TopologySearch<'a> {
    /// `guesses` are a hint's options, which are tried like any others.
    pub(super) fn new(sample: &'a [&'a Observation], guesses: &'a Options, numbered: bool) -> Self {
        Self {
            sample,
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
                for router in self.routers(algorithm, &members, Rings::Small) {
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

    /// Widens the search, step by step, while the best topology leaves more than scattered misfits.
    pub(super) fn try_nodes(&mut self, given: &[Node]) {
        let lists = node_lists(given, self.sample);
        self.try_lists(&lists, Rings::Small);
        if self.best().is_none_or(|best| !best.fits()) {
            self.try_lists(&lists, Rings::Large);
        }
        self.try_ids(given);
        self.refine(given.len());
        if self
            .best()
            .is_some_and(|best| best.fits() && best.explained == 0)
        {
            return;
        }
        let guesses = reweighed(given, self.sample).into_iter().take(WEIGHINGS);
        let mut wider = Vec::from_iter(guesses.flat_map(|nodes| spellings(&nodes, self.sample)));
        self.try_lists(&wider, Rings::Small);
        wider.extend(lists);
        for points in POINT_COUNTS {
            self.try_lists(&wider, Rings::WithPoints(points));
        }
        self.refine(given.len());
    }

    fn best(&self) -> Option<Judgement> {
        Some(Judgement::of(
            &self.shortlist.0.first()?.router().ok()?,
            self.sample,
        ))
    }

    /// Climbs from the best topologies, and from the best of those that use all `node_count` nodes.
    fn refine(&mut self, node_count: usize) {
        let Some(best) = self
            .shortlist
            .0
            .first()
            .filter(|best| best.score.matched + LEAST_GAIN <= self.sample.len())
        else {
            return;
        };
        let mut to_beat = best.score.matched + LEAST_GAIN;
        let uses_all = |it: &&Candidate| {
            it.fields.node_list().len() == node_count && it.fields.down.is_empty()
        };
        let (whole, partial): (Vec<_>, Vec<_>) = self.shortlist.0.iter().partition(uses_all);
        let starts = [whole, partial].into_iter().flat_map(|candidates| {
            let mut seen = HashSet::new();
            let is_new =
                move |it: &&Candidate| it.is_adjustable() && seen.insert(it.score.placements);
            candidates.into_iter().filter(is_new).take(CLIMBS)
        });
        let mut better = None;
        for (start, ordered) in
            Vec::from_iter(starts.filter_map(|it| Some((it.router().ok()?, it.ordered))))
        {
            // A candidate's own options add or strip its prefix, so it is given the keys as they
            // were observed.
            let keys = &self.prefixes[0].keys;
            let climb = Climb::from(start, &self.scorer, keys);
            self.tried += climb.tried;
            if climb.matched >= to_beat {
                to_beat = climb.matched + 1;
                better = Some((climb.router, ordered));
            }
        }
        if let Some((router, ordered)) = better {
            let score = self.score(&router, 0);
            let top = self.shortlist.0[0].score.matched;
            self.keep(&router, 0, score, ordered);
            // Another algorithm may fit these weights better still.
            self.try_lists(
                &[NodeList {
                    nodes: router.document().nodes().into(),
                    failed: Vec::new(),
                }],
                Rings::Small,
            );
            if self.shortlist.0[0].score.matched > top {
                self.refine(node_count);
            }
        }
    }

    fn try_lists(&mut self, lists: &[NodeList], rings: Rings) {
        lists.iter().for_each(|list| self.try_list(list, rings));
    }

    fn try_list(&mut self, list: &NodeList, rings: Rings) {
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
            for router in self.routers(algorithm, &members, rings) {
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

    /// Keeps the topologies that do better than the best so far, once their nodes have other ids.
    fn try_ids(&mut self, given: &[Node]) {
        let best = self.shortlist.0.first();
        let to_beat = best.map_or(0, |best| best.score.matched) + LEAST_GAIN_OF_REORDERING;
        if to_beat > self.sample.len() {
            return;
        }
        let without_id = |node: &Node| Node {
            id: None,
            ..node.clone()
        };
        let members = Fields {
            nodes: Some(given.iter().map(without_id).collect()),
            ..Fields::default()
        };
        let algorithms = Algorithm::ALL.iter();
        for &algorithm in algorithms.filter(|it| it.spec().declaration.may_take_ids()) {
            let routers = self.routers(algorithm, &members, Rings::Small);
            for router in routers.filter(|router| router.document().mode().takes_ids) {
                if let Some(fitted) = with_fitted_ids(&router, &self.scorer, &self.prefixes[0].keys)
                    && let score = self.score(&fitted, 0)
                    && score.matched >= to_beat
                {
                    self.keep(&fitted, 0, score, as_ordered(given.len()));
                }
            }
        }
    }

    /// Each router that the algorithm can be with these members, one placement at a time.
    fn routers<'m>(
        &self,
        algorithm: Algorithm,
        members: &'m Fields,
        rings: Rings,
    ) -> impl Iterator<Item = Router> + use<'m> {
        let key_options = combinations(algorithm, true, self.guesses);
        // Options at their defaults are dropped, so several combinations can be one topology.
        let mut seen = HashSet::new();
        let mut usual = (algorithm.spec().usual_for_count)(members.shard_count());
        // These systems number their shards, and named ones are tried in many spellings and orders.
        if members.nodes.is_some() {
            usual.truncate(1);
        }
        let placement_options = combinations(algorithm, false, self.guesses);
        let placement_options = placement_options.into_iter().chain(usual);
        placement_options.flat_map(move |options| {
            let mut routers = Vec::<Router>::new();
            for more in &key_options {
                let mut fields = members.clone();
                fields.options = options.clone().into_iter().chain(more.clone()).collect();
                if let Rings::WithPoints(points) = rings {
                    fields.options.insert(POINTS.into(), points.into());
                }
                let Ok(document) = algorithm.spec().document(fields.clone()) else {
                    continue;
                };
                let is_large = (algorithm.spec().ring_size)(&document) > SMALL_RING;
                if is_large != (rings == Rings::Large)
                    || !seen.insert(document.fields().options.clone())
                {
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
