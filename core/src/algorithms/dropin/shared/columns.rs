//! What the databases share: a `key_type` that is enforced, and keys of several columns.

use crate::key::KeyForm;
use crate::key::typed::{Encoding, KeyBytes, KeyType, TypedValue, WriteColumn};
use crate::placement::NamedHash;
use crate::topology::{Document, OptionSpec};

/// The wider integer comes first, so that `identify` prefers it where both fit.
pub(crate) const KEY_TYPE: OptionSpec = OptionSpec::choice(
    "key_type",
    &[
        "text",
        "int64",
        "int32",
        "int16",
        "uuid",
        "date",
        "timestamp",
    ],
    "The type of the key's column. A key that is not such a value is refused.",
)
.about_keys();

pub(crate) const KEY_TYPES: OptionSpec = OptionSpec {
    takes_lists: true,
    ..KEY_TYPE
};

/// Makes `form` read the document's columns, and write each with `write`.
pub(crate) fn encode(document: &Document, form: &mut KeyForm, write: WriteColumn) {
    let columns = document.choices(&KEY_TYPE).into_iter().map(KeyType::named);
    encode_as(columns.collect(), document, form, write);
}

pub(crate) fn encode_as(
    columns: Vec<KeyType>,
    document: &Document,
    form: &mut KeyForm,
    write: WriteColumn,
) {
    form.encoding = Some(Encoding {
        name: document.algorithm(),
        columns,
        write,
    });
}

/// For a system that takes any integer as its 64 bits, so that -1 and 2^64-1 are one key.
pub(crate) fn encode_integer(document: &Document, form: &mut KeyForm) {
    encode_as(vec![KeyType::Integer], document, form, |value, _, out| {
        let TypedValue::Integer(number) = value else {
            unreachable!("the one column is an integer");
        };
        out.extend_from_slice(&(number as u64).to_be_bytes());
        Ok(())
    });
}

/// The bits that [`encode_integer`] wrote.
pub(crate) const INTEGER_BITS: NamedHash = NamedHash::new("an integer's bits", 64, |bytes| {
    u64::from_be_bytes(bytes.try_into().expect("encode_integer wrote them"))
});

/// For a system that hashes each column by itself. The length lets [`framed`] part them again.
#[inline]
pub(crate) fn write_framed(column: &[u8], out: &mut KeyBytes) -> Result<(), &'static str> {
    let length = i32::try_from(column.len()).or(Err("a column must be under 2 GiB"))?;
    out.extend_from_slice(&length.to_le_bytes());
    out.extend_from_slice(column);
    Ok(())
}

#[inline]
pub(crate) fn framed(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let (&length, rest) = bytes.split_first_chunk()?;
        let column;
        (column, bytes) = rest.split_at_checked(u32::from_le_bytes(length) as usize)?;
        Some(column)
    })
}
