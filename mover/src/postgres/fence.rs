//! The fence, the record and the token of a database: putting them in, changing them, and pausing.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use super::session::{Session, application, literal};
use super::{Postgres, triggers};
use crate::error::{Error, Kind, Result};
use crate::record::Record;
use crate::store::{Activity, Stored};

/// A session that holds the view locked, and does nothing else.
pub struct Pause {
    session: Session,
    start: Instant,
}

const THIS_DATABASE: &str = "(SELECT oid FROM pg_database WHERE datname = current_database())";

fn view_of(record: &Record) -> String {
    let Record { fence, guarded, .. } = record;
    format!(
        "CREATE OR REPLACE VIEW shardwise.fence AS SELECT {fence}::bigint AS lowest, {guarded} AS guarded;"
    )
}

/// All of the record but the view. Replacing a function locks nothing, and every plan follows it.
fn state_of(record: &Record) -> String {
    let constant = |name, kind, value: String| {
        let body = literal(&format!("SELECT {value}::{kind}"));
        format!(
            "CREATE OR REPLACE FUNCTION shardwise.{name}() RETURNS {kind} LANGUAGE sql IMMUTABLE AS {body};"
        )
    };
    format!(
        "{}{}{} INSERT INTO shardwise.home (record) VALUES ({})
           ON CONFLICT (only_row) DO UPDATE SET record = excluded.record;",
        constant("issued", "bigint", record.issued.to_string()),
        constant("moving", "boolean", record.moving.to_string()),
        constant("document", "text", literal(&record.document)),
        literal(&record.to_json()),
    )
}

impl Postgres {
    /// The statement that every write begins with.
    pub(super) fn hold(&self) -> String {
        format!("SELECT shardwise.hold({});", literal(&self.token))
    }

    /// Services queue behind a lock that is only waited for, so the wait gets half of the pause.
    pub(super) fn brief_locks(&self) -> String {
        format!(
            "SET LOCAL lock_timeout = {};",
            self.max_pause.as_millis() / 2
        )
    }

    pub(super) async fn read_fence(&self) -> Result<Option<Stored>> {
        let is_whole = "to_regprocedure('shardwise.enter(bigint)') IS NOT NULL AND (SELECT count(to_regclass('shardwise.' || part)) = 4
             FROM unnest('{mover, home, changes, fence}'::text[]) part)";
        if !self.writer.is_true(is_whole).await? {
            return Ok(None);
        }
        let query = "SELECT token, record FROM shardwise.mover, shardwise.home";
        let Some(row) = self.writer.rows(query).await?.pop() else {
            return Ok(None);
        };
        let [token, record] = [0, 1].map(|column| row.get(column).unwrap_or_default());
        let record = Record::from_json(record).map_err(|error| error.at(self.home()))?;
        let token = token.into();
        Ok(Some(Stored { token, record }))
    }

    /// Ends the sessions of an earlier mover. One that is frozen within a write holds its token locked.
    fn eviction_of(&self, token: &str) -> String {
        format!(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity
             WHERE datname = current_database() AND application_name = {} AND application_name <> {};",
            literal(&application(token)),
            literal(&application(&self.token))
        )
    }

    pub(super) async fn replace_token(&self, seen: &str) -> Result<()> {
        let sql = format!(
            "{} UPDATE shardwise.mover SET token = {} WHERE token = {}; {}",
            self.eviction_of(seen),
            literal(&self.token),
            literal(seen),
            self.hold()
        );
        self.writer.run(&sql).await
    }

    pub(super) async fn install_fence(&self, seen: Option<&str>, record: &Record) -> Result<()> {
        let (locks, token) = (self.brief_locks(), literal(&self.token));
        // What is left of a broken fence may hold a token that nobody has seen.
        let has_leftover = self.read_fence().await?.is_none()
            && self
                .writer
                .is_true("to_regclass('shardwise.mover') IS NOT NULL")
                .await?;
        let seen = match has_leftover {
            true => {
                self.writer
                    .value("SELECT token FROM shardwise.mover")
                    .await?
            }
            false => seen.unwrap_or_default().into(),
        };
        let sql = format!(
            "{locks} {} {} INSERT INTO shardwise.mover (token) VALUES ({token}) ON CONFLICT (only_row)
               DO UPDATE SET token = {token} WHERE mover.token = {}; {}
             DELETE FROM shardwise.changes WHERE NOT {}; {} {}
             GRANT SELECT ON shardwise.fence TO PUBLIC;
             GRANT EXECUTE ON FUNCTION shardwise.issued, shardwise.moving, shardwise.document TO PUBLIC;",
            self.eviction_of(&seen),
            include_str!("fence.sql"),
            literal(&seen),
            self.hold(),
            record.moving,
            state_of(record),
            view_of(record),
        );
        self.run_locking(&sql, "the fence").await?;
        // A table at a time, so that no lock is held while the next is waited for.
        let catalog = self.read_catalog(&record.scope).await?;
        for table in catalog
            .tables
            .iter()
            .filter(|table| !triggers::is_current(table))
        {
            let sql = format!("{locks} {} {}", self.hold(), triggers::installation(table));
            self.run_locking(&sql, &table.name).await?;
        }
        Ok(())
    }

    pub(super) async fn remove_fence(&self) -> Result<()> {
        let hold = match self.read_fence().await? {
            Some(_) => self.hold(),
            None => String::new(),
        };
        let prelude = self.brief_locks() + &hold;
        let catalog = self.read_catalog(&Default::default()).await?;
        for table in catalog
            .tables
            .iter()
            .filter(|table| table.trigger.is_some())
        {
            self.run_locking(&(prelude.clone() + &triggers::removal(table)), &table.name)
                .await?;
        }
        self.run_locking(
            &(prelude + "DROP SCHEMA IF EXISTS shardwise CASCADE"),
            "the fence",
        )
        .await
    }

    /// Runs statements that lock `what`, and names it if they could not.
    pub(super) async fn run_locking(&self, sql: &str, what: &str) -> Result<()> {
        self.writer
            .run(sql)
            .await
            .map_err(|error| match error.kind {
                Kind::Busy => self.busy(format_args!("a long transaction holds {what}")),
                _ => error,
            })
    }

    fn busy(&self, cause: impl std::fmt::Display) -> Error {
        Error::new(Kind::Busy, cause).at(self.home())
    }

    pub(super) async fn write_record(&self, record: &Record) -> Result<()> {
        // The log is emptied as a move begins and as it ends.
        let sql = format!(
            "{} DELETE FROM shardwise.changes WHERE shardwise.moving() <> {}; {}",
            self.hold(),
            record.moving,
            state_of(record)
        );
        self.writer.run(&sql).await
    }

    /// Waits, with no lock, for the transactions that have entered by now.
    pub(super) async fn outwait_transactions(&self, patience: Duration) -> Result<()> {
        let holders = format!(
            "SELECT virtualtransaction, format('process %s of the role \"%s\" (application \"%s\")', pid, usename, application_name)
             FROM pg_locks LEFT JOIN pg_stat_activity USING (pid)
             WHERE relation = 'shardwise.fence'::regclass AND database = {THIS_DATABASE} AND granted"
        );
        let deadline = Instant::now() + patience;
        let mut older = self.writer.rows(&holders).await?;
        while let Some(holder) = older.first() {
            if Instant::now() > deadline {
                let who = holder.get(1).unwrap_or_default();
                return Err(self.busy(format_args!("{who} is in a long transaction")));
            }
            tokio::time::sleep(Duration::from_millis(1)).await;
            let now = self.writer.rows(&holders).await?;
            let open: HashSet<_> = now.iter().map(|row| row.get(0)).collect();
            older.retain(|row| open.contains(&row.get(0)));
        }
        Ok(())
    }

    pub(super) async fn begin_pause(&self) -> Result<Pause> {
        // The server ends a pause that runs out by closing its session, so each has its own.
        let session = self.server.open().await?;
        // A long transaction would stall every service for nothing.
        self.outwait_transactions(self.max_pause / 2).await?;
        let sql = format!(
            "BEGIN; {} {} LOCK TABLE shardwise.fence;
             SELECT set_config('idle_in_transaction_session_timeout', greatest(1,
               {} - 1000 * extract(epoch FROM clock_timestamp() - now()))::int::text, true)",
            self.brief_locks(),
            self.hold(),
            self.max_pause.as_millis()
        );
        let start = Instant::now();
        match session.run(&sql).await {
            Ok(()) => Ok(Pause { session, start }),
            Err(error) if error.kind == Kind::Busy => {
                Err(self.busy("transactions did not end within half of --max-pause"))
            }
            Err(error) => Err(error),
        }
    }

    pub(super) async fn commit_pause(&self, pause: &Pause, record: &Record) -> Result<Duration> {
        // A commit that meets the end of the pause may get no answer, and then all is compared again.
        if pause.start.elapsed() > self.max_pause.mul_f64(0.9) {
            return Err(self.busy("the pause ran out before the last changes were copied"));
        }
        let sql = format!("{} {} COMMIT", view_of(record), state_of(record));
        pause.session.run(&sql).await?;
        Ok(pause.start.elapsed())
    }

    pub(super) async fn end_pause(pause: Pause) {
        let _ = pause.session.run("ROLLBACK").await;
    }

    /// An advisory lock shows in no replica, and goes with the session.
    pub(super) async fn take_mark(&self, mark: u64) -> Result<()> {
        self.writer
            .run(&format!("SELECT pg_advisory_lock_shared({})", mark >> 1))
            .await
    }

    pub(super) async fn shows_mark(&self, mark: u64) -> Result<bool> {
        let condition = format!(
            "EXISTS (SELECT FROM pg_locks WHERE locktype = 'advisory' AND database = {THIS_DATABASE}
               AND (classid::bigint << 32 | objid::bigint) = {})",
            mark >> 1
        );
        self.writer.is_true(&condition).await
    }

    pub(super) async fn read_activity(&self, token: &str) -> Result<Activity> {
        let backlog = self
            .writer
            .value("SELECT count(*) FROM shardwise.changes")
            .await?;
        let is_connected = format!(
            "EXISTS (SELECT FROM pg_stat_activity WHERE application_name = {})",
            literal(&application(token))
        );
        Ok(Activity {
            backlog: backlog.parse().ok(),
            mover_is_connected: self.writer.is_true(&is_connected).await?,
        })
    }
}
