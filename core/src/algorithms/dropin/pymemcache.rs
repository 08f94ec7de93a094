//! pymemcache's `HashClient`: rendezvous hashing with MurmurHash3 of `NODE-KEY`. One hash a node
//! for each key, sixteen at a time.

use std::array::from_fn;
use std::borrow::Cow;
use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::shared::hashes::{little_endian, murmur3_finish_32, murmur3_scramble, murmur3_step};
use super::shared::labels::labels;
use crate::error::memory;
use crate::kernel::sorting;
use crate::placement::ranked::walk_by_rank;
use crate::placement::{KeyHash, Live, Placement, Probe, Spec, Visit};
use crate::topology::{Declaration, Document, Down, Members, Mode, Weights};
use crate::{Result, kernel};

const MODE: Mode = Mode::new(Weights::None, Down::Taken);

pub(crate) const SPEC: Spec =
    Spec::new(Declaration::new("pymemcache", Members::Listed, MODE), build);

const LANES: usize = 16;

struct Pymemcache {
    rows: Vec<Row>,
    /// The shards by name, which breaks ties: the order of UTF-8 bytes is Python's order of strings.
    by_name: Vec<u32>,
}

/// Servers that are hashed together, one in each vector lane. Their `NODE-` prefixes have the same
/// length modulo 4, so the key splits into the same words for all of them. A lane that is left over
/// repeats the last server.
struct Row {
    spare_bytes: usize,
    /// MurmurHash3's state after the whole words, and the bytes that are left.
    states: [u32; LANES],
    rests: [u32; LANES],
    lengths: [u32; LANES],
    /// Places in `by_name`.
    places: [u32; LANES],
}

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    let names = labels(document, label)?;
    let mut by_name = Vec::from_iter(0..names.len() as u32);
    sorting::by_key(&mut by_name, |&shard| &names[shard as usize]);
    let mut groups: [Vec<[u32; 4]>; 4] = Default::default();
    for (&shard, place) in by_name.iter().zip(0..) {
        let prefix = Vec::from_iter(low_bytes(&names[shard as usize]).chain([b'-']));
        let (words, rest) = prefix.as_chunks();
        let state = words.iter().fold(0, |state, &word| {
            murmur3_step(state ^ murmur3_scramble(u32::from_le_bytes(word)))
        });
        memory::push(
            &mut groups[rest.len()],
            [state, little_endian(rest), prefix.len() as u32, place],
        )?;
    }
    let mut rows = Vec::new();
    for (spare_bytes, group) in groups.iter().enumerate() {
        for servers in group.chunks(LANES) {
            let lanes = |field: usize| from_fn(|lane| servers[lane.min(servers.len() - 1)][field]);
            let [states, rests, lengths, places] = from_fn(lanes);
            memory::push(
                &mut rows,
                Row {
                    spare_bytes,
                    states,
                    rests,
                    lengths,
                    places,
                },
            )?;
        }
    }
    Ok(Box::new(Pymemcache { rows, by_name }))
}

fn label(name: &str) -> Result<Cow<'_, str>, &'static str> {
    if name.starts_with('[') || name.starts_with("unix:/") {
        return Err("a server is hashed without brackets or unix:, like ::1:11211 or /run/a.sock");
    }
    Ok(name.into())
}

/// pymemcache's hash reads a `str`, and keeps only the low byte of each code point.
fn low_bytes(text: &str) -> impl Iterator<Item = u8> {
    text.chars().map(|character| character as u8)
}

/// The bytes that are hashed for a key, if they are not its own.
#[inline(always)]
fn narrowed(key: &[u8]) -> Option<SmallVec<[u8; 256]>> {
    let text = (!key.is_ascii()).then(|| str::from_utf8(key).ok())??;
    Some(low_bytes(text).collect())
}

impl Row {
    /// Each server's rank: its hash of `NODE-KEY` in the high half, and in the low half its place
    /// by name, which breaks ties.
    #[inline(always)]
    fn ranks(&self, key: &[u8]) -> [u64; LANES] {
        let (head, rest) = key.split_at(key.len().min(4 - self.spare_bytes));
        let (words, tail) = rest.as_chunks();
        let (first, last) = (
            little_endian(head) << (8 * self.spare_bytes),
            murmur3_scramble(little_endian(tail)),
        );
        let mut states = self.states;
        for (state, rest) in states.iter_mut().zip(self.rests) {
            *state ^= murmur3_scramble(rest | first);
        }
        if self.spare_bytes + head.len() == 4 {
            states
                .iter_mut()
                .for_each(|state| *state = murmur3_step(*state));
        }
        for word in words
            .iter()
            .map(|&word| murmur3_scramble(u32::from_le_bytes(word)))
        {
            states
                .iter_mut()
                .for_each(|state| *state = murmur3_step(*state ^ word));
        }
        let mut ranks = [0; LANES];
        for lane in 0..LANES {
            let length = self.lengths[lane].wrapping_add(key.len() as u32);
            ranks[lane] = u64::from(murmur3_finish_32(states[lane] ^ last ^ length)) << 32
                | u64::from(self.places[lane]);
        }
        ranks
    }
}

impl Placement for Pymemcache {
    fn first(&self, probe: Probe<'_>) -> u32 {
        let narrowed = narrowed(probe.key);
        let key = narrowed.as_deref().unwrap_or(probe.key);
        let highest = kernel::vectorised(
            #[inline(always)]
            || {
                let mut highest = 0;
                for row in &self.rows {
                    highest = row.ranks(key).into_iter().fold(highest, u64::max);
                }
                highest
            },
        );
        self.by_name[highest as u32 as usize]
    }

    fn walk(&self, probe: Probe<'_>, live: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        let narrowed = narrowed(probe.key);
        let key = narrowed.as_deref().unwrap_or(probe.key);
        let mut ranks = SmallVec::<[u64; 128]>::from_elem(0, self.by_name.len());
        for rank in self.rows.iter().flat_map(|row| row.ranks(key)) {
            ranks[self.by_name[rank as u32 as usize] as usize] = rank;
        }
        walk_by_rank(live.iter(), |shard| ranks[shard as usize], visit)
    }

    fn key_hash(&self) -> KeyHash {
        KeyHash::None
    }
}
