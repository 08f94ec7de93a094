//! Refuses a topology whose fields do not fit together, and puts a sound one in canonical order.

use std::collections::HashMap;
use std::fmt::Display;

use super::{Node, ShardRef, Topology};
use crate::algorithm::{Members, Spec};
use crate::limits::{MAX_NAME_BYTES, MAX_NODES, MAX_RING_POINTS};
use crate::placement::ring::DEFAULT_POINTS;
use crate::wording::{quoted, suggestion};
use crate::{Error, ErrorCode, Result, convert, memory};

pub(super) const WEIGHT_RULE: &str = "a finite number, at least 0";
pub(super) const POINTS_RULE: &str = "a whole number, at least 1";

impl Topology {
    /// Checks every field and leaves the one form that equal topologies share. Returns the
    /// numbers of the shards that are down, ascending.
    pub(crate) fn make_canonical(&mut self) -> Result<Vec<u32>> {
        let algorithm = self.chosen_algorithm();
        let spec = algorithm.spec();
        self.check_members(spec)?;
        self.check_options(spec)?;
        for (index, node) in self.nodes.iter_mut().flatten().enumerate() {
            make_node_canonical(node, index, spec)?;
        }
        if let (Some(nodes), Members::Sorted) = (&mut self.nodes, spec.members) {
            nodes.sort_unstable_by(|left, right| left.name.cmp(&right.name));
        }
        let down = self.down_shards()?;
        for (entry, &shard) in self.down.iter_mut().zip(&down) {
            *entry = match &self.nodes {
                Some(nodes) => ShardRef::Name(memory::copy_text(&nodes[shard as usize].name)?),
                None => ShardRef::Number(shard),
            };
        }
        self.algorithm = Some(algorithm);
        self.points = self
            .points
            .or(spec.options.contains(&"points").then_some(DEFAULT_POINTS));
        (spec.settle)(self)?;
        self.hash_tags = self.hash_tags.filter(|&hash_tags| hash_tags);
        Ok(down)
    }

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

    fn check_members(&self, spec: &Spec) -> Result<()> {
        let name = spec.name;
        match (self.shards, &self.nodes) {
            (Some(_), Some(_)) => return Err(Error::topology("give shards or nodes, not both")),
            (None, None) => return Err(Error::topology("the topology needs shards or nodes")),
            (None, Some(nodes)) if nodes.is_empty() => {
                return Err(Error::topology("nodes is empty; at least one must be live"));
            }
            (None, Some(nodes)) if nodes.len() > MAX_NODES => return Err(too_many_nodes()),
            _ => {}
        }
        let count = convert::shard_count(self.shard_count().into())?;
        match spec.members {
            Members::Numbered { max } if count > max => {
                let rule = format_args!("shards must be from 1 to {max} for {name}");
                Err(Error::refusal(ErrorCode::InvalidShardCount, rule, count))
            }
            Members::Numbered { .. } => Ok(()),
            _ if self.nodes.is_some() => Ok(()),
            _ => Err(Error::topology(format_args!(
                "{name} hashes names: give nodes, not shards"
            ))),
        }
    }

    fn check_options(&self, spec: &Spec) -> Result<()> {
        let given = [
            ("points", self.points.is_some()),
            ("hash", self.hash.is_some()),
            ("weighted", self.weighted.is_some()),
            ("hash_tags", self.hash_tags.is_some()),
            ("down", !self.down.is_empty()),
        ];
        refuse_ignored(&given, "", spec)?;
        match self.points {
            Some(0) => Err(must_be("points", POINTS_RULE, 0)),
            Some(points) if points as usize > MAX_RING_POINTS => Err(Error::limit(format_args!(
                "points is over the limit of {MAX_RING_POINTS} for a whole ring"
            ))),
            _ => Ok(()),
        }
    }

    fn down_shards(&self) -> Result<Vec<u32>> {
        let by_name = self.shards_by_name()?;
        let last = self.shard_count() - 1;
        let mut shards = memory::with_capacity(self.down.len())?;
        for entry in &self.down {
            shards.push(match entry {
                ShardRef::Name(name) => *by_name
                    .get(name.as_str())
                    .ok_or_else(|| self.unknown_node("down", name))?,
                &ShardRef::Number(shard) if shard <= last => shard,
                ShardRef::Number(shard) => {
                    return Err(must_be(
                        "down",
                        format_args!("shards from 0 to {last}"),
                        shard,
                    ));
                }
            });
        }
        let Some(repeated) = sort_and_find_repeat(&mut shards) else {
            return Ok(shards);
        };
        let node = self.node_list().get(repeated as usize);
        let shown = node.map_or_else(|| format!("shard {repeated}"), |node| quoted(&node.name));
        Err(Error::topology(format_args!("down: {shown} is repeated")))
    }
}

fn make_node_canonical(node: &mut Node, index: usize, spec: &Spec) -> Result<()> {
    let path = format_args!("nodes[{index}].");
    check_name(&node.name, format_args!("{path}name"))?;
    let given = [
        ("weight", node.weight.is_some()),
        ("zone", node.zone.is_some()),
        ("tokens", node.tokens.is_some()),
    ];
    refuse_ignored(&given, path, spec)?;
    if let Some(zone) = &node.zone {
        check_name(zone, format_args!("{path}zone"))?;
    }
    if let Some(tokens) = &mut node.tokens {
        let fault = match sort_and_find_repeat(tokens) {
            Some(token) => format!("tokens: {token} is repeated"),
            None if tokens.is_empty() => "tokens is empty".into(),
            None if node.weight.is_some() => "weight has no effect beside tokens".into(),
            None => return Ok(()),
        };
        return Err(Error::topology(format_args!("{path}{fault}")));
    }
    let weight = node.chosen_weight();
    if !(weight.is_finite() && weight >= 0.0) {
        return Err(must_be(format_args!("{path}weight"), WEIGHT_RULE, weight));
    }
    // `abs` turns -0 into 0.
    node.weight = (weight != 1.0).then_some(weight.abs());
    Ok(())
}

fn refuse_ignored(given: &[(&str, bool)], path: impl Display, spec: &Spec) -> Result<()> {
    match given
        .iter()
        .find(|(field, is_given)| *is_given && !spec.options.contains(field))
    {
        Some((field, _)) => Err(Error::topology(format_args!(
            "{path}{field} is not an option of the {} algorithm",
            spec.name
        ))),
        None => Ok(()),
    }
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

pub(super) fn must_be(path: impl Display, rule: impl Display, got: impl Display) -> Error {
    Error::refusal(
        ErrorCode::InvalidTopology,
        format_args!("{path} must be {rule}"),
        got,
    )
}

fn sort_and_find_repeat<T: Copy + Ord>(items: &mut [T]) -> Option<T> {
    items.sort_unstable();
    items
        .windows(2)
        .find(|pair| pair[0] == pair[1])
        .map(|pair| pair[0])
}
