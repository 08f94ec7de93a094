//! twemproxy's `distribution: ketama`.

use std::borrow::Cow;

use super::shared::hashes::{FNV1A_64, Hash32, MD5};
use super::shared::ketama::{Dialect, Points, RECOUNTS, SharedPoint};
use super::shared::labels::MEMCACHED_PORT;
use crate::Result;
use crate::placement::{Placement, Spec};
use crate::topology::{Declaration, Document, HASH_TAGS, Members, Mode, OptionSpec, Weights};

/// twemproxy cuts a longer label short, at a length that depends on its version.
const MAX_LABEL_BYTES: usize = 255;

const HASH: OptionSpec = OptionSpec::choice("hash", &["fnv1a_64", "md5"], "The pool's hash.");

const DECLARATION: Declaration = Declaration {
    options: &[HASH, HASH_TAGS],
    ..Declaration::new(
        "twemproxy",
        Members::Listed,
        Mode::new(Weights::Whole, RECOUNTS),
    )
};

const KETAMA: Dialect = Dialect {
    labeller: label,
    points: Points::Single,
    shared_point: SharedPoint::ShortestLabel,
    passes_equal_point: false,
};

pub(crate) const SPEC: Spec = Spec::new(DECLARATION, build);

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    // It gives the empty key 0 without hashing it.
    let hash: Hash32 = match document.text(&HASH) {
        "md5" => |key| if key.is_empty() { 0 } else { MD5(key) },
        _ => |key| if key.is_empty() { 0 } else { FNV1A_64(key) },
    };
    KETAMA.build(document, hash)
}

fn label(name: &str) -> Result<Cow<'_, str>, &'static str> {
    let label = match name.strip_suffix(MEMCACHED_PORT) {
        Some(host) => Cow::from(host),
        None if name.starts_with('/') => format!("{name}:").into(),
        None => name.into(),
    };
    if label.len() > MAX_LABEL_BYTES {
        return Err("a server's name can be at most 255 bytes long");
    }
    Ok(label)
}
