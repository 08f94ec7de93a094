//! HAProxy's `hash-type`, with its default function, sdbm. `map-based` takes the hash modulo a map that
//! interleaves the servers. `consistent` takes the nearest point on a ring, in either direction.

use std::ops::ControlFlow;

use super::shared::columns;
use super::shared::hashes::hash32;
use crate::error::memory;
use crate::key::typed::{KeyBytes, KeyType, TypedValue};
use crate::placement::circle::{Circle, Point};
use crate::placement::{
    KeyHash, Live, NamedHash, Placement, Probe, Spec, Visit, one_choice, steps,
};
use crate::topology::{Declaration, Document, Down, Literal, Members, Mode, OptionSpec, Weights};
use crate::{Error, Result};

const MAX_WEIGHT: u32 = 256;
const POINTS_PER_WEIGHT: u32 = 16;
/// Building a map takes a step for each server and each slot.
const MAX_MAP_STEPS: usize = 1 << 28;

const DISTRIBUTION: OptionSpec = OptionSpec::choice(
    "distribution",
    &["map-based", "consistent"],
    "The method of hash-type.",
);

const SDBM: NamedHash = hash32("sdbm", |key| sdbm(key).into());
const SDBM_AVALANCHE: NamedHash = hash32("sdbm with avalanche", |key| avalanche(sdbm(key)).into());

const DECLARATION: Declaration = Declaration {
    options: &[DISTRIBUTION],
    other_modes: &[(
        DISTRIBUTION.name,
        Literal::Text("consistent"),
        Mode::new(Weights::WholeOrZero, Down::Taken),
    )],
    ..Declaration::new(
        "haproxy",
        Members::Listed,
        Mode::new(
            Weights::WholeOrZero,
            Down::Unlike("makes its map anew without a failed server"),
        ),
    )
};

pub(crate) const SPEC: Spec = Spec {
    key_form: |document, form| columns::encode_as(vec![KeyType::Bytes], document, form, write),
    ..Spec::new(DECLARATION, build)
};

fn write(value: TypedValue<'_>, _: bool, out: &mut KeyBytes) -> Result<(), &'static str> {
    match value {
        TypedValue::Bytes(key @ [_, ..]) => out.extend_from_slice(key),
        _ => return Err("HAProxy hashes no empty key, and takes its servers in turn"),
    }
    Ok(())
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
    if document.text(&DISTRIBUTION) == "consistent" {
        return Ok(Box::new(NearestPoint::new(&weights)?));
    }
    let map = map(&weights)?;
    one_choice::placement(SDBM, move |hash| map[hash as usize % map.len()])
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

/// The points, by position. No two share one, since `avalanche` is a bijection.
struct NearestPoint(Vec<Point<u32>>);

impl NearestPoint {
    fn new(weights: &[u32]) -> Result<Self> {
        let count = weights
            .iter()
            .map(|&weight| f64::from(weight * POINTS_PER_WEIGHT))
            .sum();
        let mut points = Circle::reserve(count)?;
        for (&weight, shard) in weights.iter().zip(0u32..) {
            // A server's number starts from 1.
            let first = (shard + 1) * MAX_WEIGHT * POINTS_PER_WEIGHT;
            let positions = (first..first + weight * POINTS_PER_WEIGHT).map(avalanche);
            points.extend(positions.map(|position| Point { position, shard }));
        }
        points.sort_unstable_by_key(|point| point.position);
        Ok(Self(points))
    }

    /// Every point's shard, the nearest first. Of two as near, the one before the hash comes first.
    fn nearest(&self, hash: u32) -> impl Iterator<Item = u32> {
        let (before, after) = self
            .0
            .split_at(self.0.partition_point(|point| point.position < hash));
        let mut forwards = after.iter().chain(before).peekable();
        let mut backwards = after.iter().chain(before).rev().peekable();
        let next = move || {
            let ahead = forwards.peek()?.position.wrapping_sub(hash);
            let behind = backwards.next_if(|point| hash.wrapping_sub(point.position) <= ahead);
            behind.or_else(|| forwards.next()).map(|point| point.shard)
        };
        std::iter::from_fn(next).take(self.0.len())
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
        KeyHash::Other(SDBM_AVALANCHE)
    }

    fn heap_bytes(&self) -> usize {
        size_of_val(&*self.0)
    }
}

fn sdbm(key: &[u8]) -> u32 {
    (key.iter()).fold(0, |hash: u32, &byte| {
        hash.wrapping_mul(65_599).wrapping_add(byte.into())
    })
}

/// HAProxy's `full_hash`: Bob Jenkins's hash of an integer, times a prime.
fn avalanche(word: u32) -> u32 {
    let word = word.wrapping_add(0x7ed5_5d16).wrapping_add(word << 12);
    let word = word ^ 0xc761_c23c ^ word >> 19;
    let word = word.wrapping_add(0x1656_67b1).wrapping_add(word << 5);
    let word = word.wrapping_add(0xd3a2_646c) ^ word << 9;
    let word = word.wrapping_add(0xfd70_46c5).wrapping_add(word << 3);
    (word ^ 0xb55a_4f09 ^ word >> 16).wrapping_mul(3_221_225_473)
}
