//! The first pass of `identify`: it samples the observations, and searches the sample.

use std::collections::BTreeSet;

use super::bounds::FittedRanges;
use super::candidate::Candidate;
use super::chance::Evidence;
use super::counts::likely_counts;
use super::homes::{
    Home, KnownHomes, for_each_observation, home_of_node, no_observations, shard_number,
};
use super::sample::Sample;
use super::search::TopologySearch;
use super::servers::nodes_of_homes;
use crate::analysis::format::counted;
use crate::topology::{Fields, Options};
use crate::{Algorithm, Error, Keys, Node, Result, Topology, convert};

/// Every algorithm is built several times over the nodes.
const MOST_NODES: usize = 1000;
const FEWEST_KEYS: usize = 20;

/// The first pass of [`identify`](super::identify()), over observations that come in batches. Its memory is bounded.
#[derive(Default)]
pub struct Identify {
    pub(super) known: KnownHomes,
    pub(super) nodes: Option<Vec<Node>>,
    shards: Option<u32>,
    guesses: Options,
    pub(super) sample: Sample,
    /// Up to one more than [`MOST_NODES`].
    homes_seen: BTreeSet<String>,
    highest_shard: u32,
    has_named_home: bool,
}

impl Identify {
    /// Takes a hint as [`identify`](super::identify()) does.
    pub fn new(hint: Option<&Topology>) -> Result<Self> {
        let Some(hint) = hint else {
            return Ok(Self::default());
        };
        let (_, fields) = hint.clone().into_fields();
        if !fields.pins.is_empty() || fields.node_list().iter().any(|node| node.dedicated) {
            return Err(Error::unsupported(
                "identify finds an algorithm, and no algorithm places a pinned key; leave pins and \
                 dedicated nodes out of the hint, and their keys out of the observations",
            ));
        }
        let nodes = fields.nodes.map(hinted_nodes).transpose()?;
        let count = nodes
            .as_ref()
            .map(|nodes| nodes.len() as u32)
            .or(fields.shards);
        let count = count
            .map(|count| convert::shard_count(count.into()))
            .transpose()?;
        let homes_of = |count| KnownHomes::of(nodes.as_deref().unwrap_or_default(), count);
        Ok(Self {
            known: count.map(homes_of).unwrap_or_default(),
            shards: count.filter(|_| nodes.is_none()),
            nodes,
            guesses: fields.options,
            ..Self::default()
        })
    }

    #[doc(hidden)]
    pub fn homes(&self) -> &KnownHomes {
        &self.known
    }

    /// Takes the next observations. Fails on a home that the hint does not have.
    pub fn add(&mut self, keys: &(impl Keys + ?Sized), homes: &(impl Keys + ?Sized)) -> Result<()> {
        for_each_observation(keys, homes, &mut |_, key, home| self.observe(key, home))
    }

    pub(super) fn observe(&mut self, key: &[u8], home: &[u8]) -> Result<()> {
        let home = one_spelling(&self.known, self.nodes.as_deref(), home)?;
        match shard_number(home) {
            Some(shard) => self.highest_shard = self.highest_shard.max(shard),
            None => self.has_named_home = true,
        }
        if self.homes_seen.len() <= MOST_NODES && !self.homes_seen.contains(home) {
            self.homes_seen.insert(home.into());
        }
        self.sample.offer(key, home);
        Ok(())
    }

    /// The best topologies for the sample, and how many were tried.
    pub(super) fn candidates(&self) -> Result<(Vec<Candidate>, u64)> {
        if self.homes_seen.is_empty() {
            return Err(no_observations());
        }
        if self.too_little_to_tell().is_some() {
            return Ok((Vec::new(), 0));
        }
        let sample = self.sample.searched();
        let is_numbered = self.nodes.is_none() && !self.has_named_home;
        let mut search = TopologySearch::new(&sample, &self.guesses, is_numbered);
        if let Some(count) = self.shards {
            search.try_counts(&[count]);
        } else if is_numbered {
            search.try_counts(&likely_counts(&search.scorer.homes, self.highest_shard));
        } else if self.homes_seen.len() > MOST_NODES {
            return Err(too_many_nodes());
        } else {
            let seen = || nodes_of_homes(self.homes_seen.iter());
            search.try_nodes(&self.nodes.clone().unwrap_or_else(seen));
        }
        Ok((search.shortlist.0, search.tried))
    }

    pub(super) fn ranges(&self) -> Option<FittedRanges> {
        FittedRanges::of(&self.sample.to_vec(), self.nodes.as_deref(), &self.guesses)
    }

    pub(super) fn too_little_to_tell(&self) -> Option<String> {
        let sample = self.sample.to_vec();
        if self.homes_seen.len() == 1 {
            return Some("Every key has the same home. Observe keys on two or more.".into());
        }
        let is_enough =
            sample.len() >= FEWEST_KEYS && Evidence::at_best(&sample).rules_out_chance(1, 0);
        (!is_enough).then(|| more_keys_needed(sample.len()))
    }
}

/// Refuses nodes that no algorithm could take.
fn hinted_nodes(nodes: Vec<Node>) -> Result<Vec<Node>> {
    if nodes.len() > MOST_NODES {
        return Err(too_many_nodes());
    }
    let trusted = |node: Node| Node {
        weight: node.weight.filter(|&weight| weight != 1.0),
        ..node
    };
    let nodes: Vec<_> = nodes.into_iter().map(trusted).collect();
    let without_places = |node: &Node| Node {
        id: None,
        tokens: None,
        ..node.clone()
    };
    Algorithm::Rendezvous.spec().document(Fields {
        nodes: Some(nodes.iter().map(without_places).collect()),
        ..Fields::default()
    })?;
    Ok(nodes)
}

fn too_many_nodes() -> Error {
    Error::limit(format_args!(
        "identify takes at most {MOST_NODES} nodes; are the keys and the homes the right way round?"
    ))
}

pub(super) fn more_keys_needed(sampled: usize) -> String {
    format!(
        "Chance could explain where these {} are. Observe a few hundred different keys, spread \
         over the homes.",
        counted(sampled as u64, "key")
    )
}

/// A node may be seen by its name, its address or its number. This gives one of them.
pub(super) fn one_spelling<'a>(
    known: &KnownHomes,
    nodes: Option<&'a [Node]>,
    home: &'a [u8],
) -> Result<&'a str> {
    Ok(match (known.read(home)?, nodes) {
        (Home::Text(_, Some(index)) | Home::Shard(index), Some(nodes)) => {
            home_of_node(&nodes[index as usize])
        }
        _ => str::from_utf8(home).unwrap_or_default(),
    })
}
