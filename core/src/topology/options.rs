//! An option: how an algorithm declares it, and the values that a topology gives it.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use super::Fields;
use crate::error::limits::MAX_NAME_BYTES;
use crate::error::quoting::quoted;
use crate::{Error, Result};

/// The value of an algorithm's option. See [`Topology::with_option`](crate::Topology::with_option).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OptionValue {
    /// True or false.
    Flag(bool),
    /// A whole number.
    Count(u32),
    /// Text, or the name of a choice.
    Text(String),
    /// The names of several choices, such as the types of a key's columns, or the keys that are bounds.
    List(Vec<String>),
}

impl From<bool> for OptionValue {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<u32> for OptionValue {
    fn from(count: u32) -> Self {
        Self::Count(count)
    }
}

impl From<&str> for OptionValue {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for OptionValue {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl<const N: usize> From<[&str; N]> for OptionValue {
    fn from(choices: [&str; N]) -> Self {
        Self::List(choices.map(String::from).into())
    }
}

impl OptionValue {
    pub(crate) fn literal(&self) -> Literal<'_> {
        match self {
            &Self::Flag(flag) => Literal::Flag(flag),
            &Self::Count(count) => Literal::Count(count),
            Self::Text(text) => Literal::Text(text),
            Self::List(choices) => Literal::List(choices),
        }
    }
}

/// The options that a topology gives, by name.
pub(crate) type Options = BTreeMap<String, OptionValue>;

/// An [`OptionValue`] that can stand in a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(untagged)]
pub(crate) enum Literal<'a> {
    Flag(bool),
    Count(u32),
    Text(&'a str),
    List(&'a [String]),
}

impl Literal<'_> {
    pub(crate) fn to_value(self) -> OptionValue {
        match self {
            Self::Flag(flag) => flag.into(),
            Self::Count(count) => count.into(),
            Self::Text(text) => text.into(),
            Self::List(choices) => OptionValue::List(choices.into()),
        }
    }
}

impl Display for Literal<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(flag) => flag.fmt(formatter),
            Self::Count(count) => count.fmt(formatter),
            Self::Text(text) => formatter.write_str(&quoted(text)),
            Self::List(choices) => {
                let shown = Vec::from_iter(
                    choices
                        .iter()
                        .take(MAX_LIST_ITEMS)
                        .map(|choice| quoted(choice)),
                );
                let more = if shown.len() < choices.len() {
                    ", …"
                } else {
                    ""
                };
                write!(formatter, "[{}{more}]", shown.join(", "))
            }
        }
    }
}

/// PostgreSQL's limit on the columns of a partition key.
pub(super) const MAX_LIST_ITEMS: usize = 32;

/// The values that an option takes. Options of one name have one kind in every algorithm.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum Values {
    Flags(&'static [bool]),
    Choices(&'static [&'static str]),
    Counts {
        least: u32,
        most: u32,
    },
    Text,
    /// A list of keys, each as its text.
    Keys,
}

#[derive(Clone, Copy)]
pub(crate) struct OptionSpec {
    pub(crate) name: &'static str,
    /// One sentence, for `--help` and the schema.
    pub(crate) about: &'static str,
    pub(crate) values: Values,
    pub(crate) default: Literal<'static>,
    /// The other counts or texts that real set-ups use, for `identify` to try.
    pub(crate) usual: &'static [Literal<'static>],
    /// Whether it changes only which bytes of a key are hashed, and not the placement.
    pub(crate) is_about_keys: bool,
    /// Whether the canonical form has the option even at its default.
    pub(crate) is_always_written: bool,
    /// Whether a list of its choices is taken too. A list of one is that choice.
    pub(crate) takes_lists: bool,
    /// Stands in for `default`. The canonical form then always has the option, so that its value
    /// outlasts a change to the fields that it came from.
    pub(crate) computed_default: Option<fn(&Fields) -> u32>,
}

/// The name of the option that gives a ring's points for each unit of weight.
pub(crate) const POINTS: &str = "points";

pub(crate) const HASH_TAGS: OptionSpec = OptionSpec::flag(
    "hash_tags",
    false,
    "Hash only the part of a key between its first { and the next }, if there is any.",
)
.about_keys();
pub(crate) const STRIP_PREFIX: OptionSpec = OptionSpec::text(
    "strip_prefix",
    "Taken off a key that starts with it, before hashing.",
)
.about_keys();
pub(crate) const ADD_PREFIX: OptionSpec = OptionSpec {
    // Django's, for the first two versions of a key.
    usual: &[Literal::Text(":1:"), Literal::Text(":2:")],
    ..OptionSpec::text(
        "add_prefix",
        "Put before each key for hashing, after strip_prefix.",
    )
    .about_keys()
};

pub(crate) const BOUNDS: OptionSpec = OptionSpec::new(
    "bounds",
    Values::Keys,
    Literal::List(&[]),
    "The first key of each shard after the first, in ascending order.",
);

/// The options that every algorithm has without declaring them.
pub(crate) static COMMON_OPTIONS: [OptionSpec; 2] = [STRIP_PREFIX, ADD_PREFIX];

impl OptionSpec {
    pub(crate) const fn flag(name: &'static str, default: bool, about: &'static str) -> Self {
        let values = Values::Flags(&[true, false]);
        Self::new(name, values, Literal::Flag(default), about)
    }

    /// The first of the `choices` is the default.
    pub(crate) const fn choice(
        name: &'static str,
        choices: &'static [&'static str],
        about: &'static str,
    ) -> Self {
        let default = Literal::Text(choices[0]);
        Self::new(name, Values::Choices(choices), default, about)
    }

    pub(crate) const fn count(
        name: &'static str,
        default: u32,
        [least, most]: [u32; 2],
        about: &'static str,
    ) -> Self {
        let values = Values::Counts { least, most };
        Self::new(name, values, Literal::Count(default), about)
    }

    /// Empty by default.
    pub(crate) const fn text(name: &'static str, about: &'static str) -> Self {
        Self::new(name, Values::Text, Literal::Text(""), about)
    }

    /// This flag, for a system in which it cannot be turned off.
    pub(crate) const fn always_on(self) -> Self {
        Self {
            values: Values::Flags(&[true]),
            default: Literal::Flag(true),
            ..self
        }
    }

    /// See [`is_about_keys`](Self::is_about_keys).
    pub(crate) const fn about_keys(self) -> Self {
        Self {
            is_about_keys: true,
            ..self
        }
    }

    const fn new(
        name: &'static str,
        values: Values,
        default: Literal<'static>,
        about: &'static str,
    ) -> Self {
        Self {
            name,
            about,
            values,
            default,
            usual: &[],
            is_about_keys: false,
            is_always_written: false,
            takes_lists: false,
            computed_default: None,
        }
    }

    /// Every value, of an option that has few.
    pub(crate) fn listed_values(&self) -> Option<Vec<Literal<'static>>> {
        match self.values {
            Values::Flags(flags) => Some(flags.iter().copied().map(Literal::Flag).collect()),
            Values::Choices(names) => Some(names.iter().copied().map(Literal::Text).collect()),
            Values::Counts { .. } | Values::Text | Values::Keys => None,
        }
    }

    /// What a value must be, as the end of a sentence.
    pub(crate) fn rule(&self) -> String {
        if let Values::Counts { least, .. } = self.values {
            return format!("a whole number, at least {least}");
        }
        if let Values::Keys = self.values {
            return "a list of keys".into();
        }
        let Some(values) = self.listed_values() else {
            return "text".into();
        };
        let mut shown: Vec<_> = values.iter().map(Literal::to_string).collect();
        let one = match shown.pop().unwrap_or_default() {
            only if shown.is_empty() => only,
            last => format!("{} or {last}", shown.join(", ")),
        };
        match self.takes_lists {
            true => format!("{one}, or a list of up to {MAX_LIST_ITEMS} of those"),
            false => one,
        }
    }

    pub(crate) fn check(&self, value: Literal<'_>, algorithm: &str) -> Result<()> {
        let name = self.name;
        let is_taken = match (self.values, value) {
            (Values::Counts { most, .. }, Literal::Count(count)) if count > most => {
                return Err(Error::limit(format_args!(
                    "{name} is over the limit of {most} for {algorithm}"
                )));
            }
            (Values::Text, Literal::Text(text)) if text.len() > MAX_NAME_BYTES => {
                return Err(Error::limit(format_args!(
                    "{name} is over the limit of {MAX_NAME_BYTES} bytes"
                )));
            }
            (Values::Keys, Literal::List(keys)) => {
                if let Some(index) = keys.iter().position(|key| key.len() > MAX_NAME_BYTES) {
                    return Err(Error::limit(format_args!(
                        "{name}[{index}] is over the limit of {MAX_NAME_BYTES} bytes"
                    )));
                }
                true
            }
            (Values::Counts { least, .. }, Literal::Count(count)) => count >= least,
            (Values::Text, Literal::Text(_)) => true,
            (Values::Flags(flags), Literal::Flag(flag)) => flags.contains(&flag),
            (Values::Choices(names), Literal::Text(text)) => names.contains(&text),
            (Values::Choices(names), Literal::List(choices)) => {
                self.takes_lists
                    && (1..=MAX_LIST_ITEMS).contains(&choices.len())
                    && choices.iter().all(|choice| names.contains(&&**choice))
            }
            _ => false,
        };
        if is_taken {
            return Ok(());
        }
        let rule = format_args!("{} for {algorithm}", self.rule());
        Err(Error::must_be(name, rule, value))
    }
}
