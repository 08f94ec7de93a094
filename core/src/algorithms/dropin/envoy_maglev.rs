//! Envoy's `MAGLEV`, after Eisenbud and others (NSDI 2016): the hosts take turns to fill a table.
//! One table read a key; 4 bytes a slot.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use xxhash_rust::xxh64::xxh64;

use super::shared::envoy::{MODE, shares};
use crate::error::memory;
use crate::kernel::sorting;
use crate::placement::circle::Repeats;
use crate::placement::{Live, Placement, Probe, Spec, Visit, steps};
use crate::topology::{Declaration, Document, Literal, Members, OptionSpec};
use crate::{Error, Result};

const TABLE_SIZE: OptionSpec = OptionSpec {
    // The larger of the two table sizes in the Maglev paper.
    usual: &[Literal::Count(655_373)],
    ..OptionSpec::count(
        "table_size",
        65_537,
        [2, 5_000_011],
        "The slots of the Maglev table: a prime.",
    )
};

const DECLARATION: Declaration = Declaration {
    options: &[TABLE_SIZE],
    ..Declaration::new("envoy-maglev", Members::Listed, MODE)
};

pub(crate) const SPEC: Spec = Spec {
    ring_size: |document| document.count(&TABLE_SIZE).into(),
    ..Spec::new(DECLARATION, build)
};

struct Maglev {
    owners: Vec<u32>,
    repeats: Repeats,
    slotless: Vec<u32>,
}

struct Host {
    shard: u32,
    share: f64,
    /// The next slot that it asks for, and the step to the one after.
    slot: u32,
    skip: u32,
    /// It takes a slot when the turn's number times its share reaches this.
    target: f64,
}

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    let size = document.count(&TABLE_SIZE);
    if (2..=size.isqrt()).any(|divisor| size.is_multiple_of(divisor)) {
        return Err(Error::must_be(TABLE_SIZE.name, "a prime", size));
    }
    let mut hosts = hosts_by_name(document, size)?;
    let owners = fill(&mut hosts, size)?;
    // The first turn gives every host a slot, while there are any.
    let latecomers = hosts.get(size as usize..).unwrap_or_default();
    let mut slotless = memory::copy_each(latecomers, |host| Ok(host.shard))?;
    slotless.sort_unstable();
    Ok(Box::new(Maglev {
        repeats: Repeats::new(&owners, |&shard| shard)?,
        owners,
        slotless,
    }))
}

fn hosts_by_name(document: &Document, size: u32) -> Result<Vec<Host>> {
    let name = |shard: u32| document.nodes()[shard as usize].name.as_bytes();
    let mut hosts = memory::with_capacity(document.nodes().len())?;
    hosts.extend(
        shares(document)?
            .into_iter()
            .zip(0..)
            .map(|(share, shard)| Host {
                shard,
                share,
                slot: (xxh64(name(shard), 0) % u64::from(size)) as u32,
                skip: (xxh64(name(shard), 1) % u64::from(size - 1)) as u32 + 1,
                target: 0.0,
            }),
    );
    sorting::by_key(&mut hosts, |host| name(host.shard));
    Ok(hosts)
}

/// Envoy asks every host on every turn, which takes slots times hosts steps if one host is much
/// heavier than the rest. A queue of each host's next turn gives the same table without that.
fn fill(hosts: &mut [Host], size: u32) -> Result<Vec<u32>> {
    let greatest = hosts.iter().map(|host| host.share).fold(0.0, f64::max);
    let mut first_turns = memory::with_capacity(hosts.len())?;
    first_turns.extend((0..hosts.len()).map(|index| Reverse((1, index))));
    let mut turns = BinaryHeap::from(first_turns);
    let mut owners = memory::zeroed::<u32>(size as usize)?;
    let mut is_taken = memory::zeroed::<bool>(size as usize)?;
    for _ in 0..size {
        let mut next = turns.peek_mut().expect("a topology has a node");
        let Reverse((turn, index)) = &mut *next;
        let host = &mut hosts[*index];
        while is_taken[host.slot as usize] {
            host.slot += host.skip;
            host.slot -= if host.slot >= size { size } else { 0 };
        }
        is_taken[host.slot as usize] = true;
        owners[host.slot as usize] = host.shard;
        host.target += greatest;
        *turn = host.turn_after(*turn);
    }
    Ok(owners)
}

impl Host {
    fn turn_after(&self, last: u64) -> u64 {
        // The quotient may be rounded up, so the search starts one turn before it.
        let mut turn = ((self.target / self.share - 1.0) as u64).max(last + 1);
        while turn as f64 * self.share < self.target {
            turn += 1;
        }
        turn
    }
}

impl Maglev {
    fn slot(&self, probe: Probe<'_>) -> usize {
        (probe.hash % self.owners.len() as u64) as usize
    }
}

impl Placement for Maglev {
    fn first(&self, probe: Probe<'_>) -> u32 {
        self.owners[self.slot(probe)]
    }

    fn walk(&self, probe: Probe<'_>, _: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        let first = self.slot(probe);
        for part in [first..self.owners.len(), 0..first] {
            for slot in self.repeats.skipped_in(part) {
                steps::count_one();
                visit(self.owners[slot])?;
            }
        }
        ControlFlow::Continue(())
    }

    fn unreachable(&self) -> &[u32] {
        &self.slotless
    }

    fn heap_bytes(&self) -> usize {
        size_of_val(&*self.owners) + self.repeats.heap_bytes()
    }
}
