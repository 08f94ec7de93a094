//! Writing and deleting rows, in chunks that are each one transaction.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, HashSet};
use std::pin::Pin;

use bytes::{Bytes, BytesMut};
use futures_util::SinkExt;
use tokio_postgres::CopyInSink;
use tokio_postgres::types::{ToSql, Type};

use super::Postgres;
use super::catalog::Table;
use super::scan::Lines;
use super::session::{Transaction, identifier};
use crate::error::{Error, Kind, Result};
use crate::store::{Keys, Meter};

const MESSAGE_BYTES: usize = 64 << 10;
const REMOVAL_PASSES: u32 = 5;

/// A `COPY` into one table.
pub struct Load<'a> {
    home: &'a Postgres,
    // Dropped before the transaction, so that the copy has ended when that is rolled back.
    sink: Pin<Box<CopyInSink<Bytes>>>,
    transaction: Transaction<'a>,
    buffer: BytesMut,
}

impl<'a> Load<'a> {
    /// `transaction` is from [`Postgres::begin_write`].
    pub async fn begin(
        home: &'a Postgres,
        transaction: Transaction<'a>,
        table: &Table,
    ) -> Result<Self> {
        let sql = format!(
            "COPY {} ({}) FROM STDIN",
            table.name,
            table.stored_columns()
        );
        let sink = Box::pin(
            home.writer
                .checked(home.writer.client.copy_in(&sql).await)?,
        );
        Ok(Self {
            home,
            sink,
            transaction,
            buffer: BytesMut::new(),
        })
    }

    pub async fn push(&mut self, line: &[u8]) -> Result<()> {
        self.buffer.extend_from_slice(line);
        if self.buffer.len() >= MESSAGE_BYTES {
            self.flush().await?;
        }
        Ok(())
    }

    async fn flush(&mut self) -> Result<()> {
        self.home
            .writer
            .checked(self.sink.send(self.buffer.split().freeze()).await)
    }

    pub async fn commit(mut self) -> Result<()> {
        self.flush().await?;
        self.home
            .writer
            .checked(self.sink.as_mut().finish().await)?;
        self.transaction.commit().await
    }
}

/// Inserts each line into `table` at the home that was picked for it.
pub async fn deliver(
    mut lines: Lines<'_>,
    table: &Table,
    homes: &[&Postgres],
    meter: &dyn Meter,
) -> Result<()> {
    loop {
        let (mut loads, mut count) = (BTreeMap::new(), 0);
        while count < meter.chunk_size()
            && let Some(line) = lines.next().await?
        {
            let load = match loads.entry(line.place) {
                Entry::Occupied(load) => load.into_mut(),
                Entry::Vacant(slot) => {
                    let home = homes[line.place];
                    slot.insert(Load::begin(home, home.begin_write().await?, table).await?)
                }
            };
            load.push(&line.rest).await?;
            count += 1;
        }
        if count == 0 {
            return Ok(());
        }
        for load in loads.into_values() {
            load.commit().await?;
        }
        meter.advance(count as u64);
    }
}

impl Postgres {
    /// As a replica, the session runs no trigger or cascade of the user's. The commit need not wait
    /// for the disk: a crash breaks the connection, so all is compared again, and a handoff first
    /// has its recipients persist. Rows are always looked up one by one, whatever the statistics say.
    pub(super) async fn begin_write(&self) -> Result<Transaction<'_>> {
        let sql = format!(
            "BEGIN; SET LOCAL session_replication_role = replica; SET LOCAL synchronous_commit = off;
             SET LOCAL enable_seqscan = off; SET LOCAL enable_hashjoin = off; SET LOCAL enable_mergejoin = off; {}",
            self.hold()
        );
        self.writer.begin(&sql).await
    }

    /// Runs a `DELETE` whose parameters are arrays of text, and counts its rows.
    pub(super) async fn delete(&self, sql: &str, arrays: &[Vec<String>]) -> Result<u64> {
        let typed = arrays
            .iter()
            .map(|array| (array as &(dyn ToSql + Sync), Type::TEXT_ARRAY));
        let transaction = self.begin_write().await?;
        let deleted = self
            .writer
            .client
            .execute_typed(sql, &typed.collect::<Vec<_>>())
            .await;
        let deleted = self.writer.checked(deleted)?;
        transaction.commit().await?;
        Ok(deleted)
    }

    pub(super) async fn remove_rows(
        &self,
        table: &Table,
        keys: Keys<'_>,
        is_doomed: &dyn Fn(&[u8]) -> bool,
        meter: &dyn Meter,
    ) -> Result<u64> {
        let key = identifier(&table.key().expect("only keyed rows are removed").name);
        // Another row may have taken the place since the scan, so the key is matched too. IS TRUE
        // makes the keys a hash table, and not the other side of a join.
        let sql = format!(
            "DELETE FROM {} WHERE ctid = ANY ($1::tid[]) AND ({key}::text IN (SELECT unnest($2))) IS TRUE",
            table.rows()
        );
        let pick = |key: &[u8]| is_doomed(key).then_some(0);
        let mut total = 0;
        // A row that is updated meanwhile moves to another place, and the next pass finds it.
        for _ in 0..REMOVAL_PASSES {
            let mut lines = self.scan(table, "ctid", keys, &pick).await?;
            let (mut found, mut deleted) = (0, 0);
            loop {
                let (mut places, mut doomed) = (Vec::new(), HashSet::new());
                while places.len() < meter.chunk_size()
                    && let Some(line) = lines.next().await?
                {
                    places.push(String::from_utf8_lossy(line.rest.trim_ascii_end()).into_owned());
                    if !doomed.contains(line.key) {
                        doomed.insert(line.key.to_vec());
                    }
                }
                let count = places.len() as u64;
                if count == 0 {
                    break;
                }
                let doomed = doomed
                    .iter()
                    .map(|key| String::from_utf8_lossy(key).into_owned());
                deleted += self.delete(&sql, &[places, doomed.collect()]).await?;
                found += count;
                meter.advance(count);
            }
            total += deleted;
            if deleted >= found {
                return Ok(total);
            }
        }
        let message = format_args!(
            "rows of {} keep changing while they are deleted",
            table.name
        );
        Err(Error::new(Kind::Busy, message).at(self.home()))
    }
}
