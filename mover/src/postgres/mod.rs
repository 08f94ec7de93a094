//! PostgreSQL, 13 and later, as a [`Store`].

mod catalog;
mod changes;
mod check;
mod compare;
mod fence;
mod references;
mod rows;
mod scan;
mod sequences;
mod session;
mod settings;
mod tls;
mod triggers;

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use futures_util::future::{try_join, try_join_all};

use self::catalog::Catalog;
use self::fence::Pause;
use self::session::{Server, Session, wait};
use crate::error::{Error, Kind, Result};
use crate::record::{Record, Scope};
use crate::store::{
    Activity, Capture, Change, Comparison, Keys, Meter, Role, Store, Stored, Transfer,
};

pub struct Postgres {
    server: Server,
    /// Streams rows, while `writer` deletes them or asks for something else.
    reader: Session,
    writer: Session,
    token: String,
    max_pause: Duration,
    catalog: RefCell<Rc<Catalog>>,
    /// The answer to [`Catalog::layout_query`] when the home was inspected.
    layout: RefCell<String>,
    pause: RefCell<Option<Pause>>,
}

impl Postgres {
    pub fn connect(home: &str, url: &str, token: &str, max_pause: Duration) -> Result<Self> {
        let server = Server::new(home, url, token)?;
        let (reader, writer) = wait(try_join(server.open(), server.open()))?;
        Ok(Self {
            server,
            reader,
            writer,
            token: token.into(),
            max_pause,
            catalog: RefCell::default(),
            layout: RefCell::default(),
            pause: RefCell::default(),
        })
    }

    fn home(&self) -> &str {
        &self.writer.home
    }

    fn catalog(&self) -> Rc<Catalog> {
        self.catalog.borrow().clone()
    }

    fn schema_changed(&self) -> Error {
        Error::new(
            Kind::Changed,
            "a table was truncated or altered during the move",
        )
        .at(self.home())
    }

    async fn require_same_layout(&self) -> Result<()> {
        let layout = self.reader.value(&self.catalog().layout_query()).await?;
        match layout == *self.layout.borrow() {
            true => Ok(()),
            false => Err(self.schema_changed()),
        }
    }

    /// A commit that waits for the disk has every earlier commit there too.
    async fn flush(&self) -> Result<()> {
        self.writer.run(&self.hold()).await
    }
}

impl Store for Postgres {
    const ITEMS: &'static str = "rows";

    fn read(&self) -> Result<Option<Stored>> {
        wait(self.read_fence())
    }

    fn claim(&self, seen: &str) -> Result<()> {
        wait(self.replace_token(seen))
    }

    fn install(&self, seen: Option<&str>, record: &Record) -> Result<()> {
        let checked = self.catalog();
        wait(self.install_fence(seen, record))?;
        // The triggers are a change of layout, and must be the only one since the check.
        self.inspect(&record.scope)?;
        match self.catalog().shape() == checked.shape() {
            true => Ok(()),
            false => Err(self.schema_changed()),
        }
    }

    fn uninstall(&self) -> Result<()> {
        wait(self.remove_fence())
    }

    fn write(&self, record: &Record) -> Result<()> {
        wait(self.write_record(record))
    }

    fn leave_mark(&self, mark: u64) -> Result<()> {
        wait(self.take_mark(mark))
    }

    fn has_mark(&self, mark: u64) -> Result<bool> {
        wait(self.shows_mark(mark))
    }

    fn inspect(&self, scope: &Scope) -> Result<()> {
        // The layout comes first, so that no change falls between the two unnoticed.
        let query = wait(self.read_catalog(scope))?.layout_query();
        self.layout.replace(wait(self.reader.value(&query))?);
        self.catalog
            .replace(Rc::new(wait(self.read_catalog(scope))?));
        Ok(())
    }

    fn check(homes: &[(&Self, Role)]) -> Result<()> {
        wait(check::check(homes))
    }

    fn survey(&self, visit: &mut dyn FnMut(&[u8], u64)) -> Result<()> {
        wait(self.visit_keys(visit))
    }

    fn capture(&self) -> Result<Capture> {
        wait(self.outwait_transactions(Duration::from_secs(2)))?;
        Ok(Capture::Durable)
    }

    fn prepare(homes: &[(&Self, Role)]) -> Result<()> {
        wait(async {
            let (model, _) = homes[0];
            for &(home, role) in &homes[1..] {
                match role {
                    Role::Joining => compare::copy_shared_tables(model, home).await?,
                    _ => compare::require_equal_shared_tables(model, home).await?,
                }
            }
            // A home that serves keys must not give out the id of a copy that it holds.
            let all: Vec<_> = homes.iter().map(|&(home, _)| home).collect();
            sequences::raise(&all, &all).await
        })
    }

    fn copy(&self, keys: Keys<'_>, transfer: &Transfer<'_, Self>) -> Result<()> {
        wait(async {
            for (table, _) in self.catalog().keyed() {
                let lines = self
                    .scan(table, &table.stored_columns(), keys, transfer.destination)
                    .await?;
                rows::deliver(lines, table, transfer.homes, transfer.meter).await?;
            }
            Ok(())
        })
    }

    fn remove(
        &self,
        keys: Keys<'_>,
        is_doomed: &dyn Fn(&[u8]) -> bool,
        meter: &dyn Meter,
    ) -> Result<u64> {
        let catalog = self.catalog();
        // A table without the trigger was made after the copy, so none of its rows was copied.
        let copied = catalog.keyed().filter(|(table, _)| table.trigger.is_some());
        copied
            .map(|(table, _)| wait(self.remove_rows(table, keys, is_doomed, meter)))
            .sum()
    }

    fn catch_up(&self, transfer: &Transfer<'_, Self>) -> Result<u64> {
        wait(async {
            let snapshot = self.begin_snapshot().await?;
            let count = self.apply_changes(transfer).await?;
            snapshot.commit().await.map(|()| count)
        })
    }

    fn peek(&self, notice: &dyn Fn(Change<'_>)) -> Result<()> {
        wait(self.show_changes(notice))
    }

    fn reconcile(&self, transfer: &Transfer<'_, Self>) -> Result<Comparison> {
        wait(self.compare_and_mend(transfer))
    }

    fn pause(&self) -> Result<()> {
        self.pause.replace(Some(wait(self.begin_pause())?));
        Ok(())
    }

    fn commit(&self, record: &Record, recipients: &[&Self]) -> Result<Duration> {
        let ready = recipients
            .iter()
            .map(|home| try_join(home.require_same_layout(), home.flush()));
        wait(try_join(self.require_same_layout(), try_join_all(ready)))?;
        wait(sequences::raise(&[self], recipients))?;
        let pause = self.pause.borrow();
        wait(self.commit_pause(pause.as_ref().expect("a commit follows a pause"), record))
    }

    fn resume(&self) {
        if let Some(pause) = self.pause.take() {
            wait(Self::end_pause(pause));
        }
    }

    fn persist(&self) -> Result<()> {
        wait(self.flush())
    }

    fn activity(&self, token: &str) -> Result<Activity> {
        wait(self.read_activity(token))
    }
}
