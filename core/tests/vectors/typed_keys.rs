//! Asserts vectors/typed_keys.json, with the writer that every binding uses.

use serde::Deserialize;
use serde_json::Value;
use shardwise::internal::KeyWriter;
use shardwise::{Result, Router};

use crate::clusters::assert_refusal;
use crate::host::HostKey;
use crate::{field, text};

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum TypedKey {
    Uuid(String),
    Date(i64),
    Timestamp(i64, u32),
    Columns(Vec<TypedKey>),
    Integer(String),
    #[serde(untagged)]
    Plain(HostKey),
}

fn write(key: &TypedKey, writer: &mut KeyWriter) -> Result<()> {
    match key {
        TypedKey::Uuid(uuid) => {
            writer.uuid(u128::from_str_radix(&uuid.replace('-', ""), 16).unwrap())
        }
        &TypedKey::Date(days) => writer.date(days)?,
        &TypedKey::Timestamp(seconds, nanoseconds) => writer.timestamp(seconds, nanoseconds)?,
        TypedKey::Integer(digits) => writer.integer(digits.parse().unwrap())?,
        TypedKey::Plain(key) => writer.bytes(&key.bytes()?),
        TypedKey::Columns(columns) => {
            for (index, column) in columns.iter().enumerate() {
                if index > 0 {
                    writer.next_column();
                }
                write(column, writer)?;
            }
        }
    }
    Ok(())
}

#[test]
fn typed_keys() {
    let file = include_bytes!("../../../vectors/typed_keys.json");
    let mut writer = KeyWriter::new();
    for case in &serde_json::from_slice::<Vec<Value>>(file).unwrap() {
        let router = Router::from_json(text(case, "topology")).unwrap();
        writer.clear();
        match write(&field(case, "key"), &mut writer).and_then(|()| router.try_shard(&writer)) {
            Ok(shard) => {
                assert_eq!(shard, case["shard"], "{case}");
                assert_eq!(router.shard_many(&[&writer]).unwrap(), [shard], "{case}");
                let expected = HostKey::Hex(field(case, "key_hex")).bytes().unwrap();
                assert_eq!(writer.key(), expected, "{case}");
            }
            Err(error) => assert_refusal(&error, case),
        }
    }
}
