//! Where one request reads and writes its key.

use std::fmt;

use smallvec::SmallVec;

use super::fence::Fence;
use super::view::{Side, View};
use super::{Cluster, Homes, thread_number};
use crate::error::limits::MAX_OWNERS;
use crate::key::PlainKey;
use crate::{Error, ErrorCode, Key, Phase, Result, convert};

impl Cluster {
    /// Opens a route for one request. Keep it until the request has ended.
    ///
    /// Fails with [`Unavailable`](crate::ErrorCode::Unavailable) if no home to read from is up.
    #[inline]
    pub fn route(&self, key: impl Key) -> Result<Route<'_>> {
        self.route_with_replicas(key, 1)
    }

    /// [`route`](Self::route) for a key that is kept on this many nodes, up to 32. A shard table
    /// says how many itself, and is not affected. A fenced document refuses more than one.
    #[inline]
    pub fn route_with_replicas(&self, key: impl Key, replicas: usize) -> Result<Route<'_>> {
        self.require_columns(key.column_count())?;
        let mut open = OpenRoute::default();
        self.open_in_place(&mut open, key, replicas)?;
        Ok(Route {
            cluster: self,
            open,
        })
    }

    /// A route for a binding, which must pass its counter to `close_route` once. Not a stable interface.
    #[doc(hidden)]
    #[inline]
    pub fn open_route(&self, key: impl Key, replicas: usize) -> Result<OpenRoute> {
        let mut route = OpenRoute::default();
        self.open_in_place(&mut route, key, replicas)?;
        Ok(route)
    }

    /// A route is large, and each move of one through a `Result` shows in the call's time.
    #[inline(always)]
    fn open_in_place(&self, route: &mut OpenRoute, key: impl Key, replicas: usize) -> Result<()> {
        // A key's own code runs before the lock is taken.
        route.counter = PlainKey::of(key, |key| {
            self.stripes.open(thread_number(), |view| {
                check_replicas(view, replicas)?;
                route.fill(view, key, replicas)
            })
        })?;
        Ok(())
    }

    /// Not a stable interface.
    #[doc(hidden)]
    #[inline]
    pub fn close_route(&self, counter: u32) {
        assert!(self.try_close_route(counter), "a route was closed twice");
    }

    /// For C, whose caller can copy a route and close both copies. Gives false if the counter has no
    /// open route. Not a stable interface.
    #[doc(hidden)]
    #[inline]
    pub fn try_close_route(&self, counter: u32) -> bool {
        self.stripes.close(counter)
    }

    /// For Go, whose quickest calls may not wait. Gives false unless it closed the route. Not a stable
    /// interface.
    #[doc(hidden)]
    #[inline]
    pub fn close_route_at_once(&self, counter: u32) -> bool {
        self.stripes.close_at_once(counter)
    }

    /// The home that a number stands for. A NUL follows it in memory. Not a stable interface.
    #[doc(hidden)]
    pub fn home_name(&self, home: u32) -> Option<&str> {
        self.home_names.find(home)
    }
}

#[inline(always)]
pub(super) fn check_replicas(view: &View, replicas: usize) -> Result<()> {
    match replicas == 1 || view.fence.is_none() && (1..=MAX_OWNERS).contains(&replicas) {
        true => Ok(()),
        false => Err(wrong_replicas(replicas)),
    }
}

#[cold]
fn wrong_replicas(replicas: usize) -> Error {
    if let Err(refusal) = convert::replica_count(replicas as i128) {
        return refusal;
    }
    if replicas > MAX_OWNERS {
        return Error::limit(format_args!(
            "replicas is over the limit of {MAX_OWNERS} for a route"
        ));
    }
    let rule = "replicas must be 1, since a fenced document gives each key one home";
    Error::refusal(ErrorCode::InvalidReplicaCount, rule, replicas)
}

/// A route as numbers, for a binding to wrap.
#[derive(Default)]
pub struct OpenRoute {
    /// The number of the counter of open routes that it was added to. Closing subtracts it there.
    pub counter: u32,
    /// The epoch of its document.
    pub epoch: u64,
    /// Those to write, then those to read.
    homes: SmallVec<[u32; 12]>,
    write_count: usize,
    /// The homes that gain the key are the last of those to write.
    copy_count: usize,
}

impl OpenRoute {
    /// The numbers of the homes to read from.
    #[inline]
    pub fn read(&self) -> &[u32] {
        &self.homes[self.write_count..]
    }

    /// The numbers of the homes to write to.
    #[inline]
    pub fn write(&self) -> &[u32] {
        &self.homes[..self.write_count]
    }

    /// The numbers of the homes that gain the key.
    #[inline]
    pub fn copy_to(&self) -> &[u32] {
        &self.write()[self.write_count - self.copy_count..]
    }

    #[inline(always)]
    pub(super) fn fill(&mut self, view: &View, key: &PlainKey<'_>, replicas: usize) -> Result<()> {
        self.epoch = view.epoch;
        if let Some(fence) = &view.fence {
            return self.fill_fenced(view, fence, key);
        }
        view.from.with_owners(key, replicas, |old| {
            self.add_writes(&view.from, old);
            match &view.to {
                None => self.add_reads(&view.from, old),
                Some(to) => to.with_owners(key, replicas, |new| self.add_migration(view, old, new)),
            }
        })
    }

    #[inline(never)]
    fn fill_fenced(&mut self, view: &View, fence: &Fence, key: &PlainKey<'_>) -> Result<()> {
        let home = view.only_home(fence, key)?;
        self.homes.push(home);
        self.write_count = 1;
        self.homes.push(home);
        Ok(())
    }

    #[inline(never)]
    fn add_migration(&mut self, view: &View, old: &[u32], new: &[u32]) -> Result<()> {
        let (old_count, to) = (self.write_count, view.to.as_ref().unwrap_or(&view.from));
        self.add_writes(to, new);
        if view.phase == Phase::Switch {
            return self.add_reads(to, new);
        }
        self.copy_count = self.write_count - old_count;
        self.add_reads(&view.from, old)
    }

    #[inline(always)]
    fn add_writes(&mut self, side: &Side, owners: &[u32]) {
        for &node in owners {
            self.add_once(side.nodes[node as usize].home, 0);
        }
        self.write_count = self.homes.len();
    }

    #[inline(always)]
    fn add_reads(&mut self, side: &Side, owners: &[u32]) -> Result<()> {
        for node in owners.iter().map(|&node| side.nodes[node as usize]) {
            if node.is_up {
                self.add_once(node.home, self.write_count);
            }
        }
        match self.homes.len() > self.write_count {
            true => Ok(()),
            false => Err(side.unavailable(owners)),
        }
    }

    /// Several nodes may have one home.
    #[inline(always)]
    fn add_once(&mut self, home: u32, list_start: usize) {
        if self.homes[list_start..].iter().all(|&added| added != home) {
            self.homes.push(home);
        }
    }
}

/// Where one request reads and writes its key. Until it is dropped, it holds the cluster's
/// [`settled_epoch`](Cluster::settled_epoch) at its own epoch.
///
/// ```
/// let cluster = shardwise::Cluster::from_json(r#"{"nodes": [{"name": "a", "address": "db-1"}]}"#)?;
/// let route = cluster.route("user:123")?;
/// for home in route.write() {
///     assert_eq!(home, "db-1");
/// }
/// # Ok::<(), shardwise::Error>(())
/// ```
#[must_use = "a route must stay open until its request has ended"]
pub struct Route<'a> {
    cluster: &'a Cluster,
    open: OpenRoute,
}

impl Route<'_> {
    /// The homes to read from, best first, without those that are down. There is at least one.
    #[inline]
    pub fn read(&self) -> Homes<'_> {
        self.named(self.open.read())
    }

    /// Every home that must have the key, down or not. Write to them in this order, and
    /// acknowledge after the last.
    #[inline]
    pub fn write(&self) -> Homes<'_> {
        self.named(self.open.write())
    }

    /// In the `copy` phase, the homes that gain the key. Otherwise there are none.
    #[inline]
    pub fn copy_to(&self) -> Homes<'_> {
        self.named(self.open.copy_to())
    }

    /// The epoch of the document that the route came from.
    pub fn epoch(&self) -> u64 {
        self.open.epoch
    }

    #[inline]
    fn named<'a>(&'a self, homes: &'a [u32]) -> Homes<'a> {
        Homes {
            numbers: homes.iter(),
            names: &self.cluster.home_names,
        }
    }
}

impl Drop for Route<'_> {
    #[inline]
    fn drop(&mut self) {
        self.cluster.close_route(self.open.counter);
    }
}

impl fmt::Debug for Route<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Route"))
            .field("read", &self.read())
            .field("write", &self.write())
            .field("copy_to", &self.copy_to())
            .field("epoch", &self.epoch())
            .finish()
    }
}
