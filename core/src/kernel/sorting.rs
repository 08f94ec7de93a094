//! A stable sort for the lists whose sorting takes little of a call's time.
//!
//! The standard library compiles its sort again for each comparison, and those copies were a
//! quarter of the library's code. This sorts indexes through a pointer, so all callers share one.

use std::cmp::Ordering;
use std::mem;

pub(crate) fn by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    let mut sources = sorted_indexes(items.len(), &|a, b| compare(&items[a], &items[b]));
    // Each cycle of the permutation is followed once. A place that is filled becomes its own source.
    for start in 0..items.len() {
        let mut place = start;
        loop {
            let source = mem::replace(&mut sources[place], place);
            if source == start || source == place {
                break;
            }
            items.swap(place, source);
            place = source;
        }
    }
}

pub(crate) fn by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    by(items, |left, right| key(left).cmp(&key(right)));
}

fn sorted_indexes(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut indexes = Vec::from_iter(0..count);
    indexes.sort_unstable_by(|&left, &right| compare(left, right).then(left.cmp(&right)));
    indexes
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_short_list_is_sorted_as_the_standard_stable_sort_does() {
        for length in 0..=6 {
            for digits in 0..4u32.pow(length) {
                let mut ours = Vec::from_iter((0..length).map(|at| (digits >> (2 * at) & 3, at)));
                let mut expected = ours.clone();
                expected.sort_by_key(|item| item.0);
                super::by_key(&mut ours, |item| item.0);
                assert_eq!(ours, expected);
            }
        }
    }
}
