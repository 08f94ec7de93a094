//! Refuses what a topology can say and the mirrored system cannot.

use std::borrow::Cow;
use std::collections::HashMap;

use super::labels::Labeller;
use crate::wording::quoted;
use crate::{Error, ErrorCode, Node, Result, Topology, memory};

/// Several of the systems add their weights in a 32-bit integer.
const MAX_TOTAL_WEIGHT: f64 = i32::MAX as f64;

/// The weights that a system takes. One that reads 0 as 1 does not take 0.
#[derive(Clone, Copy)]
pub(super) enum Weights {
    /// None, while `weighted` is false.
    Off,
    Whole,
    WholeOrZero,
    Positive,
}

impl Weights {
    pub(super) fn check(self, topology: &Topology) -> Result<()> {
        for (index, node) in topology.node_list().iter().enumerate() {
            if let Some(rule) = self.broken_rule(node.chosen_weight()) {
                let (name, algorithm) = (quoted(&node.name), topology.chosen_algorithm());
                return Err(Error::refusal(
                    ErrorCode::InvalidTopology,
                    format_args!("nodes[{index}].weight of {name} must be {rule} for {algorithm}"),
                    node.chosen_weight(),
                ));
            }
        }
        if total_weight(topology) > MAX_TOTAL_WEIGHT {
            return Err(Error::limit(format_args!(
                "nodes: the weights add up to over {MAX_TOTAL_WEIGHT}, the limit for {}",
                topology.chosen_algorithm()
            )));
        }
        Ok(())
    }

    fn broken_rule(self, weight: f64) -> Option<&'static str> {
        let is_whole = weight.fract() == 0.0;
        let (holds, rule) = match self {
            Self::Off => (weight == 1.0, "1 unless weighted is true"),
            Self::Whole => (is_whole && weight > 0.0, "a whole number above 0"),
            Self::WholeOrZero => (is_whole, "a whole number"),
            Self::Positive => (weight > 0.0, "above 0"),
        };
        (!holds).then_some(rule)
    }
}

/// Added in the order listed, which decides how fractions round.
pub(super) fn total_weight(topology: &Topology) -> f64 {
    topology.node_list().iter().map(Node::chosen_weight).sum()
}

/// Each node's label, refusing two names for one server.
pub(super) fn labels(topology: &Topology, labeller: Labeller) -> Result<Vec<Cow<'_, str>>> {
    let (nodes, algorithm) = (topology.node_list(), topology.chosen_algorithm());
    let mut labels = memory::with_capacity(nodes.len())?;
    for (index, node) in nodes.iter().enumerate() {
        labels.push(labeller(&node.name).map_err(|advice| {
            let name = quoted(&node.name);
            Error::topology(format_args!(
                "nodes[{index}].name {name}: in {algorithm}, {advice}"
            ))
        })?);
    }
    let mut nodes_by_label = HashMap::new();
    nodes_by_label.try_reserve(nodes.len())?;
    for (label, node) in labels.iter().zip(nodes) {
        if let Some(earlier) = nodes_by_label.insert(label, node) {
            let [earlier, later] = [earlier, node].map(|node| quoted(&node.name));
            return Err(Error::topology(format_args!(
                "nodes: {earlier} and {later} are the same server to {algorithm}"
            )));
        }
    }
    Ok(labels)
}

/// Refuses a `hash` that is not among the `choices`, and drops the first, which is the default.
pub(super) fn settle_hash(topology: &mut Topology, choices: [&str; 2]) -> Result<()> {
    topology.hash.take_if(|hash| hash == choices[0]);
    match &topology.hash {
        Some(hash) if hash != choices[1] => {
            let [default, other] = choices.map(quoted);
            let algorithm = topology.chosen_algorithm();
            let rule = format_args!("hash must be {default} or {other} for {algorithm}");
            Err(Error::refusal(
                ErrorCode::InvalidTopology,
                rule,
                quoted(hash),
            ))
        }
        _ => Ok(()),
    }
}

/// `down` passes over a node's points. `habit` says what the system does instead.
pub(super) fn refuse_down(topology: &Topology, habit: &str) -> Result<()> {
    if topology.down.is_empty() {
        return Ok(());
    }
    Err(Error::topology(format_args!(
        "down would not match {}, which {habit}; to remove a server, leave it out of nodes or \
        use without_nodes",
        topology.chosen_algorithm()
    )))
}
