//! Bounded loads for requests as they come: Mirrokni, Thorup and Zadimoghaddam, "Consistent Hashing
//! with Bounded Loads" (arXiv 1608.01350).

use std::collections::HashSet;
use std::fmt;
use std::ops::ControlFlow;

use super::stripes::lock;
use super::view::{NodeState, Side};
use super::{Cluster, thread_number};
use crate::key::PlainKey;
use crate::router::{capacity, check_max_load};
use crate::{Key, Result};

impl Cluster {
    /// Leases the first live home in the key's order that has fewer open leases than `max_load`
    /// times its share of them all, rounded up. With no lease open, that is the key's own home.
    ///
    /// In a shard table the order is the shard's live owners, and if all are full the least loaded
    /// is taken. An algorithm with no second choice refuses. In a fenced document, the lease is
    /// always on the key's one home. A pinned key leaves its pin only if that is down.
    ///
    /// ```
    /// let cluster = shardwise::Cluster::from_json(r#"{"nodes": ["a", "b"]}"#)?;
    /// let first = cluster.acquire("/video/42", 1.0)?;
    /// let second = cluster.acquire("/video/42", 1.0)?;
    /// assert_ne!(first.home(), second.home());
    /// assert_eq!(cluster.loads(), [("a", 1), ("b", 1)]);
    /// # Ok::<(), shardwise::Error>(())
    /// ```
    #[inline]
    pub fn acquire(&self, key: impl Key, max_load: f64) -> Result<Lease<'_>> {
        self.require_columns(key.column_count())?;
        let home = self.open_lease(key, max_load)?;
        Ok(Lease {
            cluster: self,
            home,
        })
    }

    /// Each of the [`homes`](Self::homes) with its open leases, and then any home that an update
    /// has removed and that still has some.
    pub fn loads(&self) -> Vec<(&str, u64)> {
        let view = self.view();
        let counts = lock(&self.loads).with_removed(&view.homes);
        let named = |(home, open)| (self.home_names.get(home), open);
        counts.into_iter().map(named).collect()
    }

    /// A lease for a binding: the home's number, which it must pass to `close_lease` once. Not a
    /// stable interface.
    #[doc(hidden)]
    #[inline]
    pub fn open_lease(&self, key: impl Key, max_load: f64) -> Result<u32> {
        PlainKey::of(key, |key| self.lease_home(key, max_load))
    }

    fn lease_home(&self, key: &PlainKey<'_>, max_load: f64) -> Result<u32> {
        check_max_load(max_load)?;
        self.stripes.read(thread_number(), |view| {
            if let Some(fence) = &view.fence {
                let home = view.only_home(fence, key)?;
                return lock(&self.loads).add(home).map(|()| home);
            }
            let side = view.reading();
            if !side.router.has_table() {
                side.router.require_order("acquire")?;
            }
            if let &[pin] = side.router.leads_of(key)?
                && let NodeState {
                    home, is_up: true, ..
                } = side.nodes[pin as usize]
            {
                return lock(&self.loads).add(home).map(|()| home);
            }
            side.with_owners(key, 1, |owners| {
                // One lock covers the choice and the count. Otherwise two threads could both see
                // room for one more lease on a home.
                let loads = &mut *lock(&self.loads);
                let home = loads.choose(side, key, owners, max_load)?;
                loads.add(home).map(|()| home)
            })
        })
    }

    /// Not a stable interface.
    #[doc(hidden)]
    #[inline]
    pub fn close_lease(&self, home: u32) {
        let OpenLeases { by_home, total } = &mut *lock(&self.loads);
        // The count is 0 already for a lease that was open when the process forked.
        if let Some(open @ 1..) = by_home.get_mut(home as usize) {
            *open -= 1;
            *total -= 1;
        }
    }
}

/// The open leases.
#[derive(Default)]
pub(super) struct OpenLeases {
    /// By home number, up to the highest that has had one.
    by_home: Vec<u64>,
    total: u64,
}

impl OpenLeases {
    #[inline]
    fn of(&self, home: u32) -> u64 {
        self.by_home.get(home as usize).copied().unwrap_or(0)
    }

    /// The count of each of `homes`, and then of any other home that has a lease.
    fn with_removed(&self, homes: &[u32]) -> Vec<(u32, u64)> {
        let mut counts = Vec::from_iter(homes.iter().map(|&home| (home, self.of(home))));
        let mut missing = self.total - counts.iter().map(|&(_, open)| open).sum::<u64>();
        if missing == 0 {
            return counts;
        }
        // There is a count for every home that the cluster ever had. The search starts at the newest,
        // since a lease is most likely still open on a home that left lately.
        let current: HashSet<u32> = homes.iter().copied().collect();
        for (home, &open) in self.by_home.iter().enumerate().rev() {
            if open > 0 && !current.contains(&(home as u32)) {
                counts.push((home as u32, open));
                missing -= open;
            }
            if missing == 0 {
                break;
            }
        }
        counts[homes.len()..].reverse();
        counts
    }

    #[inline]
    fn add(&mut self, home: u32) -> Result<()> {
        let home = home as usize;
        if home >= self.by_home.len() {
            self.by_home.try_reserve(home + 1 - self.by_home.len())?;
            self.by_home.resize(home + 1, 0);
        }
        self.by_home[home] += 1;
        self.total += 1;
        Ok(())
    }

    #[inline]
    fn has_room(&self, node: NodeState, whole_capacity: f64) -> bool {
        let open = self.of(node.home);
        open == 0 || (open as f64) < capacity(whole_capacity, node.home_share)
    }

    /// `owners` is the key's row in a table, or else its first choice.
    #[inline]
    fn choose(
        &self,
        side: &Side,
        key: &PlainKey<'_>,
        owners: &[u32],
        max_load: f64,
    ) -> Result<u32> {
        // A dedicated home has no share, so its leases raise no other home's bound.
        let apart: u64 = side.dedicated_homes.iter().map(|&home| self.of(home)).sum();
        let whole_capacity = max_load * (self.total - apart + 1) as f64;
        let mut least_loaded = None;
        let mut offer = |node: u32| {
            let node = side.nodes[node as usize];
            if !node.is_up {
                return ControlFlow::Continue(());
            }
            if self.has_room(node, whole_capacity) {
                least_loaded = Some(node.home);
                return ControlFlow::Break(());
            }
            if least_loaded.is_none_or(|least| self.of(node.home) < self.of(least)) {
                least_loaded = Some(node.home);
            }
            ControlFlow::Continue(())
        };
        let is_chosen = owners.iter().copied().try_for_each(&mut offer).is_break();
        if !is_chosen && !side.router.has_table() {
            side.router.walk_order(key, offer)?;
        }
        least_loaded.ok_or_else(|| side.unavailable(owners))
    }
}

/// One request's place on a home, from [`Cluster::acquire`]. It counts until it is dropped.
#[must_use = "a lease counts only until it is dropped"]
pub struct Lease<'a> {
    cluster: &'a Cluster,
    home: u32,
}

impl<'a> Lease<'a> {
    /// Where to send the request.
    #[inline]
    pub fn home(&self) -> &'a str {
        self.cluster.home_names.get(self.home)
    }
}

impl Drop for Lease<'_> {
    #[inline]
    fn drop(&mut self) {
        self.cluster.close_lease(self.home);
    }
}

impl fmt::Debug for Lease<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Lease").field(&self.home()).finish()
    }
}
