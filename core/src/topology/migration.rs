//! Reads and writes what a cluster's document has around its topologies.

use std::fmt;

use serde::de::{Deserializer, MapAccess, Visitor};
use serde::ser::{Error as _, Serialize, SerializeMap, Serializer};
use serde_json::value::RawValue;

use super::json::{Path, Value};
use super::parse::{epoch, homes, is_migration, version};
use crate::error::memory;
use crate::{Error, Result};

const MIGRATION_FIELDS: &[&str] = &[
    "$schema", "version", "epoch", "fenced", "phase", "from", "to", "moved",
];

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
    /// Each key has one home, which changes when its old home hands over.
    Handoff,
}

impl Phase {
    /// The name that a document and every language use.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Steady => "steady",
            Self::Copy => "copy",
            Self::Switch => "switch",
            Self::Handoff => "handoff",
        }
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// A document, with each topology as JSON.
pub(crate) struct Outline<Json> {
    pub(crate) epoch: u64,
    pub(crate) is_fenced: bool,
    pub(crate) was_cancelled: bool,
    pub(crate) phase: Phase,
    /// The only topology, if there is no migration.
    pub(crate) from: Json,
    pub(crate) to: Option<Json>,
    pub(crate) moved: Vec<String>,
}

pub(crate) fn outline(json: &[u8]) -> Result<Outline<String>> {
    let document = Value::parse(json, Path::Topology)?;
    if is_migration(document) {
        return migration(document).map_err(|error| error.within("in a migration"));
    }
    let mut found_epoch = 0;
    document.if_field("epoch", |value| epoch(value).map(|read| found_epoch = read))?;
    let flag = |name| {
        let mut is_set = false;
        let read = document.if_field(name, |value| value.boolean().map(|read| is_set = read));
        read.map(|()| is_set)
    };
    Ok(Outline {
        epoch: found_epoch,
        is_fenced: flag("fenced")?,
        was_cancelled: flag("cancelled")?,
        phase: Phase::Steady,
        from: memory::copy_text(document.raw)?,
        to: None,
        moved: Vec::new(),
    })
}

fn migration(document: Value<'_>) -> Result<Outline<String>> {
    let (mut found_epoch, mut fenced, mut found_phase) = (0, None, None);
    let (mut from, mut to, mut moved) = (None, None, None);
    document.for_each_field(MIGRATION_FIELDS, |field, value| {
        match field {
            "$schema" => drop(value.text()?),
            "version" => version(value)?,
            "epoch" => found_epoch = epoch(value)?,
            "fenced" => fenced = Some(value.boolean()?),
            "phase" => found_phase = Some(phase(value)?),
            "from" => from = Some(memory::copy_text(value.raw)?),
            "to" => to = Some(memory::copy_text(value.raw)?),
            "moved" => moved = Some(homes(value)?),
            _ => unreachable!("{field} is in MIGRATION_FIELDS"),
        }
        Ok(())
    })?;
    let missing = |field| Error::topology(format_args!("{field} is missing"));
    let phase = found_phase.ok_or_else(|| missing("phase"))?;
    let from = from.ok_or_else(|| missing("from"))?;
    let to = to.ok_or_else(|| missing("to"))?;
    let is_fenced = phase == Phase::Handoff;
    if fenced == Some(!is_fenced) {
        let rule = format_args!("{is_fenced} in the {phase} phase");
        return Err(Error::must_be("fenced", rule, !is_fenced));
    }
    let moved = match (moved, is_fenced) {
        (None, true) => return Err(missing("moved")),
        (Some(_), false) => return Err(Error::topology("only a handoff has moved")),
        (moved, _) => moved.unwrap_or_default(),
    };
    Ok(Outline {
        epoch: found_epoch,
        is_fenced,
        was_cancelled: false,
        phase,
        from,
        to: Some(to),
        moved,
    })
}

fn phase(value: Value<'_>) -> Result<Phase> {
    let name = value.text().ok();
    let mut phases = [Phase::Copy, Phase::Switch, Phase::Handoff].into_iter();
    let found = phases.find(|phase| Some(phase.name()) == name.as_deref());
    found.ok_or_else(|| value.must_be(r#""copy", "switch" or "handoff""#))
}

/// The topologies keep their own spelling, so that canonical JSON stays canonical.
impl Serialize for Outline<&str> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("epoch", &self.epoch)?;
        let Some(to) = self.to else {
            let flags = [
                ("fenced", self.is_fenced),
                ("cancelled", self.was_cancelled),
            ];
            for (name, _) in flags.iter().filter(|(_, is_set)| *is_set) {
                map.serialize_entry(name, &true)?;
            }
            let fields = serde_json::Deserializer::from_str(self.from).deserialize_map(RawFields);
            for (name, value) in fields.map_err(S::Error::custom)? {
                map.serialize_entry(name, value)?;
            }
            return map.end();
        };
        map.serialize_entry("phase", self.phase.name())?;
        for (name, json) in [("from", self.from), ("to", to)] {
            let topology: &RawValue = serde_json::from_str(json).map_err(S::Error::custom)?;
            map.serialize_entry(name, topology)?;
        }
        if self.is_fenced {
            map.serialize_entry("moved", &self.moved)?;
        }
        map.end()
    }
}

/// Gives an object's fields in their order, which serde_json's own map does not keep.
struct RawFields;

impl<'de> Visitor<'de> for RawFields {
    type Value = Vec<(&'de str, &'de RawValue)>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| fields.next_entry().transpose()).collect()
    }
}
