//! What the bindings, the command and the tests need of the core beyond its API. Not a stable interface.

pub use crate::bridge::{
    Argument, Call, JsonChanges, Reply, route_words, set_down_json, typed_keys,
};
pub use crate::cluster::{
    ClusterDocument, ForkSafeCluster, Groups, OpenBatch, OpenRoute, Step, names_and_homes,
    note_on_new_homes,
};
pub use crate::error::quoting::{escape_line, escaped, escaped_json, excerpt, quoted};
pub use crate::kernel::{Kernel, prefetch};
pub use crate::key::{CopiedKeys, KeyBuffer, KeyWriter, PlainKey, convert};
pub use crate::router::FEW_REPLICAS;
pub use crate::topology::Values;
pub use crate::topology::describe::{OptionFacts, common_options};
pub use crate::topology::reviewable::reviewable;

use crate::algorithms::DECLARATIONS;
use crate::topology::{describe, schema};
use crate::{Algorithm, Result, Router};

/// The JSON Schema of a topology.
pub fn json_schema() -> String {
    schema::text(DECLARATIONS)
}

/// The options that the algorithm has besides the [`common_options`].
pub fn own_options(algorithm: Algorithm) -> Vec<OptionFacts> {
    describe::own_options(&algorithm.spec().declaration)
}

/// The kind of value that the option takes, which is the same in every algorithm.
pub fn option_values(name: &str) -> Result<Values> {
    describe::option_values(name, DECLARATIONS)
}

/// What is allowed in the router's topology, and probably not meant.
pub fn warnings(router: &Router) -> Vec<String> {
    (router.algorithm().spec().warnings)(router.document())
}
