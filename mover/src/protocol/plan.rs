//! Where each key is before a move and after it, and what a home is found to hold.

use std::collections::HashMap;

use shardwise::Router;
use shardwise::internal::{ClusterDocument, names_and_homes};

use super::World;
use super::homes::Homes;
use crate::error::{Error, Result, shown};
use crate::store::Store;

/// Each node's home. Some may be repeated.
pub fn homes_of(router: &Router) -> impl Iterator<Item = &str> {
    names_and_homes(router).map(|(_, home)| home)
}

/// A home is known by its place among the homes that were reached.
pub struct Plan {
    from: ClusterDocument,
    to: ClusterDocument,
    places: HashMap<String, usize>,
    /// The homes of the old topology.
    pub sources: Vec<usize>,
    /// The homes of the new topology.
    pub targets: Vec<usize>,
}

/// The items of one home.
#[derive(Default)]
pub struct Census {
    pub leaving: u64,
    /// They belong here after the move, and not before.
    pub arriving: Tally,
    /// They belong here neither before the move nor after it.
    pub strays: Tally,
}

#[derive(Default)]
pub struct Tally {
    pub items: u64,
    /// One of their keys, as messages show it.
    pub example: String,
}

impl Tally {
    fn add(&mut self, key: &[u8], items: u64) {
        if self.example.is_empty() {
            self.example = shown(key);
        }
        self.items += items;
    }
}

impl Plan {
    pub fn new<W: World>(homes: &Homes<'_, W>, from: &Router, to: &Router) -> Result<Self> {
        let names = homes.reached.iter().map(|home| home.name.clone());
        let places_of = |router| {
            let is_listed = |name: &str| homes_of(router).any(|home| home == name);
            let places = 0..homes.reached.len();
            (places.filter(|&place| is_listed(&homes.reached[place].name))).collect()
        };
        Ok(Self {
            from: ClusterDocument::fenced(0, from.clone())?,
            to: ClusterDocument::fenced(0, to.clone())?,
            places: names.zip(0..).collect(),
            sources: places_of(from),
            targets: places_of(to),
        })
    }

    /// The key's old home and its new one. One that was not reached has a place that no home has.
    pub fn homes_of(&self, key: &[u8]) -> Result<(usize, usize)> {
        let place_in = |side: &ClusterDocument| match side.home_of(key) {
            Ok(home) => Ok(self.places.get(home).copied().unwrap_or(usize::MAX)),
            Err(error) => Err(Error::from(error).at(format_args!("the key {}", shown(key)))),
        };
        Ok((place_in(&self.from)?, place_in(&self.to)?))
    }

    /// Where the key goes, if it leaves `source`.
    pub fn destination(&self, source: usize, key: &[u8]) -> Option<usize> {
        let (from, to) = self.homes_of(key).ok()?;
        (from == source && to != source).then_some(to)
    }

    /// Where the key comes from, if it arrives at `target`.
    pub fn origin(&self, target: usize, key: &[u8]) -> Option<usize> {
        let (from, to) = self.homes_of(key).ok()?;
        (to == target && from != target).then_some(from)
    }

    /// Counts every home's items. A key that either topology refuses is an error.
    pub fn census<W: World>(&self, homes: &Homes<'_, W>) -> Result<Vec<Census>> {
        let count = |(home, place): (&super::homes::Home<W::Store>, usize)| {
            (homes.mover.world).begin(&format!("Reading the keys of {}", home.name), None);
            let (mut census, mut unplaced) = (Census::default(), None);
            home.store
                .survey(&mut |key, items| match self.homes_of(key) {
                    Ok((from, to)) if from == place && to != place => census.leaving += items,
                    Ok((from, _)) if from == place => {}
                    Ok((_, to)) if to == place => census.arriving.add(key, items),
                    Ok(_) => census.strays.add(key, items),
                    Err(error) => drop(unplaced.get_or_insert(error)),
                })?;
            unplaced.map_or(Ok(census), |error| Err(error.at(&home.name)))
        };
        homes.reached.iter().zip(0..).map(count).collect()
    }
}
