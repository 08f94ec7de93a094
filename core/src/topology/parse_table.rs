//! Reads a table's rows, and names the row that is wrong.

use std::collections::HashMap;

use super::table::{Table, check_shard_count, lacks_members, range};
use crate::error::limits::MAX_OWNERS;
use crate::error::memory;
use crate::error::quoting::quoted;
use crate::topology::fields::Fields;
use crate::topology::json::Value;
use crate::{Error, Result};

const NO_ROW: u32 = u32::MAX;

/// Takes the other fields, which say what shards and nodes there are.
pub(super) fn table(list: Value<'_>, fields: &Fields) -> Result<Table> {
    let (Some(shard_count), Some(nodes)) = (fields.shards, &fields.nodes) else {
        return Err(lacks_members());
    };
    check_shard_count(shard_count)?;
    let mut reader = Reader {
        fields,
        indexes: fields.shards_by_name()?,
        row_of_shard: memory::zeroed(shard_count as usize)?,
        row_starts: vec![0],
        owners: Vec::new(),
    };
    reader.row_of_shard.fill(NO_ROW);
    list.for_each_item(|row| reader.read_row(row))?;
    if let Some(shard) = reader.row_of_shard.iter().position(|&row| row == NO_ROW) {
        return Err(Error::topology(format_args!(
            "table: shard {shard} is in no row"
        )));
    }
    let starts = &reader.row_starts;
    let row = |&row: &u32| &reader.owners[starts[row as usize]..starts[row as usize + 1]];
    Table::new(nodes, reader.row_of_shard.iter().map(row))
}

/// Holds the rows as they are given. Each row takes at least one shard, so there are never more
/// rows than shards.
struct Reader<'a> {
    fields: &'a Fields,
    indexes: HashMap<&'a str, u32>,
    row_of_shard: Vec<u32>,
    row_starts: Vec<usize>,
    owners: Vec<u32>,
}

impl Reader<'_> {
    fn read_row(&mut self, row: Value<'_>) -> Result<()> {
        let mut missing = vec!["shards", "nodes"];
        row.for_each_field(&["shards", "nodes"], |field, value| {
            missing.retain(|&name| name != field);
            match field {
                "shards" => self.read_shards(value),
                _ => self.read_owners(value),
            }
        })?;
        match missing.first() {
            Some(field) => Err(Error::topology(format_args!(
                "{}.{field} is missing",
                row.path
            ))),
            None => memory::push(&mut self.row_starts, self.owners.len()),
        }
    }

    fn read_shards(&mut self, value: Value<'_>) -> Result<()> {
        // Not `Value::text`, which stops at the length of a name.
        let text: String = serde_json::from_str(value.raw)
            .map_err(|_| value.must_be(r#"text with ranges, such as "0-99,200""#))?;
        let refusal = |fault| Error::topology(format_args!("{}: {fault}", value.path));
        let row = self.row_starts.len() as u32 - 1;
        for part in text.split(',') {
            for shard in range(part, self.row_of_shard.len() as u32).map_err(refusal)? {
                match std::mem::replace(&mut self.row_of_shard[shard as usize], row) {
                    NO_ROW => {}
                    other => {
                        let fault = format!("shard {shard} is already in table[{other}]");
                        return Err(refusal(fault));
                    }
                }
            }
        }
        Ok(())
    }

    fn read_owners(&mut self, list: Value<'_>) -> Result<()> {
        let (start, path) = (self.owners.len(), list.path);
        list.for_each_item(|item| {
            if self.owners.len() - start == MAX_OWNERS {
                return Err(Error::limit(format_args!(
                    "{path} is over the limit of {MAX_OWNERS} owners"
                )));
            }
            let name = item.text()?;
            let Some(&owner) = self.indexes.get(&*name) else {
                return Err(self.fields.unknown_node(&path.to_string(), &name));
            };
            if self.owners[start..].contains(&owner) {
                return Err(Error::topology(format_args!(
                    "{path}: {} is repeated",
                    quoted(&name)
                )));
            }
            memory::push(&mut self.owners, owner)
        })?;
        match self.owners.len() > start {
            true => Ok(()),
            false => Err(list.must_be("a list of at least one owner")),
        }
    }
}
