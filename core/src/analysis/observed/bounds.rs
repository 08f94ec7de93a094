//! Fits `range` to the observations. Its bounds cannot be tried like other options: they are read off
//! the sorted keys, and each is known only to lie between two of them.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::homes::{home_of_node, shard_number};
use super::judgement::FITTING_PART;
use super::sample::Observation;
use super::variants::prefixes;
use crate::error::quoting::quoted_whole;
use crate::kernel::sorting;
use crate::key::KeyForm;
use crate::key::typed::KeyType;
use crate::topology::{BOUNDS, Fields, Options};
use crate::{Algorithm, Node, OptionValue, Router, Topology};

const KEY_TYPE: &str = "key_type";
/// Where several orders fit as well, the first is taken, so text comes last.
const KEY_TYPES: [&str; 5] = ["int64", "uuid", "date", "timestamp", "text"];
/// With fewer keys for each home, any homes would look like ranges.
const LEAST_KEYS_A_HOME: usize = 5;
/// Each order is tried on this many keys, and only the best on all the sample.
const SCREENED_KEYS: usize = 500;
/// The most that is held of the observations that fall in the gaps.
const MOST_HELD_BYTES: usize = 16 << 20;

/// An observation, with bytes that sort as its key does.
struct Sorted<'a> {
    order: Vec<u8>,
    seen: &'a Observation,
}

/// A key, as its sorting bytes and as a bound would be written.
struct Edge {
    order: Vec<u8>,
    text: String,
}

/// The last key that was seen in one home, and the first in the next.
struct Gap {
    below: Edge,
    above: Edge,
}

pub(super) struct FittedRanges {
    algorithm: Algorithm,
    /// All but the bounds.
    fields: Fields,
    form: KeyForm,
    /// In the order of their ranges. There is a gap between each two.
    homes: Vec<String>,
    gaps: Vec<Gap>,
    held: Vec<Observation>,
    held_bytes: usize,
}

impl FittedRanges {
    /// `None` unless ranges explain most of the sample. `nodes` and `guesses` are a hint's.
    pub(super) fn of(
        sample: &[&Observation],
        nodes: Option<&[Node]>,
        guesses: &Options,
    ) -> Option<Self> {
        let algorithm: Algorithm = "range".parse().ok()?;
        let screened = &sample[..sample.len().min(SCREENED_KEYS)];
        let orders = orders(screened, guesses).filter_map(|options| {
            let fields = Fields {
                shards: Some(1),
                options,
                ..Fields::default()
            };
            let document = algorithm.spec().document(fields.clone()).ok()?;
            let form = algorithm.spec().key_form_of(&document);
            let fitting = in_ranges(sorted(&form, screened.iter().copied())).len();
            Some((fitting, fields, form))
        });
        let (_, mut fields, form) = orders.min_by_key(|&(fitting, ..)| Reverse(fitting))?;
        let fitting = in_ranges(sorted(&form, sample.iter().copied()));
        let runs = Vec::from_iter(fitting.chunk_by(|a, b| a.seen.home == b.seen.home));
        if (fitting.len() as f64) < FITTING_PART * sample.len() as f64
            || fitting.len() < LEAST_KEYS_A_HOME * runs.len()
            || runs.len() < 2
        {
            return None;
        }
        let homes = Vec::from_iter(runs.iter().map(|run| run[0].seen.home.clone()));
        (fields.shards, fields.nodes) = members(&homes, nodes);
        let gap = |pair: &[&[Sorted<'_>]]| {
            Some(Gap {
                below: edge(&form, pair[0].last()?)?,
                above: edge(&form, &pair[1][0])?,
            })
        };
        Some(Self {
            gaps: runs.windows(2).map(gap).collect::<Option<_>>()?,
            algorithm,
            fields,
            form,
            homes,
            held: Vec::new(),
            held_bytes: 0,
        })
    }

    pub(super) fn router(&self) -> Option<Router> {
        let mut fields = self.fields.clone();
        let bounds = self.gaps.iter().map(|gap| self.roundest(gap)).collect();
        (fields.options).insert(BOUNDS.name.into(), OptionValue::List(bounds));
        Router::new(Topology::from_fields(Some(self.algorithm), fields)).ok()
    }

    /// Keeps an observation that falls in a gap, for [`narrow`](Self::narrow). False for any other,
    /// which every bound in the gaps places alike, and once there is no more room.
    pub(super) fn hold(&mut self, key: &[u8], home: &str) -> bool {
        if !matches!(
            self.form.with_hashed(key, |order| self.gap_of(order)),
            Ok(Some(_))
        ) {
            return false;
        }
        self.held_bytes += size_of::<Observation>() + key.len() + home.len();
        let has_room = self.held_bytes <= MOST_HELD_BYTES;
        self.held.extend(has_room.then(|| Observation {
            key: key.into(),
            home: home.into(),
        }));
        has_room
    }

    /// Narrows each gap by the observations that were held, and gives those back. If some had no
    /// room, they were counted under the present bounds, which therefore stay.
    pub(super) fn narrow(&mut self) -> Vec<Observation> {
        let held = std::mem::take(&mut self.held);
        if self.held_bytes > MOST_HELD_BYTES {
            return held;
        }
        let mut by_gap = BTreeMap::<usize, Vec<(usize, Sorted<'_>)>>::new();
        for key in sorted(&self.form, held.iter()) {
            if let Some(gap) = self.gap_of(&key.order)
                && let Some(side) = (0..2).find(|side| self.homes[gap + side] == key.seen.home)
            {
                by_gap.entry(gap).or_default().push((side, key));
            }
        }
        for (index, keys) in by_gap {
            let (keys, gap) = (longest_ascent(keys), &mut self.gaps[index]);
            let cut = keys.partition_point(|key| key.seen.home == self.homes[index]);
            let edge = |key| edge(&self.form, key);
            if let Some(below) = keys[..cut].last().and_then(edge) {
                gap.below = below;
            }
            if let Some(above) = keys.get(cut).and_then(edge) {
                gap.above = above;
            }
        }
        held
    }

    /// How far each of the `router`'s bounds may be off.
    pub(super) fn notes(&self, router: &Router) -> Vec<String> {
        let Some(OptionValue::List(bounds)) = router.document().fields().options.get(BOUNDS.name)
        else {
            return Vec::new();
        };
        let note = |(index, (bound, gap)): (usize, (&String, &Gap))| {
            let texts = [bound, &gap.below.text, &gap.above.text];
            let [bound, below, above] = texts.map(|text| quoted_whole(text));
            format!(
                "bounds[{index}] is given as {bound}. It is above {below}, and at most {above}."
            )
        };
        let caution = "Keys show only the gap in which each bound lies, and a stale key beside a \
            bound shifts that gap. Take the bounds from the system's own settings, or observe keys \
            in the gaps. A range that holds none of these keys is missing here.";
        let notes = bounds.iter().zip(&self.gaps).enumerate().map(note);
        notes.chain([caution.into()]).collect()
    }

    fn gap_of(&self, order: &[u8]) -> Option<usize> {
        let index = (self.gaps).partition_point(|gap| &gap.above.order[..] <= order);
        (&self.gaps.get(index)?.below.order[..] < order).then_some(index)
    }

    /// People choose round bounds, so this is the value in the gap that starts with the fewest of an
    /// edge's characters, and goes on as the least value of its type does.
    fn roundest(&self, Gap { below, above }: &Gap) -> String {
        let encoding = self.form.encoding.as_ref().expect("range has an encoding");
        let rounded = |text: &str, kept: usize| {
            let start = text.get(..kept)?;
            let rest = match encoding.columns[..] {
                [KeyType::Int16 | KeyType::Int32 | KeyType::Int64] if kept == 0 => "0",
                [KeyType::Int16 | KeyType::Int32 | KeyType::Int64] => {
                    &"0".repeat(text.len() - kept)
                }
                [KeyType::Uuid] => "00000000-0000-0000-0000-000000000000".get(kept..)?,
                [KeyType::Date | KeyType::Timestamp] => ("0000-01-01T00:00:00".get(kept..))
                    .filter(|rest| !rest.starts_with(|next: char| next.is_ascii_digit()))?,
                _ => "",
            };
            Some([start, rest].concat())
        };
        let is_in_gap = |bound: &String| {
            let is_between = |order: &[u8]| &below.order[..] < order && order <= &above.order[..];
            encoding.with_bytes(bound.as_bytes(), is_between) == Ok(true)
        };
        // A negative number is rounded up from the key below.
        let mut bounds = (0..above.text.len().max(below.text.len()))
            .flat_map(|kept| [above, below].map(|edge| rounded(&edge.text, kept)))
            .flatten();
        bounds.find(is_in_gap).unwrap_or_else(|| above.text.clone())
    }
}

/// The options of each order to try: every type, with each prefix that the keys may have.
fn orders(sample: &[&Observation], guesses: &Options) -> impl Iterator<Item = Options> + use<> {
    let guess = guesses.get(KEY_TYPE).cloned();
    let key_types = guess.into_iter().chain(KEY_TYPES.map(OptionValue::from));
    let prefixes = Vec::from_iter(prefixes(sample, guesses).into_iter().map(|it| it.options));
    key_types.flat_map(move |key_type| {
        // A prefix that the keys share does not change the order of their text.
        let tried = if key_type == "text".into() {
            1
        } else {
            prefixes.len()
        };
        let mut orders = prefixes[..tried].to_vec();
        for options in &mut orders {
            options.insert(KEY_TYPE.into(), key_type.clone());
        }
        orders
    })
}

/// Leaves out the keys that are not of the `form`'s type.
fn sorted<'a>(form: &KeyForm, seen: impl Iterator<Item = &'a Observation>) -> Vec<Sorted<'a>> {
    let read = |seen: &'a Observation| {
        let order = form.with_hashed(&seen.key, <[u8]>::to_vec).ok()?;
        Some(Sorted { order, seen })
    };
    let mut keys = Vec::from_iter(seen.filter_map(read));
    sorting::by(&mut keys, |a, b| a.order.cmp(&b.order));
    keys
}

fn edge(form: &KeyForm, key: &Sorted<'_>) -> Option<Edge> {
    let text = form.with_canonical(&key.seen.key, <[u8]>::to_vec).ok()?;
    Some(Edge {
        order: key.order.clone(),
        text: String::from_utf8(text).ok()?,
    })
}

/// The most keys that one range for each home can explain. The homes are put in the order of their
/// middle keys, which stale keys hardly move.
fn in_ranges(keys: Vec<Sorted<'_>>) -> Vec<Sorted<'_>> {
    let mut places = BTreeMap::<&str, Vec<usize>>::new();
    for (place, key) in keys.iter().enumerate() {
        places.entry(&key.seen.home).or_default().push(place);
    }
    let ranked = keys.into_iter().map(|key| {
        let places = &places[key.seen.home.as_str()];
        (places[places.len() / 2], key)
    });
    longest_ascent(ranked.collect())
}

/// The most of the `keys` whose ranks never fall as the keys rise, by patience sorting.
fn longest_ascent(mut keys: Vec<(usize, Sorted<'_>)>) -> Vec<Sorted<'_>> {
    // Of a key that was seen in two homes, the falling order lets only one count.
    sorting::by(&mut keys, |a, b| {
        a.1.order.cmp(&b.1.order).then(b.0.cmp(&a.0))
    });
    // For each length, the index of the key that ends an ascent so long with the lowest rank.
    let (mut ends, mut previous) = (Vec::<usize>::new(), Vec::new());
    for (index, &(rank, _)) in keys.iter().enumerate() {
        let length = ends.partition_point(|&end| keys[end].0 <= rank);
        previous.push(ends[..length].last().copied());
        match ends.get_mut(length) {
            Some(end) => *end = index,
            None => ends.push(index),
        }
    }
    let mut is_kept = vec![false; keys.len()];
    for index in std::iter::successors(ends.last().copied(), |&index| previous[index]) {
        is_kept[index] = true;
    }
    let keys = keys.into_iter().zip(is_kept);
    (keys.filter_map(|((_, key), is_kept)| is_kept.then_some(key))).collect()
}

/// A count if the homes are the shard numbers in their order, and otherwise nodes.
fn members(homes: &[String], hinted: Option<&[Node]>) -> (Option<u32>, Option<Vec<Node>>) {
    let mut numbered = homes.iter().zip(0..);
    if hinted.is_none() && numbered.all(|(home, shard)| shard_number(home) == Some(shard)) {
        return (Some(homes.len() as u32), None);
    }
    let node = |home: &String| {
        let mut hinted = hinted.into_iter().flatten();
        match hinted.find(|node| home_of_node(node) == home) {
            Some(node) => Node {
                address: node.address.clone(),
                ..Node::new(&node.name)
            },
            None => Node::new(home),
        }
    };
    (None, Some(homes.iter().map(node).collect()))
}
