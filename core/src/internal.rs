//! What the bindings, the command and the tests need of the core beyond its API. Not a stable interface.

pub use crate::bridge::{Argument, Call, JsonChanges, Reply, route_words, set_down_json};
pub use crate::cluster::{ClusterDocument, Groups, OpenBatch, OpenRoute, Step, note_on_new_homes};
pub use crate::error::quoting::{escape_line, escaped, escaped_json, excerpt, quoted};
pub use crate::kernel::{Kernel, prefetch};
pub use crate::key::{KeyBuffer, convert};

use crate::algorithms::DECLARATIONS;
use crate::topology::{describe, schema};
use crate::{OptionValue, Result, Router};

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

/// What is allowed in the router's topology, and probably not meant.
pub fn warnings(router: &Router) -> Vec<String> {
    (router.algorithm().spec().warnings)(router.document())
}
