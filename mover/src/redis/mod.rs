//! Redis 7 and Valkey as a store.

mod capture;
mod check;
mod commands;
mod compare;
mod connect;
mod copy;
mod dump;
mod fence;
mod info;
mod ledger;
mod link;
mod pattern;
mod persist;
mod remove;
mod scan;
mod spool;

use std::cell::{Cell, RefCell};
use std::time::Duration;

use capture::Pause;
use commands::command;
use copy::Streams;
use ledger::Ledger;
use link::Link;
use pattern::Pattern;

use crate::error::{Error, Kind, Result, refuse};
use crate::record::{Record, Scope};
use crate::store::{
    Activity, Capture, Change, Comparison, Keys, Meter, Role, Store, Stored, Transfer, token_id,
};

type Key = Vec<u8>;

pub struct Redis {
    home: String,
    token: String,
    max_pause: Duration,
    client: redis::Client,
    /// It makes every write and also tracks the changes, so the server leaves its own out.
    link: Link,
    /// The server draws another at each start.
    run_id: String,
    pattern: RefCell<Pattern>,
    /// The token that remains of a fence that is not whole, if that is what was read.
    remnant: RefCell<Option<Option<String>>>,
    /// The server's count of evicted keys when the capture began.
    evicted: Cell<u64>,
    pause: Cell<Option<Pause>>,
    ledger: RefCell<Ledger>,
    streams: RefCell<Streams>,
}

impl Redis {
    pub fn connect(home: &str, url: &str, token: &str, max_pause: Duration) -> Result<Self> {
        let client = connect::client(url).map_err(|error| error.at(home))?;
        let link = Link::open(home, &client)?;
        let info = link.info()?;
        check::require_supported(&info).map_err(|error| error.at(home))?;
        link.call::<()>(command!("CLIENT", "SETNAME", connection_name(token)))?;
        Ok(Self {
            home: home.into(),
            token: token.into(),
            max_pause,
            client,
            link,
            run_id: info.text("run_id").into(),
            pattern: RefCell::new(Pattern::new(None)),
            remnant: RefCell::default(),
            evicted: Cell::default(),
            pause: Cell::default(),
            ledger: RefCell::default(),
            streams: RefCell::default(),
        })
    }

    fn error(&self, kind: Kind, message: impl std::fmt::Display) -> Error {
        Error::new(kind, message).at(&self.home)
    }

    fn another_link(&self) -> Result<Link> {
        let link = Link::open(&self.home, &self.client)?;
        if link.info()?.text("run_id") != self.run_id {
            return Err(self.error(Kind::Broken, "another server now answers at this address"));
        }
        Ok(link)
    }

    fn database(&self) -> i64 {
        self.client.get_connection_info().redis_settings().db()
    }

    /// Whether a client of this very database has a name that holds the text.
    fn has_client(&self, text: &str) -> Result<bool> {
        let clients: String = (self.link).call(command!("CLIENT", "LIST", "TYPE", "normal"))?;
        let database = format!(" db={} ", self.database());
        Ok((clients.lines()).any(|client| client.contains(text) && client.contains(&database)))
    }
}

fn connection_name(token: &str) -> String {
    format!("shardwise-move:{}", token_id(token))
}

impl Store for Redis {
    const ITEMS: &'static str = "keys";

    fn read(&self) -> Result<Option<Stored>> {
        fence::read(self)
    }

    fn claim(&self, seen: &str) -> Result<()> {
        self.act(seen, "claim", &[&self.token])
    }

    fn install(&self, seen: Option<&str>, record: &Record) -> Result<()> {
        fence::install(self, seen, record)
    }

    fn uninstall(&self) -> Result<()> {
        fence::uninstall(self)
    }

    fn write(&self, record: &Record) -> Result<()> {
        self.act(&self.token, "set", &fence::keys_and_values(record))
    }

    /// A connection's name is not replicated, and is no change to the data.
    fn leave_mark(&self, mark: u64) -> Result<()> {
        let name = format!("{}:mark-{mark:016x}", connection_name(&self.token));
        self.link.call(command!("CLIENT", "SETNAME", name))
    }

    fn has_mark(&self, mark: u64) -> Result<bool> {
        self.has_client(&format!(":mark-{mark:016x}"))
    }

    fn inspect(&self, scope: &Scope) -> Result<()> {
        if !(scope.keys.is_empty() && scope.shared.is_empty() && scope.ignored.is_empty()) {
            refuse!(
                "--key, --shared and --ignore are for PostgreSQL; choose Redis keys with --match"
            );
        }
        self.pattern.replace(Pattern::new(scope.pattern.as_deref()));
        Ok(())
    }

    fn check(homes: &[(&Self, Role)]) -> Result<()> {
        check::check(homes)
    }

    fn survey(&self, visit: &mut dyn FnMut(&[u8], u64)) -> Result<()> {
        self.each_page(Keys::All, scan::PAGE, |keys| {
            keys.iter().for_each(|key| visit(key, 1));
            Ok(())
        })
    }

    fn capture(&self) -> Result<Capture> {
        capture::begin(self).map(|()| Capture::Fresh)
    }

    /// Redis has no schema, shared table or sequence.
    fn prepare(_: &[(&Self, Role)]) -> Result<()> {
        Ok(())
    }

    fn copy(&self, keys: Keys<'_>, transfer: &Transfer<'_, Self>) -> Result<()> {
        copy::copy(self, keys, transfer)
    }

    fn remove(
        &self,
        keys: Keys<'_>,
        is_doomed: &dyn Fn(&[u8]) -> bool,
        meter: &dyn Meter,
    ) -> Result<u64> {
        remove::remove(self, keys, is_doomed, None, meter)
    }

    fn drop_left(
        &self,
        has_left: &dyn Fn(&[u8]) -> bool,
        look: &dyn Fn() -> Result<()>,
        meter: &dyn Meter,
    ) -> Result<u64> {
        let count = remove::remove(self, Keys::All, has_left, Some(look), meter)?;
        look().map(|()| count)
    }

    fn catch_up(&self, transfer: &Transfer<'_, Self>) -> Result<u64> {
        capture::catch_up(self, transfer)
    }

    fn peek(&self, notice: &dyn Fn(Change<'_>)) -> Result<()> {
        capture::peek(self, notice)
    }

    fn reconcile(&self, transfer: &Transfer<'_, Self>) -> Result<Comparison> {
        compare::reconcile(self, transfer)
    }

    fn pause(&self) -> Result<()> {
        capture::pause(self)
    }

    fn commit(&self, record: &Record, recipients: &[&Self]) -> Result<Duration> {
        (recipients.iter()).try_for_each(|home| home.require_copies_kept())?;
        let pause = self.pause.get().expect("a commit follows a pause");
        self.act(&self.token, "commit", &fence::keys_and_values(record))?;
        self.pause.set(None);
        Ok(pause.start.elapsed())
    }

    fn resume(&self) {
        self.pause.set(None);
        let _ = self.act(&self.token, "resume", &[""; 0]);
    }

    fn persist(&self) -> Result<()> {
        persist::persist(self)
    }

    fn activity(&self, token: &str) -> Result<Activity> {
        Ok(Activity {
            backlog: None,
            mover_is_connected: self.has_client(&connection_name(token))?,
        })
    }
}
