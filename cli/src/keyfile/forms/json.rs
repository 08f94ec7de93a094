//! Reads a key from a JSON value: the value itself, or a field of it.

use std::borrow::Cow;
use std::fmt;

use anyhow::{Result, anyhow, bail, ensure};
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;
use shardwise::Error;
use shardwise::internal::convert;

use crate::keyfile::columns::Columns;
use crate::keyfile::lines::Line;
use crate::keyfile::names::{find_name, quoted, quoted_list};
use crate::keyfile::{Batch, Note};

/// MongoDB's Extended JSON wraps the text of these types in an object.
const MONGO_WRAPPERS: [&str; 4] = ["$oid", "$numberLong", "$numberInt", "$uuid"];

/// Reads a line of JSON Lines.
pub fn read(line: Line, fields: &Columns, batch: &mut Batch) -> Result<()> {
    if line.text.trim_ascii().is_empty() {
        batch.notes.add(Note::BlankLine, line.number);
        return Ok(());
    }
    read_value(
        line.text,
        "JSON Lines needs one whole object a line",
        line.number,
        fields,
        batch,
    )
}

/// `rule` is what to say if the syntax is wrong.
pub fn read_value(
    json: &[u8],
    rule: &str,
    line: u64,
    fields: &Columns,
    batch: &mut Batch,
) -> Result<()> {
    let broken =
        |error: serde_json::Error| anyhow!("{rule}: {}", error.to_string().replace("line 1 ", ""));
    if fields.key.is_empty() || json.trim_ascii() == b"null" {
        ensure!(
            !fields.key.is_empty() || fields.beside.is_none(),
            "name the key's field with --field"
        );
        let value: &RawValue = serde_json::from_slice(json).map_err(broken)?;
        let key = key_text(value.get(), None, batch.is_hex)?;
        return batch.push_row(key.as_deref().map(str::as_bytes), None, line);
    }
    let object: Object = serde_json::from_slice(json).map_err(broken)?;
    let beside = fields
        .beside
        .as_ref()
        .map(|path| object.field(path))
        .transpose()?;
    let beside =
        beside.map(|json| serde_json::from_str(json).map_or(json.into(), |Text(text)| text));
    let text = |path: &String| key_text(object.field(path)?, Some(path), batch.is_hex);
    let key: Vec<_> = fields.key.iter().map(text).collect::<Result<_>>()?;
    batch.push_columns(
        key.iter().map(Option::as_deref),
        beside.as_deref().map(str::as_bytes),
        line,
    )
}

/// A value as a key's text in the file's encoding, or `None` for a null.
fn key_text<'a>(json: &'a str, path: Option<&str>, is_hex: bool) -> Result<Option<Cow<'a, str>>> {
    let type_name = match json.as_bytes()[0] {
        b'"' => {
            // The syntax is checked already; only a lone surrogate can still fail.
            let Text(text) = serde_json::from_str(json).map_err(|_| Error::lone_surrogate())?;
            return Ok(Some(text));
        }
        b'n' => return Ok(None),
        b't' | b'f' => "boolean",
        b'[' => "array",
        b'{' => {
            let Object { names, values } = serde_json::from_str(json)?;
            if let ([name], [value]) = (&names[..], &values[..])
                && MONGO_WRAPPERS.contains(&&**name)
                && value.get().starts_with('"')
            {
                return key_text(value.get(), path, is_hex);
            }
            let paths = names
                .iter()
                .map(|name| path.map_or(name.to_string(), |path| format!("{path}.{name}")));
            bail!(
                "{}; --field takes one of [{}]",
                Error::key_type("object"),
                quoted_list(&Vec::from_iter(paths))
            );
        }
        _ if json.contains(['.', 'e', 'E']) => "float",
        _ => {
            let integer = json.parse().map_err(|_| Error::integer_key_range())?;
            convert::integer_key(integer)?;
            let digits = if integer == 0 { "0" } else { json };
            return Ok(Some(if is_hex {
                hex::encode(digits).into()
            } else {
                digits.into()
            }));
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
    /// The field of this name, or else the one that its dots lead to. If an object on that path is
    /// null, so is the result.
    fn field(&self, path: &str) -> Result<&'a str> {
        if let Some(index) = find_name(&self.names, path)? {
            return Ok(self.values[index].get());
        }
        for (dot, _) in path.rmatch_indices('.') {
            match find_name(&self.names, &path[..dot])?.map(|index| self.values[index].get()) {
                Some("null") => return Ok("null"),
                Some(json) if json.starts_with('{') => {
                    return serde_json::from_str::<Object>(json)?.field(&path[dot + 1..]);
                }
                _ => {}
            }
        }
        bail!(
            "no field is named {}; the object has [{}]",
            quoted(path),
            quoted_list(&self.names)
        )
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
