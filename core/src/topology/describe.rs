//! What the declarations say about each option, in words.

use super::declaration::{Declaration, every_option};
use super::options::{COMMON_OPTIONS, Literal, OptionSpec, Values};
use crate::error::hints::{our_word, suggestion};
use crate::error::quoting::quoted;
use crate::{Error, Result};

/// One option of one algorithm, in words.
pub struct OptionFacts {
    /// Its name in the topology JSON.
    pub name: &'static str,
    /// A sentence that says what it does.
    pub about: &'static str,
    /// The values that it takes, its default, and how other options change those.
    pub rules: Vec<String>,
    /// Whether it takes a list of its choices too.
    pub takes_lists: bool,
}

/// The options that every algorithm has.
pub fn common_options() -> Vec<OptionFacts> {
    COMMON_OPTIONS
        .iter()
        .map(|option| facts(option, None))
        .collect()
}

pub(crate) fn own_options(algorithm: &Declaration) -> Vec<OptionFacts> {
    let options = algorithm.options.iter();
    options
        .map(|option| facts(option, Some(algorithm)))
        .collect()
}

fn facts(option: &OptionSpec, algorithm: Option<&Declaration>) -> OptionFacts {
    let OptionSpec { name, about, .. } = *option;
    let mut rules = vec![option.rule().to_string()];
    if option.computed_default.is_some() {
        rules.push("by default the system's own for the count".into());
    } else if !matches!(option.default, Literal::Text("") | Literal::List([])) {
        rules.push(format!("by default {}", option.default));
    }
    for (other, value, mode) in algorithm.iter().flat_map(|known| known.other_modes) {
        if mode.refuses.contains(&name) {
            rules.push(format!("not with {other}={value}"));
        } else if mode.default_of(option) != option.default {
            rules.push(format!("{} with {other}={value}", mode.default_of(option)));
        }
    }
    OptionFacts {
        name,
        about,
        rules,
        takes_lists: option.takes_lists,
    }
}

pub(crate) fn option_values(name: &str, known: &[&'static Declaration]) -> Result<Values> {
    let options = every_option(known);
    let found = options.iter().find(|option| option.name == name);
    found.map(|option| option.values).ok_or_else(|| {
        let hint = our_word(name, |_| true)
            .unwrap_or_else(|| suggestion(name, options.iter().map(|option| option.name)));
        Error::topology(format_args!("unknown option {}{hint}", quoted(name)))
    })
}
