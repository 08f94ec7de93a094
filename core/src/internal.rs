//! What the bindings, the command and the tests need of the core beyond its API. Not a stable interface.

pub use crate::calls::{ask_cluster, ask_router, change_router};
pub use crate::cluster::{ClusterDocument, Groups, OpenBatch, OpenRoute, Step, note_on_new_homes};
pub use crate::error::quoting::{escape_line, escaped, escaped_json, excerpt, quoted};
pub use crate::kernel::prefetch;

use crate::algorithms::DECLARATIONS;
use crate::topology::{describe, schema};
use crate::{Node, OptionValue, Result, Router};

/// The JSON Schema of a topology.
pub fn json_schema() -> String {
    schema::text(DECLARATIONS)
}

/// Each algorithm's options, laid out for `--help`.
pub fn options_help() -> String {
    describe::options_help(DECLARATIONS)
}

/// An option's value as it is typed on a command line, where text has no quotes.
pub fn option_from_text(name: &str, text: &str) -> Result<OptionValue> {
    describe::option_from_text(name, text, DECLARATIONS)
}

/// The weight of each of the router's nodes.
pub fn weights(router: &Router) -> impl ExactSizeIterator<Item = f64> {
    let nodes = router.document().fields().node_list();
    nodes.iter().map(Node::chosen_weight)
}

/// The zone of each of the router's nodes.
pub fn zones(router: &Router) -> impl ExactSizeIterator<Item = Option<&str>> + Clone {
    let nodes = router.document().fields().node_list();
    nodes.iter().map(|node| node.zone.as_deref())
}

/// What is down, ascending: indexes of nodes, or shard numbers if the topology is a count.
pub fn down(router: &Router) -> &[u32] {
    router.document().down()
}

/// What is allowed in the router's topology, and probably not meant.
pub fn warnings(router: &Router) -> Vec<String> {
    (router.algorithm().spec().warnings)(router.document())
}
