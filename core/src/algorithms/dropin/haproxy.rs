//! HAProxy's `hash-type`. `map-based` takes the hash modulo a map that interleaves the servers.
//! `consistent` takes the nearest point on a ring, in either direction.

use std::collections::HashSet;
use std::net::IpAddr;
use std::ops::ControlFlow;

use super::shared::columns;
use super::shared::haproxy_hashes::{self, avalanche};
use crate::error::memory;
use crate::key::KeyForm;
use crate::key::typed::{KeyBytes, KeyType, TypedValue};
use crate::placement::circle::{Circle, Point, first_listed, sort_points};
use crate::placement::{
    KeyHash, Live, NamedHash, Placement, Probe, Spec, Visit, one_choice, steps,
};
use crate::topology::{
    Declaration, Document, Down, Fields, Literal, Members, Mode, OptionSpec, Weights,
};
use crate::{Error, Node, OptionValue, Result};

const MAX_WEIGHT: u32 = 256;
const POINTS_PER_WEIGHT: u32 = 16;
/// Building a map takes a step for each server and each slot.
const MAX_MAP_STEPS: usize = 1 << 28;

const DISTRIBUTION: OptionSpec = OptionSpec::choice(
    "distribution",
    &["map-based", "consistent"],
    "The method of hash-type.",
);

/// This has no default, since naming even `sdbm` turns off the avalanche of `consistent`.
const HASH: OptionSpec = OptionSpec {
    default: Literal::Text(""),
    ..OptionSpec::choice(
        "hash",
        &["sdbm", "djb2", "wt6", "crc32", "none"],
        "The function, if hash-type names one. Otherwise it is sdbm, and consistent adds avalanche.",
    )
};
const AVALANCHE: OptionSpec =
    OptionSpec::flag("avalanche", false, "Whether hash-type ends with avalanche.");
const BALANCE: OptionSpec = OptionSpec::choice(
    "balance",
    &["hash", "source"],
    "With source, the key is the client's address. hash stands for uri, hdr and the others too.",
);
const HASH_IDS_TWICE: OptionSpec = OptionSpec::flag(
    "hash_ids_twice",
    false,
    "The ring of HAProxy 3.0 to 3.2, before its maintenance releases restored the earlier one.",
);

const MAP_BASED: Mode = Mode {
    refuses: &[HASH_IDS_TWICE.name],
    ..Mode::new(
        Weights::WholeOrZero,
        Down::Unlike("makes its map anew without a failed server"),
    )
};
const CONSISTENT: Mode = Mode {
    takes_ids: true,
    ..Mode::new(Weights::WholeOrZero, Down::Taken)
};

const DECLARATION: Declaration = Declaration {
    options: &[DISTRIBUTION, HASH, AVALANCHE, BALANCE, HASH_IDS_TWICE],
    other_modes: &[
        (DISTRIBUTION.name, Literal::Text("consistent"), CONSISTENT),
        // Listed too, so that `--help` names the option that this mode refuses.
        (DISTRIBUTION.name, Literal::Text("map-based"), MAP_BASED),
    ],
    ..Declaration::new("haproxy", Members::Listed, MAP_BASED)
};

pub(crate) const SPEC: Spec = Spec {
    normalize,
    key_form,
    ring_size: |document| match is_consistent(document) {
        true => document.total_weight() * f64::from(POINTS_PER_WEIGHT),
        false => 0.0,
    },
    points_of_id: |document, id| points(document, id, 1).collect(),
    ..Spec::new(DECLARATION, build)
};

/// Leaves `hash` and `avalanche` as the shortest line of `hash-type` that means the same has them.
fn normalize(fields: &mut Fields) -> Result<()> {
    let options = &mut fields.options;
    for option in [&HASH, &AVALANCHE] {
        if let Some(value) = options.get(option.name) {
            option.check(value.literal(), DECLARATION.name)?;
        }
    }
    let (function, avalanche) = (options.remove(HASH.name), options.remove(AVALANCHE.name));
    let is = |option: &OptionSpec, word| {
        (options.get(option.name)).is_some_and(|given| given.literal() == Literal::Text(word))
    };
    let is_consistent = is(&DISTRIBUTION, "consistent");
    let avalanche = avalanche.unwrap_or((is_consistent && function.is_none()).into());
    // `balance source` calls no function.
    let sdbm = OptionValue::from("sdbm");
    let function = (function.filter(|_| !is(&BALANCE, "source"))).unwrap_or(sdbm.clone());
    if function != sdbm || avalanche != is_consistent.into() {
        options.insert(HASH.name.into(), function);
        options.insert(AVALANCHE.name.into(), avalanche);
    }
    Ok(())
}

fn is_consistent(document: &Document) -> bool {
    document.text(&DISTRIBUTION) == "consistent"
}

fn key_form(document: &Document, form: &mut KeyForm) {
    let key_type = match (document.text(&BALANCE), document.text(&HASH)) {
        ("source", _) => KeyType::IpAddress,
        (_, "none") => KeyType::Int64,
        _ => KeyType::Bytes,
    };
    columns::encode_as(vec![key_type], document, form, write);
}

fn write(value: TypedValue<'_>, _: bool, out: &mut KeyBytes) -> Result<(), &'static str> {
    match value {
        TypedValue::Bytes(key @ [_, ..]) => out.extend_from_slice(key),
        TypedValue::Int64(number) => out.extend_from_slice(&(number as u32).to_be_bytes()),
        TypedValue::IpAddress(IpAddr::V4(address)) => out.extend_from_slice(&address.octets()),
        TypedValue::IpAddress(IpAddr::V6(address)) => out.extend_from_slice(&address.octets()),
        _ => return Err("HAProxy hashes no empty key, and takes its servers in turn"),
    }
    Ok(())
}

fn key_hash(document: &Document) -> NamedHash {
    let (function, has_avalanche) = match document.text(&HASH) {
        "" => ("sdbm", is_consistent(document)),
        named => (named, document.flag(&AVALANCHE)),
    };
    match document.text(&BALANCE) {
        "source" => haproxy_hashes::named("none", has_avalanche),
        _ => haproxy_hashes::named(function, has_avalanche),
    }
}

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    let weights = Vec::from_iter(
        document
            .nodes()
            .iter()
            .map(|node| node.chosen_weight() as u32),
    );
    if let Some(index) = weights.iter().position(|&weight| weight > MAX_WEIGHT) {
        let rule = format_args!("at most {MAX_WEIGHT} for haproxy");
        return Err(Error::must_be(
            format_args!("nodes[{index}].weight"),
            rule,
            weights[index],
        ));
    }
    if is_consistent(document) {
        return Ok(Box::new(NearestPoint::new(document, &weights)?));
    }
    let map = map(&weights)?;
    one_choice::placement(key_hash(document), move |hash| {
        map[hash as usize % map.len()]
    })
}

/// Smooth weighted round-robin: each server earns its weight at every slot, and the slot goes to
/// the first server that has earned the most whole slots.
fn map(weights: &[u32]) -> Result<Vec<u32>> {
    let divisor = weights.iter().copied().fold(0, greatest_common_divisor);
    let weights = Vec::from_iter(weights.iter().map(|weight| i64::from(weight / divisor)));
    let total: i64 = weights.iter().sum();
    if (total as usize).saturating_mul(weights.len()) > MAX_MAP_STEPS {
        return Err(Error::limit(format_args!(
            "nodes: their count times the sum of their weights is over {MAX_MAP_STEPS}, the limit for map-based"
        )));
    }
    let (mut map, mut credits) = (
        memory::with_capacity(total as usize)?,
        vec![0; weights.len()],
    );
    for _ in 0..total {
        let (mut best, mut most_owed) = (0, i64::MIN);
        for server in (0..weights.len()).filter(|&server| weights[server] > 0) {
            credits[server] += weights[server];
            let owed = (credits[server] + total) / total;
            if owed > most_owed {
                (best, most_owed) = (server, owed);
            }
        }
        credits[best] -= total;
        map.push(best as u32);
    }
    Ok(map)
}

fn greatest_common_divisor(left: u32, right: u32) -> u32 {
    if right == 0 {
        left
    } else {
        greatest_common_divisor(right, left % right)
    }
}

/// Each server's id. HAProxy counts every server from 1, and gives one that has no id the count,
/// which it first raises past the ids that are taken.
fn ids(nodes: &[Node]) -> Result<Vec<u32>> {
    let mut taken = HashSet::new();
    for (index, node) in nodes.iter().enumerate() {
        taken.try_reserve(usize::from(node.id.is_some()))?;
        if let Some(id) = node.id.filter(|&id| !taken.insert(id)) {
            return Err(Error::topology(format_args!(
                "nodes[{index}].id: {id} is repeated"
            )));
        }
    }
    let (mut ids, mut count) = (memory::with_capacity(nodes.len())?, 0);
    for node in nodes {
        count += 1;
        while node.id.is_none() && taken.contains(&count) {
            count += 1;
        }
        ids.push(node.id.unwrap_or(count));
    }
    Ok(ids)
}

fn points(document: &Document, id: u32, weight: u32) -> impl Iterator<Item = u32> {
    let first = match document.flag(&HASH_IDS_TWICE) {
        true => avalanche(id),
        false => id.wrapping_mul(MAX_WEIGHT * POINTS_PER_WEIGHT),
    };
    (0..weight * POINTS_PER_WEIGHT).map(move |number| avalanche(first.wrapping_add(number)))
}

struct NearestPoint {
    /// By position, and then in the order of their servers, as in HAProxy's tree.
    points: Vec<Point<u32>>,
    hash: NamedHash,
}

impl NearestPoint {
    fn new(document: &Document, weights: &[u32]) -> Result<Self> {
        let mut ring = Circle::reserve((SPEC.ring_size)(document))?;
        for ((&weight, id), shard) in weights.iter().zip(ids(document.nodes())?).zip(0..) {
            ring.extend(points(document, id, weight).map(|position| Point { position, shard }));
        }
        sort_points(&mut ring, &first_listed);
        Ok(Self {
            points: ring,
            hash: key_hash(document),
        })
    }

    /// Every point's shard, the nearest first. Of two as near, the one before the hash comes first.
    fn nearest(&self, hash: u32) -> impl Iterator<Item = u32> {
        let (before, after) = self
            .points
            .split_at(self.points.partition_point(|point| point.position < hash));
        let mut forwards = after.iter().chain(before).peekable();
        let mut backwards = after.iter().chain(before).rev().peekable();
        let next = move || {
            let ahead = forwards.peek()?.position.wrapping_sub(hash);
            let behind = backwards.next_if(|point| hash.wrapping_sub(point.position) <= ahead);
            behind.or_else(|| forwards.next()).map(|point| point.shard)
        };
        std::iter::from_fn(next).take(self.points.len())
    }
}

impl Placement for NearestPoint {
    fn first(&self, probe: Probe<'_>) -> u32 {
        self.nearest(probe.hash as u32)
            .next()
            .expect("a live server has points")
    }

    fn walk(&self, probe: Probe<'_>, _: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        self.nearest(probe.hash as u32)
            .inspect(|_| steps::count_one())
            .try_for_each(visit)
    }

    fn key_hash(&self) -> KeyHash {
        KeyHash::Other(self.hash)
    }

    fn heap_bytes(&self) -> usize {
        size_of_val(&*self.points)
    }
}
