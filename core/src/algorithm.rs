//! The algorithms by name, and what each one takes.

use std::fmt;
use std::str::FromStr;

use crate::placement::{self, Placement};
use crate::wording::{quoted, suggestion};
use crate::{Error, Result, Topology};

/// A way to place keys. A released algorithm's placements never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Lamping and Veach's Jump, over numbered shards.
    Jump,
    /// Ertl's JumpBackHash, over numbered shards, in constant time.
    JumpBack,
    /// Dropbox's permutation hash, over up to 65,535 numbered shards.
    Permutation,
    /// A ring of virtual points, with weights and explicit tokens.
    Ring,
    /// Weighted rendezvous hashing.
    Rendezvous,
}

impl Algorithm {
    /// Every algorithm of this build.
    pub const ALL: &'static [Self] = &[
        Self::Jump,
        Self::JumpBack,
        Self::Permutation,
        Self::Ring,
        Self::Rendezvous,
    ];

    /// The name that a topology uses.
    pub fn name(self) -> &'static str {
        self.spec().name
    }

    pub(crate) fn spec(self) -> &'static Spec {
        match self {
            Self::Jump => &placement::jump::SPEC,
            Self::JumpBack => &placement::jumpback::SPEC,
            Self::Permutation => &placement::permutation::SPEC,
            Self::Ring => &placement::ring::SPEC,
            Self::Rendezvous => &placement::rendezvous::SPEC,
        }
    }
}

impl FromStr for Algorithm {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = || Self::ALL.iter().copied();
        known()
            .find(|algorithm| algorithm.name() == name)
            .ok_or_else(|| {
                let hint = suggestion(name, known().map(Self::name));
                Error::topology(format_args!("unknown algorithm {}{hint}", quoted(name)))
            })
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// What a topology may hold for an algorithm, and how its placement is built.
pub(crate) struct Spec {
    pub(crate) name: &'static str,
    pub(crate) members: Members,
    /// The optional fields that it honours, of the topology and of a node. Others are refused.
    pub(crate) options: &'static [&'static str],
    /// Takes a topology in canonical form.
    pub(crate) build: fn(&Topology) -> Result<Box<dyn Placement>>,
}

/// How an algorithm tells its shards apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Members {
    /// By number, up to a count. Names are labels, in the order listed.
    Numbered { max: u32 },
    /// By name. Shard numbers follow the names' bytes.
    Sorted,
}
