//! libmemcached: modula, or ketama with or without weights.

use std::borrow::Cow;

use super::shared::hashes;
use super::shared::ketama::{Dialect, Points, RECOUNTS, SharedPoint};
use super::shared::labels::{MEMCACHED_PORT, host_and_port, pasted_lines};
use super::shared::modula::{
    self, DISTRIBUTION, NEVER_WEIGHTED, NO_FAILOVER, is_modula, when_modula,
};
use crate::Result;
use crate::placement::{Placement, Spec};
use crate::topology::{Declaration, Document, Down, Literal, Members, Mode, OptionSpec, Weights};

const HASH: OptionSpec = OptionSpec::choice(
    "hash",
    &[
        "md5",
        "one_at_a_time",
        "crc",
        "fnv1_32",
        "fnv1a_32",
        "fnv1_64",
        "fnv1a_64",
        "hsieh",
        "jenkins",
        "murmur",
        "murmur3",
    ],
    "The key hash.",
);
const WEIGHTED: OptionSpec = OptionSpec::flag("weighted", true, "Whether weights count.");

const OWN_HASH: (&str, Literal<'static>) = (HASH.name, Literal::Text("one_at_a_time"));

const MODULA: Mode = Mode {
    defaults: &[OWN_HASH, (WEIGHTED.name, Literal::Flag(false))],
    ..Mode::new(NEVER_WEIGHTED, NO_FAILOVER)
};
const UNWEIGHTED: Mode = Mode {
    defaults: &[OWN_HASH],
    ..Mode::new(Weights::Off("1 unless weighted is true"), Down::Taken)
};

const DECLARATION: Declaration = Declaration {
    options: &[DISTRIBUTION, HASH, WEIGHTED],
    other_modes: &[
        when_modula(MODULA),
        (WEIGHTED.name, Literal::Flag(false), UNWEIGHTED),
    ],
    ..Declaration::new(
        "libmemcached",
        Members::Listed,
        Mode::new(Weights::Whole, RECOUNTS),
    )
};

pub(crate) const SPEC: Spec = Spec {
    warnings: |document| {
        let has_weight = |name: &str| {
            let is_number = |text: &str| text.parse::<u32>().is_ok();
            matches!(Vec::from_iter(name.split(':'))[..], [host, port, weight]
                if !host.is_empty() && is_number(port) && is_number(weight))
        };
        pasted_lines(
            document,
            has_weight,
            "write host:port alone, and put the weight in weight",
        )
    },
    ..Spec::new(DECLARATION, build)
};

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    let hash = hashes::named(document.text(&HASH));
    if is_modula(document) {
        return modula::unweighted(document, &WEIGHTED, hash);
    }
    let dialect = Dialect {
        labeller: label,
        points: match document.flag(&WEIGHTED) {
            true => Points::Single,
            false => Points::Hashed(100),
        },
        shared_point: SharedPoint::FirstListed,
        passes_equal_point: false,
    };
    dialect.build(document, hash)
}

fn label(name: &str) -> Result<Cow<'_, str>, &'static str> {
    if name.starts_with('/') && host_and_port(name).1.is_empty() {
        return Err(
            "a socket is hashed with the port that memcached_server_port gives it; \
            add :0, or :11211 if it was added with memcached_server_add",
        );
    }
    Ok(name.strip_suffix(MEMCACHED_PORT).unwrap_or(name).into())
}
