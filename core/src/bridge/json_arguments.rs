//! Changes whose arguments come as JSON. A binding writes its caller's values that way, right or wrong,
//! so that the core's parser refuses a wrong one with the same words in every language.

use crate::topology::parse;
use crate::{Cluster, Rebalance, Result, Router};

/// The methods of [`Router`] that have these names without `_json`.
pub trait JsonChanges {
    /// Takes a list like a topology's `nodes`.
    fn with_nodes_json(&self, json: impl AsRef<[u8]>) -> Result<Router>;
    /// Takes a list of names.
    fn without_nodes_json(&self, json: impl AsRef<[u8]>) -> Result<Router>;
    /// Takes a list like a topology's `down`.
    fn with_down_json(&self, json: impl AsRef<[u8]>) -> Result<Router>;
    /// Takes an object with any of `nodes`, `replicas` and `max_moves`.
    fn rebalance_json(&self, json: impl AsRef<[u8]>) -> Result<Router>;
}

impl JsonChanges for Router {
    fn with_nodes_json(&self, json: impl AsRef<[u8]>) -> Result<Router> {
        let tokens = self.algorithm().spec().declaration.tokens;
        self.with_nodes(parse::node_list(json.as_ref(), tokens)?)
    }

    fn without_nodes_json(&self, json: impl AsRef<[u8]>) -> Result<Router> {
        self.without_nodes(parse::name_list(json.as_ref())?)
    }

    fn with_down_json(&self, json: impl AsRef<[u8]>) -> Result<Router> {
        self.with_down(parse::down_list(json.as_ref())?)
    }

    fn rebalance_json(&self, json: impl AsRef<[u8]>) -> Result<Router> {
        self.rebalance(Rebalance::from_json(json.as_ref())?)
    }
}

/// [`Cluster::set_down`] from a list of homes.
pub fn set_down_json(cluster: &Cluster, json: impl AsRef<[u8]>) -> Result<()> {
    cluster.set_down(parse::home_list(json.as_ref())?)
}
