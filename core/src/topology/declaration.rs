//! What an algorithm says a topology may hold. The parser, the checks, the canonical form, the
//! schema, `--help` and `identify` all read this, and nothing else about the algorithm.

use super::options::{COMMON_OPTIONS, Literal, OptionSpec, Options};
use super::weights::Weights;
use crate::error::hints::algorithm_suggestion;
use crate::error::quoting::quoted;
use crate::{Error, Result};

pub(crate) struct Declaration {
    pub(crate) name: &'static str,
    pub(crate) members: Members,
    pub(crate) options: &'static [OptionSpec],
    /// Whether a node may have a `zone`.
    pub(crate) takes_zones: bool,
    pub(crate) tokens: Tokens,
    pub(crate) mode: Mode,
    /// Modes that stand in for `mode` while an option has a value. The first that fits counts.
    pub(crate) other_modes: &'static [(&'static str, Literal<'static>, Mode)],
}

/// How an algorithm tells its shards apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Members {
    /// By number, up to a count. Names are labels, in the order listed.
    Numbered { max: u32 },
    /// By number, always this many, and with no names.
    Slots(u32),
    /// By name. Shard numbers follow the names' bytes.
    Sorted,
    /// By name. Shard numbers follow the order listed, which can matter.
    Listed,
}

/// The `tokens` that a node may have. Each is kept as its 64 bits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tokens {
    None,
    Unsigned,
    /// Written signed. Read either way, since some languages' typed nodes hold only unsigned ones.
    Signed,
}

impl Tokens {
    /// The token as it is written.
    pub(crate) fn number(self, bits: u64) -> i128 {
        match self {
            Self::Signed => bits.cast_signed().into(),
            _ => bits.into(),
        }
    }
}

/// The rules that can depend on an algorithm's options.
#[derive(Clone, Copy)]
pub(crate) struct Mode {
    pub(crate) weights: Weights,
    pub(crate) down: Down,
    /// Whether a node may have an `id`.
    pub(crate) takes_ids: bool,
    /// Options whose default in this mode is not their declared one.
    pub(crate) defaults: &'static [(&'static str, Literal<'static>)],
    /// Options that would have no effect in this mode, and are refused.
    pub(crate) refuses: &'static [&'static str],
}

/// Whether a topology may list shards in `down`, which passes over them in a key's order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Down {
    Taken,
    /// The algorithm has no such thing.
    None,
    /// The mirrored system does this about a failed server instead.
    Unlike(&'static str),
}

impl Mode {
    pub(crate) const fn new(weights: Weights, down: Down) -> Self {
        Self {
            weights,
            down,
            takes_ids: false,
            defaults: &[],
            refuses: &[],
        }
    }

    pub(crate) fn default_of(&self, option: &OptionSpec) -> Literal<'static> {
        let own = self.defaults.iter().find(|(name, _)| *name == option.name);
        own.map_or(option.default, |&(_, default)| default)
    }
}

impl Declaration {
    /// An algorithm with zones, and no options of its own.
    pub(crate) const fn new(name: &'static str, members: Members, mode: Mode) -> Self {
        Self {
            name,
            members,
            options: &[],
            takes_zones: true,
            tokens: Tokens::None,
            mode,
            other_modes: &[],
        }
    }

    /// Where the algorithm called `name` stands among the `known`.
    pub(crate) fn position(name: &str, known: &[&Self]) -> Result<usize> {
        let found = known.iter().position(|algorithm| algorithm.name == name);
        found.ok_or_else(|| {
            let names = Vec::from_iter(known.iter().map(|algorithm| algorithm.name));
            let hint = algorithm_suggestion(name, &names);
            Error::topology(format_args!("unknown algorithm {}{hint}", quoted(name)))
        })
    }

    /// Its own options, then those of every algorithm.
    pub(crate) fn all_options(&self) -> impl Iterator<Item = &'static OptionSpec> + Clone + use<> {
        self.options.iter().chain(&COMMON_OPTIONS)
    }

    pub(crate) fn option(&self, name: &str) -> Option<&'static OptionSpec> {
        self.all_options().find(|option| option.name == name)
    }

    pub(crate) fn mode_for(&self, options: &Options) -> &Mode {
        let fits = |name: &str, value: Literal<'_>| match options.get(name) {
            Some(given) => given.literal() == value,
            None => self.option(name).is_some_and(|spec| spec.default == value),
        };
        let mut modes = self.other_modes.iter();
        let other = modes.find(|(name, value, _)| fits(name, *value));
        other.map_or(&self.mode, |(_, _, mode)| mode)
    }

    /// Whether some options let a node have an `id`.
    pub(crate) fn may_take_ids(&self) -> bool {
        self.mode.takes_ids || self.other_modes.iter().any(|(.., mode)| mode.takes_ids)
    }

    /// The error for a field that only other algorithms have.
    pub(crate) fn lacks(&self, field: &str) -> String {
        format!("{} has no {field}", self.name)
    }
}

/// One declaration of each option that any of the `known` algorithms has.
pub(super) fn every_option(known: &[&'static Declaration]) -> Vec<&'static OptionSpec> {
    let mut options = Vec::<&OptionSpec>::new();
    for option in known.iter().flat_map(|algorithm| algorithm.all_options()) {
        if options.iter().all(|listed| listed.name != option.name) {
            options.push(option);
        }
    }
    options
}
