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

/// From 1 to 65535, with no leading zero. Takes only digits.
pub(crate) fn is_port(digits: &str) -> bool {
    digits.parse::<u16>().is_ok() && !digits.starts_with('0')
}

pub(crate) fn in_brackets(host: &str) -> Option<&str> {
    host.strip_prefix('[')?.strip_suffix(']')
}

/// Warns, once, of the names that look like a line of the system's configuration. They cannot be
/// refused, since a stored topology must still open.
pub(crate) fn pasted_lines(
    document: &Document,
    is_pasted: fn(&str) -> bool,
    advice: &str,
) -> Vec<String> {
    let nodes = document.nodes().iter().enumerate();
    let mut pasted = nodes.filter(|(_, node)| is_pasted(&node.name));
    let Some((index, node)) = pasted.next() else {
        return Vec::new();
    };
    let others = match pasted.count() {
        0 => String::new(),
        count => format!(" (and {count} more)"),
    };
    let (name, algorithm) = (quoted(&node.name), document.algorithm());
    vec![format!(
        "nodes[{index}].name {name}{others} looks like a whole line of {algorithm}'s \
        configuration, which would misplace keys: {advice}"
    )]
}
