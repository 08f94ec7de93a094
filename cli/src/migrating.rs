//! What `route` and `explain` add about a key while its cluster migrates.

use anyhow::{Context, Result};
use serde::Serialize;
use shardwise::internal::{ClusterDocument, escaped, quoted};
use shardwise::{Cluster, Router};

/// A key's route, as a service with nothing down of its own would get it.
#[derive(Serialize)]
pub struct KeyRoute {
    pub epoch: u64,
    pub phase: &'static str,
    pub read: Vec<String>,
    pub write: Vec<String>,
    pub copy_to: Vec<String>,
}

/// The only topology of a document that is no migration, as it places keys.
pub fn steady_router(document: &ClusterDocument) -> Router {
    document
        .placing()
        .next()
        .expect("a document has a topology")
        .clone()
}

/// `None` if the document is no migration.
pub fn cluster_of(document: &ClusterDocument, are_hashes: bool) -> Result<Option<Cluster>> {
    if document.to().is_none() {
        return Ok(None);
    }
    anyhow::ensure!(
        !are_hashes,
        "--hashes does not go with a migration, whose topologies may hash keys differently"
    );
    Ok(Some(Cluster::from_json(document.to_json())?))
}

impl KeyRoute {
    pub fn of(cluster: &Cluster, key: &[u8]) -> Result<Self> {
        let named = || format!("key {}", quoted(&String::from_utf8_lossy(key)));
        let route = cluster.route(key).with_context(named)?;
        Ok(Self {
            epoch: route.epoch(),
            phase: cluster.phase().name(),
            read: route.read().map(Into::into).collect(),
            write: route.write().map(Into::into).collect(),
            copy_to: route.copy_to().map(Into::into).collect(),
        })
    }

    /// One JSON object, with the fields of `first` and then these.
    pub fn after(&self, first: &impl Serialize) -> Result<String> {
        #[derive(Serialize)]
        struct Both<'a, T> {
            #[serde(flatten)]
            first: &'a T,
            #[serde(flatten)]
            route: &'a KeyRoute,
        }
        Ok(serde_json::to_string(&Both { first, route: self })?)
    }

    /// Lines that go on from an explanation's.
    pub fn explained(&self) -> String {
        let mut text = format!("\nphase        {}, at epoch {}", self.phase, self.epoch);
        let lists = [
            ("read", &self.read),
            ("write", &self.write),
            ("copy to", &self.copy_to),
        ];
        for (label, homes) in lists.iter().filter(|(_, homes)| !homes.is_empty()) {
            text += &format!("\n{label:13}{}", escaped(&homes.join(", ")));
        }
        text
    }
}
