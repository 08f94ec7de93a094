//! All that would stop a move between these databases, found before it begins.

use super::catalog::{Catalog, Column, Table, Treatment};
use super::session::identifier;
use super::{Postgres, compare, references, sequences, triggers};
use crate::error::{Error, Kind, Result, refuse};
use crate::store::Role;

/// For these, two values are equal exactly when their text is, and that text is the services' key.
const KEY_TYPES: [&str; 6] = [
    "smallint",
    "integer",
    "bigint",
    "uuid",
    "text",
    "character varying",
];

pub async fn check(homes: &[(&Postgres, Role)]) -> Result<()> {
    let (model, _) = homes[0];
    for &(home, role) in homes {
        let catalog = home.catalog();
        let mut problems = server_problems(home).await?;
        if catalog.scope.pattern.is_some() {
            refuse!(
                "--match is for Redis; name PostgreSQL's tables with --key, --shared and --ignore"
            );
        }
        if role == Role::Unfenced {
            problems.extend(unknown_names(home, homes).await?);
        }
        problems.extend(differences(&catalog, &model.catalog(), model.home()));
        for table in &catalog.tables {
            problems.extend(table_problems(table, &catalog));
            if role == Role::Serving && !triggers::is_current(table) {
                let name = &table.name;
                problems.push(format!(
                    "{name} is new or changed, so it lacks its trigger; run init again"
                ));
            }
        }
        let foreign = catalog
            .covered_sequences()
            .filter(|sequence| !sequence.is_owned);
        problems.extend(foreign.map(|sequence| not_owned(&sequence.name)));
        if problems.is_empty() && role != Role::Joining {
            for (table, _) in catalog.keyed() {
                problems.extend(references::between_keys(home, table, &table.rows()).await?);
            }
        }
        if !problems.is_empty() {
            let message = format_args!(
                "{} cannot take part in a move until this is mended:",
                home.home()
            );
            return Err(Error::refused(message).with_details(problems));
        }
    }
    let serving = homes.iter().filter(|(_, role)| *role != Role::Joining);
    for (home, _) in serving.skip(1) {
        compare::require_equal_shared_tables(model, home).await?;
    }
    sequences::require_apart(homes).await
}

async fn server_problems(home: &Postgres) -> Result<Vec<String>> {
    let requirements = [
        (
            "current_setting('server_version_num')::int >= 130000",
            "it needs PostgreSQL 13 or later",
        ),
        (
            "current_setting('transaction_read_only') = 'off'",
            "it is a replica, or read-only; give the primary's address",
        ),
        (
            "has_database_privilege(current_database(), 'CREATE')",
            "the mover's role needs the right to CREATE in the database",
        ),
        (
            "NOT EXISTS (SELECT FROM pg_namespace WHERE nspname = 'shardwise' AND NOT pg_has_role(nspowner, 'USAGE'))",
            "the mover's role must own the schema shardwise, or be a member of its owner",
        ),
    ];
    let mut problems = Vec::new();
    for (condition, problem) in requirements {
        if !home.writer.is_true(condition).await? {
            problems.push(problem.to_owned());
        }
    }
    match home
        .writer
        .run("SELECT set_config('session_replication_role', 'replica', true)")
        .await
    {
        Err(error) if error.kind == Kind::Refused => problems.push(
            "the mover's role may not set session_replication_role; use a superuser, or from \
             PostgreSQL 15: GRANT SET ON PARAMETER session_replication_role TO the role"
                .into(),
        ),
        other => other?,
    }
    Ok(problems)
}

/// The names on the command line that match nothing. A stored one may be of a table that is gone.
async fn unknown_names(home: &Postgres, homes: &[(&Postgres, Role)]) -> Result<Vec<String>> {
    let catalog = home.catalog();
    let stored = home.read_fence().await?.map(|stored| stored.record.scope);
    let (stored, scope) = (stored.unwrap_or_default(), &catalog.scope);
    if scope.keys.is_empty() {
        return Ok(vec![
            "name the column that holds the key, as in --key tenant_id".into(),
        ]);
    }
    let is_known = |name: &String| {
        let is_meant = |table: &Table| {
            table.is_called(name) || table.column(name).or(table.column_called(name)).is_some()
        };
        stored.keys.contains(name)
            || stored.shared.contains(name)
            || catalog.tables.iter().any(is_meant)
    };
    // An ignored table may well exist in only some of the homes.
    let is_anywhere = |name: &String| {
        let mut catalogs = homes.iter().map(|(home, _)| home.catalog());
        stored.ignored.contains(name)
            || catalogs.any(|catalog| catalog.tables.iter().any(|table| table.is_called(name)))
    };
    let covered = scope.keys.iter().chain(&scope.shared);
    Ok((covered.filter(|name| !is_known(name)))
        .chain(scope.ignored.iter().filter(|name| !is_anywhere(name)))
        .map(|name| format!("there is no table or column {}", identifier(name)))
        .collect())
}

fn differences(catalog: &Catalog, model: &Catalog, model_home: &str) -> Vec<String> {
    const MOST_SHOWN: usize = 5;
    let (own, theirs) = (catalog.shape(), model.shape());
    let missing = theirs
        .iter()
        .filter(|fact| !own.contains(fact))
        .take(MOST_SHOWN);
    let extra = own
        .iter()
        .filter(|fact| !theirs.contains(fact))
        .take(MOST_SHOWN);
    let missing = missing.map(|fact| format!("it lacks {fact}, which {model_home} has"));
    missing
        .chain(extra.map(|fact| format!("it has {fact}, which {model_home} lacks")))
        .collect()
}

fn not_owned(name: &str) -> String {
    format!("the mover's role must own {name}, or be a member of its owner")
}

fn table_problems(table: &Table, catalog: &Catalog) -> Vec<String> {
    let name = &table.name;
    if let Treatment::Undecided(reason) = table.treatment {
        return vec![format!(
            "{name} {reason}; give init one of --key TABLE.COLUMN, --shared and --ignore for it"
        )];
    }
    let foreign_keys = table.foreign_keys.iter();
    let mut problems: Vec<_> = foreign_keys
        .filter_map(|key| references::between_tables(table, key, catalog))
        .collect();
    if table.is_ignored() {
        return problems;
    }
    if !table.is_owned {
        problems.push(not_owned(name));
    }
    if table.hides_rows {
        problems.push(format!(
            "row-level security would hide rows of {name}; use a role with BYPASSRLS"
        ));
    }
    for hook in &table.replica_hooks {
        problems.push(format!(
            "the trigger or rule {hook} on {name} is enabled ALWAYS or REPLICA, so it would run for \
             copies; enable it plainly"
        ));
    }
    for column in table
        .columns
        .iter()
        .filter(|column| column.base_type.trim_end_matches("[]") == "oid")
    {
        let column = &column.name;
        problems.push(format!(
            "{name}.{column} refers to large objects, which do not move; use bytea"
        ));
    }
    if let Some(key) = table.key() {
        problems.extend(key_problems(table, key));
    }
    problems
}

fn key_problems(table: &Table, key: &Column) -> Vec<String> {
    let (name, mut problems) = (&table.name, Vec::new());
    if table.primary_key.is_empty() {
        problems.push(format!(
            "{name} has no primary key; add one, or leave the table out with --ignore"
        ));
    }
    if !KEY_TYPES.contains(&&*key.base_type) || !key.is_exact {
        problems.push(format!(
            "the key column {name}.{} is of type {}{}; it must be an integer, uuid, text or varchar \
             whose equal values are spelled alike",
            key.name,
            key.r#type,
            if key.is_exact { "" } else { ", with a nondeterministic collation" }
        ));
    }
    for index in &table.unique_indexes {
        if index.is_deferrable && !index.columns.contains(&key.name) {
            problems.push(format!(
                "the unique index {} is deferrable, so a copy that collides would go unnoticed; make \
                 it NOT DEFERRABLE, or add the key column to it",
                index.name
            ));
        }
    }
    problems
}
