//! The text that a system hashes for a server, given its name in a topology.

use std::borrow::Cow;
use std::collections::HashMap;

use crate::error::memory;
use crate::error::quoting::quoted;
use crate::topology::Document;
use crate::{Error, Result};

/// A name's label, or what to write instead of a name that the system would not hash as it is.
pub(crate) type Labeller = fn(&str) -> Result<Cow<'_, str>, &'static str>;

pub(crate) const AS_WRITTEN: Labeller = |name| Ok(name.into());

pub(crate) const MEMCACHED_PORT: &str = ":11211";

/// Each node's label, refusing two names for one server.
pub(crate) fn labels(document: &Document, labeller: Labeller) -> Result<Vec<Cow<'_, str>>> {
    let (nodes, algorithm) = (document.nodes(), document.algorithm());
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

/// The port is empty unless only digits follow the last colon.
pub(crate) fn host_and_port(address: &str) -> (&str, &str) {
    address
        .rsplit_once(':')
        .filter(|(_, port)| port.bytes().all(|byte| byte.is_ascii_digit()))
        .unwrap_or((address, ""))
}
