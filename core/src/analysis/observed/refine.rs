//! Hill climbing from a topology that nearly fits, over its nodes' weights and its ring's points.

use super::homes::home_of_node;
use super::sample_keys::SampleKeys;
use super::scorer::Scorer;
use super::weights::{HEAVIEST, whole_weights};
use crate::kernel::sorting;
use crate::topology::{Fields, POINTS};
use crate::{Node, Result, Router, Topology};

/// The most nodes whose own weight is changed in one round.
const NODES_A_ROUND: usize = 12;
/// A change must place this many more keys rightly, since a gain of one could come from a stale
/// key.
pub(super) const LEAST_GAIN: usize = 2;
/// So many fractional weights are tried that one may gain two keys by chance. These must gain more.
const LEAST_FINE_GAIN: usize = 3;
/// A climb stops once it has built this many ring points or nodes, which bounds its time.
const EFFORT: usize = 1 << 24;

pub(super) struct Climb<'a> {
    scorer: &'a Scorer<'a>,
    keys: &'a SampleKeys,
    pub(super) router: Router,
    pub(super) matched: usize,
    pub(super) tried: u64,
    effort: usize,
}

impl<'a> Climb<'a> {
    /// Takes the sample's `keys` as the router is to see them.
    pub(super) fn from(router: Router, scorer: &'a Scorer<'a>, keys: &'a SampleKeys) -> Self {
        let matched = scorer.matches(&router, keys);
        let mut climb = Self {
            scorer,
            keys,
            router,
            matched,
            tried: 0,
            effort: 0,
        };
        while climb.matched < keys.len()
            && (climb.change_points() | climb.change_weights() || climb.change_shares())
        {}
        climb
    }

    /// Moves to the best of the `changes`, if it places `least_gain` more keys rightly.
    fn step(&mut self, changes: Vec<Fields>, least_gain: usize) -> bool {
        let (start, to_beat) = (self.router.clone(), self.matched + least_gain - 1);
        for fields in changes {
            self.effort += start
                .ring()
                .map_or(start.nodes().len(), |ring| ring.count());
            let Some(router) = (self.effort < EFFORT)
                .then(|| rebuilt(&start, fields).ok())
                .flatten()
            else {
                continue;
            };
            self.tried += 1;
            let matched = self.scorer.matches(&router, self.keys);
            if matched > to_beat.max(self.matched) {
                (self.router, self.matched) = (router, matched);
            }
        }
        self.matched > to_beat
    }

    /// A pattern search over one number: the stride is halved whenever neither direction gains.
    fn search(&mut self, mut value: u32, with_value: impl Fn(u32) -> Fields) -> bool {
        let (start, mut stride) = (self.matched, value.div_ceil(4));
        while stride > 0 {
            let mut neighbours = [value + stride, value.saturating_sub(stride)].into_iter();
            match neighbours.find(|&other| other > 0 && self.step(vec![with_value(other)], 1)) {
                Some(better) => value = better,
                None => stride /= 2,
            }
        }
        self.matched > start
    }

    fn change_points(&mut self) -> bool {
        let fields = self.router.document().fields().clone();
        let points = self.router.document().declared_count(POINTS);
        points.is_some_and(|points| self.search(points, |points| with_points(&fields, points)))
    }

    /// For weights such as 10 and 14: tunes the two nodes whose counts of keys are furthest off.
    fn change_shares(&mut self) -> bool {
        let start = self.matched;
        for (index, surplus) in self.surpluses().into_iter().take(2) {
            let (before, matched, weights) = (self.router.clone(), self.matched, self.weights());
            if surplus.abs() < LEAST_FINE_GAIN as f64 {
                break;
            }
            let scale = if weights.iter().all(|&weight| weight <= HEAVIEST) {
                10.0
            } else {
                1.0
            };
            let finer = Vec::from_iter(weights.iter().map(|weight| weight * scale));
            let fields = self.rescaled(&finer).pop().expect("there is one or more");
            self.search(finer[index] as u32, |weight| {
                let mut fields = fields.clone();
                fields.nodes.as_mut().expect("it has nodes")[index].weight = Some(weight.into());
                fields
            });
            if self.matched < matched + LEAST_FINE_GAIN {
                (self.router, self.matched) = (before, matched);
            }
        }
        self.matched > start
    }

    /// Tries new weights for all nodes at once, and then for each whose count of keys is off.
    fn change_weights(&mut self) -> bool {
        let start = self.matched;
        let (held, given) = self.held_and_given();
        if !held.iter().zip(&given).any(|(held, given)| held != given) {
            return false;
        }
        let weights = self.weights();
        let estimate = |index: usize| weights[index] * (held[index] + 1.0) / (given[index] + 1.0);
        let guesses = whole_weights(&Vec::from_iter((0..held.len()).map(estimate)), &held);
        let guesses = guesses.iter().filter(|guess| **guess != weights);
        self.step(
            guesses.flat_map(|guess| self.rescaled(guess)).collect(),
            LEAST_GAIN,
        );

        // Equal weights are the usual case, so leaving them takes more evidence. Once they are
        // unequal, a gain of one key is enough.
        let least_gain = if self.weights().iter().all(|&weight| weight == 1.0) {
            LEAST_GAIN
        } else {
            1
        };
        for (index, surplus) in self.surpluses().into_iter().take(NODES_A_ROUND) {
            let mut weights = self.weights();
            weights[index] += surplus.signum();
            if weights[index] >= 1.0 {
                self.step(vec![self.with_weights(&weights)], least_gain);
            }
        }
        self.matched > start
    }

    /// The nodes that have more or fewer keys than the router gives them, the furthest off first.
    fn surpluses(&self) -> Vec<(usize, f64)> {
        let (held, given) = self.held_and_given();
        let mut surpluses = Vec::from_iter(
            held.iter()
                .zip(given)
                .map(|(held, given)| held - given)
                .enumerate(),
        );
        surpluses.retain(|(_, surplus)| *surplus != 0.0);
        sorting::by(&mut surpluses, |a, b| b.1.abs().total_cmp(&a.1.abs()));
        surpluses
    }

    fn weights(&self) -> Vec<f64> {
        self.router
            .document()
            .nodes()
            .iter()
            .map(Node::chosen_weight)
            .collect()
    }

    /// How many of the keys each node has, and how many the router gives it.
    fn held_and_given(&self) -> (Vec<f64>, Vec<f64>) {
        let nodes = self.router.document().nodes();
        let mut given = vec![0.0; nodes.len()];
        for shard in (0..self.keys.len()).filter_map(self.keys.shard_in(&self.router)) {
            given[shard as usize] += 1.0;
        }
        (
            nodes
                .iter()
                .map(|node| self.scorer.held_by(home_of_node(node)))
                .collect(),
            given,
        )
    }

    fn with_weights(&self, weights: &[f64]) -> Fields {
        let mut fields = self.router.document().fields().clone();
        for (node, &weight) in fields.nodes.iter_mut().flatten().zip(weights) {
            node.weight = Some(weight).filter(|&weight| weight != 1.0);
        }
        fields
    }

    /// With these weights, and where points go by weight, also with as many points in all as now.
    fn rescaled(&self, weights: &[f64]) -> Vec<Fields> {
        let mut changes = vec![self.with_weights(weights)];
        if let Some(points) = self.router.document().declared_count(POINTS) {
            let scale = self.router.document().total_weight() / weights.iter().sum::<f64>();
            changes.push(with_points(
                &changes[0],
                (f64::from(points) * scale).round() as u32,
            ));
        }
        changes
    }
}

fn with_points(fields: &Fields, points: u32) -> Fields {
    let mut fields = fields.clone();
    fields.options.insert(POINTS.into(), points.into());
    fields
}

fn rebuilt(router: &Router, fields: Fields) -> Result<Router> {
    match fields.options == router.document().fields().options {
        true => router.changed(fields),
        false => Router::new(Topology::from_fields(Some(router.algorithm()), fields)),
    }
}
