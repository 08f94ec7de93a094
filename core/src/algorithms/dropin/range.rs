//! Ranges of keys: shard `i` has those from `bounds[i-1]` up to, and without, `bounds[i]`. Nothing is
//! hashed. A lookup is a binary search.

use crate::error::limits::MAX_NODES;
use crate::error::memory;
use crate::error::quoting::quoted;
use crate::key::typed::{Encoding, KeyBytes, KeyType, TypedValue};
use crate::placement::{GivenRanges, Placement, Spec, one_choice};
use crate::topology::{BOUNDS, Declaration, Document, Fields, Members, OptionSpec, Options};
use crate::{Error, OptionValue, Result};

const KEY_TYPE: OptionSpec = OptionSpec {
    takes_lists: true,
    // Bounds that look like numbers are refused without it, so a stored topology must keep it.
    is_always_written: true,
    ..OptionSpec::choice(
        "key_type",
        &[
            "text",
            "int64",
            "int32",
            "int16",
            "uuid",
            "date",
            "timestamp",
            "bytes",
        ],
        "The type of the keys and the bounds, which decides their order.",
    )
};

const DECLARATION: Declaration = Declaration {
    options: &[BOUNDS, KEY_TYPE],
    ..one_choice::declaration(
        "range",
        Members::Numbered {
            max: MAX_NODES as u32,
        },
    )
};

pub(crate) const SPEC: Spec = Spec {
    normalize: respell_bounds,
    key_form: |document, form| form.encoding = Some(encoding(&document.fields().options)),
    given_ranges: Some(GivenRanges::OfKeys),
    ..Spec::new(DECLARATION, build)
};

/// Writes a key as bytes that sort as its values do.
fn encoding(options: &Options) -> Encoding {
    let columns = match options.get(KEY_TYPE.name) {
        Some(OptionValue::List(names)) => names.iter().map(|name| KeyType::named(name)).collect(),
        Some(OptionValue::Text(name)) => vec![KeyType::named(name)],
        _ => vec![KeyType::Text],
    };
    Encoding {
        name: DECLARATION.name,
        columns,
        write,
    }
}

fn write(
    value: TypedValue<'_>,
    is_composite: bool,
    out: &mut KeyBytes,
) -> Result<(), &'static str> {
    let sortable = |number: i64| (number ^ i64::MIN).to_be_bytes();
    match value {
        // A column ends with two zeros, so that it sorts before any longer one that starts with it.
        TypedValue::Bytes(bytes) | TypedValue::Text(bytes) if is_composite => {
            for &byte in bytes {
                out.push(byte);
                out.extend((byte == 0).then_some(1));
            }
            out.extend_from_slice(&[0, 0]);
        }
        TypedValue::Bytes(bytes) | TypedValue::Text(bytes) => out.extend_from_slice(bytes),
        TypedValue::Int16(number) => out.extend_from_slice(&sortable(number.into())),
        TypedValue::Int32(number) | TypedValue::Date(number) => {
            out.extend_from_slice(&sortable(number.into()));
        }
        TypedValue::Int64(number) => out.extend_from_slice(&sortable(number)),
        TypedValue::Uuid(uuid) => out.extend_from_slice(&uuid.to_be_bytes()),
        TypedValue::Timestamp(timestamp) => {
            out.extend_from_slice(&sortable(timestamp.seconds));
            out.extend_from_slice(&timestamp.nanoseconds.to_be_bytes());
        }
        _ => unreachable!("key_type has no other choice"),
    }
    Ok(())
}

fn bounds(options: &Options) -> &[String] {
    match options.get(BOUNDS.name) {
        Some(OptionValue::List(bounds)) => bounds,
        _ => &[],
    }
}

/// Gives each bound the one spelling of its value, so that equal topologies have one fingerprint.
fn respell_bounds(fields: &mut Fields) -> Result<()> {
    let given = bounds(&fields.options);
    if given.is_empty() {
        return Ok(());
    }
    match fields.options.get(KEY_TYPE.name) {
        Some(key_type) => KEY_TYPE.check(key_type.literal(), DECLARATION.name)?,
        None => refuse_to_guess(given)?,
    }
    let encoding = encoding(&fields.options);
    let mut respelt = memory::with_capacity(given.len())?;
    for (index, bound) in given.iter().enumerate() {
        let text = |canonical: &[u8]| memory::copy_text(&String::from_utf8_lossy(canonical));
        let bound = encoding.with_canonical(bound.as_bytes(), text);
        respelt
            .push(bound.map_err(|why| Error::topology(format_args!("bounds[{index}]: {why}")))??);
    }
    (fields.options).insert(BOUNDS.name.into(), OptionValue::List(respelt));
    Ok(())
}

/// As text, 999 comes after 1000, so the default type would misplace keys in silence.
fn refuse_to_guess(bounds: &[String]) -> Result<()> {
    let is_type_of_all = |name: &&str| {
        let key_type = KeyType::named(name);
        (bounds.iter()).all(|bound| key_type.read(bound.as_bytes()).is_some())
    };
    match ["int64", "uuid", "date", "timestamp"]
        .into_iter()
        .find(is_type_of_all)
    {
        Some(name) => Err(Error::topology(format_args!(
            "these bounds need a key_type: \"{name}\" to order keys by their values, or \"text\" to \
             order them by their bytes"
        ))),
        None => Ok(()),
    }
}

/// Sorts as the bytes do, and most often by its number alone.
fn with_head(bytes: &[u8]) -> (u64, &[u8]) {
    let head = bytes.first_chunk().copied().unwrap_or_else(|| {
        let mut padded = [0; 8];
        padded[..bytes.len()].copy_from_slice(bytes);
        padded
    });
    (u64::from_be_bytes(head), bytes)
}

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    let (options, shards) = (&document.fields().options, document.shard_count());
    let (given, encoding) = (bounds(options), encoding(options));
    if given.len() + 1 != shards as usize {
        let rule = format_args!(
            "one fewer than the shards, of which there are {shards}; to split or join ranges, \
             write a topology with other bounds"
        );
        let got = format_args!("a list of {}", given.len());
        return Err(Error::must_be("bounds", rule, got));
    }
    let mut sorted = memory::with_capacity::<(u64, Vec<u8>)>(given.len())?;
    for (index, bound) in given.iter().enumerate() {
        let bytes = encoding.with_bytes(bound.as_bytes(), <[u8]>::to_vec)?;
        if sorted.last().is_some_and(|(_, before)| *before >= bytes) {
            let before = index - 1;
            let rule = format_args!(
                "above bounds[{before}], which is {}",
                quoted(&given[before])
            );
            let path = format_args!("bounds[{index}]");
            return Err(Error::must_be(path, rule, quoted(bound)));
        }
        sorted.push((with_head(&bytes).0, bytes));
    }
    one_choice::placement_by_key(move |key| {
        let key = with_head(key);
        sorted.partition_point(|(head, bytes)| (*head, &bytes[..]) <= key) as u32
    })
}
