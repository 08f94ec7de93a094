//! Finds the keys that a migration has not brought to their new homes.

use std::collections::HashMap;

use super::homes::home_of_node;
use super::report::Matches;
use crate::error::memory;
use crate::kernel::sorting;
use crate::{Result, Router};

/// Each key that moves. Its observations can come in any order, so all such keys are kept.
#[derive(Default)]
pub(super) struct Arrivals(HashMap<Vec<u8>, Moving>);

struct Moving {
    /// How many keys that move were seen before this one.
    rank: usize,
    first_seen_at: Vec<u8>,
    observations: u64,
    /// The nodes of the new topology that gain the key, and where it has not been seen.
    awaited: Vec<u32>,
}

impl Arrivals {
    /// `is_here` tells whether a node of the new topology is the `home` where the key was seen.
    pub(super) fn observe(
        &mut self,
        key: &[u8],
        home: &[u8],
        gaining: Vec<u32>,
        is_here: impl Fn(&u32) -> bool,
    ) -> Result<()> {
        if gaining.is_empty() {
            return Ok(());
        }
        let unseen = Moving {
            rank: self.0.len(),
            first_seen_at: memory::copy_slice(home)?,
            observations: 0,
            awaited: gaining,
        };
        self.0.try_reserve(1)?;
        let moving = self.0.entry(memory::copy_slice(key)?).or_insert(unseen);
        moving.observations += 1;
        moving.awaited.retain(|node| !is_here(node));
        Ok(())
    }

    /// Takes back each observation of a key that a new home lacks, and names the first such keys.
    pub(super) fn report_missing(&self, to: &Router, tally: &mut Matches) {
        let mut missing = Vec::from_iter(self.0.iter().filter(|(_, it)| !it.awaited.is_empty()));
        sorting::by_key(&mut missing, |(_, moving)| moving.rank);
        let nodes = to.document().fields().node_list();
        for (key, moving) in missing {
            tally.matched -= moving.observations;
            let homes = moving
                .awaited
                .iter()
                .map(|&node| home_of_node(&nodes[node as usize]));
            let seen_at = String::from_utf8_lossy(&moving.first_seen_at);
            tally.miss(key, &seen_at, || Vec::from_iter(homes).join(" and "));
        }
    }
}
