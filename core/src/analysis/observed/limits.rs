//! What the observations leave open about a topology that was identified.

use std::collections::HashMap;

use super::binomial::highest_rate;
use super::homes::home_of_node;
use super::judgement::{FITTING_PART, Judgement};
use super::report::OtherTopology;
use super::sample::Observation;
use crate::Router;
use crate::analysis::format::{count, counted, percent};
use crate::error::quoting::quoted_whole;
use crate::topology::{ADD_PREFIX, STRIP_PREFIX};

const TOLERATED_ERROR: f64 = 0.01;
/// If this many keys all fit, an error of [`TOLERATED_ERROR`] is ruled out with 99% confidence.
const SETTLING_KEYS: usize = 459;
const THINLY_SEEN_KEYS: usize = 3;

/// A bound that was fitted to the keys may misplace those in its gap, and so counts as two misfits:
/// the keys on either side of it.
pub(super) fn error_bound(judgement: &Judgement, fitted_bounds: usize) -> f64 {
    highest_rate(
        judgement.keys - judgement.explained,
        judgement.unexplained() + 2 * fitted_bounds,
    )
}

/// `is_reordered` says that the order of the nodes was fitted to the keys.
pub(super) fn notes(
    router: &Router,
    judgement: &Judgement,
    sample: &[&Observation],
    has_node_list: bool,
    is_reordered: bool,
) -> Vec<String> {
    let mut notes = judgement.history.clone();
    notes.extend(possible_error(judgement));
    let mut held = HashMap::<&str, usize>::new();
    sample
        .iter()
        .for_each(|seen| *held.entry(&seen.home).or_default() += 1);
    let nodes = router.document().nodes().iter();
    let thinly_seen = nodes
        .filter(|node| held.get(home_of_node(node)) < Some(&THINLY_SEEN_KEYS))
        .count();
    if thinly_seen > 0 && !has_node_list {
        notes.push(
            "Some homes hold very few of these keys, so a node may hold none, and be missing here. \
             Give the nodes, or more keys."
                .into(),
        );
    }
    if thinly_seen > 1 && is_reordered {
        notes.push(format!(
            "The order of the nodes matters, and {} hold too few of these keys to be sure of their \
             places. Give the nodes in order, or more keys.",
            counted(thinly_seen as u64, "node")
        ));
    }
    notes.extend(possible_namespace(router, sample));
    notes
}

pub(super) fn only_at_this_size(others: &[OtherTopology]) -> Option<String> {
    let parts_later = |other: &OtherTopology| other.fits && other.differs_at.is_some();
    others.iter().any(parts_later).then(|| {
        "Other rules place keys as this one does at this size, and elsewhere at another, so these \
         keys cannot show which the system follows. Before you resize, choose by the system's own \
         settings, or observe it at a size where the rules differ."
            .into()
    })
}

fn possible_error(judgement: &Judgement) -> Option<String> {
    let bound = percent(Some(error_bound(judgement, 0)).filter(|&bound| bound > TOLERATED_ERROR)?);
    Some(match judgement.unexplained() {
        0 => format!(
            "So few keys leave room for it to misplace up to {bound} of others. {} more that fit \
             would rule out 1%.",
            count(SETTLING_KEYS.saturating_sub(judgement.matched).max(1) as u64)
        ),
        _ => format!(
            "The keys that do not fit show no pattern, as stale ones would not. If they are not \
             stale, it may misplace up to {bound} of keys. To rule out 1%, write {SETTLING_KEYS} new \
             keys through the client, and verify those."
        ),
    })
}

/// Keys that were dumped from a server cannot show whether a client put their common start there.
fn possible_namespace(router: &Router, sample: &[&Observation]) -> Option<String> {
    let document = router.document();
    let has_prefix = [ADD_PREFIX, STRIP_PREFIX]
        .iter()
        .any(|option| !document.text(option).is_empty());
    let namespace = |seen: &&Observation| {
        let end = seen.key.iter().skip(1).position(|&byte| byte == b':')?;
        String::from_utf8(seen.key[..end + 2].into()).ok()
    };
    let is_common = |namespace: &String| {
        let with = sample
            .iter()
            .filter(|seen| seen.key.starts_with(namespace.as_bytes()));
        with.count() as f64 >= FITTING_PART * sample.len() as f64
    };
    let namespace = sample
        .iter()
        .take(8)
        .filter_map(namespace)
        .find(is_common)?;
    let namespace = quoted_whole(&namespace);
    (!has_prefix && !router.nodes().is_empty()).then(|| format!(
        "This topology is for keys as they were observed, which start with {namespace}. If the client \
         puts that before the application's keys, as a namespace, then for those add \"add_prefix\": {namespace}."
    ))
}
