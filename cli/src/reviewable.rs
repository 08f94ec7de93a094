//! A topology as people review it: a line for each node and row, so that a small move is a small diff.

use std::io::Write;

use anyhow::Result;
use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::value::{RawValue, to_raw_value};
use shardwise::internal::escaped_json;
use shardwise::limits::MAX_JSON_BYTES;

use crate::output::Output;

/// The `$schema` of a topology's JSON. A router drops it, and a rewritten file should not.
pub fn schema_of(json: &[u8]) -> Option<String> {
    #[derive(Deserialize)]
    struct SchemaField {
        #[serde(rename = "$schema")]
        schema: Option<String>,
    }
    let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
    serde_json::from_slice::<SchemaField>(json).ok()?.schema
}

/// Takes the canonical JSON of a topology, or of a cluster's document.
pub fn write(mut output: Output, canonical: &str, schema: Option<&str>) -> Result<()> {
    let mut fields: IndexMap<String, &RawValue> = serde_json::from_str(canonical)?;
    let schema = schema.map(to_raw_value).transpose()?;
    if let Some(schema) = &schema {
        fields.shift_insert(0, "$schema".into(), schema);
    }
    let levels = if fields.contains_key("phase") { 3 } else { 2 };
    let text = object(fields, 0, levels)? + "\n";
    let text = escaped_json(&text);
    // If line breaks would take the file past the size limit, the compact form is written, which is
    // always within it.
    let fits = text.len() <= MAX_JSON_BYTES;
    output.write_all(if fits { &text } else { canonical }.as_bytes())?;
    output.finish()
}

/// Writes a value that lies inside `depth` lists or objects. Each item gets its own line in the outermost
/// `levels` of them.
fn value(json: &RawValue, depth: usize, levels: usize) -> Result<String> {
    let json = json.get();
    if json.starts_with('{') {
        return object(serde_json::from_str(json)?, depth, levels);
    }
    if !json.starts_with('[') {
        return Ok(json.into());
    }
    let items: Vec<&RawValue> = serde_json::from_str(json)?;
    let items = items.iter().map(|item| value(item, depth + 1, levels));
    Ok(format!("[{}]", joined(items, depth, levels)?))
}

fn object(fields: IndexMap<String, &RawValue>, depth: usize, levels: usize) -> Result<String> {
    let field = |(name, json)| {
        let name = serde_json::to_string(&name)?;
        Ok(format!("{name}: {}", value(json, depth + 1, levels)?))
    };
    Ok(format!(
        "{{{}}}",
        joined(fields.into_iter().map(field), depth, levels)?
    ))
}

fn joined(
    items: impl Iterator<Item = Result<String>>,
    depth: usize,
    levels: usize,
) -> Result<String> {
    let items = items.collect::<Result<Vec<_>>>()?;
    if depth >= levels {
        return Ok(items.join(", "));
    }
    let outer = format!("\n{}", "  ".repeat(depth));
    let items = items.join(&format!(",{outer}  "));
    Ok(format!("{outer}  {items}{outer}"))
}
