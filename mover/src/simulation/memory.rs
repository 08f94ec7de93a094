//! The store in memory. Each request is one step, before which anything may happen.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::time::Duration;

use corosensei::Yielder;

use super::Duty;
use crate::error::{Error, Kind, Result, refuse};
use crate::record::{Record, Scope};
use crate::store::{
    Activity, Capture, Change, Comparison, Keys, Meter, Role, Store, Stored, Transfer,
};

/// In ticks of the simulation's clock, which are milliseconds to the mover.
pub const MAX_PAUSE: u64 = 200;

pub type Key = Vec<u8>;
/// Each key's value lists the writes that made it, so a lost or repeated one shows.
pub type Data = BTreeMap<Key, Vec<u64>>;

#[derive(Clone, Default)]
pub struct Server {
    pub data: Data,
    pub stored: Option<Stored>,
    /// Each changed key by the number of its change, and whether that was a write.
    log: BTreeMap<u64, (Key, bool)>,
    changes: u64,
    /// When the pause runs out.
    pause: Option<u64>,
    marks: BTreeSet<u64>,
    /// What a restart would bring back.
    pub disk: Option<Box<Server>>,
    /// Stands for a missing right, or anything else that only a handoff would run into.
    pub cannot_commit: bool,
}

impl Server {
    /// `None` deletes the key.
    pub fn change(&mut self, key: &Key, value: Option<Vec<u64>>) {
        if self
            .stored
            .as_ref()
            .is_some_and(|stored| stored.record.moving)
        {
            self.changes += 1;
            self.log
                .insert(self.changes, (key.clone(), value.is_some()));
        }
        self.put(key.clone(), value);
    }

    fn put(&mut self, key: Key, value: Option<Vec<u64>>) {
        match value {
            Some(value) => self.data.insert(key, value),
            None => self.data.remove(&key),
        };
    }

    pub fn is_paused(&self, now: u64) -> bool {
        (self.pause).is_some_and(|end| now < end || !Duty::EndsAPauseByItself.is_done())
    }

    pub fn save(&mut self) {
        self.disk = None;
        self.disk = Some(Box::new(self.clone()));
    }

    fn token(&self) -> Option<&str> {
        self.stored.as_ref().map(|stored| &*stored.token)
    }

    fn set_record(&mut self, record: Record) {
        let stored = self.stored.as_mut().expect("a write has checked the token");
        if stored.record.moving != record.moving {
            self.log.clear();
        }
        stored.record = record;
    }
}

/// What the network does with a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Answered,
    RequestLost,
    ReplyLost,
    /// The connection breaks, and the request arrives much later.
    Delayed,
}

/// What all movers and services share.
pub struct Network {
    pub servers: BTreeMap<String, Rc<RefCell<Server>>>,
    pub now: Cell<u64>,
    pub capture: Capture,
    pub delayed: RefCell<Vec<Box<dyn FnOnce()>>>,
}

pub struct Memory<'a> {
    network: Rc<Network>,
    server: Rc<RefCell<Server>>,
    yielder: &'a Yielder<Fate, ()>,
    token: String,
    is_broken: Cell<bool>,
}

impl<'a> Memory<'a> {
    pub fn new(
        network: &Rc<Network>,
        home: &str,
        token: &str,
        yielder: &'a Yielder<Fate, ()>,
    ) -> Result<Self> {
        let Some(server) = network.servers.get(home) else {
            return Err(Error::new(Kind::Broken, "no such server").at(home));
        };
        Ok(Self {
            network: network.clone(),
            server: server.clone(),
            yielder,
            token: token.into(),
            is_broken: Cell::new(false),
        })
    }

    fn request<T>(&self, act: impl FnOnce(&mut Server, u64) -> Result<T> + 'static) -> Result<T> {
        let (server, network) = (self.server.clone(), Rc::downgrade(&self.network));
        let arrive = move || {
            let now = network.upgrade().expect("the run is not over").now.get();
            act(&mut server.borrow_mut(), now)
        };
        if !self.is_broken.get() {
            match self.yielder.suspend(()) {
                Fate::Answered => return arrive(),
                Fate::RequestLost => {}
                Fate::ReplyLost => drop(arrive()),
                Fate::Delayed => self
                    .network
                    .delayed
                    .borrow_mut()
                    .push(Box::new(|| drop(arrive()))),
            }
        }
        self.is_broken.set(true);
        Err(Error::new(Kind::Broken, "the connection broke"))
    }

    fn look<T>(&self, read: impl FnOnce(&Server) -> T + 'static) -> Result<T> {
        self.request(|server, _| Ok(read(server)))
    }

    fn as_owner<T>(&self, act: impl FnOnce(&mut Server, u64) -> Result<T> + 'static) -> Result<T> {
        let token = self.token.clone();
        self.request(move |server, now| match server.token() {
            Some(held) if held == token || !Duty::ChecksTheToken.is_done() => act(server, now),
            _ => Err(Error::superseded()),
        })
    }

    fn edit(&self, act: impl FnOnce(&mut Server) + 'static) -> Result<()> {
        self.as_owner(|server, _| {
            act(server);
            Ok(())
        })
    }

    fn put(&self, key: &Key, value: Option<&Vec<u64>>) -> Result<()> {
        let (key, value) = (key.clone(), value.cloned());
        self.edit(|server| server.put(key, value))
    }

    fn data(&self, keys: Keys<'_>) -> Result<Data> {
        let mut data = self.look(|server| server.data.clone())?;
        if let Keys::Listed(listed) = keys {
            data.retain(|key, _| listed.contains(key));
        }
        Ok(data)
    }
}

fn tell(log: &BTreeMap<u64, (Key, bool)>, notice: &dyn Fn(Change<'_>)) {
    for &(ref key, is_write) in log.values() {
        let outsider = None;
        notice(Change {
            key,
            is_write,
            outsider,
        });
    }
}

impl Store for Memory<'_> {
    const ITEMS: &'static str = "keys";

    fn read(&self) -> Result<Option<Stored>> {
        self.look(|server| server.stored.clone())
    }

    fn claim(&self, seen: &str) -> Result<()> {
        let (seen, token) = (seen.to_owned(), self.token.clone());
        self.request(move |server, _| {
            let stored = server.stored.as_mut().filter(|stored| stored.token == seen);
            stored.ok_or_else(Error::superseded)?.token = token;
            Ok(())
        })
    }

    fn install(&self, seen: Option<&str>, record: &Record) -> Result<()> {
        let (seen, token, record) = (seen.map(String::from), self.token.clone(), record.clone());
        self.request(move |server, _| {
            if server.token() != seen.as_deref() {
                return Err(Error::superseded());
            }
            server.stored = Some(Stored { token, record });
            Ok(())
        })
    }

    fn uninstall(&self) -> Result<()> {
        self.edit(|server| server.stored = None)
    }

    fn write(&self, record: &Record) -> Result<()> {
        let record = record.clone();
        self.edit(|server| server.set_record(record))
    }

    fn leave_mark(&self, mark: u64) -> Result<()> {
        self.request(move |server, _| Ok(server.marks.insert(mark)))
            .map(drop)
    }

    fn has_mark(&self, mark: u64) -> Result<bool> {
        self.look(move |server| server.marks.contains(&mark))
    }

    fn inspect(&self, _: &Scope) -> Result<()> {
        Ok(())
    }

    fn check(homes: &[(&Self, Role)]) -> Result<()> {
        for (home, _) in homes {
            if home.look(|server| server.cannot_commit)? {
                refuse!("a home could not commit a handoff");
            }
        }
        Ok(())
    }

    fn survey(&self, visit: &mut dyn FnMut(&[u8], u64)) -> Result<()> {
        self.data(Keys::All)?.keys().for_each(|key| visit(key, 1));
        Ok(())
    }

    fn capture(&self) -> Result<Capture> {
        if self.network.capture == Capture::Fresh {
            self.edit(|server| server.log.clear())?;
        }
        Ok(self.network.capture)
    }

    fn prepare(_: &[(&Self, Role)]) -> Result<()> {
        Ok(())
    }

    fn copy(&self, keys: Keys<'_>, transfer: &Transfer<'_, Self>) -> Result<()> {
        for (key, value) in &self.data(keys)? {
            if let Some(place) = (transfer.destination)(key) {
                transfer.homes[place].put(key, Some(value))?;
            }
        }
        Ok(())
    }

    fn remove(
        &self,
        keys: Keys<'_>,
        is_doomed: &dyn Fn(&[u8]) -> bool,
        _: &dyn Meter,
    ) -> Result<u64> {
        let data = self.data(keys)?;
        let doomed = data.keys().filter(|key| is_doomed(key));
        doomed.map(|key| self.put(key, None).map(|()| 1)).sum()
    }

    fn catch_up(&self, transfer: &Transfer<'_, Self>) -> Result<u64> {
        let (log, data) = self.look(|server| (server.log.clone(), server.data.clone()))?;
        tell(&log, transfer.notice);
        for key in BTreeSet::from_iter(log.values().map(|(key, _)| key)) {
            if let Some(place) = (transfer.destination)(key) {
                transfer.homes[place].put(key, data.get(key))?;
            }
        }
        let count = log.len() as u64;
        self.edit(move |server| server.log.retain(|number, _| !log.contains_key(number)))?;
        Ok(count)
    }

    fn peek(&self, notice: &dyn Fn(Change<'_>)) -> Result<()> {
        tell(&self.look(|server| server.log.clone())?, notice);
        Ok(())
    }

    fn reconcile(&self, transfer: &Transfer<'_, Self>) -> Result<Comparison> {
        let (log, data) = self.look(|server| (server.log.clone(), server.data.clone()))?;
        let mut comparison = Comparison {
            items: 0,
            differing: Vec::new(),
        };
        for &place in transfer.targets {
            let copies = transfer.homes[place].data(Keys::All)?;
            // A store that always copies afresh need not look for copies of keys that are gone.
            let leftovers = copies
                .keys()
                .filter(|_| self.network.capture == Capture::Durable);
            let keys = BTreeSet::from_iter(data.keys().chain(leftovers));
            for key in keys
                .into_iter()
                .filter(|key| (transfer.destination)(key) == Some(place))
            {
                comparison.items += 1;
                if data.get(key) != copies.get(key)
                    && log.values().all(|(changed, _)| changed != key)
                {
                    transfer.homes[place].put(key, data.get(key))?;
                    comparison.differing.push(key.escape_ascii().to_string());
                }
            }
        }
        Ok(comparison)
    }

    fn pause(&self) -> Result<()> {
        self.as_owner(|server, now| Ok(server.pause.replace(now + MAX_PAUSE)))
            .map(drop)
    }

    fn commit(&self, record: &Record, _: &[&Self]) -> Result<Duration> {
        let record = record.clone();
        self.as_owner(|server, now| {
            if server.cannot_commit {
                refuse!("the commit is not allowed");
            }
            if !server.is_paused(now) && Duty::FailsALateCommit.is_done() {
                return Err(Error::new(Kind::Busy, "the pause ran out"));
            }
            server.set_record(record);
            server.pause = None;
            Ok(Duration::ZERO)
        })
    }

    fn resume(&self) {
        let _ = self.edit(|server| server.pause = None);
    }

    fn persist(&self) -> Result<()> {
        self.edit(Server::save)
    }

    fn activity(&self, _: &str) -> Result<Activity> {
        self.look(|server| Activity {
            backlog: Some(server.log.len() as u64),
            mover_is_connected: false,
        })
    }
}
