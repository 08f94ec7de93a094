//! Tests whether a topology's misfits have more in common than keys that went stale at random would.
//! Each test is binomial, and where one is made for many groups, Bonferroni's correction applies.

use std::collections::{BTreeMap, HashSet};
use std::ops::ControlFlow;

use super::binomial::tail;
use super::homes::{home_of_shard, with_home};
use super::sample::Observation;
use crate::Router;
use crate::analysis::format::count;
use crate::error::quoting::quoted;
use crate::kernel::sorting;

/// How often one test may see a pattern in misfits that have none.
pub(super) const RISK: f64 = 1e-4;
/// In a large sample, even a slight excess is significant. It counts as a pattern only if its odds
/// are this many times those of chance.
const LEAST_ODDS_RATIO: f64 = 3.0;

/// An observation, and the home that the topology gives its key.
pub(super) struct Placed<'a> {
    pub(super) key: &'a [u8],
    pub(super) home: &'a str,
    pub(super) expected: String,
}

impl<'a> Placed<'a> {
    pub(super) fn new(router: &Router, seen: &'a Observation) -> Self {
        Self {
            key: &seen.key,
            home: &seen.home,
            expected: with_home(router, &seen.key, str::to_owned),
        }
    }

    pub(super) fn is_misfit(&self) -> bool {
        self.home != self.expected
    }
}

pub(super) fn home_count(placed: &[Placed<'_>]) -> usize {
    HashSet::<_>::from_iter(placed.iter().map(|it| it.home)).len()
}

/// Some of the misfits, and the part of them that chance would give.
struct Excess {
    some: usize,
    of: usize,
    by_chance: f64,
}

impl Excess {
    /// `tests` of this kind were made.
    fn is_telling(&self, tests: usize) -> bool {
        let odds = |part: f64| part / (1.0 - part);
        odds(self.some as f64 / self.of as f64) >= LEAST_ODDS_RATIO * odds(self.by_chance)
            && tail(self.of, self.some, self.by_chance) * (tests as f64) < RISK
    }

    fn sentence(&self, what: &str) -> String {
        let [some, of] = [self.some, self.of].map(|number| count(number as u64));
        let by_chance = self.by_chance * self.of as f64;
        format!(
            "Of {of} keys that do not fit, {some} {what}; chance would give about {by_chance:.0}."
        )
    }
}

/// The first pattern that is found, as a sentence.
pub(super) fn of_misfits(router: &Router, placed: &[Placed<'_>]) -> Option<String> {
    // A stale key may be as likely on a small node as on a large one.
    let on_any_home = 1.0 / (home_count(placed).max(2) - 1) as f64;
    let belongs = |it: &Placed<'_>| match it.expected.as_str() {
        "" => vec!["are refused by the topology".into()],
        home => vec![format!("belong on {}", quoted(home))],
    };
    in_one_group(placed, on_any_home, |it| {
        vec![format!("are on {}", quoted(it.home))]
    })
    .or_else(|| in_one_group(placed, 0.0, belongs))
    .or_else(|| in_one_group(placed, 0.0, |it| shapes(it.key)))
    .or_else(|| {
        in_one_group(placed, 0.0, |it| {
            Vec::from_iter(part_of_ring(router, it.key))
        })
    })
    .or_else(|| on_second_choice(router, placed, on_any_home))
    .or_else(|| far_from_points(router, placed))
}

/// Tests whether misplaced keys gather in one of the `groups` that a key belongs to. By chance, a
/// group would have its share of all keys, or `least_part` if that is more.
fn in_one_group(
    placed: &[Placed<'_>],
    least_part: f64,
    groups: impl Fn(&Placed<'_>) -> Vec<String>,
) -> Option<String> {
    let mut sizes = BTreeMap::<String, (usize, usize)>::new();
    for it in placed {
        for group in groups(it) {
            let (keys, misfits) = sizes.entry(group).or_default();
            *keys += 1;
            *misfits += usize::from(it.is_misfit());
        }
    }
    let of = placed.iter().filter(|it| it.is_misfit()).count();
    let excesses = sizes.iter().map(|(group, &(keys, some))| {
        let by_chance = least_part.max(keys as f64 / placed.len() as f64);
        (
            Excess {
                some,
                of,
                by_chance,
            },
            group,
        )
    });
    let telling = excesses.filter(|(excess, _)| excess.is_telling(sizes.len()));
    let (excess, group) = telling.max_by_key(|(excess, _)| excess.some)?;
    Some(excess.sentence(group))
}

/// What clients are known to treat in their own ways.
fn shapes(key: &[u8]) -> Vec<String> {
    let mut shapes = Vec::new();
    let lengths = [16, 32, 64, 128, 250, 1024]
        .into_iter()
        .filter(|&length| key.len() > length);
    shapes.extend(lengths.map(|length| format!("are longer than {length} bytes")));
    shapes.extend((!key.is_ascii()).then(|| "are not ASCII".into()));
    shapes.extend(
        key.iter()
            .all(u8::is_ascii_digit)
            .then(|| "are numbers".into()),
    );
    shapes.extend(
        key.iter()
            .any(u8::is_ascii_uppercase)
            .then(|| "have capitals".into()),
    );
    let marks = (b' '..=b'~').filter(|byte| !byte.is_ascii_alphanumeric() && key.contains(byte));
    shapes.extend(marks.map(|mark| format!("have a {:?}", char::from(mark))));
    if let Some(end) = key.iter().skip(1).position(|byte| b":/".contains(byte)) {
        shapes.push(format!(
            "start with {}",
            quoted(&String::from_utf8_lossy(&key[..end + 2]))
        ));
    }
    shapes
}

fn part_of_ring(router: &Router, key: &[u8]) -> Option<String> {
    let sixteenth = router.hash_of(key)? >> (router.ring()?.bits() - 4);
    Some(format!(
        "are on one stretch of the ring, from {sixteenth}/16 of the way round"
    ))
}

/// Tests whether misfits lie on the key's second choice, as they do if the real ring lacks some of
/// this one's points.
fn on_second_choice(router: &Router, placed: &[Placed<'_>], on_any_home: f64) -> Option<String> {
    router.ring()?;
    let (mut some, mut of, mut expected) = (0, 0, 0.0);
    for it in placed.iter().filter(|it| it.is_misfit()) {
        let (first, mut second) = (router.try_shard(it.key).ok()?, None);
        let note_other = |shard| {
            second = Some(shard).filter(|&shard| shard != first);
            second.map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(()))
        };
        router.walk_order(it.key, note_other).ok()?;
        of += 1;
        some += usize::from(home_of_shard(router, second?) == it.home);
        expected += on_any_home.max(router.share(second?) / (1.0 - router.share(first)));
    }
    let excess = Excess {
        some,
        of,
        by_chance: expected / of as f64,
    };
    excess
        .is_telling(1)
        .then(|| excess.sentence("are on the next node along the ring"))
}

/// A key's place on a ring.
struct OnRing<'a> {
    /// The index of the point that takes it, and how far on that is.
    point: usize,
    distance: u64,
    placed: &'a Placed<'a>,
}

/// In the order of the ring; none if there is no ring.
fn on_ring<'a>(router: &Router, placed: &'a [Placed<'a>]) -> Vec<OnRing<'a>> {
    let Some(points) = router.ring_points() else {
        return Vec::new();
    };
    let positions = Vec::from_iter(points.map(|(position, _)| position));
    let place = |placed: &'a Placed<'a>| {
        let hash = router.hash_of(placed.key)?;
        let point = positions.partition_point(|&position| position < hash);
        Some(OnRing {
            point,
            distance: positions.get(point)? - hash,
            placed,
        })
    };
    let mut keys = Vec::from_iter(placed.iter().filter_map(place));
    sorting::by_key(&mut keys, |key| (key.point, key.distance));
    // Keys with one hash, such as those of one tag, are one piece of evidence.
    keys.dedup_by_key(|key| (key.point, key.distance));
    keys
}

/// Tests whether misfits are far from their points, as they are if the real ring has more points:
/// an extra point most often takes a key that had a long way to go.
fn far_from_points(router: &Router, placed: &[Placed<'_>]) -> Option<String> {
    let mut keys = on_ring(router, placed);
    sorting::by_key(&mut keys, |key| key.distance);
    let misfits = |keys: &[OnRing<'_>]| keys.iter().filter(|key| key.placed.is_misfit()).count();
    let excess = Excess {
        some: misfits(&keys[keys.len() * 2 / 3..]),
        of: misfits(&keys),
        by_chance: 1.0 / 3.0,
    };
    excess
        .is_telling(1)
        .then(|| excess.sentence("are far from the ring's next point"))
}

/// Tests whether neighbours on the ring are misplaced together, as they are if a whole stretch
/// belongs to another node.
pub(super) fn in_stretches(router: &Router, placed: &[Placed<'_>]) -> Option<String> {
    let mut by_node = BTreeMap::<&str, (f64, f64)>::new();
    for it in placed {
        let (misfits, keys) = by_node.entry(&it.expected).or_default();
        (*misfits, *keys) = (*misfits + f64::from(it.is_misfit()), *keys + 1.0);
    }
    let (mut some, mut of, mut expected) = (0, 0, 0.0);
    for pair in on_ring(router, placed).windows(2) {
        let (key, next) = (pair[0].placed, pair[1].placed);
        if pair[0].point == pair[1].point && key.is_misfit() {
            let (misfits, keys) = by_node[key.expected.as_str()];
            of += 1;
            some += usize::from(next.home == key.home);
            expected += misfits / keys;
        }
    }
    let excess = Excess {
        some,
        of,
        by_chance: expected / of as f64,
    };
    excess.is_telling(1).then(|| {
        "The keys that do not fit lie together, on stretches of the ring that another node holds.".into()
    })
}
