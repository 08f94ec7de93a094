//! Refuses a topology whose fields do not fit together, and puts a sound one in canonical order.

use std::collections::HashMap;
use std::fmt::Display;

use super::declaration::{Declaration, Down, Members, Mode, Tokens};
use super::fields::Fields;
use super::node::{ID_RULE, IDS, Node, ShardRef};
use super::options::{Literal, OptionValue};
use super::table::lacks_members;
use super::weights::{WEIGHT_RULE, Weights};
use crate::error::hints::{our_word, suggestion};
use crate::error::limits::{MAX_NAME_BYTES, MAX_NODES};
use crate::error::memory;
use crate::error::quoting::{excerpt, quoted};
use crate::kernel::sorting;
use crate::{Error, ErrorCode, Result, convert};

/// Checks every field and leaves the one form that equal topologies share. Returns the numbers of
/// the shards that are down, or of a table's nodes, ascending.
pub(super) fn make_canonical(fields: &mut Fields, algorithm: &Declaration) -> Result<Vec<u32>> {
    check_members(fields, algorithm)?;
    let mode = algorithm.mode_for(&fields.options);
    make_options_canonical(fields, algorithm, mode)?;
    if let Some(table) = fields.table.take() {
        check_table_nodes(fields)?;
        let table = table.fitted_to(fields.shard_count(), fields.node_list())?;
        let mut nodes = fields.node_list().iter().zip(table.owns_shards());
        if let Some((node, _)) = nodes.find(|&(node, owns)| node.dedicated && owns) {
            return Err(Error::topology(format_args!(
                "table: {} is dedicated, so it takes pinned keys only and cannot own a shard",
                quoted(&node.name)
            )));
        }
        fields.table = Some(table);
    } else {
        if !fields.down.is_empty() {
            check_takes_down(algorithm, mode)?;
        }
        make_nodes_canonical(fields, algorithm, mode)?;
    }
    let down = down_shards(fields)?;
    for (entry, &shard) in fields.down.iter_mut().zip(&down) {
        *entry = match &fields.nodes {
            Some(nodes) => ShardRef::Name(memory::copy_text(&nodes[shard as usize].name)?),
            None => ShardRef::Number(shard),
        };
    }
    if fields.table.is_none() {
        mode.weights.check(fields.shared_nodes(), algorithm.name)?;
    }
    Ok(down)
}

/// A table's nodes have weights and zones and keep their order, whatever the algorithm.
pub(crate) static TABLE_NODES: Declaration = Declaration::new(
    "a table",
    Members::Listed,
    Mode::new(Weights::Any, Down::Taken),
);

pub(crate) fn check_table_nodes(fields: &mut Fields) -> Result<()> {
    check_node_count(fields.node_list())?;
    make_nodes_canonical(fields, &TABLE_NODES, &TABLE_NODES.mode)
}

fn make_nodes_canonical(fields: &mut Fields, algorithm: &Declaration, mode: &Mode) -> Result<()> {
    for (index, node) in fields.nodes.iter_mut().flatten().enumerate() {
        make_node_canonical(node, index, algorithm, mode)?;
    }
    let nodes = fields.nodes.as_deref_mut().unwrap_or_default();
    if matches!(algorithm.members, Members::Sorted) {
        sorting::by(nodes, |left, right| left.name.cmp(&right.name));
    }
    if !nodes.is_sorted_by_key(|node| node.dedicated) {
        sorting::by_key(nodes, |node| node.dedicated);
    }
    Ok(())
}

fn check_node_count(nodes: &[Node]) -> Result<()> {
    match nodes.len() {
        0 => Err(Error::topology("nodes is empty; at least one must be live")),
        _ if nodes.iter().all(|node| node.dedicated) => Err(Error::topology(
            "nodes: every one is dedicated, so a key without a pin has nowhere to go",
        )),
        1..=MAX_NODES => Ok(()),
        _ => Err(too_many_nodes()),
    }
}

impl Fields {
    /// Each node's shard number by its name, refusing a repeated name.
    pub(crate) fn shards_by_name(&self) -> Result<HashMap<&str, u32>> {
        let mut shards = HashMap::new();
        shards.try_reserve(self.node_list().len())?;
        for (node, shard) in self.node_list().iter().zip(0..) {
            if shards.insert(node.name.as_str(), shard).is_some() {
                return Err(repeated_name(&node.name));
            }
        }
        Ok(shards)
    }

    pub(crate) fn unknown_node(&self, field: &str, name: &str) -> Error {
        let hint = match &self.nodes {
            Some(nodes) => suggestion(name, nodes.iter().map(|node| node.name.as_str())),
            None => "; this topology has shard numbers, not names".into(),
        };
        Error::topology(format_args!("{field}: unknown node {}{hint}", quoted(name)))
    }
}

fn check_members(fields: &Fields, algorithm: &Declaration) -> Result<()> {
    let has_table = fields.table.is_some();
    match (fields.shards, &fields.nodes) {
        (Some(_), Some(_)) if has_table => {}
        _ if has_table => return Err(lacks_members()),
        (Some(_), Some(_)) => {
            return Err(Error::topology(
                "give shards or nodes, or both with a table, which rebalance makes from shards alone",
            ));
        }
        (None, None) => return Err(Error::topology("the topology needs shards or nodes")),
        (None, Some(nodes)) => check_node_count(nodes)?,
        (Some(_), None) => {}
    }
    let (name, count) = (algorithm.name, fields.shard_count());
    convert::shard_count(count.into())?;
    let wrong_count = |range: String| {
        let rule = format_args!("shards must be {range} for {name}");
        Err(Error::refusal(ErrorCode::InvalidShardCount, rule, count))
    };
    match algorithm.members {
        Members::Numbered { max } if count > max => wrong_count(format!("from 1 to {max}")),
        Members::Slots(slots) if fields.shards.is_none() => Err(Error::topology(format_args!(
            "{name} gives a key's slot, not its node: give {slots} shards, not nodes"
        ))),
        Members::Slots(slots) if count != slots => wrong_count(slots.to_string()),
        Members::Sorted | Members::Listed if has_table => Err(Error::topology(format_args!(
            "{name} hashes names, and a table needs an algorithm that takes a count of shards"
        ))),
        Members::Sorted | Members::Listed if fields.nodes.is_none() => Err(Error::topology(
            format_args!("{name} hashes names: give nodes, not shards"),
        )),
        _ => Ok(()),
    }
}

fn make_options_canonical(fields: &mut Fields, algorithm: &Declaration, mode: &Mode) -> Result<()> {
    for (name, value) in &mut fields.options {
        let Some(option) = algorithm.option(name) else {
            let hint = our_word(name, |_| true).unwrap_or_default();
            return Err(Error::topology(algorithm.lacks(&excerpt(name)) + &hint));
        };
        option.check(value.literal(), algorithm.name)?;
        if let OptionValue::List(choices) = value
            && let [only] = &choices[..]
            && option.takes_lists
        {
            *value = only.as_str().into();
        }
        if mode.refuses.contains(&option.name) {
            let lack = algorithm.lacks(name);
            return Err(Error::topology(format_args!("{lack} with these options")));
        }
    }
    for option in algorithm.all_options() {
        let computed = option
            .computed_default
            .map(|compute| Literal::Count(compute(fields)));
        let (options, default) = (
            &mut fields.options,
            computed.unwrap_or(mode.default_of(option)),
        );
        if option.is_always_written || computed.is_some() {
            let entry = options.entry(option.name.into());
            entry.or_insert_with(|| default.to_value());
        } else if options.get(option.name).map(|given| given.literal()) == Some(default) {
            options.remove(option.name);
        }
    }
    Ok(())
}

fn check_takes_down(algorithm: &Declaration, mode: &Mode) -> Result<()> {
    match mode.down {
        Down::Taken => Ok(()),
        Down::None => Err(Error::topology(algorithm.lacks("down"))),
        Down::Unlike(habit) => Err(Error::topology(format_args!(
            "down would not match {}, which {habit}; to remove a server, leave it out of nodes or \
            use without_nodes",
            algorithm.name
        ))),
    }
}

fn down_shards(fields: &Fields) -> Result<Vec<u32>> {
    let by_name = fields.shards_by_name()?;
    let last = fields.shards.unwrap_or(fields.node_list().len() as u32) - 1;
    let mut shards = memory::with_capacity(fields.down.len())?;
    for entry in &fields.down {
        shards.push(match entry {
            ShardRef::Name(name) => *by_name
                .get(name.as_str())
                .ok_or_else(|| fields.unknown_node("down", name))?,
            ShardRef::Number(number) if fields.table.is_some() => {
                return Err(Error::must_be(
                    "down",
                    "names of nodes, with a table",
                    number,
                ));
            }
            &ShardRef::Number(shard) if shard <= last => shard,
            ShardRef::Number(shard) => {
                let rule = format_args!("shards from 0 to {last}");
                return Err(Error::must_be("down", rule, shard));
            }
        });
    }
    let Some(repeated) = sort_and_find_repeat(&mut shards) else {
        return Ok(shards);
    };
    let node = fields.node_list().get(repeated as usize);
    let shown = node.map_or_else(|| format!("shard {repeated}"), |node| quoted(&node.name));
    Err(Error::topology(format_args!("down: {shown} is repeated")))
}

fn make_node_canonical(
    node: &mut Node,
    index: usize,
    algorithm: &Declaration,
    mode: &Mode,
) -> Result<()> {
    let path = format_args!("nodes[{index}].");
    check_name(&node.name, format_args!("{path}name"))?;
    if node.dedicated && (node.weight.is_some() || node.tokens.is_some()) {
        return Err(Error::topology(format_args!(
            "{path}dedicated: such a node takes pinned keys only, so it has no weight or tokens"
        )));
    }
    let refused = [
        ("id", node.id.is_some() && !algorithm.may_take_ids()),
        (
            "weight",
            node.weight.is_some() && mode.weights == Weights::None,
        ),
        ("zone", node.zone.is_some() && !algorithm.takes_zones),
        (
            "tokens",
            node.tokens.is_some() && algorithm.tokens == Tokens::None,
        ),
    ];
    if let Some((field, _)) = refused.iter().find(|(_, is_refused)| *is_refused) {
        let lack = algorithm.lacks(field);
        return Err(Error::topology(format_args!("{path}{field}: {lack}")));
    }
    if let Some(id) = node.id {
        if !mode.takes_ids {
            let lack = algorithm.lacks("id");
            return Err(Error::topology(format_args!(
                "{path}id: {lack} with these options"
            )));
        }
        if !IDS.contains(&id) {
            return Err(Error::must_be(format_args!("{path}id"), ID_RULE, id));
        }
    }
    for (field, text) in [("address", &node.address), ("zone", &node.zone)] {
        if let Some(text) = text {
            check_name(text, format_args!("{path}{field}"))?;
        }
    }
    if let Some(tokens) = &mut node.tokens {
        let fault = match sort_and_find_repeat(tokens) {
            Some(token) => format!("tokens: {} is repeated", algorithm.tokens.number(token)),
            None if tokens.is_empty() => "tokens is empty".into(),
            None if node.weight.is_some() => "weight has no effect beside tokens".into(),
            None => {
                sorting::by_key(tokens, |&token| algorithm.tokens.number(token));
                return Ok(());
            }
        };
        return Err(Error::topology(format_args!("{path}{fault}")));
    }
    let weight = node.chosen_weight();
    if !(weight.is_finite() && weight >= 0.0) {
        let path = format_args!("{path}weight");
        return Err(Error::must_be(path, WEIGHT_RULE, weight));
    }
    // `abs` turns -0 into 0.
    node.weight = (weight != 1.0).then_some(weight.abs());
    Ok(())
}

pub(super) fn check_name(name: &str, path: impl Display) -> Result<()> {
    match name.len() {
        0 => Err(Error::topology(format_args!(
            "{path} is empty; a name needs at least one byte"
        ))),
        1..=MAX_NAME_BYTES => Ok(()),
        length => Err(Error::limit(format_args!(
            "{path} is {length} bytes long; the limit for a name is {MAX_NAME_BYTES}"
        ))),
    }
}

pub(super) fn too_many_nodes() -> Error {
    Error::limit(format_args!("nodes is over the limit of {MAX_NODES}"))
}

pub(crate) fn repeated_name(name: &str) -> Error {
    Error::topology(format_args!("nodes: the name {} is repeated", quoted(name)))
}

fn sort_and_find_repeat<T: Copy + Ord>(items: &mut [T]) -> Option<T> {
    items.sort_unstable();
    items
        .windows(2)
        .find(|pair| pair[0] == pair[1])
        .map(|pair| pair[0])
}
