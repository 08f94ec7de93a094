//! What Envoy's two load balancers share.

use crate::Result;
use crate::error::memory;
use crate::topology::{Document, Down, Mode, Weights};

pub(crate) const MODE: Mode = Mode::new(
    Weights::Whole,
    Down::Unlike("shares the keys out anew without an unhealthy host"),
);

/// Each host's part of the total weight, as Envoy rounds it.
pub(crate) fn shares(document: &Document) -> Result<Vec<f64>> {
    let total = document.total_weight();
    memory::copy_each(document.nodes(), |node| Ok(node.chosen_weight() / total))
}
