//! A cluster's document: an epoch, and a topology or a migration between two.

use std::cmp::Ordering;
use std::sync::Arc;

use super::fence::{Fence, Owner, with_nothing_down};
use super::homes::names_and_homes;
use crate::error::limits::MAX_EPOCH;
use crate::topology::Members;
use crate::topology::migration::{self, Outline};
use crate::{Error, ErrorCode, Phase, Result, Router, xxh64};

/// What [`Cluster::update`](crate::Cluster::update) takes, and `shardwise migrate` writes.
#[derive(Clone, Debug, Eq)]
pub struct ClusterDocument {
    pub(super) epoch: u64,
    pub(super) phase: Phase,
    pub(super) from: Router,
    pub(super) to: Option<Router>,
    pub(super) fence: Option<Arc<Fence>>,
    /// Whether `migrate` wrote this to end a migration that was cancelled.
    pub(super) was_cancelled: bool,
}

/// How the last migration ended changes no route, so it is left out.
impl PartialEq for ClusterDocument {
    fn eq(&self, other: &Self) -> bool {
        (self.epoch, self.phase, &self.fence) == (other.epoch, other.phase, &other.fence)
            && self.routers().eq(other.routers())
    }
}

impl ClusterDocument {
    /// Reads a topology or a migration.
    pub fn from_json(json: &[u8]) -> Result<Self> {
        let outline = migration::outline(json)?;
        let side = |name, json: String| Router::from_json(json).map_err(|error| error.within(name));
        let document = match outline.to {
            None => Self {
                was_cancelled: outline.was_cancelled,
                ..Self::steady(outline.epoch, Router::from_json(outline.from)?)
            },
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
            was_cancelled: false,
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

    /// [`routers`](Self::routers) as they place keys: under a fence, no key goes to its next choice.
    pub fn placing(&self) -> impl Iterator<Item = &Router> {
        let (from, to) = match &self.fence {
            Some(fence) => (&fence.from, &fence.to),
            None => (&self.from, &self.to),
        };
        [from].into_iter().chain(to)
    }

    /// The one of [`placing`](Self::placing) that serves the key's reads.
    pub fn router_of(&self, key: &[u8]) -> Result<&Router> {
        let Some(fence) = &self.fence else {
            return Ok(self.reading());
        };
        Ok(match (fence.owner(key)?, &fence.to) {
            (Owner::New(_), Some(to)) => to,
            _ => &fence.from,
        })
    }

    /// Sixteen hexadecimal digits, which are the same for equal documents.
    pub fn fingerprint(&self) -> String {
        let hash = |text: &str| format!("{:016x}", xxh64(text));
        let mut words = vec![self.epoch.to_string(), self.phase.to_string()];
        words.extend(self.is_fenced().then(|| "fenced".into()));
        words.extend(self.routers().map(|router| router.fingerprint().into()));
        words.extend(self.moved().iter().map(|home| hash(home)));
        hash(&words.join(" "))
    }

    /// With each topology in canonical form.
    pub fn to_json(&self) -> String {
        let outline = Outline {
            epoch: self.epoch,
            is_fenced: self.is_fenced(),
            was_cancelled: self.was_cancelled,
            phase: self.phase,
            from: self.from.to_json(),
            to: self.to().map(Router::to_json),
            moved: self.moved().to_vec(),
        };
        serde_json::to_string(&outline).expect("a router's JSON is an object")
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

pub(super) fn epoch_at_limit() -> Error {
    Error::limit(format_args!("epoch is at its limit of {MAX_EPOCH}"))
}
