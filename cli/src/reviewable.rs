//! A topology as people review it: a line for each node and row, so that a small move is a small diff.

use std::io::Write;

use anyhow::Result;
use serde::Deserialize;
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
    let is_migration = canonical
        .split(',')
        .nth(1)
        .is_some_and(|field| field.starts_with(r#""phase""#));
    let mut text = laid_out(canonical, if is_migration { 3 } else { 2 });
    if let Some(schema) = schema {
        let field = format!("\n  \"$schema\": {},", serde_json::to_string(schema)?);
        text.insert_str(1, &field);
    }
    let text = escaped_json(&text);
    // If line breaks would take the file past the size limit, the compact form is written, which is
    // always within it.
    let fits = text.len() <= MAX_JSON_BYTES;
    output.write_all(if fits { &text } else { canonical }.as_bytes())?;
    output.finish()
}

/// Breaks JSON without white space into lines, this many levels deep.
fn laid_out(compact: &str, levels: usize) -> String {
    let mut text = String::new();
    let (mut depth, mut in_string, mut is_escaped) = (0, false, false);
    let break_line = |text: &mut String, depth: usize| text.extend(["\n", &"  ".repeat(depth)]);
    for character in compact.chars() {
        if in_string {
            in_string = is_escaped || character != '"';
            is_escaped = !is_escaped && character == '\\';
            text.push(character);
            continue;
        }
        if matches!(character, '}' | ']') {
            depth -= 1;
            if depth < levels {
                break_line(&mut text, depth);
            }
        }
        text.push(character);
        depth += usize::from(matches!(character, '{' | '['));
        match character {
            '"' => in_string = true,
            '{' | '[' | ',' if depth <= levels => break_line(&mut text, depth),
            ',' | ':' => text.push(' '),
            _ => {}
        }
    }
    text + "\n"
}
