//! Cassandra's `Murmur3Partitioner` in one datacenter: a ring of signed tokens. Replicas are those of
//! `NetworkTopologyStrategy`, which with one rack or none equal `SimpleStrategy`'s.

use std::collections::HashMap;
use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::shared::columns::{self, KEY_TYPES};
use super::shared::hashes::murmur3_finish;
use crate::error::quoting::quoted;
use crate::key::typed::{KeyBytes, TypedValue};
use crate::placement::circle::{Circle, Point, first_listed, sort_points};
use crate::placement::{KeyHash, Live, NamedHash, Placement, Probe, RingPoints, Spec, Visit};
use crate::topology::{Declaration, Document, Down, Members, Mode, Tokens, Weights};
use crate::{Error, Result};

const MAX_KEY_BYTES: usize = u16::MAX as usize;
const KEEPS_RANGES: Down =
    Down::Unlike("leaves a failed node its ranges, which their other replicas serve");

const DECLARATION: Declaration = Declaration {
    options: &[KEY_TYPES],
    tokens: Tokens::Signed,
    ..Declaration::new(
        "cassandra",
        Members::Sorted,
        Mode::new(Weights::None, KEEPS_RANGES),
    )
};

pub(crate) const SPEC: Spec = Spec {
    key_form: |document, form| columns::encode(document, form, write),
    ..Spec::new(DECLARATION, build)
};

fn write(
    value: TypedValue<'_>,
    is_composite: bool,
    out: &mut KeyBytes,
) -> Result<(), &'static str> {
    let column: &[u8] = match value {
        TypedValue::Text(text) => text,
        TypedValue::Int16(number) => &number.to_be_bytes(),
        TypedValue::Int32(number) => &number.to_be_bytes(),
        TypedValue::Int64(number) => &number.to_be_bytes(),
        TypedValue::Uuid(uuid) => &uuid.to_be_bytes(),
        // The count of days is unsigned, with 1970 in the middle of its range.
        TypedValue::Date(days) => &(1u32 << 31).wrapping_add_signed(days).to_be_bytes(),
        TypedValue::Timestamp(timestamp) => &timestamp.milliseconds().to_be_bytes(),
        _ => unreachable!("key_type has no other choice"),
    };
    if is_composite {
        out.extend_from_slice(&(column.len() as u16).to_be_bytes());
        out.extend_from_slice(column);
        out.push(0);
    } else {
        out.extend_from_slice(column);
    }
    match out.len() {
        0 => Err("Cassandra takes no empty partition key"),
        1..=MAX_KEY_BYTES => Ok(()),
        _ => Err("Cassandra takes a partition key of at most 65,535 bytes"),
    }
}

/// Tokens stand on the circle as their bits. That starts the ring at 0 and not at -2^63, and changes
/// no token's successor.
struct TokenRing {
    circle: Circle<u64>,
    /// Each node's rack, counted from 0.
    racks: Vec<u32>,
    rack_count: usize,
}

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    let nodes = document.nodes();
    let token_count = nodes
        .iter()
        .flat_map(|node| &node.tokens)
        .map(Vec::len)
        .sum::<usize>();
    let (mut points, mut numbers, mut racks) = (
        Circle::reserve(token_count as f64)?,
        HashMap::new(),
        Vec::new(),
    );
    for (node, shard) in nodes.iter().zip(0..) {
        let lacks =
            |what| Error::topology(format_args!("nodes: {} has no {what}", quoted(&node.name)));
        let tokens = node
            .tokens
            .as_ref()
            .ok_or_else(|| lacks("tokens, which cassandra needs"))?;
        if node.zone.is_none() && nodes.iter().any(|other| other.zone.is_some()) {
            return Err(lacks("zone; give cassandra every node's rack, or none"));
        }
        points.extend(tokens.iter().map(|&position| Point { position, shard }));
        let next = numbers.len() as u32;
        racks.push(*numbers.entry(&node.zone).or_insert(next));
    }
    sort_points(&mut points, &first_listed);
    if let Some(pair) = points
        .windows(2)
        .find(|pair| { pair[0].position } == { pair[1].position })
    {
        let [first, second] = [0, 1].map(|index| quoted(&nodes[pair[index].shard as usize].name));
        return Err(Error::topology(format_args!(
            "tokens: {first} and {second} both have {}, and Cassandra gives a token to one node",
            pair[0].position.cast_signed()
        )));
    }
    Ok(Box::new(TokenRing {
        circle: Circle::new(points)?,
        rack_count: numbers.len(),
        racks,
    }))
}

impl Placement for TokenRing {
    fn first(&self, probe: Probe<'_>) -> u32 {
        self.circle.owner(probe.hash)
    }

    fn first_many(&self, hashes: &[u64], out: &mut [u32]) {
        self.circle.owners(hashes, out);
    }

    fn walk(&self, probe: Probe<'_>, _: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        self.circle.walk(probe.hash, visit)
    }

    /// With fewer racks than replicas, the first nodes that repeat a rack are taken as they are met.
    fn own_replicas(&self, probe: Probe<'_>, out: &mut [u32]) -> bool {
        let mut repeats_left = out.len().saturating_sub(self.rack_count);
        let mut has_replica = SmallVec::<[bool; 32]>::from_elem(false, self.rack_count);
        let mut filled = 0;
        let _ = self.circle.walk(probe.hash, &mut |shard| {
            let is_repeat =
                std::mem::replace(&mut has_replica[self.racks[shard as usize] as usize], true);
            if !is_repeat || repeats_left > 0 && !out[..filled].contains(&shard) {
                repeats_left -= usize::from(is_repeat);
                out[filled] = shard;
                filled += 1;
            }
            if filled == out.len() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        true
    }

    fn key_hash(&self) -> KeyHash {
        KeyHash::Other(NamedHash::new("cassandra", 64, token))
    }

    fn ring(&self) -> Option<&dyn RingPoints> {
        Some(&self.circle)
    }

    fn heap_bytes(&self) -> usize {
        self.circle.heap_bytes()
    }
}

/// MurmurHash3's x64 variant, but Cassandra reads the last, partial block as signed bytes and XORs them
/// together. So no crate's is exact, unless those bytes are ASCII.
fn token(key: &[u8]) -> u64 {
    const C1: u64 = 0x87c3_7b91_1142_53d5;
    const C2: u64 = 0x4cf5_ad43_2745_937f;
    let scramble_low = |word: u64| word.wrapping_mul(C1).rotate_left(31).wrapping_mul(C2);
    let scramble_high = |word: u64| word.wrapping_mul(C2).rotate_left(33).wrapping_mul(C1);
    let (blocks, tail) = key.as_chunks::<16>();
    let (mut low, mut high) = (0u64, 0u64);
    for block in blocks.iter().map(|&block| u128::from_le_bytes(block)) {
        low = (low ^ scramble_low(block as u64))
            .rotate_left(27)
            .wrapping_add(high);
        low = low.wrapping_mul(5).wrapping_add(0x52dc_e729);
        high = (high ^ scramble_high((block >> 64) as u64))
            .rotate_left(31)
            .wrapping_add(low);
        high = high.wrapping_mul(5).wrapping_add(0x3849_5ab5);
    }
    let tail = match key.last_chunk() {
        Some(&last) => u128::from_le_bytes(last).unbounded_shr(8 * (16 - tail.len() as u32)),
        None => (tail.iter().rev()).fold(0, |word, &byte| word << 8 | u128::from(byte)),
    };
    low ^= scramble_low(sign_extended(tail as u64)) ^ key.len() as u64;
    high ^= scramble_high(sign_extended((tail >> 64) as u64)) ^ key.len() as u64;
    low = low.wrapping_add(high);
    let token = murmur3_finish(low).wrapping_add(murmur3_finish(high.wrapping_add(low)));
    // The lowest token is kept for the start of the ring.
    if token == 1 << 63 { token - 1 } else { token }
}

/// The XOR of the word's bytes, each sign-extended in its place. A negative byte flips every byte
/// above it, so a byte is flipped if an odd number of those below it are negative.
fn sign_extended(word: u64) -> u64 {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    let negatives_below = (word >> 7 & ONES).wrapping_mul(ONES << 8);
    word ^ ((negatives_below & ONES) * 0xff)
}
