//! Integers that are placed by their value.

use shardwise::Key;

use crate::support::integers::{by_text, by_value};

#[test]
fn every_call_places_or_refuses_an_integer_as_it_does_the_text() {
    let small = Vec::from_iter(-20..310);
    let edges = [15, 31, 63].map(|bit| 1i128 << bit);
    let wide = edges.iter().flat_map(|&edge| [edge - 1, -edge, edge]);
    let wide = Vec::from_iter([7].into_iter().chain(wide).chain([u64::MAX.into()]));
    for subject in by_value().into_iter().chain(by_text()) {
        subject.assert_as_text(&small, usize::MAX);
        subject.assert_as_text(&small[..40], 9);
        subject.assert_as_text(&wide, usize::MAX);
    }
}

#[derive(Clone, Copy)]
struct WithoutText(i64);

impl Key for WithoutText {
    fn with_bytes<R>(&self, _: impl FnOnce(&[u8]) -> R) -> R {
        panic!("{} was written as text", self.0)
    }

    fn as_integer(&self) -> Option<i128> {
        Some(self.0.into())
    }
}

#[test]
fn no_call_asks_for_the_text_of_an_integer_that_is_placed_by_value() {
    let integers = Vec::from_iter(-3..9i64);
    let keys = Vec::from_iter(integers.iter().copied().map(WithoutText));
    for subject in by_value() {
        for key in &keys {
            assert_eq!(subject.answers(key), subject.answers(key.0));
        }
        assert_eq!(
            subject.batch_answers(&keys),
            subject.batch_answers(&integers)
        );
    }
}
