//! Homes, and the numbers that stand for them.
//!
//! A home keeps its number for as long as the cluster lives, even after an update removes it. So a
//! route or a lease is only numbers, and holds no topology in memory.

use std::collections::HashMap;
use std::ops::Index;
use std::sync::OnceLock;
use std::{fmt, slice};

use crate::error::memory;
use crate::error::quoting::quoted;
use crate::{Result, Router};

/// Each node's name and home, in the order of [`Router::nodes`].
pub fn names_and_homes(router: &Router) -> impl Iterator<Item = (&str, &str)> {
    let nodes = router.nodes().iter().zip(router.addresses());
    nodes.map(|(name, address)| (&**name, address.as_deref().unwrap_or(name)))
}

/// A sentence about the nodes that keep their names and change their homes, if any do. Keys keep
/// their nodes then, so nothing else shows that they must be copied.
pub fn note_on_new_homes(old: &Router, new: &Router) -> Option<String> {
    let old_homes: HashMap<_, _> = names_and_homes(old).collect();
    let mut changed = names_and_homes(new)
        .filter(|(name, home)| old_homes.get(name).is_some_and(|old| old != home));
    let (first, _) = changed.next()?;
    let others = match changed.count() {
        0 => String::new(),
        count => format!(" (and {count} more)"),
    };
    Some(format!(
        "The node {}{others} gets another address, so a migration copies all its keys there. If \
         both addresses reach one store, that loses writes: change the address in the live file \
         and raise its epoch, with no migration.",
        quoted(first)
    ))
}

/// A list that only grows, and is read with no lock. Block `b` has room for 2^b names, so no name
/// ever moves. Each is stored with a NUL after it, which lets C borrow it.
#[derive(Default)]
pub(super) struct HomeNames([OnceLock<Vec<OnceLock<String>>>; u32::BITS as usize]);

impl HomeNames {
    /// Takes a number from [`HomeNumbers`].
    #[inline]
    pub(super) fn get(&self, home: u32) -> &str {
        self.find(home).expect("the home was numbered")
    }

    #[inline]
    pub(super) fn find(&self, home: u32) -> Option<&str> {
        let (block, place) = position(home);
        let name = self.0.get(block)?.get()?[place].get()?;
        Some(&name[..name.len() - 1])
    }

    fn set(&self, home: u32, name: &str) {
        let (block, place) = position(home);
        let block = self.0[block].get_or_init(|| vec![OnceLock::new(); 1 << block]);
        block[place].get_or_init(|| [name, "\0"].concat());
    }
}

#[inline]
fn position(home: u32) -> (usize, usize) {
    let count = u64::from(home) + 1;
    let block = count.ilog2();
    (block as usize, (count - (1 << block)) as usize)
}

#[derive(Default)]
pub(super) struct HomeNumbers(HashMap<String, u32>);

impl HomeNumbers {
    /// A home that is new gets the next number, and is added to `names`.
    pub(super) fn number(&mut self, home: &str, names: &HomeNames) -> Result<u32> {
        if let Some(&number) = self.0.get(home) {
            return Ok(number);
        }
        let number = self.0.len() as u32;
        self.0.try_reserve(1)?;
        self.0.insert(memory::copy_text(home)?, number);
        names.set(number, home);
        Ok(number)
    }
}

/// Some homes of a [`Route`](crate::Route), in order. Iterate over them, or index them.
#[derive(Clone)]
pub struct Homes<'a> {
    pub(super) numbers: slice::Iter<'a, u32>,
    pub(super) names: &'a HomeNames,
}

impl<'a> Iterator for Homes<'a> {
    type Item = &'a str;

    #[inline]
    fn next(&mut self) -> Option<&'a str> {
        self.numbers.next().map(|&home| self.names.get(home))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.numbers.size_hint()
    }
}

impl ExactSizeIterator for Homes<'_> {}

impl Index<usize> for Homes<'_> {
    type Output = str;

    #[inline]
    fn index(&self, index: usize) -> &str {
        self.names.get(self.numbers.as_slice()[index])
    }
}

impl fmt::Debug for Homes<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.clone()).finish()
    }
}
