//! Reads what a cluster's document has around its topologies: an epoch, and a migration's phase.

use std::fmt;

use super::json::{Path, Value};
use super::parse::version;
use crate::error::limits::MAX_EPOCH;
use crate::error::memory;
use crate::{Error, Result};

const MIGRATION_FIELDS: [&str; 6] = ["$schema", "version", "epoch", "phase", "from", "to"];

/// How far a [`Cluster`](crate::Cluster)'s migration has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// There is no migration.
    Steady,
    /// Reads go to the old owners, and writes to the old and then the new.
    Copy,
    /// Reads go to the new owners, and writes to the old and then the new.
    Switch,
}

impl Phase {
    /// The name that a document and every language use.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Steady => "steady",
            Self::Copy => "copy",
            Self::Switch => "switch",
        }
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

pub(crate) struct Outline {
    pub(crate) epoch: u64,
    /// The phase, and the JSON of `from` and of `to`.
    pub(crate) migration: Option<(Phase, String, String)>,
}

pub(crate) fn outline(json: &[u8]) -> Result<Outline> {
    let document = Value::parse(json, Path::Topology)?;
    let mut found_epoch = 0;
    if !is_migration(document) {
        document.if_field("epoch", |value| epoch(value).map(|read| found_epoch = read))?;
        return Ok(Outline {
            epoch: found_epoch,
            migration: None,
        });
    }
    let (mut found_phase, mut from, mut to) = (None, None, None);
    let read = document.for_each_field(&MIGRATION_FIELDS, |field, value| {
        match field {
            "$schema" => drop(value.text()?),
            "version" => version(value)?,
            "epoch" => found_epoch = epoch(value)?,
            "phase" => found_phase = Some(phase(value)?),
            "from" => from = Some(memory::copy_text(value.raw)?),
            _ => to = Some(memory::copy_text(value.raw)?),
        }
        Ok(())
    });
    read.map_err(|error| error.within("in a migration"))?;
    let missing = |field| Error::topology(format_args!("in a migration: {field} is missing"));
    let migration = (
        found_phase.ok_or_else(|| missing("phase"))?,
        from.ok_or_else(|| missing("from"))?,
        to.ok_or_else(|| missing("to"))?,
    );
    Ok(Outline {
        epoch: found_epoch,
        migration: Some(migration),
    })
}

pub(super) fn is_migration(document: Value<'_>) -> bool {
    document.has_field(|name| matches!(name, "phase" | "from" | "to"))
}

pub(super) fn epoch(value: Value<'_>) -> Result<u64> {
    let epoch = value.whole_number().filter(|&epoch| epoch <= MAX_EPOCH);
    epoch.ok_or_else(|| value.must_be(format_args!("a whole number from 0 to {MAX_EPOCH}")))
}

fn phase(value: Value<'_>) -> Result<Phase> {
    let name = value.text().ok();
    let mut phases = [Phase::Copy, Phase::Switch].into_iter();
    let found = phases.find(|phase| Some(phase.name()) == name.as_deref());
    found.ok_or_else(|| value.must_be(r#""copy" or "switch""#))
}
