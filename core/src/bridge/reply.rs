//! What a call gives, and the bytes in which it reaches Java and Go.

use std::borrow::Cow;

use serde::Serialize;

use crate::Result;
use crate::error::memory;

/// What a [`Call`](super::Call) gives. Node reads it as JSON, and Java and Go as
/// [bytes](Self::to_bytes).
#[derive(Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Reply<'a> {
    Nothing,
    Flag(bool),
    Number(u64),
    Numbers(&'a [u32]),
    Fractions(Vec<f64>),
    Text(Cow<'a, str>),
    Texts(Vec<&'a str>),
    OptionalTexts(Vec<Option<&'a str>>),
    /// Each name with its count.
    Counts(Vec<(&'a str, u64)>),
    Summary {
        algorithm: &'a str,
        shard_count: u32,
        fingerprint: &'a str,
        description: String,
    },
}

impl Reply<'_> {
    /// The reply's values, end to end and big-endian. A flag, a number and a fraction take eight bytes
    /// each. A text follows its length, which takes four. No address or zone is empty, so an empty
    /// text stands for a missing one.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut length = 0;
        self.write(&mut |part| length += part.len());
        let mut bytes = memory::with_capacity(length)?;
        self.write(&mut |part| bytes.extend_from_slice(part));
        Ok(bytes)
    }

    fn write(&self, out: &mut dyn FnMut(&[u8])) {
        match self {
            Self::Nothing => {}
            Self::Flag(flag) => number(out, *flag),
            Self::Number(value) => number(out, *value),
            Self::Numbers(all) => all.iter().for_each(|&value| number(out, value)),
            Self::Fractions(all) => all.iter().for_each(|value| number(out, value.to_bits())),
            Self::Text(value) => text(out, value),
            Self::Texts(all) => all.iter().for_each(|value| text(out, value)),
            Self::OptionalTexts(all) => all.iter().for_each(|value| text(out, value.unwrap_or(""))),
            Self::Counts(all) => {
                for &(name, count) in all {
                    text(out, name);
                    number(out, count);
                }
            }
            Self::Summary {
                algorithm,
                shard_count,
                fingerprint,
                description,
            } => {
                text(out, algorithm);
                number(out, *shard_count);
                text(out, fingerprint);
                text(out, description);
            }
        }
    }
}

fn number(out: &mut dyn FnMut(&[u8]), value: impl Into<u64>) {
    out(&value.into().to_be_bytes());
}

/// The longest text is a topology's JSON, whose limit is far below 2^32 bytes.
fn text(out: &mut dyn FnMut(&[u8]), value: &str) {
    out(&(value.len() as u32).to_be_bytes());
    out(value.as_bytes());
}
