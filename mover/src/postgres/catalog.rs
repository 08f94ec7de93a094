//! A database's tables and sequences, and what the scope says to do with each.

use std::cell::Cell;

use serde::Deserialize;

use super::Postgres;
use super::session::identifier;
use crate::error::{Error, Result};
use crate::record::Scope;

#[derive(Default, Deserialize)]
pub struct Catalog {
    pub tables: Vec<Table>,
    pub sequences: Vec<Sequence>,
    #[serde(skip)]
    pub scope: Scope,
}

#[derive(Deserialize)]
pub struct Table {
    /// As SQL writes it, with its schema.
    pub name: String,
    /// What the command line may call it.
    labels: Vec<String>,
    /// The object ids of the table and its partitions.
    parts: Vec<u32>,
    is_partitioned: bool,
    pub is_owned: bool,
    pub hides_rows: bool,
    /// In the order of their names, which is the same in every home.
    pub columns: Vec<Column>,
    pub primary_key: Vec<String>,
    pub unique_indexes: Vec<UniqueIndex>,
    pub foreign_keys: Vec<ForeignKey>,
    /// The user's triggers and rules that would run for the mover's writes.
    pub replica_hooks: Vec<String>,
    pub trigger: Option<Trigger>,
    #[serde(skip)]
    pub treatment: Treatment,
    /// Set once it is known that its keys are too many to list.
    #[serde(skip)]
    pub has_many_keys: Cell<bool>,
}

#[derive(Clone, Deserialize)]
pub struct Column {
    pub name: String,
    pub r#type: String,
    /// The type under a domain, with no length.
    pub base_type: String,
    pub is_generated: bool,
    /// Whether equal values have equal text, which a case-blind collation prevents.
    pub is_exact: bool,
    pub sequences: Vec<String>,
}

#[derive(Deserialize)]
pub struct UniqueIndex {
    pub name: String,
    pub is_deferrable: bool,
    pub columns: Vec<String>,
}

#[derive(Deserialize)]
pub struct ForeignKey {
    pub name: String,
    pub parent: String,
    /// Each column, with the parent's column that it refers to.
    pub columns: Vec<(String, String)>,
}

#[derive(Deserialize)]
pub struct Trigger {
    pub function: String,
    pub body: String,
    pub always_fires: bool,
}

#[derive(Deserialize)]
pub struct Sequence {
    pub name: String,
    pub is_owned: bool,
    pub increment: i64,
    pub min: i64,
    pub max: i64,
    pub cache: i64,
    pub cycles: bool,
}

#[derive(Default)]
pub enum Treatment {
    /// Its rows move by this column.
    Keyed(Column),
    Shared,
    #[default]
    Ignored,
    /// The scope does not say, for this reason.
    Undecided(&'static str),
}

impl Table {
    pub fn key(&self) -> Option<&Column> {
        match &self.treatment {
            Treatment::Keyed(key) => Some(key),
            _ => None,
        }
    }

    pub fn is_shared(&self) -> bool {
        matches!(self.treatment, Treatment::Shared)
    }

    pub fn is_ignored(&self) -> bool {
        matches!(self.treatment, Treatment::Ignored)
    }

    /// For a `FROM`. It takes in partitions, and leaves out tables that inherit from this one.
    pub fn rows(&self) -> String {
        let only = if self.is_partitioned { "" } else { "ONLY " };
        format!("{only}{}", self.name)
    }

    /// The columns that are copied. The new home computes the generated ones itself.
    pub fn stored_columns(&self) -> String {
        let stored = self.columns.iter().filter(|column| !column.is_generated);
        let names: Vec<_> = stored.map(|column| identifier(&column.name)).collect();
        names.join(", ")
    }

    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    /// What must be the same in every home, a line for each fact.
    pub fn shape(&self) -> Vec<String> {
        let describe = |column: &Column| {
            let generated = if column.is_generated {
                "generated "
            } else {
                ""
            };
            let name = identifier(&column.name);
            format!(
                "the {generated}column {name} of type {} in {}",
                column.r#type, self.name
            )
        };
        let table = format!("the table {}", self.name);
        let key = format!(
            "the primary key ({}) of {}",
            self.primary_key.join(", "),
            self.name
        );
        [table]
            .into_iter()
            .chain(self.columns.iter().map(describe))
            .chain([key])
            .collect()
    }

    pub fn is_called(&self, name: &str) -> bool {
        self.labels.iter().any(|label| label == name)
    }

    /// The column that a `--key` of the form `table.column` names in this table.
    pub fn column_called(&self, key: &str) -> Option<&Column> {
        let mut rests = self
            .labels
            .iter()
            .filter_map(|label| key.strip_prefix(label));
        rests.find_map(|rest| self.column(rest.strip_prefix('.')?))
    }

    fn treatment_in(&self, scope: &Scope) -> Treatment {
        let is_among = |names: &[String]| names.iter().any(|name| self.is_called(name));
        let own = scope.keys.iter().find_map(|key| self.column_called(key));
        let mut common = scope.keys.iter().filter_map(|key| self.column(key));
        match (is_among(&scope.ignored), is_among(&scope.shared), own) {
            (true, false, None) => Treatment::Ignored,
            (false, true, None) => Treatment::Shared,
            (false, false, Some(key)) => Treatment::Keyed(key.clone()),
            (false, false, None) => match (common.next(), common.next()) {
                (Some(key), None) => Treatment::Keyed(key.clone()),
                (Some(_), Some(_)) => Treatment::Undecided("has several key columns"),
                (None, _) => Treatment::Undecided("has no key column"),
            },
            _ => Treatment::Undecided("is named for two things"),
        }
    }
}

impl Catalog {
    pub fn table(&self, name: &str) -> Option<&Table> {
        self.tables.iter().find(|table| table.name == name)
    }

    /// The tables whose rows move, each with its key column.
    pub fn keyed(&self) -> impl Iterator<Item = (&Table, &Column)> {
        self.tables
            .iter()
            .filter_map(|table| Some((table, table.key()?)))
    }

    /// The tables that are not ignored.
    pub fn covered(&self) -> impl Iterator<Item = &Table> {
        self.tables.iter().filter(|table| !table.is_ignored())
    }

    /// All sequences but those that only ignored tables use.
    pub fn covered_sequences(&self) -> impl Iterator<Item = &Sequence> {
        self.sequences.iter().filter(|sequence| {
            let uses = |table: &&Table| {
                (table.columns.iter()).any(|column| column.sequences.contains(&sequence.name))
            };
            let mut users = self.tables.iter().filter(uses).peekable();
            users.peek().is_none() || users.any(|table| !table.is_ignored())
        })
    }

    pub fn shape(&self) -> Vec<String> {
        let sequences = self
            .covered_sequences()
            .map(|sequence| format!("the sequence {}", sequence.name));
        self.covered()
            .flat_map(Table::shape)
            .chain(sequences)
            .collect()
    }

    /// A query whose answer changes with a `TRUNCATE`, with any change to a table's columns, and when
    /// a trigger is switched off, even for a moment. No row trigger sees any of these.
    pub fn layout_query(&self) -> String {
        let ignored = self.tables.iter().filter(|table| table.is_ignored());
        let ignored: Vec<_> = ignored
            .flat_map(|table| &table.parts)
            .map(u32::to_string)
            .collect();
        format!(
            "SELECT md5(string_agg(concat_ws(' ', c.oid, relname, relfilenode,
                 ARRAY(SELECT xmin FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 ORDER BY attnum),
                 ARRAY(SELECT xmin FROM pg_trigger WHERE tgrelid = c.oid ORDER BY tgname)), ',' ORDER BY c.oid))
             FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
             WHERE relkind IN ('r', 'p') AND nspname !~ '^pg_' AND nspname <> 'information_schema'
               AND c.oid <> ALL ('{{{}}}'::oid[])",
            ignored.join(",")
        )
    }
}

impl Postgres {
    pub(super) async fn read_catalog(&self, scope: &Scope) -> Result<Catalog> {
        let json = self.reader.value(include_str!("catalog.sql")).await?;
        let mut catalog: Catalog = serde_json::from_str(&json).map_err(Error::refused)?;
        for table in &mut catalog.tables {
            table.treatment = table.treatment_in(scope);
        }
        catalog.scope = scope.clone();
        Ok(catalog)
    }
}
