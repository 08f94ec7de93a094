//! The routing of OpenSearch and Elasticsearch: Murmur3 of the key's UTF-16 picks one of
//! `routing_shards` slots, and each shard has an equal run of them.

use super::shared::columns;
use super::shared::hashes::{MURMUR3, java_chars};
use crate::key::typed::{KeyBytes, KeyType, TypedValue, is_ascii};
use crate::placement::{Placement, Spec, one_choice};
use crate::topology::{Declaration, Document, Fields, Members, OptionSpec, Options};
use crate::{Error, Result};

/// The default `routing_shards` is at least twice the shards, and must fit Java's `int`.
const MAX_SHARDS: u32 = (1 << 30) - 1;

const ROUTING_SHARDS: OptionSpec = OptionSpec {
    computed_default: Some(default_routing_shards),
    ..OptionSpec::count(
        "routing_shards",
        1,
        [1, i32::MAX as u32],
        "The index's routing_num_shards.",
    )
};

const DECLARATION: Declaration = Declaration {
    options: &[ROUTING_SHARDS],
    ..one_choice::declaration("elasticsearch", Members::Numbered { max: MAX_SHARDS })
};

pub(crate) const SPEC: Spec = Spec {
    key_form: |document, form| columns::encode_as(vec![KeyType::Text], document, form, write),
    usual_for_count,
    ..Spec::new(DECLARATION, build)
};

/// The shards, doubled as often as 1,024 allows, and at least once.
fn default_routing_shards(fields: &Fields) -> u32 {
    let shards = fields.shard_count();
    shards
        << 10u32
            .saturating_sub(shards.next_power_of_two().ilog2())
            .max(1)
}

/// From 9.4, Elasticsearch has one slot for each shard. A split or shrunk index, and one with
/// OpenSearch's virtual shards, may have any multiple.
fn usual_for_count(shards: u32) -> Vec<Options> {
    let multiples = (1..=(1024 / shards.max(1)).max(2)).map(|slots| shards.saturating_mul(slots));
    let options = |slots: u32| Options::from([(ROUTING_SHARDS.name.into(), slots.into())]);
    multiples.map(options).collect()
}

fn write(value: TypedValue<'_>, _: bool, out: &mut KeyBytes) -> Result<(), &'static str> {
    match value {
        TypedValue::Text([]) => return Err("an _id or a routing value cannot be empty"),
        TypedValue::Text(text) if is_ascii(text) => {
            out.resize(2 * text.len(), 0);
            (out.as_chunks_mut().0.iter_mut().zip(text))
                .for_each(|(unit, &byte)| *unit = [byte, 0]);
        }
        TypedValue::Text(text) => {
            out.extend(java_chars(text).flat_map(|unit| (unit as u16).to_le_bytes()))
        }
        _ => unreachable!("a key is text"),
    }
    Ok(())
}

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    let (shards, slots) = (document.shard_count(), document.count(&ROUTING_SHARDS));
    if !slots.is_multiple_of(shards) {
        let rule = format_args!("a multiple of the {shards} shards, which take equal parts of it");
        return Err(Error::must_be(ROUTING_SHARDS.name, rule, slots));
    }
    let slots_per_shard = slots / shards;
    one_choice::placement(MURMUR3, move |hash| {
        (hash as i32).rem_euclid(slots as i32) as u32 / slots_per_shard
    })
}
