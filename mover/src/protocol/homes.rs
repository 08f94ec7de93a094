//! The homes that one attempt works with: finding them, claiming them, and giving them documents.

use shardwise::internal::ClusterDocument;

use super::{Mover, Rule, World};
use crate::error::{Error, Kind, Result, refuse};
use crate::record::{Record, Scope};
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

    fn require_one_cluster(&self) -> Result<()> {
        let mut fenced = (self.reached.iter()).filter_map(|home| Some((home, home.record()?)));
        if let Some((first, record)) = fenced.next()
            && let Some((other, _)) = fenced.find(|(_, other)| other.cluster != record.cluster)
        {
            let (first, other, path) = (&first.name, &other.name, &self.mover.path);
            refuse!("{first} and {other} belong to different clusters; is {path} the right file?");
        }
        Ok(())
    }

    fn require_right_names(&self) -> Result<()> {
        for home in &self.reached {
            let Some(record) = home.record().filter(|record| record.home != home.name) else {
                continue;
            };
            // A change of address that was interrupted leaves the old name for a while.
            let is_old_name = record.epoch < self.document.epoch()
                && self.document.homes().all(|name| name != record.home);
            if !is_old_name {
                refuse!(
                    "the connection for {} reaches the home {}; mend the address or --connect",
                    home.name,
                    record.home
                );
            }
        }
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

    pub fn inspect(&self, scope: &Scope) -> Result<()> {
        (self.reached.iter()).try_for_each(|home| home.store.inspect(scope))
    }

    /// Fails if a home did not answer, unless the command can do without it.
    pub fn require_reached(&self, is_needed: impl Fn(&str) -> bool) -> Result<()> {
        match self.unreached.iter().find(|(name, _)| is_needed(name)) {
            None => Ok(()),
            Some((name, error)) if error.kind == Kind::Broken => Err(Error::new(
                Kind::Broken,
                format_args!("{error} (if it has another address now, add --connect '{name}=URL')"),
            )),
            Some((_, error)) => Err(error.clone()),
        }
    }

    /// Refuses a FILE that no mover wrote. One that is only old passes.
    pub fn require_genuine_file(&self) -> Result<&Record> {
        let (file, path) = (&self.mover.file, &self.mover.path);
        let Some(record) = self.latest_record() else {
            refuse!("no home of {path} has a fence; run: shardwise-move init {path}");
        };
        if !file.is_fenced() {
            refuse!(
                "{path} is not fenced, so it is not the live file; give the file that init wrote, \
                 and a new topology only after --to"
            );
        }
        if file.epoch() >= self.document.epoch() && *file != self.document {
            refuse!(
                "{path} is not the document that the homes hold at epoch {}, so it was edited; \
                 keep the edit in another file for --to, and restore {path} from version control \
                 or from the \"document\" that this prints: shardwise-move status {path} --json",
                self.document.epoch()
            );
        }
        Ok(record)
    }

    /// Whether the home has no fence, or lacks a write that it acknowledged to a mover.
    pub fn has_lost_state(&self, home: &Home<W::Store>) -> bool {
        let moved = self.document.moved();
        let began = self.document.epoch() - moved.len() as u64;
        home.record().is_none_or(|record| {
            record.issued < self.document.epoch()
                || (moved.contains(&home.name) && record.fence <= began)
        })
    }

    pub fn require_whole(&self, is_needed: impl Fn(&str) -> bool) -> Result<()> {
        let mut needed = self.reached.iter().filter(|home| is_needed(&home.name));
        match needed.find(|home| self.has_lost_state(home)) {
            None => Ok(()),
            Some(home) => refuse!(
                "{} has lost its fence, or has gone back to an earlier state; once its data is \
                 right, run: shardwise-move init {}",
                home.name,
                self.mover.path
            ),
        }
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

    pub fn install(&mut self, place: usize, record: Record) -> Result<()> {
        let home = &mut self.reached[place];
        let seen = home.stored.as_ref().map(|stored| &*stored.token);
        (self.mover).when_free(&mut Vec::new(), || home.store.install(seen, &record))?;
        let token = self.token.clone();
        home.stored = Some(Stored { token, record });
        Ok(())
    }

    fn rewrite(&mut self, place: usize, edit: impl Fn(&str, &Record) -> Record) -> Result<()> {
        let home = &mut self.reached[place];
        let stored = home.stored.as_mut().expect("every home is fenced by now");
        let record = edit(&home.name, &stored.record);
        if record != stored.record {
            home.store.write(&record)?;
            stored.record = record;
        }
        Ok(())
    }

    /// Has every home accept the next epoch, so that services go on if the mover dies right after
    /// the first home gets the document.
    pub fn issue(&mut self) -> Result<()> {
        let issued = self.document.epoch() + 1;
        (0..self.reached.len()).try_for_each(|place| {
            self.rewrite(place, |_, record| Record {
                issued,
                ..record.clone()
            })
        })
    }

    /// Gives the document to each home that lacks it, and then to FILE.
    pub fn publish(&mut self, document: ClusterDocument) -> Result<()> {
        // A home that is retired comes first, since no later mover will look for it. A new one
        // comes last, since a later mover learns of it only from the others.
        let mut places: Vec<usize> = (0..self.reached.len()).collect();
        places.sort_by_key(|&place| {
            let name = &self.reached[place].name;
            document.homes().position(|home| home == name)
        });
        for place in places {
            self.rewrite(place, |name, record| record.with_document(name, &document))?;
        }
        self.document = document;
        self.mover.world.replace_file(&self.document)?;
        // A home that came back without the last document would refuse every service until `init`.
        match self.document.to() {
            None => self.persist(),
            Some(_) => Ok(()),
        }
    }

    pub fn persist(&self) -> Result<()> {
        (self.mover.world).begin("Waiting for the homes to persist", None);
        (self.reached.iter()).try_for_each(|home| home.store.persist())
    }

    /// Finishes the publishing of an earlier mover.
    pub fn settle(&mut self) -> Result<()> {
        self.publish(self.document.clone())
    }

    /// Puts in force a document that takes no key from any home, and so needs no pause.
    pub fn advance(&mut self, document: ClusterDocument) -> Result<()> {
        assert_eq!(document.epoch(), self.document.epoch() + 1);
        self.issue()?;
        self.publish(document)
    }

    /// The pairs of places that are one store (rule 8), the lower place first.
    pub fn aliases(&self) -> Result<Vec<(usize, usize)>> {
        if !Rule::OneStoreIsNotTwo.holds() {
            return Ok(Vec::new());
        }
        let stores = self.stores();
        let marks: Vec<u64> = (stores.iter().map(|_| self.mover.world.fresh_value())).collect();
        for (store, &mark) in stores.iter().zip(&marks) {
            store.leave_mark(mark)?;
        }
        let mut pairs = Vec::new();
        for second in 0..stores.len() {
            for first in 0..second {
                if stores[first].has_mark(marks[second])?
                    && stores[second].has_mark(marks[first])?
                {
                    pairs.push((first, second));
                }
            }
        }
        Ok(pairs)
    }

    pub fn refuse_alias(&self, (first, second): (usize, usize)) -> Error {
        let (first, second) = (&self.reached[first].name, &self.reached[second].name);
        Error::refused(format_args!(
            "{first} and {second} are one store; give each store one address"
        ))
    }

    pub fn require_distinct(&self) -> Result<()> {
        let pair = self.aliases()?.into_iter().next();
        pair.map_or(Ok(()), |pair| Err(self.refuse_alias(pair)))
    }
}
