//! A cluster's document: an epoch, and a topology or a migration between two. And the steps that
//! lead from one document to the next.

use std::cmp::Ordering;

use super::homes::names_and_homes;
use crate::error::limits::{MAX_EPOCH, MAX_JSON_BYTES};
use crate::topology::Members;
use crate::topology::migration::{self, Outline};
use crate::{Error, ErrorCode, Phase, Result, Router};

/// What [`Cluster::update`](crate::Cluster::update) takes, and `shardwise migrate` writes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClusterDocument {
    epoch: u64,
    phase: Phase,
    from: Router,
    to: Option<Router>,
}

/// What can follow once a migration has begun.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Back from `switch` to `copy`.
    Copy,
    /// From `copy` to `switch`.
    Switch,
    /// From `switch` to the new topology alone.
    Done,
    /// From `copy` to the old topology alone.
    Cancelled,
}

impl ClusterDocument {
    /// Reads a topology or a migration.
    pub fn from_json(json: &[u8]) -> Result<Self> {
        let Outline { epoch, migration } = migration::outline(json)?;
        let Some((phase, from, to)) = migration else {
            return Ok(Self::steady(epoch, Router::from_json(json)?));
        };
        let side = |name, json: String| Router::from_json(json).map_err(|error| error.within(name));
        Ok(Self {
            epoch,
            phase,
            from: side("from", from)?,
            to: Some(side("to", to)?),
        })
    }

    /// The document of a topology with no migration.
    pub fn steady(epoch: u64, router: Router) -> Self {
        Self {
            epoch,
            phase: Phase::Steady,
            from: router,
            to: None,
        }
    }

    /// 0 if the document gives none.
    pub fn epoch(&self) -> u64 {
        self.epoch
    }

    /// `Steady` if there is no migration.
    pub fn phase(&self) -> Phase {
        self.phase
    }

    /// The old topology, or the only one.
    pub fn from(&self) -> &Router {
        &self.from
    }

    /// The new topology of a migration.
    pub fn to(&self) -> Option<&Router> {
        self.to.as_ref()
    }

    /// The topology that serves reads.
    pub fn reading(&self) -> &Router {
        let switched = self.to().filter(|_| self.phase == Phase::Switch);
        switched.unwrap_or(&self.from)
    }

    /// With each topology in canonical form.
    pub fn to_json(&self) -> String {
        let (epoch, phase, from) = (self.epoch, self.phase, self.from.to_json());
        match self.to().map(Router::to_json) {
            Some(to) => format!(r#"{{"epoch":{epoch},"phase":"{phase}","from":{from},"to":{to}}}"#),
            None => format!(r#"{{"epoch":{epoch},{}"#, &from[1..]),
        }
    }

    /// The document that begins a migration to `to`, or `None` if that is under way or done.
    pub fn begin(&self, to: &Router) -> Result<Option<Self>> {
        if self.to().unwrap_or(&self.from) == to {
            return Ok(None);
        }
        if self.to.is_some() {
            return Err(Error::topology(
                "another migration is under way; finish or cancel it first",
            ));
        }
        let begun = self.next(Phase::Copy, &self.from, Some(to))?;
        begun.require_homes()?;
        // Later steps are a few bytes longer, and they must all be readable.
        const SPARE_BYTES: usize = 256;
        if self.from.to_json().len() + to.to_json().len() + SPARE_BYTES > MAX_JSON_BYTES {
            return Err(Error::limit(format_args!(
                "the two topologies together are over {} MiB of JSON",
                MAX_JSON_BYTES >> 20
            )));
        }
        Ok(Some(begun))
    }

    /// The document after `step`, or `None` if there is nothing to change. Skipping one is refused.
    pub fn step(&self, step: Step) -> Result<Option<Self>> {
        let refuse = |message| Err(Error::topology(message));
        let Some(to) = self.to() else {
            return match step {
                Step::Done | Step::Cancelled => Ok(None),
                Step::Copy | Step::Switch => {
                    refuse("no migration is under way; begin one with --to")
                }
            };
        };
        let next = match (self.phase, step) {
            (Phase::Copy, Step::Switch) => self.next(Phase::Switch, &self.from, Some(to)),
            (Phase::Copy, Step::Cancelled) => self.next(Phase::Steady, &self.from, None),
            (Phase::Switch, Step::Copy) => self.next(Phase::Copy, &self.from, Some(to)),
            (Phase::Switch, Step::Done) => self.next(Phase::Steady, to, None),
            (_, Step::Copy | Step::Switch) => return Ok(None),
            (_, Step::Done) => {
                return refuse(
                    "done cannot follow copy: a service that reloads late would read old homes \
                     that the others no longer write; go to switch first",
                );
            }
            (_, Step::Cancelled) => {
                return refuse(
                    "cancelled cannot follow switch: a service that reloads late would read new \
                     homes that the others no longer write; go back to copy first",
                );
            }
        };
        next.map(Some)
    }

    fn next(&self, phase: Phase, from: &Router, to: Option<&Router>) -> Result<Self> {
        if self.epoch == MAX_EPOCH {
            return Err(Error::limit(format_args!(
                "epoch is at its limit of {MAX_EPOCH}"
            )));
        }
        Ok(Self {
            epoch: self.epoch + 1,
            phase,
            from: from.clone(),
            to: to.cloned(),
        })
    }

    /// Whether this is a change from the `current` document. An earlier one is refused.
    pub(super) fn replaces(&self, current: &Self) -> Result<bool> {
        let (epoch, current_epoch) = (self.epoch, current.epoch);
        let message = match epoch.cmp(&current_epoch) {
            Ordering::Equal if self == current => return Ok(false),
            Ordering::Equal if epoch > 0 => format!(
                "the document differs from the one in force, and both have epoch {epoch}; \
                 a change needs a later epoch"
            ),
            Ordering::Less => {
                format!("the document has epoch {epoch}, and epoch {current_epoch} is in force")
            }
            _ => return Ok(true),
        };
        Err(Error::new(ErrorCode::StaleEpoch, message))
    }

    /// The old topology, then the new one if there is a migration.
    pub fn routers(&self) -> impl Iterator<Item = &Router> {
        [&self.from].into_iter().chain(&self.to)
    }

    /// Each node's home. Some may be repeated.
    pub(super) fn homes(&self) -> impl Iterator<Item = &str> {
        let nodes = self.routers().flat_map(names_and_homes);
        nodes.map(|(_, home)| home)
    }

    /// Refuses a topology that is only a count, and shows the nodes that would place keys alike.
    pub(super) fn require_homes(&self) -> Result<()> {
        let Some(router) = self.routers().find(|router| router.nodes().is_empty()) else {
            return Ok(());
        };
        let (algorithm, count) = (router.algorithm(), router.shard_count());
        let name = |shard| format!(r#""{shard}""#);
        let names = match count {
            ..=8 => (0..count).map(name).collect(),
            _ => vec![name(0), name(1), "...".into(), name(count - 1)],
        };
        let advice = match algorithm.spec().declaration.members {
            Members::Slots(_) => "give it a table".into(),
            _ => format!(
                r#"in place of "shards", "algorithm": "{algorithm}" with "nodes": [{}] places keys alike"#,
                names.join(", ")
            ),
        };
        Err(Error::topology(format_args!(
            "a cluster needs named nodes, and this topology is a count of {count}; {advice}"
        )))
    }
}
