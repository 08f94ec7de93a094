//! What `verify` and `identify` find.

use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use crate::Router;
use crate::error::quoting::escape_line;

const SHOWN_MISPLACED: usize = 10;

/// Whether keys are where a topology puts them.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct VerifyReport {
    /// Whether every key is.
    pub passed: bool,
    /// The observations.
    pub keys: u64,
    /// Those that are where the topology puts them.
    pub matched: u64,
    /// The first ten that are not.
    pub misplaced: Vec<Misplaced>,
    /// False if `instead` has a topology that places more of the sample rightly.
    pub fits_best: bool,
    /// After a failure, what `identify` makes of a sample of the observations.
    pub instead: Option<IdentifyReport>,
}

/// Which topology, if any, explains where keys are.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct IdentifyReport {
    /// The outcome.
    pub verdict: Finding,
    /// The observations, with any repeats.
    pub keys: u64,
    /// Those that the best topology places rightly, whether or not it fits.
    pub matched: u64,
    /// About how many it would, if the homes were shuffled among the keys.
    pub by_chance: f64,
    /// The different observations, on which the verdict rests. Past 16,384, a fair sample of them.
    pub distinct_keys: u64,
    /// Those of them that the best topology places rightly.
    pub distinct_matched: u64,
    /// The most that `topology` may misplace, as a part of keys like these, with 99% confidence. It
    /// supposes that no misfit is stale, but for those that an earlier membership explains.
    pub error_bound: Option<f64>,
    /// The topology that was identified.
    #[serde(serialize_with = "optional_topology")]
    pub topology: Option<Router>,
    /// Why none was.
    pub reason: Option<String>,
    /// The first ten keys that the identified topology does not explain.
    pub misplaced: Vec<Misplaced>,
    /// The other topologies that fit, and then the nearest misses.
    pub others: Vec<OtherTopology>,
    /// What these observations cannot show.
    pub notes: Vec<String>,
    /// How many topologies were tried.
    pub tried: u64,
}

/// The outcome of `identify`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Finding {
    /// A topology explains at least 90% of the keys, chance cannot account for that, and the other
    /// keys look stale.
    Identified,
    /// None explains so many, or the other keys have a pattern.
    NoFit,
    /// There are too few keys, or too few homes, to rule out chance.
    CannotTell,
}

/// A runner-up.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct OtherTopology {
    /// The topology.
    #[serde(serialize_with = "topology")]
    pub topology: Router,
    /// The observations that it places rightly.
    pub matched: u64,
    /// Likewise, of the report's `distinct_keys`.
    pub distinct_matched: u64,
    /// Whether those are at least 90%.
    pub fits: bool,
    /// A key that it and the identified topology send to different homes, if one was found.
    /// It is escaped as the command prints keys.
    pub differs_on: Option<String>,
    /// If no such key was found, a count of shards or nodes at which their rules would differ.
    pub differs_at: Option<u32>,
}

/// A key that is not where a topology puts it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Misplaced {
    /// Escaped as the command prints keys.
    pub key: String,
    /// Where it was seen.
    pub home: String,
    /// Where the topology puts it.
    pub expected: String,
}

/// Counts how one topology does on the observations.
#[derive(Default)]
pub(super) struct Matches {
    pub(super) matched: u64,
    pub(super) misplaced: Vec<Misplaced>,
}

impl Matches {
    pub(super) fn miss(&mut self, key: &[u8], home: &str, expected: impl FnOnce() -> String) {
        let is_shown = |it: &Misplaced| it.home == home && it.key == printed(key);
        if self.misplaced.len() < SHOWN_MISPLACED && !self.misplaced.iter().any(is_shown) {
            self.misplaced.push(Misplaced {
                key: printed(key),
                home: home.into(),
                expected: expected(),
            });
        }
    }
}

pub(super) fn printed(key: &[u8]) -> String {
    let mut line = Vec::new();
    escape_line(key, &mut line);
    String::from_utf8_lossy(&line).into()
}

/// As the JSON object itself, not a string that holds it.
fn topology<S: Serializer>(router: &Router, serializer: S) -> Result<S::Ok, S::Error> {
    let json: &RawValue = serde_json::from_str(router.to_json()).expect("a topology is JSON");
    json.serialize(serializer)
}

fn optional_topology<S: Serializer>(
    router: &Option<Router>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    match router {
        Some(router) => topology(router, serializer),
        None => serializer.serialize_none(),
    }
}
