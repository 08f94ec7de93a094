//! A cluster's document: an epoch, and a topology or a migration between two. And the steps that
//! lead from one document to the next.

use std::cmp::Ordering;
use std::sync::Arc;

use super::fence::{Fence, Owner, with_nothing_down};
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
    pub(super) fence: Option<Arc<Fence>>,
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
        let outline = migration::outline(json)?;
        let side = |name, json: String| Router::from_json(json).map_err(|error| error.within(name));
        let document = match outline.to {
            None => Self::steady(outline.epoch, Router::from_json(outline.from)?),
            Some(to) => {
                let (from, to) = (side("from", outline.from)?, side("to", to)?);
                Self::migration(outline.epoch, outline.phase, from, to)
            }
        };
        match outline.is_fenced {
            true => document.with_fence(outline.moved),
            false => Ok(document),
        }
    }

    /// The document of a topology with no migration.
    pub fn steady(epoch: u64, router: Router) -> Self {
        Self {
            epoch,
            phase: Phase::Steady,
            from: router,
            to: None,
            fence: None,
        }
    }

    /// The document of a topology whose homes refuse a service that is out of date.
    pub fn fenced(epoch: u64, router: Router) -> Result<Self> {
        Self::steady(epoch, router).with_fence(Vec::new())
    }

    /// The document of a move, in which the homes in `moved` have handed over.
    pub fn handoff(epoch: u64, from: Router, to: Router, moved: Vec<String>) -> Result<Self> {
        Self::migration(epoch, Phase::Handoff, from, to).with_fence(moved)
    }

    fn migration(epoch: u64, phase: Phase, from: Router, to: Router) -> Self {
        Self {
            phase,
            to: Some(to),
            ..Self::steady(epoch, from)
        }
    }

    fn with_fence(mut self, moved: Vec<String>) -> Result<Self> {
        if self.epoch > MAX_EPOCH {
            return Err(epoch_at_limit());
        }
        self.require_homes()?;
        self.fence = Some(Arc::new(Fence::new(&self.from, self.to(), moved)?));
        Ok(self)
    }

    /// Whether the homes hold the document, so that only `shardwise-move` may change it.
    pub fn is_fenced(&self) -> bool {
        self.fence.is_some()
    }

    /// The homes that have handed over, as they were listed. Only a handoff has any.
    pub fn moved(&self) -> &[String] {
        self.fence.as_ref().map_or(&[], |fence| &fence.moved)
    }

    /// The key's one home, whatever is listed as down. With no fence, it is the first that is read.
    #[inline]
    pub fn home_of(&self, key: &[u8]) -> Result<&str> {
        let (router, node) = match self
            .fence
            .as_ref()
            .map(|fence| fence.owner(key))
            .transpose()?
        {
            Some(Owner::Old(node)) => (&self.from, node),
            Some(Owner::New(node)) => (self.to().unwrap_or(&self.from), node),
            None => (
                self.reading(),
                with_nothing_down(self.reading())?.node_index(key)?,
            ),
        };
        let address = router.addresses()[node as usize].as_deref();
        Ok(address.unwrap_or(&router.nodes()[node as usize]))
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

    /// The topology that serves reads. In a handoff both do, and this is the old one until every
    /// home has handed over.
    pub fn reading(&self) -> &Router {
        self.to().filter(|_| self.reads_new()).unwrap_or(&self.from)
    }

    pub(super) fn reads_new(&self) -> bool {
        self.phase == Phase::Switch || self.fence.as_deref().is_some_and(Fence::have_all_moved)
    }

    /// With each topology in canonical form.
    pub fn to_json(&self) -> String {
        let outline = Outline {
            epoch: self.epoch,
            is_fenced: self.is_fenced(),
            phase: self.phase,
            from: self.from.to_json(),
            to: self.to().map(Router::to_json),
            moved: self.moved().to_vec(),
        };
        serde_json::to_string(&outline).expect("a router's JSON is an object")
    }

    /// The document that begins a migration to `to`, or `None` if that is under way or done.
    pub fn begin(&self, to: &Router) -> Result<Option<Self>> {
        self.require_no_fence()?;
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
        self.require_no_fence()?;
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
            return Err(epoch_at_limit());
        }
        Ok(Self {
            epoch: self.epoch + 1,
            phase,
            from: from.clone(),
            to: to.cloned(),
            fence: None,
        })
    }

    /// Refuses to go on with a document that only the mover may replace.
    pub fn require_no_fence(&self) -> Result<()> {
        match self.is_fenced() {
            true => Err(Error::topology(
                "the document is fenced, so its homes hold it and only shardwise-move may replace \
                 it; write the next topology to another file, and pass that to shardwise-move run",
            )),
            false => Ok(()),
        }
    }

    /// Whether this is a change from the `current` document. An earlier one is refused, unless it
    /// is fenced: homes' replies reach a service's threads in any order.
    pub(super) fn replaces(&self, current: &Self) -> Result<bool> {
        let (epoch, current_epoch) = (self.epoch, current.epoch);
        let message = match epoch.cmp(&current_epoch) {
            Ordering::Equal if self == current => return Ok(false),
            Ordering::Equal if epoch > 0 => format!(
                "the document differs from the one in force, and both have epoch {epoch}; \
                 a change needs a later epoch"
            ),
            Ordering::Less if self.is_fenced() => return Ok(false),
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
    pub fn homes(&self) -> impl Iterator<Item = &str> {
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

fn epoch_at_limit() -> Error {
    Error::limit(format_args!("epoch is at its limit of {MAX_EPOCH}"))
}
