//! The `table` field: which nodes own each shard.

mod ranges;

use std::collections::HashMap;
use std::sync::Arc;

pub(crate) use ranges::Ranges;
pub(super) use ranges::range;

use super::node::Node;
use crate::error::limits::MAX_TABLE_SHARDS;
use crate::error::memory;
use crate::error::quoting::quoted;
use crate::{Error, Result};

/// Equal rows are kept once, numbered in the order of their first shards.
#[derive(Debug, PartialEq)]
pub(crate) struct Table {
    /// An owner is an index into these.
    names: Vec<String>,
    row_of_shard: Vec<u32>,
    /// Where each row starts in `owners`, and where the last one ends.
    row_starts: Vec<u32>,
    owners: Vec<u32>,
}

impl Table {
    /// Takes each shard's owners, as indexes into `nodes`.
    pub(crate) fn new<'a>(nodes: &[Node], rows: impl Iterator<Item = &'a [u32]>) -> Result<Self> {
        let mut table = Self {
            names: memory::copy_each(nodes, |node| memory::copy_text(&node.name))?,
            row_of_shard: memory::with_capacity(rows.size_hint().0)?,
            row_starts: vec![0],
            owners: Vec::new(),
        };
        let mut numbers = HashMap::new();
        let (mut last_row, mut number) = (&[][..], 0);
        for row in rows {
            if row != last_row {
                let unused = table.row_count();
                numbers.try_reserve(1)?;
                (last_row, number) = (row, *numbers.entry(row).or_insert(unused));
                if number == unused {
                    table.owners.try_reserve(row.len())?;
                    table.owners.extend(row);
                    memory::push(&mut table.row_starts, table.owners.len() as u32)?;
                }
            }
            memory::push(&mut table.row_of_shard, number)?;
        }
        Ok(table)
    }

    pub(crate) fn shard_count(&self) -> u32 {
        self.row_of_shard.len() as u32
    }

    #[inline]
    pub(crate) fn owners(&self, shard: u32) -> &[u32] {
        self.row(self.row_of_shard[shard as usize])
    }

    /// Each shard's owners.
    pub(crate) fn shards(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        self.row_of_shard.iter().map(|&number| self.row(number))
    }

    /// The length of the longest row.
    pub(crate) fn replicas(&self) -> usize {
        let lengths = (0..self.row_count()).map(|number| self.row(number).len());
        lengths.max().expect("a table has a row")
    }

    /// For each node, whether it owns any shard.
    pub(crate) fn owns_shards(&self) -> Vec<bool> {
        let mut owns = vec![false; self.names.len()];
        for &owner in &self.owners {
            owns[owner as usize] = true;
        }
        owns
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let numbers = self.row_of_shard.len() + self.row_starts.len() + self.owners.len();
        numbers * size_of::<u32>() + size_of_val(&*self.names)
    }

    fn row_count(&self) -> u32 {
        self.row_starts.len() as u32 - 1
    }

    #[inline]
    fn row(&self, number: u32) -> &[u32] {
        let [start, end] = [number, number + 1].map(|row| self.row_starts[row as usize] as usize);
        &self.owners[start..end]
    }

    /// This table with its owners numbered as in `nodes`, which may have changed and have distinct names.
    pub(super) fn fitted_to(
        self: Arc<Self>,
        shard_count: u32,
        nodes: &[Node],
    ) -> Result<Arc<Self>> {
        if shard_count != self.shard_count() {
            let rule = format_args!("{}, as in the table", self.shard_count());
            return Err(Error::must_be("shards", rule, shard_count));
        }
        if nodes.iter().map(|node| &node.name).eq(&self.names) {
            return Ok(self);
        }
        let mut indexes = HashMap::new();
        indexes.try_reserve(nodes.len())?;
        indexes.extend(nodes.iter().map(|node| node.name.as_str()).zip(0u32..));
        let indexes = memory::copy_each(&self.names, |name| Ok(indexes.get(&**name).copied()))?;
        let renumber = |&owner: &u32| {
            indexes[owner as usize].ok_or_else(|| {
                Error::topology(format_args!(
                    "nodes: {} owns shards; rebalance without it, or list it in down",
                    quoted(&self.names[owner as usize])
                ))
            })
        };
        Ok(Arc::new(Self {
            owners: memory::copy_each(&self.owners, renumber)?,
            names: memory::copy_each(nodes, |node| memory::copy_text(&node.name))?,
            row_of_shard: memory::copy_each(&self.row_of_shard, |&number| Ok(number))?,
            row_starts: memory::copy_each(&self.row_starts, |&start| Ok(start))?,
        }))
    }

    /// Each shard after its row's number, in order.
    pub(super) fn shards_by_row(&self) -> Result<Vec<(u32, u32)>> {
        let mut shards = memory::with_capacity(self.row_of_shard.len())?;
        shards.extend(self.row_of_shard.iter().copied().zip(0..));
        shards.sort_unstable();
        Ok(shards)
    }

    pub(super) fn names_in_row(&self, number: u32) -> impl Iterator<Item = &String> {
        (self.row(number).iter()).map(|&owner| &self.names[owner as usize])
    }
}

/// Refuses a count that no table may have, before memory is taken for it.
pub(crate) fn check_shard_count(count: u32) -> Result<()> {
    if count > MAX_TABLE_SHARDS {
        return Err(Error::limit(format_args!(
            "shards is over the limit of {MAX_TABLE_SHARDS} for a table; got {count}"
        )));
    }
    crate::convert::shard_count(count.into()).map(drop)
}

pub(super) fn lacks_members() -> Error {
    Error::topology("a table needs both shards and nodes")
}
