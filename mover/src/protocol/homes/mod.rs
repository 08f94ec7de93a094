//! The homes that one attempt works with, and how it finds and claims them.

mod checks;
mod publishing;

use shardwise::internal::ClusterDocument;

use super::{Mover, Rule, World};
use crate::error::{Error, Result};
use crate::record::Record;
use crate::store::{Role, Store, Stored};

pub struct Home<S> {
    pub name: String,
    pub store: S,
    pub stored: Option<Stored>,
}

impl<S> Home<S> {
    pub fn record(&self) -> Option<&Record> {
        self.stored.as_ref().map(|stored| &stored.record)
    }
}

pub struct Homes<'a, W: World> {
    pub mover: &'a Mover<'a, W>,
    token: String,
    /// The latest document that any home holds, or FILE's if none holds one.
    pub document: ClusterDocument,
    pub reached: Vec<Home<W::Store>>,
    /// The homes of the document that did not answer, each with its error.
    pub unreached: Vec<(String, Error)>,
}

impl<'a, W: World> Homes<'a, W> {
    /// Starts at FILE's homes, and follows their documents to the latest (rule 2).
    pub fn find(mover: &'a Mover<'a, W>) -> Result<Self> {
        let mut homes = Self {
            mover,
            token: mover.new_token(),
            document: mover.file.clone(),
            reached: Vec::new(),
            unreached: Vec::new(),
        };
        homes.follow_documents()?;
        Ok(homes)
    }

    fn follow_documents(&mut self) -> Result<()> {
        let mut latest: Option<Record> = None;
        loop {
            for name in self.document.homes().map(String::from).collect::<Vec<_>>() {
                let was_tried = self.unreached.iter().any(|(tried, _)| *tried == name);
                if self.place_of(&name).is_none() && !was_tried {
                    match self.mover.world.connect(&name, &self.token) {
                        Ok(store) => self.add(name, store)?,
                        Err(error) => self.unreached.push((name, error)),
                    }
                }
            }
            let newest = self.records().max_by_key(|record| record.epoch).cloned();
            let epoch_of = |record: &Option<Record>| record.as_ref().map(|record| record.epoch);
            if epoch_of(&newest) == epoch_of(&latest) || !Rule::HomesAreTheAuthority.holds() {
                break;
            }
            latest = newest;
            if let Some(record) = &latest {
                self.document = ClusterDocument::from_json(record.document.as_bytes())?;
            }
        }
        self.require_one_cluster()?;
        let is_listed = |name: &str| self.document.homes().any(|home| home == name);
        self.reached.retain(|home| is_listed(&home.name));
        self.unreached.retain(|(name, _)| is_listed(name));
        self.require_right_names()
    }

    fn add(&mut self, name: String, store: W::Store) -> Result<()> {
        let stored = store.read()?;
        self.reached.push(Home {
            name,
            store,
            stored,
        });
        Ok(())
    }

    /// Fails if a home that the document does not list yet is down.
    pub fn require_answer(&self, name: &str) -> Result<()> {
        match self.place_of(name) {
            Some(_) => Ok(()),
            None => self.mover.world.connect(name, &self.token).map(drop),
        }
    }

    /// Connects to a home that the document does not list yet.
    pub fn invite(&mut self, name: &str) -> Result<()> {
        if self.place_of(name).is_none() {
            self.add(name.into(), self.mover.world.connect(name, &self.token)?)?;
        }
        Ok(())
    }

    pub fn place_of(&self, name: &str) -> Option<usize> {
        self.reached.iter().position(|home| home.name == name)
    }

    fn records(&self) -> impl Iterator<Item = &Record> {
        self.reached.iter().filter_map(Home::record)
    }

    /// The record of a home of the document, for what all of them share.
    pub fn latest_record(&self) -> Option<&Record> {
        let is_listed = |home: &&Home<_>| self.document.homes().any(|name| name == home.name);
        let listed = self.reached.iter().filter(is_listed);
        listed
            .filter_map(Home::record)
            .max_by_key(|record| record.epoch)
    }

    pub fn stores(&self) -> Vec<&W::Store> {
        self.reached.iter().map(|home| &home.store).collect()
    }

    pub fn roles(&self, role: impl Fn(&str) -> Role) -> Vec<(&W::Store, Role)> {
        let homes = self.reached.iter();
        homes.map(|home| (&home.store, role(&home.name))).collect()
    }

    /// Whether the home serves keys under the document in force.
    pub fn is_serving(&self, name: &str) -> bool {
        let is_old = super::plan::homes_of(self.document.from()).any(|home| home == name);
        is_old || !self.document.moved().is_empty()
    }

    /// Puts this attempt's token in every home, and then reads them all again (rule 4). An earlier
    /// mover may have gone on until its token was replaced, so the document may have changed.
    pub fn claim(&mut self) -> Result<()> {
        loop {
            let tokens = self.reached.iter();
            let tokens = tokens.filter_map(|home| Some((home, &home.stored.as_ref()?.token)));
            let unclaimed: Vec<_> = tokens.filter(|(_, token)| **token != self.token).collect();
            if unclaimed.is_empty() {
                return Ok(());
            }
            for (home, token) in &unclaimed {
                let mut replaced = self.mover.replaced.borrow_mut();
                let first = replaced
                    .entry(home.name.clone())
                    .or_insert(token.to_string());
                if first != *token && !self.mover.tokens.borrow().contains(token) {
                    return Err(Error::superseded());
                }
            }
            for (home, token) in unclaimed {
                home.store.claim(token)?;
            }
            if !Rule::ReadAgainAfterClaiming.holds() {
                return Ok(());
            }
            for home in &mut self.reached {
                home.stored = home.store.read()?;
            }
            let before = self.document.clone();
            self.follow_documents()?;
            // The home that had the latest document may be one that this document retired.
            if self.document.epoch() < before.epoch() {
                self.document = before;
            }
        }
    }
}
