//! The lists of nodes that a cluster may have, given a hint or the homes that were seen.

use std::collections::HashMap;

use super::homes::home_of_node;
use super::labels::{Server, labellings};
use super::sample::Observation;
use super::weights::whole_weights;
use crate::{Node, ShardRef};

/// A node can be taken to have failed only if it should hold at least this many of the sampled
/// keys.
const TELLING_KEYS: f64 = 8.0;
/// A failed node holds at most this part of the keys that it should hold.
const STALE_PART: f64 = 0.25;

/// Nodes, each with the label that is hashed as its name and its home as its address.
pub(super) struct NodeList {
    pub(super) nodes: Vec<Node>,
    /// Those that hold next to no keys, and may be down.
    pub(super) failed: Vec<ShardRef>,
}

/// The likeliest first: as given, then written in other ways, without the weights, which some
/// clients ignore, and without the nodes that seem to have failed.
pub(super) fn node_lists(given: &[Node], sample: &[&Observation]) -> Vec<NodeList> {
    let mut weighings = vec![given.to_vec()];
    if given.iter().any(|node| node.weight.is_some()) {
        let unweighted = |node: &Node| Node {
            weight: None,
            ..node.clone()
        };
        weighings.push(given.iter().map(unweighted).collect());
    }
    // No name is hashed where the tokens or the ids are given.
    let has_place = |node: &Node| node.tokens.is_some() || node.id.is_some();
    let mut lists = Vec::new();
    if given.iter().any(has_place) {
        lists.extend(with_failures(given.to_vec(), &failures(given, sample)));
    }
    lists.extend(
        weighings
            .iter()
            .flat_map(|weighed| spellings(weighed, sample)),
    );
    lists
}

/// The nodes written in each way, with and without those that seem to have failed.
pub(super) fn spellings(weighed: &[Node], sample: &[&Observation]) -> Vec<NodeList> {
    let has_failed = failures(weighed, sample);
    let lists = relabelled(weighed).into_iter();
    (lists.flat_map(|nodes| with_failures(nodes, &has_failed))).collect()
}

/// The nodes, and if some have failed, then the others alone.
fn with_failures(nodes: Vec<Node>, has_failed: &[bool]) -> impl Iterator<Item = NodeList> + use<> {
    let (failed, working): (Vec<_>, Vec<_>) = nodes
        .iter()
        .zip(has_failed)
        .partition(|(_, failed)| **failed);
    let failed: Vec<_> = failed.iter().map(|(node, _)| (&node.name).into()).collect();
    let without_failed = (!failed.is_empty()).then(|| NodeList {
        nodes: working.into_iter().map(|(node, _)| node.clone()).collect(),
        failed: Vec::new(),
    });
    [NodeList { nodes, failed }]
        .into_iter()
        .chain(without_failed)
}

fn relabelled(nodes: &[Node]) -> Vec<Vec<Node>> {
    let servers = nodes.iter().map(|node| Server {
        name: &node.name,
        address: home_of_node(node),
    });
    let labelled = |(node, label): (&Node, String)| {
        let home = home_of_node(node);
        Node {
            address: (home != label).then(|| home.into()),
            weight: node.weight,
            ..Node::new(label)
        }
    };
    let labellings = labellings(&servers.collect::<Vec<_>>()).into_iter();
    labellings
        .map(|labels| nodes.iter().zip(labels).map(labelled).collect())
        .collect()
}

/// The nodes with the weights that their shares of the sample suggest, the likeliest first.
pub(super) fn reweighed(nodes: &[Node], sample: &[&Observation]) -> Vec<Vec<Node>> {
    let held = held(nodes, sample);
    let with_weight = |(node, weight): (&Node, f64)| Node {
        weight: Some(weight).filter(|&weight| weight != 1.0),
        tokens: None,
        ..node.clone()
    };
    let guesses = whole_weights(&held, &held).into_iter();
    guesses
        .map(|weights| nodes.iter().zip(weights).map(with_weight).collect())
        .collect()
}

/// How many of the sampled keys each node holds.
fn held(nodes: &[Node], sample: &[&Observation]) -> Vec<f64> {
    let mut held = HashMap::<&str, f64>::new();
    for observation in sample {
        *held.entry(&observation.home).or_default() += 1.0;
    }
    nodes
        .iter()
        .map(|node| held.get(home_of_node(node)).copied().unwrap_or(0.0))
        .collect()
}

fn failures(nodes: &[Node], sample: &[&Observation]) -> Vec<bool> {
    let total_weight: f64 = nodes.iter().map(Node::chosen_weight).sum();
    let has_failed = |(node, held): (&Node, f64)| {
        let expected = sample.len() as f64 * node.chosen_weight() / total_weight;
        expected >= TELLING_KEYS && held <= STALE_PART * expected
    };
    nodes
        .iter()
        .zip(held(nodes, sample))
        .map(has_failed)
        .collect()
}

/// The homes as nodes, in the order in which people list them: `cache9` before `cache10`.
pub(super) fn nodes_of_homes<'a>(homes: impl Iterator<Item = &'a String>) -> Vec<Node> {
    let mut nodes: Vec<_> = homes.map(Node::new).collect();
    nodes.sort_by_cached_key(|node| {
        let runs = node.name.as_bytes();
        let runs = runs.chunk_by(|left, right| left.is_ascii_digit() && right.is_ascii_digit());
        let sortable = |run: &[u8]| match run[0].is_ascii_digit() {
            true => (b'0', run.len(), run.to_vec()),
            false => (run[0], 0, Vec::new()),
        };
        runs.map(sortable).collect::<Vec<_>>()
    });
    nodes
}
