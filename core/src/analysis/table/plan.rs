//! The copies to make and to drop between two tables.

use serde::Serialize;

use crate::analysis::Place;
use crate::error::memory;
use crate::{Result, Router};

/// A shard that a node must be given.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct NewCopy {
    /// Its number.
    pub shard: u32,
    /// An old owner to read it from: the one that is replaced, unless that is down and another is up.
    pub from: Place,
    /// The new owner.
    pub to: Place,
}

/// A shard that a node may delete, once the new table is in use everywhere.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DroppedCopy {
    /// Its number.
    pub shard: u32,
    /// The old owner.
    pub node: Place,
}

/// What must happen to the data between two tables. Nodes are matched by name.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TablePlan {
    /// The copies to make, by shard.
    pub make: Vec<NewCopy>,
    /// The copies to drop, by shard.
    pub drop: Vec<DroppedCopy>,
    /// The shards that get another first owner.
    pub first_changes: u32,
    /// The copies to make whose old owners are all down.
    pub without_source: u64,
    /// The copies to make whose new owner is down.
    pub without_target: u64,
    /// The shards whose only owners that are up are among those to drop.
    pub losing_last_live_copy: Vec<u32>,
    /// The keys that are pinned to a node which drops their shard. They must not be dropped with it.
    pub pins_to_keep: Vec<String>,
}

impl TablePlan {
    /// `None` unless both routers have tables, and give every key the same shard.
    pub fn between(old: &Router, new: &Router) -> Result<Option<Self>> {
        let (Some(before), Some(after)) = (old.serving(), new.serving()) else {
            return Ok(None);
        };
        let (old_fields, new_fields) = (old.document().fields(), new.document().fields());
        if (old.algorithm(), old_fields.shards, &old_fields.options)
            != (new.algorithm(), new_fields.shards, &new_fields.options)
        {
            return Ok(None);
        }
        let indexes = new_fields.shards_by_name()?;
        let in_new = memory::copy_each(old.nodes(), |name| Ok(indexes.get(&**name).copied()))?;
        let place = |name: &String| Ok(Place::Node(name.as_str().into()));
        let old_places = memory::copy_each(old.nodes(), place)?;
        let new_places = memory::copy_each(new.nodes(), place)?;
        let is_down = |node: u32| {
            before.is_down(node) || in_new[node as usize].is_some_and(|node| after.is_down(node))
        };

        let mut is_down_in_new =
            Vec::from_iter((0..new.nodes().len() as u32).map(|node| after.is_down(node)));
        for (node, &same) in (0..).zip(&in_new) {
            same.inspect(|&same| is_down_in_new[same as usize] |= before.is_down(node));
        }

        let mut plan = Self {
            make: Vec::new(),
            drop: Vec::new(),
            first_changes: 0,
            without_source: 0,
            without_target: 0,
            losing_last_live_copy: Vec::new(),
            pins_to_keep: Vec::new(),
        };
        let mut reads = vec![0u32; old_places.len()];
        for ((old_row, new_row), shard) in before.table.shards().zip(after.table.shards()).zip(0..)
        {
            plan.first_changes += u32::from(in_new[old_row[0] as usize] != Some(new_row[0]));
            if new_row.iter().all(|&node| is_down_in_new[node as usize])
                && !old_row.iter().all(|&node| is_down(node))
            {
                memory::push(&mut plan.losing_last_live_copy, shard)?;
            }
            let stays =
                |node: u32| in_new[node as usize].is_some_and(|node| new_row.contains(&node));
            let mut leaving = old_row.iter().copied().filter(|&node| !stays(node));
            for node in leaving.clone() {
                let node = old_places[node as usize].clone();
                memory::push(&mut plan.drop, DroppedCopy { shard, node })?;
            }
            let is_old = |node: u32| {
                old_row
                    .iter()
                    .any(|&old| in_new[old as usize] == Some(node))
            };
            for &to in new_row.iter().filter(|&&node| !is_old(node)) {
                let replaced = leaving.next();
                let rank =
                    |&node: &u32| (is_down(node), Some(node) != replaced, reads[node as usize]);
                let from = old_row
                    .iter()
                    .copied()
                    .min_by_key(rank)
                    .expect("a row has an owner");
                reads[from as usize] += 1;
                plan.without_source += u64::from(is_down(from));
                plan.without_target += u64::from(is_down_in_new[to as usize]);
                let (from, to) = (
                    old_places[from as usize].clone(),
                    new_places[to as usize].clone(),
                );
                memory::push(&mut plan.make, NewCopy { shard, from, to })?;
            }
        }
        for (pin, entry) in new_fields.pins.iter().zip(after.pinned_entries()) {
            let shard = new.shard_of_entry(entry);
            let mut old_owners = before
                .owners(shard)
                .iter()
                .filter_map(|&node| in_new[node as usize]);
            let drops_shard = |node| !after.owners(shard).contains(&node);
            if old_owners.any(|node| drops_shard(node) && after.owners(entry).contains(&node)) {
                memory::push(&mut plan.pins_to_keep, memory::copy_text(&pin.key)?)?;
            }
        }
        Ok(Some(plan))
    }
}
