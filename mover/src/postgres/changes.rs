//! Applying the log of changed rows to their copies.

use std::collections::BTreeMap;
use std::pin::pin;

use futures_util::StreamExt;
use tokio_postgres::types::Type;

use super::catalog::Table;
use super::scan::Lines;
use super::session::{Transaction, identifier, literal};
use super::{Postgres, references, rows};
use crate::error::{Result, refuse};
use crate::store::{Change, Meter, Transfer, Unmetered};

const WHOLE_LOG: &str = "shardwise.changes WHERE relation > ''";

/// The copies to delete from one table at one home: their keys, then each part of their ids.
type Stale = Vec<Vec<String>>;

/// With these off, the log is read through its index, which holds no trace of the entries that are
/// gone, and a join looks up each changed row.
fn set_bulk_plans(value: &str) -> String {
    let plans = ["seqscan", "bitmapscan", "hashjoin", "mergejoin"];
    plans
        .map(|plan| format!("SET LOCAL enable_{plan} TO {value};"))
        .concat()
}

impl Postgres {
    /// What is read in it, and the entries that it deletes from the log, are of one moment.
    pub(super) async fn begin_snapshot(&self) -> Result<Transaction<'_>> {
        let sql = format!(
            "BEGIN ISOLATION LEVEL REPEATABLE READ; SET LOCAL synchronous_commit = off; {}",
            self.hold()
        );
        self.reader.begin(&sql).await
    }

    /// Within a snapshot, makes the copies what their rows are in it, and counts the changed rows.
    ///
    /// All stale copies are deleted before any row is inserted, so a unique value that has gone from
    /// one row to another does not collide with itself.
    pub(super) async fn apply_changes(&self, transfer: &Transfer<'_, Self>) -> Result<u64> {
        self.reader.run(&set_bulk_plans("off")).await?;
        let catalog = self.catalog();
        let query = format!(
            "SELECT relation, key, id, bool_or(is_write), max(outsider), count(*) FROM {WHOLE_LOG} GROUP BY 1, 2, 3"
        );
        let entries = self
            .reader
            .client
            .query_typed_raw(&query, std::iter::empty::<(&str, Type)>());
        let mut entries = pin!(self.reader.checked(entries.await)?);
        let (mut stale, mut changed) = (BTreeMap::<(&str, usize), Stale>::new(), BTreeMap::new());
        let (mut count, mut waiting, mut written) = (0, 0, BTreeMap::new());
        while let Some(entry) = entries.next().await {
            let entry = self.reader.checked(entry)?;
            let (key, id): (&str, Vec<&str>) = (entry.get(1), entry.get(2));
            count += entry.get::<_, i64>(5) as u64;
            (transfer.notice)(Change {
                key: key.as_bytes(),
                is_write: entry.get(3),
                outsider: entry.get(4),
            });
            // An entry from before a table changed is passed over. The comparison finds its row.
            let fits =
                |table: &&Table| table.key().is_some() && table.primary_key.len() == id.len();
            let Some(table) = catalog.table(entry.get(0)).filter(fits) else {
                continue;
            };
            written.insert(&*table.name, table);
            let Some(place) = (transfer.destination)(key.as_bytes()) else {
                continue;
            };
            changed.insert(&*table.name, table);
            let arrays = stale
                .entry((&table.name, place))
                .or_insert(vec![Vec::new(); 1 + id.len()]);
            (arrays.iter_mut().zip([key].iter().chain(&id)))
                .for_each(|(array, part)| array.push(part.to_string()));
            waiting += 1;
            if waiting % Unmetered.chunk_size() == 0 {
                delete_stale(std::mem::take(&mut stale), &changed, transfer).await?;
            }
        }
        delete_stale(stale, &changed, transfer).await?;
        for table in written.values() {
            let rows = format!("({})", changed_rows(table, "*"));
            if let Some(problem) = references::between_keys(self, table, &rows).await?.first() {
                refuse!("{}: {problem}", self.home());
            }
        }
        for table in changed.values() {
            let query = changed_rows(
                table,
                &format!("{}, {}", key_of(table), table.stored_columns()),
            );
            let lines = Lines::new(&self.reader, Some(&query), transfer.destination).await?;
            rows::deliver(lines, table, transfer.homes, &Unmetered).await?;
        }
        let sql = format!("DELETE FROM {WHOLE_LOG}; {}", set_bulk_plans("DEFAULT"));
        self.reader.run(&sql).await?;
        Ok(count)
    }

    pub(super) async fn show_changes(&self, notice: &dyn Fn(Change<'_>)) -> Result<()> {
        let query = format!(
            "{} SELECT key, bool_or(is_write), max(outsider) FROM {WHOLE_LOG} GROUP BY 1",
            set_bulk_plans("off")
        );
        for entry in self.reader.rows(&query).await? {
            notice(Change {
                key: entry.get(0).unwrap_or_default().as_bytes(),
                is_write: entry.get(1) == Some("t"),
                outsider: entry.get(2),
            });
        }
        Ok(())
    }
}

/// Each column of the primary key, as SQL names it, with its type.
fn id_parts(table: &Table) -> impl Iterator<Item = (String, &str)> {
    let columns = table
        .primary_key
        .iter()
        .filter_map(|name| table.column(name));
    columns.map(|column| (identifier(&column.name), &*column.r#type))
}

fn key_of(table: &Table) -> String {
    identifier(&table.key().expect("only keyed tables are captured").name)
}

async fn delete_stale(
    stale: BTreeMap<(&str, usize), Stale>,
    tables: &BTreeMap<&str, &Table>,
    transfer: &Transfer<'_, Postgres>,
) -> Result<()> {
    for ((name, place), arrays) in stale {
        let table = tables[name];
        let (mut parameters, mut fields) = (String::from("$1"), String::from("key"));
        // The key is matched too, since another tenant's row may have the same primary key.
        let mut condition = format!("copy.{}::text = stale.key", key_of(table));
        for ((column, kind), number) in id_parts(table).zip(2..) {
            parameters += &format!(", ${number}");
            fields += &format!(", part{number}");
            condition += &format!(" AND copy.{column} = stale.part{number}::{kind}");
        }
        let sql = format!(
            "DELETE FROM {} copy USING unnest({parameters}) stale ({fields}) WHERE {condition}",
            table.rows()
        );
        transfer.homes[place].delete(&sql, &arrays).await?;
    }
    Ok(())
}

/// `OFFSET 0` keeps the planner from a join that reads the whole table, which no pause has time for.
fn changed_rows(table: &Table, columns: &str) -> String {
    let (mut parts, mut conditions) = (Vec::new(), Vec::new());
    for ((column, kind), number) in id_parts(table).zip(1..) {
        // Text keeps the collation of the log, with which the primary key could not be searched.
        parts.push(format!(
            "(id[{number}] COLLATE \"default\")::{kind} AS part{number}"
        ));
        conditions.push(format!("present.{column} = changed.part{number}"));
    }
    format!(
        "SELECT found.* FROM (SELECT DISTINCT {} FROM shardwise.changes WHERE relation = {}) changed,
           LATERAL (SELECT {columns} FROM {} present WHERE {} OFFSET 0) found",
        parts.join(", "),
        literal(&table.name),
        table.rows(),
        conditions.join(" AND ")
    )
}
