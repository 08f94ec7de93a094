//! Reads one field of each object in JSON Lines.

use std::borrow::Cow;
use std::fmt;

use anyhow::{Result, anyhow, bail};
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;
use shardwise::{Error, convert};

use super::lines::Line;
use super::names::{find_name, quoted_list};
use super::{Batch, Columns, Encoding, Note};

pub fn read(line: Line, fields: &Columns, encoding: Encoding, batch: &mut Batch) -> Result<()> {
    if line.text.trim_ascii().is_empty() {
        batch.notes.add(Note::BlankLine, line.number);
        return Ok(());
    }
    let object: Object = serde_json::from_slice(line.text).map_err(|error| {
        let cause = error.to_string().replace("line 1 ", "");
        anyhow!("JSON Lines needs one whole object a line: {cause}")
    })?;
    let key = object.field(&fields.key)?;
    let beside = fields
        .beside
        .as_ref()
        .map(|name| object.field(name))
        .transpose()?;
    push_key(key, line, encoding, batch)?;
    let Some(json) = beside else {
        return Ok(());
    };
    let text = serde_json::from_str(json).map_or(Cow::Borrowed(json), |Text(text)| text);
    batch.push_beside(text.as_bytes(), line.number)
}

fn push_key(json: &str, line: Line, encoding: Encoding, batch: &mut Batch) -> Result<()> {
    let type_name = match json.as_bytes()[0] {
        b'"' => {
            // The syntax is checked already; only a lone surrogate can still fail.
            let Text(text) = serde_json::from_str(json).map_err(|_| Error::lone_surrogate())?;
            return batch.push(text.as_bytes(), line.number, encoding);
        }
        b'n' => "null",
        b't' | b'f' => "boolean",
        b'[' => "array",
        b'{' => "object",
        _ if json.contains(['.', 'e', 'E']) => "float",
        _ => {
            let integer = json.parse().map_err(|_| Error::integer_key_range())?;
            return Ok(batch.keys.push(convert::integer_key(integer)?)?);
        }
    };
    Err(Error::key_type(type_name).into())
}

#[derive(Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

/// An object's fields in order. Values stay as written, so a long integer keeps its digits.
#[derive(Default)]
struct Object<'a> {
    names: Vec<Cow<'a, str>>,
    values: Vec<&'a RawValue>,
}

impl<'a> Object<'a> {
    fn field(&self, name: &str) -> Result<&'a str> {
        let Some(index) = find_name(&self.names, name)? else {
            bail!(
                "no field is named {name:?}; this line has [{}]",
                quoted_list(&self.names)
            );
        };
        Ok(self.values[index].get())
    }
}

impl<'a> Deserialize<'a> for Object<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'a> Visitor<'a> for Object<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some((Text(name), value)) = map.next_entry()? {
            self.names.push(name);
            self.values.push(value);
        }
        Ok(self)
    }
}
