//! The weights that an algorithm takes.

use super::Node;
use crate::error::quoting::quoted;
use crate::{Error, Result};

/// What a signed 32-bit sum of weights can hold.
const MAX_TOTAL_WEIGHT: f64 = i32::MAX as f64;

pub(super) const WEIGHT_RULE: &str = "a finite number, at least 0";

/// All but [`Any`](Self::Any) may add up to at most 2^31-1.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Weights {
    /// A node has no such field.
    None,
    Any,
    /// Only 1, where another mode of the algorithm takes weights. Holds the rule that says so.
    Off(&'static str),
    Whole,
    WholeOrZero,
    Positive,
}

impl Weights {
    /// Takes nodes whose weights are finite and at least 0.
    pub(super) fn check(self, nodes: &[Node], algorithm: &str) -> Result<()> {
        for (index, node) in nodes.iter().enumerate() {
            if let Some(rule) = self.broken_rule(node.chosen_weight()) {
                return Err(Error::must_be(
                    format_args!("nodes[{index}].weight of {}", quoted(&node.name)),
                    format_args!("{rule} for {algorithm}"),
                    node.chosen_weight(),
                ));
            }
        }
        if self != Self::Any && total(nodes) > MAX_TOTAL_WEIGHT {
            return Err(Error::limit(format_args!(
                "nodes: the weights add up to over {MAX_TOTAL_WEIGHT}, the limit for {algorithm}"
            )));
        }
        Ok(())
    }

    fn broken_rule(self, weight: f64) -> Option<&'static str> {
        let is_whole = weight.fract() == 0.0;
        let (holds, rule) = match self {
            Self::None | Self::Any => return None,
            Self::Off(rule) => (weight == 1.0, rule),
            Self::Whole => (is_whole && weight > 0.0, "a whole number above 0"),
            Self::WholeOrZero => (is_whole, "a whole number"),
            Self::Positive => (weight > 0.0, "above 0"),
        };
        (!holds).then_some(rule)
    }
}

/// Added in the order listed, which decides how fractions round.
pub(super) fn total(nodes: &[Node]) -> f64 {
    nodes.iter().map(Node::chosen_weight).sum()
}
