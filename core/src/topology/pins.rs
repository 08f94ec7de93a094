//! The `pins` field: keys that go to named nodes, whatever the algorithm says.

use std::collections::HashMap;

use smallvec::SmallVec;

use super::fields::Fields;
use super::json::{Path, Value};
use crate::error::limits::{MAX_NAME_BYTES, MAX_OWNERS, MAX_PINS};
use crate::error::memory;
use crate::error::quoting::quoted;
use crate::key::KeyForm;
use crate::{Error, Result};

/// Indexes into a topology's nodes.
pub(crate) type PinOwners = SmallVec<[u32; 4]>;

/// One key, and where it lives.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pin {
    /// Written as any key is. Every key that has the same value after prefixes, hash tags and types
    /// is pinned with it.
    pub key: String,
    /// The name of its node. With a table, there may be several owners.
    pub nodes: Vec<String>,
}

impl Pin {
    pub(crate) fn new(
        key: impl Into<String>,
        nodes: impl IntoIterator<Item: Into<String>>,
    ) -> Self {
        Self {
            key: key.into(),
            nodes: nodes.into_iter().map(Into::into).collect(),
        }
    }

    pub(super) fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            key: memory::copy_text(&self.key)?,
            nodes: memory::copy_each(&self.nodes, |name| memory::copy_text(name))?,
        })
    }

    /// How a message names this entry.
    pub(crate) fn path(&self) -> String {
        Path::Pin(&self.key).to_string()
    }

    fn owners(&self, fields: &Fields, indexes: &HashMap<&str, u32>) -> Result<PinOwners> {
        let refuse = |fault: &str| Err(Error::topology(format_args!("{}{fault}", self.path())));
        match self.nodes.len() {
            0 => return refuse(" must name at least one node"),
            2.. if fields.table.is_none() => {
                return refuse(" must name one node; only a table takes a list of owners");
            }
            1..=MAX_OWNERS => {}
            _ => return Err(too_many_owners(Path::Pin(&self.key))),
        }
        let mut owners = PinOwners::new();
        for name in &self.nodes {
            let Some(&owner) = indexes.get(&**name) else {
                return Err(fields.unknown_node(&self.path(), name));
            };
            if owners.contains(&owner) {
                return refuse(&format!(": {} is repeated", quoted(name)));
            }
            owners.push(owner);
        }
        Ok(owners)
    }
}

/// A pin as lookups need it.
pub(crate) struct CheckedPin {
    /// The canonical bytes of its key.
    pub(crate) value: Vec<u8>,
    pub(crate) owners: PinOwners,
}

pub(super) fn parse(object: Value<'_>) -> Result<Vec<Pin>> {
    if !object.is_object() {
        return Err(object.must_be("a JSON object that gives each key a node"));
    }
    let mut pins = Vec::new();
    object.for_each_child(&mut |raw_key, raw| {
        if pins.len() == MAX_PINS {
            return Err(too_many_pins());
        }
        let key = Value {
            raw: raw_key,
            ..object
        }
        .text()?;
        let path = Path::Pin(&key);
        let nodes = names(Value { raw, path })?;
        memory::push(&mut pins, Pin { key, nodes })
    })?;
    Ok(pins)
}

fn names(value: Value<'_>) -> Result<Vec<String>> {
    let mut names = memory::with_capacity(1)?;
    if value.is_text() {
        names.push(value.text()?);
    } else if value.is_list() {
        value.for_each_item(|item| match names.len() {
            MAX_OWNERS => Err(too_many_owners(value.path)),
            _ => memory::push(&mut names, item.text()?),
        })?;
    } else {
        return Err(value.must_be("a node's name"));
    }
    Ok(names)
}

/// Checks the pins against the other fields, which are canonical, and gives them their one spelling
/// and order. The result is in that order too.
pub(super) fn make_canonical(fields: &mut Fields, form: &KeyForm) -> Result<Vec<CheckedPin>> {
    match fields.pins.len() {
        0 => return Ok(Vec::new()),
        1..=MAX_PINS => {}
        _ => return Err(too_many_pins()),
    }
    let given = std::mem::take(&mut fields.pins);
    let (indexes, mut pins) = (
        fields.shards_by_name()?,
        memory::with_capacity(given.len())?,
    );
    for pin in given {
        let checked = CheckedPin {
            value: value_of(&pin, form)?,
            owners: pin.owners(fields, &indexes)?,
        };
        pins.push((pin, checked));
    }
    refuse_repeats(&pins)?;
    for (pin, checked) in &mut pins {
        // With `add_prefix`, for one, the value would be another key if it were read again.
        let reads_as_itself = form.with_canonical(&checked.value, |again| again == checked.value);
        if let (Ok(true), Ok(text)) = (reads_as_itself, str::from_utf8(&checked.value))
            && text.len() <= MAX_NAME_BYTES
        {
            pin.key = memory::copy_text(text)?;
        }
    }
    pins.sort_unstable_by(|left, right| left.0.key.cmp(&right.0.key));
    let mut all = (
        memory::with_capacity(pins.len())?,
        memory::with_capacity(pins.len())?,
    );
    all.extend(pins);
    fields.pins = all.0;
    Ok(all.1)
}

fn value_of(pin: &Pin, form: &KeyForm) -> Result<Vec<u8>> {
    let key = pin.key.as_bytes();
    if key.len() > MAX_NAME_BYTES {
        return Err(Error::limit(format_args!(
            "pins has text over the limit of {MAX_NAME_BYTES} bytes for a key: {}",
            quoted(&pin.key)
        )));
    }
    // A lookup that finds a pin never hashes the key, so whatever the algorithm refuses is refused here.
    let value =
        (form.with_hashed(key, |_| ())).and_then(|()| form.with_canonical(key, memory::copy_slice));
    value.map_err(|cause| Error::topology(format_args!("{}: {cause}", pin.path())))?
}

fn refuse_repeats(pins: &[(Pin, CheckedPin)]) -> Result<()> {
    let mut seen = HashMap::new();
    seen.try_reserve(pins.len())?;
    for (pin, checked) in pins {
        let message = match seen.insert(&checked.value, pin) {
            None => continue,
            Some(earlier) if earlier.key == pin.key => format!("{} is repeated", pin.path()),
            Some(earlier) => format!(
                "{} is repeated: it is the same key as {}",
                pin.path(),
                quoted(&earlier.key)
            ),
        };
        return Err(Error::topology(message));
    }
    Ok(())
}

fn too_many_pins() -> Error {
    Error::limit(format_args!("pins is over the limit of {MAX_PINS}"))
}

fn too_many_owners(path: Path<'_>) -> Error {
    Error::limit(format_args!(
        "{path} is over the limit of {MAX_OWNERS} owners"
    ))
}
