//! Tests that keys are where a topology puts them.

use super::arrivals::Arrivals;
use super::confirm::Confirm;
use super::homes::{Home, KnownHomes, for_each_observation, home_of_node, no_observations};
use super::identify::Identify;
use super::report::{Matches, VerifyReport};
use crate::cluster::ClusterDocument;
use crate::{Keys, Phase, Result, Router};

/// Tests that each of the `keys` is in the home that `router` gives it. A home is a node's name or
/// address, or a shard number.
///
/// ```
/// let router = shardwise::Router::from_json(r#"{"shards": 1024}"#)?;
/// assert!(shardwise::analysis::verify(&router, &["user:123", "a"], &[928, 894])?.passed);
/// # Ok::<(), shardwise::Error>(())
/// ```
pub fn verify(
    router: &Router,
    keys: &(impl Keys + ?Sized),
    homes: &(impl Keys + ?Sized),
) -> Result<VerifyReport> {
    let mut verify = Verify::new(router);
    verify.add(keys, homes)?;
    verify.report()
}

/// [`verify`], over observations that come in batches. Its memory is bounded.
pub struct Verify {
    /// The topology, or both of a migration.
    routers: Vec<Router>,
    known: KnownHomes,
    keys: u64,
    tally: Matches,
    /// `None` for a cluster that is too large to search.
    identify: Option<Identify>,
    /// Only in the `switch` phase.
    arrivals: Option<Arrivals>,
}

impl Verify {
    /// Starts with no observations.
    pub fn new(router: &Router) -> Self {
        // A table is stored, not computed, so its nodes say nothing of an algorithm.
        let hint = (!router.has_table()).then(|| router.topology());
        Self::of(vec![router.clone()], Identify::new(hint).ok())
    }

    /// While a cluster migrates, a key may be where either topology puts it. In `switch`, it must
    /// also be at its new homes. For the command; not a stable interface.
    #[doc(hidden)]
    pub fn of_document(document: &ClusterDocument) -> Self {
        match &Vec::from_iter(document.placing().cloned())[..] {
            [only] => Self::new(only),
            both => Self {
                arrivals: (document.phase() == Phase::Switch).then(Arrivals::default),
                ..Self::of(both.to_vec(), None)
            },
        }
    }

    fn of(routers: Vec<Router>, identify: Option<Identify>) -> Self {
        let nodes = routers
            .iter()
            .flat_map(|router| router.document().fields().node_list());
        let shard_count = routers.iter().map(Router::shard_count).fold(0, u32::max);
        Self {
            known: KnownHomes::of(&Vec::from_iter(nodes.cloned()), shard_count),
            routers,
            keys: 0,
            tally: Matches::default(),
            identify,
            arrivals: None,
        }
    }

    #[doc(hidden)]
    pub fn homes(&self) -> &KnownHomes {
        &self.known
    }

    /// Takes the next observations. Fails on a home that the topology does not have.
    pub fn add(&mut self, keys: &(impl Keys + ?Sized), homes: &(impl Keys + ?Sized)) -> Result<()> {
        let routed = self
            .routers
            .iter()
            .map(|router| Ok((router, router.entry_many(keys)?)));
        let routed = routed.collect::<Result<Vec<_>>>()?;
        for_each_observation(keys, homes, &mut |index, key, given| {
            let home = self.known.read(given)?;
            let places = routed
                .iter()
                .map(|(router, entries)| (*router, entries[index]));
            self.keys += 1;
            if places
                .clone()
                .any(|(router, entry)| is_at(router, entry, home))
            {
                self.tally.matched += 1;
                if let (Some(arrivals), [(from, old), (to, new)]) =
                    (&mut self.arrivals, &routed[..])
                {
                    let gaining = gaining((from, old[index]), (to, new[index]));
                    let is_here = |&node: &u32| match home {
                        Home::Shard(seen) => seen == to.shard_of_entry(new[index]),
                        Home::Text(text, _) => is_called(to, node, text),
                    };
                    arrivals.observe(key, given, gaining, is_here)?;
                }
            } else {
                let expected = || expected(places, home);
                self.tally
                    .miss(key, &String::from_utf8_lossy(given), expected);
            }
            (self.identify.iter_mut()).try_for_each(|identify| identify.observe(key, given))
        })
    }

    /// What the observations show. Fails if there were none.
    pub fn report(mut self) -> Result<VerifyReport> {
        if self.keys == 0 {
            return Err(no_observations());
        }
        if let Some(arrivals) = &self.arrivals {
            arrivals.report_missing(&self.routers[1], &mut self.tally);
        }
        let mut report = VerifyReport {
            passed: self.tally.matched == self.keys,
            keys: self.keys,
            matched: self.tally.matched,
            misplaced: self.tally.misplaced,
            fits_best: true,
            instead: None,
        };
        let identify = self.identify.filter(|_| !report.passed);
        if let Some(Ok(confirm)) = identify.map(Confirm::new) {
            let ((instead, sample), router) = (confirm.on_sample(), &self.routers[0]);
            let is_right = |(key, home): &&(Vec<u8>, String)| {
                let home = self.known.read(home.as_bytes());
                matches!((home, router.try_entry(key)), (Ok(home), Ok(entry)) if is_at(router, entry, home))
            };
            let own = sample.iter().filter(is_right).count() as u64;
            report.fits_best = instead.topology.is_none() || own >= instead.matched;
            report.instead = Some(instead);
        }
        Ok(report)
    }
}

/// The indexes of the nodes that hold the keys of an entry: every owner on a table.
fn holders<'a>(router: &'a Router, entry: &'a u32) -> &'a [u32] {
    match router.serving() {
        Some(serving) => serving.owners(*entry),
        None if router.nodes().is_empty() => &[],
        None => std::slice::from_ref(entry),
    }
}

fn is_at(router: &Router, entry: u32, home: Home<'_>) -> bool {
    match home {
        Home::Shard(seen) => seen == router.shard_of_entry(entry),
        Home::Text(text, _) => {
            (holders(router, &entry).iter()).any(|&node| is_called(router, node, text))
        }
    }
}

fn is_called(router: &Router, node: u32, text: &str) -> bool {
    let index = node as usize;
    router.nodes()[index] == text || router.addresses()[index].as_deref() == Some(text)
}

/// The nodes of the new topology that hold a key, and whose homes did not in the old one.
fn gaining((from, old): (&Router, u32), (to, new): (&Router, u32)) -> Vec<u32> {
    fn home(router: &Router, node: u32) -> &str {
        home_of_node(&router.document().fields().node_list()[node as usize])
    }
    let had_it = |node| (holders(from, &old).iter()).any(|&old| home(from, old) == home(to, node));
    (holders(to, &new).iter().copied())
        .filter(|&node| !had_it(node))
        .collect()
}

/// The homes of a key's shard in each topology, written as the one that was seen is: a number, an
/// address or a name.
fn expected<'a>(places: impl Iterator<Item = (&'a Router, u32)> + Clone, seen: Home<'_>) -> String {
    let is_name = |text| {
        places
            .clone()
            .any(|(router, _)| router.nodes().iter().any(|name| name == text))
    };
    let mut homes = Vec::new();
    for (router, entry) in places.clone() {
        let Home::Text(text, _) = seen else {
            homes.push(router.shard_of_entry(entry).to_string());
            continue;
        };
        for &index in holders(router, &entry) {
            let address = router.addresses()[index as usize]
                .as_ref()
                .filter(|_| !is_name(text));
            let home = address.unwrap_or(&router.nodes()[index as usize]);
            if !homes.contains(home) {
                homes.push(home.clone());
            }
        }
    }
    homes.join(" or ")
}
