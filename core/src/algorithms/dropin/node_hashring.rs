//! The npm package `hashring`, which npm's `memcached` client uses.

use super::shared::hashes::MD5;
use super::shared::ketama::{Dialect, Points, RECOUNTS, SharedPoint};
use super::shared::labels::AS_WRITTEN;
use crate::placement::Spec;
use crate::topology::{Declaration, Members, Mode, Weights};

const MODE: Mode = Mode::new(Weights::Positive, RECOUNTS);

const KETAMA: Dialect = Dialect {
    labeller: AS_WRITTEN,
    points: Points::Double,
    shared_point: SharedPoint::FirstListed,
    passes_equal_point: false,
};

pub(crate) const SPEC: Spec = Spec::new(
    Declaration::new("node-hashring", Members::Listed, MODE),
    |document| KETAMA.build(document, MD5),
);
