//! Flink's `keyBy`: Murmur3 of Java's `hashCode` picks one of `max_parallelism` key groups, and each
//! subtask has a run of them.

use super::shared::columns::{self, KEY_TYPE};
use super::shared::hash_code;
use super::shared::hashes::MURMUR3;
use crate::placement::{Placement, Spec, one_choice};
use crate::topology::{Declaration, Document, Fields, Literal, Members, OptionSpec};
use crate::{Error, Result};

const MOST_KEY_GROUPS: u32 = 1 << 15;

const MAX_PARALLELISM: OptionSpec = OptionSpec {
    computed_default: Some(default_max_parallelism),
    // Numbers with many divisors, and powers of two.
    usual: &[
        Literal::Count(120),
        Literal::Count(720),
        Literal::Count(1024),
        Literal::Count(4096),
    ],
    ..OptionSpec::count(
        "max_parallelism",
        1,
        [1, MOST_KEY_GROUPS],
        "The job's count of key groups.",
    )
};

const DECLARATION: Declaration = Declaration {
    options: &[KEY_TYPE, MAX_PARALLELISM],
    ..one_choice::declaration(
        "flink",
        Members::Numbered {
            max: MOST_KEY_GROUPS,
        },
    )
};

pub(crate) const SPEC: Spec = Spec {
    key_form: |document, form| columns::encode(document, form, hash_code::write),
    ..Spec::new(DECLARATION, build)
};

fn default_max_parallelism(fields: &Fields) -> u32 {
    let subtasks = fields.shard_count();
    (subtasks + subtasks / 2)
        .next_power_of_two()
        .clamp(128, MOST_KEY_GROUPS)
}

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    let (subtasks, groups) = (document.shard_count(), document.count(&MAX_PARALLELISM));
    if groups < subtasks {
        let rule =
            format_args!("at least the {subtasks} shards, since each subtask needs a key group");
        return Err(Error::must_be(MAX_PARALLELISM.name, rule, groups));
    }
    one_choice::placement(MURMUR3, move |hash| {
        let positive = (hash as i32).checked_abs().unwrap_or(0) as u32;
        positive % groups * subtasks / groups
    })
}
