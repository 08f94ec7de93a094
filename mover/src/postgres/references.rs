//! Foreign keys that a move would break. PostgreSQL does not check them for the mover's writes.

use super::Postgres;
use super::catalog::{Catalog, ForeignKey, Table, Treatment};
use super::session::identifier;
use crate::error::Result;

/// A row may refer only to what is sure to be in its home after any move.
pub fn between_tables(table: &Table, key: &ForeignKey, catalog: &Catalog) -> Option<String> {
    let parent = catalog.table(&key.parent)?;
    let is_safe = matches!(
        (&table.treatment, &parent.treatment),
        (_, Treatment::Shared | Treatment::Undecided(_))
            | (Treatment::Keyed(_), Treatment::Keyed(_))
            | (Treatment::Ignored, Treatment::Ignored)
    );
    let kind = |table: &Table| match table.treatment {
        Treatment::Ignored => "ignored",
        Treatment::Shared => "shared",
        _ => "keyed",
    };
    (!is_safe).then(|| {
        format!(
            "the foreign key {} goes from the {} table {} to the {} table {}, and a move would break it",
            key.name,
            kind(table),
            table.name,
            kind(parent),
            parent.name
        )
    })
}

/// Looks among `rows` of a keyed table for one that refers to a row of another key. A foreign key
/// that ties the two key columns together cannot.
pub async fn between_keys(home: &Postgres, table: &Table, rows: &str) -> Result<Vec<String>> {
    let (catalog, mut problems) = (home.catalog(), Vec::new());
    let key = table.key().expect("only a keyed table has keys");
    for reference in &table.foreign_keys {
        let parent = catalog.table(&reference.parent);
        let Some((parent, parent_key)) = parent.and_then(|parent| Some((parent, parent.key()?)))
        else {
            continue;
        };
        let tie = (key.name.clone(), parent_key.name.clone());
        if reference.columns.contains(&tie) {
            continue;
        }
        let equal = |(from, to): &(String, String)| {
            format!("c.{} = p.{}", identifier(from), identifier(to))
        };
        let join: Vec<_> = reference.columns.iter().map(equal).collect();
        let (own, other) = (identifier(&key.name), identifier(&parent_key.name));
        // An aggregate, since LIMIT would have the planner count on finding one early.
        let query = format!(
            "SELECT min(format('%L to one of the key %L', c.{own}, p.{other}))
             FROM {rows} c JOIN {} p ON {} WHERE c.{own}::text <> p.{other}::text",
            parent.rows(),
            join.join(" AND ")
        );
        let example = home.reader.value(&query).await?;
        if !example.is_empty() {
            problems.push(format!(
                "the foreign key {} of {} leads from a row of the key {example}, and a move would \
                 break it; change that row, or drop the constraint",
                reference.name, table.name
            ));
        }
    }
    Ok(problems)
}
