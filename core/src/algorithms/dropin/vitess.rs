//! Vitess's `xxhash` and `hash` vindexes: a key's keyspace id, and the shard whose name has it in range.

use std::ops::ControlFlow;
use std::sync::LazyLock;

use des::Des;
use des::cipher::{BlockCipherEncrypt, KeyInit};

use super::shared::columns::{INTEGER_BITS, encode_integer};
use crate::error::memory;
use crate::error::quoting::quoted;
use crate::kernel::sorting;
use crate::placement::circle::{Circle, Point};
use crate::placement::{
    GivenRanges, KeyHash, Live, NamedHash, Placement, Probe, RingPoints, Spec, Visit, one_choice,
};
use crate::topology::{Declaration, Document, Members, OptionSpec};
use crate::{Error, Result, xxh64};

/// One past the last keyspace id. An id is its 8 bytes, read as big-endian.
const END: u128 = 1 << 64;

const VINDEX: OptionSpec = OptionSpec::choice(
    "vindex",
    &["xxhash", "hash"],
    "The type of the table's primary vindex.",
);

/// Vitess writes the hash as little-endian bytes, and orders ids by their bytes.
const XXHASH: NamedHash = NamedHash::new("vitess xxhash", 64, |key| xxh64(key).swap_bytes());
/// DES with a key of zeros, which the Triple DES of older versions equals.
const HASH: NamedHash = NamedHash::new("vitess hash", 64, |integer| {
    static CIPHER: LazyLock<Des> = LazyLock::new(|| Des::new(&[0; 8].into()));
    let mut block = INTEGER_BITS.of(integer).to_be_bytes().into();
    CIPHER.encrypt_block(&mut block);
    u64::from_be_bytes(block.into())
});

const DECLARATION: Declaration = Declaration {
    options: &[VINDEX],
    ..one_choice::declaration("vitess", Members::Sorted)
};

pub(crate) const SPEC: Spec = Spec {
    normalize: |fields| match fields.shards {
        Some(_) => Err(Error::topology(
            "vitess takes no count of shards and no table: give its shards as nodes, such as -80 and 80-",
        )),
        None => Ok(()),
    },
    key_form: |document, form| {
        if document.text(&VINDEX) == "hash" {
            encode_integer(document, form);
        }
    },
    given_ranges: Some(GivenRanges::OfHashes),
    ..Spec::new(DECLARATION, build)
};

/// A shard's range is a stretch of a ring, with a point at its last id. So `plan` lists the ids that
/// a resharding moves.
struct Keyspace {
    circle: Circle<u64>,
    hash: NamedHash,
}

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    let nodes = document.nodes();
    let name = |shard: u32| quoted(&nodes[shard as usize].name);
    let mut ranges = memory::with_capacity(nodes.len())?;
    for (node, shard) in nodes.iter().zip(0..) {
        let (start, end) = range_of(&node.name).map_err(|fault| {
            Error::topology(format_args!("nodes: the shard {} {fault}", name(shard)))
        })?;
        ranges.push((start, end, shard));
    }
    sorting::by(&mut ranges, Ord::cmp);
    let refuse = |fault: String| Err(Error::topology(format_args!("nodes: {fault}")));
    let mut points = Circle::<u64>::reserve(nodes.len() as f64)?;
    let (mut covered, mut previous) = (0, None);
    for (start, end, shard) in ranges {
        match previous.replace(shard).map(name) {
            Some(before) if start < covered => {
                return refuse(format!("the shards {before} and {} overlap", name(shard)));
            }
            Some(before) if start > covered => {
                return refuse(format!(
                    "there is a gap between {before} and {}",
                    name(shard)
                ));
            }
            None if start > 0 => return refuse(format!("there is a gap before {}", name(shard))),
            _ => covered = end,
        }
        let position = (end - 1) as u64;
        points.push(Point { position, shard });
    }
    if let Some(last) = previous.filter(|_| covered < END) {
        return refuse(format!("there is a gap after {}", name(last)));
    }
    Ok(Box::new(Keyspace {
        circle: Circle::new(points)?,
        hash: match document.text(&VINDEX) {
            "hash" => HASH,
            _ => XXHASH,
        },
    }))
}

/// A shard's first id, and the one past its last.
fn range_of(name: &str) -> Result<(u128, u128), &'static str> {
    const NO_RANGE: &str = "is not named as vitess names one: two bounds of up to 8 bytes in \
        hexadecimal, such as -80, 80-c0 or c0-";
    let bound = |digits: &str, if_empty| {
        let is_bytes = digits.len() <= 16
            && digits.len().is_multiple_of(2)
            && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
        match digits {
            "" => Ok(if_empty),
            _ if is_bytes => u128::from_str_radix(&format!("{digits:0<16}"), 16).or(Err(NO_RANGE)),
            _ => Err(NO_RANGE),
        }
    };
    // An unsharded keyspace calls its one shard 0.
    let (start, end) = match name {
        "0" => ("", ""),
        _ => name.split_once('-').ok_or(NO_RANGE)?,
    };
    match (bound(start, 0)?, bound(end, END)?) {
        (start, end) if start < end => Ok((start, end)),
        _ => Err("must end above its start"),
    }
}

impl Placement for Keyspace {
    fn first(&self, probe: Probe<'_>) -> u32 {
        self.circle.owner(probe.hash)
    }

    fn first_many(&self, hashes: &[u64], out: &mut [u32]) {
        self.circle.owners(hashes, out);
    }

    fn walk(&self, probe: Probe<'_>, _: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        visit(self.first(probe))
    }

    fn has_order(&self) -> bool {
        false
    }

    fn key_hash(&self) -> KeyHash {
        KeyHash::Other(self.hash)
    }

    fn ring(&self) -> Option<&dyn RingPoints> {
        Some(&self.circle)
    }

    fn heap_bytes(&self) -> usize {
        self.circle.heap_bytes()
    }
}
