//! The algorithms' options on the command line: their help, and their values as they are typed.

use shardwise::internal::{OptionFacts, Values, common_options, option_values, own_options};
use shardwise::{Algorithm, OptionValue, Result};

/// Algorithms with the same options share a heading.
pub fn help() -> String {
    let mut sections = vec![(vec!["every algorithm"], entries(common_options()))];
    for &algorithm in Algorithm::ALL {
        let text = entries(own_options(algorithm));
        match sections.iter_mut().find(|(_, other)| *other == text) {
            Some((names, _)) => names.push(algorithm.name()),
            None if text.is_empty() => {}
            None => sections.push((vec![algorithm.name()], text)),
        }
    }
    let section = |(names, text): &(Vec<&str>, String)| format!("{}:\n{text}", names.join(", "));
    sections.iter().map(section).collect()
}

fn entries(options: Vec<OptionFacts>) -> String {
    let entry = |option: OptionFacts| {
        let rules = option.rules.join("; ");
        format!("  {}: {}\n    {rules}\n", option.name, option.about)
    };
    options.into_iter().map(entry).collect()
}

/// Text that does not fit the option's type stays text, which the router refuses with the rule.
pub fn value(name: &str, text: &str) -> Result<OptionValue> {
    let typed = match option_values(name)? {
        Values::Flags(_) => text.parse().ok().map(OptionValue::Flag),
        Values::Counts { .. } => text.parse().ok().map(OptionValue::Count),
        Values::Choices(_) if text.contains(',') => Some(list(text)),
        Values::Keys => Some(list(text)),
        Values::Choices(_) | Values::Text => None,
    };
    Ok(typed.unwrap_or_else(|| text.into()))
}

fn list(text: &str) -> OptionValue {
    OptionValue::List(text.split(',').map(String::from).collect())
}
