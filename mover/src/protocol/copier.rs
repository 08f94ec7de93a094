//! Keeps the copies at the new homes equal to what the old homes hold.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};

use super::homes::Homes;
use super::plan::Plan;
use super::{Rule, World};
use crate::error::{Error, Kind, Result, refuse, shown};
use crate::store::{Change, Keys, Meter, Store, Transfer, Unmetered};

/// Past this many, it is quicker to compare everything than to copy key by key.
const MOST_SPOILED_KEYS: usize = 100_000;
/// A collision with a copy that is out of date is gone after one round, unless it happens anew.
const COLLISION_TRIES: u32 = 4;
const COMPARISONS: u32 = 3;
const CATCH_UP_ROUNDS: u32 = 30;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// Not copied yet, so its changes have nothing to be applied to.
    Waiting,
    Copied,
    /// It has handed over, or it is new.
    NotASource,
}

pub struct Copier<'a> {
    plan: &'a Plan,
    stages: Vec<Cell<Stage>>,
    /// For each source, the homes that get a key from it.
    recipients: Vec<Vec<Cell<bool>>>,
    /// For each source, the keys whose copies someone else has changed (rule 6).
    spoiled: RefCell<BTreeMap<usize, BTreeSet<Vec<u8>>>>,
    has_warned: Cell<bool>,
    /// The first entry of a capture that must stop the move.
    objection: RefCell<Option<Error>>,
}

impl<'a> Copier<'a> {
    pub fn new<W: World>(homes: &Homes<'_, W>, plan: &'a Plan) -> Self {
        let places = 0..homes.reached.len();
        let stage = |place: usize| {
            let has_moved = homes.document.moved().contains(&homes.reached[place].name);
            let is_done = has_moved && Rule::HandedOverIsLeftAlone.holds();
            match plan.sources.contains(&place) && !is_done {
                true => Stage::Waiting,
                false => Stage::NotASource,
            }
        };
        // A new home is a recipient even if it gets no key now, since it will make keys of its own.
        let is_new = |place| Cell::new(!plan.sources.contains(&place));
        Self {
            plan,
            stages: places.clone().map(stage).map(Cell::new).collect(),
            recipients: vec![places.clone().map(is_new).collect(); places.len()],
            spoiled: RefCell::default(),
            has_warned: Cell::new(false),
            objection: RefCell::default(),
        }
    }

    /// The homes that have yet to hand over.
    pub fn pending(&self) -> Vec<usize> {
        let sources = self.plan.sources.iter().copied();
        sources.filter(|&source| self.is_pending(source)).collect()
    }

    fn is_pending(&self, place: usize) -> bool {
        self.stages[place].get() != Stage::NotASource
    }

    pub fn mark_copied(&self, source: usize) {
        self.stages[source].set(Stage::Copied);
    }

    pub fn mark_handed_over(&self, source: usize) {
        self.stages[source].set(Stage::NotASource);
    }

    pub fn recipients(&self, source: usize) -> impl Iterator<Item = usize> {
        (0..self.stages.len()).filter(move |&place| self.recipients[source][place].get())
    }

    fn targets(&self, source: usize) -> Vec<usize> {
        let targets = self.plan.targets.iter().copied();
        targets.filter(|&target| target != source).collect()
    }

    /// Calls `act` with what leaves the home at `place`. Nothing leaves one that has handed over
    /// (rule 5).
    fn transfer<W: World, T>(
        &self,
        homes: &Homes<'_, W>,
        place: usize,
        meter: &dyn Meter,
        act: impl FnOnce(&W::Store, &Transfer<'_, W::Store>) -> Result<T>,
    ) -> Result<T> {
        let stores = homes.stores();
        let destination = |key: &[u8]| {
            let target = self.plan.destination(place, key);
            let target = target.filter(|_| self.is_pending(place))?;
            self.recipients[place][target].set(true);
            Some(target)
        };
        let transfer = Transfer {
            homes: &stores,
            targets: &self.targets(place),
            destination: &destination,
            notice: &|change| self.notice(homes, place, change),
            meter,
        };
        let outcome = act(stores[place], &transfer);
        self.objection.take().map_or(outcome, Err)
    }

    fn notice<W: World>(&self, homes: &Homes<'_, W>, place: usize, change: Change<'_>) {
        if let Err(error) = self.judge(homes, place, change) {
            let home = &homes.reached[place].name;
            (self.objection.borrow_mut()).get_or_insert_with(|| error.at(home));
        }
    }

    fn judge<W: World>(
        &self,
        homes: &Homes<'_, W>,
        place: usize,
        change: Change<'_>,
    ) -> Result<()> {
        let (from, to) = self.plan.homes_of(change.key)?;
        if let Some(outsider) = change.outsider.filter(|_| self.is_pending(place)) {
            refuse!(
                "{outsider} wrote the key {} without entering the fence, which cannot work \
                 after the handoff; make it enter, then run this command again",
                shown(change.key)
            );
        }
        if from == place && to != place && !self.is_pending(place) && change.is_write {
            refuse!(
                "the key {} was written here after it was handed over, so nothing is dropped; \
                 carry that write to the key's new home, then run this command again",
                shown(change.key)
            );
        }
        if to == place && from != place && self.stages[from].get() == Stage::Copied {
            let mut spoiled = self.spoiled.borrow_mut();
            let keys = spoiled.entry(from).or_default();
            if keys.len() == MOST_SPOILED_KEYS {
                let message = "something other than the mover has changed many copies";
                return Err(Error::new(Kind::Changed, message));
            }
            keys.insert(change.key.into());
            if change.is_write && !self.has_warned.replace(true) {
                homes.mover.world.warn(&format!(
                    "{}: something wrote to the copy of the key {}, which is not at home there \
                     yet; such writes are replaced by what the old home holds",
                    homes.reached[place].name,
                    shown(change.key)
                ));
            }
        }
        Ok(())
    }

    /// Removes the copies that came from `source`.
    fn purge<W: World>(&self, homes: &Homes<'_, W>, source: usize, keys: Keys<'_>) -> Result<()> {
        assert!(self.is_pending(source), "its copies are the only data now");
        for target in self.targets(source) {
            let is_copy = |key: &[u8]| self.plan.origin(target, key) == Some(source);
            (homes.reached[target].store).remove(keys, &is_copy, &Unmetered)?;
        }
        Ok(())
    }

    /// Copies all that leaves `source`. `is_first` says that no copy of it can exist.
    pub fn copy<W: World>(
        &self,
        homes: &Homes<'_, W>,
        source: usize,
        is_first: bool,
    ) -> Result<()> {
        let mut may_have_copies = !is_first;
        self.past_collisions(homes, || {
            if std::mem::replace(&mut may_have_copies, true) && Rule::EarlierCopiesGo.holds() {
                self.purge(homes, source, Keys::All)?;
            }
            self.transfer(homes, source, homes.mover.world, |store, transfer| {
                store.copy(Keys::All, transfer)
            })
        })?;
        self.mark_copied(source);
        Ok(())
    }

    /// Returns once a whole comparison finds no difference, with the number of items.
    pub fn compare<W: World>(&self, homes: &Homes<'_, W>, source: usize) -> Result<u64> {
        let mut differing = Vec::new();
        for _ in 0..COMPARISONS {
            let comparison = self.past_collisions(homes, || {
                self.transfer(homes, source, homes.mover.world, Store::reconcile)
            })?;
            differing = comparison.differing;
            if differing.is_empty() {
                return Ok(comparison.items);
            }
        }
        refuse!(
            "{}: the copies of {} still differ after they were made again; stop what changes them \
             at the new home, or run: shardwise-move cancel {}",
            homes.reached[source].name,
            differing.join(", "),
            homes.mover.path
        )
    }

    /// Repeats a step whose copy may have met an outdated copy from another home.
    pub fn past_collisions<W: World, T>(
        &self,
        homes: &Homes<'_, W>,
        mut step: impl FnMut() -> Result<T>,
    ) -> Result<T> {
        let mut tries = 1;
        loop {
            match step() {
                Err(error) if error.kind == Kind::Collision && tries == COLLISION_TRIES => refuse!(
                    "{error}; change that value at one of the two homes, then run this command again"
                ),
                Err(error) if error.kind == Kind::Collision => tries += 1,
                done => return done,
            }
            match self.round(homes) {
                Err(error) if error.kind != Kind::Collision => return Err(error),
                _ => {}
            }
        }
    }

    /// Empties the capture of one home, and counts its entries.
    pub fn catch_up<W: World>(&self, homes: &Homes<'_, W>, place: usize) -> Result<u64> {
        self.transfer(homes, place, &Unmetered, Store::catch_up)
    }

    fn redo_spoiled<W: World>(&self, homes: &Homes<'_, W>, source: usize) -> Result<()> {
        let spoiled = self.spoiled.borrow().get(&source).cloned();
        let Some(keys) = spoiled.filter(|_| Rule::SpoiledCopiesAreRedone.holds()) else {
            return Ok(());
        };
        let keys = Vec::from_iter(keys);
        self.purge(homes, source, Keys::Listed(&keys))?;
        self.transfer(homes, source, &Unmetered, |store, transfer| {
            store.copy(Keys::Listed(&keys), transfer)
        })?;
        self.spoiled.borrow_mut().remove(&source);
        Ok(())
    }

    /// Catches up once with every home. A collision at one home holds no other back, since the
    /// other's changes may be what clears it.
    fn round<W: World>(&self, homes: &Homes<'_, W>) -> Result<u64> {
        let (mut changes, mut collision) = (0, None);
        let mut count = |outcome: Result<u64>| {
            match outcome {
                Ok(count) => changes += count,
                Err(error) if error.kind == Kind::Collision => collision = Some(error),
                Err(error) => return Err(error),
            }
            Ok(())
        };
        let places = 0..self.stages.len();
        for place in places.filter(|&place| self.stages[place].get() != Stage::Waiting) {
            count(self.catch_up(homes, place))?;
        }
        for source in self.pending() {
            count(self.redo_spoiled(homes, source).map(|()| 0))?;
        }
        collision.map_or(Ok(changes), Err)
    }

    /// Catches up until another round would leave no less, which is when a pause is shortest.
    pub fn converge<W: World>(&self, homes: &Homes<'_, W>) -> Result<()> {
        let (world, max_pause) = (homes.mover.world, homes.mover.max_pause);
        let mut earlier = u64::MAX;
        for _ in 0..CATCH_UP_ROUNDS {
            let start = world.now();
            let changes = self.round(homes)?;
            let is_level = changes >= earlier - earlier / 4;
            if changes == 0 || (is_level && world.now() - start < max_pause) {
                return Ok(());
            }
            earlier = changes;
        }
        let message = "the services write faster than the mover can catch up within --max-pause";
        Err(Error::new(Kind::Busy, message))
    }

    /// Copies the last changes of a home that is paused.
    pub fn drain<W: World>(&self, homes: &Homes<'_, W>, source: usize) -> Result<()> {
        self.catch_up(homes, source)?;
        for place in self.recipients(source) {
            self.transfer(homes, place, &Unmetered, |store, transfer| {
                store.peek(transfer.notice)
            })?;
        }
        self.redo_spoiled(homes, source)
    }
}
