//! `PARTITION BY HASH` and `LINEAR HASH` of an integer, in MySQL and MariaDB. Neither hashes it.

use super::shared::columns::{INTEGER_BITS, encode_integer};
use crate::placement::{Placement, Spec, one_choice};
use crate::topology::{Declaration, Document, Fields, Members, OptionSpec};
use crate::{Error, OptionValue, Result};

const MAX_PARTITIONS: u32 = 8192;

const METHOD: OptionSpec = OptionSpec::choice(
    "method",
    &["hash", "linear_hash"],
    "The table's PARTITION BY clause.",
);

const DECLARATION: Declaration = Declaration {
    options: &[METHOD],
    ..one_choice::declaration(
        "mysql",
        Members::Numbered {
            max: MAX_PARTITIONS,
        },
    )
};

pub(crate) const SPEC: Spec = Spec {
    normalize: refuse_by_key,
    key_form: encode_integer,
    ..Spec::new(DECLARATION, build)
};

fn refuse_by_key(fields: &mut Fields) -> Result<()> {
    match fields.options.get(METHOD.name) {
        Some(OptionValue::Text(clause)) if clause.to_ascii_lowercase().ends_with("key") => {
            Err(Error::topology(
                "method: mysql mirrors HASH and LINEAR HASH, and not KEY or LINEAR KEY, \
                 whose hash depends on the server and on the columns' collations",
            ))
        }
        _ => Ok(()),
    }
}

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    let shards = document.shard_count();
    if document.text(&METHOD) == "hash" {
        // The server reads even an unsigned column's 64 bits as a signed number.
        return one_choice::placement(INTEGER_BITS, move |bits| {
            (bits.cast_signed().unsigned_abs() % u64::from(shards)) as u32
        });
    }
    let mask = shards.next_power_of_two() - 1;
    one_choice::placement(INTEGER_BITS, move |bits| match bits as u32 & mask {
        shard if shard < shards => shard,
        past_the_last => past_the_last & (mask >> 1),
    })
}
