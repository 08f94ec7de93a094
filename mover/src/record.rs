//! What the mover keeps in each home. The specification fixes this format.

use serde::{Deserialize, Serialize};
use shardwise::internal::ClusterDocument;

use crate::error::{Error, Result, refuse};

const VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Record {
    pub version: u32,
    /// Drawn by the first `init`, so that a home of another cluster is never taken for ours.
    pub cluster: String,
    /// The home's own name, so that a mistyped `--connect` is noticed.
    pub home: String,
    /// The JSON that a refused service is given.
    pub document: String,
    /// The epoch of `document`.
    pub epoch: u64,
    /// Whether `document` is a handoff. The home captures its changes for as long as it is.
    pub moving: bool,
    /// The lowest epoch that the home accepts.
    pub fence: u64,
    /// The highest epoch that the home accepts.
    pub issued: u64,
    /// Whether the home has ever handed over. From then on it refuses a write that did not enter.
    pub guarded: bool,
    /// Whether the home has handed over in this move. Only then may it drop what left.
    pub droppable: bool,
    pub scope: Scope,
}

/// What `init` was told to move.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Scope {
    /// Each is `column` or `table.column`.
    pub keys: Vec<String>,
    pub shared: Vec<String>,
    pub ignored: Vec<String>,
    /// The Redis keys that belong to the cluster.
    pub pattern: Option<String>,
}

impl Record {
    /// The record of a home that accepts only the epoch of `document`.
    pub fn new(cluster: &str, home: &str, document: &ClusterDocument, scope: &Scope) -> Self {
        Self {
            version: VERSION,
            cluster: cluster.into(),
            home: home.into(),
            document: document.to_json(),
            epoch: document.epoch(),
            moving: document.to().is_some(),
            fence: document.epoch(),
            issued: document.epoch(),
            guarded: false,
            droppable: false,
            scope: scope.clone(),
        }
    }

    /// This record with another document, and the same fence.
    pub fn with_document(&self, home: &str, document: &ClusterDocument) -> Self {
        let next = Self::new(&self.cluster, home, document, &self.scope);
        Self {
            fence: self.fence,
            guarded: self.guarded,
            droppable: self.droppable && next.moving,
            ..next
        }
    }

    pub fn from_json(json: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Head {
            version: u32,
        }
        let damaged =
            |error| Error::refused(format_args!("the mover's record is damaged: {error}"));
        let Head { version } = serde_json::from_str(json).map_err(damaged)?;
        if version != VERSION {
            refuse!("the mover's record has version {version}; use a later shardwise-move");
        }
        serde_json::from_str(json).map_err(damaged)
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a record holds only text and numbers")
    }
}

impl Scope {
    /// This scope with what a later `init` names. A table that is named again takes its new role.
    pub fn extended(&self, given: &Self) -> Self {
        let table_of = |key: &str| Some(key.rsplit_once('.')?.0.to_owned());
        let keyed_tables = given.keys.iter().filter_map(|key| table_of(key));
        let mut named: Vec<String> = keyed_tables.collect();
        named.extend(given.shared.iter().chain(&given.ignored).cloned());
        let join = |old: &[String], new: &[String], table: &dyn Fn(&str) -> Option<String>| {
            let is_renamed = |name| table(name).is_some_and(|table| named.contains(&table));
            let kept = old
                .iter()
                .filter(|name| new.contains(name) || !is_renamed(name));
            let added = new.iter().filter(|name| !old.contains(name));
            kept.chain(added).cloned().collect()
        };
        let itself = |table: &str| Some(table.to_owned());
        Self {
            keys: join(&self.keys, &given.keys, &table_of),
            shared: join(&self.shared, &given.shared, &itself),
            ignored: join(&self.ignored, &given.ignored, &itself),
            pattern: given.pattern.clone().or_else(|| self.pattern.clone()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// As a home stores it. This sample is never rewritten.
    const VERSION_1: &str = r#"{"version":1,"cluster":"7d1c0e5a9b3f2468","home":"a","document":"{\"epoch\":4,\"fenced\":true,\"nodes\":[\"a\",\"b\"]}","epoch":4,"moving":false,"fence":3,"issued":5,"guarded":true,"droppable":false,"scope":{"keys":["tenant_id","tenants.id"],"shared":["plans"],"ignored":[],"pattern":null}}"#;

    #[test]
    fn a_stored_record_opens_whole() {
        assert_eq!(Record::from_json(VERSION_1).unwrap().to_json(), VERSION_1);
    }

    #[test]
    fn a_later_version_is_refused_by_name() {
        let error = Record::from_json(r#"{"version":2}"#).unwrap_err();
        assert!(error.message.contains("version 2"), "{error}");
    }

    #[test]
    fn a_table_that_is_named_again_takes_its_new_role() {
        let stored = Record::from_json(VERSION_1).unwrap().scope;
        let given = Scope {
            keys: vec!["plans.owner".into()],
            ignored: vec!["tenants".into()],
            ..Scope::default()
        };
        let scope = stored.extended(&given);
        assert_eq!(scope.keys, ["tenant_id", "plans.owner"]);
        assert_eq!(scope.ignored, ["tenants"]);
        assert!(scope.shared.is_empty());
        assert_eq!(stored.extended(&stored), stored);
    }
}
