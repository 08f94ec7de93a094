//! The JSON Schema of a topology: `schema.json`, with what each algorithm declares added to it.

use serde_json::{Value, json};

use super::declaration::{Declaration, Down, Members, Mode, Tokens, every_option};
use super::options::{COMMON_OPTIONS, Literal, MAX_LIST_ITEMS, OptionSpec, Values};
use super::weights::Weights;
use crate::error::limits::MAX_NAME_BYTES;

pub(crate) fn text(known: &[&'static Declaration]) -> String {
    let mut schema: Value =
        serde_json::from_str(include_str!("schema.json")).expect("schema.json is JSON");
    let names: Vec<_> = known.iter().map(|algorithm| algorithm.name).collect();
    schema["properties"]["algorithm"]["enum"] = json!(names);
    let options = every_option(known);
    for option in &options {
        schema["properties"][option.name] = match option.default {
            Literal::Flag(_) => json!({"type": "boolean"}),
            Literal::Count(_) => json!({"type": "integer"}),
            Literal::List(_) => json!({"type": "array"}),
            _ if matches!(option.values, Values::Choices(_)) => {
                json!({"type": ["string", "array"]})
            }
            _ => json!({"type": "string", "maxLength": MAX_NAME_BYTES}),
        };
    }
    for option in &COMMON_OPTIONS {
        schema["properties"][option.name]["description"] = json!(option.about);
    }
    let reference = |name: &str| json!({"$ref": format!("#/definitions/{name}")});
    let mut cases = vec![json!({
        "if": {"required": ["algorithm"]},
        "else": {
            "if": {"required": ["shards"]},
            "then": reference("jump"),
            "else": reference("rendezvous"),
        },
    })];
    for algorithm in known {
        schema["definitions"][algorithm.name] = of_algorithm(algorithm, &options);
        cases.push(json!({
            "if": has("algorithm", Literal::Text(algorithm.name), false),
            "then": reference(algorithm.name),
        }));
    }
    schema["allOf"] = json!(cases);
    format!("{schema:#}\n")
}

fn of_algorithm(algorithm: &Declaration, every_option: &[&OptionSpec]) -> Value {
    let mut schema = match algorithm.members {
        Members::Numbered { max } => {
            json!({"properties": {"shards": {"maximum": max}}})
        }
        Members::Slots(slots) => {
            json!({"required": ["shards"], "properties": {"shards": {"const": slots}}})
        }
        Members::Sorted | Members::Listed => json!({"properties": {"shards": false}}),
    };
    let names = every_option.iter().map(|option| option.name);
    let lacking: Vec<_> = names
        .filter(|name| algorithm.option(name).is_none())
        .collect();
    schema["propertyNames"] = json!({"not": {"pattern": format!("^({})$", lacking.join("|"))}});
    for option in algorithm.options {
        schema["properties"][option.name] = of_option(option);
    }
    // The algorithm has no say in the nodes of a table.
    let mut without_table = json!({});
    if let Members::Numbered { max } = algorithm.members {
        without_table["properties"]["nodes"]["maxItems"] = json!(max);
    }
    let node_fields = [
        ("zone", (!algorithm.takes_zones).then_some(json!(false))),
        (
            "tokens",
            match algorithm.tokens {
                Tokens::None => Some(json!(false)),
                Tokens::Unsigned => Some(json!({"items": {"minimum": 0, "pattern": "^[0-9]"}})),
                Tokens::Signed => None,
            },
        ),
    ];
    for (field, rule) in node_fields {
        if let Some(rule) = rule {
            without_table["properties"]["nodes"]["items"]["properties"][field] = rule;
        }
    }
    let mut modes = of_mode(&algorithm.mode);
    for (name, value, mode) in algorithm.other_modes.iter().rev() {
        let is_default = algorithm.option(name).map(|option| option.default) == Some(*value);
        modes = json!({"if": has(name, *value, is_default), "then": of_mode(mode), "else": modes});
    }
    without_table["allOf"] = json!([modes]);
    schema["if"] = json!({"required": ["table"]});
    schema["else"] = without_table;
    schema
}

fn of_option(option: &OptionSpec) -> Value {
    let mut schema = match option.values {
        Values::Flags(_) | Values::Choices(_) => json!({"enum": option.listed_values()}),
        Values::Counts { least, most } => json!({"minimum": least, "maximum": most}),
        Values::Text => json!({}),
        Values::Keys => {
            let column = json!({"type": ["string", "integer"]});
            json!({"items": {"anyOf": [column, {"type": "array", "items": column, "minItems": 1}]}})
        }
    };
    if option.takes_lists {
        let list =
            json!({"type": "array", "items": schema, "minItems": 1, "maxItems": MAX_LIST_ITEMS});
        schema = json!({"anyOf": [schema, list]});
    }
    schema["description"] = json!(option.about);
    schema
}

fn of_mode(mode: &Mode) -> Value {
    let weight = match mode.weights {
        Weights::None => json!(false),
        Weights::Any => json!(true),
        Weights::Off(_) => json!({"const": 1}),
        Weights::Whole => json!({"type": "integer", "minimum": 1}),
        Weights::WholeOrZero => json!({"type": "integer"}),
        Weights::Positive => json!({"exclusiveMinimum": 0}),
    };
    let mut properties = json!({"nodes": {"items": {"properties": {"weight": weight}}}});
    if !mode.takes_ids {
        properties["nodes"]["items"]["properties"]["id"] = json!(false);
    }
    if mode.down != Down::Taken {
        properties["down"] = json!({"maxItems": 0});
    }
    for &option in mode.refuses {
        properties[option] = json!(false);
    }
    json!({"properties": properties})
}

/// Holds if the field has the value, or is missing while the value is its default.
fn has(field: &str, value: Literal<'_>, is_default: bool) -> Value {
    let required = if is_default { vec![] } else { vec![field] };
    json!({"required": required, "properties": {field: {"const": value}}})
}
