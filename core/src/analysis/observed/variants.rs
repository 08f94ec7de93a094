//! The options and prefixes to try, from what each algorithm declares and from the keys.

use super::sample::Observation;
use super::sample_keys::SampleKeys;
use crate::key::KeyForm;
use crate::topology::{ADD_PREFIX, Literal, OptionSpec, Options, STRIP_PREFIX};
use crate::{Algorithm, OptionValue};

/// Of the prefix that keys share, every start this short is tried, and a longer one if it ends a word.
const SHORT_PREFIX_BYTES: usize = 16;
const MOST_SHARED_PREFIXES: usize = 32;

/// Every combination of those of the algorithm's options that are about keys, or of the others.
/// The first gives no option. `guesses` adds a hint's values to the declared ones.
pub(super) fn combinations(
    algorithm: Algorithm,
    about_keys: bool,
    guesses: &Options,
) -> Vec<Options> {
    let declaration = &algorithm.spec().declaration;
    let declared = declaration.options.iter();
    let mut all = vec![Options::new()];
    for option in declared.filter(|option| option.is_about_keys == about_keys) {
        let without = all.clone();
        let mut modes = declaration.other_modes.iter();
        let has_one_default = modes.all(|(.., mode)| mode.default_of(option) == option.default);
        let mut values = values(option, guesses);
        // The combinations without the option already stand for its default.
        values.retain(|value| !has_one_default || value.literal() != option.default);
        for value in values {
            all.extend(without.iter().cloned().map(|mut options| {
                options.insert(option.name.into(), value.clone());
                options
            }));
        }
    }
    all
}

fn values(option: &OptionSpec, guesses: &Options) -> Vec<OptionValue> {
    let declared = option
        .listed_values()
        .unwrap_or_else(|| option.usual.to_vec());
    let mut values: Vec<_> = declared.into_iter().map(Literal::to_value).collect();
    let guess = guesses
        .get(option.name)
        .filter(|guess| !values.contains(guess));
    values.extend(guess.cloned());
    values
}

/// A change of prefix, and the sample's keys after it.
pub(super) struct Prefixed {
    pub(super) options: Options,
    pub(super) keys: SampleKeys,
}

/// No change first; then each prefix added, each taken off, and the hint's two together.
pub(super) fn prefixes(sample: &[&Observation], guesses: &Options) -> Vec<Prefixed> {
    let texts = |option: &OptionSpec| {
        let values = values(option, guesses).into_iter();
        values.filter_map(|value| match value {
            OptionValue::Text(text) => Some(text),
            _ => None,
        })
    };
    let guessed = |option: &OptionSpec| match guesses.get(option.name) {
        Some(OptionValue::Text(text)) => text.clone(),
        _ => String::new(),
    };
    let added = texts(&ADD_PREFIX).map(|prefix| (String::new(), prefix));
    let stripped = texts(&STRIP_PREFIX).chain(shared_prefixes(sample));
    let mut pairs = vec![Default::default()];
    for pair in added
        .chain(stripped.map(|prefix| (prefix, String::new())))
        .chain([(guessed(&STRIP_PREFIX), guessed(&ADD_PREFIX))])
    {
        if !pairs.contains(&pair) {
            pairs.push(pair);
        }
    }
    let prefixed = |(strip_prefix, add_prefix): (String, String)| {
        let given = [
            (STRIP_PREFIX.name, &strip_prefix),
            (ADD_PREFIX.name, &add_prefix),
        ];
        let given = given.into_iter().filter(|(_, prefix)| !prefix.is_empty());
        let options = given
            .map(|(name, prefix)| (name.into(), prefix.as_str().into()))
            .collect();
        let form = KeyForm {
            strip_prefix,
            add_prefix,
            ..KeyForm::default()
        };
        let keys = sample
            .iter()
            .map(|seen| form.with_prefixed(&seen.key, <[u8]>::to_vec));
        Prefixed {
            options,
            keys: SampleKeys::new(keys.collect()),
        }
    };
    pairs.into_iter().map(prefixed).collect()
}

/// The starts of the longest prefix that most keys have.
fn shared_prefixes(sample: &[&Observation]) -> Vec<String> {
    let mut keys: Vec<_> = sample.iter().map(|seen| seen.key.as_slice()).collect();
    keys.sort_unstable();
    // Sorted keys all have the prefix that the first and the last of them share.
    let shared = keys.windows(keys.len() / 2 + 1).map(|most| {
        let (first, last) = (most[0], most[most.len() - 1]);
        &first[..first.iter().zip(last).take_while(|(a, b)| a == b).count()]
    });
    let longest = shared.max_by_key(|prefix| prefix.len()).unwrap_or_default();
    let is_tried = |&length: &usize| {
        length <= SHORT_PREFIX_BYTES || !longest[length - 1].is_ascii_alphanumeric()
    };
    let lengths = (1..=longest.len()).filter(is_tried);
    let starts = lengths.filter_map(|length| String::from_utf8(longest[..length].to_vec()).ok());
    starts.take(MOST_SHARED_PREFIXES).collect()
}
