//! Writes the canonical JSON, which fingerprints are taken of: its bytes must never change.

use std::io::{self, Write};

use super::declaration::{Declaration, Tokens};
use super::fields::{FORMAT_VERSION, Fields};
use super::node::{Node, ShardRef};
use super::options::{ADD_PREFIX, HASH_TAGS, STRIP_PREFIX};
use super::pins::Pin;
use super::table::{Ranges, Table};
use crate::error::limits::MAX_JSON_BYTES;
use crate::kernel::sorting;
use crate::{Error, Result};

/// These follow the algorithm's own options, which come in the order of their names.
const LAST_OPTIONS: [&str; 3] = [HASH_TAGS.name, STRIP_PREFIX.name, ADD_PREFIX.name];

/// Takes fields that have been made canonical.
pub(super) fn json(algorithm: &Declaration, fields: &Fields) -> Result<String> {
    let mut out = Bounded(Vec::new());
    write_topology(&mut out, algorithm, fields).map_err(|cause| match cause.kind() {
        io::ErrorKind::OutOfMemory => Error::out_of_memory(),
        _ => Error::limit(format_args!(
            "the topology is over {} MiB of JSON in canonical form",
            MAX_JSON_BYTES >> 20
        )),
    })?;
    Ok(String::from_utf8(out.0).expect("only text is written"))
}

fn write_topology(out: &mut Bounded, algorithm: &Declaration, fields: &Fields) -> io::Result<()> {
    write!(
        out,
        r#"{{"version":{FORMAT_VERSION},"algorithm":"{}""#,
        algorithm.name
    )?;
    write_field(out, "shards", &fields.shards)?;
    if let Some(nodes) = &fields.nodes {
        write_list(out, "nodes", nodes, |out, node| {
            write_node(out, node, algorithm.tokens)
        })?;
    }
    let mut options: Vec<_> = fields.options.iter().collect();
    sorting::by_key(&mut options, |(name, _)| {
        LAST_OPTIONS.iter().position(|last| last == name)
    });
    for (name, value) in options {
        write_field(out, name, &Some(value.literal()))?;
    }
    if let Some(table) = &fields.table {
        write_table(out, table)?;
    }
    write_pins(out, &fields.pins)?;
    if !fields.down.is_empty() {
        write_list(out, "down", &fields.down, |out, shard| match shard {
            ShardRef::Name(name) => write_value(out, name),
            ShardRef::Number(number) => write_value(out, number),
        })?;
    }
    out.write_all(b"}")
}

fn write_table(out: &mut Bounded, table: &Table) -> io::Result<()> {
    let shards = table.shards_by_row().or(Err(io::ErrorKind::OutOfMemory))?;
    let rows = shards.chunk_by(|left, right| left.0 == right.0);
    write_list(out, "table", rows, |out, row| {
        let shards = Ranges(row.iter().map(|&(_, shard)| shard));
        write!(out, r#"{{"shards":"{shards}""#)?;
        write_list(out, "nodes", table.names_in_row(row[0].0), write_value)?;
        out.write_all(b"}")
    })
}

fn write_pins(out: &mut Bounded, pins: &[Pin]) -> io::Result<()> {
    if pins.is_empty() {
        return Ok(());
    }
    for (index, pin) in pins.iter().enumerate() {
        out.write_all(if index == 0 { br#","pins":{"# } else { b"," })?;
        write_value(out, &pin.key)?;
        out.write_all(b":")?;
        match &pin.nodes[..] {
            [only] => write_value(out, only)?,
            owners => write_value(out, &owners)?,
        }
    }
    out.write_all(b"}")
}

fn write_node(out: &mut Bounded, node: &Node, kind: Tokens) -> io::Result<()> {
    if node.is_bare() {
        return write_value(out, &node.name);
    }
    out.write_all(br#"{"name":"#)?;
    write_value(out, &node.name)?;
    write_field(out, "address", &node.address)?;
    write_field(out, "id", &node.id)?;
    if let Some(weight) = node.weight {
        write!(out, r#","weight":{}"#, decimal(weight))?;
    }
    write_field(out, "zone", &node.zone)?;
    if let Some(tokens) = &node.tokens {
        write_list(out, "tokens", tokens, |out, token| {
            write!(out, r#""{}""#, kind.number(*token))
        })?;
    }
    write_field(out, "dedicated", &node.dedicated.then_some(true))?;
    out.write_all(b"}")
}

/// The fewest digits that read back as `weight`, with no exponent, unlike serde_json's.
fn decimal(weight: f64) -> String {
    let shortest = weight.to_string();
    let Some((_, fraction)) = shortest.split_once('.') else {
        return shortest;
    };
    // Between two equally close spellings Display rounds up; given a precision, it rounds to even.
    let closest = format!("{weight:.*}", fraction.len());
    if closest.parse() == Ok(weight) {
        closest
    } else {
        shortest
    }
}

fn write_value(out: &mut Bounded, value: &impl serde::Serialize) -> io::Result<()> {
    Ok(serde_json::to_writer(out, value)?)
}

fn write_field(
    out: &mut Bounded,
    name: &str,
    value: &Option<impl serde::Serialize>,
) -> io::Result<()> {
    let Some(value) = value else { return Ok(()) };
    write!(out, r#","{name}":"#)?;
    write_value(out, value)
}

fn write_list<T>(
    out: &mut Bounded,
    name: &str,
    items: impl IntoIterator<Item = T>,
    write_item: impl Fn(&mut Bounded, T) -> io::Result<()>,
) -> io::Result<()> {
    write!(out, r#","{name}":["#)?;
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.write_all(b",")?;
        }
        write_item(out, item)?;
    }
    out.write_all(b"]")
}

/// Stops at the limit for JSON, so that every router that is stored can be read back.
struct Bounded(Vec<u8>);

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > MAX_JSON_BYTES {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.0.try_reserve(bytes.len())?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
