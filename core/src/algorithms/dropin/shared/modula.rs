//! The modula distribution: a hash modulo the weights, in which each node has a run of slots.

use std::ops::ControlFlow;

use crate::error::memory;
use crate::placement::{KeyHash, Live, NamedHash, Placement, Probe, Visit, steps};
use crate::topology::{Document, Down, Literal, Mode, OptionSpec, Weights};
use crate::{Error, Result};

pub(crate) const DISTRIBUTION: OptionSpec = OptionSpec::choice(
    "distribution",
    &["ketama", "modula"],
    "A ring, or the hash modulo the servers.",
);
pub(crate) const NO_FAILOVER: Down = Down::Unlike("leaves a failed server's keys where they are");
pub(crate) const NEVER_WEIGHTED: Weights = Weights::Off("1 (modula is never weighted)");

/// For a declaration's `other_modes`.
pub(crate) const fn when_modula(mode: Mode) -> (&'static str, Literal<'static>, Mode) {
    (DISTRIBUTION.name, Literal::Text("modula"), mode)
}

pub(crate) fn is_modula(document: &Document) -> bool {
    document.text(&DISTRIBUTION) == "modula"
}

/// The modula placement of a client that has weights only on its ring. It refuses `weighted`.
pub(crate) fn unweighted(
    document: &Document,
    weighted: &OptionSpec,
    hash: NamedHash,
) -> Result<Box<dyn Placement>> {
    if document.flag(weighted) {
        let rule = format_args!("false with modula for {}", document.algorithm());
        return Err(Error::must_be(weighted.name, rule, true));
    }
    placement(Lineup::as_listed(document)?, hash)
}

/// The nodes in the order in which they take their slots.
pub(crate) struct Lineup(Vec<Run>);

struct Run {
    shard: u32,
    /// One past its last slot.
    end: u32,
}

impl Lineup {
    pub(crate) fn as_listed(document: &Document) -> Result<Self> {
        Self::new(document, 0..document.shard_count())
    }

    /// Takes every shard once.
    pub(crate) fn new(document: &Document, shards: impl IntoIterator<Item = u32>) -> Result<Self> {
        let nodes = document.nodes();
        let (mut runs, mut end) = (memory::with_capacity(nodes.len())?, 0);
        for shard in shards {
            end += nodes[shard as usize].chosen_weight() as u32;
            runs.push(Run { shard, end });
        }
        Ok(Self(runs))
    }

    fn place(&self, hash: u32) -> usize {
        let slot = hash % self.0[self.0.len() - 1].end;
        self.0.partition_point(|run| run.end <= slot)
    }

    pub(crate) fn owner(&self, hash: u32) -> u32 {
        self.0[self.place(hash)].shard
    }

    /// Shows `visit` the owner of each try, and then every node from the last of those on.
    pub(crate) fn walk(
        &self,
        tries: impl IntoIterator<Item = u32>,
        visit: &mut Visit<'_>,
    ) -> ControlFlow<()> {
        let places = tries.into_iter().map(|hash| self.place(hash));
        walk_after_tries(places, self.0.len(), |place| visit(self.0[place].shard))
    }
}

/// Visits the client's tries, and then all `count` places in turn from the last try on. The client
/// gives up after its tries, but a key's order must hold every node.
pub(crate) fn walk_after_tries(
    tries: impl Iterator<Item = usize>,
    count: usize,
    mut visit: impl FnMut(usize) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let mut last = 0;
    for place in tries {
        last = place;
        visit(place)?;
    }
    (last + 1..count).chain(0..last).try_for_each(|place| {
        steps::count_one();
        visit(place)
    })
}

/// The placement of a system that makes one try.
pub(crate) fn placement(lineup: Lineup, hash: NamedHash) -> Result<Box<dyn Placement>> {
    Ok(Box::new(Modula { lineup, hash }))
}

struct Modula {
    lineup: Lineup,
    hash: NamedHash,
}

impl Placement for Modula {
    fn first(&self, probe: Probe<'_>) -> u32 {
        self.lineup.owner(probe.hash as u32)
    }

    fn walk(&self, probe: Probe<'_>, _: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        self.lineup.walk([probe.hash as u32], visit)
    }

    fn key_hash(&self) -> KeyHash {
        KeyHash::Other(self.hash)
    }
}
