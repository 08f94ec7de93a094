//! Options on a command line: their help, and their values as they are typed.

use std::fmt::Write;

use super::declaration::{Declaration, every_option};
use super::options::{COMMON_OPTIONS, Literal, OptionSpec, OptionValue, Values};
use crate::error::hints::suggestion;
use crate::error::quoting::quoted;
use crate::{Error, Result};

/// Algorithms with the same options share a heading.
pub(crate) fn options_help(known: &[&'static Declaration]) -> String {
    let common = COMMON_OPTIONS.iter().map(|option| entry(option, None));
    let mut sections = vec![(vec!["every algorithm"], common.collect::<String>())];
    for algorithm in known.iter().filter(|known| !known.options.is_empty()) {
        let options = algorithm.options.iter();
        let text: String = options
            .map(|option| entry(option, Some(algorithm)))
            .collect();
        match sections.iter_mut().find(|(_, other)| *other == text) {
            Some((names, _)) => names.push(algorithm.name),
            None => sections.push((vec![algorithm.name], text)),
        }
    }
    let section = |(names, text): &(Vec<&str>, String)| format!("{}:\n{text}", names.join(", "));
    sections.iter().map(section).collect()
}

fn entry(option: &OptionSpec, algorithm: Option<&Declaration>) -> String {
    let OptionSpec { name, about, .. } = option;
    let mut text = format!("  {name}: {about}\n    {}", option.rule());
    if option.computed_default.is_some() {
        text += "; by default the system's own for the count";
    } else if option.default != Literal::Text("") {
        let _ = write!(text, "; by default {}", option.default);
    }
    for (other, value, mode) in algorithm.iter().flat_map(|known| known.other_modes) {
        if mode.refuses.contains(name) {
            let _ = write!(text, "; not with {other}={value}");
        } else if mode.default_of(option) != option.default {
            let _ = write!(text, "; {} with {other}={value}", mode.default_of(option));
        }
    }
    text + "\n"
}

/// Text that does not fit the option's type stays text, which the router refuses with the rule.
pub(crate) fn option_from_text(
    name: &str,
    text: &str,
    known: &[&'static Declaration],
) -> Result<OptionValue> {
    let options = every_option(known);
    let Some(option) = options.iter().find(|option| option.name == name) else {
        let hint = suggestion(name, options.iter().map(|option| option.name));
        let name = quoted(name);
        return Err(Error::topology(format_args!("unknown option {name}{hint}")));
    };
    let typed = match option.values {
        Values::Flags(_) => text.parse().ok().map(OptionValue::Flag),
        Values::Counts { .. } => text.parse().ok().map(OptionValue::Count),
        Values::Choices(_) if text.contains(',') => Some(OptionValue::List(
            text.split(',').map(String::from).collect(),
        )),
        Values::Choices(_) | Values::Text => None,
    };
    Ok(typed.unwrap_or_else(|| text.into()))
}
