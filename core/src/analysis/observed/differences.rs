//! Finds a key that two topologies send to different homes, so that a user can tell them apart.
//! Where there is none, finds a size at which there would be.

use super::homes::with_home;
use super::sample::Observation;
use crate::Router;
use crate::topology::STRIP_PREFIX;

pub(super) const PLAIN_KEYS: usize = 5000;
/// Rules that part after a resize do so on many keys, so this many of the probes show it.
const KEYS_AFTER_RESIZE: usize = 500;
const KEYS_OF_EACH_SHAPE: usize = 24;

/// Keys to try, the plainest first, with where one router sends each.
pub(super) struct Probes(Vec<(Vec<u8>, String)>);

impl Probes {
    pub(super) fn new(router: &Router, sample: &[&Observation]) -> Self {
        let prefix = router.document().text(&STRIP_PREFIX);
        let made_up = (0..PLAIN_KEYS).map(|number| format!("key:{number}"));
        let made_up = made_up
            .chain(odd_keys(router))
            .map(|key| [prefix, &key].concat().into());
        let keys = sample.iter().map(|seen| seen.key.clone()).chain(made_up);
        let placed = |key: Vec<u8>| {
            let home = with_home(router, &key, str::to_owned);
            (key, home)
        };
        Self(keys.map(placed).collect())
    }

    pub(super) fn first_moved_by(&self, other: &Router) -> Option<&[u8]> {
        self.moved_by(other).next()
    }

    /// A count of shards or nodes at which the two routers send some key to different homes.
    pub(super) fn parting_count(&self, router: &Router, other: &Router) -> Option<u32> {
        let count = router.shard_count();
        let grown = |router: &Router, larger: u32| match router.nodes() {
            [] => router.with_shards(larger),
            _ => router.with_nodes((count..larger).map(|number| format!("added-{number}:1"))),
        };
        // Some options fit only a multiple of the count.
        [count + 1, count.saturating_mul(2)]
            .into_iter()
            .find(|&larger| {
                let (Ok(router), Ok(other)) = (grown(router, larger), grown(other, larger)) else {
                    return false;
                };
                let placed = |(key, _): &(Vec<u8>, String)| {
                    (key.clone(), with_home(&router, key, str::to_owned))
                };
                let probes = Self(self.0.iter().take(KEYS_AFTER_RESIZE).map(placed).collect());
                probes.first_moved_by(&other).is_some()
            })
    }

    fn moved_by<'a>(&'a self, other: &Router) -> impl Iterator<Item = &'a [u8]> {
        let moves = |(key, home): &&(Vec<u8>, String)| {
            // The user is told to write this key through the real client, so both routers must
            // accept it.
            !home.is_empty() && with_home(other, key, |new| !new.is_empty() && new != home)
        };
        self.0.iter().filter(moves).map(|(key, _)| key.as_slice())
    }
}

/// The router with its nodes in the opposite order, if that moves some keys, but under a tenth.
pub(super) fn nearly_alike_in_reverse(router: &Router) -> Option<Router> {
    let mut fields = router.document().fields().clone();
    fields.nodes.as_mut()?.reverse();
    let reversed = router.changed(fields).ok()?;
    let moved = Probes::new(router, &[]).moved_by(&reversed).count();
    (1..PLAIN_KEYS / 10).contains(&moved).then_some(reversed)
}

/// The shapes that systems treat in their own ways.
fn odd_keys(router: &Router) -> Vec<String> {
    let mut keys = Vec::new();
    for number in 0..KEYS_OF_EACH_SHAPE {
        keys.extend([
            format!("{{tag{number}}}key"),
            format!("[tag{number}]key"),
            format!("a:tag{number}:key"),
            format!("$tag{number}$key"),
            format!("clé:{number}"),
            format!("{number}"),
            format!("-{number}"),
            format!("{}", (1u64 << 40) + number as u64),
            format!("00000000-0000-4000-8000-{number:012}"),
            format!("{}{number}", "k".repeat(300)),
        ]);
    }
    // On a ketama ring, these hash exactly to a point.
    for name in router.nodes().iter().take(KEYS_OF_EACH_SHAPE) {
        keys.extend([format!("{name}-0"), format!("{name}-1")]);
    }
    keys.push(String::new());
    keys
}
