//! A document as people review it: a line for each node and row, so that a small move is a small diff.

use super::json::{Path, Value};
use crate::Result;
use crate::error::limits::MAX_JSON_BYTES;
use crate::error::quoting::escaped_json;

/// Lays out the canonical JSON of a topology, or of a cluster's document, for a file. It keeps the
/// `$schema` of the `old` text that it replaces, which a router drops.
pub fn reviewable(canonical: &str, old: &[u8]) -> Result<String> {
    let document = Value::parse(canonical.as_bytes(), Path::Topology)?;
    let levels = 2 + usize::from(document.has_field(|name| name == "phase"));
    let mut fields = Vec::new();
    if let Ok(old) = Value::parse(old, Path::Topology) {
        old.if_field("$schema", |schema| {
            fields.push(format!(r#""$schema": {}"#, schema.raw));
            Ok(())
        })?;
    }
    fields.extend(children(document, 0, levels)?);
    let text = escaped_json(&format!("{{{}}}\n", joined(&fields, 0, levels))).into_owned();
    // The canonical form is within the limit, so the file can always be read back.
    let fits = text.len() <= MAX_JSON_BYTES;
    Ok(if fits { text } else { canonical.into() })
}

/// The items or fields of a value that lies inside `depth` others. Each gets its own line in the
/// outermost `levels` of them.
fn children(parent: Value<'_>, depth: usize, levels: usize) -> Result<Vec<String>> {
    let mut written = Vec::new();
    parent.for_each_child(&mut |name, raw| {
        let child = Value { raw, ..parent };
        let inside =
            || children(child, depth + 1, levels).map(|all| joined(&all, depth + 1, levels));
        let text = match (child.is_object(), child.is_list()) {
            (true, _) => format!("{{{}}}", inside()?),
            (_, true) => format!("[{}]", inside()?),
            _ => raw.into(),
        };
        written.push(if name.is_empty() {
            text
        } else {
            format!("{name}: {text}")
        });
        Ok(())
    })?;
    Ok(written)
}

fn joined(children: &[String], depth: usize, levels: usize) -> String {
    if depth >= levels || children.is_empty() {
        return children.join(", ");
    }
    let outer = format!("\n{}", "  ".repeat(depth));
    format!("{outer}  {}{outer}", children.join(&format!(",{outer}  ")))
}
