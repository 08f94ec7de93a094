//! Every call places or refuses an integer as it does the integer's text.

#![no_main]

#[path = "../../../core/tests/suite/support/integers.rs"]
mod integers;

use std::sync::LazyLock;

use integers::{Subject, by_text, by_value};

static SUBJECTS: LazyLock<Vec<Subject>> =
    LazyLock::new(|| by_value().into_iter().chain(by_text()).collect());

libfuzzer_sys::fuzz_target!(|input: (u8, u8, Vec<(u64, u8)>)| {
    let (subject, first_text, draws) = input;
    // The shift makes every length likely, and its top bit makes the integer a signed one.
    let integer = |(word, shift): (u64, u8)| match shift < 128 {
        true => i128::from(word >> (shift % 64)),
        false => i128::from(word.cast_signed() >> (shift % 64)),
    };
    let keys = Vec::from_iter(draws.into_iter().map(integer));
    SUBJECTS[usize::from(subject) % SUBJECTS.len()].assert_as_text(&keys, first_text.into());
});
