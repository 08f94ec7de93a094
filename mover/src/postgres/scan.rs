//! Reading the rows of chosen keys, as lines of `COPY`.
//!
//! A database cannot tell where a key belongs, so the mover picks each row by its key. Where a table
//! has few keys, it picks among those first, and the other rows never leave the server.

use std::pin::Pin;

use bytes::Bytes;
use futures_util::StreamExt;
use tokio_postgres::CopyOutStream;

use super::Postgres;
use super::catalog::{Column, Table};
use super::session::{Session, identifier, literal};
use crate::error::{Result, refuse};
use crate::store::Keys;

const MOST_LISTED_KEYS: usize = 50_000;

/// Gives the place of the home that a key's rows are for, or `None` to pass them over.
pub type Picker<'a> = &'a dyn Fn(&[u8]) -> Option<usize>;

/// The answer to a query whose first column is a key.
pub struct Lines<'a> {
    session: &'a Session,
    stream: Option<Pin<Box<CopyOutStream>>>,
    pick: Picker<'a>,
    /// The last key as `COPY` wrote it. The rows of a key often come together.
    field: Option<Vec<u8>>,
    key: Vec<u8>,
    picked: Option<usize>,
    pub has_met_null: bool,
}

pub struct Line<'a> {
    pub key: &'a [u8],
    pub place: usize,
    /// The other columns, with the line's end.
    pub rest: Bytes,
}

impl<'a> Lines<'a> {
    /// With no query, there are no lines.
    pub async fn new(session: &'a Session, query: Option<&str>, pick: Picker<'a>) -> Result<Self> {
        let mut stream = None;
        if let Some(query) = query {
            let opened = session
                .client
                .copy_out(&format!("COPY ({query}) TO STDOUT"))
                .await;
            stream = Some(Box::pin(session.checked(opened)?));
        }
        Ok(Self {
            session,
            stream,
            pick,
            field: None,
            key: Vec::new(),
            picked: None,
            has_met_null: false,
        })
    }

    pub async fn next(&mut self) -> Result<Option<Line<'_>>> {
        while let Some(stream) = &mut self.stream
            && let Some(line) = stream.next().await
        {
            // The server sends each row as one message.
            let mut rest = self.session.checked(line)?;
            let end = memchr::memchr2(b'\t', b'\n', &rest).expect("a row ends in a newline");
            if self.field.as_deref() != Some(&rest[..end]) {
                self.read_key(&rest[..end]);
            }
            if let Some(place) = self.picked {
                bytes::Buf::advance(&mut rest, end + 1);
                return Ok(Some(Line {
                    key: &self.key,
                    place,
                    rest,
                }));
            }
        }
        self.stream = None;
        Ok(None)
    }

    fn read_key(&mut self, field: &[u8]) {
        field.clone_into(self.field.get_or_insert_default());
        self.key.clear();
        let mut bytes = field.iter().copied();
        while let Some(byte) = bytes.next() {
            self.key
                .push(match (byte == b'\\').then(|| bytes.next()).flatten() {
                    None => byte,
                    Some(b'b') => 0x08,
                    Some(b't') => b'\t',
                    Some(b'n') => b'\n',
                    Some(b'v') => 0x0b,
                    Some(b'f') => 0x0c,
                    Some(b'r') => b'\r',
                    Some(other) => other,
                });
        }
        let is_null = field == br"\N";
        self.has_met_null |= is_null;
        self.picked = if is_null {
            None
        } else {
            (self.pick)(&self.key)
        };
    }
}

/// A table's keys, each with its number of rows.
struct KeyCounts {
    counts: Vec<(Vec<u8>, u64)>,
    has_null: bool,
}

impl Postgres {
    /// `None` if the keys are too many to list.
    async fn count_keys(&self, table: &Table, key: &Column) -> Result<Option<KeyCounts>> {
        if table.has_many_keys.get() {
            return Ok(None);
        }
        let (key, rows) = (identifier(&key.name), table.rows());
        let query = format!(
            "SELECT {key}, count(*) FROM {rows} GROUP BY 1 LIMIT {}",
            MOST_LISTED_KEYS + 1
        );
        let mut lines = Lines::new(&self.reader, Some(&query), &|_| Some(0)).await?;
        let mut counts = Vec::new();
        while let Some(line) = lines.next().await? {
            let count = String::from_utf8_lossy(&line.rest).trim_end().parse();
            counts.push((line.key.to_vec(), count.expect("count(*) is a number")));
        }
        table.has_many_keys.set(counts.len() >= MOST_LISTED_KEYS);
        let has_null = lines.has_met_null;
        Ok((!table.has_many_keys.get()).then_some(KeyCounts { counts, has_null }))
    }

    pub(super) async fn visit_keys(&self, visit: &mut dyn FnMut(&[u8], u64)) -> Result<()> {
        for (table, key) in self.catalog().keyed() {
            let has_null = match self.count_keys(table, key).await? {
                Some(KeyCounts { counts, has_null }) => {
                    counts.iter().for_each(|(key, rows)| visit(key, *rows));
                    has_null
                }
                None => {
                    let query = format!("SELECT {} FROM {}", identifier(&key.name), table.rows());
                    let mut lines = Lines::new(&self.reader, Some(&query), &|_| Some(0)).await?;
                    while let Some(line) = lines.next().await? {
                        visit(line.key, 1);
                    }
                    lines.has_met_null
                }
            };
            if has_null {
                refuse!(
                    "{}: {}.{} is null in some rows, which then belong to no home; give them a key",
                    self.home(),
                    table.name,
                    key.name
                );
            }
        }
        Ok(())
    }

    /// The `columns` of the rows that `pick` takes.
    pub(super) async fn scan<'a>(
        &'a self,
        table: &Table,
        columns: &str,
        keys: Keys<'_>,
        pick: Picker<'a>,
    ) -> Result<Lines<'a>> {
        let key = table.key().expect("only a keyed table is scanned");
        let name = identifier(&key.name);
        let everything = format!("SELECT {name}, {columns} FROM {}", table.rows());
        let (mut listed, is_every_key) = match keys {
            Keys::Listed(keys) => (keys.to_vec(), false),
            Keys::All => match self.count_keys(table, key).await? {
                Some(found) => (found.counts.into_iter().map(|(key, _)| key).collect(), true),
                None => return Lines::new(&self.reader, Some(&everything), pick).await,
            },
        };
        let count = listed.len();
        listed.retain(|text| pick(text).is_some() && key.can_hold(text));
        let query = match listed.len() {
            0 => None,
            picked if picked == count && is_every_key => Some(everything),
            _ => {
                let texts: Vec<_> = listed
                    .iter()
                    .map(|text| literal(&String::from_utf8_lossy(text)))
                    .collect();
                let (texts, kind) = (texts.join(","), &key.base_type);
                Some(format!(
                    "{everything} WHERE {name} IN (SELECT unnest(ARRAY[{texts}]::{kind}[]))"
                ))
            }
        };
        Lines::new(&self.reader, query.as_deref(), pick).await
    }
}

impl Column {
    /// Whether the text is a value of this key column. It may come from a table of another type.
    fn can_hold(&self, key: &[u8]) -> bool {
        let text = String::from_utf8_lossy(key);
        match &*self.base_type {
            "smallint" => text.parse::<i16>().is_ok(),
            "integer" => text.parse::<i32>().is_ok(),
            "bigint" => text.parse::<i64>().is_ok(),
            "uuid" => uuid::Uuid::try_parse(&text).is_ok(),
            _ => true,
        }
    }
}
