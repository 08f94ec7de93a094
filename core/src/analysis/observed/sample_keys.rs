//! The sample's keys as a candidate sees them, with their hashes memoised.
//!
//! The thousands of routers that are tried have only about a hundred ways to hash a key between
//! them, and on long keys hashing is nearly all of a lookup.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use crate::Router;
use crate::router::Hashing;

/// Nearly every router is ruled out within this many keys.
const MEMOISED_KEYS: usize = 64;

/// `None` stands for a key that is refused.
type Hashes = [OnceCell<Option<u64>>; MEMOISED_KEYS];

pub(super) struct SampleKeys {
    keys: Vec<Vec<u8>>,
    memo: RefCell<Vec<(Hashing, Rc<Hashes>)>>,
}

impl SampleKeys {
    pub(super) fn new(keys: Vec<Vec<u8>>) -> Self {
        let memo = RefCell::default();
        Self { keys, memo }
    }

    pub(super) fn len(&self) -> usize {
        self.keys.len()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Vec<u8>> {
        self.keys.iter()
    }

    /// Gives the shard of the key at an index, or `None` if the router refuses that key.
    pub(super) fn shard_in(&self, router: &Router) -> impl Fn(usize) -> Option<u32> {
        let hashes = router.hashing().map(|hashing| self.hashes(hashing));
        move |index| {
            let key = &self.keys[index];
            match hashes.as_ref().and_then(|hashes| hashes.get(index)) {
                Some(memoised) => {
                    let hash = *memoised.get_or_init(|| router.hash_of(key));
                    router.shard_of_hash(hash?).ok()
                }
                None => router.try_shard(key).ok(),
            }
        }
    }

    fn hashes(&self, hashing: Hashing) -> Rc<Hashes> {
        let mut memo = self.memo.borrow_mut();
        if let Some((_, hashes)) = memo.iter().find(|(known, _)| *known == hashing) {
            return Rc::clone(hashes);
        }
        let hashes = Rc::new([const { OnceCell::new() }; MEMOISED_KEYS]);
        memo.push((hashing, Rc::clone(&hashes)));
        hashes
    }
}

#[cfg(test)]
mod tests {
    use super::super::variants::combinations;
    use super::*;
    use crate::topology::{Fields, Options};
    use crate::{Algorithm, Node, Topology};

    /// Two hashes or encodings of one name that differ would fail here.
    #[test]
    fn a_hash_from_the_memo_gives_each_router_its_own_shard() {
        let uuid = "00000000-0000-4000-8000-000000000007";
        let texts = ["", "7", "-5000000000", "café", "{a}[b]$c$:d:", uuid];
        let keys = SampleKeys::new(texts.map(Vec::from).into());
        let nodes = (1..=50).map(|number| Node::new(format!("192.0.2.{number}:11211")));
        let members = Fields {
            nodes: Some(nodes.collect()),
            ..Fields::default()
        };
        let mut routers = 0;
        for &algorithm in Algorithm::ALL {
            let of_kind = |about_keys| combinations(algorithm, about_keys, &Options::new());
            for options in of_kind(false) {
                for more in of_kind(true) {
                    let mut fields = members.clone();
                    fields.options = options.clone().into_iter().chain(more).collect();
                    let Ok(router) = Router::new(Topology::from_fields(Some(algorithm), fields))
                    else {
                        continue;
                    };
                    let shards = (0..texts.len()).map(keys.shard_in(&router));
                    let expected = texts.map(|key| router.try_shard(key).ok());
                    assert_eq!(Vec::from_iter(shards), expected, "{}", router.to_json());
                    routers += 1;
                }
            }
        }
        assert!(routers > 2 * keys.memo.borrow().len());
    }
}
