//! Comparing rows with their copies by content, and copying again what differs.

use std::collections::BTreeMap;

use futures_util::future::{try_join, try_join_all};
use shardwise::xxh64;

use super::Postgres;
use super::catalog::Table;
use super::rows::{self, Load};
use super::scan::Lines;
use crate::error::{Result, refuse};
use crate::store::{Comparison, Keys, Meter, Transfer, Unmetered};

/// Keys are compared in this many groups, so that only the groups that differ are copied again.
const GROUPS: usize = 1024;

fn group_of(key: &[u8]) -> usize {
    (xxh64(key) >> 32) as usize % GROUPS
}

/// The sum of the rows' hashes in each group, which does not depend on their order.
#[derive(PartialEq, Eq)]
struct Digest([u64; GROUPS]);

const EMPTY: Digest = Digest([0; GROUPS]);

/// A digest for each place that the lines were picked for, and the number of lines.
async fn digests(
    mut lines: Lines<'_>,
    meter: &dyn Meter,
) -> Result<(BTreeMap<usize, Box<Digest>>, u64)> {
    let (mut digests, mut count, chunk) = (BTreeMap::new(), 0, meter.chunk_size() as u64);
    while let Some(line) = lines.next().await? {
        let digest = digests.entry(line.place).or_insert_with(|| Box::new(EMPTY));
        let sum = &mut digest.0[group_of(line.key)];
        *sum = sum.wrapping_add(xxh64(&line.rest[..]));
        count += 1;
        if count % chunk == 0 {
            meter.advance(chunk);
        }
    }
    if count % chunk > 0 {
        meter.advance(count % chunk);
    }
    Ok((digests, count))
}

impl Postgres {
    /// The log is applied in the snapshot that is compared, so nothing need be left out.
    pub(super) async fn compare_and_mend(
        &self,
        transfer: &Transfer<'_, Self>,
    ) -> Result<Comparison> {
        let snapshot = self.begin_snapshot().await?;
        self.apply_changes(transfer).await?;
        let mut comparison = Comparison {
            items: 0,
            differing: Vec::new(),
        };
        for (table, _) in self.catalog().keyed() {
            let (rows, unequal) = self.unequal_groups(table, transfer).await?;
            comparison.items += rows;
            if !unequal.is_empty() {
                self.copy_again(table, &unequal, transfer).await?;
                comparison.differing.push(table.name.clone());
            }
        }
        snapshot.commit().await?;
        Ok(comparison)
    }

    /// The number of rows that leave, and for each home that differs, whether each group does.
    async fn unequal_groups(
        &self,
        table: &Table,
        transfer: &Transfer<'_, Self>,
    ) -> Result<(u64, BTreeMap<usize, Vec<bool>>)> {
        let columns = &table.stored_columns();
        let own = async {
            digests(
                self.scan(table, columns, Keys::All, transfer.destination)
                    .await?,
                transfer.meter,
            )
            .await
        };
        let theirs = transfer.targets.iter().map(async |&place| {
            let pick = |key: &[u8]| (transfer.destination)(key).filter(|&to| to == place);
            let (home, catalog) = (transfer.homes[place], transfer.homes[place].catalog());
            let lines = home
                .scan(
                    catalog.table(&table.name).unwrap_or(table),
                    columns,
                    Keys::All,
                    &pick,
                )
                .await?;
            Ok((place, digests(lines, &Unmetered).await?.0.remove(&place)))
        });
        let ((own, rows), theirs) = try_join(own, try_join_all(theirs)).await?;
        let mut unequal = BTreeMap::new();
        for (place, copies) in theirs {
            let [own, copies] = [own.get(&place), copies.as_ref()]
                .map(|digest| digest.map_or(&EMPTY, |digest| digest));
            if own != copies {
                unequal.insert(
                    place,
                    own.0
                        .iter()
                        .zip(copies.0)
                        .map(|(own, copy)| *own != copy)
                        .collect(),
                );
            }
        }
        Ok((rows, unequal))
    }

    async fn copy_again(
        &self,
        table: &Table,
        unequal: &BTreeMap<usize, Vec<bool>>,
        transfer: &Transfer<'_, Self>,
    ) -> Result<()> {
        let pick = |key: &[u8]| {
            let differs = |place: &usize| {
                unequal
                    .get(place)
                    .is_some_and(|groups| groups[group_of(key)])
            };
            (transfer.destination)(key).filter(differs)
        };
        for &place in unequal.keys() {
            let (home, catalog) = (transfer.homes[place], transfer.homes[place].catalog());
            let table = catalog.table(&table.name).unwrap_or(table);
            home.remove_rows(
                table,
                Keys::All,
                &|key| pick(key) == Some(place),
                transfer.meter,
            )
            .await?;
        }
        let lines = self
            .scan(table, &table.stored_columns(), Keys::All, &pick)
            .await?;
        rows::deliver(lines, table, transfer.homes, transfer.meter).await
    }

    async fn whole_table<'a>(&'a self, table: &Table) -> Result<Lines<'a>> {
        let query = format!(
            "SELECT '', {} FROM {}",
            table.stored_columns(),
            table.rows()
        );
        Lines::new(&self.reader, Some(&query), &|_| Some(0)).await
    }
}

async fn is_equal(table: &Table, one: &Postgres, other: &Postgres) -> Result<bool> {
    let digest = async |home: &Postgres| digests(home.whole_table(table).await?, &Unmetered).await;
    let (one, other) = try_join(digest(one), digest(other)).await?;
    Ok(one == other)
}

pub async fn require_equal_shared_tables(model: &Postgres, home: &Postgres) -> Result<()> {
    for table in model
        .catalog()
        .tables
        .iter()
        .filter(|table| table.is_shared())
    {
        if !is_equal(table, model, home).await? {
            refuse!(
                "the shared table {} differs between {} and {}; make them equal. During a move, \
                 cancel it first",
                table.name,
                model.home(),
                home.home()
            );
        }
    }
    Ok(())
}

/// Makes the shared tables of a home that serves no key yet what they are in `model`.
pub async fn copy_shared_tables(model: &Postgres, home: &Postgres) -> Result<()> {
    for table in model
        .catalog()
        .tables
        .iter()
        .filter(|table| table.is_shared())
    {
        if is_equal(table, model, home).await? {
            continue;
        }
        let transaction = home.begin_write().await?;
        home.writer
            .run(&format!("DELETE FROM {}", table.rows()))
            .await?;
        let mut load = Load::begin(home, transaction, table).await?;
        let mut lines = model.whole_table(table).await?;
        while let Some(line) = lines.next().await? {
            load.push(&line.rest).await?;
        }
        load.commit().await?;
    }
    Ok(())
}
