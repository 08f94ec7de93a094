//! Reads the fields of topology JSON, and the lists that changes take.

use std::cell::LazyCell;
use std::sync::Arc;

use super::check::{check_name, too_many_nodes};
use super::declaration::{Declaration, Tokens, every_option};
use super::fields::{FORMAT_VERSION, Fields};
use super::json::{Path, Value};
use super::node::{ID_RULE, Node, ShardRef};
use super::options::{MAX_LIST_ITEMS, OptionSpec, OptionValue, Values};
use super::weights::WEIGHT_RULE;
use crate::error::limits::{MAX_EPOCH, MAX_NODES};
use crate::error::memory;
use crate::error::quoting::excerpt;
use crate::key::KeyWriter;
use crate::key::typed::integer;
use crate::{Error, Result};

/// Any other field of a topology is an option.
const TOPOLOGY_FIELDS: &[&str] = &[
    "$schema",
    "version",
    "epoch",
    "fenced",
    "cancelled",
    "algorithm",
    "shards",
    "nodes",
    "table",
    "pins",
    "down",
];
const NODE_FIELDS: &[&str] = &[
    "name",
    "address",
    "id",
    "weight",
    "zone",
    "tokens",
    "dedicated",
];

const NODES: Path<'_> = Path::Field(&Path::Topology, "nodes");
const DOWN: Path<'_> = Path::Field(&Path::Topology, "down");

/// The algorithms, options and fields that a topology may name.
pub(crate) struct Vocabulary {
    known: &'static [&'static Declaration],
    options: Vec<&'static OptionSpec>,
    names: Vec<&'static str>,
}

impl Vocabulary {
    pub(crate) fn new(known: &'static [&'static Declaration]) -> Self {
        let options = every_option(known);
        let mut names = TOPOLOGY_FIELDS.to_vec();
        names.extend(options.iter().map(|option| option.name));
        Self {
            known,
            options,
            names,
        }
    }
}

/// Where the algorithm stands among the known ones, if one is named, and the other fields.
pub(crate) fn topology(json: &[u8], vocabulary: &Vocabulary) -> Result<(Option<usize>, Fields)> {
    let Vocabulary {
        known,
        options,
        names,
    } = vocabulary;
    let (mut algorithm, mut fields) = (None, Fields::default());
    let (document, mut has_table) = (Value::parse(json, Path::Topology)?, false);
    let read = document.for_each_field(names, |field, value| {
        match field {
            "$schema" => drop(value.text()?),
            "version" => version(value)?,
            "epoch" => drop(epoch(value)?),
            "fenced" | "cancelled" => drop(value.boolean()?),
            "algorithm" => algorithm = Some(Declaration::position(&value.text()?, known)?),
            "shards" => fields.shards = Some(shards(value)?),
            "nodes" => {
                // Only a negative token needs the algorithm, which may come later in the document.
                let is_signed = LazyCell::new(|| has_signed_tokens(document, known));
                fields.nodes = Some(nodes(value, |value| node(value, &|| *is_signed))?);
            }
            "table" => has_table = true,
            "pins" => fields.pins = super::pins::parse(value)?,
            "down" => fields.down = down(value)?,
            _ => {
                let spec = options.iter().find(|option| option.name == field);
                let value = option(value, spec.expect("the other names are options"))?;
                fields.options.insert(field.into(), value);
            }
        }
        Ok(())
    });
    if read.is_err() && is_migration(document) {
        return Err(Error::topology(
            "this is a migration between two topologies, and a Router is one; load it in a Cluster",
        ));
    }
    read?;
    if has_table {
        // A table is read against the shards and nodes, which may come after it.
        document.if_field("table", |value| {
            fields.table = Some(Arc::new(super::parse_table::table(value, &fields)?));
            Ok(())
        })?;
    }
    Ok((algorithm, fields))
}

fn has_signed_tokens(document: Value<'_>, known: &[&'static Declaration]) -> bool {
    let mut tokens = Tokens::None;
    let named = document.if_field("algorithm", |value| {
        tokens = known[Declaration::position(&value.text()?, known)?].tokens;
        Ok(())
    });
    named.is_ok() && tokens == Tokens::Signed
}

/// The arguments of a rebalance.
#[derive(Clone, Debug, Default)]
pub(crate) struct RebalanceFields {
    pub(crate) nodes: Option<Vec<Node>>,
    pub(crate) replicas: Option<usize>,
    pub(crate) max_moves: Option<u32>,
}

pub(crate) fn rebalance(json: &[u8]) -> Result<RebalanceFields> {
    let mut fields = RebalanceFields::default();
    let request = Value::parse(json, Path::Field(&Path::Topology, "rebalance"))?;
    request.for_each_field(&["nodes", "replicas", "max_moves"], |field, value| {
        let value = Value {
            path: Path::Field(&Path::Topology, field),
            ..value
        };
        match (field, count(value)) {
            ("nodes", _) => fields.nodes = Some(nodes(value, node_to_rebalance)?),
            ("replicas", Some(replicas)) => fields.replicas = Some(replicas as usize),
            ("replicas", None) => return Err(Error::replica_count(excerpt(value.raw))),
            (_, None) => return Err(value.must_be("a whole number, at least 0")),
            (_, max_moves) => fields.max_moves = max_moves,
        }
        Ok(())
    })?;
    Ok(fields)
}

/// A node that is given as a bare name keeps its old fields, and a node that is given as an object
/// does not. An object with only a name gets the weight 1, so that it is not taken for a bare name.
fn node_to_rebalance(value: Value<'_>) -> Result<Node> {
    let node = node(value, &|| false)?;
    Ok(if value.is_object() && node.is_bare() {
        node.with_weight(1.0)
    } else {
        node
    })
}

/// A whole number. One too wide to hold is past every limit, so it is read as the greatest.
fn count(value: Value<'_>) -> Option<u32> {
    let too_wide = value.number().filter(|&count| count > f64::from(u32::MAX));
    value.whole_number().or(too_wide.map(|_| u32::MAX))
}

pub(crate) fn node_list(json: &[u8], tokens: Tokens) -> Result<Vec<Node>> {
    nodes(Value::parse(json, NODES)?, |value| {
        node(value, &|| tokens == Tokens::Signed)
    })
}

pub(crate) fn name_list(json: &[u8]) -> Result<Vec<String>> {
    nodes(Value::parse(json, NODES)?, name)
}

pub(crate) fn home_list(json: &[u8]) -> Result<Vec<String>> {
    homes(Value::parse(json, DOWN)?)
}

pub(super) fn homes(list: Value<'_>) -> Result<Vec<String>> {
    let mut homes = Vec::new();
    list.for_each_item(|item| memory::push(&mut homes, name(item)?))?;
    Ok(homes)
}

pub(crate) fn down_list(json: &[u8]) -> Result<Vec<ShardRef>> {
    down(Value::parse(json, DOWN)?)
}

pub(super) fn version(value: Value<'_>) -> Result<()> {
    match value.whole_number() {
        Some(FORMAT_VERSION) => Ok(()),
        _ => Err(value.must_be(format_args!(
            "{FORMAT_VERSION}, the format this release reads"
        ))),
    }
}

pub(super) fn epoch(value: Value<'_>) -> Result<u64> {
    let epoch = value.whole_number().filter(|&epoch| epoch <= MAX_EPOCH);
    epoch.ok_or_else(|| value.must_be(format_args!("a whole number from 0 to {MAX_EPOCH}")))
}

pub(super) fn is_migration(document: Value<'_>) -> bool {
    document.has_field(|name| matches!(name, "phase" | "from" | "to"))
}

fn shards(value: Value<'_>) -> Result<u32> {
    value
        .whole_number()
        .ok_or_else(|| Error::shard_count(excerpt(value.raw)))
}

/// Only the type is checked here: the algorithm, which has the say on values, may come later.
fn option(value: Value<'_>, spec: &OptionSpec) -> Result<OptionValue> {
    match spec.values {
        Values::Flags(_) => value.boolean().map(OptionValue::Flag),
        Values::Choices(_) if value.is_list() => {
            let mut choices = Vec::new();
            value.for_each_item(|item| match choices.len() {
                MAX_LIST_ITEMS => {
                    Err(value.must_be(format_args!("at most {MAX_LIST_ITEMS} choices")))
                }
                _ => item.text().map(|choice| choices.push(choice)),
            })?;
            Ok(OptionValue::List(choices))
        }
        Values::Choices(_) | Values::Text => value.text().map(OptionValue::Text),
        Values::Keys => {
            let mut keys = Vec::new();
            value.for_each_item(|item| match keys.len() {
                MAX_NODES => Err(Error::limit(format_args!(
                    "{} is over the limit of {MAX_NODES} keys",
                    value.path
                ))),
                _ => memory::push(&mut keys, key(item)?),
            })?;
            Ok(OptionValue::List(keys))
        }
        Values::Counts { .. } => count(value)
            .map(OptionValue::Count)
            .ok_or_else(|| value.must_be(spec.rule())),
    }
}

/// The text of a key, which is written as one column or as a list of them.
fn key(value: Value<'_>) -> Result<String> {
    let column = |value: Value<'_>| {
        let digits = value.raw.as_bytes();
        match integer::<i128>(digits) {
            Some(_) => Ok(value.raw.into()),
            None if value.is_text() => value.text(),
            None => Err(value.must_be("text, or an integer in plain decimal")),
        }
    };
    if !value.is_list() {
        return column(value);
    }
    let (mut writer, mut columns) = (KeyWriter::new(), 0);
    value.for_each_item(|item| {
        if columns > 0 {
            writer.next_column();
        }
        columns += 1;
        column(item).map(|text| writer.bytes(text.as_bytes()))
    })?;
    match columns {
        1..=MAX_LIST_ITEMS => memory::copy_text(&String::from_utf8_lossy(writer.key())),
        _ => Err(value.must_be(format_args!("a key of 1 to {MAX_LIST_ITEMS} columns"))),
    }
}

fn nodes<T>(list: Value<'_>, read: impl Fn(Value<'_>) -> Result<T>) -> Result<Vec<T>> {
    let mut nodes = Vec::new();
    list.for_each_item(|item| match nodes.len() {
        MAX_NODES => Err(too_many_nodes()),
        _ => memory::push(&mut nodes, read(item)?),
    })?;
    Ok(nodes)
}

fn node(value: Value<'_>, has_signed_tokens: &dyn Fn() -> bool) -> Result<Node> {
    if value.is_text() {
        return name(value).map(Node::new);
    }
    if !value.is_object() {
        return Err(value.must_be("a name, or an object with a name"));
    }
    let mut node = Node::new("");
    value.for_each_field(NODE_FIELDS, |field, value| {
        match field {
            "name" => node.name = name(value)?,
            "address" => node.address = Some(name(value)?),
            "id" => node.id = Some(value.whole_number().ok_or_else(|| value.must_be(ID_RULE))?),
            "weight" => node.weight = Some(weight(value)?),
            "zone" => node.zone = Some(name(value)?),
            "tokens" => node.tokens = Some(tokens(value, has_signed_tokens)?),
            "dedicated" => node.dedicated = value.boolean()?,
            _ => unreachable!("{field} is in NODE_FIELDS"),
        }
        Ok(())
    })?;
    if node.name.is_empty() {
        return Err(Error::topology(format_args!(
            "{}.name is missing",
            value.path
        )));
    }
    Ok(node)
}

fn name(value: Value<'_>) -> Result<String> {
    let name = value.text()?;
    check_name(&name, value.path)?;
    Ok(name)
}

fn weight(value: Value<'_>) -> Result<f64> {
    value.number().ok_or_else(|| value.must_be(WEIGHT_RULE))
}

fn tokens(list: Value<'_>, are_signed: &dyn Fn() -> bool) -> Result<Vec<u64>> {
    let mut tokens = Vec::new();
    list.for_each_item(|item| {
        let digits = item.raw.trim_matches('"');
        let signed = || {
            digits
                .parse()
                .ok()
                .filter(|_| are_signed())
                .map(i64::cast_unsigned)
        };
        let token = digits
            .parse()
            .ok()
            .or_else(signed)
            .filter(|_| !digits.starts_with('+'));
        let token = token.ok_or_else(|| match are_signed() {
            true => item.must_be("digits for a position from -2^63 to 2^63-1"),
            false => item.must_be("digits for a position from 0 to 2^64-1"),
        })?;
        memory::push(&mut tokens, token)
    })?;
    Ok(tokens)
}

fn down(list: Value<'_>) -> Result<Vec<ShardRef>> {
    let mut down = Vec::new();
    let mut name_count = 0;
    list.for_each_item(|item| {
        let shard = if item.is_text() {
            name_count += 1;
            ShardRef::Name(name(item)?)
        } else {
            let number = item.whole_number();
            ShardRef::Number(number.ok_or_else(|| item.must_be("a name or a shard number"))?)
        };
        if name_count > MAX_NODES {
            return Err(Error::limit(format_args!(
                "down names more than {MAX_NODES} nodes"
            )));
        }
        memory::push(&mut down, shard)
    })?;
    Ok(down)
}
