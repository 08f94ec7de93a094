//! twemproxy: ketama or modula, with any of its hashes and hash tags.

use std::borrow::Cow;

use super::shared::hashes::{self, FNV1_32, FNV1_64, FNV1A_32, FNV1A_64, JENKINS, MD5, hash32};
use super::shared::ketama::{Dialect, Points, RECOUNTS, SharedPoint};
use super::shared::labels::{MEMCACHED_PORT, host_and_port, labels, pasted_lines};
use super::shared::modula::{self, DISTRIBUTION, Lineup, is_modula};
use crate::error::memory;
use crate::kernel::sorting;
use crate::key::{KeyForm, TagRule};
use crate::placement::{NamedHash, Placement, Spec};
use crate::topology::{
    Declaration, Document, Fields, HASH_TAGS, Literal, Members, Mode, OptionSpec, Weights,
};
use crate::{Error, Result};

/// twemproxy cuts a longer label short, at a length that depends on its version.
const MAX_LABEL_BYTES: usize = 255;

const HASH: OptionSpec = OptionSpec::choice(
    "hash",
    &[
        "fnv1a_64",
        "md5",
        "one_at_a_time",
        "crc16",
        "crc32",
        "crc32a",
        "fnv1_32",
        "fnv1a_32",
        "fnv1_64",
        "hsieh",
        "jenkins",
        "murmur",
    ],
    "The pool's hash.",
);
const HASH_TAG: OptionSpec = OptionSpec {
    usual: &[
        Literal::Text("$$"),
        Literal::Text("::"),
        Literal::Text("[]"),
    ],
    ..OptionSpec::text(
        "hash_tag",
        "The two characters that open and close a hash tag.",
    )
    .about_keys()
};

const DECLARATION: Declaration = Declaration {
    options: &[DISTRIBUTION, HASH, HASH_TAG, HASH_TAGS],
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

pub(crate) const SPEC: Spec = Spec {
    normalize,
    key_form,
    warnings: |document| {
        let advice = "write the alias, or else HOST:PORT, and put the weight in weight";
        pasted_lines(document, is_server_line, advice)
    },
    ..Spec::new(DECLARATION, build)
};

/// Leaves one of `hash_tag` and `hash_tags`: the second for braces.
fn normalize(fields: &mut Fields) -> Result<()> {
    let value = |option: &OptionSpec| fields.options.get(option.name).map(|value| value.literal());
    // A value of the wrong type is left for the common checks.
    let (Some(Literal::Text(marks)), None | Some(Literal::Flag(_))) =
        (value(&HASH_TAG), value(&HASH_TAGS))
    else {
        return Ok(());
    };
    match marks.as_bytes() {
        [] => {}
        b"{}" => {
            fields.options.remove(HASH_TAG.name);
            fields.options.insert(HASH_TAGS.name.into(), true.into());
        }
        [_, _] => {
            fields.options.remove(HASH_TAGS.name);
        }
        _ => {
            return Err(Error::must_be(
                HASH_TAG.name,
                "two bytes, like \"{}\"",
                Literal::Text(marks),
            ));
        }
    }
    Ok(())
}

fn key_form(document: &Document, form: &mut KeyForm) {
    if let &[opening, closing] = document.text(&HASH_TAG).as_bytes() {
        form.tag_rule = Some(TagRule::Marks([opening, closing]));
    }
}

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    let hash = hash(document.text(&HASH));
    if !is_modula(document) {
        return KETAMA.build(document, hash);
    }
    // It sorts a pool's servers as it reads them.
    let labels = labels(document, label)?;
    let mut shards = memory::with_capacity(labels.len())?;
    shards.extend(0..document.shard_count());
    sorting::by(&mut shards, |&left, &right| {
        KETAMA.shared_point.order(left, right, &labels)
    });
    modula::placement(Lineup::new(document, shards)?, hash)
}

/// It gives the empty key 0 without hashing it. The hashes not listed here give that anyway.
fn hash(name: &str) -> NamedHash {
    fn unless_empty(hash: NamedHash, key: &[u8]) -> u64 {
        if key.is_empty() { 0 } else { hash.of(key) }
    }
    match name {
        "fnv1_32" => hash32("twemproxy fnv1_32", |key| unless_empty(FNV1_32, key)),
        "fnv1a_32" => hash32("twemproxy fnv1a_32", |key| unless_empty(FNV1A_32, key)),
        "fnv1_64" => hash32("twemproxy fnv1_64", |key| unless_empty(FNV1_64, key)),
        "fnv1a_64" => hash32("twemproxy fnv1a_64", |key| unless_empty(FNV1A_64, key)),
        "jenkins" => hash32("twemproxy jenkins", |key| unless_empty(JENKINS, key)),
        "md5" => hash32("twemproxy md5", |key| unless_empty(MD5, key)),
        _ => hashes::named(name),
    }
}

/// `HOST:PORT:WEIGHT` or `/PATH:WEIGHT`, perhaps with a space and an alias after it.
fn is_server_line(name: &str) -> bool {
    let (server, weight) = host_and_port(name);
    let (host, port) = host_and_port(server);
    // A host with colons is an IPv6 address, and not a server with a weight. A final `:11211` is no
    // weight either: users add it to keep an alias whole.
    let is_server = server.starts_with('/') || !(port.is_empty() || host.contains(':'));
    let has_weight = !weight.is_empty() && !name.ends_with(MEMCACHED_PORT);
    name.contains(char::is_whitespace) || is_server && has_weight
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
