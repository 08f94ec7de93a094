//! Hand-written sharding: a number or a hash, modulo the shards.

use std::hint::select_unpredictable;

use sha1::{Digest, Sha1};
use sha2::Sha256;

use super::shared::hashes::{CRC32, FNV1A, JAVA, hash32, little_endian};
use super::shared::md5::{md5, md5_many};
use super::shared::producer::{absolute, without_sign};
use super::shared::{columns, hash_code};
use crate::error::limits::MAX_SHARDS;
use crate::key::KeyForm;
use crate::key::typed::{KeyType, TypedValue};
use crate::placement::one_choice::{self, OneChoice, placement, placement_by_key};
use crate::placement::{KeyHash, NamedHash, Placement, Spec};
use crate::topology::{Declaration, Document, Members, OptionSpec};
use crate::{Error, Result};

const HASH: OptionSpec = OptionSpec::choice(
    "hash",
    &[
        "number",
        "crc32",
        "fnv1a_32",
        "java",
        "java_abs",
        "java_masked",
        "md5",
        "sha1",
        "sha256",
        "prometheus",
    ],
    "What is taken modulo the shards: the key as a number, or a hash of it.",
);

/// A type other than text changes the hash function, so it builds a new placement.
const KEY_TYPE: OptionSpec = OptionSpec {
    about: "With a java hash, the type whose hashCode is taken. A key that is not such a value is refused.",
    is_about_keys: false,
    ..columns::KEY_TYPE
};

/// For a key that has been written as its `hashCode`.
const HASH_CODE: NamedHash = hash32("java hashCode", |code| little_endian(code).into());

/// Prometheus's `hashmod` takes the last 8 bytes of the MD5, big-endian.
const PROMETHEUS: NamedHash =
    NamedHash::new("prometheus", 64, |key| u128::from_be_bytes(md5(key)) as u64)
        .in_blocks(|keys, out| md5_many(keys, out, |digest| u128::from_be_bytes(digest) as u64));

const DECLARATION: Declaration = Declaration {
    options: &[HASH, KEY_TYPE],
    ..one_choice::declaration("modulo", Members::Numbered { max: MAX_SHARDS })
};

pub(crate) const SPEC: Spec = Spec {
    key_form,
    ..Spec::new(DECLARATION, build)
};

fn is_typed(document: &Document) -> bool {
    document.text(&KEY_TYPE) != "text"
}

fn key_form(document: &Document, form: &mut KeyForm) {
    if is_typed(document) {
        return columns::encode(document, form, hash_code::write);
    }
    let key_type = match document.text(&HASH) {
        "number" => KeyType::Integer,
        "java" | "java_abs" | "java_masked" => KeyType::Text,
        _ => return,
    };
    columns::encode_as(vec![key_type], document, form, |value, _, out| {
        match value {
            TypedValue::Integer(number) => out.extend_from_slice(&number.to_be_bytes()),
            TypedValue::Text(text) => out.extend_from_slice(text),
            _ => unreachable!("no hash takes another type"),
        }
        Ok(())
    });
}

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    let shards = document.shard_count();
    let hash = document.text(&HASH);
    if is_typed(document) && !hash.starts_with("java") {
        let rule =
            format_args!("left out with the hash {hash}, since only the java hashes read a type");
        return Err(Error::must_be(
            KEY_TYPE.name,
            rule,
            document.text(&KEY_TYPE),
        ));
    }
    let java = if is_typed(document) { HASH_CODE } else { JAVA };
    match hash {
        "number" => {
            let shard_of = floored_remainder(shards);
            let mut placement = OneChoice::new(KeyHash::None, move |probe| {
                shard_of(i128::from_be_bytes(
                    probe.key.try_into().expect("key_form wrote it"),
                ))
            });
            placement.place_integers = Some(Box::new(move |numbers, out| {
                (out.iter_mut().zip(numbers)).for_each(|(shard, &number)| *shard = shard_of(number))
            }));
            Ok(Box::new(placement))
        }
        "crc32" => placement(CRC32, move |hash| hash as u32 % shards),
        "fnv1a_32" => placement(FNV1A, move |hash| hash as u32 % shards),
        "java" => placement(java, move |hash| {
            (hash as i32).rem_euclid(shards as i32) as u32
        }),
        "java_abs" => placement(java, move |hash| absolute(hash as u32) % shards),
        "java_masked" => placement(java, move |hash| without_sign(hash as u32) % shards),
        "md5" => {
            let mut placement = OneChoice::new(KeyHash::None, move |probe| {
                remainder(&md5(probe.key), shards)
            });
            placement.place_keys = Some(Box::new(move |keys, out| {
                md5_many(keys, out, |digest| remainder(&digest, shards))
            }));
            Ok(Box::new(placement))
        }
        "prometheus" => placement(PROMETHEUS, move |hash| (hash % u64::from(shards)) as u32),
        "sha1" => placement_by_key(move |key| remainder(&Sha1::digest(key), shards)),
        _ => placement_by_key(move |key| remainder(&Sha256::digest(key), shards)),
    }
}

/// Takes a number of up to 64 bits and a sign, and gives a remainder that is never negative.
fn floored_remainder(shards: u32) -> impl Fn(i128) -> u32 + Copy {
    let (shards, reciprocal) = (u64::from(shards), u64::MAX / u64::from(shards));
    move |number| {
        // The reciprocal is at most 1 short of 2^64 / shards, so the quotient is at most 1 short.
        let magnitude = number.unsigned_abs() as u64;
        let quotient = ((u128::from(magnitude) * u128::from(reciprocal)) >> 64) as u64;
        let reduced = |rest: u64| rest.min(rest.wrapping_sub(shards));
        let rest = reduced(magnitude - quotient * shards);
        select_unpredictable(number < 0, reduced(shards - rest), rest) as u32
    }
}

/// The remainder of a digest that is read as one big-endian number, by long division in words.
fn remainder(digest: &[u8], shards: u32) -> u32 {
    let carry =
        |rest: u64, &word| (rest << 32 | u64::from(u32::from_be_bytes(word))) % u64::from(shards);
    digest.as_chunks().0.iter().fold(0, carry) as u32
}
