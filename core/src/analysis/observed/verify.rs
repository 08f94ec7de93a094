//! Tests that keys are where a topology puts them.

use super::confirm::Confirm;
use super::homes::{Home, Homes, for_each_observation, no_observations};
use super::identify::Identify;
use super::report::{Tally, VerifyReport};
use crate::{Keys, Result, Router};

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
    router: Router,
    known: Homes,
    keys: u64,
    tally: Tally,
    /// `None` for a cluster that is too large to search.
    identify: Option<Identify>,
}

impl Verify {
    /// Starts with no observations.
    pub fn new(router: &Router) -> Self {
        // A table is stored, not computed, so its nodes say nothing of an algorithm.
        let hint = (!router.has_table()).then(|| router.topology());
        Self {
            router: router.clone(),
            known: Homes::of(router.document().fields().node_list(), router.shard_count()),
            keys: 0,
            tally: Tally::default(),
            identify: Identify::new(hint).ok(),
        }
    }

    #[doc(hidden)]
    pub fn homes(&self) -> &Homes {
        &self.known
    }

    /// Takes the next observations. Fails on a home that the topology does not have.
    pub fn add(&mut self, keys: &(impl Keys + ?Sized), homes: &(impl Keys + ?Sized)) -> Result<()> {
        let shards = self.router.shard_many(keys)?;
        for_each_observation(keys, homes, &mut |index, key, given| {
            let (shard, home) = (shards[index], self.known.read(given)?);
            self.keys += 1;
            if is_at(&self.router, shard, home) {
                self.tally.matched += 1;
            } else {
                let expected = || expected(&self.router, shard, home);
                self.tally
                    .miss(key, &String::from_utf8_lossy(given), expected);
            }
            (self.identify.iter_mut()).try_for_each(|identify| identify.observe(key, given))
        })
    }

    /// What the observations show. Fails if there were none.
    pub fn report(self) -> Result<VerifyReport> {
        if self.keys == 0 {
            return Err(no_observations());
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
            let (instead, sample) = confirm.on_sample();
            let is_right = |(key, home): &&(Vec<u8>, String)| {
                let home = self.known.read(home.as_bytes());
                home.is_ok_and(|home| is_at(&self.router, self.router.shard(key), home))
            };
            let own = sample.iter().filter(is_right).count() as u64;
            report.fits_best = instead.topology.is_none() || own >= instead.matched;
            report.instead = Some(instead);
        }
        Ok(report)
    }
}

/// The indexes of the nodes that hold a shard: every owner on a table.
fn holders<'a>(router: &'a Router, shard: &'a u32) -> &'a [u32] {
    match router.has_table() {
        true => router.owner_indexes(*shard).unwrap_or_default(),
        false => std::slice::from_ref(shard),
    }
}

fn is_at(router: &Router, shard: u32, home: Home<'_>) -> bool {
    match home {
        Home::Shard(seen) => seen == shard,
        Home::Text(text, _) => holders(router, &shard).iter().any(|&index| {
            let index = index as usize;
            router.nodes()[index] == text || router.addresses()[index].as_deref() == Some(text)
        }),
    }
}

/// The shard's home, written as the one that was seen is: a number, an address or a name.
fn expected(router: &Router, shard: u32, seen: Home<'_>) -> String {
    let Home::Text(text, Some(seen_node)) = seen else {
        return shard.to_string();
    };
    let is_address = router.nodes()[seen_node as usize] != text;
    let written = |&index: &u32| {
        let address = router.addresses()[index as usize]
            .as_deref()
            .filter(|_| is_address);
        address.unwrap_or(&router.nodes()[index as usize])
    };
    holders(router, &shard)
        .iter()
        .map(written)
        .collect::<Vec<_>>()
        .join(" or ")
}
