//! spymemcached's `KetamaNodeLocator` and `ArrayModNodeLocator`.

use std::borrow::Cow;
use std::net::{Ipv4Addr, Ipv6Addr};

use super::shared::hashes::{CRC15, FNV_32, FNV_64, JAVA, MD5, hash32, java_chars};
use super::shared::ketama::{Dialect, Points, SharedPoint};
use super::shared::labels::{host_and_port, in_brackets, is_port};
use super::shared::modula::{self, DISTRIBUTION, NEVER_WEIGHTED, is_modula, when_modula};
use crate::Result;
use crate::placement::{NamedHash, Placement, Spec};
use crate::topology::{Declaration, Document, Down, Literal, Members, Mode, OptionSpec, Weights};

const HASH: OptionSpec = OptionSpec::choice(
    "hash",
    &[
        "ketama", "native", "crc", "fnv1_32", "fnv1a_32", "fnv1_64", "fnv1a_64",
    ],
    "The client's HashAlgorithm.",
);
const WEIGHTED: OptionSpec = OptionSpec::flag("weighted", false, "Whether weights count.");
const REHASHES: Down = Down::Unlike("rehashes the keys of a failed server");

/// A failed server's keys go to the next in the list.
const MODULA: Mode = Mode {
    defaults: &[(HASH.name, Literal::Text("native"))],
    ..Mode::new(NEVER_WEIGHTED, Down::Taken)
};

const DECLARATION: Declaration = Declaration {
    options: &[DISTRIBUTION, HASH, WEIGHTED],
    other_modes: &[
        when_modula(MODULA),
        (
            WEIGHTED.name,
            Literal::Flag(true),
            Mode::new(Weights::WholeOrZero, REHASHES),
        ),
    ],
    ..Declaration::new(
        "spymemcached",
        Members::Listed,
        Mode::new(Weights::Off("1 unless weighted is true"), REHASHES),
    )
};

pub(crate) const SPEC: Spec = Spec::new(DECLARATION, build);

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    let hash_name = document.text(&HASH);
    if is_modula(document) {
        return modula::unweighted(document, &WEIGHTED, hash(hash_name));
    }
    let dialect = Dialect {
        labeller: label,
        points: match document.flag(&WEIGHTED) {
            true => Points::Single,
            false if hash_name == "ketama" => Points::Fixed,
            false => Points::Hashed(160),
        },
        shared_point: SharedPoint::LastListed,
        passes_equal_point: false,
    };
    dialect.build(document, hash(hash_name))
}

fn hash(name: &str) -> NamedHash {
    match name {
        "native" => JAVA,
        "crc" => CRC15,
        "fnv1_32" => hash32("fnv1_32 of UTF-16", |key| FNV_32.fnv1(java_chars(key))),
        "fnv1a_32" => hash32("fnv1a_32 of UTF-16", |key| FNV_32.fnv1a(java_chars(key))),
        "fnv1_64" => hash32("fnv1_64 of UTF-16", |key| FNV_64.fnv1(java_chars(key))),
        "fnv1a_64" => hash32("fnv1a_64 of UTF-16", |key| FNV_64.fnv1a(java_chars(key))),
        _ => MD5,
    }
}

fn label(name: &str) -> Result<Cow<'_, str>, &'static str> {
    let address = match name.split_once('/') {
        Some((host, address)) if !host.is_empty() => address,
        _ => name,
    };
    let (ip, port) = host_and_port(address);
    if is_port(port) && (ip.parse::<Ipv4Addr>().is_ok() || is_java_ipv6(ip)) {
        return Ok(name.into());
    }
    Err(
        "the address is hashed as Java prints it; write IP:PORT, or HOST/IP:PORT for a host \
        name, with IPv6 in full, like [0:0:0:0:0:0:0:1]:11211",
    )
}

/// Java prints all eight groups, then any scope; in brackets since Java 14.
fn is_java_ipv6(text: &str) -> bool {
    let text = in_brackets(text).unwrap_or(text);
    let groups = match text.split_once('%') {
        Some((groups, scope)) if !scope.is_empty() && !scope.contains([']', ':', '/']) => groups,
        _ => text,
    };
    groups.parse::<Ipv6Addr>().is_ok_and(|address| {
        address
            .segments()
            .map(|group| format!("{group:x}"))
            .join(":")
            == groups
    })
}
